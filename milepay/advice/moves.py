"""A plan as moves: which changes are decisions, what each earns, and which earn too little."""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from milepay.advice.params import PARAMS
from milepay.instances.arrays import Ints
from milepay.instances.compiled.network import Network
from milepay.proactive.risk.measurement import standard_error
from milepay.proactive.risk.search.effort import Effort
from milepay.proactive.risk.search.neighbourhood import Neighbourhood
from milepay.proactive.risk.search.sample import Sample

Moves = dict[int, list[int]]  # the activity that is moved: itself, and then the work that it carries


def moves_of(network: Network, baseline: Ints, plan: Ints) -> Moves:
    """Work is carried if it moved the same way as a predecessor, and their link is at its least or most."""
    side, links = np.sign(plan - baseline), network.all_links
    is_tight = network.earliest_after(links, plan[links.before]) == plan[links.after]
    links, tied = links.select(is_tight & (side[links.before] == side[links.after])), defaultdict(list)
    for before, after in zip(links.before.tolist(), links.after.tolist(), strict=True):
        tied[after].append(before)
        tied[before].append(after)
    leader, moves = dict[int, int](), Moves()
    for i in network.order[side[network.order] != 0].tolist():
        leader[i] = next((leader[other] for other in tied[i] if other in leader), i)
        moves.setdefault(leader[i], []).append(i)
    return moves


class Earning(NamedTuple):
    """A move, and the mean NPV that is lost without it."""

    group: list[int]
    loss: float


class Decision(NamedTuple):
    """An ``Earning`` with its reason, and whether a constraint calls for it."""

    group: list[int]
    loss: float
    reason: str
    is_needed: bool


class Audit:
    """Values the moves of a sample's plan, in scenarios that did not choose them.

    ``min_gain`` is what each changed start must earn.
    """

    def __init__(self, neighbourhood: Neighbourhood, sample: Sample, min_gain: float, effort: Effort) -> None:
        self.neighbourhood, self.sample, self.min_gain, self.effort = neighbourhood, sample, min_gain, effort
        neighbourhood.adopt(sample.plan)

    def prune(self) -> None:
        """Undo each move that can be undone, unless it clearly earns ``min_gain`` for each start."""
        undone = True
        while undone and not self.effort.is_over():
            moves, undone = self._moves(), False
            exact = self._can_simulate(2 * len(moves))
            for group in moves.values():
                if self.effort.is_over():
                    break
                undone |= self._undo_if_idle(self.with_takers(group, moves), exact)

    def earnings(self) -> list[Earning]:
        """The moves, largest first. One that only frees a resource joins the move that takes it."""
        moves = self._moves()
        value = self.sample.simulated if self._can_simulate(len(moves)) else self.sample.forecast
        losses = {i: -float(value(self.neighbourhood.restored(group)).mean()) for i, group in moves.items()}
        for i in sorted(moves, key=losses.__getitem__):
            if losses[i] <= self.min_gain and (takers := self._takers(moves[i], moves)):
                moves[max(takers, key=losses.__getitem__)] += moves.pop(i)
        ranked = sorted(moves, key=lambda i: -losses[i])
        return [Earning(moves[i], losses[i]) for i in ranked]

    def undo(self, activities: list[int], most_loss: float = math.inf) -> bool:
        """Put these activities back, if that is allowed and loses no more than so much."""
        neighbourhood, sample = self.neighbourhood, self.sample
        plan = neighbourhood.restored(activities)
        if self._distance(plan) >= self._distance(sample.plan) or not neighbourhood.fits(plan):
            return False
        if not neighbourhood.allows(plan) or -sample.forecast(plan).mean() > most_loss:
            return False
        sample.forecast(plan, adopt=True)
        neighbourhood.adopt(plan)
        return True

    def with_takers(self, group: list[int], moves: Moves | None = None) -> list[int]:
        """Moves that have swapped places can only be undone together."""
        moves = moves or self._moves()
        return [*group, *(i for taker in self._takers(group, moves) for i in moves[taker])]

    def key_moves(self, ranked: list[list[int]]) -> int:
        """How many of the first moves it takes, on their own, to give most of the gain."""
        baseline, sample = self.neighbourhood.baseline, self.sample
        gain, few, enough = -sample.simulated(baseline).mean(), 0, len(ranked)
        while enough - few > 1:
            middle, plan = (few + enough) // 2, baseline.copy()
            for group in ranked[:middle]:
                plan[group] = sample.plan[group]
            if gain + sample.simulated(plan).mean() >= PARAMS.key_share * gain:
                enough = middle
            else:
                few = middle
        return enough

    def _moves(self) -> Moves:
        return moves_of(self.neighbourhood.problem.network, self.neighbourhood.baseline, self.sample.plan)

    def _distance(self, plan: Ints) -> int:
        return int(np.abs(plan - self.neighbourhood.baseline).sum())

    def _undo_if_idle(self, activities: list[int], exact: bool) -> bool:
        neighbourhood, sample = self.neighbourhood, self.sample
        plan = neighbourhood.restored(activities)
        # Work that another move pushes cannot go all the way back, but can become carried work.
        restored = neighbourhood.changes(sample.plan) - neighbourhood.changes(plan)
        nearer = self._distance(sample.plan) - self._distance(plan)
        if (restored, nearer) <= (0, 0) or not neighbourhood.fits(plan):
            return False
        losses = -sample.weighed(sample.simulated(plan) if exact else sample.forecast(plan))
        noise = PARAMS.move_confidence * (standard_error(losses) or 0)
        if losses.mean() > max(self.min_gain * max(restored, 1), noise) or not neighbourhood.allows(plan):
            return False
        if exact:
            sample.adopt(plan)
        else:
            sample.forecast(plan, adopt=True)
        neighbourhood.adopt(plan)
        return True

    def _takers(self, activities: list[int], moves: Moves) -> list[int]:
        """The other moves that have taken the resources which these activities need to go back."""
        in_the_way = self.neighbourhood.in_the_way(self.neighbourhood.restored(activities))
        in_the_way[activities] = False
        return [i for i, group in moves.items() if in_the_way[group].any()] if in_the_way.any() else []

    def _can_simulate(self, plans: int) -> bool:
        """Whether to simulate so many plans: only if resources make the forecast inexact, and time allows."""
        return self.neighbourhood.has_scarce_resources and plans * self.sample.cost < self.effort.left
