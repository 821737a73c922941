"""Which activities' overruns are likely to cost most. Only so many can be measured one by one."""

import numpy as np

from milepay.instances.arrays import Floats, Ints
from milepay.proactive.risk.simulation import Simulator

WEEK = 5  # periods: damages by the week or by calendar days are even over so many


class Regression:
    """The loss that goes with each activity's overruns. It sees every cause, but is noisy on large plans."""

    def __init__(self, size: int) -> None:
        self._overruns, self._squares, self._products = np.zeros((3, size))

    def add(self, values: Floats, overruns: Floats) -> None:
        # In a bad year everything overruns, so all work goes with losses until that is taken out.
        share = (overruns > 0).mean(axis=1)
        share -= share.mean()
        own = overruns - overruns.mean(axis=0)
        own -= np.outer(share, np.einsum("s,si->i", share, own) / (share @ share or 1))
        self._overruns += overruns.sum(axis=0)
        self._squares += np.einsum("si,si->i", own, own)
        self._products += np.einsum("s,si->i", values, own)

    @property
    def losses(self) -> Floats:
        unknown = np.ones_like(self._squares)
        return self._overruns * np.divide(
            -self._products, self._squares, out=unknown, where=self._squares > 0.1
        )


def driving_overruns(simulator: Simulator, planned: Ints, starts: Ints, durations: Ints) -> Ints:
    """The periods that each activity overran while a chain of tight links led from it to a milestone."""
    problem = simulator.problem
    marks = np.ones((len(problem.contract.milestones), len(starts)), np.bool_)
    is_driving = _passed_back(simulator, planned, starts, durations, marks)
    return np.asarray((is_driving * np.maximum(durations - problem.network.duration, 0)).sum(axis=0))


def day_prices(simulator: Simulator, planned: Ints, starts: Ints, durations: Ints) -> Floats:
    """Roughly what a period of each activity costs: the mean slope of the events that it drives."""
    values, problem = simulator.values, simulator.problem
    reached = values.members.largest(problem.network.finish(starts, duration=durations)).T
    now, sooner = (
        np.take_along_axis(values.event_value, np.maximum(reached - back, 0), axis=1) for back in (0, WEEK)
    )
    slopes = np.maximum(sooner - now, 0) / WEEK + problem.tolerance  # even a free event shows what drives
    return np.asarray(_passed_back(simulator, planned, starts, durations, slopes).mean(axis=0))


def _passed_back(
    simulator: Simulator, planned: Ints, starts: Ints, durations: Ints, marks: np.ndarray
) -> np.ndarray:
    """Scenario × activity: the largest of the marks, event × scenario, to which tight links lead."""
    network, members = simulator.problem.network, simulator.values.members
    ends = start, finish = starts.T.copy(), network.finish(starts, duration=durations).T.copy()
    passed, time = np.zeros(start.shape, marks.dtype), network.working_time
    for event, mark in enumerate(marks):
        own = members.group(event)
        passed[own] += mark * (finish[own] == finish[own].max(axis=0))
    turn = np.argsort(network.ordered_by(planned)).tolist()
    for before, after, lag, from_finish, to_finish, calendar in sorted(
        np.column_stack(simulator.links).tolist(), key=lambda link: -turn[link[1]]
    ):
        earliest = network.after_lag(calendar, ends[from_finish][before], lag)
        if time is not None:
            earliest = time.first_allowed(network.kinds[after, to_finish], earliest)
        passed[before] = np.maximum(passed[before], passed[after] * (ends[to_finish][after] == earliest))
    return passed.T


def in_turns(*scores: Floats | Ints) -> Ints:
    """The activities, taken in turn from the top of each score."""
    places = [np.argsort(np.argsort(-score, kind="stable")) for score in scores]
    return np.argsort(np.min(places, axis=0), kind="stable")
