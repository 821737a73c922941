"""What becomes of a plan when some of its work is planned to take another time."""

from dataclasses import replace

import numpy as np

from milepay.advice.params import PARAMS
from milepay.instances.arrays import Flags, Ints
from milepay.instances.compiled.early_start import early_starts
from milepay.instances.compiled.network import Network
from milepay.runtime.budget import Budget


class Retiming:
    """Work keeps its order. What only waited for a link or a resource can follow; other dates were chosen."""

    def __init__(self, network: Network, plan: Ints, budget: Budget) -> None:
        self.plan, self.budget, self._order = plan, budget, network.ordered_by(plan)
        links = network.links
        is_tight = network.earliest_after(links, plan[links.before]) == plan[links.after]
        is_linked = np.isin(np.arange(network.size), links.after[is_tight])
        is_queued = _lacks_resources(network, plan) & ~is_linked
        self._not_before = np.where(is_linked | is_queued, 0, plan)
        # Work that could have gone into an earlier gap was not waiting for the resource.
        while is_queued.any() and (jumps := is_queued & (self.followed(network) < plan)).any():
            self._not_before[jumps], is_queued[jumps] = plan[jumps], False

    def followed(self, network: Network) -> Ints:
        """The plan in which the work that waited follows, be it sooner or later."""
        return self._from(self._not_before, network)

    def plans(self, network: Network) -> list[Ints]:
        """That plan, and the one in which nothing starts sooner, so that time saved is a buffer."""
        followed = self.followed(network)
        return [followed, self._from(self.plan, network)] if (followed < self.plan).any() else [followed]

    def _from(self, not_before: Ints, network: Network) -> Ints:
        self.budget.charge(PARAMS.seconds_per_retimed * network.size)
        held = replace(network, earliest_start=np.maximum(not_before, network.earliest_start))
        return early_starts(held, self._order)


def _lacks_resources(network: Network, plan: Ints) -> Flags:
    """The activities that could not start on the day before, as a resource is taken."""
    end, eve = int(plan.max()) + 1, np.maximum(network.last_start(np.maximum(plan - 1, 0)), 0)
    free = network.available(end) - network.load(plan, end)
    return np.asarray(((network.demand > free[:, eve].T) & (network.demand > 0)).any(axis=1))
