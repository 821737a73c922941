"""The constraints of a project as arrays. Activities and resources are numbered in file order."""

import heapq
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from milepay.instances.arrays import Ints, ints
from milepay.instances.compiled.critical_path import ArcCalendars, backward_pass, forward_pass
from milepay.instances.compiled.links import Arcs, Links, compile_links
from milepay.instances.data.actuals import actuals_of, as_they_stand
from milepay.instances.data.fields import HUNDREDTHS
from milepay.instances.data.parts import Resource
from milepay.instances.data.project import Project
from milepay.instances.data.timeline import Timeline
from milepay.instances.data.working_time import FINISH, INSTANT, START, WorkingTime
from milepay.instances.errors import InputError

FOREVER = 10**9
PASSES_ON_CALENDARS = 20  # for each link that leads back; with fewer, times are weaker bounds but still true
NO_LINKS = Links.of([])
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
    The ``links`` form no cycle. Maximal lags, and other links that close one, are the ``back_links``.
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
    back_links: Links = NO_LINKS
    working_time: WorkingTime | None = None
    calendar: Ints = field(default_factory=lambda: ints([]))  # of each activity, for the ``working_time``

    @property
    def size(self) -> int:
        return len(self.duration)

    @property
    def is_steady(self) -> bool:
        """Whether all periods are alike, so that a schedule can be shifted as a whole."""
        return not self.outages and self.working_time is None

    def finish(self, starts: Any, activities: Activities = ALL, duration: Any = None) -> Ints:
        """When activities finish, if they start at ``starts``. By default these are all of them, in order.

        Outside the kernels, a finish comes from here and not from adding a duration. A caller may assume
        only that a later start never gives an earlier finish. Give a ``duration`` where it is not the plan's.
        """
        duration = self.duration[activities] if duration is None else duration
        if self.working_time is None:
            return starts + duration
        return self.working_time.after(self.calendar[activities] * (duration > 0), starts, duration)

    def start_for(self, finishes: Any, activities: Activities = ALL, duration: Any = None) -> Ints:
        """The inverse of ``finish``: the last starts from which activities are done by ``finishes``."""
        duration, time = self.duration[activities] if duration is None else duration, self.working_time
        if time is None:
            return finishes - duration
        starts = time.before(self.calendar[activities] * (duration > 0), finishes, duration)
        return time.last_allowed(self.kinds[activities, 0], starts)

    def first_start(self, not_before: Any, activities: Activities = ALL) -> Ints:
        """The first starts that the activities' calendars allow."""
        time = self.working_time
        return not_before if time is None else time.first_allowed(self.kinds[activities, 0], not_before)

    def last_start(self, not_after: Any, activities: Activities = ALL) -> Ints:
        """The last starts that the activities' calendars allow."""
        time = self.working_time
        return not_after if time is None else time.last_allowed(self.kinds[activities, 0], not_after)

    def days_between(self, since: Any, until: Any, activities: Activities = ALL) -> Ints:
        """The activities' own working periods from one time to another; negative if that comes first."""
        if (time := self.working_time) is None:
            return until - since
        return time.counted(self.calendar[activities], until) - time.counted(self.calendar[activities], since)

    def after_lag(self, calendar: Any, times: Any, lag: Any) -> Ints:
        """The first times that lie at least a ``lag`` after ``times``."""
        return times + lag if self.working_time is None else self.working_time.after(calendar, times, lag)

    def before_lag(self, calendar: Any, times: Any, lag: Any) -> Ints:
        """The last times that lie at least a ``lag`` before ``times``."""
        return times - lag if self.working_time is None else self.working_time.before(calendar, times, lag)

    def earliest_after(self, links: Links, starts: Ints) -> Ints:
        """For each link, the first start of its successor, given the start of its predecessor."""
        if (time := self.working_time) is None:
            return starts + links.arcs(self.duration).gap
        ends = np.where(links.from_finish, self.finish(starts, links.before), starts)
        ends = time.first_allowed(
            self.kinds[links.after, links.to_finish], time.after(links.calendar, ends, links.lag)
        )
        duration = self.duration[links.after] * links.to_finish
        return time.before(self.calendar[links.after] * (duration > 0), ends, duration)

    def latest_before(self, links: Links, starts: Ints) -> Ints:
        """For each link, the last start of its predecessor, given the start of its successor."""
        if (time := self.working_time) is None:
            return starts - links.arcs(self.duration).gap
        ends = np.where(links.to_finish, self.finish(starts, links.after), starts)
        ends = time.before(links.calendar, ends, links.lag)
        return np.where(
            links.from_finish, self.start_for(ends, links.before), self.last_start(ends, links.before)
        )

    @cached_property
    def kinds(self) -> Ints:
        """Activity × (start, finish): which times each may have; see ``working_time``."""
        return 3 * self.calendar[:, None] + np.where(self.duration[:, None] > 0, [START, FINISH], INSTANT)

    @cached_property
    def all_links(self) -> Links:
        return self.links.joined(self.back_links) if len(self.back_links.lag) else self.links

    @cached_property
    def arcs(self) -> Arcs:
        """The ``links``, row for row, as gaps between starts. Several calendars leave no fixed gaps."""
        assert self.working_time is None
        return self.links.arcs(self.duration)

    @cached_property
    def link_order(self) -> Ints:
        """The rows of the links in topological order."""
        return np.argsort(np.argsort(self.order)[self.links.after], kind="stable")

    def arcs_between_ends(self, links: Links) -> tuple[Arcs, ArcCalendars]:
        """What the passes work on where there are calendars. See ``Links.between_ends``."""
        assert self.working_time is not None
        own = self.calendar * (self.duration > 0)
        arcs, calendar = links.between_ends(self.order, self.duration, self.duration, own)
        return arcs, ArcCalendars(self.working_time, calendar, self.kinds.ravel())

    def ends(self, starts: Ints) -> Ints:
        """Each start, followed by its finish."""
        return np.column_stack([starts, self.finish(starts)]).ravel()

    def earliest_starts(self, not_before: Ints, ceiling: Ints | None = None) -> Ints:
        """The first starts that the links allow, though no link pushes a start past its ``ceiling``."""
        return self._settled(forward_pass, self.first_start, not_before, ceiling)

    def latest_starts(self, not_after: Ints, floor: Ints | None = None) -> Ints:
        """The last starts that the links allow, though no link pulls a start below its ``floor``."""
        return self._settled(backward_pass, self.last_start, not_after, floor)

    @property
    def most_passes(self) -> int:
        """Each link that leads back may need a pass of its own, and more to get past days off."""
        return 1 + len(self.back_links.lag) * (1 if self.working_time is None else PASSES_ON_CALENDARS)

    def _settled(
        self, one_pass: Callable[..., bool], allowed: Callable[[Ints], Ints], starts: Ints, limit: Ints | None
    ) -> Ints:
        links, calendars = self.links.select(self.link_order).joined(self.back_links), None
        arcs = links.arcs(self.duration)
        if self.working_time is not None:
            arcs, calendars = self.arcs_between_ends(links)
            starts, limit = self.ends(allowed(starts)), None if limit is None else self.ends(allowed(limit))
        columns, times = [column.tolist() for column in arcs], starts.tolist()  # Python is quickest on lists
        for _ in range(self.most_passes):
            if not one_pass(columns, times, None if limit is None else limit.tolist(), calendars):
                break
        return ints(times[:: 1 if calendars is None else 2])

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
        waiting = np.bincount(self.links.after, minlength=self.size).tolist()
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
        if self.working_time is None:
            return self._load_between(starts, self.finish(starts), self.demand, periods)
        load, works = np.zeros((len(self.capacity), periods), np.int64), self.working_time.works(periods)
        for calendar in np.unique(self.calendar):
            own = np.flatnonzero(self.calendar == calendar)
            load += works[calendar] * self._load_between(
                starts[own], self.finish(starts[own], own), self.demand[own], periods
            )
        return load

    def _load_between(self, starts: Ints, finishes: Ints, demand: Ints, periods: int) -> Ints:
        change = np.zeros((len(self.capacity), periods + 1), np.int64)
        activity, resource = np.nonzero(demand)
        for times, sign in ((starts, 1), (finishes, -1)):
            at = np.clip(times[activity], 0, periods)
            np.add.at(change, (resource, at), sign * demand[activity, resource])
        return np.cumsum(change[:, :-1], axis=1)


def compile_network(project: Project, timeline: Timeline) -> Network:
    """The project's constraints, with its progress. Work that has started still has its demands."""
    actuals = actuals_of(project, timeline)
    activities = as_they_stand(project, actuals)
    links, max_lags = (
        all_of.select(~actuals.started[all_of.after]) for all_of in compile_links(project, timeline)
    )
    column = {resource.id: r for r, resource in enumerate(project.resources)}
    demand = np.zeros((len(activities), len(column)), np.int64)
    for row, activity in zip(demand, activities, strict=True):
        for name, units in activity.demand.items():
            row[column[name]] = round(units * HUNDREDTHS) if activity.duration else 0
    demand[:, [r for r, resource in enumerate(project.resources) if not resource.renewable]] = 0
    capacity = ints(round(resource.peak * HUNDREDTHS) for resource in project.resources)
    network = Network(
        duration=ints(activity.duration for activity in activities),
        earliest_start=ints(
            max(timeline.start_period(a.earliest_start or 0), not_before)
            for a, not_before in zip(activities, actuals.start.tolist(), strict=True)
        ),
        latest_finish=ints(
            FOREVER if a.latest_finish is None else timeline.finish_period(a.latest_finish)
            for a in activities
        ),
        links=links,
        back_links=max_lags,
        working_time=timeline.working_time,
        calendar=actuals.calendar,
        demand=demand,
        capacity=capacity,
        outages=tuple(
            Outage(r, start, finish, int(capacity[r]) - units)
            for r, resource in enumerate(project.resources)
            for start, finish, units in _capacity_steps(resource, timeline)
            if units < capacity[r]
        ),
    )
    return network if len(network.order) == network.size else _without_cycles(network)


def _without_cycles(network: Network) -> Network:
    """Make back links of those in a cycle that run against the order of the earliest starts."""
    import networkx as nx

    links, component = network.links, np.zeros(network.size, np.int64)
    graph = nx.DiGraph(zip(links.before.tolist(), links.after.tolist(), strict=True))
    for number, members in enumerate(nx.strongly_connected_components(graph)):
        component[list(members)] = number
    all_back = replace(network, links=NO_LINKS, back_links=links, working_time=None)
    rank = np.argsort(np.argsort(all_back.earliest_starts(network.earliest_start), kind="stable"))
    closes = (component[links.before] == component[links.after]) & (rank[links.after] <= rank[links.before])
    return replace(
        network, links=links.select(~closes), back_links=network.back_links.joined(links.select(closes))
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
