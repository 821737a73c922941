import numpy as np
import pytest

import milepay
from milepay import InputError, Project
from milepay.instances.compiled.problem import compile_project
from milepay.proactive.risk.disturbance import Disturbance
from milepay.proactive.risk.recorded import SHIPPED, Finished, fit, fitted

RANDOM = np.random.default_rng


def finished(*pairs):
    activities = [
        {"id": i, "duration": planned, "actual_start": 0, "actual_finish": real}
        for i, (planned, real) in enumerate(pairs)
    ]
    return Project(activities=[*activities, {"id": "open", "duration": 10}], status_date=100)


def test_the_fit_recovers_the_parameters_that_drew_a_history():
    truth, exposure = (
        SHIPPED.replace(shorter=0.1, longer=0.4, saving=0.2, overrun=0.3, spread=0.5, shared=0.2),
        np.linspace(0.5, 2, 80),
    )
    found = fit([Finished(ratios, exposure) for ratios in truth.ratios(RANDOM(0), 300, exposure)])
    for name in ("shorter", "longer", "saving", "overrun", "spread", "shared"):
        assert getattr(found, name) == pytest.approx(getattr(truth, name), abs=0.03)


def test_most_work_is_on_time_long_work_overruns_less_and_projects_differ():
    project = Project(activities=[{"id": i, "duration": (25, 400)[i % 2]} for i in range(60)])
    problem = compile_project(project)
    ratios = (
        Disturbance(distribution="recorded").durations(problem).draw(RANDOM(0), 4000)
        / problem.network.duration
    )
    assert (ratios == 1).mean() == pytest.approx(0.6, abs=0.02)
    short, long = (np.median(part[part > 1] - 1) for part in (ratios[:, ::2], ratios[:, 1::2]))
    assert (short, long) == pytest.approx((2 * SHIPPED.overrun, SHIPPED.overrun / 2), rel=0.05)
    assert (ratios > 1).mean(axis=1).std() > 3 * np.sqrt(0.24 * 0.76 / 60)


def test_a_three_point_estimate_takes_precedence():
    activities = [
        {"id": "own", "duration": 10, "optimistic": 9, "pessimistic": 12},
        {"id": "b", "duration": 10},
    ]
    durations = Disturbance(distribution="recorded").durations(
        compile_project(Project(activities=activities))
    )
    own, other = durations.draw(RANDOM(0), 2000).T
    assert set(own) == {9, 10, 11, 12}
    assert other.max() > 30


def test_a_short_history_leans_on_the_shipped_values_and_a_long_one_does_not():
    assert fitted([finished(*[(10, 15)] * 5)]).longer == pytest.approx(0.1 + 0.9 * SHIPPED.longer)
    long = fitted([finished(*[(10, 15)] * 30, *[(10, 10)] * 30)])
    assert (long.longer, long.overrun, long.activities) == pytest.approx((0.5, 0.5, 60))


def test_a_history_that_is_short_or_too_good_is_doubted():
    assert "is short" in fitted([finished((10, 15))]).doubt
    assert "no overruns" in fitted([finished(*[(10, 10)] * 60)]).doubt
    assert SHIPPED.doubt is None


def test_stress_and_protect_take_a_history():
    project = Project(
        activities=[{"id": "a", "duration": 10}],
        milestones=[{"id": "m", "activities": ["a"], "deadline": 10}],
    )
    history = [finished(*[(10, 15)] * 45, *[(10, 10)] * 15)]
    assert milepay.stress(project, {"a": 0}, history=history).on_time == pytest.approx(0.25, abs=0.02)
    assert (
        "60 finished"
        in milepay.protect(project, {"a": 0}, history=history, work_limit=0.01).after.disturbance
    )


@pytest.mark.parametrize(
    "options, message",
    [
        ({"history": [finished()]}, "history 1: has no finished activity"),
        ({"history": [finished((1, 2))], "distribution": "pert"}, "history, pert each say"),
        ({"distribution": "recorded", "overrun": (0, 9)}, "overrun, recorded each say"),
    ],
)
def test_a_history_that_cannot_be_used_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        milepay.stress(Project(activities=[{"id": "a", "duration": 1}]), {"a": 0}, **options)
