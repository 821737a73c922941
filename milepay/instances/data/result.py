"""What is known of a schedule, as it is returned and saved: result format 1."""

import datetime
from collections.abc import Mapping
from pkgutil import resolve_name
from typing import Annotated, Any, Literal

from milepay.instances.data.fields import Many
from milepay.instances.data.frames import DataFrame, frame_of
from milepay.instances.data.record import Record

Kind = Literal[
    "cost",
    "overhead",
    "advance",
    "payment",
    "advance repaid",
    "retention",
    "release",
    "penalty",
    "bonus",
    "start value",
    "receivable",
    "payable",
]
Status = Literal["optimal", "feasible", "infeasible", "unknown"]
ProverName = Literal["stage bound", "relaxation", "learning search", "CP-SAT"]

# A result can show itself, but how it looks is for the reports to say. So it knows them by name alone.
AS_TEXT = "milepay.reports.text.summary:as_text"
AS_HTML = "milepay.reports.text.summary:as_html"


class ScheduledActivity(Record):
    """An activity's place in a schedule."""

    id: Annotated[str, "The activity's id."]
    name: Annotated[str, "The activity's name."] = ""
    start: Annotated[int, "The period in which it starts."]
    finish: Annotated[int, "The time at which it ends: the period after its last."]
    start_date: Annotated[datetime.date | None, "Its first working day."] = None
    finish_date: Annotated[datetime.date | None, "Its last working day."] = None
    cost: Annotated[float, "What it costs in all: its expenses too, and as corrected by its actual cost."]
    mode: Annotated[str | None, "The id of its chosen mode, or None for its own."] = None


class ReachedMilestone(Record):
    """When a milestone is reached, and what it brings."""

    id: Annotated[str, "The milestone's id."]
    name: Annotated[str, "The milestone's name."] = ""
    reached: Annotated[int, "The time at which the last of its activities finishes."]
    date: Annotated[datetime.date | None, "The day on which it is reached."] = None
    deadline: Annotated[int | None, "The time at which it is due."] = None
    deadline_date: Annotated[datetime.date | None, "The day on which it is due."] = None
    late: Annotated[int, "By how much it misses the deadline, in the contract's penalty days."]
    payment: Annotated[float, "What the client pays for it."]
    penalty: Annotated[float, "What its lateness costs."]
    bonus: Annotated[float, "What its earliness earns."]
    present_value: Annotated[float, "What it brings, discounted."]


class CashFlow(Record):
    """One amount that is received or paid."""

    period: Annotated[int, "The time at which the money moves."]
    date: Annotated[datetime.date | None, "The day on which it moves."] = None
    kind: Annotated[Kind, "What it is for."]
    source: Annotated[str | None, "The id of its activity or milestone, unless it sums several."] = None
    amount: Annotated[float, "Positive if it is received, and negative if it is paid."]
    present_value: Annotated[float, "The amount, discounted."]


class LeastFunding(Record):
    """Where no schedule was found within the credit limit: the one that needs the least funding."""

    peak_funding: Annotated[float, "The most that the contractor is out of pocket."]
    proven: Annotated[bool, "Whether no schedule within the horizon needs less, beyond the tolerance."]
    npv: Annotated[float, "Its net present value."]
    starts: Annotated[dict[str, int], "The start period of each activity, by id."]
    modes: Annotated[dict[str, str] | None, "The mode by activity id, where it is not the own one."] = None


class PlannedPlan(Record):
    """The planner's own plan."""

    npv: Annotated[float, "Its net present value."]
    finish: Annotated[int, "The time at which its last activity finishes."]
    finish_date: Annotated[datetime.date | None, "Its last working day."] = None
    faults: Annotated[int, "How many constraints it breaks."] = 0
    moved: Annotated[int, "How many activities the result's schedule starts at another time."] = 0


class Progress(Record):
    """One moment of a run."""

    seconds: Annotated[float, "The time since the run began."]
    npv: Annotated[float | None, "The best NPV found by then."] = None
    bound: Annotated[float | None, "The best bound proven by then."] = None
    schedules: Annotated[int | None, "The schedules decoded by then."] = None


class Result(Record):
    """A schedule with its value, or the reason why there is none. What is not known is ``None``."""

    format: Annotated[Literal[1], "The version of the file's format."] = 1
    project: Annotated[str, "The project's name."] = ""
    fingerprint: Annotated[str | None, "A hash that shows whether the project has changed since."] = None
    status: Annotated[Status, "Whether there is a schedule, and whether it is proven to be the best."]
    npv: Annotated[float | None, "The schedule's net present value."] = None
    bound: Annotated[float | None, "No schedule within the horizon is worth more."] = None
    gap: Annotated[float | None, "(bound − npv) / |npv|."] = None
    starts: Annotated[dict[str, int] | None, "The start period of each activity, by id."] = None
    milestones: Annotated[Many[ReachedMilestone], "When each milestone is reached, and what it brings."] = ()
    activities: Annotated[Many[ScheduledActivity], "The periods, dates and cost of each activity."] = ()
    cash_flows: Annotated[Many[CashFlow], "Every amount, in order of time."] = ()
    peak_funding: Annotated[float | None, "The most that the contractor is out of pocket."] = None
    least_funding: Annotated[LeastFunding | None, "Given if only the credit limit bars a schedule."] = None
    early_start_npv: Annotated[float | None, "The NPV of the early-start schedule."] = None
    baseline_npv: Annotated[float | None, "The NPV of the planner's plan, or else of early starts."] = None
    planned: Annotated[PlannedPlan | None, "The planner's own plan, if the project has one."] = None
    status_period: Annotated[int | None, "The project's status date, as a period."] = None
    status_date: Annotated[datetime.date | None, "The first day of the work that is left."] = None
    cash_to_date: Annotated[float | None, "The net cash before the status date. It is not in the NPV."] = None
    currency: Annotated[str, "The currency of all amounts, for display."] = ""
    horizon: Annotated[int | None, "The time by which all work had to finish."] = None
    faults: Annotated[Many[str], "If it is infeasible, the constraints that are broken or conflict."] = ()
    notices: Annotated[Many[str], "What a reader should know."] = ()
    warnings: Annotated[Many[str], "The notices to read first."] = ()
    seconds: Annotated[float | None, "The time that the run took."] = None
    history: Annotated[Many[Progress], "The NPV and the bound over the time of the run."] = ()
    method: Annotated[str | None, "The method that was run."] = None
    options: Annotated[dict[str, Any] | None, "The method's options."] = None
    seed: Annotated[int | None, "The seed of all random choices."] = None
    workers: Annotated[int | None, "The number of threads."] = None
    limits: Annotated[dict[str, float | None] | None, "The run's limits on time, work and schedules."] = None
    versions: Annotated[dict[str, str] | None, "The versions of milepay, Python and its libraries."] = None
    modes: Annotated[dict[str, str] | None, "The mode by activity id, where it is not the own one."] = None
    makespan: Annotated[int | None, "The schedule's length, under the contract makespan."] = None
    makespan_bound: Annotated[int | None, "No schedule is shorter, under the contract makespan."] = None
    prover: Annotated[ProverName | None, "The part that closed the gap of an optimal result."] = None
    confirmed: Annotated[bool | None, "Whether CP-SAT proved it again, if the option confirm asked."] = None
    schedules: Annotated[int | None, "How many schedules the run's heuristics decoded."] = None

    def rows(self) -> list[dict[str, Any]]:
        """One dictionary per activity, as ``pandas.DataFrame`` takes them."""
        return [dict(activity) for activity in self.activities]

    def to_frame(self, table: str = "activities") -> DataFrame:
        """A pandas data frame of ``activities``, ``milestones``, ``cash_flows`` or ``history``."""
        kinds = {
            "activities": ScheduledActivity,
            "milestones": ReachedMilestone,
            "cash_flows": CashFlow,
            "history": Progress,
        }
        return frame_of(self, table, kinds)

    def summary(self, *, baseline: "Result | None" = None) -> str:
        """The status, the headline figures and the milestones, as the command prints them.

        Parameters
        ----------
        baseline
            The result to measure the gain from; by default, the planner's plan, or else early starts.
        """
        return resolve_name(AS_TEXT)(self, baseline)

    def _repr_html_(self) -> str:
        return resolve_name(AS_HTML)(self)

    def __repr__(self) -> str:
        if self.makespan is not None:
            return f"<Result {self.status}: makespan={self.makespan}, bound={self.makespan_bound}>"
        return f"<Result {self.status}: npv={self.npv}, bound={self.bound}>"

    __str__ = __repr__


Schedule = Result | Mapping[str, Any]
