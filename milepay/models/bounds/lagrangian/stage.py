"""One stage at given resource prices. Prices are by resource and by periods before the stage's event."""

import numpy as np

from milepay.instances.arrays import Floats, Groups, Ints
from milepay.models.bounds.lagrangian.forest import ROOT, Forest, Grid, align, best_value, trace_back
from milepay.models.bounds.stage_bound import Stage
from milepay.models.graph import Graph, Windows
from milepay.models.redundant import Resources


class PricedStage:
    """The work of a stage, with the resources to itself. No price is charged after its event."""

    def __init__(self, graph: Graph, resources: Resources, stage: Stage) -> None:
        self.values, network = graph.problem.values, graph.problem.network
        in_order = np.argsort(np.argsort(network.order)[stage.activities])
        self.activities, self._lead = stage.activities[in_order], stage.lead[in_order]
        demand = resources.demand[self.activities]
        duration = network.duration[self.activities]
        peak = np.maximum(resources.available.max(axis=1, initial=0), 1)
        scarce = demand.sum(axis=0) > resources.available.min(axis=1, initial=peak.max(initial=1))
        self._available = (resources.available / peak[:, None])[scarce]
        self.shares = (demand / peak)[:, scarce]
        user, resource = np.nonzero(self.shares)
        needs = Groups.by_key(user, resource, len(duration))
        self._forest = Forest(
            self.activities, duration, *self._parents(graph), needs, self.shares[user, resource]
        )

    def grid(self, windows: Windows, time: int, stride: int) -> Grid:
        """The starts that are open with the event at ``time``."""
        first = windows.first[self.activities]
        last, slack = np.minimum(windows.last[self.activities], time - self._lead), np.zeros_like(first)
        align(self._forest, first, stride, slack)
        counts = 1 + np.maximum(-((first - last) // stride), 0)
        return Grid(first, last, stride, slack, np.append(0, np.cumsum(counts)))

    def money_per_period(self, windows: Windows) -> Floats:
        """What a period's delay means to each activity on the whole, plus the mean of that."""
        first, last = (times[self.activities] for times in windows)
        early, middle, late = (
            self.values.of_activity(self.activities, starts, self._forest.duration)
            for starts in (first, (first + last) // 2, last)
        )
        money = (np.abs(middle - early) + np.abs(late - middle)) / np.maximum(last - first, 1)
        return money + money.mean()

    def bound(self, grid: Grid, time: int, prices: Floats) -> float:
        """The most that the work can be worth with the event at ``time``, on a grid of every period."""
        return self._value(grid, time, prices, np.zeros(len(self.activities)), np.zeros(grid.cell[-1]))

    def timing(self, grid: Grid, time: int, prices: Floats, softness: Floats) -> tuple[float, Floats]:
        """The value of the best soft timing, and the capacity that it leaves: the gradient in the prices."""
        cells = np.zeros(grid.cell[-1])
        value = self._value(grid, time, prices, softness, cells)
        load_change = np.zeros((len(prices), self._available.shape[1] + 1))
        trace_back(self._forest, grid, cells, load_change)
        unused = self._available[:, :time] - np.cumsum(load_change[:, :time], axis=1)
        return value, unused[:, ::-1]

    def _value(self, grid: Grid, time: int, prices: Floats, softness: Floats, cells: Floats) -> float:
        by_period = np.zeros_like(self._available)
        by_period[:, :time] = prices[:, ::-1]
        rent = np.zeros((len(by_period), by_period.shape[1] + 1))
        np.cumsum(by_period, axis=1, out=rent[:, 1:])
        work = best_value(self.values, self._forest, grid, rent, softness, cells)
        return work + float((by_period * self._available).sum())

    def _parents(self, graph: Graph) -> tuple[Ints, Ints]:
        """Of each activity's successors in the stage, the one that needs it furthest before the event."""
        number = np.full(graph.events.stop, ROOT)
        number[self.activities] = np.arange(len(self.activities))
        before, after, gap = number[graph.arcs.before], number[graph.arcs.after], graph.arcs.gap
        inside = np.flatnonzero((before != ROOT) & (after > before))  # a link that leads back is dropped
        inside = inside[np.lexsort((-gap[inside] - self._lead[after[inside]], before[inside]))]
        tightest = inside[np.diff(before[inside], prepend=ROOT) > 0]
        parent, parent_gap = np.full(len(self.activities), ROOT), np.zeros_like(self.activities)
        parent[before[tightest]], parent_gap[before[tightest]] = after[tightest], gap[tightest]
        return parent, parent_gap
