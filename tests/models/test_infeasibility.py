from pathlib import Path

import milepay
from milepay import Activity, Milestone, Project, Resource
from milepay.hybrid.cp_sat import CpSat

CROWDED = Path(__file__).parents[1] / "cases" / "solver" / "slow-infeasible.json"


def project_of(*activities, horizon=50):
    resources = [Resource(id="crane", capacity=1), Resource(id="crew", capacity=9)]
    milestone = Milestone(id="end", activities=[a.id for a in activities], payment=10)
    return Project(resources=resources, activities=activities, milestones=[milestone], horizon=horizon)


def test_a_chain_that_is_too_long_is_spelt_out():
    result = milepay.solve(
        project_of(
            Activity(id="dig", duration=3, earliest_start=2),
            Activity(id="paint", duration=1),
            Activity(id="pour", duration=2, after=["dig", "paint"], latest_finish=6),
        )
    )
    assert result.status == "infeasible"
    assert "'dig' -> 'pour', from period 2, cannot finish before period 7" in result.faults[0]
    assert "latest finish of 'pour' (period 6)" in result.faults[0]


def test_a_conflict_over_a_resource_names_only_what_takes_part():
    both = {"crane": 1, "crew": 1}
    result = milepay.solve(
        project_of(
            Activity(id="beam", duration=3, demand=both, latest_finish=5),
            Activity(id="roof", duration=3, demand=both, latest_finish=5),
            Activity(id="sweep", duration=1, demand=both, earliest_start=9, latest_finish=30),
        )
    )
    assert (result.status, result.starts) == ("infeasible", None)
    assert result.faults == (
        "These cannot all hold: the latest finish of 'beam' (period 5), the latest finish of 'roof' "
        "(period 5), the capacity of 'crane'. Relax one of them.",
    )


def test_the_learning_search_proves_that_crowded_work_cannot_fit_before_cp_sat_is_asked(monkeypatch):
    asked = []
    monkeypatch.setattr(CpSat, "step", lambda part: asked.append(part))
    result = milepay.solve(milepay.read(CROWDED), work_limit=2, workers=1)
    assert (result.status, asked) == ("infeasible", [])
    assert "the horizon (period 40), the capacity of 'r0'" in result.faults[0]
