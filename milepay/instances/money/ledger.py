"""Bringing a forecast into line with the books.

The ledger moves money in time, and never makes or loses any: each correction of the past has its
opposite in the future. No schedule changes the corrections.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from milepay.instances.arrays import Floats
from milepay.instances.data.result import Kind
from milepay.instances.data.timeline import Moments, Timeline
from milepay.instances.money.charges import Cash, Rule, by_bill

OUTLAYS = ("cost", "overhead")  # what the ledger counts as paid; all else is between client and contractor


class Discrepancy(NamedTuple):
    """A figure of the ledger beside the plan's own, and the ``correction`` that is left for a later day."""

    field: str
    booked: float
    planned: float
    correction: float
    due: Moments | None  # or else it comes with the final payment


def certificates_corrected(
    timeline: Timeline, rule: Rule, forecast: list[Cash], earned: float, certified: float
) -> tuple[Floats, Moments]:
    """The changes to the payments by which the ``earned`` sum becomes the ``certified`` one.

    A shortfall comes off the latest certificates. A surplus joins the last.
    """
    payments, moments = _by_day(timeline, (cash for cash in forecast if cash.kind == "payment"))
    reached = np.maximum.accumulate(np.cumsum(np.append(0, payments)))
    if certified < earned:
        return -np.diff(reached.clip(certified, earned)), moments
    if earned <= 0:
        return np.array([certified - earned]), timeline.delayed(timeline.eve(), rule.delay)
    last = np.searchsorted(reached, earned * (1 - 1e-12)) - 1
    return np.array([certified - earned]), moments.at(np.array([last]))


def next_valuation(timeline: Timeline, rule: Rule) -> Moments:
    """When the first valuation from the status date on is paid."""
    valued = rule._replace(delay=0).paid_for_days(timeline, np.arange(timeline.now + 1))
    return timeline.delayed(valued.at(np.flatnonzero(~timeline.is_past(valued))[:1]), rule.delay)


def cash_corrected(
    timeline: Timeline, kind: Kind, forecast: list[Cash], total: float, due: Moments
) -> Iterator[Cash]:
    """Make the past of the ``forecast`` add up to ``total``.

    What is behind moves when a bill of the status date is ``due``. What is ahead comes off the next amounts.
    """
    amounts, moments = _by_day(timeline, forecast)
    is_past = timeline.is_past(moments)
    behind = float(amounts[is_past].sum()) - total
    yield Cash(kind, np.array([-behind]), timeline.eve())
    sign = 1 if kind == "receivable" else -1
    if sign * behind < 0:
        is_next = ~is_past & (moments.numbers <= due.numbers[0])
        covered = np.cumsum(np.append(0, (sign * amounts[is_next]).clip(0))).clip(max=-sign * behind)
        yield Cash(kind, -sign * np.diff(covered), moments.at(np.flatnonzero(is_next)))
        behind += sign * covered[-1]
    yield Cash(kind, np.array([behind]), due)


def discrepancy(field: str, booked: float, corrections: list[Cash]) -> Discrepancy:
    """What ``cash_corrected`` found. Its first amount mends the past, and its last settles the rest."""
    sign, (past, *_, rest) = -1 if field == "paid" else 1, corrections
    return Discrepancy(
        field, booked, booked - sign * past.amounts.item(), sign * rest.amounts.item(), rest.moments
    )


def _by_day(timeline: Timeline, cash: Iterable[Cash]) -> tuple[Floats, Moments]:
    parts = [Cash("cost", np.zeros(1), timeline.eve()), *cash]
    return by_bill(np.concatenate([c.amounts for c in parts]), Moments.joined(*(c.moments for c in parts)))
