"""Makespans beside the literature and PyJobShop, and what modes gain on real projects.

    python benchmarks/modes.py DATA REFERENCE --sets j10 j20 --jobs 2 --out modes.csv

DATA holds multimode/, psplib/, rcpsp-max/ and projects/, and REFERENCE holds multimode.csv, makespans.csv
and rcpsp-max.csv. Each run is appended to the CSV file and is not made again, so a benchmark can be stopped,
resumed and taken in slices.
It stops at once if a result contradicts a published value, or fails the check that is made here.
"""

import argparse
import csv
import math
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from itertools import groupby, repeat
from pathlib import Path
from statistics import fmean
from typing import Any, NamedTuple

import milepay
from milepay.hybrid.solving import cores

MULTI_MODE = ("j10", "j20", "j30", "MMLIB50", "MMLIB100")
SINGLE_MODE = ("sm30", "sm60", "sm90", "sm120")
MAXIMAL_LAGS = ("max-j10", "max-j20", "max-j30", "max-ubo50", "max-ubo100", "max-ubo200")
SETS = (*MULTI_MODE, *SINGLE_MODE, *MAXIMAL_LAGS, "projects")
# The modes that are made up for the real projects: a name, and factors on the duration, cost and demands.
MADE_UP = (("quick", 0.75, 1.10, 4 / 3), ("slow", 4 / 3, 0.97, 0.75))


class Job(NamedTuple):
    set: str
    instance: str
    solver: str  # milepay or pyjobshop; for a real project, milepay or without-modes
    limit: str  # such as "10 s" or "0.5 work"
    workers: int
    path: Path

    @property
    def key(self) -> tuple[str, ...]:
        return tuple(map(str, self[:5]))


COLUMNS = (*Job._fields[:5], "status", "value", "bound", "seconds", "changed_modes", "price", "cpu_seconds")
Row = dict[str, Any]


def instances(data: Path, name: str, number: int) -> list[Path]:
    """All of j10, of RCPSP/max and of the real projects, and else one instance of each class."""
    if name in MAXIMAL_LAGS:
        return sorted((data / "rcpsp-max" / name[4:]).glob("*.sch"), key=lambda path: int(path.stem[3:]))
    if name == "projects":
        return [path for path in sorted((data / name).glob("*.json")) if "example" not in path.stem]
    folder = data / "psplib" / f"j{name[2:]}" if name in SINGLE_MODE else data / "multimode" / name
    paths = folder.glob("*.?m" if name == "j10" else f"*_{number}.?m")
    return sorted(paths, key=lambda path: [int(n) for n in path.stem[1:].split("_")])


def with_made_up_modes(project: milepay.Project) -> milepay.Project:
    """Each activity may go quicker with more people at a premium, or slower with fewer at a saving."""
    peak = {resource.id: resource.peak for resource in project.resources}

    def modes(activity: milepay.Activity) -> Iterator[milepay.Mode]:
        for name, length, cost, crew in MADE_UP:
            if 0 < (duration := round(length * activity.duration)) != activity.duration:
                demand = {r: min(peak[r], round(crew * units, 2)) for r, units in activity.demand.items()}
                yield milepay.Mode(id=name, duration=duration, cost=cost * activity.cost, demand=demand)

    return project.replace(activities=[a.replace(modes=list(modes(a))) for a in project.activities])


def ours(job: Job) -> Row:
    project = milepay.read(job.path, contract=None if job.set == "projects" else "makespan")
    if job.set == "projects" and job.solver == "milepay":
        project = with_made_up_modes(project)
    amount, unit = job.limit.split()
    limit: dict[str, Any] = {"work_limit" if unit == "work" else "time_limit": float(amount)}
    result = milepay.solve(project, workers=job.workers, **limit)
    assert not any("failed" in notice or "defect" in notice for notice in result.notices), (
        job,
        result.notices,
    )
    row = {"status": result.status, "seconds": result.seconds, "changed_modes": len(result.modes or ())}
    if job.set == "projects":
        return row | {"value": result.npv, "bound": result.bound, "price": project.price}
    if result.starts:
        assert makespan_of(job.path, result) == result.makespan, job
    return row | {"value": result.makespan, "bound": result.makespan_bound}


def format_of(path: Path) -> str:
    return "rcpsp_max" if path.suffix == ".sch" else "psplib"


def makespan_of(path: Path, result: milepay.Result) -> int:
    """Check a schedule with no code of milepay's, on the file as the package psplib reads it."""
    import psplib

    instance, used = psplib.parse(path, format_of(path)), Counter[tuple[int, int]]()
    starts, modes = result.starts or {}, result.modes or {}
    finish, first = 0, int(path.suffix != ".sch")  # the number of the first dummy
    for number, activity in enumerate(instance.activities[1:-1], first + 1):
        start, mode = starts[str(number)], activity.modes[int(modes.get(str(number), 1)) - 1]
        end = start + mode.duration
        lags = zip(activity.successors, activity.delays or repeat(mode.duration), strict=False)
        assert start >= 0 and all(starts.get(str(s + first), math.inf) >= start + lag for s, lag in lags), (
            path
        )
        for r, (resource, units) in enumerate(zip(instance.resources, mode.demands, strict=True)):
            used.update(
                dict.fromkeys(((r, t) for t in (range(start, end) if resource.renewable else [0])), units)
            )
        finish = max(finish, end)
    assert all(units <= instance.resources[r].capacity for (r, _), units in used.items()), path
    return finish


def theirs(job: Job) -> Row:
    """PyJobShop with its own reader and model, on CP-SAT. Its limit is always one of seconds."""
    import pyjobshop

    began, data = time.perf_counter(), pyjobshop.read(job.path, format_of(job.path))
    result = pyjobshop.solve(data, time_limit=float(job.limit.split()[0]), num_workers=job.workers)
    found = math.isfinite(result.objective)
    return {
        "status": result.status.value.lower(),
        "value": round(result.objective) if found else None,
        "bound": round(result.lower_bound) if found else None,
        "seconds": time.perf_counter() - began,
    }


def run(job: Job) -> Row:
    began, row = time.process_time(), (theirs if job.solver == "pyjobshop" else ours)(job)
    return dict(zip(COLUMNS, job.key, strict=False)) | row | {"cpu_seconds": time.process_time() - began}


def published(reference: Path) -> dict[tuple[str, str], Row]:
    known = {}
    for file, prefix in (("multimode.csv", "j"), ("makespans.csv", "sm")):
        for row in read_rows(reference / file):
            known[row["set"].replace("j", prefix), row["instance"]] = row
    return known | {(f"max-{r['set']}", r["instance"]): r for r in read_rows(reference / "rcpsp-max.csv")}


def contradicts(row: Row, known: Row) -> bool:
    if known["status"] == "infeasible":
        return row["value"] is not None
    too_short = row["value"] is not None and row["value"] < int(known["lower"] or 0)
    return row["status"] == "infeasible" or too_short or (row["bound"] or 0) > int(known["upper"])


def read_rows(path: Path) -> list[Row]:
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def makespan_table(rows: Sequence[Row], known: dict[tuple[str, str], Row]) -> Iterator[str]:
    """A line for each set and solver, and one more for milepay on the instances that PyJobShop had."""

    def kind(row: Row) -> tuple[Any, ...]:
        return SETS.index(row["set"]), row["limit"], row["workers"], row["solver"]

    def line(solver: str, runs: list[Row]) -> str:
        pairs = [(row, known[row["set"], row["instance"]]) for row in runs]
        feasible = [(row, best) for row, best in pairs if best["status"] != "infeasible"]
        above = [int(row["value"]) / int(best["upper"]) - 1 for row, best in feasible if row["value"]]
        statuses, first = Counter(row["status"] for row in runs), runs[0]
        return (
            f"| {first['set']} | {solver} | {first['limit']} × {first['workers']} | {len(runs)} "
            f"| {statuses['optimal']} | {statuses['infeasible']} of {len(pairs) - len(feasible)} "
            f"| {len(feasible) - len(above)} | {sum(share <= 0 for share in above)} "
            f"| {sum(share < 0 for share in above)} | {fmean(above or [math.nan]):.2%} "
            f"| {fmean(float(row['seconds']) for row in runs):.2f} |"
        )

    yield (
        "| Set | Solver | Limit × workers | Instances | Proven | Proven infeasible | No schedule "
        "| At the best known | Below it | Mean above it | Mean seconds |"
    )
    yield "|---" * 11 + "|"
    groups = {key: list(runs) for key, runs in groupby(sorted(rows, key=kind), kind)}
    for (*setting, solver), runs in groups.items():
        sample = {row["instance"] for row in runs} if solver == "pyjobshop" else set()
        if same := [row for row in groups.get((*setting, "milepay"), ()) if row["instance"] in sample]:
            yield line("milepay on the sample", same)
        yield line(solver, runs)


def project_table(rows: Sequence[Row]) -> Iterator[str]:
    yield "| Project | Limit × workers | Without modes | With modes | Gain ÷ price | Gap ÷ price | Changed |"
    yield "|---" * 7 + "|"
    without = {(r["instance"], r["limit"], r["workers"]): r for r in rows if r["solver"] == "without-modes"}
    for row in (row for row in rows if row["solver"] == "milepay"):
        if plain := without.get((row["instance"], row["limit"], row["workers"])):
            before, after, bound, price = map(
                float, (plain["value"], row["value"], row["bound"], row["price"])
            )
            gap = "proven" if row["status"] == "optimal" else f"{(bound - after) / price:.2%}"
            yield (
                f"| {row['instance']} | {row['limit']} × {row['workers']} | {before:,.0f} | {after:,.0f} "
                f"| {(after - before) / price:+.2%} | {gap} | {row['changed_modes']} |"
            )


def jobs(options: argparse.Namespace) -> Iterator[Job]:
    limit = f"{options.work_limit:g} work" if options.work_limit else f"{options.time_limit:g} s"
    workers = max(1, cores() // options.jobs)
    for name in options.sets:
        for place, path in list(enumerate(instances(options.data, name, options.instance)))[options.slice]:
            yield Job(name, path.stem, "milepay", limit, workers, path)
            if name == "projects":
                yield Job(name, path.stem, "without-modes", limit, workers, path)
            elif options.peer and place % options.peer == 0:
                yield Job(name, path.stem, "pyjobshop", limit, workers, path)


def arguments() -> argparse.Namespace:
    def as_slice(text: str) -> slice:
        return slice(*(int(part) if part else None for part in text.split(":")))

    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("data", type=Path)
    add("reference", type=Path)
    add(
        "--sets",
        nargs="*",
        choices=SETS,
        default=SETS,
        help="sm30 to sm120 are single-mode, max- is RCPSP/max; none only reports",
    )
    add(
        "--slice",
        type=as_slice,
        default=slice(None),
        metavar="FROM:TO:STEP",
        help="of each set, as in Python",
    )
    add("--instance", type=int, default=1, help="which instance of each class")
    add("--jobs", type=int, default=1, help="instances at a time, which share the cores equally")
    add("--peer", type=int, default=0, metavar="N", help="also run PyJobShop on every Nth instance")
    add("--time-limit", type=float, default=10)
    add("--work-limit", type=float, help="in place of the time limit, for a trial on a busy machine")
    add("--out", type=Path, default=Path("modes.csv"))
    return parser.parse_args()


def main() -> None:
    options = arguments()
    known = published(options.reference)
    with options.out.open("a", newline="", buffering=1) as file, ProcessPoolExecutor(options.jobs) as pool:
        writer = csv.DictWriter(file, COLUMNS)
        if not file.tell():
            writer.writeheader()
        done = {tuple(row.values())[:5] for row in read_rows(options.out)}
        for row in pool.map(run, [job for job in jobs(options) if job.key not in done]):
            if row["set"] != "projects" and contradicts(row, best := known[row["set"], row["instance"]]):
                pool.shutdown(cancel_futures=True)
                raise SystemExit(f"{row} contradicts {best}")
            writer.writerow(row)
    rows = read_rows(options.out)
    print(*makespan_table([row for row in rows if row["set"] != "projects"], known), "", sep="\n")
    print(*project_table([row for row in rows if row["set"] == "projects"]), sep="\n")


if __name__ == "__main__":
    main()
