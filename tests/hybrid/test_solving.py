import random
import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import milepay
from milepay.models.bounds import branching
from milepay.models.cpsat import driver
from milepay.models.lcg import prover
from tests.tiny import tiny_project

HARD = milepay.generate(80, tightness=0.7, margin=1, seed=1)
quick = settings(max_examples=25, deadline=None, derandomize=True, database=None)


def test_one_worker_a_seed_and_a_work_limit_repeat_exactly():
    def trace(seed):
        result = milepay.solve(HARD, work_limit=0.4, workers=1, seed=seed)
        return result.starts, result.bound, [(step.npv, step.bound) for step in result.history]

    assert trace(5) == trace(5) != trace(6)


def test_the_result_is_never_worse_than_the_start():
    good = milepay.solve(HARD, work_limit=0.3, workers=1)
    assert milepay.solve(HARD, work_limit=1e-6, workers=1).npv < good.npv
    assert milepay.solve(HARD, work_limit=1e-6, workers=1, start=good).npv >= good.npv


def test_a_start_that_is_not_feasible_is_refused_with_its_faults():
    with pytest.raises(milepay.InputError, match=r"(?s)not feasible.*link from"):
        milepay.solve(HARD, start={activity.id: 0 for activity in HARD.activities})


@pytest.mark.parametrize("method", ["auto", "exact", "search"])
def test_a_stopped_run_returns_its_best_and_claims_no_proof(method):
    stop = threading.Event()
    result = milepay.solve(HARD, method=method, time_limit=1e6, stop=stop, on_progress=lambda _: stop.set())
    assert result.status == "feasible"
    assert result.bound > result.npv >= result.early_start_npv
    assert any("Stopped early" in notice for notice in result.notices)


@pytest.mark.parametrize(
    ("method", "owner", "name"),
    [
        ("exact", driver, "run_solver"),
        ("auto", branching.Relaxation, "improve"),
        ("auto", prover.Prover, "search"),
    ],
)
def test_a_part_that_fails_costs_a_notice_and_not_the_schedule(method, owner, name, monkeypatch):
    def fail(*_):
        raise MemoryError("no room")

    monkeypatch.setattr(owner, name, fail)
    project = milepay.generate(30, tightness=0.8, margin=1, seed=2)
    result = milepay.solve(project, method=method, work_limit=1, workers=1)
    assert result.npv > result.early_start_npv
    assert any("failed" in notice and "no room" in notice for notice in result.notices)


def test_cp_sat_timing_out_with_nothing_keeps_the_warm_start(monkeypatch):
    monkeypatch.setattr(
        driver, "run_solver", lambda _, __, budget, *___: budget.stop() or driver.cp_model.UNKNOWN
    )
    result = milepay.solve(milepay.generate(30, tightness=0.8, margin=1, seed=2), method="exact")
    assert result.status == "feasible" and result.npv > result.early_start_npv
    assert any("CP-SAT" in notice for notice in result.notices)


def test_the_library_is_silent_and_leaves_global_state_alone(capfd):
    def state():
        numpy_state = np.random.get_state()[1].tolist()  # noqa: NPY002
        return (
            signal.getsignal(signal.SIGINT),
            signal.getsignal(signal.SIGTERM),
            random.getstate(),
            numpy_state,
        )

    before, threads = state(), set(threading.enumerate())
    for method in ("auto", "exact"):
        milepay.solve(milepay.example("software"), method=method)
    assert state() == before
    assert capfd.readouterr() == ("", "")
    for thread in set(threading.enumerate()) - threads:
        thread.join(5)
        assert not thread.is_alive()


def test_solves_on_several_threads_do_not_disturb_each_other():
    def starts(seed):
        return milepay.solve(HARD, work_limit=0.1, workers=1, seed=seed).starts

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(starts, range(4))) == [starts(seed) for seed in range(4)]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"method": "serach"}, "Did you mean 'search'"),
        ({"options": {"speed": 1}}, "no option 'speed'"),
        ({"time_limit": 0}, "time_limit"),
        ({"time_limit": 1, "work_limit": 1}, "only one"),
        ({"workers": 0}, "workers"),
    ],
)
def test_wrong_settings_are_named(settings, message):
    with pytest.raises(milepay.InputError, match=message):
        milepay.solve(HARD, **settings)


def best(project):
    result = milepay.solve(project, time_limit=60)
    assert result.status in ("optimal", "infeasible")
    return -np.inf if result.npv is None else result.npv


@quick
@given(st.integers(0, 10**6), st.sampled_from([1e-3, 7, 1e4]))
def test_the_optimum_scales_with_the_money(seed, factor):
    project = tiny_project(seed, size=6)
    scaled = project.replace(
        activities=[a.replace(cost=factor * a.cost) for a in project.activities],
        milestones=[
            m.replace(payment=factor * m.payment, penalty=factor * m.penalty) for m in project.milestones
        ],
    )
    assert best(scaled) == pytest.approx(factor * best(project), abs=2e-6 * scaled.price)


@quick
@given(st.integers(0, 10**6), st.permutations(range(6)))
def test_the_optimum_depends_on_neither_ids_nor_file_order(seed, order):
    project = tiny_project(seed, size=6).replace(horizon=14)
    renamed = project.replace(
        activities=[
            a.replace(id=a.id[::-1], after=[link.replace(id=link.id[::-1]) for link in a.after])
            for a in (project.activities[i] for i in order)
        ],
        milestones=[m.replace(activities=[name[::-1] for name in m.activities]) for m in project.milestones],
    )
    assert best(renamed) == pytest.approx(best(project), abs=2e-6 * project.price)


@quick
@given(st.integers(0, 10**6))
def test_the_optimum_never_falls_when_a_capacity_rises(seed):
    project = tiny_project(seed, size=6).replace(horizon=12)
    richer = project.replace(resources=[r.replace(capacity=r.capacity + 1) for r in project.resources])
    assert best(richer) >= best(project) - 1e-6 * project.price
