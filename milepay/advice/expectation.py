"""What schedules come to under the recorded overruns. Those with the same modes see the same scenarios."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from milepay.instances.arrays import Floats, Ints
from milepay.instances.compiled.problem import Problem
from milepay.instances.data.project import Project
from milepay.proactive.risk.funding import PeakFunding
from milepay.proactive.risk.measurement import StressSettings, StressTest
from milepay.proactive.risk.recorded import fitted
from milepay.proactive.risk.simulation import Simulator


class ExpectationParams(NamedTuple):
    cells: int = 1_000_000  # scenarios × activities
    scenarios: tuple[int, int] = (250, 10_000)  # the fewest and the most


PARAMS = ExpectationParams()


class Expectation:
    def __init__(self, seed: int, history: Sequence[Project] = ()) -> None:
        self.seed, self.history, self._overruns = seed, history, fitted(history)

    def test(self, problem: Problem, starts: Ints) -> StressTest:
        settings = StressSettings(
            distribution="recorded",
            history=self._overruns,
            objective="F1",
            scenarios=int(np.clip(PARAMS.cells // len(starts), *PARAMS.scenarios)),
            seed=self.seed,
        )
        durations = settings.durations(problem := problem.with_work_in_progress())
        return StressTest(Simulator(problem, durations.longest, starts), starts, durations, "pool", settings)

    def npv(self, problem: Problem, starts: Ints) -> float:
        return float(self.test(problem, starts).values().mean())

    def npv_and_peak(self, problem: Problem, starts: Ints) -> Floats:
        """The mean NPV, and the mean peak funding."""
        test, funding = self.test(problem, starts), PeakFunding(problem)
        batches = [
            (runs.npv, funding.of(runs.starts, problem.network.finish(runs.starts, duration=durations)))
            for durations, runs in test.batches()
        ]
        return np.hstack(batches).mean(axis=1)
