"""Why the expected NPV is not the NPV on paper."""

import numpy as np

from milepay.advice.results import Shortfall
from milepay.instances.arrays import Floats, Ints
from milepay.instances.money.items import DISCOUNT
from milepay.proactive.risk.measurement import StressTest
from milepay.proactive.risk.results import Stress


def shortfall(test: StressTest, stress: Stress) -> Shortfall:
    """Split what the test's plan loses to overruns by its cause. ``stress`` is the test's report."""
    contract, simulator, plan = test.problem.contract, test.simulator, test.starts
    network, finishes, damages, delay_costs, running = test.problem.network, [], 0.0, 0.0, 0.0
    for durations, (_, starts) in test.batches():
        real = network.finish(starts, duration=durations)
        finishes.append(real.max(axis=1))
        damages += _damages(test, real).sum()
        running += _running_costs(test, starts, real).sum()
        for i, values in contract.start_values.items():
            delay_costs += (values.take(plan[i], mode="clip") - values.take(starts[:, i], mode="clip")).sum()
        if simulator.delay_cost.any():
            factors = simulator.values.tables[DISCOUNT, starts]
            delay_costs += (simulator.delay_cost * network.days_between(plan, starts) * factors).sum()
    finish, on_paper = np.concatenate(finishes), network.finish(plan)
    periods = int(max(finish.max(), on_paper.max(), 0))
    overhead = np.cumsum([0, *-contract.present_values(contract.overhead(periods))])
    running = running / len(finish) - _running_costs(test, plan[None], on_paper[None]).item()
    causes = {
        "damages": damages / len(finish) - _damages(test, on_paper[None]).item(),
        "overhead": overhead[np.maximum(finish, 0)].mean() - overhead[max(on_paper.max(), 0)] + running,
        "delay_costs": delay_costs / len(finish),
    }
    ends = np.quantile(finish, [0.5, 0.9], method="inverted_cdf")
    days = contract.project_finish(ends).days
    dates = [None, None] if days is None else days.tolist()
    return Shortfall(
        **causes,
        interest=stress.planned_npv - stress.npv - sum(causes.values()),
        finish_p50=int(ends[0]),
        finish_p90=int(ends[1]),
        finish_p50_date=dates[0],
        finish_p90_date=dates[1],
    )


def _running_costs(test: StressTest, starts: Ints, finishes: Ints) -> Floats:
    """Their present value, less what they earn, for each row of times."""
    contract, costs = test.problem.contract, np.zeros(len(starts))
    for running in contract.running:
        until = running.worth_until(int(finishes.max()), contract.timeline.factors)
        costs -= until[finishes[:, running.members].max(axis=1)]
        if running.begun is None:
            costs += until[starts[:, running.openers].min(axis=1)]
    return costs


def _damages(test: StressTest, finishes: Ints) -> Floats:
    """The present value of the penalties, less the bonuses, for each row of finishes."""
    contract, damages = test.problem.contract, np.zeros(len(finishes))
    for number, milestone in enumerate(contract.milestones):
        if milestone.deadline is not None:
            reached = finishes[:, contract.members.group(number)].max(axis=1)
            for cash in contract.on_milestone(milestone, reached):
                if cash.kind in ("penalty", "bonus"):
                    damages -= contract.present_values(cash)
    return damages
