"""The most valuable of all schedules that keep to one flow network.

Each activity and each event has a node for every "at ``t`` or later", and the best choice of nodes
is a minimum cut (Möhring, Schulz, Stork and Uetz 2003). The cut lets an event fall after its last
activity. That pays only where a value table rises with time, and there we branch.
"""

import heapq
import math
from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

import numpy as np
from ortools.graph.python.max_flow import SimpleMaxFlow

from milepay.instances.arrays import Floats, Groups, Ints
from milepay.instances.compiled.links import Arcs
from milepay.instances.compiled.problem import Problem
from milepay.models.graph import arcs_to_events
from milepay.proactive.shifts.timing import Timing
from milepay.runtime.budget import Budget

TOTAL_WEIGHT = 2**52  # the cut takes whole capacities, so gains are scaled to add up to this


class BestTimingParams(NamedTuple):
    # The largest cut. A cut cannot be interrupted, and one of this size takes seconds.
    most_arcs: int = 2_000_000
    # The share of the time left that a cut may take when it covers only a neighbourhood.
    partial_share: float = 0.2
    seconds_per_cut: float = 5e-4  # the work charged for a cut
    seconds_per_arc: float = 1e-6  # and for each of its arcs
    noise: float = 1e-3  # a branch that promises less than this share of the problem's tolerance is dropped


PARAMS = BestTimingParams()


def best_timing(problem: Problem, timing: Timing, starts: Ints, budget: Budget) -> tuple[Ints, bool]:
    """The best timing found, which is never worse than ``starts``, and whether it is proven the best.

    A network that is too large for one cut, or for the time left, is cut again and again within
    a few periods of the schedule so far.
    """
    search = _BranchAndBound(problem, timing, starts, budget)
    if search.fits(timing):
        proven = search.explore(timing)
        return search.best, proven
    radius, value = problem.horizon, -math.inf
    while radius and not budget.spent and search.value > value:
        near = timing.within(
            np.maximum(timing.earliest, search.best - radius), np.minimum(timing.latest, search.best + radius)
        )
        if search.fits(near, PARAMS.partial_share):
            value = search.value
            search.explore(near)
        else:
            radius //= 2
    return search.best, False


class _BranchAndBound:
    """Branch and bound over time windows. The times of events follow the starts of activities."""

    def __init__(self, problem: Problem, timing: Timing, starts: Ints, budget: Budget) -> None:
        self.problem, self.budget = problem, budget
        self.size, self.duration = len(starts), problem.network.duration
        self.best, self.value = starts, problem.npv(starts)
        to_events = arcs_to_events(problem, timing.gaps)
        events = len(problem.values.event_value)
        self.last_members = Groups.by_key(to_events.after - self.size, to_events.before, events)
        self.arcs = Arcs(*np.hstack([timing.arcs, to_events]))

    def fits(self, timing: Timing, share: float = 1.0) -> bool:
        widths = timing.latest - timing.earliest
        arcs = int(2 * widths.sum() + widths[self.arcs.before].sum())
        return arcs <= min(PARAMS.most_arcs, share * self.budget.left / PARAMS.seconds_per_arc)

    def explore(self, timing: Timing) -> bool:
        """Search the schedules of ``timing``, and say whether all were covered."""
        noise, tie_break = PARAMS.noise * self.problem.tolerance, count()
        root = Timing(self.arcs, self._with_events(timing.earliest), self._with_events(timing.latest))
        waiting = [(-math.inf, next(tie_break), root)]
        while waiting and -waiting[0][0] > self.value + noise:
            if self.budget.spent:
                return False
            windows = heapq.heappop(waiting)[2]
            times = self._cut(windows)
            self.budget.charge(PARAMS.seconds_per_cut)
            starts = times[: self.size]
            if (value := self.problem.npv(starts)) > self.value:
                self.best, self.value = starts, value
            tables, events = self.problem.values.event_value, np.arange(len(times) - self.size)
            relaxed, reached = times[self.size :], self._with_events(starts)[self.size :]
            unearned = tables[events, relaxed] - tables[events, reached]
            if unearned.max() > 0:
                event = int(unearned.argmax())
                for branch in self._branches(windows, event, int(relaxed[event])):
                    heapq.heappush(waiting, (-value - unearned.sum(), next(tie_break), branch))
        return True

    def _with_events(self, starts: Ints) -> Ints:
        return np.concatenate([starts, self.last_members.largest(self.problem.network.finish(starts))])

    def _branches(self, windows: Timing, event: int, time: int) -> Iterator[Timing]:
        """Split by the first of the event's activities that finishes at ``time`` or later, if any does."""
        latest = windows.latest.copy()
        for activity in self.last_members.group(event):
            earliest, start = windows.earliest.copy(), self.problem.network.start_for(time, activity)
            earliest[activity] = max(earliest[activity], start)
            yield from self._narrowed(windows, earliest, latest)
            latest[activity] = min(latest[activity], start - 1)
        yield from self._narrowed(windows, windows.earliest, latest)

    def _narrowed(self, windows: Timing, earliest: Ints, latest: Ints) -> Iterator[Timing]:
        narrowed = windows.within(earliest, latest)
        if (narrowed.earliest <= narrowed.latest).all():
            yield narrowed._replace(latest=self._with_events(narrowed.latest[: self.size]))

    def _cut(self, windows: Timing) -> Ints:
        """The earliest of the best times. The nodes of ``v`` stand for ``earliest[v] + 1`` and on."""
        (before, after, gap), earliest, latest, _ = windows
        widths = latest - earliest
        first = np.cumsum(widths) - widths
        owner, step = _ranges(widths)
        gains = self._gains(owner, earliest[owner] + step + 1)
        if not (gains > 0).any():
            return earliest
        weights = np.rint(gains / np.abs(gains).sum() * TOTAL_WEIGHT).astype(np.int64)

        slack = earliest[after] - earliest[before] - gap
        arc, offset = _ranges(np.maximum(widths[before] - slack, 0))
        chained = np.flatnonzero(step)
        tails = np.concatenate([chained, first[before[arc]] + slack[arc] + offset])
        heads = np.concatenate([chained - 1, first[after[arc]] + offset])

        solver, nodes = SimpleMaxFlow(), np.arange(len(owner))
        source, sink = len(owner), len(owner) + 1
        solver.add_arc_with_capacity(source, sink, 0)  # so that both exist
        solver.add_arcs_with_capacity(tails, heads, np.full(len(tails), 2 * TOTAL_WEIGHT))
        gaining = weights > 0
        solver.add_arcs_with_capacity(
            np.where(gaining, source, nodes), np.where(gaining, nodes, sink), np.abs(weights)
        )
        status = solver.solve(source, sink)
        assert status == solver.OPTIMAL, status
        self.budget.charge(PARAMS.seconds_per_arc * solver.num_arcs())
        chosen = np.array(solver.get_source_side_min_cut())
        return earliest + np.bincount(owner[chosen[chosen < source]], minlength=len(earliest))

    def _gains(self, owner: Ints, time: Ints) -> Floats:
        """What each activity or event gains by falling at ``time``, and not a period sooner."""
        values, split = self.problem.values, np.searchsorted(owner, self.size)
        activity, start, event, reached = owner[:split], time[:split], owner[split:] - self.size, time[split:]
        later, sooner = (
            values.of_activity(activity, at, self.duration[activity]) for at in (start, start - 1)
        )
        of_events = values.event_value[event, reached] - values.event_value[event, reached - 1]
        return np.concatenate([later - sooner, of_events])


def _ranges(lengths: Ints) -> tuple[Ints, Ints]:
    """Lay ``range(length)`` end to end for each length; return the index of the length, and the number."""
    owner = np.repeat(np.arange(len(lengths)), lengths)
    return owner, np.arange(len(owner)) - (np.cumsum(lengths) - lengths)[owner]
