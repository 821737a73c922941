"""What ``stress`` and ``protect`` return. What is not known is ``None``."""

import datetime
from typing import Literal

from milepay.instances.data.fields import Many
from milepay.instances.data.record import Record
from milepay.proactive.flows.results import Flows


class Histogram(Record):
    """``counts[k]`` scenarios are worth from ``edges[k]`` to ``edges[k + 1]``."""

    edges: Many[float]
    counts: Many[int]


class MilestoneRisk(Record):
    """The chance of meeting a deadline, and the periods by which half and nine in ten scenarios arrive."""

    id: str
    name: str = ""
    deadline: int | None = None
    deadline_date: datetime.date | None = None
    planned: int
    on_time: float | None = None
    p50: int
    p90: int
    p50_date: datetime.date | None = None
    p90_date: datetime.date | None = None


class ActivityRisk(Record):
    """``at_risk`` is the mean NPV that would be regained if this activity alone never overran."""

    id: str
    name: str = ""
    at_risk: float
    standard_error: float | None = None


class Slack(Record):
    """Free slack, in periods: its sum, its least, and its least ratio to an activity's duration."""

    total: int
    least: int
    least_ratio: float


class FundingRisk(Record):
    """The peak funding over the scenarios, beside the ``planned`` peak and the credit limit."""

    credit_limit: float
    chance_over_limit: float
    planned: float
    mean: float
    p10: float
    p50: float
    p90: float
    worst: float


class Comparison(Record):
    """The baseline in the same scenarios, and what the schedule gains over it there.

    The gain lies between ``gain_p10`` and ``gain_p90`` in eight scenarios of ten, and below zero with
    ``chance_worse``. ``delayed`` counts the baseline's starts that links or resources do not allow, and
    that were put off. The other fields are the baseline's own, as in ``Stress``.
    """

    kind: Literal["planned", "early-start", "given"]
    delayed: int = 0
    planned_npv: float
    npv: float
    gain: float
    standard_error: float | None = None
    gain_p10: float
    gain_p90: float
    chance_worse: float
    on_time: float
    histogram: Histogram
    milestones: Many[MilestoneRisk] = ()
    funding: FundingRisk | None = None


class Stress(Record):
    """What a schedule is worth when durations differ from the plan.

    ``npv`` is the mean over the scenarios, which ``disturbance`` describes in words. A lengthening
    rule is one scenario: it has ``starts`` and all four ``objectives``, and no standard error.
    ``on_time`` is the chance of meeting every deadline. ``start_delay`` is the mean sum of the
    periods by which activities start late. ``activities`` are those with most money at risk.
    There is no ``baseline`` where the schedule is itself the baseline, and no ``funding`` without
    a credit limit.
    """

    format: Literal[1] = 1
    project: str = ""
    disturbance: str
    allocation: str
    objective: str
    scenarios: int
    seed: int | None = None
    planned_npv: float
    npv: float
    standard_error: float | None = None
    p10: float
    p50: float
    p90: float
    chance_of_loss: float
    on_time: float
    start_delay: float
    starts: dict[str, int] | None = None
    objectives: dict[str, float] | None = None
    funding: FundingRisk | None = None
    slack: Slack
    histogram: Histogram
    milestones: Many[MilestoneRisk] = ()
    activities: Many[ActivityRisk] = ()
    baseline: Comparison | None = None
    notices: Many[str] = ()

    def __repr__(self) -> str:
        return f"<Stress: planned_npv={self.planned_npv}, npv={self.npv}>"

    __str__ = __repr__


class Buffer(Record):
    """An activity's start and its free slack (the periods that it can overrun), before and after."""

    id: str
    name: str = ""
    old_start: int
    start: int
    old_slack: int
    slack: int


class Protection(Record):
    """A safer schedule with its price, or the given one where protection does not pay.

    ``npv`` is the value of ``starts`` on paper, and ``price`` the NPV given up there. ``gain`` is
    the expected NPV of ``after`` less that of ``before``, on scenarios that the choice never saw.
    ``buffers`` lists the activities whose start or slack changed. ``flows`` are the hand-overs to
    keep to, unless resources are pooled. ``modes`` are those of the given schedule, which stay.
    """

    format: Literal[1] = 1
    project: str = ""
    pays: bool
    starts: dict[str, int]
    npv: float
    price: float
    gain: float
    standard_error: float | None = None
    before: Stress
    after: Stress
    buffers: Many[Buffer] = ()
    flows: Flows | None = None
    notices: Many[str] = ()
    modes: dict[str, str] | None = None

    def __repr__(self) -> str:
        return f"<Protection: pays={self.pays}, price={self.price}, gain={self.gain}>"

    __str__ = __repr__
