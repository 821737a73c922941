"""Costs that run from the first start of some work to its last finish.

What runs between two times is all that runs until the second, less all that runs until the first. So the
tables hold one value on the last finish, which is an event, and another on the first start. That takes
an activity which is first in every schedule: the *leader*.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np

from milepay.instances.arrays import Floats, Ints, ints
from milepay.instances.data.actuals import Actuals
from milepay.instances.data.parts import Parts, RunningCost
from milepay.instances.data.timeline import Moments, Timeline
from milepay.instances.errors import InputError
from milepay.instances.money.charges import Cash, Rule, cost_rule, valuation_rule


class Running:
    """A running cost. Its first start is ``begun`` if that is known, and else that of its ``openers``."""

    def __init__(
        self, cost: RunningCost, number: int, project: Parts, timeline: Timeline, actuals: Actuals
    ) -> None:
        self.cost, self.name = cost, cost.title(number)
        self._project, self._timeline, self._actuals = project, timeline, actuals
        place = {activity.id: i for i, activity in enumerate(project.activities)}
        named = {place[name] for name in (*cost.activities, cost.starts_with) if name is not None}
        self.members = ints(sorted(named) if cost.activities else place.values())
        self.openers = self.members if cost.starts_with is None else ints([place[cost.starts_with]])
        self.begun: int | None = None
        if not cost.activities and cost.starts_with is None:
            self.begun = 0
        elif actuals.started[self.openers].any():
            self.begun = int(actuals.start[self.openers].min())
        self.cost_rule = cost_rule(project, cost)
        self.value_rule = valuation_rule(project)

    @property
    def paying_rules(self) -> set[Rule]:
        brings = ((self.cost_rule, self.cost.amount < 0), (self.value_rule, self.cost.value > 0))
        return {rule for rule, is_income in brings if is_income}

    def days_ahead(self, starts: Ints, finishes: Ints) -> Ints:
        """The days on which it runs under a schedule, from the status date on."""
        first = self._actuals.now if self.begun is not None else int(starts[self.openers].min())
        return self.days(first, int(finishes[self.members].max()))

    def past_days(self) -> Ints:
        if self.begun is None:
            return ints([])
        return self.days(self.begun, min(int(self._actuals.finish[self.members].max()), self._actuals.now))

    def days(self, first: int, end: int) -> Ints:
        """The working days of the project's own calendar between two times."""
        return first + np.flatnonzero(np.diff(self._timeline.own_days(np.arange(first, end + 1))))

    def on_days(self, days: Ints) -> Iterator[Cash]:
        """What it costs and earns on each of these days."""
        if self.cost.amount:
            moments = self.cost_rule.paid_for_days(self._timeline, days)
            yield Cash("cost", np.full(len(days), -float(self.cost.amount)), moments)
        if self.cost.value:
            moments = self.value_rule.paid_for_days(self._timeline, days)
            yield Cash("payment", np.full(len(days), float(self.cost.value)), moments)

    def worth_until(self, horizon: int, weigh: Callable[[Moments], Floats]) -> Floats:
        """For each time up to the ``horizon``: the worth of running from the status date until then."""
        daily, days = np.zeros(horizon + 1), self.days(self._actuals.now, horizon)
        for cash in self.on_days(days):
            daily[days + 1] += cash.amounts * weigh(cash.moments)
        return np.cumsum(daily)

    def past(self) -> Iterator[Cash]:
        """The cash for the days before the status date, with the actual cost where there is one."""
        days, actual = self.past_days(), self.cost.actual_cost
        yield from (cash for cash in self.on_days(days) if actual is None or cash.kind != "cost")
        if actual:
            days = days if len(days) else ints([self._actuals.now - 1])
            moments = self.cost_rule.paid_for_days(self._timeline, days)
            yield Cash("cost", np.full(len(days), -actual / len(days)), moments)

    def total(self, starts: Ints, finishes: Ints) -> float:
        """All that it costs under a schedule."""
        cash = [*self.past(), *self.on_days(self.days_ahead(starts, finishes))]
        return -sum(float(part.amounts.sum()) for part in cash if part.kind == "cost")

    @cached_property
    def has_leader(self) -> bool:
        return self.begun is not None or self._leader is not None

    @property
    def leader(self) -> int | None:
        """The activity that opens it in every schedule, or None if it has begun."""
        if not self.has_leader:
            raise InputError(
                f"running cost {self.name}: no one of its activities always starts first, and this command "
                "needs to know which does. Name it in starts_with, or link a start milestone to the others."
            )
        return None if self.begun is not None else self._leader

    @cached_property
    def _leader(self) -> int | None:
        activities, openers = self._project.activities, self.openers.tolist()
        place = {activity.id: i for i, activity in enumerate(activities)}
        never_sooner = defaultdict(list)  # links into work that has started hold nothing any more
        for i in np.flatnonzero(~self._actuals.started).tolist() if len(openers) > 1 else ():
            for link in activities[i].after:
                if link.type in ("FS", "SS") and link.lag >= 0:
                    never_sooner[place[link.id]].append(i)

        def reach(first: int, seen: set[int]) -> set[int]:
            seen.add(first)
            stack = [first]
            while stack:
                stack += (new := [i for i in never_sooner[stack.pop()] if i not in seen])
                seen.update(new)
            return seen

        seen: set[int] = set()
        for opener in openers:  # only the last that no earlier one reaches can reach them all
            if opener not in seen:
                reach(candidate := opener, seen)
        return candidate if reach(candidate, set()).issuperset(openers) else None
