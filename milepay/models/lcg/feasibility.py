"""Lazy clause generation with no objective: any schedule, or a proof that there is none."""

import math

import numpy as np

from milepay.instances.arrays import Ints
from milepay.instances.compiled.problem import Problem
from milepay.models.graph import build_graph
from milepay.models.lcg.losses import Unsuited
from milepay.models.lcg.params import PARAMS
from milepay.models.lcg.prover import Prover
from milepay.runtime.budget import Budget


class FeasibilitySearch:
    """It has decided once it holds a ``schedule`` or is ``infeasible``. It may raise ``Unsuited``."""

    def __init__(self, problem: Problem, budget: Budget) -> None:
        nodes = problem.network.size + len(problem.contract.milestones)
        if nodes > PARAMS.most_nodes or nodes * problem.horizon > PARAMS.most_cells:
            raise Unsuited
        graph = build_graph(problem)
        self.schedule: Ints | None = None
        self._windows = graph.stated_windows()
        self._prover: Prover | None = None
        if graph.narrow(self._windows):
            self._prover = Prover(graph, self._windows, [np.arange(graph.events.stop)], -math.inf, budget)

    @property
    def infeasible(self) -> bool:
        return self._prover is None or self._prover.exhausted

    def allow_funding(self, amount: float) -> None:
        if self._prover:
            self._prover.allow_funding(amount)

    def step(self, near: Ints | None = None) -> bool:
        """Search for a moment, ``near`` some starts or else the earliest. Say whether it is undecided."""
        if self._prover and not self.infeasible:
            phase = self._windows.first if near is None else self._prover.graph.times(near)
            self.schedule = self._prover.search(self._windows, -math.inf, phase)
        return self.schedule is None and not self.infeasible
