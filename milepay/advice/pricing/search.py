"""The lowest price on paper, over all schedules.

Solving again at one schedule's lowest price may give a better schedule, and so a lower price
(Dinkelbach 1967). Each solve's bound rules out the prices some way below.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

from milepay.advice.pricing.bids import Bid, Tender, at_price
from milepay.advice.solving import Solves
from milepay.advice.split.search import SplitSearch
from milepay.instances.compiled.problem import OPTIMALITY_TOLERANCE, Problem
from milepay.instances.data.project import Project
from milepay.instances.data.result import Result
from milepay.instances.errors import InputError
from milepay.instances.money.contract import Contract
from milepay.instances.money.values import tabulate


class PriceParams(NamedTuple):
    most_prices: int = 12  # at which it solves
    spare_share: float = 1e-4  # of the price; with more NPV to spare, the target is not what sets it


PARAMS = PriceParams()


class PriceSearch:
    """The lowest price lies from ``low`` to ``high``, and ``best`` reaches the target at ``high``."""

    def __init__(self, tender: Tender, solves: Solves) -> None:
        self.problem = tender.problem
        if self.problem.actuals.started.any():
            raise InputError(
                "price is for a bid, but this work has begun. Add --dates ignore, or use what-if."
            )
        self.tender, self.project, self.solves = tender, tender.project, solves
        self.low, self.slope = 0.0, 0.0
        self.best: Bid | None = None
        self.last: Result | None = None

    @property
    def high(self) -> float:
        return self.best.price if self.best else math.inf

    @property
    def is_proven(self) -> bool:
        tolerance = 3 * OPTIMALITY_TOLERANCE * self.high / self.slope if self.slope > 0 else 0
        return self.best is not None and self.high - self.low <= tolerance + 2 * self.tender.unit

    def run(self, on_progress: Callable[[float, float], None]) -> Bid:
        trial: float | None = self.project.price
        for _ in range(PARAMS.most_prices):
            if trial is None or (self.last is not None and (self.is_proven or self.solves.are_over)):
                break
            trial = self._try_price(trial)
            on_progress(self.low, self.high)
        assert self.last is not None
        if self.best:
            return self.best
        if self.last.starts is not None and (share := self.tender.target.share):
            raise InputError(f"no price was found with an NPV of {100 * share:g}% of it. Lower the target.")
        why = [*self.last.faults, *self.last.notices[-1:]][:1]
        raise InputError("no price was found at which a schedule reaches the target. Try solve first.", *why)

    def _try_price(self, trial: float) -> float | None:
        """Solve at one price, narrow the interval, and return the next price to try."""
        self.last = result = self._solve(at_price(self.project, trial))
        self._rule_out_below(trial, result)
        with self.solves.timed():
            bid = None if result.starts is None else self.tender.lowest_bid(result)
        is_lower = bid is not None and bid.price < self.high * (1 - OPTIMALITY_TOLERANCE)
        has_limit = self.problem.credit_limit is not None
        if bid and bid.price < self.high:
            self.best = bid
        if self.best is None:
            return 2 * trial if has_limit else None  # more income may bring the funding within the limit
        # Where the credit limit sets the price, a schedule has money to spare at its own lowest price.
        is_funding_bound = has_limit and self.best.spare > PARAMS.spare_share * self.high
        if is_funding_bound and (is_lower or result.status in ("optimal", "infeasible")):
            return (self.low + self.high) / 2
        return self.high

    def _solve(self, project: Project) -> Result:
        start = self.best.schedule if self.best else None
        if self.tender.band is None:
            return self.solves.solve(project, start)
        return SplitSearch(project, self.tender.band, self.solves.part()).run(start).result

    def _rule_out_below(self, trial: float, result: Result) -> None:
        """A lower price takes at least ``slope`` for each unit off every schedule, and funds no new one."""
        target, band = self.tender.target, self.tender.band
        caps = sum(milestone.penalty_cap_share or 0 for milestone in self.project.milestones)
        if caps and self.problem.credit_limit is not None and band is None:
            # It would also lower a penalty's cap, which might. So the bound must do without the limit,
            # as that of a split always does.
            project = at_price(self.project, trial)
            result = self._solve(project.replace(terms=project.terms.replace(credit_limit=None)))
        worth = _least_worth_of_a_unit(self.problem, result.horizon or self.problem.horizon)
        self.slope = worth - caps - target.share - (band.width if band else 0)
        if result.status == "infeasible":
            self.low = max(self.low, trial)
        elif result.bound is not None and self.slope > 0:
            self.low = max(self.low, trial - max(result.bound - target.at(trial), 0) / self.slope)


def _least_worth_of_a_unit(problem: Problem, horizon: int) -> float:
    """The least present value of one more unit of price, over all schedules, where no cap grows with it."""
    uncapped = {"penalty_cap_share": None, "bonus_cap_share": None}
    milestones = tuple(milestone.model_copy(update=uncapped) for milestone in problem.project.milestones)
    project = problem.project.model_copy(update={"milestones": milestones})
    single, double = (
        tabulate(Contract(at_price(project, k * project.price), problem.contract.timeline), horizon)
        for k in (1, 2)
    )
    lost = single._replace(
        constant=single.constant - double.constant,
        items=single.items._replace(amount=single.items.amount - double.items.amount),
        event_value=single.event_value - double.event_value,
    )
    return -lost.ceiling() / project.price
