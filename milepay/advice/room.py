"""The plans that may be advised, and the shifts that lead from one to the next.

Besides the project's own constraints, no plan reaches a milestone after both its deadline and the
baseline's time for it, or finishes after both the last deadline and the baseline.
"""

from typing import NamedTuple

import numpy as np

from milepay.instances.arrays import Flags, Groups, Ints
from milepay.instances.compiled.feasibility import is_feasible
from milepay.instances.compiled.problem import Problem
from milepay.runtime.jit import inlined, kernel

BEFORE, AFTER, GAP = range(3)  # the columns of ``Paper.links``
RESOURCE, UNITS = range(2)  # and of ``Paper.needs``


class Paper(NamedTuple):
    """The constraints under the planned durations. ``free`` is what the ``plan`` leaves of each resource."""

    plan: Ints
    baseline: Ints
    earliest: Ints
    duration: Ints
    links: Ints  # in a topological order of their successors
    first_need: Ints
    needs: Ints
    free: Ints  # scarce resource × period


class Room:
    """The room around one plan, which ``adopt`` sets. ``due`` is the latest finish of each activity."""

    def __init__(self, problem: Problem, baseline: Ints, due: Ints) -> None:
        self.problem, self.baseline, self.due = problem, baseline, due
        network = problem.network
        self.earliest = network.earliest_starts(network.earliest_start)
        self.latest = network.latest_starts(network.start_for(due))
        self._available, self._demand = network.scarce(problem.horizon)
        activity, resource = np.nonzero(self._demand)
        needs = Groups.by_key(
            activity, np.column_stack([resource, self._demand[activity, resource]]), network.size
        )
        links = np.column_stack(network.arcs.select(network.link_order))
        self._paper = Paper(
            baseline.copy(), baseline, self.earliest, network.duration, links, *needs, self._available.copy()
        )
        _book(self._paper)

    @property
    def has_scarce_resources(self) -> bool:
        return bool(self._demand.any())

    @property
    def competes(self) -> Flags:
        """Which activities need a resource that can run short."""
        return np.asarray(self._demand.any(axis=1))

    @property
    def size(self) -> int:
        return len(self.baseline) + len(self._paper.links)

    def adopt(self, plan: Ints) -> None:
        _adopt(self._paper, plan)

    def shifted(self, activity: int | Ints, start: int | Ints, follow: bool = False) -> Ints:
        """The plan with new starts, all later or all earlier, and the work that links carry along.

        With ``follow``, work that only waited for something that is now earlier goes earlier too.
        """
        plan = self._paper.plan.copy()
        plan[activity] = start
        _pull(self._paper, plan)
        _push(self._paper, plan, follow)
        return plan

    def restored(self, activities: list[int]) -> Ints:
        """The plan with these activities at their baseline starts, and all work as late as links then ask."""
        plan = self._paper.plan.copy()
        plan[activities] = self.baseline[activities]
        _push(self._paper, plan, False)
        return plan

    def fits(self, plan: Ints) -> bool:
        """Whether the resources suffice. This is quick for a plan that is close to the adopted one."""
        return _fits(self._paper, plan)

    def in_the_way(self, plan: Ints) -> Flags:
        """The activities of a plan that use a resource while it is overloaded."""
        found, duration = np.zeros(len(plan), np.bool_), self._paper.duration
        if not self.fits(plan):
            adopted = self._paper.plan.copy()
            self.adopt(plan)
            overloads = np.cumsum(np.pad(self._paper.free < 0, ((0, 0), (1, 0))), axis=1)
            self.adopt(adopted)
            first, last = (np.clip(times, 0, self.problem.horizon) for times in (plan, plan + duration))
            found |= ((overloads[:, last] > overloads[:, first]).T & (self._demand > 0)).any(axis=1)
        return found

    def changes(self, plan: Ints) -> int:
        return int(np.count_nonzero(plan != self.baseline))

    def allows(self, plan: Ints) -> bool:
        return bool((plan <= self.latest).all()) and is_feasible(self.problem, plan)


def promised_finishes(problem: Problem, baseline: Ints) -> Ints:
    """The latest finish of each activity that keeps its constraints and what the baseline promises."""
    contract, finishes = problem.contract, problem.network.finish(baseline)
    times, due, last = np.arange(problem.horizon + 1), problem.network.latest_finish.copy(), finishes.max()
    for number, milestone in enumerate(contract.milestones):
        if milestone.deadline is not None:
            members = contract.members.group(number)
            allowed = times[contract.lateness(milestone, times) <= 0].max(initial=finishes[members].max())
            due[members], last = np.minimum(due[members], allowed), max(last, allowed)
    return np.minimum(due, min(last, problem.horizon))


@kernel
def _pull(paper: Paper, plan: Ints) -> None:
    old, links = paper.plan, paper.links
    for link in range(len(links) - 1, -1, -1):
        before, after = links[link, BEFORE], links[link, AFTER]
        if plan[after] < old[after]:
            plan[before] = min(plan[before], plan[after] - links[link, GAP])


@kernel
def _push(paper: Paper, plan: Ints, follow: bool) -> None:
    old, links = paper.plan, paper.links
    for link in range(len(links)):
        before, after, gap = links[link, BEFORE], links[link, AFTER], links[link, GAP]
        if follow and plan[before] < old[before] and plan[after] == old[after] == old[before] + gap:
            # Work that had been delayed goes back to its baseline, and no further.
            is_delayed = old[after] > paper.baseline[after]
            plan[after] = max(paper.earliest[after], paper.baseline[after] * is_delayed)
            other = link
            while other and links[other - 1, AFTER] == after:
                other -= 1
                plan[after] = max(plan[after], plan[links[other, BEFORE]] + links[other, GAP])
        plan[after] = max(plan[after], plan[before] + gap)


@inlined
def _take(paper: Paper, activity: int, start: int, sign: int) -> bool:
    """Take an activity's resources, or give them back if ``sign`` is -1. Returns whether they sufficed."""
    least, finish = 0, min(start + paper.duration[activity], paper.free.shape[1])
    for need in range(paper.first_need[activity], paper.first_need[activity + 1]):
        free = paper.free[paper.needs[need, RESOURCE]]
        for period in range(max(start, 0), finish):
            free[period] -= sign * paper.needs[need, UNITS]
            least = min(least, free[period])
    return least == 0


@inlined
def _exchange(paper: Paper, old: Ints, new: Ints) -> bool:
    fits = True
    for i in range(len(new)):
        if old[i] != new[i]:
            _take(paper, i, old[i], -1)
    for i in range(len(new)):
        if old[i] != new[i]:
            fits &= _take(paper, i, new[i], 1)
    return fits


@kernel
def _book(paper: Paper) -> None:
    for i in range(len(paper.plan)):
        _take(paper, i, paper.plan[i], 1)


@kernel
def _fits(paper: Paper, plan: Ints) -> bool:
    fits = _exchange(paper, paper.plan, plan)
    _exchange(paper, plan, paper.plan)
    return fits


@kernel
def _adopt(paper: Paper, plan: Ints) -> None:
    _exchange(paper, paper.plan, plan)
    for i in range(len(plan)):
        paper.plan[i] = plan[i]
