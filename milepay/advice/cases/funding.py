"""The least funding that any schedule needs, and how much of a cut on paper is left under overruns."""

from collections.abc import Sequence
from typing import NamedTuple

from milepay.advice.cases.changes import Variant
from milepay.advice.cases.comparing import Plan, Trial, Valued
from milepay.advice.cases.levers import FUNDING_CURVE, with_limit
from milepay.advice.cases.results import Funding, FundingCut
from milepay.advice.expectation import Expectation
from milepay.advice.solving import Solves
from milepay.instances.errors import InputError


class Leanest(NamedTuple):
    """The schedule that was found to need least, and whether it is ``proven`` that none needs less."""

    plan: Plan
    peak: float
    proven: bool

    def variant(self, base: Trial) -> Variant:
        """Solving at this limit gives the best of the schedules that need so little."""
        return Variant(
            "The least funding found", with_limit(base.variant.project, self.peak), FUNDING_CURVE, self.peak
        )


def leanest(base: Trial, solves: Solves) -> Leanest | None:
    """Under a limit that no schedule keeps, a solve looks for the least peak."""
    result = solves.solve(with_limit(base.variant.project, 0), share=1)
    if result.starts is not None:
        return Leanest(Plan(result.starts, result.modes), 0, proven=True)
    if (least := result.least_funding) is None:
        return None
    return Leanest(Plan(least.starts, least.modes), least.peak_funding, least.proven)


def funding(
    base: Valued, trials: Sequence[Trial], lean: Leanest | None, expectation: Expectation, notices: list[str]
) -> Funding:
    """Each cut that the credit limits gave, by the best schedule that makes it, from the smallest on."""
    found = [trial.best for trial in trials if trial.best and trial.variant.curve == FUNDING_CURVE]
    steps, tolerance = [base], base.problem.tolerance
    for best in sorted(found, key=lambda best: (-best.npv, best.peak)):
        if best.peak < steps[-1].peak - tolerance:
            steps.append(best)
    cuts = [
        FundingCut(peak_funding=s.peak, cut=base.peak - s.peak, cost=base.npv - s.npv, **s.plan._asdict())
        for s in steps[1:]
    ]
    least = steps[-1].peak
    answer = Funding(
        least=least, proven=bool(lean and lean.proven and least <= lean.peak + tolerance), cuts=cuts
    )
    if not cuts:
        return answer
    try:
        (npv, peak), *others = (expectation.npv_and_peak(step.problem, step.starts) for step in steps)
    except InputError as error:
        notices.append(f"The cuts in funding were not tried against overruns: {error.mistakes[0]}")
        return answer
    cuts = [
        cut.replace(expected_cut=peak - its_peak, expected_cost=npv - its_npv)
        for cut, (its_npv, its_peak) in zip(cuts, others, strict=True)
    ]
    return answer.replace(cuts=cuts, expected_peak=peak)
