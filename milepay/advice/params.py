"""The tuning values of ``advise``."""

from typing import NamedTuple


class AdviceParams(NamedTuple):
    # What each changed start must earn, as a share of the price of an average activity. That is about
    # two days of interest: a date that someone must change and defend is worth no less.
    min_gain: float = 5e-4
    # How many times a loss against the baseline counts while moves are chosen. The expected NPV is
    # flat near its peak, so this gives up little of it and drops the riskiest delays.
    loss_weight: float = 2.0
    most_moves: int = 10  # what one meeting can take
    small_change: float = 1e-4  # of the price: a move that earns less is not worth issuing
    small_beside_largest: float = 0.02  # nor is one that earns less than this share of the largest
    credit_risk: float = 0.01  # by how much advice may raise the chance of passing the credit limit
    move_confidence: float = 1.0  # the standard errors by which a move must gain in its audit
    # Scenarios × activities in the sample that guides the search, and in the one that audits it.
    sample_cells: int = 200_000
    sample_range: tuple[int, int] = (256, 4096)  # the fewest and the most scenarios in each
    measured_cells: int = 2_000_000  # scenarios × activities behind the reported figures
    measured_range: tuple[int, int] = (1000, 10_000)  # the fewest and the most scenarios behind them
    seconds_range: tuple[float, float] = (10.0, 40.0)  # the shortest and the longest default time limit
    activities_per_second: int = 100  # between them, the default grows with the project
    # What is held back of a time limit, for each activity, to give the answer.
    seconds_to_finish: float = 4e-4
    # The time that is still taken where loading and reading have used up a short limit.
    least_seconds: float = 1.5
    solve_share: float = 0.2  # the share of the budget for finding the optimum on paper
    solve_share_without_start: float = 0.5  # the same where the baseline breaks a constraint
    least_solve: float = 0.05  # the least time or work for that
    # The share of what is then left for the search. The rest audits, measures and asks.
    search_share: float = 0.75
    mode_share: float = 0.6  # the share of the search for choosing modes, if there are any
    enumerated_choices: int = 81  # up to so many choices of modes are all tried
    mode_setbacks: int = 40  # among more, the search ends after so many changes in a row that do not gain
    finalists: int = 6  # the best choices, whose dates are then searched in turn
    finalist_share: float = 0.6  # the share of what is left of the search that each of them may take
    # The share of what is then left for pruning the moves, and again for valuing them.
    audit_share: float = 0.4
    key_share: float = 0.8  # the share of the gain that the key moves give
    soon_days: int = 28  # the days, from the status date or the start, within which a move is due soon
    soon_periods: int = 20  # the same where there is no calendar
    worth_share: float = 0.5  # the share of what is then left for finding what a day is worth
    week: int = 5  # the working days, or periods, of a week that is saved
    shortened: int = 24  # the activities whose shortening is simulated: the likeliest to earn
    least_shortened: int = 3  # so many are simulated even when the time is up
    least_worth: float = 2e-5  # of the price: time that is worth less is not listed
    listed_worth: int = 5  # the most that are listed
    package_margin: float = 1.25  # a package is listed if it earns so many times what its best activity does
    questions: int = 5  # the most questions that are asked
    question_worth: float = 0.02  # a question must promise this share of the advice's gain
    # The work charged for each activity of a project that is compiled anew.
    seconds_per_compiled: float = 1.5e-4
    seconds_per_retimed: float = 1.5e-5  # for each activity of a plan that follows new durations
    seconds_per_drawn: float = 8e-8  # for each duration of a sample that is drawn anew


PARAMS = AdviceParams()
