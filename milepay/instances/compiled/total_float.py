"""Total float and the critical path of a schedule."""

from collections import defaultdict

import numpy as np

from milepay.instances.arrays import Flags, Groups, Ints
from milepay.instances.compiled.network import FOREVER, Network
from milepay.instances.compiled.problem import Problem
from milepay.instances.data.makespan import is_makespan


def total_float(problem: Problem, starts: Ints) -> Ints:
    """The working days by which each activity can slip before its links delay a milestone or the finish.

    Where the schedule misses a deadline or a latest finish, float is measured to that date instead.
    It is then negative for the work that would have to come sooner.
    """
    network, contract = problem.network, problem.contract
    finishes, due = network.finish(starts), _latest_finishes(problem)
    due[(due >= finishes) | problem.actuals.done] = FOREVER
    for number, milestone in enumerate(() if is_makespan(problem.project) else contract.milestones):
        group, deadline = contract.members.group(number), contract.deadline(milestone)
        if deadline is not None and contract.lateness(milestone, finishes[group].max(keepdims=True)) > 0:
            ahead = group[~problem.actuals.done[group]]
            due[ahead] = np.minimum(due[ahead], deadline)
    return np.minimum(_float_as_scheduled(problem, starts), _float_until(network, starts, due))


def _float_as_scheduled(problem: Problem, starts: Ints) -> Ints:
    """The float up to the dates on which this schedule reaches its milestones, late or not."""
    network, members = problem.network, problem.contract.members
    finishes = network.finish(starts)
    due = np.minimum(_latest_finishes(problem), finishes.max())
    for group in map(members.group, range(len(members.first) - 1)):
        due[group] = np.minimum(due[group], finishes[group].max())
    return np.maximum(_float_until(network, starts, due), 0)


def _latest_finishes(problem: Problem) -> Ints:
    """The network pins work that has started. Such work can still overrun, up to its given limit."""
    latest, timeline = problem.network.latest_finish.copy(), problem.contract.timeline
    for i in np.flatnonzero(problem.actuals.started).tolist():
        given = problem.project.activities[i].latest_finish
        latest[i] = FOREVER if given is None else timeline.finish_period(given)
    return latest


def _float_until(network: Network, starts: Ints, due: Ints) -> Ints:
    latest, time = network.latest_starts(network.start_for(due)), network.working_time
    if time is None:
        return latest - starts
    return time.counted(network.calendar, latest) - time.counted(network.calendar, starts)


def critical_path(problem: Problem, starts: Ints) -> Flags:
    """The work that cannot slip, and all that drives it: by a link, or by freeing a resource for it.

    Float alone would break the path wherever critical work waits for a crew.
    """
    network, finishes = problem.network, problem.network.finish(starts)
    periods = max(0, min(int(finishes.max()), problem.horizon))
    spare = network.available(periods) - network.load(starts, periods)
    finishing = defaultdict(list)  # by resource and period
    for i, resource in np.argwhere(network.demand).tolist():
        finishing[resource, finishes[i]].append(i)
    links = network.links
    driving = links.select(network.earliest_after(links, starts[links.before]) >= starts[links.after])
    driven_by, just_before = (
        Groups.by_key(driving.after, driving.before, network.size),
        network.last_start(starts - 1),
    )
    is_critical = (_float_as_scheduled(problem, starts) == 0) & ~problem.actuals.done
    waiting = np.flatnonzero(is_critical).tolist()
    while waiting:
        j = waiting.pop()
        drivers = driven_by.group(j).tolist()
        for resource in np.flatnonzero(network.demand[j]).tolist():
            if (
                0 <= just_before[j] < periods
                and spare[resource, just_before[j]] < network.demand[j, resource]
            ):
                for time in range(just_before[j] + 1, starts[j] + 1):
                    drivers += finishing.pop((resource, time), [])
        waiting += (new := [i for i in drivers if not is_critical[i]])
        is_critical[new] = True
    return is_critical & ~problem.actuals.done
