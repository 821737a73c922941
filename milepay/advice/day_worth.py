"""What a day is worth: the work whose shortening would earn most, and the most to pay for it.

The work is planned shorter at the same cost, and overruns as work of its new length would. What waited for
it follows, unless the time is worth more as a buffer. So a mode with that extra cost just breaks even.
"""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from milepay.advice.mode_search import Candidate
from milepay.advice.params import PARAMS
from milepay.advice.results import DayWorth
from milepay.advice.retiming import Retiming
from milepay.instances.arrays import Floats, Ints
from milepay.proactive.risk.measurement import is_clear_gain, standard_error
from milepay.proactive.risk.results import Stress
from milepay.proactive.risk.search.effort import Effort
from milepay.proactive.risk.suspects import day_prices, in_turns


class Shortening:
    """Values time saved on top of the ``advised`` plan, in scenarios of its own."""

    def __init__(self, advised: Candidate, effort: Effort) -> None:
        self.modes, self.plan, self.effort = advised.modes, advised.plan, effort
        self.problem, durations = self.modes.problem, self.modes.durations
        self.left = self.problem.network.duration - self.problem.actuals.elapsed
        self._retiming = Retiming(self.problem.network, self.plan, effort.budget)
        self._drawn = {
            days: durations.shortened(days).draw(
                np.random.default_rng([self.modes.settings.seed, 2]), self.modes.count
            )
            for days in (0, 1, PARAMS.week)
        }
        self._values, self._starts = self.modes.run(self.plan, self._drawn[0])

    def worth(self, stress: Stress) -> list[DayWorth]:
        """The activities, and then their packages, that earn most."""
        gains: dict[int, Floats] = {}
        for i in self._suspects(stress)[: PARAMS.shortened].tolist():
            if len(gains) >= PARAMS.least_shortened and self.effort.is_over():
                break
            gains[i] = self._gains([i], PARAMS.week if self._has_week([i]) else 1)
        ranked = sorted(gains, key=lambda i: (-gains[i].mean(), self.plan[i]))
        activities, names = self.problem.project.activities, self._branch_names()
        found = [
            self._valued(activities[i].id, activities[i].name, [i], gains[i])
            for i in ranked[: PARAMS.listed_worth]
        ]
        for code, group in self._packages(ranked).items():
            if self.effort.is_over():
                break
            together = self._gains(group, PARAMS.week if self._has_week(group) else 1)
            alone = max(gains[i].mean() for i in group if i in gains)
            if together.mean() > PARAMS.package_margin * alone:
                found.append(self._valued(code, names.get(code, ""), group, together))
        least = PARAMS.least_worth * self.problem.contract.size
        listed = sorted(filter(None, found), key=lambda worth: -worth.most)[: PARAMS.listed_worth]
        return [
            worth for worth in listed if worth.most > max(least, PARAMS.small_beside_largest * listed[0].most)
        ]

    def _suspects(self, stress: Stress) -> Ints:
        """By the price of a day, and by the money at risk, which also sees queues for resources."""
        prices = day_prices(self.modes.simulator, self.plan, self._starts, self._drawn[0])
        scores = [prices * np.where(self.left >= 2 * PARAMS.week, PARAMS.week, 1)]
        if at_risk := {activity.id: activity.at_risk for activity in stress.activities}:
            scores.append(np.array([at_risk.get(name, 0) for name in self.problem.ids]) + scores[0] * 1e-9)
        ranked = in_turns(*scores)
        return ranked[(self.left[ranked] > 1) & ~self.problem.actuals.done[ranked]]

    def _packages(self, ranked: list[int]) -> dict[str, list[int]]:
        """For the WBS branch of each leading activity, its work that runs beside that activity."""
        activities, network = self.problem.project.activities, self.problem.network
        codes = [activity.wbs for activity in activities]
        if len(set(filter(None, codes))) == sum(map(bool, codes)):  # each has its own, as in MS Project
            codes = [code.rpartition(".")[0] for code in codes]
        members, finish, packages = defaultdict(list), network.finish(self.plan), dict[str, list[int]]()
        for i in np.flatnonzero((self.left > 1) & ~self.problem.actuals.done).tolist():
            members[codes[i]].append(i)
        for i in ranked[: PARAMS.listed_worth]:
            beside = [j for j in members[codes[i]] if self.plan[j] < finish[i] <= finish[j] or j == i]
            if codes[i] and len(beside) > 1:
                packages.setdefault(codes[i], beside)
        return packages

    def _branch_names(self) -> dict[str, str]:
        return {branch.code: branch.name for branch in self.problem.project.wbs_names}

    def _has_week(self, group: list[int]) -> bool:
        """Nobody is asked to save more than half of the time."""
        return bool(self.left[group].min() >= 2 * PARAMS.week)

    def _gains(self, group: list[int], days: int) -> Floats:
        duration, scenarios = self.problem.network.duration.copy(), self._drawn[0].copy()
        duration[group] -= days
        scenarios[:, group] = self._drawn[days][:, group]
        plans = self._retiming.plans(replace(self.problem.network, duration=duration))
        return self.modes.best_of(plans, scenarios)[1] - self._values

    def _valued(self, code: str, name: str, group: list[int], gains: Floats) -> DayWorth | None:
        """``gains`` are those of a week, if the work is long enough for that, and else of a day."""
        if not is_clear_gain(gains, self.problem.tolerance):
            return None
        has_week = self._has_week(group)
        of_day = self._gains(group, 1) if has_week else gains
        return DayWorth(
            id=code,
            name=name,
            activities=[self.problem.ids[i] for i in group],
            remaining=int(self.left[group].min()),
            day=max(float(of_day.mean()), 0),
            week=float(gains.mean()) if has_week else None,
            standard_error=standard_error(of_day),
        )
