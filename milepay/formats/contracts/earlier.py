"""Today's terms, as they hold for an earlier version of the plan. For any other plan they stay whole."""

from contextlib import suppress
from typing import Any

from milepay.formats.contracts.terms_file import TermsFile
from milepay.formats.plans.plan import Plan
from milepay.formats.reading import Effect, Reading
from milepay.instances.data.project import Project
from milepay.instances.errors import InputError, listing

OF_TODAY = ("status_date", "ledger", "variations")
PROGRESS = ("actual_start", "actual_finish", "remaining", "actual_cost", "remaining_cost")
CHOOSERS = ("activities", "wbs", "up_to")
LEFT_OUT = (
    "The old version is read under the same terms, but without: {}. "
    "If it had terms of its own, add --old-terms FILE."
)


def is_left_out(note: str) -> bool:
    return note.startswith(LEFT_OUT.partition("{")[0])


def caught_up(old: Project, new: Project) -> Project:
    """A version of the same status date and work is no earlier: it has today's ledger and variations."""
    if old.status_date != new.status_date or {a.id for a in old.activities} != {a.id for a in new.activities}:
        return old
    for fields in (["ledger", "variations"], ["ledger"], ["variations"]):
        if (note := LEFT_OUT.format(listing(fields))) in old.notes:
            with suppress(InputError):  # a variation may join a milestone that only the new plan has
                notes = [other for other in old.notes if other != note]
                return old.replace(notes=notes, **{field: getattr(new, field) for field in fields})
    return old


def without_progress(terms: TermsFile, reading: Reading) -> TermsFile:
    """The terms without what has happened since."""
    if not reading.choices.earlier:
        return terms
    given = terms.model_dump(exclude_unset=True)
    holders: list[tuple[dict[str, Any], tuple[str, ...]]] = [(given, OF_TODAY)]
    holders += [
        (entry, PROGRESS) for part in ("activities", "running_costs") for entry in given.get(part, ())
    ]
    for holder, fields in holders:
        for field in fields:
            if holder.pop(field, None) is not None:
                reading.note(LEFT_OUT, field, effect=Effect.SCOPE)
    return TermsFile.parse(given)


def without_new_work(terms: TermsFile, plan: Plan, reading: Reading) -> TermsFile:
    """The terms without the work and the resources that the plan does not yet have."""
    if not reading.choices.earlier:
        return terms
    given, known = terms.model_dump(exclude_unset=True), set()
    for task in plan.tasks:
        parts = task.wbs.split(".")
        known |= {task.id, task.name, *(".".join(parts[:depth]) for depth in range(1, len(parts) + 1))}
        known.update(task.demand)
    known.update(name for key, resource in plan.resources.items() for name in (key, resource.get("name", "")))
    known = {name.casefold() for name in known}

    def is_known(name: str) -> bool:
        if name.casefold() not in known:
            reading.note(LEFT_OUT, repr(name), effect=Effect.SCOPE)
        return name.casefold() in known

    def has_work_left(entry: dict[str, Any]) -> bool:
        chosen = {field: list(filter(is_known, entry[field])) for field in CHOOSERS if entry.get(field)}
        entry |= chosen
        return not chosen or any(chosen.values()) or bool(entry.get("codes"))

    for part in sorted(given.keys() & {"activities", "resources"}):
        given[part] = [entry for entry in given[part] if is_known(entry["id"])]
    for part in sorted(given.keys() & {"milestones", "costs", "running_costs"}):
        given[part] = list(filter(has_work_left, given[part]))
    return TermsFile.parse(given)
