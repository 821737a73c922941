"""The first compilation of the hybrid's kernels, spread over several processes.

numba compiles on one core. Here each group of kernels gets a process, which leaves its code in the
cache. This only saves time: whatever a process fails to leave is compiled later, where it is used.
"""

import gc
import os
import subprocess
import sys
import threading
import time
from contextlib import suppress
from dataclasses import replace

from milepay.heuristics.annealing.funded_annealer import new_annealer
from milepay.heuristics.decoding.layout import lay_out
from milepay.heuristics.keeping_float import settled
from milepay.hybrid.clause_learning import advance, new_prover
from milepay.instances.compiled.problem import Problem, compile_project
from milepay.instances.data.parts import EVERY_DAY
from milepay.instances.generator import generate
from milepay.models.bounds.branching import Tree
from milepay.models.bounds.opening import open_domains
from milepay.runtime import jit, kernel_cache
from milepay.runtime.budget import COMPILATION, Budget
from milepay.runtime.run import Run

GROUPS = ("search", "proof", "relaxation")
# The features for which the kernels are compiled in another form. They are the arguments of a process.
CREDIT, PAID_BY_ACTIVITY, CALENDARS = "credit", "paid-by-activity", "calendars"
POLL_SECONDS = 0.05

_one_at_a_time = threading.Lock()


def compile_once(problem: Problem, budget: Budget) -> None:
    """Fill the cache for such a problem, unless that was done or there is none. A spent budget ends it."""
    features = [CREDIT] if problem.credit_limit is not None else []
    features += [PAID_BY_ACTIVITY] if problem.values.earned.any() else []
    features += [CALENDARS] if problem.network.working_time is not None else []
    with _one_at_a_time:
        marker = kernel_cache.marker(__name__) if jit.keeps_kernels() else None
        if marker:
            marker = marker.with_stem("-".join([marker.stem, *features]))
        if marker is None or marker.exists() or getattr(sys, "frozen", False):
            return
        with COMPILATION.running(), suppress(OSError):
            if _run_processes(budget, features):
                marker.parent.mkdir(exist_ok=True)
                marker.touch()


def _run_processes(budget: Budget, arguments: list[str]) -> bool:
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    processes: list[subprocess.Popen[bytes]] = []
    try:
        for group in GROUPS:
            command = [sys.executable, "-P", "-m", __name__, group, *arguments]
            silent = subprocess.DEVNULL
            processes.append(
                subprocess.Popen(command, stdin=silent, stdout=silent, stderr=silent, env=environment)
            )
        while not budget.spent and any(process.poll() is None for process in processes):
            time.sleep(POLL_SECONDS)
    finally:
        for process in processes:
            process.kill()
            process.wait()
    return not budget.spent


def _compile(group: str, features: list[str]) -> None:
    """Take one step of a part on a small project, which calls its kernels with their real types."""
    gc.disable()
    jit.optimise_helpers_only_in_kernels()
    project = generate(12, tightness=1)
    if PAID_BY_ACTIVITY in features:
        project = project.replace(terms={"payment_model": "monthly", "interval": 5})
    if CALENDARS in features:
        first, *others = project.activities
        project = project.replace(
            calendar={"start": "2027-03-01"}, activities=[first.replace(calendar=EVERY_DAY), *others]
        )
    problem = compile_project(project)
    if CREDIT in features:
        problem = replace(problem, credit_limit=float(problem.contract.costs.sum()))
    run = Run(problem, Budget(1, counts_work=True))
    run.offer(run.problem.early_starts)
    if group == "search":
        new_annealer(run, lay_out(run.problem)).step()
    elif group == "proof":
        domains = open_domains(run)
        prover = new_prover(domains)
        prover.nogoods_kept = -1  # so that it also forgets
        advance(domains, prover)
    else:
        undiscounted = compile_project(project.replace(discount={"rate": 0}))
        settled(undiscounted, undiscounted.early_starts)
        Tree(open_domains(run)).step()  # last, when the proof's process has left the domains' kernels


if __name__ == "__main__":
    _compile(sys.argv[1], sys.argv[2:])
    os._exit(0)  # tearing the compiler down would take another second
