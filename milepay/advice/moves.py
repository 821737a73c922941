"""A plan as moves: which changes are decisions, what each earns, and which do not earn their keep."""

from typing import NamedTuple

import numpy as np

from milepay.advice.params import PARAMS
from milepay.advice.room import Room
from milepay.advice.sample import Sample
from milepay.instances.arrays import Ints
from milepay.instances.compiled.network import Network
from milepay.proactive.risk.buffering import Effort
from milepay.proactive.risk.measurement import standard_error

Moves = dict[int, list[int]]  # the activity that is moved: itself, and then the work that it carries


def moves_of(network: Network, baseline: Ints, plan: Ints) -> Moves:
    """Work is carried if it follows a predecessor that moved the same way, with no time in between."""
    side, starts = np.sign(plan - baseline).tolist(), plan.tolist()
    leader, moves = dict[int, int](), Moves()
    for i in network.order.tolist():
        if side[i]:
            links = network.predecessors[i]
            drivers = (b for b, gap in links if side[b] == side[i] and starts[b] + gap == starts[i])
            leader[i] = leader.get(next(drivers, i), i)
            moves.setdefault(leader[i], []).append(i)
    return moves


class Earning(NamedTuple):
    """A move, and the mean NPV that is lost without it."""

    group: list[int]
    loss: float


class Audit:
    """Values the moves of a sample's plan, in scenarios that did not choose them.

    ``keep`` is what each changed start must earn.
    """

    def __init__(self, room: Room, sample: Sample, keep: float, effort: Effort) -> None:
        self.room, self.sample, self.keep, self.effort = room, sample, keep, effort
        room.adopt(sample.plan)

    def prune(self) -> None:
        """Undo each move that can be undone, unless it clearly earns its keep."""
        undone = True
        while undone and not self.effort.is_over():
            moves, undone = self._moves(), False
            exact = self._can_simulate(2 * len(moves))
            for group in moves.values():
                if self.effort.is_over():
                    break
                undone |= self._undo_if_idle(self._with_takers(group, moves), exact)

    def earnings(self) -> list[Earning]:
        """The moves, largest first. Work that only gives way at a resource is carried by the taker."""
        moves = self._moves()
        value = self.sample.simulated if self._can_simulate(len(moves)) else self.sample.forecast
        losses = {i: -float(value(self.room.restored(group)).mean()) for i, group in moves.items()}
        for i in sorted(moves, key=losses.__getitem__):
            if losses[i] <= self.keep and (takers := self._takers(moves[i], moves)):
                moves[max(takers, key=losses.__getitem__)] += moves.pop(i)
        ranked = sorted(moves, key=lambda i: -losses[i])
        return [Earning(moves[i], losses[i]) for i in ranked]

    def key_moves(self, ranked: list[list[int]]) -> int:
        """How many of the first moves it takes, on their own, to give most of the gain."""
        baseline, sample = self.room.baseline, self.sample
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
        return moves_of(self.room.problem.network, self.room.baseline, self.sample.plan)

    def _undo_if_idle(self, activities: list[int], exact: bool) -> bool:
        room, sample = self.room, self.sample
        plan = room.restored(activities)
        # Work that another move pushes cannot go all the way back, but can become carried work.
        restored = room.changes(sample.plan) - room.changes(plan)
        nearer = np.abs(sample.plan - room.baseline).sum() - np.abs(plan - room.baseline).sum()
        if (restored, nearer) <= (0, 0) or not room.fits(plan):
            return False
        losses = -sample.weighed(sample.simulated(plan) if exact else sample.forecast(plan))
        noise = PARAMS.move_confidence * (standard_error(losses) or 0)
        if losses.mean() > max(self.keep * max(restored, 1), noise) or not room.allows(plan):
            return False
        if exact:
            sample.adopt(plan)
        else:
            sample.forecast(plan, adopt=True)
        room.adopt(plan)
        return True

    def _takers(self, activities: list[int], moves: Moves) -> list[int]:
        """The other moves that have taken the resources which these activities need to go back."""
        in_the_way = self.room.in_the_way(self.room.restored(activities))
        in_the_way[activities] = False
        return [i for i, group in moves.items() if in_the_way[group].any()] if in_the_way.any() else []

    def _with_takers(self, group: list[int], moves: Moves) -> list[int]:
        """Moves that have swapped places can only be undone together."""
        return [*group, *(i for taker in self._takers(group, moves) for i in moves[taker])]

    def _can_simulate(self, plans: int) -> bool:
        """The forecast is exact without scarce resources, and has to do where time is short."""
        left = 0 if self.effort.is_over() else self.effort.budget.left - self.effort.reserve
        return self.room.has_scarce_resources and plans * self.sample.cost < left
