"""Whether the plan in each P6 or MS Project file is feasible as we read it, and has the file's own dates.

    python benchmarks/own_plans.py FILE_OR_FOLDER... [--misses N]

The file's dates are those that MPXJ reads. A task is on them if its first and its last day both are.
"""

import argparse
from pathlib import Path

from planners_files import PlannersFile, files_in

import milepay


def measure(path: Path, misses: int) -> str:
    file = PlannersFile(path)
    try:
        project = milepay.read(path, select=file.select)
    except milepay.InputError as error:
        return f"| {path.name} | refused: {error} |"
    result, unstarted = milepay.check(project), file.unstarted()
    ours = {activity.id: (activity.start_date, activity.finish_date) for activity in result.activities}
    off = [name for name in unstarted if ours[name] != file.days(name)]
    assert result.planned
    figures = [f"{len(ours):,}", 1 + len(project.calendars), result.status, f"{len(unstarted):,}"]
    figures += [f"{1 - len(off) / len(unstarted):.1%}" if unstarted else "", file.finish()]
    examples = "".join(
        f"\n    {name}: {file.tasks[name].getStart()} to {file.tasks[name].getFinish()}, "
        f"ours {ours[name][0]} to {ours[name][1]}"
        for name in off[:misses]
    )
    return f"| {path.name} | {' | '.join(map(str, figures))} | {result.planned.finish_date} |{examples}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", type=Path, nargs="+")
    parser.add_argument("--misses", type=int, default=0, help="list so many tasks that are off their dates")
    arguments = parser.parse_args()
    print("| File | Activities | Calendars | Plan | Unstarted | On the file's dates | Its finish | Ours |")
    print(f"{'|---' * 8}|")
    for path in files_in(arguments.paths):
        print(measure(path, arguments.misses), flush=True)


if __name__ == "__main__":
    main()
