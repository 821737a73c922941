"""The tuning values of the search over scenarios."""

from typing import NamedTuple


class SearchParams(NamedTuple):
    quantiles: tuple[float, ...] = (0.0, 0.03, 0.1, 0.25, 0.5)  # of the buffered plans; lower is safer
    settled: float = 0.002  # a descent ends once a round adds less than this share of the gain
    peaks: int = 2  # the jumps in an activity's own value, such as month ends, tried on either side
    setbacks: int = 2  # longer shifts of an activity are not tried after so many in a row that lose
    first_race: int = 32  # the scenarios on which a new order is tried first
    race_growth: int = 4  # each later stage of that race has so many times as many
    races_all: bool = False  # also race shifts that fit on paper, as they can change the order under overruns
    perturbation: int = 3  # the changes of order, good or bad, with which a local optimum is left
    patience: int = 8  # the search ends after so many perturbations in a row that lead to nothing better

    # The work that is charged to the budget.
    seconds_per_call: float = 5e-5  # of a kernel
    seconds_per_link: float = 8e-9  # for each activity and link that a shift looks at
    seconds_per_forecast_cell: float = 6e-9  # for each activity in each scenario that a forecast updates
    seconds_per_cell: float = 6e-8  # for each activity in each scenario that is simulated
    seconds_per_funding: float = 4e-4  # for checking a plan against the credit limit


PARAMS = SearchParams()
