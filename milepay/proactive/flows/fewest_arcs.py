"""The allocation with the fewest additional arcs: a fixed-charge flow problem.

An arc costs the same however many units of however many resources it carries. A local search over
minimum-cost flows finds a good allocation, and on a small network CP-SAT then proves or betters it.
"""

from typing import NamedTuple

import numpy as np

from milepay.instances.arrays import Ints
from milepay.proactive.flows.chaining import greedy
from milepay.proactive.flows.network import FlowNetwork
from milepay.proactive.flows.transport import Transport, open_arcs
from milepay.runtime.budget import Budget


class FewestArcsParams(NamedTuple):
    # With more pairs of a giver and a taker of one resource, the greedy allocation is the answer.
    most_routes: int = 500_000
    # With more among the resources that need avoidable arcs, CP-SAT is not tried.
    most_routes_for_proof: int = 20_000
    patience: int = 3  # the local search ends after so many tries for each open arc without a gain
    # What filling an open arc costs, against 1 for a new one. Above 0, so that flow gathers on few.
    open_price: float = 0.1
    closed_price: float = 4.0  # what one unit costs on the arc that the search tries to close
    seconds_per_flow: float = 4e-4  # the work charged for a minimum-cost flow
    seconds_per_route: float = 1e-6  # and for each of its routes


PARAMS = FewestArcsParams()


def fewest_arcs(empty: FlowNetwork, budget: Budget, seed: int, reserve: float = 0) -> tuple[FlowNetwork, int]:
    """The best allocation found until ``reserve`` is left, and a lower bound on its additional arcs."""
    first, unavoidable = greedy(empty), len(empty.unavoidable_arcs())
    routes = sum(len(users) ** 2 // 2 for users in empty.nodes.users.values())
    if len(first.additional_arcs()) == unavoidable or routes > PARAMS.most_routes:
        return first, unavoidable

    # A resource that can do without avoidable arcs is settled at once. The others are contested.
    network, contested, cheapest = empty.copy(), [], []
    for resource in empty.nodes.users:
        transport = Transport.of(empty, resource)
        flow = transport.cheapest(transport.avoidable / transport.capacity)
        if len(transport.open_arcs(flow)):
            contested.append(transport)
            cheapest.append(flow)
        else:
            transport.add_to(network, flow)
    if not contested:
        return network, unavoidable

    def count(flows: list[Ints]) -> int:
        return len(open_arcs(contested, flows))

    provable, bound = sum(map(len, cheapest)) <= PARAMS.most_routes_for_proof, 1
    flows = min([transport.flow_in(first) for transport in contested], cheapest, key=count)
    flows = _close_arcs(contested, flows, seed, budget, (budget.left + reserve) / 2 if provable else reserve)
    if provable and count(flows) > bound and budget.left > reserve:
        seconds = budget.left - reserve  # taken first, as loading CP-SAT can take a second
        from milepay.proactive.flows.fixed_charge import solve_fixed_charge

        found, proven = solve_fixed_charge(contested, flows, budget, seconds)
        flows, bound = min(flows, found, key=count), max(bound, proven)
    for transport, flow in zip(contested, flows, strict=True):
        transport.add_to(network, flow)
    return network, unavoidable + bound


def _close_arcs(
    transports: list[Transport], flows: list[Ints], seed: int, budget: Budget, reserve: float
) -> list[Ints]:
    """Close an arc at random and reroute what it carried. Keep the outcome unless it has more arcs."""
    random, opened, failures = np.random.default_rng(seed), open_arcs(transports, flows), 0
    while failures < PARAMS.patience * len(opened) and budget.left > reserve:
        closed, trial, now_open = random.choice(opened), list(flows), opened
        for number in random.permutation(len(transports)):
            transport = transports[number]
            if closed in transport.open_arcs(trial[number]):
                noise = random.uniform(1, 2, len(transport.arc))
                charges = np.where(np.isin(transport.arc, now_open), PARAMS.open_price, 1) * noise
                prices = transport.avoidable * charges / transport.capacity
                prices[transport.arc == closed] = PARAMS.closed_price
                trial[number] = transport.cheapest(prices)
                now_open = np.union1d(now_open, transport.open_arcs(trial[number]))
                budget.charge(PARAMS.seconds_per_flow + PARAMS.seconds_per_route * len(prices))
        now_open = open_arcs(transports, trial)
        failures = 0 if len(now_open) < len(opened) else failures + 1
        if len(now_open) <= len(opened):
            flows, opened = trial, now_open
    return flows
