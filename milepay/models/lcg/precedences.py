"""The propagator of links: each is a difference constraint, ``after ≥ before + gap``.

A link gives two edges between sides. One raises the earliest time of its successor, and the other
lowers the latest time of its predecessor. An edge is explained by the one bound at its source
(Schutt, Feydy, Stuckey and Wallace 2013). Links that cannot bind within the windows are left out.

With calendars the gap depends on the day, so each edge has a rising table in its place (Kreter, Schutt and
Stuckey 2017). A link from an activity to itself then moves both its bounds past days off.
"""

from typing import NamedTuple

import numpy as np

from milepay.instances.arrays import Groups, Ints
from milepay.instances.compiled.links import Links
from milepay.instances.data.working_time import EVERY_PERIOD
from milepay.models.graph import Graph, Windows
from milepay.models.lcg.losses import Unsuited
from milepay.models.lcg.params import PARAMS
from milepay.models.lcg.store import LINK, Records, Store, literal, records, tighten
from milepay.runtime.jit import inlined


class Precedences(NamedTuple):
    """An edge says that side ``target`` is at least side ``source`` plus ``offset``, which is the gap.

    With calendars, it is at least ``table[offset + source]``.
    """

    first_edge: Ints  # of each source
    edges: Records
    table: Ints | None


def new_precedences(graph: Graph, windows: Windows, variables: int) -> Precedences:
    edges, table = _tabled_edges(graph, windows) if graph.calendars else (_edges(graph, windows), None)
    return Precedences(*Groups.by_key(edges["source"], edges, 2 * variables), table)


def _both_ways(before: Ints, after: Ints) -> Records:
    edges = records(2 * len(before), "source", "target", "offset")
    edges["source"] = np.append(2 * before, 2 * after + 1)
    edges["target"] = np.append(2 * after, 2 * before + 1)
    return edges


def _edges(graph: Graph, windows: Windows) -> Records:
    can_bind = windows.last[graph.arcs.before] + graph.arcs.gap > windows.first[graph.arcs.after]
    before, after, gap = (column[can_bind] for column in graph.arcs)
    edges = _both_ways(before, after)
    edges["offset"] = np.tile(gap, 2)
    return edges


def _tabled_edges(graph: Graph, windows: Windows) -> tuple[Records, Ints]:
    timing, (first, last) = graph.timing, windows
    has_days_off = np.flatnonzero(timing.calendar != EVERY_PERIOD).tolist()
    links = graph.links.joined(Links.of((i, i, 0, 0, 0, EVERY_PERIOD) for i in has_days_off))
    links = links.select(timing.earliest_after(links, last[links.before]) > first[links.after])
    edges = _both_ways(links.before, links.after)
    counts = (last - first + 1)[edges["source"] // 2]
    if counts.sum() > PARAMS.most_link_cells:
        raise Unsuited
    edges["offset"] = np.cumsum(counts) - counts - np.append(first[links.before], -last[links.after])
    link, starts = graph.spread_out(links.before, windows)
    forward = timing.earliest_after(links.select(link), timing.first_start(starts, links.before[link]))
    link, negated = graph.spread_out(links.after, Windows(-last, -first))
    backward = timing.latest_before(links.select(link), timing.last_start(-negated, links.after[link]))
    return edges, np.append(forward, -backward)


@inlined
def _passed_on(table: Ints | None, edge: Records, bound: int) -> int:
    """The bound that an edge gives its target, from that of its source."""
    if table is None:
        return bound + edge.offset
    return table[edge.offset + bound]


@inlined
def _needed(store: Store, table: Ints | None, edge: Records, bound: int) -> int:
    """The inverse: the weakest bound of the source that gives the target its ``bound``."""
    if table is None:
        return bound - edge.offset
    return _bisect(table, edge, store.sides[edge.source].base, -store.sides[edge.source ^ 1].base, bound)


@inlined
def _bisect(table: Ints, edge: Records, low: int, high: int, bound: int) -> int:
    while low < high:
        middle = (low + high) >> 1
        if table[edge.offset + middle] < bound:
            low = middle + 1
        else:
            high = middle
    return low


@inlined
def propagate_links(store: Store, links: Precedences, side: int) -> bool:
    """Pass a side's bound along its edges. Returns False at a conflict."""
    for number in range(links.first_edge[side], links.first_edge[side + 1]):
        edge = links.edges[number]
        bound = _passed_on(links.table, edge, store.sides[side].bound)
        if bound > store.sides[edge.target].bound and not tighten(store, edge.target, bound, LINK, number):
            return False
    return True


@inlined
def explain_link(store: Store, links: Precedences, number: int, bound: int, reason: Ints) -> int:
    edge = links.edges[number]
    reason[0] = literal(edge.source, _needed(store, links.table, edge, bound))
    return 1
