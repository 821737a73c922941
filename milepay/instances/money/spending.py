"""What the activities cost: their budgets, as corrected by what has been spent and what is left."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from milepay.instances.arrays import Floats, Ints, ints
from milepay.instances.data.actuals import Actuals
from milepay.instances.data.parts import Activity, Parts
from milepay.instances.data.timeline import Timeline
from milepay.instances.money.charges import Charges, Rule, cost_rule


class Daily(NamedTuple):
    """Amounts that arise on known working days. Day -1 is the eve of a status date in period 0."""

    rule: Rule
    days: Ints
    amounts: Floats


class Curves(NamedTuple):
    """Costs under one rule that follow curves: an amount for each working day from an activity's start."""

    rule: Rule
    amounts: dict[int, Floats]  # by activity


class _Part(NamedTuple):
    """A cost or an expense."""

    rule: Rule
    amount: float
    curve: Sequence[float] = ()


class Spending:
    """Each cost is in one of three places.

    ``charges`` follow an activity's start or finish, and ``curves`` its start. No schedule changes what
    is ``fixed``. An activity ``is_tracked`` if it has an actual or a remaining cost: its past is then all
    in ``fixed``. ``ahead`` sums each activity's charges and curves, and ``totals`` all three.
    """

    def __init__(self, project: Parts, timeline: Timeline, actuals: Actuals) -> None:
        self._project, self._timeline, self._actuals = project, timeline, actuals
        self._charges: dict[Rule, dict[int, float]] = defaultdict(lambda: defaultdict(float))
        self._curves: dict[Rule, dict[int, Floats]] = defaultdict(dict)
        self._fixed: dict[Rule, list[Daily]] = defaultdict(list)
        self.is_tracked = np.array([activity.is_tracked for activity in project.activities])
        self.ahead, self.totals = np.zeros((2, len(project.activities)))
        for i, activity in enumerate(project.activities):
            parts = list(self._parts(i, activity))
            for part in self._corrected(i, activity, parts) if activity.is_tracked else parts:
                self._add(i, activity, part)
        self.totals += self.ahead
        self.charges = [
            Charges(rule, ints(of), np.array([*of.values()])) for rule, of in self._charges.items()
        ]
        self.curves = [Curves(*entry) for entry in self._curves.items()]
        self.fixed = [
            Daily(rule, np.concatenate([d.days for d in of]), np.concatenate([d.amounts for d in of]))
            for rule, of in self._fixed.items()
        ]

    def _parts(self, i: int, activity: Activity) -> Iterator[_Part]:
        if activity.cost:
            yield _Part(cost_rule(self._project, activity), activity.cost)
        for expense in activity.expenses:
            rule = cost_rule(self._project, activity, expense)
            if rule.lead and not self._actuals.started[i]:  # a deposit that is still to pay is not past
                rule = rule._replace(first_day=self._actuals.now)
            if expense.amount:
                yield _Part(rule, expense.amount, expense.curve)

    def _add(self, i: int, activity: Activity, part: _Part) -> None:
        rule, amount, curve = part
        if curve and self._actuals.started[i]:
            if len(days := self._working_days(i)):
                is_left = days >= self._actuals.now if activity.is_tracked else slice(None)
                shares = day_shares(curve, len(days))[is_left]
                self._fix(i, Daily(rule, days[is_left], amount * shares / shares.sum()))
                return
        elif curve and (length := activity.duration if activity.remaining is None else activity.remaining):
            self._curves[rule][i] = self._curves[rule].get(i, 0) + amount * day_shares(curve, length)
            self.ahead[i] += amount
            return
        self._charges[rule][i] += amount
        self.ahead[i] += amount

    def _fix(self, i: int, daily: Daily) -> None:
        self._fixed[daily.rule].append(daily)
        self.totals[i] += daily.amounts.sum()

    def _corrected(self, i: int, activity: Activity, parts: list[_Part]) -> list[_Part]:
        """Fix the past of a tracked activity, and return what is left of its parts."""
        actuals, own = self._actuals, cost_rule(self._project, activity)
        past = [self._past(i, part) for part in parts]
        left = np.array([part.amount - daily.amounts.sum() for part, daily in zip(parts, past, strict=True)])
        left[np.abs(left) <= 1e-12 * np.abs([part.amount for part in parts])] = 0
        if activity.actual_cost is not None:
            if not any(daily.amounts.any() for daily in past):
                days = self._working_days(i)
                days = days[days < actuals.now] if actuals.elapsed[i] else self._day_before(actuals.finish[i])
                past = [Daily(own, days, np.ones(len(days)))]
            amounts = adding_up_to(activity.actual_cost, np.concatenate([daily.amounts for daily in past]))
            pieces = np.split(amounts, np.cumsum([len(daily.days) for daily in past])[:-1])
            past = [daily._replace(amounts=piece) for daily, piece in zip(past, pieces, strict=True)]
        for daily in past:
            self._fix(i, daily)
        if not (remaining := self._remaining(i, activity, float(left.sum()))):
            return []
        if left.any():
            amounts = adding_up_to(remaining, left)
            return [p._replace(amount=x) for p, x in zip(parts, amounts.tolist(), strict=True) if x]
        if actuals.done[i]:
            self._fix(i, Daily(own, ints([actuals.now]), np.array([remaining])))
            return []
        return [_Part(own._replace(accrual="spread") if actuals.started[i] else own, remaining)]

    def _remaining(self, i: int, activity: Activity, not_arisen: float) -> float:
        """As given, or else what the budget has left. No saving is assumed until the work is done."""
        if activity.remaining_cost is not None:
            return activity.remaining_cost
        if self._actuals.done[i]:
            return 0
        unspent = activity.total_cost - (activity.actual_cost or 0)
        larger = max if activity.total_cost >= 0 else min
        return larger(unspent, not_arisen if self._actuals.started[i] else 0)

    def _past(self, i: int, part: _Part) -> Daily:
        """What has arisen of a part by the status date, at its budget."""
        actuals, (rule, amount, curve) = self._actuals, part
        if rule.accrual == "spread" and len(days := self._working_days(i)):
            is_past = days < actuals.now
            return Daily(rule, days[is_past], amount * day_shares(curve or [1], len(days))[is_past])
        if rule.accrual == "start" and actuals.started[i]:
            return Daily(rule, self._day_before(actuals.start[i] + 1), np.array([amount]))
        if actuals.done[i]:
            return Daily(rule, self._day_before(actuals.finish[i]), np.array([amount]))
        return Daily(rule, ints([]), np.zeros(0))

    def _day_before(self, time: int) -> Ints:
        return ints([min(max(time, 1), self._actuals.now) - 1])

    def _working_days(self, i: int) -> Ints:
        """Those of work that has started, and none for other work."""
        actuals = self._actuals
        return self._timeline.working_days(
            actuals.calendar[i], actuals.start[i], np.arange(actuals.duration[i])
        )


def day_shares(curve: Sequence[float], days: int) -> Floats:
    """Each day's share of a cost, where the ``curve`` weighs equal parts of those days."""
    reached = np.cumsum([0, *curve]) / sum(curve)
    return np.diff(np.interp(np.arange(days + 1) * len(curve), np.arange(len(reached)) * days, reached))


def adding_up_to(total: float, amounts: Floats) -> Floats:
    """The amounts, each with a share of the difference by its size."""
    return amounts + (total - amounts.sum()) * np.abs(amounts) / np.abs(amounts).sum()
