"""The rows of a study's tables. Gaps are shares, and what is not known is ``None``."""

from milepay.instances.data.record import Record

ALL_SETS = "(all)"


class RunRow(Record):
    """One run. It has a gap to the optimum where that is proven, else to the best bound, never both.

    ``gap_to_optimum`` is (optimum − npv) / |optimum|. ``gap_to_bound`` is (bound − npv) / |npv|,
    as in a result. ``loss`` is optimum − npv, in money.
    """

    set: str
    instance: str
    method: str
    seed: int
    status: str
    npv: float | None = None
    optimum: float | None = None
    loss: float | None = None
    gap_to_optimum: float | None = None
    bound: float | None = None
    gap_to_bound: float | None = None
    seconds: float | None = None
    options: str = ""
    note: str = ""


class SummaryRow(Record):
    """One method on one set.

    ``mean_npv`` is over the ``scheduled`` runs. ``with_optimum`` and ``with_bound`` count those of
    them that have each kind of gap.
    """

    set: str
    method: str
    runs: int
    scheduled: int
    failed: int
    mean_npv: float | None
    with_optimum: int
    optima_hit: int
    mean_loss: float | None
    mean_gap_to_optimum: float | None
    worst_gap_to_optimum: float | None
    with_bound: int
    mean_gap_to_bound: float | None
    worst_gap_to_bound: float | None
    mean_seconds: float | None


class Comparison(Record):
    """Two methods on the instances of one set that both scheduled, each by its mean over the seeds.

    ``p_value`` is that of Wilcoxon's two-sided signed-rank test, and ``p_holm`` is corrected for
    the number of pairs in the set.
    """

    set: str
    method: str
    other: str
    wins: int
    ties: int
    losses: int
    mean_difference: float
    p_value: float
    p_holm: float


class BestRow(Record):
    """All that is known of one instance, in the form of a reference file."""

    set: str
    instance: str
    npv: float | None
    proven: bool
    bound: float | None
