"""The modes of a problem laid out for the kernels, in both directions of time."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from milepay.heuristics.decoding.layout import BACKWARD, FORWARD, Direction, lay_out
from milepay.instances.arrays import Groups, Ints
from milepay.instances.compiled.links import Links
from milepay.instances.compiled.network import NO_LINKS
from milepay.instances.compiled.problem import Problem

# The columns of ``ModeDirection.links``.
OTHER_END, LAG, OWN_END, CALENDAR, OWNER = range(5)


class ModeDirection(NamedTuple):
    """The constraints for time running one way, whatever the modes.

    A schedule is an array of *ends*: activity ``i`` starts at ``ends[2 * i]`` and finishes at
    ``ends[2 * i + 1]``. A link says that an activity's start, or its finish if ``OWN_END`` is 1, comes at
    least ``LAG`` after ``ends[OTHER_END]``.
    """

    activities: Direction  # for the order of lists, and the time windows
    modes: Direction  # with each mode as an activity, for durations and demands
    first_link: Ints
    links: Ints
    back_links: Ints  # those that close a cycle, each with the ``OWNER`` that it holds back


class ModeLayout(NamedTuple):
    forward: ModeDirection
    backward: ModeDirection


class ModeOptions(NamedTuple):
    """The modes that are worth choosing, and what they spend of the non-renewable resources."""

    modes: Groups  # by activity
    flexible: Ints  # the activities with more than one
    consumption: Ints  # mode × resource
    totals: Ints


def lay_out_modes(problem: Problem) -> ModeLayout:
    network = problem.network
    # The time windows must hold for all modes, so neither maximal lags nor days off may narrow them.
    unlinked = replace(network, back_links=NO_LINKS, working_time=None)
    activities, modes = (
        lay_out(replace(problem, network=each)) for each in (unlinked, problem.modes.network)
    )

    def rows(links: Links) -> Ints:
        return np.column_stack(
            [2 * links.before + links.from_finish, links.lag, links.to_finish, links.calendar, links.after]
        )

    def direction(way: int, links: Links, back: Links) -> ModeDirection:
        leads = bool(((links.lag < 0) | (links.to_finish == 1)).any())
        into = Groups.by_key(links.after, rows(links), network.size)
        return ModeDirection(activities[way]._replace(leads=leads), modes[way], *into, rows(back))

    return ModeLayout(
        direction(FORWARD, network.links, network.back_links),
        direction(BACKWARD, network.links.mirrored(), network.back_links.mirrored()),
    )


def mode_options(problem: Problem) -> ModeOptions:
    table, kept = problem.modes, problem.useful_modes
    modes = Groups.by_key(table.activity[kept], kept, problem.network.size)
    flexible = np.flatnonzero(np.diff(modes.first) > 1)
    return ModeOptions(modes, flexible, np.ascontiguousarray(table.consumption), table.totals)
