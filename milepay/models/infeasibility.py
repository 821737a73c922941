"""Why there is no schedule: which of the hard limits conflict."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from milepay.instances import limits as sizes
from milepay.instances.arrays import Ints
from milepay.instances.compiled.network import FOREVER, Network
from milepay.instances.compiled.problem import Problem
from milepay.instances.data.working_time import WorkingTime
from milepay.instances.errors import listing
from milepay.instances.phrases import moment, periods
from milepay.models.cpsat import driver
from milepay.models.cpsat.model import Model
from milepay.models.cpsat.params import PARAMS
from milepay.models.graph import Windows, build_graph
from milepay.runtime.run import Run

SHARE_PER_TRY = 0.1  # of the budget that is left, to find out whether a limit is part of the conflict
LONGEST_WEEK = 7  # in periods


class Limit(NamedTuple):
    kind: Literal["horizon", "earliest start", "latest finish", "resource"]
    number: int = 0


def no_horizon_helps(run: Run) -> bool:
    """Whether an infeasible run is proven to stay so under any horizon. It must not have set its own."""
    problem = run.problem
    return problem.horizon >= _ample_horizon(problem) or _cannot_hold(run, _limits(problem))


def conflict(run: Run) -> list[str]:
    """Name limits that cannot all hold; as few as the budget allows. The run must be infeasible."""
    if not run.problem.has_choice:
        if overdrawn := [f"{fault} Raise its capacity." for fault in run.problem.overdrafts]:
            return overdrawn
        if chain := _chain_too_long(run.problem):
            return [chain]
    limits = _limits(run.problem)
    size = len(limits)
    while size > 1:
        size, at = (size + 1) // 2, 0
        while at < len(limits) and not run.budget.spent:
            if _cannot_hold(run, rest := limits[:at] + limits[at + size :]):
                limits = rest
            else:
                at += size
    network, names = run.problem.network, [_name(run.problem, limit) for limit in limits]
    if len(network.back_links.lag):
        names.append("the maximal lags")
    if network.working_time is not None:
        names.append("the calendars")
    whatever = " in any modes" if run.problem.has_choice else ""
    given = _given_progress(run.problem)
    return [f"These cannot all hold{whatever}{given}: {listing(names, 12)}. Relax one of them."]


def _limits(problem: Problem) -> list[Limit]:
    """The limits that the project itself sets. A default horizon is not one of them, nor is history."""
    network, actuals = problem.network, problem.actuals
    held = np.flatnonzero(network.earliest_start > actuals.start).tolist()
    due = np.flatnonzero((network.latest_finish < FOREVER) & ~actuals.started).tolist()
    return [
        *([Limit("horizon")] if problem.has_stated_horizon else []),
        *(Limit("earliest start", i) for i in held),
        *(Limit("latest finish", i) for i in due),
        *(Limit("resource", r) for r in range(len(network.capacity))),
    ]


def _ample_horizon(problem: Problem) -> int:
    """A horizon that holds a schedule if any does.

    After the last earliest start and change of capacity, a period in which nothing runs and no
    link's lag elapses can be cut out of a schedule. With calendars, that is true of whole weeks
    after the last holiday.
    """
    network, table = problem.network, problem.modes
    changes = [time for outage in network.outages for time in (outage.start, outage.finish) if time < FOREVER]
    longest = np.maximum.reduceat(table.network.duration, table.first[:-1])
    steady, lags = int(max([network.earliest_start.max(), *changes])), network.all_links.lag.clip(0)
    if (time := network.working_time) is None:
        return steady + int(longest.sum() + lags.sum())
    regular_from, week, days = _weeks(time)
    weeks = (longest // days[network.calendar] + 2).sum()
    weeks += (lags // days[network.all_links.calendar] + 2)[lags > 0].sum()
    return min(max(steady, regular_from) + week * int(weeks + 1), sizes.PERIODS)


def _weeks(time: WorkingTime) -> tuple[int, int, Ints]:
    """The time from which all calendars repeat, the periods of a week, and each one's working days in it."""
    works = time.works(sizes.PERIODS + LONGEST_WEEK)
    regular_from, week = min(
        (int(np.flatnonzero((works[:, week:] != works[:, :-week]).any(axis=0)).max(initial=0)) + 1, week)
        for week in range(1, LONGEST_WEEK + 1)
    )
    return regular_from, week, np.maximum(works[:, -week:].sum(axis=1), 1)


def _cannot_hold(run: Run, limits: Sequence[Limit]) -> bool:
    """Whether the links and these limits alone are proven to allow no schedule, in any modes."""
    problem, graph = run.problem, build_graph(run.problem)
    network, activity = problem.modes.network, problem.modes.activity

    def numbers(kind: str) -> list[int]:
        return [limit.number for limit in limits if limit.kind == kind]

    horizon = problem.horizon if Limit("horizon") in limits else _ample_horizon(problem)
    is_held, is_due = (np.isin(activity, numbers(kind)) for kind in ("earliest start", "latest finish"))
    first = np.where(is_held, network.earliest_start, problem.actuals.start[activity])
    last = network.start_for(np.where(is_due, np.minimum(network.latest_finish, horizon), horizon))
    last[(network.demand > network.capacity)[:, numbers("resource")].any(axis=1)] = -1
    events = (0, len(graph.events))
    windows = Windows(np.pad(first, events), np.pad(last, events, constant_values=horizon))
    if not graph.narrow(windows):
        return True
    if graph.calendars and windows.size > PARAMS.most_times_on_calendars:
        return False
    model, allowed = Model(graph, windows, numbers("resource")), SHARE_PER_TRY * run.budget.left
    return driver.solve(model, run, allowed, offers=False) == driver.INFEASIBLE


def _chain_too_long(problem: Problem) -> str | None:
    """Describe a chain of links that outlasts a latest finish or the horizon, whatever the resources."""
    network = problem.network
    starts = network.earliest_starts(network.earliest_start)
    if not len(late := network.order[(starts > problem.last_starts)[network.order]]):
        return None
    i, finish = int(late[0]), int(network.finish(starts)[late[0]])
    chain = _driving_chain(network, starts, i)
    limit = Limit("latest finish", i) if finish > network.latest_finish[i] else Limit("horizon")
    names = " -> ".join(repr(problem.ids[k]) for k in chain)
    if problem.contract.timeline.has_status:
        return _overtaken(problem, names, finish, limit)
    return (
        f"{names}, from period {starts[chain[0]]}, cannot finish before period {finish}. "
        f"That is past {_name(problem, limit)}. Relax it, or shorten the work."
    )


def _driving_chain(network: Network, starts: Ints, last: int) -> list[int]:
    """Activities that hold one another at their earliest ``starts``, up to the ``last``."""
    links, chain = network.all_links, [last]
    links = links.select(network.earliest_after(links, starts[links.before]) == starts[links.after])
    is_driven = starts > network.first_start(network.earliest_start)
    while is_driven[head := chain[-1]]:
        if not (drivers := [k for k in links.before[links.after == head].tolist() if k not in chain]):
            break
        chain.append(drivers[0])
    return chain[::-1]


def _overtaken(problem: Problem, chain: str, finish: int, limit: Limit) -> str:
    """Say, in the planner's dates, which hard date the progress has put out of reach."""
    due, name = problem.horizon, "the horizon"
    if limit.kind != "horizon":
        due, name = (
            int(problem.network.latest_finish[limit.number]),
            f"the latest finish of {problem.ids[limit.number]!r}",
        )
    days = problem.contract.timeline.finishing(np.array([finish, due])).days
    soonest, wanted = map(moment, (finish, due), (None, None) if days is None else days.tolist())
    return (
        f"{chain} cannot finish before {soonest}{_given_progress(problem)}. That is "
        f"{periods(finish - due, days is not None)} past {name}, {wanted}. Move that date, or make it "
        "a milestone's deadline, which may be missed at a price."
    )


def _given_progress(problem: Problem) -> str:
    if not problem.contract.timeline.has_status:
        return ""
    timeline = problem.contract.timeline
    return f", given the progress at the status date ({moment(timeline.now, timeline.today)})"


def _name(problem: Problem, limit: Limit) -> str:
    if limit.kind == "horizon":
        return f"the horizon (period {problem.horizon})"
    if limit.kind == "resource":
        return f"the capacity of {problem.resource_ids[limit.number]!r}"
    times = (
        problem.network.earliest_start if limit.kind == "earliest start" else problem.network.latest_finish
    )
    return f"the {limit.kind} of {problem.ids[limit.number]!r} (period {times[limit.number]})"
