import json
import re
import threading
from datetime import date

import pytest
from click.testing import CliRunner

from milepay import InputError, Project, WhatIf, example, solve, what_if, write_project, write_what_if
from milepay.advice.cases.changes import Variant, changed, variants
from milepay.advice.cases.comparing import Plan, Trial, compared, share_bounds, share_plans
from milepay.advice.cases.levers import levers
from milepay.cli import milepay as command
from milepay.instances.compiled.problem import compile_project
from milepay.reports.text.cases import what_if_text
from tests.tiny import optimum, tiny_project


def two_walls(**changes):
    """Two walls on one crew: paid 100 at period 4, or at 2 with a second crew."""
    walls = [{"id": f"wall.{n}", "duration": 2, "cost": 10, "demand": {"crew": 1}} for n in (1, 2)]
    fields = {
        "name": "<b>Walls</b>",
        "discount": {"rate": 0.1},
        "resources": [{"id": "crew", "name": "=crew <i>", "capacity": 1}],
        "activities": walls,
        "milestones": [{"id": "done", "activities": ["wall.1"], "payment": 100, "deadline": 3, "penalty": 5}],
    }
    return Project.parse(fields | changes)


@pytest.fixture(scope="module")
def ranked():
    return what_if(two_walls(), work_limit=1)


def test_the_usual_levers_have_the_gains_worked_out_on_paper(ranked):
    as_it_is = 95 / 1.1**4 - 10 - 10 / 1.1**2
    gains = {case.name: case.gain for case in ranked.cases}
    assert ranked.base.npv == pytest.approx(as_it_is)
    assert gains["One more of =crew <i>"] == pytest.approx(100 / 1.1**2 - 20 - as_it_is)
    assert gains["done due a week later"] == pytest.approx(5 / 1.1**4)
    assert gains["An advance of 10%"] == pytest.approx(10 - 10 / 1.1**4)
    first, last = ranked.cases[0], ranked.cases[-1]
    assert (first.verdict, first.finish_change, first.funding_change) == ("gain", -2, 0)
    assert (last.verdict, last.curve) == ("no schedule", "terms.credit_limit")
    known = [gain for gain in gains.values() if gain is not None]
    assert known == sorted(known, reverse=True)


def test_a_gain_equals_two_separate_solves_and_a_range_gives_a_curve():
    project = example("depot")
    crew = project.resources[0].id
    settings = [f"resources.{crew}.capacity=+1", "terms.payment_delay=0..20:10 & terms.retention=5%"]
    found = what_if(project, settings, work_limit=2)
    base, others = solve(project).npv, [v for setting in settings for v in variants(project, setting)]
    separately = {other.name: solve(other.project).npv - base for other in others}
    assert {case.name: case.gain for case in found.cases} == pytest.approx(
        separately, abs=2e-6 * project.price
    )
    assert [(case.curve, case.value) for case in found.cases if case.curve] == [
        ("terms.payment_delay", delay) for delay in (0, 10, 20)
    ]


def test_the_proven_range_holds_the_enumerated_gain_whatever_the_searches_found():
    ranges = 0
    for seed in range(40):
        project = tiny_project(seed, size=3, terms=True).replace(horizon=8)
        if not project.resources or (best := optimum(project)) is None:
            continue
        more = changed(project, "resources.*.capacity", "+1")
        trials = [
            Trial(Variant("", p), compile_project(p), bound=optimum(p) + 0.1 * p.price)
            for p in (project, more)
        ]
        trials[0].offer(Plan(solve(project, work_limit=0.05, workers=1).starts, None))
        trials[1].offer(Plan(trials[1].problem.named(trials[1].problem.early_starts), None))
        share_plans(trials)
        share_bounds(trials)
        case, noise = compared(trials[1], trials[0]), trials[0].problem.tolerance
        assert case.gain >= -noise and case.least_gain >= -noise and case.verdict != "loss", seed
        assert case.least_gain - noise <= optimum(more) - best <= case.most_gain + noise, seed
        ranges += 1
    assert ranges >= 10


def test_a_lucky_search_is_not_sold_as_a_gain():
    project = two_walls()
    base, case = (
        Trial(Variant("", p), compile_project(p), bound=60)
        for p in (project, changed(project, "terms.advance", "1%"))
    )
    base.offer(Plan({"wall.1": 0, "wall.2": 3}, None))
    case.offer(Plan({"wall.1": 0, "wall.2": 2}, None))
    assert compared(case, base).gain > 5 and compared(case, base).verdict == "unclear"
    share_plans([base, case])
    assert compared(case, base).gain == pytest.approx(1 - 1 / 1.1**4)


def test_more_crews_do_not_shorten_the_horizon_of_a_contract_that_loses_money():
    project = two_walls(milestones=[{"id": "done", "activities": ["wall.1"], "payment": 1}])
    (case,) = what_if(project, "resources.crew.capacity=2", work_limit=1).cases
    assert case.verdict == "gain" and case.finish == 5


def test_only_costs_that_are_already_on_account_count_as_suppliers():
    project = example("school")
    problem = compile_project(project)
    found = {variant.name: variant.project for variant in levers(problem, problem.early_starts)}

    def delays(project):
        return sorted({charges.rule.delay for charges in compile_project(project).contract.charges})

    assert delays(found["Suppliers paid two weeks later"]) == [d and d + 14 for d in delays(project)]
    assert found["Paid two weeks sooner"].terms.payment_delay == project.terms.payment_delay - 14
    assert found["Half the retention"].terms.retention == 0.025
    assert found["No credit limit"].terms.credit_limit is None


@pytest.mark.parametrize(
    ("setting", "read", "values"),
    [
        ("activities.wall.2.duration=3", lambda p: p.activities[1].duration, [3]),
        ("activities.*.cost=+10%", lambda p: p.activities[0].cost + p.activities[1].cost, [22]),
        ("activities.wall.1.demand.crew=-0.5", lambda p: p.activities[0].demand["crew"], [0.5]),
        ("resources.crew.capacity=+0..+2", lambda p: p.resources[0].capacity, [1, 2, 3]),
        ("terms.retention=0..10%:5", lambda p: p.terms.retention, [0, 0.05, 0.1]),
        ("terms.advance=0..0.2", lambda p: p.terms.advance, [0, 0.05, 0.1, 0.15, 0.2]),
        ("terms.credit_limit=100, 200,none", lambda p: p.terms.credit_limit, [100, 200, None]),
        ("terms.accrual=spread,finish", lambda p: p.terms.accrual, ["spread", "finish"]),
        ("payment_delay=30 days", lambda p: p.terms.payment_delay, [30]),
        ("advance=+10%", lambda p: p.terms.advance, [0.1]),
        ("rate=-2%..+2%:4", lambda p: p.discount.rate, [0.08, 0.12]),
        ("credit_limit=1k..2k:1k", lambda p: p.terms.credit_limit, [1000, 2000]),
        ("resources.CREW=+1", lambda p: p.resources[0].capacity, [2]),
        ("resources.=crew <i>.capacity=3", lambda p: p.resources[0].capacity, [3]),
        ("price=-5%,200", lambda p: p.price, [95, 200]),
        ("milestones.done.penalty_cap=10%", lambda p: p.milestones[0].penalty_cap_share, [0.1]),
        ("working_days=mon-sat", lambda p: len(p.calendar.working_days), [6]),
        ("calendar.start=+7", lambda p: p.calendar.start, [date(2027, 3, 8)]),
        ("milestones.done.deadline=2027-04-01", lambda p: p.milestones[0].deadline, [date(2027, 4, 1)]),
    ],
)
def test_keys_and_values(setting, read, values):
    project = two_walls(calendar={"start": "2027-03-01"})
    assert [read(variant.project) for variant in variants(project, setting)] == values


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ("terms.payment_dalay=3", "Did you mean 'payment_delay'"),
        ("resources.crow.capacity=3", "Did you mean 'crew'"),
        ("milestones.done=3", "Add one of its fields"),
        ("paymentdelay=3", "Did you mean 'payment_delay'"),
        ("cost=5%", "Write +5% for so much more"),
        ("price=none", "should be an amount"),
        ("resources.crew=0.5, 2", "above its capacity"),
        ("terms=3", "is not one value"),
        ("calendar.start=2027-03-01", "calendar has no 'start'"),
        ("terms.credit_limit=150,000", "Write 150000"),
        ("terms.credit_limit=+10%", "no number to change"),
        ("terms.payment_delay=-5", "payment_delay should be"),
        ("terms.payment_delay=9..1", "low first"),
        ("terms.payment_delay=0..9999:1", "longer step"),
        ("terms.advance=0,1 & terms.retention=0,1", "only one of its keys"),
        ("terms.advance", "KEY=VALUE"),
    ],
)
def test_a_mistake_names_the_setting_and_the_remedy(setting, words):
    with pytest.raises(InputError, match=f"--set {re.escape(repr(setting))}.*{re.escape(words)}"):
        what_if(two_walls(), setting)


def with_overtime():
    project, late = two_walls(), {"id": "late", "duration": 1, "cost": 12, "demand": {"crew": 1, "hours": 40}}
    first = dict(project.activities[0]) | {"modes": [late], "expenses": [{"amount": 5}]}
    hours = {"id": "hours", "capacity": 40, "renewable": False}
    return two_walls(activities=[first, project.activities[1]], resources=[*project.resources, hours])


def test_the_key_cost_reaches_expenses_and_modes_and_a_mode_can_be_taken_away():
    project = with_overtime()
    first, second = changed(project, "cost", "+50%").activities
    assert (first.cost, first.expenses[0].amount, first.modes[0].cost, second.cost) == (15, 7.5, 18, 15)
    assert changed(project, "activities.*.modes.*.cost", "+1").activities[0].modes[0].cost == 13
    for key in ("activities.*.modes", "activities.wall.1.modes.late"):
        assert not changed(project, key, "none").activities[0].modes


def test_the_levers_weigh_the_modes_and_change_a_total_by_a_quarter():
    problem = compile_project(with_overtime()).in_modes({"wall.1": "late"})
    found = {variant.name: variant.project for variant in levers(problem, problem.early_starts)}
    assert not found["Without the other modes"].activities[0].modes
    assert [found[f"10 {word} of hours"].resources[1].capacity for word in ("more", "less")] == [50, 30]


def test_a_crew_changes_at_all_times_when_it_is_there():
    changes = [{"start": 2, "capacity": 2}, {"start": 5, "finish": 6, "capacity": 0}]
    project = two_walls(resources=[{"id": "crew", "capacity": 1, "changes": changes}])
    for key, levels in {"resources.crew": [2, 3, 0], "resources.crew.capacity": [2, 2, 0]}.items():
        (crew,) = changed(project, key, "+1").resources
        assert [level.capacity for level in (crew, *crew.changes)] == levels


def test_a_later_deadline_never_loses_however_loose_the_bounds():
    problem = compile_project(two_walls())
    (later,) = [variant for variant in levers(problem, problem.early_starts) if variant.is_easier]
    base, case = (Trial(v, compile_project(v.project), bound=90) for v in (Variant("", two_walls()), later))
    base.offer(Plan({"wall.1": 0, "wall.2": 2}, None))
    share_plans([base, case])
    assert compared(case, base).least_gain == 0


def test_a_range_goes_on_without_the_values_that_cannot_be():
    found = what_if(two_walls(), "resources.crew=0..2", work_limit=1)
    assert [case.value for case in found.cases] == [2, 1]
    assert "left out: resources.crew=0. In the last, activity 'wall.1'" in found.notices[0]


def test_the_finish_changes_by_calendar_days():
    project = two_walls(calendar={"start": "2027-03-01"})
    assert "14 days later" in what_if_text(what_if(project, "start=+14", work_limit=1))


def test_one_row_stands_for_all_credit_limits_that_are_too_low(ranked):
    too_low = [case for case in ranked.cases if case.status == "infeasible"]
    (row,) = [line for line in what_if_text(ranked).splitlines() if "no schedule exists" in line]
    assert len(too_low) > 1 and row.startswith(max(too_low, key=lambda case: case.value).name)


def test_a_stop_keeps_what_is_known_and_says_so():
    stop = threading.Event()
    found = what_if(two_walls(), "terms.advance=10%", on_progress=lambda *_: stop.set(), stop=stop)
    assert found.cases[0].bound is None and found.cases[0].gain > 0
    assert "Stopped early" in found.notices[-1]


def test_the_files_keep_users_text_as_text(ranked, tmp_path):
    for suffix in (".html", ".json", ".csv", ".xlsx"):
        write_what_if(tmp_path / f"cases{suffix}", ranked)
    page = (tmp_path / "cases.html").read_text("utf-8")
    assert "&lt;b&gt;Walls" in page and "<i>" not in page and "NPV against funding" in page
    assert WhatIf.parse(json.loads((tmp_path / "cases.json").read_text("utf-8"))) == ranked
    assert len((tmp_path / "cases.csv").read_text("utf-8-sig").splitlines()) == len(ranked.cases) + 2


def test_the_command_finds_what_would_make_an_impossible_project_possible(tmp_path):
    write_project(path := tmp_path / "walls.json", two_walls(horizon=3))
    refused = CliRunner().invoke(command, ["what-if", str(path)])
    assert refused.exit_code == 2 and "--set" in refused.output
    result = CliRunner().invoke(command, ["what-if", str(path), "--set", "resources.crew.capacity=1,2"])
    assert (
        result.exit_code == 0
        and "but for 1 of 2 cases" in result.output
        and "no schedule exists" in result.output
    )


def test_modes_none_takes_all_modes_away():
    project = Project(activities=[{"id": "dig", "duration": 2, "modes": [{"id": "quick", "duration": 1}]}])
    assert variants(project, "modes=none")[0].project.activities[0].modes == ()


def test_on_a_started_job_later_payment_is_a_loss_though_more_is_then_left_to_collect():
    project = Project(
        discount={"rate": 0.01},
        status_date=3,
        activities=[
            {"id": "dig", "duration": 2, "actual_start": 0, "actual_finish": 2},
            {"id": "pour", "duration": 1},
        ],
        milestones=[
            {"id": "dug", "activities": ["dig"], "payment": 100},
            {"id": "end", "activities": ["pour"]},
        ],
    )
    [case] = what_if(project, ["payment_delay=2"], work_limit=0.1, processes=1).cases
    assert (case.verdict, case.gain) == ("loss", pytest.approx(100 / 1.01 - 100))
