"""The kinds of value that the fields of a project hold."""

from collections.abc import Mapping, Sequence
from datetime import date, datetime, timedelta
from typing import TYPE_CHECKING, Annotated, Any, Literal, NoReturn, TypeVar

from pydantic import AfterValidator, BeforeValidator, Field, PlainSerializer, PlainValidator

from milepay.instances import limits

HUNDREDTHS = 100

T = TypeVar("T")
if TYPE_CHECKING:
    Many = Sequence  # callers may pass a list; it is kept as a tuple
else:
    Many = tuple[T, ...]


class FrozenDict(dict[str, Any]):
    """A dictionary that cannot change, and so can be hashed."""

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise TypeError("A project cannot be changed in place: use replace().")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))

    def __reduce__(self) -> tuple[Any, ...]:
        return FrozenDict, (dict(self),)


def _not_a_flag(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError(f"should be a number, not {str(value).lower()}.")
    return value


def _not_a_percentage(share: object) -> object:
    if isinstance(share, int | float) and 1 < share <= 100:
        raise ValueError(f"should be from 0 to 1, not {share:g}. Write {share:g}% as {share / 100:g}.")
    return share


def _in_hundredths(units: float) -> float:
    if abs(units * HUNDREDTHS - round(units * HUNDREDTHS)) > 1e-4:
        raise ValueError(f"has more than two decimals ({units}). Round it.")
    return units


def _day(value: object) -> date:
    if isinstance(value, str):
        try:
            value = datetime.fromisoformat(value.strip())
        except ValueError:
            raise ValueError(f"should be a date written as YYYY-MM-DD, not {value!r:.60}.") from None
    if not isinstance(value, date):
        raise ValueError(f"should be a date written as YYYY-MM-DD, not {value!r:.60}.")
    if not 1900 <= value.year <= 2200:
        raise ValueError(f"should be a date from 1900 to 2200, not {value}.")
    return value.date() if isinstance(value, datetime) else value


def _period_or_day(value: Any) -> int | date:
    if isinstance(value, date) or (isinstance(value, str) and not value.strip().lstrip("-").isdecimal()):
        return _day(value)
    try:
        period = float(_not_a_flag(value))  # type: ignore[arg-type]
    except (TypeError, OverflowError, ValueError):
        period = -1.0
    if not (period.is_integer() and 0 <= period <= limits.PERIODS):
        raise ValueError(
            f"should be a date, or a whole period from 0 to {limits.PERIODS:,}, not {value!r:.60}."
        )
    return int(period)


def _days_of_spans(entries: object) -> object:
    """Write out each span of a list of days. A span has a ``start`` and a ``finish``, or is a pair."""
    if not isinstance(entries, list | tuple):
        return entries
    days: list[object] = []
    for entry in entries:
        if not isinstance(entry, Mapping | list | tuple):
            days.append(entry)
            continue
        ends = [entry.get("start"), entry.get("finish")] if isinstance(entry, Mapping) else entry
        if len(entry) != 2 or None in ends:
            raise ValueError(f"has the span {entry!r:.60}. Give it a start and a finish, and nothing else.")
        first, last = map(_day, ends)
        if last < first:
            raise ValueError(
                f"has a span that finishes on {last}, before it starts on {first}. Swap the two."
            )
        days += (first + timedelta(k) for k in range((last - first).days + 1))
        if len(days) > limits.DAYS_OFF:
            raise ValueError(f"has more than the limit of {limits.DAYS_OFF:,} days. Shorten its spans.")
    return days


_NUMBER = BeforeValidator(_not_a_flag)
_AS_TEXT = PlainSerializer(lambda at: at.isoformat() if isinstance(at, date) else at, when_used="json")

Id = Annotated[str, Field(min_length=1)]
Periods = Annotated[int, Field(ge=0, le=limits.PERIODS), _NUMBER]
Lag = Annotated[int, Field(ge=-limits.PERIODS, le=limits.PERIODS), _NUMBER]
Money = Annotated[float, Field(ge=0, le=limits.MONEY), _NUMBER]
SignedMoney = Annotated[float, Field(ge=-limits.MONEY, le=limits.MONEY), _NUMBER]
Share = Annotated[float, Field(ge=0, le=1), _NUMBER, BeforeValidator(_not_a_percentage)]
Units = Annotated[float, Field(ge=0, le=limits.UNITS), _NUMBER, AfterValidator(_in_hundredths)]
Demand = Annotated[Mapping[str, Units], AfterValidator(FrozenDict)]
Codes = Annotated[Mapping[str, Id], AfterValidator(FrozenDict)]
Shares = Annotated[Mapping[str, Share], AfterValidator(FrozenDict)]
DayOfMonth = Annotated[int, Field(ge=1, le=31), _NUMBER]
Day = Annotated[date, BeforeValidator(_day)]
_DaysOrSpans = list[date | tuple[date, date] | dict[Literal["start", "finish"], date]]
DayList = Annotated[Many[Day], BeforeValidator(_days_of_spans, json_schema_input_type=_DaysOrSpans)]
When = Annotated[int | date, PlainValidator(_period_or_day, json_schema_input_type=int | date), _AS_TEXT]
