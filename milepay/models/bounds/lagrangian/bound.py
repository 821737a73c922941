"""Tightening the stage bound with resource prices, a stage at a time.

One set of prices for the whole project would let a milestone come at two times at once, and its work in
the cheap periods between. So each stage has prices of its own, which move with its event. The best value of
a stage's work cannot fall as its event moves later, so the value at one time also bounds all earlier ones.
"""

from collections.abc import Callable, Generator, Iterator
from itertools import count, islice

import numpy as np

from milepay.instances.arrays import Floats
from milepay.instances.money.items import DISCOUNT
from milepay.models.bounds.energy import delay_events
from milepay.models.bounds.lagrangian.descent import descend
from milepay.models.bounds.lagrangian.forest import Grid
from milepay.models.bounds.lagrangian.params import PARAMS
from milepay.models.bounds.lagrangian.stage import PricedStage
from milepay.models.bounds.stage_bound import StageBound
from milepay.models.domains import Domains
from milepay.models.redundant import Resources, with_rounded


class LagrangianBound:
    """A part of the hybrid. Its work is one generator, which yields after each pass over a stage."""

    def __init__(self, domains: Domains) -> None:
        self.domains = domains
        self._passes = self._rounds()

    def step(self) -> bool:
        budget = self.domains.run.budget
        until = budget.used + PARAMS.slice_seconds
        return any(budget.used >= until or budget.spent for _ in self._passes)

    def _rounds(self) -> Iterator[None]:
        domains, run, graph = self.domains, self.domains.run, self.domains.graph
        stage_bound = domains.quick_bound
        if (
            not (graph.demand.size and isinstance(stage_bound, StageBound))
            or len(graph.events) > PARAMS.most_stages
        ):
            return
        resources = with_rounded(Resources(graph.demand, graph.available), run.problem.network.duration)
        self._delay_events(resources)
        if domains.windows.size < PARAMS.least_cells:
            return
        stages = [
            StagePrices(domains, stage_bound, event, PricedStage(graph, resources, stage))
            for event, stage in stage_bound.stages.items()
            if graph.demand[stage.activities].any()
        ]
        closed = np.inf
        for number in count():
            softness = max(PARAMS.first_softness / PARAMS.sharpening**number, PARAMS.least_softness)
            if softness == PARAMS.least_softness and closed <= PARAMS.stalled * (run.bound - run.npv):
                return
            closed = 0.0
            for stage in (stage for stage in stages if stage.cells() <= PARAMS.most_cells):
                yield from stage.improve(softness, PARAMS.first_starts * PARAMS.refinement**number)
                if number:
                    closed += yield from stage.certify()
            self._delay_events(resources)

    def _delay_events(self, resources: Resources) -> None:
        domains, windows = self.domains, self.domains.windows.copy()
        holds = delay_events(domains.graph, resources, windows)
        domains.certify(np.inf if holds else -np.inf, windows)
        domains.refresh(anyway=True)


class StagePrices:
    """The prices of one stage. They were sought with its event at ``time``."""

    def __init__(self, domains: Domains, stage_bound: StageBound, event: int, stage: PricedStage) -> None:
        self.domains, self.stage_bound, self.event, self.stage = domains, stage_bound, event, stage
        self.time = self._within_window(int(domains.incumbent_times[event]))
        self.prices = np.zeros((stage.shares.shape[1], self.time))
        self._weakest = self.time  # where the bound is highest, and better prices would help most

    def cells(self) -> int:
        first, last = self.domains.windows
        return int((last - first + 1)[self.stage.activities].sum())

    def improve(self, softness: float, starts_tried: float) -> Iterator[None]:
        """Look for better prices, on a coarse grid and with soft choices."""
        stage, windows, time = self.stage, self.domains.windows, self._within_window(self._weakest)
        self.prices, self.time = self._moved_to(time), time
        if not self.prices.size:
            return
        cells = int(stage.grid(windows, time, 1).cell[-1])
        stride = max(1, int(cells / max(starts_tried * len(stage.activities), PARAMS.cheap_cells)))
        grid, soft = stage.grid(windows, time, stride), softness * stage.money_per_period(windows)

        def value_and_gradient(prices: Floats) -> tuple[float, Floats]:
            self._charge(grid)
            return stage.timing(grid, time, prices, soft)

        smooth = _smoother(time, PARAMS.smoothing * (stride - 1))
        descent = descend(value_and_gradient, self.prices, smooth, first_decrease=soft.sum() / 3)
        for prices in islice(descent, PARAMS.evaluations):
            self.prices = prices
            yield

    def certify(self) -> Generator[None, None, float]:
        """Bound the work at the event's best times, by bisection. Return how far the stage's bound fell."""
        domains, event, windows = self.domains, self.event, self.domains.windows
        first, last = int(windows.first[event]), int(windows.last[event])
        worth, of_event = self.stage_bound.worth(event, windows), domains.graph.value(event, first, last)
        before, reached = worth.max(), self._incumbent_worth()
        tried, at = [], self._within_window(self.time) - first
        while True:
            grid = self.stage.grid(windows, first + at, 1)
            work = self.stage.bound(grid, first + at, self._moved_to(first + at))
            self._charge(grid)
            self.stage_bound.limit_work(event, first + at, work)
            worth[: at + 1] = np.minimum(worth, of_event + work)[: at + 1]
            tried.append(at)
            top, highest_tried = int(worth.argmax()), worth[tried].max()
            if worth[top] - highest_tried <= PARAMS.close_enough * max(worth[top] - reached, 0):
                break
            # Far from the best times the event's own loss decides, so steps there can be long.
            next_tried = min((other for other in tried if other > top), default=len(worth) - 1)
            at = (top + next_tried) // 2
            yield
        self._weakest = first + max(tried, key=lambda other: worth[other])
        return float(before - worth[top])

    def _incumbent_worth(self) -> float:
        graph, times, activities = self.domains.graph, self.domains.incumbent_times, self.stage.activities
        time, work = int(times[self.event]), graph.work_values(activities, times[activities])
        return float(work.sum() + graph.value(self.event, time, time)[0])

    def _moved_to(self, time: int) -> Floats:
        """The prices for another time of the event: as far before it, and discounted as it is."""
        discount = self.domains.run.problem.values.tables[DISCOUNT]
        scale = discount[time] / discount[self.time] if discount[self.time] else 1.0
        if not self.time:
            return np.zeros((len(self.prices), time))
        return scale * self.prices[:, np.minimum(np.arange(time), self.time - 1)]

    def _within_window(self, time: int) -> int:
        first, last = self.domains.windows
        return int(min(max(time, first[self.event]), last[self.event]))

    def _charge(self, grid: Grid) -> None:
        seconds = PARAMS.seconds_per_cell * grid.cell[-1] + PARAMS.seconds_per_price * self.prices.size
        self.domains.run.budget.charge(PARAMS.seconds_per_pass + seconds)


def _smoother(periods: int, shortest_wave: float) -> Callable[[Floats], Floats]:
    """A preconditioner that favours slow changes of price, and drops those that the grid misses."""
    frequency = np.maximum(np.arange(periods + 1), 1) / periods
    gain = 1 / frequency / (1 + (frequency * shortest_wave) ** 4)
    return lambda rows: np.fft.irfft(np.fft.rfft(np.hstack([rows, rows[:, ::-1]])) * gain)[:, :periods]
