"""A problem as one graph of timed nodes, which is how every bound and model sees it.

This is the activity-on-node network with generalised precedences (Bartusch, Möhring and Radermacher 1988).
The *nodes* are the activities, timed by their start, and then the *events* of the value tables. A node
takes one of its *modes*: an activity has those of ``Problem.modes``, and an event has just one. Where the
problem has no choice of modes, a node and its mode have the same number.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from milepay.instances.arrays import Flags, Floats, Groups, Ints
from milepay.instances.compiled.links import Arcs, Links
from milepay.instances.compiled.network import FOREVER
from milepay.instances.compiled.problem import Problem
from milepay.runtime.passes import pull_earlier, push_later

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
    def duration(self) -> Ints:
        """By mode."""
        return np.pad(self.problem.modes.network.duration, (0, len(self.events)))

    @cached_property
    def links(self) -> Links:
        """The project's links in topological order, and then one from each member to its event."""
        network, members = self.problem.network, self.problem.values.members
        to_events = (
            members.items,
            self.activities + members.keys(),
            *np.tile([[0], [1], [0], [0]], len(members.items)),
        )
        return Links(*map(np.append, network.links.select(network.link_order), to_events))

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
        first, due = network.earliest_start, np.minimum(network.latest_finish, self.problem.horizon)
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
            push_later(self.arcs, windows.first)
            pull_earlier(self.arcs, windows.last)
            return bool(windows.is_open.all())
        for _ in range(MOST_ROUNDS):
            size = windows.size + windows.is_open.sum()
            if not self._has_modes(windows):
                break
            self._narrow_ends(windows)
            if size == windows.size + windows.is_open.sum():
                break
        return self._has_modes(windows)

    def _has_modes(self, windows: Windows) -> bool:
        return bool(np.logical_or.reduceat(windows.is_open, self.first_mode).all())

    def _narrow_ends(self, windows: Windows) -> None:
        """One pass each way over the starts and the finishes, with the durations of the open modes."""
        (first, last), is_open, duration = windows, windows.is_open, self.duration

        def least(by_mode: Ints) -> Ints:
            return np.minimum.reduceat(np.where(is_open, by_mode, FOREVER), self.first_mode)

        order = np.append(self.problem.network.order, self.events)
        arcs, _ = self.links.between_ends(order, least(duration), -least(-duration))
        push_later(arcs, soonest := np.column_stack([least(first), least(first + duration)]).ravel())
        pull_earlier(arcs, latest := -np.column_stack([least(-last), least(-last - duration)]).ravel())
        start, finish = 2 * self.node, 2 * self.node + 1
        first[:] = np.max([first, soonest[start], soonest[finish] - duration], axis=0)
        last[:] = np.min([last, latest[start], latest[finish] - duration], axis=0)

    # What follows needs fixed durations, and so a problem with no choice of modes.

    @cached_property
    def arcs(self) -> Arcs:
        """The least gaps between the nodes' times, in topological order."""
        assert not self.problem.has_choice
        network = self.problem.network
        between = network.arcs.select(network.link_order)
        return Arcs(*map(np.append, between, arcs_to_events(self.problem, between)))

    @cached_property
    def disjunctive_pairs(self) -> tuple[Ints, Ints]:
        """The pairs of activities, both ways round, that only the resources keep from overlapping."""
        clash = np.zeros((self.activities, self.activities), bool)
        for demand, available in zip(self.demand.T, self.available, strict=True):
            users = np.flatnonzero(demand)
            clash[np.ix_(users, users)] |= demand[users, None] + demand[users] > available.max(initial=0)
        one, other = np.nonzero(clash & ~self.in_sequence)
        return one, other

    @cached_property
    def in_sequence(self) -> Flags:
        """For each two activities, whether the links keep them from overlapping; true of one with itself."""
        size, duration = self.activities, self.problem.network.duration
        since = np.full((size, size), -np.inf, np.float32)  # [j, i]: the least time from i's start to j's
        np.fill_diagonal(since, 0)
        for after in self.problem.network.order.tolist():
            for before, gap in self.problem.network.predecessors[after]:
                np.maximum(since[after], since[before] + gap, out=since[after])
        ordered = (since >= duration) | np.eye(size, dtype=bool)
        return ordered | ordered.T

    def leads(self, event: int) -> Ints:
        """How long before an event each activity must start; far below 0 where it need not."""
        latest = np.full(self.events.stop, 100 * FOREVER)
        latest[event] = 0
        pull_earlier(self.arcs, latest)
        return -latest[: self.activities]


def build_graph(problem: Problem) -> Graph:
    available, demand = problem.modes.network.scarce(problem.horizon)
    return Graph(problem, demand, available)


def arcs_to_events(problem: Problem, arcs: Arcs) -> Arcs:
    """An arc to each event from its last members: those that ``arcs`` make no other member outlast.

    Events are numbered after the activities. Each keeps a member even where hand-overs close a
    cycle, as a taker finishes strictly after its giver.
    """
    network, members = problem.network, problem.values.members
    duration = network.duration
    before, after, _ = arcs.select(arcs.gap + duration[arcs.after] >= duration[arcs.before])
    last_members = []
    for event in range(len(members.first) - 1):
        is_member = np.zeros(network.size, bool)
        is_member[members.group(event)] = True
        is_member[before[is_member[after]]] = False
        last_members.append(np.flatnonzero(is_member))
    before = np.concatenate(last_members)
    after = network.size + np.repeat(np.arange(len(last_members)), [len(group) for group in last_members])
    return Arcs(before, after, duration[before])
