"""The relaxation and probing as one part: it shows where to probe, and branches on what is refuted."""

from typing import NamedTuple

from milepay.models.bounds.branching import Tree
from milepay.models.bounds.probing import Probing
from milepay.models.domains import Domains
from milepay.models.lcg.losses import Unsuited
from milepay.models.redundant import with_redundant


class BoundingParams(NamedTuple):
    """How the two share their time. Seconds are those of the budget."""

    plain_seconds: float = 0.05  # for the plain relaxation, which is all that an easy project needs
    opening_seconds: float = 0.15  # that probing may then waste, before the relaxation begins anew
    patience: float = 0.6  # and after that, for each second of the relaxation
    patience_alone: float = 0.2  # without a relaxation, as a share of the budget


PARAMS = BoundingParams()


class Bounding:
    """The relaxation begins a second time, with redundant resources, once the easy probes are done."""

    def __init__(self, domains: Domains, plain_seconds: float = PARAMS.plain_seconds) -> None:
        self.domains, self._plain_seconds = domains, plain_seconds
        self._probing, self._can_probe = Probing(domains), bool(domains.graph.demand.size)
        self._tree: Tree | None = Tree(domains)
        self._is_plain, self._tree_seconds = self._can_probe, 0.0

    def step(self) -> bool:
        budget = self.domains.run.budget
        if self._tree is None:
            return self._probe(PARAMS.patience_alone * budget.limit)
        if self._tree_seconds >= self._plain_seconds:
            self._probing.aim = self._tree.aim
            if self._probe(PARAMS.opening_seconds + PARAMS.patience * self._tree_seconds):
                return True
            if self._is_plain:
                resources = with_redundant(self.domains.graph)
                self._tree, self._is_plain = Tree(self.domains, self._probing.nogoods, resources), False
        began = budget.used
        if not self._tree.step():
            self._tree = None
        self._tree_seconds += budget.used - began
        return True

    def _probe(self, allowed: float) -> bool:
        """Take a step, unless probing has wasted what is ``allowed`` or has no open question."""
        try:
            return self._can_probe and self._probing.wasted < allowed and self._probing.step()
        except Unsuited:
            self._can_probe = False
            return False
