"""The learning search on one problem: it finds schedules above a cutoff, or shows that none is left."""

import math

import numpy as np

from milepay.instances.arrays import Floats, Ints
from milepay.models.graph import Graph, Windows
from milepay.models.learning.choice import new_heat, rescale
from milepay.models.learning.conflicts import Analysis
from milepay.models.learning.losses import new_losses
from milepay.models.learning.nogoods import MOST_BUCKET_BITS, new_nogoods, retain
from milepay.models.learning.rules import Rules
from milepay.models.learning.search import EXHAUSTED, FOUND, MOST_CONFLICTS, search
from milepay.models.learning.sequencing import new_sequencing
from milepay.models.learning.store import new_store
from milepay.models.learning.timetable import new_timetable

MOST_NODES = 1_500
MOST_STAGES = 5
LARGEST_LIMIT = 2**44  # a literal has 48 bits for its bound
ROUNDING = 0.05  # of the tolerance: by this much at most, the losses together are rounded down
FIRST_NOGOODS, MORE_NOGOODS, MOST_NOGOODS = 3_000, 100, 30_000
MEAN_LITERALS = 60
CONFLICTS_PER_LEVEL = 200  # in ranking nogoods, one decision level more weighs as this much disuse


class Unsuited(Exception):
    """The search needs a graph of moderate size whose nodes each want to be only early or only late."""


class Prover:
    """The links must have narrowed ``windows``, and ``stages`` groups the nodes in order of time.

    Rounding only ever favours a schedule, so a proof holds for the true values.
    """

    def __init__(self, graph: Graph, windows: Windows, stages: list[Ints], cutoff: float) -> None:
        self.graph, self.exhausted = graph, False
        nodes = len(windows.first)
        if nodes > MOST_NODES:
            raise Unsuited
        values = [
            graph.value(node, first, last) for node, (first, last) in enumerate(zip(*windows, strict=True))
        ]
        self._best = graph.problem.values.constant + sum(table.max() for table in values)
        self._scale = nodes / (ROUNDING * graph.problem.tolerance)
        limit = self._limit(cutoff)
        losses = [np.minimum((table.max() - table) * self._scale, limit + 1) // 1 for table in values]
        if not all(_is_one_sided(graph, windows, node, loss) for node, loss in enumerate(losses)):
            raise Unsuited
        self._favourite = np.where([loss[0] < loss[-1] for loss in losses], *windows)

        parts = np.array_split(range(len(stages)), min(len(stages), MOST_STAGES))
        stages = [np.concatenate(stages[part[0] : part[-1] + 1]) for part in parts]
        totals = len(stages) - 1
        first, last = (
            np.append(windows.first, [0] * totals),
            np.append(windows.last, [max(limit, 0)] * totals),
        )
        # Along one branch: each time, nogood and choice of a total once, and all totals after each.
        changes = windows.size + MOST_NOGOODS + 2 * MOST_CONFLICTS + (totals << MOST_BUCKET_BITS)
        self._store = store = new_store(
            first.astype(np.int64), last.astype(np.int64), changes * (2 * totals + 1)
        )
        self._reserve = MOST_CONFLICTS * len(store.sides)
        nogoods = new_nogoods(
            store, MOST_NOGOODS + MOST_CONFLICTS, MOST_NOGOODS * MEAN_LITERALS + self._reserve
        )
        self._rules = Rules(
            new_sequencing(graph, windows, nodes + totals),
            new_timetable(graph, windows),
            new_losses(losses, windows, stages, limit),
            nogoods,
        )
        self._heat = new_heat(store, nogoods)
        self._analysis = Analysis(*np.zeros((2, len(store.sides) + 4), np.int64))
        self._nogoods_kept = FIRST_NOGOODS
        table = self._rules.timetable
        self.pass_seconds = 2e-6 + 3.5e-8 * (1 + len(table.words.guards)) * (nodes + len(table.free) / 8)

    def search(self, windows: Windows, cutoff: float, guide: Ints | None, passes: int) -> Ints | None:
        """Search a little further, near the times ``guide`` if given. Return a schedule if one is found.

        From call to call, the windows may only narrow and the cutoff only rise.
        """
        limit, nodes = self._limit(cutoff), len(windows.first)
        if limit < 0:
            self.exhausted = True
            return None
        self._rules.losses.sums["limit"][-1] = limit
        self._heat.guide[:nodes] = self._favourite if guide is None else guide
        bounds = np.column_stack([windows.first, -windows.last]).ravel()
        outcome = search(self._store, self._rules, self._heat, self._analysis, bounds, passes)
        self.exhausted = outcome == EXHAUSTED
        found = (
            self._store.sides["bound"][: 2 * self.graph.activities : 2].copy() if outcome == FOUND else None
        )
        rescale(self._heat)
        self._forget()
        return found

    @property
    def passes(self) -> int:
        return int(self._store.counters["work"][0])

    @property
    def windows(self) -> Windows:
        """Where every schedule above the cutoff must lie."""
        root = self._store.sides["root"][: 2 * self.graph.events.stop]
        return Windows(root[0::2].copy(), -root[1::2])

    @property
    def bound(self) -> float:
        """A bound on the schedules above the cutoff."""
        if self.exhausted:
            return -math.inf
        losses = self._rules.losses
        terms = losses.terms[losses.sums["start"][-1] :]
        least, is_total = self._store.sides["root"][terms["side"]], terms["total"] > 0
        loss = least[is_total].sum() + losses.table[(terms["origin"] + least)[~is_total]].sum()
        return self._best - float(loss) / self._scale

    def _limit(self, cutoff: float) -> int:
        limit = (self._best - cutoff) * self._scale
        if limit > LARGEST_LIMIT:
            raise Unsuited
        return math.floor(max(limit, -1))

    def _forget(self) -> None:
        """Drop the less useful half of the nogoods, when there are too many."""
        nogoods, counters = self._rules.nogoods, self._store.counters[0]
        while (
            counters["nogoods"] > self._nogoods_kept
            or counters["literals"] > len(nogoods.literals) - self._reserve
        ):
            headers = nogoods.headers[: counters["nogoods"]]
            rank = np.where(
                headers["levels"] <= 2,
                counters["conflicts"],
                headers["used"] - CONFLICTS_PER_LEVEL * headers["levels"],
            )
            retain(self._store, nogoods, np.sort(np.argsort(-rank, kind="stable")[: len(rank) // 2]))
            self._nogoods_kept = min(self._nogoods_kept + MORE_NOGOODS, MOST_NOGOODS)


def _is_one_sided(graph: Graph, windows: Windows, node: int, loss: Floats) -> bool:
    steps = np.diff(loss)
    if node not in graph.events:
        return bool((steps >= 0).all() or (steps <= 0).all())
    # An event is only held to come after its members, so coming sooner must never be worse.
    sooner = graph.value(node, 0, windows.first[node])
    return bool((steps >= 0).all() and sooner.min() >= sooner[-1])
