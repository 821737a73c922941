"""One chain of the annealing for the NPV, with every activity in a fixed mode."""

import math

import numpy as np

from milepay.heuristics.annealing.cooling import CoolingChain
from milepay.heuristics.annealing.ideals import NO_IDEALS, Ideals, new_ideals
from milepay.heuristics.annealing.moves import BEST, CURRENT, STALE, Chain, MoveData, anneal
from milepay.heuristics.annealing.orders import new_list_space
from milepay.heuristics.annealing.params import CYCLES, IDEALS, PARAMS, PEAKS
from milepay.heuristics.annealing.peaks import new_peaks
from milepay.heuristics.decoding.layout import RELEASE, Layout
from milepay.heuristics.random_numbers import Stream, stream
from milepay.instances.arrays import Floats, Ints
from milepay.instances.compiled.network import Network
from milepay.instances.compiled.problem import Problem
from milepay.instances.money.items import RECEIPT
from milepay.instances.money.values import Values
from milepay.runtime.run import Run


class Annealer(CoolingChain):
    """Each cycle begins from the run's best schedule."""

    def __init__(self, run: Run, layout: Layout, number: int = 0) -> None:
        self.layout, problem = layout, run.problem
        longest_slice = CYCLES.longest_slice + PARAMS.slice_per_event * len(problem.values.event_value)
        super().__init__(run, CYCLES._replace(longest_slice=longest_slice))
        ideals = new_ideals(problem)
        self._first_temperature = PARAMS.first_temperature * _cost_of_delay(problem, ideals)
        can_shift = problem.network.is_steady and (ideals is None or ideals.share <= IDEALS.shares[0])
        self._move_data = move_data(layout, problem.values, can_shift=can_shift, ideals=ideals)
        self._heat, effort = (PEAKS.heat, PEAKS.effort) if self._move_data.peaks else (1, 1.0)
        self._move_seconds = effort * move_seconds(layout, problem.network)
        self.chain = new_chain(layout, problem.network, problem.values, stream(run.seed, number))
        self.resume(problem.early_starts)

    def resume(self, starts: Ints, npv: float = -math.inf) -> None:
        """Go on from a schedule. Without its ``npv`` it need not be feasible: it only gives an order."""
        self.chain.schedules[CURRENT], self.chain.npvs[CURRENT] = starts, npv
        self.chain.status[:], self.chain.overrun[0] = STALE, 0

    def burst(self, moves: int) -> None:
        """Cool once, within a number of moves."""
        slices = int(max(moves * self._move_seconds / self._cycles.longest_slice, 10))
        for done in range(slices):
            if not self.run.budget.spent:
                self._slice(moves // slices + 1, done / (slices - 1), moves)

    def _resume_from_best(self) -> None:
        assert self.run.best is not None
        self.resume(self.run.best, self.run.npv)

    def _anneal(self, moves: int, progress: float, cycle_moves: float) -> None:
        run, chain = self.run, self.chain
        best, quenched = chain.npvs[BEST], max(0.0, (progress - 1) / PARAMS.quench_share + 1)
        first = self._first_temperature * self._first_heat(cycle_moves)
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
    size = network.size
    return Chain(
        schedules=np.zeros((3, size), np.int64),
        npvs=np.full(3, -math.inf),
        overrun=np.zeros(1, np.int64),
        orders=np.zeros((3, size), np.int64),
        releases=np.tile(layout.forward.activities[:-1, RELEASE], (3, 1)),
        decoded=np.zeros((3, size), np.int64),
        status=np.zeros(2, np.int64),
        accepted_order=network.order[::-1].copy(),
        targets=np.zeros(len(values.event_value), np.int64),
        space=new_list_space(layout.forward, size, layout.forward.periods + 1),
        random=random,
    )


def move_seconds(layout: Layout, network: Network) -> float:
    """The work that is counted for one move."""
    placements = network.size + len(layout.forward.needs) * (1 + float(network.duration.mean()) / 64)
    if len(back := network.back_links.lag):  # each repair reads the links, and decodes the list again
        placements = (placements + len(back)) * (1 + PARAMS.repairs * min(1, len(back) / network.size))
    if network.working_time is not None:
        placements *= PARAMS.calendar_effort
    return 1e-6 + PARAMS.seconds_per_placement * placements


def losses_by_delay(problem: Problem, span: int) -> Floats:
    """What each event loses in some periods, around its time in the early-start schedule."""
    tables = problem.values.event_value
    reached = problem.values.members.largest(problem.network.finish(problem.early_starts))
    before, after = (np.clip(reached + by, 0, problem.horizon) for by in (-span, span))
    return np.abs(tables[np.arange(len(tables)), before] - tables[np.arange(len(tables)), after]) / 2


def _cost_of_delay(problem: Problem, ideals: Ideals | None) -> float:
    """The unit of temperature: what the mean event loses in the median duration.

    Where the tables of value are flat, a share of their whole range stands in.
    """
    values, duration, horizon = problem.values, problem.network.duration, problem.horizon
    tables, span = values.event_value, int(np.median(duration[duration > 0])) if duration.any() else 1
    whole_range = np.ptp(tables, axis=1).sum() / 10 + values.earned.sum() * np.ptp(values.tables[RECEIPT])
    of_events = max(losses_by_delay(problem, span).sum(), whole_range * span / max(horizon, 1)) / len(tables)
    return float(max(of_events, IDEALS.heat * ideals.slope * span if ideals else 0))


def move_data(layout: Layout, values: Values, *, can_shift: bool, ideals: Ideals | None = None) -> MoveData:
    money = np.abs(values.cost) + values.earned
    extra_picks = np.rint(PARAMS.picks_by_money * money / (money.mean() or 1)).astype(np.int64)
    picks = np.repeat(np.arange(len(money)), 1 + extra_picks)
    return MoveData(
        new_peaks(values),
        can_shift,
        picks,
        ideals or (None if layout.forward.back_links is None else NO_IDEALS),
    )
