"""What ``flows`` returns. What is not known is ``None``."""

from __future__ import annotations

import os
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from milepay.instances.data.fields import Many
from milepay.instances.data.record import Record

if TYPE_CHECKING:
    import networkx


class FlowNode(Record):
    """An activity, the supply that units come from and go back to, or a spell of lower capacity."""

    id: str
    name: str = ""
    kind: Literal["activity", "source", "sink", "outage"]
    start: int
    finish: int | None


class HandOver(Record):
    """The units, by resource, that the node ``before`` passes on to the node ``after``.

    It is ``additional`` if it joins two activities that the links do not order, and
    ``unavoidable`` if, besides, every allocation of this schedule has it.
    """

    before: str
    after: str
    units: dict[str, float]
    additional: bool = False
    unavoidable: bool = False


class Flows(Record):
    """Who hands which resources to whom.

    ``additional`` includes the ``unavoidable`` arcs. No allocation has fewer additional arcs than
    ``bound``, and ``fewest`` says whether this one is proven to reach it. ``flex`` is the share of
    activity pairs that links and hand-overs leave unordered.
    """

    format: Literal[1] = 1
    project: str = ""
    allocation: str
    unavoidable: Many[tuple[str, str]]
    additional: Many[tuple[str, str]]
    flex: float
    fewest: bool
    bound: int
    nodes: Many[FlowNode]
    hand_overs: Many[HandOver]
    notices: Many[str] = ()

    def graph(self) -> networkx.DiGraph[str]:
        """The flow network. Nodes and arcs carry the fields of ``nodes`` and ``hand_overs``."""
        import networkx  # slow to load, and reports read this record without it

        graph: networkx.DiGraph[str] = networkx.DiGraph(name=self.project, allocation=self.allocation)
        for node in self.nodes:
            graph.add_node(node.id, **node.model_dump(exclude={"id"}, exclude_none=True))
        for arc in self.hand_overs:
            graph.add_edge(arc.before, arc.after, **arc.model_dump(exclude={"before", "after"}))
        return graph

    def write_graphml(self, path: str | os.PathLike[str]) -> None:
        """Save the flow network. Each resource becomes an attribute ``units:ID`` of the arcs."""
        from milepay.formats.graphml import write_graphml  # it loads networkx

        write_graphml(Path(path), self.graph())

    def __repr__(self) -> str:
        return f"<Flows {self.allocation}: {len(self.additional)} additional arcs, flex={self.flex:.3f}>"

    __str__ = __repr__
