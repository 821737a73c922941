"""The worked example of Klimek and Łebkowski (2013), section 6, which is that paper's only experiment."""

from collections.abc import Iterator

from milepay.instances.data.project import Project
from milepay.proactive.flows.analysis import flows
from milepay.proactive.risk.stress import stress
from milepay.studies.papers.catalogue import Column
from milepay.studies.papers.results import PaperCell, PaperTable, cell

TITLE = "Klimek and Łebkowski (2013), section 6"

# Its tables 1 and 2. An activity has a duration, a demand, a cost, a cost of delay and its predecessors.
ACTIVITIES = {
    "1": (3, 6, 40, 2, ""),
    "2": (2, 4, 20, 1, ""),
    "3": (3, 3, 30, 1, "2"),
    "4": (2, 4, 20, 1, ""),
    "5": (2, 4, 20, 1, "4"),
    "6": (3, 3, 30, 2, "5"),
    "7": (2, 3, 10, 1, ""),
    "8": (4, 1, 10, 0, "2"),
    "9": (3, 2, 10, 2, "38"),
}
MILESTONES = [("1", 100, 4, 5), ("23458", 100, 10, 5), ("679", 200, 15, 20)]
PROJECT = Project(
    resources=[{"id": "crew", "capacity": 8}],
    activities=[
        {"id": i, "duration": d, "demand": {"crew": r}, "cost": c, "delay_cost": late, "after": list(after)}
        for i, (d, r, c, late, after) in ACTIVITIES.items()
    ],
    milestones=[
        {"id": f"M{m}", "activities": list(ids), "payment": payment, "deadline": due, "penalty": penalty}
        for m, (ids, payment, due, penalty) in enumerate(MILESTONES, 1)
    ],
)

HEADINGS = ["F4 as planned", "Cost of late starts", "Penalties", "F4"]
PLANS = {  # the starts, and the published figures under those headings
    "H1": ((0, 3, 5, 3, 7, 9, 5, 5, 9), (210, 23, 55, 132)),
    "H2": ((0, 3, 5, 3, 5, 7, 8, 5, 9), (210, 21, 30, 159)),
    "H2 with buffers": ((0, 3, 6, 3, 6, 10, 10, 5, 10), (210, 9, 30, 171)),
}
UNAVOIDABLE_ARCS, FEWEST_ARCS = 3, 4  # as published for H2


def example_tables() -> list[PaperTable]:
    found = flows(PROJECT, _starts("H2"))
    arcs = [
        cell("H2", Column("Unavoidable arcs", digits=0), len(found.unavoidable), UNAVOIDABLE_ARCS),
        cell("H2", Column("Fewest additional arcs", digits=0), len(found.additional), FEWEST_ARCS),
    ]
    values = [figure for plan in PLANS for figure in _lengthened(plan)]
    return [
        PaperTable(title=f"{TITLE}: when every duration grows by 1", set="example", cells=values),
        PaperTable(title=f"{TITLE}: resource flows", set="example", cells=arcs),
    ]


def _starts(plan: str) -> dict[str, int]:
    return dict(zip(ACTIVITIES, PLANS[plan][0], strict=True))


def _lengthened(plan: str) -> Iterator[PaperCell]:
    planned = _starts(plan)
    found = stress(PROJECT, planned, lengthen=1, objective="F4")
    assert found.starts is not None
    late_starts = sum(a.delay_cost * (found.starts[a.id] - planned[a.id]) for a in PROJECT.activities)
    ours = (found.planned_npv, late_starts, found.planned_npv - late_starts - found.npv, found.npv)
    for heading, value, published in zip(HEADINGS, ours, PLANS[plan][1], strict=True):
        yield cell(plan, Column(heading, digits=0), value, published)
