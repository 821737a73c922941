"""A caller's own method: the budget that it is given, and how it is run and checked."""

import inspect
import math
import threading
from collections.abc import Callable
from functools import partial
from numbers import Integral
from typing import Any

import numpy as np

from milepay.instances.arrays import Ints
from milepay.instances.checking import modes_of, starts_of
from milepay.instances.compiled.feasibility import faults, is_feasible_in_time
from milepay.instances.compiled.horizon import holding
from milepay.instances.compiled.problem import Problem
from milepay.instances.errors import InputError
from milepay.runtime.budget import COMPILATION
from milepay.runtime.run import Run

OwnMethod = Callable[..., Any]  # ``function(project, seed)``, or ``function(project, seed, budget)``
MOST_IDLE_LOOKS = 10_000  # at a budget of schedules in which none is counted, and which so would never end


class OwnBudget:
    """What your ``function(project, seed, budget)`` may still use, and where it offers its schedules.

    Nothing stops your method: it should return once the budget is ``spent``. Pass the budget to
    ``toolkit.compile``, so that each schedule that you decode is counted.
    """

    def __init__(self, run: Run) -> None:
        self._run, self._looks = run, 0
        self._counter = run.budget.schedules

    @property
    def spent(self) -> bool:
        """Whether the limit is reached, or the run was stopped."""
        if self._counter.limit and not self._counter.made:
            self._looks += 1
            if self._looks > MOST_IDLE_LOOKS:
                raise InputError(
                    "the method counts no schedules, so its schedule limit would never end it. "
                    "Decode with toolkit.compile(project, budget), or call budget.count()."
                )
        return self._run.budget.spent

    @property
    def progress(self) -> float:
        """The share of the limit that is used, from 0 to 1, as for a falling temperature."""
        budget, limit = self._run.budget, self._counter.limit
        return min(1.0, self._counter.made / limit if limit else budget.used / budget.limit)

    @property
    def schedules_left(self) -> float:
        """Infinite under a time limit."""
        return self._counter.left if self._counter.limit else math.inf

    @property
    def seconds_left(self) -> float:
        """Infinite under a schedule limit."""
        return math.inf if self._counter.limit else self._run.budget.left

    def count(self, schedules: int = 1) -> None:
        """Count schedules that you made with a decoder of your own."""
        if not isinstance(schedules, Integral) or not 0 <= schedules <= 10**12:
            raise InputError(f"a count of schedules should be a whole number from 0, not {schedules!r:.60}.")
        self._counter.add(int(schedules))

    def offer(self, schedule: Any) -> bool:
        """Keep a schedule if it is feasible and the best so far, and say whether it was kept.

        It is an array of starts in file order, starts by id, or a result. Each one that is kept is a point
        of the run's ``history``. Past a schedule limit, only a first schedule is still taken.
        """
        problem, starts = self._read(schedule)
        run, is_within = self._run, starts.min() >= 0 and (starts <= problem.last_starts).all()
        if not is_within or (run.best is not None and self._is_overdrawn):
            return False
        # The tables turn most schedules down far sooner than the check and the evaluator would.
        is_worse = run.problem.modes.npv(run.problem.choice_of(problem), starts) < run.npv - problem.tolerance
        return not is_worse and run.offer(starts, problem)

    def prove(self) -> None:
        """Give the time that is left to the method ``auto``, which starts from your best schedule."""
        if self._counter.limit:
            raise InputError("a schedule limit cannot measure a proof. Give a time limit.")
        from milepay.hybrid.auto import auto

        auto(self._run)

    @property
    def _is_overdrawn(self) -> bool:
        return self._counter.made > (self._counter.limit or math.inf)

    def _read(self, schedule: Any) -> tuple[Problem, Ints]:
        """The schedule and its problem. As in ``check``, a default horizon that may be too short widens."""
        run, (problem, starts) = self._run, self._parse(schedule)
        wider = holding(problem, starts)
        if wider.horizon > run.problem.horizon and is_feasible_in_time(wider, starts):
            history = [progress.replace(bound=None) for progress in run.history]
            run.restart(wider.in_modes({}))
            run.history = history
            return wider, starts
        return problem, starts

    def _parse(self, schedule: Any) -> tuple[Problem, Ints]:
        own = self._run.problem
        if hasattr(getattr(schedule, "starts", schedule), "keys"):
            return own.in_modes(modes_of(schedule)), starts_of(own, schedule)
        starts = np.asarray(schedule if isinstance(schedule, np.ndarray | list | tuple) else ())
        if starts.shape != (own.network.size,) or starts.dtype.kind not in "iu":
            raise InputError(
                "The method should return starts by id, a result or None, or one whole start for each "
                f"activity, not {schedule!r:.60}."
            )
        return own, starts.astype(np.int64)

    def _finish(self, returned: Any) -> None:
        run = self._run
        if getattr(returned, "starts", returned) is not None:
            if broken := list(faults(*self._read(returned))):
                raise InputError("The schedule is not feasible.", *broken[:3])
            self.offer(returned)
        if self._is_overdrawn:
            made, limit = self._counter.made, self._counter.limit
            run.notices.append(
                f"The method made {made:,} schedules, past its limit of {limit:,}. "
                "Those that it offered past the limit were turned down, unless it had none."
            )


def run_own(function: OwnMethod, run: Run) -> None:
    """Trust nothing of the method but its starts and modes. Its compilation is not timed."""
    from milepay.runtime import jit  # noqa: F401  (it listens for compilations)

    budget, thread = OwnBudget(run), threading.get_ident()
    extra = {"budget": budget} if takes_budget(function) else {}
    if extra and run.budget.counts_work and not run.budget.schedules.limit:
        raise InputError(
            "a work limit cannot measure your own method. Give a time limit or a schedule limit."
        )
    if not extra and run.budget.schedules.limit:
        run.notices.append("The method has no argument 'budget', so the schedule limit does not hold for it.")
    COMPILATION.callers_threads.add(thread)
    try:
        returned = function(run.problem.project, run.seed, **extra)
    finally:
        COMPILATION.callers_threads.discard(thread)
    budget._finish(returned)


def takes_budget(function: OwnMethod) -> bool:
    """Whether it has an argument ``budget`` with no default. One with a default is the method's own."""
    try:
        parameter = inspect.signature(function).parameters.get("budget")
    except (TypeError, ValueError):
        return False
    return parameter is not None and parameter.default is parameter.empty


def label_of(function: OwnMethod) -> str:
    inner = function.func if isinstance(function, partial) else function
    return getattr(inner, "__name__", type(inner).__name__)
