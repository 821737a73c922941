"""How each activity differs between two versions, apart from its dates."""

from collections import Counter
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from milepay.advice.updates.results import ComparedActivity
from milepay.advice.updates.versions import Pair, finish_of, start_of
from milepay.formats.plans.budgets import SHARED
from milepay.instances.data.parts import Activity
from milepay.instances.data.project import Project
from milepay.instances.data.result import ScheduledActivity
from milepay.instances.errors import listing
from milepay.instances.phrases import moment, periods

HALF_A_CENT = 0.005
MOST_NAMED = 3  # predecessors, in one remark

LinkKey = tuple[str, str]  # a predecessor's id in the new version, and the link's type


class Changes:
    """Links and limits are compared only if the old version is a plan. A saved result does not hold them."""

    def __init__(self, pair: Pair) -> None:
        self.pair = pair

    def activities(self) -> list[ComparedActivity]:
        pair = self.pair
        kept = [
            _compared(activity, pair.before(i), pair.slip(i), list(self._remarks(i)))
            for i, activity in enumerate(pair.new.result.activities)
        ]
        return [*kept, *(_compared(None, activity, None, []) for activity in pair.removed)]

    def duration(self, i: int) -> str:
        """In words, if the activity now takes another number of its working days."""
        pair, k = self.pair, self.pair.matches[i]
        if k is None or (pair.slip(i), pair.slip(i, of_finish=False)) == (0, 0):
            return ""
        now = int(pair.problem.network.duration[i])
        if pair.old.problem:
            before = int(pair.old.problem.network.duration[k])
        else:
            old = pair.old.result.activities[k]
            before = max(0, now - self._days(i, pair.now(i)) + self._days(i, old)) * (old.finish > old.start)
        verb = "took" if pair.new.done[i] else "takes"
        return "" if now == before else f"{verb} {periods(now, pair.new.is_dated)}, not {before:,}"

    def rewritten(self, i: int) -> list[str]:
        """In words, each actual date of the old version that the new one does not keep."""
        pair = self.pair
        if not pair.was_actual(i, of_finish=False):
            return []
        if not pair.new.started[i]:
            return ["had started, and its actual dates are taken back"]
        is_instant = pair.was_actual(i) and pair.now(i).start == pair.now(i).finish
        remarks = [self.rewritten_date(i, of_finish=False)] * (not is_instant)
        if pair.was_actual(i):
            remarks.append(self.rewritten_date(i) if pair.new.done[i] else "was finished, and is open again")
        return list(filter(None, remarks))

    def rewritten_date(self, i: int, of_finish: bool = True) -> str:
        pair, old, new = self.pair, self.pair.before(i), self.pair.now(i)
        is_actual = (pair.new.done if of_finish else pair.new.started)[i]
        if not (old and is_actual and pair.was_actual(i, of_finish) and pair.slip(i, of_finish)):
            return ""
        was, now = (
            moment(a.finish, a.finish_date) if of_finish else moment(a.start, a.start_date)
            for a in (old, new)
        )
        return f"has its actual {'finish' if of_finish else 'start'} rewritten from {was} to {now}"

    def is_reshared(self, i: int) -> bool:
        """Whether its cost or its value has changed only as a sum is shared among other work."""
        return i in self._reshared_costs or i in self._reshared_values

    @cached_property
    def _reshared_costs(self) -> set[int]:
        """Where the terms' amounts are shared by duration, all work of the same length moves by one ratio."""
        pair = self.pair
        new, old = (
            [n for n in v.result.notices if n.startswith(SHARED.partition("{")[0])]
            for v in (pair.new, pair.old)
        )
        ratios = {
            i: round(now.cost / was.cost, 6)
            for i, now in enumerate(pair.new.result.activities)
            if new and old and (was := pair.before(i)) and was.cost and abs(now.cost - was.cost) > HALF_A_CENT
        }
        alike = Counter(ratios.values())
        return {i for i, ratio in ratios.items() if alike[ratio] > 1 and not self.duration(i)}

    @cached_property
    def _reshared_values(self) -> set[int]:
        """The work that has another value from the same lines, with the same amounts."""
        if not self.pair.old.problem:
            return set()
        new, old = (
            _lines_by_activity(self.pair.problem.project),
            _lines_by_activity(self.pair.old.problem.project),
        )
        return {
            i
            for i, (now, was) in enumerate(map(self._given, range(len(self.pair.matches))))
            if was and now.id in new and new[now.id] == old.get(was.id)
            if abs((now.value or 0) - (was.value or 0)) > HALF_A_CENT
        }

    def links(self, i: int) -> tuple[dict[LinkKey, int], dict[LinkKey, int]]:
        """The lags of the links into an activity: in the old version, and in the new."""
        new, old = self._given(i)
        now = {(link.id, str(link.type)): link.lag for link in new.after if not link.tie}
        if old is None:
            return now, now
        before = {(self._new_ids.get(k.id, k.id), str(k.type)): k.lag for k in old.after if not k.tie}
        return before, now

    def lag(self, i: int, link: LinkKey, before: int, now: int) -> str:
        """In words, if a lag has changed. The links into work that has started hold nothing any more."""
        if abs(now - before) <= self._rounding or self.pair.problem.actuals.started[i]:
            return ""
        return f"has a lag of {now:,} after {link[0]}, not {before:,}"

    @cached_property
    def _rounding(self) -> int:
        """A plan that counts in hours has its lags fitted to whole days, afresh in each version."""
        problems = filter(None, (self.pair.new.problem, self.pair.old.problem))
        return int(any(activity.begins for problem in problems for activity in problem.project.activities))

    def lost_links(self, i: int) -> str:
        before, now = self.links(i)
        kept = {name for name, _ in now}
        lost = dict.fromkeys(name for name, _ in before if name not in kept)
        return f"no longer follows {listing(lost, MOST_NAMED)}" if lost else ""

    def _remarks(self, i: int) -> Iterator[str]:
        pair, k = self.pair, self.pair.matches[i]
        if k is None:
            return
        new, old = pair.now(i), pair.old.result.activities[k]
        if new.name != old.name:
            yield f"was named {old.name!r}"
        yield from self.rewritten(i)
        yield from filter(None, [self.duration(i)])
        if i not in self._reshared_costs:
            yield from _amount("costs", old.cost, new.cost)
        before, now = self.links(i)
        if gained := dict.fromkeys(name for name, kind in now if (name, kind) not in before):
            yield f"has a new link from {listing(gained, MOST_NAMED)}"
        yield from filter(None, [self.lost_links(i)])
        given, was = self._given(i)
        yield from filter(None, (self.lag(i, key, before.get(key, lag), lag) for key, lag in now.items()))
        if was and None not in (given.value, was.value) and i not in self._reshared_values:
            yield from _amount("is valued at", was.value or 0, given.value or 0)

    def _given(self, i: int) -> tuple[Activity, Activity | None]:
        old, k = self.pair.old.problem, self.pair.matches[i]
        return self.pair.problem.project.activities[
            i
        ], None if not old or k is None else old.project.activities[k]

    @cached_property
    def _new_ids(self) -> dict[str, str]:
        pair = self.pair
        return {old.id: new.id for i, new in enumerate(pair.new.result.activities) if (old := pair.before(i))}

    def _days(self, i: int, dates: ScheduledActivity) -> int:
        """The working days between some dates, on the calendar that a new activity has."""
        timeline = self.pair.problem.contract.timeline
        ends = np.array([timeline.start_period(start_of(dates)), timeline.finish_period(finish_of(dates))])
        if timeline.working_time is not None:
            ends = timeline.working_time.counted(self.pair.problem.network.calendar[i], ends)
        return int(ends[1] - ends[0])


def _lines_by_activity(project: Project) -> dict[str, list[tuple[str, float]]]:
    lines: dict[str, list[tuple[str, float]]] = {}
    for line in project.value_lines:
        for name in line.shares:
            lines.setdefault(name, []).append((line.name, line.amount))
    return lines


def _amount(verb: str, before: float, now: float) -> Iterator[str]:
    if abs(now - before) > HALF_A_CENT:
        yield f"{verb} {now:,.2f}, not {before:,.2f}".replace(".00", "")


def _compared(
    new: ScheduledActivity | None, old: ScheduledActivity | None, slip: int | None, changes: list[str]
) -> ComparedActivity:
    shown = new or old
    assert shown
    return ComparedActivity(
        id=shown.id,
        name=shown.name,
        old_id=None if old is None else old.id,
        old_start=None if old is None else start_of(old),
        old_finish=None if old is None else finish_of(old),
        start=None if new is None else start_of(new),
        finish=None if new is None else finish_of(new),
        slip=slip,
        old_cost=None if old is None else old.cost,
        cost=None if new is None else new.cost,
        changes=changes,
    )
