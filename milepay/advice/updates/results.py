"""What ``compare`` returns and saves. A slip is in calendar days, or in periods if there is no calendar."""

from typing import Annotated, Any, Literal

from milepay.instances.data.fields import Many
from milepay.instances.data.record import Record
from milepay.instances.money.months import When


class Edition(Record):
    """One version of the plan in a few figures. Its money is for the whole job, past and future."""

    name: Annotated[str, "The project's name in this version."] = ""
    status: Annotated[When | None, "Its status date, or period."] = None
    finish: Annotated[When, "Its last working day, or without a calendar the time of its finish."]
    activities: Annotated[int, "How many activities it has."]
    done: Annotated[int, "How many of them are finished by its status date."]
    npv: Annotated[float, "The value of the cash from its status date on, discounted to then."]
    income: Annotated[float, "All that the client pays, after damages and bonuses."]
    cost: Annotated[float, "All that the work costs, with overhead and running costs."]
    margin: Annotated[float, "Income less cost."]
    peak_funding: Annotated[float, "The most that the contractor is out of pocket, from its status date on."]


class Driver(Record):
    """An activity on the chain that drives a milestone."""

    id: Annotated[str, "The activity's id."]
    name: Annotated[str, "The activity's name."] = ""
    days: Annotated[int, "What it adds to the slip. Those of a chain add up to the milestone's slip."]
    cause: Annotated[str, "Why, in words. Empty if it only passes a slip on, over weekends and holidays."] = (
        ""
    )


class MilestoneSlip(Record):
    """A milestone that both versions have."""

    id: Annotated[str, "Its id."]
    name: Annotated[str, "Its name."] = ""
    kind: Annotated[Literal["contract", "plan"], "A milestone of the contract, or work of no duration."]
    old_date: Annotated[When, "When the old version reaches it."]
    date: Annotated[When, "When the new version reaches it."]
    slip: Annotated[int, "How much later that is. A gain is negative."]
    deadline: Annotated[When | None, "When it is due in the new version."] = None
    is_reached: Annotated[bool, "Whether it is reached by the new status date."] = False
    chain: Annotated[Many[Driver], "The work that drives it, from where the slip begins."] = ()


class ComparedActivity(Record):
    """An activity in both versions. What a version lacks is ``None``."""

    id: Annotated[str, "Its id; in the new version, if that has it."]
    name: Annotated[str, "Its name."] = ""
    old_id: Annotated[str | None, "Its id in the old version."] = None
    old_start: Annotated[When | None, "Its first working day, or period, in the old version."] = None
    old_finish: Annotated[When | None, "Its last working day, or the time of its finish."] = None
    start: Annotated[When | None, "Its start in the new version."] = None
    finish: Annotated[When | None, "Its finish in the new version."] = None
    slip: Annotated[int | None, "How much later it finishes."] = None
    old_cost: Annotated[float | None, "What it costs in the old version."] = None
    cost: Annotated[float | None, "What it costs in the new version."] = None
    changes: Annotated[Many[str], "What has changed apart from its dates, in words."] = ()


class ComparedMonth(Record):
    """A month of both forecasts."""

    month: Annotated[When, "Its first day, or without a calendar its last period."]
    work_valued: Annotated[float, "The gross value of the work that it earns."]
    cash_in: Annotated[float, "What is received in it."]
    cash_out: Annotated[float, "What is paid in it."]
    balance: Annotated[float, "The cash in hand at its end."]
    lowest_balance: Annotated[float, "The least cash in hand within it."]
    old_work_valued: Annotated[float, "The work valued in the old forecast."]
    old_cash_in: Annotated[float, "What the old forecast receives."]
    old_cash_out: Annotated[float, "What the old forecast pays."]
    old_balance: Annotated[float, "The old forecast's cash in hand at its end."]
    old_lowest_balance: Annotated[float, "The old forecast's least cash in hand within it."]


class ComparedVariation(Record):
    """A variation that is new, withdrawn or changed. Each figure is the new version's less the old one's."""

    id: Annotated[str, "Its id."]
    name: Annotated[str, "Its name."] = ""
    amount: Annotated[float, "What it adds to the price."]
    extension: Annotated[int, "The calendar days (or periods) that it adds to its deadline."]
    damages_saved: Annotated[float, "What that extension saves in damages, on the new dates."]
    bonuses_gained: Annotated[float, "And what it gains in bonuses."]


class BridgeStep(Record):
    """One cause of the change in NPV."""

    group: Annotated[
        Literal["time", "amounts", "to date", "timing"],
        "The passing of time; changed amounts; cash to date that differs from the forecast; or new dates.",
    ]
    cause: Annotated[str, "The cause, in words."]
    amount: Annotated[float, "What it adds to the NPV."]


class PlanComparison(Record):
    """A plan beside an earlier version of it."""

    format: Annotated[Literal[1], "The version of the file's format."] = 1
    project: Annotated[str, "The project's name."] = ""
    currency: Annotated[str, "The currency of all amounts, for display."] = ""
    slip: Annotated[int, "How many calendar days (or periods) later the project finishes."]
    new: Annotated[Edition, "The new version."]
    old: Annotated[Edition, "The old version."]
    chain: Annotated[Many[Driver], "The work that drives the finish, from where its slip begins."] = ()
    milestones: Annotated[Many[MilestoneSlip], "The milestones of both versions, by their new dates."] = ()
    added: Annotated[Many[str], "The ids of the activities that only the new version has."] = ()
    removed: Annotated[Many[str], "The ids of those that only the old version has."] = ()
    changed: Annotated[Many[str], "The ids of those that differ in more than their dates."] = ()
    bridge: Annotated[Many[BridgeStep], "From the old NPV to the new. The amounts add up to the change."] = ()
    months: Annotated[Many[ComparedMonth], "The two forecasts of cash, by month."] = ()
    activities: Annotated[Many[ComparedActivity], "Every activity of either version."] = ()
    notices: Annotated[Many[str], "What a reader should know."] = ()
    warnings: Annotated[Many[str], "The notices to read first."] = ()
    rewritten: Annotated[Many[str], "The ids of the changed ones whose actual dates are rewritten."] = ()
    reshared: Annotated[Many[str], "The ids of those that only get another share of the same sums."] = ()
    variations: Annotated[Many[ComparedVariation], "The variations that differ, between two plans."] = ()

    def rows(self) -> list[dict[str, Any]]:
        """One dictionary per activity, as ``pandas.DataFrame`` takes them."""
        return [dict(activity) | {"changes": "; ".join(activity.changes)} for activity in self.activities]

    def __repr__(self) -> str:
        return f"<PlanComparison: slip={self.slip}, {len(self.added)} added, {len(self.removed)} removed>"

    __str__ = __repr__
