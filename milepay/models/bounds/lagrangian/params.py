"""The tuning values of the search for resource prices."""

from typing import NamedTuple


class LagrangianParams(NamedTuple):
    """Prices are improved in rounds, each sharper and finer than the last."""

    least_cells: int = 40_000  # in the windows; below this, the linear relaxation is quick and tighter
    most_cells: int = 40_000_000  # in one stage; a pass over more would take too long and too much memory
    most_stages: int = 200  # with more, each is too small for its resources to bind

    evaluations: int = 40  # of each stage in each round
    first_softness: float = 30.0  # as the periods of delay that are worth as much to an activity
    least_softness: float = 0.3
    sharpening: float = 3.0  # the factor by which the softness falls in each round
    first_starts: float = 16.0  # the starts that are tried for the mean activity
    refinement: float = 1.4  # the factor by which that number grows in each round
    cheap_cells: int = 30_000  # a stage may always have so many, as the rest of an evaluation costs as much
    smoothing: float = 1.5  # prices vary no faster than over so many strides

    memory: int = 12  # the steps of the descent that shape its next direction
    sufficient_decrease: float = 1e-4  # Armijo's constant
    shortest_step: float = 1e-4  # as a share of the first that was tried

    close_enough: float = 0.02  # an event's times are told apart down to this share of its stage's gap
    stalled: float = 0.01  # the rounds end when one closes less than this share of the gap
    slice_seconds: float = 0.02
    seconds_per_cell: float = 2e-8  # the work that is counted
    seconds_per_price: float = 3e-7
    seconds_per_pass: float = 3e-4


PARAMS = LagrangianParams()
