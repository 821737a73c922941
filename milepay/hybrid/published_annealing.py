"""The five variants of the published annealing. The first also needs resource flows, a layer higher."""

from milepay.heuristics.published.annealing import anneal
from milepay.heuristics.published.options import AnnealingOptions
from milepay.runtime.run import Run


def annealing(run: Run, options: AnnealingOptions) -> None:
    if options.variant != "Alg1":
        anneal(run, options)
        return
    from milepay.proactive.right_shift import RightShiftOptions, anneal_first, right_shift

    anneal_first(run, options, RightShiftOptions())
    if run.best is not None and not run.budget.spent:
        right_shift(run, RightShiftOptions())
