"""Giving activities their own mode back where another gains nothing, so that each change has a reason."""

import numpy as np

from milepay.heuristics.annealing.modes.params import NPV
from milepay.instances.arrays import Groups, Ints
from milepay.instances.compiled.planned import levelled
from milepay.instances.compiled.problem import Problem
from milepay.runtime.run import Run


def prefer_own_modes(run: Run) -> None:
    """Replace the run's best schedule by one of the same value with fewer changes of mode."""
    if run.best is None or not run.best_problem.chosen_modes:
        return
    own = run.problem
    if own.network.working_time is None:  # the quick way counts in periods
        schedule = _Schedule(own, own.choice_of(run.best_problem), run.best.copy())
        restored = [schedule.restore(i) for i in _suspects(run)]
        if any(restored):
            run.prefer(schedule.starts, own.in_choice(schedule.choice))
    # An own mode may also fit by pushing other work along. Each such trial is slow.
    for i in _suspects(run)[: NPV.own_mode_placements // len(run.best)]:
        choice = own.choice_of(run.best_problem)
        choice[i] = own.modes.first[i]
        problem = own.in_choice(choice)
        run.prefer(levelled(problem.network, run.best, run.best), problem)


def _suspects(run: Run) -> list[int]:
    """The activities in another mode that is no cheaper than their own."""
    table = run.problem.modes
    choice, own, cost = run.problem.choice_of(run.best_problem), table.first[:-1], table.values.cost
    return np.flatnonzero((choice != own) & (cost[own] <= cost[choice])).tolist()


class _Schedule:
    def __init__(self, problem: Problem, choice: Ints, starts: Ints) -> None:
        table = problem.modes
        self.problem, self.table, self.choice = problem, table, choice
        network, links, size = table.network, problem.network.all_links, len(starts)
        self._ends = np.stack([starts, network.finish(starts, choice)])
        self._free = network.available(problem.horizon)
        for mode, (start, finish) in zip(choice, self._ends.T, strict=True):
            self._free[:, start:finish] -= network.demand[mode, :, None]
        self._left = table.totals - table.consumption[choice].sum(axis=0)
        numbers = np.arange(len(links.lag))
        self._links = Groups.by_key(np.append(links.before, links.after), np.append(numbers, numbers), size)
        members = table.values.members
        self._events = Groups.by_key(members.items, members.keys(), size)

    @property
    def starts(self) -> Ints:
        return self._ends[0].copy()

    def restore(self, activity: int) -> bool:
        """Put an activity back in its own mode, with the same start or finish, if nothing is lost by it."""
        table, network = self.table, self.table.network
        own, mode, (start, finish) = table.first[activity], self.choice[activity], self._ends[:, activity]
        left = self._left + table.consumption[mode] - table.consumption[own]
        if (left < 0).any():
            return False
        worth, duration = self._worth(activity, mode), network.duration[own]
        self._free[:, start:finish] += network.demand[mode, :, None]
        for trial in (start, finish - duration):
            self._ends[:, activity] = trial, trial + duration
            if self._fits(activity, own) and self._worth(activity, own) >= worth:
                self.choice[activity], self._left = own, left
                self._free[:, trial : trial + duration] -= network.demand[own, :, None]
                return True
        self._ends[:, activity] = start, finish
        self._free[:, start:finish] -= network.demand[mode, :, None]
        return False

    def _fits(self, activity: int, mode: int) -> bool:
        network, ends, (start, finish) = self.table.network, self._ends, self._ends[:, activity]
        before, after, lag, from_finish, to_finish, _ = self.problem.network.all_links.select(
            self._links.group(activity)
        )
        return bool(
            start >= network.earliest_start[mode]
            and finish <= min(network.latest_finish[mode], self.problem.horizon)
            and (ends[to_finish, after] >= ends[from_finish, before] + lag).all()
            and (self._free[:, start:finish] >= network.demand[mode, :, None]).all()
        )

    def _worth(self, activity: int, mode: int) -> float:
        """What an activity and its events are worth."""
        values, start = self.table.values, self._ends[0, activity]
        events = self._events.group(activity)
        of_events = sum(values.event_value[e, self._ends[1, values.members.group(e)].max()] for e in events)
        return float(self.table.value(mode, start, start)[0] + of_events)
