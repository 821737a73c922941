"""A contract's cash, written down one day at a time from the manual. It uses nothing of the package."""

import calendar
import math
from collections import defaultdict
from datetime import date, timedelta
from itertools import count, islice
from typing import NamedTuple

WEEK = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]


class Moment(NamedTuple):
    period: int
    day: date | None = None


def shifted(day, delay, sign):
    """A day moved by so many days, or by "2 months"."""
    if isinstance(delay, int):
        return day + timedelta(sign * delay)
    year, month = divmod(12 * day.year + day.month - 1 + sign * int(delay.split()[0]), 12)
    last = calendar.monthrange(year, month + 1)[1]
    return date(year, month + 1, last if (day + timedelta(1)).day == 1 else min(day.day, last))


class Daybook:
    """The entries of one schedule. Starts and finishes are by id, and other times must be periods."""

    def __init__(self, project, starts, finishes):
        self.project, self.terms, self.starts, self.finishes = project, project.terms, starts, finishes
        self.now = project.status_date or 0
        self.days = list(islice(self._working_days(), 400)) if project.calendar else None
        self.entries = []
        self.values = self._values()
        by_activity = self.terms.payment_model in ("per-activity", "monthly", "valuation")
        self.base = sum(self.values.values() if by_activity else (m.payment for m in project.milestones))
        self.price = self.base + sum(variation.amount for variation in project.variations)
        self._enter("advance", self.terms.advance * self.base, self._morning(0))
        for activity in project.activities:
            self._costs(activity)
            self._income(activity)
        for milestone in project.milestones:
            self._milestone(milestone)
            self._variations(milestone)
        for cost in project.running_costs:
            self._running(cost)
        self._whole_project()

    def npv(self):
        return sum(amount * self._factor(moment) for _, amount, moment in self.entries)

    def sums(self):
        """The cash by kind and by day, or by period."""
        sums = defaultdict(float)
        for kind, amount, moment in self.entries:
            sums[kind, moment.day or moment.period] += amount
        return sums

    def peak_funding(self):
        today = self._morning(self.now).day or self.now
        sums = self.sums()
        opening = sum(amount for (_, at), amount in sums.items() if at < today)
        ends = [sum(x for (_, at), x in sums.items() if at <= end) for _, end in sums if end >= today]
        return -min(0, opening, *ends)

    def _costs(self, activity):
        if (activity.actual_cost, activity.remaining_cost) != (None, None):
            pieces = self._corrected(activity)
        else:
            pieces = self._budget(activity)
        for holder, part, moment, day_number in pieces:
            self._cost(part, moment, day_number, holder, activity)

    def _cost(self, amount, moment, day_number, *holders):
        billing, delay = (self._rule(field, *holders) for field in ("cost_billing", "cost_delay"))
        billed = self._month_end(moment, day_number) if billing == "monthly" else moment
        self._enter("cost", -amount, self._later(billed, delay))

    def _rule(self, field, *holders):
        return next(v for holder in (*holders, self.terms) if (v := getattr(holder, field)) is not None)

    def _budget(self, activity, day_at_latest=None):
        """Each piece of an activity's costs: whose it is, its amount, its moment and its working day."""
        start, finish = self.starts[activity.id], self.finishes[activity.id]
        for holder, amount in [(activity, activity.cost), *((e, e.amount) for e in activity.expenses)]:
            lead, curve = getattr(holder, "lead_time", 0), getattr(holder, "curve", ())
            accrual = "start" if lead else "spread" if curve else self._rule("accrual", holder, activity)
            pieces = self._arising(activity, amount, accrual)
            is_spread = accrual == "spread" and finish > start
            if curve and is_spread:  # cut the work into slices that lie within one day and one part
                slices = [weight for weight in curve for _ in range(finish - start)]
                shares = [
                    sum(slices[k : k + len(curve)]) / sum(slices) for k in range(0, len(slices), len(curve))
                ]
                pieces = [(amount * share, *piece[1:]) for share, piece in zip(shares, pieces, strict=True)]
            has_arisen = activity.actual_start is not None and (accrual == "start" or finish <= self.now)
            if day_at_latest is not None and has_arisen and not is_spread:
                day = min(start if accrual == "start" else max(finish - 1, 0), day_at_latest)
                pieces = [(amount, self._morning(day), day)]
            for part, moment, day in pieces:
                if lead and day >= 0:
                    is_evening = moment.period != day or (moment.period == 0 and not activity.duration)
                    moment = self._ahead(moment, lead, self.now if activity.actual_start is None else 0)
                    day = max(moment.period - is_evening, 0)
                is_past = has_arisen if not is_spread else day < self.now
                yield (holder, part, moment, day) + (is_past,) * (day_at_latest is not None)

    def _corrected(self, activity):
        start, finish = self.starts[activity.id], self.finishes[activity.id]
        has_begun = activity.actual_start is not None
        is_done, budget = has_begun and finish <= self.now, list(self._budget(activity, self.now - 1))
        past, left = ([p[:4] for p in budget if p[1] and p[4] == flag] for flag in (True, False))

        def on(days):
            return [(activity, 1, self._morning(day), day) for day in days]

        def adding_up(pieces, total):
            gap, size = total - sum(p[1] for p in pieces), sum(abs(p[1]) for p in pieces)
            return [(holder, x + gap * abs(x) / size, *when) for holder, x, *when in pieces]

        if (remaining := activity.remaining_cost) is None:
            unspent = activity.total_cost - (activity.actual_cost or 0)
            remaining = 0 if is_done else max(unspent, sum(p[1] for p in left) * has_begun)
        if activity.actual_cost is not None:
            worked = range(start, min(finish, self.now)) if has_begun else ()
            eve = min(max(finish, 1), self.now) - 1 if has_begun else self.now - 1
            past = adding_up(past or on(worked or [eve]), activity.actual_cost)
        if not left and has_begun:
            left = on(range(self.now, finish) or [self.now])
        left = left or [(activity, *p) for p in self._arising(activity, 1, self._rule("accrual", activity))]
        return past + adding_up(left, remaining)

    def _running(self, cost):
        work = [*cost.activities, *filter(None, [cost.starts_with])] if cost.activities else self.starts
        first = min(self.starts[name] for name in work) if cost.activities else 0
        days = range(self.starts.get(cost.starts_with, first), max(self.finishes[name] for name in work))
        past = [day for day in days if day < self.now] or [self.now - 1]
        for day in days:
            if day >= self.now or cost.actual_cost is None:
                self._cost(cost.amount, self._morning(day), day, cost)
            valued = self._month_end(self._morning(day), day, self.terms.valuation_day)
            self._enter("payment", cost.value, self._later(valued, self.terms.payment_delay))
        for day in past if cost.actual_cost else ():
            self._cost(cost.actual_cost / len(past), self._morning(day), day, cost)

    def _income(self, activity):
        if self.terms.payment_model in ("per-activity", "monthly", "valuation"):
            for part, moment, day_number in self._earning(activity):
                self._payment(part * self.values[activity.id], self._valued(moment, day_number, [activity]))

    def _earning(self, activity):
        return self._arising(activity, 1, "spread" if self.terms.payment_model == "valuation" else "finish")

    def _valued(self, moment, day_number, work):
        """When the client pays for what is earned at this moment."""
        model, interval = self.terms.payment_model, self.terms.interval
        if model == "monthly" and interval:
            moment = self._evening(interval * (day_number // interval + 1), work)
        elif model in ("monthly", "valuation"):
            moment = self._month_end(moment, day_number, self.terms.valuation_day)
        return self._later(moment, self.terms.payment_delay)

    def _joining(self, milestone):
        last = self.project.milestones[-1].id
        return [
            variation
            for variation in self.project.variations
            if (variation.milestone or last) == milestone.id
        ]

    def _variations(self, milestone):
        model, amount = self.terms.payment_model, sum(v.amount for v in self._joining(milestone))
        is_by_time = model in ("lump-sum", "equal-intervals", "progress")
        work = self.project.activities if is_by_time else self._members(milestone)
        time, delay = max(self.finishes[a.id] for a in work), self.terms.payment_delay
        if not (waiting := [a for a in work if a.actual_start is None or self.finishes[a.id] > self.now]):
            pieces = [(1, self._valued(self._morning(self.now), self.now, []))]
        elif is_by_time or model == "milestones":
            own = delay if is_by_time or milestone.payment_delay is None else milestone.payment_delay
            pieces = [(1, self._later(self._evening(time, work), own))]
        else:
            pieces, has_value = [], any(self.values[a.id] for a in waiting)
            for a in waiting:
                left = [p for p in self._earning(a) if a.actual_start is None or p[2] >= self.now]
                weight = self.values[a.id] if has_value else 1 / sum(p[0] for p in left)
                pieces += [(part * weight, self._valued(moment, day, [a])) for part, moment, day in left]
        for weight, paid in pieces:
            part = amount * weight / sum(weight for weight, _ in pieces)
            self._enter("payment", part, paid)
            self._enter("retention", -self.terms.retention * part, paid)

    def _arising(self, activity, amount, accrual):
        """Each part of an amount, its moment, and the number of the working day that it belongs to."""
        start, finish = self.starts[activity.id], self.finishes[activity.id]
        if accrual == "spread" and finish > start:
            return [(amount / (finish - start), self._morning(day), day) for day in range(start, finish)]
        if accrual == "start" and activity.duration:
            return [(amount, self._morning(start), start)]
        time = start if accrual == "start" else finish
        return [(amount, self._evening(time, [activity]), max(time - 1, 0))]

    def _milestone(self, milestone):
        members = self._members(milestone)
        time = max(self.finishes[activity.id] for activity in members)
        reached = self._evening(time, members)
        delay = self.terms.payment_delay if milestone.payment_delay is None else milestone.payment_delay
        paid = self._later(reached, delay)
        if self.terms.payment_model == "milestones":
            self._payment(milestone.payment, paid)
        if milestone.deadline is None:
            return
        extension = sum(variation.extension for variation in self._joining(milestone))
        due = self._later(self._evening(milestone.deadline, []), extension)
        late, week = time - due.period, self.days and len(self.project.calendar.working_days)
        if self.terms.penalty_days == "calendar":
            late, week = (reached.day - due.day).days, 7
        unit = 1 if milestone.penalty_per == "day" else week
        units = max(0, late - milestone.grace) / unit
        penalty = milestone.penalty * (math.ceil(units) if milestone.penalty_per == "started-week" else units)
        bonus = milestone.bonus * max(0, -late) / unit
        for kind, sign, amount in (("penalty", -1, penalty), ("bonus", 1, bonus)):
            if (cap := getattr(milestone, f"{kind}_cap")) is not None:
                amount = min(amount, cap)
            if (share := getattr(milestone, f"{kind}_cap_share")) is not None:
                own = max(0, milestone.payment + sum(v.amount for v in self._joining(milestone)))
                amount = min(amount, share * (self.price if milestone.caps_of == "price" else own))
            self._enter(kind, sign * amount, paid)

    def _whole_project(self):
        terms, model, time = self.terms, self.terms.payment_model, max(self.finishes.values())
        finish = self._evening(time, self.project.activities)
        for day in range(time):
            self._enter("overhead", -terms.overhead, self._morning(day))
        for share, delay in [(r.share, r.delay) for r in terms.releases] or [(1, terms.retention_delay)]:
            self._enter("release", share * terms.retention * self.price, self._later(finish, delay))
        if model in ("lump-sum", "equal-intervals", "progress"):
            before = [] if model == "lump-sum" else list(range(terms.interval, time, terms.interval))
            parts = terms.instalments if model == "equal-intervals" else len(before) + 1
            before = before[: parts - 1]
            for at in before:
                self._payment(self.base / parts, self._later(self._evening(at, []), terms.payment_delay))
            self._payment(self.base * (1 - len(before) / parts), self._later(finish, terms.payment_delay))

    def _values(self):
        values = {activity.id: activity.value or 0 for activity in self.project.activities}
        for milestone in self.project.milestones:
            members, rest = self._members(milestone), milestone.payment
            for activity in members:
                of_all = sum(m.payment for m in self.project.milestones if activity in self._members(m))
                rest -= (activity.value or 0) * milestone.payment / (of_all or 1)
            sharing = [activity for activity in members if activity.value is None]
            weights = [a.cost + sum(expense.amount for expense in a.expenses) for a in sharing]
            weights = weights if any(weights) else [a.duration for a in sharing]
            weights = weights if any(weights) else [1] * len(sharing)
            for activity, weight in zip(sharing, weights, strict=True):
                values[activity.id] += max(rest, 0) * weight / sum(weights)
        return values

    def _members(self, milestone):
        listed = {name for other in self.project.milestones for name in other.activities}
        is_last = milestone is self.project.milestones[-1]
        return [
            a
            for a in self.project.activities
            if a.id in milestone.activities or (is_last and a.id not in listed)
        ]

    def _payment(self, amount, moment):
        self._enter("payment", amount, moment)
        self._enter("advance repaid", -self.terms.advance * amount, moment)
        self._enter("retention", -self.terms.retention * amount, moment)

    def _enter(self, kind, amount, moment):
        if amount:
            self.entries.append((kind, amount, moment))

    def _working_days(self):
        own = self.project.calendar
        days = (own.start + timedelta(number) for number in count())
        return (day for day in days if WEEK[day.weekday()] in own.working_days and day not in own.holidays)

    def _morning(self, time):
        if time < 0:
            return Moment(-1, self.days and self.days[0] - timedelta(1))
        return Moment(time, self.days and self.days[time])

    def _evening(self, time, work):
        """The end of the day before ``time``. Work that has not begun cannot end before the status date."""
        first = self.now if any(activity.actual_start is None for activity in work) else 0
        return Moment(time, self.days and self.days[max(time - 1, first)])

    def _on(self, day):
        return Moment(sum(working <= day for working in self.days), day)

    def _later(self, moment, delay):
        if self.days and delay:
            return self._on(shifted(moment.day, delay, 1))
        return Moment(moment.period + delay, moment.day)

    def _ahead(self, moment, lead, first):
        if not self.days:
            return Moment(max(moment.period - lead, first))
        day = max(shifted(moment.day, lead, -1), self.days[first])
        return Moment(sum(working < day for working in self.days), day)

    def _month_end(self, moment, day_number, closing=None):
        if not self.days:
            return Moment(next(t for t in count(max(day_number, 0) + 1) if t % self.terms.interval == 0))
        day = moment.day
        while day.day != min(closing or 31, calendar.monthrange(day.year, day.month)[1]):
            day += timedelta(1)
        return self._on(day)

    def _factor(self, moment):
        discount, elapsed = self.project.discount, moment.period - self.now
        if self.days:
            today = self.project.calendar.start if self.project.status_date is None else self.days[self.now]
            if moment.day < today:
                return 0
            elapsed = (moment.day - today).days / 365 if discount.per == "year" else elapsed
        elif elapsed < 0:
            return 0
        if discount.compounding == "continuous":
            return math.exp(-discount.rate * elapsed)
        return (1 + discount.rate) ** -elapsed
