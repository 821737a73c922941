"""The first bound of a run, and with it the first domains."""

import math

from milepay.models.bounds.best_modes import BestModes
from milepay.models.bounds.stage_bound import StageBound
from milepay.models.domains import Domains
from milepay.models.graph import build_graph
from milepay.runtime.run import Run


def open_domains(run: Run) -> Domains:
    graph = build_graph(run.problem)
    windows = graph.useful_windows()
    if not graph.narrow(windows):
        run.certify(-math.inf)
        return Domains(run, graph, windows, None)
    quick_bound = BestModes(graph, run.budget) if run.problem.has_choice else StageBound(graph, windows)
    domains = Domains(run, graph, windows, quick_bound)
    domains.refresh()
    return domains
