"""Nogoods on the events: times by which no schedule above the cutoff reaches all of them."""

import numpy as np

from milepay.instances.arrays import Ints
from milepay.models.graph import Graph, Windows


class EventNogoods:
    """Each row has a time for every event, and says that at least one event comes after its time."""

    def __init__(self, graph: Graph) -> None:
        self._events = slice(graph.activities, None)
        self._rows = np.zeros((0, len(graph.events)), np.int64)

    def add(self, times: Ints) -> None:
        self._rows = np.vstack([self._rows[(self._rows > times).any(axis=1)], times])

    def covers(self, times: Ints) -> bool:
        """Whether these times of the events are known to be too soon."""
        return bool((times <= self._rows).all(axis=1).any())

    def narrow(self, windows: Windows) -> None:
        """Delay each event that alone can come after its time in a row. If none can, empty a window."""
        first, last = windows.first[self._events], windows.last[self._events]
        can_be_later = last > self._rows
        for row in np.flatnonzero(can_be_later.sum(axis=1) <= 1):
            event = can_be_later[row].argmax()
            first[event] = max(first[event], self._rows[row, event] + 1)

    def split(self, windows: Windows, times: Ints) -> tuple[int, int] | None:
        """If the ``times`` of the nodes are too soon: an event, and a time to cut its window before."""
        for row in self._rows[(times[self._events] <= self._rows).all(axis=1)]:
            if len(can_be_later := np.flatnonzero(windows.last[self._events] > row)):
                return self._events.start + int(can_be_later[0]), int(row[can_be_later[0]]) + 1
        return None
