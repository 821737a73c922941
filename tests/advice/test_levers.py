"""Modes, the worth of a day, and advice that can be issued."""

import json
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner
from openpyxl import load_workbook

import milepay
from milepay import Advice, Project, advise
from milepay.advice.choosing import without_moves
from milepay.cli import milepay as command
from milepay.formats.contracts.stand_ins import stand_in_note

CASES = Path(__file__).parents[1] / "cases/advice"


def job(name, duration, cost=0, after="", **more):
    return {"id": name, "duration": duration, "cost": cost, "after": after.split(), **more}


def project_of(*activities, deadline, penalty=100, **more):
    end = {"id": "end", "activities": [a["id"] for a in activities], "payment": 20_000, "deadline": deadline}
    return Project(activities=activities, milestones=[end | {"penalty": penalty}], **more)


def run(*arguments):
    done = CliRunner().invoke(command, [str(argument) for argument in arguments])
    assert done.exit_code == 0, done.output
    return done.stdout


def diamond_lateness(durations, deadline):
    """The mean lateness of a → (b, c) → d, with durations uniform from the plan to half as much again."""
    random = np.random.default_rng(7)
    real = np.floor(durations * random.uniform(1, 1.5, (100_000, 4)) + random.random((100_000, 4)))
    return np.maximum(real[:, 0] + real[:, 1:3].max(axis=1) + real[:, 3] - deadline, 0).mean()


def diamond(durations, deadline, modes=([],) * 4, **more):
    rows = zip("abcd", durations, ("", "a", "a", "b c"), modes, strict=True)
    return project_of(
        *(job(i, d, 1000, after, modes=m, **more) for i, d, after, m in rows), deadline=deadline
    )


UNIFORM = {"overrun": (0, 50), "distribution": "uniform", "work_limit": 1}


@pytest.mark.parametrize("seed", range(6))
def test_the_modes_are_those_that_enumeration_finds_best_under_overruns(seed):
    random = np.random.default_rng(seed)
    own, saved, extra = random.integers(10, 16, 4), random.integers(2, 6, 4), random.integers(50, 500, 4)
    deadline = int(own[0] + own[1:3].max() + own[3] + random.integers(-4, 6))
    modes = [
        [{"id": "quick", "duration": int(d), "cost": 1000 + int(c)}]
        for d, c in zip(own - saved, extra, strict=True)
    ]
    losses = {
        choice: extra @ choice + 100 * diamond_lateness(own - saved * choice, deadline)
        for choice in product((0, 1), repeat=4)
    }
    advice = advise(diamond(own.tolist(), deadline, modes), **UNIFORM)
    assert tuple(int(name in advice.modes) for name in "abcd") == min(losses, key=losses.get)
    assert advice.gain == pytest.approx(losses[0, 0, 0, 0] - min(losses.values()), abs=10)
    assert sum(move.gain for move in advice.moves) == pytest.approx(advice.gain)


def test_overtime_that_loses_on_paper_pays_as_insurance():
    quick = [{"id": "overtime", "duration": 14, "cost": 1200}]
    project = project_of(job("frame", 20, 1000, modes=quick), job("roof", 4, 0, "frame"), deadline=24)
    advice = advise(project, **UNIFORM)
    [move] = advice.moves
    assert (move.kind, move.mode, move.extra_cost, move.carried) == ("mode", "overtime", 200, ("roof",))
    assert advice.npv - advice.baseline_npv == -200 and "200 on paper, but pays as insurance" in move.reason
    assert not advise(project, keep_modes=True, **UNIFORM).moves
    assert without_moves(project, advice, ["frame"]).advice.modes == {}
    given = milepay.check(project, advice.starts, modes=advice.modes)
    back = advise(project, baseline=given, overrun=(0, 0), work_limit=1)
    assert (back.modes, back.old_modes, back.gain) == ({}, {"frame": "overtime"}, 200)


def test_among_many_modes_the_largest_gains_are_taken_and_the_rest_are_a_flag_away():
    cheap = [
        job(f"a{n}", 2, 500, modes=[{"id": "slow", "duration": 3, "cost": 490 - 10 * n}]) for n in range(13)
    ]
    project, certain = project_of(job("main", 9), *cheap, deadline=9), {"overrun": (0, 0), "work_limit": 3}
    advice = advise(project, **certain)
    assert [move.id for move in advice.moves] == [f"a{n}" for n in range(12, 2, -1)]
    assert any("--all-moves" in notice for notice in advice.notices)
    assert advise(project, all_moves=True, **certain).gain == pytest.approx(sum(range(10, 140, 10)))


def test_a_mode_mends_a_baseline_that_dates_cannot():
    late = job("frame", 20, 1000, latest_finish=15, modes=[{"id": "quick", "duration": 14, "cost": 1200}])
    [move] = advise(project_of(late, deadline=40), **UNIFORM).moves
    assert (move.mode, move.needed, move.gain) == ("quick", True, pytest.approx(-200))


def test_a_baseline_whose_modes_fit_no_capacity_is_refused_with_the_remedy():
    frame = job("frame", 5, demand={"crew": 3}, modes=[{"id": "small", "duration": 9, "demand": {"crew": 1}}])
    with pytest.raises(milepay.InputError, match=r"'frame' can never get enough resources\. Solve first"):
        advise(project_of(frame, deadline=20, resources=[{"id": "crew", "capacity": 2}]), **UNIFORM)


def test_a_separate_simulation_confirms_the_worth_of_a_day_and_of_a_week():
    own = np.array([12, 20, 18, 6])
    advice, lateness = advise(diamond(own.tolist(), 40), **UNIFORM), diamond_lateness(own, 40)
    assert not advice.moves and [worth.id for worth in advice.day_worth] == ["a", "b", "d", "c"]
    for worth in advice.day_worth:
        one = np.array([name == worth.id for name in "abcd"])
        day, week = (100 * (lateness - diamond_lateness(own - days * one, 40)) for days in (1, 5))
        assert worth.day == pytest.approx(day, abs=4)
        assert worth.week == (None if worth.id == "d" else pytest.approx(week, abs=12))


def test_work_side_by_side_is_worth_shortening_as_a_package():
    project = project_of(
        job("east", 10, wbs="1"), job("west", 10, wbs="1"), job("sign", 3, wbs="2"), deadline=4
    )
    [worth] = advise(project, overrun=(0, 0), work_limit=1).day_worth
    assert (worth.id, worth.activities, worth.day, worth.week) == ("1", ("east", "west"), 100, 500)


def test_work_that_waits_for_a_crew_follows_the_work_that_is_shortened():
    jobs = job("first", 10, demand={"crew": 1}), job("second", 1, demand={"crew": 1})
    project = project_of(*jobs, deadline=4, resources=[{"id": "crew", "capacity": 1}])
    [worth] = advise(project, overrun=(0, 0), work_limit=1).day_worth
    assert (worth.id, worth.day, worth.week) == ("first", 100, 500)


def test_the_list_is_one_that_a_meeting_can_take():
    buys = [job(f"buy{n}", 1, 100 * n) for n in range(1, 15)]
    project = project_of(job("main", 20), *buys, deadline=20, discount={"rate": 0.001})
    few, every = (advise(project, overrun=(0, 0), work_limit=1, all_moves=flag) for flag in (False, True))
    assert [move.id for move in few.moves] == [f"buy{n}" for n in range(14, 4, -1)] and len(every.moves) == 14
    assert few.left_out == pytest.approx(every.gain - few.gain)


def test_advice_does_not_raise_the_chance_of_passing_the_credit_limit_unless_asked():
    """Overtime fits the limit on paper, but leaves too little for the overhead of an overrun."""
    frame = job("frame", 20, 1000, modes=[{"id": "overtime", "duration": 14, "cost": 1400}])
    project = project_of(frame, deadline=14, terms={"overhead": 10, "credit_limit": 1570})
    careful, bold = (advise(project, credit_risk=risk, **UNIFORM) for risk in (0.01, 1))
    assert not careful.moves and any("--credit-risk" in notice for notice in careful.notices)
    assert bold.before.funding.chance_over_limit == 0 and bold.after.funding.chance_over_limit > 0.3


def test_nor_do_dates_raise_it():
    """A purchase that is put off until just after a payment falls before it when that payment slips."""
    stages = [
        {"id": "one", "activities": ["dig"], "payment": 3000},
        {"id": "two", "activities": ["buy"], "payment": 3000, "deadline": 12, "penalty": 40},
    ]
    activities = [
        job("dig", 10, 1000, planned_start=0),
        job("buy", 2, 1000, planned_start=16, earliest_start=10),
    ]
    project = Project(activities=activities, milestones=stages, terms={"credit_limit": 1500})
    careful, bold = (advise(project, credit_risk=risk, **UNIFORM) for risk in (0.01, 1))
    assert careful.after.funding.chance_over_limit <= careful.before.funding.chance_over_limit + 0.01
    assert bold.after.funding.chance_over_limit > 0.5 and bold.gain > careful.gain


def test_overtime_cures_a_late_job_in_every_file(tmp_path):
    plan = CASES / "slip-march.csv", "--terms", CASES / "overtime.toml"
    saved, page, book = (tmp_path / f"advice.{suffix}" for suffix in ("json", "html", "xlsx"))
    text = run("advise", *plan, "--work-limit", 0.5, "-o", saved, "-o", book)
    assert "+22,404" in text and "30 working days in place of 40, for 5,000 more" in text
    advice = Advice.parse(json.loads(saved.read_text("utf-8")))
    assert (advice.modes, advice.baseline_peak_funding) == ({"build": "overtime"}, pytest.approx(220_000))
    run("report", plan[0], saved, *plan[1:], "-o", page)
    assert all(part in page.read_text("utf-8") for part in ("Change the mode", "+22,404", 'id="worth"'))
    _, row = load_workbook(book)["Moves"].values
    assert {"overtime", 5000} <= set(row) and "Worth of a day" in load_workbook(book)


def test_advise_and_stress_give_one_answer_and_a_late_job_is_told_what_time_is_worth():
    plan = CASES / "chain.csv", "--terms", CASES / "chain.toml"
    stress = json.loads(run("stress", *plan, "--json"))
    lead = " ".join(run("advise", *plan, "--work-limit", 0.5).split("\n\n")[0].split())
    assert f"on time is {stress['on_time']:.0%}. Saving a week on 'Floor" in lead and stress["on_time"] > 0.35
    assert json.loads(run("stress", *plan, "--distribution", "triangular", "--json"))["on_time"] < 0.01


@pytest.mark.parametrize(("size", "is_said"), [(300, False), (900, True)])
def test_a_plan_far_larger_than_the_history_is_told_so(size, is_said):
    project = project_of(*(job(f"a{n}", 1) for n in range(size)), deadline=5)
    notices = milepay.stress(project, dict.fromkeys((f"a{n}" for n in range(size)), 0), scenarios=2).notices
    assert any("far larger" in notice for notice in notices) == is_said


def test_what_is_made_up_comes_first_and_waiting_costs_nothing():
    text = run("advise", CASES / "cure.csv", "--contract", "cost-plus", "--stages", 1, "--work-limit", 0.3)
    first = text.split("\n\n")[0]
    assert first.startswith("Warning: The contract is made up") and "Warning: The costs of 4 of 5" in first
    assert milepay.read(CASES / "cure.csv", contract="cost-plus").activities[1].cost == 0


@pytest.mark.parametrize("plan", [(), (CASES / "cure.csv",), (CASES / "chain.csv",)])
def test_a_templates_stand_in_is_a_warning_until_it_is_replaced(tmp_path, plan):
    terms = tmp_path / "terms.toml"
    run("example", "terms", *plan, "-o", terms)
    [warning, *_] = milepay.check(
        milepay.read(plan[0] if plan else CASES / "chain.csv", terms=terms)
    ).warnings
    assert "stand-ins" in warning and "price = " in warning and "deadline = " in warning
    assert "price" not in stand_in_note(terms.read_text("utf-8").replace("price = ", "price = 1"))
