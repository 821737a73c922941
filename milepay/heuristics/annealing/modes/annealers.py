"""The chains of the annealing that also chooses modes: one for the makespan, and one for the NPV."""

import math

import numpy as np

from milepay.heuristics.annealing.annealer import losses_by_delay
from milepay.heuristics.annealing.cooling import CoolingChain
from milepay.heuristics.annealing.modes import makespan, npv
from milepay.heuristics.annealing.modes.layout import lay_out_modes, mode_options
from milepay.heuristics.annealing.modes.moves import ANY_OVERRUN, MOST_CHANGES, Modes
from milepay.heuristics.annealing.modes.params import MAKESPAN, MAKESPAN_CYCLES, NPV, NPV_CYCLES
from milepay.heuristics.annealing.orders import new_list_space
from milepay.heuristics.annealing.params import PARAMS, CycleParams
from milepay.heuristics.decoding.layout import DUE, FORWARD, RELEASE
from milepay.heuristics.random_numbers import stream
from milepay.instances.arrays import Floats, Ints
from milepay.instances.compiled.network import FOREVER
from milepay.runtime.passes import pull_earlier, push_later
from milepay.runtime.run import Run


class ModeChain(CoolingChain):
    """What the chains for the makespan and for the NPV have in common."""

    def __init__(self, run: Run, number: int, cycles: CycleParams) -> None:
        super().__init__(run, cycles)
        self.problem, self.table = run.problem, run.problem.modes
        self.layout, self.options = lay_out_modes(run.problem), mode_options(run.problem)
        size, forward = self.problem.network.size, self.layout.forward.modes
        self.modes = Modes(
            chosen=np.zeros(size, np.int64),
            spent=np.zeros_like(self.options.totals),
            penalty=np.zeros(len(self.options.totals)),
            price=np.zeros(len(self.table.activity)),
            undo=np.zeros((MOST_CHANGES, 2), np.int64),
        )
        self.space, self.random = new_list_space(forward, size, 2 * forward.periods), stream(run.seed, number)
        self.placements = size + len(forward.needs) * size / len(self.table.activity)
        self.placements *= 1 + float(self.table.network.duration.mean()) / 64
        # What a change of mode typically spends or saves of each non-renewable resource.
        self.unit_spent = np.maximum(self.spread(self.options.consumption), 1)

    def spread(self, by_mode: np.ndarray) -> Floats:
        """By how much the modes of an activity differ, in the mean of those that have a choice."""
        first, kept = self.options.modes
        most, least = (pick.reduceat(by_mode[kept], first[:-1]) for pick in (np.maximum, np.minimum))
        return np.asarray((most - least).sum(axis=0) / max(len(self.options.flexible), 1))

    def choose(self, choice: Ints) -> None:
        self.modes.chosen[:] = choice
        self.modes.spent[:] = self.options.consumption[choice].sum(axis=0)


class MakespanAnnealer(ModeChain):
    """Aims one period below the run's best makespan."""

    _schedules_per_move, _most_extra_moves = 1, MAKESPAN.moves_per_turn

    def __init__(self, run: Run, number: int = 0) -> None:
        super().__init__(run, number, MAKESPAN_CYCLES)
        size = len(self.modes.chosen)
        self.chain = makespan.Chain(
            orders=np.tile(self.problem.network.order, (2, 1)),
            ends=np.zeros((2, 2 * size), np.int64),
            release=np.zeros((2, size), np.int64),
            due=np.zeros((2, size), np.int64),
            state=np.zeros(3, np.int64),
            modes=self.modes,
            space=self.space,
            random=self.random,
        )
        network, horizon = self.table.network, self.problem.horizon
        self._work = network.demand * network.duration[:, None] / np.maximum(network.capacity, 1)
        self._move_seconds = 1e-7 + MAKESPAN.seconds_per_placement * self.placements
        self.modes.penalty[:] = MAKESPAN.first_penalty / self.unit_spent
        self.choose(run.incumbent()[0])
        self._aim_at(horizon)

    def step(self) -> bool:
        if self.run.best is not None and -self.run.npv <= self._target:
            self._aim_at(round(-self.run.npv) - 1)
        return super().step() and self._target >= 0

    def _anneal(self, moves: int, progress: float, cycle_moves: float) -> None:
        state, left = self.chain.state, moves
        temperature = MAKESPAN.first_temperature / MAKESPAN.cooling**progress
        self._set_prices()
        state[makespan.MOVES_WITHIN], found = 0, None
        while left > 0:
            left -= makespan.anneal(self.layout, self.options, self.chain, left, temperature)
            if not state[makespan.OVERRUN] and (self.modes.spent <= self.options.totals).all():
                found = self._take_schedule()
        self.run.budget.charge(moves * self._move_seconds)
        self.run.budget.schedules.add(-left)
        self._adapt_penalties(state[makespan.MOVES_WITHIN] / moves)
        if found is not None:
            self.run.offer_choice(*found)

    def _take_schedule(self) -> tuple[Ints, Ints]:
        """The modes and the starts that have met the target. The next target is then set."""
        ends, choice = self.chain.ends[makespan.CURRENT], self.modes.chosen.copy()
        is_mirrored = self.chain.state[makespan.DIRECTION]
        starts = self.problem.horizon - ends[1::2] if is_mirrored else ends[::2].copy()
        if self.table.network.is_steady:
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
        network, (first, modes) = self.problem.network, self.options.modes
        duration, due = self.table.network.duration[modes], self.table.network.latest_finish[modes]
        shortest, longest = (pick.reduceat(duration, first[:-1]) for pick in (np.minimum, np.maximum))
        links = network.links
        if network.working_time is not None:  # days off stretch whatever reaches back in time
            links, longest = links.select(links.lag >= 0), np.full_like(longest, FOREVER)
        arcs, _ = links.between_ends(network.order, shortest, longest)
        push_later(arcs, soonest := network.earliest_start.repeat(2))
        pull_earlier(arcs, latest := np.minimum(np.maximum.reduceat(due, first[:-1]), end).repeat(2))
        return soonest[::2], latest[1::2]

    def _set_prices(self) -> None:
        """Work on a renewable resource costs more the fuller that resource is."""
        fullness = np.minimum(self._work[self.modes.chosen].sum(axis=0) / max(self._target, 1), 1)
        self.modes.price[:] = self._work @ (MAKESPAN.work_price * fullness**MAKESPAN.scarcity_power)

    def _adapt_penalties(self, share_within: float) -> None:
        """Keep the chain on the edge of the non-renewable totals, where the best choices are."""
        params, slack = MAKESPAN, (self.options.totals - self.modes.spent) / self.unit_spent
        if len(slack):
            is_raised = (share_within < params.share_within) & (slack <= max(slack.min(), 0))
            penalty = self.modes.penalty * params.penalty_step ** np.where(is_raised, 1.0, -1.0)
            per_unit = np.clip(penalty * self.unit_spent, *params.penalty_range)
            self.modes.penalty[:] = per_unit / self.unit_spent


class ModeNpvAnnealer(ModeChain):
    """Each cycle begins from the run's best schedule."""

    def __init__(self, run: Run, number: int = 0) -> None:
        super().__init__(run, number, NPV_CYCLES)
        table, size = self.table, len(self.modes.chosen)
        self.chain = npv.Chain(
            ends=np.zeros((4, 2 * size), np.int64),
            npvs=np.full(2, -math.inf),
            overrun=np.zeros(1, np.int64),
            orders=np.zeros((3, size), np.int64),
            release=np.zeros(size, np.int64),
            targets=np.zeros(len(table.values.event_value), np.int64),
            flow=np.zeros(len(table.cash.fixed)),
            best_modes=np.zeros(size, np.int64),
            modes=self.modes,
            space=self.space,
            random=self.random,
        )
        self._move_data = npv.ModeMoveData(
            earns=(table.values.earned > 0)
            | (table.values.cost < 0)
            | np.isin(table.activity, [*run.problem.contract.start_values]),
            can_shift=table.network.is_steady and not run.problem.contract.start_values,
            cash=table.cash,
            credit=float(self.problem.most_funding),
            excess_step=NPV.excess_step * (float(np.abs(table.values.cost).mean()) or 1.0),
        )
        self._move_seconds = 1e-6 + PARAMS.seconds_per_placement * self.placements
        if self.problem.credit_limit is not None:
            self._move_seconds *= NPV.credit_slowdown
        # The unit of temperature is what a change of mode costs, or a period's delay of an event if more.
        delay = float(losses_by_delay(self.problem, 1).mean())
        self._unit = max(float(self.spread(table.values.cost)), delay, self.problem.tolerance)
        self._resume_from_best()

    def _resume_from_best(self) -> None:
        """Go on from the modes and the order of the run's schedule, which need not be feasible."""
        choice, starts = self.run.incumbent()
        self.choose(choice)
        self.chain.orders[FORWARD] = self.problem.network.ordered_by(starts)
        self.chain.npvs[npv.CURRENT], self.chain.overrun[0] = -math.inf, ANY_OVERRUN

    def _anneal(self, moves: int, progress: float, cycle_moves: float) -> None:
        run, chain, best = self.run, self.chain, self.chain.npvs[npv.BEST]
        first = NPV.first_temperature * self._unit * self._first_heat(cycle_moves)
        temperature, penalty = first / NPV.cooling**progress, self._unit * PARAMS.penalty_growth**progress
        self.modes.penalty[:] = penalty / self.unit_spent
        npv.anneal(
            self.layout, self.table.values, self.options, self._move_data, chain, moves, temperature, penalty
        )
        run.budget.charge(moves * self._move_seconds)
        if chain.npvs[npv.BEST] > max(best, run.npv):
            run.offer_choice(chain.best_modes, chain.ends[npv.BEST, ::2].copy())
