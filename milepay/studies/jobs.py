"""One run of a study: what a worker is sent, what it does, and what it sends back."""

import hashlib
import json
import pickle
import sys
from collections.abc import Callable
from functools import cache
from typing import Any, Literal, NamedTuple, TypeVar

from milepay import __version__
from milepay.hybrid.own_methods import OwnMethod, run_own, takes_budget
from milepay.hybrid.solving import Settings, solve, solve_within
from milepay.hybrid.verdict import result_of
from milepay.instances.compiled.problem import Problem, compile_project
from milepay.instances.data.fields import Many
from milepay.instances.data.project import Project
from milepay.instances.data.record import Record
from milepay.instances.data.result import Progress, Result, Status
from milepay.instances.errors import InputError
from milepay.instances.generator import generate
from milepay.runtime.run import Run
from milepay.studies.entrants import Entrant

T = TypeVar("T")

WARM_UP_WORK = 0.01
_BEGUN: set[str] = set()  # the methods that this worker has run


class Job(NamedTuple):
    """All that a run needs, so that its worker reads no file. ``key`` changes with any of it."""

    key: str
    project: str
    settings: dict[str, Any]
    function: bytes
    version: str
    start: dict[str, Any] | None = None  # the starts and modes of a schedule to improve on

    @classmethod
    def of(cls, project: str, entrant: Entrant, seed: int, limits: Settings) -> "Job":
        settings = dict(limits) | {"method": entrant.method, "options": entrant.options, "seed": seed}
        if limits.schedule_limit is None:
            del settings["schedule_limit"]  # so that the runs saved by earlier releases keep their keys
        elif not entrant.function:
            Settings.parse(settings).chosen()  # refuses a method that cannot keep to the limit
        return cls(run_key(project, settings, __version__), project, settings, entrant.function, __version__)


def run_key(project: str, settings: dict[str, Any], version: str) -> str:
    """The name under which that version of milepay saves this run."""
    everything = json.dumps([project, settings, version], sort_keys=True)
    return hashlib.sha256(everything.encode()).hexdigest()[:32]


class Outcome(Record):
    """How a run ended. Two NPVs of its instance that are within ``tolerance`` count as equal."""

    key: str
    status: Status | Literal["failed"]
    npv: float | None = None
    bound: float | None = None
    tolerance: float = 0
    seconds: float | None = None
    note: str = ""
    starts: dict[str, int] | None = None
    modes: dict[str, str] | None = None
    schedules: int | None = None
    history: Many[Progress] = ()
    trials: dict[str, dict[str, float]] | None = None  # of a paper's experiment, which has no one schedule


def failure(key: str, reason: str) -> Outcome:
    printable = reason.encode(errors="backslashreplace").decode()
    return Outcome(key=key, status="failed", note=" ".join(printable.split())[:1000])


def execute(job: Job) -> Outcome:
    """Do one run. Whatever goes wrong becomes its outcome."""
    if job.version != __version__:
        return failure(job.key, f"The worker has milepay {__version__}. Install {job.version} there.")
    try:
        problem = compile_project(Project.parse(json.loads(job.project)))
        run = _run_paper if "paper" in job.settings else _run_own if job.function else _run_ours
        found = run(problem, job)
        return Outcome(key=job.key, tolerance=problem.tolerance, **found)
    except InputError as error:
        return failure(job.key, str(error))
    except (Exception, SystemExit) as error:
        return failure(job.key, f"{type(error).__name__}: {error}")


def _run_ours(problem: Problem, job: Job) -> dict[str, Any]:
    settings = Settings.parse(job.settings)
    start = Result(status="feasible", **job.start) if job.start else None
    _warm_up(settings.method, json.dumps(settings.options))
    result = solve_within(settings.budget(), problem.project, settings, start)
    notes = [notice for notice in result.notices if notice not in problem.project.notices]
    kept = {"status", "npv", "bound", "seconds", "starts", "modes", "schedules", "history"}
    return result.model_dump(include=kept) | {"note": " ".join(notes)}


def _run_paper(problem: Problem, job: Job) -> dict[str, Any]:
    from milepay.studies.papers.catalogue import measure  # its kernels are slow to load

    return {
        "status": "feasible",
        "trials": _warm(job.settings["paper"], lambda: measure(problem, **job.settings)),
    }


def _run_own(problem: Problem, job: Job) -> dict[str, Any]:
    settings, function = Settings.parse(job.settings), pickle.loads(job.function)
    return _warm(settings.method, lambda: _call_own(problem, settings, function))


def _warm(method: str, run: Callable[[], T]) -> T:
    """Make a worker's first run of a method twice if it loaded any code, to time it like the others."""
    if method in _BEGUN:
        return run()
    _BEGUN.add(method)
    from milepay.runtime.jit import watching_the_compiler

    with watching_the_compiler() as events:
        modules = len(sys.modules)
        found = run()
    return run() if events or len(sys.modules) > modules else found


def _call_own(problem: Problem, settings: Settings, function: OwnMethod) -> dict[str, Any]:
    run = Run(problem, settings.budget(), seed=settings.seed, workers=settings.workers or 1)
    run_own(function, run)
    found = {
        "seconds": run.budget.seconds,
        "schedules": run.budget.schedules.made if takes_budget(function) else None,
        "history": run.history,
        "note": " ".join(run.notices),
    }
    if run.best is None:
        return found | {"status": "unknown"}
    result = result_of(run)
    return found | result.model_dump(include={"status", "npv", "bound", "starts", "modes"})


@cache
def _warm_up(method: str, options: str) -> None:
    """Load a method's code, so that a worker's first run is timed like its others."""
    solve(generate(12), method=method, options=json.loads(options), work_limit=WARM_UP_WORK, workers=1)
