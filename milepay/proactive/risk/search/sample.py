"""A fixed set of scenarios in which plans are compared, and the work that this costs."""

import numpy as np

from milepay.instances.arrays import Floats, Ints
from milepay.proactive.risk.search.forecast import Forecast
from milepay.proactive.risk.search.params import PARAMS
from milepay.proactive.risk.simulation import Outcomes, Simulator
from milepay.runtime.budget import Budget


class Sample:
    """``plan`` is the adopted plan, and ``values`` its NPV in each scenario.

    A new sample has adopted the baseline. A loss against that counts ``loss_weight`` times.
    """

    def __init__(
        self, simulator: Simulator, scenarios: Ints, budget: Budget, baseline: Ints, loss_weight: float = 1
    ) -> None:
        self.simulator, self.scenarios, self.budget = simulator, scenarios, budget
        self.loss_weight = loss_weight
        self._forecast = Forecast(simulator, scenarios)
        self.adopt(baseline)
        self._baseline_values = self.values

    @property
    def gains(self) -> Floats:
        """What the adopted plan gains over the baseline."""
        return self.values - self._baseline_values

    @property
    def merit(self) -> float:
        """The mean of those gains, with losses marked up."""
        return float(self._marked_up(self.gains).mean())

    def weighed(self, gains: Floats) -> Floats:
        """Gains over the adopted plan in the first scenarios, with losses against the baseline marked up."""
        before = self.gains[: len(gains)]
        return self._marked_up(before + gains) - self._marked_up(before)

    @property
    def cost(self) -> float:
        """The work of simulating one plan."""
        return PARAMS.seconds_per_call + PARAMS.seconds_per_cell * self.scenarios.size

    def adopt(self, plan: Ints) -> None:
        self.budget.charge(self.cost + PARAMS.seconds_per_forecast_cell * self.scenarios.size)
        self.plan, (self.values, starts) = plan, self.simulator.run(plan, self.scenarios)
        self._forecast.reset(plan, starts)

    def simulated(self, plan: Ints, rows: slice = np.s_[:]) -> Floats:
        """What a plan gains over the adopted one in each scenario."""
        scenarios = self.scenarios[rows]
        self.budget.charge(PARAMS.seconds_per_call + PARAMS.seconds_per_cell * scenarios.size)
        return self.simulator.run(plan, scenarios).npv - self.values[rows]

    def forecast(self, plan: Ints, adopt: bool = False) -> Floats:
        """The same, much sooner for a small change, but blind to new queues for resources."""
        gains, updated = self._forecast.gains(plan, adopt)
        self.budget.charge(PARAMS.seconds_per_call + PARAMS.seconds_per_forecast_cell * updated * len(gains))
        if adopt:
            self.plan, self.values = plan, self.values + gains
        return gains

    def undisturbed(self, plan: Ints) -> Outcomes:
        """Run a plan under the planned durations. That repairs its starts into a feasible schedule."""
        self.budget.charge(2 * PARAMS.seconds_per_call + PARAMS.seconds_per_cell * len(plan))
        return self.simulator.run(plan, self.simulator.problem.network.duration[None])

    def _marked_up(self, gains: Floats) -> Floats:
        return np.minimum(gains, self.loss_weight * gains)
