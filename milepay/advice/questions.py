"""The questions worth asking: the waits and open ends whose release would earn the most.

With all of them released, a forecast ranks them. The leaders are then released one at a time, and each
is valued by the simulator, in other scenarios than those that chose its new start.
"""

from collections.abc import Iterator
from typing import Literal

import numpy as np

from milepay.advice.baseline import promised_finishes
from milepay.advice.params import PARAMS
from milepay.advice.results import Question
from milepay.instances.arrays import Ints
from milepay.instances.data.findings import open_ends, released, waits
from milepay.instances.data.project import Project
from milepay.instances.phrases import moment
from milepay.proactive.given import problem_of
from milepay.proactive.risk.search.descent import Descent
from milepay.proactive.risk.search.effort import Effort
from milepay.proactive.risk.search.neighbourhood import Neighbourhood
from milepay.proactive.risk.search.sample import Sample
from milepay.proactive.risk.simulation import Simulator

Kind = Literal["wait", "open end"]


class Questioner:
    """Looks for gains beyond the ``audited`` plan: found in ``training``, valued in the audit's sample."""

    def __init__(
        self,
        neighbourhood: Neighbourhood,
        audited: Sample,
        training: Ints,
        longest: Ints,
        min_gain: float,
        effort: Effort,
    ) -> None:
        self.problem, self.baseline, self.plan = neighbourhood.problem, neighbourhood.baseline, audited.plan
        self.training, self.unseen, self.longest = training, audited.scenarios, longest
        self.min_gain, self.loss_weight, self.effort = min_gain, audited.loss_weight, effort
        self.notices: list[str] = []

    def questions(self, least: float) -> list[Question]:
        found = []
        for kind, activity in self._most_promising(least):
            if self._is_cut_short(self.effort):
                break
            found += [question for question in self._asked(kind, activity) if question.gain > least]
        return sorted(found, key=lambda question: -question.gain)

    def _is_cut_short(self, effort: Effort) -> bool:
        if effort.is_over():
            self.notices = ["There was no time to value every wait and open end. A longer run may find more."]
        return effort.is_over()

    def _most_promising(self, least: float) -> list[tuple[Kind, int]]:
        project, number = self.problem.project, {name: i for i, name in enumerate(self.problem.ids)}
        waiting, tied = waits(project), open_ends(project)
        candidates: list[tuple[Kind, int]] = [("wait", number[name]) for name in waiting]
        candidates += [("open end", number[name]) for name in dict.fromkeys(tied)]
        candidates = [candidate for candidate in candidates if not self.problem.actuals.started[candidate[1]]]
        if len(candidates) <= PARAMS.questions or self.effort.is_over():
            return candidates
        half = self.effort.share(0.5)
        search, promise = self._search(released(project, waiting=waiting, tied=tied)), {}
        for kind, i in sorted(
            candidates, key=lambda candidate: -abs(self.problem.contract.costs[candidate[1]])
        ):
            if self._is_cut_short(half):
                break
            if (shift := search.best_shift(i)) and (shift.plan[i] < self.plan[i]) == (kind == "wait"):
                promise[kind, i] = shift.net
        ranked = sorted((key for key in promise if promise[key] > least), key=lambda key: -promise[key])
        return ranked[: PARAMS.questions]

    def _asked(self, kind: Kind, i: int) -> Iterator[Question]:
        project, activity = self.problem.project, self.problem.project.activities[i]
        which = {"waiting" if kind == "wait" else "tied": [activity.id]}
        search = self._search(released(project, **which))
        if not (shift := search.best_shift(i)) or (shift.plan[i] < self.plan[i]) != (kind == "wait"):
            return
        simulator = search.sample.simulator
        self.effort.budget.charge(2 * search.sample.cost)
        old, new = (simulator.run(plan, self.unseen).npv.mean() for plan in (self.plan, shift.plan))
        starts = np.array([self.plan[i], shift.plan[i]])
        days = self.problem.contract.timeline.starting(starts).days
        dates = [None, None] if days is None else days.tolist()
        now, then = map(moment, starts.tolist(), dates)
        name = f"'{activity.name or activity.id}'"
        yield Question(
            id=activity.id,
            name=activity.name,
            kind=kind,
            start=int(starts[1]),
            start_date=dates[1],
            gain=new - old,
            text=f"Must {name} wait until {now}? No link holds it there, and {then} would pay."
            if kind == "wait"
            else f"Does anything need {name}? It has no successor, and could wait from {now} until {then}.",
        )

    def _search(self, project: Project) -> Descent:
        self.effort.budget.charge(PARAMS.seconds_per_compiled * len(self.plan))
        problem = problem_of(project, self.problem.named(self.plan))
        due = np.maximum(promised_finishes(problem, self.baseline), problem.network.finish(self.plan))
        sample = Sample(
            Simulator(problem, self.longest, self.plan),
            self.training,
            self.effort.budget,
            self.plan,
            self.loss_weight,
        )
        return Descent(Neighbourhood(problem, self.baseline, due), sample, self.effort, self.min_gain)
