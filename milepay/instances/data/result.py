"""What is known of a schedule, as it is returned and saved: result format 1."""

import datetime
from collections.abc import Mapping
from pkgutil import resolve_name
from typing import Any, Literal

from milepay.instances.data.fields import Many
from milepay.instances.data.record import Record

Kind = Literal[
    "cost", "overhead", "advance", "payment", "advance repaid", "retention", "release", "penalty", "bonus"
]
Status = Literal["optimal", "feasible", "infeasible", "unknown"]
ProverName = Literal["stage bound", "relaxation", "learning search", "CP-SAT"]

# A result can show itself, but how it looks is for the reports to say. So it knows them by name alone.
AS_TEXT = "milepay.reports.text.summary:as_text"
AS_HTML = "milepay.reports.text.summary:as_html"


class ScheduledActivity(Record):
    """An activity's periods, and on a calendar its first and last working day. Its own ``mode`` is None."""

    id: str
    name: str = ""
    start: int
    finish: int
    start_date: datetime.date | None = None
    finish_date: datetime.date | None = None
    cost: float
    mode: str | None = None


class ReachedMilestone(Record):
    """When a milestone is reached and what it brings. ``late`` counts the contract's penalty days."""

    id: str
    name: str = ""
    reached: int
    date: datetime.date | None = None
    deadline: int | None = None
    deadline_date: datetime.date | None = None
    late: int
    payment: float
    penalty: float
    bonus: float
    present_value: float


class CashFlow(Record):
    """One signed amount. ``source`` is the id of its activity or milestone, unless it sums several."""

    period: int
    date: datetime.date | None = None
    kind: Kind
    source: str | None = None
    amount: float
    present_value: float


class LeastFunding(Record):
    """Where no schedule was found within the credit limit: the one that needs the least funding.

    It is ``proven`` if no schedule within the horizon needs less, by more than the tolerance.
    """

    peak_funding: float
    proven: bool
    npv: float
    starts: dict[str, int]
    modes: dict[str, str] | None = None


class PlannedPlan(Record):
    """The planner's own plan: its value, its finish, and how many constraints it breaks.

    ``moved`` counts the activities that the result's schedule starts at another time.
    """

    npv: float
    finish: int
    finish_date: datetime.date | None = None
    faults: int = 0
    moved: int = 0


class Progress(Record):
    """The best NPV and the bound at one moment of a run."""

    seconds: float
    npv: float | None = None
    bound: float | None = None


class Result(Record):
    """A schedule with its value, or the reason why there is none. What is not known is ``None``.

    ``faults`` say why the status is ``infeasible``: the constraints that a checked schedule breaks,
    or those of the project that conflict. ``fingerprint`` tells whether a project is still the one that
    the figures are for. ``baseline_npv`` is the value of the plan that the gain is measured from: the
    ``planned`` one if there is one, or else early starts. ``warnings`` are the ``notices`` to read first.
    ``modes`` has the chosen mode by activity id, for the activities that do not keep their own.
    ``prover`` is the part that closed the gap of an optimal result. ``confirmed`` says whether CP-SAT
    proved it again, if the option ``confirm`` asked for that.
    ``makespan`` and ``makespan_bound`` are given under the contract ``makespan``.
    ``least_funding`` is there when the credit limit is all that left the result without a schedule.
    """

    format: Literal[1] = 1
    project: str = ""
    fingerprint: str | None = None
    status: Status
    npv: float | None = None
    bound: float | None = None
    gap: float | None = None
    starts: dict[str, int] | None = None
    milestones: Many[ReachedMilestone] = ()
    activities: Many[ScheduledActivity] = ()
    cash_flows: Many[CashFlow] = ()
    peak_funding: float | None = None
    least_funding: LeastFunding | None = None
    early_start_npv: float | None = None
    baseline_npv: float | None = None
    planned: PlannedPlan | None = None
    status_period: int | None = None
    status_date: datetime.date | None = None
    cash_to_date: float | None = None
    currency: str = ""
    horizon: int | None = None
    faults: Many[str] = ()
    notices: Many[str] = ()
    warnings: Many[str] = ()
    seconds: float | None = None
    history: Many[Progress] = ()
    method: str | None = None
    options: dict[str, Any] | None = None
    seed: int | None = None
    workers: int | None = None
    limits: dict[str, float | None] | None = None
    versions: dict[str, str] | None = None
    modes: dict[str, str] | None = None
    makespan: int | None = None
    makespan_bound: int | None = None
    prover: ProverName | None = None
    confirmed: bool | None = None

    def rows(self) -> list[dict[str, Any]]:
        """One dictionary per activity, as ``pandas.DataFrame`` takes them."""
        return [dict(activity) for activity in self.activities]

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
        return f"<Result {self.status}: npv={self.npv}, bound={self.bound}>"

    __str__ = __repr__


Schedule = Result | Mapping[str, Any]
