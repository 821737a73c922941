"""Local search for the plan with the highest mean gain in a sample, less a charge for each changed start.

A sweep gives each activity in turn its best start, with the work that its links carry along. Shifts are
chosen by the forecast. Where resources can run short the simulator confirms them, in batches if it is slow.
"""

import math
from collections.abc import Callable, Iterator
from itertools import count
from typing import NamedTuple

import numpy as np

from milepay.advice.params import PARAMS
from milepay.advice.room import Room
from milepay.advice.sample import Sample
from milepay.instances.arrays import Ints
from milepay.proactive.risk.buffering import Effort


class Shift(NamedTuple):
    """A plan near the adopted one, with its mean weighed gain, and that gain less the charge for changes."""

    plan: Ints
    gain: float
    net: float


class Search:
    """Improves the plan of a ``sample``, which the ``room`` must allow. ``keep`` is the charge."""

    def __init__(
        self,
        room: Room,
        sample: Sample,
        keep: float,
        effort: Effort,
        on_step: Callable[[], None] = lambda: None,
    ) -> None:
        self.room, self.sample, self.keep, self.effort = room, sample, keep, effort
        self.problem, self.least = room.problem, 1e-3 * room.problem.tolerance
        self.movable = np.flatnonzero(room.earliest < room.latest)
        self.reach = np.full(len(room.baseline), self.problem.horizon)  # halved when a shift disappoints
        self.on_step = on_step
        self._confirmed = sample.plan, self.score
        self.has_swept = False  # whether every activity has had a turn
        self._pending: list[int] = []
        room.adopt(sample.plan)

    @property
    def plan(self) -> Ints:
        return self.sample.plan

    @property
    def score(self) -> float:
        return self.sample.merit - self.charge(self.plan)

    @property
    def worthwhile(self) -> float:
        """The least gain in score for which another round is made."""
        return max(self.keep, self.least, PARAMS.settled * abs(self.sample.gains.mean()))

    def descend(self) -> None:
        """Sweep until nothing gains. Delays make room from the end, and earlier starts from the beginning."""
        for number in count():
            before, reach = self.score, self.reach.sum()
            self._pull_events()
            order = self.movable[np.argsort(self.plan[self.movable], kind="stable")]
            self._sweep(order if number % 2 else order[::-1])
            self.has_swept |= not self.effort.is_over()
            if self.effort.is_over() or (
                self.score <= before + self.worthwhile and reach == self.reach.sum()
            ):
                return

    def go_to(self, plan: Ints) -> None:
        """Adopt an allowed plan, better or not."""
        self.sample.adopt(plan)
        self.room.adopt(plan)
        self._confirmed = plan, self.score

    def sooner(self, event: int) -> Iterator[Ints]:
        """Plans that reach a milestone sooner. Its last activities move at once, or none of them gains."""
        group, duration = self.sample.simulator.values.members.group(event), self.problem.network.duration
        reached, soonest = ((plan + duration)[group].max() for plan in (self.plan, self.room.earliest))
        for time in _doubling(int(reached), int(soonest)):
            for follow in () if self.effort.is_over() else (False, True):
                yield self.room.shifted(group, np.minimum(self.plan[group], time - duration[group]), follow)

    def charge(self, plan: Ints) -> float:
        return self.keep * self.room.changes(plan)

    def best_shift(self, activity: int) -> Shift | None:
        """The start that gains most, if any does: by steps that double, and then by halving around it."""
        now, tried = int(self.plan[activity]), dict[tuple[int, bool], Shift | None]()
        first = max(int(self.room.earliest[activity]), now - int(self.reach[activity]))
        last = min(int(self.room.latest[activity]), now + int(self.reach[activity]))

        def attempt(start: int, follow: bool) -> Shift | None:
            if (start, follow) not in tried and first <= start <= last and start != now:
                tried[start, follow] = self._forecast(self.room.shifted(activity, start, follow))
            return tried.get((start, follow))

        def merit(key: tuple[int, bool]) -> float:
            return shift.net if (shift := tried[key]) else -math.inf

        for end, follow in ((last, False), (first, False), (first, True)):
            setbacks = 0
            for start in _doubling(now, end):
                shift = attempt(start, follow)
                setbacks = setbacks + 1 if shift is None or shift.gain <= self.least else 0
                if setbacks >= PARAMS.setbacks and abs(start - now) > self._patience(activity, shift):
                    break
        for start in (int(self.room.baseline[activity]), *self._peaks(activity, first, last)):
            attempt(start, start < now)
        if not tried:
            return None
        best = max(tried, key=merit)
        step = abs(best[0] - now) // 2 if merit(best) > -self.keep else 0
        while step:
            attempt(best[0] - step, best[1])
            attempt(best[0] + step, best[1])
            best, step = max(tried, key=merit), step // 2
        shifts = sorted(filter(None, tried.values()), key=lambda shift: -shift.net)
        return next((s for s in shifts if s.net > self.least and self._is_funded(s.plan)), None)

    def _patience(self, activity: int, shift: Shift | None) -> int:
        """A shift that does not fit may do so once it clears its own length."""
        return 0 if shift else int(self.problem.network.duration[activity])

    def _peaks(self, activity: int, first: int, last: int) -> list[int]:
        """The nearest starts at which the activity's own value jumps, as it does at the end of a month."""
        starts, now = np.arange(first, last + 1), self.plan[activity]
        value = self.sample.simulator.values.of_activity(
            activity, starts, int(self.problem.network.duration[activity])
        )
        is_peak = (value[1:-1] > value[:-2] + self.least) & (value[1:-1] >= value[2:] - self.least)
        peaks = starts[1:-1][is_peak & (value[1:-1] > value[now - first])]
        return [*peaks[peaks < now][-PARAMS.peaks :].tolist(), *peaks[peaks > now][: PARAMS.peaks].tolist()]

    def _sweep(self, order: Ints) -> None:
        affordable = (self.effort.budget.left - self.effort.reserve) / self.sample.cost
        batch = math.ceil(2 * len(order) / max(affordable, 1))
        for activity in order.tolist():
            if self.effort.is_over():
                break
            if shift := self.best_shift(activity):
                self._take(shift.plan, [activity])
            if len(self._pending) >= batch:
                self._confirm()
        self._confirm()

    def _pull_events(self) -> None:
        for event in range(len(self.sample.simulator.values.event_value)):
            shifts = filter(None, map(self._forecast, self.sooner(event)))
            best = max(shifts, key=lambda shift: shift.net, default=None)
            if best and best.net > self.least and self._is_funded(best.plan):
                self._take(best.plan, [])
                self._confirm()

    def _forecast(self, plan: Ints) -> Shift | None:
        self.effort.budget.charge(PARAMS.seconds_per_call + PARAMS.seconds_per_link * self.room.size)
        if not self.room.fits(plan):
            return None
        gain = float(self.sample.weighed(self.sample.forecast(plan)).mean())
        return Shift(plan, gain, gain - self.charge(plan) + self.charge(self.plan))

    def _take(self, plan: Ints, activities: list[int]) -> None:
        self.sample.forecast(plan, adopt=True)
        self.room.adopt(plan)
        self._pending += activities

    def _confirm(self) -> None:
        """Keep the shifts since the last confirmation, or else undo them and try shorter ones next time."""
        (plan, score), pending, self._pending = self._confirmed, self._pending, []
        if plan is self.plan:
            return
        if self.room.has_scarce_resources:
            self.sample.adopt(self.plan)
            if self.score <= score + self.least:
                self.reach[pending] = np.abs(self.plan - plan)[pending] // 2
                self.go_to(plan)
        self._confirmed = self.plan, self.score
        self.on_step()

    def _is_funded(self, plan: Ints) -> bool:
        if self.problem.credit_limit is not None:
            self.effort.budget.charge(PARAMS.seconds_per_funding)
        return self.problem.keeps_limit(plan)


def _doubling(start: int, end: int) -> Iterator[int]:
    """From one period past ``start`` to ``end``, in steps that double."""
    step, sign = 1, 1 if end > start else -1
    while step < abs(end - start):
        yield start + sign * step
        step *= 2
    if end != start:
        yield end
