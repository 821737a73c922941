"""The plans that a search may choose, and the shifts that lead from one to the next."""

from typing import NamedTuple

import numpy as np

from milepay.instances.arrays import Flags, Groups, Ints
from milepay.instances.compiled.feasibility import is_feasible
from milepay.instances.compiled.links import Links
from milepay.instances.compiled.problem import Problem
from milepay.proactive.flows.network import FlowNetwork
from milepay.proactive.flows.timing import timing_of
from milepay.proactive.risk.own_calendars import OwnCalendars, days_between, finish_after, own_calendars
from milepay.proactive.risk.search.params import PARAMS
from milepay.proactive.shifts.timing import Timing
from milepay.runtime.jit import inlined, kernel

RESOURCE, UNITS = range(2)  # the columns of ``Profile.needs``


class Profile(NamedTuple):
    """The resource profile of a ``plan`` under the planned durations."""

    plan: Ints
    duration: Ints
    first_need: Ints
    needs: Ints
    free: Ints  # scarce resource × period
    calendars: OwnCalendars | None


class Neighbourhood:
    """The plans near the one that ``adopt`` sets, which at first is the ``baseline``.

    Besides the problem's constraints, they keep to the latest finishes in ``due``, and to the hand-overs
    of a ``fixed`` flow network.
    """

    def __init__(self, problem: Problem, baseline: Ints, due: Ints, fixed: FlowNetwork | None = None) -> None:
        self.problem, self.baseline, network = problem, baseline, problem.network
        turn = np.argsort(network.ordered_by(baseline))
        timing = (timing_of(fixed) if fixed else Timing.stated(problem)).settled(turn)
        latest = np.minimum(timing.latest, network.start_for(due)) if fixed else network.start_for(due)
        self._timing = timing.within(timing.earliest, latest)
        links = network.links.joined(Links.finish_to_start(fixed.additional_arcs() if fixed else ()))
        self._links = links.select(np.argsort(turn[links.after], kind="stable"))
        self.earliest, self.latest = self._timing.earliest, self._timing.latest
        available, self._demand = network.scarce(problem.horizon)
        self.can_reorder = fixed is None and self.has_scarce_resources
        activity, resource = np.nonzero(self._demand)
        needs = Groups.by_key(
            activity, np.column_stack([resource, self._demand[activity, resource]]), network.size
        )
        beyond_horizon = np.full_like(baseline, problem.horizon)  # where work takes nothing from the profile
        self._profile = Profile(beyond_horizon, network.duration, *needs, available, own_calendars(network))
        self.adopt(baseline)

    @property
    def has_scarce_resources(self) -> bool:
        return bool(self._demand.any())

    @property
    def competes(self) -> Flags:
        """Which activities need a resource that can run short."""
        return np.asarray(self._demand.any(axis=1))

    @property
    def cost(self) -> float:
        """The work of making one shift."""
        size = len(self.baseline) + len(self._timing.arcs.gap)
        return PARAMS.seconds_per_call + PARAMS.seconds_per_link * size

    def adopt(self, plan: Ints) -> None:
        _exchange(self._profile, self._profile.plan, plan)
        self._profile.plan[:] = plan
        self._is_tight: Flags | None = None  # by link; found when it is first needed

    def nearest(self, activity: int, start: int) -> int:
        """The first start that the activity's calendar allows, going on from the adopted one to this."""
        network = self.problem.network
        allowed = network.first_start if start > self._profile.plan[activity] else network.last_start
        return int(allowed(start, activity))

    def shifted(self, activity: int | Ints, start: int | Ints, follow: bool = False) -> Ints:
        """The plan with new starts, all later or all earlier, and the work that links carry along.

        With ``follow``, work that only waited for something that is now earlier goes earlier too.
        """
        old, plan = self._profile.plan, self._profile.plan.copy()
        plan[activity] = start
        if (plan > old).any():
            return self._timing.pushed(plan)
        plan = self._timing.pulled(plan)
        if not follow:
            return plan
        links, network = self._links, self.problem.network
        if self._is_tight is None:
            self._is_tight = network.earliest_after(links, old[links.before]) == old[links.after]
        _release(links, self._is_tight, self.earliest, self.baseline, old, plan)
        return self._timing.pushed(plan)

    def restored(self, activities: list[int]) -> Ints:
        """The plan with these activities at their baseline starts, and all work as late as links then ask."""
        plan = self._profile.plan.copy()
        plan[activities] = self.baseline[activities]
        return self._timing.pushed(plan)

    def fits(self, plan: Ints) -> bool:
        """Whether the resources suffice. This is quick for a plan that is close to the adopted one."""
        return _fits(self._profile, plan)

    def in_the_way(self, plan: Ints) -> Flags:
        """The activities of a plan that use a resource while it is overloaded."""
        network, found = self.problem.network, np.zeros(len(plan), np.bool_)
        if not self.fits(plan):
            adopted, finishes = self._profile.plan.copy(), network.finish(plan)
            self.adopt(plan)
            is_overloaded = self._profile.free < 0
            self.adopt(adopted)
            for period in np.flatnonzero(is_overloaded.any(axis=0)).tolist():
                works = network.days_between(period, period + 1) > 0
                users = np.flatnonzero((plan <= period) & (period < finishes) & works & ~found)
                found[users] = self._demand[users][:, is_overloaded[:, period]].any(axis=1)
        return found

    def changes(self, plan: Ints) -> int:
        return int(np.count_nonzero(plan != self.baseline))

    def allows(self, plan: Ints) -> bool:
        is_timed = (plan <= self.latest).all() and (
            self._timing.pushed(np.maximum(plan, self.earliest)) == plan
        ).all()
        return bool(is_timed) and is_feasible(self.problem, plan)


@kernel
def _release(links: Links, is_tight: Flags, earliest: Ints, baseline: Ints, old: Ints, plan: Ints) -> None:
    """Let go of the work that a link held to something now earlier. The links must then be applied anew."""
    for link in range(len(is_tight)):
        before, after = links.before[link], links.after[link]
        if is_tight[link] and plan[before] < old[before] and plan[after] == old[after]:
            # Work that had been delayed goes back to its baseline, and no further.
            plan[after] = max(earliest[after], baseline[after] * (old[after] > baseline[after]))


@inlined
def _take(profile: Profile, activity: int, start: int, sign: int) -> bool:
    """Take an activity's resources, or give them back if ``sign`` is -1. Returns whether they sufficed."""
    least, finish = 0, finish_after(profile.calendars, activity, start, profile.duration[activity])
    for need in range(profile.first_need[activity], profile.first_need[activity + 1]):
        free = profile.free[profile.needs[need, RESOURCE]]
        for period in range(max(start, 0), min(finish, len(free))):
            if days_between(profile.calendars, activity, period, period + 1):
                free[period] -= sign * profile.needs[need, UNITS]
                least = min(least, free[period])
    return least == 0


@kernel
def _exchange(profile: Profile, old: Ints, new: Ints) -> bool:
    fits = True
    for i in range(len(new)):
        if old[i] != new[i]:
            _take(profile, i, old[i], -1)
    for i in range(len(new)):
        if old[i] != new[i]:
            fits &= _take(profile, i, new[i], 1)
    return fits


@kernel
def _fits(profile: Profile, plan: Ints) -> bool:
    fits = _exchange(profile, profile.plan, plan)
    _exchange(profile, plan, profile.plan)
    return fits
