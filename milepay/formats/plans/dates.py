"""Following the planner's dates: whole durations and lags with which the plan keeps its own days."""

from collections.abc import Mapping
from datetime import datetime, time
from graphlib import CycleError
from typing import Any

from milepay.formats.plans import calendars, guessing
from milepay.formats.plans.assignments import follow_assignments
from milepay.formats.plans.day_calendars import add_pauses
from milepay.formats.plans.moments import ForwardPass, Work
from milepay.formats.plans.outline import Outline
from milepay.formats.plans.periods import sound_calendar
from milepay.formats.plans.plan import Plan
from milepay.formats.plans.progress import add_progress, ignore_progress, ignore_unsound_progress
from milepay.formats.plans.retained_logic import links_through_finished_work
from milepay.formats.plans.whole_days import WholeDays
from milepay.formats.reading import Effect, Reading

# A plan that breaks a larger share of its links was never scheduled. In one that breaks fewer,
# the planner has chosen to overlap the work.
DELIBERATE_OVERLAPS = 0.05
IN_A_CYCLE = (
    "The links form a cycle, so the file's planned dates and progress are not followed, and work is planned "
    "afresh. To keep them, remove the link that leads back."
)


def follow_dates(plan: Plan, terms: Mapping[str, Any], reading: Reading) -> None:
    """Fill ``plan.planned``, and fit the durations, lags and constraints to it.

    Of the ``terms`` that the plan will be given, only the calendar and the status date matter here.
    """
    if reading.profile.dates:
        follow_assignments(plan, reading)
    outline = Outline(plan, reading)
    status = terms.get("status_date", plan.settings.get("status_date"))
    if not reading.profile.dates:
        return ignore_progress(outline.work, "--dates keep reads it.", reading)
    links = outline.links()
    if status is None and plan.status is None:
        ignore_unsound_progress(outline.work, links, reading)
    outline.hand_down_constraints()
    plan.links = links + links_through_finished_work(plan, links)
    if plan.calendar and guessing.lack_times(outline.work, plan.calendar):
        guessing.give_times(outline.work, plan.calendar)
    calendars.add_worked_weekdays(plan, reading)
    if (calendar := plan.calendar or calendars.calendar_of_sheet(plan, terms, reading)) is None:
        return ignore_progress(outline.work, "It needs a column of starts, or --start-date.", reading)
    if (stated := sound_calendar(plan.settings["calendar"])) is None or not outline.work:
        return None
    if (new_start := terms.get("calendar", {}).get("start", stated.start)) != stated.start:
        calendars.move(plan, new_start, status is not None, reading)
    named = calendars.use_named_calendars(plan, stated.start)
    add_pauses(plan, calendar, reading)
    opening = plan.start or datetime.combine(stated.start, time())
    try:
        forward = ForwardPass(outline.work, plan.links, calendar, max(opening, plan.status or opening))
    except CycleError:
        # If the cycle cannot be met, the project's own check lists it.
        if any(task.start or task.finish for task in outline.work):
            reading.note(IN_A_CYCLE, effect=Effect.FINISH)
        return None
    works = _without_contradictions(forward, reading)
    days = calendars.working_days_of(plan, list(works.values()), calendar, stated, reading)
    return add_progress(WholeDays(plan, works, calendar, days, opening, named, reading), status, reading)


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
