"""The credit limit in every solver, against enumeration and against a day-by-day sum of the cash."""

import random
from functools import cache
from typing import NamedTuple

import numpy as np
import pytest

import milepay
from milepay import Project
from milepay.hybrid.clause_learning import Proof
from milepay.hybrid.cp_sat import CpSat
from milepay.instances.compiled.problem import compile_project
from milepay.models.bounds.branching import Tree
from milepay.models.bounds.opening import open_domains
from milepay.models.cpsat import constraints
from milepay.models.lcg import prover
from milepay.runtime.budget import Budget
from milepay.runtime.run import Run
from tests.daybook import Daybook
from tests.tiny import enumerated, table_values, tiny_project

MOST_SCHEDULES = 120


class Case(NamedTuple):
    seed: int
    project: Project
    schedules: np.ndarray  # those within the limit
    values: np.ndarray
    least_peak: float
    binds: bool


def limited(project, limit):
    return project.replace(terms=project.terms.replace(credit_limit=limit))


def peak_by_daybook(problem, starts):
    finishes = problem.named(starts + problem.network.duration)
    return Daybook(problem.project, problem.named(starts), finishes).peak_funding()


def peaks_by_table(problem, schedules):
    table, duration = problem.cash, problem.network.duration
    reached = [problem.values.members.largest(starts + duration) for starts in schedules]
    times, checkpoints = np.column_stack([schedules, reached]), np.arange(len(table.fixed))
    paid = sum(
        table.paid_by(node, column, column + np.append(duration, 0)[min(node, len(duration))], checkpoints)
        for node, column in enumerate(times.T)
    )
    return np.maximum(0, -(table.fixed.cumsum() + paid).min(axis=1))


@cache
def cases():
    """Limits that no schedule keeps, that the leanest just keeps, and that lie above that."""
    found = []
    for seed in range(5000, 5260):
        project = tiny_project(seed, size=3 + seed % 2, terms=seed % 4 > 0, progress=seed % 3 == 0)
        project = project.replace(
            horizon=min(compile_project(project).horizon, 6 + (project.status_date or 0))
        )
        problem, schedules = enumerated(project)
        if not 1 < len(schedules) <= MOST_SCHEDULES:
            continue
        values = table_values(problem, schedules)
        peaks, noise = peaks_by_table(problem, schedules), 1e-13 * project.price
        least, best_peak = peaks.min(), peaks[values.argmax()]
        binds = best_peak > least + noise
        if binds or (least > noise and seed % 11 == 0):
            by_daybook = [peak_by_daybook(problem, starts) for starts in schedules]
            assert peaks == pytest.approx(by_daybook, abs=10 * noise), seed
            limit = random.Random(seed).choice(
                [least, (least + best_peak) / 2] * 2 * int(binds) + [0.999 * least]
            )
            within = peaks <= limit + noise
            found.append(Case(seed, limited(project, limit), schedules[within], values[within], least, binds))
    return found


def test_the_cases_cover_terms_and_progress_on_both_sides_of_the_limit():
    binding = [case.project for case in cases() if case.binds and len(case.values)]
    impossible = [case.project for case in cases() if not len(case.values)]
    for projects in (binding, impossible):
        assert len({project.terms.payment_model for project in projects}) >= 5
        assert any(project.status_date for project in projects)
        assert any(project.calendar for project in projects)
        assert any(project.terms.accrual == "spread" for project in projects)


@pytest.mark.parametrize("method", ["auto", "exact"])
def test_solve_proves_the_enumerated_optimum_or_the_least_limit(method):
    for seed, project, _, values, least_peak, _ in cases():
        result = milepay.solve(project, method=method, time_limit=60, workers=1 + seed % 2)
        tolerance = compile_project(project).tolerance
        assert not any("failed" in notice for notice in result.notices), (seed, result.notices)
        if len(values):
            assert (result.status, result.least_funding) == ("optimal", None), seed
            assert result.npv == pytest.approx(values.max(), abs=tolerance), seed
            assert result.bound >= values.max() - 1e-6 * tolerance, seed
        else:
            assert (result.status, result.npv, result.bound) == ("infeasible", None, None), seed
            assert result.least_funding.proven, seed
            assert result.least_funding.peak_funding == pytest.approx(least_peak, abs=tolerance), seed


@pytest.mark.parametrize("part", [Proof, Tree, CpSat])
def test_each_part_alone_keeps_every_better_schedule_and_closes_the_gap_that_the_limit_opens(part):
    binding, proofs = [case for case in cases() if case.binds and len(case.values)], 0
    for seed, project, schedules, values, _, _ in binding:
        run = Run(problem := compile_project(project), Budget(60, counts_work=True))
        assert run.offer(schedules[values.argmin()]), seed
        domains = open_domains(run)
        step, more = part(domains).step, True
        for _ in range(25):
            better = schedules[values > run.cutoff + 1e-6 * problem.tolerance]
            first, last = (times[: problem.network.size] for times in domains.windows)
            assert ((first <= better) & (better <= last)).all(), seed
            assert run.bound >= values.max() - 1e-6 * problem.tolerance, seed
            if run.proven or not more:
                break
            more = step()
        proofs += run.proven
    assert proofs >= (0.6 if part is Tree else 1) * len(binding)


def test_leaving_rows_out_to_save_memory_makes_no_answer_false(monkeypatch):
    monkeypatch.setattr(prover, "PARAMS", prover.PARAMS._replace(most_cash_cells=8))
    monkeypatch.setattr(constraints, "PARAMS", constraints.PARAMS._replace(most_cash_cells=16))
    for seed, project, _, values, _, _ in [case for case in cases() if case.binds][:8]:
        result = milepay.solve(project, work_limit=0.1, workers=1)
        assert (result.npv is not None) == bool(len(values)), seed
        assert not len(values) or result.npv - 1e-9 * project.price <= values.max() <= result.bound, seed


def stages(count, limit, **fields):
    """Independent jobs that each cost 10 and are paid 11 on finishing. Early starts need 10 for each."""
    return Project.parse(
        {
            "discount": {"rate": 0.001},
            "terms": {"credit_limit": limit},
            "activities": [{"id": f"job{n}", "duration": 5, "cost": 10} for n in range(count)],
            "milestones": [{"id": f"m{n}", "activities": [f"job{n}"], "payment": 11} for n in range(count)],
        }
        | fields
    )


def test_the_search_alone_finds_its_way_in_from_early_starts_that_are_far_outside():
    result = milepay.solve(stages(30, 40, horizon=60), method="search", work_limit=0.3, workers=1)
    assert result.status == "feasible"
    assert result.peak_funding <= 40
    assert result.early_start_npv is None


def test_a_default_horizon_is_widened_once_for_the_limit_and_a_check_agrees():
    result = milepay.solve(project := stages(2, 10))
    assert (result.status, result.horizon, sorted(result.starts.values())) == ("optimal", 14, [0, 5])
    assert milepay.check(project, result).horizon == 14

    result = milepay.solve(stages(3, 10))
    assert result.faults == (
        "No schedule that ends by the horizon, period 14, keeps the credit limit of 10. "
        "The least limit that allows one is 19.",
    )
    assert milepay.check(stages(3, 19), result.least_funding.starts).status == "feasible"
    assert milepay.solve(stages(3, 10, horizon=15)).status == "optimal"


def test_the_horizon_is_also_widened_where_nothing_is_found_and_nothing_proven():
    result = milepay.solve(stages(2, 10), method="search", work_limit=0.05, workers=1)
    assert (result.horizon, sorted(result.starts.values())) == (14, [0, 5])
    assert any("was found within the default horizon" in notice for notice in result.notices)


def test_a_conflict_of_dates_is_not_blamed_on_the_limit():
    activities = [{"id": f"job{n}", "duration": 5, "cost": 10, "latest_finish": 4} for n in range(2)]
    result = milepay.solve(stages(2, 5, activities=activities))
    assert (result.status, result.least_funding) == ("infeasible", None)
    assert "latest finish" in result.faults[0]


def test_a_search_that_finds_nothing_claims_no_proof():
    result = milepay.solve(stages(3, 10, horizon=10), method="search", work_limit=0.05, workers=1)
    assert (result.status, result.faults) == ("unknown", ())
    assert (result.least_funding.peak_funding, result.least_funding.proven) == (19, False)
    assert "The least peak funding found is 19, and a lower one is not ruled out." in result.notices[0]


@pytest.mark.parametrize("method", ["priority", "multi-pass", "insertion", "annealing", "right-shift"])
def test_a_published_method_says_that_it_cannot_keep_the_limit(method):
    result = milepay.solve(stages(3, 10, horizon=10), method=method, work_limit=0.05, workers=1)
    assert (result.status, result.starts) == ("unknown", None)
    assert any("does not plan for a credit limit" in notice for notice in result.notices)


def test_check_names_the_first_breach_and_the_peak_with_their_dates():
    project = stages(3, 15, calendar={"start": "2027-03-01"}, horizon=20)
    assert milepay.check(project, {"job0": 0, "job1": 1, "job2": 3}).faults == (
        "The credit limit of 15 is first passed on 2 Mar 2027. The funding peaks at 30 on 4 Mar 2027.",
    )
    assert milepay.check(project, {"job0": 0, "job1": 4, "job2": 8}).faults == ()  # a day's cash is netted


def test_earlier_cash_opens_the_balance():
    activities = [
        {"id": "job0", "duration": 5, "cost": 10, "actual_start": 0},
        {"id": "job1", "duration": 5, "cost": 10},
    ]
    result = milepay.solve(stages(2, 10, activities=activities, status_date=2))
    assert (result.status, result.starts["job1"]) == ("optimal", 5)
    [fault] = milepay.solve(stages(2, 8, activities=activities, status_date=2)).faults
    assert "At the status date, 10 is already out of pocket. The least limit that allows one is 10." in fault
