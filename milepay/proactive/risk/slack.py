"""Free slack: by how much one activity can overrun before anything else has to move."""

import numpy as np

from milepay.instances.arrays import Ints
from milepay.proactive.risk.results import Slack
from milepay.proactive.risk.simulation import Simulator


def free_slack(simulator: Simulator, starts: Ints) -> Ints:
    """In each activity's own working days.

    Links, maximal lags, fixed hand-overs, the resources that others have booked and the project's finish
    all end it.
    """
    network = simulator.problem.network
    finishes = network.finish(starts)
    end = int(finishes.max())
    links, until = simulator.links.joined(network.back_links), np.full_like(finishes, end)
    before, after, lag, _, to_finish, calendar = links.select(links.from_finish > 0)
    ends = np.where(to_finish, finishes[after], starts[after])
    np.minimum.at(until, before, network.before_lag(calendar, ends, lag))
    free = network.available(end) - network.load(starts, end)
    for i, resource in np.argwhere(network.demand).tolist():
        short = finishes[i] + np.flatnonzero(
            free[resource, finishes[i] : until[i]] < network.demand[i, resource]
        )
        if len(short):
            until[i] = short[network.first_start(short, i) == short].min(initial=until[i])
    slack = network.days_between(finishes, until)
    return slack * ~simulator.problem.actuals.done


def slack_measures(slack: Ints, duration: Ints) -> Slack:
    """The three measures that Klimek and Łebkowski (2013) list, over the activities that take time."""
    if not (working := duration > 0).any():
        return Slack(total=0, least=0, least_ratio=0)
    slack, duration = slack[working], duration[working]
    return Slack(total=int(slack.sum()), least=int(slack.min()), least_ratio=float((slack / duration).min()))
