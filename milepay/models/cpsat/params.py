"""The tuning values of the CP-SAT model and of its solver."""

from typing import NamedTuple


class CpSatParams(NamedTuple):
    rounding: float = 0.05  # the share of the tolerance by which the objective may lie above the NPV
    gap: float = 0.8  # the share of the tolerance at which the solver may stop
    largest_objective: int = 2**50  # so that a float still holds the scaled objective exactly
    # The weights of a constraint must add up within 32 bits, with room to spare. With larger ones, the
    # presolve of OR-Tools 9.15 can cut off feasible solutions, and then proves a false bound.
    largest_sum: int = 2**29
    most_cash_cells: int = 20_000_000  # in the rows of a credit limit; above it, some are left out
    most_times_on_calendars: int = 120_000  # in the windows of a model that only helps to name a conflict
    poll_seconds: float = 0.01  # between two looks at the budget while the solver runs
    # With few workers, each runs one of these, in this order.
    subsolvers: tuple[str, ...] = ("no_lp", "default_lp", "quick_restart_no_lp", "core", "max_lp")


PARAMS = CpSatParams()
