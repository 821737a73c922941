"""A result in words and figures: the same in the terminal, in a notebook and on the page."""

import datetime
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

from milepay.instances.data.result import ReachedMilestone, Result, ScheduledActivity
from milepay.instances.errors import listing
from milepay.instances.phrases import count, moment

EARLY_START = "the early-start plan"
PLANNED = "the planner's plan"
BASELINE = "the baseline"
BASELINES = {"planned": PLANNED, "early-start": EARLY_START, "given": BASELINE}
MOST_MISSED = 3  # deadlines that one sentence names
WHOLE_UNITS_FROM = 100_000
MOST_MODES = 12  # that the summary names


class Fact(NamedTuple):
    label: str
    value: str
    note: str = ""


class Table(NamedTuple):
    """Rows of text. The first ``words`` columns hold words, and the others numbers."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    words: int = 1


@dataclass(frozen=True)
class Money:
    """Writes all the amounts of one result with the same decimals, which suit their size."""

    decimals: int

    @classmethod
    def of(cls, result: Result) -> Self:
        spent = sum(-flow.amount for flow in result.cash_flows if flow.amount < 0)
        return cls.for_size(max(spent, abs(result.npv or 0), abs(result.bound or 0)))

    @classmethod
    def for_size(cls, size: float) -> Self:
        return cls(0 if size >= WHOLE_UNITS_FROM else 4 if 0 < size < 1 else 2)

    def __call__(self, amount: float) -> str:
        return f"{amount:z,.{self.decimals}f}"

    def signed(self, amount: float) -> str:
        return f"+{self(amount)}" if self.shows(amount) and amount > 0 else self(amount)

    def margin(self, amount: float) -> str:
        """An amount that must not pass for nothing when it is merely small."""
        return self(amount) if self.shows(amount) or not amount else f"under {self(10.0**-self.decimals)}"

    def at_most(self, amount: float) -> str:
        """A gap, rounded up so that it claims no more than is known."""
        scale = 10**self.decimals
        return self(math.ceil(round(amount * scale, 6)) / scale)

    def shows(self, amount: float) -> bool:
        return round(amount, self.decimals) != 0


def percent(share: float) -> str:
    return "under 0.01%" if 0 < share < 0.00005 else f"{share:,.{2 if share < 0.1 else 1}%}"


def whole_percent(share: float) -> str:
    """Only nothing is 0%, and only all is 100%."""
    return "under 1%" if 0 < share < 0.01 else "over 99%" if 0.99 < share < 1 else f"{share:.0%}"


def verdict(result: Result) -> str:
    """What the status means, and no more than was proven."""
    if result.status == "infeasible":
        if result.least_funding:
            return "The credit limit is too low."
        if result.starts is None:
            return "No schedule can meet all the constraints."
        return f"This schedule breaks {count(len(result.faults), 'constraint')}."
    if result.npv is None:
        return "No schedule was found, and none was ruled out."
    if result.bound is None:
        kept = (
            "It is late, but keeps every link and limit"
            if missed_deadlines(result)
            else "It meets every constraint"
        )
        return f"{kept}. How far it is from the best is not known."
    if result.makespan_bound is not None:
        if result.status == "optimal":
            return "It is proven to be the shortest schedule."
        return f"No schedule is shorter than {count(result.makespan_bound, 'period')}."
    gap = Money.of(result).at_most(result.bound - result.npv)
    if result.status == "optimal":
        tolerance = f", to within {gap}" if gap.strip("0.") else ""
        return f"It is proven to be the best schedule inside the horizon{tolerance}."
    return f"The best schedule within the horizon is worth at most {gap} more."


def facts(result: Result, baseline: Result | None = None) -> list[Fact]:
    """The headline figures that are known. The gain is over ``baseline``, or else the result's own."""
    if (result.makespan, result.makespan_bound) != (None, None):
        lengths = {"Makespan": result.makespan, "Lower bound": result.makespan_bound}
        return [Fact(label, str(length)) for label, length in lengths.items() if length is not None]
    money, known = Money.of(result), []
    if result.npv is not None:
        known.append(Fact("NPV", money(result.npv), _basis(result)))
    if result.bound is not None:
        known.append(Fact("Bound", money(result.bound), _gap(result, money)))
    if baseline:
        name, other, broken = BASELINE, baseline.npv, len(baseline.faults)
    elif result.planned:
        name, other, broken = PLANNED, result.planned.npv, result.planned.faults
    else:
        name, other, broken = EARLY_START, result.early_start_npv, 0
    if result.npv is not None and other is not None and (baseline or not is_planners_own(result)):
        note = f"over {name}, which is worth {money(other)}"
        if broken:
            note += f" but breaks {count(broken, 'constraint')}"
        known.append(Fact("Gain", money.signed(result.npv - other), note))
    if result.cash_to_date is not None:
        known.append(Fact("Cash to date", money(result.cash_to_date), "receipts less outlays so far"))
    if result.peak_funding is not None:
        known.append(Fact("Peak funding", money(result.peak_funding), from_status(result)))
    if result.activities:
        last = last_activity(result)
        known.append(Fact("Finish", moment(last.finish, last.finish_date), _slip(result, last)))
    return known


def from_status(result: Result) -> str:
    """From when the peak funding counts. A past balance may have been lower."""
    return (
        "" if result.status_period is None else f"from {moment(result.status_period, result.status_date)} on"
    )


def more_or_less(gain: float, money: Money) -> str:
    return f"{money(abs(gain))} {'more' if gain > 0 else 'less'} than"


def beyond_range(mean: float, p10: float, p90: float, money: Money) -> str:
    """What follows a range of gains that does not hold their mean."""
    if not money.shows(mean - min(max(mean, p10), p90)):
        return ""
    return f"; rare large {'losses pull the mean below' if mean < p10 else 'gains lift the mean above'} that"


def labelled(code: str, name: str) -> str:
    """An activity with its id, as plans repeat their names on every floor."""
    return f"{code} {name}" if name not in ("", code) else code


def missed_deadlines(result: Result) -> str:
    """The deadlines that a plan misses on paper, in dates. Those that are history do not count."""
    now = -1 if result.status_period is None else result.status_period
    missed = [
        f"{m.name or m.id} is due {_at(m.deadline, m.deadline_date)} "
        f"and reached {_at(m.reached, m.date)}, {lateness(m)}"
        for m in result.milestones
        if m.late and m.deadline is not None and m.reached > now
    ]
    if not missed or result.makespan is not None:
        return ""
    # The last is usually the contract's completion, so it is always named.
    named = [*missed[:-1][: MOST_MISSED - 1], missed[-1]]
    lead = "a deadline:" if len(missed) == 1 else f"{len(missed):,} deadlines:"
    return f"This plan misses {lead}{' among them,' * (len(named) < len(missed))} {'; '.join(named)}."


def first_lines(result: Result) -> list[str]:
    """What stands above any figure of a result, or of an analysis of it."""
    return [
        *(f"Warning: {warning}" for warning in result.warnings),
        *filter(None, [missed_deadlines(result)]),
    ]


def _at(period: int, date: datetime.date | None) -> str:
    return f"{'in' if date is None else 'on'} {moment(period, date)}"


def last_activity(result: Result) -> ScheduledActivity:
    return max(result.activities, key=lambda activity: (activity.finish, activity.finish_date))


def notes(result: Result) -> list[str]:
    """The notices without the warnings, which stand above the figures."""
    return [notice for notice in result.notices if notice not in result.warnings]


def is_planners_own(result: Result) -> bool:
    """Whether this is the planner's plan as it was checked, with nothing to compare it to."""
    is_unmoved = result.planned is not None and not result.planned.moved
    return result.method is None and is_unmoved and not result.modes


def run_note(result: Result) -> str:
    """How the result came about; empty for a caller's schedule that was only checked."""
    if is_planners_own(result):
        return "the planner's own plan"
    confirmed = ", confirmed by CP-SAT" if result.confirmed else ""
    return "" if result.seconds is None else f"{result.method}, {result.seconds:.1f} s{confirmed}"


def milestone_table(milestones: Sequence[ReachedMilestone], money: Money) -> Table:
    """Each milestone's date, lateness and money, without the columns that would be empty."""
    words = {
        "Milestone": [m.name or m.id for m in milestones],
        "Reached": [moment(m.reached, m.date) for m in milestones],
        "Deadline": ["" if m.deadline is None else moment(m.deadline, m.deadline_date) for m in milestones],
        "Lateness": [lateness(m) for m in milestones],
    }
    amounts = {
        "Payment": [m.payment for m in milestones],
        "Penalty": [m.penalty for m in milestones],
        "Bonus": [m.bonus for m in milestones],
        "Present value": [m.present_value for m in milestones],
    }
    words = {name: column for name, column in words.items() if any(column)}
    columns = words | {name: list(map(money, column)) for name, column in amounts.items() if any(column)}
    return Table(list(columns), list(zip(*columns.values(), strict=True)), len(words))


def modes_line(result: Result) -> str:
    """Which activities leave their own mode, by mode; empty if the project has no modes."""
    if result.modes is None:
        return ""
    by_mode: dict[str, list[str]] = {}
    for activity, mode in result.modes.items():
        by_mode.setdefault(mode, []).append(activity)
    chosen = [f"{mode!r} for {listing(ids)}" for mode, ids in by_mode.items()]
    more = f"; and {count(len(chosen) - MOST_MODES, 'other mode')}" * (len(chosen) > MOST_MODES)
    return f"Modes: {'; '.join(chosen[:MOST_MODES]) or 'every activity keeps its own'}{more}."


def lateness(milestone: ReachedMilestone) -> str:
    if milestone.deadline is None:
        return ""
    if not milestone.late and milestone.reached > milestone.deadline:  # over the project's days off
        return "late, by no working day"
    unit = "period" if milestone.date is None else "day"
    return f"{count(milestone.late, unit)} late" if milestone.late else "on time"


def _basis(result: Result) -> str:
    words = [result.currency]
    if result.status_period is not None:
        words.append(f"of the cash from {moment(result.status_period, result.status_date)} on")
    return ", ".join(filter(None, words))


def _slip(result: Result, last: ScheduledActivity) -> str:
    if (planned := result.planned) is None or is_planners_own(result):
        return ""
    slip, unit = last.finish - planned.finish, "period"
    if slip and last.finish_date and planned.finish_date:  # working days differ from calendar to calendar
        slip, unit = (last.finish_date - planned.finish_date).days, "calendar day"
    if not slip:
        return "as the planner has it"
    side = "after" if slip > 0 else "before"
    return f"{count(abs(slip), unit)} {side} the planner's, {moment(planned.finish, planned.finish_date)}"


def _gap(result: Result, money: Money) -> str:
    if result.bound is None or result.npv is None:
        return ""
    share = "" if result.gap is None else f" ({percent(result.gap)})"
    return f"gap {money.at_most(result.bound - result.npv)}{share}"
