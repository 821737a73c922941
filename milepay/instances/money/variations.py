"""What the variations do to the milestones. None of their money is earned before the status date."""

from datetime import date, timedelta
from typing import NamedTuple

import numpy as np

from milepay.instances.arrays import Floats, Groups
from milepay.instances.data.actuals import Actuals
from milepay.instances.data.earnings import BY_ACTIVITY
from milepay.instances.data.parts import Milestone, Parts, Variation
from milepay.instances.data.timeline import Timeline


class Varied(NamedTuple):
    """The variations' amounts, by what sets off their payment."""

    by_activity: Floats
    by_milestone: dict[str, float]
    at_finish: float
    at_status: float  # for work that is all done


def joining(project: Parts) -> dict[str, list[Variation]]:
    """The variations of each milestone that has any, by its id."""
    joined: dict[str, list[Variation]] = {}
    for variation in project.variations:
        joined.setdefault(variation.milestone or project.milestones[-1].id, []).append(variation)
    return joined


def extended(project: Parts, timeline: Timeline) -> list[Milestone]:
    """The milestones, with their extensions of time."""
    days = {name: sum(v.extension for v in variations) for name, variations in joining(project).items()}

    def later(deadline: int | date | None, days: int) -> int | date:
        assert deadline is not None
        if isinstance(deadline, int) and (dated := timeline.finishing(np.array([deadline])).days) is not None:
            return date.fromisoformat(str(dated[0] + days))
        return deadline + days if isinstance(deadline, int) else deadline + timedelta(days)

    return [
        m.model_copy(update={"deadline": later(m.deadline, days[m.id])}) if days.get(m.id) else m
        for m in project.milestones
    ]


def varied(project: Parts, members: Groups, actuals: Actuals, earned: Floats) -> Varied:
    """Where work is paid by activity, a milestone's open work shares them by what it has still to earn."""
    model, joined = project.terms.payment_model, joining(project)
    by_activity, by_milestone, at_finish, at_status = np.zeros(len(earned)), {}, 0.0, 0.0
    to_earn = earned * (1 - (model == "valuation") * actuals.elapsed / np.maximum(actuals.duration, 1))
    for number, milestone in enumerate(project.milestones):
        if not (amount := sum(variation.amount for variation in joined.get(milestone.id, ()))):
            continue
        group = members.group(number) if model in (*BY_ACTIVITY, "milestones") else np.arange(len(earned))
        if not len(group := group[~actuals.done[group]]):
            at_status += amount
        elif model in BY_ACTIVITY:
            weights = to_earn[group] if to_earn[group].any() else np.ones(len(group))
            by_activity[group] += amount * weights / weights.sum()
        elif model == "milestones":
            by_milestone[milestone.id] = amount
        else:
            at_finish += amount
    return Varied(by_activity, by_milestone, at_finish, at_status)
