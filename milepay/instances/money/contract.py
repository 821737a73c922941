"""Every contract term, as the cash that moves when something starts, finishes or is reached.

Each rule takes an array of times, so that the evaluator (one schedule's times) and the solvers'
value tables (every time) come from the same lines.
"""

from collections.abc import Iterator, Sequence
from datetime import date

import numpy as np

from milepay.instances.arrays import Floats, Ints
from milepay.instances.data.earnings import base_price, members_of
from milepay.instances.data.parts import Ledger, Milestone, Release
from milepay.instances.data.project import Project
from milepay.instances.data.timeline import Moments, Timeline
from milepay.instances.money import ledger, variations
from milepay.instances.money.charges import Cash, Charges, Rule, cost_rule
from milepay.instances.money.running import Running
from milepay.instances.money.work import Work

DAYS_PER_WEEK = 7
FAR_AHEAD = 2_000  # periods; work that starts so late has no part in what is owed today


class Contract(Work):
    """The money of a project.

    The ``milestones`` have their extensions of time. The ``price`` includes the variations, and the
    ``base_price`` does not. ``fixed`` is cash that no schedule changes.
    """

    def __init__(self, project: Project, timeline: Timeline) -> None:
        super().__init__(project, timeline)
        self.milestones = variations.extended(project, timeline)
        self.members = members_of(project)
        self.variations, self.ledger = project.variations, project.ledger
        self.base_price = base_price(project)
        self.price = self.base_price + sum(variation.amount for variation in project.variations)
        self._joining = variations.joining(project)
        self.varied = variations.varied(project, self.members, self.actuals, self.earned)
        self.incomes = [self.income]
        if len(earning := np.flatnonzero(amounts := self.varied.by_activity)):
            self.incomes.append(Charges(self.income.rule, earning, amounts[earning], "variation"))
        self.running = [
            Running(cost, number, project, timeline, self.actuals)
            for number, cost in enumerate(project.running_costs, 1)
        ]
        self._reached_from = {
            milestone.id: int(self.not_before[self.members.group(number)].max())
            for number, milestone in enumerate(self.milestones)
        }
        self.fixed = list(self._fixed())
        self._final_account = 0.0  # what the certificates are behind the work, if only the finish mends that
        self.discrepancies: list[ledger.Discrepancy] = []
        if project.ledger:
            self._reconcile(project, project.ledger)

    @property
    def size(self) -> float:
        """The amount that tolerances are shares of: the price, or else all the other money at stake."""
        at_stake = np.abs(self.costs).sum() + sum(
            np.abs(values).max() for values in self.start_values.values()
        )
        at_stake += sum(abs(running.cost.amount) + running.cost.value for running in self.running)
        return self.price or float(at_stake) or 1.0

    @property
    def cost_rules(self) -> set[Rule]:
        rules = {charges.rule for charges in self.charges} | {curves.rule for curves in self.spending.curves}
        return rules | {daily.rule for daily in self.spending.fixed} | {r.cost_rule for r in self.running}

    @property
    def paying_rules(self) -> set[Rule]:
        """The rules under which work brings money in: as income, or as a credit."""
        rules = {charges.rule for charges in self.charges if (charges.amounts < 0).any()}
        rules |= {c.rule for c in self.spending.curves if any((a < 0).any() for a in c.amounts.values())}
        rules |= {income.rule for income in self.incomes if len(income.activities)}
        return rules.union(*(running.paying_rules for running in self.running))

    @property
    def pays_costs_at_start(self) -> bool:
        """Whether all that an activity adds to the NPV is a cost, paid at once as it starts."""
        leads = any(running.begun is None for running in self.running)
        others = self.paying_rules or self.start_values or self.spending.curves or leads
        return not others and all(charges.rule == Rule() for charges in self.charges)

    def all_cash(self, starts: Ints, finishes: Ints) -> Iterator[tuple[Cash, Sequence[str]]]:
        """Yield all the cash of a schedule, with the id behind each amount."""
        finish = finishes.max(keepdims=True)

        def of_work(charges: Charges) -> Iterator[tuple[Cash, Sequence[str]]]:
            for cash, activities in self.on_work(charges, starts, finishes):
                yield cash, () if activities is None else [self.ids[i] for i in activities.tolist()]

        yield from ((cash, ()) for cash in self.fixed)
        for charges in self.charges:
            yield from of_work(charges)
        yield from ((self.on_curves(curves, starts), ()) for curves in self.spending.curves)
        for running in self.running:
            days = running.days_ahead(starts, finishes)
            yield from ((cash.by_bill(), ()) for cash in running.on_days(days))
        if self.terms.overhead:
            yield self.overhead(max(0, finish.item())), ()
        for income in self.incomes:
            yield from of_work(income) if len(income.activities) else ()
        for number, milestone in enumerate(self.milestones):
            reached = finishes[self.members.group(number)].max(keepdims=True)
            yield from ((cash, [milestone.id]) for cash in self.on_milestone(milestone, reached))
        earlier, amount = self.instalments(finish)
        if earlier.item():
            yield from ((cash, ()) for cash in self.on_intervals(earlier.item(), amount.item()))
        yield from ((cash, ()) for cash in self.on_finish(finish))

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

    def on_milestone(self, milestone: Milestone, reached: Ints) -> Iterator[Cash]:
        delay = self.terms.payment_delay if milestone.payment_delay is None else milestone.payment_delay
        moments = self.timeline.delayed(self.reaching(milestone, reached), delay)
        if self.terms.payment_model == "milestones":
            varied = self.varied.by_milestone.get(milestone.id, 0)
            yield from self._paid(np.full(len(reached), float(milestone.payment)), moments, varied)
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
        return self._lower_cap(milestone, milestone.penalty_cap, milestone.penalty_cap_share)

    def bonus_cap(self, milestone: Milestone) -> float | None:
        return self._lower_cap(milestone, milestone.bonus_cap, milestone.bonus_cap_share)

    def on_finish(self, finish: Ints) -> Iterator[Cash]:
        """What the project's finish sets off: the last instalment, and the retention's release."""
        moments = self.project_finish(finish)
        paid = self.timeline.delayed(moments, self.terms.payment_delay)
        if self.terms.payment_model in ("lump-sum", "equal-intervals", "progress"):
            earlier, amount = self.instalments(finish)
            last = self.base_price - earlier * amount + self._final_account
            yield from self._paid(last, paid, self.varied.at_finish)
        elif self._final_account:
            yield from self._paid(np.full(len(finish), self._final_account), paid)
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
            return earlier, self.base_price / (earlier + 1)
        count = self.terms.instalments or 1
        return np.minimum(earlier, count - 1), np.full(len(finish), self.base_price / count)

    def on_intervals(self, count: int, amount: float) -> Iterator[Cash]:
        """The first ``count`` instalments."""
        moments = self.timeline.finishing(np.arange(1, count + 1) * (self.terms.interval or 1))
        return self._paid(np.full(count, amount), self.timeline.delayed(moments, self.terms.payment_delay))

    def overhead(self, periods: int) -> Cash:
        """The overhead of the first ``periods``, each paid as a working day of the project starts."""
        amounts = -float(self.terms.overhead) * np.diff(self.timeline.own_days(np.arange(periods + 1)))
        return Cash("overhead", amounts, self.timeline.starting(np.arange(periods)))

    def cap_basis(self, milestone: Milestone) -> float:
        """What a milestone's caps are shares of."""
        varied = sum(variation.amount for variation in self._joining.get(milestone.id, ()))
        return self.price if milestone.caps_of == "price" else max(milestone.payment + varied, 0)

    def _fixed(self) -> Iterator[Cash]:
        timeline = self.timeline
        signing = timeline.starting(np.zeros(1, np.int64))
        yield Cash("advance", np.array([self.terms.advance * self.base_price]), signing)
        for rule, days, amounts in self.spending.fixed:
            yield Cash("cost", -amounts, rule.paid_for_days(timeline, days)).by_bill()
        yield from (cash.by_bill() for running in self.running for cash in running.past())
        if self.varied.at_status:
            paid = self.income.rule.paid_for_days(timeline, np.array([timeline.now]))
            yield from self._paid(np.zeros(1), paid, self.varied.at_status)

    def _cash_so_far(self) -> list[Cash]:
        """All the cash, with the work that has not started put off."""
        actuals = self.actuals
        starts, finishes = (times + FAR_AHEAD * ~actuals.started for times in (actuals.start, actuals.finish))
        return [cash for cash, _ in self.all_cash(starts, finishes)]

    def _reconcile(self, project: Project, books: Ledger) -> None:
        timeline, rule, today = self.timeline, self.income.rule, np.array([self.timeline.now])
        if books.certified is not None:
            payments = (
                c for c in Contract(_paid_at_once(project), timeline)._cash_so_far() if c.kind == "payment"
            )
            earned = sum(float(cash.amounts[timeline.is_past(cash.moments)].sum()) for cash in payments)
            changes = ledger.certificates_corrected(
                timeline, rule, self._cash_so_far(), earned, books.certified
            )
            self.fixed += self._paid(*changes)
            behind = np.array([earned - books.certified])
            settled = None
            if rule.monthly:
                self.fixed += self._paid(behind, settled := ledger.next_valuation(timeline, rule))
            elif self.actuals.done.all():
                self.fixed += self._paid(behind, settled := rule.paid_for_days(timeline, today))
            else:
                self._final_account = behind.item()
            self.discrepancies.append(
                ledger.Discrepancy("certified", books.certified, earned, behind.item(), settled)
            )
        forecast = self._cash_so_far()
        if books.received is not None:
            receipts = [cash for cash in forecast if cash.kind not in ledger.OUTLAYS]
            due = timeline.delayed(timeline.starting(today), rule.delay)
            cash = list(ledger.cash_corrected(timeline, "receivable", receipts, books.received, due))
            self.fixed += cash
            self.discrepancies.append(ledger.discrepancy("received", books.received, cash))
        if books.paid is not None:
            outlays = [cash for cash in forecast if cash.kind in ledger.OUTLAYS]
            due = cost_rule(project).paid_for_days(timeline, today)
            cash = list(ledger.cash_corrected(timeline, "payable", outlays, -books.paid, due))
            self.fixed += cash
            self.discrepancies.append(ledger.discrepancy("paid", books.paid, cash))

    def _lower_cap(self, milestone: Milestone, amount: float | None, share: float | None) -> float | None:
        caps = (amount, None if share is None else share * self.cap_basis(milestone))
        return min((cap for cap in caps if cap is not None), default=None)

    def _days_per_week(self) -> int:
        """How many of the days that lateness counts make a week."""
        assert self.timeline.calendar
        by_calendar = self.terms.penalty_days == "calendar"
        return DAYS_PER_WEEK if by_calendar else len(set(self.timeline.calendar.working_days))


def _paid_at_once(project: Project) -> Project:
    """The project in which each payment is dated on its certificate."""
    milestones = [milestone.model_copy(update={"payment_delay": None}) for milestone in project.milestones]
    terms = project.terms.model_copy(update={"payment_delay": 0})
    return project.model_copy(update={"terms": terms, "milestones": milestones, "ledger": None})
