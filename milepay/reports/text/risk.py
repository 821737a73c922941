"""What ``flows``, ``stress`` and ``protect`` print."""

from collections.abc import Sequence

from milepay.instances.data.result import Result
from milepay.instances.phrases import count, moment, printable
from milepay.proactive.flows.results import Flows
from milepay.proactive.risk.results import Comparison, FundingRisk, Protection, Stress
from milepay.reports.text.summary import aligned, shortened
from milepay.reports.text.wording import (
    BASELINES,
    Money,
    beyond_range,
    first_lines,
    labelled,
    last_activity,
    missed_deadlines,
    more_or_less,
    whole_percent,
)

Lines = list[str]


def flows_text(flows: Flows, plan: Result) -> str:
    names = {node.id: node.name or node.id for node in flows.nodes}
    starts = {node.id: node.start for node in flows.nodes}
    facts = [
        (
            "Additional arcs",
            f"{len(flows.additional):,}",
            "proven the fewest" if flows.fewest else f"at least {flows.bound:,} are needed",
        ),
        ("Unavoidable", f"{len(flows.unavoidable):,}", "of them are in every allocation"),
        ("Flex", _share(flows.flex), "of activity pairs are left unordered"),
    ]
    rows = [
        (
            names[arc.before],
            names[arc.after],
            ", ".join(f"{resource} {units:,.10g}" for resource, units in arc.units.items()),
            "unavoidable" if arc.unavoidable else "",
        )
        for arc in sorted(flows.hand_overs, key=lambda arc: starts[arc.after])
        if arc.additional
    ]
    return _joined(
        [f"{flows.project or 'Project'}: resource flows by {flows.allocation}", *first_lines(plan)],
        aligned(facts, right={1}),
        _table(("From", "To", "Units", ""), rows, words=4),
    )


def expectation(stress: Stress, money: Money, subject: str = "this schedule") -> str:
    """What a plan is worth when work overruns: against its baseline, if it has one."""
    if stress.starts is not None:
        opening = f"Under this rule, {subject} is worth"
    else:
        opening = f"When work overruns, {subject} is expected to be worth"
    if stress.baseline is None:
        return f"{opening} {money(stress.npv)}."
    return f"{opening} {_difference(stress, stress.baseline, money)}."


def against_baseline(stress: Stress, money: Money) -> str:
    """For a protected plan, whose own gain is over the plan before."""
    return f"That is {_difference(stress, stress.baseline, money)}." if stress.baseline else ""


def baseline_note(stress: Stress) -> str:
    if stress.baseline is None or not stress.baseline.delayed:
        return ""
    return (
        f"To compare with {BASELINES[stress.baseline.kind]}, {count(stress.baseline.delayed, 'start')} in it "
        "had to be put off until links and resources allow."
    )


def _difference(stress: Stress, baseline: Comparison, money: Money) -> str:
    amount = more_or_less(baseline.gain, money) if money.shows(baseline.gain) else "the same as"
    words = f"{amount} {BASELINES[baseline.kind]}"
    if stress.scenarios == 1 or not money.shows(baseline.gain):
        return words
    if abs(baseline.gain) < 2 * (baseline.standard_error or 0):
        words += ", which is too little to tell from chance"
    share = whole_percent(baseline.chance_worse) if baseline.chance_worse else "none"
    return f"{words}, and it ends up worse in {share} of the scenarios"


def stress_text(stress: Stress, plan: Result) -> str:
    is_rule, money = stress.starts is not None, Money.of(plan)
    facts = [("NPV on paper", money(stress.planned_npv), "")]
    if is_rule:
        facts.append(("NPV when disturbed", money(stress.npv), ""))
    else:
        facts += [
            ("Mean NPV", money(stress.npv), _error(stress.standard_error, money)),
            ("P10", money(stress.p10), "one scenario in ten is worth less"),
            ("P50", money(stress.p50), ""),
            ("P90", money(stress.p90), "one in ten is worth more"),
            ("Chance of loss", _share(stress.chance_of_loss), ""),
            ("All deadlines met", _share(stress.on_time), ""),
        ]
    if compared := stress.baseline:
        spread = f"{money.signed(compared.gain_p10)} to {money.signed(compared.gain_p90)} in eight of ten"
        spread += beyond_range(compared.gain, compared.gain_p10, compared.gain_p90, money)
        note = "" if is_rule else f"{spread}; {_error(compared.standard_error, money)}"
        facts[:0] = [
            ("Gain when disturbed" if is_rule else "Expected gain", money.signed(compared.gain), note),
            ("Gain on paper", money.signed(stress.planned_npv - compared.planned_npv), ""),
        ]
    if stress.funding:
        facts += _funding(stress.funding, money, is_rule)
    slack = stress.slack
    note = f"periods in all; the least is {slack.least:,}, or {slack.least_ratio:.0%} of a duration"
    facts.append(("Free slack", f"{slack.total:,}", note))
    risks = [(labelled(risk.id, risk.name), money(risk.at_risk)) for risk in stress.activities]
    return _joined(
        [*_heading(stress, plan), expectation(stress, money), *filter(None, [baseline_note(stress)])],
        aligned(facts, right={1}),
        _milestones(stress),
        _table(("Activity", "Money at risk"), risks),
    )


def _funding(funding: FundingRisk, money: Money, is_rule: bool) -> list[tuple[str, str, str]]:
    limit, planned = (
        f"the credit limit of {money(funding.credit_limit)}",
        f"{money(funding.planned)} on paper",
    )
    if is_rule:
        verdict = "above" if funding.chance_over_limit else "within"
        return [("Peak funding", money(funding.worst), f"{verdict} {limit}; {planned}")]
    spread = f"the median; {money(funding.p10)} to {money(funding.p90)} in eight of ten; {planned}"
    return [
        ("Peak funding", money(funding.p50), spread),
        ("Out of credit", _share(funding.chance_over_limit), f"the chance of passing {limit}"),
    ]


def protection_text(protection: Protection, plan: Result, old_plan: Result) -> str:
    before, after, money = protection.before, protection.after, Money.of(plan)
    expectations = [expectation(after, money, "it")] if after.baseline else []
    is_rule = after.starts is not None
    expected = "NPV when disturbed" if is_rule else "Expected NPV"
    if not protection.pays:
        facts = [("NPV on paper", money(protection.npv)), (expected, money(after.npv))]
        verdict = "Protection does not pay: no plan that was found is clearly safer, so this one is kept."
        return _joined(_heading(after, plan), [verdict, *expectations], aligned(facts, right={1}))

    error = "" if protection.standard_error is None else f" ({_error(protection.standard_error, money)})"
    cost = f"gives up {money(protection.price)}" if protection.price > 0 else "gives up nothing"
    gain = f"{money(protection.gain)} {'when disturbed' if is_rule else 'in expected NPV'}{error}"
    kind = "protected" if missed_deadlines(plan) else "safer"
    amounts = {"NPV on paper": (before.planned_npv, after.planned_npv), expected: (before.npv, after.npv)}
    shares = {}
    if not is_rule:
        amounts["P10"] = (before.p10, after.p10)
        shares["Chance of loss"] = (before.chance_of_loss, after.chance_of_loss)
        if before.funding and after.funding:
            shares["Out of credit"] = (before.funding.chance_over_limit, after.funding.chance_over_limit)
        for old, new in zip(before.milestones, after.milestones, strict=True):
            if old.on_time is not None and new.on_time is not None:
                shares[f"{new.name or new.id} on time"] = (old.on_time, new.on_time)
    figures = [
        (label, money(old), money(new), money.signed(new - old)) for label, (old, new) in amounts.items()
    ]
    figures += [(label, _share(old), _share(new), "") for label, (old, new) in shares.items()]
    ends = [moment(last.finish, last.finish_date) for last in map(last_activity, (old_plan, plan))]
    figures.append(("Finish on paper", ends[0], ends[1], ""))
    was, now = ({a.id: moment(a.start, a.start_date) for a in p.activities} for p in (old_plan, plan))
    moves = [
        (b.name or b.id, was[b.id], now[b.id], f"{b.old_slack:,}", f"{b.slack:,}")
        for b in sorted(protection.buffers, key=lambda buffer: buffer.start)
    ]
    return _joined(
        _heading(after, plan),
        [f"The {kind} plan {cost} on paper, and gains {gain}.", *expectations],
        _table(("", "Before", "After", "Change"), figures),
        _table(("Activity", "Old start", "New start", "Old slack", "New slack"), moves),
    )


def _heading(stress: Stress, plan: Result) -> Lines:
    how = ["pooled resources" if stress.allocation == "pool" else f"hand-overs by {stress.allocation}"]
    if stress.starts is None:
        how.insert(0, count(stress.scenarios, "scenario"))
    if stress.objective != "F1":
        how.append(f"objective {stress.objective}")
    return [f"{stress.project or 'Project'}: {stress.disturbance} ({', '.join(how)})", *first_lines(plan)]


def _milestones(stress: Stress) -> Lines:
    is_rule, rows = stress.starts is not None, []
    others = {m.id: m.on_time for m in stress.baseline.milestones} if stress.baseline and not is_rule else {}
    for risk in stress.milestones:
        deadline = "" if risk.deadline is None else moment(risk.deadline, risk.deadline_date)
        row = [risk.name or risk.id, deadline, moment(risk.p50, risk.p50_date)]
        if is_rule:
            rows.append([*row, "" if risk.on_time is None else "yes" if risk.on_time else "no"])
        else:
            rows.append([*row, moment(risk.p90, risk.p90_date), _share(risk.on_time)])
            rows[-1] += [_share(others[risk.id])] if others else []
    times = ["Reached"] if is_rule else ["P50", "P90"]
    chances = ["On time", "In the baseline"] if others else ["On time"]
    return _table(["Milestone", "Deadline", *times, *chances], rows, words=2 + len(times))


def _share(share: float | None) -> str:
    return "" if share is None else f"{share:.1%}"


def _error(error: float | None, money: Money) -> str:
    return "" if error is None else f"standard error {money.margin(error)}"


def _table(header: Sequence[str], rows: Sequence[Sequence[str]], words: int = 1) -> Lines:
    """The first ``words`` columns hold words, and the others numbers."""
    return shortened(aligned([header, *rows], right=set(range(words, len(header))))) if rows else []


def _joined(*blocks: Lines) -> str:
    return "\n\n".join("\n".join(map(printable, block)) for block in blocks if block)
