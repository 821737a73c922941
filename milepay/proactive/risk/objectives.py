"""What a disturbed schedule is valued by: with or without overhead, and discounted or not."""

from dataclasses import replace
from typing import Literal

from milepay.instances.compiled.problem import Problem
from milepay.instances.data.timeline import Timeline
from milepay.instances.money.contract import Contract

Objective = Literal["F1", "F2", "F3", "F4"]


def valued_by(problem: Problem, objective: Objective) -> Problem:
    """The problem with the money of one of the four objectives of Klimek and Łebkowski (2013)."""
    project, changes = problem.project, {}
    if objective in ("F2", "F4"):
        changes["terms"] = project.terms.replace(overhead=0)
    if objective in ("F3", "F4"):
        changes["discount"] = project.discount.replace(rate=0)  # type: ignore[assignment]
    project = project.model_copy(update=changes)
    return replace(problem, contract=Contract(project, Timeline.of(project)))
