"""A project in one choice of modes, with the scenarios in which its plans are tried."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np

from milepay.advice.params import PARAMS
from milepay.advice.settings import AdviceSettings
from milepay.instances.arrays import Floats, Ints
from milepay.instances.compiled.problem import Problem
from milepay.proactive.risk.funding import PeakFunding
from milepay.proactive.risk.measurement import StressSettings, StressTest
from milepay.proactive.risk.search.params import PARAMS as SEARCH
from milepay.proactive.risk.simulation import Outcomes, Simulator
from milepay.runtime.budget import Budget


class InModes:
    """Every choice draws the same random numbers, so an activity has the same luck in each of its modes.

    ``stated`` is the problem that results describe. In ``problem``, work in progress can overrun.
    """

    def __init__(self, stated: Problem, settings: AdviceSettings, budget: Budget) -> None:
        self.stated, self.problem = stated, stated.with_work_in_progress()
        self.settings, self.budget, self.durations = settings, budget, settings.durations(stated)
        self.count = int(np.clip(PARAMS.sample_cells // stated.network.size, *PARAMS.sample_range))
        self._random = np.random.default_rng([settings.seed, 1])

    @cached_property
    def simulator(self) -> Simulator:
        return Simulator(self.problem, self.durations.longest, self.problem.early_starts)

    @cached_property
    def training(self) -> Ints:
        """The scenarios that guide the search."""
        return self.durations.draw(self._random, self.count)

    @cached_property
    def auditing(self) -> Ints:
        """Those that check what it found."""
        return self.durations.draw(self._random, len(self.training))

    @property
    def random(self) -> np.random.Generator:
        """The stream after both samples, for the choices of the search."""
        assert len(self.auditing)
        return self._random

    def run(self, plan: Ints, scenarios: Ints) -> Outcomes:
        self.budget.charge(SEARCH.seconds_per_call + SEARCH.seconds_per_cell * scenarios.size)
        return self.simulator.run(plan, scenarios)

    def best_of(self, plans: Iterable[Ints], scenarios: Ints) -> tuple[Ints, Floats]:
        """The plan with the highest mean, and its NPV in each scenario."""
        return max(((plan, self.run(plan, scenarios).npv) for plan in plans), key=lambda pair: pair[1].mean())

    def test(self, plan: Ints) -> StressTest:
        """The test that gives the reported figures, in scenarios of its own."""
        scenarios = int(np.clip(PARAMS.measured_cells // len(plan), *PARAMS.measured_range))
        settings = StressSettings(objective="F1", scenarios=scenarios, seed=self.settings.seed)
        return StressTest(self.simulator, plan, self.durations, "pool", settings)

    def chance_over_limit(self, plan: Ints, scenarios: Ints | None = None) -> float:
        """The chance of passing the credit limit; by default, in the scenarios that are reported."""
        if self.problem.credit_limit is None:
            return 0.0
        runs = self.test(plan).batches() if scenarios is None else [(scenarios, self.run(plan, scenarios))]
        finish, peaks = self.problem.network.finish, []
        for durations, (_, starts) in runs:
            self.budget.charge(SEARCH.seconds_per_cell * durations.size)
            peaks.append(self._funding.of(starts, finish(starts, duration=durations)))
        return float((np.concatenate(peaks) > self.problem.most_funding).mean())

    @cached_property
    def _funding(self) -> PeakFunding:
        return PeakFunding(self.problem)
