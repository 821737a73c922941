"""A delay is a number of calendar days (or periods), or calendar months written as "2 months"."""

import re
from typing import Annotated, Any

import numpy as np
from pydantic import PlainValidator, TypeAdapter, ValidationError

from milepay.instances import limits
from milepay.instances.arrays import Days
from milepay.instances.data.fields import Periods

MONTHS = re.compile(r"\s*(\d{1,4})\s*months?\s*", re.IGNORECASE)
DAYS_PER_MONTH = 365 / 12
_PERIODS: TypeAdapter[int] = TypeAdapter(Periods)


def _delay(given: Any) -> int | str:
    if isinstance(given, str) and (match := MONTHS.fullmatch(given)) and int(match[1]) <= limits.MONTHS:
        return in_months(int(match[1]))
    try:
        return _PERIODS.validate_python(given)
    except ValidationError:
        raise ValueError(
            f'should be a whole number from 0 to {limits.PERIODS:,}, or months such as "2 months", '
            f"not {given!r:.60}."
        ) from None


Delay = Annotated[int | str, PlainValidator(_delay, json_schema_input_type=int | str)]


def in_months(months: int) -> int | str:
    return f"{months} month{'s' * (months > 1)}" if months else 0


def months_of(delay: str) -> int:
    return int(delay.partition(" ")[0])


def about_days(delay: int | str) -> int:
    """A delay in days, with months at their mean length. Cash is never dated by this."""
    return delay if isinstance(delay, int) else round(months_of(delay) * DAYS_PER_MONTH)


def months_later(days: Days, months: int) -> Days:
    """The same day of a later month. A last day goes to a last day, and so does a day that it lacks."""
    own = days.astype("M8[M]")
    last = (own + months + 1).astype("M8[D]") - 1
    same = (own + months).astype("M8[D]") + (days - own.astype("M8[D]"))
    return np.where((days + 1).astype("M8[M]") > own, last, np.minimum(same, last))
