"""What a small change of plan gains in each scenario, without simulating the whole project again.

The real starts of the adopted plan are kept, and a change travels along the links for as far as it
alters any of them. Where no resource runs short, that is exactly what the simulator would find.
Elsewhere it is an estimate: work that waited for a resource waits as long again, and no new queue forms.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from milepay.instances.arrays import Flags, Floats, Groups, Ints
from milepay.instances.compiled.links import Links
from milepay.instances.data.working_time import EVERY_PERIOD, FINISH, START
from milepay.instances.money.items import DISCOUNT
from milepay.instances.money.values import Values
from milepay.proactive.risk.own_calendars import (
    OwnCalendars,
    days_between,
    finish_after,
    kind_of,
    own_calendars,
)
from milepay.proactive.risk.simulation import Simulator
from milepay.runtime.jit import inlined, kernel
from milepay.runtime.valuing import activity_value
from milepay.runtime.working_time import first_allowed, time_after, time_before

Times = NDArray[np.int32]  # with the scenarios last, so that loops over them use vector instructions
ADOPTED, TRIED = range(2)


class State(NamedTuple):
    plan: Ints
    order: Ints  # topological
    links: Links  # the simulator's, by successor
    first_link: Ints
    delay_cost: Floats
    duration: Times  # activity × scenario
    queued: Times  # the start of work that waited for a resource, and else 0
    start: Times  # (ADOPTED or TRIED) × activity × scenario
    reached: Times  # (ADOPTED or TRIED) × event × scenario
    layer: Ints  # TRIED for each activity whose starts the plan being tried has altered
    is_stale: Flags  # by scenario: an event's last member has become earlier
    calendars: OwnCalendars | None


class Forecast:
    def __init__(self, simulator: Simulator, scenarios: Ints) -> None:
        self.simulator, (count, size) = simulator, scenarios.shape
        events = len(simulator.values.event_value)
        self._state = State(
            plan=np.zeros(size, np.int64),
            order=simulator.order,
            links=simulator.links,
            first_link=np.searchsorted(simulator.links.after, np.arange(size + 1)),
            delay_cost=simulator.delay_cost,
            duration=np.ascontiguousarray(scenarios.T, np.int32),
            queued=np.zeros((size, count), np.int32),
            start=np.zeros((2, size, count), np.int32),
            reached=np.zeros((2, events, count), np.int32),
            layer=np.zeros(size, np.int64),
            is_stale=np.zeros(count, np.bool_),
            calendars=own_calendars(simulator.problem.network),
        )

    def reset(self, plan: Ints, starts: Ints) -> None:
        """Adopt a plan, with the real ``starts`` that the simulator found for it."""
        self._state.plan[:], self._state.start[ADOPTED] = plan, starts.T
        _reset(self._state, self.simulator.values.members)

    def gains(self, plan: Ints, adopt: bool = False) -> tuple[Floats, int]:
        """The gain over the adopted plan in each scenario, and how many activities had to be updated."""
        gains = np.zeros(len(self._state.is_stale))
        return gains, _try(self._state, self.simulator.values, plan, gains, adopt)


@inlined
def _finish(state: State, layer: int, activity: int, scenario: int) -> int:
    start, duration = state.start[layer, activity, scenario], state.duration[activity, scenario]
    return finish_after(state.calendars, activity, start, duration)


@inlined
def _ready(state: State, calendars: OwnCalendars | None, activity: int, ready: Times) -> None:
    """Raise ``ready`` to what the activity's links and its calendar allow."""
    own = state.duration[activity]
    for link in range(state.first_link[activity], state.first_link[activity + 1]):
        before, lag = state.links.before[link], state.links.lag[link]
        from_finish, to_finish = state.links.from_finish[link], state.links.to_finish[link]
        start, duration = state.start[state.layer[before], before], state.duration[before]
        for s in range(len(ready)):
            if calendars is None:
                allowed = start[s] + lag + (duration[s] if from_finish else 0) - (own[s] if to_finish else 0)
            else:
                end = finish_after(calendars, before, start[s], duration[s]) if from_finish else start[s]
                allowed = _start_after(calendars, state.links, link, end, own[s])
            ready[s] = max(ready[s], np.int32(allowed))
    if calendars is not None:
        for s in range(len(ready)):
            kind = kind_of(calendars.calendar[activity], own[s], START)
            ready[s] = first_allowed(calendars.time, kind, ready[s])


@inlined
def _start_after(calendars: OwnCalendars, links: Links, link: int, end: int, duration: int) -> int:
    """The time from which a link lets its successor start, given the ``end`` that it comes from."""
    time, calendar = calendars.time, calendars.calendar[links.after[link]]
    if links.lag[link] or links.calendar[link] != EVERY_PERIOD:
        end = time_after(time, links.calendar[link], end, links.lag[link])
    if links.to_finish[link] and duration:
        return time_before(
            time, calendar, first_allowed(time, kind_of(calendar, duration, FINISH), end), duration
        )
    return end


@inlined
def _last_finish(state: State, members: Groups, event: int, scenario: int) -> int:
    last = 0
    for i in members.items[members.first[event] : members.first[event + 1]]:
        last = max(last, _finish(state, state.layer[i], i, scenario))
    return last


@kernel
def _reset(state: State, members: Groups) -> None:
    for i in range(len(state.plan)):
        start, queued = state.start[ADOPTED, i], state.queued[i]
        for s in range(len(start)):
            queued[s] = state.plan[i]
        _ready(state, state.calendars, i, queued)
        for s in range(len(start)):
            queued[s] = start[s] if start[s] > queued[s] else 0
    for event in range(len(members.first) - 1):
        reached = state.reached[ADOPTED, event]
        for s in range(len(reached)):
            reached[s] = 0
        for i in members.items[members.first[event] : members.first[event + 1]]:
            for s in range(len(reached)):
                reached[s] = max(reached[s], _finish(state, ADOPTED, i, s))


@inlined
def _worth(state: State, values: Values, activity: int, planned: int, start: int, duration: int) -> float:
    finish = min(finish_after(state.calendars, activity, start, duration), values.event_value.shape[1] - 1)
    start = min(start, finish - duration)
    delay_cost = state.delay_cost[activity] * days_between(state.calendars, activity, planned, start)
    return activity_value(values, activity, start, finish) - delay_cost * values.tables[DISCOUNT, start]


@inlined
def _update_activity(state: State, values: Values, i: int, planned: int, gains: Floats) -> None:
    old, new, duration = state.start[ADOPTED, i], state.start[TRIED, i], state.duration[i]
    for s in range(len(new)):
        new[s] = max(planned, state.queued[i, s])
    _ready(state, state.calendars, i, new)
    is_replanned = planned != state.plan[i]
    for s in range(len(new)):
        if is_replanned or new[s] != old[s]:
            state.layer[i] = TRIED
            gains[s] += _worth(state, values, i, planned, new[s], duration[s])
            gains[s] -= _worth(state, values, i, state.plan[i], old[s], duration[s])


@inlined
def _update_event(state: State, values: Values, event: int, gains: Floats, adopt: bool) -> None:
    old, new, is_touched = state.reached[ADOPTED, event], state.reached[TRIED, event], False
    members, last = values.members, values.event_value.shape[1] - 1
    for i in members.items[members.first[event] : members.first[event + 1]]:
        if state.layer[i] == ADOPTED:
            continue
        if not is_touched:
            is_touched = True
            for s in range(len(new)):
                new[s], state.is_stale[s] = 0, False
        for s in range(len(new)):
            new[s] = max(new[s], _finish(state, TRIED, i, s))
            state.is_stale[s] |= _finish(state, ADOPTED, i, s) == old[s]
    for s in range(len(new) if is_touched else 0):
        if new[s] < old[s]:
            new[s] = _last_finish(state, members, event, s) if state.is_stale[s] else old[s]
        gains[s] += (
            values.event_value[event, min(new[s], last)] - values.event_value[event, min(old[s], last)]
        )
        if adopt:
            old[s] = new[s]


@kernel
def _try(state: State, values: Values, plan: Ints, gains: Floats, adopt: bool) -> int:
    updated = 0
    for i in state.order:
        is_affected = plan[i] != state.plan[i]
        for link in range(state.first_link[i], state.first_link[i + 1]):
            is_affected |= state.layer[state.links.before[link]] == TRIED
        if is_affected:
            _update_activity(state, values, i, plan[i], gains)
            updated += 1
    for event in range(len(values.event_value)):
        _update_event(state, values, event, gains, adopt)
    for i in range(len(plan)):
        if adopt and state.layer[i] == TRIED:
            state.plan[i] = plan[i]
            for s in range(len(gains)):
                state.start[ADOPTED, i, s] = state.start[TRIED, i, s]
        state.layer[i] = ADOPTED
    return updated
