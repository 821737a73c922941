"""Which activities are sure to finish before others start, whatever the durations."""

from __future__ import annotations

from collections.abc import Collection, Iterator

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from milepay.instances.compiled.problem import Problem
from milepay.instances.data.working_time import EVERY_PERIOD

Arc = tuple[int, int]


class Precedence:
    """The partial order that a project's links impose.

    In ``graph``, node ``i`` is the start of activity ``i`` and node ``size + i`` its finish. An edge
    says that one cannot come after the other, so an activity precedes another if a path leads from
    its finish to the other's start. A start-to-start link makes no such path, and a negative lag
    is no edge at all. Nor is a lag of no working days, as it can reach back over days off.
    """

    def __init__(self, problem: Problem) -> None:
        self.size = size = problem.network.size
        self.graph: nx.DiGraph[int] = nx.DiGraph()
        self.graph.add_edges_from((i, size + i) for i in range(size))
        links = problem.network.links
        links = links.select((links.lag > 0) | ((links.lag == 0) & (links.calendar == EVERY_PERIOD)))
        tails, heads = links.before + size * links.from_finish, links.after + size * links.to_finish
        self.graph.add_edges_from(zip(tails.tolist(), heads.tolist(), strict=True))
        self._predecessors = self._transitive_closure()

    def precedes(self, before: int, after: int) -> bool:
        return bool(self._predecessors[after] >> before & 1)

    def all_preceding(self, after: int) -> NDArray[np.bool_]:
        """For every activity, whether it precedes this one."""
        packed = np.frombuffer(self._predecessors[after].to_bytes(self.size // 8 + 1, "little"), np.uint8)
        return np.unpackbits(packed, count=self.size, bitorder="little").astype(np.bool_)

    def flex(self, arcs: Collection[Arc]) -> float:
        """The share of activity pairs that stay unordered once the additional ``arcs`` join the links."""
        edges = [(self.size + giver, taker) for giver, taker in arcs]
        self.graph.add_edges_from(edges)  # and out again, as a copy costs more than all the rest
        try:
            ordered = sum(before.bit_count() for before in self._transitive_closure())
        finally:
            self.graph.remove_edges_from(edges)
        return 1 - ordered / max(1, self.size * (self.size - 1) // 2)

    def _transitive_closure(self) -> list[int]:
        """For each activity, the others whose finish is an ancestor of its start, as the bits of an integer.

        ``nx.ancestors`` gives the same sets, but on 4,217 activities it takes 4.7 s, twelve times
        all the rest of ``flows``. So the sets are passed on as bits, in the order that networkx finds.
        """
        finished, predecessors = [0] * self.size + [1 << i for i in range(self.size)], self.graph.predecessors
        for component in _components_in_order(self.graph):
            bits = 0
            for node in component:
                bits |= finished[node]
                for before in predecessors(node):
                    bits |= finished[before]
            for node in component:
                finished[node] = bits
        return [finished[i] & ~(1 << i) for i in range(self.size)]


def _components_in_order(graph: nx.DiGraph[int]) -> Iterator[Collection[int]]:
    """The strongly connected components, in topological order.

    They are single nodes, unless a hand-over runs against a start-to-finish link and closes a cycle.
    """
    try:
        return zip(list(nx.topological_sort(graph)))
    except nx.NetworkXUnfeasible:
        condensed = nx.condensation(graph)
        return (condensed.nodes[component]["members"] for component in nx.topological_sort(condensed))
