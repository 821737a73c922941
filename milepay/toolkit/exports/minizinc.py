"""A MiniZinc model with its data. It has only integers of 32 bits, which every solver takes."""

import json
from collections.abc import Iterable, Iterator
from importlib.resources import files
from itertools import pairwise
from typing import Any

import numpy as np

from milepay.instances.arrays import Floats
from milepay.instances.errors import InputError
from milepay.toolkit.exports.placements import Placements

LARGEST_SUM = 10**9


def minizinc_text(placements: Placements) -> str:
    graph, problem, table = placements.graph, placements.problem, placements.problem.modes
    least = np.minimum.reduceat(placements.value, placements.first[:-1])
    gain = placements.value - np.repeat(least, np.diff(placements.first))
    unit = 1.0 if problem.is_makespan else _unit(_sum_of_largest(placements, gain))
    rooms, cash = placements.credit
    cash_unit = _unit(np.append(_sum_of_largest(placements, cash), np.abs(rooms)))
    links, members = problem.network.all_links, problem.values.members
    if (
        max(table.consumption.sum(axis=0).max(initial=0), graph.demand.sum(axis=0).max(initial=0))
        > LARGEST_SUM
    ):
        raise InputError("a MiniZinc model cannot hold demands this large. Use larger units, or .mps.")
    data = {
        "activities": graph.activities,
        "events": len(graph.events),
        "id": [json.dumps(name) for name in problem.ids],
        "mode_id": [json.dumps(name) for names in problem.mode_names for name in names],
        "own_mode": table.first[:-1] + 1,
        "first_placement": placements.first + 1,
        "mode_at": placements.mode + 1,
        "time_at": placements.time,
        "finish_at": placements.finish,
        "gain_at": np.rint(gain / unit).astype(np.int64),
        "unit": unit,
        "base": float(table.values.constant + least.sum()),
        "link": np.column_stack([links.before + 1, links.after + 1, *links[2:5]]),
        "members": [set((members.group(event) + 1).tolist()) for event in range(len(graph.events))],
        "capacity": graph.available.max(axis=1, initial=0),
        "demand": graph.demand,
        "outage": np.array(list(_outages(placements)), np.int64).reshape(-1, 4),
        "total": np.minimum(table.totals, LARGEST_SUM),
        "consumption": table.consumption,
        "room": np.ceil(rooms / cash_unit).astype(np.int64),
        "cash_at": np.ceil(cash / cash_unit).astype(np.int64),
    }
    model = files(__package__).joinpath("model.mzn").read_text("utf-8")
    return "\n".join([model, *(f"{name} = {_literal(value)};" for name, value in data.items()), ""])


def _sum_of_largest(placements: Placements, amounts: Floats) -> Floats:
    return np.maximum.reduceat(np.abs(amounts), placements.first[:-1]).sum(axis=0)


def _unit(sums: Floats) -> float:
    return float(np.max(sums, initial=0)) / LARGEST_SUM or 1.0


def _outages(placements: Placements) -> Iterator[tuple[int, int, int, int]]:
    """Each spell in which a resource falls short of its peak: the resource, start, length and units."""
    for resource, available in enumerate(placements.graph.available, 1):
        changes = np.flatnonzero(np.diff(available, prepend=-1, append=-1)).tolist()
        for start, finish in pairwise(changes):
            if units := int(available.max() - available[start]):
                yield resource, start, finish - start, units


def _literal(value: Any) -> str:
    if isinstance(value, np.ndarray) and value.ndim == 2:
        return f"array2d(1..{value.shape[0]}, 1..{value.shape[1]}, {_literal(value.ravel())})"
    if isinstance(value, np.ndarray):
        return "[" + _wrapped(map(str, value.tolist())) + "]"
    if isinstance(value, list):
        return "[" + ", ".join(map(_literal, value)) + "]"
    if isinstance(value, set):
        return "{" + _wrapped(map(str, sorted(value))) + "}"
    return json.dumps(value)  # of plain ASCII, whose quotes and backslashes MiniZinc escapes as JSON does


def _wrapped(numbers: Iterable[str]) -> str:
    numbers = list(numbers)
    return ",\n  ".join(", ".join(numbers[at : at + 16]) for at in range(0, len(numbers), 16))
