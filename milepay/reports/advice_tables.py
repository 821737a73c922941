"""Advice as rows of numbers and dates, for the workbook."""

from milepay.advice.results import Advice
from milepay.reports.tables import Rows, without_empty_columns


def advice_figures(advice: Advice) -> dict[str, tuple[float, bool]]:
    """Each headline figure, and whether it is a chance."""
    of_moves = {
        "Expected gain": (advice.gain, False),
        "One scenario in ten gains less than": (advice.gain_p10, False),
        "One in ten gains more than": (advice.gain_p90, False),
        "Chance of ending up worse": (advice.chance_worse, True),
        "Gain on paper": (advice.npv - advice.baseline_npv, False),
        "Peak funding on paper, before": (advice.baseline_peak_funding, False),
    }
    risks = {"": advice.after.funding, ", before": advice.before.funding if advice.moves else None}
    of_limit = {
        f"Chance of needing more credit{when}": (risk.chance_over_limit, True)
        for when, risk in risks.items()
        if risk
    }
    return (of_moves if advice.moves else {}) | {
        "Peak funding on paper": (advice.peak_funding, False),
        **of_limit,
        "Expected NPV": (advice.after.npv, False),
        "NPV on paper": (advice.npv, False),
    }


def deadline_rows(advice: Advice) -> Rows:
    """The last two columns are chances."""
    return [
        {
            "Milestone": d.name or d.id,
            "Deadline": d.deadline_date or d.deadline,
            "Planned before": d.old_planned_date or d.old_planned,
            "Planned": d.planned_date or d.planned,
            "On time before": d.old_chance,
            "On time": d.chance,
        }
        for d in advice.deadlines
    ]


def move_rows(advice: Advice) -> Rows:
    rows: Rows = [
        {
            "no.": number,
            "id": move.id,
            "name": move.name or None,
            "old_start": move.old_start_date or move.old_start,
            "new_start": move.start_date or move.start,
            "new_finish": move.finish_date,
            "old_mode": (move.old_mode or "own mode") if move.kind == "mode" else None,
            "new_mode": (move.mode or "own mode") if move.kind == "mode" else None,
            "old_duration": move.old_duration,
            "new_duration": move.duration,
            "extra_cost": move.extra_cost,
            "earns": move.gain,
            "float_before": move.old_float,
            "float_left": move.float_left,
            "key_move": "yes" if advice.pays and number <= advice.key_moves else None,
            "needed": "yes" if move.needed else None,
            "next_four_weeks": "yes" if move.soon else None,
            "reason": move.reason,
            "carries": ", ".join(move.carried) or None,
        }
        for number, move in enumerate(advice.moves, 1)
    ]
    return without_empty_columns(rows) if rows else []


def worth_rows(advice: Advice) -> Rows:
    rows: Rows = [
        {
            "id": worth.id,
            "name": worth.name or None,
            "activities": ", ".join(worth.activities) if len(worth.activities) > 1 else None,
            "duration_left": worth.remaining,
            "most_for_a_day": worth.day,
            "most_for_five_days": worth.week,
        }
        for worth in advice.day_worth
    ]
    return without_empty_columns(rows) if rows else []


def question_rows(advice: Advice) -> Rows:
    return [
        {"id": q.id, "kind": q.kind, "further_gain": q.gain, "question": q.text} for q in advice.questions
    ]
