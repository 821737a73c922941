"""A few activities of a schedule as a small project of their own, while all the others stay where they are.

The others become time windows and capacity that is taken. No event may come later than it does.
"""

from typing import NamedTuple

import numpy as np

from milepay.heuristics.decoding.layout import Layout, lay_out_network, profile_length
from milepay.instances.arrays import Groups, Ints
from milepay.instances.compiled.network import Network
from milepay.instances.compiled.problem import Problem
from milepay.instances.data.working_time import WorkingTime
from milepay.instances.money.items import CashItems
from milepay.instances.money.values import Values, WorkingDays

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
        links = np.arange(len(network.all_links.lag))
        self._links_into = Groups.by_key(network.all_links.after, links, network.size)
        self._links_from = Groups.by_key(network.all_links.before, links, network.size)
        time = network.working_time
        self._works = np.ones((1, problem.horizon), np.bool_) if time is None else time.works(problem.horizon)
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
        starts = self.starts[activities]
        origin = max(int(starts.min()) - margin, 0)
        end = min(int(self.problem.network.finish(starts, activities).max()) + margin, self.problem.horizon)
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
        network = self.problem.network
        for calendar in np.unique(network.calendar[activities]):
            own = activities[network.calendar[activities] == calendar]
            starts, finishes = self.starts[own], network.finish(self.starts[own], own)
            first, end = starts.min(), finishes.max()
            change = np.zeros((end - first + 1, len(self._free)), np.int64)
            np.add.at(change, starts - first, self._demand[own])
            np.subtract.at(change, finishes - first, self._demand[own])
            self._free[:, first:end] -= (
                sign * np.cumsum(change[:-1], axis=0).T * self._works[calendar, first:end]
            )

    def _network(self, activities: Ints, origin: int, end: int) -> Network:
        whole, number = self.problem.network, self._number
        earliest = np.maximum(whole.earliest_start[activities], origin)
        latest = whole.start_for(np.minimum(self._due[activities], end), activities)
        number[activities] = np.arange(len(activities))
        out = whole.all_links.select(self._links_from.joined(activities))
        out = out.select(number[out.after] == OUTSIDE)
        np.minimum.at(latest, number[out.before], whole.latest_before(out, self.starts[out.after]))
        into = whole.all_links.select(rows := self._links_into.joined(activities))
        inside, is_back = number[into.before] != OUTSIDE, rows >= len(whole.links.lag)
        np.maximum.at(
            earliest, number[into.after], whole.earliest_after(into, self.starts[into.before]) * ~inside
        )
        links = into._replace(before=number[into.before], after=number[into.after])
        number[activities] = OUTSIDE
        return Network(
            duration=whole.duration[activities],
            earliest_start=earliest - origin,
            latest_finish=whole.finish(latest, activities) - origin,
            links=links.select(inside & ~is_back),
            demand=self._demand[activities],
            capacity=self._available[:, origin:end].max(axis=1, initial=0),
            outages=(),
            back_links=links.select(inside & is_back),
            working_time=whole.working_time and WorkingTime.of(self._works[:, origin:end]),
            calendar=whole.calendar[activities],
        )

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
            days=whole.days
            and WorkingDays(whole.days.calendar[activities], whole.days.before[:, origin : end + 1].copy()),
            now=max(whole.now - origin, 0),
        )
