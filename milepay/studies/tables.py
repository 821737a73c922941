"""The rows of a study's tables. Gaps are shares, and what is not known is ``None``."""

from typing import Annotated

from milepay.instances.data.record import Record

ALL_SETS = "(all)"
SCHEDULED_BY_ALL = "(scheduled by all)"


class RunRow(Record):
    """One run. It has a gap to the optimum where that is proven, else to the best bound, never both."""

    set: Annotated[str, "The set of instances, named after their folder."]
    instance: Annotated[str, "The instance's name."]
    method: Annotated[str, "The method's label."]
    seed: Annotated[int, "The seed of all random choices."]
    status: Annotated[str, "The result's status, or failed."]
    npv: Annotated[float | None, "The NPV of its schedule."] = None
    optimum: Annotated[float | None, "The instance's proven optimum."] = None
    loss: Annotated[float | None, "optimum − npv, in money."] = None
    gap_to_optimum: Annotated[float | None, "(optimum − npv) / |optimum|."] = None
    bound: Annotated[float | None, "The instance's best bound, where no optimum is proven."] = None
    gap_to_bound: Annotated[float | None, "(bound − npv) / |bound|."] = None
    seconds: Annotated[float | None, "The time that the run took."] = None
    options: Annotated[str, "All of the method's options, as JSON."] = ""
    note: Annotated[str, "The result's notices, or the reason for a failure."] = ""
    version: Annotated[str, "The version of milepay that made the run."] = ""
    schedules: Annotated[int | None, "The schedules that it counted."] = None
    seconds_to_best: Annotated[float | None, "When it reached the best NPV known, if it did."] = None
    makespan: Annotated[int | None, "Its schedule's length, under the contract makespan."] = None


class HistoryRow(Record):
    """A moment at which a run found a better schedule."""

    set: Annotated[str, "The set of instances, named after their folder."]
    instance: Annotated[str, "The instance's name."]
    method: Annotated[str, "The method's label."]
    seed: Annotated[int, "The seed of all random choices."]
    seconds: Annotated[float, "The time since the run began."]
    schedules: Annotated[int | None, "The schedules that it had counted by then."]
    npv: Annotated[float, "The NPV of the schedule."]
    gap_to_best: Annotated[float | None, "(best − npv) / |best|, for the best NPV known."]


class SummaryRow(Record):
    """One method on one set. Where a run found no schedule, the means that it belongs in are ``None``."""

    set: Annotated[str, "The set of instances, named after their folder."]
    method: Annotated[str, "The method's label."]
    runs: Annotated[int, "How many runs have ended."]
    scheduled: Annotated[int, "How many of them found a schedule."]
    failed: Annotated[int, "How many of them failed."]
    mean_npv: Annotated[float | None, "The mean NPV."]
    with_optimum: Annotated[int, "How many runs are on an instance with a proven optimum."]
    optima_hit: Annotated[int, "How many of those reach it."]
    mean_loss: Annotated[float | None, "Their mean loss, in money."]
    mean_gap_to_optimum: Annotated[float | None, "Their mean gap."]
    worst_gap_to_optimum: Annotated[float | None, "Their largest gap."]
    with_bound: Annotated[int, "How many runs are on an instance with only a bound."]
    mean_gap_to_bound: Annotated[float | None, "Their mean gap."]
    worst_gap_to_bound: Annotated[float | None, "Their largest gap."]
    mean_seconds: Annotated[float | None, "The mean time of a run."]
    npv_margin: Annotated[float | None, "Half the width of the mean NPV's 95% confidence interval."] = None
    gap_to_optimum_margin: Annotated[float | None, "The same for the mean gap to the optimum."] = None
    gap_to_bound_margin: Annotated[float | None, "The same for the mean gap to a bound."] = None
    mean_makespan: Annotated[float | None, "The mean makespan, under the contract makespan."] = None


class Comparison(Record):
    """Two methods on one set, each by its mean over the seeds. Any schedule beats none."""

    set: Annotated[str, "The set of instances, named after their folder."]
    method: Annotated[str, "The method's label."]
    other: Annotated[str, "The label of the method that it is compared with."]
    wins: Annotated[int, "On how many instances the method is the better."]
    ties: Annotated[int, "On how many the two are equal within the tolerance."]
    losses: Annotated[int, "On how many the other is the better."]
    mean_difference: Annotated[
        float | None, "The mean of the method's NPV less the other's, if both have all."
    ]
    p_value: Annotated[float, "That of Wilcoxon's two-sided signed-rank test."]
    p_holm: Annotated[float, "The p-value, with Holm's correction for the number of pairs in the set."]
    difference_margin: Annotated[
        float | None, "Half the width of the difference's 95% confidence interval."
    ] = None


class BestRow(Record):
    """All that is known of one instance, in the form of a reference file."""

    set: Annotated[str, "The set of instances, named after their folder."]
    instance: Annotated[str, "The instance's name."]
    npv: Annotated[float | None, "The best NPV known."]
    proven: Annotated[bool, "Whether that is the optimum."]
    bound: Annotated[float | None, "The best bound known."]
    fingerprint: Annotated[str, "That of its project, unless a value is from a reference that had none."] = ""
    lower: Annotated[int | None, "No schedule is shorter, under the contract makespan."] = None
    upper: Annotated[int | None, "The shortest makespan known, under the contract makespan."] = None
