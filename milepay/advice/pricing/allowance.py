"""The price at which the expected NPV reaches the target, when work overruns."""

from milepay.advice.advise import advise
from milepay.advice.expectation import Expectation
from milepay.advice.pricing.bids import Bid, Tender, at_price
from milepay.advice.solving import Solves
from milepay.instances.checking import check, compile_for, starts_of
from milepay.instances.data.project import Project
from milepay.instances.data.result import Result
from milepay.instances.errors import InputError
from milepay.proactive.given import levelled_baseline


def bid_under_overruns(tender: Tender, on_paper: Bid, expectation: Expectation, solves: Solves) -> Bid:
    """The best schedule on paper has no float to spare. So the planner's and an advised one are tried too."""
    priced = at_price(tender.project, on_paper.price, on_paper.split)
    own = levelled_baseline(priced, None)
    plans = [check(priced, on_paper.schedule), check(priced, own.problem.named(own.starts))]
    plans = [plans[0], *(plan for plan in plans[1:] if not plan.faults)]

    def expected(plan: Result) -> float:
        problem = compile_for(priced, plan)
        return expectation.npv(problem, starts_of(problem, plan))

    best = max(plans, key=expected)
    if not solves.stop.is_set():
        best = max(best, _advised(priced, best, expectation, solves), key=expected)
    if bid := tender.lowest_bid(best, expectation.npv):
        return bid
    raise InputError("no price was found at which the expected NPV reaches the target. Lower the target.")


def _advised(priced: Project, baseline: Result, expectation: Expectation, solves: Solves) -> Result:
    settings = solves.settings_for(solves.left)
    advice = advise(
        priced,
        baseline=baseline,
        history=expectation.history,
        loss_weight=1,
        all_moves=True,
        time_limit=settings.time_limit,
        work_limit=settings.work_limit,
        seed=settings.seed,
        stop=solves.stop,
    )
    return check(priced, advice.starts, modes=advice.modes)
