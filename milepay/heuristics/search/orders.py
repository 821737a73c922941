"""Activity lists: sorting one from a schedule, changing it, and decoding only what changed."""

from milepay.heuristics.chance import Stream, below
from milepay.heuristics.generation import clear, first_fit, occupy, ready_time
from milepay.heuristics.layout import FIRST_LINK, OTHER, Direction, Words
from milepay.instances.arrays import Ints
from milepay.instances.jit import called, inlined

TRIES = 8  # to find an activity that its links leave free to move


@called
def sort_by_start(way: Direction, starts: Ints, source: Ints, order: Ints, keys: Ints, counts: Ints) -> None:
    """Counting-sort the topological ``source`` into ``order``, which stays topological."""
    low, high = len(counts), 0
    for activity in source:
        key = min(max(starts[activity], 0), len(counts) - 2)
        if way.leads:
            for link in range(way.activities[activity, FIRST_LINK], way.activities[activity + 1, FIRST_LINK]):
                key = max(key, keys[way.links[link, OTHER]])
        keys[activity] = key
        counts[key + 1] += 1
        low, high = min(low, key), max(high, key)
    for key in range(low, high):
        counts[key + 1] += counts[key]
    for activity in source:
        order[counts[keys[activity]]] = activity
        counts[keys[activity]] += 1
    for key in range(low, high + 2):
        counts[key] = 0


@inlined
def reinsert(
    way: Direction, opposite: Direction, order: Ints, place: Ints, random: Stream
) -> tuple[int, int]:
    """Move an activity to another place that its links allow. Return the first and last place changed."""
    size = len(order)
    for at in range(size):
        place[order[at]] = at
    for _ in range(TRIES):
        old = below(random, size)
        activity, low, high = order[old], 0, size - 1
        for link in range(way.activities[activity, FIRST_LINK], way.activities[activity + 1, FIRST_LINK]):
            low = max(low, place[way.links[link, OTHER]] + 1)
        for link in range(
            opposite.activities[activity, FIRST_LINK], opposite.activities[activity + 1, FIRST_LINK]
        ):
            high = min(high, place[opposite.links[link, OTHER]] - 1)
        if low < high:
            new = low + below(random, high - low)
            new += new >= old
            at, step = old, 1 if new > old else -1
            while at != new:
                order[at] = order[at + step]
                at += step
            order[new] = activity
            return min(old, new), max(old, new)
    return 0, size


@called
def decode(
    way: Direction,
    profile: Words,
    order: Ints,
    release: Ints,
    base: Ints,
    starts: Ints,
    span: tuple[int, int],
) -> bool:
    """Decode an order that differs only within ``span`` from the one that gave the starts ``base``.

    Returns False if it does not fit, or as soon as it is bound to give ``base`` again. A span past
    the order's end asks for the schedule in any case.
    """
    first, last = span
    clear(way, profile)
    changed = False
    for at, activity in enumerate(order):
        start = base[activity]
        if at >= first:
            start = first_fit(way, profile, activity, ready_time(way, starts, activity, release[activity]))
            changed |= start != base[activity]
            if start > way.last_start or (at == last and not changed):
                return False
        occupy(way, profile, activity, start, 1)
        starts[activity] = start
    return True
