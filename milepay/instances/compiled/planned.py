"""The planner's own plan, as a schedule."""

from dataclasses import replace
from datetime import date

import numpy as np

from milepay.instances.arrays import Ints
from milepay.instances.compiled.early_start import early_starts
from milepay.instances.compiled.network import FOREVER, Network
from milepay.instances.data.actuals import Actuals
from milepay.instances.data.project import Project
from milepay.instances.data.timeline import Timeline


def planned_starts(project: Project, network: Network, actuals: Actuals, timeline: Timeline) -> Ints | None:
    """The planned starts, or None if there are none. They need not be feasible.

    Work without one starts as early as it can. With a status date the plan is brought up to date, as
    a planning tool would do it: progress pushes later work along the links, whatever the resources.
    """
    if all(activity.planned_start is None for activity in project.activities):
        return None
    first, last = network.earliest_start.copy(), np.full(network.size, FOREVER)
    is_dated, is_instant = actuals.started.copy(), np.zeros(network.size, np.bool_)
    for i, activity in enumerate(project.activities):
        if (when := activity.planned_start) is not None and not actuals.started[i]:
            first[i] = last[i] = timeline.start_period(when)
            is_dated[i] = True
            if isinstance(when, date) and not network.duration[i]:
                is_instant[i], last[i] = True, max(first[i], timeline.finish_period(when))
    ceiling = last if project.status_date is None else np.full(network.size, FOREVER)
    starts = network.earliest_starts(np.minimum(np.maximum(first, network.earliest_start), ceiling), ceiling)
    if is_instant.any():  # such an activity ends its planned day, unless its successor begins that morning
        evenings = np.maximum(starts, np.minimum(last, network.latest_finish))
        starts = network.latest_starts(np.where(is_instant, evenings, starts), floor=starts)
    if not is_dated.all():
        around_the_rest = levelled(network, starts, first_come=starts + FOREVER * ~is_dated)
        if (around_the_rest == starts)[is_dated].all():
            return around_the_rest
    return starts


def levelled(network: Network, starts: Ints, first_come: Ints) -> Ints:
    """Delay work until links and resources allow it. A feasible schedule stays as it is."""
    not_before = replace(network, earliest_start=np.maximum(starts, network.earliest_start))
    return early_starts(not_before, network.ordered_by(first_come))
