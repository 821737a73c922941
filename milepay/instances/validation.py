"""Mistakes that show only when the parts of a project are seen together."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from datetime import date
from graphlib import CycleError, TopologicalSorter
from typing import TYPE_CHECKING

from milepay.instances import limits
from milepay.instances.errors import MOST_MISTAKES_SHOWN, listing, suggestion

if TYPE_CHECKING:
    from milepay.instances.project import Project


def inconsistencies(project: Project) -> Iterator[str]:
    """Yield a sentence for each mistake, with its place and its remedy."""
    if oversize := list(_oversize(project)):
        yield from oversize
        return
    if not project.activities:
        yield "there are no activities. Give at least one."
    for find in (_repeated_ids, _unknown_ids, _cycle, _activities, _milestones, _terms, _calendar):
        yield from find(project)


def _oversize(project: Project) -> Iterator[str]:
    if sum(len(activity.after) for activity in project.activities) > limits.LINKS:
        yield f"there are more than the limit of {limits.LINKS:,} links. Drop those that others imply."
    if len(project.activities) * len(project.resources) > limits.TABLE_CELLS:
        yield f"activities × resources is above the limit of {limits.TABLE_CELLS:,}. Merge resources."


def _repeated_ids(project: Project) -> Iterator[str]:
    ids = {
        "activity": [activity.id for activity in project.activities],
        "resource": [resource.id for resource in project.resources],
        "milestone": [milestone.id for milestone in project.milestones],
    }
    for kind, names in ids.items():
        for name, count in Counter(names).items():
            if count > 1:
                yield f"{kind} {name!r}: id is used {count} times. Give each {kind} its own id."


def _unknown_ids(project: Project) -> Iterator[str]:
    known = {
        "activity": dict.fromkeys(activity.id for activity in project.activities),
        "resource": dict.fromkeys(resource.id for resource in project.resources),
    }

    def references() -> Iterator[tuple[str, str, str]]:
        for activity in project.activities:
            yield from ((f"activity {activity.id!r}: after", "activity", link.id) for link in activity.after)
            yield from ((f"activity {activity.id!r}: demand", "resource", name) for name in activity.demand)
        for milestone in project.milestones:
            place = f"milestone {milestone.id!r}: activities"
            yield from ((place, "activity", name) for name in milestone.activities)

    unknown = (reference for reference in references() if reference[2] not in known[reference[1]])
    for count, (place, kind, name) in enumerate(unknown):
        advice = suggestion(name, known[kind]) if count < MOST_MISTAKES_SHOWN else ""
        yield f"{place} names the unknown {kind} {name!r}. Add it or correct the id. {advice}".strip()


def _cycle(project: Project) -> Iterator[str]:
    try:
        TopologicalSorter({a.id: [link.id for link in a.after] for a in project.activities}).prepare()
    except CycleError as error:
        yield f"the links form a cycle: {' -> '.join(error.args[1])}. Remove one of them."


def _activities(project: Project) -> Iterator[str]:
    peak = {r.id: max([r.capacity, *(change.capacity for change in r.changes)]) for r in project.resources}
    for activity in project.activities:
        for name, units in activity.demand.items():
            if activity.duration and units > peak.get(name, units):
                yield (
                    f"activity {activity.id!r}: demand for {name!r} is {units:g}, above its capacity of "
                    f"{peak[name]:g}. Lower the demand or raise the capacity."
                )
        if activity.optimistic is not None and activity.optimistic > activity.duration:
            yield f"activity {activity.id!r}: optimistic is above its duration. Lower it."
        if activity.pessimistic is not None and activity.pessimistic < activity.duration:
            yield f"activity {activity.id!r}: pessimistic is below its duration. Raise it."


def _milestones(project: Project) -> Iterator[str]:
    for milestone in project.milestones:
        if not milestone.activities:
            yield f"milestone {milestone.id!r}: activities is empty. List those that it waits for."
        if milestone.deadline is None and milestone.bonus:
            yield f"milestone {milestone.id!r}: bonus needs a deadline to count from. Add one."


def _terms(project: Project) -> Iterator[str]:
    terms, model = project.terms, project.terms.payment_model
    if terms.advance + terms.retention > 1:
        yield "terms: advance and retention are shares of the price, and add up to more than 1. Lower one."
    by_interval = model in ("equal-intervals", "progress") or (model == "monthly" and not project.calendar)
    if by_interval and not terms.interval:
        yield f"terms: payment_model {model!r} needs an interval of at least one period. Add it."
    if model == "equal-intervals" and not terms.instalments:
        yield "terms: payment_model 'equal-intervals' needs the number of instalments. Add it."


def _calendar(project: Project) -> Iterator[str]:
    if project.calendar is None:
        if needs := list(_uses_of_dates(project)):
            yield f'{listing(needs, 3)} cannot do without dates. Add "calendar": {{"start": "YYYY-MM-DD"}}.'
        return
    if not project.calendar.working_days:
        yield "calendar: working_days is empty. Give at least one day."
    if project.calendar.country is not None:
        import holidays

        country, _, region = project.calendar.country.upper().partition("-")
        regions = holidays.list_supported_countries().get(country)
        if regions is None or (region and region not in regions):
            yield (
                f"calendar: country {project.calendar.country!r} is not known. "
                "Use an ISO 3166 code such as 'PL', or one with a region such as 'GB-SCT'."
            )


def _uses_of_dates(project: Project) -> Iterator[str]:
    if project.discount.per == "year":
        yield "a discount rate per year"
    if project.terms.penalty_days == "calendar":
        yield "penalties per calendar day"
    times = [("the horizon", [project.horizon])]
    times += [(f"activity {a.id!r}", [a.earliest_start, a.latest_finish]) for a in project.activities]
    times += [(f"milestone {m.id!r}", [m.deadline]) for m in project.milestones]
    times += [(f"resource {r.id!r}", [c.start, c.finish]) for r in project.resources for c in r.changes]
    yield from (place for place, values in times if any(isinstance(value, date) for value in values))
