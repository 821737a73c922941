"""A Monte Carlo test of one plan: the spread of its NPV, its milestones, and the money at risk."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Any, NamedTuple, get_args

import numpy as np
from pydantic import Field

from milepay.instances.arrays import Flags, Floats, Ints
from milepay.instances.compiled.network import FOREVER, Network
from milepay.instances.compiled.problem import Problem
from milepay.proactive.risk.disturbance import Disturbance, Durations
from milepay.proactive.risk.funding import PeakFunding, funding_risk
from milepay.proactive.risk.objectives import Objective, valued_by
from milepay.proactive.risk.results import ActivityRisk, Histogram, MilestoneRisk, Stress
from milepay.proactive.risk.simulation import Outcomes, Simulator
from milepay.proactive.risk.slack import free_slack, slack_measures
from milepay.proactive.risk.suspects import Regression, driving_overruns, in_turns
from milepay.runtime.options import Seed


class StressParams(NamedTuple):
    confidence: float = 2.0  # the standard errors by which a new plan must win in unseen scenarios
    bins: int = 30  # the bars of the histogram
    listed: int = 10  # the most activities whose money at risk is reported
    candidates: int = 16  # the activities whose money at risk is measured: the likeliest suspects
    scenarios_per_candidate: int = 500  # the scenarios that are run again for each of them
    # A lengthening rule is a single scenario, so it can afford many more.
    candidates_under_a_rule: int = 5_000


PARAMS = StressParams()


class StressSettings(Disturbance):
    objective: Objective
    scenarios: Annotated[int, Field(ge=1, le=1_000_000)]
    seed: Seed


def standard_error(values: Floats) -> float | None:
    return float(values.std(ddof=1) / math.sqrt(len(values))) if len(values) > 1 else None


def is_clear_gain(gains: Floats, tolerance: float) -> bool:
    return bool(gains.mean() > PARAMS.confidence * (standard_error(gains) or 0) + tolerance)


def gain_figures(gains: Floats, tolerance: float) -> dict[str, Any]:
    """The fields in which a result describes what one plan gains over another, scenario by scenario."""
    p10, p90 = np.quantile(gains, [0.1, 0.9]).tolist()
    return {
        "gain": float(gains.mean()),
        "standard_error": standard_error(gains),
        "gain_p10": p10,
        "gain_p90": p90,
        "chance_worse": float((gains < -tolerance).mean()),
    }


class Runs(NamedTuple):
    """By scenario: the NPV, when each milestone is reached, and the sum of the delays of starts."""

    npv: Floats
    reached: Ints
    start_delay: Ints
    too_late: Ints  # an activity that passes its latest finish, or -1
    too_far: Ints  # a row of the ``back_links`` that is broken, or -1
    peak_funding: Floats  # empty without a credit limit


@dataclass(frozen=True, eq=False)
class StressTest:
    """One plan under one disturbance. Tests with the same settings see the same scenarios."""

    simulator: Simulator
    starts: Ints
    durations: Durations
    allocation: str
    settings: StressSettings

    @property
    def problem(self) -> Problem:
        return self.simulator.problem

    @property
    def _still_open(self) -> list[int]:
        """The milestones that were not yet reached at the status date."""
        members, done = self.problem.contract.members, self.problem.actuals.done
        return [m for m in range(len(self.problem.contract.milestones)) if not done[members.group(m)].all()]

    def batches(self, random: np.random.Generator | None = None) -> Iterator[tuple[Ints, Outcomes]]:
        """The durations of the test's scenarios, a batch at a time, and how the plan fares in them."""
        random = random or np.random.default_rng(self.settings.seed)
        for durations in self.durations.batches(random, self.settings.scenarios, self.simulator.batch):
            yield durations, self.simulator.run(self.starts, durations)

    def values(self, random: np.random.Generator | None = None) -> Floats:
        """The NPV in each scenario."""
        return np.concatenate([outcomes.npv for _, outcomes in self.batches(random)])

    def run(self, *, at_risk: bool = True) -> tuple[Stress, Floats]:
        """The report, and the NPV in each scenario. The money ``at_risk`` by activity takes the longest."""
        problem, is_rule = self.problem, self.durations.distribution is None
        random = np.random.default_rng(self.settings.seed)
        sample, estimated_loss = self._sample(random)
        values, on_time = sample.npv, self._on_time(sample.reached)
        notices = [*filter(None, [self.durations.notice]), *self.simulator.notices, *self._breaches(sample)]
        p10, p50, p90 = np.quantile(values, [0.1, 0.5, 0.9]).tolist()
        remaining = problem.network.duration - problem.actuals.elapsed
        report = Stress(
            project=problem.project.name,
            disturbance=self.durations.description,
            allocation=self.allocation,
            objective=self.settings.objective,
            scenarios=len(values),
            seed=self.settings.seed,
            planned_npv=problem.npv(self.starts),
            npv=math.fsum(values) / len(values),
            standard_error=standard_error(values),
            p10=p10,
            p50=p50,
            p90=p90,
            chance_of_loss=float((values < -problem.tolerance).mean()),
            on_time=float(on_time[:, self._still_open].all(axis=1).mean()),
            start_delay=float(sample.start_delay.mean()),
            funding=funding_risk(problem, self.starts, sample.peak_funding),
            slack=slack_measures(free_slack(self.simulator, self.starts), remaining),
            histogram=_histogram(values, problem.tolerance),
            milestones=self._milestones(sample.reached, on_time.mean(axis=0)),
            activities=self._at_risk(random, estimated_loss) if at_risk else (),
            notices=notices,
        )
        return (self._with_the_one_scenario(report) if is_rule else report), values

    def _breaches(self, sample: Runs) -> Iterator[str]:
        """The constraints that overruns break. No policy can keep them, as it cannot foresee an overrun."""
        ids, back = self.problem.ids, self.problem.network.back_links
        if len(too_late := sample.too_late[sample.too_late >= 0]):
            yield (
                f"A latest finish is missed in {len(too_late) / len(sample.npv):.1%} of the scenarios, "
                f"such as that of {ids[np.bincount(too_late).argmax()]!r}. That is not priced."
            )
        if len(too_far := sample.too_far[sample.too_far >= 0]):
            link = np.bincount(too_far).argmax()
            yield (
                f"A maximal lag is exceeded in {len(too_far) / len(sample.npv):.1%} of the scenarios, "
                f"such as that from {ids[back.after[link]]!r} to {ids[back.before[link]]!r}. "
                "The work is assumed to go on, and that is not priced."
            )

    def _sample(self, random: np.random.Generator) -> tuple[Runs, Floats]:
        """Run the scenarios, and estimate from them how much each activity's overruns cost."""
        network, batches = self.problem.network, []
        is_stated = np.array([a.latest_finish is not None for a in self.problem.project.activities])
        latest_finish = np.where(is_stated & ~self.problem.actuals.started, network.latest_finish, FOREVER)
        regression = Regression(network.size)
        funding = None if self.problem.credit_limit is None else PeakFunding(self.problem)
        for durations, (values, starts) in self.batches(random):
            finishes = network.finish(starts, duration=durations)
            delay = network.days_between(self.starts, starts).sum(axis=1)
            breaches = _first(finishes > latest_finish), _first(_broken_lags(network, starts, finishes))
            peaks = funding.of(starts, finishes) if funding else np.empty(0)
            batches.append(
                Runs(values, self.problem.contract.members.largest(finishes), delay, *breaches, peaks)
            )
            regression.add(values, np.maximum(durations - network.duration, 0.0))
        return Runs(*map(np.concatenate, zip(*batches, strict=True))), regression.losses

    def _on_time(self, reached: Ints) -> np.ndarray:
        contract, on_time = self.problem.contract, np.ones(reached.shape, np.bool_)
        for number, milestone in enumerate(contract.milestones):
            on_time[:, number] = contract.lateness(milestone, reached[:, number]) <= 0
        return on_time

    def _milestones(self, reached: Ints, on_time: Floats) -> list[MilestoneRisk]:
        contract, risks = self.problem.contract, []
        planned = contract.members.largest(self.problem.network.finish(self.starts)).tolist()
        for number, milestone in enumerate(contract.milestones):
            p50, p90 = np.quantile(reached[:, number], [0.5, 0.9], method="inverted_cdf").tolist()
            deadline = contract.deadline(milestone)
            days = contract.reaching(milestone, np.array([p50, p90])).days
            due = contract.timeline.finishing(np.array([deadline or 0])).days
            dates = [None] * 3 if days is None or due is None else [*days.tolist(), due.item()]
            risks.append(
                MilestoneRisk(
                    id=milestone.id,
                    name=milestone.name,
                    deadline=deadline,
                    deadline_date=dates[2] if isinstance(milestone.deadline, int) else milestone.deadline,
                    planned=planned[number],
                    on_time=None if deadline is None else float(on_time[number]),
                    p50=p50,
                    p90=p90,
                    p50_date=dates[0],
                    p90_date=dates[1],
                )
            )
        return risks

    def _at_risk(self, random: np.random.Generator, estimated_loss: Floats) -> list[ActivityRisk]:
        """Hold each candidate in turn to its planned duration, and run the same scenarios again."""
        problem, planned = self.problem, self.problem.network.duration
        candidates, count = PARAMS.candidates, min(PARAMS.scenarios_per_candidate, self.settings.scenarios)
        if self.durations.distribution is None:
            candidates, count = PARAMS.candidates_under_a_rule, 1
        durations = self.durations.draw(random, count)
        (values, starts), risks = self.simulator.run(self.starts, durations), []
        ranked = in_turns(estimated_loss, driving_overruns(self.simulator, self.starts, starts, durations))
        for i in ranked[self.durations.longest[ranked] > planned[ranked]][:candidates].tolist():
            held = durations.copy()
            held[:, i] = np.minimum(held[:, i], planned[i])
            regained = self.simulator.run(self.starts, held).npv - values
            if regained.mean() > problem.tolerance:
                activity, error = problem.project.activities[i], standard_error(regained)
                risks.append(
                    ActivityRisk(
                        id=activity.id, name=activity.name, at_risk=regained.mean(), standard_error=error
                    )
                )
        return sorted(risks, key=lambda risk: -risk.at_risk)[: PARAMS.listed]

    def _with_the_one_scenario(self, report: Stress) -> Stress:
        durations = self.durations.longest
        starts = self.simulator.run(self.starts, durations[None]).starts[0]
        network, objectives = self.problem.network, {}
        delay_costs = self.simulator.delay_cost * network.days_between(self.starts, starts)
        finishes = network.finish(starts, duration=durations)
        for objective in get_args(Objective):
            problem = valued_by(self.problem, objective)
            timeline = problem.contract.timeline
            delays = -delay_costs * timeline.factors(timeline.starting(starts))
            objectives[objective] = problem.npv(starts, finishes) + math.fsum(delays)
        value = objectives[report.objective]
        one_value = dict.fromkeys(("npv", "p10", "p50", "p90"), value)
        return report.replace(starts=self.problem.named(starts), objectives=objectives, **one_value)


def _broken_lags(network: Network, starts: Ints, finishes: Ints) -> Flags:
    """Scenario × row of the ``back_links``: whether it is broken."""
    before, after, lag, from_finish, to_finish, calendar = network.back_links
    since = np.where(from_finish, finishes[:, before], starts[:, before])
    return np.where(to_finish, finishes[:, after], starts[:, after]) < network.after_lag(calendar, since, lag)


def _first(flags: Flags) -> Ints:
    """The first column that is set in each row, or -1."""
    return np.column_stack([np.zeros(len(flags), np.bool_), flags]).argmax(axis=1) - 1


def _histogram(values: Floats, tolerance: float) -> Histogram:
    if np.ptp(values) <= tolerance:
        return Histogram(edges=[values.min(), values.max()], counts=[len(values)])
    counts, edges = np.histogram(values, PARAMS.bins)
    return Histogram(edges=edges.tolist(), counts=counts.tolist())
