"""The tables of a comparison, in the order in which every format shows them."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

from milepay.advice.updates.chains import NEW_WORK
from milepay.advice.updates.results import ComparedActivity, Driver, MilestoneSlip, PlanComparison
from milepay.advice.updates.versions import days_between
from milepay.reports.months import month_name
from milepay.reports.text import updates as words
from milepay.reports.text.updates import signed, when
from milepay.reports.text.wording import Table, labelled


class Section(NamedTuple):
    """The column ``wide`` holds the longest texts. If it ``has_total``, the last row sums the others up."""

    key: str
    heading: str
    lead: str
    table: Table
    wide: int = 0
    has_total: bool = False


def sections(found: PlanComparison) -> list[Section]:
    parts = [_milestones(found), _finish_chain(found)]
    parts += [_whole_job(found), _bridge(found), _months(found)] if words.has_money(found) else []
    return [section for section in (*parts, *_work(found)) if section.table.rows]


def milestone_chains(found: PlanComparison) -> list[tuple[str, Table]]:
    """The chain of each milestone that has one, under its title."""
    return [
        (f"{_name(milestone)}: {signed(milestone.slip)}", _chain_table(found, milestone.chain))
        for milestone in found.milestones
        if milestone.chain
    ]


def _milestones(found: PlanComparison) -> Section:
    """Those that were already history in the old version, and have stayed so, are left out."""
    status = found.old.status
    shown = [
        m
        for m in found.milestones
        if m.slip or not m.is_reached or status is None or days_between(status, m.old_date) >= 0
    ]
    columns = {
        "Milestone": [_name(m) for m in shown],
        "Was": [when(m.old_date) for m in shown],
        "Now": [when(m.date) + " (done)" * m.is_reached for m in shown],
        "Deadline": [when(m.deadline) + _lateness(found, m) for m in shown],
        "Largest cause": list(map(_largest_cause, shown)),
    }
    table = _table(columns, {"Slip": [signed(m.slip) for m in shown]})
    unit = "periods" if isinstance(found.new.finish, int) else "calendar days"
    return Section("milestones", "Milestones", f"Slips are in {unit}. A gain is negative.", table)


def _largest_cause(milestone: MilestoneSlip) -> str:
    """The work that adds most to the slip. Where the milestone's own links or date do, what they are."""
    if (driver := words.main_driver(milestone.chain, milestone.slip)) is None:
        return ""
    is_itself = milestone.kind == "plan" and driver.id == milestone.id
    return _sentence(driver.cause) if is_itself else labelled(driver.id, driver.name)


def _name(milestone: MilestoneSlip) -> str:
    return (
        milestone.name or milestone.id
        if milestone.kind == "contract"
        else labelled(milestone.id, milestone.name)
    )


def _lateness(found: PlanComparison, milestone: MilestoneSlip) -> str:
    late = 0 if milestone.deadline is None else days_between(milestone.deadline, milestone.date)
    return f", missed by {words.days(found, late)}" if late > 0 else ""


def _finish_chain(found: PlanComparison) -> Section:
    lead = "The work that now drives the finish, in its order, and what each part adds to the slip."
    return Section("chain", "Why the finish moves", lead, _chain_table(found, found.chain), 1, True)


def _chain_table(found: PlanComparison, chain: Sequence[Driver]) -> Table:
    rows = []
    for is_new, group in groupby(chain, lambda driver: driver.cause == NEW_WORK):
        drivers = [driver for driver in group if driver.cause]
        if is_new and len(drivers) > 1:
            first, last = (labelled(driver.id, driver.name) for driver in (drivers[0], drivers[-1]))
            days = signed(sum(driver.days for driver in drivers))
            rows.append((f"{first}, to {last}", f"A run of {len(drivers):,} new activities", days))
        else:
            rows += [(labelled(d.id, d.name), _sentence(d.cause), signed(d.days)) for d in drivers]
    if rest := sum(driver.days for driver in chain if not driver.cause):
        rows.append(("The rest of the chain", "Weekends and holidays fall differently", signed(rest)))
    total = [("In all", "", signed(sum(driver.days for driver in chain)))] if chain else []
    unit = "Periods" if isinstance(found.new.finish, int) else "Days"
    return Table(("Activity", "What has happened", unit), [*rows, *total], 2)


def _whole_job(found: PlanComparison) -> Section:
    money, new, old = words.money_of(found), found.new, found.old
    amounts = {
        "Income": (old.income, new.income),
        "Cost": (old.cost, new.cost),
        "Margin": (old.margin, new.margin),
    }
    rows = [(name, money(was), money(now), money.signed(now - was)) for name, (was, now) in amounts.items()]
    lead = f"Past and future together, not discounted{f', in {found.currency}' * bool(found.currency)}."
    table = Table(("At completion", "Was", "Now", "Change"), rows)
    return Section("whole-job", "The whole job", f"{lead} Income is net of damages.", table, has_total=True)


def _bridge(found: PlanComparison) -> Section:
    money = words.money_of(found)
    rows = [
        ("Old NPV", money(found.old.npv)),
        *((step.cause, money.signed(step.amount)) for step in found.bridge if money.shows(step.amount)),
        ("New NPV", money(found.new.npv)),
    ]
    lead = "Each amount is rounded by itself."
    if found.new.status is not None:
        lead = (
            "An NPV counts only the cash that is still to come. So it rises when costs are paid or receipts "
            f"are held up, though the job has earned no more. {lead}"
        )
    table = Table(("Cause", "Amount"), rows)
    return Section("bridge", "From the old NPV to the new", lead, table, has_total=True)


def _months(found: PlanComparison) -> Section:
    money, months = words.money_of(found), list(found.months)
    names = [month_name(m.month) for m in months]
    if (past := _months_long_past(found)) > 1:
        flows = ("cash_in", "old_cash_in", "cash_out", "old_cash_out")
        sums = {name: sum(getattr(m, name) for m in months[:past]) for name in flows}
        months[:past], names[:past] = [months[past - 1].replace(**sums)], ["Earlier"]
    amounts = {
        "Cash in": [m.cash_in for m in months],
        "Was in": [m.old_cash_in for m in months],
        "Cash out": [m.cash_out for m in months],
        "Was out": [m.old_cash_out for m in months],
        "Balance": [m.balance for m in months],
        "Old balance": [m.old_balance for m in months],
    }
    numbers = {name: list(map(money, column)) for name, column in amounts.items()}
    numbers["Change"] = [money.signed(m.balance - m.old_balance) for m in months]
    lead = "This forecast beside the last. The balance is the cash in hand at the month’s end."
    table = _table({"Month": names}, numbers)
    return Section("months", "Cash by month", lead, table)


def _months_long_past(found: PlanComparison) -> int:
    """How many had ended by the old status date, or else by the new one."""
    if (status := found.new.status if found.old.status is None else found.old.status) is None:
        return 0
    opening = status if isinstance(status, int) else status.replace(day=1)
    return sum(days_between(m.month, opening) > 0 for m in found.months)


def _work(found: PlanComparison) -> Iterator[Section]:
    money = words.money_of(found)

    def listed(activities: Sequence[ComparedActivity]) -> Table:
        costs = [activity.cost or activity.old_cost or 0 for activity in activities]
        columns = {
            "Activity": [labelled(a.id, a.name) for a in activities],
            "Start": [when(a.old_start if a.start is None else a.start) for a in activities],
            "Finish": [when(a.old_finish if a.finish is None else a.finish) for a in activities],
        }
        return _table(columns, {"Cost": list(map(money, costs))} if any(costs) else {})

    added = [activity for activity in found.activities if activity.old_id is None]
    yield Section("added", f"Work added ({len(added):,})", "", listed(added))
    removed = [activity for activity in found.activities if activity.finish is None]
    yield Section(
        "removed", f"Work removed ({len(removed):,})", "With the dates that it had.", listed(removed)
    )
    rewritten = set(found.rewritten)
    changed = sorted(
        (a for a in found.activities if a.changes), key=lambda a: (a.id not in rewritten, -abs(a.slip or 0))
    )
    remarks = ["; ".join(activity.changes) for activity in changed]
    columns = {
        "Activity": [labelled(a.id, a.name) for a in changed],
        "Change": list(map(_sentence, remarks)),
    }
    order = "Rewritten actual dates come first, and then the work whose finish has moved most."
    lead = " ".join([order, *words.work_remarks(found)])
    table = _table(columns, {"Slip": [signed(activity.slip) for activity in changed]})
    yield Section("changed", f"Work changed ({len(changed):,})", lead, table, wide=1)


def _sentence(clause: str) -> str:
    return clause[:1].upper() + clause[1:]


def _table(texts: Mapping[str, list[str]], numbers: Mapping[str, list[str]]) -> Table:
    filled = {name: column for name, column in texts.items() if any(column)}
    columns = filled | dict(numbers)
    return Table(list(columns), list(zip(*columns.values(), strict=True)), len(filled))
