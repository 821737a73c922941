"""Allocated plans that the tests of flows share."""

import random
from functools import cache

import networkx as nx

from milepay import Project
from milepay.instances.compiled.problem import compile_project
from milepay.proactive.flows.analysis import flows
from tests.proactive.plans import planned


@cache
def allocated(allocation):
    cases = planned(40, size=7)
    return [(p, starts, flows(p, starts, allocation=allocation, iterations=4)) for p, starts in cases]


def crowded(seed, size):
    """A plan with scarce resources and only plain links."""
    draw = random.Random(seed)
    activities = [
        {
            "id": str(i),
            "duration": draw.randint(1, 2),
            "demand": {"x": draw.randint(2, 5), "y": draw.randint(2, 5)},
            "after": [str(before) for before in range(i) if draw.random() < 0.5 / size],
        }
        for i in range(size)
    ]
    project = Project(activities=activities, resources=[{"id": name, "capacity": 11} for name in "xy"])
    problem = compile_project(project)
    return project, problem.named(problem.early_starts)


def link_graph(project):
    graph = nx.DiGraph((link.id, a.id) for a in project.activities for link in a.after)
    graph.add_nodes_from(a.id for a in project.activities)
    return graph
