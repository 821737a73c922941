"""Cycles of links that ask for more time than they allow. A maximal lag is a link that leads back."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from graphlib import CycleError, TopologicalSorter
from itertools import groupby

from milepay.instances.data.parts import OWN_CALENDAR, Activity

End = tuple[str, str]  # an activity's id, and "S" for its start or "F" for its finish
SOURCE = ("", "")  # leads to every end


def impossible_cycle(activities: Sequence[Activity]) -> Iterator[str]:
    """Yield a sentence if some cycle cannot be met in any modes."""
    limited = [(a, link) for a in activities for link in a.after if link.max_lag is not None]
    if crossed := [(a, link) for a, link in limited if (link.max_lag or 0) < link.lag]:
        for a, link in crossed:
            yield f"activity {a.id!r}: its link from {link.id!r} has a max_lag below its lag. Raise it."
        return
    with suppress(CycleError):
        TopologicalSorter({a.id: [link.id for link in a.after] for a in activities}).prepare()
        if not limited:
            return
    import networkx as nx

    graph: nx.DiGraph[End] = nx.DiGraph()
    for before, after, gap, calendar in _arcs(activities):
        if not graph.has_edge(before, after) or -gap < graph[before][after]["weight"]:
            graph.add_edge(before, after, weight=-gap, calendar=calendar)
    looping = {a.id for a in activities if any(link.id == a.id for link in a.after)}
    for component in nx.strongly_connected_components(graph):
        if len(names := {name for name, _ in component}) == 1 and not names & looping:
            continue
        # The days of two calendars cannot be set against each other, so each is judged with the links
        # on other calendars that only ask for order.
        edges = [(u, v, graph[u][v]) for u in sorted(component) for v in graph[u] if v in component]
        for calendar in sorted({edge["calendar"] for *_, edge in edges}):
            part = nx.DiGraph()
            part.add_weighted_edges_from(
                (u, v, edge["weight"] * (edge["calendar"] == calendar))
                for u, v, edge in edges
                if edge["calendar"] == calendar or edge["weight"] <= 0
            )
            part.add_weighted_edges_from([(SOURCE, end, 0) for end in part])
            with suppress(nx.NetworkXError):  # it has found no cycle
                cycle = nx.find_negative_cycle(part, SOURCE)
                yield _described(
                    _names(cycle, activities), -nx.path_weight(part, cycle, "weight"), bool(limited)
                )
                return


def _arcs(activities: Sequence[Activity]) -> Iterator[tuple[End, End, int, str]]:
    """Each says that at least ``gap`` days of a calendar lie between two ends."""
    calendars = {a.id: a.calendar or OWN_CALENDAR for a in activities}
    started = {a.id for a in activities if (a.actual_start, a.actual_finish) != (None, None)}
    for a in activities:
        durations = [a.duration if a.remaining is None else a.remaining, *(m.duration for m in a.modes)]
        yield (a.id, "S"), (a.id, "F"), min(durations), calendars[a.id]
        if a.id not in started:
            yield (a.id, "F"), (a.id, "S"), -max(durations), calendars[a.id]
        for link in (link for link in a.after if link.id in calendars):
            ends, calendar = (
                ((link.id, link.type[0]), (a.id, link.type[1])),
                link.calendar or calendars[link.id],
            )
            yield *ends, link.lag, calendar
            if link.max_lag is not None and link.id not in started:
                yield ends[1], ends[0], -link.max_lag, calendar


def _names(cycle: list[End], activities: Sequence[Activity]) -> list[str]:
    """The activities of a cycle, from the first in the file and back to it."""
    names = [name for name, _ in groupby(name for name, _ in cycle)]
    names = names[:-1] or names
    members = set(names)
    first = names.index(next(a.id for a in activities if a.id in members))
    return [*names[first:], *names[: first + 1]]


def _described(names: list[str], excess: int, has_max_lags: bool) -> str:
    chain = " -> ".join(name if name.isprintable() else repr(name) for name in names)
    if not has_max_lags:
        return f"the links form a cycle: {chain}. Remove one of them."
    return (
        f"the links form a cycle: {chain}. It asks for {excess:,} more periods than its maximal lags allow. "
        "Raise one of those, or remove a link."
    )
