"""Two versions of a plan, and which activity of one is which of the other.

Versions may begin on different days and keep different calendars, so they are compared by date.
"""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property

from milepay.formats.currencies import codes_of, is_currency
from milepay.instances.checking import compile_for, describe, starts_of
from milepay.instances.compiled.problem import Problem
from milepay.instances.data.project import Project
from milepay.instances.data.result import Result, Schedule, ScheduledActivity
from milepay.instances.errors import InputError
from milepay.instances.money.months import When


@dataclass(frozen=True, eq=False)
class Version:
    """A valued schedule. A saved result comes without its ``problem``, and so without its links."""

    result: Result
    problem: Problem | None = None

    @classmethod
    def of(cls, project: Project, schedule: Schedule | None = None) -> "Version":
        """A project on a schedule; by default on its planned dates, or else on early starts."""
        problem = compile_for(project, schedule)
        if schedule is not None:
            return cls(describe(problem, starts_of(problem, schedule)), problem)
        starts = problem.early_starts if problem.planned_starts is None else problem.planned_starts
        return cls(describe(problem, starts), problem)

    @property
    def is_dated(self) -> bool:
        return self.result.activities[0].finish_date is not None

    @property
    def status(self) -> When | None:
        return self.result.status_date or self.result.status_period

    @cached_property
    def finish(self) -> When:
        return max(map(finish_of, self.result.activities))

    @cached_property
    def done(self) -> list[bool]:
        if self.problem:
            return self.problem.actuals.done.tolist()
        status = self.status
        if isinstance(status, int):
            return [activity.finish <= status for activity in self.result.activities]
        return [status is not None and days_between(finish_of(a), status) > 0 for a in self.result.activities]

    @cached_property
    def started(self) -> list[bool]:
        if self.problem:
            return self.problem.actuals.started.tolist()
        status = self.status
        return [status is not None and days_between(start_of(a), status) > 0 for a in self.result.activities]


@dataclass(frozen=True, eq=False)
class Pair:
    """The new version, which always has its problem, and the old one."""

    new: Version
    old: Version

    def __post_init__(self) -> None:
        new, old = self.new.result, self.old.result
        if not old.activities or old.npv is None:
            raise InputError("the old result has no schedule. Give a plan, or a result that has one.")
        if self.new.is_dated != self.old.is_dated:
            raise InputError("only one of the two versions has a calendar. Give both dates, or neither.")
        if self.differs_in_currency and is_currency(new.currency) and is_currency(old.currency):
            raise InputError(
                f"the new version is in {new.currency} and the old one in {old.currency}. "
                "Give both the same currency."
            )
        if all(number is None for number in self.matches):
            raise InputError("shares no activity id with the project. Is it the plan of another project?")

    @property
    def differs_in_currency(self) -> bool:
        """Whether both have money, under labels that cannot mean the same. P6's DEF may be any currency."""
        new, old = self.new.result, self.old.result
        is_labelled = all(result.currency and result.cash_flows for result in (new, old))
        return is_labelled and codes_of(new.currency).isdisjoint(codes_of(old.currency))

    @property
    def problem(self) -> Problem:
        assert self.new.problem
        return self.new.problem

    @cached_property
    def matches(self) -> list[int | None]:
        """For each new activity, its number in the old version."""
        new, old = self.new.result.activities, self.old.result.activities
        by_id = {activity.id: k for k, activity in enumerate(old)}
        if not self.is_renumbered:
            return [by_id.get(activity.id) for activity in new]
        by_name = {key: k for k, key in enumerate(_numbered_names(self.old.result))}
        named = [by_name.get(key) for key in _numbered_names(self.new.result)]
        left = {old[k].id: k for k in set(range(len(old))).difference(named)}  # renamed, or removed
        return [left.get(a.id) if k is None else k for a, k in zip(new, named, strict=True)]

    @cached_property
    def is_renumbered(self) -> bool:
        """Whether ids are row numbers that have moved: the name of one has gone to another id."""
        new, old = ({a.id: a.name for a in version.result.activities} for version in (self.new, self.old))
        if not all(name.isdecimal() for name in (*new, *old)):
            return False
        lost = {name for key, name in old.items() if name and key in new and new[key] != name}
        gained = {name for key, name in new.items() if name and key in old and old[key] != name}
        arrived = {name for key, name in new.items() if old.get(key) != name}
        departed = {name for key, name in old.items() if new.get(key) != name}
        return bool(lost & arrived or gained & departed)

    @cached_property
    def added(self) -> list[ScheduledActivity]:
        return [a for a, k in zip(self.new.result.activities, self.matches, strict=True) if k is None]

    @cached_property
    def removed(self) -> list[ScheduledActivity]:
        kept = set(self.matches)
        return [activity for k, activity in enumerate(self.old.result.activities) if k not in kept]

    def before(self, i: int) -> ScheduledActivity | None:
        """A new activity as the old version has it."""
        return None if (k := self.matches[i]) is None else self.old.result.activities[k]

    def slip(self, i: int, of_finish: bool = True) -> int | None:
        """How much later a new activity finishes, or starts. Added work has no slip."""
        edge = finish_of if of_finish else start_of
        return None if (old := self.before(i)) is None else days_between(edge(old), edge(self.now(i)))

    def was_actual(self, i: int, of_finish: bool = True) -> bool:
        """Whether a new activity's finish, or its start, was already history in the old version."""
        return (k := self.matches[i]) is not None and (self.old.done if of_finish else self.old.started)[k]

    def now(self, i: int) -> ScheduledActivity:
        return self.new.result.activities[i]


def start_of(activity: ScheduledActivity) -> When:
    return activity.start_date or activity.start


def finish_of(activity: ScheduledActivity) -> When:
    return activity.finish_date or activity.finish


def days_between(earlier: When, later: When) -> int:
    """Calendar days between two dates, or periods between two times."""
    first, last = (when if isinstance(when, int) else when.toordinal() for when in (earlier, later))
    return last - first


def _numbered_names(result: Result) -> list[tuple[str, int]]:
    """Each activity's name, and how often it has come before: plans repeat names on every floor."""
    seen: Counter[str] = Counter()
    keys = []
    for activity in result.activities:
        keys.append((name := activity.name or activity.id, seen[name]))
        seen[name] += 1
    return keys
