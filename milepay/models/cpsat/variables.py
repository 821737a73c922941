"""The variables: a time for each node, an interval for each mode, and order literals for the money."""

from collections.abc import Callable
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from milepay.instances.arrays import Ints, ints
from milepay.instances.data.working_time import EVERY_PERIOD
from milepay.models.graph import Graph, Windows

weighted_sum = cp_model.LinearExpr.weighted_sum


class Variables:
    """Every node must have an open mode. One that has several gets a Boolean, ``chosen``, for each."""

    def __init__(self, model: cp_model.CpModel, graph: Graph, windows: Windows) -> None:
        self.model, self.graph, self.windows = model, graph, windows
        self.first, self.last = windows.first.tolist(), windows.last.tolist()
        self.modes = graph.open_modes(windows)
        # With the choices first, CP-SAT settles them before the times, and proves sooner.
        self.chosen = {m: model.new_bool_var("") for modes in self.modes if len(modes) > 1 for m in modes}
        self.times = [
            model.new_int_var(min(self.first[m] for m in modes), max(self.last[m] for m in modes), "")
            for modes in self.modes
        ]
        self.finishes: list[Any] = []
        self.intervals: dict[int, cp_model.IntervalVar] = {}  # from start to finish, with any days off
        self.literals: dict[int, list[cp_model.IntVar]] = {}  # by mode: what ``later`` has made so far
        self._spans: dict[int, cp_model.IntVar] = {}  # by activity, where days off can stretch it
        for start, modes in zip(self.times[: graph.activities], self.modes, strict=False):
            if graph.calendars and graph.timing.calendar[modes[0]] != EVERY_PERIOD:
                self._add_activity_on_calendar(start, modes)
            else:
                self._add_activity(start, modes, graph.duration[modes].tolist())

    def _add_activity(self, start: cp_model.IntVar, modes: list[int], durations: list[int]) -> None:
        model = self.model
        if len(modes) == 1:
            self.intervals[modes[0]] = model.new_fixed_size_interval_var(start, durations[0], "")
            self.finishes.append(start + durations[0])
            return
        for mode, duration in zip(modes, durations, strict=True):
            chosen = self.chosen[mode]
            self.intervals[mode] = model.new_optional_fixed_size_interval_var(start, duration, chosen, "")
            model.add_linear_constraint(start, self.first[mode], self.last[mode]).only_enforce_if(chosen)
        first, last = (ends[modes] + durations for ends in self.windows)
        self.finishes.append(finish := model.new_int_var(first.min(), last.max(), ""))
        model.add_exactly_one(choices := [self.chosen[mode] for mode in modes])
        model.add(finish == start + weighted_sum(choices, durations))

    def _add_activity_on_calendar(self, start: cp_model.IntVar, modes: list[int]) -> None:
        model, timing, of_values = self.model, self.graph.timing, cp_model.Domain.from_values
        starts = {mode: np.unique(self.starts(mode)) for mode in modes}
        finishes = {mode: timing.finish(starts[mode], mode) for mode in modes}
        finish, span = (
            model.new_int_var_from_domain(of_values(np.concatenate(values).tolist()), "")
            for values in ([*finishes.values()], [finishes[mode] - starts[mode] for mode in modes])
        )
        self._spans[len(self.finishes)] = span
        self.finishes.append(finish)
        model.add(finish == start + span)
        if len(modes) > 1:
            model.add_exactly_one(self.chosen[mode] for mode in modes)
        for mode in modes:
            chosen = self.chosen.get(mode, True)
            allowed = of_values(starts[mode].tolist())
            model.add_linear_expression_in_domain(start, allowed).only_enforce_if(chosen)
            self.intervals[mode] = model.new_optional_interval_var(start, span, finish, chosen, "")
            self.at_least(finish, mode, table := timing.finish(self.starts(mode), mode))
            self._at_most(finish, mode, table)

    def starts(self, mode: int) -> Ints:
        """The times of a mode's window. A day off stands for the next start that is allowed."""
        return self.graph.problem.modes.allowed_starts(mode, self.first[mode], self.last[mode])

    def at_least(self, end: Any, mode: int, table: Ints) -> None:
        """If a mode is chosen, keep a start or a finish at or above a rising table of the mode's time."""
        self.model.add(end >= int(table[0])).only_enforce_if(self.chosen.get(mode, True))
        for at in np.flatnonzero(np.diff(table)).tolist():
            self.model.add(end >= int(table[at + 1])).only_enforce_if(self.later(mode)[at])

    def _at_most(self, end: cp_model.IntVar, mode: int, table: Ints) -> None:
        chosen = [self.chosen[mode]] if mode in self.chosen else []
        self.model.add(end <= int(table[-1])).only_enforce_if(chosen)
        for at in np.flatnonzero(np.diff(table)).tolist():
            self.model.add(end <= int(table[at])).only_enforce_if([*chosen, ~self.later(mode)[at]])

    def later(self, mode: int) -> list[cp_model.IntVar]:
        """The order literals of a mode: for each time after its first, whether it is then or later."""
        if mode not in self.literals:
            model, time = self.model, self.times[self.graph.node[mode]]
            literals = self.literals[mode] = []
            chosen = [self.chosen[mode]] if mode in self.chosen else []
            for period in range(self.first[mode] + 1, self.last[mode] + 1):
                reached = model.new_bool_var("")
                model.add(time >= period).only_enforce_if(reached)
                model.add(time < period).only_enforce_if([*chosen, ~reached])
                if chosen:
                    model.add_implication(reached, (literals or chosen)[-1])
                literals.append(reached)
        return self.literals[mode]

    def lookup(self, mode: int, table: Ints) -> tuple[list[cp_model.IntVar], list[int]]:
        """Booleans and weights that add up to ``table`` at a mode's time, or to 0 if it is not chosen.

        The table of a node's only mode must begin with 0.
        """
        steps = np.diff(table, prepend=0)
        booleans: list[Any] = [self.chosen.get(mode), *(self.later(mode) if steps[1:].any() else ())]
        return [booleans[at] for at in np.flatnonzero(steps).tolist()], steps[steps != 0].tolist()

    def hint(self, modes: Ints, times: Ints) -> None:
        """Give every variable its value in a schedule, which has a mode and a time for each node."""
        model, time_of = self.model, dict(zip(modes.tolist(), times.tolist(), strict=True))
        finishes = self.graph.timing.finish(times, modes).tolist()
        for node, (mode, time) in enumerate(time_of.items()):
            model.add_hint(self.times[node], time)
            if mode in self.chosen or node in self._spans:
                model.add_hint(self.finishes[node], finishes[node])
            if node in self._spans:
                model.add_hint(self._spans[node], finishes[node] - time)
        for mode, chosen in self.chosen.items():
            model.add_hint(chosen, mode in time_of)
        for mode, literals in self.literals.items():
            for period, reached in enumerate(literals, self.first[mode] + 1):
                model.add_hint(reached, time_of.get(mode, -1) >= period)

    def schedule(self, value: Callable[[cp_model.IntVar], int]) -> tuple[Ints, Ints]:
        """The choice of modes and the starts of a solution."""
        choice = ints(mode for mode in self.intervals if mode not in self.chosen or value(self.chosen[mode]))
        return choice, ints(map(value, self.times[: self.graph.activities]))
