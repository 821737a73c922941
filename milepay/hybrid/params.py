"""The tuning values of our methods: how they share a budget among their parts."""

from typing import NamedTuple


class Share(NamedTuple):
    """A part's weight in sharing the time, while the domains are wide and once they are narrow.

    Narrow domains are ``settled`` when the best schedule has long stood, so that only the proof is missing.
    """

    wide: float
    narrow: float
    settled: float = 0


class HybridParams(NamedTuple):
    """How the hybrid spends its budget."""

    first_moves: int = 60  # per activity, for the short search that comes first
    most_first_placements: int = 2_000_000  # moves × activities, which caps it on large projects
    first_of_schedules: float = 0.05  # and the most moves, as a share of a schedule limit
    head_start: float = 0.5  # seconds for clause learning to find any schedule, before CP-SAT joins in
    most_head_start: float = 0.1  # as a share of the budget that is left
    narrow_domains: int = 3_000  # with so few open choices in the domains, a proof is within reach
    settling: float = 6e-4  # seconds × activities², for which the best schedule must stand
    bounds_before_exact: float = 0.1  # the most of the budget for our bounds, before CP-SAT
    most_before_exact: float = 3e-3  # and in seconds for each activity
    least_before_exact: int = 1_000  # open choices; with fewer, CP-SAT starts at once
    large_parts_delay: float = (
        0.2  # seconds in which to prove an easy project, before the parts for large ones
    )

    proof: Share = Share(wide=0.08, narrow=0.6, settled=2)
    search: Share = Share(wide=0.6, narrow=0.2, settled=0.1)
    relaxation: Share = Share(wide=0.3, narrow=0.08, settled=0.15)
    lagrangian: Share = Share(wide=0.6, narrow=0)
    decomposition: Share = Share(wide=0.3, narrow=0)  # one for each worker
    # With more workers.
    second_proof: Share = Share(wide=0.02, narrow=0.4, settled=2)  # on two workers, only when settled
    second_search: Share = Share(wide=0, narrow=0)  # only on a worker that would be idle
    further_searches: Share = Share(wide=0.3, narrow=0)
    # While no schedule keeps the credit limit, the proof and the search each have a weight of 1.
    relaxation_of_funding: float = 0.25
    # With a choice of modes. First, shares of the budget for solving with the modes fixed, on all workers.
    own_modes: float = 0.15  # at the start, in the activities' own modes
    suggested_modes: float = 0.05  # then in those that the bound's linear program leans to
    last_polish: float = 0.1  # and last in those of the best schedule
    first_slices: int = 4  # of the search, before the other parts begin
    bound_on_modes: float = 0.15  # the most of the budget for the bound, which runs before the other parts
    first_proof: float = 0.1  # the most of it for CP-SAT's first step
    cp_sat: float = 0.5  # its weight, where each worker's chain has 1
    cp_sat_of_large: float = 0.1  # in place of that, on a project that it seldom proves
    large: int = 60  # activities


PARAMS = HybridParams()
