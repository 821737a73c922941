"""The problem as the project states it, for a model that others will change or check.

The links narrow its windows, but no bound of ours does, and no dominated mode is dropped.
"""

from dataclasses import replace
from typing import NamedTuple

from milepay.hybrid.solving import solve
from milepay.instances.compiled.horizon import is_provisional
from milepay.instances.compiled.problem import Problem
from milepay.instances.errors import InputError
from milepay.models.graph import Graph, Windows, build_graph


class StatedParams(NamedTuple):
    work_for_horizon: float = 5.0  # the work limit of a solve that tells whether a default horizon will do
    most_times: int = 400_000  # of all modes together; each takes some 5 kB in a model


PARAMS = StatedParams()


def stated(problem: Problem) -> tuple[Graph, Windows]:
    """The graph and its windows, on the horizon that ``solve`` comes to."""
    if is_provisional(problem):
        found = solve(problem.project, work_limit=PARAMS.work_for_horizon, workers=1)
        problem = replace(problem, horizon=found.horizon or problem.horizon)
    graph = build_graph(problem)
    if not graph.narrow(windows := graph.stated_windows()):
        raise InputError(
            "the links and the time windows leave no schedule, so there is no model to build. "
            "Solve the project to have the conflict named."
        )
    if windows.size > PARAMS.most_times and not problem.is_makespan:
        raise InputError(
            f"the model would have {windows.size:,} times, above the limit of {PARAMS.most_times:,}. "
            "Use longer periods, or set a shorter horizon."
        )
    return graph, windows
