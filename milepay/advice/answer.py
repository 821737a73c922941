"""A plan beside its baseline, as the record that ``advise`` returns."""

import datetime
from collections.abc import Iterator
from typing import NamedTuple, Self

import numpy as np

from milepay.advice.baseline import Baseline
from milepay.advice.mode_moves import changed_modes, mode_earnings
from milepay.advice.mode_search import Candidate
from milepay.advice.moves import Audit, Decision, Earning
from milepay.advice.params import PARAMS
from milepay.advice.reasons import Reasons
from milepay.advice.results import Advice, Deadline, Move, Optimum
from milepay.advice.shortfall import shortfall
from milepay.instances.arrays import Floats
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

    def gain_of(self, other: Candidate) -> float:
        """The expected gain of a third plan."""
        return float((other.modes.test(other.plan).values() - self.values).mean())


class Outcome(NamedTuple):
    """What the search came to. ``left_out`` is what the moves that were too small would add."""

    baseline: Candidate
    advised: Candidate
    audit: Audit
    comparison: PairedTest
    left_out: float | None


def answer(baseline: Baseline, outcome: Outcome, solved: Result, optimum: Candidate) -> Advice:
    _, (modes, plan), audit, comparison, left_out = outcome
    problem, gains = modes.problem, comparison.gains
    before, after = describe(baseline.problem, baseline.starts), describe(modes.stated, plan)
    assert not after.faults, after.faults
    moves, key_moves = _moves(outcome, before, after)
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
        shortfall=shortfall(modes.test(plan), comparison.after),
        peak_funding=after.peak_funding,
        baseline_peak_funding=before.peak_funding,
        deadlines=deadlines,
        optimum=_optimum(outcome, solved, optimum, after),
        changed=int(np.count_nonzero(plan != baseline.starts)),
        key_moves=key_moves,
        min_gain=audit.min_gain,
        moves=moves,
        starts=after.starts,
        modes=after.modes,
        baseline_starts=baseline.named,
        baseline_modes=None if before.modes == after.modes else before.modes,
        left_out=left_out,
        before=comparison.before,
        after=comparison.after,
        overruns=comparison.test.durations.overruns,
        notices=list(
            dict.fromkeys([*warnings, *baseline.notices, *after.notices, *comparison.after.notices])
        ),
        warnings=warnings,
    )


def _moves(outcome: Outcome, before: Result, after: Result) -> tuple[list[Move], int]:
    """The moves, largest first, and how many of them give most of the gain."""
    audit, gain = outcome.audit, float(outcome.comparison.gains.mean())
    (old, old_plan), (new, plan) = ((c.modes.problem, c.plan) for c in (outcome.baseline, outcome.advised))
    followed = audit.neighbourhood.baseline  # the baseline, as far as it follows the new modes
    unmoved = before if outcome.advised.modes is outcome.baseline.modes else describe(new, followed)
    reasons, of_starts = Reasons(new, unmoved, after), audit.earnings()
    follows = np.flatnonzero((plan == followed) & (plan != old_plan))
    of_modes = mode_earnings(outcome.baseline, outcome.advised, follows, audit.effort)
    decisions = [*of_modes, *(_explained(audit, reasons, earning) for earning in of_starts)]
    losses = np.array([decision.loss for decision in decisions])
    if gain > 0:  # only a move that a constraint calls for is known to cost something
        losses = np.where([decision.is_needed for decision in decisions], losses, np.maximum(losses, 0))
    old_float, new_float, soon, moves = total_float(old, old_plan), total_float(new, plan), _soon(new), []
    for number, (decision, earned) in enumerate(zip(decisions, shares(losses, gain).tolist(), strict=True)):
        i, *carried = decision.group
        was, now = before.activities[i], after.activities[i]
        move = Move(
            id=now.id,
            name=now.name,
            old_start=was.start,
            start=now.start,
            old_start_date=was.start_date,
            start_date=now.start_date,
            finish_date=now.finish_date,
            gain=earned,
            old_float=int(old_float[i]),
            float_left=int(new_float[i]),
            reason=decision.reason,
            soon=min(was.start, now.start) < soon,
            carried=[new.ids[j] for j in carried],
            needed=decision.is_needed,
        )
        if number < len(of_modes):
            move = move.replace(
                kind="mode",
                old_mode=was.mode,
                mode=now.mode,
                old_duration=int(old.network.duration[i]),
                duration=int(new.network.duration[i]),
                extra_cost=float(new.contract.costs[i] - old.contract.costs[i]),
            )
        moves.append(move)
    if not of_modes:
        return moves, audit.key_moves([earning.group for earning in of_starts]) if gain > 0 else len(moves)
    moves.sort(key=lambda move: -move.gain)
    short = np.cumsum([move.gain for move in moves]) < PARAMS.key_share * gain
    return moves, int(short.argmin()) + 1 if gain > 0 else len(moves)


def _soon(problem: Problem) -> int:
    """The period before which a move is due soon."""
    timeline = problem.contract.timeline
    if timeline.today:
        return timeline.start_period(timeline.today + datetime.timedelta(PARAMS.soon_days))
    return timeline.now + PARAMS.soon_periods


def _explained(audit: Audit, reasons: Reasons, earning: Earning) -> Decision:
    need = _need(audit, reasons, earning)
    merit = reasons.of(earning.group) if earning.loss > audit.min_gain or not need else ""
    return Decision(earning.group, earning.loss, f"{need} {merit}".strip(), bool(need))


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
                is_past=after.status_period is not None and new.reached <= after.status_period,
            )


def _missed(deadline: Deadline) -> str:
    old = moment(deadline.old_planned, deadline.old_planned_date)
    due = moment(deadline.deadline, deadline.deadline_date)
    return (
        f"{deadline.name or deadline.id} misses its deadline, {due}: "
        f"this plan has it at {moment(deadline.planned, deadline.planned_date)}, and the baseline at {old}."
    )


def _optimum(outcome: Outcome, solved: Result, optimum: Candidate, advised: Result) -> Optimum:
    """Within a short limit, the advice itself may be the best schedule that is known."""
    assert solved.npv is not None and advised.npv is not None
    npv, best = (solved.npv, optimum) if solved.npv >= advised.npv else (advised.npv, outcome.advised)
    return Optimum(
        npv=npv,
        bound=solved.bound,
        proven=solved.status == "optimal",
        adds=npv - advised.npv,
        expected_gain=outcome.comparison.gain_of(best),
        changed=int(np.count_nonzero(best.plan != outcome.baseline.plan)),
        changed_modes=len(changed_modes(outcome.baseline.modes.stated, best.modes.stated)),
    )
