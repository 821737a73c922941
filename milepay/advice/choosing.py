"""What is left of advice when the planner rejects some of its moves."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from milepay.advice.answer import shares
from milepay.advice.params import PARAMS
from milepay.advice.results import Advice, Deadline, Move
from milepay.instances.checking import check
from milepay.instances.compiled.total_float import total_float
from milepay.instances.data.project import Project
from milepay.instances.data.result import Result
from milepay.instances.errors import InputError, listing
from milepay.instances.phrases import count
from milepay.proactive.given import LevelledBaseline, levelled_baseline
from milepay.proactive.risk.results import Stress
from milepay.proactive.risk.stress import stress

HELD_UP = "Without the rejected moves, links or crews let it go only this far."
GAINS = ("gain", "standard_error", "gain_p10", "gain_p90", "chance_worse")


class Choice(NamedTuple):
    """The advice with the moves that are left, and ``notes`` on accepted ones that could not stay."""

    advice: Advice
    notes: list[str]


def without_moves(project: Project, advice: Advice, rejected: Collection[str]) -> Choice:
    """Keep the rejected activities as they were, and value the other moves in the advice's own scenarios.

    The advice must be for the recorded overruns. Raises ``InputError`` if a constraint needs a rejected move.
    """
    accepted = [move for move in advice.moves if move.id not in rejected]
    staying = [move.id for move in advice.moves if move.id in rejected and move.kind == "start"]

    def leaves_them(moves: Sequence[Move]) -> bool:
        plan = _plan_with(project, advice, moves)
        starts = plan.problem.named(plan.starts)
        return all(starts[name] == advice.baseline_starts[name] for name in staying)

    kept = accepted
    if not leaves_them(accepted):
        kept = []
        for move in accepted:  # the largest first
            kept += [move] * leaves_them([*kept, move])
    plan = _plan_with(project, advice, kept)
    result = check(project, plan.problem.named(plan.starts), modes=plan.problem.chosen_modes)
    if result.faults:
        raise InputError(
            f"This choice breaks a constraint. {result.faults[0]} Accept the move that it needs."
        )
    moves = _as_made(kept, plan, result)
    made = {move.id for move in moves}
    lost = [
        f"no. {k} ({m.name or m.id})"
        for k, m in enumerate(advice.moves, 1)
        if m in accepted and m.id not in made
    ]
    notes = [
        f"These moves cannot be made without the rejected ones, and are left out too: {listing(lost)}."
    ] * bool(lost)
    return Choice(_valued(project, advice, result, moves), notes)


def _plan_with(project: Project, advice: Advice, moves: Sequence[Move]) -> LevelledBaseline:
    """The baseline with these moves, and with work put off where links or crews then demand it."""
    starts = advice.baseline_starts | {
        i: advice.starts[i] for move in moves for i in (move.id, *move.carried)
    }
    modes = advice.old_modes | {move.id: move.mode or "" for move in moves if move.kind == "mode"}
    wanted = Result(status="unknown", starts=starts, modes={i: mode for i, mode in modes.items() if mode})
    return levelled_baseline(project, wanted)


def _as_made(moves: Sequence[Move], plan: LevelledBaseline, result: Result) -> list[Move]:
    """The moves with their dates and float in this plan, without those that it undoes."""
    number, floats = (
        {name: i for i, name in enumerate(plan.problem.ids)},
        total_float(plan.problem, plan.starts),
    )
    made = []
    for move in moves:
        now = result.activities[number[move.id]]
        if move.kind == "mode" or now.start != move.old_start:
            reason = move.reason if move.kind == "mode" or now.start == move.start else HELD_UP
            dates = now.model_dump(include={"start", "start_date", "finish_date"})
            made.append(move.replace(**dates, reason=reason, float_left=int(floats[number[move.id]])))
    return made


def _valued(project: Project, advice: Advice, result: Result, moves: list[Move]) -> Advice:
    """What only the search knew of the whole advice, such as its questions, is left out."""
    baseline = Result(status="unknown", starts=advice.baseline_starts, modes=advice.old_modes)
    scenarios, seed = advice.after.scenarios, advice.after.seed or 0
    after = stress(
        project, result, baseline=baseline, distribution="recorded", scenarios=scenarios, seed=seed
    )
    gains = {name: getattr(after.baseline, name, 0.0) for name in GAINS}  # with no move left, there is none
    earned = shares(np.array([move.gain for move in moves]), gains["gain"]).tolist()
    deadlines = _deadlines(advice, result, after)
    late = [
        f"{d.name or d.id} misses its deadline in this plan." for d in deadlines if d.late and not d.is_past
    ]
    left_out = (
        f"You left out {count(len(advice.moves) - len(moves), 'move')} of the {len(advice.moves)} advised."
    )
    return advice.replace(
        **gains,
        pays=gains["gain"] > 0,
        npv=result.npv,
        peak_funding=result.peak_funding,
        starts=result.starts,
        modes=result.modes,
        baseline_modes=advice.old_modes,
        changed=sum(a.start != advice.baseline_starts[a.id] for a in result.activities),
        moves=[move.replace(gain=gain) for move, gain in zip(moves, earned, strict=True)],
        key_moves=min(len(moves), 1 + int((np.cumsum(earned) < PARAMS.key_share * gains["gain"]).sum())),
        deadlines=deadlines,
        after=after.replace(baseline=None),
        notices=[left_out, *late, *result.notices],
        warnings=[*result.warnings, *late],
        shortfall=None,
        optimum=None,
        left_out=None,
        questions=(),
        day_worth=(),
    )


def _deadlines(advice: Advice, result: Result, after: Stress) -> list[Deadline]:
    now = {
        reached.id: {
            "planned": reached.reached,
            "planned_date": reached.date,
            "late": reached.late,
            "chance": risk.on_time,
        }
        for reached, risk in zip(result.milestones, after.milestones, strict=True)
    }
    return [deadline.replace(**now[deadline.id]) for deadline in advice.deadlines]
