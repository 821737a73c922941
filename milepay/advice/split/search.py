"""The split and the schedule together, at one price.

The search alternates: the best split for the schedule, and the best schedule for that split. That can stop
short of the optimum. But the best NPV of all schedules is convex in the split, so it is highest at a corner
of the band. Where there are few lines, solving at each corner finds it, and proves it.
"""

import math
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from milepay.advice.solving import Solves, placed
from milepay.advice.split.lines import lines_of
from milepay.advice.split.program import Weighted, weighted
from milepay.advice.split.results import Band, Split
from milepay.advice.split.unit_cash import worth_range
from milepay.instances.arrays import Floats, Ints
from milepay.instances.checking import describe
from milepay.instances.compiled.problem import compile_project
from milepay.instances.data.project import Project
from milepay.instances.data.result import Result


class SplitParams(NamedTuple):
    most_rounds: int = 6  # of a split and a schedule in turn
    most_lines: int = 8  # for which the corners of the band are tried


PARAMS = SplitParams()


class Joint(NamedTuple):
    """A split with its ``result``, whose bound holds for all splits. If there is none, that says why."""

    split: Split | None
    result: Result


class SplitSearch:
    """``solved`` holds each split that was solved, with a bound on its NPV that ignores any credit limit."""

    def __init__(self, project: Project, band: Band, solves: Solves) -> None:
        self.lines, self.problem = lines_of(project), compile_project(project)
        self.band, self.solves = band, solves
        self.room = self.lines.room(band.width)
        self.best: tuple[Weighted, Ints] | None = None
        self.solved: list[tuple[Floats, float]] = []
        self.horizon = self.problem.horizon

    def run(self, start: Result | None = None) -> Joint:
        self._offer(start)
        first = self._solve_at(self.best[0].amounts if self.best else self.lines.amounts)
        self._alternate()
        bound = self._bound_from_corners()
        self._alternate()
        if self.best is None:
            is_open = self.problem.credit_limit is not None  # some other split may fund a schedule
            status = "unknown" if is_open else first.status
            return Joint(None, first.replace(status=status, bound=_finite(bound)))
        found, starts = self.best
        bound, result = max(bound, found.npv), describe(found.problem, starts)
        result = result.replace(
            status="optimal" if bound - found.npv <= self.problem.tolerance else result.status,
            bound=_finite(bound),
        )
        return Joint(found.split, result)

    @property
    def _to_beat(self) -> float:
        return self.best[0].npv + self.problem.tolerance if self.best else -math.inf

    def _alternate(self) -> None:
        for _ in range(PARAMS.most_rounds):
            if self.best is None or self.solves.are_over or self._is_solved(self.best[0].amounts):
                return
            self._solve_at(self.best[0].amounts)

    def _is_solved(self, amounts: Floats) -> bool:
        return any(np.abs(amounts - known).sum() <= self.problem.tolerance / 100 for known, _ in self.solved)

    def _bound_from_corners(self) -> float:
        """Solve at the corners that might win. Return what no split and schedule can be worth more than."""
        least, most = worth_range(self.lines, replace(self.problem, horizon=self.horizon))

        def bound_at(corner: Floats) -> float:
            steps = ((corner - known, bound) for known, bound in self.solved)
            return min(bound + np.maximum(step * least, step * most).sum() for step, bound in steps)

        low, high = self.lines.amounts - self.room, self.lines.amounts + self.room
        anywhere = min(b + _most_gain(high - at, at - low, least, most) for at, b in self.solved)
        if np.count_nonzero(self.room) > PARAMS.most_lines:
            return anywhere
        corners = self.lines.amounts + _corners(self.room)
        for corner in corners[np.argsort(-corners @ (least + most), kind="stable")]:
            if not (self.solves.are_over or self._is_solved(corner)) and bound_at(corner) > self._to_beat:
                self._solve_at(corner)
        # A cap on a bonus that follows the stage's own payment is concave in it.
        is_convex = not any(
            m.bonus_cap_share and m.caps_of == "payment" for m in self.problem.project.milestones
        )
        return min(anywhere, max(map(bound_at, corners))) if is_convex else anywhere

    def _solve_at(self, amounts: Floats) -> Result:
        project = self.lines.applied(amounts)
        unlimited = result = self._solve(project)
        if project.terms.credit_limit is not None:  # another split funds other schedules
            horizon = self.horizon if self.horizon > self.problem.horizon else project.horizon
            unlimited = self._solve(
                project.replace(terms=project.terms.replace(credit_limit=None), horizon=horizon)
            )
        holds = (unlimited.horizon or 0) >= self.horizon
        self.solved.append((amounts, unlimited.bound if holds and unlimited.bound is not None else math.inf))
        return result

    def _solve(self, project: Project) -> Result:
        start = None
        if self.best:
            problem, starts = self.best[0].problem, self.best[1]
            start = Result(status="feasible", starts=problem.named(starts), modes=problem.chosen_modes)
        result = self.solves.solve(project, start)
        if (horizon := result.horizon or 0) > self.horizon:  # the bounds so far are for a shorter one
            self.horizon, self.solved = horizon, [(known, math.inf) for known, _ in self.solved]
        self._offer(result)
        if lean := result.least_funding:
            self._offer(Result(status="feasible", starts=lean.starts, modes=lean.modes))
        return result

    def _offer(self, schedule: Result | None) -> None:
        if schedule is None or schedule.starts is None:
            return
        with self.solves.timed():
            problem, starts = placed(self.problem, schedule)
            found = weighted(self.lines, problem, starts, self.band)
        if found and (self.best is None or found.npv > self.best[0].npv + 1e-3 * problem.tolerance):
            self.best = found, starts


def _finite(bound: float) -> float | None:
    return float(bound) if math.isfinite(bound) else None


def _corners(room: Floats) -> Floats:
    """The changes that add up to 0, with all lines but at most one at an end of their band."""
    movable, found = np.flatnonzero(room), []
    ends = np.array(list(product((-1, 1), repeat=max(len(movable) - 1, 0))))
    for free in movable:
        others, changes = movable[movable != free], np.zeros((len(ends), len(room)))
        changes[:, others] = ends * room[others]
        changes[:, free] = -changes.sum(axis=1)
        found.append(changes[np.abs(changes[:, free]) <= room[free] * (1 + 1e-12)])
    return np.vstack(found) if found else np.zeros((1, len(room)))


def _most_gain(up: Floats, down: Floats, least: Floats, most: Floats) -> float:
    """The most that moves gain if what is added is worth the ``most``, and what is taken off the ``least``.

    As the moves add up to 0, any worth may be taken off all lines alike. Each choice gives a bound.
    """
    levels = np.quantile([*least, *most], np.linspace(0, 1, 33))[:, None]
    return float(np.maximum(up * np.maximum(most - levels, 0), down * (levels - least)).sum(axis=1).min())
