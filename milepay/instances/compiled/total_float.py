"""Total float and the critical path of a schedule."""

from collections import defaultdict

import numpy as np

from milepay.instances.arrays import Flags, Groups, Ints
from milepay.instances.compiled.problem import Problem


def total_float(problem: Problem, starts: Ints) -> Ints:
    """The working days by which each activity can slip before its links delay a milestone or the finish."""
    network, members = problem.network, problem.contract.members
    finishes = network.finish(starts)
    due = np.minimum(network.latest_finish, finishes.max())
    for group in map(members.group, range(len(members.first) - 1)):
        due[group] = np.minimum(due[group], finishes[group].max())
    latest, time = network.latest_starts(network.start_for(due)), network.working_time
    if time is not None:
        latest, starts = time.counted(network.calendar, latest), time.counted(network.calendar, starts)
    return np.maximum(latest - starts, 0)


def critical_path(problem: Problem, starts: Ints, has_no_float: Flags) -> Flags:
    """The work with no float, and all that drives it: by a link, or by freeing a resource that it waits for.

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
    is_critical, waiting = has_no_float.copy(), np.flatnonzero(has_no_float).tolist()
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
