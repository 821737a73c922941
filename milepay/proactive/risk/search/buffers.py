"""Starting plans that buffer all activities at once, which a large project has no time to do one by one."""

from collections.abc import Iterator

import numpy as np

from milepay.instances.arrays import Ints
from milepay.instances.compiled.links import Links
from milepay.proactive.flows.network import FlowNetwork
from milepay.proactive.flows.timing import timing_of
from milepay.proactive.risk.search.params import PARAMS
from milepay.proactive.risk.search.sample import Sample


def buffered_plans(sample: Sample, network: FlowNetwork) -> Iterator[Ints]:
    """In each scenario an activity has a last start that delays no event. A plan is a quantile of those.

    The plans keep to the ``network``, which is a flow network of the sample's plan.
    """
    timing, problem, starts = timing_of(network), sample.simulator.problem, network.nodes.starts
    durations, members = sample.scenarios, problem.values.members
    sample.budget.charge(sample.cost)
    finishes = sample.simulator.run(timing.earliest, durations).starts + durations
    last = np.full_like(finishes, finishes.max())
    for event, reached in enumerate(members.largest(finishes).T):
        group = members.group(event)
        last[:, group] = np.minimum(last[:, group], reached[:, None] - durations[:, group])
    links = np.hstack([problem.network.links, Links.finish_to_start(network.additional_arcs())]).T.tolist()
    for before, after, lag, from_finish, to_finish, _ in sorted(links, key=lambda link: -starts[link[0]]):
        gap = lag + from_finish * durations[:, before] - to_finish * durations[:, after]
        last[:, before] = np.minimum(last[:, before], last[:, after] - gap)
    yield timing.earliest
    for quantile in np.quantile(last, PARAMS.quantiles, axis=0, method="lower"):
        plan = timing.pulled(np.clip(quantile, timing.earliest, timing.latest))
        yield from (np.minimum(plan, starts), plan)  # the first delays nothing on paper
