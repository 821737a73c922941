"""When a resource's cost arises within its task, as the ``curve`` of an expense."""

import math
from collections.abc import Sequence
from datetime import datetime
from itertools import groupby

import numpy as np

from milepay.formats.plans.calendars import last_day
from milepay.formats.plans.plan import HourlyCalendar, Task
from milepay.instances.money.spending import day_shares

MOST_DAYS = 5_000  # of a task whose assignments are followed day by day


def from_points(points: Sequence[float]) -> tuple[float, ...]:
    """A planning tool's curve: what is used at the very start, and then in each equal part."""
    return (points[0] + points[1], *points[2:]) if len(points) > 1 else ()


def within(
    task: Task, start: datetime | None, finish: datetime | None, curve: Sequence[float] = ()
) -> tuple[float, ...]:
    """The curve over a whole task, of an assignment with its own dates. An even one is empty."""
    weights = [max(weight, 0) for weight in curve] if any(weight > 0 for weight in curve) else [1.0]
    if task.start and task.finish and start and finish:
        calendar = task.calendar or HourlyCalendar("Standard")
        ends = [start.date(), last_day(finish), last_day(task.finish)]
        first, end, days = np.busday_count(
            task.start.date(),
            np.array(ends, "M8[D]") + np.array([0, 1, 1]),
            weekmask=[hours > 0 for hours in calendar.hours],
            holidays=sorted(calendar.days_off),
        ).tolist()
        first, end = max(first, 0), min(end, days)
        if 0 < end - first < days <= MOST_DAYS:
            weights = [0] * first + (day_shares(weights, end - first) * (end - first)).round(6).tolist()
            weights += [0] * (days - end)
    step = math.gcd(*(len(list(run)) for _, run in groupby(weights)))
    return tuple(weights[::step]) if step < len(weights) else ()
