"""``solve``: from a project to a checked result."""

import math
import os
import platform
import threading
from collections.abc import Callable, Mapping
from concurrent.futures import Future, wait
from functools import cache, partial
from importlib.metadata import version
from typing import Annotated, Any

from pydantic import Field

from milepay import __version__
from milepay.hybrid.confirming import confirm, is_confirmed, second_run
from milepay.hybrid.features import Feature
from milepay.hybrid.leaders import led_schedule, with_leaders, without_leaders
from milepay.hybrid.methods import Method, ProofOptions, choose
from milepay.hybrid.own_methods import OwnMethod, label_of, run_own
from milepay.hybrid.verdict import result_of
from milepay.instances.checking import compile_for, starts_of
from milepay.instances.compiled.feasibility import faults
from milepay.instances.compiled.horizon import is_provisional, widened
from milepay.instances.compiled.problem import compile_project
from milepay.instances.data.project import Project
from milepay.instances.data.record import Record
from milepay.instances.data.result import Progress, Result, Schedule
from milepay.instances.errors import InputError
from milepay.runtime.budget import Budget
from milepay.runtime.options import Options, Seconds, Seed
from milepay.runtime.run import Run
from milepay.runtime.workers import surviving

DEFAULT_TIME_LIMIT = 10.0
POLL_SECONDS = 0.02
GRACE_SECONDS = 0.5  # for a method to wind up once it is told to stop
SECONDS_PER_ACTIVITY, SECONDS_PER_MILESTONE = 1e-4, 5e-4  # to turn the best schedule into a result
SHARE_BEFORE_WIDENING = 0.25  # of the budget, to keep a credit limit within the default horizon
LEAST_SECONDS = 0.7  # for the method, even where loading libraries used up a short limit
REFUSALS = {Feature.CALENDARS: "work on several calendars", Feature.MAXIMAL_LAGS: "maximal lags"}
UNSOUGHT_LIMIT = (
    "This published method does not plan for a credit limit. Its schedules were checked against the limit, "
    "and any that pass it were turned down. The method 'auto' searches within the limit."
)


class Settings(Record):
    """All that is needed to repeat a run."""

    method: str = "auto"
    options: dict[str, Any] = Field(default_factory=dict)
    time_limit: Seconds | None = None
    work_limit: Seconds | None = None
    schedule_limit: Annotated[int, Field(ge=1, le=10**12)] | None = None
    workers: Annotated[int, Field(ge=1, le=1024)] | None = None
    seed: Seed = 0

    def budget(self, head_start: float = 0.0) -> Budget:
        """A budget that started to run ``head_start`` seconds ago."""
        if self.schedule_limit is None:
            return Budget.of(
                self.time_limit, self.work_limit, default=DEFAULT_TIME_LIMIT, head_start=head_start
            )
        if self.time_limit or self.work_limit:
            raise InputError("a schedule limit takes the place of a time or work limit. Give only one limit.")
        return Budget.of_schedules(self.schedule_limit)

    def chosen(self) -> tuple[Method, Options]:
        return choose(self.method, self.options, limits_schedules=self.schedule_limit is not None)


def solve(
    project: Project,
    *,
    method: str | OwnMethod = "auto",
    options: Mapping[str, Any] | None = None,
    time_limit: float | None = None,
    work_limit: float | None = None,
    workers: int | None = None,
    seed: int = 0,
    start: Schedule | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    stop: threading.Event | None = None,
    schedule_limit: int | None = None,
) -> Result:
    """Find the most valuable schedule that the time allows, and a bound on the best there is.

    Returns a ``Result``, whose ``status`` says whether it has a schedule. Raises ``InputError`` for a bad
    argument, or a project that the method cannot take.

    Parameters
    ----------
    project
        What to schedule.
    method, options
        One of the methods that ``milepay methods`` lists, and its options. Or your own
        ``function(project, seed, budget)``; see ``toolkit.Budget``.
    time_limit
        Seconds for everything but the first compilation; 10 by default.
    work_limit
        A limit on counted work, in place of time. A unit is about a second. With one worker and
        the same seed, a run then repeats exactly.
    workers
        Threads to use; by default, one per core.
    seed
        The seed of all random choices.
    start
        A feasible schedule. The result is never worse.
    on_progress
        Called at each better schedule or bound, from a worker's thread.
    stop
        Set this event to get the best result so far.
    schedule_limit
        A limit on decoded schedules, in place of time, for a heuristic.
    """
    settings = Settings(
        method=label_of(method) if callable(method) else method,
        options=dict(options or {}),
        time_limit=time_limit,
        work_limit=work_limit,
        schedule_limit=schedule_limit,
        workers=workers,
        seed=seed,
    )
    if callable(method) and options:
        raise InputError("your own method takes no options here. Give them to it with functools.partial.")
    work = partial(_work_of_caller, method) if callable(method) else None
    return solve_within(settings.budget(), project, settings, start, on_progress, stop, work)


def solve_within(
    budget: Budget,
    project: Project,
    settings: Settings,
    start: Schedule | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    stop: threading.Event | None = None,
    work: Callable[[Run], None] | None = None,
) -> Result:
    """``solve`` on a budget that may already be running, as when it also paid for reading a file.

    ``work`` takes the place of a method from the table.
    """
    if work is None and project.running_costs and (led := with_leaders(compile_project(project))):
        start = None if start is None else led_schedule(project, led, start)
        return without_leaders(project, led, solve_within(budget, led, settings, start, on_progress, stop))
    options = Options()
    if work is None:
        method, options = settings.chosen()
        work = partial(_work, method=method, options=options)
    confirms = isinstance(options, ProofOptions) and options.confirm
    problem = compile_for(project, start)
    run = Run(
        problem.in_modes({}),
        budget,
        seed=settings.seed,
        workers=settings.workers or cores(),
        start=None if start is None else starts_of(problem, start),
        on_progress=on_progress,
    )
    if run.start is not None and not run.offer(run.start, problem):
        broken = faults(problem, run.start)
        raise InputError("the schedule to start from is not feasible. Mend it, or leave it out.", *broken)
    stop = stop or threading.Event()
    _supervise(run, partial(work, run), stop)
    confirmed = _confirm(run, stop) if confirms else None
    with run.lock:
        return result_of(run).replace(
            confirmed=confirmed,
            seconds=budget.seconds,
            history=run.history,
            method=settings.method,
            options=options.model_dump(mode="json"),
            seed=run.seed,
            workers=run.workers,
            limits={"time": None, "work": None} | _limit(budget),
            schedules=budget.schedules.made,
            versions=_versions(),
        )


def _limit(budget: Budget) -> dict[str, float]:
    if budget.schedules.limit:
        return {"schedules": budget.schedules.limit}
    return {"work" if budget.counts_work else "time": budget.limit}


def _work_of_caller(function: OwnMethod, run: Run) -> None:
    run_own(function, run)
    if run.bound == math.inf:
        from milepay.models.bounds.opening import open_domains

        open_domains(run)
    if run.infeasible and is_provisional(run.problem):
        run.bound = math.inf  # a wider horizon may hold a schedule
    elif run.infeasible and not run.is_short_of_credit:
        _name_conflict(run)


def _work(run: Run, method: Method, options: Options) -> None:
    """Run the method, and then supply what it left open: a bound, or the cause of infeasibility."""
    problem, function = run.problem, method.bind(options)
    unsupported = Feature.of(problem) & ~method.supports
    if refused := [words for feature, words in REFUSALS.items() if feature in unsupported]:
        raise InputError(
            f"this method, as published, cannot schedule {' or '.join(refused)}. Use the method 'auto'."
        )
    if Feature.MODES in unsupported:
        from milepay.hybrid.auto import in_own_modes

        function = partial(in_own_modes, function)
    to_finish = SECONDS_PER_ACTIVITY * problem.network.size + SECONDS_PER_MILESTONE * len(
        problem.contract.milestones
    )
    run.budget.plan(to_finish=to_finish, at_least=LEAST_SECONDS)
    if Feature.CREDIT_LIMIT in method.supports and not problem.has_stated_horizon and widened(problem):
        run.widen_at = run.budget.used + SHARE_BEFORE_WIDENING * run.budget.left
    while True:
        function(run)
        if run.bound == math.inf:
            from milepay.models.bounds.opening import open_domains

            open_domains(run)
        if not (_widen_for_credit(run) if run.is_short_of_credit else run.infeasible and _widen_horizon(run)):
            break
    if Feature.CREDIT_LIMIT in unsupported:
        run.notices.append(UNSOUGHT_LIMIT)
    if run.infeasible and run.is_short_of_credit:
        from milepay.hybrid.deciding import find_least_limit

        find_least_limit(run, learns_clauses=method.function != "exact")
    elif run.infeasible:
        _name_conflict(run)


def _name_conflict(run: Run) -> None:
    horizon = ", the horizon" if run.problem.has_stated_horizon else ""
    run.conflict = [f"The time windows{horizon} and the capacities cannot all hold."]
    with surviving(run, "Naming the conflict"):
        from milepay.models.infeasibility import conflict

        run.conflict = conflict(run)


def _confirm(run: Run, stop: threading.Event) -> bool:
    second = second_run(run)
    if run.proven and not stop.is_set():
        _supervise(second, lambda: confirm(second), stop)
    return is_confirmed(run, second)


def _widen_horizon(run: Run) -> bool:
    """Restart an infeasible run on a wider horizon, if a default horizon may be all that is in the way."""
    from milepay.models.infeasibility import no_horizon_helps

    if not is_provisional(run.problem) or no_horizon_helps(run):
        return False
    if (wider := widened(run.problem)) is None:
        raise InputError(
            f"no schedule ends within {run.problem.horizon:,} periods, the longest horizon for a project "
            "of this size. Use longer periods, or relax the time windows."
        )
    run.restart(wider)
    run.notices.append(
        f"No schedule ends within the default horizon. It was widened to period {wider.horizon}."
    )
    return True


def _widen_for_credit(run: Run) -> bool:
    """The same where the credit limit is in the way. A schedule can always be slower, so only once."""
    if run.widen_at == math.inf or run.budget.spent or not (wider := widened(run.problem)):
        return False
    verdict = "ends" if run.infeasible else "was found"
    run.restart(wider)
    run.notices.append(
        f"No schedule that keeps the credit limit {verdict} within the default horizon. "
        f"It was widened to period {wider.horizon}."
    )
    return True


def _supervise(run: Run, work: Callable[[], None], stop: threading.Event) -> None:
    """Do the work on another thread, so that this one can answer a signal even during compilation."""
    outcome: Future[None] = Future()

    def guarded() -> None:
        try:
            work()
            outcome.set_result(None)
        except BaseException as error:
            outcome.set_exception(error)

    threading.Thread(target=guarded, name="milepay", daemon=True).start()
    try:
        while not (stop.is_set() or wait([outcome], POLL_SECONDS).done):
            pass
    finally:
        run.budget.stop()
        wait([outcome], GRACE_SECONDS)
    if outcome.done():
        outcome.result()
    if stop.is_set() and not run.proven:
        for starts in run.problem.warm_starts if run.best is None else ():
            run.offer(starts)
        if not run.problem.has_choice:
            run.certify(run.problem.values.ceiling())
        run.notices.append("Stopped early. This is the best that was found by then.")


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@cache
def _versions() -> dict[str, str]:
    libraries = {name: version(name) for name in ("ortools", "numba", "numpy")}
    return {"milepay": __version__, "python": platform.python_version()} | libraries
