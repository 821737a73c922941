"""The priority rules R0 to R6 of Klimek (2017)."""

import numpy as np

from milepay.heuristics.published.options import Rule
from milepay.instances.arrays import Ints, ints
from milepay.instances.compiled.network import Network
from milepay.instances.compiled.problem import Problem


def ranks(problem: Problem, rule: Rule, seed: int) -> Ints:
    """Each activity's place under a rule, from 0 for the most urgent. Ties go by file order."""
    network = problem.network
    # The papers' costs are negative cash flows, so their least is the dearest activity.
    signed_cost = -problem.contract.costs
    keys: list[np.ndarray]
    match rule:
        case "R0":
            keys = [np.random.default_rng(seed).random(network.size)]
        case "R1":
            keys = [_latest_starts(problem)]
        case "R2":
            keys = [network.finish(_latest_starts(problem))]
        case "R3":
            keys = [-_total_from(network, np.ones_like(network.duration))]
        case "R4":
            keys = [-_total_from(network, network.duration)]
        case "R5":
            keys = [_least_of_events(problem, np.arange(len(problem.values.event_value))), signed_cost]
        case "R6":
            keys = [signed_cost]
    return np.argsort(np.lexsort(keys[::-1])).astype(np.int64)


def deadlines(problem: Problem) -> Ints:
    """When each event of the value tables is due: the horizon at the latest, the finish with the last."""
    given = map(problem.contract.deadline, problem.contract.milestones)
    due = [problem.horizon if period is None else min(max(period, 0), problem.horizon) for period in given]
    finish = max(due, default=problem.horizon)
    return ints([*due, *[finish] * (len(problem.values.event_value) - len(due))])


def _least_of_events(problem: Problem, by_event: Ints) -> Ints:
    """For each activity, the least value among the events that it belongs to."""
    members = problem.values.members
    least = np.full(problem.network.size, by_event.max())
    np.minimum.at(least, members.items, by_event[members.keys()])
    return least


def _latest_starts(problem: Problem) -> Ints:
    network = problem.network
    finish = np.minimum(network.latest_finish, _least_of_events(problem, deadlines(problem)))
    return network.latest_starts(network.start_for(finish))


def _total_from(network: Network, weights: Ints) -> Ints:
    """The weight of each activity together with all its successors, direct or not."""
    # Sets of activities are integers, and so is each binary digit of the weights.
    digits = [
        int.from_bytes(np.packbits(weights >> digit & 1, bitorder="little").tobytes(), "little")
        for digit in range(int(weights.max()).bit_length())
    ]
    totals = np.zeros_like(weights)
    following: dict[int, int] = {}
    for activity in network.order[::-1].tolist():
        group = following.pop(activity, 0) | 1 << activity
        totals[activity] = sum((group & ones).bit_count() << digit for digit, ones in enumerate(digits))
        for before, _ in network.predecessors[activity]:
            following[before] = following.get(before, 0) | group
    return totals
