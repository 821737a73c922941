from collections import Counter

import networkx as nx
import numpy as np
import pytest

from milepay import Project, generate
from milepay.heuristics.published.insertion import insertions
from milepay.heuristics.published.lists import (
    ADJACENT_SWAP,
    AT_RANDOM,
    BIASED,
    BY_RANK,
    INSERT,
    SWAP,
    Lists,
    complete,
    neighbour,
)
from milepay.heuristics.published.rules import ranks
from milepay.instances.arrays import ints
from milepay.instances.compiled.problem import compile_project


def five_activities():
    """a → c → e, a → d, and b alone. Latest finishes: 3, 10, 4, 10, 10. Latest starts: 1, 8, 3, 7, 9."""
    rows = {"a": (2, 1, ""), "b": (2, 3, ""), "c": (1, 5, "a"), "d": (3, 9, "a"), "e": (1, 2, "c")}
    project = Project(
        activities=[{"id": i, "duration": d, "cost": c, "after": list(a)} for i, (d, c, a) in rows.items()],
        milestones=[
            {"id": "first", "activities": ["a", "c"], "deadline": 4},
            {"id": "second", "activities": ["b", "d", "e"], "deadline": 10},
        ],
    )
    return compile_project(project)


def spelt(order):
    return "".join("abcde"[i] for i in order)


def lists_in_file_order():
    return Lists.of(five_activities().network, ints(range(5)), seed=1)


@pytest.mark.parametrize(
    ("rule", "expected"),
    [("R1", "acdbe"), ("R2", "acbde"), ("R3", "acbde"), ("R4", "adbce"), ("R5", "cadbe"), ("R6", "dcbea")],
)
def test_each_rule_ranks_as_worked_out_on_paper(rule, expected):
    assert spelt(np.argsort(ranks(five_activities(), rule, seed=0))) == expected


def test_the_random_rule_follows_its_seed():
    first, again, other = (ranks(five_activities(), "R0", seed).tolist() for seed in (1, 1, 2))
    assert first == again != other


def test_a_successor_that_is_reached_by_several_paths_counts_once():
    problem = compile_project(generate(80, seed=3))
    network, graph = problem.network, nx.empty_graph(80, nx.DiGraph)
    graph.add_edges_from(zip(network.links.before, network.links.after, strict=True))
    for rule, weights in (("R3", np.ones(80)), ("R4", network.duration)):
        totals = [weights[[i, *nx.descendants(graph, i)]].sum() for i in range(80)]
        assert np.argsort(ranks(problem, rule, 0)).tolist() == sorted(range(80), key=lambda i: -totals[i])


@pytest.mark.parametrize(
    ("how", "chances"), [(BY_RANK, [1, 0, 0]), (BIASED, [3 / 6, 2 / 6, 1 / 6]), (AT_RANDOM, [1 / 3] * 3)]
)
def test_the_next_activity_is_drawn_with_the_stated_chances(how, chances):
    lists, order, drawn = lists_in_file_order(), ints(range(5)), Counter()
    for _ in range(4000):
        complete(lists, order, 1, how)
        drawn[spelt(order)[1]] += 1
    assert [drawn[name] / 4000 for name in "bcd"] == pytest.approx(chances, abs=0.025)


@pytest.mark.parametrize(
    ("move", "expected"),
    [
        (ADJACENT_SWAP, "bacde acbde abdce abced"),
        (SWAP, "bacde acbde abdce abced adcbe"),
        (INSERT, "bacde acbde abdce abced acdbe acdeb adbce"),
    ],
)
def test_a_move_reaches_exactly_the_neighbours_that_keep_the_links(move, expected):
    lists, order, moved, reached = lists_in_file_order(), ints(range(5)), ints(range(5)), set()
    for _ in range(300):
        neighbour(lists, order, move, moved)
        reached.add(spelt(moved))
    assert reached == set(expected.split())


@pytest.mark.parametrize(
    ("algorithm", "expected"),
    [("Alg1", "abcde acbde"), ("Alg2", "abcde abdce"), ("Alg3", "abcde acbde abdce adbce")],
)
def test_each_insertion_algorithm_tries_the_papers_lists_after_a_and_b(algorithm, expected):
    tried = insertions(five_activities().network, lists_in_file_order(), ints(range(5)), 2, algorithm)
    assert sorted(map(spelt, tried)) == sorted(expected.split())
