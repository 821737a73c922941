"""The rows of a study's tables. Gaps are shares, and what is not known is ``None``."""

from typing import Annotated

from milepay.instances.data.record import Record

ALL_SETS = "(all)"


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
    gap_to_bound: Annotated[float | None, "(bound − npv) / |npv|, as in a result."] = None
    seconds: Annotated[float | None, "The time that the run took."] = None
    options: Annotated[str, "All of the method's options, as JSON."] = ""
    note: Annotated[str, "The result's notices, or the reason for a failure."] = ""
    version: Annotated[str, "The version of milepay that made the run."] = ""


class SummaryRow(Record):
    """One method on one set."""

    set: Annotated[str, "The set of instances, named after their folder."]
    method: Annotated[str, "The method's label."]
    runs: Annotated[int, "How many runs have ended."]
    scheduled: Annotated[int, "How many of them found a schedule."]
    failed: Annotated[int, "How many of them failed."]
    mean_npv: Annotated[float | None, "The mean NPV of the scheduled runs."]
    with_optimum: Annotated[int, "How many scheduled runs have a gap to a proven optimum."]
    optima_hit: Annotated[int, "How many of those reach it."]
    mean_loss: Annotated[float | None, "Their mean loss, in money."]
    mean_gap_to_optimum: Annotated[float | None, "Their mean gap."]
    worst_gap_to_optimum: Annotated[float | None, "Their largest gap."]
    with_bound: Annotated[int, "How many scheduled runs have a gap to a bound instead."]
    mean_gap_to_bound: Annotated[float | None, "Their mean gap."]
    worst_gap_to_bound: Annotated[float | None, "Their largest gap."]
    mean_seconds: Annotated[float | None, "The mean time of a run."]


class Comparison(Record):
    """Two methods on the instances of one set that both scheduled, each by its mean over the seeds."""

    set: Annotated[str, "The set of instances, named after their folder."]
    method: Annotated[str, "The method's label."]
    other: Annotated[str, "The label of the method that it is compared with."]
    wins: Annotated[int, "On how many instances the method is the better."]
    ties: Annotated[int, "On how many the two are equal within the tolerance."]
    losses: Annotated[int, "On how many the other is the better."]
    mean_difference: Annotated[float, "The mean of the method's NPV less the other's."]
    p_value: Annotated[float, "That of Wilcoxon's two-sided signed-rank test."]
    p_holm: Annotated[float, "The p-value, with Holm's correction for the number of pairs in the set."]


class BestRow(Record):
    """All that is known of one instance, in the form of a reference file."""

    set: Annotated[str, "The set of instances, named after their folder."]
    instance: Annotated[str, "The instance's name."]
    npv: Annotated[float | None, "The best NPV known."]
    proven: Annotated[bool, "Whether that is the optimum."]
    bound: Annotated[float | None, "The best bound known."]
