"""The terms of a project's contract, in plain words."""

from collections import defaultdict
from collections.abc import Iterator

from milepay.instances.arrays import Floats
from milepay.instances.data.parts import Milestone
from milepay.instances.errors import listing
from milepay.instances.money.charges import Rule
from milepay.instances.money.contract import Contract
from milepay.instances.phrases import count, day
from milepay.reports.text.wording import Money

MOST_LISTED = 6
ARISING = {
    "start": "as the work starts",
    "spread": "evenly over the working days",
    "finish": "as the work finishes",
}


class ContractTerms:
    def __init__(self, contract: Contract, money: Money, currency: str) -> None:
        self.contract, self.terms, self.money, self.currency = contract, contract.terms, money, currency
        self.is_dated = contract.timeline.calendar is not None

    def clauses(self) -> dict[str, list[str]]:
        """The sentences under each heading that applies."""
        clauses = {
            "Price": self._price(),
            "Variations": self._variations(),
            "Payment": self._payment(),
            "Advance": self._advance(),
            "Retention": self._retention(),
            "Costs": self._costs(),
            "Start values": self._start_values(),
            "Running costs": self._running_costs(),
            "Ledger": self._ledger(),
            "Damages": self._damages(),
            "Bonus": self._bonuses(),
            "Credit limit": self._credit(),
        }
        listed = {heading: list(sentences) for heading, sentences in clauses.items()}
        return {heading: _shortened(sentences) for heading, sentences in listed.items() if sentences}

    def _price(self) -> Iterator[str]:
        if price := self.contract.price:
            amount = f"{self.money(price)} {self.currency}".strip()
            varied = " with its variations" * (price != self.contract.base_price)
            running = " and its running costs" * bool(self.contract.running)
            yield f"{amount}{varied}, for work that costs {self.money(self.contract.costs.sum())}{running}."

    def _variations(self) -> Iterator[str]:
        names = {milestone.id: _name(milestone) for milestone in self.contract.milestones}
        for variation in self.contract.variations:
            changes = [self.money.signed(variation.amount)] * bool(variation.amount)
            changes += [f"{self._delay(variation.extension)} more"] * bool(variation.extension)
            joined = names[variation.milestone or self.contract.milestones[-1].id]
            yield f"{variation.name or variation.id}: {' and '.join(changes) or 'no change'} for {joined}."

    def _payment(self) -> Iterator[str]:
        if not self.contract.price:
            return
        terms, closing = self.terms, self._closing(self.contract.income.rule)
        every = f"every {self._periods(terms.interval or 1)}"
        earned = {
            "milestones": "Each milestone’s payment falls due when its last activity finishes.",
            "lump-sum": "The whole price falls due when the project finishes.",
            "per-activity": "Each activity’s value falls due when it finishes.",
            "equal-intervals": f"The price falls due in {count(terms.instalments or 1, 'equal instalment')}, "
            f"one {every}, and all that is left at the finish.",
            "progress": f"The price falls due in equal instalments, one {every} and one at the finish, "
            "whatever work is done.",
            "monthly": f"Finished activities are valued {closing}. Unfinished ones earn nothing.",
            "valuation": f"The work done is valued {closing}. Each working day of an activity earns an "
            "equal share of its value.",
        }
        yield f"{earned[terms.payment_model]} The client pays {self._later(terms.payment_delay)}."
        for milestone in self.contract.milestones if terms.payment_model == "milestones" else ():
            if milestone.payment_delay is not None and milestone.payment_delay != terms.payment_delay:
                yield f"{_name(milestone)} is paid {self._later(milestone.payment_delay)}."

    def _advance(self) -> Iterator[str]:
        if share := self.terms.advance:
            yield (
                f"{_percent(share)} of the price, {self.money(share * self.contract.base_price)}, is paid at "
                f"the start. {_percent(share)} of each payment repays it."
            )

    def _retention(self) -> Iterator[str]:
        if share := self.terms.retention:
            parts = [
                f"{_percent(release.share)} of it {self._after_finish(release.delay)}"
                for release in self.terms.releases
            ]
            released = (
                "released: " + ", and ".join(parts)
                if parts
                else f"released {self._after_finish(self.terms.retention_delay)}"
            )
            yield (
                f"{_percent(share)} of each payment is held back, {self.money(share * self.contract.price)} "
                f"in all. It is {released}."
            )

    def _costs(self) -> Iterator[str]:
        if overhead := self.terms.overhead:
            yield f"Overhead of {self.money(overhead)} is paid each {self._unit} until the finish."
        totals: dict[str, float] = defaultdict(float)
        for rule, arising, amounts in self._spending():
            totals[f"{{}} {arising}{self._paying(rule)}."] += amounts[amounts > 0].sum()
            totals[f"A credit of {{}} {arising}{self._paying(rule, 'received')}."] -= amounts[
                amounts < 0
            ].sum()
        for words, total in sorted(totals.items(), key=lambda entry: -entry[1]):
            if total:
                yield words.format(self.money(total))

    def _spending(self) -> Iterator[tuple[Rule, str, Floats]]:
        spending = self.contract.spending
        for rule, _, amounts, _ in spending.charges:
            when = f"{self._delay(rule.lead)} before the work starts" if rule.lead else ARISING[rule.accrual]
            yield rule, f"arises {when}", amounts
        for rule, curves in spending.curves:
            yield from ((rule, "arises on a curve", daily) for daily in curves.values())
        for rule, _, amounts in spending.fixed:
            yield rule, "arises on days that progress has settled", amounts

    def _paying(self, rule: Rule, paid: str = "paid") -> str:
        billed = f", is billed {self._closing(rule)}," if rule.monthly else ""
        return f"{billed} and is {paid} {self._later(rule.delay)}"

    def _running_costs(self) -> Iterator[str]:
        for running in self.contract.running:
            cost = running.cost
            work = listing(cost.activities, 3) if cost.activities else "the project"
            earns = f" The client pays {self.money(cost.value)} for each." * bool(cost.value)
            yield (
                f"{cost.name or cost.id or 'A cost'}: {self.money(cost.amount)} arises each {self._unit} "
                f"from the start to the finish of {work}{self._paying(running.cost_rule)}.{earns}"
            )

    def _ledger(self) -> Iterator[str]:
        entries = [f"{self.money(x)} {name}" for name, x in self.contract.ledger or () if x is not None]
        if entries:
            yield f"By the status date: {', '.join(entries)}."

    def _start_values(self) -> Iterator[str]:
        if valued := len(self.contract.start_values):
            yield (
                f"{count(valued, 'activity adds', 'activities add')} a value to the NPV that depends on "
                "the start. It is no cash, so the funding leaves it out."
            )

    def _damages(self) -> Iterator[str]:
        for milestone in self.contract.milestones:
            if milestone.penalty and milestone.deadline is not None:
                part = " or part of one" if milestone.penalty_per == "started-week" else ""
                grace = (
                    f", after {count(milestone.grace, self._late_day)} of grace" if milestone.grace else ""
                )
                cap = self._cap(milestone, self.contract.penalty_cap(milestone), milestone.penalty_cap_share)
                rate = f"{self.money(milestone.penalty)} for each {self._per(milestone)}{part}"
                yield f"{_name(milestone)}: {rate} past {_deadline(milestone)}{grace}{cap}."

    def _bonuses(self) -> Iterator[str]:
        for milestone in self.contract.milestones:
            if milestone.bonus:
                cap = self._cap(milestone, self.contract.bonus_cap(milestone), milestone.bonus_cap_share)
                yield (
                    f"{_name(milestone)}: {self.money(milestone.bonus)} for each {self._per(milestone)} "
                    f"before {_deadline(milestone)}{cap}."
                )

    def _credit(self) -> Iterator[str]:
        if (limit := self.terms.credit_limit) is not None:
            unit = "day" if self.is_dated else "period"
            yield f"No {unit} may end with the contractor more than {self.money(limit)} out of pocket."

    @property
    def _unit(self) -> str:
        return "working day" if self.is_dated else "period"

    @property
    def _late_day(self) -> str:
        return "calendar day" if self.terms.penalty_days == "calendar" else self._unit

    def _per(self, milestone: Milestone) -> str:
        return self._late_day if milestone.penalty_per == "day" else "week"

    def _periods(self, number: int) -> str:
        of_any = "" if self.contract.timeline.working_time is None else " of any calendar"
        return (self._unit if number == 1 else count(number, self._unit)) + of_any

    def _delay(self, delay: int | str) -> str:
        return delay if isinstance(delay, str) else count(delay, "day" if self.is_dated else "period")

    def _later(self, delay: int | str) -> str:
        return f"{self._delay(delay)} later" if delay else "at once"

    def _after_finish(self, delay: int | str) -> str:
        return f"{self._delay(delay)} after the finish" if delay else "at the finish"

    def _closing(self, rule: Rule) -> str:
        if rule.interval:
            return f"every {self._periods(rule.interval)}"
        return f"on day {rule.closing_day} of each month" if rule.closing_day else "at each month’s end"

    def _cap(self, milestone: Milestone, cap: float | None, share: float | None) -> str:
        if cap is None:
            return ""
        by_share = share is not None and cap == share * self.contract.cap_basis(milestone)
        basis = "the price" if milestone.caps_of == "price" else "its payment"
        return f", up to {self.money(cap)}" + (f" ({_percent(share or 0)} of {basis})" if by_share else "")


def _name(milestone: Milestone) -> str:
    return milestone.name or milestone.id


def _deadline(milestone: Milestone) -> str:
    assert milestone.deadline is not None
    return (
        f"period {milestone.deadline:,}" if isinstance(milestone.deadline, int) else day(milestone.deadline)
    )


def _percent(share: float) -> str:
    return f"{100 * share:.4g}%"


def _shortened(sentences: list[str]) -> list[str]:
    hidden = len(sentences) - MOST_LISTED
    return [*sentences[:MOST_LISTED], f"And {hidden:,} more such terms."] if hidden > 1 else sentences
