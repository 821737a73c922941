"""Starting plans that buffer all activities at once, which a large project has no time to do one by one."""

from collections.abc import Iterator

import numpy as np

from milepay.instances.arrays import Ints
from milepay.instances.compiled.links import Links
from milepay.proactive.flows.network import FlowNetwork
from milepay.proactive.flows.timing import timing_of
from milepay.proactive.risk.search.params import PARAMS
from milepay.proactive.risk.search.sample import Sample
from milepay.proactive.shifts.timing import Timing


def buffered_plans(sample: Sample, flows: FlowNetwork | None) -> Iterator[Ints]:
    """In each scenario an activity has a last start that delays no event. A plan is a quantile of those.

    The plans keep to the ``flows`` of the sample's plan. Without any, they may overload a resource.
    """
    problem, starts, durations = sample.simulator.problem, sample.plan, sample.scenarios
    network, members = problem.network, problem.values.members
    timing = timing_of(flows) if flows else Timing.stated(problem).settled(starts)
    sample.budget.charge(sample.cost)
    finishes = network.finish(sample.simulator.run(timing.earliest, durations).starts, duration=durations)
    last = np.full_like(finishes, finishes.max())
    for event, reached in enumerate(members.largest(finishes).T):
        own = members.group(event)
        last[:, own] = np.minimum(last[:, own], network.start_for(reached[:, None], own, durations[:, own]))
    links = np.hstack([network.links, Links.finish_to_start(flows.additional_arcs() if flows else ())])
    for before, after, lag, from_finish, to_finish, calendar in sorted(
        links.T.tolist(), key=lambda link: -starts[link[0]]
    ):
        end = network.finish(last[:, after], after, durations[:, after]) if to_finish else last[:, after]
        end = network.before_lag(calendar, end, lag)
        start = network.start_for(end, before, durations[:, before]) if from_finish else end
        last[:, before] = np.minimum(last[:, before], start)
    yield timing.earliest
    for quantile in np.quantile(last, PARAMS.quantiles, axis=0, method="lower"):
        plan = timing.pulled(np.clip(quantile, timing.earliest, timing.latest))
        yield from (np.minimum(plan, starts), plan)  # the first delays nothing on paper
