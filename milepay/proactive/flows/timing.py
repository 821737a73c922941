"""The timings that a flow network allows."""

import numpy as np

from milepay.instances.compiled.links import Arcs
from milepay.proactive.flows.network import FlowNetwork
from milepay.proactive.shifts.timing import Timing


def timing_of(network: FlowNetwork) -> Timing:
    """Additional arcs become finish-to-start links. Outages cannot move, so their arcs narrow the windows."""
    nodes, duration = network.nodes, network.nodes.problem.network.duration
    links, earliest, latest = Timing.stated(nodes.problem)
    for outage in range(nodes.activities, nodes.source):
        for taker in filter(nodes.is_activity, network.graph.successors(outage)):
            earliest[taker] = max(earliest[taker], nodes.finish[outage])
        for giver in filter(nodes.is_activity, network.graph.predecessors(outage)):
            latest[giver] = min(latest[giver], nodes.problem.network.start_for(nodes.start[outage], giver))
    givers, takers = np.array(network.additional_arcs(), np.int64).reshape(-1, 2).T
    arcs = Arcs(*np.hstack([links, [givers, takers, duration[givers]]]))
    return Timing(arcs, earliest, latest).settled(nodes.starts)
