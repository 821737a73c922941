"""Timings that the tests of shifts share."""

from functools import cache

import numpy as np

from milepay.instances.compiled.problem import compile_project
from milepay.proactive.flows.allocation import Allocation
from milepay.proactive.flows.chaining import basic
from milepay.proactive.flows.description import describe_flows
from milepay.proactive.flows.network import FlowNetwork
from milepay.proactive.flows.timing import timing_of
from tests.proactive.plans import planned
from tests.tiny import all_schedules


def network_of(project, starts):
    problem = compile_project(project)
    network = basic(FlowNetwork.of(problem, problem.numbered(starts)))
    return network, timing_of(network)


@cache
def enumerated():
    """Small networks, each with all the schedules that keep to its hand-overs."""
    cases = []
    for project, starts in planned(120, size=3, terms=True):
        network, timing = network_of(project, starts)
        problem, found = network.nodes.problem, describe_flows(Allocation("basic", network))
        schedules = np.array([problem.numbered(s) for s in all_schedules(project, problem.horizon)])
        for arc in found.hand_overs:
            giver, taker = (next(n for n in found.nodes if n.id == name) for name in (arc.before, arc.after))
            at = dict(zip(problem.ids, schedules.T, strict=True))
            if taker.kind != "sink":
                finish = at.get(giver.id, giver.start) + giver.finish - giver.start
                schedules = schedules[
                    np.broadcast_to(finish <= at.get(taker.id, taker.start), len(schedules))
                ]
        cases.append((problem, network.nodes.starts, timing, schedules))
    return cases
