"""The parts of a project, each checked on its own."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from milepay.instances.data.fields import (
    Day,
    DayOfMonth,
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
from milepay.instances.data.record import Record

Weekday = Literal["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
PaymentModel = Literal[
    "milestones", "lump-sum", "per-activity", "equal-intervals", "progress", "monthly", "valuation"
]
Accrual = Literal["start", "spread", "finish"]
Billing = Literal["at-once", "monthly"]


class Link(Record):
    """A link from the predecessor ``id``: finish or start, to start or finish, plus a lag.

    A ``tie`` is not the planner's: an import added it, to hold work that had no successor.
    """

    id: Id
    type: Literal["FS", "SS", "FF", "SF"] = "FS"
    lag: Lag = 0
    tie: bool = False


def _link_from_id(link: Any) -> Any:
    return {"id": link} if isinstance(link, str | int) else link


class Expense(Record):
    """A further cost of an activity. What it leaves out is as for the activity's own cost."""

    name: str = ""
    amount: Money
    accrual: Accrual | None = None
    cost_billing: Billing | None = None
    cost_delay: Periods | None = None


class Mode(Record):
    """Another way to do an activity. A ``cost`` or a ``demand`` that is left out is the activity's own."""

    id: Id
    duration: Periods
    cost: Money | None = None
    demand: Demand | None = None


class Activity(Record):
    """A piece of work that runs without a break.

    ``accrual``, ``cost_billing`` and ``cost_delay`` say how its cost is paid, where the project's terms
    do not hold. ``value`` is what the client pays for it, under a contract that pays by activity.
    ``planned_start`` is the planner's own date: a yardstick, not a constraint. ``actual_start``,
    ``actual_finish`` and the ``remaining`` periods are its progress at the project's ``status_date``.
    Where ``released_start`` is given, the ``earliest_start`` is only a wait that an import read from
    the planner's dates, and ``released_start`` is the earliest start without it.
    """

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
    planned_start: When | None = None
    actual_start: When | None = None
    actual_finish: When | None = None
    remaining: Periods | None = None
    released_start: When | None = None
    accrual: Accrual | None = None
    cost_billing: Billing | None = None
    cost_delay: Periods | None = None
    expenses: Many[Expense] = ()
    value: Money | None = None
    modes: Many[Mode] = ()

    @property
    def total_cost(self) -> float:
        """The cost and all the expenses."""
        return self.cost + sum(expense.amount for expense in self.expenses)


class CapacityChange(Record):
    """Another capacity from ``start`` until ``finish``; an end that is left out is open."""

    capacity: Units
    start: When | None = None
    finish: When | None = None


class Resource(Record):
    """A crew or a machine. Where its ``changes`` overlap, the later one holds.

    If it is not ``renewable``, its capacity is a total for the whole project, and a demand is spent once.
    """

    id: Id
    name: str = ""
    capacity: Units
    changes: Many[CapacityChange] = ()
    renewable: bool = True

    @property
    def peak(self) -> float:
        """The highest capacity at any time."""
        return max([self.capacity, *(change.capacity for change in self.changes)])


class Milestone(Record):
    """A payment that falls due when the last of ``activities`` finishes.

    The ``penalty`` and the ``bonus`` are per day or period, unless ``penalty_per`` says otherwise. A
    ``week`` is paid pro rata, and a ``started-week`` late in full. The caps' shares are of the price.
    """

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
    penalty_per: Literal["day", "week", "started-week"] = "day"
    penalty_cap_share: Share | None = None
    bonus_cap_share: Share | None = None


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


class Release(Record):
    """A share of the retention, released ``delay`` after the project's finish."""

    share: Share
    delay: Periods = 0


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
    accrual: Accrual = "start"
    cost_billing: Billing = "at-once"
    cost_delay: Periods = 0
    valuation_day: DayOfMonth | None = None
    releases: Many[Release] = ()
    credit_limit: Money | None = None


class WbsName(Record):
    """The name of the branch with this WBS code. It is for display only."""

    code: str
    name: str


class Parts(Record):
    """All the fields of a project, before they are checked against each other."""

    format: Literal[1] = 1
    name: str = ""
    notes: Many[str] = ()
    currency: str = ""
    discount: Discount = Field(default_factory=lambda: Discount())
    calendar: Calendar | None = None
    terms: Terms = Field(default_factory=lambda: Terms())
    horizon: When | None = None
    status_date: When | None = None
    resources: Many[Resource] = ()
    activities: Many[Activity]
    milestones: Many[Milestone] = ()
    wbs_names: Many[WbsName] = ()
