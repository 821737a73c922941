"""A problem as one graph of timed nodes, which is how every bound and model sees it.

This is the activity-on-node network with generalised precedences (Bartusch, Möhring and Radermacher 1988).
The *nodes* are the activities, timed by their start, and then the *events* of the value tables. A node
takes one of its *modes*: an activity has those of ``Problem.modes``, and an event has just one. Where the
problem has no choice of modes, a node and its mode have the same number.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from milepay.instances.arrays import Flags, Floats, Groups, Ints
from milepay.instances.compiled.critical_path import ArcCalendars
from milepay.instances.compiled.links import Arcs, Links
from milepay.instances.compiled.network import FOREVER, Network
from milepay.instances.compiled.problem import Problem
from milepay.instances.data.working_time import EVERY_PERIOD, FINISH, INSTANT, START
from milepay.models.calendars import Calendars
from milepay.models.settling import Settler
from milepay.runtime.passes import pull_earlier

MOST_ROUNDS = 8  # of narrowing with modes, where each round can rule out modes that the last one relied on


class Windows(NamedTuple):
    """The first and the last time of each mode that is still in question. An empty window rules it out."""

    first: Ints
    last: Ints

    def copy(self) -> "Windows":
        return Windows(self.first.copy(), self.last.copy())

    def within(self, other: "Windows") -> "Windows":
        return Windows(np.maximum(self.first, other.first), np.minimum(self.last, other.last))

    def holding(self, modes: Ints, times: Ints) -> "Windows":
        """The narrowest windows that hold these, and also some modes at some times."""
        wider, is_open = self.copy(), self.is_open[modes]
        wider.first[modes] = np.where(is_open, np.minimum(self.first[modes], times), times)
        wider.last[modes] = np.where(is_open, np.maximum(self.last[modes], times), times)
        return wider

    @property
    def is_open(self) -> Flags:
        return self.first <= self.last

    @property
    def size(self) -> int:
        """How many choices of "at this time or later" are open."""
        return int(np.maximum(self.last - self.first, 0).sum())


def hull(all_windows: Sequence[Windows]) -> Windows:
    """The narrowest windows that hold all of these."""
    return Windows(
        np.min([w.first for w in all_windows], axis=0), np.max([w.last for w in all_windows], axis=0)
    )


@dataclass(frozen=True, eq=False)
class Graph:
    """Only resources that can run short are kept, each in its own largest unit."""

    problem: Problem
    demand: Ints  # mode × resource
    available: Ints  # resource × period

    @property
    def activities(self) -> int:
        return self.problem.network.size

    @property
    def events(self) -> range:
        return range(self.activities, self.activities + len(self.problem.values.event_value))

    @cached_property
    def node(self) -> Ints:
        """The node of each mode."""
        return np.append(self.problem.modes.activity, self.events)

    @cached_property
    def first_mode(self) -> Ints:
        return np.searchsorted(self.node, np.arange(self.events.stop))

    @cached_property
    def timing(self) -> Network:
        """The durations and the calendars by mode, to get from a time to a finish. It knows nothing else."""
        network, events = self.problem.modes.network, (0, len(self.events))
        return replace(
            network, duration=np.pad(network.duration, events), calendar=np.pad(network.calendar, events)
        )

    @property
    def duration(self) -> Ints:
        """By mode, in working periods."""
        return self.timing.duration

    @cached_property
    def calendars(self) -> Calendars | None:
        if (time := self.timing.working_time) is None:
            return None
        return Calendars(time, self.timing.calendar * (self.duration > 0), self.timing.kinds[:, 0].copy())

    @property
    def has_cycles(self) -> bool:
        return len(self.problem.network.back_links.lag) > 0

    @cached_property
    def links(self) -> Links:
        """The project's links in topological order, those that lead back, and those to the events.

        With fixed modes, a member has no link to its event if it cannot be the last to finish.
        """
        network, members = self.problem.network, self.problem.values.members
        forward = network.links.select(network.link_order)
        before, after = members.items, self.activities + members.keys()
        if self.calendars and not self.problem.has_choice:
            outlasted = self.in_periods(forward.select((forward.from_finish == 1) & (forward.lag >= 0)))
            before, after = _last_members(self.problem, outlasted.before, outlasted.after)
        elif not self.problem.has_choice:
            before, after, _ = arcs_to_events(self.problem, network.arcs)
        to_events = Links(before, after, *np.tile([[0], [1], [0], [EVERY_PERIOD]], len(before)))
        return forward.joined(network.back_links).joined(to_events)

    def in_periods(self, links: Links) -> Links:
        """The links that still hold if their lags and all durations count every period, days off too."""
        if self.calendars is None:
            return links
        return links.select(((links.lag > 0) | (links.calendar == EVERY_PERIOD)) & (links.to_finish == 0))

    def open_modes(self, windows: Windows) -> list[list[int]]:
        """For each node, the modes that still have a time."""
        modes = np.flatnonzero(windows.is_open)
        first, items = (part.tolist() for part in Groups.by_key(self.node[modes], modes, self.events.stop))
        return [items[first[node] : first[node + 1]] for node in range(self.events.stop)]

    def value(self, mode: int, first: int, last: int) -> Floats:
        """What a mode adds to the NPV at each time from ``first`` to ``last``."""
        table = self.problem.modes
        if mode >= len(table):
            return table.values.event_value[mode - len(table), first : last + 1]
        return table.value(mode, first, last)

    def spread_out(self, modes: Ints, windows: Windows) -> tuple[Ints, Ints]:
        """Every time in the windows of some modes: the place of its mode among them, and the time."""
        counts = (windows.last - windows.first + 1)[modes]
        place = np.repeat(np.arange(len(modes)), counts)
        return place, np.arange(len(place)) + (windows.first[modes] - np.cumsum(counts) + counts)[place]

    def work_values(self, modes: Ints, starts: Ints) -> Floats:
        """What each of some activities' modes adds to the NPV at its start."""
        return self.problem.modes.values.of_activity(
            modes, starts, self.timing.finish(starts, modes) - starts
        )

    def times(self, starts: Ints, choice: Ints | None = None) -> Ints:
        """The time of every node under a schedule, by default in the activities' own modes."""
        table = self.problem.modes
        finishes = table.network.finish(starts, table.first[:-1] if choice is None else choice)
        return np.append(starts, self.problem.values.members.largest(finishes))

    def placed(self, choice: Ints, starts: Ints) -> tuple[Ints, Ints]:
        """The mode and the time of every node under a schedule."""
        return np.append(choice, self.first_mode[self.activities :]), self.times(starts, choice)

    def stated_windows(self) -> Windows:
        """The windows that the project states, before the links narrow them."""
        table, members = self.problem.modes, self.problem.values.members
        network, heads = table.network, table.first[:-1]
        first = network.first_start(network.earliest_start)
        due = np.minimum(network.latest_finish, self.problem.horizon)
        soonest, latest = np.minimum.reduceat(network.finish(first), heads), np.maximum.reduceat(due, heads)
        return Windows(
            np.append(first, members.largest(soonest)),
            np.append(network.start_for(due), members.largest(latest)),
        )

    def useful_windows(self) -> Windows:
        """The same without the modes that can never be best."""
        windows = self.stated_windows()
        windows.last[np.flatnonzero(self.problem.stand_ins != np.arange(len(self.problem.modes)))] = -1
        return windows

    def narrow(self, windows: Windows) -> bool:
        """Narrow the windows to what the links allow, and say whether each node still has a time."""
        if not self.problem.has_choice:
            if self.calendars:
                self._narrow_ends(windows, self.settler, np.ones(len(self.node), np.bool_))
            else:
                self.settler.push_later(windows.first, windows.last)
                self.settler.pull_earlier(windows.last, windows.first)
            return bool(windows.is_open.all())
        for _ in range(MOST_ROUNDS):
            size = windows.size + windows.is_open.sum()
            if not self._has_modes(windows):
                break
            self._narrow_ends(windows, self._between_ends(windows.is_open), windows.is_open)
            if size == windows.size + windows.is_open.sum():
                break
        return self._has_modes(windows)

    def _has_modes(self, windows: Windows) -> bool:
        return bool(np.logical_or.reduceat(windows.is_open, self.first_mode).all())

    def _least(self, by_mode: Ints, is_open: Flags) -> Ints:
        """For each node, the least over its open modes."""
        return np.minimum.reduceat(np.where(is_open, by_mode, FOREVER), self.first_mode)

    def _between_ends(self, is_open: Flags) -> Settler:
        """The links over the starts and the finishes of the nodes, with the durations of the open modes."""
        shortest, longest = self._least(self.duration, is_open), -self._least(-self.duration, is_open)
        order, own = np.append(self.problem.network.order, self.events), self.timing.calendar[self.first_mode]
        arcs, calendar = self.links.between_ends(order, shortest, longest, own * (longest > 0))
        if self.calendars is None:
            return Settler(arcs, self.has_cycles)
        kinds = 3 * own[:, None] + np.where(shortest[:, None] > 0, [START, FINISH], INSTANT)
        return Settler(arcs, self.has_cycles, ArcCalendars(self.calendars.time, calendar, kinds.ravel()))

    def _narrow_ends(self, windows: Windows, settler: Settler, is_open: Flags) -> None:
        (first, last), timing = windows, self.timing

        def least(starts: Ints, sign: int) -> Ints:
            ends = (self._least(sign * times, is_open) for times in (starts, timing.finish(starts)))
            return sign * np.column_stack([*ends]).ravel()

        soonest, latest = least(timing.first_start(first), 1), least(timing.last_start(last), -1)
        settler.push_later(soonest, latest)
        settler.pull_earlier(latest, soonest)
        start, finish = 2 * self.node, 2 * self.node + 1
        too_soon = timing.start_for(soonest[finish] - 1)
        first[:] = timing.first_start(np.max([first, soonest[start], too_soon + 1], axis=0))
        last[:] = timing.last_start(np.min([last, latest[start], timing.start_for(latest[finish])], axis=0))

    # What follows needs fixed durations, and so a problem with no choice of modes.

    @cached_property
    def settler(self) -> Settler:
        """It works on the nodes' times, or with calendars on their ``timing.ends``."""
        if self.calendars:
            return self._between_ends(np.ones(len(self.node), np.bool_))
        return Settler(self.arcs, self.has_cycles)

    @cached_property
    def arcs(self) -> Arcs:
        """Least gaps between the nodes' times. On one calendar they are the ``links``, row for row.

        Days off can only widen these gaps. The links of which that is not true are left out.
        """
        assert not self.problem.has_choice
        return self.in_periods(self.links).arcs(self.duration)

    @cached_property
    def disjunctive_pairs(self) -> tuple[Ints, Ints]:
        """The pairs of activities, both ways round, that only the resources keep from overlapping."""
        clash = np.zeros((self.activities, self.activities), bool)
        for demand, available in zip(self.demand.T, self.available, strict=True):
            users = np.flatnonzero(demand)
            clash[np.ix_(users, users)] |= demand[users, None] + demand[users] > available.max(initial=0)
        if self.calendars:  # work on another calendar may run in an activity's pauses
            clash &= self.problem.network.calendar[:, None] == self.problem.network.calendar
        one, other = np.nonzero(clash & ~self.in_sequence)
        return one, other

    @cached_property
    def in_sequence(self) -> Flags:
        """For each two activities, whether the links keep them from overlapping; true of one with itself."""
        size, network = self.activities, self.problem.network
        links = self.in_periods(network.links.select(network.link_order))
        if self.calendars:  # after a start, no number of periods is sure to hold the work
            links = links.select((links.from_finish == 1) & (links.lag >= 0))
        since = np.full((size, size), -np.inf, np.float32)  # [j, i]: the least time from i's start to j's
        np.fill_diagonal(since, 0)
        for before, after, gap in np.column_stack(links.arcs(network.duration)).tolist():
            np.maximum(since[after], since[before] + gap, out=since[after])
        ordered = (since >= network.duration) | np.eye(size, dtype=bool)
        return ordered | ordered.T

    def leads(self, event: int) -> Ints:
        """How long before an event each activity must start; far below 0 where it need not."""
        return self._longest_paths(self.arcs, event)

    def tails(self, event: int) -> Ints:
        """How long before an event each activity must finish; far below 0 where it need not."""
        if self.calendars is None:
            return self.leads(event) - self.problem.network.duration
        links = self.in_periods(self.links.select(self.links.from_finish == 1))
        arcs = Arcs(links.before, links.after, links.lag + self.duration[links.after])
        return self._longest_paths(arcs, event)

    def ancestors(self, event: int) -> Ints:
        """The activities from which links lead to an event."""
        before, after, lag, *_ = self.links
        return np.flatnonzero(self._longest_paths(Arcs(before, after, np.zeros_like(lag)), event) == 0)

    def latest_starts(self, event: int, times: Ints, windows: Windows, activities: Ints) -> Ints:
        """Activity × time of an event, by backward passes on the calendars. The times must rise."""
        soonest, ends = map(self.timing.ends, windows)
        starts = np.zeros((len(activities), len(times)), np.int64)
        for k in reversed(range(len(times))):
            ends[2 * event] = times[k]
            self.settler.pull_earlier(ends, soonest)
            starts[:, k] = ends[2 * activities]
        return starts

    def _longest_paths(self, arcs: Arcs, event: int) -> Ints:
        latest = np.full(self.events.stop, 100 * FOREVER)
        latest[event] = 0
        for _ in range(1 + len(self.problem.network.back_links.lag)):
            if not pull_earlier(arcs, latest):
                break
        return -latest[: self.activities]


def build_graph(problem: Problem) -> Graph:
    network = problem.modes.network
    available, demand = network.scarce(problem.horizon)
    if network.working_time is not None:  # what no work can use on its days off must not loosen a bound
        works = network.working_time.works(problem.horizon)
        by_calendar = np.zeros((len(works), len(available)), np.int64)
        np.add.at(by_calendar, network.calendar, demand)
        available = np.minimum(available, by_calendar.T @ works)
    return Graph(problem, demand, available)


def arcs_to_events(problem: Problem, arcs: Arcs) -> Arcs:
    """An arc to each event from its last members: those that ``arcs`` make no other member outlast.

    Events are numbered after the activities. Each keeps a member even where hand-overs close a
    cycle, as a taker finishes strictly after its giver.
    """
    duration = problem.network.duration
    before, after, _ = arcs.select(arcs.gap + duration[arcs.after] >= duration[arcs.before])
    before, after = _last_members(problem, before, after)
    return Arcs(before, after, duration[before])


def _last_members(problem: Problem, before: Ints, after: Ints) -> tuple[Ints, Ints]:
    """Members and their events, given that nothing ``before`` outlasts what is ``after`` it."""
    network, members = problem.network, problem.values.members
    last_members = []
    for event in range(len(members.first) - 1):
        is_member = np.zeros(network.size, bool)
        is_member[members.group(event)] = True
        is_member[before[is_member[after]]] = False
        last_members.append(np.flatnonzero(is_member))
    events = np.repeat(np.arange(len(last_members)), [len(group) for group in last_members])
    return np.concatenate(last_members), network.size + events
