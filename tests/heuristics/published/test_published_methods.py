from typing import get_args

import pytest

from milepay import InputError, Project, generate, solve
from milepay.heuristics.published.annealing import cooling
from milepay.hybrid.methods import choose
from milepay.instances.compiled.problem import compile_project
from milepay.runtime.budget import Budget
from milepay.runtime.run import Run
from tests.tiny import optimum, tiny_project

BRIEF = {
    "priority": {},
    "multi-pass": {"passes": 20},
    "insertion": {},
    "annealing": {"lists": 40, "tuning": 10},
}


def ran(project, method, seed=0, work=1e9, **options):
    """The method alone, without the bound that ``solve`` adds."""
    chosen, options = choose(method, options)
    run = Run(compile_project(project), Budget(work, counts_work=True), seed=seed)
    chosen.bind(options)(run)
    return run


def one_machine():
    """Each of a, b, c, d is fined 1, 2, 3, 4 a period. In that order they cost 30, reversed 20."""
    return Project(
        resources=[{"id": "machine", "capacity": 1}],
        activities=[{"id": name, "duration": 1, "demand": {"machine": 1}} for name in "abcd"],
        milestones=[
            {"id": name, "activities": [name], "payment": 25, "deadline": 0, "penalty": fine}
            for fine, name in enumerate("abcd", 1)
        ],
    )


def test_one_pass_keeps_the_order_of_its_rule():
    run = ran(one_machine(), "priority", shifts="none")
    assert (run.best.tolist(), run.npv) == ([0, 1, 2, 3], 70)


@pytest.mark.parametrize(
    ("method", "options"),
    [
        ("multi-pass", {}),
        *(("insertion", {"algorithm": f"Alg{number}"}) for number in (1, 2, 3)),
        *(("annealing", {"variant": f"Alg{number}", "tuning": 1, "lists": 100}) for number in range(1, 6)),
        ("annealing", {"temperature": "tuned", "tuning": 3, "lists": 100}),
    ],
)
def test_each_search_finds_the_order_that_is_best_on_paper(method, options):
    run = ran(one_machine(), method, **options)
    assert (run.best.tolist(), run.npv) == ([3, 2, 1, 0], 80)


@pytest.mark.parametrize(
    ("scheme", "middle"), [("geometric", 0.1), ("linear", 0.505), ("logarithmic", 1 / (1 + 99 * 0.63093))]
)
def test_each_cooling_scheme_falls_from_the_first_temperature_to_the_last(scheme, middle):
    assert [cooling(scheme, 0.01, step, 3) for step in range(3)] == pytest.approx([1, middle, 0.01], rel=1e-4)


def test_annealing_at_the_papers_temperature_beats_a_random_walk():
    project, options = generate(30, tightness=0.7, seed=1), {"lists": 600, "tuning": 1, "variant": "Alg3"}
    cool = [ran(project, "annealing", seed, **options).npv for seed in range(5)]
    hot = [ran(project, "annealing", seed, **options, temperature=1e9).npv for seed in range(5)]
    assert sum(cool) > sum(hot)


@pytest.mark.parametrize("method", BRIEF)
def test_every_option_value_schedules_any_project_and_never_beats_its_optimum(method):
    fields = choose(method, {})[0].options_type().model_fields
    variants = [
        {key: value}
        for key, field in fields.items()
        for value in get_args(field.annotation)
        if type(value) is str
    ]
    for seed, variant in enumerate(variants):
        project = tiny_project(seed, size=4, windows=False, terms=True, changing_capacity=seed % 2)
        project = project.replace(horizon=compile_project(project).horizon + 3)
        run = ran(project, method, **BRIEF[method], **variant)
        assert run.best is not None, variant
        if seed % 6 == 0:
            assert run.npv <= optimum(project) + run.problem.tolerance


@pytest.mark.parametrize("method", BRIEF)
def test_a_method_that_finds_no_schedule_says_so(method):
    project = one_machine()
    result = solve(project.replace(horizon=3), method=method, options=BRIEF[method], workers=1)
    assert result.starts is None
    assert result.notices or result.faults


def test_a_backward_method_copes_with_a_crew_that_arrives_after_the_deadlines():
    late = [{"id": "machine", "capacity": 1, "changes": [{"start": 0, "finish": 6, "capacity": 0}]}]
    assert ran(one_machine().replace(resources=late), "insertion").best.tolist() == [9, 8, 7, 6]


@pytest.mark.parametrize("method", ["multi-pass", "insertion", "annealing"])
def test_a_spent_budget_ends_a_method_with_its_best_so_far_and_a_notice(method):
    run = ran(generate(300, seed=1), method, work=0.01)
    assert run.best is not None
    assert run.budget.used < 0.05
    assert "cut short" in run.notices[0]


def test_a_seed_repeats_a_run_and_another_changes_it():
    project = generate(40, tightness=0.7, seed=2)
    for method in ("multi-pass", "annealing"):
        first, again, other = (
            ran(project, method, seed, **BRIEF[method]).best.tolist() for seed in (1, 1, 2)
        )
        assert first == again != other


@pytest.mark.parametrize(
    ("method", "options", "advice"),
    [
        ("priority", {"rule": "R9"}, "'R0', 'R1', .* 'R6'"),
        ("insertion", {"alg": "Alg1"}, "options are: direction, .* algorithm"),
        ("annealing", {"temperature": "warm"}, "a number above 0 or 'tuned'"),
    ],
)
def test_a_wrong_option_lists_the_valid_ones(method, options, advice):
    with pytest.raises(InputError, match=advice):
        choose(method, options)
