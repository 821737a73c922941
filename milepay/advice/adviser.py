"""The steps of ``advise``: solve on paper, search, audit the moves, and measure the plan.

The search, the audit and the measurement each draw their own scenarios. So a move that only suits the
sample that chose it is undone, and the reported gain is unbiased.
"""

import threading
from collections.abc import Callable
from typing import Annotated, Any

import numpy as np
from pydantic import Field, model_validator

from milepay.advice.answer import PairedTest, answer
from milepay.advice.baseline import baseline_of, promised_finishes
from milepay.advice.moves import Audit
from milepay.advice.params import PARAMS
from milepay.advice.questions import Questioner
from milepay.advice.results import Advice
from milepay.hybrid.solving import Settings, solve_within
from milepay.instances.arrays import Ints
from milepay.instances.compiled.horizon import holding
from milepay.instances.compiled.planned import levelled
from milepay.instances.data.project import Project
from milepay.instances.data.result import Result, Schedule
from milepay.instances.errors import InputError
from milepay.proactive.risk.disturbance import Disturbance
from milepay.proactive.risk.measurement import StressSettings, StressTest
from milepay.proactive.risk.search.descent import Descent
from milepay.proactive.risk.search.effort import Effort
from milepay.proactive.risk.search.multistart import improve
from milepay.proactive.risk.search.neighbourhood import Neighbourhood
from milepay.proactive.risk.search.sample import Sample
from milepay.proactive.risk.simulation import Simulator
from milepay.runtime.budget import Budget
from milepay.runtime.options import Seconds, Seed

OnProgress = Callable[[str, float | None], None]


class NoPlan(InputError):
    """Neither the baseline nor any schedule that was found meets the constraints."""

    def __init__(self, result: Result) -> None:
        super().__init__("no schedule was found that meets the constraints. Relax them.", *result.faults)
        self.result = result


class AdviceSettings(Disturbance):
    min_gain: Annotated[float, Field(ge=0)] | None
    loss_weight: Annotated[float, Field(ge=1, le=1000)]
    time_limit: Seconds | None
    work_limit: Seconds | None
    seed: Seed

    @model_validator(mode="before")
    @classmethod
    def _choose_distribution(cls, data: dict[str, Any]) -> dict[str, Any]:
        default = "triangular" if data.get("overrun") else "recorded"
        return data | {"distribution": data.get("distribution") or default}

    def budget(self, activities: int, head_start: float = 0.0) -> Budget:
        """A budget that started to run ``head_start`` seconds ago."""
        default = float(np.clip(activities / PARAMS.activities_per_second, *PARAMS.seconds_range))
        return Budget.of(self.time_limit, self.work_limit, default=default, head_start=head_start)


class Adviser:
    """``solved`` is the best schedule on paper. ``fallback`` is a feasible plan to start the search from."""

    def __init__(
        self,
        project: Project,
        given: Schedule | None,
        settings: AdviceSettings,
        budget: Budget,
        on_progress: OnProgress,
        stop: threading.Event,
    ) -> None:
        self.settings, self.budget, self.on_progress, self.stop = settings, budget, on_progress, stop
        self.baseline = baseline = baseline_of(project, given)
        self.durations, size = settings.durations(baseline.problem), len(baseline.starts)
        self.warnings: list[str] = []
        budget.plan(to_finish=PARAMS.seconds_to_finish * size, at_least=PARAMS.least_seconds)
        on_progress("solving on paper", None)
        self.solved = self._solve(baseline.project)
        if self.solved.starts is None:
            raise NoPlan(self.solved.replace(notices=[*baseline.notices, *self.solved.notices]))
        self.optimum = baseline.problem.numbered(self.solved.starts)
        self.fallback = baseline.starts if baseline.is_feasible else self._mended()
        self.problem = holding(baseline.problem, self.fallback).with_work_in_progress()
        self.simulator = Simulator(self.problem, self.durations.longest, baseline.starts)
        self.random = np.random.default_rng([settings.seed, 1])
        count = int(np.clip(PARAMS.sample_cells // size, *PARAMS.sample_range))
        self.training, self.auditing = (self.durations.draw(self.random, count) for _ in range(2))
        average = self.problem.contract.size / size
        # Less than the tolerance is no gain to the solver either, however many activities share the price.
        default = max(PARAMS.min_gain * average, self.problem.tolerance)
        self.min_gain = default if settings.min_gain is None else settings.min_gain

    def advise(self) -> Advice:
        problem, baseline = self.problem, self.baseline.starts
        due = np.maximum(promised_finishes(problem, baseline), problem.network.finish(self.fallback))
        neighbourhood = Neighbourhood(problem, baseline, due)
        plan = self._searched(neighbourhood)

        self.on_progress("checking each move", None)
        sample = Sample(self.simulator, self.auditing, self.budget, baseline, self.settings.loss_weight)
        sample.adopt(plan)
        Audit(neighbourhood, sample, self.min_gain, self._effort(PARAMS.audit_share)).prune()

        self.on_progress("measuring", None)
        comparison = PairedTest.of(self._test(baseline), self._test(sample.plan), self.budget)
        is_kept = not comparison.pays and self.baseline.is_feasible
        if is_kept:
            comparison = comparison.unchanged()
        sample.adopt(baseline if is_kept else sample.plan)
        audit = Audit(neighbourhood, sample, self.min_gain, self._effort(PARAMS.audit_share))
        advice = answer(self.baseline, comparison, audit, self.solved)

        self.on_progress("looking for questions", advice.gain)
        questioner = Questioner(
            neighbourhood, sample, self.training, self.durations.longest, self.min_gain, self._effort(1)
        )
        questions = questioner.questions(least=max(self.min_gain, PARAMS.question_worth * advice.gain))
        return advice.replace(
            questions=questions,
            notices=[*self.warnings, *advice.notices, *questioner.notices],
            warnings=[*self.warnings, *advice.warnings],
            seconds=self.budget.seconds,
        )

    def _solve(self, project: Project) -> Result:
        """Solve on paper. Without a feasible baseline to start from, this gets more of the budget."""
        start = self.baseline.named if self.baseline.is_feasible else None
        seconds = self.budget.left * (PARAMS.solve_share if start else PARAMS.solve_share_without_start)
        part = Budget(max(seconds, PARAMS.least_solve), counts_work=self.budget.counts_work)
        settings = Settings(seed=self.settings.seed, workers=1 if part.counts_work else None)
        solved = solve_within(part, project, settings, start, None, self.stop)
        self.budget.charge(part.used)
        return solved

    def _mended(self) -> Ints:
        """A feasible plan that keeps the baseline's promises, or else the optimum, which does not."""
        problem = holding(self.baseline.problem, self.optimum)
        due = promised_finishes(problem, self.baseline.starts)
        if (problem.network.finish(self.optimum) <= due).all():
            return self.optimum
        rows = zip(self.baseline.project.activities, due.tolist(), problem.actuals.started, strict=True)
        bound = [a if started else a.model_copy(update={"latest_finish": by}) for a, by, started in rows]
        starts = self._solve(self.baseline.project.model_copy(update={"activities": tuple(bound)})).starts
        return self.optimum if starts is None else problem.numbered(starts)

    def _searched(self, neighbourhood: Neighbourhood) -> Ints:
        effort = self._effort(PARAMS.search_share)
        sample = Sample(
            self.simulator, self.training, self.budget, neighbourhood.baseline, self.settings.loss_weight
        )

        def show() -> None:
            self.on_progress("searching", float(sample.gains.mean()))

        descent = Descent(neighbourhood, sample, effort, self.min_gain, on_step=show)
        plan = improve(descent, self._starting_plans(neighbourhood), self.optimum, self.random)
        if self.stop.is_set():
            self.warnings.append("Stopped early. This is the best that was found by then.")
        elif not descent.has_tried_all:
            limit = "work limit" if self.budget.counts_work else "time limit"
            self.warnings.append(
                f"The {limit} ran out before every activity was tried. A longer one may find a larger gain."
            )
        return plan

    def _starting_plans(self, neighbourhood: Neighbourhood) -> list[Ints]:
        """The baseline and the optimum, and each with all its work as early as its order allows."""
        network, plans = self.problem.network, [self.fallback, self.optimum]
        plans += [levelled(network, network.earliest_start, order) for order in plans]
        return list({plan.tobytes(): plan for plan in plans if neighbourhood.allows(plan)}.values())

    def _effort(self, share: float) -> Effort:
        """This share of what is left."""
        return Effort(self.budget, self.stop).share(share)

    def _test(self, plan: Ints) -> StressTest:
        scenarios = int(np.clip(PARAMS.measured_cells // len(plan), *PARAMS.measured_range))
        settings = StressSettings(objective="F1", scenarios=scenarios, seed=self.settings.seed)
        return StressTest(self.simulator, plan, self.durations, "pool", settings)
