"""The timings that a flow network allows."""

from milepay.instances.compiled.links import Links
from milepay.proactive.flows.network import FlowNetwork
from milepay.proactive.shifts.timing import Timing


def timing_of(network: FlowNetwork) -> Timing:
    """Additional arcs become finish-to-start links. Outages cannot move, so their arcs narrow the windows."""
    nodes = network.nodes
    timing = Timing.stated(nodes.problem, Links.finish_to_start(network.additional_arcs()))
    earliest, latest = timing.earliest, timing.latest
    for outage in range(nodes.activities, nodes.source):
        for taker in filter(nodes.is_activity, network.graph.successors(outage)):
            earliest[taker] = max(earliest[taker], nodes.finish[outage])
        for giver in filter(nodes.is_activity, network.graph.predecessors(outage)):
            latest[giver] = min(latest[giver], nodes.problem.network.start_for(nodes.start[outage], giver))
    return timing.settled(nodes.starts)
