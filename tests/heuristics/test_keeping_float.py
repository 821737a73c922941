"""Among schedules of equal value, work stays at its planned start, or else starts early."""

import random

import numpy as np
import pytest

import milepay
from milepay.heuristics.keeping_float import settled
from milepay.instances.compiled.feasibility import is_feasible
from milepay.instances.compiled.problem import compile_project
from tests.tiny import enumerated, table_values, tiny_project


def project_of(*activities, **fields):
    """The activities beside 30 periods of paid work, which hold the one milestone."""
    activities = [{"id": "main", "duration": 30, "cost": 10}, *activities]
    paid = {"id": "end", "activities": [a["id"] for a in activities], "payment": 1000}
    return milepay.Project.parse(
        {"activities": activities, "milestones": [paid], "discount": {"rate": 0.01}} | fields
    )


def settle(project, **starts):
    problem = compile_project(project)
    given = problem.numbered({"main": 0} | starts)
    assert is_feasible(problem, given)
    found = problem.named(settled(problem, given))
    return {name: found[name] for name in starts}


@pytest.mark.parametrize("method", ["auto", "exact", "search"])
def test_a_free_submittal_stays_while_the_purchase_waits(method):
    project = project_of(
        {"id": "submit", "duration": 2, "planned_start": 3},
        {"id": "approve", "duration": 2, "planned_start": 5, "after": ["submit"]},
        {"id": "buy", "duration": 1, "cost": 100, "planned_start": 7, "after": ["approve"]},
    )
    result = milepay.solve(project, method=method, work_limit=0.05, workers=1)
    assert result.starts == {"main": 0, "submit": 3, "approve": 5, "buy": 29}
    assert method == "search" or result.status == "optimal"


def test_a_chain_goes_early_without_a_plan_and_later_to_its_plan():
    chain = [{"id": f"a{k}", "duration": 2, "after": [f"a{k - 1}"] * (k > 0)} for k in range(3)]
    assert settle(project_of(*chain), a0=20, a1=22, a2=28) == {"a0": 0, "a1": 2, "a2": 4}
    planned = [a | {"planned_start": 10 + 2 * k} for k, a in enumerate(chain)]
    assert settle(project_of(*planned), a0=0, a1=2, a2=4) == {"a0": 10, "a1": 12, "a2": 14}


def test_work_in_one_anothers_places_goes_back_together():
    crew = {"resources": [{"id": "crew", "capacity": 1}]}
    trio = [
        {"id": name, "duration": 10, "demand": {"crew": 1}, "planned_start": 10 * k}
        for k, name in enumerate("abc")
    ]
    assert settle(project_of(*trio, **crew), a=10, b=20, c=0) == {"a": 0, "b": 10, "c": 20}


def test_work_that_cannot_keep_its_planned_start_goes_early():
    project = project_of(
        {"id": "draw", "duration": 2, "planned_start": 20},
        {"id": "build", "duration": 2, "cost": 5, "planned_start": 22, "after": ["draw"]},
    )
    assert settle(project, draw=13, build=15) == {"draw": 0, "build": 15}


@pytest.mark.parametrize("accrual", ["start", "finish", "spread"])
def test_a_cost_that_is_billed_monthly_goes_to_the_start_of_its_month(accrual):
    terms = {"interval": 10, "cost_billing": "monthly", "accrual": accrual}
    project = project_of({"id": "buy", "duration": 3, "cost": 100}, terms=terms)
    assert settle(project, buy=27) == {"buy": 18 if accrual == "finish" else 20}


def test_without_discounting_the_credit_limit_still_holds_back_a_cost():
    project = milepay.Project.parse(
        {
            "activities": [
                {"id": "first", "duration": 5, "cost": 10},
                {"id": "buy", "duration": 1, "cost": 50},
                {"id": "free", "duration": 1},
            ],
            "milestones": [
                {"id": "one", "activities": ["first"], "payment": 60},
                {"id": "two", "activities": ["buy", "free"], "payment": 20},
            ],
            "terms": {"credit_limit": 10},
            "horizon": 12,
        }
    )
    result = milepay.solve(project, start={"first": 0, "buy": 8, "free": 7}, workers=1)
    assert (result.status, result.peak_funding, result.starts["free"]) == ("optimal", 10, 0)


@pytest.mark.parametrize("planned", [False, True])
def test_no_schedule_loses_value_and_no_single_move_is_left_in_an_optimum(planned):
    moved = 0
    for seed in range(30):
        draw = random.Random(seed)
        project = tiny_project(
            seed, size=3, terms=seed % 2, changing_capacity=seed % 3 == 0, progress=seed % 5 == 0
        )
        dated = [a.replace(planned_start=draw.randint(0, 5) if planned else None) for a in project.activities]
        problem, schedules = enumerated(project.replace(activities=dated))
        if not len(schedules):
            continue
        values, noise = table_values(problem, schedules), 1e-5 * problem.tolerance
        best = schedules[values >= values.max() - noise]
        for starts in [*draw.choices(schedules, k=3), best[-1]]:
            found = settled(problem, starts)
            assert is_feasible(problem, found), seed
            assert problem.npv(found) >= problem.npv(starts) - noise, seed
            moved += (found != starts).any()
        if project.discount.rate:  # or else a deadline with no penalty may hold work back
            for other in best[(best != found).sum(axis=1) == 1]:
                i = np.flatnonzero(other != found).item()
                wanted = problem.planned_starts[i] if planned else None
                assert found[i] == wanted or (other[i] != wanted and other[i] > found[i]), seed
    assert moved > 20
