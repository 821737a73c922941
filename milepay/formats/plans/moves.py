"""What changes in a planner's file when a schedule goes back into it."""

from collections.abc import Mapping
from datetime import datetime
from typing import Literal, NamedTuple, Protocol

from milepay.formats.plans.clock import Clock
from milepay.formats.plans.plan import Edge

# What a place for a constraint holds: nothing, "start" or "finish" on or after a date, a latest date,
# or a constraint that sets the date by itself, such as "start on" and "as late as possible".
Place = Literal["free", "start", "finish", "latest", "decides"]


class Dates(NamedTuple):
    start: datetime
    finish: datetime

    def at(self, edge: Edge) -> datetime:
        return self.start if edge == "start" else self.finish


class Setup(NamedTuple):
    """How a task is scheduled in its file. P6 has two ``places`` for a constraint, and MS Project one."""

    places: tuple[Place, ...]
    edge: Edge = "start"  # a finish milestone has no start to constrain
    is_manual: bool = False
    is_levelled: bool = False


class Hold(NamedTuple):
    """An 'on or after' constraint on a start or finish. ``place`` is its index in ``Setup.places``."""

    place: int
    edge: Edge
    moment: datetime


class Move(NamedTuple):
    """A task's ``old`` and ``new`` dates, which are equal if it only needs a ``hold``."""

    old: Dates
    new: Dates
    hold: Hold | None
    clock: Clock

    @property
    def changes_dates(self) -> bool:
        return self.new != self.old

    def along(self, part: Dates) -> Dates:
        """The new dates of a part of the task, such as one resource's work on it."""
        if part == self.old:
            return self.new
        position, moment = self.clock.position, self.clock.moment
        days = position(self.new.start) - position(self.old.start)
        start = moment(position(part.start) + days, "start")
        return Dates(start, max(start, moment(position(part.finish) + days, "finish")))


class PlannersFile(Protocol):
    """A file that can be changed in place. Its tasks go by ``Task.key``."""

    @property
    def schedules_from_status(self) -> bool:
        """Whether its tool starts no work before the status date."""

    @property
    def setups(self) -> Mapping[str, Setup]: ...

    def with_moves(self, moves: Mapping[str, Move]) -> bytes: ...
