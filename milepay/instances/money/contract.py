"""Every contract term, as the cash that moves when something starts, finishes or is reached.

Each rule takes an array of times, so that the evaluator (one schedule's times) and the solvers'
value tables (every time) come from the same lines.
"""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

import numpy as np

from milepay.instances.arrays import Floats, Ints
from milepay.instances.data.actuals import actuals_of
from milepay.instances.data.earnings import earnings, members_of
from milepay.instances.data.parts import Milestone, Release
from milepay.instances.data.project import Project
from milepay.instances.data.result import Kind
from milepay.instances.data.timeline import Moments, Timeline
from milepay.instances.data.working_time import FINISH
from milepay.instances.money.charges import Charges, Rule, by_bill, by_day, costs_by_rule, income_rule

DAYS_PER_WEEK = 7


class Cash(NamedTuple):
    """Signed amounts of one kind, and when each is paid."""

    kind: Kind
    amounts: Floats
    moments: Moments


class Contract:
    """The money of a project.

    ``costs`` is all that each activity spends, and ``charges`` is the same money by how it is paid.
    ``earned`` and ``income`` are the like for what the client pays by activity.

    ``not_before`` is the first working day on which each activity can be dated. It keeps the cash of
    a milestone that is still open from being dated on the evening before the status date.
    """

    def __init__(self, project: Project, timeline: Timeline) -> None:
        self.timeline = timeline
        self.ids = [activity.id for activity in project.activities]
        self.terms = project.terms
        self.milestones = project.milestones
        self.price = project.price
        self.costs = np.array([activity.total_cost for activity in project.activities], np.float64)
        self.charges = costs_by_rule(project)
        self.is_instant = np.array([not activity.duration for activity in project.activities])
        self.members = members_of(project)
        self.earned = earnings(project)
        earning = np.flatnonzero(self.earned)
        self.income = Charges(income_rule(project), earning, self.earned[earning])
        self.actuals = actuals_of(project, timeline)
        self.not_before = np.where(self.actuals.started, 0, timeline.now)
        self.start_values = {
            i: np.array(a.start_values) for i, a in enumerate(project.activities) if a.start_values
        }
        self._reached_from = {
            milestone.id: int(self.not_before[self.members.group(number)].max())
            for number, milestone in enumerate(self.milestones)
        }

    @property
    def size(self) -> float:
        """The amount that tolerances are shares of: the price, or else all the other money at stake."""
        at_stake = np.abs(self.costs).sum() + sum(
            np.abs(values).max() for values in self.start_values.values()
        )
        return self.price or float(at_stake) or 1.0

    @property
    def paying_rules(self) -> set[Rule]:
        """The rules under which work brings money in: as income, or as a credit."""
        rules = {charges.rule for charges in self.charges if (charges.amounts < 0).any()}
        return rules | ({self.income.rule} if self.earned.any() else set())

    def first_date(self, calendar: Ints | int, not_before: Ints | int, finishes: Ints) -> Ints | int:
        """``not_before`` for some finishes. An instant just after its days off is dated the next day."""
        if (time := self.timeline.working_time) is None:
            return not_before
        is_morning = time.first_allowed(3 * calendar + FINISH, finishes) != finishes
        return np.maximum(not_before, finishes * is_morning)

    def values_of_starts(self, starts: Ints) -> dict[int, float]:
        """What the ``start_values`` add to the NPV, by activity. They are no cash."""
        return {i: float(values.take(starts[i], mode="clip")) for i, values in self.start_values.items()}

    def reaching(self, milestone: Milestone, reached: Ints) -> Moments:
        return self.timeline.finishing(reached, self._reached_from[milestone.id])

    def project_finish(self, finish: Ints) -> Moments:
        return self.timeline.finishing(finish, int(self.not_before.max()))

    def deadline(self, milestone: Milestone) -> int | None:
        return None if milestone.deadline is None else self.timeline.finish_period(milestone.deadline)

    def lateness(self, milestone: Milestone, reached: Ints) -> Ints:
        """Periods or calendar days past the deadline; negative when early."""
        if milestone.deadline is None:
            return np.zeros_like(reached)
        due = np.array([self.timeline.finish_period(milestone.deadline)])
        if self.terms.penalty_days == "working":
            return self.timeline.own_days(reached) - self.timeline.own_days(due)
        days, due_day = self.reaching(milestone, reached).days, self.timeline.finishing(due).days
        assert days is not None and due_day is not None
        if isinstance(milestone.deadline, date):
            due_day = np.array([milestone.deadline], "M8[D]")
        return (days - due_day).astype(np.int64)

    def on_signing(self) -> Cash:
        moment = self.timeline.starting(np.zeros(1, np.int64))
        return Cash("advance", np.array([self.terms.advance * self.price]), moment)

    def on_work(self, charges: Charges, starts: Ints, finishes: Ints) -> Iterator[tuple[Cash, Ints | None]]:
        """The cash of some charges under a schedule, with the activity behind each amount.

        What is spread, and costs that are billed monthly, come as one amount per bill, with no activity.
        """
        rule, activities, amounts = charges
        starts, finishes = starts[activities], finishes[activities]
        not_before = self.first_date(self.actuals.calendar[activities], self.not_before[activities], finishes)
        if rule.accrual == "spread":
            amounts, moments = self._spread(charges, starts, finishes)
        elif rule.accrual == "finish":
            moments = rule.paid_for_finishes(self.timeline, finishes, not_before)
        else:  # an activity with no duration is dated like a finish
            as_finish = rule.paid_for_finishes(self.timeline, starts, not_before)
            moments = as_finish.where(self.is_instant[activities], rule.paid_for_days(self.timeline, starts))
        is_summed = rule.accrual == "spread" or (rule.monthly and charges is not self.income)
        if is_summed:
            amounts, moments = by_bill(amounts, moments)
        yield from (
            (cash, None if is_summed else activities) for cash in self.signed(charges, amounts, moments)
        )

    def signed(self, charges: Charges, amounts: Floats, moments: Moments) -> Iterator[Cash]:
        """Amounts of ``charges`` as cash: costs, or payments with what is taken off them."""
        if charges is self.income:
            yield from self._paid(amounts, moments)
        else:
            yield Cash("cost", -amounts, moments)

    def split_at_status(self, charges: Charges) -> tuple[Floats, Moments, Floats]:
        """What spread charges brought on the days that are past, when that is paid, and what each has left.

        The past stays as it is, however long the rest of the work takes.
        """
        actuals, activities = self.actuals, charges.activities
        start, elapsed = actuals.start[activities], actuals.elapsed[activities]
        past = charges.amounts * (elapsed / np.maximum(actuals.duration[activities], 1))
        has_run, until = elapsed > 0, np.minimum(actuals.finish[activities], actuals.now)
        days, sums = self._by_day(activities[has_run], past[has_run], start[has_run], until[has_run])
        return sums, charges.rule.paid_for_days(self.timeline, days), charges.amounts - past

    def _spread(self, charges: Charges, starts: Ints, finishes: Ints) -> tuple[Floats, Moments]:
        """An equal share for each working day. Work of no days has it all as it finishes."""
        rule, activities, _ = charges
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

    def on_milestone(self, milestone: Milestone, reached: Ints) -> Iterator[Cash]:
        delay = self.terms.payment_delay if milestone.payment_delay is None else milestone.payment_delay
        moments = self.timeline.delayed(self.reaching(milestone, reached), delay)
        if self.terms.payment_model == "milestones":
            yield from self._paid(np.full(len(reached), float(milestone.payment)), moments)
        late = self.lateness(milestone, reached).astype(np.float64)
        days = 1 if milestone.penalty_per == "day" else self._days_per_week()
        overdue = (late - milestone.grace) / days
        overdue = np.ceil(overdue) if milestone.penalty_per == "started-week" else overdue
        yield Cash("penalty", -np.clip(milestone.penalty * overdue, 0, self.penalty_cap(milestone)), moments)
        if milestone.bonus:
            yield Cash(
                "bonus", np.clip(milestone.bonus * -late / days, 0, self.bonus_cap(milestone)), moments
            )

    def penalty_cap(self, milestone: Milestone) -> float | None:
        return self._lower_cap(milestone.penalty_cap, milestone.penalty_cap_share)

    def bonus_cap(self, milestone: Milestone) -> float | None:
        return self._lower_cap(milestone.bonus_cap, milestone.bonus_cap_share)

    def on_finish(self, finish: Ints) -> Iterator[Cash]:
        """What the project's finish sets off: the last instalment, and the retention's release."""
        moments = self.project_finish(finish)
        if self.terms.payment_model in ("lump-sum", "equal-intervals", "progress"):
            earlier, amount = self.instalments(finish)
            last = self.price - earlier * amount
            yield from self._paid(last, self.timeline.delayed(moments, self.terms.payment_delay))
        if self.terms.retention:
            for release in self.terms.releases or [Release(share=1, delay=self.terms.retention_delay)]:
                held = np.full(len(finish), release.share * self.terms.retention * self.price)
                yield Cash("release", held, self.timeline.delayed(moments, release.delay))

    def instalments(self, finish: Ints) -> tuple[Ints, Floats]:
        """How many instalments fall before each finish, and the amount of one."""
        if self.terms.payment_model not in ("equal-intervals", "progress"):
            return np.zeros_like(finish), np.zeros(len(finish))
        earlier = np.maximum(finish - 1, 0) // (self.terms.interval or 1)
        if self.terms.payment_model == "progress":
            return earlier, self.price / (earlier + 1)
        count = self.terms.instalments or 1
        return np.minimum(earlier, count - 1), np.full(len(finish), self.price / count)

    def on_intervals(self, count: int, amount: float) -> Iterator[Cash]:
        """The first ``count`` instalments."""
        moments = self.timeline.finishing(np.arange(1, count + 1) * (self.terms.interval or 1))
        return self._paid(np.full(count, amount), self.timeline.delayed(moments, self.terms.payment_delay))

    def overhead(self, periods: int) -> Cash:
        """The overhead of the first ``periods``, each paid as a working day of the project starts."""
        amounts = -float(self.terms.overhead) * np.diff(self.timeline.own_days(np.arange(periods + 1)))
        return Cash("overhead", amounts, self.timeline.starting(np.arange(periods)))

    def present_values(self, cash: Cash) -> Floats:
        return cash.amounts * self.timeline.factors(cash.moments)

    def _paid(self, amounts: Floats, moments: Moments) -> Iterator[Cash]:
        yield Cash("payment", amounts, moments)
        if self.terms.advance:
            yield Cash("advance repaid", -self.terms.advance * amounts, moments)
        if self.terms.retention:
            yield Cash("retention", -self.terms.retention * amounts, moments)

    def _lower_cap(self, amount: float | None, share: float | None) -> float | None:
        caps = (amount, None if share is None else share * self.price)
        return min((cap for cap in caps if cap is not None), default=None)

    def _days_per_week(self) -> int:
        """How many of the days that lateness counts make a week."""
        assert self.timeline.calendar
        by_calendar = self.terms.penalty_days == "calendar"
        return DAYS_PER_WEEK if by_calendar else len(set(self.timeline.calendar.working_days))
