import networkx as nx
import pytest

from milepay.instances.compiled.problem import compile_project
from milepay.proactive.flows.analysis import flows
from milepay.proactive.flows.precedence import Precedence
from tests.proactive.flows.networks import allocated, crowded, link_graph
from tests.proactive.plans import job, project_of


def test_flex_is_the_share_of_pairs_that_no_path_joins():
    project, starts = crowded(3, size=12)
    found = flows(project, starts, allocation="ish")
    graph = link_graph(project)
    graph.add_edges_from(found.additional)
    assert found.flex == pytest.approx(1 - nx.transitive_closure(graph).number_of_edges() / 66)


@pytest.mark.parametrize(
    ("link", "additional"),
    [({"type": "FS", "lag": 1}, False), ({"type": "SS", "lag": 2}, True), ({"type": "FS", "lag": -1}, True)],
)
def test_a_link_spares_an_arc_only_if_it_orders_the_two_for_any_durations(link, additional):
    project = project_of(job("a", 2, 1), job("b", 1, 1, after=[{"id": "a"} | link]))
    assert bool(flows(project, {"a": 0, "b": 3}).additional) == additional


def test_a_flow_can_run_against_a_link():
    project = project_of(job("a", 2, 1), job("b", 1, 1, after=[{"id": "a", "type": "SF"}]))
    found = flows(project, {"b": 0, "a": 1})
    assert (found.unavoidable, found.flex) == ((("b", "a"),), 0)


def ordered_pairs(project, arcs=()):
    """By networkx alone: the pairs with a path from the finish of one to the start of the other."""
    graph = nx.DiGraph(((a.id, "S"), (a.id, "F")) for a in project.activities)
    links = [(link, a) for a in project.activities for link in a.after if link.lag >= 0]
    graph.add_edges_from(((link.id, link.type[0]), (a.id, link.type[1])) for link, a in links)
    graph.add_edges_from(((giver, "F"), (taker, "S")) for giver, taker in arcs)
    paths = nx.transitive_closure(graph).edges
    return {(i, j) for (i, tail), (j, head) in paths if (tail, head) == ("F", "S") and i != j}


def test_order_and_flex_equal_the_transitive_closure_of_networkx_for_every_link_type():
    for project, _, found in allocated("ish"):
        problem = compile_project(project)
        precedence, ids, expected = Precedence(problem), problem.ids, ordered_pairs(project)
        for j, after in enumerate(ids):
            column = [(before, after) in expected for before in ids]
            assert [precedence.precedes(i, j) for i in range(7)] == column
            assert precedence.all_preceding(j).tolist() == column
        assert found.flex == pytest.approx(1 - len(ordered_pairs(project, found.additional)) / 21)


def test_order_passes_through_a_cycle_and_flex_leaves_no_trace():
    # b hands over to a, and cannot finish before a starts. So x precedes a, and through b's finish also y.
    b = job("b", 1, after=[{"id": "a", "type": "SF"}])
    project = project_of(job("a", 2, after=["x"]), b, job("x", 1), job("y", 1, after=["b"]))
    precedence = Precedence(compile_project(project))
    assert ordered_pairs(project, [("b", "a")]) == {("x", "a"), ("x", "y"), ("b", "y"), ("b", "a")}
    assert precedence.flex([(1, 0)]) == pytest.approx(1 - 4 / 6)
    assert precedence.flex([]) == pytest.approx(1 - 3 / 6)
