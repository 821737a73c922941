"""Solving with the modes fixed, for a run that ranges over all of them."""

import math
from collections.abc import Callable
from dataclasses import replace

from milepay.instances.compiled.problem import Problem
from milepay.runtime.budget import Budget
from milepay.runtime.run import Run


class Portion(Budget):
    """A part of another budget. It ends when that does, but can be stopped on its own."""

    def __init__(self, whole: Budget, limit: float) -> None:
        super().__init__(min(limit, whole.left), counts_work=whole.counts_work)
        self._whole, self.schedules = whole, whole.schedules

    @property
    def left(self) -> float:
        return min(super().left, self._whole.left)

    def charge(self, nominal_seconds: float) -> None:
        super().charge(nominal_seconds)
        self._whole.charge(nominal_seconds)


def solve_fixed(run: Run, problem: Problem, method: Callable[[Run], None], limit: float = math.inf) -> Run:
    """Run a method in the chosen modes of a problem, and pass its schedules on. Its bounds are its own."""

    def pass_on(_: object) -> None:
        if inner.best is not None and inner.npv > run.npv:
            run.offer(inner.best, problem)

    with run.lock:
        start = run.best if run.best_problem.chosen_modes == problem.chosen_modes else None
    inner = Run(
        replace(problem, keeps_modes=True) if problem.has_choice else problem,
        Portion(run.budget, limit),
        seed=run.seed,
        workers=run.workers,
        start=None if run.start is None else start,
        on_progress=pass_on,
    )
    if start is not None:
        inner.offer(start)
    method(inner)
    if inner.best is None and inner.leanest is not None:
        run.offer(inner.leanest, problem)
    run.notices += [notice for notice in inner.notices if notice not in run.notices]
    return inner
