"""The modes of a problem laid out for the kernels, in both directions of time."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from milepay.heuristics.decoding.layout import Direction, lay_out
from milepay.instances.arrays import Groups, Ints
from milepay.instances.compiled.problem import Problem

# The columns of ``ModeDirection.links``.
OTHER_END, LAG, OWN_END = range(3)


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
    before, after, lag, from_finish, to_finish, _ = problem.network.links
    activities, modes = lay_out(problem), lay_out(replace(problem, network=problem.modes.network))

    def direction(way: int, owner: Ints, other_end: Ints, own_end: Ints) -> ModeDirection:
        links = Groups.by_key(owner, np.column_stack([other_end, lag, own_end]), problem.network.size)
        leads = bool(((lag < 0) | (own_end == 1)).any())
        return ModeDirection(activities[way]._replace(leads=leads), modes[way], *links)

    # In the mirror image a start is a finish.
    return ModeLayout(
        direction(0, after, 2 * before + from_finish, to_finish),
        direction(1, before, 2 * after + 1 - to_finish, 1 - from_finish),
    )


def mode_options(problem: Problem) -> ModeOptions:
    table, kept = problem.modes, problem.useful_modes
    modes = Groups.by_key(table.activity[kept], kept, problem.network.size)
    flexible = np.flatnonzero(np.diff(modes.first) > 1)
    return ModeOptions(modes, flexible, np.ascontiguousarray(table.consumption), table.totals)
