"""Redundant resources: every schedule keeps them, but a bound that knows them is tighter.

Activities that each need 12 of 100 units run eight at a time, so each really takes an eighth. A dual
feasible function rounds demands in this way, and never makes a set that fits together too large
(Fekete and Schepers 2001; Carlier and Néron 2007).

An *exclusive set* holds activities of which only one or two can run at once, whichever links and
resources keep them apart. It is a resource with so many units (Baptiste and Demassey 2004).
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from milepay.instances.arrays import Flags, Ints
from milepay.models.graph import Graph


class RedundantParams(NamedTuple):
    """How hard redundant resources are sought and used. A bound is true whatever these are."""

    most_parts: int = 12  # the finest rounding that is tried: into twelfths of the capacity
    least_gain: float = 1.002  # a rounding is kept if it raises a resource's total work by this factor
    least_load: float = 0.9  # a set is kept if it takes this share of the time that the busiest resource does
    most_activities: int = 300  # above this, no sets are sought
    most_events: int = 4  # for which sets are sought, besides the last
    most_orders: int = 4  # the busiest resources, each of which gives an order to fill a set in
    most_sets: int = 6  # that are kept
    tails_tried: int = 16  # the quantiles of the tails, for each of which ``bounds.energy`` adds up work


PARAMS = RedundantParams()


class Resources(NamedTuple):
    demand: Ints  # activity × resource
    available: Ints  # resource × period


def with_rounded(resources: Resources, duration: Ints) -> Resources:
    """The resources, and after them the rounding of each that shows the most work, if any shows more."""
    demands, availables = list(resources.demand.T), list(resources.available)
    parts = np.arange(1, PARAMS.most_parts + 1)[:, None]
    for demand, available in zip(resources.demand.T, resources.available, strict=True):
        if not (peak := int(available.max(initial=0))):
            continue
        whole, rest = np.divmod((parts + 1) * demand, peak)
        rounded = np.where(rest, whole * (parts + 1), whole * parts)  # of parts × (parts + 1) units
        units = (parts * (parts + 1)).ravel()
        work = rounded @ duration / units
        if work[best := work.argmax()] > PARAMS.least_gain * (demand @ duration) / peak:
            demands.append(rounded[best])
            availables.append(np.where(available > 0, units[best], 0))
    return Resources(np.array(demands).T, np.array(availables)) if demands else resources


def with_redundant(graph: Graph) -> Resources:
    """The graph's resources, and after them their roundings and the exclusive sets that take longest."""
    resources = with_rounded(Resources(graph.demand, graph.available), graph.problem.network.duration)
    if not graph.demand.size or graph.activities > PARAMS.most_activities:
        return resources
    longest = sorted(_exclusive_sets(graph), key=lambda found: -found[0])
    sets = list(dict.fromkeys((tuple(units), at_once) for _, units, at_once in longest))[: PARAMS.most_sets]
    periods = graph.available.shape[1]
    return Resources(
        np.column_stack([resources.demand, *(units for units, _ in sets)]),
        np.vstack([resources.available, *(np.full(periods, at_once) for _, at_once in sets)]),
    )


def _exclusive_sets(graph: Graph) -> Iterator[tuple[float, Ints, int]]:
    """Sets that hold up one of the first events: each with its load, its demands and its units."""
    duration, peak = graph.problem.network.duration, np.maximum(graph.available.max(axis=1, initial=0), 1)
    share = graph.demand / peak
    beside = ~graph.in_sequence
    beside[graph.disjunctive_pairs] = False
    by_resource = share.T[np.argsort(-duration @ share)[: PARAMS.most_orders]]
    # Long activities with large demands go in first, as they can run beside few others.
    merits = duration * np.array([share.sum(axis=1), share.max(axis=1), *by_resource]) ** 2
    for event in sorted({*graph.events[: PARAMS.most_events], graph.events[-1]}):
        waited_for = graph.leads(event) >= 0
        periods = duration * waited_for
        for at_once in (1, 2):
            orders = (np.lexsort((-merit, ~waited_for)) for merit in merits)
            tries = [
                _fill(graph.demand, peak, beside, order[duration[order] > 0], at_once) for order in orders
            ]
            units = max(tries, key=periods.dot)
            if (load := periods @ units / at_once / max((periods @ share).max(), 1)) >= PARAMS.least_load:
                yield float(load), units, at_once


def _fill(demand: Ints, peak: Ints, beside: Flags, order: Ints, at_once: int) -> Ints:
    """Give each activity in turn as many of one or two units as those that can run beside it leave."""
    units, left = np.zeros(len(demand), np.int64), np.full(len(demand), at_once)
    for i in order.tolist():
        if left[i]:
            units[i] = left[i]
            np.minimum(left, at_once - units[i], out=left, where=beside[i])
            # With a member that it can run beside, it takes both units, and leaves none for a third.
            members = np.flatnonzero(beside[i] & (units > 0))
            fits = (demand[members, None] + demand <= peak - demand[i]).all(axis=2)
            left[beside[i] & (beside[members] & fits).any(axis=0)] = 0
    return units
