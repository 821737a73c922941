"""The insertion algorithms of Klimek (2018)."""

from collections.abc import Iterator

import numpy as np

from milepay.heuristics.published.decoder import decoding
from milepay.heuristics.published.lists import BY_RANK, Lists, complete
from milepay.heuristics.published.options import InsertionOptions
from milepay.heuristics.published.rules import ranks
from milepay.instances.arrays import Ints
from milepay.instances.compiled.network import Network
from milepay.runtime.run import Run


def insertion(run: Run, options: InsertionOptions) -> int:
    """Grow a list by one activity at a time, scoring each step with the rest in the rule's order.

    Returns the number of trials.
    """
    network = run.problem.network
    lists = Lists.of(network, ranks(run.problem, options.rule, run.seed), run.seed)
    order = network.ordered_by(lists.rank)
    with decoding(run, options) as decoder:
        decoder.score(order)  # a large project then has the rule's own schedule when time runs out
        for kept in range(network.size):
            order = max(insertions(network, lists, order, kept, options.algorithm), key=decoder.score)
    return decoder.scored - 1


def insertions(network: Network, lists: Lists, order: Ints, kept: int, algorithm: str) -> Iterator[Ints]:
    """Yield each full list that the algorithm tries for adding to the first ``kept`` of ``order``.

    They come in order of preference among equals, on which the paper is silent: the last activity
    and the last place first.
    """
    place_of = np.argsort(order).tolist()
    for activity in reversed(order[kept : kept + 1 if algorithm == "Alg1" else None].tolist()):
        first = max((place_of[before] + 1 for before, _ in network.predecessors[activity]), default=0)
        if first > kept:
            continue
        appended = order.copy()
        appended[kept] = activity
        complete(lists, appended, kept + 1, BY_RANK)
        for place in [kept] if algorithm == "Alg2" else range(kept, first - 1, -1):
            inserted = appended.copy()
            inserted[place], inserted[place + 1 : kept + 1] = activity, order[place:kept]
            yield inserted
