"""Decomposition for large projects: annealing on one subproblem after another.

A move of the plain annealing decodes every activity. A subproblem holds only some that run at about the
same time. The subproblems overlap, and go from the project's end to its start. Work mostly gains by moving
later, so the room that one of them frees is handed on to the next.
"""

import math
from typing import NamedTuple

import numpy as np

from milepay.heuristics.annealing.annealer import move_data, move_seconds, new_chain
from milepay.heuristics.annealing.moves import BEST, CURRENT, anneal
from milepay.heuristics.annealing.params import PARAMS as ANNEALING
from milepay.heuristics.annealing.subproblem import PartialSchedule, Subproblem
from milepay.heuristics.random_numbers import stream
from milepay.instances.arrays import Floats, Ints
from milepay.runtime.run import Run


class DecompositionParams(NamedTuple):
    """The tuning values of the decomposition. Seconds are those of the budget."""

    least_activities: int = 300  # in the project; below this, plain annealing is quick enough
    sizes: tuple[int, ...] = (60, 100, 160)  # the activities in a subproblem, drawn anew for each
    moves: int = 12  # for each of them
    first_temperature: float = 0.1  # as a share of what the mean activity loses in its own duration
    cooling: float = 0.6  # the factor from one temperature to the next
    temperatures: int = 10
    first_penalty: float = 3.0  # for a period of overrun, in the same unit; it doubles as it cools
    slice_seconds: float = 0.03
    slice_per_activity: float = 4e-6  # seconds more, as checking the schedule then takes longer
    seconds_per_subproblem: float = 1e-3  # the work that is counted for setting one up


PARAMS = DecompositionParams()


class Decomposition:
    """Each of ``count`` workers begins at its own place in the project, so that they seldom meet."""

    def __init__(self, run: Run, number: int = 0, count: int = 1) -> None:
        self.run = run
        self._schedule: PartialSchedule | None = None
        self._draw = np.random.default_rng([run.seed, number])
        self._random = stream(run.seed, count + number)
        self._done = number / count  # the share of the way from the project's end to its start

    def step(self) -> bool:
        run, problem = self.run, self.run.problem
        waiting = np.flatnonzero(~problem.actuals.started)
        if run.best is None or len(waiting) < PARAMS.least_activities:
            return False
        schedule = self._schedule = self._schedule or PartialSchedule(problem)
        schedule.begin(began := run.best)
        latest_first = waiting[np.argsort(-(2 * began + problem.network.duration)[waiting], kind="stable")]
        until = run.budget.used + PARAMS.slice_seconds + PARAMS.slice_per_activity * len(began)
        has_more = True
        while run.budget.used < until and not run.budget.spent:
            size, middle = int(self._draw.choice(PARAMS.sizes)), int(self._done * len(waiting))
            activities = latest_first[max(middle - size // 2, 0) : middle + size // 2]
            # A move here counts for the share of a schedule that it decodes.
            schedules = ANNEALING.schedules_per_move * PARAMS.moves * len(activities) ** 2 / len(began)
            if not (has_more := bool(run.budget.schedules.take(1, math.ceil(schedules)))):
                break
            margin = int(problem.network.duration[activities].mean())
            subproblem = schedule.take_out(activities, margin)
            starts = self._anneal(subproblem, schedule.starts[activities] - subproblem.origin)
            schedule.put_back(activities, starts + subproblem.origin)
            self._done = (self._done + size / 2 / len(waiting)) % 1
        # Another worker may have changed other subproblems since. The run's check tells if both changes fit.
        moved = schedule.starts != began
        if moved.any() and not run.offer(np.where(moved, schedule.starts, run.best)):
            run.offer(schedule.starts)
        return has_more

    def _anneal(self, subproblem: Subproblem, starts: Ints) -> Ints:
        """The best starts found for a subproblem's activities, which are never worse than ``starts``."""
        _, network, layout, values = subproblem
        self.run.budget.charge(PARAMS.seconds_per_subproblem)
        activities, horizon = np.arange(network.size), layout.forward.horizon

        def worth_at(starts: Ints) -> Floats:
            return values.of_activity(
                activities, starts, np.minimum(network.finish(starts), horizon) - starts
            )

        last = network.start_for(horizon)
        at_ends = [worth_at(at) for at in (np.zeros_like(starts), last // 2, last)]
        loss_per_period = np.abs(np.diff(at_ends, axis=0)).sum(axis=0).mean() / max(horizon, 1)
        unit = loss_per_period * max(network.duration.mean(), 1)
        if not unit:
            return starts
        chain, data = (
            new_chain(layout, network, values, self._random),
            move_data(layout, values, can_shift=False),
        )
        for row in (CURRENT, BEST):
            chain.schedules[row] = starts
            chain.npvs[row] = worth_at(starts).sum()
        moves = PARAMS.moves * network.size // PARAMS.temperatures + 1
        for k in range(PARAMS.temperatures):
            temperature = unit * PARAMS.first_temperature * PARAMS.cooling**k
            anneal(layout, values, data, chain, moves, temperature, unit * PARAMS.first_penalty * 2**k)
        self.run.budget.charge(PARAMS.temperatures * moves * move_seconds(layout, network))
        return chain.schedules[BEST]
