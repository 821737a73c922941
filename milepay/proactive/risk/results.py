"""What ``stress`` and ``protect`` return. What is not known is ``None``."""

import datetime
from typing import Annotated, Literal

from milepay.instances.data.fields import Many
from milepay.instances.data.record import Record
from milepay.proactive.flows.results import Flows


class Histogram(Record):
    """How the NPV is spread over the scenarios."""

    edges: Annotated[Many[float], "The NPVs at which the bins begin and end."]
    counts: Annotated[Many[int], "How many scenarios are worth from edges[k] to edges[k + 1]."]


class MilestoneRisk(Record):
    """When a milestone is reached, over the scenarios."""

    id: Annotated[str, "The milestone's id."]
    name: Annotated[str, "The milestone's name."] = ""
    deadline: Annotated[int | None, "The time at which it is due."] = None
    deadline_date: Annotated[datetime.date | None, "The day on which it is due."] = None
    planned: Annotated[int, "The time at which it is reached on paper."]
    on_time: Annotated[float | None, "The chance of meeting its deadline."] = None
    p50: Annotated[int, "The time by which half of the scenarios reach it."]
    p90: Annotated[int, "The time by which nine scenarios in ten reach it."]
    p50_date: Annotated[datetime.date | None, "p50, as a day."] = None
    p90_date: Annotated[datetime.date | None, "p90, as a day."] = None


class ActivityRisk(Record):
    """What an activity's overruns cost."""

    id: Annotated[str, "The activity's id."]
    name: Annotated[str, "The activity's name."] = ""
    at_risk: Annotated[float, "The mean NPV that would be regained if it alone never overran."]
    standard_error: Annotated[float | None, "The standard error of that mean."] = None


class Slack(Record):
    """Free slack: the periods that an activity can overrun without delaying another."""

    total: Annotated[int, "Its sum over the activities."]
    least: Annotated[int, "The least that an activity has."]
    least_ratio: Annotated[float, "Its least ratio to an activity's duration."]


class FundingRisk(Record):
    """The peak funding over the scenarios."""

    credit_limit: Annotated[float, "The contract's credit limit."]
    chance_over_limit: Annotated[float, "The chance that the peak exceeds it."]
    planned: Annotated[float, "The peak on paper."]
    mean: Annotated[float, "The mean peak."]
    p10: Annotated[float, "One scenario in ten needs less."]
    p50: Annotated[float, "Half of the scenarios need less."]
    p90: Annotated[float, "Nine scenarios in ten need less."]
    worst: Annotated[float, "The highest peak of any scenario."]


class Comparison(Record):
    """The baseline in the same scenarios, and what the schedule gains over it there."""

    kind: Annotated[Literal["planned", "early-start", "given"], "Which plan the baseline is."]
    delayed: Annotated[int, "How many of its starts were put off, as links or resources forbid them."] = 0
    planned_npv: Annotated[float, "The baseline's NPV on paper."]
    npv: Annotated[float, "The baseline's mean NPV."]
    gain: Annotated[float, "The schedule's mean NPV less the baseline's."]
    standard_error: Annotated[float | None, "The standard error of the gain."] = None
    gain_p10: Annotated[float, "One scenario in ten gains less."]
    gain_p90: Annotated[float, "Nine scenarios in ten gain less."]
    chance_worse: Annotated[float, "The chance that the gain is below zero."]
    on_time: Annotated[float, "The baseline's chance of meeting every deadline."]
    histogram: Annotated[Histogram, "The spread of the baseline's NPV."]
    milestones: Annotated[Many[MilestoneRisk], "When the baseline reaches each milestone."] = ()
    funding: Annotated[FundingRisk | None, "The baseline's peak funding, under a credit limit."] = None


class Stress(Record):
    """What a schedule is worth when durations differ from the plan. A lengthening rule is one scenario."""

    format: Annotated[Literal[1], "The version of the file's format."] = 1
    project: Annotated[str, "The project's name."] = ""
    disturbance: Annotated[str, "How the durations differ, in words."]
    allocation: Annotated[str, "How resources were passed on: from a pool, or by this allocation."]
    objective: Annotated[str, "What the values measure: F1 (the NPV), F2, F3 or F4."]
    scenarios: Annotated[int, "How many scenarios were valued."]
    seed: Annotated[int | None, "The seed of all random choices."] = None
    planned_npv: Annotated[float, "The NPV on paper."]
    npv: Annotated[float, "The mean NPV over the scenarios."]
    standard_error: Annotated[float | None, "That mean's standard error, unless under a rule."] = None
    p10: Annotated[float, "One scenario in ten is worth less."]
    p50: Annotated[float, "Half of the scenarios are worth less."]
    p90: Annotated[float, "Nine scenarios in ten are worth less."]
    chance_of_loss: Annotated[float, "The chance of a negative NPV."]
    on_time: Annotated[float, "The chance of meeting every deadline."]
    start_delay: Annotated[float, "The mean sum of the periods by which activities start late."]
    starts: Annotated[dict[str, int] | None, "Under a rule, the real start of each activity by id."] = None
    objectives: Annotated[dict[str, float] | None, "Under a rule, all four objectives."] = None
    funding: Annotated[FundingRisk | None, "The peak funding, if there is a credit limit."] = None
    slack: Annotated[Slack, "The schedule's free slack."]
    histogram: Annotated[Histogram, "The spread of the NPV."]
    milestones: Annotated[Many[MilestoneRisk], "When each milestone is reached."] = ()
    activities: Annotated[Many[ActivityRisk], "The activities with the most money at risk."] = ()
    baseline: Annotated[Comparison | None, "The baseline's figures, unless it is the schedule itself."] = None
    notices: Annotated[Many[str], "What a reader should know."] = ()

    def __repr__(self) -> str:
        return f"<Stress: planned_npv={self.planned_npv}, npv={self.npv}>"

    __str__ = __repr__


class Buffer(Record):
    """An activity's start and its free slack, before and after protection."""

    id: Annotated[str, "The activity's id."]
    name: Annotated[str, "The activity's name."] = ""
    old_start: Annotated[int, "Its start in the given schedule."]
    start: Annotated[int, "Its start in the protected one."]
    old_slack: Annotated[int, "The periods that it could overrun in the given schedule."]
    slack: Annotated[int, "The periods that it can overrun in the protected one."]


class Protection(Record):
    """A safer schedule with its price, or the given one where protection does not pay."""

    format: Annotated[Literal[1], "The version of the file's format."] = 1
    project: Annotated[str, "The project's name."] = ""
    pays: Annotated[bool, "Whether protection pays. If not, the given schedule is kept."]
    starts: Annotated[dict[str, int], "The start period of each activity, by id."]
    npv: Annotated[float, "The NPV of these starts on paper."]
    price: Annotated[float, "The NPV that is given up on paper."]
    gain: Annotated[float, "The expected NPV after less that before, in scenarios that the choice never saw."]
    standard_error: Annotated[float | None, "The standard error of the gain."] = None
    before: Annotated[Stress, "The given schedule under risk."]
    after: Annotated[Stress, "The protected schedule in the same scenarios."]
    buffers: Annotated[Many[Buffer], "The activities whose start or slack changed."] = ()
    flows: Annotated[Flows | None, "The hand-overs to keep to, unless resources are pooled."] = None
    notices: Annotated[Many[str], "What a reader should know."] = ()
    modes: Annotated[dict[str, str] | None, "The given schedule's modes by activity id, which stay."] = None

    def __repr__(self) -> str:
        return f"<Protection: pays={self.pays}, price={self.price}, gain={self.gain}>"

    __str__ = __repr__
