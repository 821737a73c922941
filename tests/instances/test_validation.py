import pickle

import pytest

from milepay import Activity, InputError, Project, example
from milepay.instances import limits
from milepay.instances.compiled.problem import compile_project


def fields(activity=None, **changes):
    return {
        "resources": [{"id": "crew", "capacity": 2}],
        "activities": [
            {"id": "dig", "duration": 1} | (activity or {}),
            {"id": "pour", "duration": 1, "after": ["dig"]},
        ],
        "milestones": [{"id": "end", "activities": ["dig", "pour"]}],
    } | changes


def mistakes(data):
    with pytest.raises(InputError) as raised:
        Project.parse(data)
    return raised.value.mistakes


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (fields({"after": ["pour"]}), "cycle: dig -> pour -> dig. Remove"),
        (fields({"after": ["dig"]}), "cycle: dig -> dig"),
        (
            fields({"after": ["poor"]}),
            "unknown activity 'poor'. Add it or correct the id. Did you mean 'pour'?",
        ),
        (fields({"demand": {"crow": 1}}), "activity 'dig': demand names the unknown resource 'crow'"),
        (fields(resources=[{"id": "crew", "capacity": 2}] * 2), "resource 'crew': id is used 2 times"),
        (fields({"demand": {"crew": 2.5}}), "is 2.5, above its capacity of 2. Lower"),
        (fields({"demand": {"crew": 0.125}}), "more than two decimals"),
        (fields({"cost": float("nan")}), "activity 'dig': cost should be a finite number"),
        (fields({"cost": float("inf")}), "activity 'dig': cost should be a finite number"),
        (fields({"value": -1}), "value should be greater than or equal to 0, not -1"),
        (fields({"duration": 1.5}), "duration should be a whole number, not 1.5"),
        (fields({"duration": True}), "duration should be a number, not true"),
        (fields({"earliest_start": -2}), "earliest_start should be a date, or a whole period"),
        (fields({"cots": 1}), "cots is not a known name. Did you mean 'cost'?"),
        (fields({"optimistic": 2}), "optimistic is above its duration"),
        (fields({"pessimistic": 0}), "pessimistic is below its duration"),
        (fields({"latest_finish": "2027-03-01"}), "activity 'dig' cannot do without dates"),
        (fields(milestones=[{"id": "end", "activities": []}]), "milestone 'end': activities is empty"),
        (fields(milestones=[{"id": "end", "activities": ["dig"], "bonus": 1}]), "bonus needs a deadline"),
        (fields(activities=[], milestones=[]), "there are no activities"),
        (fields(discount={"rate": 8}), "Write 8% as 0.08"),
        (fields(discount={"rate": 0.1, "per": "year"}), "rate per year cannot do without dates"),
        (fields(terms={"advance": 0.6, "retention": 0.5}), "add up to more than 1"),
        (fields(terms={"payment_model": "progress"}), "needs an interval"),
        (
            fields(terms={"payment_model": "equal-intervals", "interval": 2}),
            "needs the number of instalments",
        ),
        (fields(calendar={"start": "2027-02-30"}), "calendar: start should be a date"),
        (fields(calendar={"start": "2027-03-01", "working_days": []}), "working_days is empty"),
        (fields(calendar={"start": "2027-03-01", "country": "XX"}), "country 'XX' is not known"),
        (
            fields(
                resources=[
                    {"id": "crew", "capacity": 2, "changes": [{"capacity": 0, "start": 5, "finish": 3}]}
                ]
            ),
            "a change finishes before it starts",
        ),
    ],
)
def test_one_mistake_gets_one_message_with_its_place(data, words):
    (mistake,) = mistakes(data)
    assert words in mistake


def test_faulty_fields_do_not_hide_the_mistakes_between_the_parts():
    activity = {"cost": "dear", "nmae": "Dig", "after": ["pour", "roof"], "demand": {"crew": 3}}
    found = mistakes(fields(activity))
    for words in ("cost should be", "nmae", "unknown activity 'roof'", "cycle", "above its capacity"):
        assert sum(words in mistake for mistake in found) == 1
    assert len(found) == 5


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"activities": [{}] * (limits.ACTIVITIES + 1)}, "50,000 activities"),
        ({"resources": [{}] * (limits.RESOURCES + 1)}, "1,000 resources"),
        ({"milestones": [{}] * (limits.MILESTONES + 1)}, "50,000 milestones"),
        ({"activities": [{"after": ["a"] * (limits.LINKS + 1)}]}, "500,000 links"),
        ({"activities": [{}] * 30_000, "resources": [{}] * 900}, "activities × resources"),
        ({"horizon": limits.PERIODS + 1}, "from 0 to 50,000"),
    ],
)
def test_a_project_past_a_limit_is_refused_for_that_alone(changes, words):
    (mistake,) = mistakes(fields(**changes))
    assert words in mistake


def test_a_default_horizon_past_the_limit_is_refused():
    with pytest.raises(InputError, match="above the limit of 50,000"):
        compile_project(Project.parse(fields({"duration": limits.PERIODS})))


def test_a_part_built_alone_names_itself():
    with pytest.raises(InputError, match="activity 'dig': duration is missing"):
        Activity(id="dig")


def test_a_project_is_a_value():
    project = example("software")
    assert hash(pickle.loads(pickle.dumps(project))) == hash(project)
    assert project.replace(name="Other") != project == example("software")
    with pytest.raises(TypeError):
        project.activities[0].demand["analysts"] = 9
