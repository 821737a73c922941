"""The plan that advice starts from and is measured against."""

from typing import NamedTuple

import numpy as np

from milepay.instances.arrays import Ints
from milepay.instances.compiled.feasibility import faults
from milepay.instances.compiled.problem import Problem
from milepay.instances.data.modes import has_modes, in_mode
from milepay.instances.data.project import Project
from milepay.instances.data.result import Result, Schedule
from milepay.instances.errors import InputError, listing
from milepay.instances.phrases import count
from milepay.proactive.given import Kind, levelled_baseline

MODES_STAY = "Every activity keeps the baseline's mode, in the optimum too."


class Baseline(NamedTuple):
    """``faults`` are what levelling cannot mend, such as a latest finish or the credit limit."""

    problem: Problem
    kind: Kind
    starts: Ints
    faults: list[str]
    warnings: list[str]
    keeps_modes: bool

    @property
    def named(self) -> dict[str, int]:
        return self.problem.named(self.starts)

    @property
    def schedule(self) -> Result:
        return Result(status="unknown", starts=self.named, modes=dict(self.problem.chosen_modes))

    @property
    def start_of_solve(self) -> Schedule | None:
        """The baseline as a schedule of ``project``, if it is feasible."""
        if not self.is_feasible:
            return None
        return self.schedule if self.has_choice else self.named

    @property
    def has_choice(self) -> bool:
        return self.problem.own.has_choice and not self.keeps_modes

    @property
    def project(self) -> Project:
        """The project to solve. If the baseline's modes are kept, it has no others."""
        if not (self.keeps_modes and has_modes(self.problem.own.project)):
            return self.problem.own.project
        project = self.problem.project
        activities = tuple(in_mode(activity, None) for activity in project.activities)
        return project.model_copy(update={"activities": activities, "horizon": self.problem.horizon})

    @property
    def notices(self) -> list[str]:
        return [MODES_STAY] * (self.keeps_modes and has_modes(self.problem.own.project))

    @property
    def is_feasible(self) -> bool:
        return not self.faults

    def check_modes(self) -> None:
        """Work that no capacity ever holds cannot be simulated, so there is nothing to compare with."""
        network = self.problem.network
        if len(too_large := np.flatnonzero((network.demand > network.capacity).any(axis=1))):
            raise InputError(
                f"in the baseline's modes, {listing(repr(self.problem.ids[i]) for i in too_large)} can never "
                "get enough resources. Solve first, and give that result as the baseline."
            )


def baseline_of(project: Project, given: Schedule | None, keeps_modes: bool = False) -> Baseline:
    problem, kind, starts, delayed = levelled_baseline(project, given)
    warnings = []
    if delayed:
        warnings.append(
            f"The baseline cannot be carried out as it stands: links or resource limits delay "
            f"{count(delayed, 'activity', 'activities')}. The advice starts from those later dates."
        )
    if broken := list(faults(problem, starts)):
        warnings.append(
            f"The baseline breaks {count(len(broken), 'constraint')}. {broken[0]} "
            "The advice puts that right, even at a loss."
        )
    return Baseline(problem, kind, starts, broken, warnings, keeps_modes)


def promised_finishes(problem: Problem, baseline: Ints) -> Ints:
    """The latest finish of each activity that keeps its constraints and what the baseline promises.

    No milestone may come after both its deadline and the baseline's time for it, and the project may not
    finish after both the last deadline and the baseline.
    """
    contract, finishes = problem.contract, problem.network.finish(baseline)
    times, due, last = np.arange(problem.horizon + 1), problem.network.latest_finish.copy(), finishes.max()
    for number, milestone in enumerate(contract.milestones):
        if milestone.deadline is not None:
            members = contract.members.group(number)
            allowed = times[contract.lateness(milestone, times) <= 0].max(initial=finishes[members].max())
            due[members], last = np.minimum(due[members], allowed), max(last, allowed)
    return np.minimum(due, min(last, problem.horizon))
