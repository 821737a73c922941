"""Summaries and paired tests of a study's runs.

A mean that left out the runs with no schedule would flatter the method that fails on hard instances. So
such a method has no mean, and all are summed up again on the instances that every one of them scheduled.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import combinations
from statistics import fmean
from typing import Any, NamedTuple

from milepay.studies.inference import holm, margin, signed_rank_p
from milepay.studies.instances import Instance, Key
from milepay.studies.tables import ALL_SETS, SCHEDULED_BY_ALL, Comparison, RunRow, SummaryRow

Groups = dict[str, list[RunRow]]


class Measure(NamedTuple):
    mean: float | None = None
    worst: float | None = None
    margin: float | None = None


def by_set(runs: Sequence[RunRow]) -> Groups:
    """The runs on each set and, if there are several, on all together."""
    groups = _grouped(runs, "set")
    return groups | {ALL_SETS: list(runs)} if len(groups) > 1 else groups


def by_parameter(runs: Sequence[RunRow], instances: Mapping[Key, Instance]) -> Groups:
    """The runs on each set's instances that share a value of one of PSPLIB's parameters."""
    groups = defaultdict(list)
    for row in runs:
        for name, value in instances[_key(row)].parameters if _key(row) in instances else ():
            groups[row.set, name, value].append(row)
    return {f"{key[0]} {key[1]}={key[2]:g}": groups[key] for key in sorted(groups)}


def summarise(groups: Groups, hopeless: Collection[Key]) -> Iterator[SummaryRow]:
    """No method can schedule the ``hopeless`` instances, so they are in no mean."""
    for name, runs in _with_common_parts(groups, hopeless):
        for method, rows in _grouped(runs, "method").items():
            counted = [row for row in rows if _key(row) not in hopeless]
            proven = [row for row in counted if row.optimum is not None]
            bounded = [row for row in counted if row.bound is not None]
            npv, to_optimum = _measure(counted, "npv"), _measure(proven, "gap_to_optimum")
            to_bound = _measure(bounded, "gap_to_bound")
            seconds = [row.seconds for row in rows if row.seconds is not None]
            has_makespans = all(row.makespan is not None for row in counted)
            yield SummaryRow(
                set=name,
                method=method,
                runs=len(rows),
                scheduled=sum(row.npv is not None for row in rows),
                failed=sum(row.status == "failed" for row in rows),
                mean_npv=npv.mean,
                with_optimum=len(proven),
                optima_hit=sum(row.loss == 0 for row in proven),
                mean_loss=_measure(proven, "loss").mean,
                mean_gap_to_optimum=to_optimum.mean,
                worst_gap_to_optimum=to_optimum.worst,
                with_bound=len(bounded),
                mean_gap_to_bound=to_bound.mean,
                worst_gap_to_bound=to_bound.worst,
                mean_seconds=fmean(seconds) if seconds else None,
                npv_margin=npv.margin,
                gap_to_optimum_margin=to_optimum.margin,
                gap_to_bound_margin=to_bound.margin,
                mean_makespan=_measure(counted, "makespan").mean if has_makespans else None,
            )


def compare(groups: Groups, tolerances: Mapping[Key, float]) -> Iterator[Comparison]:
    for name, runs in groups.items():
        means = {method: _mean_by_instance(rows, "npv") for method, rows in _grouped(runs, "method").items()}
        tests: list[dict[str, Any]] = []
        for (method, ours), (other, theirs) in combinations(means.items(), 2):
            shared = (key for key in ours if key in theirs and max(ours[key], theirs[key]) > -math.inf)
            differences = {key: ours[key] - theirs[key] for key in shared}
            if paired := [d if abs(d) > tolerances[key] else 0.0 for key, d in differences.items()]:
                tests.append({"set": name, "method": method, "other": other} | _paired_test(paired))
        for test, corrected in zip(tests, holm([test["p_value"] for test in tests]), strict=True):
            yield Comparison(**test, p_holm=corrected)


def _paired_test(differences: list[float]) -> dict[str, Any]:
    is_whole = all(map(math.isfinite, differences))
    return {
        "wins": sum(difference > 0 for difference in differences),
        "ties": differences.count(0),
        "losses": sum(difference < 0 for difference in differences),
        "mean_difference": fmean(differences) if is_whole else None,
        "difference_margin": margin(differences) if is_whole else None,
        "p_value": signed_rank_p(differences),
    }


def _with_common_parts(groups: Groups, hopeless: Collection[Key]) -> Iterator[tuple[str, list[RunRow]]]:
    for name, runs in groups.items():
        yield name, runs
        if missed := {_key(row) for row in runs if row.npv is None}.difference(hopeless):
            yield f"{name} {SCHEDULED_BY_ALL}", [row for row in runs if _key(row) not in missed]


def _measure(rows: Sequence[RunRow], column: str) -> Measure:
    """The seeds of one instance are not independent, so the interval is over the instances' means."""
    known = [row for row in rows if getattr(row, column) is not None]  # a gap to an optimum of 0 is not
    if not known or any(row.npv is None for row in rows):
        return Measure()
    values = [getattr(row, column) for row in known]
    return Measure(fmean(values), max(values), margin(list(_mean_by_instance(known, column).values())))


def _mean_by_instance(rows: Iterable[RunRow], column: str) -> dict[Key, float]:
    """Minus infinity where one of the seeds has no value."""
    values = defaultdict(list)
    for row in rows:
        values[_key(row)].append(-math.inf if (value := getattr(row, column)) is None else value)
    return {key: fmean(of_instance) for key, of_instance in values.items()}


def _grouped(runs: Iterable[RunRow], column: str) -> Groups:
    groups: Groups = {}
    for row in runs:
        groups.setdefault(getattr(row, column), []).append(row)
    return groups


def _key(row: RunRow) -> Key:
    return row.set, row.instance
