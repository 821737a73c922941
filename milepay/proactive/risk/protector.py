"""The steps of ``protect``: choose a plan, buffer it, validate the new plan, and measure both.

Training, validation and measurement each draw their own scenarios, so a plan that only suits the
sample it was fitted to is turned down, and the reported gain is unbiased.
"""

import math
import threading
from typing import Annotated, Literal, NamedTuple

import numpy as np
from pydantic import Field

from milepay.instances.arrays import Ints
from milepay.instances.compiled.problem import Problem
from milepay.instances.data.project import Project
from milepay.proactive.flows.allocation import Allocation, allocate
from milepay.proactive.flows.chaining import greedy
from milepay.proactive.flows.description import describe_flows
from milepay.proactive.flows.lending import lending
from milepay.proactive.flows.network import FlowNetwork
from milepay.proactive.flows.options import NAMES, AllocationOptions, Name
from milepay.proactive.flows.results import Flows
from milepay.proactive.risk.comparison import compared
from milepay.proactive.risk.measurement import StressSettings, StressTest, is_clear_gain, standard_error
from milepay.proactive.risk.objectives import valued_by
from milepay.proactive.risk.results import Buffer, Protection
from milepay.proactive.risk.search.buffers import buffered_plans
from milepay.proactive.risk.search.descent import Descent
from milepay.proactive.risk.search.effort import Effort
from milepay.proactive.risk.search.multistart import improve
from milepay.proactive.risk.search.neighbourhood import Neighbourhood
from milepay.proactive.risk.search.params import SearchParams
from milepay.proactive.risk.search.sample import Sample
from milepay.proactive.risk.simulation import Simulator
from milepay.proactive.risk.slack import free_slack
from milepay.runtime.budget import Budget
from milepay.runtime.options import Seconds


class ProtectParams(NamedTuple):
    time_limit: float = 5.0  # seconds, by default
    training_cells: int = 60_000  # scenarios × activities in the sample that guides the search
    training_range: tuple[int, int] = (128, 2048)  # the fewest and the most scenarios in that sample
    validation_scenarios: int = 2000  # the new scenarios that decide whether the safer plan pays
    allocation_share: float = 0.05  # the share of the remaining budget for each allocation that searches
    # No move has to be defended here, so small gains count, and the search is more thorough.
    search: SearchParams = SearchParams(races_all=True, perturbation=6, patience=24)


PARAMS = ProtectParams()


class ProtectSettings(StressSettings):
    allocation: Literal["pool", "best", Name]
    max_price: Annotated[float, Field(ge=0)] | None
    time_limit: Seconds | None
    work_limit: Seconds | None

    def budget(self) -> Budget:
        """A budget that starts to run now."""
        return Budget.of(self.time_limit, self.work_limit, default=PARAMS.time_limit)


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
        count = int(np.clip(PARAMS.training_cells // problem.network.size, *PARAMS.training_range))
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
        for share in (0.5, 1) if choosing else (1,):
            effort = self.effort.share(share)
            if choosing:
                others = (self._allocated(plan.starts, name) for name in NAMES if not self.effort.is_over())
                plan = max([plan, *others], key=self._training_mean)
            plan = plan._replace(starts=self._buffered(plan, floor, effort))
        return plan

    def _buffered(self, plan: Plan, floor: float, effort: Effort) -> Ints:
        """Search within one flow network. If resources are pooled, go on from there without it."""
        funded = valued_by(self.problem, "F1")  # the credit limit counts all cash, whatever the objective
        due = np.minimum(funded.network.latest_finish, funded.horizon)
        sample = Sample(self._simulator(plan), self.training, effort.budget, plan.starts)

        def descent(fixed: FlowNetwork | None, effort: Effort) -> Descent:
            neighbourhood = Neighbourhood(funded, plan.starts, due, fixed)
            return Descent(neighbourhood, sample, effort, least_npv=floor, params=PARAMS.search)

        network = plan.allocation.network if plan.allocation else None
        if network is None and not lending(funded, plan.starts):
            network = greedy(FlowNetwork.of(funded, plan.starts))
        within = descent(network, effort if plan.allocation else effort.share(0.5))
        plans = () if effort.is_over() else filter(within.allows, buffered_plans(sample, network))
        first = max([plan.starts, *plans], key=lambda starts: sample.simulated(starts).mean())
        starts = improve(within, [first], first, self.random)
        return starts if plan.allocation else improve(descent(None, effort), [starts], first, self.random)

    def _allocated(self, starts: Ints, name: Name) -> Plan:
        empty, budget = FlowNetwork.of(self.problem, starts), self.effort.budget
        options, reserve = AllocationOptions(allocation=name), budget.left * (1 - PARAMS.allocation_share)
        return Plan(starts, allocate(empty, options, budget, self.settings.seed, reserve))

    def _simulator(self, plan: Plan) -> Simulator:
        arcs = plan.allocation.network.additional_arcs() if plan.allocation else ()
        return Simulator(self.problem, self.durations.longest, plan.starts, arcs)

    def _training_mean(self, plan: Plan) -> float:
        return float(self._simulator(plan).run(plan.starts, self.training).npv.mean())

    def _pays(self, plan: Plan, safer: Plan) -> bool:
        settings, seed = self.settings.replace(scenarios=PARAMS.validation_scenarios), [self.settings.seed, 2]
        old, new = (self._test(p, settings).values(np.random.default_rng(seed)) for p in (plan, safer))
        return is_clear_gain(new - old, self.problem.tolerance)

    def _test(self, plan: Plan, settings: StressSettings) -> StressTest:
        name = plan.allocation.name if plan.allocation else "pool"
        return StressTest(self._simulator(plan), plan.starts, self.durations, name, settings)

    def _measured(self, plan: Plan, safer: Plan) -> Protection:
        problem, pays = self.problem, safer is not plan
        old, new = (self._test(p, self.settings) for p in (plan, safer))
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
