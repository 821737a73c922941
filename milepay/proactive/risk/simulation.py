"""Carrying out a plan under other durations (Klimek and Łebkowski 2013).

The policy is the serial schedule generation scheme with railway scheduling. Activities are taken in
order of planned start. Each starts as soon as its links allow and its resources are free for all of
its real duration, but never before its planned start. Fixed hand-overs are further finish-to-start
links. Work in progress goes first: it keeps its start, and its resources for as long as it lasts.
Maximal lags play no part, as the policy cannot foresee the overrun that would break one.

Invariants: no duration passes the ``longest`` that the simulator was built for, and a feasible plan
that nothing disturbs runs exactly as planned.
"""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from milepay.heuristics.decoding.generation import clear, serial
from milepay.heuristics.decoding.layout import (
    AMOUNT,
    DURATION,
    FIRST_NEED,
    GAP,
    GUARD,
    OTHER,
    PADDING,
    ROW,
    Calendars,
    Direction,
    Words,
    lay_out,
)
from milepay.heuristics.decoding.scoring import worth
from milepay.instances import limits
from milepay.instances.arrays import Floats, Ints
from milepay.instances.compiled.links import Links
from milepay.instances.compiled.network import FOREVER, NO_LINKS, Network
from milepay.instances.compiled.problem import Problem
from milepay.instances.data.working_time import FINISH, START
from milepay.instances.errors import InputError
from milepay.instances.money.items import DISCOUNT
from milepay.instances.money.values import Values, tabulate
from milepay.proactive.flows.precedence import Arc
from milepay.proactive.risk.own_calendars import (
    OwnCalendars,
    days_between,
    finish_after,
    kind_of,
    own_calendars,
)
from milepay.runtime.jit import inlined, kernel
from milepay.runtime.packing import saturating_subtract

LONGEST_RUN = 8 * limits.PERIODS


class SimulationParams(NamedTuple):
    cells_per_batch: int = 250_000  # scenarios × activities: some tens of milliseconds


PARAMS = SimulationParams()


class Workspace(NamedTuple):
    """What a run needs. All in ``way`` that depends on durations is rewritten for each scenario."""

    way: Direction
    profile: Words
    links: Links  # row for row beside ``way.links``
    values: Values
    delay_cost: Floats
    started: Ints  # the activities that had begun by the status date, ``now``
    now: int
    calendars: OwnCalendars | None


class Outcomes(NamedTuple):
    npv: Floats
    starts: Ints  # scenario × activity


class Simulator:
    """Runs plans for one project, with durations up to ``longest``. It serves one thread."""

    def __init__(
        self, problem: Problem, longest: Ints, planned: Ints, hand_overs: Iterable[Arc] = ()
    ) -> None:
        # The resources of work in progress come free at another time in each scenario.
        network = problem.stated_network if problem.actuals.in_progress.any() else problem.network
        self.problem = problem
        self.batch = max(1, PARAMS.cells_per_batch // network.size)
        self.delay_cost = problem.delay_costs
        self.notices: list[str] = []
        links = Links(*np.hstack([problem.network.links, self._kept(planned, hand_overs)]))
        self.links = links.select(np.argsort(links.after, kind="stable"))
        self._network = replace(
            self._with_returns(network),
            duration=np.maximum(longest, network.duration),
            links=self.links,
            back_links=NO_LINKS,
        )
        self._planned, self._in_turn = planned.copy(), self._order(planned)
        self._prepare(max(problem.horizon, 1))

    @property
    def order(self) -> Ints:
        """A topological order of the links and the hand-overs."""
        return self._network.order

    @property
    def values(self) -> Values:
        """The value tables, long enough for every run so far."""
        return self._workspace.values

    def run(self, planned: Ints, durations: Ints) -> Outcomes:
        """The NPV, delay costs included, and the real starts in each row of ``durations``."""
        if not np.array_equal(planned, self._planned):
            self._planned, self._in_turn = planned.copy(), self._order(planned)
        order = self._in_turn
        npv, starts = np.empty(len(durations)), np.empty_like(durations)
        for first in range(0, len(durations), self.batch):
            rows = slice(first, first + self.batch)
            while not _simulate(self._workspace, order, planned, durations[rows], npv[rows], starts[rows]):
                self._prepare(self._workspace.way.last_start)
        return Outcomes(npv, starts)

    def _order(self, planned: Ints) -> Ints:
        """The activities that have yet to start, in their turn."""
        before, after, *_ = self.links
        in_turn = (planned[before] < planned[after]) | (
            (planned[before] == planned[after]) & (before < after)
        )
        order = np.argsort(planned, kind="stable") if in_turn.all() else self._network.ordered_by(planned)
        return order[~self.problem.actuals.started[order]]

    def _prepare(self, horizon: int) -> None:
        """Make room for runs of twice this horizon, and value all of that time."""
        if 2 * horizon > LONGEST_RUN:
            raise InputError(f"the project would overrun past period {horizon:,}. Choose a smaller overrun.")
        way = lay_out(replace(self.problem, network=self._network, horizon=horizon)).forward
        values = tabulate(self.problem.contract, way.periods)
        way = way._replace(horizon=way.periods)
        if way.calendars:
            way = way._replace(calendars=way.calendars._replace(kinds=way.calendars.kinds.copy()))
        started, now = np.flatnonzero(self.problem.actuals.started), self.problem.actuals.now
        self._workspace = Workspace(
            way,
            way.unused.copy(),
            self.links,
            values,
            self.delay_cost,
            started,
            now,
            own_calendars(self._network),
        )

    def _kept(self, planned: Ints, hand_overs: Iterable[Arc]) -> Links:
        """The hand-overs that do not run against the links. Together with them, overruns could deadlock."""
        if not (arcs := sorted(hand_overs)):
            return Links.of([])
        place = np.argsort(self.problem.network.ordered_by(planned))
        kept = [(before, after) for before, after in arcs if place[before] < place[after]]
        if dropped := len(arcs) - len(kept):
            self.notices.append(f"Hand-overs that run against a link are left to the pool: {dropped:,}.")
        return Links.finish_to_start(kept)

    def _with_returns(self, network: Network) -> Network:
        """End the outages that would shut an activity out for ever, as no value could be put on that."""
        outages = list(network.outages)
        most = network.demand[~self.problem.actuals.started].max(axis=0, initial=0)
        for number, (resource, start, finish, units) in enumerate(outages):
            if finish == FOREVER and network.capacity[resource] - units < most[resource]:
                back = max(start, self.problem.horizon)
                outages[number] = outages[number]._replace(finish=back)
                self.notices.append(
                    f"Resource {self.problem.resource_ids[resource]!r} falls short for good from "
                    f"period {start}. Work that misses it is assumed to get it back at period {back}."
                )
        return replace(network, outages=tuple(outages))


@kernel
def _simulate(
    workspace: Workspace, order: Ints, planned: Ints, durations: Ints, npv: Floats, starts: Ints
) -> bool:
    """Run each scenario, or return False as soon as one needs more room."""
    way, calendars = workspace.way, workspace.calendars
    for scenario in range(len(durations)):
        duration, start = durations[scenario], starts[scenario]
        _set_durations(way, way.calendars, workspace.links, duration)
        clear(way, workspace.profile)
        for i in workspace.started:
            start[i], finish = planned[i], finish_after(calendars, i, planned[i], duration[i])
            if finish > way.periods - PADDING:
                return False
            _hold(workspace, i, finish)
        if not serial(way, workspace.profile, order, planned, start):
            return False
        total = worth(way, workspace.values, start)
        for i in range(len(planned)):
            delay_cost = workspace.delay_cost[i] * days_between(calendars, i, planned[i], start[i])
            total -= delay_cost * workspace.values.tables[DISCOUNT, start[i]]
        npv[scenario] = total
    return True


@inlined
def _set_durations(way: Direction, calendars: Calendars | None, links: Links, duration: Ints) -> None:
    for i in range(len(duration)):
        way.activities[i, DURATION] = duration[i]
    if calendars is None:
        for link in range(len(links.lag)):
            way.links[link, OTHER] = links.before[link]
            way.links[link, GAP] = (
                links.lag[link]
                + links.from_finish[link] * duration[links.before[link]]
                - links.to_finish[link] * duration[links.after[link]]
            )
        return
    for i in range(len(duration)):
        calendar = calendars.kinds[i, START] // 3
        calendars.calendar[i] = calendar * (duration[i] > 0)
        for end in (START, FINISH):
            calendars.kinds[i, end] = kind_of(calendar, duration[i], end)


@inlined
def _hold(workspace: Workspace, activity: int, finish: int) -> None:
    """Give work in progress its resources, or all that is left of them, on each day that it works."""
    way, profile = workspace.way, workspace.profile
    for need in range(way.activities[activity, FIRST_NEED], way.activities[activity + 1, FIRST_NEED]):
        for period in range(workspace.now, finish):
            if days_between(workspace.calendars, activity, period, period + 1):
                at = way.needs[need, ROW] + period
                profile[at] = saturating_subtract(
                    np.int64(profile[at]), way.needs[need, AMOUNT], way.needs[need, GUARD]
                )
