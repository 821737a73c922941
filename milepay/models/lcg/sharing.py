"""Passing short nogoods between provers that search side by side (Hamadi, Jabbour and Sais 2009).

Invariant: the provers were built from the same arguments, so a literal means the same to each.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from milepay.instances.arrays import Ints
from milepay.models.lcg.nogoods import Nogoods, retain
from milepay.models.lcg.params import PARAMS
from milepay.models.lcg.store import Store


class Batch(NamedTuple):
    """Nogoods on their way: the size and the decision levels of each, and their literals end to end."""

    sizes: Ints
    levels: Ints
    literals: Ints


def short_nogoods(store: Store, nogoods: Nogoods, first: int) -> Batch:
    """A copy of those worth sending, from number ``first`` on."""
    headers = nogoods.headers[first : store.counters[0]["nogoods"]]
    short = headers[headers["levels"] <= PARAMS.shared_levels]
    sizes = short["end"] - short["start"]
    places = np.arange(sizes.sum()) + np.repeat(short["end"] - np.cumsum(sizes), sizes)
    return Batch(sizes, short["levels"], nogoods.literals[places])


def receive(store: Store, nogoods: Nogoods, batches: Sequence[Batch]) -> None:
    """Add as many of the nogoods as there is room for, and undo all decisions."""
    sizes, levels, literals = (np.concatenate(column) for column in zip(*batches, strict=True))
    counters = store.counters[0]
    own, start = int(counters["nogoods"]), int(counters["literals"])
    ends = start + np.cumsum(sizes)
    count = min(len(nogoods.headers) - own, int((ends <= len(nogoods.literals)).sum()))
    if count:
        headers = nogoods.headers[own : own + count]
        headers["start"], headers["end"] = (ends - sizes)[:count], ends[:count]
        headers["levels"], headers["used"] = levels[:count], counters["conflicts"]
        nogoods.literals[start : ends[count - 1]] = literals[: ends[count - 1] - start]
        retain(store, nogoods, np.arange(own + count))
