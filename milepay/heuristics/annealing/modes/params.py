"""The tuning values of the searches over modes. Kernels read them as constants."""

from typing import NamedTuple

from milepay.heuristics.annealing.params import CycleParams


class MakespanParams(NamedTuple):
    """The search for the makespan. Its unit of loss is one period of overrun by one activity."""

    first_temperature: float = 1.0  # in that unit
    cooling: float = 5.0  # the factor by which the temperature falls over a cycle

    # What steers the choice of modes.
    work_price: float = 1.5  # for a period of all of a renewable resource that is full
    scarcity_power: float = 2.0  # the price falls with this power of how full the resource is
    first_penalty: float = 1.0  # for overusing a non-renewable one by what a mode typically changes
    penalty_range: tuple[float, float] = (0.05, 1000.0)  # the least and the most that it becomes
    penalty_step: float = 1.05  # the factor by which a penalty rises or falls after a slice
    share_within: float = 0.3  # it rises if fewer of the slice's moves kept within the totals

    # Which move is made.
    moves_per_turn: int = 100  # before the chain turns round, and schedules the other way
    mode_moves: float = 0.6  # the share of moves that change modes; the others move an activity in the list
    pairs: float = 0.5  # the share of those that change two modes or more
    triples: float = 0.1  # and three
    repair_tries: int = 4  # each further change is the best of this many
    insertion_too: float = 0.2  # the share of them that also move an activity in the list

    seconds_per_placement: float = 1.3e-8  # the work that is counted for each activity and demand in a move


class NpvParams(NamedTuple):
    """The search for the NPV, where it differs from the one without modes."""

    first_temperature: float = 0.3  # as a share of what a change of mode or a period's delay costs
    cooling: float = 300.0  # the factor by which the temperature falls over a cycle
    excess_step: float = 1.0  # passing a credit limit by this many mean costs counts as a period of overrun

    mode_moves: float = 0.6  # the share of moves that change modes; the others move an activity in the list
    pairs: float = 0.4  # the share of those that change two
    repair_tries: int = 4  # the second change is the best of this many, for the non-renewable resources
    insertion_too: float = 0.2  # the share of them that also move an activity in the list
    forward_moves: float = 0.6  # the share of moves that take the targets from a forward pass

    credit_slowdown: float = 1.5  # the factor on the work that is counted for a move, under a credit limit
    own_mode_placements: int = 1_000  # trials × activities, in giving activities their own modes back


MAKESPAN, NPV = MakespanParams(), NpvParams()
MAKESPAN_CYCLES = CycleParams(growth=6, shortest=0.1, last_end=1, shortest_slice=0.005, longest_slice=0.005)
NPV_CYCLES = CycleParams(shortest=0.01, last_end=0.9, longest_slice=0.05)
