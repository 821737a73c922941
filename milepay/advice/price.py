"""``price``: the lowest contract price at which the best schedule reaches a target NPV."""

import threading
from collections.abc import Callable, Sequence
from typing import Annotated, Literal

from milepay.advice.expectation import Expectation
from milepay.advice.pricing.allowance import bid_under_overruns
from milepay.advice.pricing.bids import Bid, Tender, at_price
from milepay.advice.pricing.search import PriceSearch
from milepay.advice.solving import Solves
from milepay.advice.split.results import Amount, Band, Split
from milepay.hybrid.solving import Settings
from milepay.instances.checking import check, compile_for, starts_of
from milepay.instances.compiled.problem import compile_project
from milepay.instances.data.fields import Many
from milepay.instances.data.makespan import is_makespan
from milepay.instances.data.project import Project
from milepay.instances.data.record import Record
from milepay.instances.data.result import Result
from milepay.instances.errors import InputError, located

SHARE_ON_PAPER = 0.6  # of the budget, where the target is an expected NPV


class Allowance(Record):
    """What a price holds for overruns."""

    amount: Annotated[float, "The price less paper_price."]
    paper_price: Annotated[float, "The lowest price that was found to reach the target on paper."]
    expected_npv: Annotated[float, "The schedule's mean NPV over the scenarios."]
    standard_error: Annotated[float | None, "That mean's standard error."] = None
    chance: Annotated[float, "The chance that the NPV reaches the target."]
    disturbance: Annotated[str, "How the durations differ, in words."]
    scenarios: Annotated[int, "How many scenarios were valued."]


class Price(Record):
    """The lowest contract price that was found to reach a target NPV."""

    format: Annotated[Literal[1], "The version of the file's format."] = 1
    project: Annotated[str, "The project's name."] = ""
    currency: Annotated[str, "The currency of all amounts, for display."] = ""
    target: Annotated[float, "The NPV to reach."]
    price: Annotated[float, "The price at which the result reaches it."]
    least_price: Annotated[float, "No schedule reaches it below this price. With an allowance, 0."]
    proven: Annotated[bool, "Whether those two prices differ only by the tolerance."]
    given_price: Annotated[float, "The project's own price."]
    cost: Annotated[float, "All that the result spends, overhead included."]
    margin: Annotated[float | None, "price ÷ cost − 1."]
    payments: Annotated[dict[str, float], "The payments at this price, by milestone id."]
    result: Annotated[Result, "The best schedule that was found at this price."]
    notices: Annotated[Many[str], "What a reader should know."] = ()
    target_share: Annotated[float | None, "The target as a share of the price, if it was given so."] = None
    split: Annotated[Split | None, "The split of the price, if a band was given."] = None
    allowance: Annotated[Allowance | None, "Given if the target is an expected NPV."] = None

    def applied(self, project: Project) -> Project:
        """The project at this price, and with its split."""
        return Project.parse(dict(at_price(project, self.price, self.split)))

    def __repr__(self) -> str:
        return f"<Price {self.price}, at least {self.least_price}>"

    __str__ = __repr__


def price(
    project: Project,
    npv: float | str = 0.0,
    *,
    band: float | str | None = None,
    max_ahead: float | str | None = None,
    expected: bool = False,
    history: Sequence[Project] = (),
    time_limit: float | None = None,
    work_limit: float | None = None,
    workers: int | None = None,
    seed: int = 0,
    on_progress: Callable[[float, float], None] | None = None,
    stop: threading.Event | None = None,
) -> Price:
    """Find the lowest price at which the best schedule is worth ``npv``.

    Returns the ``Price``. Raises ``InputError`` for a bad argument, or if no price is found that will do.

    Parameters
    ----------
    project
        Its payments, and its activities' values, give the shares of the price. Penalties and bonuses stay.
    npv
        The target: an amount, or a share of the price such as ``"5%"``. At 0, the price just pays for the
        costs and their financing.
    band, max_ahead
        As in ``best_split``. With a band, the split is chosen too. Without, all payments are scaled alike.
    expected
        Aim at the expected NPV under the recorded overruns, and not at that on paper.
    history
        Projects with finished work, to fit those overruns to. Giving them chooses ``expected``.
    time_limit, work_limit, workers, seed
        As in ``solve``, for all the solves together.
    on_progress
        Called after each solve with the two ends of the interval in which the lowest price lies.
    stop
        Set this event to get the best price so far.
    """
    settings = Settings(time_limit=time_limit, work_limit=work_limit, workers=workers, seed=seed)
    solves = Solves(settings, stop or threading.Event())
    with located("the target NPV"):
        target = Amount.read(npv)
    if project.ledger:
        raise InputError("a job with a ledger has its price already. Remove the ledger to price it anew.")
    if is_makespan(project) or not project.price:
        raise InputError("has no payments to scale. Add --terms FILE, or --contract cost-plus.")
    tender = Tender(compile_project(project), target, Band.read_if_given(band, max_ahead))
    expectation = Expectation(seed, history) if expected or history else None
    search = PriceSearch(tender, solves.part(SHARE_ON_PAPER) if expectation else solves)
    on_paper = search.run(on_progress or (lambda low, high: None))
    if expectation is None:
        return _answer(tender, on_paper, min(search.low, on_paper.price), search.is_proven)
    found = _answer(tender, bid_under_overruns(tender, on_paper, expectation, solves), 0, proven=False)
    return _with_allowance(found, found.applied(project), on_paper.price, expectation)


def _answer(tender: Tender, bid: Bid, least_price: float, proven: bool) -> Price:
    project = at_price(tender.project, bid.price, bid.split)
    result = check(project, bid.schedule)
    cost = -sum(flow.amount for flow in result.cash_flows if flow.kind in ("cost", "overhead"))
    return Price(
        project=project.name,
        currency=project.currency,
        target=tender.target.at(bid.price),
        target_share=tender.target.share or None,
        price=bid.price,
        least_price=least_price,
        proven=proven,
        given_price=tender.project.price,
        cost=cost,
        margin=bid.price / cost - 1 if cost > 0 else None,
        payments={milestone.id: milestone.payment for milestone in project.milestones},
        result=result,
        notices=result.notices,
        split=bid.split,
    )


def _with_allowance(found: Price, priced: Project, paper_price: float, expectation: Expectation) -> Price:
    problem = compile_for(priced, found.result)
    report, values = expectation.test(problem, starts_of(problem, found.result)).run(at_risk=False)
    allowance = Allowance(
        amount=found.price - paper_price,
        paper_price=paper_price,
        expected_npv=report.npv,
        standard_error=report.standard_error,
        chance=float((values >= found.target).mean()),
        disturbance=report.disturbance,
        scenarios=report.scenarios,
    )
    result = found.result.replace(notices=[*found.notices, *report.notices])
    return found.replace(allowance=allowance, result=result, notices=result.notices)
