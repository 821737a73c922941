"""The nodes' values as lazy clause generation sees them: integer losses that only rise or only fall."""

import math

import numpy as np

from milepay.instances.arrays import Floats, Ints, ints
from milepay.models.graph import Graph, Windows
from milepay.models.lcg.params import PARAMS

LARGEST_LIMIT = 2**44  # a literal has 48 bits for its bound


class Unsuited(Exception):
    """Lazy clause generation needs a graph of moderate size, and amounts that its integers can hold."""


class Losses:
    """The variables are the nodes, and then a rank for each of the ``ranked`` nodes; see ``ranks``.

    ``tables`` gives the loss of each variable over its window in ``domains``. A node's loss counts through
    the variable ``counted_by[node]``: its rank if it has one, and else itself. With a cutoff of minus
    infinity, nothing is lost.
    """

    def __init__(self, graph: Graph, windows: Windows, cutoff: float) -> None:
        nodes = len(windows.first)
        values = [graph.value(node, windows.first[node], windows.last[node]) for node in range(nodes)]
        self._ideal_npv = graph.problem.values.constant + sum(table.max() for table in values)
        self._scale = nodes / (PARAMS.rounding * graph.problem.tolerance)
        self.tables: list[Floats] = [np.zeros_like(table) for table in values]
        self.waiting_events: list[int] = []  # those that would gain by coming after their last member
        if cutoff > -math.inf:
            too_much = self.limit(cutoff) + 1
            self.tables = [np.minimum((table.max() - table) * self._scale, too_much) // 1 for table in values]
            self.waiting_events = [
                event for event in graph.events if self._gains_by_waiting(graph, windows, event)
            ]
        self.best_times = windows.last - ints(int(table[::-1].argmin()) for table in self.tables)

        self.ranked = [node for node, table in enumerate(self.tables) if _rises_and_falls(table)]
        self.ranks: list[Ints] = []  # of each of those, by time
        for node in self.ranked:
            levels, ranks = np.unique(self.tables[node], return_inverse=True)
            self.tables.append(levels)
            self.ranks.append(ranks)
        self.counted_by = np.arange(nodes)
        self.counted_by[self.ranked] = range(nodes, len(self.tables))
        highest = ints(len(levels) - 1 for levels in self.tables[nodes:])
        self.domains = Windows(np.append(windows.first, 0 * highest), np.append(windows.last, highest))

    def limit(self, cutoff: float) -> int:
        """The most that the losses of a schedule above the cutoff can add up to."""
        if cutoff == -math.inf:
            return 0
        limit = (self._ideal_npv - cutoff) * self._scale
        if limit > LARGEST_LIMIT:
            raise Unsuited
        return math.floor(max(limit, -1))

    def npv(self, loss: int) -> float:
        """The most that a schedule with so much loss is worth."""
        return float(self._ideal_npv - loss / self._scale)

    def _gains_by_waiting(self, graph: Graph, windows: Windows, event: int) -> bool:
        sooner = graph.value(event, 0, windows.first[event])
        return bool((np.diff(self.tables[event]) < 0).any() or sooner.min() < sooner[-1])


def _rises_and_falls(table: Floats) -> bool:
    steps = np.diff(table)
    return bool(steps.min(initial=0) < 0 < steps.max(initial=0))
