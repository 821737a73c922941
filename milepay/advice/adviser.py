"""The steps of ``advise``: solve on paper, choose modes and dates, audit the moves, and measure the plan.

The search, the audit and the measurement each draw their own scenarios. So a move that only suits the
sample that chose it is undone, and the reported gain is unbiased.
"""

import threading
from collections.abc import Callable
from functools import cached_property

import numpy as np

from milepay.advice.answer import Outcome, PairedTest, answer
from milepay.advice.baseline import baseline_of, promised_finishes
from milepay.advice.day_worth import Shortening
from milepay.advice.in_modes import InModes
from milepay.advice.mode_moves import changed_modes
from milepay.advice.mode_search import Candidate, ModeSearch
from milepay.advice.moves import Audit
from milepay.advice.params import PARAMS
from milepay.advice.questions import Questioner
from milepay.advice.results import RAN_OUT, Advice
from milepay.advice.retiming import Retiming
from milepay.advice.settings import AdviceSettings
from milepay.advice.shortlist import keep_credit, shorten
from milepay.hybrid.solving import Settings, solve_within
from milepay.instances.arrays import Ints
from milepay.instances.compiled.horizon import holding
from milepay.instances.compiled.planned import levelled
from milepay.instances.data.project import Project
from milepay.instances.data.result import Result, Schedule
from milepay.instances.errors import InputError
from milepay.proactive.risk.search.descent import Descent
from milepay.proactive.risk.search.effort import Effort
from milepay.proactive.risk.search.multistart import improve
from milepay.proactive.risk.search.neighbourhood import Neighbourhood
from milepay.proactive.risk.search.sample import Sample
from milepay.runtime.budget import Budget

OnProgress = Callable[[str, float | None], None]

MORE_MODES = "More changes of mode look as if they would pay. --all-moves lists them too."
HELD_BY_CREDIT = (
    "Moves that pay are left out, as they raise the chance of passing the credit limit. "
    "--credit-risk 100% allows them."
)


class NoPlan(InputError):
    """Neither the baseline nor any schedule that was found meets the constraints."""

    def __init__(self, result: Result) -> None:
        super().__init__("no schedule was found that meets the constraints. Relax them.", *result.faults)
        self.result = result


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
        self.baseline = baseline = baseline_of(project, given, settings.keep_modes)
        self.unchanged, size = self._planned(baseline.schedule), len(baseline.starts)
        self.warnings: list[str] = []
        self.notices: list[str] = []
        budget.plan(to_finish=PARAMS.seconds_to_finish * size, at_least=PARAMS.least_seconds)
        on_progress("solving on paper", None)
        self.solved = self._solve(baseline.project)
        if self.solved.starts is None:
            raise NoPlan(self.solved.replace(notices=[*baseline.notices, *self.solved.notices]))
        baseline.check_modes()
        self.optimum = self._planned(self.solved)
        self.fallback = self.unchanged if baseline.is_feasible else self._mended()
        self.due = np.maximum(self._promised(self.fallback), _finishes(self.fallback))
        problem = self.fallback.modes.problem
        # Less than the tolerance is no gain to the solver either, however many activities share the price.
        default = max(PARAMS.min_gain * problem.contract.size / size, problem.tolerance)
        self.min_gain = default if settings.min_gain is None else settings.min_gain
        is_chosen = settings.all_moves or settings.min_gain is not None
        self.small_change = 0.0 if is_chosen else PARAMS.small_change * problem.contract.size
        self.least = max(self.min_gain, self.small_change)  # for a move as a whole

    def advise(self) -> Advice:
        outcome = self._outcome(self._searched())
        advice = answer(self.baseline, outcome, self.solved, self.optimum)
        modes, audit = outcome.advised.modes, outcome.audit

        self.on_progress("finding what a day is worth", advice.gain)
        effort = self._effort(PARAMS.worth_share)
        worth = [] if self.stop.is_set() else Shortening(outcome.advised, effort).worth(advice.after)

        self.on_progress("looking for questions", advice.gain)
        questioner = Questioner(
            audit.neighbourhood,
            audit.sample,
            modes.training,
            modes.durations.longest,
            self.min_gain,
            self._effort(1),
        )
        questions = questioner.questions(least=max(self.least, PARAMS.question_worth * advice.gain))
        warnings = [*advice.warnings, *dict.fromkeys(self.warnings)]
        return advice.replace(
            day_worth=worth,
            questions=questions,
            notices=list(dict.fromkeys([*warnings, *self.notices, *advice.notices, *questioner.notices])),
            warnings=warnings,
            seconds=self.budget.seconds,
        )

    def _planned(self, result: Result) -> Candidate:
        problem = self.baseline.problem
        starts = problem.numbered(result.starts or {})
        if not self.settings.keep_modes and (result.modes or {}) != problem.chosen_modes:
            problem = problem.in_modes(result.modes or {})
        return Candidate(InModes(holding(problem, starts), self.settings, self.budget), starts)

    def _solve(self, project: Project) -> Result:
        """Solve on paper. Without a feasible baseline to start from, this gets more of the budget."""
        start = self.baseline.start_of_solve
        seconds = self.budget.left * (PARAMS.solve_share if start else PARAMS.solve_share_without_start)
        part = Budget(max(seconds, PARAMS.least_solve), counts_work=self.budget.counts_work)
        settings = Settings(seed=self.settings.seed, workers=1 if part.counts_work else None)
        solved = solve_within(part, project, settings, start, None, self.stop)
        self.budget.charge(part.used)
        return solved

    def _promised(self, candidate: Candidate) -> Ints:
        """What the baseline promises, within the horizon of another plan."""
        problem = candidate.modes.stated.in_modes(self.baseline.problem.chosen_modes)
        return promised_finishes(problem, self.baseline.starts)

    def _mended(self) -> Candidate:
        """A feasible plan that keeps the baseline's promises, or else the optimum, which does not."""
        if (_finishes(self.optimum) <= (due := self._promised(self.optimum))).all():
            return self.optimum
        project = self.baseline.project
        rows = zip(project.activities, due.tolist(), self.baseline.problem.actuals.started, strict=True)
        bound = [a if started else a.model_copy(update={"latest_finish": by}) for a, by, started in rows]
        solved = self._solve(project.model_copy(update={"activities": tuple(bound)}))
        return self.optimum if solved.starts is None else self._planned(solved)

    def _searched(self) -> list[Candidate]:
        """The best plan that was found in each choice of modes that was searched, best first."""
        effort, finalists = self._effort(PARAMS.search_share), [self.fallback]
        if self.baseline.has_choice:
            finalists = self._finalists(effort.share(PARAMS.mode_share))
        found: list[tuple[float, Candidate]] = []
        for number, finalist in enumerate(finalists, 1):
            if number == 1 or finalist is self.fallback or not effort.is_over():
                share = 1 if number == len(finalists) else PARAMS.finalist_share
                found.append(self._with_best_dates(finalist, effort.share(share), is_leader=number == 1))
        return [candidate for _, candidate in sorted(found, key=lambda pair: -pair[0])]

    def _finalists(self, effort: Effort) -> list[Candidate]:
        self.on_progress("choosing modes", None)
        search = ModeSearch(self.unchanged, self.fallback, self.due, self.least, effort)
        finalists = search.finalists(self.optimum)
        self.notices += [MORE_MODES] * search.has_more + [HELD_BY_CREDIT] * search.is_held_by_credit
        if search.is_cut_short:
            self._warn_of_limit("mode")
        return finalists

    def _with_best_dates(self, start: Candidate, effort: Effort, is_leader: bool) -> tuple[float, Candidate]:
        """The score of the best plan that is found in these modes, and that plan."""
        modes, neighbourhood = start.modes, self._neighbourhood(start)
        sample = self._sample(modes, modes.training, neighbourhood)
        level = float(sample.values.mean())

        def show() -> None:
            self.on_progress("searching", float(sample.values.mean()) - self._baseline_mean)

        descent = Descent(neighbourhood, sample, effort, self.min_gain, on_step=show)
        network, plans = modes.problem.network, [start.plan, self.optimum.plan]
        plans += [levelled(network, network.earliest_start, order) for order in plans]
        allowed = {plan.tobytes(): plan for plan in plans if neighbourhood.allows(plan)}
        plan = improve(descent, list(allowed.values()), self.optimum.plan, modes.random)
        if self.stop.is_set() or (is_leader and not descent.has_tried_all):
            self._warn_of_limit("activity")
        changes = len(changed_modes(self.baseline.problem, modes.stated))
        return level + descent.score - self.least * changes, Candidate(modes, plan)

    def _outcome(self, found: list[Candidate]) -> Outcome:
        """The best plan, if it stands the test; or else the best in the baseline's modes, or the baseline."""
        plain = [candidate for candidate in found[1:] if candidate.modes is self.fallback.modes]
        for candidate in (found[0], *plain):
            self.on_progress("checking each move", None)
            outcome, keeps_credit = self._audited(candidate)
            if not self.baseline.is_feasible or (outcome.comparison.pays and keeps_credit):
                return outcome
        left_out = outcome.left_out if self._is_unchanged(outcome.advised) else None
        audit = self._audit(self.unchanged)
        return Outcome(self.unchanged, self.unchanged, audit, outcome.comparison.unchanged(), left_out)

    def _audited(self, found: Candidate) -> tuple[Outcome, bool]:
        """What is left of a plan to be issued, and whether that keeps to the risk allowed on credit."""
        audit, modes = self._audit(found), found.modes
        audit.prune()
        sample, whole, left_out = audit.sample, audit.sample.plan, None
        if not self.settings.all_moves:
            places = PARAMS.most_moves - len(changed_modes(self.baseline.problem, modes.stated))
            shorten(audit, max(places, 0), self.small_change)
            if sample.plan is not whole:
                sample.adopt(sample.plan)
                left_out = gain if (gain := float(sample.simulated(whole).mean())) > 0 else None
        most_chance = self.unchanged.modes.chance_over_limit(self.baseline.starts) + self.settings.credit_risk
        shortened = sample.plan
        keeps_credit = keep_credit(audit, modes, most_chance)
        if sample.plan is not shortened or not keeps_credit:
            self.notices += [HELD_BY_CREDIT] * (keeps_credit or self.baseline.is_feasible)
            left_out = None

        self.on_progress("measuring", None)
        before, after = self.unchanged.modes.test(self.baseline.starts), modes.test(sample.plan)
        comparison = PairedTest.of(before, after, self.budget)
        sample.adopt(sample.plan)
        audit.effort = self._effort(PARAMS.audit_share)
        return Outcome(
            self.unchanged, Candidate(modes, sample.plan), audit, comparison, left_out
        ), keeps_credit

    def _audit(self, found: Candidate) -> Audit:
        neighbourhood = self._neighbourhood(found)
        sample = self._sample(found.modes, found.modes.auditing, neighbourhood)
        sample.adopt(found.plan)
        return Audit(neighbourhood, sample, self.min_gain, self._effort(PARAMS.audit_share))

    def _neighbourhood(self, candidate: Candidate) -> Neighbourhood:
        """A start that changes no further than the new modes take it is no move."""
        problem, starts = candidate.modes.problem, self.baseline.starts
        if changed_modes(self.baseline.problem, problem):
            followed = Retiming(self.unchanged.modes.problem.network, starts, self.budget).followed(
                problem.network
            )
            starts = np.clip(candidate.plan, np.minimum(starts, followed), np.maximum(starts, followed))
        return Neighbourhood(problem, starts, self.due)

    def _sample(self, modes: InModes, scenarios: Ints, neighbourhood: Neighbourhood) -> Sample:
        return Sample(
            modes.simulator, scenarios, self.budget, neighbourhood.baseline, self.settings.loss_weight
        )

    def _is_unchanged(self, candidate: Candidate) -> bool:
        return candidate.modes is self.unchanged.modes and bool(
            (candidate.plan == self.baseline.starts).all()
        )

    @cached_property
    def _baseline_mean(self) -> float:
        modes = self.unchanged.modes
        return float(modes.simulator.run(self.baseline.starts, modes.training).npv.mean())

    def _warn_of_limit(self, untried: str) -> None:
        limit = "work limit" if self.budget.counts_work else "time limit"
        self.warnings.append(
            "Stopped early. This is the best that was found by then."
            if self.stop.is_set()
            else f"The {limit} {RAN_OUT} {untried} was tried. A longer one may find a larger gain."
        )

    def _effort(self, share: float) -> Effort:
        """This share of what is left."""
        return Effort(self.budget, self.stop).share(share)


def _finishes(candidate: Candidate) -> Ints:
    return candidate.modes.problem.network.finish(candidate.plan)
