"""When a further unit on each line is paid. The contract's own rules date it.

The advance and the release of retention go by the whole price, so no split changes them.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from milepay.advice.split.lines import Lines
from milepay.instances.arrays import Floats, Ints
from milepay.instances.compiled.problem import Problem
from milepay.instances.data.parts import Milestone
from milepay.instances.data.timeline import Moments
from milepay.instances.money.charges import Cash
from milepay.instances.money.contract import Contract


class UnitCash(NamedTuple):
    """What one more unit on each line brings under a schedule. The matrices are line × day."""

    worth: Floats
    days: Moments  # each day on which any of it moves, in order
    net: csr_array
    gross: csr_array  # before retention and the repayment of an advance


def unit_cash(lines: Lines, problem: Problem, starts: Ints, width: float) -> UnitCash:
    contract, finishes = problem.contract, problem.network.finish(starts)
    parts = [] if lines.kind == "stage" else list(_of_work(problem, starts, finishes))
    for number, milestone in enumerate(contract.milestones):
        reached, column = finishes[contract.members.group(number)].max(keepdims=True), len(starts) + number
        parts += [(cash, np.array([column])) for cash in _of_stage(contract, milestone, reached, width)]
    amounts = np.concatenate([cash.amounts for cash, _ in parts])
    columns = np.concatenate([columns for _, columns in parts])
    is_payment = np.concatenate([np.full(len(columns), cash.kind == "payment") for cash, columns in parts])
    moments = Moments.joined(*(cash.moments for cash, _ in parts))
    _, first, day = np.unique(moments.numbers, return_index=True, return_inverse=True)
    shape = lines.shares.shape[1], len(first)
    net, gross = (
        lines.shares @ csr_array((a, (columns, day)), shape) for a in (amounts, amounts * is_payment)
    )
    worth = np.bincount(columns, amounts * contract.timeline.factors(moments), shape[0])
    return UnitCash(lines.shares @ worth, moments.at(first), net, gross)


def worth_range(lines: Lines, problem: Problem) -> tuple[Floats, Floats]:
    """The least and the most that a unit on each line is worth in any schedule, in any modes."""
    contract, network, timeline = problem.contract, problem.network, problem.contract.timeline
    soonest = np.full(network.size, timeline.now)
    if not problem.has_choice:
        soonest = network.earliest_starts(network.earliest_start)
        soonest = soonest if contract.terms.payment_model == "valuation" else network.finish(soonest)
    kept = 1 - contract.terms.advance - contract.terms.retention

    def worth(times: Ints, side: int) -> Floats:
        paid = contract.income.rule.paid_for_finishes(timeline, times, timeline.now)
        of_stages = []
        for number, milestone in enumerate(contract.milestones):
            reached = times[contract.members.group(number)].max(keepdims=True)
            unit = contract.on_milestone(milestone.model_copy(update={"payment": 1}), reached)
            payments = [cash.moments for cash in unit if cash.kind == "payment"]
            cap = milestone.bonus_cap_share if side > 0 else milestone.penalty_cap_share
            of_cap = side * (cap or 0) * (milestone.caps_of == "payment")
            of_stages.append(sum(kept * timeline.factors(moments).item() for moments in payments) + of_cap)
        return lines.shares @ np.concatenate([kept * timeline.factors(paid), of_stages])

    return worth(np.full(network.size, problem.horizon + 1), -1), worth(soonest, 1)


def _of_work(problem: Problem, starts: Ints, finishes: Ints) -> Iterator[tuple[Cash, Ints]]:
    contract, rule, durations = problem.contract, problem.contract.income.rule, problem.network.duration
    is_spread = (durations > 0) & (rule.accrual == "spread")
    at_once = np.flatnonzero(~is_spread)
    units = contract.income._replace(
        rule=rule._replace(accrual="finish"), activities=at_once, amounts=np.ones(len(at_once))
    )
    yield from ((cash, at_once) for cash, _ in contract.on_work(units, starts, finishes))
    lengths = durations * is_spread
    work = np.repeat(np.arange(len(starts)), lengths)
    numbers = np.arange(len(work)) - np.repeat(lengths.cumsum() - lengths, lengths)
    days = contract.timeline.working_days(contract.actuals.calendar[work], starts[work], numbers)
    paid = rule.paid_for_days(contract.timeline, days)
    yield from ((cash, work) for cash in contract.signed(units, 1 / durations[work], paid))


def _of_stage(contract: Contract, milestone: Milestone, reached: Ints, width: float) -> Iterator[Cash]:
    """The mean over the band. That is exact, unless a cap on the stage's own payment sets in within it."""
    reach = width * milestone.payment or 1.0
    low, high = (
        contract.on_milestone(milestone.model_copy(update={"payment": milestone.payment + step}), reached)
        for step in (-reach, reach)
    )
    for less, more in zip(low, high, strict=True):
        yield more._replace(amounts=(more.amounts - less.amounts) / (2 * reach))
