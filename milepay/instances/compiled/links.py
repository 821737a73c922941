"""Links between activities, as they were written and as gaps between starts."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from milepay.instances.arrays import Flags, Ints
from milepay.instances.data.project import Project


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
    """

    before: Ints
    after: Ints
    lag: Ints
    from_finish: Ints
    to_finish: Ints

    @classmethod
    def of(cls, rows: Iterable[tuple[int, int, int, int, int]]) -> "Links":
        return cls(*np.array(list(rows), np.int64).reshape(-1, len(cls._fields)).T.copy())

    @classmethod
    def finish_to_start(cls, pairs: Iterable[tuple[int, int]]) -> "Links":
        return cls.of((before, after, 0, 1, 0) for before, after in pairs)

    def select(self, which: Ints | Flags) -> "Links":
        return Links(*(column[which] for column in self))

    def arcs(self, duration: Ints) -> Arcs:
        """The least gap that each link leaves between the two starts."""
        gap = self.lag + self.from_finish * duration[self.before] - self.to_finish * duration[self.after]
        return Arcs(self.before, self.after, gap)

    def between_ends(self, order: Ints, shortest: Ints, longest: Ints) -> Arcs:
        """Arcs for durations that are not settled. Node ``2i`` is the start of ``i``, ``2i + 1`` its finish.

        Given a topological ``order`` of the activities, one pass each way settles them.
        """
        starts = 2 * np.arange(len(order))
        arcs = Arcs(
            np.concatenate([2 * self.before + self.from_finish, starts, starts + 1]),
            np.concatenate([2 * self.after + self.to_finish, starts + 1, starts]),
            np.concatenate([self.lag, shortest, -longest]),
        )
        return arcs.select(np.argsort(np.argsort(order)[arcs.after // 2], kind="stable"))


def compile_links(project: Project) -> Links:
    """All the links of a project, by successor in file order."""
    number = {activity.id: i for i, activity in enumerate(project.activities)}
    return Links.of(
        (number[link.id], after, link.lag, link.type[0] == "F", link.type[1] == "F")
        for after, activity in enumerate(project.activities)
        for link in activity.after
    )
