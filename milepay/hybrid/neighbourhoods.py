"""Large-neighbourhood search: the learning search, on narrow windows around the best schedule."""

import numpy as np

from milepay.hybrid.proving import advance, new_prover
from milepay.models.frontier import Frontier
from milepay.models.graph import Windows, follow_links
from milepay.models.learning.prover import Unsuited

MOST_ACTIVITIES = 600  # beyond this, setting a neighbourhood up takes longer than it is worth
FIRST_FREED, LEAST_FREED = 12.0, 3.0
ADAPTATION = 1.1


class Neighbourhoods:
    """The nodes nearest to a random time are set free. The others stay, or get one period of play.

    A neighbourhood grows when it is searched to the end, and shrinks when it is not.
    """

    def __init__(self, frontier: Frontier, number: int = 0) -> None:
        self.frontier = frontier
        self._random = np.random.default_rng([frontier.run.seed, number])
        self._freed_by_play = [FIRST_FREED, FIRST_FREED]

    def step(self) -> bool:
        if self.frontier.graph.activities > MOST_ACTIVITIES:
            return False
        play = int(self._random.integers(2))
        freed = self._freed_by_play[play]
        try:
            exhausted = self._search(self._windows(int(freed), play))
        except Unsuited:
            return False
        freed *= ADAPTATION if exhausted else 1 / ADAPTATION
        self._freed_by_play[play] = min(max(freed, LEAST_FREED), MOST_ACTIVITIES)
        return True

    def _windows(self, freed: int, play: int) -> Windows:
        frontier, times = self.frontier, self.frontier.guide
        distance = np.abs(times - self._random.choice(times)) + self._random.random(len(times))
        nearest = np.argsort(distance)[:freed]
        reach = np.full(len(times), play)
        reach[frontier.graph.activities :] = 1
        reach[nearest] = np.ptp(times[nearest]) + frontier.run.problem.network.duration.mean()
        return Windows(times - reach, times + reach).within(frontier.windows)

    def _search(self, windows: Windows) -> bool:
        """Search for as long as it keeps finding better schedules. Returns whether none is left."""
        if not follow_links(self.frontier.graph.links, windows):
            return True
        prover, budget = new_prover(self.frontier, windows), self.frontier.run.budget
        while advance(self.frontier, prover, windows, self.frontier.guide) and not budget.spent:
            pass
        return prover.exhausted
