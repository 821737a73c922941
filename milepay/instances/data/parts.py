"""The parts of a project, each checked on its own."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from milepay.instances.data.delays import Delay
from milepay.instances.data.fields import (
    Codes,
    Day,
    DayList,
    DayOfMonth,
    Demand,
    FrozenDict,
    Id,
    Lag,
    Many,
    Money,
    Periods,
    Share,
    Shares,
    SignedMoney,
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
Begins = Literal["day-before", "morning"]
EVERY_DAY, OWN_CALENDAR = "every-day", "project"  # the ids of the calendars that are built in


class Link(Record):
    """A link from a predecessor to the activity that lists it."""

    id: Annotated[Id, "The predecessor's id."]
    type: Annotated[Literal["FS", "SS", "FF", "SF"], "From its Finish or Start, to this one's."] = "FS"
    lag: Annotated[Lag, "The least periods between the two ends. It may be negative."] = 0
    tie: Annotated[bool, "Whether an import added it, to hold work that had no successor."] = False
    max_lag: Annotated[Lag | None, "The most periods that may lie between the two ends."] = None
    calendar: Annotated[Id | None, "Whose working days its lags count; by default, the predecessor's."] = None


def _link_from_id(link: Any) -> Any:
    return {"id": link} if isinstance(link, str | int) else link


LinkOrId = Annotated[Link, BeforeValidator(_link_from_id, json_schema_input_type=Link | str)]


class Expense(Record):
    """A further cost of an activity. What it leaves out is as for the activity's own cost."""

    name: Annotated[str, "What it is for."] = ""
    amount: Annotated[SignedMoney, "What it costs. A credit is negative."]
    accrual: Annotated[Accrual | None, "When it arises: at the start or finish, or spread evenly."] = None
    cost_billing: Annotated[Billing | None, "Whether it is billed at once, or at the month's end."] = None
    cost_delay: Annotated[Delay | None, "Calendar days (or periods) from its bill to its payment."] = None
    lead_time: Annotated[
        Delay,
        "It arises so many calendar days (or periods) before the start, but never before the project's.",
    ] = 0
    curve: Annotated[Many[Money], "Spreads it unevenly: a weight for each equal part of the duration."] = ()


class Mode(Record):
    """Another way to do an activity."""

    id: Annotated[Id, "Its name, unique within the activity."]
    duration: Annotated[Periods, "The periods that the work takes in this mode."]
    cost: Annotated[SignedMoney | None, "The cost in this mode; by default, the activity's own."] = None
    demand: Annotated[Demand | None, "Units by resource id; by default, the activity's own."] = None


class Activity(Record):
    """A piece of work that runs without a break, but for the days off of its calendar."""

    id: Annotated[Id, "Its unique name, by which links, milestones and schedules refer to it."]
    name: Annotated[str, "A title, for display."] = ""
    wbs: Annotated[str, "Its code in the work breakdown structure, such as 1.2."] = ""
    duration: Annotated[Periods, "The whole periods that it takes, 0 or more."]
    cost: Annotated[SignedMoney, "What it costs, without its expenses. An inflow is negative."] = 0
    demand: Annotated[Demand, "The units that it needs, by resource id, to two decimals."] = FrozenDict()
    after: Annotated[Many[LinkOrId], "Its predecessors: links, or ids for finish-to-start links."] = ()
    earliest_start: Annotated[When | None, "A hard limit: it starts no sooner."] = None
    latest_finish: Annotated[When | None, "A hard limit: it finishes no later."] = None
    delay_cost: Annotated[Money, "Under risk, the cost of each period that it starts later than planned."] = 0
    optimistic: Annotated[Periods | None, "Under risk, its shortest duration."] = None
    pessimistic: Annotated[Periods | None, "Under risk, its longest duration."] = None
    planned_start: Annotated[When | None, "The planner's own start: a yardstick, not a constraint."] = None
    actual_start: Annotated[When | None, "When it started, if it has by the status date."] = None
    actual_finish: Annotated[When | None, "When it finished, if it has by the status date."] = None
    remaining: Annotated[Periods | None, "The periods of work that are left at the status date."] = None
    released_start: Annotated[When | None, "The earliest_start without a wait that an import added."] = None
    accrual: Annotated[Accrual | None, "When its cost arises; by default, as in the terms."] = None
    cost_billing: Annotated[Billing | None, "When its cost is billed; by default, as in the terms."] = None
    cost_delay: Annotated[Delay | None, "From its bill to its payment; by default, as in the terms."] = None
    expenses: Annotated[Many[Expense], "Further costs, each of which may be paid in its own way."] = ()
    value: Annotated[Money | None, "What the client pays for it, if the contract pays by activity."] = None
    modes: Annotated[Many[Mode], "Other ways to do it, of which a solver may choose one."] = ()
    calendar: Annotated[Id | None, "Whose working days its duration counts; by default, the project's."] = (
        None
    )
    start_values: Annotated[
        Many[SignedMoney],
        "A present value for a start in each period from 0, added to the NPV. The last holds on.",
    ] = ()
    begins: Annotated[
        Begins | None,
        "For its dates only: work may begin late on the working day-before its start, and an activity of "
        "no duration may lie in the morning after its time.",
    ] = None
    actual_cost: Annotated[SignedMoney | None, "What it has cost by the status date, with its expenses."] = (
        None
    )
    remaining_cost: Annotated[SignedMoney | None, "What it will still cost, with its expenses."] = None
    codes: Annotated[Codes, "Its activity codes by their type, such as its trade or its area."] = FrozenDict()

    @property
    def is_tracked(self) -> bool:
        """Whether an actual or a remaining cost corrects its budget."""
        return self.actual_cost is not None or self.remaining_cost is not None

    @property
    def total_cost(self) -> float:
        """Its budget: the cost and all the expenses."""
        return self.cost + sum(expense.amount for expense in self.expenses)


class CapacityChange(Record):
    """Another capacity for a while."""

    capacity: Annotated[Units, "The units that are available in that time."]
    start: Annotated[When | None, "When it begins to hold; by default, from the project's start."] = None
    finish: Annotated[When | None, "When it ends; by default, never."] = None


class Resource(Record):
    """A crew, a machine, or a stock that is spent."""

    id: Annotated[Id, "Its unique name, by which demands refer to it."]
    name: Annotated[str, "A title, for display."] = ""
    capacity: Annotated[Units, "The units that are available in each period, to two decimals."]
    changes: Annotated[Many[CapacityChange], "Other capacities. Where they overlap, the later holds."] = ()
    renewable: Annotated[bool, "If not, the capacity is a total for the project, which is spent."] = True

    @property
    def peak(self) -> float:
        """The highest capacity at any time."""
        return max([self.capacity, *(change.capacity for change in self.changes)])


class Milestone(Record):
    """A payment that falls due when the last of its activities finishes."""

    id: Annotated[Id, "Its unique name."]
    name: Annotated[str, "A title, for display."] = ""
    activities: Annotated[Many[Id], "The ids of the activities that it waits for."]
    payment: Annotated[Money, "What the client pays for it."] = 0
    deadline: Annotated[When | None, "When it is due. It may be missed, at the price of the penalty."] = None
    penalty: Annotated[Money, "What each day or period late costs, unless penalty_per says otherwise."] = 0
    penalty_cap: Annotated[Money | None, "The most that the penalty can come to."] = None
    grace: Annotated[Periods, "The days or periods late that are free."] = 0
    bonus: Annotated[Money, "What each day or period early earns, unless penalty_per says otherwise."] = 0
    bonus_cap: Annotated[Money | None, "The most that the bonus can come to."] = None
    payment_delay: Annotated[Delay | None, "Delays payment, penalty and bonus; else as in the terms."] = None
    penalty_per: Annotated[
        Literal["day", "week", "started-week"],
        "The unit of penalty and bonus. A week counts pro rata, and a started-week late in full.",
    ] = "day"
    penalty_cap_share: Annotated[Share | None, "A cap as a share of the price. The lower cap holds."] = None
    bonus_cap_share: Annotated[Share | None, "A cap as a share of the price. The lower cap holds."] = None
    caps_of: Annotated[
        Literal["price", "payment"], "What a cap's share is of: the whole price, or this milestone's payment."
    ] = "price"


class Variation(Record):
    """An agreed change to the price, or an extension of time."""

    id: Annotated[Id, "Its unique name."]
    name: Annotated[str, "A title, for display."] = ""
    amount: Annotated[SignedMoney, "What it adds to the price. An omission is negative."] = 0
    milestone: Annotated[Id | None, "The id of the milestone that it joins; by default, the last."] = None
    extension: Annotated[Periods, "The calendar days (or periods) that it adds to that deadline."] = 0


class RunningCost(Record):
    """A cost of each working day from the first start of some work to its last finish."""

    id: Annotated[str, "A name for messages."] = ""
    name: Annotated[str, "A title, for display."] = ""
    amount: Annotated[SignedMoney, "What each working day of the project's calendar costs."] = 0
    activities: Annotated[
        Many[Id], "The work that it spans. With none, it runs from the project's start."
    ] = ()
    value: Annotated[Money, "What the client pays for each such day, on top of the price."] = 0
    starts_with: Annotated[Id | None, "The activity that it begins with, in place of the first to start."] = (
        None
    )
    actual_cost: Annotated[SignedMoney | None, "What it has cost by the status date."] = None
    cost_billing: Annotated[Billing | None, "When it is billed; by default, as in the terms."] = None
    cost_delay: Annotated[Delay | None, "From its bill to its payment; by default, as in the terms."] = None

    def title(self, number: int) -> str:
        """What a message calls it, given its number in the project."""
        return repr(self.id or self.name) if self.id or self.name else f"no. {number}"


class Ledger(Record):
    """The books at the status date. What is left out is taken to be as the contract has it."""

    certified: Annotated[Money | None, "The value certified so far, before retention and advance."] = None
    received: Annotated[Money | None, "All the cash that the client has paid, with any advance."] = None
    paid: Annotated[Money | None, "All the cash that has been paid out for costs and overhead."] = None


class Discount(Record):
    """The time value of money."""

    rate: Annotated[Share, "The discount rate, as a share: 0.1 is 10%."] = 0
    compounding: Annotated[Literal["discrete", "continuous"], "(1 + rate)^-t, or e^(-rate t)."] = "discrete"
    per: Annotated[Literal["period", "year"], "What the rate is for. A year is 365 calendar days."] = "period"


class Calendar(Record):
    """Makes each period a working day."""

    start: Annotated[Day, "The first day. Period 0 is the first working day on or after it."]
    working_days: Annotated[Many[Weekday], "The days that are worked."] = ("mon", "tue", "wed", "thu", "fri")
    holidays: Annotated[DayList, "Further days off, or spans of them with a start and a finish."] = ()
    country: Annotated[str | None, "Whose public holidays are days off, such as PL, US or GB-SCT."] = None
    worked: Annotated[DayList, "Days that are worked, though the week or a holiday has them off."] = ()


class WorkCalendar(Record):
    """The working days of some activities or lags, where they differ from the project's."""

    id: Annotated[Id, "Its unique name, by which activities and links refer to it."]
    name: Annotated[str, "A title, for display."] = ""
    working_days: Annotated[Many[Weekday], "The days that are worked."] = ("mon", "tue", "wed", "thu", "fri")
    holidays: Annotated[DayList, "Further days off, or spans of them with a start and a finish."] = ()
    country: Annotated[str | None, "Whose public holidays are days off, such as PL, US or GB-SCT."] = None
    worked: Annotated[DayList, "Days that are worked, though the week or a holiday has them off."] = ()


class Release(Record):
    """A part of the retention that is paid back."""

    share: Annotated[Share, "Its share of the retention. The shares add up to 1."]
    delay: Annotated[Delay, "Calendar days (or periods) from the project's finish to its payment."] = 0


class Terms(Record):
    """The terms of the contract that hold for the whole project."""

    payment_model: Annotated[PaymentModel, "When the price is paid."] = "milestones"
    interval: Annotated[Periods | None, "Periods between payments; without a calendar, a month."] = None
    instalments: Annotated[Periods | None, "The number of payments under equal-intervals."] = None
    payment_delay: Annotated[Delay, "Calendar days (or periods) from earning a payment to getting it."] = 0
    advance: Annotated[Share, "The share of the price that comes at the start. Each payment repays some."] = 0
    retention: Annotated[Share, "The share of each payment that is held back."] = 0
    retention_delay: Annotated[Delay, "Calendar days (or periods) from the finish to its release."] = 0
    overhead: Annotated[Money, "What is paid at the start of each period until the project's finish."] = 0
    penalty_days: Annotated[Literal["working", "calendar"], "What penalties and bonuses count."] = "working"
    accrual: Annotated[Accrual, "When costs arise: at the work's start or finish, or spread evenly."] = (
        "start"
    )
    cost_billing: Annotated[Billing, "Whether costs are billed at once, or at the month's end."] = "at-once"
    cost_delay: Annotated[Delay, "Calendar days (or periods) from a bill to its payment."] = 0
    valuation_day: Annotated[DayOfMonth | None, "The day that closes a month; by default, its last."] = None
    releases: Annotated[Many[Release], "The retention's release in parts, in place of retention_delay."] = ()
    credit_limit: Annotated[Money | None, "The most that the contractor may ever be out of pocket."] = None


class WbsName(Record):
    """The name of a branch of the work breakdown structure, for display."""

    code: Annotated[str, "The branch's WBS code."]
    name: Annotated[str, "Its title."]


class ValueLine(Record):
    """A line of a schedule of values, as it was read. The contract goes by each activity's ``value``."""

    id: Annotated[str, "Its item number, or else its place in the sheet."] = ""
    name: Annotated[str, "Its description."] = ""
    amount: Annotated[SignedMoney, "What the client pays for it. A deduction is negative."]
    quantity: Annotated[float | None, "How many units it has."] = None
    unit: Annotated[str, "What it is measured in."] = ""
    rate: Annotated[SignedMoney | None, "The price of a unit."] = None
    shares: Annotated[Shares, "Each activity's share of it, by id. Empty if it matches no work."] = (
        FrozenDict()
    )


class Parts(Record):
    """All the fields of a project, before they are checked against each other."""

    format: Annotated[Literal[1], "The version of the file's format."] = 1
    name: Annotated[str, "A title, for display."] = ""
    notes: Annotated[Many[str], "What an import assumed or changed. Every result and report repeats it."] = ()
    currency: Annotated[str, "The currency of all amounts, for display."] = ""
    discount: Annotated[Discount, "The discount rate."] = Field(default_factory=lambda: Discount())
    calendar: Annotated[Calendar | None, "Makes periods working days, so that any time may be a date."] = None
    terms: Annotated[Terms, "The terms of the contract."] = Field(default_factory=lambda: Terms())
    horizon: Annotated[
        When | None,
        "When all work must end; by default, 1.25 × the last deadline or the plan's finish, if later.",
    ] = None
    status_date: Annotated[When | None, "The first day or period of the work that is left."] = None
    resources: Annotated[Many[Resource], "What the activities share."] = ()
    activities: Annotated[Many[Activity], "The work to schedule."]
    milestones: Annotated[Many[Milestone], "The payments. Work that none lists joins the last one."] = ()
    wbs_names: Annotated[Many[WbsName], "The names of the WBS branches, for display."] = ()
    calendars: Annotated[Many[WorkCalendar], "Further calendars. A period is a day on which any works."] = ()
    running_costs: Annotated[Many[RunningCost], "Costs that run as long as some work does."] = ()
    variations: Annotated[Many[Variation], "Changes to the price, and extensions of time."] = ()
    ledger: Annotated[Ledger | None, "What has been certified, received and paid by the status date."] = None
    value_lines: Annotated[Many[ValueLine], "The lines that the activities' values came from."] = ()
