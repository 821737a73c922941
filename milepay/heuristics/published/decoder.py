"""Scoring activity lists within a run's budget, and offering the best schedule among them."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from milepay.heuristics.layout import DUE, lay_out
from milepay.heuristics.published import decoding
from milepay.heuristics.published.calling import bound
from milepay.heuristics.published.decoding import EVENT, FRESH, GENERATED, Recipe, Space, decode
from milepay.heuristics.published.options import Decoding
from milepay.heuristics.published.rules import deadlines
from milepay.instances.arrays import Ints, ints
from milepay.instances.network import FOREVER
from milepay.instances.problem import Problem
from milepay.instances.run import Run

SLICE_SECONDS = 0.03
OFFER_SECONDS = 0.2
CALL_SECONDS = 8e-6
SIDES = {"LJ": decoding.LEFT, "RJ": decoding.RIGHT}
SHIFTS = {"none": decoding.NO_SHIFTS, "once": decoding.ONCE, "repeated": decoding.REPEATED}


class _BudgetSpent(Exception):
    pass


class Decoder:
    """Gives each list a score: its NPV, or far less if its schedule breaks a time window."""

    def __init__(self, run: Run, how: Decoding) -> None:
        self.run = run
        self.recipe = _recipe(run.problem, how)
        self.space = _space(self.recipe)
        self.scored = 0
        self._decode = bound(decode, self.recipe, self.space, then=(self.space.starts, 0))
        self._best: Ints | None = None
        self._best_score = -math.inf
        self._since_offer = OFFER_SECONDS
        self._has_begun = False
        self._schedule_seconds = _nominal_seconds(self.recipe)
        self._per_slice = max(1, int(SLICE_SECONDS / self._schedule_seconds))

    def score(self, order: Ints) -> float:
        """Decode a list. Once the budget is spent, this leaves the ``with`` block of ``decoder``."""
        while True:
            if self.run.budget.spent and self._has_begun:  # one schedule is always made
                raise _BudgetSpent
            self._has_begun = True
            score = self._decode(order, self._per_slice)
            if score > self._best_score:
                self._best, self._best_score = self.space.starts.copy(), score
            self._charge(CALL_SECONDS + self.space.progress.item(GENERATED) * self._schedule_seconds)
            if self.space.progress.item(EVENT) == FRESH:
                self.scored += 1
                return score

    def is_feasible(self, score: float) -> bool:
        return score > -self.recipe.fine / 2

    def offer(self) -> None:
        if self._best is not None:
            self.run.offer(self._best)
        self._best, self._since_offer = None, 0.0

    def _charge(self, seconds: float) -> None:
        self.run.budget.charge(seconds)
        self._since_offer += seconds
        if self._since_offer >= OFFER_SECONDS:
            self.offer()


@contextmanager
def decoder(run: Run, how: Decoding) -> Iterator[Decoder]:
    """A block that ends early if the budget does. Either way, the best schedule in it is offered."""
    lists = Decoder(run, how)
    try:
        yield lists
    except _BudgetSpent:
        if not run.proven:
            run.notices.append(
                f"The method was cut short after {lists.scored:,} of its activity lists. "
                "Give it a higher limit to run it as published."
            )
    lists.offer()


def _recipe(problem: Problem, how: Decoding) -> Recipe:
    # The papers know no horizon. With time to spare past it, a schedule that is too long
    # can still be valued, shifted and justified until it fits.
    roomy = replace(problem, horizon=2 * problem.horizon)
    (forward, backward), values, network = lay_out(roomy), roomy.values, problem.network
    forward.activities[:, DUE] = np.minimum(forward.activities[:, DUE], problem.horizon)
    all_money = (
        np.abs(values.event_value).max(axis=1).sum() + (values.cost + values.earned).sum() + values.constant
    )
    return Recipe(
        forward,
        backward,
        values,
        deadlines(problem),
        network.order,
        passes=ints(SIDES[name] for name in how.justification.split("+") if name in SIDES),
        is_backward=how.direction == "backward",
        is_parallel=how.scheme == "parallel",
        shifts=SHIFTS[how.shifts if how.direction == "backward" else "none"],
        slides=not (network.outages or network.earliest_start.any() or network.latest_finish.min() < FOREVER),
        fine=4 * float(all_money) + 1,
    )


def _space(recipe: Recipe) -> Space:
    return Space(
        recipe.forward.unused.copy(),
        np.zeros(recipe.forward.periods, np.int64),
        recipe.deadlines.copy(),
        ints([FRESH, 0, 0]),
        np.zeros(1),
        *np.zeros((5, len(recipe.file_order)), np.int64),
    )


def _nominal_seconds(recipe: Recipe) -> float:
    """About how long one schedule takes. An activity may search much of the horizon for room."""
    way, size = recipe.forward, len(recipe.file_order)
    steps = size + len(way.links) / 4 + len(recipe.values.members.items) / 4 + len(way.unused) / 100
    steps += len(way.needs) * (1 + way.horizon / 1000)
    return 3e-8 * steps * (2 + size / 200 if recipe.is_parallel else 1)
