"""The single-pass and multi-pass priority algorithms of Klimek (2017)."""

import numpy as np

from milepay.heuristics.published.calling import specialised
from milepay.heuristics.published.decoder import decoding
from milepay.heuristics.published.lists import BIASED, Lists, complete
from milepay.heuristics.published.options import MultiPassOptions, SinglePassOptions
from milepay.heuristics.published.rules import ranks
from milepay.runtime.run import Run


def priority(run: Run, options: SinglePassOptions) -> None:
    """Decode one list: that which always takes the most urgent eligible activity, or one biased draw."""
    network, rank = run.problem.network, ranks(run.problem, options.rule, run.seed)
    order = network.ordered_by(rank)
    if options.draw == "biased":
        complete(Lists.of(network, rank, run.seed), order, 0, BIASED)
    with decoding(run, options) as decoder:
        decoder.score(order)


def multi_pass(run: Run, options: MultiPassOptions) -> None:
    """Decode many lists, each drawn with a bias to the more urgent activities."""
    network = run.problem.network
    lists = Lists.of(network, ranks(run.problem, options.rule, run.seed), run.seed)
    order = np.zeros(network.size, np.int64)
    draw = specialised(complete, lists, then=(order, 0, BIASED))
    with decoding(run, options) as decoder:
        for _ in decoder.rounds(options.passes):
            draw(order, 0, BIASED)
            decoder.score(order)
