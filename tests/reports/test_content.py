import pytest

from milepay import InputError, check
from milepay.instances.compiled.problem import compile_project
from milepay.reports.content import Report
from tests.reports.samples import YARD, YARD_GAINS, YARD_STARTS, yard
from tests.tiny import tiny_project


def test_the_gain_splits_as_worked_out_on_paper():
    assert Report(YARD, yard()).gains == pytest.approx(YARD_GAINS)


def test_a_loss_against_a_given_baseline_is_named_as_one():
    report = Report(YARD, check(YARD, {"fence": 0, "dig": 1, "pour": 2}), YARD_STARTS)
    assert report.gains == pytest.approx(
        {"Earlier costs": -11, "Later payments": -100, "More penalties": -100}
    )


def test_the_sources_add_up_and_each_activity_has_one_stage_under_any_terms():
    for seed in range(40):
        project = tiny_project(seed, terms=True)
        problem = compile_project(project)
        result = check(project, problem.named(problem.early_starts + 2))
        report = Report(project, result, problem.named(problem.early_starts))
        gain = result.npv - report.baseline.npv
        assert sum(report.gains.values()) == pytest.approx(gain, abs=1e-9 * project.price)
        assert sorted(i for stage in report.stages for i in stage.activities) == list(range(len(problem.ids)))


def test_a_baseline_for_another_project_is_refused():
    with pytest.raises(InputError, match="baseline: starts has no entry for fence"):
        _ = Report(YARD, yard(), {"dig": 0, "pour": 1}).gains
