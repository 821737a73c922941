"""The one feasibility check."""

import datetime
from collections.abc import Iterator

import numpy as np

from milepay.instances.arrays import Ints
from milepay.instances.compiled.problem import Problem
from milepay.instances.data.fields import HUNDREDTHS
from milepay.instances.errors import listing
from milepay.instances.phrases import amount_text, moment


def is_feasible(problem: Problem, starts: Ints) -> bool:
    return next(faults(problem, starts), None) is None


def is_feasible_in_time(problem: Problem, starts: Ints) -> bool:
    """Whether a schedule keeps every constraint, leaving the credit limit aside."""
    return next(timing_faults(problem, starts), None) is None


def faults(problem: Problem, starts: Ints) -> Iterator[str]:
    """Yield a sentence for each constraint that a schedule breaks."""
    yield from timing_faults(problem, starts)
    yield from credit_faults(problem, starts)


def timing_faults(problem: Problem, starts: Ints) -> Iterator[str]:
    network, ids = problem.network, problem.ids
    finishes = network.finish(starts)
    earliest, latest = network.earliest_start, network.latest_finish
    started, now = problem.actuals.started, problem.actuals.now
    for i in np.flatnonzero(started & (starts != earliest)):
        yield f"Activity {ids[i]!r} starts at {starts[i]}, but its actual start was {earliest[i]}."
    for i in np.flatnonzero(~started & (starts < earliest)):
        limit = "the status date" if 0 < now == earliest[i] else "its earliest start"
        yield f"Activity {ids[i]!r} starts at {starts[i]}, before {limit}, {earliest[i]}."
    for i in np.flatnonzero(~started & (finishes > latest)):
        stated = problem.project.activities[int(i)].latest_finish
        is_own = stated is not None and problem.contract.timeline.finish_period(stated) == latest[i]
        limit = "its latest finish" if is_own else "the time that its link to started work allows"
        yield f"Activity {ids[i]!r} finishes at {finishes[i]}, after {limit}, {latest[i]}."
    for i in np.flatnonzero(finishes > problem.horizon):
        yield f"Activity {ids[i]!r} finishes at {finishes[i]}, after the horizon, {problem.horizon}."
    for i in np.flatnonzero(~started & (network.first_start(starts) != starts)):
        yield f"Activity {ids[i]!r} starts at {starts[i]}, which is a day off on its calendar."
    before, after, *_ = network.links
    needed = network.earliest_after(network.links, starts[before])
    for link in np.flatnonzero(network.first_start(starts)[after] < needed):
        i, j = before[link], after[link]
        yield f"Activity {ids[j]!r} starts at {starts[j]}, but its link from {ids[i]!r} needs {needed[link]}."
    if len((back := network.back_links).lag):
        allowed = network.latest_before(back, starts[back.after])
        for link in np.flatnonzero(starts[back.before] > allowed):
            i, j = back.before[link], back.after[link]
            yield (
                f"Activity {ids[i]!r} starts at {starts[i]}, "
                f"but its link with {ids[j]!r} allows {allowed[link]} at the latest."
            )
    yield from _overloads(problem, starts, finishes)
    yield from problem.overdrafts


def _overloads(problem: Problem, starts: Ints, finishes: Ints) -> Iterator[str]:
    network, periods = problem.network, max(0, min(int(finishes.max()), problem.horizon))
    load, available = network.load(starts, periods), network.available(periods)
    over = load > available
    begins = over.copy()
    begins[:, 1:] &= ~over[:, :-1]
    for resource, period in np.argwhere(begins):
        running = (network.demand[:, resource] > 0) & (starts <= period) & (period < finishes)
        running &= network.first_start(np.full(network.size, period)) == period
        yield (
            f"Resource {problem.resource_ids[resource]!r} is overloaded from period {period}: "
            f"{listing(repr(problem.ids[i]) for i in np.flatnonzero(running))} need "
            f"{load[resource, period] / HUNDREDTHS:g} of {available[resource, period] / HUNDREDTHS:g}."
        )


def credit_faults(problem: Problem, starts: Ints) -> Iterator[str]:
    """Yield a sentence if a schedule passes the credit limit: when it first does, and when by most."""
    if problem.credit_limit is None:
        return
    days, amounts = problem.funding(starts)
    if (over := amounts > problem.most_funding).any():
        first, worst = (_when(problem, int(days[at])) for at in (over.argmax(), amounts.argmax()))
        passed = "is passed already at the status date," if over[0] else "is first passed"
        yield (
            f"The credit limit of {amount_text(problem.credit_limit)} {passed} {first}. "
            f"The funding peaks at {amount_text(amounts.max())}{'' if worst == first else ' ' + worst}."
        )


def _when(problem: Problem, day: int) -> str:
    if problem.contract.timeline.calendar is None:
        return f"in {moment(day, None)}"
    return f"on {moment(day, datetime.date(1970, 1, 1) + datetime.timedelta(day))}"
