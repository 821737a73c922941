"""The array types that the compiled form of a project is made of."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Days = NDArray[np.datetime64]


def ints(values: Iterable[int]) -> Ints:
    return np.fromiter(values, np.int64)


class Groups(NamedTuple):
    """Lists of indices, end to end: group ``g`` is ``items[first[g] : first[g + 1]]``."""

    first: Ints
    items: Ints

    @classmethod
    def of(cls, lists: Sequence[Sequence[int]]) -> "Groups":
        first = np.cumsum([0, *map(len, lists)], dtype=np.int64)
        return cls(first, ints(item for group in lists for item in group))

    @classmethod
    def by_key(cls, keys: Ints, items: Ints, count: int) -> "Groups":
        """Group ``items`` by their ``keys``, which run from 0 to ``count``, keeping their order."""
        order = np.argsort(keys, kind="stable")
        return cls(np.searchsorted(keys[order], np.arange(count + 1)).astype(np.int64), items[order])

    def group(self, number: int) -> Ints:
        return self.items[self.first[number] : self.first[number + 1]]

    def joined(self, numbers: Ints) -> Ints:
        """The items of some groups, end to end."""
        lengths = self.first[numbers + 1] - self.first[numbers]
        return self.items[
            np.repeat(self.first[numbers + 1] - np.cumsum(lengths), lengths) + np.arange(lengths.sum())
        ]

    def keys(self) -> Ints:
        """The group of each entry of ``items``."""
        return np.repeat(np.arange(len(self.first) - 1, dtype=np.int64), np.diff(self.first))

    def largest(self, values: Ints) -> Ints:
        """The largest of each group's values, along the last axis. No group may be empty."""
        return np.maximum.reduceat(values[..., self.items], self.first[:-1], axis=-1)
