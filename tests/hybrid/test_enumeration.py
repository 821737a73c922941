"""Every solver and bound against plain enumeration, on seeded tiny projects."""

import math
from functools import cache

import numpy as np
import pytest

import milepay
from milepay.hybrid.bounding import Bounding
from milepay.hybrid.clause_learning import Proof
from milepay.hybrid.cp_sat import CpSat
from milepay.models.bounds.branching import Tree
from milepay.models.bounds.opening import open_domains
from milepay.runtime.budget import Budget
from milepay.runtime.run import Run
from tests.tiny import enumerated, optimum, table_values, tiny_project

KINDS = {
    "core": ({}, range(220)),
    "terms": ({"terms": True}, range(1000, 1060)),
    "terms and changing capacity": ({"terms": True, "changing_capacity": True}, range(2000, 2060)),
    "progress": ({"terms": True, "changing_capacity": True, "progress": True}, range(3000, 3080)),
}


@cache
def cases(kind):
    features, seeds = KINDS[kind]
    return [(seed, project := tiny_project(seed, **features), optimum(project)) for seed in seeds]


def test_the_tiny_projects_cover_every_feature():
    projects = [project for _, project, _ in cases("core")]
    activities = [activity for project in projects for activity in project.activities]
    links = [link for activity in activities for link in activity.after]
    optima = [best for *_, best in cases("core")]
    assert {link.type for link in links} == {"FS", "SS", "FF", "SF"}
    assert any(link.lag < 0 for link in links)
    assert any(activity.duration == 0 for activity in activities)
    assert any(a.earliest_start for a in activities) and any(a.latest_finish for a in activities)
    assert any(
        set(p.milestones[0].activities) & set(m.activities) for p in projects for m in p.milestones[1:]
    )
    assert {project.discount.rate for project in projects} >= {0, 0.2}
    assert min(p.price for p in projects) < 0.1 and max(p.price for p in projects) > 1e9
    assert sum(best is None for best in optima) >= 10
    assert sum(best is not None and best < 0 for best in optima) >= 10
    assert len({project.terms.payment_model for _, project, _ in cases("terms")}) == 7


@pytest.mark.parametrize("method", ["auto", "exact"])
@pytest.mark.parametrize("kind", KINDS)
def test_solve_proves_the_enumerated_optimum(kind, method):
    for seed, project, best in cases(kind):
        result = milepay.solve(project, method=method, time_limit=60, workers=1 + seed % 2)
        assert not any("failed" in notice for notice in result.notices), (seed, result.notices)
        if best is None:
            assert (result.status, result.npv, result.bound) == ("infeasible", None, None), seed
            assert result.faults, seed
        else:
            assert result.status == "optimal", seed
            assert result.npv == pytest.approx(best, abs=1e-6 * project.price), seed
            assert result.bound >= best - 1e-12 * project.price, seed


def probing_at_once(domains):
    return Bounding(domains, plain_seconds=0)


@pytest.mark.parametrize("part", [Proof, Tree, probing_at_once, CpSat])
@pytest.mark.parametrize("kind", KINDS)
def test_each_part_alone_keeps_every_better_schedule_in_its_windows_and_under_its_bound(kind, part):
    """Starts from a mediocre schedule and no search, so that the part itself has all the work to do."""
    proofs = attempts = 0
    for seed, project, best in cases(kind)[:60]:
        if best is None:
            continue
        problem, schedules = enumerated(project)
        values = table_values(problem, schedules)
        run = Run(problem, Budget(60, counts_work=True))
        run.offer(schedules[np.argsort(values)[len(values) // 2]])
        domains = open_domains(run)
        step, more = part(domains).step, True
        for _ in range(100):
            better = schedules[values > run.cutoff + 1e-12 * project.price]
            first, last = (times[: problem.network.size] for times in domains.windows)
            assert ((first <= better) & (better <= last)).all(), seed
            assert run.bound >= best - 1e-12 * project.price, seed
            if run.proven or not more:
                break
            more = step()
        attempts, proofs = attempts + 1, proofs + run.proven
    # The relaxation lets a milestone wait for a better period, so it cannot close every case.
    assert proofs >= (math.floor(0.8 * attempts) if part in (Tree, probing_at_once) else attempts)
