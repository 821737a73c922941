"""Branch and bound on the linear relaxation.

The relaxation is weak mainly because it reaches a share of a milestone early. Splitting
the milestones' windows a few times takes that away, and the bound is true after every round.
"""

import heapq
import math
from dataclasses import replace
from itertools import count
from typing import NamedTuple

from milepay.instances.arrays import Ints
from milepay.models.bounds import primal_dual
from milepay.models.bounds.event_nogoods import EventNogoods
from milepay.models.bounds.relaxation import Region, Relaxation, step_seconds
from milepay.models.domains import Domains
from milepay.models.graph import hull
from milepay.models.redundant import Resources


class BranchingParams(NamedTuple):
    """The tuning values of the branch and bound. Seconds are those of the budget."""

    least_rounds: int = 6  # the relaxation is built only if the budget allows this many rounds
    longest_step_seconds: float = 0.04  # and one of its steps takes no longer than this
    memory_bytes: int = 250_000_000  # for the open regions; past it, none is split
    rounds_before_split: int = 2  # the fewest rounds that a region gets
    rounds_at_root: int = 5  # and that the first one gets
    stalled: float = 0.02  # a region is split when a round closes less than this share of its gap
    roundings: tuple[float, ...] = (0.5, 0.2, 0.8)  # the shares at which a point is rounded to a schedule


PARAMS = BranchingParams()


class Tree:
    """A best-first search tree: each step works on the open region with the highest bound.

    Its ``aim`` is the time of each node in the last region that it worked on.
    """

    def __init__(
        self, domains: Domains, nogoods: EventNogoods | None = None, resources: Resources | None = None
    ) -> None:
        """``resources`` take the place of the graph's, and may hold redundant ones."""
        self._graph = replace(domains.graph, **resources._asdict()) if resources else domains.graph
        self.domains, self._nogoods = domains, nogoods or EventNogoods(domains.graph)
        self.aim: Ints | None = None
        self._relaxation: Relaxation | None = None
        self._open: list[tuple[float, int, Region]] = []
        self._serial = count()

    @property
    def _cutoff(self) -> float:
        """The run's cutoff; before it has a schedule, an NPV that every schedule would beat."""
        run = self.domains.run
        return self._relaxation.floor if self._relaxation and run.best is None else run.cutoff

    def step(self) -> bool:
        domains, run = self.domains, self.domains.run
        if self._relaxation is None:
            domains.refresh()
            seconds = step_seconds(self._graph, domains.windows)
            least_steps = PARAMS.least_rounds * primal_dual.PARAMS.steps_per_round
            if seconds > min(PARAMS.longest_step_seconds, run.budget.left / least_steps):
                return False
            self._relaxation = Relaxation(self._graph, domains.windows)
            root = self._relaxation.root(domains.incumbent_times)
            self._push(replace(root, rounds=PARAMS.rounds_before_split - PARAMS.rounds_at_root))
        self._work_on(self._relaxation, heapq.heappop(self._open)[2])
        if self._open and self._open[0][2].bound > self._cutoff:
            self._narrow()
            return True
        domains.certify(-math.inf, by="relaxation")
        return False

    def _work_on(self, relaxation: Relaxation, region: Region) -> None:
        """Improve a region's bound by a round. Then prune it, put it back, or split it in two."""
        domains, run, before = self.domains, self.domains.run, region.bound
        region.windows = region.windows.within(domains.windows)
        self._nogoods.narrow(region.windows)
        if not domains.graph.narrow(region.windows):
            return
        given = region.windows.copy()
        relaxation.improve(region, self._cutoff, run.budget)
        domains.cross_check(region.bound, given)
        if region.bound <= self._cutoff:
            return
        times = relaxation.times(region, PARAMS.roundings[next(self._serial) % len(PARAMS.roundings)])
        run.offer(times[: domains.graph.activities])
        stalled = before - region.bound < PARAMS.stalled * (region.bound - self._cutoff)
        has_room = len(self._open) * sum(array.nbytes for array in region.point) < PARAMS.memory_bytes
        cut = None
        if stalled and region.rounds >= PARAMS.rounds_before_split:
            self.aim = relaxation.times(region, 0.5)
            if has_room:
                cut = self._nogoods.split(region.windows, self.aim) or relaxation.split(region)
        if cut is None:
            self._push(region)
            return
        node, time = cut
        early, late = region.windows.copy(), region.windows.copy()
        early.last[node], late.first[node] = time - 1, time
        for windows in (early, late):
            if domains.graph.narrow(windows):
                self._push(replace(region, windows=windows, rounds=0))

    def _push(self, region: Region) -> None:
        heapq.heappush(self._open, (-region.bound, next(self._serial), region))

    def _narrow(self) -> None:
        """Prune the regions that the cutoff has passed, and tell the domains what is left."""
        cutoff = self._cutoff
        self._open = sorted(entry for entry in self._open if entry[2].bound > cutoff) or self._open
        windows = hull([region.windows for *_, region in self._open])
        self.domains.certify(self._open[0][2].bound, windows, by="relaxation")
