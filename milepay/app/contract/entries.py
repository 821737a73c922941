"""Amounts, percentages, delays and dates as people type them, and as the form shows them again."""

import re
from collections.abc import Callable
from datetime import date
from typing import Any, NamedTuple

from milepay.formats.reading import Choices, Reading
from milepay.formats.spelling import Spelling
from milepay.instances.data.delays import MONTHS
from milepay.instances.errors import InputError
from milepay.instances.phrases import day

IN_WORDS = {"million": "m", "mil": "m", "thousand": "k", "percent": "%", "per cent": "%", "pc": "%"}
PER_TIME = re.compile(r"(?i) *(p\.? ?a\.?|(per|an?|/) ?(year|annum|yr))$")
PER_LATENESS = re.compile(r"(?i) *(?:per|an?|/) ?(day|week)$")
CURRENCIES = {"£": "GBP", "€": "EUR"}  # the signs that mean only one


class UnclearError(InputError):
    """A text that has several ``meanings``, each of which could be typed in its place."""

    def __init__(self, *meanings: str) -> None:
        super().__init__("Which do you mean?")
        self.meanings = meanings


class Kind(NamedTuple):
    """``read`` turns a text into a value of a terms file, or raises ``InputError``."""

    read: Callable[[str], Any]
    show: Callable[[Any], str] = str


def signed_amount(text: str) -> float:
    text = _with_signs(text)
    # Nobody types money to three decimals, so both 450,000 and 450.000 are thousands.
    grouped = re.fullmatch(r"\D*[1-9]\d{0,2}([.,])\d{3}(?! ?[kmb]n?\b)\D*", text, re.IGNORECASE)
    decimal = None if not grouped else "point" if grouped[1] == "," else "comma"
    if re.search(r"(?i)\.\d{3} ?[kmb]n?\b", text):  # but 1.250m is a million and a quarter
        decimal = "point"
    return _whole(_spelt(Spelling.money, text, "an amount, such as 450,000 or 1.2m", decimal=decimal))


def amount(text: str) -> float:
    if (value := signed_amount(text)) < 0:
        raise InputError("This cannot be negative.")
    return value


def percentage(text: str) -> str:
    """With or without its sign, 5 is 5%."""
    digits = _with_signs(PER_TIME.sub("", text)).removesuffix("%")
    value = _spelt(Spelling.number, digits, "a percentage, such as 5%")
    if not 0 <= value <= 100:
        raise InputError("Give a percentage from 0 to 100.")
    return f"{value:.10g}%"


def amount_or_percentage(text: str) -> float | str:
    return percentage(text) if _with_signs(text).endswith("%") else amount(text)


def damages(text: str) -> float:
    return amount(PER_LATENESS.sub("", text))


def days(text: str) -> int:
    found = re.fullmatch(
        r"(?i)(?:net )?(\d{1,5}) *(?:(?:calendar |working )?(?:d|days?|periods?)|(w|wks?|weeks?))?", text
    )
    if not found:
        raise InputError("Give a whole number of days, such as 30.")
    return int(found[1]) * (7 if found[2] else 1)


def working_days(text: str) -> int:
    if re.search(r"(?i)\d *w(?!ork)", text):
        raise InputError("Give a whole number of working days, such as 8.")
    return days(text)


def delay(text: str) -> int | str:
    if years := re.fullmatch(r"(?i)(\d\d?) *(y|yrs?|years?)", text):
        return f"{12 * int(years[1])} months"
    if MONTHS.fullmatch(text.lower()):
        return text.lower()
    try:
        if "working" not in text.lower():
            return days(text)
    except InputError:
        pass
    raise InputError("Give calendar days, weeks or months, such as 30 days or 2 months.")


def day_of_month(text: str) -> int:
    if (
        not (found := re.fullmatch(r"(?i)(?:the )?(\d\d?)(?:st|nd|rd|th|\.)?", text))
        or not 0 < int(found[1]) < 32
    ):
        raise InputError("Give a day of the month, from 1 to 31.")
    return int(found[1])


def units(text: str) -> float:
    if (value := _spelt(Spelling.number, text, "a number, such as 4")) < 0:
        raise InputError("This cannot be negative.")
    return _whole(value)


def when(text: str) -> date | int:
    """A date, or a period in a plan that has none. A date that can be read in two ways is refused."""
    text, readings = re.sub(r"(?i)(?<=\d)(st|nd|rd|th)( of)?\b", "", text), []
    for order in ("dmy", "mdy"):
        try:
            readings.append(Spelling(Reading(Choices(date_order=order))).when(text))
        except InputError:
            continue
    if not readings:
        raise InputError("Give a date, such as 30 April 2027.")
    if len(set(readings)) > 1:
        raise UnclearError(*map(show_when, readings))
    return readings[0] if isinstance(readings[0], date) else int(readings[0])


def show_amount(value: Any) -> str:
    return value if isinstance(value, str) else f"{value:,.2f}".removesuffix(".00")


def show_percentage(value: Any) -> str:
    return value if isinstance(value, str) else f"{100 * value:.10g}%"


def show_days(value: Any) -> str:
    return value if isinstance(value, str) else f"{value:g} day{'s' * (value != 1)}"


def show_when(value: Any) -> str:
    if isinstance(value, str) and re.fullmatch(r"\d{4}-\d\d-\d\d", value):
        value = date.fromisoformat(value)
    return day(value) if isinstance(value, date) else str(value)


def currency_of(text: str) -> str:
    """The currency that an amount was typed with, if any."""
    mark = re.search(r"[£€$]|\b[A-Z]{3}\b", text)
    return CURRENCIES.get(mark[0], mark[0]) if mark else ""


def _with_signs(text: str) -> str:
    return re.sub(rf"(?i) ?({'|'.join(IN_WORDS)})$", lambda word: IN_WORDS[word[1].lower()], text.strip())


def _spelt(read: Callable[[Spelling, str], float], text: str, wanted: str, **choices: Any) -> float:
    try:
        return read(Spelling(Reading(Choices(**choices))), text)
    except InputError:
        raise InputError(f"Give {wanted}.") from None


def _whole(value: float) -> float:
    return int(value) if value.is_integer() and abs(value) < 2**53 else value


TEXT, DAMAGES = Kind(str), Kind(damages, show_amount)
AMOUNT, SIGNED_AMOUNT = Kind(amount, show_amount), Kind(signed_amount, show_amount)
PERCENTAGE, AMOUNT_OR_PERCENTAGE = Kind(percentage, show_percentage), Kind(amount_or_percentage, show_amount)
DAYS, WORKING_DAYS, DELAY = Kind(days, show_days), Kind(working_days, show_days), Kind(delay, show_days)
DAY_OF_MONTH, UNITS, WHEN = Kind(day_of_month), Kind(units, show_amount), Kind(when, show_when)
