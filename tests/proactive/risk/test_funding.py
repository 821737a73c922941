"""The credit limit in stress, protect and right-shift."""

import numpy as np
import pytest

import milepay
from milepay import InputError, Project
from milepay.instances.compiled.problem import compile_project
from milepay.proactive.risk.funding import PeakFunding
from tests.daybook import Daybook
from tests.tiny import tiny_project


def limited(project, limit):
    return project.replace(terms=project.terms.replace(credit_limit=limit))


def test_the_peak_of_each_scenario_is_that_of_the_day_by_day_sum():
    random = np.random.default_rng(0)
    for seed in range(6000, 6050):
        problem = compile_project(project := tiny_project(seed, terms=True, progress=seed % 3 == 0))
        actuals, duration, shape = problem.actuals, problem.network.duration, (3, problem.network.size)
        starts = problem.early_starts + random.integers(0, 30, shape) * ~actuals.started
        finishes = starts + duration + random.integers(0, 4, shape) * ((duration > 0) & ~actuals.done)
        expected = [
            Daybook(project, problem.named(one), problem.named(other)).peak_funding()
            for one, other in zip(starts, finishes, strict=True)
        ]
        assert PeakFunding(problem).of(starts, finishes) == pytest.approx(
            expected, abs=1e-11 * project.price
        ), seed


# The first job's payment funds the second, unless the first overruns: then 20 is out of pocket.
RELAY = Project(
    discount={"rate": 0.01},
    terms={"credit_limit": 15},
    horizon=20,
    activities=[
        {"id": "first", "duration": 4, "cost": 10, "optimistic": 2, "pessimistic": 6},
        {"id": "second", "duration": 4, "cost": 10},
    ],
    milestones=[{"id": f"{job} done", "activities": [job], "payment": 30} for job in ("first", "second")],
)


def test_stress_gives_the_chance_of_passing_the_limit_and_the_spread_of_the_peak():
    found = milepay.stress(RELAY, {"first": 0, "second": 4}, distribution="uniform")
    funding = found.funding
    assert (funding.planned, funding.p10, funding.p50, funding.p90, funding.worst) == (10, 10, 10, 20, 20)
    # Even on 2 to 6 and rounded at random, the duration is 5 with a chance of 1/4, and 6 with one of 1/8.
    assert funding.chance_over_limit == pytest.approx(3 / 8, abs=0.02)
    assert funding.mean == pytest.approx(10 + 10 * funding.chance_over_limit)
    assert found.baseline.funding.chance_over_limit == 1
    assert milepay.stress(limited(RELAY, None), {"first": 0, "second": 4}, scenarios=5).funding is None


def test_a_plan_that_passes_the_limit_can_be_stressed_but_not_protected():
    plan = {"first": 0, "second": 0}
    assert milepay.stress(RELAY, plan, lengthen=0).funding.chance_over_limit == 1
    with pytest.raises(InputError, match="credit limit of 15"):
        milepay.protect(RELAY, plan)


@pytest.mark.parametrize("objective", ["F1", "F2"])
def test_protect_keeps_the_limit_where_the_safest_plan_would_not(objective):
    project, plan = RELAY.replace(terms={"overhead": 1, "credit_limit": 20}), {"first": 0, "second": 6}
    how = {"objective": objective, "scenarios": 50, "work_limit": 0.05}
    free = milepay.protect(limited(project, None), plan, **how)
    assert milepay.check(project, free.starts).status == "infeasible"
    assert milepay.protect(project, plan, **how).starts == {"first": 0, "second": 4}


@pytest.mark.parametrize("shift", ["rs1", "rs2", "best"])
def test_right_shift_makes_only_the_shifts_that_keep_the_limit(shift):
    """A payment of 5 loses less by waiting than a cost of 10 gains, but that payment funds the yard."""
    project = Project(
        discount={"rate": 0.01},
        terms={"credit_limit": 26},
        horizon=20,
        activities=[
            {"id": "roof", "duration": 2, "cost": 10, "latest_finish": 12},
            {"id": "yard", "duration": 2, "cost": 20, "latest_finish": 10},
        ],
        milestones=[
            {"id": "roofed", "activities": ["roof"], "payment": 5},
            {"id": "paved", "activities": ["yard"], "payment": 1, "payment_delay": 30},
        ],
    )
    how = {
        "method": "right-shift",
        "options": {"shift": shift},
        "work_limit": 0.2,
        "start": {"roof": 0, "yard": 2},
    }
    assert milepay.solve(limited(project, None), **how).starts == {"roof": 10, "yard": 8}
    starts = milepay.solve(project, **how).starts
    assert starts["yard"] == 8
    assert 0 < starts["roof"] <= 6
