"""What has happened by the status date, in periods.

Solvers know nothing of progress. Work that has started reaches them as an activity whose time window
leaves it no choice, and which nothing has to precede.
"""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

import numpy as np

from milepay.instances.arrays import Flags, Ints
from milepay.instances.data.parts import Activity
from milepay.instances.data.project import Project
from milepay.instances.data.timeline import Timeline


class Actuals(NamedTuple):
    """``start`` and ``finish`` are fixed for work that has ``started``, and are ``now`` for the rest."""

    now: int
    started: Flags
    start: Ints
    finish: Ints

    @property
    def done(self) -> Flags:
        return self.started & (self.finish <= self.now)

    @property
    def in_progress(self) -> Flags:
        return self.finish > self.now

    @property
    def elapsed(self) -> Ints:
        """The periods of each activity that lie before the status date."""
        return np.minimum(self.finish, self.now) - self.start


def actuals_of(project: Project, timeline: Timeline) -> Actuals:
    size, now = len(project.activities), timeline.now
    actuals = Actuals(now, np.zeros(size, np.bool_), np.full(size, now), np.full(size, now))
    for i, activity in enumerate(project.activities if project.status_date is not None else ()):
        if span := _span(activity, timeline):
            actuals.started[i], (actuals.start[i], actuals.finish[i]) = True, span
    return actuals


def as_they_stand(project: Project, actuals: Actuals) -> Sequence[Activity]:
    """The activities with their progress in place of their plan."""
    activities = list(project.activities)
    for i, activity in enumerate(activities):
        if actuals.started[i]:
            start, finish = int(actuals.start[i]), int(actuals.finish[i])
            fixed = {"duration": finish - start, "earliest_start": start, "latest_finish": finish}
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
    if began is None:
        finish = timeline.finish_period(latest)
        return max(0, min(finish - activity.duration, now)), finish
    # Work that began on a day off counts from the working day before, so that it stays in the past.
    start = max(0, timeline.finish_period(began) - 1) if isinstance(began, date) else began
    if ended is not None:
        return start, max(start, timeline.finish_period(ended))
    if activity.remaining is None:
        return start, max(start + activity.duration, now + 1)
    return start, now + activity.remaining
