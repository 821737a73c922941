"""Chaining: allocations that serve activities in order of start (Klimek and Łebkowski 2015, section 4).

The papers keep one chain of activities for each unit of a resource. Here units with the same last
holder travel together. Each function takes an empty network, and returns a filled copy.
"""

import heapq
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import groupby
from random import Random

from milepay.proactive.flows.network import FlowNetwork
from milepay.proactive.flows.nodes import Nodes

Idle = dict[int, int]  # the units of one resource that each finished node still holds

# Given a taker, the idle units and its need, name the givers to take from, best first.
Rule = Callable[[int, Idle, int], Iterable[int]]


def basic(empty: FlowNetwork) -> FlowNetwork:
    """Basic chaining: number the units, and give each activity the first that are free."""
    network, nodes = empty.copy(), empty.nodes
    for resource, users in nodes.users.items():
        runs = [(nodes.source, nodes.demand[nodes.source][resource])]  # (last holder, units), by number
        for taker in users:
            need, after = nodes.demand[taker][resource], []
            for holder, units in runs:
                taken = min(need, units) if nodes.finish[holder] <= nodes.start[taker] else 0
                after += [run for run in ((taker, taken), (holder, units - taken)) if run[1]]
                if taken:
                    network.hand_over(holder, taker, resource, taken)
                    need -= taken
            runs = [(node, sum(run[1] for run in same)) for node, same in groupby(after, lambda run: run[0])]
    return network


def ish(empty: FlowNetwork, draw: Random, preferred: Sequence[set[int]] | None = None) -> FlowNetwork:
    """ISH, iterative sampling: pick a free unit at random, and with it all others of the same holder.

    ISH² and ISH-UA first turn to each activity's ``preferred`` givers.
    """

    def rule(taker: int, idle: Idle, _: int) -> Iterator[int]:
        if preferred:
            yield from _latest_first(empty.nodes, preferred[taker] & idle.keys())
        while True:
            yield draw.choices(list(idle), list(idle.values()))[0]

    return _chain(empty.copy(), empty.nodes.takers, rule)


def rals_pass(
    empty: FlowNetwork, draw: Random, preferred: Sequence[set[int]], takers: Sequence[int]
) -> FlowNetwork:
    """One allocation of RALS: the ``preferred`` givers and the arcs so far, then any holder at random."""
    network = empty.copy()

    def rule(taker: int, idle: Idle, _: int) -> Iterator[int]:
        joined = preferred[taker].union(network.graph.predecessors(taker))
        yield from _latest_first(network.nodes, joined & idle.keys())
        while True:
            yield draw.choice(list(idle))

    return _chain(network, takers, rule)


def greedy(empty: FlowNetwork) -> FlowNetwork:
    """Take the units that need no new additional arc, and then from as few holders as will do."""
    network = empty.copy()

    def rule(taker: int, idle: Idle, need: int) -> Iterator[int]:
        joined = set(network.graph.predecessors(taker))
        free = [giver for giver in idle if giver in joined or not network.is_additional(giver, taker)]
        need -= sum(idle[giver] for giver in free)
        yield from _latest_first(network.nodes, free)
        while True:
            giver = min(idle, key=lambda node: (max(0, need - idle[node]), idle[node]))  # the best fit
            need -= idle[giver]
            yield giver

    return _chain(network, network.nodes.takers, rule)


def direct_predecessors(network: FlowNetwork, *, unavoidable: bool = False) -> list[set[int]]:
    """For each activity: the source, and the activities linked to it that precede it.

    With ``unavoidable``, the givers of its unavoidable arcs count too.
    """
    givers, links = (
        [{network.nodes.source} for _ in network.nodes.starts],
        network.nodes.problem.network.links,
    )
    for before, after in zip(links.before.tolist(), links.after.tolist(), strict=True):
        if network.precedence.precedes(before, after):
            givers[after].add(before)
    for giver, taker in network.unavoidable_arcs() if unavoidable else ():
        givers[taker].add(giver)
    return givers


def _latest_first(nodes: Nodes, givers: Iterable[int]) -> list[int]:
    """Units that came free long ago suit more takers, so they are kept for last."""
    return sorted(givers, key=lambda giver: (-nodes.finish[giver], giver))


def _chain(network: FlowNetwork, takers: Sequence[int], rule: Rule) -> FlowNetwork:
    """Meet each taker's demands in turn, from the idle units of the givers that the rule names."""
    nodes = network.nodes

    def for_outage(_: int, idle: Idle, __: int) -> list[int]:
        # An activity that gives to an outage must finish by then, so activities are asked last.
        return sorted(idle, key=lambda giver: (nodes.is_activity(giver), nodes.finish[giver]))

    idle: dict[int, Idle] = {resource: {} for resource in nodes.users}
    busy = {resource: [(0, nodes.source)] for resource in nodes.users}  # heaps of (finish, holder)
    for taker in takers:
        choose = rule if nodes.is_activity(taker) else for_outage
        for resource, need in nodes.demand[taker].items():
            holders, running = idle[resource], busy[resource]
            while running and running[0][0] <= nodes.start[taker]:
                node = heapq.heappop(running)[1]
                holders[node] = nodes.demand[node][resource]
            givers = iter(choose(taker, holders, need))
            while need:
                giver = next(givers)
                taken = min(need, holders[giver])
                network.hand_over(giver, taker, resource, taken)
                need -= taken
                holders[giver] -= taken
                if not holders[giver]:
                    del holders[giver]
            heapq.heappush(running, (nodes.finish[taker], taker))
    return network
