"""What every reader of a planner's file returns: the plan, before anything is rounded or left out."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import lru_cache
from statistics import multimode
from typing import Any, Literal, NamedTuple

from milepay.formats.spans import Span
from milepay.instances.data.project import Project

Edge = Literal["start", "finish"]
Shifts = tuple[tuple[int, int], ...]  # each from and to, in minutes of the day

STANDARD_WEEK = (8.0,) * 5 + (0.0,) * 2
STANDARD_SHIFTS = ((8 * 60, 12 * 60), (13 * 60, 17 * 60))


class HourlyCalendar(NamedTuple):
    name: str
    hours: tuple[float, ...] = STANDARD_WEEK  # from Monday on
    days_off: frozenset[date] = frozenset()
    days_on: frozenset[date] = frozenset()
    shifts: Shifts = STANDARD_SHIFTS  # of a usual day

    @property
    def usual_week(self) -> tuple[int, float]:
        """The working days of a week, and the hours that most of them have."""
        return _usual_week(self.hours)

    @property
    def is_round_the_clock(self) -> bool:
        return self.usual_week == (7, 24)

    def span(self, hours: float) -> Span:
        """So many working hours, in days of this calendar's usual length."""
        days, usual = self.usual_week
        return Span(hours / 24, "elapsed") if self.is_round_the_clock else Span(hours / usual, week=days)

    def works(self, day: date) -> bool:
        return day in self.days_on or (self.hours[day.weekday()] > 0 and day not in self.days_off)

    def shared_with(self, other: "HourlyCalendar") -> "HourlyCalendar":
        """This calendar on only those days that the other works too."""
        if not self.differs_from(other):
            return self
        return self._replace(
            name=f"{self.name} and {other.name}",
            hours=tuple(theirs and own for own, theirs in zip(self.hours, other.hours, strict=True)),
            days_off=self.days_off | other.days_off,
            days_on=frozenset(d for d in self.days_on | other.days_on if self.works(d) and other.works(d)),
        )

    def differs_from(self, other: "HourlyCalendar") -> bool:
        return (self.hours, self.days_off, self.days_on) != (other.hours, other.days_off, other.days_on)


ROUND_THE_CLOCK = HourlyCalendar("", (24.0,) * 7, shifts=((0, 24 * 60),))  # on which elapsed time passes


@lru_cache(maxsize=256)
def _usual_week(hours: tuple[float, ...]) -> tuple[int, float]:
    days = [length for length in hours if length]
    return len(days), max(multimode(days))


class Relation(NamedTuple):
    before: str
    after: str
    type: str = "FS"
    lag: Span = Span(0)
    calendar: HourlyCalendar | None = None  # that counts the lag, if not the plan's
    tie: bool = False
    fields: Mapping[str, Any] = {}  # which go into the project's link as they are


class Constraint(NamedTuple):
    """One edge of a task lies on or after a moment, or if ``latest`` on or before it."""

    edge: Edge
    latest: bool
    moment: datetime


class CostPart(NamedTuple):
    """A part of a task's cost that its file itemises: an expense, or what one resource costs."""

    amount: float
    name: str = ""
    resource: str = ""
    accrual: str | None = None  # as the file has it
    rule: Mapping[str, Any] = {}  # the fields that say how it is paid, where the project's terms do not
    curve: tuple[float, ...] = ()  # where the file does not spread it evenly
    line: int = 0  # in the file


@dataclass(slots=True)
class Task:
    """A row of the plan. A ``hammock`` takes its length from other tasks, as P6's level of effort does.

    The cost of a summary includes that of its children. ``fields`` go into the activity as they are.
    ``start`` and ``finish`` are the dates that the planner sees. Those of a ``manual`` task hold
    whatever its links say. Work in progress may be ``suspended``, and its rest begins at ``resumes``.
    """

    id: str
    name: str = ""
    wbs: str = ""
    kind: Literal["work", "summary", "hammock"] = "work"
    parent: str | None = None
    duration: Span = field(default=Span(0))
    cost: float | None = 0
    cost_parts: list[CostPart] = field(default_factory=list)
    spent: float | None = None  # the file's actual cost
    left: float | None = None  # and its remaining cost
    demand: dict[str, float] = field(default_factory=dict)
    constraints: list[Constraint] = field(default_factory=list)
    fields: dict[str, Any] = field(default_factory=dict)
    key: str = ""  # the file's internal id
    calendar: HourlyCalendar | None = None
    start: datetime | None = None
    finish: datetime | None = None
    days_only: bool = False  # the file gives its dates without a time of day
    manual: bool = False
    as_late_as_possible: bool = False
    actual_start: datetime | None = None
    actual_finish: datetime | None = None
    share_done: float = 0
    remaining: Span | None = None
    suspended: datetime | None = None
    resumes: datetime | None = None
    assigned: dict[str, tuple[datetime, datetime]] = field(default_factory=dict)  # when each resource works
    is_part: bool = False  # of the task that it is linked to, with which it moves

    @property
    def is_done(self) -> bool:
        return self.actual_finish is not None or self.share_done >= 1

    @property
    def has_begun(self) -> bool:
        return self.is_done or self.actual_start is not None or self.share_done > 0

    @property
    def work_left(self) -> Span:
        return self.duration.times(1 - self.share_done) if self.remaining is None else self.remaining

    def assign(self, resource: str, units: float, start: datetime | None, finish: datetime | None) -> None:
        """Add a demand. The dates of a resource that is assigned twice are not kept."""
        if start and finish and resource not in self.demand:
            self.assigned[resource] = start, finish
        else:
            self.assigned.pop(resource, None)
        self.demand[resource] = self.demand.get(resource, 0) + units

    def forget_progress(self) -> None:
        self.actual_start = self.actual_finish = self.remaining = None
        self.share_done = 0


class PlannedStart(NamedTuple):
    """A task's start in whole days: a ``period`` of the file's main calendar, and the morning of a ``day``.

    Its ``length`` counts its own working days. It is ``driven`` if a link explains it.
    """

    period: int
    day: date
    length: int
    driven: bool


@dataclass
class Plan:
    """Tasks and links, with the rest as fields of a project.

    A resource's capacity may be ``None``, and a milestone may choose its activities as a terms file does.
    A planning tool gives its ``calendar``, its ``start`` and its data date, the ``status``.
    """

    tasks: list[Task]
    links: list[Relation]
    resources: dict[str, dict[str, Any]] = field(default_factory=dict)
    milestones: list[dict[str, Any]] = field(default_factory=list)
    settings: dict[str, Any] = field(default_factory=dict)
    cost_terms: list[dict[str, Any]] = field(default_factory=list)  # the costs of a terms file
    added_links: dict[str, list[dict[str, Any]]] = field(default_factory=dict)  # its links, by successor
    hammock_costs: list[tuple[Task, dict[str, Any]]] = field(
        default_factory=list
    )  # running, with no rate yet
    stated_totals: tuple[float, float] | None = None  # what the file has spent, and has left
    firm_capacities: set[str] = field(default_factory=set)  # never raised to suit a demand
    own_limits: dict[str, dict[str, Any]] = field(default_factory=dict)  # resources, before the terms
    calendar: HourlyCalendar | None = None
    start: datetime | None = None
    status: datetime | None = None
    must_finish: datetime | None = None  # P6's date for the whole project
    # Work that began before its predecessors goes on, or is split so that its rest waits for them. Under
    # retained logic, so does what follows work that is done.
    out_of_sequence: Literal["goes-on", "split", "retained"] = "goes-on"
    # By type and value, an activity code's other names: its description, and the codes above it.
    code_names: dict[tuple[str, str], tuple[str, ...]] = field(default_factory=dict)
    planned: dict[str, PlannedStart] = field(default_factory=dict)  # once its dates are followed
    is_moved: bool = False  # onto another calendar, where it keeps its periods and not its dates

    @property
    def work(self) -> list[Task]:
        return [task for task in self.tasks if task.kind == "work"]

    @property
    def has_actual_costs(self) -> bool:
        return bool(self.stated_totals and self.stated_totals[0])

    @property
    def is_scheduled(self) -> bool:
        """A planning tool dates all of its tasks, but a sheet with a few dates is no schedule."""
        return self.calendar is not None or 2 * sum(bool(task.start) for task in self.work) > len(self.work)

    @classmethod
    def of(cls, project: Project) -> "Plan":
        """A finished project as a plan again, so that terms can be put on it."""
        settings = project.model_dump(exclude={"activities"}, exclude_unset=True)
        own = {"id", "name", "wbs", "duration", "cost", "demand", "after"}
        more = {"calendar", "max_lag"}
        tasks = [
            Task(
                a.id,
                a.name,
                a.wbs,
                duration=Span(a.duration),
                cost=a.cost,
                demand=dict(a.demand),
                fields=a.model_dump(exclude=own),
            )
            for a in project.activities
        ]
        links = [
            Relation(
                link.id, a.id, link.type, Span(link.lag), tie=link.tie, fields=link.model_dump(include=more)
            )
            for a in project.activities
            for link in a.after
        ]
        resources = {resource["id"]: resource for resource in settings.pop("resources", ())}
        return cls(
            tasks,
            links,
            resources,
            list(settings.pop("milestones", ())),
            settings,
            firm_capacities=set(resources),
        )
