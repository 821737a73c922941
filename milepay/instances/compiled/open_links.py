"""Links from work that has yet to start into work that has, such as a finish-to-finish link.

The successor can no longer move, so such a link is a latest finish for its predecessor. It holds only
if a schedule is known to meet it: otherwise the work has run out of sequence, and the link is history.
"""

from dataclasses import replace

import numpy as np

from milepay.instances.arrays import Flags, Ints
from milepay.instances.compiled.early_start import early_starts
from milepay.instances.compiled.links import Links, compile_links
from milepay.instances.compiled.network import Network
from milepay.instances.compiled.planned import levelled
from milepay.instances.data.actuals import Actuals
from milepay.instances.data.project import Project
from milepay.instances.data.timeline import Timeline


def links_into_started(project: Project, actuals: Actuals) -> Links:
    links = (
        Links.joined(*compile_links(project, Timeline.of(project))) if actuals.started.any() else Links.of([])
    )
    return links.select(actuals.started[links.after])


def with_open_links(project: Project, network: Network, actuals: Actuals, planned: Ints | None) -> Network:
    """Keep the links that the planner's plan meets, or else those met by doing the most urgent work first."""
    before, due = _dues(project, network, actuals)

    def met_by(starts: Ints) -> Network:
        return _keeping(network, before, due, network.finish(starts)[before] <= due)

    if not len(due):
        return network
    if planned is not None:
        return met_by(levelled(network, planned, planned))
    in_reach = met_by(network.earliest_starts(network.earliest_start))
    urgency = network.latest_starts(network.start_for(in_reach.latest_finish))
    return met_by(early_starts(network, network.ordered_by(urgency)))


def with_same_open_links(project: Project, network: Network, actuals: Actuals, own: Network) -> Network:
    """In other modes, keep the links that hold in the activities' ``own``. A slow mode ends none of them."""
    (before, due), (_, own_due) = _dues(project, network, actuals), _dues(project, own, actuals)
    return _keeping(network, before, due, own.latest_finish[before] <= own_due)


def _dues(project: Project, network: Network, actuals: Actuals) -> tuple[Ints, Ints]:
    """For each such link, its predecessor and the latest finish that it would set."""
    links = links_into_started(project, actuals)
    links = links.select(~actuals.started[links.before])
    return links.before, network.finish(
        network.latest_before(links, actuals.start[links.after]), links.before
    )


def _keeping(network: Network, before: Ints, due: Ints, kept: Flags) -> Network:
    latest_finish = network.latest_finish.copy()
    np.minimum.at(latest_finish, before[kept], due[kept])
    return replace(network, latest_finish=latest_finish)
