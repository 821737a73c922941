"""The counting sort that turns a schedule into an activity list, in time linear in its length."""

from milepay.instances.arrays import Ints
from milepay.runtime.jit import inlined


@inlined
def counting_sort(activities: Ints, keys: Ints, counts: Ints, order: Ints) -> None:
    """Write ``activities`` to ``order`` by rising key. Those with equal keys keep their order.

    Every key must be an index into ``counts``, which is all zeros before and after.
    """
    low, high = len(counts), 0
    for key in keys:
        counts[key] += 1
        low, high = min(low, key), max(high, key)
    for key in range(low, high):
        counts[key + 1] += counts[key]
    for activity in activities[::-1]:
        counts[keys[activity]] -= 1
        order[counts[keys[activity]]] = activity
    for key in range(low, high + 1):
        counts[key] = 0
