"""The bound in which every node has its best mode and time, alone or with Lagrangian prices."""

import math
from typing import NamedTuple

import numpy as np

from milepay.instances.arrays import Floats, Ints
from milepay.instances.money.values import Values
from milepay.models.calendars import Calendars, finish_of, may_start
from milepay.models.domains import FLOAT_MARGIN
from milepay.models.graph import Graph, Windows
from milepay.runtime.budget import Budget
from milepay.runtime.jit import inlined, kernel
from milepay.runtime.valuing import activity_value


class BestModesParams(NamedTuple):
    seconds_per_time: float = 1e-8  # the work that is counted for valuing one time in a window


PARAMS = BestModesParams()


class Priced(NamedTuple):
    """What gives a mode its value at a time."""

    values: Values
    duration: Ints
    calendars: Calendars | None
    slope: Floats


class BestModes(NamedTuple):
    graph: Graph
    budget: Budget

    def narrow(self, windows: Windows, cutoff: float) -> float:
        no_prices = np.zeros(len(self.graph.node))
        return self.priced(windows, cutoff, no_prices, no_prices, 0.0)[0]

    def priced(
        self, windows: Windows, cutoff: float, slope: Floats, level: Floats, constant: float
    ) -> tuple[float, Floats, Ints]:
        """``narrow`` by a Lagrangian function, which adds ``level + slope * time`` to each mode's value.

        With ``constant``, those terms must add up to 0 or more for every feasible schedule. Returns the
        bound, each mode's best Lagrangian value, and the time of that.
        """
        graph, values = self.graph, self.graph.problem.modes.values
        best, times = np.zeros(len(slope)), np.zeros(len(slope), np.int64)
        priced = Priced(values, graph.duration, graph.calendars, slope)
        _best_times(priced, windows, best, times)
        self.budget.charge(PARAMS.seconds_per_time * windows.size)
        best += level
        of_nodes = np.maximum.reduceat(best, graph.first_mode)
        bound = values.constant + constant + math.fsum(of_nodes)
        if bound > cutoff > -math.inf:
            room = bound - cutoff + FLOAT_MARGIN * graph.problem.tolerance
            _trim(priced, windows, of_nodes[graph.node] - level - room)
        return bound, best, times


@inlined
def _value(priced: Priced, mode: int, time: int) -> float:
    values, duration, calendars, slope = priced
    if mode >= len(values.cost):
        return values.event_value[mode - len(values.cost), time] + slope[mode] * time
    if not may_start(calendars, mode, time):
        return -np.inf
    finish = finish_of(calendars, mode, time, duration[mode])
    return activity_value(values, mode, time, finish) + slope[mode] * time


@kernel
def _best_times(priced: Priced, windows: Windows, best: Floats, times: Ints) -> None:
    for mode in range(len(best)):
        best[mode] = -np.inf
        for time in range(windows.first[mode], windows.last[mode] + 1):
            value = _value(priced, mode, time)
            if value > best[mode]:
                best[mode], times[mode] = value, time


@kernel
def _trim(priced: Priced, windows: Windows, least: Floats) -> None:
    """Cut the times off both ends of each window at which its mode is worth less than ``least``."""
    first, last = windows
    for mode in range(len(least)):
        for end, step in ((first, 1), (last, -1)):
            while first[mode] <= last[mode] and _value(priced, mode, end[mode]) < least[mode]:
                end[mode] += step
