"""Modes in the data model, the check and the dropping of modes, on values worked out by hand."""

import pytest

import milepay
from milepay import InputError, Project
from milepay.instances.compiled.dominance import IMPOSSIBLE
from milepay.instances.compiled.problem import compile_project

QUICK = {"id": "quick", "duration": 2, "cost": 500, "demand": {"crew": 2, "fuel": 8}}


def site(*, dig=(), lay=(), **fields):
    data = {
        "horizon": 12,
        "resources": [{"id": "crew", "capacity": 2}, {"id": "fuel", "capacity": 10, "renewable": False}],
        "activities": [
            {"id": "dig", "duration": 4, "cost": 300, "demand": {"crew": 1, "fuel": 3}, "modes": [QUICK]}
            | dict(dig),
            {"id": "lay", "duration": 3, "cost": 100, "after": ["dig"]} | dict(lay),
        ],
        "milestones": [{"id": "end", "activities": ["lay"], "payment": 1000, "deadline": 5, "penalty": 150}],
    }
    return Project.parse(data | fields)


def test_a_schedule_is_checked_and_valued_in_its_modes():
    starts = {"dig": 0, "lay": 2}
    assert "its link from 'dig' needs 4" in milepay.check(site(), starts).faults[0]
    result = milepay.check(site(), starts, modes={"dig": "quick"})
    assert (result.status, result.npv, result.modes) == ("feasible", 400, {"dig": "quick"})
    assert result.early_start_npv == 300  # in the own modes, two periods late
    assert [(a.finish, a.cost, a.mode) for a in result.activities] == [(2, 500, "quick"), (5, 100, None)]
    assert milepay.check(site(), result) == result


def test_the_client_pays_the_same_in_every_mode():
    project = site(terms={"payment_model": "per-activity"})
    result = milepay.check(project, {"dig": 0, "lay": 2}, modes={"dig": "quick"})
    assert {f.source: f.amount for f in result.cash_flows if f.kind == "payment"} == {"dig": 750, "lay": 250}


def test_a_total_is_spent_once_even_by_work_of_no_duration():
    project = site(lay={"duration": 0, "demand": {"fuel": 2.5}})
    assert milepay.check(project, {"dig": 0, "lay": 4}).status == "feasible"
    [fault] = milepay.check(project, {"dig": 0, "lay": 4}, modes={"dig": "quick"}).faults
    assert "'fuel' is not renewable, and runs out: the activities need 10.5 of its 10" in fault


def test_a_mode_keeps_what_it_leaves_out_and_scales_the_estimates():
    project = site(dig={"optimistic": 2, "pessimistic": 7, "modes": [{"id": "slow", "duration": 8}]})
    dig = compile_project(project).in_modes({"dig": "slow"}).project.activities[0]
    assert (dig.cost, dig.demand, dig.optimistic, dig.pessimistic) == (300, {"crew": 1, "fuel": 3}, 4, 14)


def test_a_slow_mode_does_not_end_a_link_into_work_in_progress():
    lay = {"after": [{"id": "dig", "type": "FF"}], "actual_start": 0, "remaining": 4}
    project = site(dig={"modes": [{"id": "slow", "duration": 6}]}, lay=lay, status_date=1)
    assert milepay.check(project, {"dig": 1}).status == "feasible"
    assert milepay.check(project, {"dig": 1}, modes={"dig": "slow"}).status == "infeasible"


@pytest.mark.parametrize(
    ("fields", "modes", "words"),
    [
        ({}, {"dig": "fast"}, "'dig' has no mode 'fast'; it has 'quick'"),
        ({}, {"pour": "quick"}, "modes names pour"),
        ({"dig": {"actual_start": 0}, "status_date": 1}, {"dig": "quick"}, "'dig' has started"),
        ({"dig": {"modes": [QUICK, QUICK]}}, {}, "2 modes have the id 'quick'"),
        ({"dig": {"modes": [{"id": "x"}]}}, {}, "activity 'dig': mode 'x': duration is missing"),
        ({"dig": {"modes": [QUICK | {"demand": {"crow": 1}}]}}, {}, "unknown resource 'crow'"),
        ({"dig": {"demand": {"crew": 3}, "modes": [{"id": "x", "duration": 1}]}}, {}, "above its capacity"),
    ],
)
def test_mistakes_are_named(fields, modes, words):
    with pytest.raises(InputError, match=words):
        milepay.check(site(**fields), {"dig": 0, "lay": 4}, modes=modes)


SHORTER = {"modes": [{"id": "shorter", "duration": 2}]}
LOSING = [{"id": "end", "activities": ["dig"], "deadline": 0, "penalty": 5, "penalty_cap": 5}]


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ({}, [0, 1]),  # quicker, but dearer
        ({"dig": SHORTER}, [1, 1]),
        ({"dig": {"modes": [{"id": "dearer", "duration": 4, "cost": 301}]}}, [0, 0]),
        ({"dig": {"modes": [QUICK | {"demand": {"crew": 3}}]}}, [0, IMPOSSIBLE]),
        ({"lay": {"demand": {"fuel": 3}}}, [0, IMPOSSIBLE]),
        ({"dig": SHORTER | {"after": [{"id": "lay", "type": "FF"}]}, "lay": {"after": []}}, [0, 1]),
        ({"dig": SHORTER | {"accrual": "spread"}, "discount": {"rate": 0.01}}, [0, 1]),
        ({"dig": SHORTER, "milestones": LOSING, "discount": {"rate": 0.01}}, [0, 1]),
        ({"dig": SHORTER, "terms": {"credit_limit": 1000}}, [0, 1]),
    ],
)
def test_a_mode_is_dropped_only_where_that_can_lose_nothing(fields, expected):
    assert compile_project(site(**fields)).stand_ins[:2].tolist() == expected
