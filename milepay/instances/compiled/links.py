"""Links between activities, as they were written and as gaps between starts."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from milepay.instances.arrays import Flags, Ints
from milepay.instances.data.project import Project
from milepay.instances.data.timeline import Timeline
from milepay.instances.data.working_time import EVERY_PERIOD


class Arcs(NamedTuple):
    """Each arc says that ``time[after] >= time[before] + gap``. A pair of nodes can have several."""

    before: Ints
    after: Ints
    gap: Ints

    def select(self, which: Ints | Flags) -> "Arcs":
        return Arcs(*(column[which] for column in self))


class Links(NamedTuple):
    """Generalised precedence relations, which hold whatever the durations are.

    The start of ``after``, or its finish where ``to_finish`` is 1, comes at least ``lag`` after the start
    of ``before``, or after its finish where ``from_finish`` is 1.
    The lag counts the working periods of a ``calendar``.
    """

    before: Ints
    after: Ints
    lag: Ints
    from_finish: Ints
    to_finish: Ints
    calendar: Ints

    @classmethod
    def of(cls, rows: Iterable[tuple[int, ...]]) -> "Links":
        return cls(*np.array(list(rows), np.int64).reshape(-1, len(cls._fields)).T.copy())

    @classmethod
    def finish_to_start(cls, pairs: Iterable[tuple[int, int]]) -> "Links":
        return cls.of((before, after, 0, 1, 0, EVERY_PERIOD) for before, after in pairs)

    def select(self, which: Ints | Flags) -> "Links":
        return Links(*(column[which] for column in self))

    def joined(self, others: "Links") -> "Links":
        return Links(*map(np.append, self, others))

    def mirrored(self) -> "Links":
        """The same links with time running backward, where each start is a finish."""
        return Links(
            self.after, self.before, self.lag, 1 - self.to_finish, 1 - self.from_finish, self.calendar
        )

    def arcs(self, duration: Ints) -> Arcs:
        """The least gap that each link leaves between the two starts, if all are on one calendar."""
        gap = self.lag + self.from_finish * duration[self.before] - self.to_finish * duration[self.after]
        return Arcs(self.before, self.after, gap)

    def between_ends(
        self, order: Ints, shortest: Ints, longest: Ints, calendar: Ints | None = None
    ) -> tuple[Arcs, Ints]:
        """Arcs for durations that are not settled. Node ``2i`` is the start of ``i``, ``2i + 1`` its finish.

        Given a topological ``order`` of the activities, one pass each way settles acyclic links.
        Also returns the calendar of each arc, given the ``calendar`` of each duration.
        """
        starts = 2 * np.arange(len(order))
        arcs = Arcs(
            np.concatenate([2 * self.before + self.from_finish, starts, starts + 1]),
            np.concatenate([2 * self.after + self.to_finish, starts + 1, starts]),
            np.concatenate([self.lag, shortest, -longest]),
        )
        rows = np.argsort(np.argsort(order)[arcs.after // 2], kind="stable")
        calendar = np.zeros_like(starts) if calendar is None else calendar
        return arcs.select(rows), np.concatenate([self.calendar, calendar, calendar])[rows]


def compile_links(project: Project, timeline: Timeline) -> tuple[Links, Links]:
    """The links by successor in file order, and the maximal lags as links that lead back."""
    activities, numbered = project.activities, timeline.calendar_number
    number, links, back = {activity.id: i for i, activity in enumerate(activities)}, [], []
    for after, activity in enumerate(activities):
        for link in activity.after:
            before, from_finish, to_finish = number[link.id], link.type[0] == "F", link.type[1] == "F"
            calendar = numbered(link.calendar or activities[before].calendar)
            if link.max_lag is not None:
                back.append((after, before, -link.max_lag, to_finish, from_finish, calendar))
            if (
                not link.lag
            ):  # it only asks for order, and work that hands over need not wait out its days off
                calendar = numbered(activity.calendar) if link.type == "SF" else EVERY_PERIOD
            links.append((before, after, link.lag, from_finish, to_finish, calendar))
    return Links.of(links), Links.of(back)
