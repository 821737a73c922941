"""Giving planners their own file back, with a schedule's dates in it and all else as it was."""

from collections.abc import Container, Mapping
from contextlib import suppress
from datetime import date
from itertools import compress
from pathlib import Path
from typing import NamedTuple

from milepay.formats import read, read_plan
from milepay.formats.in_place import XmlDocument
from milepay.formats.mpxj.write_back import MsProjectFile, mpp_as_xml
from milepay.formats.plans.moves import PlannersFile
from milepay.formats.plans.new_dates import Change
from milepay.formats.plans.rescheduling import Rescheduling
from milepay.formats.primavera.write_back import P6XmlFile, XerFile
from milepay.formats.reading import MOST_PLACES, Choices, Reading
from milepay.formats.text import read_bytes, read_text
from milepay.instances.arrays import Ints
from milepay.instances.compiled.problem import Problem, compile_project
from milepay.instances.data.project import Project
from milepay.instances.dating import first_and_last_days
from milepay.instances.errors import InputError, listing, located
from milepay.instances.outcome import Outcome

OTHER_DURATIONS = "The file keeps its durations, and the schedule has others. Change them by hand: {}."
OTHER_MODES = "The file keeps its crews and costs too, though these activities are in other modes: {}."
OTHER_VALUE = "With the dates that the file could take, the NPV is {}, and not the schedule's {}."
NEW_PLAN = "Use the file that the project was read from. For a new plan, convert the project to .json first."


class _Start(NamedTuple):
    """The day of the ``period`` in which an activity starts, and the ``day`` on which it is dated."""

    period: date
    day: date


def write_back(
    path: Path, outcome: Outcome, source: Path, select: str | None, encoding: str | None
) -> list[str]:
    """Write the ``source`` to ``path`` with the moves of a schedule, and return notes of what changed."""
    as_planned, select = _as_planned(source, outcome.project, select, encoding)
    with located(source):
        problem, choices = compile_project(as_planned), Choices(select=select, encoding=encoding)
        changes, content = _changes(problem, outcome), read_bytes(source)
        notes = _other_durations(problem, outcome, changes.keys() - _begun(problem))
        if source.suffix.lower() == ".mpp":
            content = mpp_as_xml(content)
        if any(change.is_moved for change in changes.values()):
            plan = read_plan(source, Reading(choices))
            file = _opened(source, content, choices)
            if unkeyed := [t.id for t in plan.tasks if t.id in changes and t.key not in file.setups]:
                raise InputError(f"these activities have no unique id: {listing(unkeyed)}. Export it again.")
            rescheduling = Rescheduling(plan, file, changes)
            content = file.with_moves(rescheduling.moves)
            notes = [*rescheduling.notes, *_other_value(outcome, rescheduling.other_finishes), *notes]
    path.write_bytes(content)
    return notes


def _as_planned(
    source: Path, project: Project, select: str | None, encoding: str | None
) -> tuple[Project, str | None]:
    """The project as the file alone has it, without any terms, and the name that selects it."""
    found = read(source, select=select, encoding=encoding)
    if select is None and found.name != project.name:
        with suppress(InputError):  # a terms file may have renamed it
            return read(source, select=project.name, encoding=encoding), project.name
    return found, select


def _changes(problem: Problem, outcome: Outcome) -> dict[str, Change]:
    """The days of the work that the outcome plans, in the file's own ``problem`` and in the outcome."""
    if problem.planned_starts is None or outcome.project.calendar is None:
        raise InputError(f"has dates that this project knows nothing of. {NEW_PLAN}")
    planned, new = _starts(problem, problem.planned_starts), _starts(outcome.problem, outcome.starts)
    if unknown := [name for name in new if name not in planned]:
        raise InputError(f"does not hold the activities {listing(unknown)}. {NEW_PLAN}")
    begun, due = _begun(outcome.problem), _due_days(outcome)
    changes = {}
    for activity in outcome.project.activities:
        if (name := activity.id) not in begun:
            # A project that was saved without ``begins`` has other dates for the same start.
            is_same = new[name].period == planned[name].period and activity.begins is None
            start = planned[name] if is_same else new[name]
            changes[name] = Change(start.day, start.day >= start.period, start != planned[name], due[name])
    return changes


def _begun(problem: Problem) -> set[str]:
    return set(compress(problem.ids, problem.actuals.started))


def _other_durations(problem: Problem, outcome: Outcome, names: Container[str]) -> list[str]:
    own = dict(zip(problem.ids, problem.network.duration.tolist(), strict=True))
    others = [
        f"{name} ({own[name]} to {days})"
        for name, days in zip(outcome.problem.ids, outcome.problem.network.duration.tolist(), strict=True)
        if name in names and days != own[name]
    ]
    modes = [f"{name} ({mode})" for name, mode in (outcome.result.modes or {}).items()]
    notes = ((OTHER_DURATIONS, others), (OTHER_MODES, modes))
    return [text.format(listing(subjects, MOST_PLACES)) for text, subjects in notes if subjects]


def _other_value(outcome: Outcome, finishes: Mapping[str, date]) -> list[str]:
    """What the file is worth, where some of its work could not take the schedule's dates."""
    problem, starts = outcome.problem, outcome.starts.copy()
    for i, name in enumerate(problem.ids):
        if name in finishes:
            finish = problem.contract.timeline.finish_period(finishes[name])
            starts[i] = max(problem.actuals.now, int(problem.network.start_for(finish, i)))
    written, scheduled = (f"{problem.npv(own):,.2f}" for own in (starts, outcome.starts))
    return [OTHER_VALUE.format(written, scheduled)] if written != scheduled else []


def _due_days(outcome: Outcome) -> dict[str, date]:
    ids, activities = outcome.problem.ids, outcome.result.activities
    due = dict.fromkeys(ids, max(activity.finish_date for activity in activities if activity.finish_date))
    for stage in outcome.stages:
        if stage.milestone and stage.milestone.date:
            own = (activities[number].finish_date for number in stage.activities)
            last = max([stage.milestone.date, *filter(None, own)])
            due |= dict.fromkeys((ids[number] for number in stage.activities), last)
    return due


def _starts(problem: Problem, starts: Ints) -> dict[str, _Start]:
    periods, (days, _) = problem.contract.timeline.starting(starts).days, first_and_last_days(problem, starts)
    assert periods is not None and days is not None
    return dict(zip(problem.ids, map(_Start, periods.tolist(), days.tolist()), strict=True))


def _opened(source: Path, content: bytes, choices: Choices) -> PlannersFile:
    if source.suffix.lower() == ".xer":
        return XerFile(content, read_text(source, Reading(choices)))
    document = XmlDocument(content)
    return MsProjectFile(document) if document.root.name == "Project" else P6XmlFile(document)
