"""When each task starts and finishes, to the minute: as the file says, or as its tool would work it out."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import cache
from graphlib import TopologicalSorter

from milepay.formats.plans.clock import Clock
from milepay.formats.plans.plan import ROUND_THE_CLOCK, Edge, HourlyCalendar, Relation, Task
from milepay.formats.spans import Span

TOLERANCE = 0.07  # of a day: about half an hour, as tools round their times and sheets give whole hours
EDGES: dict[str, Edge] = {"S": "start", "F": "finish"}


@dataclass(slots=True, eq=False)
class Work:
    """A task with its start and finish, the clock of its calendar, and the links into it.

    The ``day_clock`` says when its day begins. For work round the clock, that is when the plan's does.
    """

    task: Task
    clock: Clock
    day_clock: Clock
    start: datetime
    finish: datetime
    links: list["Incoming"] = field(default_factory=list)

    def edge(self, letter: str) -> datetime:
        return self.start if letter == "S" else self.finish


@dataclass(slots=True, eq=False)
class Incoming:
    """A link, with the working days that the successor's dates leave beyond what it needs."""

    relation: Relation
    clock: Clock  # that counts the lag
    needs: datetime
    slack: float = 0

    @property
    def origin(self) -> Edge:
        return EDGES[self.relation.type[0]]

    @property
    def target(self) -> Edge:
        return EDGES[self.relation.type[1]]

    @property
    def is_broken(self) -> bool:
        return self.slack < -TOLERANCE

    @property
    def has_slack(self) -> bool:
        return self.slack > TOLERANCE


class ForwardPass:
    """Places tasks in the order of their links, none that lacks a date before ``opening``.

    Raises ``CycleError`` if there is no such order.
    """

    def __init__(
        self, tasks: Sequence[Task], links: Sequence[Relation], calendar: HourlyCalendar, opening: datetime
    ) -> None:
        self._calendar, self._opening, self._clock = calendar, opening, cache(Clock)
        self._into: dict[str, list[Relation]] = defaultdict(list)
        for link in links:
            self._into[link.after].append(link)
        by_id = {task.id: task for task in tasks}
        graph = {name: [link.before for link in self._into[name]] for name in by_id}
        self._order = [by_id[name] for name in TopologicalSorter(graph).static_order()]

    def placed(self, *, links_hold: bool) -> dict[str, Work]:
        """With ``links_hold``, a task whose dates break a link moves to where the link allows."""
        works: dict[str, Work] = {}
        for task in self._order:
            clock = self._clock_of(task.duration, task.calendar)
            day_clock = self._clock(self._calendar) if clock.calendar.usual_week[1] == 24 else clock
            start = task.start or self._first_allowed(task, clock)
            work = works[task.id] = Work(task, clock, day_clock, start, _finish(task, clock, start))
            work.links = list(self._incoming(task, works))
            if task.has_begun:
                _measure(work)
                continue
            if task.days_only:
                _hand_over_within_the_day(work)
            _measure(work)
            if task.start is None or (links_hold and not task.manual):
                _postpone(work)
        return works

    def _clock_of(self, span: Span, calendar: HourlyCalendar | None) -> Clock:
        own = calendar or self._calendar
        is_elapsed = span.amount and span.kind == "elapsed" and not own.is_round_the_clock
        return self._clock(ROUND_THE_CLOCK if is_elapsed else own)

    def _first_allowed(self, task: Task, clock: Clock) -> datetime:
        allowed = [
            c.moment if c.edge == "start" else clock.after(c.moment, -task.duration)
            for c in task.constraints
            if not c.latest
        ]
        start = max([self._opening, *allowed])
        return clock.moment(clock.position(start), "start")

    def _incoming(self, task: Task, works: dict[str, Work]) -> Iterator[Incoming]:
        for link in self._into[task.id]:
            before, clock = works[link.before], self._clock_of(link.lag, link.calendar)
            yield Incoming(link, clock, clock.after(before.edge(link.type[0]), link.lag))


def _finish(task: Task, clock: Clock, start: datetime) -> datetime:
    if task.finish is None or task.finish < start or (task.days_only and not task.duration.amount):
        return clock.after(start, task.duration)
    return task.finish


def _measure(work: Work) -> None:
    position = work.clock.position
    for link in work.links:
        link.slack = position(work.edge(link.relation.type[1])) - position(link.needs)


def _hand_over_within_the_day(work: Work) -> None:
    """A date with no time may mean any hour of that day: a milestone's is when the work before it ends."""
    length = work.task.duration.amount
    for link in work.links:
        if link.needs.date() != work.start.date() or link.needs <= work.start:
            continue
        if not length:
            work.start = work.finish = link.needs
        elif link.relation.type[1] == "S" and work.task.finish is None:
            if work.clock.share_worked(link.needs) < 1:
                work.start, work.finish = link.needs, work.clock.after(link.needs, work.task.duration)
        elif link.relation.type[1] == "S" and (length < 1 or link.needs < work.finish):
            work.start = link.needs


def _postpone(work: Work) -> None:
    """Move a task just late enough for its links."""
    if not (broken := [link for link in work.links if link.is_broken]):
        return
    clock, driving = work.clock, min(broken, key=lambda link: link.slack)
    if work.start == work.finish:
        work.start = work.finish = driving.needs
    else:
        finish = clock.position(work.finish) - driving.slack
        work.start = clock.moment(clock.position(work.start) - driving.slack, "start")
        work.finish = clock.moment(finish, "finish")
    _measure(work)
