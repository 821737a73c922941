"""A few activities of a schedule as a small project of their own, while all the others stay where they are.

The others become time windows and capacity that is taken. No event may come later than it does.
"""

from typing import NamedTuple

import numpy as np

from milepay.heuristics.decoding.layout import Layout, lay_out_network, profile_length
from milepay.instances.arrays import Groups, Ints
from milepay.instances.compiled.links import Links
from milepay.instances.compiled.network import FOREVER, Network
from milepay.instances.compiled.problem import Problem
from milepay.instances.money.items import CashItems
from milepay.instances.money.values import Values

OUTSIDE = -1


class Subproblem(NamedTuple):
    """Its period 0 is the project's period ``origin``."""

    origin: int
    network: Network
    layout: Layout
    values: Values


class PartialSchedule:
    """A feasible schedule and the capacity that it leaves, to take activities out of and put them back.

    Each costs time in proportion to those activities and the periods that they span.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem, network = problem, problem.network
        self._available, self._demand = network.scarce(problem.horizon)
        links = np.arange(len(network.links.lag))
        self._links_into = Groups.by_key(network.links.after, links, network.size)
        self._links_from = Groups.by_key(network.links.before, links, network.size)
        self._number = np.full(network.size, OUTSIDE)

    def begin(self, starts: Ints) -> None:
        network, members = self.problem.network, self.problem.values.members
        self.starts, self._free = starts.copy(), self._available.copy()
        self._occupy(np.arange(network.size), 1)
        self._due = np.minimum(network.latest_finish, self.problem.horizon)
        np.minimum.at(self._due, members.items, members.largest(network.finish(starts))[members.keys()])

    def take_out(self, activities: Ints, margin: int) -> Subproblem:
        """Free the activities, to move within the periods that they span and a ``margin`` on both sides."""
        self._occupy(activities, -1)
        starts, duration = self.starts[activities], self.problem.network.duration[activities]
        origin = max(int(starts.min()) - margin, 0)
        end = min(int((starts + duration).max()) + margin, self.problem.horizon)
        network, horizon = self._network(activities, origin, end), end - origin
        used = network.demand.any(axis=0)
        free = np.zeros((used.sum(), profile_length(network, horizon)), np.int64)
        free[:, :horizon] = self._free[used, origin:end]
        layout = lay_out_network(network, horizon, horizon, free, network.demand[:, used])
        return Subproblem(origin, network, layout, self._values(activities, origin, end))

    def put_back(self, activities: Ints, starts: Ints) -> None:
        self.starts[activities] = starts
        self._occupy(activities, 1)

    def _occupy(self, activities: Ints, sign: int) -> None:
        starts = self.starts[activities]
        finishes = self.problem.network.finish(starts, activities)
        first, end = starts.min(), finishes.max()
        change = np.zeros((end - first + 1, len(self._free)), np.int64)
        np.add.at(change, starts - first, self._demand[activities])
        np.subtract.at(change, finishes - first, self._demand[activities])
        self._free[:, first:end] -= sign * np.cumsum(change[:-1], axis=0).T

    def _network(self, activities: Ints, origin: int, end: int) -> Network:
        whole, number = self.problem.network, self._number
        duration = whole.duration[activities]
        earliest = np.maximum(whole.earliest_start[activities], origin)
        latest = np.minimum(self._due[activities], end) - duration
        number[activities] = np.arange(len(activities))
        before, after, gap = whole.arcs.select(self._links_from.joined(activities))
        np.minimum.at(
            latest, number[before], np.where(number[after] == OUTSIDE, self.starts[after] - gap, FOREVER)
        )
        before, after, gap = whole.arcs.select(self._links_into.joined(activities))
        inside = number[before] != OUTSIDE
        np.maximum.at(earliest, number[after], np.where(inside, 0, self.starts[before] + gap))
        links = Links(number[before], number[after], gap, *np.zeros((3, len(gap)), np.int64)).select(inside)
        number[activities] = OUTSIDE
        demand, peak = self._demand[activities], self._available[:, origin:end].max(axis=1, initial=0)
        return Network(duration, earliest - origin, latest + duration - origin, links, demand, peak, ())

    def _values(self, activities: Ints, origin: int, end: int) -> Values:
        """The activities' own money. The search needs an event, so there is one that is worth nothing."""
        whole = self.problem.values
        return whole._replace(
            constant=0.0,
            items=CashItems._make(column[activities] for column in whole.items),
            tables=whole.tables[:, origin : end + 1].copy(),
            cost=whole.cost[activities],
            earned=whole.earned[activities],
            event_value=np.zeros((1, end - origin + 1)),
            members=Groups.of([range(len(activities))]),
            now=max(whole.now - origin, 0),
        )
