"""Free slack: by how much one activity can overrun before anything else has to move."""

import numpy as np

from milepay.instances.arrays import Ints
from milepay.proactive.risk.results import Slack
from milepay.proactive.risk.simulation import Simulator


def free_slack(simulator: Simulator, starts: Ints) -> Ints:
    """Links, fixed hand-overs, the resources that others have booked and the project's finish all end it."""
    network = simulator.problem.network
    finishes = network.finish(starts)
    end = int(finishes.max())
    slack = end - finishes
    before, after, lag, from_finish, to_finish, _ = simulator.links
    spare = np.where(to_finish, finishes[after], starts[after]) - lag - finishes[before]
    np.minimum.at(slack, before[from_finish > 0], spare[from_finish > 0])
    free = network.available(end) - network.load(starts, end)
    for i, resource in np.argwhere(network.demand).tolist():
        short = free[resource, finishes[i] : finishes[i] + slack[i]] < network.demand[i, resource]
        if short.any():
            slack[i] = short.argmax()
    return slack * ~simulator.problem.actuals.done


def slack_measures(slack: Ints, duration: Ints) -> Slack:
    """The three measures that Klimek and Łebkowski (2013) list, over the activities that take time."""
    if not (working := duration > 0).any():
        return Slack(total=0, least=0, least_ratio=0)
    slack, duration = slack[working], duration[working]
    return Slack(total=int(slack.sum()), least=int(slack.min()), least_ratio=float((slack / duration).min()))
