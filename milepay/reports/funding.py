"""What a bank or a board reads first: the funding to arrange."""

from typing import NamedTuple

from milepay.instances import phrases
from milepay.reports.content import Report
from milepay.reports.text.wording import Fact, from_status


class FundingNeed(NamedTuple):
    facts: list[Fact]
    basis: str


def funding_need(report: Report) -> FundingNeed | None:
    """The peak on paper and under overruns, for a report that leads with cash."""
    if not report.leads_with_cash:
        return None
    money, peak, when = report.money, report.result.peak_funding or 0, report.peak_funding_at
    at = f"in period {when:,}" if isinstance(when, int) else f"on {phrases.day(when)}"
    facts = [Fact("On paper", money(peak), f"the peak, {at}" if money.shows(peak) else "never out of pocket")]
    days = f"any day {from_status(report.result)}".rstrip()
    basis = f"The funding is the most that is out of pocket at the end of {days}."
    if facility := report.facility:
        more = facility.amount - peak
        note = (
            f"{money(abs(more))} {'more' if more > 0 else 'less'} than on paper"
            if money.shows(more)
            else "as on paper"
        )
        facts.append(Fact("In nine scenarios of ten", money(facility.amount), note))
        basis += (
            f" There are {facility.scenarios:,} scenarios, with {facility.disturbance}. "
            "They move the cash, and add damages, overhead and running costs. "
            "Other costs stay, and the client pays on time."
        )
    if (limit := report.project.terms.credit_limit) is not None:
        spare = limit - max(peak, facility.amount if facility else 0)
        note = f"{money(abs(spare))} {'to spare' if spare >= 0 else 'short'}"
        facts.append(Fact("Credit limit", money(limit), note))
    margin = sum(flow.amount for flow in report.result.cash_flows)
    facts.append(Fact("Margin at completion", money(margin), "the whole job, not discounted"))
    if report.status is not None:
        basis += " Earlier balances are worked out from the plan and the terms, and are no bank statement."
    return FundingNeed(facts, basis)
