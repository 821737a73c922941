"""RALS: resource allocation with local search (Klimek and Łebkowski 2015, section 4).

Each iteration reorders some activities that start together, and chains all anew at random. The new
order is kept if its network is better: by flex, or by the NPV that right shifts can reach in it.
Unit shifts need fixed gaps between starts, so on several calendars it is always by flex.
"""

from itertools import groupby
from random import Random
from typing import NamedTuple

from milepay.proactive.flows.chaining import direct_predecessors, rals_pass
from milepay.proactive.flows.network import FlowNetwork
from milepay.proactive.flows.nodes import Nodes
from milepay.proactive.flows.options import AllocationOptions, Move
from milepay.proactive.flows.timing import timing_of
from milepay.proactive.shifts.unit_shifts import shifted
from milepay.runtime.budget import Budget


class RalsParams(NamedTuple):
    seconds_per_flow: float = 8e-6  # the work charged for each resource on each arc


PARAMS = RalsParams()


def rals(
    empty: FlowNetwork, options: AllocationOptions, draw: Random, budget: Budget, reserve: float
) -> FlowNetwork:
    """The best network found within the iterations, or until ``reserve`` is left of the budget."""
    nodes, problem = empty.nodes, empty.nodes.problem

    def score(network: FlowNetwork) -> float:
        budget.charge(PARAMS.seconds_per_flow * sum(1 for _ in network.flows()))
        if options.criterion == "flex" or problem.network.working_time is not None:
            return network.flex()
        starts = shifted(problem, timing_of(network), nodes.starts, "rs2", budget)
        budget.schedules.add(1)
        return problem.npv(starts)

    ties, preferred = _ties(nodes), direct_predecessors(empty)
    takers, best = nodes.takers, rals_pass(empty, draw, preferred, nodes.takers)
    best_score = score(best)
    for _ in range(options.iterations - 1):
        if budget.left <= reserve or not takers:
            break
        order = list(takers)
        if ties:
            tie = draw.choices(ties, [tie.stop - tie.start for tie in ties])[0]
            order[tie] = _reordered(order[tie], options.move, draw)
        network = rals_pass(empty, draw, preferred, order)
        if (new_score := score(network)) > best_score:
            takers, best, best_score = order, network, new_score
    return best


def _ties(nodes: Nodes) -> list[slice]:
    """Where in ``nodes.takers`` several activities start together."""
    places = [at for at, node in enumerate(nodes.takers) if nodes.is_activity(node)]
    groups = (list(group) for _, group in groupby(places, lambda at: nodes.start[nodes.takers[at]]))
    return [slice(group[0], group[-1] + 1) for group in groups if len(group) > 1]


def _reordered(group: list[int], move: Move, draw: Random) -> list[int]:
    one, other = draw.sample(range(len(group)), 2)
    if move == "insert":
        group.insert(other, group.pop(one))
    elif move == "swap":
        group[one], group[other] = group[other], group[one]
    else:
        draw.shuffle(group)
    return group
