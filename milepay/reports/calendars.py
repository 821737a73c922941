"""A schedule in the working days of each activity's own calendar."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from milepay.instances.arrays import Flags, Ints, ints
from milepay.instances.data.parts import EVERY_DAY, OWN_CALENDAR
from milepay.instances.data.project import Project
from milepay.instances.data.timeline import Timeline
from milepay.instances.data.working_time import OWN

SHORTEST_PAUSE = 5  # the project's working days that a chart marks as a pause; fewer would speckle it


class Pause(NamedTuple):
    """Days off in the middle of an activity, from one time to another."""

    activity: int
    start: int
    finish: int


class Calendars:
    """With one calendar, or none, a working day is a period, and no calendar has a name."""

    def __init__(self, project: Project, timeline: Timeline) -> None:
        self._time = timeline.working_time
        self._numbers = ints(timeline.calendar_number(activity.calendar) for activity in project.activities)
        self._names = {OWN_CALENDAR: "Project", EVERY_DAY: "Every day"}
        self._names |= {calendar.id: calendar.name or calendar.id for calendar in project.calendars}
        self.in_use = Counter(self.name(activity.calendar) for activity in project.activities)

    @property
    def are_several(self) -> bool:
        return self._time is not None

    def name(self, calendar: str | None) -> str:
        return self._names[calendar or OWN_CALENDAR] if self.are_several else ""

    def days(self, activity: int, since: int, until: int) -> int:
        """The activity's working days from one time to another; negative if that comes first."""
        if self._time is None:
            return until - since
        before, after = self._time.counted(self._numbers[activity], ints([since, until])).tolist()
        return after - before

    def periods_of(self, activities: Flags, end: int) -> Ints:
        """The periods before ``end`` in which the project's calendar works, or one of the activities'."""
        if self._time is None:
            return np.arange(end)
        works = self._time.works(end)[np.union1d(self._numbers[activities], OWN)].any(axis=0)
        return np.flatnonzero(works) if works.any() else np.arange(end)

    def pauses(self, starts: Ints, finishes: Ints) -> list[Pause]:
        """Where work stands still for a week or more while the project goes on."""
        if (time := self._time) is None:
            return []
        pauses = []
        for calendar, works in enumerate(time.works(int(finishes.max()))):
            breaks = np.flatnonzero(np.diff(works, prepend=True, append=True)).reshape(-1, 2)
            for since, until in breaks[np.diff(time.counted(OWN, breaks))[:, 0] >= SHORTEST_PAUSE].tolist():
                paused = (self._numbers == calendar) & (starts < since) & (finishes > until)
                pauses += [Pause(i, since, until) for i in np.flatnonzero(paused).tolist()]
        return pauses
