"""Several solves that share one budget."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from milepay.hybrid.solving import Settings, solve_within
from milepay.instances.arrays import Ints
from milepay.instances.checking import check, modes_of, starts_of
from milepay.instances.compiled.horizon import holding
from milepay.instances.compiled.problem import Problem
from milepay.instances.data.project import Project
from milepay.instances.data.result import Result


class SharingParams(NamedTuple):
    share: float = 0.4  # of the budget that is left, for each solve or part
    least_share: float = 0.1  # of the whole budget; with less left, no further solve begins


PARAMS = SharingParams()


def placed(problem: Problem, schedule: Result) -> tuple[Problem, Ints]:
    """As ``compile_for`` and ``starts_of``, but without compiling again."""
    problem = problem.in_modes(modes_of(schedule))
    starts = starts_of(problem, schedule)
    return holding(problem, starts), starts


class Solves:
    """``left`` is in seconds, or in counted work. What a part uses is also taken from its ``whole``."""

    def __init__(self, settings: Settings, stop: threading.Event, whole: "Solves | None" = None) -> None:
        self.settings, self.stop, self.whole = settings, stop, whole
        self.left = self.limit = settings.budget().limit

    @property
    def are_over(self) -> bool:
        return self.left < PARAMS.least_share * self.limit or self.stop.is_set()

    def settings_for(self, amount: float) -> Settings:
        field = "work_limit" if self.settings.work_limit else "time_limit"
        return self.settings.replace(**{field: max(amount, PARAMS.share * PARAMS.least_share * self.limit)})

    def part(self, share: float = PARAMS.share) -> "Solves":
        return Solves(self.settings_for(share * self.left), self.stop, self)

    def solve(self, project: Project, start: Result | None = None, share: float = PARAMS.share) -> Result:
        """Solve from ``start``, if that is feasible for this project."""
        settings = self.settings_for(share * self.left)
        start = start if start and not check(project, start).faults else None
        result = solve_within(budget := settings.budget(), project, settings, start, stop=self.stop)
        self._charge(budget.used)
        return result

    @contextmanager
    def timed(self) -> Iterator[None]:
        """Other work between the solves takes from a time limit too."""
        began = time.perf_counter()
        yield
        self._charge(0 if self.settings.work_limit else time.perf_counter() - began)

    def _charge(self, used: float) -> None:
        self.left -= used
        if self.whole:
            self.whole._charge(used)
