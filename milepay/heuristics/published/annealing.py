"""The simulated annealing of Klimek and Łebkowski (2017)."""

import math
from collections.abc import Callable

import numpy as np

from milepay.heuristics.published.calling import specialised
from milepay.heuristics.published.decoder import Decoder, decoding
from milepay.heuristics.published.lists import (
    ADJACENT_SWAP,
    AT_RANDOM,
    INSERT,
    SWAP,
    Lists,
    complete,
    neighbour,
)
from milepay.heuristics.published.options import AnnealingOptions, Cooling, Decoding
from milepay.instances.arrays import Ints
from milepay.runtime.run import Run

MOVES = {"swap": SWAP, "adjacent-swap": ADJACENT_SWAP, "insert": INSERT}
VARIANTS = {
    "Alg1": {"direction": "forward"},
    "Alg2": {"scheme": "serial", "shifts": "once"},
    "Alg3": {"scheme": "serial", "shifts": "none"},
    "Alg4": {"scheme": "parallel", "shifts": "once"},
    "Alg5": {"scheme": "parallel", "shifts": "none"},
}


def anneal(run: Run, options: AnnealingOptions, watch: Callable[[Decoder], None] | None = None) -> None:
    """Try one neighbouring list at each temperature. The right shifts of Alg1 are left to the caller.

    ``watch`` is called after each neighbour.
    """
    network, contract = run.problem.network, run.problem.contract
    lists = Lists.of(network, np.arange(network.size, dtype=np.int64), run.seed)
    random, move = np.random.default_rng(run.seed), MOVES[options.move]
    how = Decoding.parse({"justification": "none"} | VARIANTS[options.variant])
    if how.scheme == "parallel" and options.parallel == "by-start":
        how = how.replace(scheme="parallel-by-start")
    with decoding(run, how) as decoder:
        order, score, spread = _tune(decoder, lists, options)
        # The paper's costs sum to 100, so on its instances this is its own temperature.
        percent = (float(contract.costs.sum()) or contract.price) / 100
        first = spread if options.temperature == "tuned" else options.temperature * percent
        moved = order.copy()
        change = specialised(neighbour, lists, then=(order, move, moved))
        for step, steps in decoder.rounds(options.lists):
            share = cooling(options.cooling, options.cools_to, step, steps)
            change(order, move, moved)
            moved_score = decoder.score(moved)
            # A loss passes this test with the probability exp(-loss / temperature).
            if moved_score >= score or score - moved_score < first * share * random.standard_exponential():
                order, moved, score = moved, order, moved_score
                decoder.keep()
            if watch:
                watch(decoder)


def cooling(scheme: Cooling, last: float, step: int, steps: int) -> float:
    """The temperature at one of some steps as a share of the first, from 1 down to ``last``."""
    span = max(1, steps - 1)
    match scheme:
        case "geometric":
            return float(last ** (step / span))
        case "linear":
            return 1 - (1 - last) * step / span
        case "logarithmic":
            return 1 / (1 + (1 / last - 1) * math.log(1 + step, 1 + span))


def _tune(decoder: Decoder, lists: Lists, options: AnnealingOptions) -> tuple[Ints, float, float]:
    """The best of some random lists, its score, and the standard deviation of their NPVs."""
    order = np.zeros_like(lists.rank)
    best, best_score, values = order, -math.inf, []
    for _ in decoder.rounds(options.tuning, options.tuning / (options.tuning + options.lists)):
        complete(lists, order, 0, AT_RANDOM)
        if (score := decoder.score(order)) >= best_score:
            best, best_score = order.copy(), score
        if decoder.is_feasible(score):
            values.append(score)
    return best, best_score, float(np.std(values)) if values else 0.0
