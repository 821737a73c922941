import datetime
import json
import threading

import numpy as np
import pytest

import milepay
from milepay import Advice, InputError, Project, advise
from milepay.instances.compiled.problem import compile_project
from milepay.reports.text.advice import headline
from tests.tiny import tiny_project

QUICK = {"work_limit": 1}
CERTAIN = {"overrun": (0, 0), **QUICK}


def job(name, duration, cost=0, after="", **more):
    return {"id": name, "duration": duration, "cost": cost, "after": after.split(), **more}


def project_of(*activities, deadline=20, penalty=50, **more):
    end = {"id": "end", "activities": [activities[0]["id"]], "payment": 5000, "deadline": deadline}
    fields = {"discount": {"rate": 0.01}, "milestones": [end | {"penalty": penalty}]}
    return Project(activities=activities, **fields | more)


LIFT = project_of(job("frame", 20), job("lift", 2, 1000), job("test", 1, 0, "lift"), job("sign", 1))


@pytest.mark.parametrize(("cost", "start", "moves"), [(10, 10, ["lift"]), (500, 19, ["lift", "test"])])
def test_work_that_is_pushed_anyway_moves_further_only_if_that_earns_its_keep(cost, start, moves):
    project = project_of(
        job("frame", 20), job("lift", 2, 1000, latest_finish=10), job("test", 1, cost, "lift")
    )
    advice = advise(project, min_gain=5, **CERTAIN)
    assert (advice.starts["test"], [move.id for move in advice.moves]) == (start, moves)


@pytest.mark.parametrize(("size", "least"), [(2, 5000 / 2 * 0.0005), (600, 5000 / 1e6)])
def test_a_changed_start_must_earn_its_share_and_never_less_than_the_solvers_tolerance(size, least):
    project = project_of(*(job(f"a{number}", 1) for number in range(size)))
    assert advise(project, overrun=(0, 0), work_limit=0.1).min_gain == pytest.approx(least)


def test_without_overruns_a_move_earns_its_interest_and_what_it_pushes_is_no_move():
    advice = advise(LIFT, **CERTAIN)
    assert advice.starts == {"frame": 0, "lift": 17, "test": 19, "sign": 0}
    [move] = advice.moves
    assert (move.id, move.carried, move.old_float, move.float_left, move.soon) == (
        "lift",
        ("test",),
        17,
        0,
        True,
    )
    assert move.gain == pytest.approx(1000 * (1 - 1.01**-17)) == advice.gain
    assert move.reason == "Puts off 1,000 of cost by 17 periods."
    assert (advice.changed, advice.key_moves, advice.chance_worse) == (2, 1, 0)
    assert advice.optimum.proven
    assert advice.optimum.adds == pytest.approx(0)


def test_under_overruns_float_is_kept_and_stress_confirms_the_gain():
    project = project_of(job("frame", 20, optimistic=20, pessimistic=20), job("lift", 5, 1000), penalty=200)
    advice, cautious = advise(project, loss_weight=1, **QUICK), advise(project, **QUICK)
    assert 0 < cautious.starts["lift"] < advice.starts["lift"] < 15
    assert cautious.chance_worse < advice.chance_worse

    def expected(start):
        plan = {"frame": 0, "lift": start}
        return milepay.stress(project, plan, distribution="recorded", scenarios=20_000, seed=9).npv

    gains = np.array([expected(start) for start in range(16)]) - expected(0)
    assert gains[advice.starts["lift"]] == pytest.approx(advice.gain, abs=5 * advice.standard_error)
    assert gains[advice.starts["lift"]] > 0.97 * gains.max()
    assert advice.optimum.expected_gain < advice.gain
    assert advice.optimum.adds > 0


def test_free_work_is_pulled_forward_for_safety():
    project = project_of(
        job("build", 10, 1000, "permit", planned_start=10), job("permit", 4, planned_start=6)
    )
    project = project.replace(
        activities=[project.activities[0].replace(earliest_start=10), project.activities[1]]
    )
    advice = advise(project, **QUICK)
    assert advice.starts["permit"] < 3
    assert advice.npv == pytest.approx(advice.baseline_npv)
    assert advice.moves[0].reason.startswith("Costs nothing to do early")
    assert advice.deadlines[0].chance > advice.deadlines[0].old_chance


@pytest.mark.parametrize(
    "project, options", [(project_of(job("a", 5, 9), job("b", 5, 9, "a")), {}), (LIFT, {"min_gain": 500})]
)
def test_where_nothing_earns_its_keep_the_plan_is_kept(project, options):
    advice = advise(project, **options, **QUICK)
    assert (advice.pays, advice.moves, advice.gain) == (False, (), 0)
    assert advice.starts == advice.baseline_starts


def test_no_deadline_is_missed_even_where_that_would_pay():
    project = project_of(job("dear", 2, 9000), deadline=6, penalty=0, horizon=30)
    assert milepay.solve(project, work_limit=1).starts == {"dear": 28}
    assert advise(project, **CERTAIN).starts == {"dear": 4}


def test_a_deadline_that_the_baseline_misses_is_a_warning():
    advice = advise(project_of(job("a", 9, 10), deadline=6), **QUICK)
    assert advice.warnings == (
        "end misses its deadline, period 6: this plan has it at period 9, and the baseline at period 9.",
    )


def test_the_crane_goes_first_to_the_work_that_is_paid():
    crane = {"demand": {"crane": 1}}
    project = project_of(
        job("yard", 5, 100, **crane),
        job("steel", 5, 100, **crane),
        resources=[{"id": "crane", "name": "the crane", "capacity": 1}],
        milestones=[
            {"id": "frame", "activities": ["steel"], "payment": 5000},
            {"id": "end", "activities": ["yard"], "payment": 200},
        ],
    )
    advice = advise(project, **CERTAIN)
    assert advice.starts == {"yard": 5, "steel": 0}
    assert {move.reason for move in advice.moves} <= {
        "Frees the crane for 'steel'. 100 of cost now follows a payment in period 5.",
        "Brings frame forward from period 10 to period 5.",
    }
    assert sum(move.gain for move in advice.moves) == pytest.approx(advice.gain)


def staged(**terms):
    return project_of(
        job("first", 4, 500),
        job("long", 30),
        job("second", 4, 800),
        calendar={"start": "2027-05-03"},
        discount={"rate": 0},
        terms=terms,
        milestones=[
            {"id": "one", "activities": ["first"], "payment": 900},
            {"id": "two", "activities": ["long", "second"], "payment": 900, "deadline": 30},
        ],
    )


def test_a_reason_names_the_payment_that_a_cost_now_follows():
    [move] = advise(staged().replace(discount={"rate": 0.001}), **CERTAIN).moves
    assert move.reason == "800 of cost now follows a payment on 6 May 2027."
    assert (move.old_start_date, move.start_date) == (datetime.date(2027, 5, 3), datetime.date(2027, 6, 8))


def test_a_baseline_above_the_credit_limit_is_mended_although_that_gains_nothing():
    advice = advise(staged(credit_limit=600), **CERTAIN)
    assert (advice.pays, advice.baseline_peak_funding) == (False, 1300)
    assert advice.peak_funding <= 600
    assert "credit limit" in advice.warnings[0]
    assert [(move.id, "credit limit" in move.reason) for move in advice.moves] == [("second", True)]
    with pytest.raises(InputError, match="no schedule"):
        advise(staged(credit_limit=100), **CERTAIN)


def test_waits_and_open_ends_become_questions():
    project = project_of(
        job("roof", 10, 0, earliest_start=10, released_start=0),
        job("fence", 1, 1000),
        job("gate", 1, after="", latest_finish=2) | {"after": [{"id": "fence", "tie": True}]},
    )
    wait, open_end = advise(project, **CERTAIN).questions
    assert (wait.id, wait.kind, wait.start) == ("roof", "wait", 0)
    assert wait.gain == pytest.approx(5000 * (1.01**-10 - 1.01**-20))
    assert (open_end.id, open_end.kind, open_end.start) == ("fence", "open end", 19)
    assert open_end.gain == pytest.approx(1000 * (1 - 1.01**-19))


def test_the_modes_of_the_baseline_stay_if_asked():
    quick = job("frame", 20, modes=[{"id": "quick", "duration": 10, "cost": 5}])
    project = LIFT.replace(activities=[quick, *LIFT.activities[1:]])
    own = advise(project, keep_modes=True, **CERTAIN)
    assert (own.modes, own.starts["lift"], own.optimum.adds) == ({}, 17, pytest.approx(0))
    assert "keeps the baseline's mode" in own.notices[0]
    given = milepay.check(project, own.baseline_starts, modes={"frame": "quick"})
    advice = advise(project, baseline=given, keep_modes=True, **CERTAIN)
    assert (advice.modes, advice.starts["lift"]) == ({"frame": "quick"}, 7)
    assert advice.npv == milepay.check(project, advice.starts, modes=advice.modes).npv


def test_a_work_limit_repeats_exactly_and_the_record_reopens():
    project = milepay.example("building")
    first, second = (advise(project, work_limit=0.8).replace(seconds=None) for _ in range(2))
    assert first == second == Advice.parse(json.loads(first.model_dump_json()))
    assert first.pays


def test_a_stop_keeps_the_best_so_far():
    stop = threading.Event()
    advice = advise(LIFT, work_limit=100, stop=stop, on_progress=lambda _, gain: gain and stop.set())
    assert advice.pays
    assert advice.warnings[0].startswith("Stopped early")


def test_a_search_that_was_cut_short_says_so():
    assert "limit ran out" in advise(milepay.example("building"), work_limit=1e-3).warnings[0]


@pytest.mark.parametrize("seed", range(15))
def test_advice_is_feasible_keeps_history_and_promises_and_beats_a_sound_baseline(seed):
    project = tiny_project(seed, terms=True, changing_capacity=seed % 2, progress=seed % 3 == 0)
    if milepay.solve(project, work_limit=1, workers=1).starts is None:
        with pytest.raises(InputError, match="no schedule"):
            advise(project, **QUICK)
        return
    advice = advise(project, work_limit=0.3)
    plan, baseline = milepay.check(project, advice.starts), milepay.check(project, advice.baseline_starts)
    assert (plan.status, plan.npv) == ("feasible", advice.npv)
    changed = [name for name, start in advice.starts.items() if start != advice.baseline_starts[name]]
    assert sorted(name for move in advice.moves for name in (move.id, *move.carried)) == sorted(changed)
    problem = compile_project(project)
    assert not any(problem.named(problem.actuals.started)[name] for name in changed)
    if not baseline.faults:
        assert advice.pays == bool(changed) == (advice.gain > 0)
        assert all(
            new.late <= old.late for new, old in zip(plan.milestones, baseline.milestones, strict=True)
        )


def test_a_search_that_was_cut_short_does_not_say_to_keep_the_plan():
    advice = advise(milepay.example("school"), work_limit=1e-4)
    assert "the search did not finish" in headline(advice.replace(moves=[]), None)
