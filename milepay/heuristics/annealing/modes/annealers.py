"""The chains of the search over modes, run in short slices and cooled by the budget's clock."""

import math

import numpy as np

from milepay.heuristics.annealing.modes import earning, shortening
from milepay.heuristics.annealing.modes.layout import lay_out_modes, menu_of
from milepay.heuristics.annealing.modes.moves import ANY_OVERRUN, MOST_CHANGES, Modes, Space
from milepay.heuristics.annealing.modes.params import EARNING, SHORTENING
from milepay.heuristics.annealing.orders import InsertionSpace, SortSpace
from milepay.heuristics.decoding.layout import DUE, RELEASE
from milepay.heuristics.random_numbers import stream
from milepay.instances.arrays import Floats, Ints
from milepay.runtime.passes import pull_earlier, push_later
from milepay.runtime.run import Run


class ModeChain:
    """What the chains for the makespan and for the NPV have in common."""

    def __init__(self, run: Run, number: int) -> None:
        self.run, self.problem, self.table = run, run.problem, run.problem.modes
        self.layout, self.menu = lay_out_modes(run.problem), menu_of(run.problem)
        size, forward = self.problem.network.size, self.layout.forward.modes
        self.modes = Modes(
            chosen=np.zeros(size, np.int64),
            spent=np.zeros_like(self.menu.totals),
            penalty=np.zeros(len(self.menu.totals)),
            price=np.zeros(len(self.table.activity)),
            undo=np.zeros((MOST_CHANGES, 2), np.int64),
        )
        starts, ties, keys, *insertion = np.zeros((6, size), np.int64)
        self.space = Space(
            starts=starts,
            sorting=SortSpace(ties, keys, counts=np.zeros(2 * forward.periods, np.int64)),
            insertion=InsertionSpace(*insertion),
            activities=np.arange(size),
            profile=forward.unused.copy(),
            random=stream(self.run.seed, number),
        )
        self.placements = size + len(forward.needs) * size / len(self.table.activity)
        self.placements *= 1 + float(self.table.network.duration.mean()) / 64
        # What a change of mode typically spends or saves of each non-renewable resource.
        self.unit_spent = np.maximum(self.spread(self.menu.consumption), 1)

    def spread(self, by_mode: np.ndarray) -> Floats:
        """By how much the modes of an activity differ, in the mean of those that have a choice."""
        first, kept = self.menu.modes
        most, least = (pick.reduceat(by_mode[kept], first[:-1]) for pick in (np.maximum, np.minimum))
        return np.asarray((most - least).sum(axis=0) / max(len(self.menu.flexible), 1))

    def choose(self, choice: Ints) -> None:
        self.modes.chosen[:] = choice
        self.modes.spent[:] = self.menu.consumption[choice].sum(axis=0)


class Shortener(ModeChain):
    """Aims one period below the run's best makespan, and cools in cycles of growing length."""

    def __init__(self, run: Run, number: int = 0) -> None:
        super().__init__(run, number)
        size = len(self.modes.chosen)
        self.chain = shortening.Chain(
            orders=np.tile(self.problem.network.order, (2, 1)),
            ends=np.zeros((2, 2 * size), np.int64),
            release=np.zeros((2, size), np.int64),
            due=np.zeros((2, size), np.int64),
            state=np.zeros(3, np.int64),
            modes=self.modes,
            space=self.space,
        )
        network, horizon = self.table.network, self.problem.horizon
        self._work = network.demand * network.duration[:, None] / np.maximum(network.capacity, 1)
        self._move_seconds = 1e-7 + SHORTENING.seconds_per_placement * self.placements
        self._cycle = (0.0, 0.0)
        self.modes.penalty[:] = SHORTENING.first_penalty / self.unit_spent
        self.choose(run.incumbent()[0])
        self._aim_at(horizon)

    def step(self) -> bool:
        run, params, state = self.run, SHORTENING, self.chain.state
        if run.best is not None and -run.npv <= self._target:
            self._aim_at(round(-run.npv) - 1)
        now = run.budget.used
        if now >= self._cycle[1]:
            self._cycle = _next_cycle(now, run.budget.end, params.cycle_growth, params.shortest_cycle)
        progress = (now - self._cycle[0]) / (self._cycle[1] - self._cycle[0])
        temperature = params.first_temperature / params.cooling**progress
        self._set_prices()
        left = moves = math.ceil(params.slice_seconds / self._move_seconds)
        state[shortening.SOLVENT_MOVES], found = 0, None
        while left > 0:
            left -= shortening.shorten(self.layout, self.menu, self.chain, left, temperature, params)
            if not state[shortening.OVERRUN] and (self.modes.spent <= self.menu.totals).all():
                found = self._take_schedule()
        run.budget.charge(moves * self._move_seconds)
        self._adapt_penalties(state[shortening.SOLVENT_MOVES] / moves)
        if found is not None:
            self.run.offer_choice(*found)
        return self._target >= 0

    def _take_schedule(self) -> tuple[Ints, Ints]:
        """The modes and the starts that have met the target. The next target is then set."""
        ends, choice = self.chain.ends[shortening.CURRENT], self.modes.chosen.copy()
        is_mirrored = self.chain.state[shortening.DIRECTION]
        starts = self.problem.horizon - ends[1::2] if is_mirrored else ends[::2].copy()
        if not self.table.network.outages:
            starts -= (starts - self.problem.network.earliest_start).min()
        self._aim_at(int(self.table.network.finish(starts, choice).max()) - 1)
        return choice, starts

    def _aim_at(self, target: int) -> None:
        """Set the time windows for a target. An activity is due when even the quickest modes need it."""
        self._target, horizon = target, self.problem.horizon
        first_start, last_finish = self._limits_of_links(target)
        forward, backward = (way.activities.activities[:-1] for way in self.layout)
        self.chain.release[:] = forward[:, RELEASE], np.maximum(backward[:, RELEASE], horizon - target)
        self.chain.due[:] = np.minimum(forward[:, DUE], last_finish), horizon - first_start

    def _limits_of_links(self, end: int) -> tuple[Ints, Ints]:
        """Each activity's first start, and its last finish if all is to finish by ``end``, in any mode."""
        network, (first, modes) = self.problem.network, self.menu.modes
        duration, due = self.table.network.duration[modes], self.table.network.latest_finish[modes]
        shortest, longest = (pick.reduceat(duration, first[:-1]) for pick in (np.minimum, np.maximum))
        arcs = network.links.between_ends(network.order, shortest, longest)
        push_later(arcs, soonest := network.earliest_start.repeat(2))
        pull_earlier(arcs, latest := np.minimum(np.maximum.reduceat(due, first[:-1]), end).repeat(2))
        return soonest[::2], latest[1::2]

    def _set_prices(self) -> None:
        """Work on a renewable resource costs more the fuller that resource is."""
        fullness = np.minimum(self._work[self.modes.chosen].sum(axis=0) / max(self._target, 1), 1)
        self.modes.price[:] = self._work @ (SHORTENING.work_price * fullness**SHORTENING.scarcity_power)

    def _adapt_penalties(self, solvent_share: float) -> None:
        """Keep the chain on the edge of the non-renewable totals, where the best choices are."""
        params, slack = SHORTENING, (self.menu.totals - self.modes.spent) / self.unit_spent
        if len(slack):
            is_raised = (solvent_share < params.solvent_share) & (slack <= max(slack.min(), 0))
            penalty = self.modes.penalty * params.penalty_step ** np.where(is_raised, 1.0, -1.0)
            self.modes.penalty[:] = (
                np.clip(penalty * self.unit_spent, *params.penalty_range) / self.unit_spent
            )


class Earner(ModeChain):
    """Cools in cycles of growing length, each from the run's best schedule."""

    def __init__(self, run: Run, number: int = 0) -> None:
        super().__init__(run, number)
        table, size = self.table, len(self.modes.chosen)
        self.chain = earning.Chain(
            ends=np.zeros((4, 2 * size), np.int64),
            worth=np.full(2, -math.inf),
            overrun=np.zeros(1, np.int64),
            orders=np.zeros((3, size), np.int64),
            release=np.zeros(size, np.int64),
            targets=np.zeros(len(table.values.event_value), np.int64),
            flow=np.zeros(len(table.cash.fixed)),
            best_modes=np.zeros(size, np.int64),
            modes=self.modes,
            space=self.space,
        )
        self._habits = earning.Habits(
            gains_by_haste=table.values.earned > 0,
            can_shift=not table.network.outages,
            longest_step=max(2, self.problem.horizon // EARNING.steps_in_horizon),
            cash=table.cash,
            credit=float(self.problem.most_funding),
            shortfall_step=EARNING.shortfall_step * (float(table.values.cost.mean()) or 1.0),
        )
        self._move_seconds = 1e-6 + EARNING.seconds_per_placement * self.placements
        if self.problem.credit_limit is not None:
            self._move_seconds *= EARNING.credit_slowdown
        self._unit = self._typical_loss()
        self._cycle = (0.0, 0.0)
        self.resume(*run.incumbent())

    def resume(self, choice: Ints, starts: Ints) -> None:
        """Go on from some modes, and the order of some starts. They need not be feasible."""
        self.choose(choice)
        self.chain.orders[earning.FORWARD] = self.problem.network.ordered_by(starts)
        self.chain.worth[earning.CURRENT], self.chain.overrun[0] = -math.inf, ANY_OVERRUN

    def step(self) -> bool:
        run, chain, params = self.run, self.chain, EARNING
        now = run.budget.used
        if now >= self._cycle[1]:
            end = run.budget.end * (
                params.last_cycle_end if now < params.last_cycle_end * run.budget.end else 1
            )
            self._cycle = _next_cycle(now, end, params.cycle_growth, params.shortest_cycle)
            if run.best is not None:
                self.resume(*self.run.incumbent())
        length = self._cycle[1] - self._cycle[0]
        progress = (now - self._cycle[0]) / length
        can_recover = min(1, length / self._move_seconds / params.moves_to_recover / len(chain.release))
        temperature = params.first_temperature * self._unit * can_recover / params.cooling**progress
        penalty = self._unit * params.penalty_growth**progress
        self.modes.penalty[:] = penalty / self.unit_spent
        seconds = min(max(length / params.slices_per_cycle, params.shortest_slice), params.longest_slice)
        moves, best = math.ceil(seconds / self._move_seconds), chain.worth[earning.BEST]
        earning.earn(
            self.layout, self.table.values, self.menu, self._habits, chain, moves, temperature, penalty
        )
        run.budget.charge(moves * self._move_seconds)
        if chain.worth[earning.BEST] > max(best, run.npv):
            self.run.offer_choice(chain.best_modes, chain.ends[earning.BEST, ::2].copy())
        return True

    def _typical_loss(self) -> float:
        """The unit of temperature: what a change of mode costs, or a period's delay of an event if more."""
        values, problem = self.table.values, self.problem
        reached = values.members.largest(problem.network.finish(problem.early_starts))
        before, after = (
            values.event_value[np.arange(len(reached)), np.clip(reached + by, 0, problem.horizon)]
            for by in (-1, 1)
        )
        return max(
            float(self.spread(values.cost)), float(np.abs(before - after).mean() / 2), problem.tolerance
        )


def _next_cycle(now: float, end: float, growth: float, shortest: float) -> tuple[float, float]:
    """When the next cycle begins and ends. Each is ``growth`` times as long, and the last ends at ``end``."""
    while end / growth > 2 * now + shortest:
        end /= growth
    return now, max(end, now + 1e-3)
