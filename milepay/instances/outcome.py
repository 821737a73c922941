"""A result beside its project: what every file that shows a schedule starts from."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

from milepay.instances.arrays import Ints
from milepay.instances.checking import starts_of
from milepay.instances.compiled.problem import Problem, compile_project
from milepay.instances.data.project import Project
from milepay.instances.data.result import ReachedMilestone, Result


class Stage(NamedTuple):
    """A milestone, and the numbers of the activities that are shown under it, by start."""

    name: str
    milestone: ReachedMilestone | None
    activities: list[int]


@dataclass(frozen=True, eq=False)
class Outcome:
    """``project`` is in the result's modes, and ``given`` is the project that was solved."""

    given: Project
    result: Result

    @classmethod
    def of(cls, problem: Problem, result: Result) -> Self:
        """For a caller who has the result's problem, which then need not be compiled again."""
        outcome = cls(problem.own.project, result)
        vars(outcome)["problem"] = problem
        return outcome

    @property
    def project(self) -> Project:
        return self.problem.project if self.result.modes else self.given

    @property
    def title(self) -> str:
        return self.project.name or "Project schedule"

    @cached_property
    def problem(self) -> Problem:
        return compile_project(self.given).in_modes(self.result.modes or {})

    @cached_property
    def starts(self) -> Ints:
        return starts_of(self.problem, self.result)

    @property
    def finish(self) -> int:
        return int(self.problem.network.finish(self.starts).max())

    @cached_property
    def stages(self) -> list[Stage]:
        """Each activity once: under the first milestone to be reached that waits for it."""
        activities, milestones = self.result.activities, self.result.milestones

        def in_time(numbers: set[int]) -> list[int]:
            return sorted(numbers, key=lambda i: (activities[i].start, activities[i].finish, i))

        left, own = set(range(len(self.starts))), {}
        if not milestones:
            return [Stage("All activities", None, in_time(left))]
        for number in sorted(range(len(milestones)), key=lambda m: milestones[m].reached):
            own[number] = left.intersection(self.problem.contract.members.group(number).tolist())
            left -= own[number]
        return [Stage(m.name or m.id, m, in_time(own[number])) for number, m in enumerate(milestones)]
