"""One chain of the search, run in short slices and cooled by the budget's clock."""

import math

import numpy as np

from milepay.heuristics.annealing.moves import BEST, CURRENT, STALE, Chain, MoveData, anneal
from milepay.heuristics.annealing.orders import InsertionSpace, SortSpace
from milepay.heuristics.annealing.params import PARAMS, PEAKS
from milepay.heuristics.annealing.peaks import new_peaks
from milepay.heuristics.decoding.layout import Layout
from milepay.heuristics.random_numbers import Stream, stream
from milepay.instances.arrays import Ints
from milepay.instances.compiled.network import Network
from milepay.instances.compiled.problem import Problem
from milepay.instances.money.items import RECEIPT
from milepay.instances.money.values import Values
from milepay.runtime.run import Run


class Annealer:
    """Cools in cycles of growing length, each from the run's best schedule. The last ends with the budget.

    The short cycles give the other parts of a solve a good schedule early.
    """

    def __init__(self, run: Run, layout: Layout, number: int = 0) -> None:
        self.run, self.layout = run, layout
        problem = run.problem
        self._first_temperature = PARAMS.first_temperature * _cost_of_delay(problem)
        self._move_data = move_data(problem.values, problem.horizon, can_shift=not problem.network.outages)
        self._heat, effort = (PEAKS.heat, PEAKS.effort) if self._move_data.peaks else (1, 1.0)
        self._move_seconds = effort * move_seconds(layout, problem.network)
        self._longest_slice = PARAMS.longest_slice + PARAMS.slice_per_event * len(problem.values.event_value)
        self._cycle = (0.0, 0.0)
        self.chain = new_chain(layout, problem.network, problem.values, stream(run.seed, number))
        self.resume(problem.early_starts)

    def resume(self, starts: Ints, npv: float = -math.inf) -> None:
        """Go on from a schedule. Without its ``npv`` it need not be feasible: it only gives an order."""
        self.chain.schedules[CURRENT], self.chain.npvs[CURRENT] = starts, npv
        self.chain.status[:], self.chain.overrun[0] = STALE, 0

    def burst(self, moves: int) -> None:
        """Cool once, within a number of moves."""
        slices = int(max(moves * self._move_seconds / self._longest_slice, 10))
        for done in range(slices):
            if not self.run.budget.spent:
                self._anneal(moves // slices + 1, done / (slices - 1), moves)

    def step(self) -> bool:
        """Run one slice, after starting the next cycle if it is due."""
        budget = self.run.budget
        now, (began, ends) = budget.used, self._cycle
        if now >= ends:
            began, ends = (
                now,
                budget.end * (PARAMS.last_cycle_end if now < PARAMS.last_cycle_end * budget.end else 1),
            )
            while ends / PARAMS.cycle_growth > 2 * now + PARAMS.shortest_slice:
                ends /= PARAMS.cycle_growth
            self._cycle = (began, ends)
            with self.run.lock:
                if self.run.best is not None:
                    self.resume(self.run.best, self.run.npv)
        length = max(ends - began, PARAMS.shortest_slice)
        seconds = min(max(length / PARAMS.slices_per_cycle, PARAMS.shortest_slice), self._longest_slice)
        moves = math.ceil(seconds / self._move_seconds)
        self._anneal(moves, (now - began) / length, length / self._move_seconds)
        return True

    def _anneal(self, moves: int, progress: float, cycle_moves: float) -> None:
        """Make some moves, at the point ``progress`` (0 to 1) of a cycle of ``cycle_moves``."""
        run, chain = self.run, self.chain
        best, quenched = chain.npvs[BEST], max(0.0, (progress - 1) / PARAMS.quench_share + 1)
        can_recover = min(1, cycle_moves / PARAMS.moves_to_recover / run.problem.network.size)
        first = self._first_temperature * can_recover
        temperature = first * self._heat / (PARAMS.cooling * self._heat) ** progress / PARAMS.quench**quenched
        # The penalty starts low, so that the chain can pass through schedules that break a time window.
        penalty = (first + run.problem.tolerance) * PARAMS.penalty_growth ** (progress**2 + quenched)
        self._make_moves(moves, progress, temperature, penalty)
        run.budget.charge(moves * self._move_seconds)
        if chain.npvs[BEST] > max(best, run.npv):
            run.offer(chain.schedules[BEST])

    def _make_moves(self, moves: int, progress: float, temperature: float, penalty: float) -> None:
        anneal(self.layout, self.run.problem.values, self._move_data, self.chain, moves, temperature, penalty)


def new_chain(layout: Layout, network: Network, values: Values, random: Stream) -> Chain:
    size, forward = network.size, layout.forward
    ties, keys = np.zeros((2, size), np.int64)
    return Chain(
        schedules=np.zeros((3, size), np.int64),
        npvs=np.full(3, -math.inf),
        overrun=np.zeros(1, np.int64),
        orders=np.zeros((3, size), np.int64),
        releases=np.tile(network.earliest_start, (3, 1)),
        decoded=np.zeros((3, size), np.int64),
        status=np.zeros(2, np.int64),
        accepted_order=network.order[::-1].copy(),
        targets=np.zeros(len(values.event_value), np.int64),
        mirrored=np.zeros(size, np.int64),
        sorting=SortSpace(ties, keys, counts=np.zeros(forward.periods + 1, np.int64)),
        insertion=InsertionSpace(*np.zeros((3, size), np.int64)),
        profile=forward.unused.copy(),
        random=random,
    )


def move_seconds(layout: Layout, network: Network) -> float:
    """The work that is counted for one move."""
    placements = network.size + len(layout.forward.needs) * (1 + float(network.duration.mean()) / 64)
    return 1e-6 + PARAMS.seconds_per_placement * placements


def _cost_of_delay(problem: Problem) -> float:
    """What the mean event loses in the median duration, around its time in the early-start schedule.

    Where the tables are flat there, a share of their whole range stands in. This is the unit of temperature.
    """
    values, duration, horizon = problem.values, problem.network.duration, problem.horizon
    tables, span = values.event_value, int(np.median(duration[duration > 0])) if duration.any() else 1
    reached = values.members.largest(problem.early_starts + duration)
    before, after = (
        tables[np.arange(len(tables)), np.clip(reached + by, 0, horizon)] for by in (-span, span)
    )
    whole_range = np.ptp(tables, axis=1).sum() / 10 + values.earned.sum() * np.ptp(values.tables[RECEIPT])
    return float(max(np.abs(before - after).sum() / 2, whole_range * span / max(horizon, 1))) / len(tables)


def move_data(values: Values, horizon: int, *, can_shift: bool) -> MoveData:
    money = values.cost + values.earned
    extra_picks = np.rint(PARAMS.picks_by_money * money / (money.mean() or 1)).astype(np.int64)
    return MoveData(
        peaks=new_peaks(values),
        can_shift=can_shift,
        longest_step=max(2, horizon // PARAMS.steps_in_horizon),
        picks=np.repeat(np.arange(len(money)), 1 + extra_picks),
    )
