"""The arrays and the decoders, against the file, the evaluator and the published methods."""

import itertools
import pickle
from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import numba
import numpy as np
import pytest

import milepay
from milepay import InputError, toolkit
from milepay.heuristics.published.decoder import Decoder
from milepay.heuristics.published.options import Decoding
from milepay.instances.compiled.problem import compile_project
from milepay.runtime.budget import Budget
from milepay.runtime.run import Run
from tests.tiny import tiny_project
from tests.tiny_modes import tiny_with_modes

PROJECT = milepay.generate(12, seed=2, tightness=0.8)
SMALL = {
    "resources": [{"id": "crew", "capacity": 4}],
    "activities": [
        {"id": "pour", "duration": 2, "cost": 5, "demand": {"crew": 3}, "after": ["dig"]},
        {"id": "dig", "duration": 3, "cost": 7, "demand": {"crew": 2}},
        {"id": "fence", "duration": 1, "cost": 9, "demand": {"crew": 4}},
    ],
    "milestones": [{"id": "m", "activities": ["pour", "dig", "fence"], "payment": 30, "deadline": 8}],
}


def small(**changes):
    return toolkit.compile(milepay.Project.parse(SMALL | changes))


def test_the_arrays_are_in_file_order_and_in_the_files_units():
    problem = small()
    assert (problem.ids, problem.resources) == (["pour", "dig", "fence"], ["crew"])
    assert (problem.demand.tolist(), problem.capacity.tolist()) == ([[3], [2], [4]], [4])
    assert (problem.duration.tolist(), problem.links.tolist()) == ([2, 3, 1], [[1, 0, 3]])
    assert [before.tolist() for before in problem.predecessors] == [[1], [], []]
    assert (problem.milestones[0].tolist(), problem.deadlines.tolist()) == ([0, 1, 2], [8])
    assert small(resources=[{"id": "crew", "capacity": 4.5}]).available[0, 0] == 4.5
    assert pickle.loads(pickle.dumps(problem)).decode([2, 1, 0]).tolist() == [4, 1, 0]
    with pytest.raises(ValueError, match="read-only"):
        problem.duration[0] = 99


def test_a_rule_is_a_name_a_list_or_a_function():
    problem = small()
    assert problem.order("R6").tolist() == problem.order(lambda i: -problem.cost[i]).tolist() == [2, 1, 0]
    assert problem.order([0, 1.5, 2]).tolist() == [1, 0, 2]
    firsts = [problem.order([0, 1, 2], biased=True, seed=seed)[0] for seed in range(600)]
    assert firsts.count(1) == pytest.approx(400, abs=40)  # two chances against one


def test_every_way_decodes_as_the_published_methods_do_and_is_valued_as_by_check():
    ways = [("forward", "none"), *(("backward", shifts) for shifts in ("none", "once", "repeated"))]
    schemes = ["serial", "parallel", "parallel-by-start"]
    ways, feasible = itertools.product(ways, schemes, ["none", "RJ", "LJ+RJ", "RJ+LJ+RJ"]), 0
    for seed, ((direction, shifts), scheme, passes) in enumerate(ways):
        project = tiny_project(
            seed, size=7, terms=True, changing_capacity=seed % 3 == 0, progress=seed % 5 == 0
        )
        how = {"direction": direction, "shifts": shifts, "scheme": scheme, "justification": passes}
        problem, published = (
            toolkit.compile(project),
            Decoder(Run(compile_project(project), Budget(1e9)), Decoding(**how)),
        )
        if published.score(order := problem.order("R0", seed=seed)) == -np.inf:
            with pytest.raises(InputError, match="no schedule within twice the horizon"):
                problem.decode(order, **how)
            continue
        starts = problem.decode(order, **how)
        assert starts.tolist() == published.space.starts.tolist()
        checked = milepay.check(project, dict(zip(problem.ids, starts.tolist(), strict=True)))
        if not problem.overrun(starts):
            feasible += 1
            assert not checked.faults and problem.npv(starts) == pytest.approx(checked.npv)
        else:
            assert checked.faults or checked.horizon > problem.horizon
    assert feasible > 20


def test_a_choice_of_modes_comes_with_the_checked_result():
    project = next(p for p in map(tiny_with_modes, range(9)) if p.activities[0].modes).replace(horizon=30)
    modes = {project.activities[0].id: (mode := project.activities[0].modes[0]).id}
    problem = toolkit.compile(project, modes=modes)
    result = problem.check(starts := problem.decode(problem.order()))
    assert problem.duration[0] == mode.duration and result.modes == modes
    assert problem.npv(starts) == pytest.approx(milepay.check(project, result).npv)


def test_the_best_timing_is_the_best_of_all_that_keep_the_flows():
    project = milepay.Project.parse(SMALL | {"discount": {"rate": 0.1}, "horizon": 9})
    stages = {"dig": 30, "fence": 1, "pour": 1}
    project = project.replace(
        milestones=[{"id": i, "activities": [i], "payment": paid} for i, paid in stages.items()]
    )
    problem = toolkit.compile(project)
    starts = problem.decode([1, 2, 0])
    assert nx.has_path(graph := problem.flows(starts), "dig", "fence") and nx.has_path(graph, "fence", "pour")
    timings = [(p, d, f) for p, d, f in np.ndindex(8, 8, 8) if d + 3 <= f < p]
    assert tuple(problem.best_timing(starts)) == max(timings, key=problem.npv) == (7, 0, 6)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        *(
            (lambda p, bad=bad: p.decode(bad), "each activity once")
            for bad in (
                [1, 0],
                [1, 1, 0],
                [1, 0, 3],
                [1, 0, -1],
                [],
                None,
                "abc",
                [1.0, 0.5, 2],
                [[1, 0, 2]],
                [1, [0], 2],
                [1, 0, 2**70],
            )
        ),
        (lambda p: p.decode([0, 1, 2]), r"lists 0 \(activity 'pour'\) before its predecessor 1"),
        (lambda p: p.decode([1, 0, 2], scheme=["serial"]), "'serial' or 'parallel'"),
        (lambda p: p.decode([1, 0, 2], shifts="once"), "need direction='backward'"),
        (lambda p: p.decode([1, 0, 2], justification="RJ+"), "passes such as"),
        *(
            (lambda p, bad=bad: p.npv(bad), "a whole period for each")
            for bad in ([0, 0], [0, 0, -1], [0, 0, 2**63 - 1], {})
        ),
        (lambda p: p.overrun([0, 0, 99]), "a whole period for each"),
        (lambda p: p.justify([0, 0, 0]), "not feasible"),
        (lambda p: p.best_timing([0, 0, 0]), "not feasible"),
        (lambda p: p.flows([3, 0, 5], "none"), "allocation"),
        (lambda p: p.order("R9"), "not known"),
        (lambda p: p.order(lambda i: "x"), "one number for each"),
        (lambda p: toolkit.compile("plan.json"), "needs a project"),
    ],
)
def test_bad_input_is_refused_in_words(call, words):
    with pytest.raises(InputError, match=words):
        call(small())


def test_what_the_decoder_cannot_hold_is_refused_by_name():
    pour = SMALL["activities"][0] | {"after": [{"id": "dig", "max_lag": 1}]}
    with pytest.raises(InputError, match="cannot hold this project's maximal lags"):
        small(activities=[pour, *SMALL["activities"][1:]])


def test_threads_can_share_a_problem():
    problem = toolkit.compile(PROJECT)
    orders = [problem.order("R0", seed=seed) for seed in range(400)]

    def decoded(order):
        return problem.decode(order, "serial", "backward", "LJ+RJ", "repeated").tolist()

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(decoded, orders)) == list(map(decoded, orders))


def test_a_callers_numba_code_decodes_values_counts_and_is_refused_alike():
    def worth(problem, order, delay):
        starts = problem.decode(order.astype(np.int32), direction="backward", justification="LJ+RJ") + delay
        return problem.npv(starts), problem.overrun(starts), problem.duration[order[0]]

    compiled = numba.njit(worth)

    def method(project, seed, budget):
        problem = toolkit.compile(project, budget)
        for seed in range(5):
            order = problem.order("R0", seed=seed)
            assert compiled(problem, order, 0) == worth(problem, order, 0)
        for bad, delay, words in (
            (order[::-1].copy(), 0, "predecessor"),
            (order + 1, 0, "once"),
            (order, 999, "starts"),
        ):
            with pytest.raises(InputError, match=words):
                compiled(problem, bad, delay)

    result = milepay.solve(PROJECT, method=method)
    assert result.schedules == 3 * (2 * 5 + 1)


@pytest.mark.parametrize("limit", [1, 2, 3, 100])
def test_the_decoder_ends_exactly_at_a_schedule_limit(limit):
    def method(project, seed, budget):
        problem = toolkit.compile(project, budget)
        while not budget.spent:
            budget.offer(problem.decode(problem.order(), "serial", "backward", "LJ+RJ", "repeated"))

    assert milepay.solve(PROJECT, method=method, schedule_limit=limit).schedules == limit
