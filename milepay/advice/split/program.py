"""The best split for fixed starts, which is a linear program.

Its variables are what each line gains and what it gives up, which add up to the same. A cap on the
payments ahead of the work, and a credit limit, each bound a running total of the cash that moves.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import block_array, csr_array, eye_array

from milepay.advice.split.lines import Lines, lines_of
from milepay.advice.split.results import Band, Split, SplitLine
from milepay.advice.split.unit_cash import UnitCash, unit_cash
from milepay.instances.arrays import Floats, Ints
from milepay.instances.checking import compile_for
from milepay.instances.compiled.problem import Problem
from milepay.instances.data.project import Project
from milepay.instances.data.result import Schedule
from milepay.instances.errors import InputError
from milepay.instances.money.contract import Contract
from milepay.proactive.given import feasible_starts


class ProgramParams(NamedTuple):
    least_gain: float = 1e-8  # for each unit that moves, so that none moves for nothing
    scale: float = 1e4  # of the objective and of the price, which lifts both clear of the solver's tolerances
    margin: float = 1e-10  # of the price: kept below a credit limit, for the solver's rounding


PARAMS = ProgramParams()


class Weighted(NamedTuple):
    """A split, as the evaluator values it. ``problem`` has the schedule's modes and the new amounts."""

    split: Split
    problem: Problem
    npv: float

    @property
    def amounts(self) -> Floats:
        return np.array([line.amount for line in self.split.lines])


class RunningTotal(NamedTuple):
    """The total of the ``flows``, line × day, must lie from ``low`` to ``high`` after each day."""

    flows: csr_array
    low: Floats
    high: Floats


def best_split(
    project: Project, schedule: Schedule, band: float | str, *, max_ahead: float | str | None = None
) -> Split:
    """Split the project's price so that a schedule is worth most. The price and the starts stay.

    Returns the ``Split``. Raises ``InputError`` for a bad argument, if the contract has no split to choose,
    or if none keeps the credit limit.

    Parameters
    ----------
    project, schedule
        A project, and a feasible result or the start period of each activity by id.
    band
        The share by which each stage's payment or line's value may rise or fall, such as ``"10%"`` or 0.1.
    max_ahead
        The most that payments may ever run ahead of the work: an amount, or a share of the price as ``"2%"``.
    """
    limits, lines, problem = Band.read(band, max_ahead), lines_of(project), compile_for(project, schedule)
    best = weighted(lines, problem, feasible_starts(problem, schedule, any_funding=True), limits)
    if best is None:
        raise InputError("no split within the band keeps this schedule to the credit limit. Raise either.")
    return best.split


def weighted(lines: Lines, problem: Problem, starts: Ints, band: Band) -> Weighted | None:
    """The best split, or None if none keeps the credit limit. ``problem`` is the project of ``lines``."""
    cash, given = unit_cash(lines, problem, starts, band.width), problem.npv(starts)
    cap = None if band.max_ahead is None else band.max_ahead.at(problem.contract.price)
    totals = []
    if cap is not None:
        days = cash.gross.shape[1]
        totals.append(RunningTotal(cash.gross, np.full(days, -np.inf), np.full(days, cap)))
    if problem.credit_limit is not None:
        totals.append(_within_credit(problem, starts, cash))

    def valued(amounts: Floats) -> Weighted:
        other = with_money_of(problem, lines.applied(amounts))
        npv = other.npv(starts)
        return Weighted(_described(lines, amounts, cash, band.width, cap, npv - given), other, npv)

    changes = _solved(cash.worth, lines.room(band.width), totals, problem.contract.price)
    tried = [lines.amounts, *([] if changes is None else [lines.amounts + changes])]
    allowed = [found for found in map(valued, tried) if found.problem.keeps_limit(starts)]
    return max(allowed, key=lambda found: found.npv, default=None)


def with_money_of(problem: Problem, project: Project) -> Problem:
    """A problem, in its modes, for a project that differs only in what the client pays."""
    if project is problem.own.project:
        return problem
    contract = Contract(project, problem.contract.timeline)
    own = replace(problem.own, project=project, contract=contract, horizon=problem.horizon)
    return own.in_modes(problem.chosen_modes)


def _within_credit(problem: Problem, starts: Ints, cash: UnitCash) -> RunningTotal:
    """Until the next day on which a split moves cash, its total must cover the highest shortage."""
    assert problem.credit_limit is not None
    funding, days = problem.funding(starts), cash.days.numbers
    needed = funding.amounts[np.maximum(np.searchsorted(funding.days, days, "right") - 1, 0)]
    latest = np.searchsorted(days, funding.days[1:], "right") - 1
    np.maximum.at(needed, latest[latest >= 0], funding.amounts[1:][latest >= 0])
    short = needed - problem.credit_limit + PARAMS.margin * problem.contract.price
    low = np.where(needed <= problem.most_funding, np.minimum(short, 0), short)
    return RunningTotal(cash.net, low, np.full(len(days), np.inf))


def _solved(worth: Floats, room: Floats, totals: list[RunningTotal], price: float) -> Floats | None:
    """The best change of each line. Each running total has a variable for each day, to keep rows sparse."""
    unit, count = price / PARAMS.scale, len(worth)
    ones, gaps = csr_array(np.ones((1, count))), [None] * len(totals)
    rows = [[ones, -ones, *gaps]]
    for number, total in enumerate(totals):
        steps = eye_array(len(total.low), k=-1) - eye_array(len(total.low))
        rows.append([total.flows.T, -total.flows.T, *gaps[:number], steps, *gaps[number + 1 :]])
    low = np.concatenate([np.zeros(2 * count), *(total.low for total in totals)]) / unit
    high = np.concatenate([room, room, *(total.high for total in totals)]) / unit
    costs = np.zeros(len(low))
    costs[: 2 * count] = PARAMS.scale * (np.concatenate([-worth, worth]) + PARAMS.least_gain)
    matrix = block_array(rows)
    solved = linprog(costs, A_eq=matrix, b_eq=np.zeros(matrix.shape[0]), bounds=np.column_stack([low, high]))
    if not solved.success:
        return None
    return np.clip(unit * (solved.x[:count] - solved.x[count : 2 * count]), -room, room)


def _described(
    lines: Lines, amounts: Floats, cash: UnitCash, width: float, cap: float | None, gain: float
) -> Split:
    ahead, noise = np.cumsum((amounts - lines.amounts) @ cash.gross), PARAMS.margin * amounts.sum()
    most = float(ahead.max()) if ahead.max() > noise else 0.0
    first = int(np.argmax(ahead >= most - noise))
    rows = zip(lines.ids, lines.names, lines.amounts.tolist(), amounts.tolist(), strict=True)
    return Split(
        kind=lines.kind,
        band=width,
        max_ahead=cap,
        lines=[SplitLine(id=i, name=name, given=given, amount=amount) for i, name, given, amount in rows],
        gain=gain,
        most_ahead=most,
        ahead_period=cash.days.periods[first].item() if most else None,
        ahead_date=cash.days.days[first].item() if most and cash.days.days is not None else None,
    )
