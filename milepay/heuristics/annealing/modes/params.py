"""The tuning values of the searches over modes. Seconds are those of the budget."""

from typing import NamedTuple


class ShorteningParams(NamedTuple):
    """The search for the makespan. Its unit of loss is one period of overrun by one activity."""

    # Cooling. A cycle is one fall from the first temperature to the last.
    first_temperature: float = 1.0
    cooling: float = 5.0  # the factor by which the temperature falls over a cycle
    cycle_growth: float = 6.0  # each cycle is this many times as long as the one before
    shortest_cycle: float = 0.1  # seconds

    # What steers the choice of modes.
    work_price: float = 1.5  # for a period of all of a renewable resource that is full
    scarcity_power: float = 2.0  # the price falls with this power of how full the resource is
    first_penalty: float = 1.0  # for overdrawing one by what a change of mode typically spends
    penalty_range: tuple[float, float] = (0.05, 1000.0)
    penalty_step: float = 1.05  # the factor by which a penalty rises or falls after a slice
    solvent_share: float = 0.3  # it rises if fewer of the slice's moves left nothing overdrawn

    # Which move is made.
    moves_per_turn: int = 100  # before the chain turns round, and schedules the other way
    mode_moves: float = 0.6  # the share of moves that change modes; the others move an activity in the list
    pairs: float = 0.5  # the share of those that change two modes or more
    triples: float = 0.1  # and three
    repair_tries: int = 4  # each further change is the best of this many
    insertion_too: float = 0.2  # the share of them that also move an activity in the list

    slice_seconds: float = 0.005  # for one call of the kernel, at one temperature
    seconds_per_placement: float = 1.3e-8  # the work that is counted for each activity and demand in a move


class EarningParams(NamedTuple):
    """The search for the NPV. Its kernel reads these as constants, when it is compiled."""

    first_temperature: float = 0.3  # as a share of what a change of mode or a period's delay costs
    cooling: float = 300.0  # the factor by which the temperature falls over a cycle
    moves_to_recover: int = 200  # per activity; a cycle with fewer moves starts cooler in proportion
    cycle_growth: float = 4.0  # each cycle is this many times as long as the one before
    shortest_cycle: float = 0.01  # seconds
    last_cycle_end: float = 0.9  # as a share of the budget; the single-mode solver polishes in the rest
    penalty_growth: float = 300.0  # the factor by which penalties for overrun and overdraft grow in a cycle
    shortfall_step: float = (
        1.0  # passing a credit limit by this many mean costs counts as a period of overrun
    )

    mode_moves: float = 0.6  # the share of moves that change modes; the others move an activity in the list
    pairs: float = 0.4  # the share of those that change two
    repair_tries: int = 4  # the second change is the best of this many, for the non-renewable resources
    insertion_too: float = 0.2  # the share of them that also move an activity in the list
    forward_moves: float = 0.6  # the share of moves that take the targets from a forward pass
    keep_forward: float = 0.02  # the share of those that skip the backward pass
    target_moves: float = 0.05  # the share of moves that shift a target
    steps_in_horizon: int = 25  # a target shifts by at most the horizon divided by this

    slices_per_cycle: int = 40  # a slice is one call of the kernel, at one temperature
    shortest_slice: float = 0.002  # seconds
    longest_slice: float = 0.05  # seconds
    seconds_per_placement: float = 3e-8  # the work that is counted for each activity and demand in a move
    credit_slowdown: float = 1.5  # the factor on that under a credit limit


SHORTENING, EARNING = ShorteningParams(), EarningParams()
