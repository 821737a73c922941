"""Mistakes that show only when the parts of a project are seen together."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from typing import Any

from milepay.instances import limits
from milepay.instances.data.countries import code_mistake
from milepay.instances.data.cycles import impossible_cycle
from milepay.instances.data.money_mistakes import delays, money_mistakes
from milepay.instances.data.parts import (
    EVERY_DAY,
    OWN_CALENDAR,
    Activity,
    Milestone,
    Parts,
    Resource,
)
from milepay.instances.data.timeline import Timeline
from milepay.instances.errors import MOST_MISTAKES_SHOWN, InputError, listing, suggestion

ADD_CALENDAR = 'Add "calendar": {"start": "YYYY-MM-DD"}, or --start-date.'


def refuse_oversize(data: Mapping[str, Any]) -> None:
    """Count a project's plain data, before time and memory go into checking it."""

    def entries(holder: Any, field: str) -> Sequence[Any]:
        found = holder.get(field) if isinstance(holder, Mapping) else getattr(holder, field, None)
        return found if isinstance(found, list | tuple) else ()

    activities, resources = entries(data, "activities"), entries(data, "resources")
    refuse_above(len(activities), limits.ACTIVITIES, "activities")
    refuse_above(len(resources), limits.RESOURCES, "resources")
    refuse_above(len(entries(data, "calendars")), limits.CALENDARS, "calendars")
    refuse_above(len(entries(data, "milestones")), limits.MILESTONES, "milestones")
    refuse_above(sum(len(entries(activity, "after")) for activity in activities), limits.LINKS, "links")
    refuse_above(len(activities) * len(resources), limits.TABLE_CELLS, "activities × resources")


def refuse_above(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(f"there are more than the limit of {limit:,} {what}. Split the project.")


def inconsistencies(project: Parts) -> Iterator[str]:
    """Yield a sentence for each mistake, with its place and its remedy."""
    if not project.activities:
        yield "there are no activities. Give at least one."
    yield from network_mistakes(project.activities, project.resources, project.milestones)
    for find in (_modes, _estimates, _bonuses, _changes, _terms, money_mistakes):
        yield from find(project)
    # Progress is compared in periods, which takes a sound calendar.
    yield from [*_calendar(project), *_further_calendars(project)] or _progress(project)


def network_mistakes(
    activities: Sequence[Activity], resources: Sequence[Resource], milestones: Sequence[Milestone]
) -> Iterator[str]:
    """The mistakes in how the parts refer to each other, which show even in a project with faulty fields."""
    ids = {
        "activity": Counter(activity.id for activity in activities),
        "resource": Counter(resource.id for resource in resources),
        "milestone": Counter(milestone.id for milestone in milestones),
    }
    for kind, counts in ids.items():
        for name, count in counts.items():
            if count > 1:
                yield f"{kind} {name!r}: id is used {count} times. Give each {kind} its own id."
    unknown = (entry for entry in _references(activities, milestones) if entry[2] not in ids[entry[1]])
    for count, (place, kind, name) in enumerate(unknown):
        advice = suggestion(name, ids[kind]) if count < MOST_MISTAKES_SHOWN else ""
        yield f"{place} names the unknown {kind} {name!r}. Add it or correct the id. {advice}".strip()
    yield from impossible_cycle(activities)
    yield from _demands(activities, resources)
    for milestone in milestones:
        if not milestone.activities:
            yield f"milestone {milestone.id!r}: activities is empty. List those that it waits for."


def _references(activities: Sequence[Activity], milestones: Sequence[Milestone]) -> Iterator[tuple[str, ...]]:
    """The place, the kind and the id of everything that is referred to."""
    for activity in activities:
        yield from ((f"activity {activity.id!r}: after", "activity", link.id) for link in activity.after)
        yield from ((f"activity {activity.id!r}: demand", "resource", name) for name in activity.demand)
        for mode in activity.modes:
            place = f"activity {activity.id!r}: mode {mode.id!r}: demand"
            yield from ((place, "resource", name) for name in mode.demand or ())
    for milestone in milestones:
        place = f"milestone {milestone.id!r}: activities"
        yield from ((place, "activity", name) for name in milestone.activities)


def _demands(activities: Sequence[Activity], resources: Sequence[Resource]) -> Iterator[str]:
    """An activity needs one mode that the renewable resources allow."""
    peak = {resource.id: resource.peak for resource in resources if resource.renewable}

    def too_high(duration: int, demand: Mapping[str, float]) -> list[str]:
        return [name for name, units in demand.items() if duration and units > peak.get(name, units)]

    for a in activities:
        if all(too_high(m.duration, a.demand if m.demand is None else m.demand) for m in a.modes):
            for name in too_high(a.duration, a.demand):
                yield (
                    f"activity {a.id!r}: demand for {name!r} is {a.demand[name]:g}, above its capacity of "
                    f"{peak[name]:g}. Lower the demand or raise the capacity."
                )


def _modes(project: Parts) -> Iterator[str]:
    for activity in (activity for activity in project.activities if activity.modes):
        if len(activity.modes) > limits.MODES:
            yield f"activity {activity.id!r}: it has more than the limit of {limits.MODES} modes. Keep fewer."
        for name, count in Counter(mode.id for mode in activity.modes).items():
            if count > 1:
                yield f"activity {activity.id!r}: {count} modes have the id {name!r}. Give each its own."
    for resource in project.resources:
        if resource.changes and not resource.renewable:
            yield (
                f"resource {resource.id!r}: it is not renewable, so its capacity is one total for the whole "
                "project. Remove its changes."
            )


def _estimates(project: Parts) -> Iterator[str]:
    for activity in project.activities:
        if activity.optimistic is not None and activity.optimistic > activity.duration:
            yield f"activity {activity.id!r}: optimistic is above its duration. Lower it."
        if activity.pessimistic is not None and activity.pessimistic < activity.duration:
            yield f"activity {activity.id!r}: pessimistic is below its duration. Raise it."


def _bonuses(project: Parts) -> Iterator[str]:
    for milestone in project.milestones:
        if milestone.deadline is None and milestone.bonus:
            yield f"milestone {milestone.id!r}: bonus needs a deadline to count from. Add one."


def _changes(project: Parts) -> Iterator[str]:
    for resource in project.resources:
        ends: list[Any] = [(change.start, change.finish) for change in resource.changes]
        if any(start and type(start) is type(finish) and finish < start for start, finish in ends):
            yield f"resource {resource.id!r}: a change finishes before it starts. Swap the two."


def _terms(project: Parts) -> Iterator[str]:
    terms, model = project.terms, project.terms.payment_model
    if terms.advance + terms.retention > 1:
        yield "terms: advance and retention are shares of the price, and add up to more than 1. Lower one."
    by_interval = model in ("equal-intervals", "progress") or (
        model in ("monthly", "valuation") and not project.calendar
    )
    if by_interval and not terms.interval:
        yield f"terms: payment_model {model!r} needs an interval of at least one period. Add it."
    if model == "equal-intervals" and not terms.instalments:
        yield "terms: payment_model 'equal-intervals' needs the number of instalments. Add it."
    if terms.releases and abs((total := sum(release.share for release in terms.releases)) - 1) > 1e-9:
        yield f"terms: the shares of the releases add up to {total:.10g}. Make them add up to 1."


def _progress(project: Parts) -> Iterator[str]:
    tracked = [a for a in project.activities if (a.actual_start, a.actual_finish, a.remaining) != (None,) * 3]
    if project.status_date is None:
        if tracked:
            yield (
                f"the progress of {listing((repr(a.id) for a in tracked), 3)} needs a status_date. "
                "Add the first day of the work that is left."
            )
        return
    period = Timeline.of(project).start_period
    for activity in tracked:
        place, start, finish = f"activity {activity.id!r}", activity.actual_start, activity.actual_finish
        for field, when in (("actual_start", start), ("actual_finish", finish)):
            if when is not None and period(when) > period(project.status_date):
                yield (
                    f"{place}: {field} is {when}, after the status_date, {project.status_date}. "
                    "Correct it, or move the status_date."
                )
            if isinstance(when, date) and project.calendar and when < project.calendar.start:
                yield f"{place}: {field} is {when}, before the calendar's start. Start the calendar earlier."
        if start is not None and finish is not None and period(finish) < period(start):
            yield f"{place}: actual_finish is before its actual_start. Swap the two."
        if finish is not None and activity.remaining:
            yield f"{place}: it has an actual_finish, but work remaining. Remove one of the two."


def _calendar(project: Parts) -> Iterator[str]:
    if project.calendar is None:
        if needs := list(_uses_of_dates(project)):
            yield f"{listing(needs, 3)} cannot do without dates. {ADD_CALENDAR}"
        return
    if not project.calendar.working_days:
        yield "calendar: working_days is empty. Give at least one day."
    if mistake := code_mistake(project.calendar.country):
        yield f"calendar: {mistake}"


def _further_calendars(project: Parts) -> Iterator[str]:
    ids = Counter([EVERY_DAY, OWN_CALENDAR, *(calendar.id for calendar in project.calendars)])
    for name in (name for name, count in ids.items() if count > 1):
        yield f"calendar {name!r}: the id is built in, or is used twice. Give each calendar its own id."
    for calendar in project.calendars:
        if not calendar.working_days:
            yield f"calendar {calendar.id!r}: working_days is empty. Give at least one day."
        if mistake := code_mistake(calendar.country):
            yield f"calendar {calendar.id!r}: {mistake}"
    for a in project.activities:
        for used in (a.calendar, *(link.calendar for link in a.after)):
            if used is not None and used not in ids:
                place = f"activity {a.id!r}: {'calendar' if used == a.calendar else 'after'}"
                yield f"{place} names the unknown calendar {used!r}. Add it. {suggestion(used, ids)}"


def _uses_of_dates(project: Parts) -> Iterator[str]:
    if project.calendars:
        yield "further calendars"
    if project.discount.per == "year":
        yield "a discount rate per year"
    if project.terms.penalty_days == "calendar":
        yield "penalties per calendar day"
    if any(milestone.penalty_per != "day" for milestone in project.milestones):
        yield "penalties per week"
    if any(isinstance(delay, str) for delay in delays(project)):
        yield "a delay in months"
    if project.terms.valuation_day:
        yield "a valuation_day"
    times = [("the horizon", [project.horizon]), ("the status_date", [project.status_date])]
    for a in project.activities:
        dates = [a.earliest_start, a.latest_finish, a.planned_start, a.actual_start, a.actual_finish]
        times.append((f"activity {a.id!r}", dates))
    times += [(f"milestone {m.id!r}", [m.deadline]) for m in project.milestones]
    times += [(f"resource {r.id!r}", [c.start, c.finish]) for r in project.resources for c in r.changes]
    yield from (place for place, values in times if any(isinstance(value, date) for value in values))
