"""The days that are shown for work that begins at midday. 1 March 2027 is a Monday."""

import pytest

from milepay import Project, check
from milepay.instances.checking import fingerprint_of

MIDDAY = {"begins": "day-before", "duration": 2}


def days(activities, starts):
    result = check(Project(calendar={"start": "2027-03-01"}, activities=activities, horizon=30), starts)
    assert result.status == "feasible"
    return [(a.start_date.day, a.finish_date.day) for a in result.activities]


def test_work_begins_on_its_working_day_before_and_a_milestone_in_the_morning():
    activities = [{"id": "a", **MIDDAY}, {"id": "m", "duration": 0, "begins": "morning"}]
    assert days(activities, {"a": 5, "m": 5}) == [(5, 9), (8, 8)]


@pytest.mark.parametrize(("planned", "first"), [(5, 5), (7, 8)])
def test_moved_work_does_not_begin_before_its_earliest_start(planned, first):
    activity = {"id": "a", "earliest_start": 5, "planned_start": planned, **MIDDAY}
    assert days([activity], {"a": 5}) == [(first, 9)]


@pytest.mark.parametrize(("cure", "expected"), [(3, [(5, 9), (9, 11)]), (4, [(8, 9), (10, 11)])])
def test_work_cannot_take_over_on_friday_from_work_that_ends_on_saturday(cure, expected):
    activities = [
        {"id": "cure", "duration": 2, "calendar": "every-day"},
        {"id": "a", "after": ["cure"], **MIDDAY},
        {"id": "b", "after": ["a"], **MIDDAY},
    ]
    assert days(activities, {"cure": cure, "a": 7, "b": 9})[1:] == expected


def test_it_is_no_part_of_the_fingerprint():
    plain, midday = (Project(activities=[{"id": "a"} | more]) for more in ({"duration": 2}, MIDDAY))
    assert fingerprint_of(plain) == fingerprint_of(midday)
