"""The propagator that holds an event to the last finish of its members.

The links only keep an event from coming sooner. That is enough where waiting gains nothing. But it can put
off a penalty, which helps the NPV of a milestone that loses money, and the balance under a credit limit.

Like ``ranks``, this is ``None`` for most projects.
"""

from typing import NamedTuple

import numpy as np

from milepay.instances.arrays import Groups, Ints
from milepay.models.calendars import Calendars, finish_of, last_start_for
from milepay.models.graph import Graph
from milepay.models.lcg.store import EVENT, Store, literal, tighten
from milepay.runtime.jit import inlined


class HeldEvents(NamedTuple):
    nodes: Ints
    last_members: Groups  # of each node of the graph
    duration: Ints
    calendars: Calendars | None


def new_held_events(graph: Graph, nodes: Ints) -> HeldEvents:
    before, after, *_ = graph.links
    held = np.isin(after, nodes)
    last_members = Groups.by_key(after[held], before[held], graph.events.stop)
    return HeldEvents(nodes, last_members, graph.problem.network.duration, graph.calendars)


@inlined
def propagate_events(store: Store, events: HeldEvents | None) -> bool:
    """Lower the latest time of each event to the latest finish of any member. Returns False at a conflict."""
    if events is None:
        return True
    first, members = events.last_members
    for node in events.nodes:
        side, latest = 2 * node + 1, 0
        for at in range(first[node], first[node + 1]):
            i = members[at]
            last = -store.sides[2 * i + 1].bound
            latest = max(latest, finish_of(events.calendars, i, last, events.duration[i]))
        if -latest > store.sides[side].bound and not tighten(store, side, -latest, EVENT, node):
            return False
    return True


@inlined
def explain_event(events: HeldEvents | None, node: int, bound: int, reason: Ints) -> int:
    if events is None:
        return 0
    first, members = events.last_members
    for at in range(first[node], first[node + 1]):
        i = members[at]
        last = last_start_for(events.calendars, i, -bound, events.duration[i])
        reason[at - first[node]] = literal(2 * i + 1, -last)
    return first[node + 1] - first[node]
