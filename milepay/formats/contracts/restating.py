"""A project under other terms without reading its plan again, where only the client's money differs."""

from collections.abc import Sequence
from typing import Any

from milepay.formats.contracts.terms_file import Stage, TermsFile
from milepay.instances.data.project import Project

# The fields that pass from a terms file into the project as they are, and that no reader looks at.
PASSING_TERMS = {
    "payment_delay",
    "advance",
    "retention",
    "retention_delay",
    "releases",
    "overhead",
    "penalty_days",
    "valuation_day",
    "credit_limit",
    "cost_delay",
    "payment_model",
}
CHOICE_OF_WORK = {"activities", "wbs", "up_to"}


def restated(project: Project, old: TermsFile, new: TermsFile) -> Project | None:
    """A project that was read with the ``old`` terms, under the ``new``; None if it must be read again.

    Its notes stay those of the old reading.
    """
    before, after = (terms.model_dump(exclude_unset=True, exclude_none=True) for terms in (old, new))
    changes: dict[str, Any] = {}
    for section, passing in (("terms", PASSING_TERMS), ("discount", {"rate"})):
        was, now = before.pop(section, {}), after.pop(section, {})
        differing = {name for name in was.keys() | now.keys() if was.get(name) != now.get(name)}
        if not differing <= passing & now.keys():  # without a field, the plan's own would hold again
            return None
        changes[section] = getattr(project, section).replace(**{name: now[name] for name in differing})
    if "currency" in after:
        before["currency"] = changes["currency"] = after["currency"]
    if (work := _work_of_stages(project, old, new)) is not None:
        for name in ("price", "milestones"):
            before[name] = after[name] = None
        pairs = zip(new.milestones, work, strict=True)
        changes["milestones"] = [_milestone(stage, activities, new.price) for stage, activities in pairs]
    elif old.price or new.price:  # whether a bare price makes a milestone depends on the payment model
        return None
    return project.replace(**changes) if before == after else None


def _work_of_stages(project: Project, old: TermsFile, new: TermsFile) -> list[Sequence[str]] | None:
    """The activities of each new stage, if they are known without the plan."""
    was, now = (
        [s.model_dump(include=CHOICE_OF_WORK, exclude_unset=True) for s in t.milestones] for t in (old, new)
    )
    if now == [{}]:
        return [[activity.id for activity in project.activities]]
    return [milestone.activities for milestone in project.milestones] if now and now == was else None


def _milestone(stage: Stage, activities: Sequence[str], price: float | None) -> dict[str, Any]:
    fields = stage.model_dump(exclude={"wbs", "up_to", "share"}, exclude_unset=True, exclude_none=True)
    shared = {} if stage.share is None or price is None else {"payment": stage.share * price}
    return fields | shared | {"activities": activities}
