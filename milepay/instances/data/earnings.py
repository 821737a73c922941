"""What the client pays for each activity, under the payment models that pay by activity."""

from collections.abc import Sequence

import numpy as np

from milepay.instances.arrays import Floats, Groups
from milepay.instances.data.parts import Parts

BY_ACTIVITY = ("per-activity", "monthly", "valuation")


def members_of(project: Parts) -> Groups:
    """The activities of each milestone. Those that none lists join the last one."""
    number = {activity.id: i for i, activity in enumerate(project.activities)}
    groups = [{number[name] for name in milestone.activities} for milestone in project.milestones]
    if groups:
        groups[-1] |= set(number.values()).difference(*groups)
    return Groups.of([sorted(group) for group in groups])


def has_values(project: Parts) -> bool:
    """Whether any activity is paid a ``value`` of its own."""
    by_activity = project.terms.payment_model in BY_ACTIVITY
    return by_activity and any(activity.value is not None for activity in project.activities)


def base_price(project: Parts) -> float:
    """The price before any variation."""
    if has_values(project):
        return float(earnings(project).sum())
    return sum(milestone.payment for milestone in project.milestones)


def earnings(project: Parts) -> Floats:
    """What each activity earns. That is nothing where the contract does not pay by activity.

    An activity's own ``value`` comes out of its milestone's payment. The other activities share the
    rest: by cost, else by duration, else equally.
    """
    activities = project.activities
    if project.terms.payment_model not in BY_ACTIVITY:
        return np.zeros(len(activities))
    earned = np.array([activity.value or 0 for activity in activities], np.float64)
    is_open = np.array([activity.value is None for activity in activities])
    costs = np.array([max(activity.total_cost, 0) for activity in activities], np.float64)
    durations = np.array([activity.duration for activity in activities], np.float64)
    members = members_of(project)
    for number, rest in enumerate(_left_to_share([m.payment for m in project.milestones], members, earned)):
        group = members.group(number)
        if len(group := group[is_open[group]]):
            weights = (costs[group], durations[group], np.ones(len(group)))
            weight = next(weight for weight in weights if weight.sum() > 0)
            earned[group] += rest * weight / weight.sum()
    return earned


def _left_to_share(payments: Sequence[float], members: Groups, values: Floats) -> list[float]:
    """Each payment less its members' values. A member of several draws on each by the size of its payment."""
    drawn_on = np.zeros(len(values))
    for number, payment in enumerate(payments):
        drawn_on[members.group(number)] += payment
    taken = np.divide(values, drawn_on, out=np.zeros(len(values)), where=drawn_on > 0)
    return [payment * max(0.0, 1 - taken[members.group(n)].sum()) for n, payment in enumerate(payments)]
