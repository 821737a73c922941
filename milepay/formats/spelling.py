"""Numbers, dates and lengths of time, as people type them."""

import math
import re
import unicodedata
from collections.abc import Callable
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from typing import Any, NoReturn, TypeVar, get_args

from milepay.formats import currencies
from milepay.formats.languages.calendar_names import Kind, number_of
from milepay.formats.reading import Reading
from milepay.formats.spans import Span
from milepay.instances.data.parts import Weekday
from milepay.instances.errors import InputError

T = TypeVar("T")

LONGEST = 100  # characters; nothing longer is a number or a date
WEEKDAYS: tuple[str, ...] = get_args(Weekday)
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
SERIAL_DAYS = range(30_000, 80_000)  # a spreadsheet's day numbers from 1982 to 2119
SCALES = {"": 1, "k": 1e3, "m": 1e6, "mn": 1e6, "million": 1e6, "bn": 1e9}
WORKING_DAYS = {"day": 1, "week": 5, "month": 20, "year": 260}
ELAPSED_DAYS = {"day": 1, "week": 7, "month": 30, "year": 365, "hour": 1 / 24, "minute": 1 / 1440}
HOURS = {"hour": 1, "minute": 1 / 60}

GROUPED = {
    mark: re.compile(rf"[1-9]\d{{0,2}}(?:[{mark}]\d{{2,3}})*[{mark}]\d{{3}}") for mark in (",", ".", " '’")
}
PLAIN = re.compile(r"(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?")
CLOCK = re.compile(
    r"(?:t|,? (?:at )?)(?P<before>[上下午前後오전후]{2})? ?(?P<hour>\d{1,2}):\d\d(?::\d\d(?:\.\d+)?)?"
    r" ?(?:z\b|utc|(?P<after>[^\W\d](?:\.? ?[^\W\d]){1,4}\.?))? ?(?:[+-]\d\d:?\d\d)?"
)
DATE_SIGNS = re.compile(r"(?<=\d) ?(?:[年月日년월일]|(?:st|nd|rd|th|er|[гr])\b)|\b(?:of|del?)\b")
QUANTITY = re.compile(r"(\d[\d.,]*|[.,]\d+) ?((?:[^\W\d_]|%)*(?:[ .-]{1,2}[^\W\d_]+)?)\.? ?")
THROUGH = re.compile(r"(?i) (?:to|until|through|[-–—]) |\.\.+|(?<=\d{4})[–—]|(?<=-\d\d)[–—/]")
HOURS_AND_MINUTES = re.compile(r"(\d{1,6}):([0-5]\d)(?::([0-5]\d))?")
FEWEST_GROUPED = 3
LONGEST_WEEKDAY = 4  # letters of a word beside a whole date that is passed over, if it is not known


class Spelling:
    """Reads the values of one file.

    ``1,250`` and ``03/04/2027`` can each be read in two ways. An option settles them, or else the
    file's other values, if those all agree.
    """

    def __init__(self, reading: Reading) -> None:
        self.reading = reading
        self._seen: set[str] = set()
        self._hinted: set[str] = set()  # by weekdays, which people get wrong more often than numbers
        self._grouped: set[str] = set()
        self._stumped = False

    def with_hindsight(self, read: Callable[[], T]) -> T:
        """Call ``read``, and once more if later values settle what earlier ones left open."""
        take_back = self.reading.checkpoint()
        result = read()
        if not (self._stumped and self._seen | self._hinted):
            return result
        take_back()
        return read()

    def learn_date_order(self, order: str) -> None:
        """Take evidence from outside the dates themselves, such as the durations between them."""
        self._seen.add(order)

    def number(self, value: Any, *, thousands: bool = False) -> float:
        """With ``thousands``, the number is one of those for which ``1.250`` may mean 1250."""
        if type(value) in (int, float) and abs(value) < 1e300:
            return float(value)
        text = _tidy(value, "a number").lower()
        sign = -1 if text.startswith("-") else 1
        text = self._with_point(text[1:].lstrip() if text.startswith(("+", "-")) else text, thousands)
        if not (PLAIN.fullmatch(text) and math.isfinite(float(text))):
            _refuse(value, "a number")
        return sign * float(text)

    def money(self, value: Any) -> float:
        if not isinstance(value, str):
            return self.number(value)
        marks = currencies.MARK.findall(text := _tidy(value, "an amount"))
        text = currencies.MARK.sub("", re.sub(r"[.,]-$", "", text)).strip()
        if text in ("-", "—"):  # zero, in the accounting format
            return 0.0
        if (
            not (match := re.fullmatch(r"(\(?)(-? ?[\d.,][\d.,'’ e+-]*?) ?([a-z]*) ?\)?", text.lower()))
            or match[3] not in SCALES
        ):
            _refuse(value, "an amount such as 1250.50")
        digits = match[2]
        if ("$" in value or "£" in value) and not match[3] and GROUPED[","].fullmatch(digits):
            digits = digits.replace(",", "")
        amount = self.number(digits, thousands=True) * SCALES[match[3]] * (-1 if match[1] else 1)
        for mark in marks if amount and self.reading.profile.money_units else ():
            if not currencies.is_currency(mark):
                raise InputError(f"has {mark!r}, which is no currency's code. Write the amount in full.")
            self.reading.currency.meet(mark)
        return amount

    def share(self, value: Any) -> float:
        """A number, or a percentage."""
        if isinstance(value, str) and value.rstrip().endswith("%"):
            return self.number(value.rstrip()[:-1]) / 100
        return self.number(value)

    def count(self, value: Any) -> float:
        """A number of days or periods, with or without that word."""
        text = _tidy(value, "a number") if isinstance(value, str) else value
        return self.number(re.sub(r"(?i) ?(d|days?|periods?)$", "", text) if isinstance(text, str) else text)

    def span(self, value: Any, unit: str = "") -> Span:
        """A length such as ``5 days``, ``2w``, ``1d 4h``, ``3ed`` or ``-50%``. A bare one is in ``unit``."""
        if (hours := hours_on_clock(value)) is not None:
            return self._in_unit(hours, "h", value)
        if not isinstance(value, str) or re.fullmatch(r"[\d.]+E[-+]\d+", value):
            return self._in_unit(self.number(value), unit, value)
        text = _tidy(value, "a duration").lower().strip("?*~ ")
        text = re.sub(r"^e([\d.,]+) ?", r"\1e", text.replace("(s)", ""))  # Smartsheet's e3d
        text = re.sub(r"(?:elapsed|calendar) ?", "e", re.sub(r"working ?|work ?|business ", "", text))
        sign, text = -1 if text.startswith("-") else 1, text.lstrip("+- ")
        if not text or QUANTITY.sub("", text):
            _refuse(value, "a length of time such as 5d, 2w or 4h")
        parts = [self._in_unit(self.number(n), word or unit, value) for n, word in QUANTITY.findall(text)]
        if len(parts) > 1 and (len({part.kind for part in parts}) > 1 or text[-1].isdecimal()):
            _refuse(value, "one length of time")
        return parts[0]._replace(amount=sign * sum(part.amount for part in parts))

    def when(self, value: Any) -> date | float:
        """A date, or else the number of a period."""
        if isinstance(value, str) and (
            period := re.fullmatch(r"(?i)(period )?(\d{1,5})(?:\.0)?", value.strip())
        ):
            if period[1]:
                return int(period[2])
            value = int(period[2])
        if type(value) in (int, float) and not value >= SERIAL_DAYS.start:
            return value
        return self.day(value)

    def day(self, value: Any) -> date:
        return self.moment(value).date()

    def day_or_span(self, value: Any) -> date | tuple[date, date]:
        """A date, or the first and the last of ``3 March 2027 to 16 March 2027``."""
        ends = THROUGH.split(value) if isinstance(value, str) else [value]
        return (self.day(ends[0]), self.day(ends[1])) if len(ends) == 2 else self.day(value)

    def moment(self, value: Any) -> datetime:
        """A date with its hour, which is 0 if none is given."""
        moment = None
        if isinstance(value, date):
            moment = value if isinstance(value, datetime) else datetime(value.year, value.month, value.day)
        elif re.fullmatch(r"\d{5}(\.\d+)?", text := _tidy(value, "a date").lower()):
            if int(text[:5]) in SERIAL_DAYS:
                moment = datetime(1899, 12, 30) + timedelta(float(text))
        else:
            text = text.rstrip("* ").removesuffix(" a")  # P6 marks constrained and actual dates
            if day := self._date(CLOCK.sub(" ", text), value):
                moment = datetime(day.year, day.month, day.day, self._hour(CLOCK.search(text)))
        if moment is None or not 1900 <= moment.year <= 2200:
            _refuse(value, "a date such as 2027-03-31")
        return moment

    def weekdays(self, value: Any) -> list[str]:
        """Days such as ``Mon-Sat`` or ``Sunday, Monday``."""
        days = []
        for part in re.split(r"[,; ]+", re.sub(r" ?- ?| to ", "-", _tidy(value, "days of the week").lower())):
            ends = [word[:3] for word in part.split("-")]
            if not set(ends) <= set(WEEKDAYS):
                _refuse(value, "days of the week such as Mon-Fri")
            first, last = WEEKDAYS.index(ends[0]), WEEKDAYS.index(ends[-1])
            days += [WEEKDAYS[(first + step) % 7] for step in range((last - first) % 7 + 1)]
        return days

    def _with_point(self, text: str, thousands: bool) -> str:
        """Take out the marks between thousands, and make the decimal mark a point."""
        if (spaced := GROUPED[" '’"].match(text)) and not text[spaced.end() :][:1].isdecimal():
            text = re.sub("[ '’]", "", spaced[0]) + text[spaced.end() :]
        if not (marks := re.findall("[.,]", text)):
            return text
        last, other = marks[-1], ",."[marks[-1] == ","]
        if GROUPED[last].fullmatch(text):
            if len(marks) > 1:
                self._seen.add("point" if last == "," else "comma")
                return text.replace(last, "")
            decimal = self._settled(self.reading.choices.decimal, "point", "comma")
            if decimal is None and (thousands or last == ","):
                self._stumped = True
                if thousands and self._count_as_thousands(text, last):
                    return text.replace(last, "")
                grouped, split = text.replace(last, ""), float(text.replace(last, "."))
                raise InputError(
                    f"{text!r} could be {grouped} or {split:g}. Add --decimal point or --decimal comma."
                )
            return text.replace(last, "." if (decimal == "comma") == (last == ",") else "")
        whole, _, fraction = text.rpartition(last)
        if len(marks) > 1 and not GROUPED[other].fullmatch(whole):
            return text
        self._seen.add("point" if last == "." else "comma")
        return f"{whole.replace(other, '')}.{fraction}"

    def _count_as_thousands(self, text: str, mark: str) -> bool:
        """Money seldom has three decimals, so several amounts such as 14,400 and 2,000 are thousands."""
        self._grouped.add(text)
        if len(self._grouped) < FEWEST_GROUPED or not all(mark in amount for amount in self._grouped):
            return False
        self._hinted.add("thousands")
        self.reading.note(f"Amounts such as 1{mark}250 are read as thousands; --decimal changes that.")
        return True

    def _in_unit(self, amount: float, unit: str, value: Any) -> Span:
        if unit in ("", "period", "periods"):
            return Span(amount)
        if unit in ("%", "e%"):
            return Span(amount / 100, "share")
        if unit in ("m", "em"):
            raise InputError(f"{value!r} could be minutes or months. Write min or mo.")
        if (known := self.reading.words.unit(unit)) is None:
            _refuse(value, "a length of time such as 5d, 2w or 4h")
        name, is_elapsed = known
        if is_elapsed:
            return Span(amount * ELAPSED_DAYS[name], "elapsed")
        if name in WORKING_DAYS:
            return Span(amount * WORKING_DAYS[name], week=None if name == "day" else 5)
        day = self.reading.choices.hours_per_day
        self.reading.note(f"Hours count as working days of {day:g} hours; --hours-per-day changes that.")
        return Span(amount * HOURS[name] / day)

    def _hour(self, clock: re.Match[str] | None) -> int:
        if clock is None:
            return 0
        hour, mark = min(int(clock["hour"]), 23), clock["before"] or clock["after"]
        half = mark and (mark == "pm" if mark in ("am", "pm") else self._number_of(mark, "day_periods"))
        return hour if half is None else hour % 12 + 12 * int(half)

    def _number_of(self, word: str, kind: Kind) -> int | None:
        own = [language.locale for language in self.reading.words.own if language.locale]
        if kind == "months" and (month := self.reading.words.month(word)) in MONTHS:
            return MONTHS.index(month) + 1
        english = MONTHS if kind == "months" else WEEKDAYS if kind == "days" else ()
        if word[:3] in english and not (own and number_of(word, kind, own) is not None):
            number = english.index(word[:3]) + (kind == "months")
            # Finnish marraskuu is November, and not March.
            if not self.reading.profile.strict_cells or number_of(word, kind, ["en"]) == number:
                return number
        return number_of(word, kind, own)

    def _date(self, text: str, value: Any) -> date | None:
        words, numbers = re.findall(r"[^\W\d_]+", DATE_SIGNS.sub(" ", text)), re.findall(r"\d+", text)
        if len(numbers) == 1 and len(numbers[0]) == 8:
            numbers = [text[:4], text[4:6], text[6:]]
        if len(numbers) == 2 and len(words) <= 3:
            # The weekday comes first, and may look like a month: mar is Tuesday in Spanish.
            month = next(filter(None, (self._number_of(word, "months") for word in reversed(words))), None)
            year, day = numbers if len(numbers[0]) == 4 else reversed(numbers)
            return _valid_date(year, month, day) if month else None
        if len(numbers) != 3 or len(words) > 2:
            return None
        weekday = self._number_of("".join(words), "days") if words else None
        if weekday is None and len("".join(words)) > LONGEST_WEEKDAY:
            return None
        first, second, third = numbers
        if len(first) == 4 or re.search("[年년]", text):
            return _valid_date(first, second, third)
        readings = {"dmy": _valid_date(third, second, first), "mdy": _valid_date(third, first, second)}
        if chosen := self.reading.choices.date_order:
            return readings[chosen]
        is_dotted = re.search(r"\d\. ?\d+\.", text) is not None
        if len(third) < 4 and not is_dotted and any(own.year_first for own in self.reading.words.own):
            readings["ymd"] = _valid_date(first, second, third)
        valid = {order: day for order, day in readings.items() if day}
        if len(valid) == 1:
            self._seen.update(valid)
        if len(set(valid.values())) < 2:
            return next(iter(valid.values()), None)
        fits = {order: day for order, day in valid.items() if day.weekday() == weekday} or valid
        hinted = set(fits) if len(fits) == 1 else self._hinted.intersection(fits)
        if order := self._settled(None, *valid):
            return valid[order]
        if len(hinted) == 1:
            self._stumped, self._hinted = True, self._hinted | hinted
            return valid[hinted.pop()]
        self._stumped = True
        if is_dotted:
            return fits["dmy"]
        raise InputError(
            f"{value!r} could be {' or '.join(map(str, fits.values()))}. "
            + ("Write the year in full." if "ymd" in fits else "Add --date-order dmy or --date-order mdy.")
        )

    def _settled(self, chosen: str | None, *ways: str) -> str | None:
        seen = self._seen.intersection(ways)
        return chosen or (seen.pop() if len(seen) == 1 else None)


def hours_on_clock(value: Any) -> float | None:
    """The hours of a length such as 40:00, which a spreadsheet may hold as a time."""
    if isinstance(value, timedelta):
        return value / timedelta(hours=1)
    if isinstance(value, str | time) and (found := HOURS_AND_MINUTES.fullmatch(str(value)[:LONGEST])):
        return int(found[1]) + int(found[2]) / 60 + int(found[3] or 0) / 3600
    return None


def _valid_date(year: str, month: int | str, day: str) -> date | None:
    if len(year) not in (2, 4):
        return None
    century = 0 if len(year) != 2 else 2000 if int(year) < 70 else 1900
    with suppress(ValueError, OverflowError):
        return date(century + int(year), int(month), int(day))
    return None


def _tidy(value: Any, expected: str) -> str:
    text = (
        " ".join(unicodedata.normalize("NFKC", str(value)[:LONGEST]).split())
        .replace("−", "-")
        .replace("–", "-")
    )
    if len(str(value)) > LONGEST:
        _refuse(value, expected)
    return text


def _refuse(value: Any, expected: str) -> NoReturn:
    raise InputError(f"should be {expected}, not {str(value)!r:.60}. Correct it.")
