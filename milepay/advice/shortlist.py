"""Cutting moves down to advice that can be issued: few, no small change, and no gamble on credit."""

import math

from milepay.advice.in_modes import InModes
from milepay.advice.moves import Audit, Earning
from milepay.advice.params import PARAMS


def shorten(audit: Audit, most: int, least: float) -> None:
    """Leave at most so many moves, and none that earns under ``least``, unless a constraint needs them.

    The smallest go first, half of them at a time, as what a move earns depends on the others.
    """
    stuck = set[int]()
    while earnings := audit.earnings():
        small = max(least, PARAMS.small_beside_largest * earnings[0].loss if least else 0)
        kept = [earning for earning in earnings[:most] if earning.loss >= small]
        if not (rest := [earning for earning in earnings[len(kept) :] if earning.group[0] not in stuck]):
            return
        most_loss = max(small, kept[-1].loss if kept and len(kept) == most else 0)
        stuck |= _undone(audit, rest[len(rest) // 2 :], most_loss)


def _undone(audit: Audit, earnings: list[Earning], most_loss: float) -> set[int]:
    """Undo these moves, and return those that cannot be. Moves that swapped places may go together."""
    if audit.undo([i for earning in earnings for i in earning.group]):
        return set()
    if len(earnings) > 1:
        middle = len(earnings) // 2
        return _undone(audit, earnings[middle:], most_loss) | _undone(audit, earnings[:middle], most_loss)
    [(group, _)] = earnings
    return set() if audit.undo(audit.with_takers(group), most_loss) else {group[0]}


def keep_credit(audit: Audit, modes: InModes, most_chance: float) -> bool:
    """Undo moves until the chance of passing the credit limit is at most this. Returns whether it is.

    The move that adds most chance for what it earns goes first.
    """
    sample = audit.sample

    def risk_for_gain(earning: Earning, chance: float) -> float:
        without = modes.chance_over_limit(audit.neighbourhood.restored(earning.group), sample.scenarios)
        return (chance - without) / max(earning.loss, modes.problem.tolerance)

    while modes.chance_over_limit(sample.plan) > most_chance:
        shorten(audit, 2 * PARAMS.most_moves, 0)
        chance = modes.chance_over_limit(sample.plan, sample.scenarios)
        ranked = sorted(audit.earnings(), key=lambda earning: (-risk_for_gain(earning, chance), earning.loss))
        if all(_undone(audit, [earning], math.inf) for earning in ranked):
            return modes.chance_over_limit(sample.plan) <= most_chance
    return True
