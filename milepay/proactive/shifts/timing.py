"""The schedules that keep to a fixed set of arcs. Only gaps between starts limit them, not resources."""

from typing import NamedTuple

import numpy as np

from milepay.instances.arrays import Ints
from milepay.instances.compiled.links import Arcs
from milepay.instances.compiled.problem import Problem
from milepay.runtime.passes import pull_earlier, push_later


class Timing(NamedTuple):
    """Arcs, which may form cycles, and the earliest and latest schedule that keep to them."""

    arcs: Arcs
    earliest: Ints
    latest: Ints

    @classmethod
    def stated(cls, problem: Problem) -> "Timing":
        """The project's own links and windows, not yet ``settled``."""
        network = problem.network
        latest = problem.last_starts.copy()
        return cls(network.arcs, network.earliest_start.copy(), latest)

    def settled(self, starts: Ints) -> "Timing":
        """Narrow the windows by the arcs. Sorted by any feasible ``starts``, these take few passes."""
        in_turn = np.argsort(starts[self.arcs.before], kind="stable")
        arcs = self.arcs.select(in_turn)
        return self._replace(arcs=arcs).within(self.earliest, self.latest)

    def pushed(self, starts: Ints) -> Ints:
        """The earliest starts that keep to the arcs and are none before ``starts``."""
        pushed = starts.copy()
        while push_later(self.arcs, pushed):
            pass
        return pushed

    def pulled(self, starts: Ints) -> Ints:
        """The latest starts that keep to the arcs and are none after ``starts``."""
        pulled = starts.copy()
        while pull_earlier(self.arcs, pulled):
            pass
        return pulled

    def within(self, earliest: Ints, latest: Ints) -> "Timing":
        return Timing(self.arcs, self.pushed(earliest), self.pulled(latest))

    def moved(self, starts: Ints, activity: int, periods: int) -> Ints:
        """Move an activity as far as it can go, up to ``periods``, with all that is in its way."""
        moved = starts.copy()
        moved[activity] = min(max(starts[activity] + periods, self.earliest[activity]), self.latest[activity])
        return self.pushed(moved) if periods > 0 else self.pulled(moved)
