"""A project as its owner describes it: format 1."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from milepay.instances import limits
from milepay.instances.errors import InputError, listing
from milepay.instances.fields import (
    Day,
    Demand,
    FrozenDict,
    Id,
    Lag,
    Many,
    Money,
    Periods,
    Share,
    Units,
    When,
)
from milepay.instances.record import Location, Record
from milepay.instances.validation import inconsistencies, network_mistakes, refuse_oversize

FORMAT = 1

Weekday = Literal["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
PaymentModel = Literal["milestones", "lump-sum", "per-activity", "equal-intervals", "progress", "monthly"]


class Link(Record):
    """A link from the predecessor ``id``: finish or start, to start or finish, plus a lag."""

    id: Id
    type: Literal["FS", "SS", "FF", "SF"] = "FS"
    lag: Lag = 0


def _link_from_id(link: Any) -> Any:
    return {"id": link} if isinstance(link, str | int) else link


class Activity(Record):
    """A piece of work that runs without a break, and is paid for when it starts."""

    id: Id
    name: str = ""
    wbs: str = ""
    duration: Periods
    cost: Money = 0
    demand: Demand = FrozenDict()
    after: Many[Annotated[Link, BeforeValidator(_link_from_id, json_schema_input_type=Link | str)]] = ()
    earliest_start: When | None = None
    latest_finish: When | None = None
    delay_cost: Money = 0
    optimistic: Periods | None = None
    pessimistic: Periods | None = None


class CapacityChange(Record):
    """Another capacity from ``start`` until ``finish``; an end that is left out is open."""

    capacity: Units
    start: When | None = None
    finish: When | None = None


class Resource(Record):
    """A crew or a machine. Where its ``changes`` overlap, the later one holds."""

    id: Id
    name: str = ""
    capacity: Units
    changes: Many[CapacityChange] = ()


class Milestone(Record):
    """A payment that falls due when the last of ``activities`` finishes."""

    id: Id
    name: str = ""
    activities: Many[Id]
    payment: Money = 0
    deadline: When | None = None
    penalty: Money = 0
    penalty_cap: Money | None = None
    grace: Periods = 0
    bonus: Money = 0
    bonus_cap: Money | None = None
    payment_delay: Periods | None = None


class Discount(Record):
    """The time value of money: a rate per period, or per year of 365 calendar days."""

    rate: Share = 0
    compounding: Literal["discrete", "continuous"] = "discrete"
    per: Literal["period", "year"] = "period"


class Calendar(Record):
    """Makes each period a working day, counted from ``start``."""

    start: Day
    working_days: Many[Weekday] = ("mon", "tue", "wed", "thu", "fri")
    holidays: Many[Day] = ()
    country: str | None = None


class Terms(Record):
    """The terms of the contract that hold for the whole project."""

    payment_model: PaymentModel = "milestones"
    interval: Periods | None = None
    instalments: Periods | None = None
    payment_delay: Periods = 0
    advance: Share = 0
    retention: Share = 0
    retention_delay: Periods = 0
    overhead: Money = 0
    penalty_days: Literal["working", "calendar"] = "working"


class Project(Record):
    """Activities, the resources that they share, and the contract that pays for them.

    ``notes`` record what an import assumed or changed. They travel with the project, into
    every result and report.
    """

    format: Literal[1] = 1
    name: str = ""
    notes: Many[str] = ()
    discount: Discount = Field(default_factory=lambda: Discount())
    calendar: Calendar | None = None
    terms: Terms = Field(default_factory=lambda: Terms())
    horizon: When | None = None
    resources: Many[Resource] = ()
    activities: Many[Activity]
    milestones: Many[Milestone] = ()

    @model_validator(mode="before")
    @classmethod
    def _refuse_oversize(cls, data: Any) -> Any:
        if isinstance(data, Mapping):
            refuse_oversize(data)
        return data

    @model_validator(mode="after")
    def _refuse_inconsistencies(self) -> Self:
        if mistakes := list(inconsistencies(self)):
            raise InputError(*mistakes)
        return self

    @classmethod
    def _mistakes_behind(cls, data: Mapping[str, Any], faulty: list[Location]) -> list[str]:
        skipped = {place[:3] for place in faulty}
        if () in skipped or ("activities",) in skipped:
            return []

        def sound(field: str, kind: type[Record], **stand_ins: Any) -> Iterator[Any]:
            entries = data.get(field)
            for number, entry in enumerate(entries if isinstance(entries, list | tuple) else ()):
                if skipped.isdisjoint([(field, number), (field, number, "id")]):
                    kept = {k: value for k, value in dict(entry).items() if (field, number, k) not in skipped}
                    yield kind.parse(stand_ins | {k: kept[k] for k in kept if k in kind.model_fields})

        activities = list(sound("activities", Activity, duration=0))
        resources = list(sound("resources", Resource, capacity=limits.UNITS))
        milestones = list(sound("milestones", Milestone, activities=[a.id for a in activities[:1]]))
        return list(network_mistakes(activities, resources, milestones))

    @property
    def price(self) -> float:
        """The sum of the payments."""
        return sum(milestone.payment for milestone in self.milestones)

    @property
    def unlisted(self) -> list[str]:
        """The ids of the activities that no milestone lists. They join the last one."""
        listed = {member for milestone in self.milestones for member in milestone.activities}
        return [activity.id for activity in self.activities if activity.id not in listed]

    @property
    def notices(self) -> list[str]:
        """What a reader of any schedule for this project should know."""
        notices = list(self.notes)
        if not self.milestones:
            notices.append(
                "The project has no milestones, so nothing pays for its costs. "
                "Add --terms FILE, or --contract cost-plus for a what-if."
            )
        elif unlisted := self.unlisted:
            last = self.milestones[-1].id
            notices.append(f"No milestone lists {listing(unlisted)}: they join the last one, {last!r}.")
        if idle := [m.id for m in self.milestones if m.penalty and m.deadline is None]:
            notices.append(f"The penalty of {listing(idle)} never applies, as there is no deadline.")
        if self.terms.interval and self.terms.payment_model in ("milestones", "lump-sum", "per-activity"):
            notices.append(f"The interval has no effect under payment_model {self.terms.payment_model!r}.")
        if self.terms.payment_model != "milestones" and any(m.payment_delay for m in self.milestones):
            notices.append(
                f"Under {self.terms.payment_model!r}, a milestone's own payment_delay moves only its "
                "penalty and bonus. Set payment_delay in the terms to delay the payments."
            )
        return notices
