"""Minimising a smooth convex function over prices of at least 0, by limited-memory BFGS (Nocedal 1980).

Prices at 0 that the gradient pushes lower are held there (Bertsekas 1982). scipy's L-BFGS-B does not
serve: it cannot pause between evaluations, nor take a preconditioner.
"""

from collections import deque
from collections.abc import Callable, Iterator

import numpy as np

from milepay.instances.arrays import Floats
from milepay.models.bounds.lagrangian.params import PARAMS


def descend(
    function: Callable[[Floats], tuple[float, Floats]],
    prices: Floats,
    precondition: Callable[[Floats], Floats],
    first_decrease: float,
) -> Iterator[Floats]:
    """After each evaluation, yield the best prices so far. End where no step helps."""
    history: deque[tuple[Floats, Floats]] = deque(maxlen=PARAMS.memory)
    value, gradient = function(prices)
    yield prices
    while True:
        free = (prices > 0) | (gradient < 0)
        direction = -_inverse_hessian_times(gradient * free, history, free, precondition)
        if (slope := _dot(direction, gradient)) >= 0:
            return
        if not history:
            direction *= first_decrease / -slope
        step = 1.0
        while True:
            trial = np.maximum(prices + step * direction, 0)
            trial_value, trial_gradient = function(trial)
            if trial_value < value + PARAMS.sufficient_decrease * min(_dot(trial - prices, gradient), 0):
                break
            yield prices
            if (step := step / 4) < PARAMS.shortest_step:
                return
        history.append((trial - prices, trial_gradient - gradient))
        prices, value, gradient = trial, trial_value, trial_gradient
        yield prices


def _inverse_hessian_times(
    vector: Floats,
    history: deque[tuple[Floats, Floats]],
    free: np.ndarray,
    precondition: Callable[[Floats], Floats],
) -> Floats:
    """The two-loop recursion, on the free prices alone."""
    pairs = []
    for step, change in history:
        if (curvature := _dot(step, change := change * free)) > 0:
            pairs.append((step * free, change, curvature))
    weights = []
    for step, change, curvature in reversed(pairs):
        weights.append(weight := _dot(step, vector) / curvature)
        vector = vector - weight * change
    vector = precondition(vector) * free
    if pairs:
        _, change, curvature = pairs[-1]
        vector *= curvature / _dot(change, precondition(change))
    else:
        history.clear()
    for (step, change, curvature), weight in zip(pairs, reversed(weights), strict=True):
        vector += (weight - _dot(change, vector) / curvature) * step
    return vector


def _dot(one: Floats, other: Floats) -> float:
    return float((one * other).sum())  # np.dot would start threads of its own
