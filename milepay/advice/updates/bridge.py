"""From the old NPV to the new, by cause.

An NPV counts the cash from its own status date on. So the old forecast is first brought to the new date.
What still differs is split for each kind of cash: its total, how much of it has moved by now, and the
discount on the rest. No step is a remainder of the others, so that they add up is a check.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from milepay.advice.updates.results import BridgeStep, ComparedVariation
from milepay.advice.updates.versions import Pair
from milepay.instances.arrays import Flags, Floats, ints
from milepay.instances.data.result import CashFlow
from milepay.instances.data.timeline import Moments, Timeline

NOISE = 1e-12  # of all the cash; a smaller step is the rounding of floating point


class Stream(NamedTuple):
    """Some kinds of cash, and their causes in words: when they add to the NPV, and when they take from it."""

    kinds: tuple[str, ...]
    total: tuple[str, str]
    to_date: tuple[str, str]
    timing: tuple[str, str]


INCOME = Stream(
    ("payment", "advance", "advance repaid", "retention", "release", "receivable"),
    ("Higher price", "Lower price"),
    ("Not yet received, so still to come", "Received ahead of the forecast"),
    ("Earlier receipts", "Later receipts"),
)
COSTS = Stream(
    ("cost", "payable"),
    ("Lower costs", "Higher costs"),
    ("Already paid, beyond the forecast", "Not yet paid, so still to come"),
    ("Later costs", "Earlier costs"),
)
OVERHEAD = COSTS._replace(kinds=("overhead",), total=("Less overhead", "More overhead"))
DAMAGES = INCOME._replace(kinds=("penalty",), total=("Lower damages", "Higher damages"))
BONUSES = INCOME._replace(kinds=("bonus",), total=("Higher bonuses", "Lower bonuses"))
STREAMS = (INCOME, COSTS, OVERHEAD, DAMAGES, BONUSES)
START_VALUES = ("Higher start values", "Lower start values")
ON_CHANGES = ("Discount on the changed amounts",) * 2
GROUPS = ("time", "amounts", "to date", "timing")

Cause = tuple[str, tuple[str, str], float]  # a group, the words for either sign, and an amount


class Forecast(NamedTuple):
    """Cash as it is seen from one status date."""

    kinds: np.ndarray
    amounts: Floats
    values: Floats
    is_past: Flags

    def of(self, stream: Stream) -> "Forecast":
        is_chosen = np.isin(self.kinds, stream.kinds)
        return Forecast._make(column[is_chosen] for column in self)

    @property
    def past(self) -> float:
        return math.fsum(self.amounts[self.is_past])

    @property
    def ahead(self) -> float:
        return math.fsum(self.amounts[~self.is_past])

    @property
    def discount(self) -> float:
        """What discounting adds to the cash that is ahead."""
        return math.fsum(self.values) - self.ahead

    @property
    def discount_share(self) -> float | None:
        gross = np.abs(self.amounts[~self.is_past]).sum()
        return float(np.abs(self.values).sum() / gross - 1) if gross else None


def bridge(pair: Pair, variations: Sequence[ComparedVariation]) -> list[BridgeStep]:
    sums: dict[tuple[str, tuple[str, str]], float] = {}
    for group, words, amount in _causes(pair, variations):
        sums[group, words] = sums.get((group, words), 0.0) + amount
    sums["timing", ON_CHANGES] = sums.pop(("timing", ON_CHANGES))  # the least telling comes last
    flows = (*pair.new.result.cash_flows, *pair.old.result.cash_flows)
    least = NOISE * sum(abs(flow.amount) for flow in flows)
    return [
        BridgeStep.parse({"group": group, "cause": words[amount < 0], "amount": amount})
        for (group, words), amount in sorted(sums.items(), key=lambda entry: GROUPS.index(entry[0][0]))
        if abs(amount) > least
    ]


def _causes(pair: Pair, variations: Sequence[ComparedVariation]) -> Iterator[Cause]:
    timeline = pair.problem.contract.timeline
    (flows, worth), (old_flows, old_worth) = (
        _cash(pair.new.result.cash_flows),
        _cash(pair.old.result.cash_flows),
    )
    new, was = _as_valued(flows, pair.new.status), _as_valued(old_flows, pair.old.status)
    old = rolled = _seen_from(timeline, old_flows, pair.new.status)
    passing = "The rest is discounted to a new date"
    if pair.old.problem is None:  # a saved result does not hold its rate
        passing += ", at today's rate"
    elif (rate := pair.old.problem.project.discount) != timeline.discount:
        at_old_rate = Timeline.of(pair.problem.project.model_copy(update={"discount": rate}))
        rolled = _seen_from(at_old_rate, old_flows, pair.new.status)
    yield "time", ("Net outlay that was due by now", "Net income that was due by now"), was.past - old.past
    yield "time", (passing, passing), rolled.discount - was.discount
    yield "time", ("Another discount rate",) * 2, old.discount - rolled.discount
    added, removed = (math.fsum(a.cost for a in work) for work in (pair.added, pair.removed))
    yield "amounts", INCOME.total, 0.0  # so that the price comes first
    for variation in variations:
        yield from _of_variation(variation)
    yield "amounts", ("Cost of added work",) * 2, -added
    yield "amounts", ("Cost of removed work",) * 2, removed
    yield "amounts", COSTS.total, added - removed
    for stream in STREAMS:
        yield from _of_stream(stream, new.of(stream), old.of(stream))
    yield "timing", START_VALUES, worth - old_worth


def _of_variation(variation: ComparedVariation) -> Iterator[Cause]:
    """Its steps, which come out of those of the price, the damages and the bonuses."""
    name = f"{variation.id} {variation.name}".rstrip()
    parts = [
        (f"Variation {name}", INCOME, variation.amount),
        (f"Extension of time {name}", DAMAGES, variation.damages_saved),
        (f"Extension of time {name}", BONUSES, variation.bonuses_gained),
    ]
    for cause, stream, amount in parts:
        if amount:
            yield "amounts", (cause, cause), amount
            yield "amounts", stream.total, -amount


def _of_stream(stream: Stream, new: Forecast, old: Forecast) -> Iterator[Cause]:
    yield "amounts", stream.total, math.fsum(new.amounts) - math.fsum(old.amounts)
    yield "to date", stream.to_date, old.past - new.past
    share = old.discount_share if new.discount_share is None else new.discount_share
    on_change = (new.ahead - old.ahead) * (share or 0)
    yield "timing", stream.timing, new.discount - old.discount - on_change
    yield "timing", ON_CHANGES, on_change


def _cash(flows: Sequence[CashFlow]) -> tuple[list[CashFlow], float]:
    """The flows that are cash, and the sum of the start values, which are not."""
    worth = math.fsum(flow.present_value for flow in flows if flow.kind == "start value")
    return [flow for flow in flows if flow.kind != "start value"], worth


def _as_valued(flows: Sequence[CashFlow], status: object) -> Forecast:
    return Forecast(
        np.array([flow.kind for flow in flows], np.str_),
        np.array([flow.amount for flow in flows], np.float64),
        np.array([flow.present_value for flow in flows], np.float64),
        np.array([status is not None and (f.date or f.period) < status for f in flows], np.bool_),  # type: ignore[operator]
    )


def _seen_from(timeline: Timeline, flows: Sequence[CashFlow], status: object) -> Forecast:
    """Another version's cash on this timeline. Its days hold, and its periods as far as they fit them."""
    periods, days = ints(flow.period for flow in flows), None
    if timeline.calendar:
        dates = [flow.date for flow in flows if flow.date]
        ends = {day: (timeline.start_period(day), timeline.finish_period(day)) for day in set(dates)}
        periods = periods.clip(ints(ends[day][0] for day in dates), ints(ends[day][1] for day in dates))
        days = np.array(dates, "M8[D]")
    forecast = _as_valued(flows, status)
    return forecast._replace(values=forecast.amounts * timeline.factors(Moments(periods, days)))
