"""The CP-SAT model of the fewest arcs: units flow on an avoidable arc only if its Boolean opens it."""

import math
from typing import NamedTuple

import numpy as np
from ortools.sat.python import cp_model

from milepay.instances.arrays import Ints, ints
from milepay.models.cpsat.driver import new_solver, run_solver
from milepay.proactive.flows.transport import Transport, open_arcs
from milepay.runtime.budget import Budget


class FixedChargeParams(NamedTuple):
    seconds_per_solver_unit: float = 4.0  # CP-SAT's deterministic time runs slow on this model


PARAMS = FixedChargeParams()


def solve_fixed_charge(
    transports: list[Transport], hints: list[Ints], budget: Budget, seconds: float
) -> tuple[list[Ints], int]:
    """Spend ``seconds`` of the budget. Return each resource's flow, and a bound on the avoidable arcs."""
    model, flows = _model(transports, hints)
    solver = new_solver(seed=1, workers=1)
    # Unlike the scheduling model, this one is small and linear: let CP-SAT relax and presolve it in full.
    parameters = solver.parameters
    parameters.linearization_level = parameters.symmetry_level = parameters.cp_model_probing_level = 2
    limit = seconds / PARAMS.seconds_per_solver_unit if budget.counts_work else seconds
    status = run_solver(solver, model, Budget(limit, counts_work=budget.counts_work), limit)
    budget.charge(PARAMS.seconds_per_solver_unit * solver.deterministic_time)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return hints, 0
    return [ints(map(solver.value, flow)) for flow in flows], math.ceil(solver.best_objective_bound - 1e-6)


def _model(
    transports: list[Transport], hints: list[Ints]
) -> tuple[cp_model.CpModel, list[list[cp_model.IntVar]]]:
    model = cp_model.CpModel()
    hinted = set(open_arcs(transports, hints).tolist())
    arcs = np.unique(np.concatenate([transport.arc[transport.avoidable] for transport in transports]))
    is_open = {arc: model.new_bool_var("") for arc in arcs.tolist()}
    for arc, boolean in is_open.items():
        model.add_hint(boolean, arc in hinted)
    flows = []
    for transport, hint in zip(transports, hints, strict=True):
        capacities = transport.capacity.tolist()
        flows.append(flow := [model.new_int_var(0, capacity, "") for capacity in capacities])
        for arc, units, capacity, value in zip(transport.arc.tolist(), flow, capacities, hint, strict=True):
            model.add_hint(units, int(value))
            if arc in is_open:
                model.add(units <= capacity * is_open[arc])
        for node, demand in enumerate(transport.demand.tolist()):
            model.add(sum(flow[k] for k in np.flatnonzero(transport.giver == node)) <= demand)
            if node < len(transport.demand) - 1:  # the source takes nothing
                model.add(sum(flow[k] for k in np.flatnonzero(transport.taker == node)) == demand)
    model.minimize(sum(is_open.values()))
    return model, flows
