"""The tuning values of lazy clause generation."""

from typing import NamedTuple


class LcgParams(NamedTuple):
    """Kernels read ``PARAMS`` as constants, when they are compiled. Seconds are those of the budget."""

    # The model.
    most_nodes: int = 1_500  # a larger graph is left to CP-SAT
    most_cells: int = 5_000_000  # nodes × periods, above which CP-SAT alone decides on feasibility
    most_cash_cells: int = 4_000_000  # in the rows of a credit limit; above it, some are left out
    most_link_cells: int = 2_000_000  # in the tables of the links on calendars; more are left to CP-SAT
    most_stages: int = 5  # the partial sums that the objective is split into
    rounding: float = 0.05  # the share of the tolerance by which all losses together may be rounded down

    # Decisions and restarts.
    score_growth: float = 1.07  # each conflict counts this many times as much as the one before
    bucket_bits: int = 8  # a side has at most 2 ** this many watch lists, and a variable as many scores
    restart_conflicts: int = 128  # between two restarts
    conflicts_per_call: int = 768  # the most in one call of the kernel, which needs room for their nogoods
    patience: int = 3  # a call ends at the first restart after its work, or after this many times as much

    # Forgetting. When there are too many nogoods, the less useful half is dropped.
    first_nogoods: int = 3_000  # how many are too many at first
    more_nogoods: int = 100  # and how many more after each time
    most_nogoods: int = 30_000  # up to this
    mean_literals: int = 60  # the room for each nogood
    glue_levels: int = 2  # a nogood over so few decision levels ranks first (Audemard and Simon 2009)
    conflicts_per_level: int = 200  # otherwise, a level more weighs as much as this many conflicts unused

    # Sharing with a twin.
    shared_levels: int = 12  # a nogood over at most so many decision levels is sent
    most_batches: int = 8  # that wait for a prover; older ones are dropped

    # Counted work.
    slice_seconds: float = 0.015  # for one call of the kernel
    set_up_seconds_per_node: float = 5e-5
    set_up_seconds_per_cash_cell: float = 3e-8


PARAMS = LcgParams()
