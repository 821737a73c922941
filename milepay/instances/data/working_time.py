"""Working time on several calendars, as tables by period.

Every rule of time has one form: so many working periods of some calendar lie between two times. That holds
for a duration, for a lag and for a maximal lag. It reads the same backward, so the mirror image of a
project is again a project.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from milepay.instances import limits
from milepay.instances.arrays import Flags, Ints

EVERY_PERIOD, OWN = range(2)  # the numbers of the first two calendars; OWN is the project's
LEAD, END = 1024, limits.PERIODS + 10_000  # the tables cover the times from -LEAD to END

# The times that an end of an activity may have: START just before one of its working periods, FINISH just
# after one, and INSTANT either of the two. A *kind* is 3 × calendar + one of these.
START, FINISH, INSTANT = range(3)

Table = NDArray[np.int32]


class WorkingTime(NamedTuple):
    """The columns for negative times stand last, where negative indexes find them.

    Before period 0 every calendar works. Times outside the tables count as their ends.
    """

    worked: Table  # calendar × time: the working periods before that time
    first: Table  # calendar × count: the first time with at least so many
    last: Table  # and the last time with at most so many
    later: Table  # kind × time: the first allowed time from then on
    earlier: Table  # and the last one until then
    end: int

    @classmethod
    def of(cls, works: Flags) -> "WorkingTime":
        """From whether each calendar works in each period."""
        end = works.shape[1]
        times, works = np.arange(-LEAD, end + 1), np.pad(works, ((0, 0), (LEAD, 1)), constant_values=True)
        worked: Any = np.cumsum(works, axis=1) - works - LEAD
        first = np.array([np.searchsorted(row, times) for row in worked]) - LEAD
        last = np.array([np.searchsorted(row, times, "right") for row in worked]) - LEAD - 1
        has_worked = np.roll(works, 1, axis=1)
        allowed = np.stack([works, has_worked, works | has_worked], axis=1).reshape(-1, len(times))
        later = np.minimum.accumulate(np.where(allowed, times, end)[:, ::-1], axis=1)[:, ::-1]
        earlier = np.maximum.accumulate(np.where(allowed, times, -LEAD), axis=1)
        tables = (worked, np.minimum(first, end), last, later, earlier)
        return cls(*(np.roll(table, -LEAD, axis=1).astype(np.int32) for table in tables), end)  # type: ignore[call-arg, arg-type]

    def works(self, periods: int) -> Flags:
        """Calendar × period: whether it works, in each of the first ``periods``."""
        works = np.diff(self.worked[:, : min(periods, self.end) + 1], axis=1) > 0
        return np.pad(works, ((0, 0), (0, periods - works.shape[1])), constant_values=True)

    def counted(self, calendar: Any, times: Any) -> Ints:
        return self._read(self.worked, calendar, times)

    def after(self, calendar: Any, times: Any, periods: Any) -> Ints:
        """The first times that lie at least so many working ``periods`` after ``times``."""
        return self._read(self.first, calendar, self.counted(calendar, times) + periods)

    def before(self, calendar: Any, times: Any, periods: Any) -> Ints:
        """The last times that lie at least so many working ``periods`` before ``times``."""
        return self._read(self.last, calendar, self.counted(calendar, times) - periods)

    def first_allowed(self, kind: Any, times: Any) -> Ints:
        return self._read(self.later, kind, times)

    def last_allowed(self, kind: Any, times: Any) -> Ints:
        return self._read(self.earlier, kind, times)

    def _read(self, table: Table, row: Any, column: Any) -> Ints:
        return table[row, np.minimum(np.maximum(column, -LEAD), self.end)].astype(np.int64)
