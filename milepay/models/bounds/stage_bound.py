"""A bound that takes a moment at any size, by treating each event and its work on their own.

Each activity is tied to one event that waits for it, and together they are a *stage*. For each time of
the event, its activities get the best starts that their links to it allow, but no better than a
preemptive schedule on the scarcest resource, in the order of cost over work (Smith 1956).

With calendars, the time that the links need depends on the day. A backward pass from the event's time then
gives the latest starts.

Invariant: each activity is in exactly one stage, and every constraint between stages is dropped. So the
sum of the stages' best values is a true bound.
"""

from typing import NamedTuple

import numpy as np

from milepay.instances.arrays import Flags, Floats, Ints
from milepay.instances.compiled.network import FOREVER
from milepay.instances.money.items import DISCOUNT
from milepay.instances.money.values import Values
from milepay.models.calendars import Calendars, finish_of, may_start
from milepay.models.graph import Graph, Windows
from milepay.runtime.jit import inlined, kernel
from milepay.runtime.valuing import activity_value


class StageBoundParams(NamedTuple):
    """Limits that keep the bound quick on large projects. They make it weaker, but never false."""

    most_traced: int = 2_000_000  # events × nodes; above it, only an event's own members are tied to it
    most_packed: int = 32  # events; above it, the resources do not limit how late the costs can be
    samples: int = 64  # the times of an event at which that limit is worked out
    most_passed: int = 8_000_000  # arcs in all backward passes; above it, one pass stands for several times


PARAMS = StageBoundParams()


class Stage(NamedTuple):
    """The activities that are tied to an event."""

    event: int
    activities: Ints
    lead: Ints  # how long before the event each must start; with calendars, if that comes at its first time
    is_awaited: Flags  # whether each must also finish before it


class StageBound:
    def __init__(self, graph: Graph, windows: Windows) -> None:
        """Also move each event's first time to where the resources can have done its work."""
        self.graph = graph
        size, contract = graph.activities, graph.problem.contract
        self._pays_costs_at_start = contract.pays_costs_at_start
        self._energy = graph.demand * graph.problem.network.duration[:, None]
        self._supplied = np.cumsum(np.pad(graph.available, ((0, 0), (1, 0))), axis=1)
        self._is_traced = len(graph.events) * graph.events.stop <= PARAMS.most_traced
        owner, lead, latest = np.full(size, -1), np.zeros(size, np.int64), np.full(size, FOREVER)
        is_awaited = np.zeros(size, np.bool_)
        for event in graph.events:
            _, waited_for, leads, finishes = self._waits_for(event, windows)
            work = self._energy[waited_for[finishes]].sum(axis=0)
            for supplied, energy in zip(self._supplied, work, strict=True):
                windows.first[event] = max(windows.first[event], np.searchsorted(supplied, energy))
            starts = windows.first[event] - leads
            sooner = starts < latest[waited_for]
            tied = waited_for[sooner]
            owner[tied], latest[tied] = event, starts[sooner]
            lead[tied], is_awaited[tied] = leads[sooner], finishes[sooner]
        self.stages = {
            e: Stage(e, tied := np.flatnonzero(owner == e), lead[tied], is_awaited[tied])
            for e in graph.events
        }
        self._most_work: dict[int, Floats] = {}  # by event and its time, where resource prices gave a limit

    def nodes_by_stage(self, times: Ints) -> list[Ints]:
        """Each event with its activities, in the order of the events' ``times``."""
        return [np.append(self.stages[e].activities, e) for e in sorted(self.stages, key=lambda e: times[e])]

    def narrow(self, windows: Windows, cutoff: float) -> float:
        """Drop the times of events that cannot beat ``cutoff``. Return a bound for the windows."""
        if not self.graph.narrow(windows):
            return -np.inf
        worth = {event: self.worth(event, windows) for event in self.graph.events}
        bound = self.graph.problem.values.constant + sum(values.max() for values in worth.values())
        if bound <= cutoff:
            return bound
        for event, values in worth.items():
            kept = windows.first[event] + np.flatnonzero(values.max() - values <= bound - cutoff)
            windows.first[event], windows.last[event] = kept[0], kept[-1]
        return bound if self.graph.narrow(windows) else -np.inf

    def _waits_for(self, event: int, windows: Windows) -> Stage:
        """All the activities that could be tied to an event."""
        graph, duration = self.graph, self.graph.problem.network.duration
        if not self._is_traced:
            members = graph.problem.values.members.group(event - graph.activities)
            return Stage(event, members, duration[members], np.ones(len(members), np.bool_))
        if graph.calendars:
            time, everything = windows.first[event : event + 1], np.arange(graph.activities)
            leads = time - graph.latest_starts(event, time, windows, everything)[:, 0]
            waited_for = graph.ancestors(event)
            return Stage(event, waited_for, leads[waited_for], graph.tails(event)[waited_for] >= 0)
        leads = graph.leads(event)
        waited_for = np.flatnonzero(leads > -FOREVER)
        return Stage(event, waited_for, leads[waited_for], (leads >= duration)[waited_for])

    def _best_work(self, event: int, windows: Windows) -> Floats:
        """The value of a stage's activities at their best starts, for each time in its event's window."""
        graph, stage = self.graph, self.stages[event]
        times = tried = np.arange(windows.first[event], windows.last[event] + 1)
        latest = None
        if graph.calendars and self._is_traced:
            count = max(PARAMS.most_passed // (len(graph.events) * len(graph.settler.arcs.gap)), 2)
            if count < len(times):  # most closely at the early times, which are mostly the best
                tried = times[np.unique(np.geomspace(1, len(times), count).round().astype(np.int64)) - 1]
            latest = graph.latest_starts(event, tried, windows, stage.activities)
        values, work = graph.problem.values, np.zeros(len(tried))
        _add_best_starts(values, graph.duration, graph.calendars, stage, latest, windows, int(times[0]), work)
        # The work can only gain as the event moves later, so a later time stands for those before it.
        return work[np.searchsorted(tried, times)]

    def worth(self, event: int, windows: Windows) -> Floats:
        """The most that an event and its stage can be worth, for each time in its window."""
        stage, work = self.stages[event], self._best_work(event, windows)
        first, last = int(windows.first[event]), int(windows.last[event])
        if len(self._supplied) and len(self.stages) <= PARAMS.most_packed and self._pays_costs_at_start:
            work = np.minimum(work, -self._packed_cost(stage, first, last))
        if event in self._most_work:
            work = np.minimum(work, self._most_work[event][first : last + 1])
        return self.graph.value(event, first, last) + work

    def limit_work(self, event: int, time: int, value: float) -> None:
        """Record that a stage's work is worth at most ``value``, if its event comes by ``time``."""
        most = self._most_work.setdefault(event, np.full(self.graph.problem.horizon + 1, np.inf))
        np.minimum(most[: time + 1], value, out=most[: time + 1])

    def _packed_cost(self, stage: Stage, first: int, last: int) -> Floats:
        """The least cost of a stage on one resource, with preemption and the dearest work last.

        This is a bound only where no cost is paid later than its activity's first working day.
        """
        values, within = self.graph.problem.values, stage.activities[stage.is_awaited]
        resource = (self._energy[within].sum(axis=0) / np.maximum(self._supplied[:, -1], 1)).argmax()
        energy, cost = self._energy[within, resource], values.cost[within]
        dearest_first = np.argsort(energy / np.maximum(cost, 1e-300 * np.maximum(energy, 1)))
        energy, cost = energy[dearest_first], cost[dearest_first]
        after_it = np.cumsum(energy) - energy
        # The cost falls as the event moves later, so a later sample stands for the times before it.
        samples = np.unique(np.linspace(first, last, PARAMS.samples).round().astype(np.int64))
        supplied, costs = self._supplied[resource], []
        for time in samples:
            latest = np.where(energy, np.searchsorted(supplied, supplied[time] - after_it) - 1, time)
            costs.append(cost @ values.tables[DISCOUNT, np.clip(latest, 0, time)])
        return np.array(costs)[np.searchsorted(samples, np.arange(first, last + 1))]


@inlined
def _latest(stage: Stage, latest: Ints | None, number: int, first: int, k: int) -> int:
    if latest is None:
        return first + k - stage.lead[number]
    return latest[number, k]


@kernel
def _add_best_starts(
    values: Values,
    duration: Ints,
    calendars: Calendars | None,
    stage: Stage,
    latest: Ints | None,
    windows: Windows,
    first: int,
    work: Floats,
) -> None:
    """Add to ``work[k]`` each activity's best value, by its ``latest`` start or an event at ``first + k``."""
    for number, i in enumerate(stage.activities):
        best, start = -np.inf, windows.first[i]
        for k in range(len(work)):
            while start <= min(windows.last[i], _latest(stage, latest, number, first, k)):
                if may_start(calendars, i, start):
                    finish = finish_of(calendars, i, start, duration[i])
                    best = max(best, activity_value(values, i, start, finish))
                start += 1
            work[k] += best
