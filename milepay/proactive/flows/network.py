"""The resource-flow network of a schedule and its unavoidable arcs (Deblaere et al. 2006)."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import networkx as nx
import numpy as np

from milepay.instances.arrays import Ints
from milepay.instances.compiled.problem import Problem
from milepay.instances.errors import InputError
from milepay.proactive.flows.lending import lending
from milepay.proactive.flows.nodes import Nodes
from milepay.proactive.flows.precedence import Arc, Precedence


@dataclass(frozen=True, eq=False)
class FlowNetwork:
    """Who hands which units to whom. An edge of ``graph`` leads from a giver to a taker, and has:

    - ``units``: by resource, the hundredths of a unit that it carries;
    - ``additional``: whether it orders two activities that their links do not;
    - ``unavoidable``: whether, besides, every allocation of this schedule needs it.

    A network begins with its unavoidable arcs, still empty. An allocation fills a copy of it.
    """

    nodes: Nodes
    precedence: Precedence
    graph: nx.DiGraph[int]

    @classmethod
    def of(cls, problem: Problem, starts: Ints, precedence: Precedence | None = None) -> FlowNetwork:
        """The empty network of a feasible schedule. All schedules of a problem can share a ``precedence``."""
        if lent := lending(problem, starts):
            raise InputError(
                f"{lent} Fixed hand-overs cannot show that. Give the users of that resource one calendar, "
                "or let stress and protect pool the resources."
            )
        nodes = Nodes(problem, starts)
        network = cls(nodes, precedence or Precedence(problem), nx.DiGraph())
        network.graph.add_nodes_from([nodes.source, *nodes.takers, nodes.sink])
        for resource in nodes.users:
            for giver, taker in _forced_arcs(nodes, resource):
                if network.is_additional(giver, taker):
                    network.graph.add_edge(giver, taker, units={}, additional=True, unavoidable=True)
        return network

    def copy(self) -> FlowNetwork:
        graph = self.graph.copy()
        for *_, edge in graph.edges(data=True):
            edge["units"] = dict(edge["units"])
        return replace(self, graph=graph)

    def rescheduled(self, starts: Ints) -> FlowNetwork:
        """The same flows under other starts that keep to them. Other arcs may be unavoidable there."""
        network = FlowNetwork.of(self.nodes.problem, starts, self.precedence)
        for flow in self.flows():
            network.hand_over(*flow)
        return network

    def hand_over(self, giver: int, taker: int, resource: int, units: int) -> None:
        if edge := self.graph.get_edge_data(giver, taker):
            edge["units"][resource] = edge["units"].get(resource, 0) + units
        else:
            additional = self.is_additional(giver, taker)
            self.graph.add_edge(
                giver, taker, units={resource: units}, additional=additional, unavoidable=False
            )

    def drain(self) -> None:
        """Hand the units that nobody takes to the sink."""
        for giver in [*self.nodes.takers, self.nodes.source]:
            given = [edge["units"] for edge in self.graph[giver].values()]
            for resource, held in self.nodes.demand[giver].items():
                if left := held - sum(units.get(resource, 0) for units in given):
                    self.hand_over(giver, self.nodes.sink, resource, left)

    def flows(self) -> Iterator[tuple[int, int, int, int]]:
        """Each (giver, taker, resource, units)."""
        for giver, taker, edge in self.graph.edges(data=True):
            for resource, units in edge["units"].items():
                yield giver, taker, resource, units

    def is_additional(self, giver: int, taker: int) -> bool:
        """Whether an arc between these two is additional, or would be."""
        activities = self.nodes.activities
        return giver < activities and taker < activities and not self.precedence.precedes(giver, taker)

    def additional_arcs(self) -> list[Arc]:
        return self._arcs_marked("additional")

    def unavoidable_arcs(self) -> list[Arc]:
        return self._arcs_marked("unavoidable")

    def flex(self) -> float:
        """The share of activity pairs that links and hand-overs leave unordered."""
        return self.precedence.flex(self.additional_arcs())

    def _arcs_marked(self, mark: str) -> list[Arc]:
        return sorted((giver, taker) for giver, taker, edge in self.graph.edges(data=True) if edge[mark])


def _forced_arcs(nodes: Nodes, resource: int) -> Iterator[Arc]:
    """The arcs whose giver still holds more units, at the taker's start, than can be spared.

    A giver holds at least its demand, less that of all who started since its finish. This is asked
    of every pair of users, millions in a large plan, so it works on arrays.
    """
    users, capacity = nodes.users[resource], nodes.demand[nodes.source][resource]
    start, finish, demand = nodes.times_and_demands(users, resource)
    begun = np.concatenate([[0], np.cumsum(demand)])  # the demand of the first so many users
    begun_by_finish = begun[np.searchsorted(start, finish)]
    for taker, earlier in enumerate(np.searchsorted(start, start).tolist()):
        done = finish[:earlier] <= start[taker]
        spare = capacity - demand[:earlier][~done].sum() - demand[taker]
        held = demand[:earlier] - (begun[earlier] - begun_by_finish[:earlier])
        yield from ((users[giver], users[taker]) for giver in np.flatnonzero(done & (held > spare)))
