"""The schedules that keep to a fixed set of links. Only time limits them, not resources."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from milepay.instances.arrays import Ints
from milepay.instances.compiled.critical_path import ArcCalendars
from milepay.instances.compiled.links import Arcs, Links
from milepay.instances.compiled.network import NO_LINKS, Network
from milepay.instances.compiled.problem import Problem
from milepay.instances.errors import InputError
from milepay.runtime.passes import (
    pull_earlier,
    pull_earlier_on_calendars,
    push_later,
    push_later_on_calendars,
)


class OnCalendars(NamedTuple):
    network: Network
    of_arcs: ArcCalendars


class Timing(NamedTuple):
    """Arcs, which may form cycles, and the earliest and latest schedule that keep to them.

    The arcs are gaps between starts. With ``calendars`` they join starts and finishes instead: see
    ``Links.between_ends``.
    """

    arcs: Arcs
    earliest: Ints
    latest: Ints
    calendars: OnCalendars | None = None

    @classmethod
    def stated(cls, problem: Problem, further: Links = NO_LINKS) -> "Timing":
        """The project's own links and windows, with any ``further`` links. It is not yet ``settled``."""
        network = problem.network
        links = network.all_links.joined(further)
        windows = network.earliest_start.copy(), problem.last_starts.copy()
        if network.working_time is None:
            return cls(links.arcs(network.duration), *windows)
        arcs, calendars = network.arcs_between_ends(links)
        return cls(arcs, *windows, OnCalendars(network, calendars))

    @property
    def gaps(self) -> Arcs:
        """The arcs, for a method that needs them to be fixed gaps between starts."""
        if self.calendars:
            raise InputError("shifts within a flow network need a single calendar. Use the method auto.")
        return self.arcs

    def settled(self, starts: Ints) -> "Timing":
        """Narrow the windows by the arcs. In the order of feasible ``starts``, they take few passes."""
        if self.calendars is None:
            timing = self._replace(arcs=self.arcs.select(np.argsort(starts[self.arcs.before], kind="stable")))
        else:
            network, calendars = self.calendars
            in_turn = np.argsort(np.argsort(network.ordered_by(starts))[self.arcs.after // 2], kind="stable")
            calendars = calendars._replace(calendar=calendars.calendar[in_turn])
            timing = self._replace(arcs=self.arcs.select(in_turn), calendars=OnCalendars(network, calendars))
        return timing.within(self.earliest, self.latest)

    def pushed(self, starts: Ints) -> Ints:
        """The earliest starts that keep to the arcs and are none before ``starts``."""
        if self.calendars:
            return self._on_calendars(push_later_on_calendars, self.calendars.network.first_start(starts))
        pushed = starts.copy()
        while push_later(self.arcs, pushed):
            pass
        return pushed

    def pulled(self, starts: Ints) -> Ints:
        """The latest starts that keep to the arcs and are none after ``starts``."""
        if self.calendars:
            return self._on_calendars(pull_earlier_on_calendars, self.calendars.network.last_start(starts))
        pulled = starts.copy()
        while pull_earlier(self.arcs, pulled):
            pass
        return pulled

    def _on_calendars(self, one_pass: Callable[[Arcs, Ints, ArcCalendars], bool], starts: Ints) -> Ints:
        """A cycle that no later date can meet runs on to the end of the calendars, and stops there."""
        assert self.calendars
        ends = self.calendars.network.ends(starts)
        while one_pass(self.arcs, ends, self.calendars.of_arcs):
            pass
        return ends[::2].copy()

    def within(self, earliest: Ints, latest: Ints) -> "Timing":
        return self._replace(earliest=self.pushed(earliest), latest=self.pulled(latest))

    def moved(self, starts: Ints, activity: int, periods: int) -> Ints:
        """Move an activity as far as it can go, up to ``periods``, with all that is in its way."""
        moved = starts.copy()
        moved[activity] = min(max(starts[activity] + periods, self.earliest[activity]), self.latest[activity])
        return self.pushed(moved) if periods > 0 else self.pulled(moved)
