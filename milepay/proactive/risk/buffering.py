"""Time buffering: the search for planned starts with a higher mean NPV over a fixed sample of scenarios.

This is sample average approximation, solved by iterated local search. The descent shifts activities
within a flow network and, if resources are pooled, also reorders them. A perturbation then leaves
the local optimum. Each candidate races the current plan: it runs on a few scenarios first, and on
more only while it may still win.
"""

import math
import threading
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count, islice
from typing import NamedTuple

import numpy as np

from milepay.instances.arrays import Ints
from milepay.proactive.flows.chaining import greedy
from milepay.proactive.flows.network import FlowNetwork
from milepay.proactive.flows.precedence import Arc, Precedence, TypedLink, typed_links
from milepay.proactive.flows.timing import timing_of
from milepay.proactive.risk.objectives import valued_by
from milepay.proactive.risk.simulation import Outcomes, Simulator
from milepay.proactive.shifts.timing import Timing
from milepay.runtime.budget import Budget


@dataclass(frozen=True)
class BufferingTuning:
    first_sample: int = 32
    """The scenarios in the first round of a race."""
    sample_growth: int = 4
    """Each later round has so many times as many."""
    allowed_deficit: float = 1.5
    """The standard errors by which a candidate may trail and still run the next round."""
    quantiles: tuple[float, ...] = (0.0, 0.03, 0.1, 0.25, 0.5)
    """The quantiles of the latest harmless starts that are tried as whole plans. Lower is safer."""
    idle_rounds: int = 3
    """A descent ends after so many rounds without a gain."""
    perturbation_moves: int = 6
    """The reorderings that make one perturbation."""
    patience: int = 12
    """The search ends after so many perturbations in a row that lead to nothing better."""
    seconds_per_run: float = 6e-5
    """The work charged for a call of the simulator."""
    seconds_per_cell: float = 7e-8
    """And for each activity in each of its scenarios."""
    seconds_per_funding: float = 4e-4
    """And for checking a plan against the credit limit."""


TUNING = BufferingTuning()


class Effort(NamedTuple):
    """A budget, of which ``reserve`` is to be left over."""

    budget: Budget
    stop: threading.Event
    reserve: float = 0

    def is_over(self) -> bool:
        return self.stop.is_set() or self.budget.left <= self.reserve


class Buffering:
    """A plan being improved. It is always feasible, and worth at least ``floor`` on paper."""

    def __init__(
        self,
        simulator: Simulator,
        starts: Ints,
        scenarios: Ints,
        floor: float,
        effort: Effort,
        random: np.random.Generator,
    ) -> None:
        self.simulator, self.problem = simulator, simulator.problem
        self.scenarios, self.floor, self.effort, self.random = scenarios, floor, effort, random
        self.starts, self.values = starts, self._run(starts, scenarios).npv
        self.links_alone = Timing.stated(self.problem).settled(starts)
        self.precedence = Precedence(self.problem)
        # The credit limit counts all cash, whatever the objective leaves out.
        self._funded = self.problem if self.problem.credit_limit is None else valued_by(self.problem, "F1")

    def improve(self, fixed: FlowNetwork | None) -> Ints:
        """The best plan found. With no ``fixed`` hand-overs, activities also change places."""
        self._descend(fixed)
        best, failures = (self.starts, self.values), 0
        while fixed is None and failures < TUNING.patience and not self.effort.is_over():
            self._perturb()
            self._descend(fixed)
            failures += 1
            if self.values.mean() > best[1].mean() + self.problem.tolerance:
                best, failures = (self.starts, self.values), 0
            self.starts, self.values = best
        return self.starts

    def _descend(self, fixed: FlowNetwork | None) -> None:
        idle = 0
        for number in count():
            starts, before = self.starts, self.values.mean()
            network = fixed or greedy(FlowNetwork.of(self.problem, starts, self.precedence))
            timing = timing_of(network)
            if not number:
                for plan in self._quantile_plans(timing, network.additional_arcs()):
                    self._attempt(np.minimum(plan, starts))  # this one delays nothing on paper
                    self._attempt(plan)
            self._shift_each(timing, far=idle > 0)
            if fixed is None:
                for plan in self._reorderings():
                    self._attempt(plan)
            idle = 0 if self.values.mean() > before + self.problem.tolerance else idle + 1
            if idle == TUNING.idle_rounds or self.effort.is_over():
                return

    def _perturb(self) -> None:
        """Leave a local optimum by a few reorderings, good or bad."""
        plans = filter(self._keeps_limit, filter(self._is_allowed, self._reorderings()))
        for plan in islice(plans, TUNING.perturbation_moves):
            self.starts = plan
        self.values = self._run(self.starts, self.scenarios).npv

    def _quantile_plans(self, timing: Timing, hand_overs: list[Arc]) -> Iterator[Ints]:
        """Plans that buffer all activities at once, which a large project has no time to do one by one.

        In each scenario an activity has a last start that delays no event. A plan is one quantile
        of those starts.
        """
        yield timing.earliest
        durations, members = self.scenarios, self.problem.values.members
        finishes = self._run(timing.earliest, durations).starts + durations
        last = np.full_like(finishes, finishes.max())
        for event in range(len(members.first) - 1):
            group = members.group(event)
            reached = finishes[:, group].max(axis=1, keepdims=True)
            last[:, group] = np.minimum(last[:, group], reached - durations[:, group])
        links = [*typed_links(self.problem), *(TypedLink(*arc) for arc in hand_overs)]
        for before, after, lag, from_finish, to_finish in sorted(links, key=lambda k: -self.starts[k.before]):
            gap = lag + from_finish * durations[:, before] - to_finish * durations[:, after]
            last[:, before] = np.minimum(last[:, before], last[:, after] - gap)
        for plan in np.quantile(last, TUNING.quantiles, axis=0, method="lower"):
            yield timing.pulled(np.clip(plan, timing.earliest, timing.latest))

    def _shift_each(self, timing: Timing, far: bool) -> None:
        """Shift each activity either way, with what is in its way, in steps that double while they gain."""
        for activity, direction in self._moves():
            step = direction * (self._random_step() if far else 1)
            while self._attempt(timing.moved(self.starts, activity, step)) and not self.effort.is_over():
                step *= 2

    def _reorderings(self) -> Iterator[Ints]:
        """Move each activity past those that share its resources, and start them later to make room."""
        for activity, direction in self._moves():
            wish = self.links_alone.moved(self.starts, activity, direction * self._random_step())
            plan = self._undisturbed(wish).starts[0]
            if (plan <= self.links_alone.latest).all():
                yield plan

    def _moves(self) -> Iterator[tuple[int, int]]:
        for activity in self.random.permutation(np.flatnonzero(~self.problem.actuals.started)).tolist():
            if self.effort.is_over():
                return
            yield from ((activity, -1), (activity, 1))

    def _random_step(self) -> int:
        """From one period to a quarter of the horizon, with short steps more likely."""
        return round(max(4, self.problem.horizon // 4) ** self.random.random())

    def _attempt(self, plan: Ints) -> bool:
        """Keep a plan if it is better. Most plans drop out of the race after a few scenarios."""
        if not self._is_allowed(plan):
            return False
        values, sample = np.empty(0), TUNING.first_sample
        while len(values) < len(self.scenarios):
            gains = values - self.values[: len(values)]
            if (
                len(gains)
                and gains.mean() + TUNING.allowed_deficit * gains.std() / math.sqrt(len(gains)) <= 0
            ):
                return False
            values = np.concatenate([values, self._run(plan, self.scenarios[len(values) : sample]).npv])
            sample *= TUNING.sample_growth
        if values.mean() <= self.values.mean() + 1e-3 * self.problem.tolerance or not self._keeps_limit(plan):
            return False
        self.starts, self.values = plan, values
        return True

    def _is_allowed(self, plan: Ints) -> bool:
        if np.array_equal(plan, self.starts):
            return False
        return self.floor == -math.inf or bool(self._undisturbed(plan).npv[0] >= self.floor)

    def _keeps_limit(self, plan: Ints) -> bool:
        if self.problem.credit_limit is not None:
            self.effort.budget.charge(TUNING.seconds_per_funding)
        return self._funded.keeps_limit(plan)

    def _undisturbed(self, plan: Ints) -> Outcomes:
        return self._run(plan, self.problem.network.duration[None])

    def _run(self, plan: Ints, durations: Ints) -> Outcomes:
        self.effort.budget.charge(TUNING.seconds_per_run + TUNING.seconds_per_cell * durations.size)
        return self.simulator.run(plan, durations)
