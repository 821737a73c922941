"""The objectives: the NPV, or the least funding where no schedule keeps the credit limit."""

import math
from typing import NamedTuple

import numpy as np

from milepay.instances.arrays import Floats
from milepay.models.cpsat.constraints import add_credit_limit, strengthen_relaxation
from milepay.models.cpsat.params import PARAMS
from milepay.models.cpsat.variables import Variables, weighted_sum


class Objective(NamedTuple):
    """How to read the solver's integers. It may stop once its bound is within ``gap`` of them."""

    scale: float = 1.0
    offset: float = 0.0
    gap: float = 0.0
    rounding: int = 0  # the units that are taken off a bound

    def money(self, units: float) -> float:
        return (units - self.rounding) / self.scale + self.offset


def maximise_npv(variables: Variables) -> Objective:
    """Weigh each order literal by the step of its value table.

    The tables are scaled and rounded up, so the integer objective is never below the true NPV and its
    bound needs no correction. It is above by less than one unit per node.
    """
    graph, problem = variables.graph, variables.graph.problem
    if problem.is_makespan:
        variables.model.maximize(-variables.times[-1])
        return Objective()
    tables: dict[int, Floats] = {}
    offset = problem.modes.values.constant
    for modes in variables.modes:
        of_modes = {mode: graph.value(mode, variables.first[mode], variables.last[mode]) for mode in modes}
        offset += (base := float(of_modes[modes[0]][0]))
        tables |= {mode: table - base for mode, table in of_modes.items()}
    spread = sum(float(np.abs(np.diff(table, prepend=0)).sum()) for table in tables.values())
    scale = min(
        len(variables.modes) / (PARAMS.rounding * problem.tolerance),
        PARAMS.largest_objective / spread if spread else math.inf,
    )
    terms = [
        variables.lookup(mode, np.ceil(table * scale).astype(np.int64)) for mode, table in tables.items()
    ]
    booleans, weights = (
        [term for of_mode in column for term in of_mode] for column in zip(*terms, strict=True)
    )
    variables.model.maximize(weighted_sum(booleans, weights))
    strengthen_relaxation(variables)
    return Objective(scale, offset, PARAMS.gap * problem.tolerance * scale)


def minimise_funding(variables: Variables) -> Objective:
    """Pass the credit limit by as little as possible. A bound is an amount that every schedule passes."""
    overdraft = variables.model.new_int_var(0, 3 * PARAMS.largest_sum, "")
    scale = add_credit_limit(variables, overdraft)
    variables.model.minimize(overdraft)
    strengthen_relaxation(variables)
    return Objective(scale, variables.graph.problem.most_funding, rounding=1)
