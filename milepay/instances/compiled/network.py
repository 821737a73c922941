"""The constraints of a project as arrays. Activities and resources are numbered in file order."""

import heapq
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from milepay.instances.arrays import Ints, ints
from milepay.instances.compiled.critical_path import backward_pass, forward_pass
from milepay.instances.compiled.links import Arcs, Links, compile_links
from milepay.instances.data.actuals import actuals_of, as_they_stand
from milepay.instances.data.fields import HUNDREDTHS
from milepay.instances.data.parts import Resource
from milepay.instances.data.project import Project
from milepay.instances.data.timeline import Timeline
from milepay.instances.errors import InputError

FOREVER = 10**9
ALL = slice(None)

Activities = int | Ints | slice


class Outage(NamedTuple):
    """Units by which a resource falls short of its peak, from ``start`` until ``finish``."""

    resource: int
    start: int
    finish: int
    units: int


@dataclass(frozen=True, eq=False)
class Network:
    """Everything that limits a schedule, but the horizon.

    Demands and capacities are in hundredths of a unit. An activity with no duration demands
    nothing, and nor does any of a non-renewable resource, which does not depend on the starts.
    Links into work that has started are left out, as they can delay nothing any more.
    ``FOREVER`` stands for no latest finish, and for an outage with no end.
    """

    duration: Ints
    earliest_start: Ints
    latest_finish: Ints
    links: Links
    demand: Ints  # activity × resource
    capacity: Ints  # at its peak
    outages: tuple[Outage, ...]

    @property
    def size(self) -> int:
        return len(self.duration)

    def finish(self, starts: Any, activities: Activities = ALL) -> Ints:
        """When activities finish, if they start at ``starts``. By default these are all of them, in order.

        Outside the kernels, a finish comes from here and not from adding a duration. A caller may assume
        only that a later start never gives an earlier finish, which also holds for work on a calendar.
        """
        return starts + self.duration[activities]

    def start_for(self, finishes: Any, activities: Activities = ALL) -> Ints:
        """The inverse of ``finish``: the last starts from which activities are done by ``finishes``."""
        return finishes - self.duration[activities]

    @cached_property
    def arcs(self) -> Arcs:
        """The links, row for row, as the least gaps between starts."""
        return self.links.arcs(self.duration)

    @cached_property
    def link_order(self) -> Ints:
        """The rows of the links in topological order."""
        return np.argsort(np.argsort(self.order)[self.links.after], kind="stable")

    def earliest_starts(self, not_before: Ints, ceiling: Ints | None = None) -> Ints:
        """The first starts that the links allow, though no link pushes a start past its ``ceiling``."""
        return self._after_pass(forward_pass, not_before, ceiling)

    def latest_starts(self, not_after: Ints, floor: Ints | None = None) -> Ints:
        """The last starts that the links allow, though no link pulls a start below its ``floor``."""
        return self._after_pass(backward_pass, not_after, floor)

    def _after_pass(self, one_pass: Callable[..., bool], starts: Ints, limit: Ints | None) -> Ints:
        arcs = [column[self.link_order].tolist() for column in self.arcs]  # Python is quickest on lists
        one_pass(arcs, times := starts.tolist(), None if limit is None else limit.tolist())
        return ints(times)

    @cached_property
    def predecessors(self) -> list[list[tuple[int, int]]]:
        """For each activity, the (activity, gap) of the links into it."""
        into: list[list[tuple[int, int]]] = [[] for _ in range(self.size)]
        for before, after, gap in zip(*(column.tolist() for column in self.arcs), strict=True):
            into[after].append((before, gap))
        return into

    @cached_property
    def order(self) -> Ints:
        """The topological order that always takes the first eligible activity in file order."""
        return self.ordered_by(np.arange(self.size))

    def ordered_by(self, keys: np.ndarray) -> Ints:
        """The topological order that always takes the eligible activity with the least key."""
        waiting = [len(links) for links in self.predecessors]
        successors: list[list[int]] = [[] for _ in waiting]
        for before, after in zip(self.links.before.tolist(), self.links.after.tolist(), strict=True):
            successors[before].append(after)
        entries = list(zip(keys.tolist(), range(self.size), strict=True))
        eligible = sorted(entry for entry, count in zip(entries, waiting, strict=True) if not count)
        order = []
        while eligible:
            order.append(activity := heapq.heappop(eligible)[1])
            for successor in successors[activity]:
                waiting[successor] -= 1
                if not waiting[successor]:
                    heapq.heappush(eligible, entries[successor])
        return ints(order)

    def available(self, periods: int) -> Ints:
        """The capacity of each resource in each of the first ``periods``."""
        available = np.repeat(self.capacity[:, None], periods, axis=1)
        for resource, start, finish, units in self.outages:
            available[resource, start:finish] -= units
        return available

    def scarce(self, periods: int) -> tuple[Ints, Ints]:
        """``available`` and ``demand`` for the resources that can run short, each in its largest unit."""
        available = self.available(periods)
        can_run_short = (available < self.demand.sum(axis=0)[:, None]).any(axis=1)
        unit = np.gcd.reduce(self.demand[:, can_run_short], axis=0)
        return available[can_run_short] // unit[:, None], self.demand[:, can_run_short] // unit

    def load(self, starts: Ints, periods: int) -> Ints:
        """What a schedule uses of each resource in each of the first ``periods``."""
        change = np.zeros((len(self.capacity), periods + 1), np.int64)
        activity, resource = np.nonzero(self.demand)
        for times, sign in ((starts, 1), (self.finish(starts), -1)):
            at = np.clip(times[activity], 0, periods)
            np.add.at(change, (resource, at), sign * self.demand[activity, resource])
        return np.cumsum(change[:, :-1], axis=1)


def compile_network(project: Project, timeline: Timeline) -> Network:
    """The project's constraints, with its progress. Work that has started still has its demands."""
    actuals = actuals_of(project, timeline)
    activities = as_they_stand(project, actuals)
    links = compile_links(project)
    column = {resource.id: r for r, resource in enumerate(project.resources)}
    demand = np.zeros((len(activities), len(column)), np.int64)
    for row, activity in zip(demand, activities, strict=True):
        for name, units in activity.demand.items():
            row[column[name]] = round(units * HUNDREDTHS) if activity.duration else 0
    demand[:, [r for r, resource in enumerate(project.resources) if not resource.renewable]] = 0
    capacity = ints(round(resource.peak * HUNDREDTHS) for resource in project.resources)
    return Network(
        duration=ints(activity.duration for activity in activities),
        earliest_start=ints(
            max(timeline.start_period(a.earliest_start or 0), not_before)
            for a, not_before in zip(activities, actuals.start.tolist(), strict=True)
        ),
        latest_finish=ints(
            FOREVER if a.latest_finish is None else timeline.finish_period(a.latest_finish)
            for a in activities
        ),
        links=links.select(~actuals.started[links.after]),
        demand=demand,
        capacity=capacity,
        outages=tuple(
            Outage(r, start, finish, int(capacity[r]) - units)
            for r, resource in enumerate(project.resources)
            for start, finish, units in _capacity_steps(resource, timeline)
            if units < capacity[r]
        ),
    )


def _capacity_steps(resource: Resource, timeline: Timeline) -> list[tuple[int, int, int]]:
    """Cut all of time into (start, finish, capacity) steps."""
    spans = [(0, FOREVER, resource.capacity)]
    for change in resource.changes:
        start = timeline.start_period(change.start or 0)
        finish = FOREVER if change.finish is None else timeline.finish_period(change.finish)
        if finish < start and change.start is not None:
            raise InputError(f"resource {resource.id!r}: a change finishes before it starts. Swap the two.")
        spans.append((start, max(start, finish), change.capacity))
    cuts = sorted({time for start, finish, _ in spans for time in (start, finish)})
    return [
        (start, finish, round(HUNDREDTHS * next(u for s, f, u in reversed(spans) if s <= start < f)))
        for start, finish in pairwise(cuts)
    ]
