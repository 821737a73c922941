"""The days on which a schedule's activities start and finish.

Periods are whole days, but a planner's work may begin at midday, and a milestone may lie in a morning.
An activity's ``begins`` says so. It changes the dates that are shown, and no period and no money.
"""

import numpy as np

from milepay.instances.arrays import Days, Flags, Ints
from milepay.instances.compiled.problem import Problem
from milepay.instances.data.working_time import START


def first_and_last_days(problem: Problem, starts: Ints) -> tuple[Days | None, Days | None]:
    """An activity with no duration marks a finish, and shares the date of the work that it follows."""
    network, contract, time = problem.network, problem.contract, problem.network.working_time
    finishes, lasts = network.finish(starts), network.duration > 0
    last = np.maximum(
        finishes - 1, contract.first_date(problem.actuals.calendar, contract.not_before, finishes)
    )
    first = np.where(lasts, starts, last)
    begins = np.array([activity.begins or "" for activity in problem.project.activities])
    is_open = ~problem.actuals.started
    if (in_morning := is_open & ~lasts & (begins == "morning")).any():
        mornings = starts if time is None else time.first_allowed(3 * network.calendar + START, starts)
        first, last = np.where(in_morning, mornings, first), np.where(in_morning, mornings, last)
    if (at_midday := is_open & lasts & (begins == "day-before")).any():
        eves = np.where(
            at_midday, starts if time is None else time.after(network.calendar, starts, 0), starts
        )
        put_off = _put_off(problem, starts, eves, at_midday, ~lasts & ~in_morning)
        first = np.where(at_midday & ~put_off, eves - 1, first)
    return contract.timeline.starting(first).days, contract.timeline.starting(last).days


def _put_off(problem: Problem, starts: Ints, eves: Ints, at_midday: Flags, in_evening: Flags) -> Flags:
    """The work that cannot begin on the day before its start, which ends at its time in ``eves``.

    That day may be too early for its earliest start, or for a predecessor on another calendar. The work then
    begins in the morning and ends on the same day as before, but later, which puts off what follows at once.
    """
    network, links, time = problem.network, problem.network.links, problem.network.working_time
    finishes, is_moved = network.finish(starts), starts != problem.planned_starts
    put_off = at_midday & (eves <= np.where(is_moved, network.earliest_start, 0))
    allowed = np.where(links.to_finish, finishes[links.after], eves[links.after])
    can_yield = (at_midday | in_evening)[links.after]
    while True:
        ends = np.where(
            links.from_finish, finishes[links.before], np.where(put_off, starts, eves)[links.before]
        )
        needed = ends + links.lag if time is None else time.after(links.calendar, ends, links.lag)
        pushed = links.after[can_yield & (needed + put_off[links.before] > allowed)]
        if put_off[pushed].all():
            return put_off
        put_off[pushed] = True
