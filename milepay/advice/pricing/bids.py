"""The lowest price for one schedule, found on the evaluator."""

import math
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

from scipy.optimize import brentq

from milepay.advice.solving import placed
from milepay.advice.split.lines import lines_of, scaled_line
from milepay.advice.split.program import weighted, with_money_of
from milepay.advice.split.results import Amount, Band, Split
from milepay.instances import limits
from milepay.instances.arrays import Ints
from milepay.instances.compiled.problem import Problem
from milepay.instances.data.project import Project
from milepay.instances.data.result import Result


class BidParams(NamedTuple):
    most_doublings: int = 20  # of the project's own price, in looking for one that is high enough
    digits: int = 8  # of a price, where cents would be too coarse


PARAMS = BidParams()


class Bid(NamedTuple):
    """A price with its schedule and its split. ``spare`` is the NPV above the target."""

    price: float
    schedule: Result
    split: Split | None
    spare: float


class Tender(NamedTuple):
    """What is to be priced, for what NPV, and within what band."""

    problem: Problem
    target: Amount
    band: Band | None

    @property
    def project(self) -> Project:
        return self.problem.project

    @property
    def unit(self) -> float:
        """Prices are whole multiples of this."""
        return min(0.01, 10.0 ** (math.ceil(math.log10(self.problem.contract.price)) - PARAMS.digits))

    def lowest_bid(
        self, schedule: Result, value: Callable[[Problem, Ints], float] = Problem.npv
    ) -> Bid | None:
        """The bid has the tolerance to spare, so that any optimum at its price reaches the target."""
        problem, starts = placed(self.problem, schedule)
        given = problem.contract.price

        @cache
        def bid_at(units: int) -> Bid:
            price, split = units / round(1 / self.unit), None
            priced = with_money_of(problem, at_price(self.project, price))
            if self.band and (best := weighted(lines_of(priced.own.project), priced, starts, self.band)):
                priced, split = best.problem, best.split
            if not priced.keeps_limit(starts):
                return Bid(price, schedule, None, -given)
            return Bid(
                price, schedule, split, value(priced, starts) - self.target.at(price) - priced.tolerance
            )

        low, high = 1, math.ceil(given / self.unit)
        most = min(high * 2**PARAMS.most_doublings, limits.MONEY / self.unit)
        while bid_at(high).spare < 0:
            low, high = high, 2 * high
            if high > most:
                return None
        if bid_at(low).spare >= 0:
            return bid_at(low)
        units = round(brentq(lambda units: bid_at(round(units)).spare, low, high, xtol=1, maxiter=500))
        while bid_at(units).spare < 0:
            units += 1
        while bid_at(units - 1).spare >= 0:
            units -= 1
        return bid_at(units)


def at_price(project: Project, price: float, split: Split | None = None) -> Project:
    """The project with all that the client pays scaled alike, and then perhaps split anew."""
    scale = price / project.price
    changes = {
        "milestones": tuple(m.model_copy(update={"payment": m.payment * scale}) for m in project.milestones),
        "activities": tuple(
            a.model_copy(update={"value": a.value * scale}) if a.value else a for a in project.activities
        ),
        "variations": tuple(v.model_copy(update={"amount": v.amount * scale}) for v in project.variations),
        "value_lines": tuple(
            scaled_line(line, scale) if line.shares else line for line in project.value_lines
        ),
    }
    scaled = project.model_copy(update=changes)
    return split.applied(scaled) if split else scaled
