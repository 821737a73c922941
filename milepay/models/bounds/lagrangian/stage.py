"""One stage at given resource prices. Prices are by resource and by periods before the stage's event."""

import numpy as np

from milepay.instances.arrays import Floats, Groups, Ints
from milepay.models.bounds.lagrangian.forest import (
    ROOT,
    Forest,
    Grid,
    align,
    best_value,
    follow_links,
    trace_back,
)
from milepay.models.bounds.stage_bound import Stage
from milepay.models.graph import Graph, Windows
from milepay.models.redundant import Resources


class PricedStage:
    """The work of a stage, with the resources to itself. No price is charged after its event."""

    def __init__(self, graph: Graph, resources: Resources, stage: Stage) -> None:
        self.graph, self._event, network = graph, stage.event, graph.problem.network
        in_order = np.argsort(np.argsort(network.order)[stage.activities])
        self.activities, self._lead = stage.activities[in_order], stage.lead[in_order]
        demand = resources.demand[self.activities]
        duration = network.duration[self.activities]
        peak = np.maximum(resources.available.max(axis=1, initial=0), 1)
        scarce = demand.sum(axis=0) > resources.available.min(axis=1, initial=peak.max(initial=1))
        self._available = (resources.available / peak[:, None])[scarce]
        self.shares = (demand / peak)[:, scarce]
        user, resource = np.nonzero(self.shares)
        amount = self.shares[user, resource]
        if graph.calendars:  # work pays no rent on its days off, so each calendar has its own
            pairs = np.column_stack([resource, network.calendar[self.activities[user]]])
            pairs, resource = np.unique(pairs, axis=0, return_inverse=True)
            self._resource = pairs[:, 0]
            self._works = graph.calendars.time.works(self._available.shape[1])[pairs[:, 1]]
        needs = Groups.by_key(user, resource, len(duration))
        parent, link = self._parents()
        self._links = graph.links.select(link)
        gap = self._links.arcs(graph.duration).gap
        self._forest = Forest(self.activities, duration, parent, gap, needs, amount, graph.calendars)

    def grid(self, windows: Windows, time: int, stride: int) -> Grid:
        """The starts that are open with the event at ``time``."""
        graph, forest, first = self.graph, self._forest, windows.first[self.activities]
        slack = np.zeros_like(first)
        if graph.calendars:
            last = graph.latest_starts(self._event, np.array([time]), windows, self.activities)[:, 0]
        else:
            last = np.minimum(windows.last[self.activities], time - self._lead)
            align(forest, first, stride, slack)
        counts = 1 + np.maximum(-((first - last) // stride), 0)
        grid = Grid(first, last, stride, slack, np.append(0, np.cumsum(counts)), None)
        if graph.calendars:
            above = counts[forest.parent] * (forest.parent != ROOT)
            allowed = np.zeros(above.sum(), np.int64)
            grid = grid._replace(slack=np.cumsum(above) - above, allowed=allowed)
            follow_links(forest, graph.calendars, self._links, grid, allowed)
        return grid

    def money_per_period(self, windows: Windows) -> Floats:
        """What a period's delay means to each activity on the whole, plus the mean of that."""
        first, last = (times[self.activities] for times in windows)
        early, middle, late = (
            self.graph.work_values(self.activities, starts) for starts in (first, (first + last) // 2, last)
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
        rows = len(self._works if self.graph.calendars else prices)
        load_change = np.zeros((rows, self._available.shape[1] + 1))
        trace_back(self._forest, grid, cells, load_change)
        load, unused = np.cumsum(load_change[:, :time], axis=1), self._available[:, :time].copy()
        if self.graph.calendars:
            np.subtract.at(unused, self._resource, load * self._works[:, :time])
        else:
            unused -= load
        return value, unused[:, ::-1]

    def _value(self, grid: Grid, time: int, prices: Floats, softness: Floats, cells: Floats) -> float:
        by_period = np.zeros_like(self._available)
        by_period[:, :time] = prices[:, ::-1]
        paid = by_period[self._resource] * self._works if self.graph.calendars else by_period
        rent = np.zeros((len(paid), paid.shape[1] + 1))
        np.cumsum(paid, axis=1, out=rent[:, 1:])
        work = best_value(self.graph.problem.values, self._forest, grid, rent, softness, cells)
        return work + float((by_period * self._available).sum())

    def _parents(self) -> tuple[Ints, Ints]:
        """Of each activity's successors in the stage, the one that needs it furthest before the event.

        Also returns the number of the link to each such parent.
        """
        graph = self.graph
        number = np.full(graph.events.stop, ROOT)
        number[self.activities] = np.arange(len(self.activities))
        arcs = graph.links.arcs(graph.duration)
        before, after, gap = number[arcs.before], number[arcs.after], arcs.gap
        inside = np.flatnonzero((before != ROOT) & (after > before))  # a link that leads back is dropped
        inside = inside[np.lexsort((-gap[inside] - self._lead[after[inside]], before[inside]))]
        tightest = inside[np.diff(before[inside], prepend=ROOT) > 0]
        parent, link = np.full(len(self.activities), ROOT), np.zeros_like(self.activities)
        parent[before[tightest]], link[before[tightest]] = after[tightest], tightest
        return parent, link
