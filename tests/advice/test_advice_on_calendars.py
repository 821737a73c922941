"""Advice, cases and prices on several calendars, with maximal lags and cash of either sign."""

import pytest

from milepay import advise, price
from milepay.advice.cases.changes import changed
from milepay.advice.cases.levers import levers
from milepay.instances.compiled.problem import compile_project
from tests.dated import Diary, dated_optimum
from tests.proactive.dated_plans import dated_plans, weekly
from tests.proactive.plans import job
from tests.proactive.risk.test_on_calendars import EVERYTHING, placed_as

CERTAIN = {"overrun": (0, 0), "work_limit": 0.2}


def test_advice_keeps_every_calendar_and_maximal_lag():
    moves = 0
    for project, starts in (*dated_plans(5, **EVERYTHING), *dated_plans(2, progress=True, credit=True)):
        advice = advise(project, baseline=starts, work_limit=0.2)
        placed = placed_as(project, advice.starts)
        assert Diary(project).is_feasible(placed)
        assert advice.npv == pytest.approx(Diary(project).npv(placed))
        moves += len(advice.moves)
    assert moves > 3


def test_a_move_is_told_in_the_working_days_of_its_own_calendar():
    project = weekly(job("frame", 15), job("closure", 2, calendar="weekend", cost=500))
    (move,) = advise(project, **CERTAIN).moves
    assert (move.id, str(move.start_date), move.old_float, move.float_left) == ("closure", "2027-03-13", 2, 0)
    assert move.reason == "Puts off 500 of cost by 2 working days."


def test_work_within_a_maximal_lag_is_carried_along():
    cure = job("cure", 1, cost=500, after=[{"id": "pour", "max_lag": 1}])
    (move,) = advise(weekly(job("frame", 15), job("pour", 1), cure), min_gain=0.01, **CERTAIN).moves
    assert (move.id, move.carried) == ("pour", ("cure",))


@pytest.mark.parametrize(
    ("fields", "reason"),
    [
        ({"cost": -500}, "Brings in a credit of 500 sooner."),
        ({"start_values": [40, 0]}, "Gains 40 in start values."),
    ],
)
def test_credits_and_start_values_are_reasons(fields, reason):
    project = weekly(job("frame", 15), job("scrap", 1, **fields))
    (move,) = advise(project, baseline={"frame": 0, "scrap": 14}, **CERTAIN).moves
    assert (move.start, move.reason) == (0, reason)


def test_a_week_later_counts_the_projects_own_days():
    end = {"id": "m", "activities": ["dig"], "payment": 100, "deadline": 3, "penalty": 1}
    problem = compile_project(weekly(job("dig", 5), milestones=[end]))
    later = next(case for case in levers(problem, problem.early_starts) if "week later" in case.name)
    assert later.project.milestones[0].deadline == 10


def test_dearer_work_brings_no_larger_credit():
    project = changed(weekly(job("dig", 1, cost=100), job("scrap", 1, cost=-100)), "cost", "+10%")
    assert [a.cost for a in project.activities] == pytest.approx([110, -100])


def test_the_lowest_price_just_reaches_the_target():
    project, _ = dated_plans(1, **EVERYTHING)[0]
    found = price(project, 400, work_limit=1, workers=1)
    assert found.proven
    assert dated_optimum(found.applied(project)) == pytest.approx(400, abs=0.01)
