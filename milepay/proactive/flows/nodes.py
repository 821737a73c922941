"""The nodes of a flow network: what holds resources under a schedule, when, and how many units."""

from functools import cached_property

from milepay.instances.arrays import Ints, ints
from milepay.instances.compiled.problem import Problem


class Nodes:
    """Nodes are numbered: the activities, then the outages, then the ``source`` and the ``sink``.

    An outage holds the units by which a resource falls short of its peak, as an activity that
    cannot move would. The source holds every unit until time 0. Units count in hundredths.
    """

    def __init__(self, problem: Problem, starts: Ints) -> None:
        network, outages = problem.network, problem.network.outages
        self.problem = problem
        self.starts = starts
        self.activities = network.size
        self.source = self.activities + len(outages)
        self.sink = self.source + 1
        self.start: list[int] = [*starts.tolist(), *(outage.start for outage in outages), -1]
        self.finish: list[int] = [*network.finish(starts).tolist(), *(o.finish for o in outages), 0]
        self.demand: list[dict[int, int]] = [
            *map(_by_resource, network.demand.tolist()),
            *({outage.resource: outage.units} for outage in outages),
            _by_resource(network.capacity.tolist()),
        ]

    def is_activity(self, node: int) -> bool:
        return node < self.activities

    @cached_property
    def takers(self) -> list[int]:
        """The nodes that need units, by start. Outages go first, then the largest demands."""
        return sorted(
            (node for node in range(self.source) if self.demand[node]),
            key=lambda node: (self.start[node], self.is_activity(node), -sum(self.demand[node].values())),
        )

    @cached_property
    def users(self) -> dict[int, list[int]]:
        """The takers of each resource that has any."""
        users: dict[int, list[int]] = {}
        for node in self.takers:
            for resource in self.demand[node]:
                users.setdefault(resource, []).append(node)
        return users

    def times_and_demands(self, nodes: list[int], resource: int) -> tuple[Ints, Ints, Ints]:
        """The starts and finishes of some users of a resource, and their demands for it."""
        return (
            ints(self.start[node] for node in nodes),
            ints(self.finish[node] for node in nodes),
            ints(self.demand[node][resource] for node in nodes),
        )


def _by_resource(row: list[int]) -> dict[int, int]:
    return {resource: units for resource, units in enumerate(row) if units}
