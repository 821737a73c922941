"""The allocation with the fewest additional arcs: greedy, then minimum-cost flows, then CP-SAT."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

from milepay.instances.arrays import Floats, Ints, ints
from milepay.instances.budget import Budget
from milepay.proactive.chaining import thrifty
from milepay.proactive.claims import Claims, Transfers
from milepay.proactive.ordering import Arc

MOST_PAIRS = 1_000_000  # of a giver and a taker of one resource, for the minimum-cost flows
MOST_PAIRS_FOR_PROOF = 20_000
ROUNDS = 6
COST_STEPS = 10**6
SECONDS_PER_PAIR = 1e-6


class Market(NamedTuple):
    """Every way in which one resource can pass on. Nodes are positions in ``nodes``; the source is last."""

    resource: int
    nodes: Ints
    units: Ints  # in multiples of ``unit``
    unit: int
    giver: Ints
    taker: Ints
    arc: Ints  # a number for the pair of activities that is the same for all resources
    avoidable: NDArray[np.bool_]  # additional, and not unavoidable

    @property
    def most(self) -> Ints:
        return np.minimum(self.units[self.giver], self.units[self.taker])

    def used(self, flow: Ints) -> Ints:
        return self.arc[self.avoidable & (flow > 0)]


def fewest_arcs(claims: Claims, budget: Budget, reserve: float = 0) -> tuple[Transfers, int]:
    """The best allocation found until ``reserve`` is left, and a count of arcs that none is under."""
    best, bound = thrifty(claims), len(claims.unavoidable)
    pairs = sum(len(users) ** 2 // 2 for users in claims.users.values())
    if len(claims.additional(best)) == bound or pairs > MOST_PAIRS:
        return best, bound

    markets = [_market(claims, resource) for resource in claims.users]
    flows = [_cheapest(market, market.avoidable / market.most) for market in markets]
    # A resource that can do without avoidable arcs is settled.
    contested = [number for number, market in enumerate(markets) if len(market.used(flows[number]))]
    bound += bool(contested)
    for _ in range(ROUNDS):
        for number in contested:
            if budget.left > reserve:
                flows[number] = _rerouted(markets, flows, number)
                budget.charge(SECONDS_PER_PAIR * len(flows[number]))
    best = min(best, _transfers(markets, flows), key=lambda found: len(claims.additional(found)))

    small = sum(len(flows[number]) for number in contested) <= MOST_PAIRS_FOR_PROOF
    if small and len(claims.additional(best)) > bound and budget.left > reserve:
        found, least = _prove([markets[number] for number in contested], best, budget, reserve)
        for number, flow in zip(contested, found, strict=False):
            flows[number] = flow
        best = min(best, _transfers(markets, flows), key=lambda found: len(claims.additional(found)))
        bound = max(bound, len(claims.unavoidable) + least)
    return best, bound


def _market(claims: Claims, resource: int) -> Market:
    members = [*claims.users[resource], claims.source]
    start, finish, units = claims.times_and_units(members, resource)
    nodes, unit = ints(members), int(np.gcd.reduce(units))
    giver, taker = np.nonzero(finish[:, None] <= start)
    pairs: Iterable[Arc] = zip(nodes[giver].tolist(), nodes[taker].tolist(), strict=True)
    avoidable = np.array([claims.is_additional(*arc) and arc not in claims.unavoidable for arc in pairs])
    arc = nodes[giver] * claims.source + nodes[taker]
    return Market(resource, nodes, units // unit, unit, giver, taker, arc, avoidable)


def _cheapest(market: Market, prices: Floats) -> Ints:
    """Meet every need at the least price per unit."""
    count, solver = len(market.nodes), SimpleMinCostFlow()
    costs = np.ceil(COST_STEPS * prices / (prices.max() or 1)).astype(np.int64)
    arcs = solver.add_arcs_with_capacity_and_unit_cost(market.giver, count + market.taker, market.most, costs)
    supplies = np.concatenate([market.units, -market.units[:-1]])
    solver.set_nodes_supplies(np.arange(len(supplies)), supplies)
    status = solver.solve_max_flow_with_min_cost()
    assert status == solver.OPTIMAL, status
    return solver.flows(arcs)


def _rerouted(markets: list[Market], flows: list[Ints], number: int) -> Ints:
    """Reroute one resource, free over the arcs of the others, and away from its own thin arcs."""
    market, flow = markets[number], flows[number]
    others = [other.used(flows[k]) for k, other in enumerate(markets) if k != number]
    costly = market.avoidable & ~np.isin(market.arc, np.concatenate([ints(()), *others]))
    rerouted = _cheapest(market, costly / np.where(flow > 0, flow, market.most))
    return min(rerouted, flow, key=lambda choice: np.count_nonzero(choice[costly]))


def _transfers(markets: list[Market], flows: list[Ints]) -> Transfers:
    return {
        (int(m.nodes[m.giver[k]]), int(m.nodes[m.taker[k]]), m.resource): int(flow[k]) * m.unit
        for m, flow in zip(markets, flows, strict=True)
        for k in np.flatnonzero(flow)
    }


def _prove(markets: list[Market], hint: Transfers, budget: Budget, reserve: float) -> tuple[list[Ints], int]:
    """Each market's flow from CP-SAT, if it finds any, and its bound on the avoidable arcs."""
    from ortools.sat.python import cp_model

    model = cp_model.CpModel()
    hinted = {(giver, taker) for giver, taker, _ in hint}
    opened: dict[Arc, cp_model.IntVar] = {}
    flows = []
    for market in markets:
        flows.append(flow := [model.new_int_var(0, most, "") for most in market.most.tolist()])
        pairs = zip(market.nodes[market.giver].tolist(), market.nodes[market.taker].tolist(), strict=True)
        for arc, units, most, avoidable in zip(pairs, flow, market.most, market.avoidable, strict=True):
            model.add_hint(units, hint.get((*arc, market.resource), 0) // market.unit)
            if avoidable and arc not in opened:
                opened[arc] = model.new_bool_var("")
                model.add_hint(opened[arc], arc in hinted)
            if avoidable:
                model.add(units <= int(most) * opened[arc])
        for node, held in enumerate(market.units.tolist()):
            model.add(sum(flow[k] for k in np.flatnonzero(market.giver == node)) <= held)
            if node < len(market.units) - 1:
                model.add(sum(flow[k] for k in np.flatnonzero(market.taker == node)) == held)
    model.minimize(sum(opened.values()))

    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.linearization_level = 2
    solver.parameters.catch_sigint_signal = False
    limit = "max_deterministic_time" if budget.counts_work else "max_time_in_seconds"
    setattr(solver.parameters, limit, max(0.0, budget.left - reserve))
    status = solver.solve(model)
    budget.charge(solver.deterministic_time)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return [], 0
    return [ints(map(solver.value, flow)) for flow in flows], math.ceil(solver.best_objective_bound - 1e-6)
