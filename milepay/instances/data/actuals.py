"""What has happened by the status date, in periods.

Solvers know nothing of progress. Work that has started reaches them as an activity whose time window
leaves it no choice, and which nothing has to precede.
"""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

import numpy as np

from milepay.instances.arrays import Flags, Ints, ints
from milepay.instances.data.parts import Activity
from milepay.instances.data.project import Project
from milepay.instances.data.timeline import Timeline
from milepay.instances.data.working_time import EVERY_PERIOD, FINISH, INSTANT, START


class Actuals(NamedTuple):
    """``start`` and ``finish`` are fixed for work that has ``started``, and are ``now`` for the rest.

    ``calendar`` is the number of each activity's calendar. Work that has run on its days off counts as
    working in every period.
    """

    now: int
    started: Flags
    start: Ints
    finish: Ints
    calendar: Ints
    duration: Ints  # the working periods from ``start`` to ``finish``
    elapsed: Ints  # those of them before the status date

    @property
    def done(self) -> Flags:
        return self.started & (self.finish <= self.now)

    @property
    def in_progress(self) -> Flags:
        return self.finish > self.now


def actuals_of(project: Project, timeline: Timeline) -> Actuals:
    size, now, time = len(project.activities), timeline.now, timeline.working_time
    started, start, finish = np.zeros(size, np.bool_), np.full(size, now), np.full(size, now)
    for i, activity in enumerate(project.activities if project.status_date is not None else ()):
        if span := _span(activity, timeline):
            started[i], (start[i], finish[i]) = True, span
    calendar = ints(timeline.calendar_number(activity.calendar) for activity in project.activities)
    times = [start, finish, np.minimum(finish, now)]
    if time is not None:
        kinds = 3 * calendar + np.where(finish > start, [[START], [FINISH]], INSTANT)
        calendar[started & (time.first_allowed(kinds, times[:2]) != times[:2]).any(axis=0)] = EVERY_PERIOD
        times = list(time.counted(calendar, times))
    return Actuals(now, started, start, finish, calendar, times[1] - times[0], times[2] - times[0])


def as_they_stand(project: Project, actuals: Actuals) -> Sequence[Activity]:
    """The activities with their progress in place of their plan."""
    activities = list(project.activities)
    for i, activity in enumerate(activities):
        if actuals.started[i]:
            start, finish = int(actuals.start[i]), int(actuals.finish[i])
            fixed = {"duration": int(actuals.duration[i]), "earliest_start": start, "latest_finish": finish}
            activities[i] = activity.model_copy(update=fixed)
        elif activity.remaining is not None:
            activities[i] = activity.model_copy(update={"duration": activity.remaining})
    return activities


def _span(activity: Activity, timeline: Timeline) -> tuple[int, int] | None:
    """The start and the finish of work that has started."""
    began, ended, now = activity.actual_start, activity.actual_finish, timeline.now
    if (latest := began if ended is None else ended) is None:
        return None
    if not (activity.duration or activity.remaining) and began in (None, latest):
        return (instant := min(timeline.finish_period(latest), now)), instant
    time, calendar = timeline.working_time, timeline.calendar_number(activity.calendar)

    def after(start: int, periods: int) -> int:
        return start + periods if time is None or not periods else int(time.after(calendar, start, periods))

    def before(finish: int, periods: int) -> int:
        return finish - periods if time is None else int(time.before(calendar, finish, periods))

    if began is None:
        finish = timeline.finish_period(latest)
        return max(0, min(before(finish, activity.duration), now)), finish
    # Work that began on a day off counts from the working day before, so that it stays in the past.
    start = max(0, timeline.finish_period(began) - 1) if isinstance(began, date) else began
    if ended is not None:
        return start, max(start, timeline.finish_period(ended))
    start = max(0, before(start + 1, 1))
    if activity.remaining is None:
        return start, max(after(start, activity.duration), after(now, 1))
    return start, after(now, activity.remaining)
