"""Destructive bounds (Klein and Scholl 1999): assume that events come early, and refute that.

The relaxation packs work more tightly than any schedule can, and so reaches events too soon. Lazy clause
generation, with no objective, is asked whether they can be that soon. Each "no" moves a time on a period.

There are two kinds of question: whether one event can come at its first time, and whether the first few
events can all come by the times that the relaxation is *aiming* at. Most are too hard, and which is not
known beforehand, so the time goes to those that have taken least since their last answer.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from milepay.instances.arrays import Ints
from milepay.instances.compiled.network import FOREVER
from milepay.models.bounds.event_nogoods import EventNogoods
from milepay.models.domains import Domains
from milepay.models.lcg.prover import Prover


class ProbingParams(NamedTuple):
    """The tuning values of probing."""

    most_questions: int = 4  # of each kind that are open at once, those on the earliest events
    stamina: float = 2.0  # a question is left once it has had this many times as long as another
    schedules_kept: int = 50  # whose events' times show that a question needs no asking


PARAMS = ProbingParams()

Events = tuple[int, ...]  # those that a question is about, in order of time


class Probing:
    """It narrows the domains, and fills ``nogoods``. A step may raise ``Unsuited``."""

    def __init__(self, domains: Domains) -> None:
        self.domains, self.nogoods = domains, EventNogoods(domains.graph)
        self.aim: Ints | None = None  # a time for each node
        self._events = slice(domains.graph.activities, None)
        self._prover: Prover | None = None
        self._reached: list[Ints] = []  # the times of the events in schedules that were found
        self._spent: dict[Events, float] = defaultdict(float)
        self._current: Events = ()

    @property
    def wasted(self) -> float:
        """The weighted time that has refuted nothing. A refutation halves that of its question."""
        return sum(self._spent.values())

    def step(self) -> bool:
        """Work on one question for a moment. Returns False if none is open for now."""
        domains, budget = self.domains, self.domains.run.budget
        if not (questions := dict(self._questions())):
            return False
        cheapest = min(questions, key=self._spent.__getitem__)
        has_had_enough = self._spent[self._current] > PARAMS.stamina * self._spent[cheapest]
        if has_had_enough or self._current not in questions:
            self._current = cheapest
        began, windows = budget.used, domains.windows
        if self._prover is None:
            self._prover = Prover(domains.graph, windows, [np.arange(len(windows.first))], -math.inf, budget)
        assumed, times = windows.copy(), questions[self._current]
        assumed.last[self._events] = np.minimum(assumed.last[self._events], times)
        found = self._prover.search(windows, -math.inf, windows.first, assumed)
        if found is not None:
            domains.run.offer(found)
            self._reached = [
                domains.graph.times(found)[self._events],
                *self._reached[: PARAMS.schedules_kept],
            ]
        if self._prover.refuted:
            self.nogoods.add(times)
            self._spent[self._current] /= 2
        else:
            # Later events wait for more work, and are much less often settled.
            self._spent[self._current] += (budget.used - began) * self._rank(self._current[-1])
        narrowed = self._prover.windows
        self.nogoods.narrow(narrowed)
        domains.certify(-math.inf if self._prover.exhausted else math.inf, narrowed, by="learning search")
        return True

    def _rank(self, event: int) -> int:
        first = self.domains.windows.first[self._events]
        return int((first <= first[event]).sum())

    def _questions(self) -> Iterator[tuple[Events, Ints]]:
        """The open questions, each with the time by which every event is to come."""
        first = self.domains.windows.first[self._events]
        reached = np.array([self.domains.incumbent_times[self._events], *self._reached])
        alone = np.flatnonzero((first < reached).all(axis=0))
        for event in alone[np.argsort(first[alone], kind="stable")][: PARAMS.most_questions].tolist():
            yield (event,), np.where(np.arange(len(first)) == event, first, FOREVER)
        if self.aim is None:
            return
        aim = np.maximum(self.aim[self._events], first)
        order = np.argsort(aim, kind="stable")
        # The fewest events, from the first on, that no known schedule has by their times.
        fewest = 1 + int(np.cumprod(reached[:, order] <= aim[order], axis=1).sum(axis=1).max())
        for count in range(max(fewest, 2), min(fewest + PARAMS.most_questions, len(order) + 1)):
            times = np.full(len(aim), FOREVER)
            times[order[:count]] = aim[order[:count]]
            while self.nogoods.covers(times) and times[order[count - 1]] < reached[0].max():
                times[order[count - 1]] += 1
            if not (self.nogoods.covers(times) or (reached <= times).all(axis=1).any()):
                yield tuple(order[:count].tolist()), times
