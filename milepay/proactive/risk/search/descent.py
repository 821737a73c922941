"""Local search for the plan with the highest mean gain in a sample, less a charge for each changed start.

A round gives each activity in turn its best start, with the work that its links carry along. Shifts are
chosen by the forecast. Where resources can run short the simulator confirms them, in batches if it is slow.
"""

import math
from collections.abc import Callable, Iterator
from functools import partial
from itertools import count
from typing import NamedTuple

import numpy as np

from milepay.instances.arrays import Ints
from milepay.proactive.risk.search.effort import Effort
from milepay.proactive.risk.search.neighbourhood import Neighbourhood
from milepay.proactive.risk.search.params import PARAMS, SearchParams
from milepay.proactive.risk.search.sample import Sample


class Shift(NamedTuple):
    """A plan near the adopted one, with its mean weighed ``gain``. ``net`` is less the charge for changes."""

    plan: Ints
    gain: float
    net: float


class Descent:
    """Improves the plan that a ``sample`` has adopted, within a ``neighbourhood``.

    ``min_gain`` is what a changed start must earn. No plan may be worth less than ``least_npv`` on paper.
    """

    def __init__(
        self,
        neighbourhood: Neighbourhood,
        sample: Sample,
        effort: Effort,
        min_gain: float = 0.0,
        least_npv: float = -math.inf,
        params: SearchParams = PARAMS,
        on_step: Callable[[], None] = lambda: None,
    ) -> None:
        self.neighbourhood, self.sample, self.effort, self.problem = (
            neighbourhood,
            sample,
            effort,
            neighbourhood.problem,
        )
        self.min_gain, self.least_npv, self.params, self.on_step = min_gain, least_npv, params, on_step
        self.least = 1e-3 * self.problem.tolerance  # a smaller gain is only rounding
        self.movable = np.flatnonzero(neighbourhood.earliest < neighbourhood.latest)
        self.reach = np.full(
            len(neighbourhood.baseline), self.problem.horizon
        )  # halved when a shift disappoints
        self.has_tried_all = False  # whether every activity has had a turn
        self._is_waiting = np.ones(len(self.reach), np.bool_)  # for its turn, if a round was cut short
        self._confirmed = sample.plan, self.score
        self._pending: list[int] = []
        neighbourhood.adopt(sample.plan)

    @property
    def plan(self) -> Ints:
        return self.sample.plan

    @property
    def score(self) -> float:
        return self.sample.merit - self.charge(self.plan)

    @property
    def worthwhile(self) -> float:
        """The least gain in score for which another round is made."""
        return max(self.min_gain, self.least, self.params.settled * abs(self.sample.gains.mean()))

    def descend(self) -> None:
        """Make rounds until nothing gains: last activity first to suit delays, then first activity first."""
        for number in count():
            before, reach = self.score, self.reach.sum()
            self._pull_events()
            order = self.movable[np.argsort(self.plan[self.movable], kind="stable")]
            self._round(order if number % 2 else order[::-1])
            self.has_tried_all |= not self.effort.is_over()
            if self.effort.is_over() or (
                self.score <= before + self.worthwhile and reach == self.reach.sum()
            ):
                return

    def go_to(self, plan: Ints) -> None:
        """Adopt an allowed plan, better or not."""
        self.sample.adopt(plan)
        self.neighbourhood.adopt(plan)
        self._confirmed = plan, self.score

    def restart(self, plan: Ints, effort: Effort) -> None:
        """Begin again from an allowed plan, with shifts of any length."""
        self.effort, self.reach[:] = effort, self.problem.horizon
        self.go_to(plan)

    def allows(self, plan: Ints) -> bool:
        return self.neighbourhood.allows(plan) and self._keeps_npv(plan)

    def sooner(self, event: int) -> Iterator[Ints]:
        """Plans that reach a milestone sooner. Its last activities move at once, or none of them gains."""
        group, network = self.sample.simulator.values.members.group(event), self.problem.network
        reached, soonest = (
            network.finish(plan)[group].max() for plan in (self.plan, self.neighbourhood.earliest)
        )
        for time in _doubling(int(reached), int(soonest)):
            for follow in () if self.effort.is_over() else (False, True):
                starts = np.minimum(self.plan[group], network.start_for(time, group))
                yield self.neighbourhood.shifted(group, starts, follow)

    def charge(self, plan: Ints) -> float:
        return self.min_gain * self.neighbourhood.changes(plan)

    def best_shift(self, activity: int) -> Shift | None:
        """The start that gains most, if any does: by steps that double, and then by halving around it."""
        now, tried = int(self.plan[activity]), dict[tuple[int, bool], Shift | None]()
        first = max(int(self.neighbourhood.earliest[activity]), now - int(self.reach[activity]))
        last = min(int(self.neighbourhood.latest[activity]), now + int(self.reach[activity]))

        nearest = partial(self.neighbourhood.nearest, activity)

        def attempt(start: int, follow: bool) -> Shift | None:
            start = nearest(start)
            if (start, follow) not in tried and first <= start <= last and start != now:
                tried[start, follow] = self._forecast(self.neighbourhood.shifted(activity, start, follow))
            return tried.get((start, follow))

        def merit(key: tuple[int, bool]) -> float:
            return shift.net if (shift := tried[key]) else -math.inf

        for end, follow in ((last, False), (first, False), (first, True)):
            setbacks = 0
            for start in dict.fromkeys(map(nearest, _doubling(now, end))):
                shift = attempt(start, follow)
                setbacks = setbacks + 1 if shift is None or shift.gain <= self.least else 0
                if setbacks >= self.params.setbacks and abs(start - now) > self._patience(activity, shift):
                    break
        for start in (int(self.neighbourhood.baseline[activity]), *self._peaks(activity, first, last)):
            attempt(start, start < now)
        if not tried:
            return None
        best = max(tried, key=merit)
        step = abs(best[0] - now) // 2 if merit(best) > -self.min_gain else 0
        while step:
            attempt(best[0] - step, best[1])
            attempt(best[0] + step, best[1])
            best, step = max(tried, key=merit), step // 2
        shifts = sorted(filter(None, tried.values()), key=lambda shift: -shift.net)
        return next((s for s in shifts if s.net > self.least and self._is_funded(s.plan)), None)

    def _patience(self, activity: int, shift: Shift | None) -> int:
        """How far to try despite setbacks. Work that does not fit may do so once moved by its own length."""
        start = self.plan[activity]
        return 0 if shift else int(self.problem.network.finish(start, activity) - start)

    def _peaks(self, activity: int, first: int, last: int) -> list[int]:
        """The nearest starts at which the activity's own value jumps, as it does at the end of a month."""
        network, starts, now = self.problem.network, np.arange(first, last + 1), self.plan[activity]
        starts = starts[network.first_start(starts, activity) == starts]
        lengths = network.finish(starts, activity) - starts
        value = self.sample.simulator.values.of_activity(activity, starts, lengths)
        is_peak = (value[1:-1] > value[:-2] + self.least) & (value[1:-1] >= value[2:] - self.least)
        peaks = starts[1:-1][is_peak & (value[1:-1] > value[starts == now])]
        return [
            *peaks[peaks < now][-self.params.peaks :].tolist(),
            *peaks[peaks > now][: self.params.peaks].tolist(),
        ]

    def _round(self, order: Ints) -> None:
        affordable = self.effort.left / self.sample.cost
        batch = math.ceil(2 * len(order) / max(affordable, 1))
        for activity in order[np.argsort(~self._is_waiting[order], kind="stable")].tolist():
            if self.effort.is_over():
                break
            self._is_waiting[activity] = False
            if shift := self.best_shift(activity):
                self._take(shift.plan, [activity])
            if len(self._pending) >= batch:
                self._confirm()
        self._is_waiting |= not self._is_waiting[order].any()
        self._confirm()

    def _pull_events(self) -> None:
        for event in range(len(self.sample.simulator.values.event_value)):
            shifts = filter(None, map(self._forecast, self.sooner(event)))
            best = max(shifts, key=lambda shift: shift.net, default=None)
            if best and best.net > self.least and self._is_funded(best.plan):
                self._take(best.plan, [])
                self._confirm()

    def _forecast(self, plan: Ints) -> Shift | None:
        self.effort.budget.charge(self.neighbourhood.cost)
        if not self.neighbourhood.fits(plan):
            return None
        # A single scenario is simulated as quickly as it is forecast, and then new queues count too.
        gains = self.sample.forecast(plan) if len(self.sample.scenarios) > 1 else self.sample.simulated(plan)
        gain = float(self.sample.weighed(gains).mean())
        if gain > self.least and not self._keeps_npv(plan):
            return None
        return Shift(plan, gain, gain - self.charge(plan) + self.charge(self.plan))

    def _take(self, plan: Ints, activities: list[int]) -> None:
        self.sample.forecast(plan, adopt=True)
        self.neighbourhood.adopt(plan)
        self._pending += activities

    def _confirm(self) -> None:
        """Keep the shifts since the last confirmation, or else undo them and try shorter ones next time."""
        (plan, score), pending, self._pending = self._confirmed, self._pending, []
        if plan is self.plan:
            return
        if self.neighbourhood.has_scarce_resources:
            self.sample.adopt(self.plan)
            if self.score <= score + self.least:
                self.reach[pending] = np.abs(self.plan - plan)[pending] // 2
                self.go_to(plan)
        self._confirmed = self.plan, self.score
        self.on_step()

    def _keeps_npv(self, plan: Ints) -> bool:
        return self.least_npv == -math.inf or bool(self.sample.undisturbed(plan).npv[0] >= self.least_npv)

    def _is_funded(self, plan: Ints) -> bool:
        if self.problem.credit_limit is not None:
            self.effort.budget.charge(self.params.seconds_per_funding)
        return self.problem.keeps_limit(plan)


def _doubling(start: int, end: int) -> Iterator[int]:
    """From one period past ``start`` to ``end``, in steps that double."""
    step, sign = 1, 1 if end > start else -1
    while step < abs(end - start):
        yield start + sign * step
        step *= 2
    if end != start:
        yield end
