"""The propagator of links: each is a difference constraint, ``after ≥ before + gap``.

A link gives two edges between sides. One raises the earliest time of its successor, and the other
lowers the latest time of its predecessor. An edge is explained by the one bound at its source
(Schutt, Feydy, Stuckey and Wallace 2013). Links that cannot bind within the windows are left out.
"""

from typing import NamedTuple

import numpy as np

from milepay.instances.arrays import Groups, Ints
from milepay.models.graph import Graph, Windows
from milepay.models.lcg.store import LINK, Records, Store, literal, records, tighten
from milepay.runtime.jit import inlined


class Precedences(NamedTuple):
    """An edge says that side ``target`` is at least side ``source`` plus ``gap``."""

    first_edge: Ints  # of each source
    edges: Records


def new_precedences(graph: Graph, windows: Windows, variables: int) -> Precedences:
    can_bind = windows.last[graph.arcs.before] + graph.arcs.gap > windows.first[graph.arcs.after]
    before, after, gap = (column[can_bind] for column in graph.arcs)
    edges = records(2 * len(gap), "source", "target", "gap")
    edges["source"] = np.append(2 * before, 2 * after + 1)
    edges["target"] = np.append(2 * after, 2 * before + 1)
    edges["gap"] = np.tile(gap, 2)
    return Precedences(*Groups.by_key(edges["source"], edges, 2 * variables))


@inlined
def propagate_links(store: Store, links: Precedences, side: int) -> bool:
    """Pass a side's bound along its edges. Returns False at a conflict."""
    for number in range(links.first_edge[side], links.first_edge[side + 1]):
        edge = links.edges[number]
        bound = store.sides[side].bound + edge.gap
        if bound > store.sides[edge.target].bound and not tighten(store, edge.target, bound, LINK, number):
            return False
    return True


@inlined
def explain_link(links: Precedences, number: int, bound: int, reason: Ints) -> int:
    reason[0] = literal(links.edges[number].source, bound - links.edges[number].gap)
    return 1
