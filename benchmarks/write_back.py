"""Where MPXJ's schedulers put a schedule that is written back into the planner's own file.

python benchmarks/write_back.py FILE... [--work-limit W] [--keep FOLDER]

Each plan is solved under cost-plus. A result that is already in FOLDER is used again.
"""

import argparse
import tempfile
from datetime import date
from pathlib import Path
from typing import Any

import milepay
from milepay.formats.json_files import read_schedule
from milepay.formats.mpxj.java import java_class
from milepay.instances.data.timeline import Timeline


def opened(path: Path) -> Any:
    """The largest project in a file, as MPXJ reads it."""
    files = java_class("org.mpxj.reader.UniversalProjectReader")().readAll(str(path))
    return max(files, key=lambda file: len(file.getTasks()))


def is_from_p6(file: Any) -> bool:
    return bool(file.getProjectProperties().getFileApplication() == "Primavera")


def activities(file: Any) -> dict[str, Any]:
    tasks = [task for task in file.getTasks() if not task.getSummary()]
    return {task.getActivityID() if is_from_p6(file) else str(task.getID()): task for task in tasks}


def constraints(file: Any) -> set[tuple[str, str]]:
    return {
        (name, str(moment))
        for name, task in activities(file).items()
        for moment in (task.getConstraintDate(), task.getSecondaryConstraintDate())
        if moment is not None
    }


def reschedule(file: Any) -> None:
    properties = file.getProjectProperties()
    scheduler = java_class(f"org.mpxj.cpm.{'Primavera' if is_from_p6(file) else 'Microsoft'}Scheduler")
    scheduler().schedule(file, properties.getPlannedStart() or properties.getStartDate())


def day(moment: Any) -> date:
    return date.fromisoformat(str(moment.toLocalDate()))


def days_off(project: milepay.Project, result: milepay.Result, tasks: dict[str, Any]) -> list[int]:
    """How many working days from our date each task starts."""
    period = Timeline.of(project).start_period

    def off(activity: Any) -> int:
        landed = day(tasks[activity.id].getStart())
        # A milestone between two working days is on our date in the evening and on the next morning.
        if landed == activity.start_date or activity.start == activity.finish == period(landed):
            return 0
        return max(1, abs(period(landed) - period(activity.start_date)))

    return [off(activity) for activity in result.activities]


def share(off: list[int], most: int) -> str:
    return f"{sum(days <= most for days in off) / len(off):.0%}"


def measure(path: Path, folder: Path, work_limit: float) -> str:
    project, saved = milepay.read(path, contract="cost-plus"), folder / f"{path.stem}.json"
    if not saved.exists():
        milepay.write(saved, project, milepay.solve(project, work_limit=work_limit, workers=1))
    result = milepay.check(project, read_schedule(saved))
    written = folder / f"{path.stem}-moved{'.xer' if path.suffix == '.xer' else '.xml'}"
    milepay.write(written, project, milepay.check(project), source=path)
    if path.suffix != ".mpp" and written.read_bytes() != path.read_bytes():
        raise SystemExit(f"{path}: the planner's own plan changed the file")
    milepay.write(written, project, result, source=path)
    before, after = opened(path), opened(written)
    old, new = activities(before), activities(after)
    moved = sum(old[a.id].getStart() != new[a.id].getStart() for a in result.activities)
    held = len(constraints(after) - constraints(before))
    reschedule(before)
    reschedule(after)

    off, unmoved = days_off(project, result, new), days_off(project, milepay.check(project), old)
    ours = max(activity.finish_date for activity in result.activities if activity.finish_date)
    theirs = max(day(new[activity.id].getFinish()) for activity in result.activities)
    period = Timeline.of(project).finish_period
    figures = [f"{len(off):,}", f"{moved:,}", f"{held:,}", ours, period(theirs) - period(ours)]
    figures += [share(off, 0), share(off, 1), share(off, 3), share(unmoved, 0)]
    return f"| {path.name} | {' | '.join(map(str, figures))} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", type=Path, nargs="+")
    parser.add_argument("--work-limit", type=float, default=5)
    parser.add_argument("--keep", type=Path, help="a folder for the results and the written files")
    arguments = parser.parse_args()
    print(
        "| File | Activities | Moved | Constrained | Our finish | MPXJ's, in working days later "
        f"| On our date | Within a day | Within three | On our date with nothing moved |\n{'|---' * 10}|"
    )
    with tempfile.TemporaryDirectory() as scratch:
        folder = arguments.keep or Path(scratch)
        folder.mkdir(parents=True, exist_ok=True)
        for path in arguments.files:
            print(measure(path, folder, arguments.work_limit), flush=True)


if __name__ == "__main__":
    main()
