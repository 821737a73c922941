from itertools import combinations

import networkx as nx

from milepay.proactive.flows import fewest_arcs
from milepay.proactive.flows.analysis import flows
from milepay.proactive.flows.options import NAMES
from tests.proactive.flows.networks import allocated, crowded, link_graph


def fewest_by_enumeration(project, starts):
    """Try sets of arcs, smallest first. Hall's condition says whether they can carry every resource."""
    ordered = set(nx.transitive_closure(link_graph(project)).edges)
    activities = {activity.id: activity for activity in project.activities}
    arcs = [(i, j) for i in starts for j in starts if starts[i] + activities[i].duration <= starts[j]]
    optional = [arc for arc in arcs if arc not in ordered]
    groups = [group for size in range(1, len(starts) + 1) for group in combinations(starts, size)]

    def carries(allowed):
        for group in reversed(groups):
            givers = {i for i, j in allowed if j in group}
            for resource in project.resources:
                need, supply = (
                    sum(activities[a].demand.get(resource.id, 0) for a in g) for g in (group, givers)
                )
                if need > supply + resource.capacity:
                    return False
        return True

    sizes = range(len(optional) + 1)
    return next(n for n in sizes if any(carries([*ordered, *more]) for more in combinations(optional, n)))


def test_fewest_arcs_equals_enumeration():
    beyond_the_unavoidable = 0
    for seed in range(25):
        project, starts = crowded(seed, size=6)
        found = flows(project, starts, time_limit=60)
        assert found.fewest
        assert len(found.additional) == fewest_by_enumeration(project, starts)
        beyond_the_unavoidable += len(found.additional) > len(found.unavoidable) + 1
    assert beyond_the_unavoidable >= 2


def test_no_allocation_has_fewer_arcs_than_fewest_arcs():
    for cases in zip(*map(allocated, NAMES), strict=True):
        counts = {found.allocation: len(found.additional) for *_, found in cases}
        assert counts["fewest-arcs"] == min(counts.values()) == cases[-1][2].bound


def test_fewest_arcs_says_when_it_has_no_proof(monkeypatch):
    monkeypatch.setattr(fewest_arcs, "PARAMS", fewest_arcs.FewestArcsParams(most_routes_for_proof=0))
    found = flows(*crowded(1, size=30))
    assert not found.fewest
    assert len(found.unavoidable) <= found.bound < len(found.additional)
    assert "not proven" in found.notices[0]
