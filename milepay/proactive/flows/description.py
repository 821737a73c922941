"""An allocation in the project's own names and units."""

from milepay.instances.compiled.network import FOREVER
from milepay.instances.data.fields import HUNDREDTHS
from milepay.proactive.flows.allocation import Allocation
from milepay.proactive.flows.nodes import Nodes
from milepay.proactive.flows.results import FlowNode, Flows, HandOver


def describe_flows(allocation: Allocation) -> Flows:
    network = allocation.network.copy()
    network.drain()
    project, named = network.nodes.problem.project, _named(network.nodes)
    additional, unavoidable = network.additional_arcs(), network.unavoidable_arcs()
    bound = max(allocation.bound, len(unavoidable))
    return Flows(
        project=project.name,
        allocation=allocation.name,
        unavoidable=[(named[giver].id, named[taker].id) for giver, taker in unavoidable],
        additional=[(named[giver].id, named[taker].id) for giver, taker in additional],
        flex=network.flex(),
        fewest=len(additional) == bound,
        bound=bound,
        nodes=named,
        hand_overs=[
            HandOver(
                before=named[giver].id,
                after=named[taker].id,
                units={
                    project.resources[r].id: units / HUNDREDTHS for r, units in sorted(edge["units"].items())
                },
                additional=edge["additional"],
                unavoidable=edge["unavoidable"],
            )
            for giver, taker, edge in sorted(network.graph.edges(data=True))
        ],
    )


def _named(nodes: Nodes) -> list[FlowNode]:
    project, taken = nodes.problem.project, set(nodes.problem.ids)

    def unused(name: str) -> str:
        while (name := f"({name})") in taken:
            pass
        return name

    named = [
        FlowNode(id=a.id, name=a.name, kind="activity", start=nodes.start[i], finish=nodes.finish[i])
        for i, a in enumerate(project.activities)
    ]
    for resource, start, finish, _ in nodes.problem.network.outages:
        name = unused(f"{project.resources[resource].id} away from {start}")
        named.append(
            FlowNode(id=name, kind="outage", start=start, finish=None if finish == FOREVER else finish)
        )
    end = max(nodes.finish[: nodes.activities])
    return [
        *named,
        FlowNode(id=unused("start"), kind="source", start=0, finish=0),
        FlowNode(id=unused("end"), kind="sink", start=end, finish=end),
    ]
