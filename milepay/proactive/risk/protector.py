"""The steps of ``protect``: choose a plan, buffer it, validate the new plan, and measure both.

Training, validation and measurement each draw their own scenarios, so a plan that only suits the
sample it was fitted to is turned down, and the reported gain is unbiased.
"""

import math
import threading
from dataclasses import dataclass
from typing import Annotated, Literal, NamedTuple

import numpy as np
from pydantic import Field

from milepay.instances.arrays import Floats, Ints
from milepay.instances.compiled.problem import Problem
from milepay.instances.data.project import Project
from milepay.proactive.flows.allocation import Allocation, allocate
from milepay.proactive.flows.description import describe_flows
from milepay.proactive.flows.network import FlowNetwork
from milepay.proactive.flows.options import NAMES, AllocationOptions, Name
from milepay.proactive.flows.results import Flows
from milepay.proactive.risk.buffering import Buffering, Effort
from milepay.proactive.risk.comparison import compared
from milepay.proactive.risk.measurement import StressSettings, StressTest, standard_error
from milepay.proactive.risk.results import Buffer, Protection
from milepay.proactive.risk.simulation import Simulator
from milepay.proactive.risk.slack import free_slack
from milepay.runtime.budget import Budget
from milepay.runtime.options import Seconds

DEFAULT_TIME_LIMIT = 5.0


@dataclass(frozen=True)
class ProtectTuning:
    training_cells: int = 60_000
    """Scenarios × activities in the sample that guides the search."""
    training_range: tuple[int, int] = (128, 2048)
    """The fewest and the most scenarios in that sample."""
    validation_scenarios: int = 2000
    """The new scenarios that decide whether the safer plan pays."""
    confidence: float = 2.0
    """The standard errors by which it must win there."""
    allocation_share: float = 0.05
    """The share of the remaining budget for each allocation that searches."""


TUNING = ProtectTuning()


class ProtectSettings(StressSettings):
    allocation: Literal["pool", "best", Name]
    max_price: Annotated[float, Field(ge=0)] | None
    time_limit: Seconds | None
    work_limit: Seconds | None

    def budget(self) -> Budget:
        """A budget that starts to run now."""
        return Budget.of(self.time_limit, self.work_limit, default=DEFAULT_TIME_LIMIT)


class Plan(NamedTuple):
    """Planned starts, and their fixed hand-overs unless resources are pooled."""

    starts: Ints
    allocation: Allocation | None

    def flows(self) -> Flows | None:
        if self.allocation is None:
            return None
        # The starts have moved since the allocation, so its bound on the arcs no longer holds.
        network = self.allocation.network.rescheduled(self.starts)
        return describe_flows(Allocation(self.allocation.name, network))


class Protector:
    def __init__(
        self, project: Project, problem: Problem, settings: ProtectSettings, stop: threading.Event
    ) -> None:
        self.project = project
        self.problem, self.settings, self.durations = problem, settings, settings.durations(problem)
        self.effort = Effort(settings.budget(), stop)
        self.is_rule = self.durations.distribution is None
        self.random = np.random.default_rng([settings.seed, 1])
        count = int(np.clip(TUNING.training_cells // problem.network.size, *TUNING.training_range))
        self.training = self.durations.draw(self.random, 1 if self.is_rule else count)
        self.notices: list[str] = []

    def protect(self, given: list[Ints]) -> Protection:
        plan = self._most_robust(given)
        safer = self._searched(plan)
        if self._pays(plan, safer):
            return self._measured(plan, safer)
        if self.is_rule and self.settings.max_price is None:
            self.notices.append(
                "Under a lengthening rule no NPV is given up on paper, unless a price is allowed."
            )
        return self._measured(plan, plan)

    def _most_robust(self, given: list[Ints]) -> Plan:
        """The two phases of Klimek and Łebkowski (2013): by value on paper, then by value disturbed."""
        values = [self.problem.npv(starts) for starts in given]
        tied = [
            number for number, value in enumerate(values) if value >= max(values) - self.problem.tolerance
        ]
        name = "fewest-arcs" if self.settings.allocation == "best" else self.settings.allocation
        plans = {n: Plan(given[n], None) if name == "pool" else self._allocated(given[n], name) for n in tied}
        chosen = max(tied, key=lambda number: self._training_mean(plans[number]))
        if len(given) > 1:
            reason = f"the most robust of the {len(tied)} worth most" if len(tied) > 1 else "worth most"
            self.notices.append(f"Schedule {chosen + 1} of {len(given)} was chosen: it is {reason} on paper.")
        return plans[chosen]

    def _searched(self, plan: Plan) -> Plan:
        price = self.settings.max_price
        if price is None:
            price = 0 if self.is_rule else math.inf
        floor = self.problem.npv(plan.starts) - price - 1e-3 * self.problem.tolerance
        # The best allocation depends on the buffers, and they on it, so it is chosen twice.
        choosing = self.settings.allocation == "best"
        for reserve in (self.effort.budget.left / 2, 0) if choosing else (0,):
            if choosing:
                others = (self._allocated(plan.starts, name) for name in NAMES if not self.effort.is_over())
                plan = max([plan, *others], key=self._training_mean)
            effort = self.effort._replace(reserve=reserve)
            search = Buffering(self._simulator(plan), plan.starts, self.training, floor, effort, self.random)
            plan = plan._replace(starts=search.improve(plan.allocation.network if plan.allocation else None))
        return plan

    def _allocated(self, starts: Ints, name: Name) -> Plan:
        empty, budget = FlowNetwork.of(self.problem, starts), self.effort.budget
        options, reserve = AllocationOptions(allocation=name), budget.left * (1 - TUNING.allocation_share)
        return Plan(starts, allocate(empty, options, budget, self.settings.seed, reserve))

    def _simulator(self, plan: Plan) -> Simulator:
        arcs = plan.allocation.network.additional_arcs() if plan.allocation else ()
        return Simulator(self.problem, self.durations.longest, plan.starts, arcs)

    def _training_mean(self, plan: Plan) -> float:
        return float(self._simulator(plan).run(plan.starts, self.training).npv.mean())

    def _pays(self, plan: Plan, safer: Plan) -> bool:
        def values(plan: Plan) -> Floats:
            simulator, random = self._simulator(plan), np.random.default_rng([self.settings.seed, 2])
            batches = self.durations.batches(random, TUNING.validation_scenarios, simulator.batch)
            return np.concatenate([simulator.run(plan.starts, batch).npv for batch in batches])

        gains = values(safer) - values(plan)
        return bool(gains.mean() > TUNING.confidence * (standard_error(gains) or 0) + self.problem.tolerance)

    def _test(self, plan: Plan) -> StressTest:
        name = plan.allocation.name if plan.allocation else "pool"
        return StressTest(self._simulator(plan), plan.starts, self.durations, name, self.settings)

    def _measured(self, plan: Plan, safer: Plan) -> Protection:
        problem, pays, old, new = self.problem, safer is not plan, self._test(plan), self._test(safer)
        before, old_values = old.run()
        after, values = new.run() if pays else (before, old_values)
        old_slack, slack = (free_slack(test.simulator, test.starts) for test in (old, new))
        return Protection(
            project=problem.project.name,
            pays=pays,
            starts=problem.named(safer.starts),
            npv=after.planned_npv,
            price=before.planned_npv - after.planned_npv,
            gain=after.npv - before.npv,
            standard_error=standard_error(values - old_values),
            before=before,
            after=after.replace(baseline=compared(new, values, self.project, None)),
            buffers=[
                Buffer(
                    id=activity.id,
                    name=activity.name,
                    old_start=int(plan.starts[i]),
                    start=int(safer.starts[i]),
                    old_slack=int(old_slack[i]),
                    slack=int(slack[i]),
                )
                for i, activity in enumerate(problem.project.activities)
                if (plan.starts[i], old_slack[i]) != (safer.starts[i], slack[i])
            ],
            flows=safer.flows(),
            modes=dict(problem.chosen_modes) or None,
            notices=[*after.notices, *self.notices],
        )
