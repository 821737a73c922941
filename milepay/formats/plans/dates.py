"""Following the planner's dates: whole durations and lags with which the plan keeps its own days."""

from collections.abc import Mapping
from datetime import datetime, time, timedelta
from graphlib import CycleError
from typing import Any

from milepay.formats.plans import calendars, guessing
from milepay.formats.plans.clock import Clock, Days
from milepay.formats.plans.moments import ForwardPass, Work
from milepay.formats.plans.outline import Outline
from milepay.formats.plans.periods import Periods, sound_calendar
from milepay.formats.plans.plan import Constraint, Plan, PlannedStart, Relation, Task
from milepay.formats.plans.progress import Placed, add_progress, ignore_progress, ignore_unsound_progress
from milepay.formats.reading import Effect, Reading
from milepay.formats.spans import Span

# A plan that breaks a larger share of its links was never scheduled. In one that breaks fewer,
# the planner has chosen to overlap the work.
DELIBERATE_OVERLAPS = 0.05
EVENING = time(23)


def follow_dates(plan: Plan, terms: Mapping[str, Any], reading: Reading) -> None:
    """Fill ``plan.planned``, and fit the durations, lags and constraints to it.

    Of the ``terms`` that the plan will be given, only the calendar and the status date matter here.
    """
    outline = Outline(plan, reading)
    status = terms.get("status_date", plan.settings.get("status_date"))
    if not reading.profile.dates:
        return ignore_progress(outline.work, "--dates keep reads it.", reading)
    links = outline.links()
    if status is None and plan.status is None:
        ignore_unsound_progress(outline.work, links, reading)
    outline.hand_down_constraints()
    plan.links = links
    if plan.calendar and guessing.lack_times(outline.work, plan.calendar):
        guessing.give_times(outline.work, plan.calendar)
    calendars.add_worked_weekdays(plan, reading)
    if (calendar := plan.calendar or calendars.calendar_of_sheet(plan, terms, reading)) is None:
        return ignore_progress(outline.work, "It needs a column of starts, or --start-date.", reading)
    if (stated := sound_calendar(plan.settings["calendar"])) is None or not outline.work:
        return None
    if (new_start := terms.get("calendar", {}).get("start", stated.start)) != stated.start:
        calendars.move(plan, new_start, status is not None, reading)
    opening = plan.start or datetime.combine(stated.start, time())
    try:
        forward = ForwardPass(outline.work, plan.links, calendar, max(opening, plan.status or opening))
    except CycleError:
        return None  # the project's own check lists the cycle
    works = _without_contradictions(forward, reading)
    days = calendars.working_days_of(plan, list(works.values()), calendar, stated, reading)
    placed = _in_whole_days(plan, works, days, opening, reading)
    return add_progress(plan, placed, days, status, reading)


def _without_contradictions(forward: ForwardPass, reading: Reading) -> dict[str, Work]:
    """Place the tasks. Where dates break links, the dates hold if few are broken, and else the links."""
    works = forward.placed(links_hold=False)
    broken = [
        (work, f"{link.relation.before} -> {work.task.id} ({link.relation.type}, {_in_days(-link.slack)})")
        for work in works.values()
        for link in work.links
        if link.is_broken and not work.task.has_begun  # work done out of sequence is history
    ]
    links = sum(len(work.links) for work in works.values())
    links_hold = sum(not work.task.manual for work, _ in broken) > DELIBERATE_OVERLAPS * links
    for work, place in broken:
        outcome = (
            "The links hold, so the work after them is planned later than in the file"
            if links_hold and not work.task.manual
            else "The dates hold, so each of these links lets its tasks overlap by that much"
        )
        reading.note(
            f"The file's dates contradict its links at: {{}}. {outcome}. "
            "Correct the link or the date, or schedule the plan again.",
            place,
            effect=Effect.FINISH,
        )
    return forward.placed(links_hold=True) if links_hold else works


def _in_days(days: float) -> str:
    return f"by {round(days, 1):g} day{'s' * (round(days, 1) != 1)}"


def _in_whole_days(
    plan: Plan, works: dict[str, Work], days: Days, opening: datetime, reading: Reading
) -> dict[str, Placed]:
    opening = max(opening, min(work.start for work in works.values()))
    closing = max(work.finish for work in works.values())

    def boundary(moment: datetime, clock: Clock) -> int:
        """The plan's first and last day count in full, however little of them it uses."""
        if moment <= opening and moment.date() == opening.date() and clock.share_worked(moment) < 1:
            return days.period(moment)
        if moment == closing:
            return days.period(calendars.last_day(closing) + timedelta(1))
        return days.boundary(moment, clock)

    rounded = Periods(sound_calendar(plan.settings["calendar"]), Reading()).whole
    placed: dict[str, Placed] = {}
    durations, lags, plan.links = [], [], []
    for name, work in works.items():
        task, start = work.task, boundary(work.start, work.clock)
        own = placed[name] = Placed(work, start, max(start, boundary(work.finish, work.clock)), [])
        length = rounded(task.duration, "", "") if task.has_begun else own.finish - start
        if not task.has_begun and not _is_exactly(task.duration, length):
            durations.append(
                (abs(length - task.duration.amount), f"{name} ({task.duration.amount:.3g} to {length})")
            )
        if task.remaining is None:
            task.remaining = task.duration.times(1 - task.share_done)
        _set_duration(task, length)
        for link in work.links:
            relation, lag = link.relation, rounded(link.relation.lag, "", "")
            if not task.has_begun:
                gap = own.edge(relation.type[1]) - placed[relation.before].edge(relation.type[0])
                lag = min(lag, gap) if link.has_slack else gap
            if not (_is_exactly(relation.lag, lag) or link.is_broken):
                lags.append(relation)
            own.links.append(Relation(relation.before, name, relation.type, Span(lag)))
        plan.links += own.links
        task.constraints = [
            _on_boundary(c, boundary(c.moment, work.clock), days)
            for c in task.constraints
            if not task.has_begun
        ]
        driven = task.as_late_as_possible or not (task.manual or all(link.has_slack for link in work.links))
        is_evening = days.period(work.start) < start
        plan.planned[name] = PlannedStart(start, days.day(start), own.finish - start, driven, is_evening)
    _note_changes([words for _, words in sorted(durations, key=lambda change: -change[0])], lags, reading)
    return placed


def _set_duration(task: Task, length: int) -> None:
    """The estimates for risk move with the duration, so that they still lie around it."""
    for field, outermost in (("optimistic", min), ("pessimistic", max)):
        if (span := task.fields.get(field)) and outermost(span.amount, task.duration.amount) == span.amount:
            task.fields[field] = Span(outermost(span.amount, length))
    task.duration = Span(length)


def _is_exactly(span: Span, periods: int) -> bool:
    return abs(span.amount - periods) < 0.01


def _on_boundary(constraint: Constraint, boundary: int, days: Days) -> Constraint:
    """Move a constraint to the evening before a period, so that it cannot be rounded to another day."""
    return constraint._replace(moment=datetime.combine(days.day(boundary - 1), EVENING))


def _note_changes(durations: list[str], lags: list[Relation], reading: Reading) -> None:
    why = "where hours, elapsed time or other calendars make whole days disagree with them"
    if durations:
        reading.note(f"These durations are taken from the file's dates, {why}: {{}}.", *durations)
    if lags:
        names = (f"{link.before} -> {link.after}" for link in lags)
        reading.note(f"These lags are taken from the file's dates, {why}: {{}}.", *names)
