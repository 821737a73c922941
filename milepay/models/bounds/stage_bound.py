"""A bound that takes a moment at any size, by treating each event and its work on their own.

Each activity is tied to one event that waits for it, and together they are a *stage*. For each time of
the event, its activities get the best starts that their links to it allow, but no better than a
preemptive schedule on the scarcest resource, in the order of cost over work (Smith 1956).

Invariant: each activity is in exactly one stage, and every constraint between stages is dropped. So the
sum of the stages' best values is a true bound.
"""

from typing import NamedTuple

import numpy as np

from milepay.instances.arrays import Floats, Ints
from milepay.instances.compiled.network import FOREVER
from milepay.instances.money.charges import Rule
from milepay.instances.money.items import DISCOUNT
from milepay.instances.money.values import Values
from milepay.models.graph import Graph, Windows
from milepay.runtime.jit import kernel
from milepay.runtime.valuing import activity_value


class StageBoundParams(NamedTuple):
    """Limits that keep the bound quick on large projects. They make it weaker, but never false."""

    most_traced: int = 2_000_000  # events × nodes; above it, only an event's own members are tied to it
    most_packed: int = 32  # events; above it, the resources do not limit how late the costs can be
    samples: int = 64  # the times of an event at which that limit is worked out


PARAMS = StageBoundParams()


class Stage(NamedTuple):
    """The activities tied to an event, and how long before it each must start."""

    activities: Ints
    lead: Ints


class StageBound:
    def __init__(self, graph: Graph, windows: Windows) -> None:
        """Also move each event's first time to where the resources can have done its work."""
        self.graph = graph
        size, contract = graph.activities, graph.problem.contract
        self._pays_costs_at_start = not (contract.paying_rules or contract.start_values) and all(
            c.rule == Rule() for c in contract.charges
        )
        self._energy = graph.demand * graph.problem.network.duration[:, None]
        self._supplied = np.cumsum(np.pad(graph.available, ((0, 0), (1, 0))), axis=1)
        owner, lead, latest = np.full(size, -1), np.zeros(size, np.int64), np.full(size, FOREVER)
        for event in graph.events:
            waited_for, leads = self._waits_for(event)
            within = waited_for[leads >= graph.problem.network.duration[waited_for]]
            for supplied, energy in zip(self._supplied, self._energy[within].sum(axis=0), strict=True):
                windows.first[event] = max(windows.first[event], np.searchsorted(supplied, energy))
            sooner = windows.first[event] - leads < latest[waited_for]
            tied = waited_for[sooner]
            owner[tied], lead[tied], latest[tied] = event, leads[sooner], windows.first[event] - leads[sooner]
        self.stages = {e: Stage(tied := np.flatnonzero(owner == e), lead[tied]) for e in graph.events}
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

    def _waits_for(self, event: int) -> tuple[Ints, Ints]:
        """The activities that an event waits for, and how long before it each must start."""
        graph = self.graph
        if len(graph.events) * graph.events.stop > PARAMS.most_traced:
            members = graph.problem.values.members.group(event - graph.activities)
            return members, graph.problem.network.duration[members]
        leads = graph.leads(event)
        waited_for = np.flatnonzero(leads > -FOREVER)
        return waited_for, leads[waited_for]

    def worth(self, event: int, windows: Windows) -> Floats:
        """The most that an event and its stage can be worth, for each time in its window."""
        problem, stage = self.graph.problem, self.stages[event]
        first, last = int(windows.first[event]), int(windows.last[event])
        work = np.zeros(last - first + 1)
        _add_best_starts(problem.values, problem.network.duration, stage, windows, first, work)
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
        values, duration = self.graph.problem.values, self.graph.problem.network.duration
        within = stage.activities[stage.lead >= duration[stage.activities]]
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


@kernel
def _add_best_starts(
    values: Values, duration: Ints, stage: Stage, windows: Windows, first: int, work: Floats
) -> None:
    """Add to ``work[k]`` each activity's best value, given that its event is at ``first + k``."""
    for number, i in enumerate(stage.activities):
        best, start = -np.inf, windows.first[i]
        for k in range(len(work)):
            while start <= min(windows.last[i], first + k - stage.lead[number]):
                best = max(best, activity_value(values, i, start, start + duration[i]))
                start += 1
            work[k] += best
