"""Benchmark networks: PSPLIB's .sm, the .mm of PSPLIB and MMLIB, Patterson's .rcp, and RCPSP/max's .sch.

The psplib package would read these too, but it drops the due date that ``by-index`` needs, and
its errors name no line.
"""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from milepay.formats.text import read_text
from milepay.instances import limits
from milepay.instances.data.project import Project
from milepay.instances.data.validation import refuse_above
from milepay.instances.errors import InputError

SUFFIXES = (".sm", ".mm", ".rcp", ".sch")


class Job(NamedTuple):
    modes: list[list[int]]  # each is a duration, and then a demand for each resource
    successors: list[int]
    lags: list[int] | None = None  # from its start to each successor's; without them, it must finish first


class Pool(NamedTuple):
    """A resource, named by its kind and a number: R is renewable, and N is not."""

    name: str
    capacity: int


class Numbers:
    """The whole numbers of a file, one after another from a given line."""

    def __init__(self, lines: list[str], first: int = 0) -> None:
        numbered = enumerate(lines[first:], first + 1)
        self._words: Iterator[tuple[int, str]] = ((n, word) for n, line in numbered for word in line.split())
        self._links = 0

    def take(self, count: int) -> list[int]:
        numbers = []
        for _ in range(count):
            line, word = self._next()
            if not (word.isdecimal() and len(word) < 10):
                raise InputError(f"line {line}: expected a whole number, not {word!r:.40}. Correct it.")
            numbers.append(int(word))
        return numbers

    def take_lags(self, count: int) -> list[int]:
        lags = []
        for _ in range(count):
            line, word = self._next()
            if not re.fullmatch(r"\[-?[0-9]{1,9}\]", word):
                raise InputError(f"line {line}: expected a lag such as [-3], not {word!r:.40}. Correct it.")
            lags.append(int(word[1:-1]))
        return lags

    def _next(self) -> tuple[int, str]:
        if (found := next(self._words, None)) is None:
            raise InputError("ends before its last job. Copy the whole file again.")
        return found

    def take_successors(self) -> list[int]:
        """A count, and then that many jobs."""
        (count,) = self.take(1)
        self._links += count
        refuse_above(self._links, limits.LINKS, "links")
        return self.take(count)


def read_network(path: Path) -> tuple[Project, int | None]:
    """Return the network without its two dummy jobs, and its due date if it has one."""
    text = read_text(path)
    refuse_above(text.count("\n"), limits.VALUES, "lines")
    lines = text.splitlines()
    jobs, pools, due_date = {".rcp": _patterson, ".sch": _progen_max}.get(path.suffix.lower(), _psplib)(lines)
    has_lags = path.suffix.lower() == ".sch"
    first = 1 if has_lags else 2  # the number of the first job that is no dummy

    def fields(number: int, mode: list[int]) -> dict[str, Any]:
        demand = {pool.name: units for pool, units in zip(pools, mode[1:], strict=True) if units}
        return {"id": str(number), "duration": mode[0], "demand": demand}

    if any(mode[0] for job in jobs[:1] + jobs[-1:] for mode in job.modes):
        raise InputError("the first and the last job should be dummies with no duration. Add them.")
    activities: dict[int, dict[str, Any]] = {
        number: fields(number, job.modes[0])
        | {"after": [], "modes": [fields(*mode) for mode in enumerate(job.modes[1:], 2)]}
        for number, job in enumerate(jobs[1:-1], first)
    }
    (_add_lags if has_lags else _add_links)(jobs, activities)
    resources = [{"id": name, "capacity": units, "renewable": name[0] == "R"} for name, units in pools]
    if has_lags:
        _allow_overdemand(resources, jobs)
    data = {"name": path.stem, "resources": resources, "activities": list(activities.values())}
    return Project.parse(data), due_date


def _add_links(jobs: list[Job], activities: dict[int, dict[str, Any]]) -> None:
    for number, job in enumerate(jobs[1:-1], 2):
        for successor in job.successors:
            if successor in activities:
                activities[successor]["after"].append(str(number))
            elif successor != len(jobs):
                raise InputError(f"job {number}: its successor {successor} is no later job. Correct it.")


def _add_lags(jobs: list[Job], activities: dict[int, dict[str, Any]]) -> None:
    """Lags from and to the first dummy are time windows. The last dummy stays if it is more than the end."""
    end = len(jobs) - 1
    lags = [
        (n, *pair) for n, job in enumerate(jobs) for pair in zip(job.successors, job.lags or (), strict=True)
    ]
    if any(before == end or (after == end and lag > jobs[before].modes[0][0]) for before, after, lag in lags):
        activities[end] = {"id": str(end), "duration": 0, "after": []}
    for before, after, lag in lags:
        if after > end or after == before:
            raise InputError(f"job {before}: its successor {after} is no other job of the file. Correct it.")
        if not after:
            activity = activities[before]
            if lag > 0:
                raise InputError(
                    f"job {before}: a lag of {lag} to job 0 puts it before the start. Correct it."
                )
            due = activity["duration"] - lag
            activity["latest_finish"] = min(activity.get("latest_finish", due), due)
        elif after in activities and before:
            activities[after]["after"].append({"id": str(before), "type": "SS", "lag": lag})
        elif after in activities and lag > activities[after].get("earliest_start", 0):
            activities[after]["earliest_start"] = lag


def _allow_overdemand(resources: list[dict[str, Any]], jobs: list[Job]) -> None:
    """Published sets hold jobs that need more than there is. Such an instance is infeasible, and no mistake.

    A project refuses a demand above a resource's peak, so the resource gets that peak before period 0.
    """
    for column, resource in enumerate(resources, 1):
        if (most := max(job.modes[0][column] for job in jobs)) > resource["capacity"]:
            resource["changes"] = [{"finish": 0, "capacity": most}]


def _refuse_oversize(activities: int, resources: int) -> None:
    refuse_above(activities, limits.ACTIVITIES, "activities")
    refuse_above(resources, limits.RESOURCES, "resources")
    refuse_above(activities * resources, limits.VALUES, "values")


def _patterson(lines: list[str]) -> tuple[list[Job], list[Pool], None]:
    numbers = Numbers(lines)
    count, resources = numbers.take(2)
    _refuse_oversize(count - 2, resources)
    pools = [Pool(f"R{number}", units) for number, units in enumerate(numbers.take(resources), 1)]
    return [Job([numbers.take(1 + resources)], numbers.take_successors()) for _ in range(count)], pools, None


def _progen_max(lines: list[str]) -> tuple[list[Job], list[Pool], None]:
    """The format of Schwindt's generator, with one mode for each job. Jobs are numbered from 0."""
    heading = next((number for number, line in enumerate(lines) if line.strip()), 0)
    count, resources, *others = Numbers(lines, heading).take(
        max(2, len("".join(lines[heading:][:1]).split()))
    )
    if any(others):
        raise InputError(
            f"line {heading + 1}: only the numbers of jobs and of renewable resources may be above 0. "
            "Give an RCPSP/max file with one mode for each job."
        )
    _refuse_oversize(count, resources)
    numbers, links, jobs = Numbers(lines, heading + 1), [], []

    def begin_row(number: int) -> None:
        if numbers.take(2) != [number, 1]:
            raise InputError(f"job {number} should come next in both tables, with one mode. Correct them.")

    for number in range(count + 2):
        begin_row(number)
        links.append((successors := numbers.take_successors(), numbers.take_lags(len(successors))))
    for number, (successors, lags) in enumerate(links):
        begin_row(number)
        jobs.append(Job([numbers.take(1 + resources)], successors, lags))
    return jobs, [Pool(f"R{number}", units) for number, units in enumerate(numbers.take(resources), 1)], None


def _psplib(lines: list[str]) -> tuple[list[Job], list[Pool], int | None]:
    """MMLIB spaces the headings differently, and has no project information and so no due date."""
    squeezed = ["".join(line.split()).upper() for line in lines]

    def heading(title: str) -> int:
        for number, line in enumerate(squeezed):
            if line.startswith(title.replace(" ", "")):
                return number
        raise InputError(f"has no line that starts with {title!r}. Copy the whole PSPLIB file again.")

    def table(title: str) -> Numbers:
        rows = (n for n in range(heading(title) + 1, len(lines)) if squeezed[n][:1].isdecimal())
        return Numbers(lines, next(rows, len(lines)))

    names = re.findall(r"[RND]\d{1,9}", next(filter(None, squeezed[heading("RESOURCEAVAIL") + 1 :]), ""))
    if any(name[0] == "D" for name in names):
        raise InputError("has a doubly constrained resource. Give it as one renewable and one that is not.")
    pools = list(map(Pool, names, table("RESOURCEAVAIL").take(len(names))))
    if any(line.startswith("PROJECTINFORMATION") for line in squeezed):
        _, count, _, due_date = table("PROJECT INFORMATION").take(4)
    else:
        at = heading("JOBS")
        count, due_date = Numbers([*lines[:at], lines[at].rpartition(":")[2]], at).take(1)[0] - 2, None
    _refuse_oversize(count, len(pools))
    precedence, requests = table("PRECEDENCE"), table("REQUESTS")
    return [_job(number, precedence, requests, len(pools)) for number in range(1, count + 3)], pools, due_date


def _job(number: int, precedence: Numbers, requests: Numbers, resources: int) -> Job:
    job, count = precedence.take(2)
    refuse_above(count - 1, limits.MODES, "modes")
    if [job] != requests.take(1) or job != number or not count:
        raise InputError(f"job {number} should come next in both tables, with a mode or more. Correct them.")
    rows = [requests.take(2 + resources) for _ in range(count)]
    if [row[0] for row in rows] != list(range(1, count + 1)):
        raise InputError(f"job {number} should have a row for each of its modes, 1 to {count}. Correct it.")
    return Job([row[1:] for row in rows], precedence.take_successors())
