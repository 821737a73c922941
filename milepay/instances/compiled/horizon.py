"""Widening a default horizon that may rule out every schedule.

The default horizon lies past the early-start schedule. Where that schedule breaks a latest finish or
a capacity, all feasible ones may be longer. Such a horizon is doubled until it holds one. The steps
are the same for whoever takes them, so checking a solved schedule gives the horizon of its solve.
"""

from dataclasses import replace

from milepay.instances import limits
from milepay.instances.arrays import Ints
from milepay.instances.compiled.feasibility import is_feasible
from milepay.instances.compiled.problem import Problem


def is_provisional(problem: Problem) -> bool:
    """Whether the horizon is a default that is not known to hold a schedule."""
    own = problem.in_modes({})
    return own.project.horizon is None and not any(is_feasible(own, starts) for starts in own.warm_starts)


def widened(problem: Problem) -> Problem | None:
    """The problem with its next horizon, or None if the limits on size allow no longer one."""
    rows = max(len(problem.project.milestones), len(problem.project.resources), 1)
    horizon = min(max(2 * problem.horizon, 1), limits.PERIODS, limits.TABLE_CELLS // rows)
    return replace(problem, horizon=horizon) if horizon > problem.horizon else None


def holding(problem: Problem, starts: Ints) -> Problem:
    """The problem, with a provisional horizon widened until a schedule ends within it."""
    finish = problem.network.finish(starts).max()
    while finish > problem.horizon and is_provisional(problem) and (wider := widened(problem)):
        problem = wider
    return problem
