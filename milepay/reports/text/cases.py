"""The cases of a what-if in words and tables: the same in the terminal and on the page."""

from milepay.advice.cases.levers import FUNDING_CURVE
from milepay.advice.cases.results import Case, WhatIf
from milepay.advice.cases.split_lever import SPLIT
from milepay.instances.errors import listing
from milepay.instances.phrases import count, moment, printable
from milepay.reports.text import split as split_words
from milepay.reports.text.summary import aligned, laid_out, wrapped
from milepay.reports.text.wording import Fact, Money, Table

HOW_TO_READ = (
    "A gain compares the best schedules found. Its range holds the gain between the two true optima. "
    "Where that includes 0, the gain is unclear: it may be the luck of the search."
)
MORE_TIME = "A longer time limit narrows the ranges."
NOT_COUNTED = "What a change would cost to obtain, such as the hire of a further crew, is not counted."


def money_of(found: WhatIf) -> Money:
    return Money.for_size(max(found.price, abs(found.base.npv or 0)))


def own_plan(found: WhatIf) -> str:
    """The user's plan, and the way from it to the schedule that the gains are measured from."""
    own, base, money = found.own, found.base, money_of(found)
    if own is None or own.npv is None or own.peak_funding is None:
        return ""
    first = f"Your plan is worth {money(own.npv)} on paper, and needs {money(own.peak_funding)} of funding."
    if own.gain is None or not (own.note or money.shows(own.gain)):
        return f"{first} {own.note or 'No better schedule was found.'}"
    how = f"with {_modes(base)}" if base.modes else "with other dates"
    worth = f"{money(abs(own.gain))} {'more' if own.gain <= 0 else 'less'}"
    best = f"The best schedule, {how}, is worth {worth}. The gains below come on top of that."
    return " ".join(filter(None, [first, own.note, best]))


def _modes(case: Case) -> str:
    return listing(f"{mode!r} for {activity}" for activity, mode in (case.modes or {}).items())


def headline(found: WhatIf) -> str:
    money = money_of(found)
    gains = [case for case in found.cases if case.verdict == "gain" and not case.negligible]
    if found.base.npv is None:
        solved = sum(case.npv is not None for case in found.cases)
        return (
            f"No schedule was found for the project as it is, but for {solved} of {len(found.cases)} cases."
        )
    if not gains:
        is_small = any(case.verdict == "gain" for case in found.cases)
        return (
            f"No case is proven to gain{' more than small change' * is_small}, of {len(found.cases):,} tried."
        )
    best = gains[0]
    assert best.gain is not None
    lead = f"The largest proven gain of {len(found.cases):,} cases" if len(found.cases) > 1 else "The gain"
    return f"{lead} is {f'{money(best.gain)} {found.currency}'.rstrip()}: {best.name}."


def facts(found: WhatIf) -> list[Fact]:
    """The figures of the user's own plan, each with the best schedule's beside it; or else of that alone."""
    base, money = found.base, money_of(found)

    def figures(case: Case) -> list[str]:
        if case.npv is None or case.peak_funding is None or case.finish is None:
            return []
        return [money(case.npv), money(case.peak_funding), moment(case.finish, case.finish_date)]

    proof = "proven optimal" if base.status == "optimal" else ""
    if not proof and base.bound is not None and base.npv is not None:
        proof = f"the best is at most {money.at_most(base.bound - base.npv)} more"
    if found.own is None:
        rows = zip(("NPV as it is", "Peak funding", "Finish"), figures(base), (proof, "", ""), strict=False)
        return [Fact(*row) for row in rows]
    notes = [f"best schedule{' found' * (base.status != 'optimal')}: {figure}" for figure in figures(base)]
    if notes and proof:
        notes[0] += f"; {proof}"
    labels = "NPV of your plan", "Its peak funding", "Its finish"
    return [Fact(*row) for row in zip(labels, figures(found.own), notes or [""] * 3, strict=True)]


def split_summary(found: WhatIf) -> str:
    is_shown = found.split and any(
        case.name.startswith(SPLIT) and not case.negligible for case in found.cases
    )
    return split_words.summary(found.split, money_of(found)) if found.split and is_shown else ""


def least_funding(found: WhatIf) -> str:
    if (funding := found.funding) is None:
        return ""
    money = money_of(found)
    if not funding.cuts:
        verdict = (
            "No schedule within the horizon needs" if funding.proven else "No schedule was found that needs"
        )
        return f"{verdict} less funding than {money(funding.least)}." * money.shows(funding.least)
    last = funding.cuts[-1]
    which = "that any schedule within the horizon needs" if funding.proven else "found"
    text = (
        f"The least funding {which} is {money(funding.least)}. On paper that is {money(last.cut)} less than "
        f"the best schedule's, and costs {money(last.cost)} of NPV."
    )
    if last.expected_cut is None or funding.expected_peak is None:
        return text
    left = f"{money(last.expected_cut)} less" if last.expected_cut > 0 else "no less"
    return (
        f"{text} When work overruns as recorded, the best schedule is expected to need "
        f"{money(funding.expected_peak)}, and this one {left}."
    )


def funding_table(found: WhatIf) -> Table:
    money, cuts = money_of(found), found.funding.cuts if found.funding else ()
    columns: dict[str, list[float | None]] = {
        "Funding": [cut.peak_funding for cut in cuts],
        "Cut on paper": [cut.cut for cut in cuts],
        "Cut with overruns": [cut.expected_cut for cut in cuts],
        "Cost on paper": [cut.cost for cut in cuts],
        "Cost with overruns": [cut.expected_cost for cut in cuts],
    }
    known = {name: [money(x or 0) for x in column] for name, column in columns.items() if None not in column}
    return Table(list(known), list(zip(*known.values(), strict=True)))


def case_table(found: WhatIf) -> Table:
    money, base, cases = money_of(found), found.base, _worth_a_row(found)

    def signed(amount: float | None) -> str:
        return "" if amount is None else money.signed(amount)

    def finish(case: Case) -> str:
        if case.finish_change is None:
            return "" if case.finish is None else moment(case.finish, case.finish_date)
        change, unit = case.finish_change, "period"
        if case.finish_date and base.finish_date:  # a case may have another calendar
            change, unit = (case.finish_date - base.finish_date).days, "day"
        return f"{count(abs(change), unit)} {'later' if change > 0 else 'sooner'}" if change else "same"

    columns = {
        "Case": [case.name for case in cases],
        "Verdict": [_verdict(case) for case in cases],
        "Gain": [signed(case.gain) for case in cases],
        "Proven range": [_range(case, base, money) for case in cases],
        "NPV": ["" if case.npv is None or case.gain is not None else money(case.npv) for case in cases],
        "Peak funding": [
            signed(case.funding_change) or ("" if case.peak_funding is None else money(case.peak_funding))
            for case in cases
        ],
        "Finish": [finish(case) for case in cases],
    }
    columns = {name: column for name, column in columns.items() if any(column)}
    return Table(list(columns), list(zip(*columns.values(), strict=True)), words=2)


def remarks(found: WhatIf) -> list[str]:
    is_open = any(case.status in ("feasible", "unknown") for case in (found.base, *found.cases))
    remarks = [f"{HOW_TO_READ} {MORE_TIME}"] * is_open + [NOT_COUNTED]
    if found.base.modes:
        chosen = f"The best schedule uses these modes: {_modes(found.base)}. " * (found.own is None)
        remarks.insert(0, f"{chosen}Each case chooses its own modes.")
    if idle := sum(case.negligible for case in found.cases):
        remarks.append(
            f"Left out, as next to no gain was found: {count(idle, 'lever')}. A .csv or .xlsx file has all."
        )
    return remarks


def is_usual_limit(case: Case) -> bool:
    """Whether a case is one of the credit limits that are tried without being asked for."""
    return case.curve == FUNDING_CURVE and "=" not in case.name


def _worth_a_row(found: WhatIf) -> list[Case]:
    """Of the usual credit limits that no schedule keeps, the highest says all."""
    too_low = [case for case in found.cases if is_usual_limit(case) and case.status == "infeasible"]
    rows = [case for case in found.cases if case not in too_low and not case.negligible]
    return rows + sorted(too_low, key=lambda case: case.value or 0)[-1:]


def what_if_text(found: WhatIf) -> str:
    first, *rest = filter(None, [own_plan(found), headline(found)])
    title = f"{found.project}: " * bool(found.project) + first
    warnings = [f"Warning: {warning}" for warning in found.warnings]
    cases, cuts = case_table(found), funding_table(found)
    blocks = [
        [*warnings, *(wrapped(title) if rest else [title])],
        aligned(facts(found), right={1}) if facts(found) else [],
        rest,
        laid_out(cases) if cases.rows else [],
        wrapped(split_summary(found)),
        wrapped(least_funding(found)),
        laid_out(cuts) if cuts.rows else [],
        wrapped(" ".join(remarks(found))),
    ]
    return "\n\n".join("\n".join(map(printable, block)) for block in blocks if block)


def _verdict(case: Case) -> str:
    if case.npv is None:
        return "no schedule exists" if case.status == "infeasible" else "no schedule found"
    if case.verdict == "unclear" and case.most_gain is not None and case.most_gain <= 0:
        return "no gain"
    return case.status if case.gain is None else case.verdict


def _range(case: Case, base: Case, money: Money) -> str:
    if case.gain is None:
        return ""
    if case.status == base.status == "optimal":
        return "exact"
    least = "?" if case.least_gain is None else money.signed(case.least_gain)
    return f"{least} to {'?' if case.most_gain is None else money.signed(case.most_gain)}"
