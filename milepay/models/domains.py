"""The modes and times that a better schedule can still have. All bounds and proofs of a run share them."""

import math
from typing import Protocol

from milepay.instances.arrays import Ints
from milepay.instances.data.result import ProverName
from milepay.models.graph import Graph, Windows
from milepay.runtime.run import Run

FLOAT_MARGIN = 0.01  # of the tolerance, added to each bound for the rounding of floating point


class QuickBound(Protocol):
    def narrow(self, windows: Windows, cutoff: float) -> float:
        """Drop times that cannot beat ``cutoff``, and return a bound on all schedules within the windows."""


class Domains:
    """If any schedule is worth more than the run's cutoff, a best one lies within ``windows``.

    ``bounds.opening`` makes them. They have no ``quick_bound`` where the links leave no schedule.
    """

    def __init__(self, run: Run, graph: Graph, windows: Windows, quick_bound: QuickBound | None) -> None:
        self.run, self.graph, self.windows, self.quick_bound = run, graph, windows, quick_bound
        self._cutoff_used: float | None = None

    @property
    def incumbent_times(self) -> Ints:
        """The time of each node in the best schedule so far; before there is one, its earliest time."""
        if self.run.best is None:
            return self.windows.first[self.graph.first_mode]
        return self.graph.placed(*self.run.incumbent())[1]

    def refresh(self, *, anyway: bool = False) -> None:
        """Narrow the windows by the quick bound, if the cutoff has risen, or ``anyway``."""
        given, cutoff = self.windows, self.run.cutoff
        if self.quick_bound and (anyway or cutoff != self._cutoff_used):
            self._cutoff_used = cutoff
            windows = given.copy()
            bound = self.quick_bound.narrow(windows, cutoff)
            self.cross_check(bound, given)
            self.certify(bound, windows)

    def cross_check(self, bound: float, windows: Windows) -> None:
        """Test a bound on all schedules within ``windows`` against the best schedule, if that is one.

        ``certify`` cannot: a bound on what beats the cutoff may rightly lie below the best schedule.
        """
        run = self.run
        with run.lock:
            bound += FLOAT_MARGIN * run.problem.tolerance
            if run.best is not None and -math.inf < bound < run.npv:
                modes, times = self.graph.placed(*run.incumbent())
                if ((windows.first[modes] <= times) & (times <= windows.last[modes])).all():
                    run.certify(bound)  # the run reports the contradiction

    def certify(self, bound: float, windows: Windows | None = None, by: ProverName = "stage bound") -> None:
        """Record that all schedules above the cutoff lie within ``windows``, and none is above ``bound``."""
        run = self.run
        with run.lock:
            if windows is not None and bound > run.cutoff:
                narrowed = self.windows.within(windows)
                if self.graph.narrow(narrowed):
                    self.windows = narrowed
                else:
                    bound = -math.inf
            run.certify(max(bound, run.cutoff) + FLOAT_MARGIN * run.problem.tolerance, by)
