"""Dropping the modes that can never be best, after Sprecher, Hartmann and Drexl (1997).

A mode goes if no schedule can use it, or if another mode of its activity can take its place in any
schedule, at the same start, and lose nothing. For the makespan every shorter and thriftier mode can.
For the NPV it may not: an earlier finish can break a link into that finish, bring a spread cost or a
losing milestone forward, or strain a credit limit.
"""

from itertools import permutations

import numpy as np

from milepay.instances.arrays import Flags, Ints
from milepay.instances.compiled.mode_table import ModeTable

IMPOSSIBLE = -1


def stand_ins(table: ModeTable, *, limits_credit: bool) -> Ints:
    """For each mode: itself if it is kept, the kept mode that replaces it, or ``IMPOSSIBLE``."""
    network = table.network
    latest = np.minimum(network.latest_finish, table.layers[0].horizon)
    kept = (network.demand <= network.capacity).all(axis=1) & (
        network.finish(network.first_start(network.earliest_start)) <= latest
    )
    replaced_by, may_shorten = np.full(len(kept), IMPOSSIBLE), _may_finish_sooner(table) & (not limits_credit)
    count = None
    while count != (count := kept.sum()):
        kept &= _affordable(table, kept)
        most = np.maximum.reduceat(table.consumption * kept[:, None], table.first[:-1]).sum(axis=0)
        needs = np.hstack([network.demand, table.consumption[:, most > table.totals]])
        for activity, shorter in enumerate(may_shorten.tolist()):
            for better, worse in permutations(table.modes_of(activity), 2):
                thriftier = kept[better] and kept[worse] and (needs[better] <= needs[worse]).all()
                if thriftier and _loses_nothing(table, better, worse, shorter, limits_credit):
                    kept[worse], replaced_by[worse] = False, better
    replaced_by[kept] = np.flatnonzero(kept)
    for mode in np.flatnonzero(~kept).tolist():
        while (other := replaced_by[mode]) != IMPOSSIBLE and not kept[other]:
            replaced_by[mode] = replaced_by[other]
    return replaced_by


def _affordable(table: ModeTable, kept: Flags) -> Flags:
    """The modes that leave enough of each non-renewable resource for the thriftiest modes of the rest."""
    spent = np.where(kept[:, None], table.consumption, table.totals + 1)
    least = np.minimum.reduceat(spent, table.first[:-1])
    return np.asarray((spent - least[table.activity] + least.sum(axis=0) <= table.totals).all(axis=1))


def _may_finish_sooner(table: ModeTable) -> Flags:
    """The activities whose earlier finish harms nothing else."""
    network, values = table.layers[0].network, table.values
    harmless = np.ones(network.size, np.bool_)
    harmless[network.all_links.after[network.all_links.to_finish == 1]] = False
    for event in np.flatnonzero((np.diff(values.event_value) > 0).any(axis=1)).tolist():
        harmless[values.members.group(event)] = False
    return harmless


def _loses_nothing(table: ModeTable, better: int, worse: int, may_shorten: bool, limits_credit: bool) -> bool:
    duration, cost = table.network.duration, table.values.cost
    if duration[better] > duration[worse] or (duration[better] < duration[worse] and not may_shorten):
        return False
    if table.network.working_time is not None and duration[better] < duration[worse] and not duration[better]:
        return False  # work of no duration is dated in another way
    is_tracked = table.layers[0].contract.spending.is_tracked[table.activity[better]]
    if limits_credit and (cost[better] != cost[worse] if is_tracked else cost[better] > cost[worse]):
        return False  # a lower remaining cost is shared out afresh, and more of it may come early
    last = int(table.network.start_for(table.layers[0].horizon, worse))
    return bool((table.value(better, 0, last) >= table.value(worse, 0, last)).all())
