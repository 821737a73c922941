"""Passes of the critical path method until nothing moves, for links that may form cycles."""

from typing import NamedTuple

from milepay.instances.arrays import Ints
from milepay.instances.compiled.critical_path import ArcCalendars
from milepay.instances.compiled.links import Arcs
from milepay.runtime import passes


class Settler(NamedTuple):
    """Each method stops once a time passes its limit. That is how a cycle that cannot be met shows."""

    arcs: Arcs
    has_cycles: bool  # if not, the arcs are in topological order and one pass is enough
    calendars: ArcCalendars | None = None

    def push_later(self, times: Ints, limits: Ints) -> None:
        while self._forward(times) and self.has_cycles and (times <= limits).all():
            pass

    def pull_earlier(self, times: Ints, limits: Ints) -> None:
        while self._backward(times) and self.has_cycles and (times >= limits).all():
            pass

    def _forward(self, times: Ints) -> bool:
        if self.calendars is None:
            return passes.push_later(self.arcs, times)
        return passes.push_later_on_calendars(self.arcs, times, self.calendars)

    def _backward(self, times: Ints) -> bool:
        if self.calendars is None:
            return passes.pull_earlier(self.arcs, times)
        return passes.pull_earlier_on_calendars(self.arcs, times, self.calendars)
