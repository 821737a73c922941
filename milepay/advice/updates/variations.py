"""The variations that differ between two versions, and what their extensions of time are worth."""

import math

import numpy as np

from milepay.advice.updates.results import ComparedVariation
from milepay.advice.updates.versions import Pair
from milepay.instances.data.parts import Variation
from milepay.instances.money.variations import extended


def changed_variations(pair: Pair) -> list[ComparedVariation]:
    """Extensions are granted one after another, on the new dates. A saved result holds no variations."""
    if pair.old.problem is None:
        return []
    new, old = ({v.id: v for v in problem.project.variations} for problem in (pair.problem, pair.old.problem))
    granted, changed = dict(old), []
    for name, variation in (old | new).items():
        nothing = variation.replace(amount=0, extension=0)
        now, was = new.get(name, nothing), old.get(name, nothing)
        if (now.amount, now.extension) == (was.amount, was.extension):
            continue
        before = _for_time(pair, granted)
        granted[name] = now
        after = _for_time(pair, granted)
        changed.append(
            ComparedVariation(
                id=name,
                name=variation.name,
                amount=now.amount - was.amount,
                extension=now.extension - was.extension,
                damages_saved=after["penalty"] - before["penalty"],
                bonuses_gained=after["bonus"] - before["bonus"],
            )
        )
    return changed


def _for_time(pair: Pair, granted: dict[str, Variation]) -> dict[str, float]:
    """The new schedule's damages and bonuses, as cash, if these were the extensions of time."""
    contract, project = pair.problem.contract, pair.problem.project
    variations = list(granted.values()) if project.milestones else []
    with_deadline = {m.id for m in project.milestones if m.deadline is not None}
    variations = [v for v in variations if (v.milestone or project.milestones[-1].id) in with_deadline]
    milestones = extended(project.model_copy(update={"variations": variations}), contract.timeline)
    cash = [
        cash
        for milestone, row in zip(milestones, pair.new.result.milestones, strict=True)
        for cash in contract.on_milestone(milestone, np.array([row.reached]))
    ]
    return {
        kind: math.fsum(c.amounts.item() for c in cash if c.kind == kind) for kind in ("penalty", "bonus")
    }
