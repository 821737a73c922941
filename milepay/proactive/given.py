"""The schedule that a caller gives to ``flows``, ``stress`` or ``protect``, and the baseline."""

from contextlib import nullcontext
from typing import Literal, NamedTuple

import numpy as np

from milepay.instances.arrays import Ints
from milepay.instances.checking import compile_for, starts_of
from milepay.instances.compiled.feasibility import faults, timing_faults
from milepay.instances.compiled.horizon import holding
from milepay.instances.compiled.planned import levelled
from milepay.instances.compiled.problem import Problem
from milepay.instances.data.project import Project
from milepay.instances.data.result import Result, Schedule
from milepay.instances.errors import InputError, located

Kind = Literal["planned", "early-start", "given"]


class LevelledBaseline(NamedTuple):
    """``delayed`` counts the starts that had to be put off."""

    problem: Problem
    kind: Kind
    starts: Ints
    delayed: int


def levelled_baseline(project: Project, given: Schedule | None) -> LevelledBaseline:
    """The given plan, or the planner's, or early starts; delayed where links or resources demand it."""
    kind: Kind
    with located("baseline") if given is not None else nullcontext():
        if isinstance(given, Result) and given.starts is None:
            raise InputError(f"holds no schedule: its status is {given.status!r}. Give another.")
        problem = compile_for(project, given)
        if given is not None:
            kind, requested = "given", starts_of(problem, given)
        elif problem.planned_starts is not None:
            kind, requested = "planned", problem.planned_starts
        else:
            kind, requested = "early-start", problem.early_starts
    requested = np.where(problem.actuals.started, problem.actuals.start, requested)
    starts = levelled(problem.network, requested, requested)
    return LevelledBaseline(
        holding(problem, starts), kind, starts, int(np.count_nonzero(starts != requested))
    )


def problem_of(project: Project, schedule: Schedule) -> Problem:
    """The problem to analyse a schedule in. Work in progress can overrun, and hands its resources on."""
    return compile_for(project, schedule).with_work_in_progress()


def feasible_starts(problem: Problem, schedule: Schedule, *, any_funding: bool = False) -> Ints:
    """The starts of a caller's schedule, which must break no constraint.

    With ``any_funding`` it may pass the credit limit, as such a plan can still be carried out and analysed.
    """
    if isinstance(schedule, Result) and schedule.starts is None:
        raise InputError(f"the result holds no schedule: its status is {schedule.status!r}. Solve again.")
    starts = starts_of(problem, schedule)
    if broken := list((timing_faults if any_funding else faults)(problem, starts)):
        raise InputError("the schedule is not feasible. Mend it, or solve again.", *broken)
    return starts
