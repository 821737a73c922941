"""The single-pass and multi-pass priority algorithms of Klimek (2017)."""

import numpy as np

from milepay.heuristics.published.decoder import decoding
from milepay.heuristics.published.lists import BIASED, Lists, complete
from milepay.heuristics.published.options import MultiPassOptions, PriorityOptions
from milepay.heuristics.published.rules import ranks
from milepay.runtime.run import Run


def priority(run: Run, options: PriorityOptions) -> None:
    """Decode the one list that always takes the most urgent eligible activity."""
    with decoding(run, options) as decoder:
        decoder.score(run.problem.network.ordered_by(ranks(run.problem, options.rule, run.seed)))


def multi_pass(run: Run, options: MultiPassOptions) -> None:
    """Decode many lists, each drawn with a bias to the more urgent activities."""
    network = run.problem.network
    lists = Lists.of(network, ranks(run.problem, options.rule, run.seed), run.seed)
    order = np.zeros(network.size, np.int64)
    with decoding(run, options) as decoder:
        for _ in decoder.rounds(options.passes):
            complete(lists, order, 0, BIASED)
            decoder.score(order)
