"""The figures of docs/risk-studies.md. Each command prints a Markdown table.

python benchmarks/risk.py shifts PSPLIB/j30/*.sm
python benchmarks/risk.py protect PSPLIB/j30/*_1.sm --solve 0.3 --search 1
python benchmarks/risk.py speed PSPLIB/j120/j12016_1.sm sea-electricity.json
"""

import math
import time
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path
from statistics import fmean, stdev
from typing import Any

import click

import milepay
from milepay.heuristics.published.annealing import anneal
from milepay.instances.compiled.problem import compile_project
from milepay.proactive.flows.allocation import allocate
from milepay.proactive.flows.analysis import flows
from milepay.proactive.flows.network import FlowNetwork
from milepay.proactive.flows.options import AllocationOptions
from milepay.proactive.flows.timing import timing_of
from milepay.proactive.right_shift import FORWARD_ANNEALING
from milepay.proactive.risk.protect import protect as protect_plan
from milepay.proactive.risk.stress import stress
from milepay.proactive.shifts.best_timing import best_timing
from milepay.proactive.shifts.unit_shifts import shifted
from milepay.runtime.budget import Budget
from milepay.runtime.run import Run

ALLOCATIONS: dict[str, dict[str, Any]] = {
    **{name: {"allocation": name} for name in ("basic", "ish", "ish2", "ish-ua")},
    **{
        f"rals, {move}, {criterion}": {"allocation": "rals", "move": move, "criterion": criterion}
        for criterion in ("flex", "npv")
        for move in ("insert", "swap", "shuffle")
    },
    "fewest-arcs": {"allocation": "fewest-arcs"},
}

paths_argument = click.argument(
    "paths", nargs=-1, required=True, type=click.Path(exists=True, path_type=Path)
)


@click.group()
def main() -> None:
    """Measure flows, right shifts, stress and protect. Benchmark networks get the contract quarters."""


@main.command()
@paths_argument
def shifts(paths: Sequence[Path]) -> None:
    """Each allocation under RS1, RS2 and the best timing, from the paper's forward annealing."""
    figures: dict[str, list[list[float]]] = defaultdict(list)
    unshifted, proofs = [], 0
    for path in paths:
        problem = compile_project(_read(path))
        anneal(run := Run(problem, Budget(math.inf)), FORWARD_ANNEALING)
        assert run.best is not None
        unshifted.append(run.npv)
        for label, options in ALLOCATIONS.items():
            began, empty = time.process_time(), FlowNetwork.of(problem, run.best)
            found = allocate(empty, AllocationOptions(**options), Budget(2, counts_work=True), seed=0)
            seconds, arcs = time.process_time() - began, found.network.additional_arcs()
            timing = timing_of(found.network)
            plans = [shifted(problem, timing, run.best, rule, run.budget) for rule in ("rs1", "rs2")]
            best, proven = best_timing(problem, timing, plans[-1], run.budget)
            assert proven
            gains = [problem.npv(plan) - run.npv for plan in (*plans, best)]
            figures[label].append([len(arcs), found.network.flex(), *gains, 1000 * seconds])
            proofs += label == "fewest-arcs" and len(arcs) == found.bound
    formats = (".1f", ".3f", ".3f", ".3f", ".3f", ".0f")
    _table(
        ["Allocation", "Additional arcs", "Flex", "RS1", "RS2", "Best timing", "ms"],
        (
            [label, *map(format, map(fmean, zip(*rows, strict=True)), formats)]
            for label, rows in figures.items()
        ),
    )
    click.echo(
        f"{len(paths)} instances, worth {fmean(unshifted):.3f} unshifted; fewest-arcs proved {proofs}."
    )


@main.command()
@paths_argument
@click.option("--solve", "solve_limit", default=2.0, help="Work for auto.")
@click.option("--search", "search_limit", default=5.0, help="Work for protect.")
@click.option("--allocation", default="pool")
def protect(paths: Sequence[Path], solve_limit: float, search_limit: float, allocation: Any) -> None:
    """The expected NPV before and after protect, with durations from -10% to +50%."""
    rows, gains = [], []
    for path in paths:
        project = _read(path)
        plan = milepay.solve(project, work_limit=solve_limit, workers=1)
        found = protect_plan(project, plan, overrun=(-10, 50), allocation=allocation, work_limit=search_limit)
        rows.append([found.before.planned_npv, found.before.npv, found.after.npv, found.price, found.gain])
        rows[-1].append(found.standard_error or 0)
        gains.append(100 * found.gain / project.price)
    _table(
        ["Project", "On paper", "Expected before", "Expected after", "Price", "Gain", "Standard error"],
        (
            [path.stem, *(f"{x:,.{0 if abs(row[0]) > 1000 else 3}f}" for x in row)]
            for path, row in zip(paths, rows, strict=True)
        ),
    )
    click.echo("Means: " + ", ".join(f"{fmean(column):,.3f}" for column in list(zip(*rows, strict=True))[:5]))
    click.echo(f"Gains: {sum(gain > 0 for gain in gains)}. Losses: {sum(gain < 0 for gain in gains)}.")
    if len(gains) > 1:
        error = stdev(gains) / math.sqrt(len(gains))
        click.echo(
            f"Mean gain {fmean(gains):.4f}% of the payments; standard error over projects {error:.4f}%."
        )


@main.command()
@paths_argument
def speed(paths: Sequence[Path]) -> None:
    """Processor seconds, once the kernels are loaded."""
    rows = []
    for path in paths:
        project = _read(path)
        plan = milepay.solve(project, method="search", work_limit=1, workers=1)
        stress(project, plan, scenarios=2)
        tasks = [
            partial(stress, project, plan, distribution="triangular", scenarios=10_000),
            partial(flows, project, plan),
        ]
        rows.append([path.stem, str(len(project.activities)), *(f"{_seconds(task):.2f}" for task in tasks)])
    _table(["Project", "Activities", "stress, 10,000 scenarios", "flows"], rows)


def _read(path: Path) -> milepay.Project:
    return milepay.read(path, contract="quarters") if path.suffix in (".sm", ".rcp") else milepay.read(path)


def _seconds(task: Callable[[], object]) -> float:
    began = time.process_time()
    task()
    return time.process_time() - began


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    for row in (header, ["---", *["---:"] * (len(header) - 1)], *rows):
        click.echo(f"| {' | '.join(row)} |")


if __name__ == "__main__":
    main()
