"""The search for the choices of modes with the highest expected NPV.

A few choices are all tried. Among many, it climbs: changes are tried in the order of what the price of a
day promises for them, and each is valued by the simulator. Losses count once here: the premium of an
insurance is a small loss in most scenarios, and is meant to be.
"""

import math
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from milepay.advice.in_modes import InModes
from milepay.advice.params import PARAMS
from milepay.advice.retiming import Retiming
from milepay.instances.arrays import Ints, ints
from milepay.instances.compiled.feasibility import is_feasible
from milepay.proactive.risk.search.effort import Effort
from milepay.proactive.risk.suspects import day_prices


class Candidate(NamedTuple):
    """A choice of modes and a feasible plan in it."""

    modes: InModes
    plan: Ints


class Scored(NamedTuple):
    """``score`` is the mean NPV, less what the changes of mode must earn."""

    choice: Ints
    plan: Ints
    score: float


class ModeSearch:
    """No plan finishes work after it is ``due``. Each change from the ``baseline`` must earn ``least``.

    The search starts from the ``first`` plan, which is the baseline if that is feasible.
    """

    def __init__(
        self, baseline: Candidate, first: Candidate, due: Ints, least: float, effort: Effort
    ) -> None:
        self.first, self.settings, self.own = first, first.modes.settings, first.modes.stated.in_modes({})
        self.due, self.least, self.effort, self.table = due, least, effort, self.own.modes
        self.first_choice = self.own.choice_of(baseline.modes.stated)
        self.most_changes = len(due) if self.settings.all_moves else PARAMS.most_moves
        chance = baseline.modes.chance_over_limit(baseline.plan, baseline.modes.training)
        self.most_chance = chance + self.settings.credit_risk
        self.is_cut_short = self.has_more = False  # by the effort, and by the length of the list
        self._best_too_risky = -math.inf
        self._found: dict[bytes, Scored] = {}

    @property
    def is_held_by_credit(self) -> bool:
        """Whether the best choice was turned down for its chance of passing the credit limit."""
        return self._best_too_risky > max((found.score for found in self._found.values()), default=math.inf)

    def finalists(self, optimum: Candidate) -> list[Candidate]:
        """The choices that are worth a search of their dates, best first. ``first`` is always among them."""
        first = self.first
        choice = self.own.choice_of(first.modes.stated)
        mean = float(first.modes.run(first.plan, first.modes.training).npv.mean())
        root = self._found[choice.tobytes()] = Scored(choice, first.plan, mean - self._charge(choice))
        solved = self._tried(self.own.choice_of(optimum.modes.stated), optimum.plan)
        if math.prod(np.diff(self.table.first).tolist()) <= PARAMS.enumerated_choices:
            self._enumerate(root)
        else:
            self._climb(max(filter(None, [root, solved]), key=lambda found: found.score))
        ranked = sorted(self._found.values(), key=lambda found: -found.score)
        kept = {found.choice.tobytes() for found in filter(None, [*ranked[: PARAMS.finalists], root, solved])}
        return [
            first if found is root else Candidate(self._in(found.choice), found.plan)
            for found in ranked
            if found.choice.tobytes() in kept
        ]

    def _enumerate(self, root: Scored) -> None:
        retiming = Retiming(self._in(root.choice).problem.network, root.plan, self.effort.budget)
        choices = map(ints, product(*map(self.table.modes_of, range(len(root.choice)))))
        for choice in sorted(choices, key=self._changes):
            if self._is_over():
                return
            self._tried(choice, retiming)

    def _climb(self, best: Scored) -> None:
        """Without a limit on the list, changes are tried in batches that double while they gain."""
        failed, batch, setbacks = set[int](), 1, 0
        while setbacks < PARAMS.mode_setbacks and not self._is_over():
            modes = self._in(best.choice)
            retiming = Retiming(modes.problem.network, best.plan, self.effort.budget)
            waiting = [mode for mode in self._promising(best, modes) if mode not in failed]
            while waiting and setbacks < PARAMS.mode_setbacks and not self._is_over():
                choice = best.choice.copy()
                choice[self.table.activity[waiting[:batch][::-1]]] = waiting[:batch][::-1]
                if (found := self._tried(choice, retiming)) and found.score > best.score:
                    best, batch, setbacks = found, 2 * batch if self.settings.all_moves else 1, 0
                    break
                if batch == 1:
                    failed.add(waiting.pop(0))
                batch, setbacks = max(batch // 2, 1), setbacks + 1
            else:
                return

    def _promising(self, best: Scored, modes: InModes) -> Iterator[int]:
        """The other modes, by what the time that they save is worth, less their extra cost."""
        table, starts = self.table, modes.run(best.plan, modes.training).starts
        prices, present = (
            day_prices(modes.simulator, best.plan, starts, modes.training),
            best.choice[table.activity],
        )
        saved = table.network.duration[present] - table.network.duration
        promise = prices[table.activity] * saved - (table.values.cost - table.values.cost[present])
        is_open = present != np.arange(len(table))
        if self._changes(best.choice) >= self.most_changes:
            is_listed = (best.choice != self.first_choice)[table.activity]
            self.has_more = bool((promise[is_open & ~is_listed] > self.least).any())
            is_open &= is_listed
        return (mode for mode in np.argsort(-promise, kind="stable").tolist() if is_open[mode])

    def _tried(self, choice: Ints, timing: Retiming | Ints) -> Scored | None:
        if self._changes(choice) > self.most_changes:
            return None
        modes = self._in(choice)
        network = modes.problem.network
        plans = timing.plans(network) if isinstance(timing, Retiming) else [timing]
        plans = [p for p in plans if (network.finish(p) <= self.due).all() and is_feasible(modes.stated, p)]
        if not plans:
            return None
        self.effort.budget.charge(PARAMS.seconds_per_drawn * modes.training.size)
        plan, values = modes.best_of(plans, modes.training)
        found = Scored(choice, plan, float(values.mean()) - self._charge(choice))
        if modes.chance_over_limit(plan, modes.training) > self.most_chance:
            if self._changes(choice):
                self._best_too_risky = max(self._best_too_risky, found.score)
            return None
        known = self._found.get(choice.tobytes())
        if known is None or (known.plan is not self.first.plan and found.score > known.score):
            self._found[choice.tobytes()] = found
        return found

    def _in(self, choice: Ints) -> InModes:
        self.effort.budget.charge(PARAMS.seconds_per_compiled * len(choice))
        return InModes(self.own.in_choice(choice), self.settings, self.effort.budget)

    def _changes(self, choice: Ints) -> int:
        return int(np.count_nonzero(choice != self.first_choice))

    def _charge(self, choice: Ints) -> float:
        return self.least * self._changes(choice)

    def _is_over(self) -> bool:
        self.is_cut_short |= self.effort.is_over()
        return self.is_cut_short
