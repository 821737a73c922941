import pytest

from milepay import InputError, generate
from milepay.instances.compiled.feasibility import is_feasible
from milepay.instances.compiled.problem import compile_project


def test_the_seed_alone_decides_the_project():
    assert generate(20, seed=1) == generate(20, seed=1)
    assert generate(20, seed=1).activities != generate(20, seed=2).activities


@pytest.mark.parametrize(("size", "resources"), [(1, 0), (2, 1), (60, 5)])
def test_a_project_has_the_size_and_margin_asked_for_and_a_schedule(size, resources):
    project = generate(size, resources=resources, margin=0.5)
    problem = compile_project(project)
    assert (len(project.activities), len(project.resources), project.unlisted) == (size, resources, [])
    assert project.price == pytest.approx(1.5 * sum(activity.cost for activity in project.activities), abs=2)
    assert is_feasible(problem, problem.early_starts)


def test_the_tightest_capacity_is_the_largest_demand():
    project = generate(40, tightness=1)
    for resource in project.resources:
        assert resource.capacity == max(
            activity.demand.get(resource.id, 0) for activity in project.activities
        )


def test_a_width_of_one_makes_a_chain():
    for activity in generate(10, width=1).activities[1:]:
        assert str(int(activity.id) - 1) in [link.id for link in activity.after]


def test_a_bad_recipe_is_refused():
    with pytest.raises(InputError, match="activities should be greater"):
        generate(0)
