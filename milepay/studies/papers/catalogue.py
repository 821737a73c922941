"""The one table of papers: each one's contract, methods and trials, and the layout of its tables."""

import zlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import product
from typing import Any, Literal, NamedTuple

from milepay.hybrid.features import Feature
from milepay.instances.compiled.problem import Problem
from milepay.instances.errors import InputError, listing, suggestion
from milepay.studies.papers import trials
from milepay.studies.papers.trials import (
    BACKWARD,
    FORWARD_PARALLEL,
    FORWARD_SERIAL,
    RULES,
    Bench,
    Measures,
    Reading,
    Trials,
)

HORIZONS = 2  # the papers have no horizon, and a poor list can overrun the default one


class Column(NamedTuple):
    """A measure over the runs: its mean, how often it is the table's best, or how far it is below that."""

    heading: str
    variant: str = ""  # completes a row's pattern
    measure: str = "npv"
    statistic: Literal["mean", "best", "deviation"] = "mean"
    digits: int = 2


class Layout(NamedTuple):
    """A table. The pattern of each row names its trials, with ``{}`` for a column's variant."""

    name: str  # under which ``figures.toml`` has it
    title: str
    rows: Mapping[str, str]
    columns: Sequence[Column]


class Experiment(NamedTuple):
    """``seeds`` is the paper's number of runs on an instance. Each of its readings has a contract."""

    source: str
    contracts: Mapping[Reading, str]
    methods: Sequence[str]
    trials: Callable[[Bench], Trials]
    tables: Sequence[Layout]
    seeds: int = 1


def _ways(ways: Sequence[str], **how: Any) -> list[Column]:
    return [Column(way, way, **how) for way in ways]


def _by_rule(method: str, rules: Sequence[str], label: str = "") -> dict[str, str]:
    return {f"{label} {rule}".strip(): f"{method} {rule} {{}}" for rule in rules}


ALL_WAYS, SERIAL_WAYS = FORWARD_SERIAL + FORWARD_PARALLEL + BACKWARD, FORWARD_SERIAL + BACKWARD
INSERTIONS, VARIANTS = ["Alg1", "Alg2", "Alg3"], ["Alg1", "Alg2", "Alg3", "Alg4", "Alg5"]
INSERTION_ROWS = {label: row for a in INSERTIONS for label, row in _by_rule(a, RULES[:-1], a).items()}
INSERTION_MEANS = {algorithm: f"{algorithm} * {{}}" for algorithm in INSERTIONS}
ALLOCATION_ROWS = {
    "No shifts": "unshifted {}",
    **{
        label: f"{name} {{}}"
        for label, name in zip(("Basic chaining", "ISH", "ISH2", "ISH-UA"), trials.CHAININGS, strict=True)
    },
    **{
        f"RALS {iterations} {move} {criterion}": f"rals-{iterations} {move} {criterion} {{}}"
        for iterations, move, criterion in product(
            trials.RALS_ITERATIONS, trials.RALS_MOVES, trials.RALS_CRITERIA
        )
    },
}

EXPERIMENTS = {
    "priority-2017": Experiment(
        "Klimek (2017)",
        {"written": "thirds", "fitted": "thirds"},
        ["single-pass", "multi-pass"],
        trials.priority_trials,
        [
            Layout("single-pass", "mean NPV of one pass", _by_rule("single-pass", RULES), _ways(ALL_WAYS)),
            Layout("multi-pass", "mean NPV of 500 passes", _by_rule("multi-pass", RULES), _ways(ALL_WAYS)),
        ],
        seeds=2,
    ),
    "insertion-2018": Experiment(
        "Klimek (2018)",
        {"written": "thirds", "fitted": "thirds"},
        ["single-pass", *INSERTIONS],
        trials.insertion_trials,
        [
            Layout(
                "single-pass", "mean NPV of one pass", _by_rule("single-pass", RULES[:-1]), _ways(SERIAL_WAYS)
            ),
            Layout("npv", "mean NPV of insertion", INSERTION_ROWS, _ways(SERIAL_WAYS)),
            Layout(
                "best",
                "how often insertion finds the best schedule",
                INSERTION_ROWS,
                _ways(SERIAL_WAYS, statistic="best", digits=0),
            ),
            Layout(
                "seconds",
                "seconds for a run",
                INSERTION_MEANS,
                _ways(SERIAL_WAYS, measure="seconds", digits=3),
            ),
            Layout(
                "lists",
                "lists tried in a run",
                INSERTION_MEANS,
                _ways(SERIAL_WAYS, measure="lists", digits=1),
            ),
        ],
    ),
    "annealing-2017": Experiment(
        "Klimek and Łebkowski (2017)",
        {"written": "by-index", "fitted": "by-number"},
        VARIANTS,
        trials.annealing_trials,
        [
            Layout(
                "variants",
                "the variants of the annealing",
                dict(zip(VARIANTS, VARIANTS, strict=True)),
                [
                    Column("Seconds", measure="seconds"),
                    Column("NPV at 1,000", measure="early npv"),
                    Column("NPV at 5,000"),
                    Column("Payments", measure="payments"),
                    Column("Costs", measure="costs"),
                    Column("Times best", statistic="best", digits=0),
                    Column("% from best", statistic="deviation", digits=1),
                ],
            )
        ],
        seeds=3,
    ),
    "shifts-2015": Experiment(
        "Klimek and Łebkowski (2015)",
        {"written": "quarters"},
        [*trials.CHAININGS, *(f"rals-{iterations}" for iterations in trials.RALS_ITERATIONS)],
        trials.shift_trials,
        [
            Layout(
                "allocations",
                "allocations and right shifts",
                ALLOCATION_ROWS,
                [
                    Column("Seconds", "rs2", "seconds", digits=4),
                    Column("Flex", "rs2", "flex", digits=3),
                    Column("RS1 NPV", "rs1", digits=4),
                    Column("RS1 times best", "rs1", statistic="best", digits=0),
                    Column("RS2 NPV", "rs2", digits=4),
                    Column("RS2 times best", "rs2", statistic="best", digits=0),
                ],
            )
        ],
    ),
}
WORKED_EXAMPLE = "robustness-2013"  # this paper has no experiment on benchmark networks
PAPERS = (*EXPERIMENTS, WORKED_EXAMPLE)


def experiment_of(paper: str) -> Experiment:
    if paper not in EXPERIMENTS:
        raise InputError(f"the paper {paper!r} is not known. {suggestion(str(paper), PAPERS)}")
    return EXPERIMENTS[paper]


def measure(
    problem: Problem, paper: str, methods: list[str], reading: Reading, seed: int
) -> dict[str, Measures]:
    """All the trials of a paper on one instance."""
    if features := [str(feature.name).lower().replace("_", " ") for feature in Feature.of(problem)]:
        raise InputError(f"The papers' experiments know nothing of {listing(features)}. Use .sm files.")
    roomy = replace(problem, horizon=HORIZONS * problem.horizon)
    # One seed for all would give every instance the same random priorities, and their mean would not settle.
    own_seed = zlib.crc32(problem.network.duration.astype("<i8").tobytes(), seed)
    return dict(EXPERIMENTS[paper].trials(Bench(roomy, own_seed, methods, reading)))
