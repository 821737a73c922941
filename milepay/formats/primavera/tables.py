"""The tab-separated tables of a Primavera XER file, and the calendars that one of them encodes."""

import math
import re
from datetime import date, datetime, timedelta
from statistics import mode

from milepay.formats.plans.plan import STANDARD_SHIFTS, STANDARD_WEEK, HourlyCalendar, Shifts
from milepay.instances import limits
from milepay.instances.data.validation import refuse_above
from milepay.instances.errors import InputError

TIME = r"(\d\d?):(\d\d)(?::\d\d)?\s?([AaPp])?\.?\s?[Mm]?\.?"
SHIFT = re.compile(rf"\(([sf])\|{TIME}\|[sf]\|{TIME}\)")
LOOSE_MOMENT = re.compile(rf"(\d{{4}})[-/.](\d\d?)[-/.](\d\d?)(?:[ T]+{TIME})?")
WEEKDAY = re.compile(r"\(0\|\|([1-7])\(\)")
EXCEPTION = re.compile(r"\(d\|(\d{1,5})\)")
DAY_ZERO = date(1899, 12, 30)


class Row:
    """One row. A column that the file's version lacks reads as empty."""

    __slots__ = ("_cells", "_columns", "_mistakes", "line")

    def __init__(self, cells: list[str], columns: dict[str, int], line: int, mistakes: list[str]) -> None:
        self._cells, self._columns, self.line, self._mistakes = cells, columns, line, mistakes

    def __getitem__(self, column: str) -> str:
        at = self._columns.get(column, len(self._cells))
        return self._cells[at].strip().replace('""', '"') if at < len(self._cells) else ""

    def number(self, column: str) -> float:
        try:
            if math.isfinite(number := float(self[column].replace(",", ".") or 0)):
                return number
        except ValueError:
            pass
        self.refuse(column, "a number")
        return 0

    def moment(self, column: str) -> datetime | None:
        try:
            if 1900 <= (moment := _moment(self[column])).year <= 2200:
                return moment
        except ValueError:
            pass
        if self[column]:
            self.refuse(column, "a date from 1900 to 2200")
        return None

    def refuse(self, column: str, expected: str) -> None:
        self._mistakes.append(
            f"line {self.line}: {column} should be {expected}, not {self[column]!r:.40}. Export it again."
        )


class Tables:
    """Splits a table into rows only when it is asked for: most of a file is never needed."""

    def __init__(self, text: str, mistakes: list[str]) -> None:
        if not text.lstrip().startswith("ERMHDR"):
            raise InputError(
                "line 1: should start with ERMHDR, as an XER file does. Export it again from P6."
            )
        if not text.rstrip().endswith("%E"):
            raise InputError("is cut off: its last line should be %E. Export or copy it again.")
        self._text, self._mistakes = text, mistakes
        refuse_above(self._find("TASK")[0].count("\n%R"), limits.ACTIVITIES, "activities")
        refuse_above(self._find("TASKPRED")[0].count("\n%R"), limits.LINKS, "links")

    @property
    def currency(self) -> str:
        """The currency of the user who exported the file."""
        header = self._text.lstrip().partition("\n")[0].split("\t")
        return header[8].strip() if len(header) > 8 else ""

    def __getitem__(self, name: str) -> list[Row]:
        table, first_line = self._find(name)
        refuse_above(table.count("\n") - 1, limits.LINKS, f"rows in {name}")
        refuse_above(table.count("\t"), 2 * limits.VALUES, f"cells in {name}")
        rows, columns = [], dict[str, int]()
        for line, text in enumerate(table.split("\n"), first_line):
            if text.startswith("%R"):
                rows.append(Row(text.split("\t"), columns, line, self._mistakes))
            elif text.startswith("%F"):
                columns = {column.strip(): at for at, column in enumerate(text.split("\t"))}
        return rows

    def _find(self, name: str) -> tuple[str, int]:
        """A table's text from its line of field names on, and the number of that line."""
        if not (title := re.search(rf"\n%T\t{name}[ \t]*\n", self._text)):
            return "", 0
        end = self._text.find("\n%T\t", title.end() - 1)
        return self._text[title.end() : end], self._text.count("\n", 0, title.end()) + 1


def work_calendar(row: Row, data: str, base: HourlyCalendar | None = None) -> HourlyCalendar:
    """The calendar that ``data`` encodes. It has the exceptions of its ``base``, and if need be its week."""
    week, _, exceptions = data.partition("Exceptions")
    parts = WEEKDAY.split(week)
    from_sunday = {int(day): _shifts(shifts) for day, shifts in zip(parts[1::2], parts[2::2], strict=True)}
    days = [from_sunday.get(day, ()) for day in (2, 3, 4, 5, 6, 7, 1)]
    hours = tuple(sum(closes - opens for opens, closes in shifts) / 60 for shifts in days)
    if any(hours):
        shifts = mode(filter(None, days))
    elif base:
        hours, shifts = base.hours, base.shifts
    else:
        hours = tuple(length and (row.number("day_hr_cnt") or length) for length in STANDARD_WEEK)
        shifts = STANDARD_SHIFTS
    parts = EXCEPTION.split(exceptions)
    worked = dict.fromkeys(base.days_off, False) | dict.fromkeys(base.days_on, True) if base else {}
    for day, own in zip(parts[1::2], parts[2::2], strict=True):
        worked[DAY_ZERO + timedelta(int(day))] = bool(_shifts(own))
    days_on = frozenset(day for day, is_worked in worked.items() if is_worked)
    return HourlyCalendar(row["clndr_name"], hours, frozenset(worked.keys() - days_on), days_on, shifts)


def _shifts(text: str) -> Shifts:
    shifts = []
    for first, *times in SHIFT.findall(text):
        opens, closes = (_minute(*times[:3]), _minute(*times[3:]))[:: 1 if first == "s" else -1]
        shifts.append((opens, opens + ((closes - opens) % 1440 or 1440)))  # 00:00 to 00:00 is a whole day
    return tuple(sorted(shifts))


def _minute(hour: str, minute: str, half: str) -> int:
    """The minute of the day, on a clock of 24 hours, or of 12 with the ``half`` A or P."""
    return 60 * (int(hour) % 12 + 12 * (half in "Pp") if half else int(hour)) + int(minute)


def _moment(text: str) -> datetime:
    try:
        return datetime.fromisoformat(text).replace(tzinfo=None)
    except ValueError:
        if not (loose := LOOSE_MOMENT.fullmatch(text)):
            raise
    year, month, day, hour, minute, half = loose.groups("")
    return datetime(int(year), int(month), int(day), *divmod(_minute(hour or "0", minute or "0", half), 60))
