"""The three-point durations of a project, as arrays."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from milepay.instances.arrays import Flags, Floats
from milepay.instances.data.parts import Activity


class Estimates(NamedTuple):
    """For the whole of each activity, whatever its progress. An end that is not given is the plan's."""

    optimistic: Floats
    planned: Floats
    pessimistic: Floats
    is_given: Flags  # whether it has either end

    @classmethod
    def of(cls, activities: Sequence[Activity]) -> "Estimates":
        return cls(
            np.array([a.duration if a.optimistic is None else a.optimistic for a in activities], float),
            np.array([a.duration for a in activities], float),
            np.array([a.pessimistic or a.duration for a in activities], float),
            np.array([a.optimistic is not None or a.pessimistic is not None for a in activities]),
        )
