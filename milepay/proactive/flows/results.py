"""What ``flows`` returns. What is not known is ``None``."""

from __future__ import annotations

import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

from milepay.instances.data.fields import Many
from milepay.instances.data.record import Record

if TYPE_CHECKING:
    import networkx


class FlowNode(Record):
    """An activity, the supply that units come from and go back to, or a spell of lower capacity."""

    id: Annotated[str, "The name by which hand-overs refer to it; for an activity, its id."]
    name: Annotated[str, "A title, for display."] = ""
    kind: Annotated[Literal["activity", "source", "sink", "outage"], "What it stands for."]
    start: Annotated[int, "The time at which it takes its units."]
    finish: Annotated[int | None, "The time at which it passes them on, if it ever does."]


class HandOver(Record):
    """The resources that one node passes on to another."""

    before: Annotated[str, "The id of the node that gives."]
    after: Annotated[str, "The id of the node that takes."]
    units: Annotated[dict[str, float], "How many units, by resource id."]
    additional: Annotated[bool, "Whether it joins two activities that the links do not order."] = False
    unavoidable: Annotated[bool, "Whether it is additional, and every allocation has it."] = False


class Flows(Record):
    """Who hands which resources to whom."""

    format: Annotated[Literal[1], "The version of the file's format."] = 1
    project: Annotated[str, "The project's name."] = ""
    allocation: Annotated[str, "The method that chose the hand-overs."]
    unavoidable: Annotated[Many[tuple[str, str]], "The additional arcs that every allocation has."]
    additional: Annotated[Many[tuple[str, str]], "All arcs between activities that the links do not order."]
    flex: Annotated[float, "The share of activity pairs that links and hand-overs leave unordered."]
    fewest: Annotated[bool, "Whether the number of additional arcs is proven to be the least."]
    bound: Annotated[int, "No allocation has fewer additional arcs."]
    nodes: Annotated[Many[FlowNode], "The nodes of the flow network."]
    hand_overs: Annotated[Many[HandOver], "Its arcs."]
    notices: Annotated[Many[str], "What a reader should know."] = ()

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
