import threading

import pytest

import milepay
from milepay.proactive.risk import protector
from milepay.proactive.risk.protect import protect
from milepay.proactive.risk.stress import stress
from tests.proactive.plans import H1, H2, PAPER, job, planned, project_of

QUICK = {"work_limit": 0.05, "scenarios": 1000}

# The short activity is cheapest just before the payment, where its overruns delay that payment.
JUST_IN_TIME = project_of(job("long", 20), job("short", 4, cost=10, pessimistic=10), discount={"rate": 0.01})
LATE = {"long": 0, "short": 16}


def test_the_papers_plan_gets_buffers_at_least_as_good_as_the_papers():
    found = protect(PAPER, H2, lengthen=1, work_limit=0.5)
    assert milepay.check(PAPER, found.starts).npv == found.npv == 210
    assert stress(PAPER, found.starts, lengthen=1).npv == found.after.npv >= 171
    assert (found.pays, found.price, found.before.npv) == (True, 0, 159)


def test_value_on_paper_chooses_first_and_robustness_second():
    robust_but_late = dict(zip(H2, (0, 4, 7, 4, 7, 10, 11, 7, 12), strict=True))
    assert stress(PAPER, robust_but_late, lengthen=1).npv > 159
    found = protect(PAPER, H1, alternatives=[robust_but_late, H2], lengthen=1, **QUICK)
    assert found.before.npv == 159
    assert "Schedule 3 of 3" in found.notices[0]


def test_the_buffer_is_the_best_of_all_that_there_are():
    found = protect(JUST_IN_TIME, LATE, **QUICK)
    means = {start: stress(JUST_IN_TIME, LATE | {"short": start}).npv for start in range(8, 17)}
    assert found.starts == LATE | {"short": max(means, key=means.get)}
    (buffer,) = found.buffers
    assert (buffer.id, buffer.old_slack, buffer.slack) == ("short", 0, 16 - buffer.start)
    assert found.price == pytest.approx(10 / 1.01**buffer.start - 10 / 1.01**16)
    assert found.gain > 3 * found.standard_error


def test_the_price_stays_within_its_limit():
    found = protect(JUST_IN_TIME, LATE, max_price=0.2, **QUICK)
    assert found.starts == LATE | {"short": 14}
    assert 0 < found.price <= 0.2


def test_a_plan_that_cannot_be_bettered_is_kept():
    project = project_of(job("a", 5, cost=10), job("b", 5, cost=10, after=["a"]), discount={"rate": 0.01})
    found = protect(project, {"a": 0, "b": 5}, **QUICK)
    assert (found.pays, found.starts, found.gain, found.buffers) == (False, {"a": 0, "b": 5}, 0, ())


def test_a_plan_that_wins_only_on_its_own_scenarios_is_turned_down(monkeypatch):
    monkeypatch.setattr(protector, "PARAMS", protector.ProtectParams(training_range=(1, 1)))
    safe = protect(JUST_IN_TIME, LATE, **QUICK).starts
    assert safe != LATE | {"short": 12}
    assert not protect(JUST_IN_TIME, LATE | {"short": 12}, **QUICK).pays


@pytest.mark.parametrize("allocation", ["pool", "best", "basic"])
def test_protected_plans_are_feasible_and_stress_repeats_their_figures(allocation):
    paid = 0
    for project, starts in planned(12, size=6, terms=True):
        found = protect(project, starts, allocation=allocation, work_limit=0.02, scenarios=100, seed=5)
        assert milepay.check(project, found.starts).status == "feasible"
        assert (found.flows is None) == (allocation == "pool")
        assert found.after == stress(
            project, found.starts, allocation=found.flows or "pool", scenarios=100, seed=5
        )
        paid += found.pays
    assert paid >= 4


def test_the_best_allocation_takes_units_from_the_reliable_activity():
    for risky in "ab":
        activities = [job(name, 3, 1, pessimistic=9 if name == risky else 3) for name in "ab"]
        project = project_of(*activities, job("c", 9, 1), capacity=2, discount={"rate": 0.01})
        found = protect(project, {"a": 0, "b": 0, "c": 3}, allocation="best", **QUICK)
        assert (risky, "c") not in found.flows.additional


def test_a_work_limit_repeats_exactly():
    assert protect(PAPER, H2, **QUICK) == protect(PAPER, H2, **QUICK)


def test_a_stopped_search_still_answers():
    (stop := threading.Event()).set()
    found = protect(PAPER, H2, time_limit=1000, scenarios=100, stop=stop)
    assert milepay.check(PAPER, found.starts).status == "feasible"
