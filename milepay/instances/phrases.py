"""Dates, counts and users' text, as every message and report writes them."""

import datetime
import math
import re
from collections.abc import Iterable

# Not strftime, whose names follow the process's locale.
MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
NO_LIMIT = "These resources have no limit, so they hold nothing up"
MINOR = "Minor: "  # opens a note that has no bearing on the answer


def printable(text: str) -> str:
    """Users' text on one line, without the characters that a terminal would obey or XML would refuse."""
    return CONTROLS.sub(lambda found: " " if found[0].isspace() else "\ufffd", text)


def folded(notes: Iterable[str]) -> list[str]:
    """The notes, with one line in place of the minor ones."""
    notes = list(notes)
    weighty = [note for note in notes if not note.startswith(MINOR)]
    if (hidden := len(notes) - len(weighty)) == 0:
        return notes
    return [*weighty, f"Folded away: {count(hidden, 'minor note')}. milepay convert --all-notes shows all."]


def moment(period: int, date: datetime.date | None) -> str:
    return f"period {period:,}" if date is None else day(date)


def day(date: datetime.date) -> str:
    return f"{date.day} {MONTHS[date.month - 1]} {date.year}"


def count(number: int, noun: str, plural: str = "") -> str:
    return f"{number:,} {noun if abs(number) == 1 else plural or noun + 's'}"


def periods(number: int, on_calendar: bool) -> str:
    return count(number, "working day" if on_calendar else "period")


def progress_note(status: str, activities: int, done: int, in_progress: int) -> str:
    """An import and a result both tell this. In the same words, it is shown once."""
    return (
        f"Only the work from {status} on is planned. Of {count(activities, 'activity', 'activities')}, "
        f"{done:,} {'is' if done == 1 else 'are'} done and {in_progress:,} in progress. "
        "The NPV is the cash from then on, discounted to then."
    )


def amount_text(amount: float) -> str:
    """An amount of funding in cents, or to four digits if it is small. It is rounded up, so it suffices."""
    decimals = max(2, 3 - math.floor(math.log10(amount))) if amount > 0 else 2
    rounded = math.ceil(amount * 10**decimals * (1 - 1e-13)) / 10**decimals
    return f"{rounded:,.{decimals}f}".removesuffix("." + "0" * decimals)
