"""Iterated local search over the order of the work that competes for a resource.

A shift that overloads a resource is repaired by letting the later work give way. The forecast cannot
value that, so each such plan races the adopted one in the simulator.
"""

import math
from collections.abc import Iterator
from itertools import islice

import numpy as np

from milepay.instances.arrays import Ints
from milepay.proactive.risk.search.descent import Descent


class Reordering:
    """Improves the plan that a descent has reached. ``hint`` has starts that are worth trying."""

    def __init__(self, descent: Descent, hint: Ints, random: np.random.Generator) -> None:
        self.descent, self.hint, self.random = descent, hint, random
        self.neighbourhood, self.sample, self.effort = descent.neighbourhood, descent.sample, descent.effort

        self.params = descent.params

    def improve(self) -> None:
        descent, failures = self.descent, 0
        self._descend()
        while failures < self.params.patience and not self.effort.is_over():
            best, score = descent.plan, descent.score
            for plan in islice(
                filter(descent.allows, self._repaired(self._shifts())), self.params.perturbation
            ):
                descent.go_to(plan)
            if descent.plan is best:
                return
            descent.descend()
            self._descend()
            failures = 0 if descent.score > score + descent.worthwhile else failures + 1
            if descent.score <= score:
                descent.go_to(best)

    def _descend(self) -> None:
        descent = self.descent
        while not self.effort.is_over():
            score, events = descent.score, range(len(self.sample.simulator.values.event_value))
            for shifted in (*map(descent.sooner, events), self._shifts()):
                for plan in self._repaired(shifted):
                    if self._wins(plan) and descent.allows(plan):
                        descent.go_to(plan)
            if descent.score <= score + descent.least:
                return
            descent.descend()

    def _shifts(self) -> Iterator[Ints]:
        neighbourhood, descent = self.neighbourhood, self.descent
        for i in self.random.permutation(descent.movable[neighbourhood.competes[descent.movable]]).tolist():
            step = round(
                max(4, neighbourhood.problem.horizon // 4) ** self.random.random()
            )  # short ones more often
            starts = [self.hint[i], neighbourhood.baseline[i], descent.plan[i] - step, descent.plan[i] + step]
            for start in dict.fromkeys(
                np.clip(starts, neighbourhood.earliest[i], neighbourhood.latest[i]).tolist()
            ):
                if self.effort.is_over():
                    return
                if start != descent.plan[i]:
                    self.effort.budget.charge(neighbourhood.cost)
                    yield neighbourhood.shifted(i, start, follow=start < descent.plan[i])

    def _repaired(self, shifted: Iterator[Ints]) -> Iterator[Ints]:
        for plan in shifted:
            if not self.neighbourhood.fits(plan):
                plan = self.sample.undisturbed(plan).starts[0]
            elif not self.params.races_all:
                continue
            if (plan <= self.neighbourhood.latest).all() and (plan != self.descent.plan).any():
                yield plan

    def _wins(self, plan: Ints) -> bool:
        """Race a plan against the adopted one, on more scenarios for as long as it may still win."""
        needed = self.descent.charge(plan) - self.descent.charge(self.descent.plan) + self.descent.least
        gains, size = np.empty(0), self.params.first_race
        while len(gains) < len(self.sample.scenarios):
            gains = np.append(gains, self.sample.simulated(plan, np.s_[len(gains) : size]))
            size *= self.params.race_growth
            weighed = self.sample.weighed(gains)
            if weighed.mean() + weighed.std() / math.sqrt(len(gains)) <= needed:
                return False
        return bool(weighed.mean() > needed)
