"""The money that goes with each activity's work: its costs, and what the client pays for it."""

from collections.abc import Iterator

import numpy as np

from milepay.instances.arrays import Floats, Ints, ints
from milepay.instances.data.actuals import actuals_of
from milepay.instances.data.earnings import earnings
from milepay.instances.data.project import Project
from milepay.instances.data.timeline import Moments, Timeline
from milepay.instances.data.working_time import FINISH
from milepay.instances.money.charges import Cash, Charges, by_bill, by_day, income_rule
from milepay.instances.money.spending import Curves, Spending


class Work:
    """The part of a ``Contract`` that goes by activity.

    ``costs`` is all that each activity spends, and ``spending`` is the same money by how it is paid.
    ``earned`` and ``income`` are the like for what the client pays by activity, before any variation.

    ``not_before`` is the first working day on which each activity can be dated. It keeps the cash of
    a milestone that is still open from being dated on the evening before the status date.
    """

    def __init__(self, project: Project, timeline: Timeline) -> None:
        self.timeline = timeline
        self.ids = [activity.id for activity in project.activities]
        self.terms = project.terms
        self.actuals = actuals_of(project, timeline)
        self.spending = Spending(project, timeline, self.actuals)
        self.costs, self.charges = self.spending.totals, self.spending.charges
        self.is_instant = np.array([not activity.duration for activity in project.activities])
        self.earned = earnings(project)
        earning = np.flatnonzero(self.earned)
        self.income = Charges(income_rule(project), earning, self.earned[earning], "income")
        self.not_before = np.where(self.actuals.started, 0, timeline.now)
        self.start_values = {
            i: np.array(a.start_values) for i, a in enumerate(project.activities) if a.start_values
        }

    @property
    def spent(self) -> float:
        """The costs of the activities that have arisen by the status date, whether or not they are paid."""
        actuals, fixed = self.actuals, self.spending.fixed
        total = sum(float(daily.amounts[daily.days < actuals.now].sum()) for daily in fixed)
        for charges in self.charges:
            has_arisen = actuals.started if charges.rule.accrual == "start" else actuals.done
            left = self.split_at_status(charges)[2] if charges.rule.accrual == "spread" else charges.amounts
            total += float(charges.amounts.sum() - left[~has_arisen[charges.activities]].sum())
        return total

    def first_date(self, calendar: Ints | int, not_before: Ints | int, finishes: Ints) -> Ints | int:
        """``not_before`` for some finishes. An instant just after its days off is dated the next day."""
        if (time := self.timeline.working_time) is None:
            return not_before
        is_morning = time.first_allowed(3 * calendar + FINISH, finishes) != finishes
        return np.maximum(not_before, finishes * is_morning)

    def values_of_starts(self, starts: Ints) -> dict[int, float]:
        """What the ``start_values`` add to the NPV, by activity. They are no cash."""
        return {i: float(values.take(starts[i], mode="clip")) for i, values in self.start_values.items()}

    def on_curves(self, curves: Curves, starts: Ints) -> Cash:
        """The cash of costs that follow curves, as one amount per bill."""
        lengths = ints(map(len, curves.amounts.values()))
        activities = np.repeat(ints(curves.amounts), lengths)
        numbers = np.arange(len(activities)) - np.repeat(lengths.cumsum() - lengths, lengths)
        days = self.timeline.working_days(self.actuals.calendar[activities], starts[activities], numbers)
        amounts = np.concatenate([*curves.amounts.values()])
        return Cash("cost", *by_bill(-amounts, curves.rule.paid_for_days(self.timeline, days)))

    def on_work(self, charges: Charges, starts: Ints, finishes: Ints) -> Iterator[tuple[Cash, Ints | None]]:
        """The cash of some charges under a schedule, with the activity behind each amount.

        What is spread, and costs that are billed monthly, come as one amount per bill, with no activity.
        """
        rule, activities, amounts, kind = charges
        starts, finishes = starts[activities], finishes[activities]
        not_before = self.first_date(self.actuals.calendar[activities], self.not_before[activities], finishes)
        if rule.accrual == "spread":
            amounts, moments = self._spread(charges, starts, finishes)
        elif rule.accrual == "finish":
            moments = rule.paid_for_finishes(self.timeline, finishes, not_before)
        else:  # an activity with no duration is dated like a finish
            as_finish = rule.paid_for_finishes(self.timeline, starts, not_before)
            moments = as_finish.where(self.is_instant[activities], rule.paid_for_days(self.timeline, starts))
        is_summed = rule.accrual == "spread" or (rule.monthly and kind == "cost")
        if is_summed:
            amounts, moments = by_bill(amounts, moments)
        yield from (
            (cash, None if is_summed else activities) for cash in self.signed(charges, amounts, moments)
        )

    def signed(self, charges: Charges, amounts: Floats, moments: Moments) -> Iterator[Cash]:
        """Amounts of ``charges`` as cash: costs, or payments with what is taken off them."""
        if charges.kind == "cost":
            yield Cash("cost", -amounts, moments)
        elif charges.kind == "income":
            yield from self._paid(amounts, moments)
        else:
            yield from self._paid(0 * amounts, moments, varied=amounts)

    def split_at_status(self, charges: Charges) -> tuple[Floats, Moments, Floats]:
        """What spread charges brought on the days that are past, when that is paid, and what each has left.

        The past stays as it is, however long the rest of the work takes.
        """
        actuals, activities = self.actuals, charges.activities
        start, elapsed = actuals.start[activities], actuals.elapsed[activities]
        if charges.kind != "income":  # variations, and the charges of tracked work, lie wholly ahead
            elapsed = elapsed * (~self.spending.is_tracked[activities] & (charges.kind == "cost"))
        past = charges.amounts * (elapsed / np.maximum(actuals.duration[activities], 1))
        has_run, until = elapsed > 0, np.minimum(actuals.finish[activities], actuals.now)
        days, sums = self._by_day(activities[has_run], past[has_run], start[has_run], until[has_run])
        return sums, charges.rule.paid_for_days(self.timeline, days), charges.amounts - past

    def _spread(self, charges: Charges, starts: Ints, finishes: Ints) -> tuple[Floats, Moments]:
        """An equal share for each working day. Work of no days has it all as it finishes."""
        rule, activities = charges.rule, charges.activities
        past, past_moments, left = self.split_at_status(charges)
        starts = np.where(self.actuals.started[activities], self.actuals.now, starts)
        lasts = finishes > starts
        days, sums = self._by_day(activities[lasts], left[lasts], starts[lasts], finishes[lasts])
        ended, at = activities[~lasts], finishes[~lasts]
        not_before = self.first_date(self.actuals.calendar[ended], self.not_before[ended], at)
        instant = rule.paid_for_finishes(self.timeline, at, not_before)
        moments = Moments.joined(past_moments, rule.paid_for_days(self.timeline, days), instant)
        return np.concatenate([past, sums, left[~lasts]]), moments

    def _by_day(self, activities: Ints, amounts: Floats, starts: Ints, finishes: Ints) -> tuple[Ints, Floats]:
        """Spread each amount over the working days of its activity."""
        time, calendars = self.timeline.working_time, self.actuals.calendar[activities]
        if time is None or not len(activities):
            return by_day(amounts, starts, finishes)
        days, sums = [], []
        for calendar in np.unique(calendars):
            own = calendars == calendar
            numbers, of_days = by_day(amounts[own], *time.counted(calendar, [starts[own], finishes[own]]))
            days.append(time.last[calendar, numbers].astype(np.int64))
            sums.append(of_days)
        return np.concatenate(days), np.concatenate(sums)

    def present_values(self, cash: Cash) -> Floats:
        return cash.amounts * self.timeline.factors(cash.moments)

    def _paid(self, amounts: Floats, moments: Moments, varied: Floats | float = 0) -> Iterator[Cash]:
        """Payments, with what is taken off them. No advance was paid on what variations add."""
        yield Cash("payment", amounts + varied, moments)
        if self.terms.advance:
            yield Cash("advance repaid", -self.terms.advance * amounts, moments)
        if self.terms.retention:
            yield Cash("retention", -self.terms.retention * (amounts + varied), moments)
