"""The search for planned starts with a higher mean NPV over a fixed sample of scenarios."""

import math
import threading
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from milepay.instances.arrays import Ints
from milepay.instances.budget import Budget
from milepay.proactive.chaining import thrifty
from milepay.proactive.claims import Claims, Transfers
from milepay.proactive.ordering import Arc, TypedLink, typed_links
from milepay.proactive.simulation import Outcomes, Simulator
from milepay.proactive.timing import Timing, timing_of

FIRST_HEAT = 32  # scenarios; each later heat has four times as many
DOUBT = 1.5  # standard errors by which a plan may trail and still run the next heat
QUANTILES = (0.0, 0.03, 0.1, 0.25, 0.5)
IDLE_ROUNDS = 6
SECONDS_PER_RUN = 6e-5
SECONDS_PER_CELL = 7e-8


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

    def improve(self, fixed: Transfers | None) -> Ints:
        """Move activities until nothing gains. With no ``fixed`` hand-overs, they also change places."""
        idle, is_first = 0, True
        while is_first or not (idle == IDLE_ROUNDS or self.effort.is_over()):
            claims, before = Claims(self.problem, self.starts), self.values.mean()
            transfers = thrifty(claims) if fixed is None else fixed
            timing = timing_of(claims, transfers)
            if is_first:
                for plan in self._sweeping_changes(timing, claims.additional(transfers)):
                    self._attempt(plan)
            self._shift_each(timing, far=idle > 0)
            if fixed is None:
                self._reorder(timing_of(claims, {}))
            idle, is_first = 0 if self.values.mean() > before + self.problem.tolerance else idle + 1, False
        return self.starts

    def _sweeping_changes(self, timing: Timing, hand_overs: set[Arc]) -> Iterator[Ints]:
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
        links = [*typed_links(self.problem), *(TypedLink(*arc) for arc in sorted(hand_overs))]
        for before, after, lag, from_finish, to_finish in sorted(links, key=lambda k: -self.starts[k.before]):
            gap = lag + from_finish * durations[:, before] - to_finish * durations[:, after]
            last[:, before] = np.minimum(last[:, before], last[:, after] - gap)
        for plan in np.quantile(last, QUANTILES, axis=0, method="lower"):
            yield timing.pulled(np.clip(plan, timing.earliest, timing.latest))

    def _shift_each(self, timing: Timing, far: bool) -> None:
        """Shift each activity either way, with what is in its way, in steps that double while they gain."""
        for activity, direction in self._moves():
            step = direction * (self._leap() if far else 1)
            while self._attempt(timing.moved(self.starts, activity, step)) and not self.effort.is_over():
                step *= 2

    def _reorder(self, links_alone: Timing) -> None:
        """Move each activity past those that share its resources, and start them later to make room."""
        for activity, direction in self._moves():
            wish = links_alone.moved(self.starts, activity, direction * self._leap())
            plan = self._undisturbed(wish).starts[0]
            if (plan <= links_alone.latest).all():
                self._attempt(plan)

    def _moves(self) -> Iterator[tuple[int, int]]:
        for activity in self.random.permutation(len(self.starts)).tolist():
            if self.effort.is_over():
                return
            yield from ((activity, -1), (activity, 1))

    def _leap(self) -> int:
        """From one period to a quarter of the horizon, with short leaps more likely."""
        return round(max(4, self.problem.horizon // 4) ** self.random.random())

    def _attempt(self, plan: Ints) -> bool:
        """Keep a plan if it is better. It runs in heats, so that most plans drop out on few scenarios."""
        if np.array_equal(plan, self.starts):
            return False
        if self.floor > -math.inf and self._undisturbed(plan).npv[0] < self.floor:
            return False
        values, heat = np.empty(0), FIRST_HEAT
        while len(values) < len(self.scenarios):
            gains = values - self.values[: len(values)]
            if len(gains) and gains.mean() + DOUBT * gains.std() / math.sqrt(len(gains)) <= 0:
                return False
            values = np.concatenate([values, self._run(plan, self.scenarios[len(values) : heat]).npv])
            heat *= 4
        if values.mean() <= self.values.mean() + 1e-3 * self.problem.tolerance:
            return False
        self.starts, self.values = plan, values
        return True

    def _undisturbed(self, plan: Ints) -> Outcomes:
        return self._run(plan, self.problem.network.duration[None])

    def _run(self, plan: Ints, durations: Ints) -> Outcomes:
        self.effort.budget.charge(SECONDS_PER_RUN + SECONDS_PER_CELL * durations.size)
        return self.simulator.run(plan, durations)
