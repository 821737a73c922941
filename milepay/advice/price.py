"""``price``: the lowest contract price at which the best schedule reaches a target NPV.

For one schedule that price is found by bisection on the evaluator. Solving again at it may give a better
schedule, and so a lower price (Dinkelbach 1967). Each solve's bound rules out the prices some way below.
"""

import math
import re
import threading
from collections.abc import Callable
from dataclasses import replace
from typing import Annotated, Literal, NamedTuple

from pydantic import Field

from milepay.formats.reading import Reading
from milepay.formats.spelling import Spelling
from milepay.hybrid.solving import Settings, solve_within
from milepay.instances import limits
from milepay.instances.checking import check, compile_for, starts_of
from milepay.instances.compiled.problem import OPTIMALITY_TOLERANCE, Problem, compile_project
from milepay.instances.data.fields import Many
from milepay.instances.data.makespan import is_makespan
from milepay.instances.data.project import Project
from milepay.instances.data.record import Record
from milepay.instances.data.result import Result
from milepay.instances.errors import InputError, located
from milepay.instances.money.contract import Contract
from milepay.instances.money.values import tabulate


class PriceParams(NamedTuple):
    most_solves: int = 12
    share_per_solve: float = 0.4  # of the budget that is left
    least_share: float = 0.1  # of the whole budget; with less left, no solve begins
    most_doublings: int = 20  # of the project's own price, in looking for one that is high enough
    digits: int = 8  # of a price, where cents would be too coarse


PARAMS = PriceParams()
THOUSANDS_MARK = re.compile(r"(?<=[0-9]),(?=\d{3}(?:[,.]|$))")  # no target has three decimals


class Price(Record):
    """The lowest contract price that was found to reach a target NPV."""

    format: Annotated[Literal[1], "The version of the file's format."] = 1
    project: Annotated[str, "The project's name."] = ""
    currency: Annotated[str, "The currency of all amounts, for display."] = ""
    target: Annotated[float, "The NPV to reach."]
    price: Annotated[float, "The price at which the result reaches it."]
    least_price: Annotated[float, "No schedule reaches it below this price."]
    proven: Annotated[bool, "Whether those two prices differ only by the tolerance."]
    given_price: Annotated[float, "The project's own price."]
    cost: Annotated[float, "All that the result spends, overhead included."]
    margin: Annotated[float | None, "price ÷ cost − 1."]
    payments: Annotated[dict[str, float], "The payments at this price, by milestone id."]
    result: Annotated[Result, "The best schedule that was found at this price."]
    notices: Annotated[Many[str], "What a reader should know."] = ()
    target_share: Annotated[float | None, "The target as a share of the price, if it was given so."] = None

    def applied(self, project: Project) -> Project:
        """The project at this price."""
        return Project.parse(dict(at_price(project, self.price)))

    def __repr__(self) -> str:
        return f"<Price {self.price}, at least {self.least_price}>"

    __str__ = __repr__


class _Target(Record):
    """An NPV to reach: an amount, or a share of the price."""

    npv: Annotated[float, Field(ge=-limits.MONEY, le=limits.MONEY)] = 0
    share: float = 0

    def at(self, price: float) -> float:
        return self.npv + self.share * price


def _target(given: float | str) -> _Target:
    if not isinstance(given, str):
        return _Target(npv=given)
    spelling = Spelling(Reading())
    with located("the target NPV"):
        if not given.rstrip().endswith("%"):
            return _Target(npv=spelling.money(THOUSANDS_MARK.sub("", given)))
        if not -1 < (share := spelling.share(given)) < 1:
            raise InputError(f"should be under 100% of the price, not {given!r}. Correct it.")
        return _Target(share=share)


def price(
    project: Project,
    npv: float | str = 0.0,
    *,
    time_limit: float | None = None,
    work_limit: float | None = None,
    workers: int | None = None,
    seed: int = 0,
    on_progress: Callable[[float, float], None] | None = None,
    stop: threading.Event | None = None,
) -> Price:
    """Find the lowest price at which the best schedule is worth ``npv``, with all payments scaled alike.

    Returns the ``Price``. Raises ``InputError`` for a bad argument, or if no price is found that will do.

    Parameters
    ----------
    project
        Its payments, and its activities' values, give the shares of the price. Penalties and bonuses stay.
    npv
        The target: an amount, or a share of the price such as ``"5%"``. At 0, the price just pays for the
        costs and their financing.
    time_limit, work_limit, workers, seed
        As in ``solve``, for all the solves together.
    on_progress
        Called after each solve with the two ends of the interval in which the lowest price lies.
    stop
        Set this event to get the best price so far.
    """
    settings = Settings(time_limit=time_limit, work_limit=work_limit, workers=workers, seed=seed)
    search = _Search(project, _target(npv), settings, stop or threading.Event())
    trial: float | None = project.price
    for _ in range(PARAMS.most_solves):
        if trial is None or search.is_over:
            break
        trial = search.try_price(trial)
        if on_progress:
            on_progress(search.low, search.high)
    return search.answer()


def at_price(project: Project, price: float) -> Project:
    scale = price / project.price
    milestones = tuple(m.model_copy(update={"payment": m.payment * scale}) for m in project.milestones)
    activities = tuple(
        a.model_copy(update={"value": a.value * scale}) if a.value else a for a in project.activities
    )
    variations = tuple(v.model_copy(update={"amount": v.amount * scale}) for v in project.variations)
    return project.model_copy(
        update={"milestones": milestones, "activities": activities, "variations": variations}
    )


class _Search:
    """The lowest price lies from ``low`` to ``high``, and ``best`` reaches the target at ``high``."""

    def __init__(self, project: Project, target: _Target, settings: Settings, stop: threading.Event) -> None:
        if project.ledger:
            raise InputError("a job with a ledger has its price already. Remove the ledger to price it anew.")
        if is_makespan(project) or not project.price:
            raise InputError("has no payments to scale. Add --terms FILE, or --contract cost-plus.")
        self.problem = compile_project(project)
        if self.problem.actuals.started.any():
            raise InputError(
                "price is for a bid, but this work has begun. Add --dates ignore, or use what-if."
            )
        self.project, self.target, self.settings, self.stop = project, target, settings, stop
        self.left = self.limit = settings.budget().limit
        self.low, self.high = 0.0, math.inf
        self.best: Result | None = None
        self.last: Result | None = None
        self.slope = 0.0
        self._unit = min(0.01, 10.0 ** (math.ceil(math.log10(project.price)) - PARAMS.digits))

    @property
    def is_proven(self) -> bool:
        tolerance = 3 * OPTIMALITY_TOLERANCE * self.high / self.slope if self.slope > 0 else 0
        return self.best is not None and self.high - self.low <= tolerance + 2 * self._unit

    @property
    def is_over(self) -> bool:
        is_spent = self.left < PARAMS.least_share * self.limit or self.stop.is_set()
        return self.last is not None and (self.is_proven or is_spent)

    def try_price(self, trial: float) -> float | None:
        """Solve at one price, narrow the interval, and return the next price to try."""
        self.last = result = self._solve(at_price(self.project, trial))
        self._rule_out_below(trial, result)
        lowest = math.inf if result.starts is None else self._lowest_for(result)
        is_lower, has_limit = (
            lowest < self.high * (1 - OPTIMALITY_TOLERANCE),
            self.problem.credit_limit is not None,
        )
        if lowest < self.high:
            self.high, self.best = lowest, result
        if self.best is None:
            return 2 * trial if has_limit else None  # more income may bring the funding within the limit
        # Where the credit limit sets the price, a schedule has money to spare at its own lowest price.
        is_funding_bound = has_limit and self._to_spare(self.best, self.high) > 1e-4 * self.high
        if is_funding_bound and (is_lower or result.status in ("optimal", "infeasible")):
            return (self.low + self.high) / 2
        return self.high

    def answer(self) -> Price:
        assert self.last is not None
        if self.best is None and self.last.starts is not None and self.target.share:
            raise InputError(
                f"no price was found with an NPV of {100 * self.target.share:g}% of it. Lower the target."
            )
        if self.best is None:
            why = [*self.last.faults, *self.last.notices[-1:]][:1]
            raise InputError(
                "no price was found at which a schedule reaches the target. Try solve first.", *why
            )
        project = at_price(self.project, self.high)
        result = check(project, self.best)
        cost = -sum(flow.amount for flow in result.cash_flows if flow.kind in ("cost", "overhead"))
        return Price(
            project=project.name,
            currency=project.currency,
            target=self.target.at(self.high),
            target_share=self.target.share or None,
            price=self.high,
            least_price=min(self.low, self.high),
            proven=self.is_proven,
            given_price=self.project.price,
            cost=cost,
            margin=self.high / cost - 1 if cost > 0 else None,
            payments={milestone.id: milestone.payment for milestone in project.milestones},
            result=result,
            notices=result.notices,
        )

    def _solve(self, project: Project) -> Result:
        field = "work_limit" if self.settings.work_limit else "time_limit"
        share = PARAMS.share_per_solve * max(self.left, PARAMS.least_share * self.limit)
        settings = self.settings.replace(**{field: share})
        start = self.best if self.best and not check(project, self.best).faults else None
        result = solve_within(budget := settings.budget(), project, settings, start, stop=self.stop)
        self.left -= budget.used
        return result

    def _rule_out_below(self, trial: float, result: Result) -> None:
        """A lower price takes at least ``slope`` for each unit off every schedule, and funds no new one."""
        caps = sum(milestone.penalty_cap_share or 0 for milestone in self.project.milestones)
        if caps and self.problem.credit_limit is not None:
            # It would also lower a penalty's cap, which might. So the bound must do without the limit.
            project = at_price(self.project, trial)
            result = self._solve(project.replace(terms=project.terms.replace(credit_limit=None)))
        worth = _least_worth_of_a_unit(self.problem, result.horizon or self.problem.horizon)
        self.slope = worth - caps - self.target.share
        if result.status == "infeasible":
            self.low = max(self.low, trial)
        elif result.bound is not None and self.slope > 0:
            self.low = max(self.low, trial - max(result.bound - self.target.at(trial), 0) / self.slope)

    def _lowest_for(self, result: Result) -> float:
        """The lowest price for one schedule, with the tolerance to spare so that any optimum will do."""
        problem = compile_for(self.project, result)
        starts = starts_of(problem, result)

        def is_enough(units: int) -> bool:
            priced = _repriced(problem, units * self._unit)
            needed = self.target.at(units * self._unit) + priced.tolerance
            return priced.npv(starts) >= needed and priced.keeps_limit(starts)

        low, high = 0, math.ceil(self.project.price / self._unit)
        most = min(high * 2**PARAMS.most_doublings, limits.MONEY / self._unit)
        while not is_enough(high):
            if (high := 2 * high) > most:
                return math.inf
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (low, middle) if is_enough(middle) else (middle, high)
        return high / round(1 / self._unit)

    def _to_spare(self, result: Result, price: float) -> float:
        problem = _repriced(compile_for(self.project, result), price)
        return problem.npv(starts_of(problem, result)) - self.target.at(price)


def _repriced(problem: Problem, price: float) -> Problem:
    project = at_price(problem.project, price)
    return replace(problem, project=project, contract=Contract(project, problem.contract.timeline))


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
