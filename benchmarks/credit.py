"""Solving under a credit limit: J30 beside the peer, and the real projects at shares of their peak.

python benchmarks/credit.py j30 DATA --table credit.csv --peer peer_cpsat.py --referee referee.py
python benchmarks/credit.py projects DATA
"""

import argparse
import csv
import json
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path
from statistics import geometric_mean
from typing import Any

import milepay
from milepay.instances.compiled.problem import compile_project

DECIDED = ("optimal", "infeasible")
PRINTED_DIGITS = 1e-6  # of the table's values
SHARES = (1.0, 0.9, 0.8)
# Costs are spread over the work and paid as they arise. Each month's work is valued, and paid a month later.
VALUATIONS = {"payment_model": "valuation", "interval": 21, "payment_delay": 21, "accrual": "spread"}


def with_terms(project: milepay.Project, **terms: Any) -> milepay.Project:
    return project.replace(terms=project.terms.replace(**terms))


def solved(project: milepay.Project, arguments: argparse.Namespace) -> milepay.Result:
    result = milepay.solve(project, method=arguments.method, time_limit=arguments.time_limit)
    assert not any("failed" in notice or "defect" in notice for notice in result.notices), result.notices
    return result


def script(path: Path, *arguments: object) -> str:
    command = [sys.executable, "-B", str(path), *map(str, arguments)]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def contradicts(ours: dict[str, Any], theirs: dict[str, Any], tolerance: float) -> bool:
    """Whether either result has a schedule that the other rules out."""

    def ceiling(result: dict[str, Any]) -> float:
        if result["status"] in DECIDED:
            return -float("inf") if result["npv"] is None else float(result["npv"]) + tolerance
        return float("inf") if result.get("bound") is None else float(result["bound"]) + PRINTED_DIGITS

    return any(a["npv"] is not None and a["npv"] > ceiling(b) for a, b in ((ours, theirs), (theirs, ours)))


def j30(arguments: argparse.Namespace, scratch: Path) -> None:
    """Both solvers get the same file, which states the default horizon so that neither can widen it."""
    file, saved, runs = scratch / "project.json", scratch / "result.json", []
    for row in list(csv.DictReader(arguments.table.open()))[:: arguments.every]:
        name = row["instance"]
        project = milepay.read(arguments.data / "psplib" / "j30" / f"{name}.sm", contract="by-index")
        project = project.replace(horizon=compile_project(project).horizon)
        project = with_terms(project, credit_limit=float(row["credit_limit"]))
        file.write_text(project.model_dump_json(exclude_none=True))
        ours = dict(result := solved(project, arguments))
        listed = {"status": row["status"], "npv": float(row["npv"]) if row["npv"] else None}
        theirs = json.loads(script(arguments.peer, file, arguments.time_limit)) if arguments.peer else None
        for other in filter(None, (listed, theirs)):
            assert not contradicts(ours, other, 1e-6 * project.price + PRINTED_DIGITS), (name, result, other)
        if arguments.referee and result.starts:
            milepay.write(saved, project, result)
            script(arguments.referee, file, saved)
        beside = f"; the peer: {theirs['status']} in {theirs['seconds']:.2f} s" if theirs else ""
        print(f"{name}: {outcome(result)}, in {result.seconds:.2f} s{beside}", flush=True)
        runs.append([ours, theirs] if theirs else [ours])
    for solver, results in zip(("milepay", "the peer"), zip(*runs, strict=True), strict=False):
        statuses = Counter(result["status"] for result in results)
        seconds = geometric_mean(result["seconds"] for result in results)
        print(
            f"{solver}: {sum(statuses[status] for status in DECIDED)} of {len(results)} decided "
            f"{dict(statuses)}, {seconds:.3f} s in the geometric mean"
        )
    both = [pair for pair in runs if all(result["status"] in DECIDED for result in pair)]
    for label, pairs in (("all", runs), ("those that both decide", both)) if arguments.peer else ():
        ratio = geometric_mean(theirs["seconds"] / ours["seconds"] for ours, theirs in pairs)
        print(f"{ratio:.1f} times as fast on {label} ({len(pairs)})")


def outcome(result: milepay.Result) -> str:
    if least := result.least_funding:
        verdict = "none fits" if result.status == "infeasible" else "none found"
        return f"{verdict}; least peak {least.peak_funding:,.2f}{'' if least.proven else ' found'}"
    assert result.npv is not None and result.bound is not None, result
    return f"{result.npv:,.2f}, " + (
        "optimal" if result.status == "optimal" else f"bound {result.bound:,.2f}"
    )


def projects(arguments: argparse.Namespace) -> None:
    """Print the rows of a Markdown table. Each limit is solved afresh, with no schedule to start from."""
    paths = sorted((arguments.data / "projects").glob("*.json"))
    for path in [path for path in paths if path.stem != "robustness-example"][:: arguments.every]:
        project = with_terms(milepay.read(path), **VALUATIONS)
        unlimited = solved(project, arguments)
        assert unlimited.peak_funding is not None
        cells = [path.stem, f"{unlimited.peak_funding:,.0f}", outcome(unlimited)]
        for share in SHARES:
            limited = with_terms(project, credit_limit=share * unlimited.peak_funding)
            result = solved(limited, arguments)
            assert result.starts is None or milepay.check(limited, result).status == "feasible", path
            cells.append(
                outcome(result) + (" (wider horizon)" if result.horizon != unlimited.horizon else "")
            )
        print(f"| {' | '.join(cells)} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("section", choices=["j30", "projects"])
    parser.add_argument("data", type=Path, help="the folder that holds psplib/ and projects/")
    parser.add_argument("--table", type=Path, help="for j30: instance, credit_limit, status and npv")
    parser.add_argument("--peer", type=Path, help="a solver to run beside ours: PROJECT SECONDS")
    parser.add_argument("--referee", type=Path, help="a script to check each schedule: PROJECT RESULT")
    parser.add_argument("--method", default="auto")
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--every", type=int, default=1, help="take only every so many instances")
    arguments = parser.parse_args()
    if arguments.section == "j30" and not arguments.table:
        parser.error("j30 needs --table")
    warm_up = milepay.example("depot")  # loads the kernels, as the peer's clock leaves out its imports
    milepay.solve(with_terms(warm_up, credit_limit=warm_up.price))
    if arguments.section == "projects":
        projects(arguments)
    else:
        with tempfile.TemporaryDirectory() as scratch:
            j30(arguments, Path(scratch))


if __name__ == "__main__":
    main()
