"""A debug mode that checks every explanation, after the debug helper of the Pumpkin solver.

Set the environment variable MILEPAY_CHECK_EXPLANATIONS to 1 to switch it on. The search then pauses after
each propagation, and every entry of the trail is explained, for its own bound and for weaker ones. It takes
the same steps as without the checks, but is far slower.

An explanation is right if its literals held before the entry, and if the constraint has no solution within
the root bounds, those literals and the negation of the explained literal. Each constraint is stated anew
here, from the graph and not from its propagator's arrays.
"""

from collections import Counter

import numpy as np

from milepay.instances.arrays import Ints
from milepay.models.cash_rows import CashRows
from milepay.models.graph import Graph
from milepay.models.lcg.losses import Losses
from milepay.models.lcg.propagation import Propagators, explain
from milepay.models.lcg.store import DECISION, NOGOOD, SIDE_BITS, Store
from milepay.runtime.jit import kernel

SWITCH = "MILEPAY_CHECK_EXPLANATIONS"
KINDS = ("decision", "link", "disjunction", "timetable", "sum", "nogood", "credit", "rank", "event")

Literals = list[tuple[int, int]]  # each a side and its bound


class FalseExplanation(AssertionError):
    """A propagator gave a reason that did not hold, or that does not imply what it explains."""


@kernel
def _explain(store: Store, propagators: Propagators, position: int, bound: int, reason: Ints) -> int:
    return explain(store, propagators, position, bound, reason)


def _unpacked(literals: Ints) -> Literals:
    return [(literal % (1 << SIDE_BITS), literal >> SIDE_BITS) for literal in literals.tolist()]


class ExplanationChecker:
    """``checked`` counts the explanations of each kind."""

    def __init__(self, graph: Graph, losses: Losses, stages: list[Ints], rows: CashRows | None) -> None:
        self._graph, self._losses, self._stages, self._rows = graph, losses, stages, rows
        self.checked: Counter[str] = Counter()

    def check(self, store: Store, propagators: Propagators) -> None:
        """Check the whole trail, or raise ``FalseExplanation``."""
        self._store, self._propagators = store, propagators
        before = store.sides["root"].copy()
        for position, entry in enumerate(store.trail[: store.counters[0]["entries"]].tolist()):
            side, old, new, _, level, kind, cause = entry
            # A nogood of one literal is not stored, so it has no reason. It only acts at level 0.
            if kind != DECISION and (kind != NOGOOD or level):
                # Of crossed bounds, conflict analysis asks for no more than it takes to cross them.
                strongest = min(new, 1 - int(before[side ^ 1]))
                for bound in {old + 1, (old + 1 + strongest) // 2, strongest}:
                    self._judge(KINDS[kind], cause, (side, bound), self.reason(position, bound), before)
            before[side] = new

    def reason(self, position: int, bound: int) -> Literals:
        """Ask for an explanation, without marking a nogood as used."""
        used = self._propagators.nogoods.headers["used"][: self._store.counters[0]["nogoods"]]
        were_used, reason = used.copy(), np.zeros(len(self._store.sides) + 4, np.int64)
        size = _explain(self._store, self._propagators, position, bound, reason)
        used[:] = were_used
        return _unpacked(reason[:size])

    def _judge(self, kind: str, cause: int, claim: tuple[int, int], reason: Literals, before: Ints) -> None:
        self.checked[kind] += 1
        if any(before[side] < bound for side, bound in reason):
            raise FalseExplanation(f"The {kind} reason {reason} did not hold before {claim}.")
        sides = self._store.sides["root"].copy()
        for side, bound in [*reason, (claim[0] ^ 1, 1 - claim[1])]:
            sides[side] = max(sides[side], bound)
        first, last = sides[0::2], -sides[1::2]
        if (first <= last).all() and not getattr(self, f"_breaks_{kind}")(first, last, cause):
            raise FalseExplanation(f"The {kind} reason {reason} does not imply {claim}.")

    # Each of these says whether a constraint fails for all values of the variables from first to last.

    def _breaks_link(self, first: Ints, last: Ints, _: int) -> bool:
        timing, links, nodes = self._graph.timing, self._graph.links, self._graph.events.stop
        first, last = timing.first_start(first[:nodes]), timing.last_start(last[:nodes])
        is_too_soon = last[links.after] < timing.earliest_after(links, first[links.before])
        return bool((first > last).any() or is_too_soon.any())

    def _breaks_disjunction(self, first: Ints, last: Ints, leader_side: int) -> bool:
        graph, one, others = self._graph, leader_side >> 1, np.arange(self._graph.activities)
        clash = (graph.demand[one] + graph.demand > graph.available.max(axis=1)).any(axis=1)
        clash &= graph.problem.network.calendar == graph.problem.network.calendar[one]
        finish = graph.problem.network.finish(first[others])
        return bool((clash & (others != one) & (finish[one] > last[others]) & (finish > last[one])).any())

    def _breaks_timetable(self, first: Ints, last: Ints, period: int) -> bool:
        graph, size = self._graph, self._graph.activities
        runs = (last[:size] <= period) & (period < graph.problem.network.finish(first[:size]))
        runs &= graph.problem.network.first_start(np.full(size, period)) == period
        return bool((runs @ graph.demand > graph.available[:, period]).any())

    def _breaks_event(self, first: Ints, last: Ints, event: int) -> bool:
        members = self._graph.links.before[self._graph.links.after == event]
        return bool(first[event] > self._graph.timing.finish(last[members], members).max())

    def _breaks_rank(self, first: Ints, last: Ints, number: int) -> bool:
        node = self._losses.ranked[number]
        ranks = self._within(self._losses.ranks[number], node, first, last)
        return bool(ranks.min() > last[self._losses.counted_by[node]])

    def _breaks_sum(self, first: Ints, last: Ints, _: int) -> bool:
        tables, limit = self._losses.tables, self._propagators.objective.sums["limit"][-1]
        lost = [sum(self._within(tables[v], v, first, last).min() for v in stage) for stage in self._stages]
        return bool((np.append(0, first[len(tables) :]) + lost > np.append(last[len(tables) :], limit)).any())

    def _breaks_credit(self, first: Ints, last: Ints, row: int) -> bool:
        assert self._rows and self._propagators.credit
        most_cash = sum(
            self._within(cash[:, row - first_row], node, first, last).max()
            for node, (first_row, cash) in enumerate(self._rows.blocks)
            if 0 <= row - first_row < cash.shape[1]
        )
        return bool(self._propagators.credit.room[row] + most_cash < 0)

    def _breaks_nogood(self, first: Ints, last: Ints, number: int) -> bool:
        nogoods = self._propagators.nogoods
        literals = nogoods.literals[nogoods.headers[number]["start"] : nogoods.headers[number]["end"]]
        return all((-last if side & 1 else first)[side >> 1] >= bound for side, bound in _unpacked(literals))

    def _within(self, table: np.ndarray, variable: int, first: Ints, last: Ints) -> np.ndarray:
        """The part of a table over a variable's domain that lies within its bounds."""
        origin = self._losses.domains.first[variable]
        return table[first[variable] - origin : last[variable] - origin + 1]
