"""Cash of either sign: the classical max-NPV problem, and earliness and tardiness costs.

python benchmarks/signed_cash.py DATA REFERENCE [--methods auto search] [--work-limit W]
"""

import argparse
import csv
from pathlib import Path
from statistics import fmean

import milepay

PRINTED_DIGITS = 1e-4  # of the tables' values
COLUMNS = {"max-npv": ("auto_npv", "search_npv", "peer_npv"), "earliness-tardiness": ("npv",)}


def compare(name: str, method: str, arguments: argparse.Namespace) -> None:
    limits = {"work_limit": arguments.work_limit, "workers": 1} if arguments.work_limit else {}
    shortfalls, below, proven = [], 0, 0
    for row in csv.DictReader((arguments.reference / f"{name}.csv").open()):
        project = milepay.read(arguments.data / name / f"{row['instance']}.json")
        result = milepay.solve(project, method=method, **limits)
        best = max(float(row[column]) for column in COLUMNS[name] if row[column])
        assert result.npv is not None and result.bound is not None and result.bound >= best - PRINTED_DIGITS
        tolerance = 1e-6 * sum(abs(activity.cost) for activity in project.activities) + PRINTED_DIGITS
        shortfalls.append((best - result.npv) / abs(best))
        below, proven = below + (result.npv < best - tolerance), proven + (result.status == "optimal")
        print(f"  {row['instance']}: {result.npv:.4f} against {best:.4f}, {result.status}", flush=True)
    print(
        f"{name}, {method}: {below} of {len(shortfalls)} below the best known, "
        f"by {fmean(shortfalls):+.3%} on average; {proven} proven"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="holds max-npv/ and earliness-tardiness/")
    parser.add_argument("reference", type=Path, help="holds a CSV file of known values for each")
    parser.add_argument("--sets", nargs="+", choices=COLUMNS, default=list(COLUMNS))
    parser.add_argument("--methods", nargs="+", default=["auto", "search"])
    parser.add_argument("--work-limit", type=float, help="on one worker, in place of 10 seconds on all")
    arguments = parser.parse_args()
    for name in arguments.sets:
        for method in arguments.methods:
            compare(name, method, arguments)


if __name__ == "__main__":
    main()
