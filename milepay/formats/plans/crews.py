"""The limits of a plan's resources, beside what the plan itself uses."""

from collections.abc import Mapping, Set
from functools import cache

import numpy as np

from milepay.formats.plans.baseline import Baseline
from milepay.formats.plans.periods import Fields
from milepay.formats.plans.plan import Plan
from milepay.formats.reading import Effect, Reading
from milepay.instances import limits
from milepay.instances.arrays import Ints
from milepay.instances.data.fields import HUNDREDTHS
from milepay.instances.data.validation import refuse_above


class Crews:
    """What the planner's schedule uses of each limited resource in each period, in hundredths."""

    def __init__(self, resources: Mapping[str, Fields], baseline: Baseline) -> None:
        self.resources, self.baseline = resources, baseline
        self.periods = min(max(baseline.finishes.values()), limits.PERIODS)
        crews = {name: given for name, given in resources.items() if given.get("renewable", True)}
        limited = [name for name, given in crews.items() if given.get("capacity") is not None]
        refuse_above(len(limited) * self.periods, limits.TABLE_CELLS, "resources × periods")
        self.load = {name: np.zeros(self.periods, np.int64) for name in limited}
        self._works = cache(lambda calendar: baseline.periods.works(calendar, self.periods))
        for name, activity in baseline.activities.items():
            running = slice(max(baseline.status, baseline.starts[name]), baseline.finishes[name])
            for resource, units in self._demand(name).items():
                self.load[resource][running] += units * self._works(activity.get("calendar"))[running]
        self._planned = {name: self._planned_levels(name) for name in limited}
        self._room = {
            name: np.array(self._planned[name])[self._level_by_period(name)] - self.load[name]
            for name in limited
        }

    def allow_sooner(self, name: str, ready: int) -> bool:
        """Whether an activity finds its crews free at some start from ``ready`` until its planned one."""
        start = self.baseline.starts[name]
        blocked = np.zeros(max(0, min(start, self.periods) - ready), bool)
        for resource, units in self._demand(name).items():
            blocked |= self._room[resource][ready:start] < units
        blocked = blocked[self._works(self.baseline.activities[name].get("calendar"))[ready:start]]
        length = min(self.baseline.lengths[name], limits.PERIODS)
        return not length or bytes(length) in blocked.tobytes() + bytes(length - 1)

    def raise_limits(self, firm: Set[str], reading: Reading) -> None:
        """Raise each limit to the most that the plan uses while it holds, except the ``firm`` ones."""
        for name, planned in self._planned.items():
            if name in firm:
                continue
            for level, units in zip(_levels(self.resources[name]), planned, strict=True):
                if units > _hundredths(level["capacity"]):
                    reading.note(
                        "The plan itself uses more than these limits, so they are raised to its peak: {}. "
                        "A terms file can give the true capacities, and --limits file holds to the file's.",
                        f"{name} from {level['capacity']:g} to {units / HUNDREDTHS:g}",
                        effect=Effect.FREEDOM,
                    )
                    level["capacity"] = units / HUNDREDTHS

    def _demand(self, name: str) -> dict[str, int]:
        demand = self.baseline.activities[name]["demand"]
        return {resource: _hundredths(units) for resource, units in demand.items() if resource in self.load}

    def _planned_levels(self, name: str) -> list[int]:
        by_period = self._level_by_period(name)
        return [
            max(_hundredths(level["capacity"]), int(self.load[name][by_period == number].max(initial=0)))
            for number, level in enumerate(_levels(self.resources[name]))
        ]

    def _level_by_period(self, name: str) -> Ints:
        """Which of a resource's levels holds in each period."""
        timeline, numbers = self.baseline.periods.timeline, np.zeros(self.periods, np.int64)
        for number, change in enumerate(self.resources[name].get("changes", ()), 1):
            finish = (
                self.periods if change.get("finish") is None else timeline.finish_period(change["finish"])
            )
            numbers[timeline.start_period(change.get("start") or 0) : max(0, finish)] = number
        return numbers


def lift_limits(plan: Plan) -> None:
    """Keep only the limits that the terms set."""
    for name, resource in plan.resources.items():
        if name not in plan.firm_capacities:
            resource |= {"capacity": None, "changes": []}


def _levels(resource: Fields) -> list[Fields]:
    return [resource, *resource.get("changes", ())]


def _hundredths(units: float) -> int:
    return round(max(0, min(units, limits.UNITS)) * HUNDREDTHS)
