"""Lazy clause generation on one problem: it finds schedules above a cutoff, or shows that none is left."""

import math
import os
from collections import deque

import numpy as np

from milepay.instances.arrays import Ints, ints
from milepay.models.cash_rows import cash_rows
from milepay.models.graph import Graph, Windows
from milepay.models.lcg.checking import SWITCH, ExplanationChecker
from milepay.models.lcg.conflicts import Analysis
from milepay.models.lcg.credit import new_credit
from milepay.models.lcg.disjunctive import new_disjunctions
from milepay.models.lcg.events import new_held_events
from milepay.models.lcg.losses import Losses, Unsuited
from milepay.models.lcg.nogoods import new_nogoods, retain
from milepay.models.lcg.objective import new_objective
from milepay.models.lcg.params import PARAMS
from milepay.models.lcg.precedences import new_precedences
from milepay.models.lcg.propagation import Propagators
from milepay.models.lcg.ranks import new_ranks
from milepay.models.lcg.search import EXHAUSTED, FOUND, PAUSED, REFUTED, new_call, search
from milepay.models.lcg.sharing import Batch, receive, short_nogoods
from milepay.models.lcg.store import SIDE_BITS, Store, new_store
from milepay.models.lcg.timetable import new_timetable
from milepay.models.lcg.vsids import new_vsids, rescale
from milepay.runtime.budget import Budget


class Prover:
    """The links must have narrowed ``windows``, and ``stages`` groups the nodes in order of time.

    Rounding only ever favours a schedule, so a proof holds for the true values. With a cutoff of minus
    infinity there is no objective, and any schedule will do.
    """

    def __init__(
        self, graph: Graph, windows: Windows, stages: list[Ints], cutoff: float, budget: Budget
    ) -> None:
        self.graph, self._budget = graph, budget
        self.exhausted = self.refuted = False
        self.inbox: deque[Batch] = deque(maxlen=PARAMS.most_batches)
        self.twins: list[Prover] = []  # built from the same arguments; they get its short nogoods
        nodes = len(windows.first)
        budget.charge(PARAMS.set_up_seconds_per_node * nodes)
        if nodes > PARAMS.most_nodes:
            raise Unsuited
        self._losses = losses = Losses(graph, windows, cutoff)
        limit = losses.limit(cutoff)
        parts = np.array_split(range(len(stages)), min(len(stages), PARAMS.most_stages))
        stages = [losses.counted_by[np.concatenate(stages[part[0] : part[-1] + 1])] for part in parts]
        partial_sums = len(stages) - 1
        self._store = store = _new_store(losses.domains, partial_sums, max(limit, 0))
        variables = len(store.sides) // 2
        self._reserve = PARAMS.conflicts_per_call * len(store.sides)  # the literals that one call can learn
        nogoods = new_nogoods(
            store,
            count=PARAMS.most_nogoods + PARAMS.conflicts_per_call,
            literals=PARAMS.most_nogoods * PARAMS.mean_literals + self._reserve,
        )
        ranks = events = credit = rows = None
        if graph.problem.credit_limit is not None:
            self._rows = rows = cash_rows(graph, windows, PARAMS.most_cash_cells)
            credit = new_credit(windows, rows)
        # The kernel is compiled anew with these two. A project that is paid by activity or has calendars
        # always gets them, so that it needs no second kernel for windows in which no value happens to turn.
        held = graph.events if credit else losses.waiting_events
        if held or losses.ranked or graph.calendars or graph.problem.values.earned.any():
            ranks = new_ranks(losses.ranked, losses.ranks, windows, variables)
            events = new_held_events(graph, ints(held))
        self._propagators = Propagators(
            new_precedences(graph, windows, variables),
            new_disjunctions(graph, windows, variables),
            new_timetable(graph, windows),
            new_objective(losses.tables, losses.domains, stages, limit),
            nogoods,
            ranks,
            events,
            credit,
        )
        self.checker = ExplanationChecker(graph, losses, stages, rows) if os.getenv(SWITCH) == "1" else None
        self._vsids = new_vsids(store, nogoods)
        self._analysis = Analysis(*np.zeros((2, len(store.sides) + 4), np.int64))
        self.nogoods_kept = PARAMS.first_nogoods
        table = self._propagators.timetable
        self._pass_seconds = 2e-6 + 3.5e-8 * (1 + len(table.words.guards)) * (nodes + len(table.free) / 8)
        if credit:
            self._pass_seconds += 3e-8 * nodes + 1e-9 * float(credit.nodes["width"].sum())
            budget.charge(
                PARAMS.set_up_seconds_per_node * nodes
                + PARAMS.set_up_seconds_per_cash_cell * len(credit.table)
            )

    def allow_funding(self, amount: float) -> None:
        """Put an amount in place of the credit limit. From one search to the next, it may only fall."""
        assert self._propagators.credit
        more = math.ceil((amount - self.graph.problem.most_funding) * self._rows.scale)
        self._propagators.credit.room[:] = self._rows.room + more

    def search(
        self, windows: Windows, cutoff: float, phase: Ints | None, assumed: Windows | None = None
    ) -> Ints | None:
        """Search for a moment, and return a schedule if one is found.

        It tries the times ``phase`` first, or else each node's most valuable time. From call to call,
        the windows may only narrow and the cutoff only rise. No call may follow once it is ``exhausted``.
        It keeps to the ``assumed`` windows for this call alone, and has ``refuted`` them if none is there.
        """
        limit, nodes, counters = self._losses.limit(cutoff), len(windows.first), self._store.counters[0]
        if limit < 0:
            self.exhausted = True
            return None
        self._propagators.objective.sums["limit"][-1] = limit
        self._vsids.phase[:nodes] = self._losses.best_times if phase is None else phase
        bounds = _sides(windows)
        further = bounds if assumed is None else _sides(assumed)
        sides = np.flatnonzero(further > bounds)
        literals = further[sides] << SIDE_BITS | sides
        known = int(counters["nogoods"])
        began, passes = int(counters["work"]), math.ceil(PARAMS.slice_seconds / self._pass_seconds)
        call = new_call(self._store, passes, pauses=self.checker is not None)
        arguments = self._store, self._propagators, self._vsids, self._analysis, bounds, literals, call
        while (outcome := search(*arguments)) == PAUSED and self.checker:
            self.checker.check(self._store, self._propagators)
        self._budget.charge((int(counters["work"]) - began) * self._pass_seconds)
        self.exhausted, self.refuted = outcome == EXHAUSTED, outcome == REFUTED
        found = (
            self._store.sides["bound"][: 2 * self.graph.activities : 2].copy() if outcome == FOUND else None
        )
        rescale(self._vsids)
        if not self.exhausted:
            self._share(known)
            self._forget()
        return found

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
        objective = self._propagators.objective
        terms = objective.terms[objective.sums["start"][-1] :]
        least, is_total = self._store.sides["root"][terms["side"]], terms["total"] > 0
        loss = least[is_total].sum() + objective.table[(terms["origin"] + least)[~is_total]].sum()
        return self._losses.npv(loss)

    def _share(self, known: int) -> None:
        """Send the twins the short nogoods after the first ``known``, and take in theirs."""
        nogoods = self._propagators.nogoods
        if self.twins:
            batch = short_nogoods(self._store, nogoods, known)
            for twin in self.twins:
                twin.inbox.append(batch)
        if self.inbox:
            receive(self._store, nogoods, [self.inbox.popleft() for _ in range(len(self.inbox))])

    def _forget(self) -> None:
        """Drop the less useful half of the nogoods, when there are too many."""
        nogoods, counters = self._propagators.nogoods, self._store.counters[0]
        while (
            counters["nogoods"] > self.nogoods_kept
            or counters["literals"] > len(nogoods.literals) - self._reserve
        ):
            headers = nogoods.headers[: counters["nogoods"]]
            rank = np.where(
                headers["levels"] <= PARAMS.glue_levels,
                counters["conflicts"],
                headers["used"] - PARAMS.conflicts_per_level * headers["levels"],
            )
            retain(self._store, nogoods, np.sort(np.argsort(-rank, kind="stable")[: len(rank) // 2]))
            self.nogoods_kept = min(self.nogoods_kept + PARAMS.more_nogoods, PARAMS.most_nogoods)


def _sides(windows: Windows) -> Ints:
    return np.column_stack([windows.first, -windows.last]).ravel()


def _new_store(windows: Windows, partial_sums: int, limit: int) -> Store:
    """A variable for each window, and then one from 0 to ``limit`` for each partial sum of the losses."""
    first = np.append(windows.first, [0] * partial_sums).astype(np.int64)
    last = np.append(windows.last, [limit] * partial_sums).astype(np.int64)
    # The trail must hold the longest branch. On it each period of a window, each nogood and each decision
    # on a partial sum moves a bound once, and after each, both bounds of all partial sums may move.
    changes = windows.size + PARAMS.most_nogoods + 2 * PARAMS.conflicts_per_call
    changes += partial_sums << PARAMS.bucket_bits
    return new_store(first, last, changes * (2 * partial_sums + 1))
