"""The chain of work that drives a date, and what each activity on it adds to the slip.

The chain runs back along the links that drive the new version, until it meets work that has not slipped.
Each activity adds the difference between the slip that it passes on and the slip that it is given.
"""

from collections.abc import Iterable
from itertools import groupby
from typing import NamedTuple

import numpy as np

from milepay.advice.updates.changes import Changes
from milepay.advice.updates.results import Driver
from milepay.advice.updates.versions import Pair, days_between, finish_of, start_of
from milepay.instances.arrays import Groups
from milepay.instances.checking import starts_of
from milepay.instances.compiled.links import compile_links
from milepay.instances.phrases import count

NEAR = 5  # periods: work that really began so close to a link's date is taken to have waited for it
WEEKEND = 4  # calendar days by which a slip can grow or shrink merely by crossing days off
NEW_WORK = "is new work"


class Step(NamedTuple):
    """An activity, the end from which the chain leaves it, and the row of the link that leads into it."""

    activity: int
    by_finish: bool
    link: int | None


class Chains:
    def __init__(self, pair: Pair, changes: Changes) -> None:
        self.pair, self.changes, problem = pair, changes, pair.problem
        starts = starts_of(problem, pair.new.result)
        # All the links, as the network has dropped those into work that has started.
        links, _ = compile_links(problem.project, problem.contract.timeline)
        is_real = np.array([not k.tie for a in problem.project.activities for k in a.after], np.bool_)
        slack = starts[links.after] - problem.network.earliest_after(links, starts[links.before])
        drives = is_real & np.where(problem.actuals.started[links.after], abs(slack) <= NEAR, slack <= 0)
        self.links, self.slack = links.select(drives), slack[drives]
        self.into = Groups.by_key(self.links.after, np.arange(len(self.slack)), len(starts))

    def to_last_of(self, activities: Iterable[int], slip: int) -> list[Driver]:
        """The chain to whichever of some activities finishes last, for a date that moves by ``slip``."""
        if not slip:
            return []
        pair = self.pair
        last = max(
            activities, key=lambda i: (finish_of(pair.now(i)), pair.now(i).finish, pair.slip(i) or 0, i)
        )
        steps = self._back_from(last, slip)
        passed = self._passed_on(steps, slip)
        drivers, given = [], 0
        for step, so_far in zip(steps, passed, strict=True):
            activity, days = pair.now(step.activity), 0 if so_far is None else so_far - given
            cause = self._cause(step, given, days)
            drivers.append(Driver(id=activity.id, name=activity.name, days=days, cause=cause))
            given += days
        return drivers

    def _passed_on(self, steps: list[Step], slip: int) -> list[int | None]:
        """The slip after each step. Added work has none of its own.

        So the longest of a run of added work answers for the slip of the work that waits for that run.
        """
        pair, duration = self.pair, self.pair.problem.network.duration
        passed = [pair.slip(step.activity, step.by_finish) for step in steps[:-1]] + [slip]
        for is_added, run in groupby(
            range(len(steps) - 1), lambda n: pair.matches[steps[n].activity] is None
        ):
            if is_added:
                waiting = steps[(numbers := list(run))[-1] + 1]
                longest = max(numbers, key=lambda n: int(duration[steps[n].activity]))
                passed[longest] = pair.slip(waiting.activity, bool(self.links.to_finish[waiting.link]))
        return passed

    def _back_from(self, last: int, slip: int) -> list[Step]:
        steps, seen, i, by_finish = [], {last}, last, True
        while (link := self._driving_link(i, seen)) is not None:
            before, from_finish = int(self.links.before[link]), bool(self.links.from_finish[link])
            steps.append(Step(i, by_finish, link))
            earlier = self.pair.slip(before, from_finish)
            if earlier is not None and earlier * slip <= 0:
                return steps[::-1]
            seen.add(i := before)
            by_finish = from_finish
        return [*steps, Step(i, by_finish, None)][::-1]

    def _driving_link(self, i: int, seen: set[int]) -> int | None:
        """The tightest link into an activity; of several, that from added work or with the most slip."""

        def rank(link: int) -> tuple[int, float]:
            slip = self.pair.slip(int(self.links.before[link]), bool(self.links.from_finish[link]))
            return abs(int(self.slack[link])), -np.inf if slip is None else -abs(slip)

        links = [link for link in self.into.group(i).tolist() if self.links.before[link] not in seen]
        # A date that was already history cannot have been moved by a link.
        links = [link for link in links if not self.pair.was_actual(i, bool(self.links.to_finish[link]))]
        return min(links, key=rank, default=None)

    def _cause(self, step: Step, given: int, days: int) -> str:
        pair, i = self.pair, step.activity
        if pair.matches[i] is None:
            return NEW_WORK
        by_its_finish = step.link is not None and bool(self.links.to_finish[step.link])
        waited = (pair.slip(i, by_its_finish) or 0) - given
        causes = self._beside_history(step) or [
            self._wait(step, waited) if waited else "",
            self.changes.duration(i) if step.by_finish != by_its_finish else "",
        ]
        if (spare := (pair.slip(i, step.by_finish) or 0) - given - days) > WEEKEND * pair.new.is_dated:
            causes.append(f"is now the last to finish, where other work ended {self._days(spare)} later")
        return "; ".join(filter(None, causes)) if days else ""

    def _beside_history(self, step: Step) -> list[str]:
        """Where actual dates are rewritten: first what has moved since the old version, and then those."""
        pair, i = self.pair, step.activity
        if step.link is not None or not (rewritten := self.changes.rewritten(i)):
            return []
        if not step.by_finish or pair.was_actual(i) or not (slip := pair.slip(i)):
            return rewritten
        verb = "finished" if pair.new.done[i] else "is now forecast to finish"
        return [f"{verb} {self._days(abs(slip))} {'later' if slip > 0 else 'sooner'}", *rewritten]

    def _wait(self, step: Step, waited: int) -> str:
        """Why an activity's own date has moved more, or less, than that of the work before it."""
        pair, i = self.pair, step.activity
        has_started, amount = pair.problem.actuals.started[i], self._days(abs(waited))
        if step.link is not None:
            before, now = self.changes.links(i)
            kind = "SF"[self.links.from_finish[step.link]] + "SF"[self.links.to_finish[step.link]]
            key = pair.now(int(self.links.before[step.link])).id, kind
            if key not in before:
                return f"has a new link from {key[0]}"
            if lag := self.changes.lag(i, key, before[key], now[key]):
                return lag
        if waited < 0 and (lost := self.changes.lost_links(i)):
            return lost
        if step.link is not None and pair.new.is_dated and abs(waited) <= WEEKEND:
            return ""
        if step.link is not None and not has_started:
            return f"{'no longer' if waited < 0 else 'now'} waits {amount} after {key[0]}"
        side = "late" if waited > 0 else "early"
        if has_started:
            return f"started {amount} {side}" + " against its predecessor" * (step.link is not None)
        status = pair.new.status
        if status is not None and waited > 0 and days_between(status, start_of(pair.now(i))) <= WEEKEND:
            return "has not started by the status date"
        return f"is planned to start {amount} {'later' if waited > 0 else 'sooner'}"

    def _days(self, number: int) -> str:
        return count(number, "day" if self.pair.new.is_dated else "period")
