"""Scoring activity lists within a run's budget, and offering the best schedule among them."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from milepay.heuristics.decoding.layout import DUE, lay_out
from milepay.heuristics.published.calling import specialised
from milepay.heuristics.published.justification import justify
from milepay.heuristics.published.memory import Memory
from milepay.heuristics.published.options import Decoding
from milepay.heuristics.published.params import PARAMS
from milepay.heuristics.published.rules import deadlines
from milepay.heuristics.published.shifting import schedule
from milepay.heuristics.published.workspace import (
    EVENT,
    FRESH,
    NO_SHIFTS,
    ONCE,
    REPEATED,
    STEP,
    Setup,
    Workspace,
)
from milepay.instances.arrays import Ints, ints
from milepay.instances.compiled.network import FOREVER
from milepay.instances.compiled.problem import Problem
from milepay.runtime.run import Run

SHIFTS = {"none": NO_SHIFTS, "once": ONCE, "repeated": REPEATED}
_SETUPS: WeakKeyDictionary[Problem, Setup] = WeakKeyDictionary()  # an experiment decodes one in many ways


class _BudgetSpent(Exception):
    pass


class Decoder:
    """Gives each list a score: its NPV, or far less if its schedule breaks a time window."""

    def __init__(self, run: Run, how: Decoding) -> None:
        self.run = run
        self.scored = 0
        self.setup = setup = setup_of(run.problem, how)
        self.space = space = _space(setup)
        steps = PARAMS.remembered_steps if setup.is_backward and setup.slides and not setup.is_parallel else 0
        self._near, self._own = (Memory.empty(steps, len(space.starts), len(space.targets)) for _ in range(2))
        self._schedule = specialised(schedule, setup, space, then=(self._near, self._own, space.starts, 0))
        self._justifications = [side == "RJ" for side in how.justification.split("+") if side != "none"]
        if self._justifications:
            self._justify = specialised(justify, setup, space, then=(True,))
        self._best: Ints | None = None
        self._best_score = -math.inf
        self._since_offer = PARAMS.offer_seconds
        self._has_begun = False
        self.fills_limit = False  # whether the method means to go on until its schedules run out
        self._step_seconds = _nominal_seconds(setup)
        self._per_slice = max(1, int(PARAMS.slice_seconds / self._step_seconds))

    def score(self, order: Ints) -> float:
        """Decode a list. Once the budget is spent, this leaves the ``with`` block of ``decoding``."""
        progress, steps, schedules = self.space.progress, 0, self.run.budget.schedules
        while True:
            if self.run.budget.spent and self._has_begun:  # one schedule is always made
                raise _BudgetSpent
            self._has_begun = True
            most = max(1, min(self._per_slice, schedules.left - len(self._justifications)))
            score = self._schedule(self._near, self._own, order, most)
            before, steps = steps, progress.item(STEP)
            schedules.add(steps - before)
            if self._justifications and score > -math.inf:
                for to_the_right in self._justifications[: schedules.take(len(self._justifications), 1)]:
                    score = self._justify(to_the_right)
            if score > self._best_score:
                self._best, self._best_score = self.space.starts.copy(), score
                if schedules.limit:  # time is then no object, and the history is exact to the schedule
                    self.offer()
            self._charge(
                PARAMS.seconds_per_call + (steps - before + len(self._justifications)) * self._step_seconds
            )
            if progress.item(EVENT) == FRESH:
                self.scored += 1
                return score

    def rounds(self, count: int, share: float = 1.0) -> Iterator[tuple[int, int]]:
        """How much of a loop is done before each round, and of how much.

        That is in rounds, of which there are ``count``. Under a schedule limit it is in schedules, and the
        loop goes on until it has used its ``share`` of those that are left.
        """
        schedules = self.run.budget.schedules
        if not schedules.limit:
            yield from ((done, count) for done in range(count))
            return
        self.fills_limit = True
        began, whole = schedules.made, max(1, round(share * schedules.left))
        while schedules.made - began < whole:
            yield schedules.made - began, whole

    def keep(self) -> None:
        """Remember the list just scored. Until the next ``keep``, all lists must be one move from it."""
        self._near, self._own = self._own, self._near

    def is_feasible(self, score: float) -> bool:
        return score > -self.setup.penalty / 2

    def offer(self) -> None:
        if self._best is not None:
            self.run.offer(self._best)
        self._best, self._since_offer = None, 0.0

    def _charge(self, seconds: float) -> None:
        self.run.budget.charge(seconds)
        self._since_offer += seconds
        if self._since_offer >= PARAMS.offer_seconds:
            self.offer()


@contextmanager
def decoding(run: Run, how: Decoding) -> Iterator[Decoder]:
    """A block that ends early if the budget does. Either way, the best schedule in it is offered."""
    decoder = Decoder(run, how)
    try:
        yield decoder
    except _BudgetSpent:
        if not (run.proven or (decoder.fills_limit and not run.budget.schedules.left)):
            run.notices.append(
                f"The method was cut short after {decoder.scored:,} of its activity lists. "
                "Give it a higher limit to run it as published."
            )
    decoder.offer()


def setup_of(problem: Problem, how: Decoding) -> Setup:
    if problem not in _SETUPS:
        _SETUPS[problem] = _forward_setup(problem)
    is_backward = how.direction == "backward"
    return _SETUPS[problem]._replace(
        is_backward=is_backward,
        is_parallel=how.scheme != "serial",
        by_finish=is_backward and how.scheme == "parallel-by-start",
        shifts=SHIFTS[how.shifts if is_backward else "none"],
    )


def _forward_setup(problem: Problem) -> Setup:
    # The papers know no horizon. With time to spare past it, a schedule that is too long
    # can still be valued, shifted and justified until it fits.
    doubled = replace(problem, horizon=2 * problem.horizon)
    (forward, backward), values, network = lay_out(doubled), doubled.values, problem.network
    forward.activities[:, DUE] = np.minimum(forward.activities[:, DUE], problem.horizon)
    all_money = (
        np.abs(values.event_value).max(axis=1).sum() + (values.cost + values.earned).sum() + values.constant
    )
    return Setup(
        forward,
        backward,
        values,
        deadlines(problem),
        network.order,
        is_backward=False,
        is_parallel=False,
        by_finish=False,
        shifts=NO_SHIFTS,
        slides=not (network.outages or network.earliest_start.any() or network.latest_finish.min() < FOREVER),
        # One period of overrun then costs more than any two schedules can differ by.
        penalty=4 * float(all_money) + 1,
    )


def _space(setup: Setup) -> Workspace:
    return Workspace(
        setup.forward.unused.copy(),
        np.zeros(setup.forward.periods, np.int64),
        setup.deadlines.copy(),
        ints([FRESH, 0, 0]),
        np.zeros(1),
        *np.zeros((6, len(setup.file_order)), np.int64),
    )


def _nominal_seconds(setup: Setup) -> float:
    """About how long one schedule takes. An activity may search much of the horizon for room."""
    way, size = setup.forward, len(setup.file_order)
    steps = size + len(way.links) / 4 + len(setup.values.members.items) / 4 + len(way.unused) / 100
    steps += len(way.needs) * (1 + way.horizon / 1000)
    return PARAMS.seconds_per_placement * steps * (2 + size / 200 if setup.is_parallel else 1)
