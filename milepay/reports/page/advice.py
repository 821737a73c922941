"""The page's sections on advice: the moves, what they do to the deadlines, and the questions to ask."""

from typing import Any

from milepay.reports.content import Report
from milepay.reports.text import advice as words

FEWEST_OPEN, MOST_OPEN = 5, 10  # moves that are shown before the rest is unfolded


def advice(report: Report) -> dict[str, Any] | None:
    if (found := report.advice) is None:
        return None
    money, number = report.money, {name: i for i, name in enumerate(report.problem.ids)}
    earned = words.earnings_money(found, money)
    largest = max((abs(move.gain) for move in found.moves), default=0) or 1
    moves = [
        {
            "move": move,
            "row": number[move.id],
            "old": words.before_and_after(move)[0],
            "new": words.before_and_after(move)[1],
            "gain": earned.margin(move.gain),
            "share": max(move.gain, 0) / largest,
            "carried": [report.result.activities[number[name]].name or name for name in move.carried],
        }
        for move in found.moves
    ]
    shown = len(moves) if len(moves) <= MOST_OPEN else min(max(found.key_moves, FEWEST_OPEN), MOST_OPEN)
    return {
        "moves": moves[:shown],
        "rest": moves[shown:],
        "rest_gain": money(sum(move.gain for move in found.moves[shown:])),
        "worth": words.worth_table(found, money),
        "worth_lead": words.WORTH,
        "deadlines": words.deadline_table(found),
        "shortfall": words.shortfall_note(found, money),
        "optimum": words.optimum_note(found, money),
        "questions": [(money.signed(question.gain), question.text) for question in found.questions],
        "basis": words.basis(found),
    }
