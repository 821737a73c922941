"""``advise``: a few moves that still pay when the work overruns."""

import threading
from collections.abc import Callable, Sequence

from milepay.advice.adviser import Adviser
from milepay.advice.params import PARAMS
from milepay.advice.results import Advice
from milepay.advice.settings import AdviceSettings
from milepay.instances.data.project import Project
from milepay.instances.data.result import Schedule
from milepay.proactive.risk.disturbance import Distribution
from milepay.proactive.risk.recorded import fitted


def advise(
    project: Project,
    *,
    baseline: Schedule | None = None,
    history: Sequence[Project] = (),
    overrun: tuple[float, float] | None = None,
    distribution: Distribution | None = None,
    min_gain: float | None = None,
    loss_weight: float = PARAMS.loss_weight,
    all_moves: bool = False,
    keep_modes: bool = False,
    credit_risk: float = PARAMS.credit_risk,
    time_limit: float | None = None,
    work_limit: float | None = None,
    seed: int = 0,
    on_progress: Callable[[str, float | None], None] | None = None,
    stop: threading.Event | None = None,
) -> Advice:
    """Find the few changes to a plan's dates and modes that raise its expected NPV most.

    The advice never plans to miss a deadline that the baseline meets. Unless it clearly beats the
    baseline in scenarios that the search never saw, it is to keep the baseline.

    Returns the ``Advice``. Raises ``InputError`` for a bad argument, or if no feasible schedule is found.

    Parameters
    ----------
    project
        What to advise on.
    baseline
        The plan to start from and compare with; by default, the planner's plan, or else early starts.
    history
        Projects with finished work, this one perhaps among them, to fit the ``recorded`` overruns to.
    overrun, distribution
        As for ``stress``.
    min_gain
        The expected NPV that each changed start must earn; by default, 0.05% of the price of an average
        activity, and at least a millionth of the whole price. More gives fewer moves.
    loss_weight
        How many times a loss against the baseline counts while moves are chosen. With 1 they are chosen
        for the expected NPV alone. The default, 2, gives up a little of that for fewer large losses.
    all_moves
        List every move that pays. By default there are at most ten, and none that earns small change.
    keep_modes
        Move dates alone. By default, another mode is a move too.
    credit_risk
        By how much the chance of passing the credit limit may rise: by default 0.01, which is one point.
    time_limit, work_limit
        Seconds for everything but the first compilation: 10 by default, and up to 40 for thousands of
        activities. Or counted work, with which a run repeats exactly.
    seed
        The seed of all random choices.
    on_progress
        Called with the step that is under way, in words, and the gain so far if one is known.
    stop
        Set this event to get the best advice so far.
    """
    settings = AdviceSettings(
        overrun=overrun,
        distribution=distribution,
        history=fitted(history),
        min_gain=min_gain,
        loss_weight=loss_weight,
        all_moves=all_moves,
        keep_modes=keep_modes,
        credit_risk=credit_risk,
        time_limit=time_limit,
        work_limit=work_limit,
        seed=seed,
    )
    budget, show = settings.budget(len(project.activities)), on_progress or (lambda step, gain: None)
    return Adviser(project, baseline, settings, budget, show, stop or threading.Event()).advise()
