import random
from collections import Counter

import networkx as nx
import pytest

from milepay.instances.compiled.problem import compile_project
from milepay.proactive.flows.analysis import flows
from milepay.proactive.flows.chaining import basic
from milepay.proactive.flows.network import FlowNetwork
from milepay.proactive.flows.options import NAMES
from tests.proactive.flows.networks import allocated
from tests.proactive.plans import H2, PAPER, fits, job, planned, project_of


@pytest.mark.parametrize("allocation", NAMES)
def test_flow_is_conserved_and_forms_no_cycle(allocation):
    for project, _, found in allocated(allocation):
        graph = found.graph()
        assert nx.is_directed_acyclic_graph(graph)
        for node, kind in graph.nodes(data="kind"):
            taken, given = (
                sum((Counter(units) for *_, units in arcs(node, data="units")), Counter())
                for arcs in (graph.in_edges, graph.out_edges)
            )
            if kind in ("source", "sink"):
                peaks = {r.id: max([r.capacity, *(c.capacity for c in r.changes)]) for r in project.resources}
                assert taken + given == peaks
            else:
                assert taken == given
            if kind == "activity":
                activity = next(a for a in project.activities if a.id == node)
                assert taken == (activity.demand if activity.duration else {})


@pytest.mark.parametrize("allocation", NAMES)
def test_any_timing_that_keeps_to_the_flows_fits_whatever_the_durations(allocation):
    draw, tried = random.Random(0), 0
    for project, _, found in allocated(allocation) * 3:
        graph = found.graph()
        durations = {a.id: a.duration and draw.randint(1, 4) for a in project.activities}
        finishes, starts, in_time = {}, {}, True
        for node in nx.topological_sort(graph):
            ready = max((finishes[giver] for giver in graph.predecessors(node)), default=0)
            if node in durations:
                starts[node] = ready + draw.choice([0, 0, 1])
                finishes[node] = starts[node] + durations[node]
            else:
                finishes[node] = graph.nodes[node].get("finish", 10**6)
                in_time &= graph.nodes[node]["kind"] != "outage" or ready <= graph.nodes[node]["start"]
        tried += in_time
        assert fits(project, starts, durations) or not in_time
    assert tried > 70


@pytest.mark.parametrize("allocation", NAMES)
def test_every_allocation_has_every_unavoidable_arc(allocation):
    assert sum(len(found.unavoidable) for *_, found in allocated(allocation)) > 20
    for *_, found in allocated(allocation):
        assert set(found.unavoidable) <= set(found.additional) <= set(found.graph().edges)


@pytest.mark.parametrize("allocation", NAMES)
def test_millions_of_units_and_fractions_of_one_flow_alike(allocation):
    project = project_of(job("a", 1, 9_000_000.25), job("b", 1, 1_000_000), capacity=10_000_000)
    graph = flows(project, {"a": 0, "b": 1}, allocation=allocation, iterations=2).graph()
    assert graph.edges["a", "b"]["unavoidable"]
    assert graph.edges["a", "b"]["units"]["crew"] >= 0.25


def can_do_without(nodes, resource, arc):
    """Whether a maximum flow by networkx meets every demand for the resource without this arc."""
    graph, users = nx.DiGraph(), nodes.users[resource]
    graph.add_edges_from((("in", j), "met", {"capacity": nodes.demand[j][resource]}) for j in users)
    for i in [nodes.source, *users]:
        graph.add_edge("held", ("out", i), capacity=nodes.demand[i][resource])
        later = [j for j in users if nodes.finish[i] <= nodes.start[j] and (i, j) != arc]
        graph.add_edges_from((("out", i), ("in", j)) for j in later)
    return nx.maximum_flow_value(graph, "held", "met") == sum(nodes.demand[j][resource] for j in users)


def test_no_maximum_flow_can_do_without_an_unavoidable_arc():
    checked = 0
    for project, starts in planned(40, size=7):
        problem = compile_project(project)
        network = FlowNetwork.of(problem, problem.numbered(starts))
        nodes = network.nodes
        assert all(can_do_without(nodes, resource, None) for resource in nodes.users)
        for arc in network.graph.edges:
            assert not all(can_do_without(nodes, resource, arc) for resource in nodes.users)
            checked += 1
    assert checked > 20


def test_a_network_begins_with_its_unavoidable_arcs_and_an_allocation_fills_a_copy():
    problem = compile_project(PAPER)
    empty = FlowNetwork.of(problem, problem.numbered(H2))
    filled = basic(empty)
    marks = {"additional": True, "unavoidable": True}
    assert sorted(empty.graph.edges(data=True)) == [
        (*arc, marks | {"units": {}}) for arc in [(0, 1), (0, 3), (2, 6)]
    ]
    assert filled.graph.edges[0, 1] == marks | {"units": {0: 400}}


def test_other_starts_keep_the_flows_and_have_their_own_unavoidable_arcs():
    problem = compile_project(project_of(job("a", 1, 1), job("b", 2, 1), job("c", 1, 1), capacity=2))
    tight = basic(FlowNetwork.of(problem, problem.numbered({"a": 0, "b": 0, "c": 1})))
    loose = tight.rescheduled(problem.numbered({"a": 0, "b": 0, "c": 2}))
    assert sorted(loose.flows()) == sorted(tight.flows())
    assert (tight.unavoidable_arcs(), loose.unavoidable_arcs()) == ([(0, 2)], [])
