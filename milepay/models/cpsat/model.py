"""The one CP-SAT model, and the three questions that it can be asked."""

from collections.abc import Iterable

from ortools.sat.python import cp_model

from milepay.instances.arrays import Ints
from milepay.models.cpsat import constraints
from milepay.models.cpsat.objective import Objective, maximise_npv, minimise_funding
from milepay.models.cpsat.variables import Variables
from milepay.models.graph import Graph, Windows
from milepay.models.redundant import Resources

Schedule = tuple[Ints, Ints]  # a choice of modes, and the starts


class Model:
    """As it is built, it asks for any schedule within the windows, and leaves a credit limit aside.

    ``resources`` are the numbers of those whose capacity must hold; by default, all.
    """

    def __init__(self, graph: Graph, windows: Windows, resources: Iterable[int] | None = None) -> None:
        self.model = cp_model.CpModel()
        self.variables = Variables(self.model, graph, windows)
        self.objective = Objective()
        constraints.add_links(self.variables)
        for resource in range(len(graph.problem.network.capacity)) if resources is None else resources:
            constraints.add_resource(self.variables, resource)

    @classmethod
    def of_npv(
        cls, graph: Graph, windows: Windows, hint: Schedule | None = None, redundant: Resources | None = None
    ) -> "Model":
        """Ask for the most valuable schedule. The windows are widened to hold the ``hint``."""
        placed = graph.placed(*hint) if hint else None
        model = cls(graph, windows.holding(*placed) if placed else windows)
        for demand, available in (
            zip(redundant.demand.T, redundant.available, strict=True) if redundant else ()
        ):
            constraints.add_cumulative(model.variables, demand, int(available.max(initial=0)))
        constraints.add_events(model.variables)
        if graph.problem.credit_limit is not None:
            constraints.add_credit_limit(model.variables)
        model.objective = maximise_npv(model.variables)
        if placed:
            model.variables.hint(*placed)
        return model

    @classmethod
    def of_funding(cls, graph: Graph, windows: Windows, hint: Schedule) -> "Model":
        """Ask for the schedule that passes the credit limit by least."""
        model = cls(graph, windows.holding(*(placed := graph.placed(*hint))))
        constraints.add_events(model.variables)
        model.objective = minimise_funding(model.variables)
        model.variables.hint(*placed)
        return model
