"""How a sheet counts time, as its dates show: their order, the working week, and what a finish means."""

import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from datetime import date, datetime, timedelta
from itertools import pairwise

import numpy as np

from milepay.formats.plans.plan import Plan
from milepay.formats.reading import Effect, Reading
from milepay.formats.sheets.entries import Entry, RowLink
from milepay.formats.sheets.tables import SAMPLE_ROWS, Table, text_of
from milepay.formats.spans import Span
from milepay.formats.spelling import WEEKDAYS, Spelling
from milepay.instances.errors import InputError

WORKED_WEEKEND = 0.05  # the share of the sheet's dates that makes a Saturday or a Sunday a working day
FEWEST_WITNESSES = 2  # tasks or links that must agree on a way of counting
LONGEST = 1000  # days of a task that may witness
STRAY_DAYS = 730
NUMERIC_DATE = re.compile(r"(\d\d?)[-/](\d\d?)[-/]")


def settle_date_order(table: Table, spelling: Spelling) -> None:
    """If 03/04/2027 could be either, see in which order the dates lie as far apart as the durations say."""
    rows = [[table.cell(row, f) for f in ("start", "finish", "duration")] for row in table.rows[:SAMPLE_ROWS]]
    rows = [row for row in rows if all(NUMERIC_DATE.match(text_of(cell)) for cell in row[:2])]
    fits = Counter[str]()
    for order in ("dmy", "mdy"):
        trial = Spelling(Reading(table.reading.choices.replace(date_order=order), words=table.reading.words))
        for start, finish, length in rows:
            with suppress(InputError):
                days = (trial.day(finish) - trial.day(start)).days + 1
                amount = trial.span(length, trial.reading.words.unit_in(table.heading("duration"))).amount
                fits[order] += amount - 1 <= days <= 1.5 * amount + 4
    for order, other in (("dmy", "mdy"), ("mdy", "dmy")):
        if fits[order] == len(rows) > fits[other]:
            spelling.learn_date_order(order)


def duration_unit(table: Table, spelling: Spelling) -> str:
    """The unit that the header names, unless the dates lie as many days apart as the numbers say.

    P6 heads its durations with (h) even where it writes days.
    """
    unit = table.reading.words.unit_in(table.heading("duration"))
    if not (unit and table.reading.profile.sheet_timing):
        return unit
    fits = []
    for row in table.rows[:SAMPLE_ROWS]:
        with suppress(InputError):
            start, finish = (spelling.day(table.cell(row, field)) for field in ("start", "finish"))
            if (number := spelling.number(table.cell(row, "duration"))) > 1:
                fits.append(number in {working_days(start, finish, WEEKDAYS[:days]) for days in (5, 6, 7)})
    if sum(fits) < FEWEST_WITNESSES or 2 * sum(fits) <= len(fits):
        return unit
    text = "The numbers under {} are read as days, since the dates lie that many days apart."
    table.reading.note(text, repr(table.heading("duration")[:40]), effect=Effect.SCOPE)
    return ""


def unswap_dates(table: Table, spelling: Spelling) -> None:
    """Swap day and month back where a spreadsheet misread them.

    One that expects the other order swaps the dates that it can, and leaves the others as text.
    """
    columns = [table.columns[field] for field in ("start", "finish") if field in table.columns]
    cells = [(row, at, row.at(at)) for row in table.rows for at in columns]
    dated = [(row, at, cell) for row, at, cell in cells if isinstance(cell, datetime)]
    if not dated or any(cell.day > 12 for _, _, cell in dated):
        return
    typed = []
    for _, _, cell in cells:
        if (
            isinstance(cell, str)
            and (match := NUMERIC_DATE.match(cell))
            and max(map(int, match.groups())) > 12
        ):
            with suppress(InputError):
                typed.append(spelling.moment(cell))
    as_saved = [cell for _, _, cell in dated]
    swapped = [cell.replace(day=cell.month, month=cell.day) for cell in as_saved]
    if typed and max(typed + swapped) - min(typed + swapped) < max(typed + as_saved) - min(typed + as_saved):
        for (row, at, _), moment in zip(dated, swapped, strict=True):
            row.cells[at] = moment
        text = "Day and month, which the spreadsheet had swapped, are swapped back in these rows: {}."
        table.reading.note(text, *(row.number for row, _, _ in dated), effect=Effect.FINISH)


def set_calendar(plan: Plan, entries: Sequence[Entry], links: Sequence[RowLink], reading: Reading) -> None:
    """Set the start and the week that the dates suggest, and make each finish the last day of its task."""
    starts, calendar = [entry.start for entry in entries if entry.start], plan.settings.get("calendar", {})
    if (
        not starts and reading.profile.sheet_timing
    ):  # a plan may be anchored by a constraint on its first task
        waiting = {link.after for link in links}
        limits = (c for e in entries if links and e not in waiting for c in e.task.constraints)
        starts = [c.moment.date() for c in limits if c.edge == "start" and c.latest][:1]
    if not starts or "start" in calendar:
        return
    first, witnesses = min(starts), [entry for entry in entries if not entry.calendar]
    if len(witnesses) < len(entries):  # work on other calendars says nothing of the project's week
        starts = [entry.start for entry in witnesses if entry.start]
    finishes = [entry.finish for entry in witnesses if entry.finish]
    if reading.profile.sheet_timing:
        _note_strays(entries, reading)
        counted, is_day_after = _counting(witnesses, links)
        week = _widened(counted or _days_in_use(starts if is_day_after else starts + finishes), witnesses)
    else:
        week, is_day_after = _days_in_use(starts + finishes), False
    plan.settings["calendar"] = {"start": first, "working_days": week} | calendar
    reading.note(
        f"The planned dates suggest a start on {first} and work on "
        f"{', '.join(week)} with no holidays, which hold unless the terms say otherwise.",
        effect=Effect.MINOR if len(week) == 5 else Effect.DETAIL,
    )
    if is_day_after:
        reading.note("The sheet gives as a task's finish the day after its last one.")
    for entry in entries if is_day_after else ():
        start, finish, days = entry.start, entry.finish, entry.span and entry.span.amount
        if start and finish and start < finish and working_days(start, finish, week) != days:
            entry.finish = finish - timedelta(1)


def _days_in_use(dates: Sequence[date]) -> list[str]:
    """Monday to Friday, and each day of the weekend on which enough of the dates fall."""
    used, fewest = Counter(day.weekday() for day in dates), max(1, WORKED_WEEKEND * len(dates))
    return [name for n, name in enumerate(WEEKDAYS) if n < 5 or used[n] > fewest]


def _widened(week: Sequence[str], entries: Sequence[Entry]) -> list[str]:
    """Add the days of each short task that would otherwise take no time. Work on Sundays means every day."""
    days = set(week)
    for e in entries:
        if e.start and e.finish and e.span != Span(0) and 0 <= (e.finish - e.start).days < 2:
            ends = {WEEKDAYS[e.start.weekday()], WEEKDAYS[e.finish.weekday()]}
            if ends.isdisjoint(days):
                days |= ends
    return [day for day in WEEKDAYS if day in days or "sun" in days]


def _note_strays(entries: Sequence[Entry], reading: Reading) -> None:
    """A wrong year, or a template's own example, lies far from all other work."""
    dated = sorted((entry.start, entry.task.id) for entry in entries if entry.start)
    gaps = [(later - earlier).days for (earlier, _), (later, _) in pairwise(dated)]
    if gaps and max(gaps) > max(STRAY_DAYS, 2 * (sum(gaps) - max(gaps))):
        cut = gaps.index(max(gaps)) + 1
        few, others = sorted((dated[:cut], dated[cut:]), key=len)
        if 3 * len(few) <= len(others):
            text = "These tasks start years apart from all others, so check their dates: {}."
            reading.note(text, *(name for _, name in few), effect=Effect.SCOPE)


def working_days(start: date, finish: date, week: Sequence[str] = WEEKDAYS[:5]) -> int:
    return int(np.busday_count(start, finish + timedelta(1), [day in week for day in WEEKDAYS]))


def _counting(entries: Sequence[Entry], links: Sequence[RowLink]) -> tuple[Sequence[str], bool]:
    """The days that durations count, if they show it, and whether a finish is the start plus the duration."""
    timed = [
        (e.start, e.finish, e.span) for e in entries if e.start and e.finish and e.span and e.span.amount
    ]
    if not timed:
        ends = [(link.before.finish, link.after.start) for link in links if link.type == "FS"]
        touching = sum(finish == start is not None for finish, start in ends)
        return _week_of_starts(entries), touching >= FEWEST_WITNESSES and 2 * touching > len(ends)

    def fits(way: tuple[Sequence[str], bool]) -> int:
        return sum(
            span.kind == "working" and working_days(start, finish - timedelta(way[1]), way[0]) == span.amount
            for start, finish, span in timed
        )

    weeks = (WEEKDAYS[:5], WEEKDAYS[:6], WEEKDAYS)
    counts = {(week, after): fits((week, after)) for after in (False, True) for week in weeks}
    week, is_day_after = best = max(counts, key=counts.__getitem__)
    if counts[best] < FEWEST_WITNESSES or 2 * counts[best] <= len(timed):
        return (), False
    is_plain = all(counts[other, is_day_after] < counts[best] for other in weeks if other != week)
    return week if is_plain else (), is_day_after


def _week_of_starts(entries: Sequence[Entry]) -> Sequence[str]:
    """Every day, if many more tasks end where another starts when weekends count than when they do not."""
    starts = {entry.start for entry in entries}
    timed = [
        (e.start, int(e.span.amount)) for e in entries if e.start and e.span and 1 <= e.span.amount < LONGEST
    ]
    every_day = sum(start + timedelta(days) in starts for start, days in timed)
    weekdays = sum(np.busday_offset(start, days, "forward").item() in starts for start, days in timed)
    return WEEKDAYS if every_day >= weekdays + FEWEST_WITNESSES else ()
