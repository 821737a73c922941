"""The parts that look for a proof, and find better schedules on the way."""

import math

import numpy as np

from milepay.instances.arrays import Ints
from milepay.models.frontier import Frontier
from milepay.models.graph import Windows, follow_links, hull
from milepay.models.learning.prover import Prover, Unsuited

SLICE_SECONDS = 0.015
FIRST_CP_SAT_SECONDS = 1.0
SECONDS_PER_BOOLEAN = 1e-4  # to build and load CP-SAT's model
BUILDING_SHARE = 0.3  # of the budget that is left; a model that takes longer to build is skipped
P = dict(g=0)


def new_prover(frontier: Frontier, windows: Windows) -> Prover:
    assert frontier.stage_bound
    stages = frontier.stage_bound.nodes_by_stage(frontier.guide)
    return Prover(frontier.graph, windows, stages, frontier.run.cutoff)


def advance(frontier: Frontier, prover: Prover, windows: Windows, guide: Ints | None, seconds: float) -> bool:
    """Let a prover search for about ``seconds``, and say whether it found a better schedule."""
    run, passes = frontier.run, prover.passes
    found = prover.search(windows, run.cutoff, guide, math.ceil(seconds / prover.pass_seconds))
    run.budget.charge((prover.passes - passes) * prover.pass_seconds)
    return found is not None and run.offer(found)


class Proof:
    """The learning search on the whole frontier; CP-SAT where that search does not suit."""

    def __init__(self, frontier: Frontier, number: int = 0) -> None:
        self.frontier, self._number = frontier, number
        self._prover: Prover | None = None
        self._fallback: CpSat | None = None
        self._steps = 0

    def step(self) -> bool:
        frontier = self.frontier
        if self._fallback:
            return self._fallback.step()
        if self._prover is None:
            frontier.refresh()
            try:
                self._prover = new_prover(frontier, frontier.windows)
            except Unsuited:
                self._fallback = CpSat(frontier)
                return not self._number
        advance(frontier, self._prover, frontier.windows, frontier.guide if self._number else None, SLICE_SECONDS)
        frontier.certify(self._prover.bound, self._prover.windows)
        return True


class CpSat:
    """CP-SAT on the frontier, from the best schedule. Each step starts afresh, with three times as long."""

    def __init__(self, frontier: Frontier, workers: int = 1, allowed: float = FIRST_CP_SAT_SECONDS) -> None:
        self.frontier, self._workers, self._allowed = frontier, workers, allowed

    @property
    def can_help(self) -> bool:
        windows = self.frontier.windows
        return SECONDS_PER_BOOLEAN * (windows.size + len(windows.first)) <= max(
            0.05, BUILDING_SHARE * min(self.frontier.run.budget.left, 60)
        )

    def step(self) -> bool:
        frontier, run = self.frontier, self.frontier.run
        frontier.refresh()
        if run.budget.spent or not self.can_help:
            return False
        from ortools.sat.python import cp_model

        from milepay.models import cpsat

        hint = frontier.guide
        valuation = cpsat.Valuation(frontier.graph, hull([frontier.windows, Windows(hint, hint)]), hint)
        solver = cpsat.new_solver(run.seed, self._workers)
        solver.parameters.absolute_gap_limit = 0.8 * run.problem.tolerance * valuation.scale
        solver.best_bound_callback = lambda bound: frontier.certify(valuation.npv(bound))
        status = cpsat.run_solver(
            solver, valuation.model, run.budget, self._allowed, cpsat.Offers(run, valuation.timing)
        )
        if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            frontier.certify(valuation.npv(solver.best_objective_bound))
        elif run.budget.spent and not run.proven:
            run.notices.append("CP-SAT ran out of time with nothing to add. The schedule is from the search.")
        self._allowed *= 3
        return status != cp_model.OPTIMAL


class Neighbourhoods:
    """Large-neighbourhood search: the learning search on narrow windows around the best schedule."""

    def __init__(self, frontier: Frontier, number: int = 0) -> None:
        self.frontier = frontier
        self._random = np.random.default_rng([frontier.run.seed, number])
        self._freed = {0: 15.0, 1: 10.0}

    def step(self) -> bool:
        frontier, random = self.frontier, self._random
        times, duration = frontier.guide, frontier.run.problem.network.duration
        play = int(random.integers(2))
        nearest = np.argsort(np.abs(times - random.choice(times)) + random.random(len(times)))[
            : int(self._freed[play])
        ]
        reach = np.full(len(times), play)
        reach[frontier.graph.activities :] = 1
        reach[nearest] = np.ptp(times[nearest]) + duration.mean()
        windows = Windows(times - reach, times + reach).within(frontier.windows)
        exhausted = True
        if follow_links(frontier.graph.links, windows):
            try:
                prover = new_prover(frontier, windows)
            except Unsuited:
                return False
            while advance(frontier, prover, windows, frontier.guide, P.get("ls", 2) * SLICE_SECONDS):
                P["hits"] = P.get("hits", 0) + 1
            exhausted = prover.exhausted
        self._freed[play] = np.clip(self._freed[play] * (1.1 if exhausted else 0.9), 3, len(times))
        return True
