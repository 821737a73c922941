"""Several calendars, maximal lags and cash of either sign, in the evaluator and the check."""

import random
from datetime import date

import numpy as np
import pytest

import milepay
from milepay import InputError, Project
from milepay.instances.compiled.feasibility import is_feasible
from milepay.instances.compiled.problem import compile_project
from tests.dated import Diary, dated_project

MONDAY = {"start": "2027-03-01"}
WEEKEND = {"id": "weekend", "working_days": ["sat", "sun"]}


def featured(seed):
    names = ("max_lags", "signed", "modes", "progress", "credit")
    return dated_project(
        seed, calendars=seed % 7 > 0, **{name: bool(seed >> k & 1) for k, name in enumerate(names)}
    )


def early_dates(*activities, **fields):
    project = Project(**{"calendar": MONDAY, "calendars": [WEEKEND]} | fields, activities=activities)
    problem = compile_project(project)
    result = milepay.check(project, problem.named(problem.early_starts))
    assert result.faults == ()
    return [(a.start_date.day, a.finish_date.day) for a in result.activities]


def test_the_check_and_the_evaluator_agree_with_a_walk_over_dates():
    verdicts = []
    for seed in range(96):
        diary, own = Diary(project := featured(seed)), compile_project(project)
        every = list(diary.all_placed())
        for placed in random.Random(seed).sample(every, min(len(every), 12)):
            starts, modes = diary.named(placed)
            problem = own.in_modes(modes)
            starts = problem.numbered(starts)
            verdicts.append(diary.is_feasible(placed))
            assert is_feasible(problem, starts) == verdicts[-1], (seed, placed)
            assert problem.npv(starts) == pytest.approx(diary.npv(placed)), (seed, placed)
            assert problem.funding(starts).peak == pytest.approx(diary.peak_funding(placed)), (seed, placed)
    assert 0.1 < np.mean(verdicts) < 0.9


def test_the_critical_path_gives_the_first_and_the_last_starts_of_all_schedules():
    for seed in range(40):
        project = dated_project(seed, max_lags=seed % 2)
        project = project.replace(resources=[{"id": "crew", "capacity": 9}])
        diary, problem = Diary(project), compile_project(project)
        starts = np.array([[p[2] for p in placed] for placed in diary.all_placed() if diary.holds(placed)])
        if len(starts):
            network = problem.network
            assert network.earliest_starts(network.earliest_start).tolist() == starts.min(axis=0).tolist(), (
                seed
            )
            assert network.latest_starts(problem.last_starts).tolist() == starts.max(axis=0).tolist(), seed
            assert problem.early_starts.tolist() == starts.min(axis=0).tolist(), seed


def test_a_weekend_closure_and_a_cure_keep_their_own_days():
    assert early_dates(
        {"id": "dig", "duration": 3},
        {"id": "road", "duration": 3, "calendar": "weekend", "after": ["dig"]},
        {"id": "pour", "duration": 4, "after": ["road"]},
        {"id": "strike", "duration": 1, "after": [{"id": "pour", "lag": 4, "calendar": "every-day"}]},
        {"id": "open", "duration": 0, "after": ["road"]},
    ) == [(1, 3), (6, 13), (15, 18), (23, 23), (15, 15)]


def test_paused_work_holds_no_resource():
    crane = {"duration": 7, "demand": {"crane": 1}}
    assert early_dates(
        crane | {"id": "frame"},
        crane | {"id": "lift", "duration": 2, "calendar": "weekend"},
        resources=[{"id": "crane", "capacity": 1}],
    ) == [(1, 9), (6, 7)]


def test_one_calendar_takes_worked_days_and_spans_of_holidays():
    calendar = MONDAY | {"worked": ["2027-03-06", "2027-03-10"], "holidays": [["2027-03-08", "2027-03-11"]]}
    work = [{"id": str(k), "duration": k} for k in (5, 6, 7, 8)]
    assert early_dates(*work, calendar=calendar, calendars=[]) == [(1, 5), (1, 6), (1, 10), (1, 12)]


def test_a_start_on_a_day_off_and_a_lag_that_is_too_long_are_named():
    activities = [
        {"id": "pour", "duration": 1},
        {"id": "cure", "duration": 1, "after": [{"id": "pour", "max_lag": 1}]},
    ]
    project = Project(calendar=MONDAY, calendars=[WEEKEND], activities=activities, horizon=date(2027, 3, 31))
    assert milepay.check(project, {"pour": 0, "cure": 5}).faults == (
        "Activity 'cure' starts at 5, which is a day off on its calendar.",
        "Activity 'cure' starts at 5, but its link with 'pour' allows 2 at the latest.",
    )


def test_a_maximal_lag_from_started_work_holds_while_it_can():
    def latest_finish(max_lag):
        cure = {"id": "cure", "duration": 1, "after": [{"id": "pour", "max_lag": max_lag}]}
        pour = {"id": "pour", "duration": 2, "actual_start": 0, "actual_finish": 2}
        return compile_project(Project(activities=[pour, cure], status_date=4)).network.latest_finish[1]

    assert latest_finish(3) == 6 and latest_finish(1) > 10**6


@pytest.mark.parametrize(
    ("links", "words"),
    [
        ([{"id": "b"}, {"id": "a", "max_lag": 2}], "a cycle: .*asks for 1 more periods"),
        ([{"id": "a", "lag": 2, "max_lag": 1}], "max_lag below its lag"),
        ([{"id": "c"}], "a cycle: c -> c. Remove"),
        ([{"id": "a", "calendar": "nights"}], "unknown calendar 'nights'"),
    ],
)
def test_links_that_cannot_hold_are_refused(links, words):
    work = [{"id": "a", "duration": 1}, {"id": "b", "duration": 3, "after": ["a"]}]
    with pytest.raises(InputError, match=words):
        Project(activities=[*work, {"id": "c", "duration": 1, "after": links}])
