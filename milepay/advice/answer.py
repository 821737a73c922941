"""A plan beside its baseline, as the record that ``advise`` returns."""

import datetime
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple, Self

import numpy as np

from milepay.advice.baseline import Baseline
from milepay.advice.moves import Audit, Earning
from milepay.advice.params import PARAMS
from milepay.advice.reasons import Reasons
from milepay.advice.results import Advice, Deadline, Move, Optimum
from milepay.advice.shortfall import shortfall
from milepay.instances.arrays import Floats, Ints
from milepay.instances.checking import describe
from milepay.instances.compiled.problem import Problem
from milepay.instances.compiled.total_float import total_float
from milepay.instances.data.result import Result
from milepay.instances.phrases import moment
from milepay.proactive.risk.measurement import PARAMS as STRESS
from milepay.proactive.risk.measurement import StressTest, gain_figures, is_clear_gain
from milepay.proactive.risk.results import Stress
from milepay.proactive.risk.search.params import PARAMS as SEARCH
from milepay.runtime.budget import Budget

UNPAID = "No payment is known, so this values the costs alone. Give the contract's terms for real advice."


class PairedTest(NamedTuple):
    """The baseline and a plan in the same scenarios. ``values`` are the baseline's."""

    test: StressTest
    values: Floats
    before: Stress
    after: Stress
    gains: Floats

    @classmethod
    def of(cls, old: StressTest, new: StressTest, budget: Budget) -> Self:
        again = STRESS.candidates * STRESS.scenarios_per_candidate  # for the money at risk
        budget.charge(SEARCH.seconds_per_cell * (3 * old.settings.scenarios + again) * len(old.starts))
        (before, values), (after, new_values) = old.run(at_risk=False), new.run()
        return cls(old, values, before, after, new_values - values)

    @property
    def pays(self) -> bool:
        return is_clear_gain(self.gains, self.test.problem.tolerance)

    def unchanged(self) -> "PairedTest":
        return self._replace(after=self.test.run()[0], gains=np.zeros_like(self.gains))

    def gain_of(self, other: Ints) -> float:
        """The expected gain of a third plan."""
        return float((replace(self.test, starts=other).values() - self.values).mean())


def answer(baseline: Baseline, comparison: PairedTest, audit: Audit, solved: Result) -> Advice:
    problem, plan, gains = audit.neighbourhood.problem, audit.sample.plan, comparison.gains
    before, after = (describe(baseline.problem, starts) for starts in (baseline.starts, plan))
    assert not after.faults, after.faults
    moves, key_moves = _moves(audit, Reasons(problem, before, after), float(gains.mean()))
    deadlines = list(_deadlines(before, after, comparison))
    warnings = [*after.warnings, *baseline.warnings, *map(_missed, filter(lambda d: d.late, deadlines))]
    warnings += [UNPAID] * (not problem.contract.price)
    return Advice(
        project=after.project,
        fingerprint=after.fingerprint,
        currency=after.currency,
        pays=comparison.pays,
        baseline=baseline.kind,
        **gain_figures(gains, problem.tolerance),
        npv=after.npv,
        baseline_npv=before.npv,
        baseline_is_feasible=baseline.is_feasible,
        price=problem.contract.price,
        shortfall=shortfall(replace(comparison.test, starts=plan), comparison.after),
        peak_funding=after.peak_funding,
        baseline_peak_funding=before.peak_funding,
        deadlines=deadlines,
        optimum=_optimum(problem, solved, after, comparison),
        changed=audit.neighbourhood.changes(plan),
        key_moves=key_moves,
        min_gain=audit.min_gain,
        moves=moves,
        starts=after.starts,
        modes=after.modes,
        baseline_starts=baseline.named,
        before=comparison.before,
        after=comparison.after,
        overruns=comparison.test.durations.overruns,
        notices=list(
            dict.fromkeys([*warnings, *baseline.notices, *after.notices, *comparison.after.notices])
        ),
        warnings=warnings,
    )


def _moves(audit: Audit, reasons: Reasons, gain: float) -> tuple[list[Move], int]:
    """The moves, largest first, and how many of them give most of the gain."""
    problem, earnings = reasons.problem, audit.earnings()
    needs = [_need(audit, reasons, earning) for earning in earnings]
    losses = np.array([earning.loss for earning in earnings])
    if gain > 0:  # only a move that a constraint calls for is known to cost something
        losses = np.where([bool(need) for need in needs], losses, np.maximum(losses, 0))
    old_float, new_float = total_float(problem, reasons.old), total_float(problem, reasons.new)
    timeline, moves = problem.contract.timeline, []
    soon = timeline.now + PARAMS.soon_periods
    if timeline.today:
        soon = timeline.start_period(timeline.today + datetime.timedelta(PARAMS.soon_days))
    for (group, loss), need, earned in zip(earnings, needs, shares(losses, gain).tolist(), strict=True):
        merit = reasons.of(group) if loss > audit.min_gain or not need else ""
        old, new = reasons.before.activities[group[0]], reasons.after.activities[group[0]]
        moves.append(
            Move(
                id=new.id,
                name=new.name,
                old_start=old.start,
                start=new.start,
                old_start_date=old.start_date,
                start_date=new.start_date,
                finish_date=new.finish_date,
                gain=earned,
                old_float=int(old_float[group[0]]),
                float_left=int(new_float[group[0]]),
                reason=f"{need} {merit}".strip(),
                soon=min(old.start, new.start) < soon,
                carried=[problem.ids[i] for i in group[1:]],
                needed=bool(need),
            )
        )
    return moves, audit.key_moves([earning.group for earning in earnings]) if gain > 0 else len(moves)


def _need(audit: Audit, reasons: Reasons, earning: Earning) -> str:
    """The constraint that calls for a move. One that pays is only checked under a credit limit."""
    if earning.loss > audit.min_gain and reasons.problem.credit_limit is None:
        return ""
    without = audit.neighbourhood.restored(earning.group)
    return reasons.need(without, audit.neighbourhood.fits(without))


def shares(losses: Floats, gain: float) -> Floats:
    """Amounts that add up to the gain. Those of its sign are scaled, and the others stay."""
    is_scaled = losses * gain > 0
    if not is_scaled.any():
        return losses + (gain - losses.sum()) / max(len(losses), 1)
    return np.where(is_scaled, losses * (gain - losses[~is_scaled].sum()) / losses[is_scaled].sum(), losses)


def _deadlines(before: Result, after: Result, comparison: PairedTest) -> Iterator[Deadline]:
    risks = comparison.before.milestones, comparison.after.milestones
    for old, new, old_risk, risk in zip(before.milestones, after.milestones, *risks, strict=True):
        if new.deadline is not None:
            yield Deadline(
                id=new.id,
                name=new.name,
                deadline=new.deadline,
                deadline_date=new.deadline_date,
                old_planned=old.reached,
                old_planned_date=old.date,
                planned=new.reached,
                planned_date=new.date,
                late=new.late,
                old_chance=old_risk.on_time,
                chance=risk.on_time,
            )


def _missed(deadline: Deadline) -> str:
    old = moment(deadline.old_planned, deadline.old_planned_date)
    due = moment(deadline.deadline, deadline.deadline_date)
    return (
        f"{deadline.name or deadline.id} misses its deadline, {due}: "
        f"this plan has it at {moment(deadline.planned, deadline.planned_date)}, and the baseline at {old}."
    )


def _optimum(problem: Problem, solved: Result, advised: Result, comparison: PairedTest) -> Optimum:
    """Within a short limit, the advice itself may be the best schedule that is known."""
    best = max(solved, advised, key=lambda result: result.npv or 0)
    assert best.starts is not None and best.npv is not None and advised.npv is not None
    starts = problem.numbered(best.starts)
    return Optimum(
        npv=best.npv,
        bound=solved.bound,
        proven=solved.status == "optimal",
        adds=best.npv - advised.npv,
        expected_gain=comparison.gain_of(starts),
        changed=int(np.count_nonzero(starts != comparison.test.starts)),
    )
