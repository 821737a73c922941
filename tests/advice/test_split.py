import threading
from itertools import permutations, product

import numpy as np
import pytest

from milepay import InputError, Project, best_split, check
from milepay.advice.solving import Solves
from milepay.advice.split.results import Band
from milepay.advice.split.search import SplitSearch
from milepay.hybrid.solving import Settings
from milepay.instances.compiled.problem import compile_project
from milepay.instances.data.earnings import BY_ACTIVITY, earnings
from tests.dated import dated_optimum, dated_project
from tests.tiny import enumerated, table_values, tiny_project

CHAIN = {"a": 0, "b": 2, "c": 4}


def three_stages(**terms):
    """Costs of 100 at periods 0, 2 and 4, each paid for with 200 two periods later."""
    return Project(
        discount={"rate": 0.1},
        terms=terms,
        activities=[
            {"id": name, "duration": 2, "cost": 100, "after": after}
            for name, after in {"a": [], "b": ["a"], "c": ["b"]}.items()
        ],
        milestones=[{"id": name, "activities": [name], "payment": 200} for name in "abc"],
    )


def amounts(split):
    return [line.amount for line in split.lines]


def corner_projects(project, band):
    """The project at each corner of the band: from its low end, the lines are filled up in some order."""
    is_by_stage = project.terms.payment_model == "milestones"
    given = np.array([m.payment for m in project.milestones]) if is_by_stage else earnings(project)
    corners = set()
    for order in permutations(range(len(given))):
        corner, left = (1 - band) * given, band * given.sum()
        for line in order:
            corner[line] += (step := min(left, 2 * band * given[line]))
            left -= step
        corners.add(tuple(float(f"{amount:.13g}") for amount in corner))
    field, name = ("milestones", "payment") if is_by_stage else ("activities", "value")
    for corner in corners:
        parts = zip(getattr(project, field), corner, strict=True)
        yield project.replace(**{field: [part.replace(**{name: amount}) for part, amount in parts]})


def splittable(seeds):
    for seed in seeds:
        project = tiny_project(seed, size=3, terms=True)
        has_split = project.terms.payment_model in ("milestones", *BY_ACTIVITY) and project.price
        if has_split and len(enumerated(project)[1]):
            yield seed, project


def enumerated_best(project, band):
    schedules = enumerated(project)[1]
    return max(table_values(compile_project(p), schedules).max() for p in corner_projects(project, band))


def searched(project, band):
    solves = Solves(Settings(work_limit=5, workers=1), threading.Event())
    return SplitSearch(project, Band(band), solves).run()


def test_the_first_stage_takes_what_the_last_gives_up():
    split = best_split(three_stages(), CHAIN, "10%")
    assert amounts(split) == pytest.approx([220, 200, 180])
    assert split.gain == pytest.approx(20 / 1.1**2 - 20 / 1.1**6)
    assert (split.most_ahead, split.ahead_period) == (pytest.approx(20), 2)
    assert [m.payment for m in split.applied(three_stages()).milestones] == pytest.approx([220, 200, 180])


@pytest.mark.parametrize("cap", [6, "6", "1%"])
def test_a_cap_holds_payment_back_to_the_work(cap):
    split = best_split(three_stages(retention=0.5), CHAIN, 0.1, max_ahead=cap)
    assert amounts(split) == pytest.approx([206, 200, 194]) and split.most_ahead == pytest.approx(6)


def test_no_money_moves_for_nothing():
    split = best_split(three_stages().replace(discount={"rate": 0}), CHAIN, 0.1)
    assert amounts(split) == [200] * 3 and (split.gain, split.most_ahead) == (0, 0)


def test_a_split_can_keep_a_credit_limit_that_the_given_one_passes():
    # With half held back and no interest, 100 is out of pocket at 0, and 150 at 2 unless more is paid then.
    project = three_stages(retention=0.5, credit_limit=145).replace(discount={"rate": 0})
    costs = [a.replace(cost=cost) for a, cost in zip(project.activities, (100, 150, 0), strict=True)]
    project = project.replace(activities=costs)
    split = best_split(project, CHAIN, 0.1)
    assert amounts(split)[0] == pytest.approx(210) and not check(split.applied(project), CHAIN).faults
    with pytest.raises(InputError, match="no split within the band keeps"):
        best_split(project, CHAIN, 0.04)


def test_a_cap_on_a_stage_s_own_payment_makes_a_late_stage_the_one_to_lighten():
    late = {"deadline": 0, "penalty": 1000, "penalty_cap_share": 0.5, "caps_of": "payment"}
    first, *others = three_stages().milestones
    project = three_stages().replace(milestones=[first.replace(**late), *others])
    assert amounts(best_split(project, CHAIN, 0.1)) == pytest.approx([180, 220, 200])


def test_a_line_of_a_schedule_of_values_moves_as_one_and_its_rate_follows():
    lines = [
        {"id": "1", "amount": 300, "quantity": 10, "rate": 30, "shares": {"a": 0.5, "b": 0.5}},
        {"id": "2", "amount": 300, "shares": {"b": 0.25, "c": 0.75}},
        {"id": "3", "amount": -25, "shares": {"c": 1}},
    ]
    valued = [a.replace(value=v) for a, v in zip(three_stages().activities, (150, 225, 200), strict=True)]
    project = three_stages(payment_model="per-activity")
    project = project.replace(activities=valued, milestones=[], value_lines=lines)
    bid = best_split(project, CHAIN, 0.1).applied(project)
    assert [line.amount for line in bid.value_lines] == pytest.approx([330, 270, -25])
    assert [a.value for a in bid.activities] == pytest.approx([165, 232.5, 177.5])
    assert bid.value_lines[0].rate == pytest.approx(33)


def test_for_fixed_starts_the_split_equals_the_best_corner():
    gains = 0
    for seed, project in splittable(range(40)):
        problem, schedules = enumerated(project)
        starts = problem.named(schedules[len(schedules) // 2])
        split = best_split(project, starts, 0.2)
        best = max(check(other, starts).npv for other in corner_projects(project, 0.2))
        assert problem.npv(problem.numbered(starts)) + split.gain == pytest.approx(
            best, abs=1e-8 * project.price
        )
        assert split.applied(project).price == pytest.approx(project.price), seed
        gains += split.gain > problem.tolerance
    assert gains >= 6


def test_with_a_cap_and_a_credit_limit_no_split_on_a_grid_is_better():
    project, starts = three_stages(retention=0.6, credit_limit=130), {"a": 0, "b": 2, "c": 5}
    split, allowed = best_split(project, starts, 0.15, max_ahead=27), []
    for first, second in product(range(-27, 28, 9), repeat=2):
        steps = zip(project.milestones, (first, second, -first - second), strict=True)
        result = check(project.replace(milestones=[m.replace(payment=200 + s) for m, s in steps]), starts)
        if abs(first + second) <= 27 and not result.faults:
            allowed.append(result.npv)
    assert check(split.applied(project), starts).npv == pytest.approx(max(allowed))


def test_the_split_and_the_schedule_together_equal_enumeration():
    for seed, project in splittable(range(14)):
        found = searched(project, 0.5)
        best = enumerated_best(project, 0.5)
        assert found.result.npv == pytest.approx(best, abs=2e-6 * project.price), seed
        assert found.result.status == "optimal" and found.result.bound >= best - 1e-9 * project.price, seed
        assert check(found.split.applied(project), found.result).npv == pytest.approx(found.result.npv)


def test_with_calendars_and_modes_they_equal_a_diary_s_enumeration():
    for seed in range(8):
        project = dated_project(seed, modes=bool(seed % 2))
        if dated_optimum(project) is not None:
            best = max(map(dated_optimum, corner_projects(project, 0.4)))
            assert searched(project, 0.4).result.npv == pytest.approx(best, abs=2e-6 * project.price), seed


def test_a_corner_wins_where_taking_turns_would_stop():
    # One crew. The long job goes first at the given split, and the short one once it is paid half more.
    jobs = {"long": (3, 320), "short": (1, 100)}
    project = Project(
        discount={"rate": 0.01},
        resources=[{"id": "crew", "capacity": 1}],
        activities=[
            {"id": name, "duration": days, "demand": {"crew": 1}} for name, (days, _) in jobs.items()
        ],
        milestones=[{"id": name, "activities": [name], "payment": pay} for name, (_, pay) in jobs.items()],
    )
    found = searched(project, 0.5)
    assert found.result.starts == {"short": 0, "long": 1}
    assert found.result.npv == pytest.approx(150 / 1.01 + 270 / 1.01**4)


@pytest.mark.parametrize(
    ("changes", "arguments", "words"),
    [
        ({}, {"band": "10"}, "band: should be"),
        ({}, {"band": -0.1}, "band: should be"),
        ({}, {"band": 0.1, "max_ahead": "-5"}, "max_ahead: should be 0 or more"),
        ({"terms": {"payment_model": "lump-sum"}}, {"band": 0.1}, "changes no payment"),
        ({"variations": [{"id": "v", "amount": 5}]}, {"band": 0.1}, "is for a bid"),
    ],
)
def test_what_has_no_split_is_refused(changes, arguments, words):
    with pytest.raises(InputError, match=words):
        best_split(three_stages().replace(**changes), CHAIN, **arguments)
