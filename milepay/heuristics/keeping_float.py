"""Among schedules of equal value: work stays at its planned start, or else starts early.

A search leaves work that costs nothing wherever it last put it, which is often as late as can be. That
spends float and earns nothing. This pass moves such work back, within its ``FreeStarts``.

It uses the serial scheme on the activities in the order of their starts. With releases no later than those
starts, that moves nothing later, so a feasible schedule stays feasible. The same holds backward in time.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from milepay.heuristics.decoding.generation import serial
from milepay.heuristics.decoding.layout import Direction, lay_out
from milepay.heuristics.free_starts import FreeStarts, allowed_starts, narrow_to_events, narrow_to_items
from milepay.instances.arrays import Flags, Floats, Groups, Ints
from milepay.instances.compiled.problem import Problem
from milepay.instances.data.timeline import Moments
from milepay.instances.money.values import tabulate
from milepay.runtime.run import Run


class FloatParams(NamedTuple):
    """Caps on repeats that nearly always end sooner, when nothing moves any more."""

    rounds: int = 4  # of going toward the plan, jumping to it, and going early
    passes: int = 50  # in one direction; more than one is needed only where a successor starts first
    retreats: int = 30  # from overloads or maximal lags, before a move of many activities is given up


PARAMS = FloatParams()


def keep_float(run: Run) -> None:
    """Replace the run's best schedule by one of the same value that keeps more float."""
    problem, best = run.best_problem, run.best
    if best is None or (problem.planned_starts is not None and run.prefer(problem.planned_starts)):
        return
    starts = settled(problem, best)
    if (starts != best).any() and not run.prefer(starts) and problem.credit_limit is not None:
        # Without discounting, money moves for nothing, and may then pass the credit limit.
        run.prefer(settled(problem, best, keeps_cash=True))


def settled(problem: Problem, starts: Ints, *, keeps_cash: bool = False) -> Ints:
    """Move a feasible schedule's free work. With ``keeps_cash``, no money changes its day either."""
    planned, network = problem.planned_starts, problem.network
    wanted = np.zeros_like(starts) if planned is None else planned
    free = allowed_starts(problem, starts)
    tables = [problem.values, *([tabulate(problem.contract, problem.horizon, _by_day)] if keeps_cash else [])]
    for values in tables:
        narrow_to_items(free, values, starts, network)
    for values in tables:
        narrow_to_events(free, values, starts, network, wanted, may_gain=not keeps_cash)
    if ((free.first == free.last) | (starts == wanted)).all():
        return starts
    mover = _Mover(problem, free)
    if planned is None:
        return mover.earlier(starts, free.first)
    return _until_still(lambda starts: mover.to_plan_or_early(starts, planned), starts, PARAMS.rounds)


def _by_day(moments: Moments) -> Floats:
    """A weight that tells any two days apart."""
    days = moments.periods if moments.days is None else moments.days.astype(np.int64)
    return np.cbrt(days + 0.5)


def _until_still(step: Callable[[Ints], Ints], starts: Ints, most: int) -> Ints:
    for _ in range(most):
        before, starts = starts, step(starts)
        if (starts == before).all():
            break
    return starts


class _Mover:
    """Each method takes a feasible schedule within the free starts, and returns another."""

    def __init__(self, problem: Problem, free: FreeStarts) -> None:
        self.network, self.horizon, self.free = problem.network, problem.horizon, free
        self.layout = lay_out(problem)

    def to_plan_or_early(self, starts: Ints, planned: Ints) -> Ints:
        nearest = planned.clip(*self.free)
        starts = self.later(self.earlier(starts, nearest), nearest)
        starts = self.jumped(
            starts, planned, (self.network.first_start(nearest) == planned) & (starts != planned)
        )
        return self.earlier(starts, np.where(starts == planned, starts, self.free.first))

    def earlier(self, starts: Ints, limit: Ints) -> Ints:
        network, back, limit = self.network, self.network.back_links, limit.copy()
        for _ in range(PARAMS.retreats):
            moved = self._packed(self.layout.forward, network.order, starts, limit)
            needed = network.earliest_after(back, moved[back.before])
            if (needed <= moved[back.after]).all():
                return moved
            np.maximum.at(limit, back.after, needed)
        return starts

    def later(self, starts: Ints, limit: Ints) -> Ints:
        network, back, limit = self.network, self.network.back_links, limit.copy()
        for _ in range(PARAMS.retreats):
            mirrored = (self.horizon - network.finish(network.last_start(times)) for times in (starts, limit))
            moved = network.start_for(
                self.horizon - self._packed(self.layout.backward, network.order[::-1], *mirrored)
            )
            allowed = network.latest_before(back, moved[back.after])
            if (moved[back.before] <= allowed).all():
                return moved
            np.minimum.at(limit, back.before, allowed)
        return starts

    def _packed(self, way: Direction, by_links: Ints, starts: Ints, limit: Ints) -> Ints:
        def one_pass(starts: Ints) -> Ints:
            order, moved = by_links[np.argsort(starts[by_links], kind="stable")], starts.copy()
            serial(way, way.unused.copy(), order, np.minimum(starts, limit), moved)
            return moved

        return _until_still(one_pass, starts, PARAMS.passes if way.leads else 1)

    def jumped(self, starts: Ints, planned: Ints, jumps: Flags) -> Ints:
        """Put many activities at their planned starts at once, as they may be in one another's places.

        Those that then break a link or overload a resource retreat, which may make others retreat.
        """
        network = self.network
        available = network.available(self.horizon)
        for _ in range(PARAMS.retreats):
            if not jumps.any():
                break
            trial = self._within_links(starts, planned, jumps)
            overloads = network.load(trial, self.horizon) > available
            if not overloads.any():
                return trial
            so_far = np.pad(overloads.cumsum(axis=1), ((0, 0), (1, 0)))
            activity, resource = np.nonzero(network.demand * jumps[:, None])
            first, last = trial[activity], network.finish(trial)[activity]
            jumps[activity[so_far[resource, last] > so_far[resource, first]]] = False
        return starts

    def _within_links(self, starts: Ints, planned: Ints, jumps: Flags) -> Ints:
        """The schedule after the jumps, without those that break a link. These are struck from ``jumps``."""
        network, (before, after, *_) = self.network, self.network.all_links
        trial, numbers = np.where(jumps, planned, starts), np.arange(len(before))
        # What each link needs of its successor, if its predecessor stays and if it jumps.
        needed = [network.earliest_after(network.all_links, times[before]) for times in (starts, planned)]
        suspects = numbers[trial[after] < np.where(jumps[before], needed[1], needed[0])].tolist()
        if suspects:
            links_of = Groups.by_key(np.append(before, after), np.tile(numbers, 2), len(starts))
        while suspects:
            link = suspects.pop()
            i, j = before[link], after[link]
            if trial[j] < needed[int(jumps[i])][link]:
                culprit = i if trial[i] > starts[i] else j
                trial[culprit], jumps[culprit] = starts[culprit], False
                suspects += links_of.group(culprit).tolist()
        return trial
