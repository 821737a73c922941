"""A time-indexed integer program, in free MPS.

Each placement has a binary *step*: whether its node is in that mode, at that time or later. The links are
disaggregated, with a row for each period (Christofides, Alvarez-Valdes and Tamarit 1987).
"""

import json
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator

import numpy as np

from milepay.instances.arrays import Floats, Ints
from milepay.toolkit.exports.placements import Placements

Terms = list[tuple[int, float]]  # steps, with their weights
Row = tuple[str, Terms, str, float]  # a name, then: terms, L or E for "at most" or "equal to", a number

HEADING = """\
* A schedule with the highest net present value, written by milepay. The objective is that NPV. MAXIMISE it.
* start_N is the start of node N. The nodes are the activities, the milestones, and perhaps the project's end.
* x_N_K_T says that node N is in its mode K (0 is its own) and starts at T or later."""


def mps_text(placements: Placements) -> str:
    graph, problem = placements.graph, placements.problem
    nodes, mode = graph.node[placements.mode], placements.mode
    parts = zip(
        nodes.tolist(), (mode - graph.first_mode[nodes]).tolist(), placements.time.tolist(), strict=True
    )
    names = [f"x_{node + 1}_{k}_{time}" for node, k, time in parts]
    steps = len(names)
    names += [f"start_{activity + 1}" for activity in range(graph.activities)]
    objective = _weighing(placements, placements.value)
    rows: list[Row] = [("npv", objective, "N", 0), *_rows(placements)]
    columns = defaultdict(list)
    for row, terms, _, _ in rows:
        weights: dict[int, float] = defaultdict(float)
        for column, weight in terms:
            weights[column] += weight
        for column, weight in weights.items():
            if weight:
                columns[column].append(f" {names[column]} {row} {weight:.17g}")
    labels = [*problem.ids, *(milestone.id for milestone in problem.project.milestones)]
    lines = [
        HEADING,
        *(f"* {node} is {json.dumps(label):.200}" for node, label in enumerate(labels, 1)),
        *("NAME milepay", "OBJSENSE", "    MAX", "ROWS"),
        *(f" {sense} {row}" for row, _, sense, _ in rows),
        *("COLUMNS", " MARKER 'MARKER' 'INTORG'"),
        *(line for column, name in enumerate(names) for line in columns[column] or [f" {name} npv 0"]),
        *(" MARKER 'MARKER' 'INTEND'", f" one npv {problem.modes.values.constant:.17g}", "RHS"),
        *(f" RHS {row} {limit:.17g}" for row, _, _, limit in rows if limit),
        "BOUNDS",
        *(
            f" UP BOUND {name} {1 if column < steps else problem.horizon}"
            for column, name in enumerate(names)
        ),
        *(" FX BOUND one 1", "ENDATA", ""),
    ]
    return "\n".join(lines)


def _rows(placements: Placements) -> Iterator[Row]:
    counts: Counter[str] = Counter()
    for constraints in (_choices, _links, _events, _resources, _credit):
        for kind, terms, sense, limit in constraints(placements):
            if terms or limit < 0:
                counts[kind] += 1
                yield f"{kind}_{counts[kind]}", terms, sense, limit


def _weighing(placements: Placements, amounts: Floats | Ints) -> Terms:
    """The terms that add up to the amounts of the chosen placements."""
    is_first = np.diff(placements.mode, prepend=-1) != 0
    weights = np.where(is_first, amounts, np.diff(amounts, prepend=0))
    return list(zip(np.flatnonzero(weights).tolist(), weights[weights != 0].tolist(), strict=True))


class _Reaching:
    """Which steps say that a start, or a finish, is at some time or later."""

    def __init__(self, placements: Placements, ends: Ints) -> None:
        self._modes, self._first, self._ends = placements.modes, placements.first, ends
        self._places = {mode: placements.of_mode(mode) for modes in self._modes for mode in modes}

    def span(self, node: int) -> range:
        ends = self._ends[self._first[node] : self._first[node + 1]]
        return range(int(ends.min()), int(ends.max()) + 1)

    def of_modes(self, modes: Iterable[int], time: int, weight: float) -> Terms:
        places = (self._places[mode] for mode in modes)
        steps = ((at.start + int(self._ends[at].searchsorted(time)), at.stop) for at in places)
        return [(step, weight) for step, stop in steps if step < stop]

    def of(self, node: int, time: int, weight: float) -> Terms:
        return self.of_modes(self._modes[node], time, weight)


def _ends(placements: Placements) -> tuple[_Reaching, _Reaching]:
    return _Reaching(placements, placements.time), _Reaching(placements, placements.finish)


def _choices(placements: Placements) -> Iterator[Row]:
    for modes in placements.modes:
        yield "mode", [(placements.of_mode(mode).start, 1) for mode in modes], "E", 1
    for step in np.flatnonzero(np.diff(placements.mode) == 0).tolist():
        yield "step", [(step + 1, 1), (step, -1)], "L", 0
    starts: dict[int, Terms] = defaultdict(list)
    for step, weight in _weighing(placements, placements.time):
        starts[placements.graph.node[placements.mode[step]]].append((step, weight))
    for activity in range(placements.graph.activities):
        yield "start", [*starts[activity], (len(placements.mode) + activity, -1)], "E", 0


def _links(placements: Placements) -> Iterator[Row]:
    ends = _ends(placements)
    for before, after, lag, from_finish, to_finish, _ in np.column_stack(
        placements.problem.network.all_links
    ).tolist():
        early, late = ends[from_finish], ends[to_finish]
        span = early.span(before)
        for time in range(max(span.start, late.span(after).start - lag + 1), span.stop):
            yield "link", early.of(before, time, 1) + late.of(after, time + lag, -1), "L", 0


def _events(placements: Placements) -> Iterator[Row]:
    """An event comes with its last member: no sooner, and no later even where waiting would pay."""
    (times, finishes), members = _ends(placements), placements.problem.values.members
    for number, event in enumerate(placements.graph.events):
        for member in members.group(number).tolist():
            for time in range(times.span(event).start + 1, finishes.span(member).stop):
                yield "event", finishes.of(member, time, 1) + times.of(event, time, -1), "L", 0
        for time in times.span(event):
            done = (term for i in members.group(number).tolist() for term in finishes.of(i, time, -1))
            yield "event", [*times.of(event, time, 1), *done], "L", 0


def _resources(placements: Placements) -> Iterator[Row]:
    graph, table, (starts, finishes) = placements.graph, placements.problem.modes, _ends(placements)
    work = [mode for modes in placements.modes[: graph.activities] for mode in modes]
    for demand, available in zip(graph.demand.T.tolist(), graph.available.tolist(), strict=True):
        running: list[Terms] = [[] for _ in available]
        for mode in filter(demand.__getitem__, work):
            places = placements.of_mode(mode)
            for period in range(placements.time[places.start], placements.finish[places.stop - 1]):
                running[period] += finishes.of_modes([mode], period + 1, demand[mode])
                running[period] += starts.of_modes([mode], period + 1, -demand[mode])
        yield from (("capacity", terms, "L", most) for terms, most in zip(running, available, strict=True))
    for spent, total in zip(table.consumption.T.tolist(), table.totals.tolist(), strict=True):
        yield "total", [(placements.of_mode(mode).start, spent[mode]) for mode in work], "L", total


def _credit(placements: Placements) -> Iterator[Row]:
    rooms, cash = placements.credit
    for room, added in zip(rooms.tolist(), cash.T, strict=True):
        yield "credit", _weighing(placements, -added), "L", room
