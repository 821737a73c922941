"""Where MPXJ's schedulers put a schedule that is written back into the planner's own file.

    python benchmarks/write_back.py FILE_OR_FOLDER... [--schedules solve advise late] [--time-limit S]

Each plan is read under cost-plus. "late" starts all work as late as the links, the constraints and the
planner's finish allow, whatever the crews: it moves far more than a solver does. Figures count the tasks
that have not begun. A task is on our dates if its first and its last day both are.
"""

import argparse
import tempfile
from pathlib import Path

import numpy as np
from planners_files import PlannersFile, files_in

import milepay
from milepay.formats.mpxj.java import java_class
from milepay.instances.compiled.problem import compile_project

COLUMNS = (
    "File | Schedule | Unstarted | Moved | Constrained | On a day off | Written on our dates "
    "| Rescheduled on our dates | The same with nothing moved | Our finish | MPXJ's"
)


def schedule(project: milepay.Project, kind: str, seconds: float) -> milepay.Result:
    if kind == "solve":
        return milepay.solve(project, time_limit=seconds)
    if kind == "advise":
        return milepay.check(project, milepay.advise(project, time_limit=seconds).starts)
    problem = compile_project(project)
    network, planned = problem.network, problem.planned_starts
    last = network.start_for(np.minimum(network.latest_finish, network.finish(planned).max()))
    return milepay.check(project, problem.named(network.latest_starts(last, floor=planned)))


def off_our_dates(result: milepay.Result, file: PlannersFile, names: list[str]) -> list[str]:
    ours = {activity.id: (activity.start_date, activity.finish_date) for activity in result.activities}
    return [
        f"{name}: {file.tasks[name].getStart()} to {file.tasks[name].getFinish()}, "
        f"ours {ours[name][0]} to {ours[name][1]}"
        for name in sorted(names, key=lambda name: file.days(name))
        if ours[name] != file.days(name)
    ]


def measure(path: Path, kind: str, folder: Path, arguments: argparse.Namespace) -> str:
    before = PlannersFile(path)
    project = milepay.read(path, contract="cost-plus", select=before.select)
    planned, written = (
        milepay.check(project),
        folder / f"{path.stem}-{kind}{path.suffix.replace('mpp', 'xml')}",
    )
    if not (names := before.unstarted()):
        return f"| {path.name} | {kind} | 0 |"
    milepay.write(written, project, planned, source=path, select=before.select)
    if path.suffix != ".mpp" and written.read_bytes() != path.read_bytes():
        raise SystemExit(f"{path}: the planner's own plan changed the file")
    result = schedule(project, kind, arguments.time_limit)
    milepay.write(written, project, result, source=path, select=before.select)
    after, ours = PlannersFile(written, before.select), {a.id: a for a in result.activities}
    moved = sum(before.days(name) != after.days(name) for name in names)
    barred = sum(
        not (before.works(name, ours[name].start_date) and before.works(name, ours[name].finish_date))
        for name in names
    )
    figures = [
        kind,
        f"{len(names):,}",
        f"{moved:,}",
        f"{len(after.constraints() - before.constraints()):,}",
        barred,
    ]
    misses = [off_our_dates(result, after, names)]
    finishes = [max(activity.finish_date for activity in result.activities)]
    try:
        before.reschedule()
        after.reschedule()
        misses += [off_our_dates(result, after, names), off_our_dates(planned, before, names)]
        finishes.append(after.finish())
    except java_class("java.lang.Throwable") as error:
        finishes.append(f"its scheduler fails: {str(error)[:60]}")
    figures += [f"{1 - len(off) / len(names):.1%}" for off in misses] + [""] * (3 - len(misses))
    examples = "".join(f"\n    {line}" for line in misses[:2][-1][: arguments.misses])
    return f"| {path.name} | {' | '.join(map(str, [*figures, *finishes]))} |{examples}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", type=Path, nargs="+")
    parser.add_argument("--schedules", nargs="+", choices=["solve", "advise", "late"], default=["solve"])
    parser.add_argument("--time-limit", type=float, default=5)
    parser.add_argument("--misses", type=int, default=0, help="list so many tasks that are off our dates")
    parser.add_argument("--keep", type=Path, help="a folder for the written files")
    arguments = parser.parse_args()
    print(f"| {COLUMNS} |\n{'|---' * (COLUMNS.count('|') + 1)}|")
    with tempfile.TemporaryDirectory() as scratch:
        folder = arguments.keep or Path(scratch)
        folder.mkdir(parents=True, exist_ok=True)
        for path in files_in(arguments.paths):
            for kind in arguments.schedules:
                print(measure(path, kind, folder, arguments), flush=True)


if __name__ == "__main__":
    main()
