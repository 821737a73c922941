"""What every writer is given: a result, and all that can be worked out from it."""

from __future__ import annotations

import datetime
import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

from milepay.instances.arrays import Floats, Ints
from milepay.instances.checking import check, describe, modes_of, starts_of
from milepay.instances.compiled.feasibility import is_feasible
from milepay.instances.compiled.network import compile_network
from milepay.instances.compiled.total_float import critical_path, total_float
from milepay.instances.data.fields import HUNDREDTHS
from milepay.instances.data.project import Project
from milepay.instances.data.result import Kind, ReachedMilestone, Result, Schedule
from milepay.instances.errors import InputError, located
from milepay.instances.money.evaluation import lowest_balance
from milepay.instances.outcome import Outcome
from milepay.instances.phrases import NO_LIMIT
from milepay.reports.branches import Branch, branches_of
from milepay.reports.calendars import Calendars
from milepay.reports.text import updates, wording

if TYPE_CHECKING:  # most reports compare nothing, and should not wait for these
    from milepay.advice.updates.results import PlanComparison
    from milepay.advice.updates.versions import Pair


if TYPE_CHECKING:
    from milepay.advice.results import Advice
    from milepay.proactive.flows.results import Flows
    from milepay.proactive.risk.facility import Facility
    from milepay.proactive.risk.results import Comparison, Protection, Stress

Times = NDArray[Any]  # days on a calendar, or else periods
Grouping = Literal["stage", "wbs"]

# The kinds of cash behind each source of gain, and its name when it gains and when it loses.
SOURCES: dict[tuple[Kind, ...], tuple[str, str]] = {
    ("cost", "payable"): ("Later costs", "Earlier costs"),
    ("payment", "advance", "advance repaid", "retention", "release", "receivable"): (
        "Earlier payments",
        "Later payments",
    ),
    ("penalty",): ("Fewer penalties", "More penalties"),
    ("bonus",): ("More bonuses", "Fewer bonuses"),
    ("overhead",): ("Less overhead", "More overhead"),
    ("start value",): ("Higher start values", "Lower start values"),
}


class Load(NamedTuple):
    """A resource's use and capacity in the ``periods`` of its work. Those before ``now`` are history."""

    name: str
    periods: Ints
    used: Floats
    capacity: Floats
    now: int
    is_limited: bool = True

    @property
    def share(self) -> float:
        """How much of all the capacity is used."""
        return float(self.used.sum() / (self.capacity.sum() or 1))

    @property
    def is_overloaded(self) -> bool:
        return bool((self.used > self.capacity)[self.periods >= self.now].any())

    def spells(self) -> tuple[Ints, Ints]:
        """The first and the last place in ``periods`` of each spell of steady use and capacity."""
        changes = np.flatnonzero((np.diff(self.used) != 0) | (np.diff(self.capacity) != 0))
        return np.append(0, changes + 1), np.append(changes, len(self.periods) - 1)


class Spread(NamedTuple):
    """A plan's scenarios and those of another to set beside them, each with its name in a key."""

    stress: Stress
    name: str = "Scenarios"
    other: Stress | Comparison | None = None
    other_name: str = ""


@dataclass(frozen=True, eq=False)
class Report(Outcome):
    given_baseline: Schedule | Project | None = None
    flows: Flows | None = None
    stress: Stress | None = None
    protection: Protection | None = None
    advice: Advice | None = None
    group_by: Grouping | None = None

    def __post_init__(self) -> None:
        if self.group_by not in (None, *get_args(Grouping)):
            raise InputError(f"group_by should be 'stage' or 'wbs', not {self.group_by!r}.")
        if self.group_by == "wbs" and self.result.starts is not None and not self.branches:
            raise InputError("no WBS codes group this project's activities. Group them by stage.")

    @cached_property
    def money(self) -> wording.Money:
        return wording.Money.of(self.result)

    @cached_property
    def versions(self) -> Pair | None:
        """The schedule beside its baseline, if that is an earlier version of the plan."""
        if self.given_baseline is None:
            return None
        from milepay.advice.updates.baselines import earlier_version
        from milepay.advice.updates.versions import Pair, Version

        with located("baseline"):
            old = earlier_version(self.given, self.given_baseline) if self.result.activities else None
            return Pair(Version(self.result, self.problem), old) if old else None

    @cached_property
    def comparison(self) -> PlanComparison | None:
        if not self.versions:
            return None
        from milepay.advice.updates.compare import compared

        return compared(self.versions)

    @cached_property
    def baseline(self) -> Result | None:
        """The plan to compare with: the one given, or the planner's, or early starts if they are feasible."""
        problem = self.problem.own
        if self.advice and self.given_baseline is None:
            # Advice starts from the planner's plan as far as links and resources allow it.
            return (
                describe(
                    problem.in_modes(self.advice.old_modes), problem.numbered(self.advice.baseline_starts)
                )
                if self.advice.moves
                else None
            )
        if self.given_baseline is None and problem.planned_starts is not None:
            return None if wording.is_planners_own(self.result) else describe(problem, problem.planned_starts)
        if self.given_baseline is None:
            early = problem.early_starts
            return describe(problem, early) if is_feasible(problem, early) else None
        if self.versions:
            from milepay.advice.updates.baselines import aligned

            return aligned(self.versions)
        with located("baseline"):
            if isinstance(self.given_baseline, Project):
                return check(self.given, self.given_baseline)
            return describe(
                problem.in_modes(modes_of(self.given_baseline)), starts_of(problem, self.given_baseline)
            )

    @property
    def baseline_name(self) -> str:
        if self.given_baseline is not None:
            return "the plan before" if self._is_baseline_unprotected else wording.BASELINE
        return wording.EARLY_START if self.problem.planned_starts is None else wording.PLANNED

    @cached_property
    def _is_baseline_unprotected(self) -> bool:
        if not (self.protection and self.protection.pays and self.baseline):
            return False
        old_starts = {buffer.id: buffer.old_start for buffer in self.protection.buffers}
        return self.baseline.starts == self.protection.starts | old_starts

    @property
    def baseline_label(self) -> str:
        return self.baseline_name.removeprefix("the ").capitalize()

    @property
    def facts(self) -> list[wording.Fact]:
        if self.comparison:
            return updates.beside_baseline(wording.facts(self.result), self.comparison)
        return wording.facts(self.result, None if self.given_baseline is None else self.baseline)

    @cached_property
    def gains(self) -> dict[str, float]:
        """The gain over the baseline, split by its sources. These add up to it."""
        if self.baseline is None:
            return {}
        if self.comparison:
            return {step.cause: step.amount for step in self.comparison.bridge}
        gains = {}
        for kinds, (better, worse) in SOURCES.items():
            ours, theirs = (
                [flow.present_value for flow in plan.cash_flows if flow.kind in kinds]
                for plan in (self.result, self.baseline)
            )
            if "cost" in kinds and (self.result.modes or {}) != (self.baseline.modes or {}):
                better, worse = "Lower or later costs", "Higher or earlier costs"
            elif "cost" in kinds and max(ours, default=0) > 0:
                better, worse = "Later costs, earlier credits", "Earlier costs, later credits"
            if ours or theirs:
                gain = math.fsum(ours) - math.fsum(theirs)
                gains[worse if gain < 0 and self.money.shows(gain) else better] = gain
        return gains

    @cached_property
    def loads(self) -> list[Load]:
        """The renewable resources in file order, up to the finish. Work that has started counts too."""
        timeline = self.problem.contract.timeline
        network, periods = compile_network(self.project, timeline), max(self.finish, 1)
        used, capacity = network.load(self.starts, periods), network.available(periods)
        loads = []
        for r, name in enumerate(self._resource_names.values()):
            if self.project.resources[r].renewable:
                shown = np.union1d(
                    self.calendars.periods_of(network.demand[:, r] > 0, periods), used[r].nonzero()
                )
                loads.append(
                    Load(
                        name,
                        shown,
                        used[r, shown] / HUNDREDTHS,
                        capacity[r, shown] / HUNDREDTHS,
                        timeline.now,
                        self._is_limited(r),
                    )
                )
        return loads

    def _is_limited(self, r: int) -> bool:
        """A resource that is read without a limit gets the sum of its demands as a capacity."""
        resource = self.project.resources[r]
        if resource.changes or not any(NO_LIMIT in note for note in self.project.notes):
            return True
        return resource.capacity != round(
            sum(a.demand.get(resource.id, 0) for a in self.project.activities), 2
        )

    @cached_property
    def calendars(self) -> Calendars:
        return Calendars(self.project, self.problem.contract.timeline)

    @cached_property
    def durations(self) -> list[int]:
        """In each activity's own working days. Work that really ran on its days off has at least one."""
        return [
            max(self.calendars.days(i, a.start, a.finish), int(a.finish > a.start))
            for i, a in enumerate(self.result.activities)
        ]

    def moved(self, i: int) -> int | None:
        """By how many of its own working days an activity starts later than in the baseline."""
        if self.baseline is None or (self.versions and self.versions.matches[i] is None):
            return None
        return self.calendars.days(i, self.baseline.activities[i].start, self.result.activities[i].start)

    @property
    def busiest(self) -> list[Load]:
        """The resources that are used at all, the most heavily used first."""
        return sorted(
            (load for load in self.loads if load.used.any()), key=lambda load: -load.share * load.is_limited
        )

    @property
    def spread(self) -> Spread | None:
        """The overruns to show: beside those of the plan before it was protected, or of the baseline."""
        if self.protection and self.protection.pays:
            return Spread(self.protection.after, "Protected", self.protection.before, "Unprotected")
        if self.advice and not self.stress:
            before = self.advice.before if self.advice.moves else None
            return Spread(self.advice.after, "With the moves" if before else "Scenarios", before, "Without")
        if (stress := self.own_stress) and stress.baseline:
            name = wording.BASELINES[stress.baseline.kind].removeprefix("the ").capitalize()
            return Spread(stress, "This schedule", stress.baseline, name)
        return Spread(stress) if stress else None

    @property
    def own_stress(self) -> Stress | None:
        """The overruns of the very schedule that is shown."""
        if self.stress is None and self.protection:
            is_shown = self.protection.starts == self.result.starts
            return self.protection.after if is_shown else self.protection.before
        return self.stress

    @property
    def shown_flows(self) -> Flows | None:
        """The hand-overs to show. A protection's own count only if its plan is the one shown."""
        if self.flows is None and self.protection and self.protection.starts == self.result.starts:
            return self.protection.flows
        return self.flows

    @property
    def status(self) -> int | datetime.date | None:
        """The status date, or its period where there is no calendar."""
        return self.result.status_date or self.result.status_period

    @property
    def status_line(self) -> Times | None:
        """Where the status date begins on a time axis."""
        return None if self.status is None else self.on_axis(self.status)

    @property
    def peak_funding_at(self) -> int | datetime.date:
        return lowest_balance(self.result.cash_flows, self.status)[0]

    @property
    def leads_with_cash(self) -> bool:
        """Whether this is a job with a price and with months, and no benchmark."""
        project = self.project
        return bool(project.price and self.result.cash_flows and (project.calendar or project.terms.interval))

    @cached_property
    def facility(self) -> Facility | None:
        """The funding that is enough in nine scenarios of ten: those of the report, if they show any."""
        from milepay.proactive.risk.facility import Facility, facility  # numba is slow to load

        if (stress := self.own_stress) and stress.funding and stress.scenarios > 1:
            return Facility(stress.funding.p90, stress.scenarios, stress.disturbance)
        if self.problem.actuals.done.all():
            return None
        try:
            return facility(self.given, self.result)
        except InputError:  # the report still stands where overruns cannot be tried
            return None

    @cached_property
    def progress(self) -> list[str]:
        """How far each activity has come, in a word or two; empty until it starts."""
        actuals = self.problem.actuals
        return np.select([actuals.done, actuals.started], ["done", "in progress"], "").tolist()

    @cached_property
    def floats(self) -> list[int | None]:
        """Each activity's total float; None once it is done."""
        periods = total_float(self.problem, self.starts).tolist()
        return [None if done else left for left, done in zip(periods, self.problem.actuals.done, strict=True)]

    @cached_property
    def critical(self) -> list[bool]:
        return critical_path(self.problem, self.starts).tolist()

    @cached_property
    def move_numbers(self) -> dict[int, int]:
        """For each activity that the advice moves, the move's place in its list."""
        places = {move.id: place for place, move in enumerate(self.advice.moves if self.advice else (), 1)}
        return {i: places[name] for i, name in enumerate(self.problem.ids) if name in places}

    @cached_property
    def branches(self) -> list[Branch]:
        in_time = np.lexsort((self.problem.network.duration, self.starts)).tolist()
        names = {branch.code: branch.name for branch in self.project.wbs_names}
        return branches_of(self.project.activities, names, in_time)

    @property
    def is_by_wbs(self) -> bool:
        """Whether a Gantt chart is grouped by WBS. By default it is where there are no stages."""
        wanted = self.group_by or ("stage" if self.result.milestones else "wbs")
        return wanted == "wbs" and bool(self.branches)

    @cached_property
    def depths(self) -> list[int]:
        """How many branches each activity lies in, where a chart is grouped by them."""
        depths = np.zeros(len(self.starts), np.int64)
        for top in self.branches if self.is_by_wbs else ():
            for branch in top.walk():
                depths[branch.activities] = branch.depth + 1
        return depths.tolist()

    def units(self, units: Mapping[str, float]) -> str:
        """Units by resource id, in words."""
        names = self._resource_names
        return ", ".join(f"{names[name]}\xa0×\xa0{number:,g}" for name, number in units.items())

    @cached_property
    def _resource_names(self) -> dict[str, str]:
        return {resource.id: resource.name or resource.id for resource in self.project.resources}

    @staticmethod
    def on_axis(when: int | datetime.date) -> Times:
        return np.array(when) if isinstance(when, int) else np.array(when, "M8[D]")

    def opening(self, periods: ArrayLike) -> Times:
        """Where work that starts at these times begins on a time axis."""
        moments = self.problem.contract.timeline.starting(np.asarray(periods, np.int64))
        return moments.periods if moments.days is None else moments.days

    def closing(self, periods: ArrayLike) -> Times:
        """Where work that finishes at these times ends on a time axis: at the end of its last day."""
        moments = self.problem.contract.timeline.finishing(np.asarray(periods, np.int64))
        return moments.periods if moments.days is None else moments.days + (moments.periods > 0)

    def bars(self, plan: Result) -> tuple[Times, Times]:
        """Both ends of each activity on a time axis, in the result or the baseline."""
        return self._own_bars if plan is self.result else self._baseline_bars

    @cached_property
    def _own_bars(self) -> tuple[Times, Times]:
        return self._bars(self.result)

    @cached_property
    def _baseline_bars(self) -> tuple[Times, Times]:
        if not (self.versions and self.baseline):
            return self._bars(self.baseline or self.result)
        # An earlier version has its own days, which may lie before this one's first or on its days off.
        old, opening = self.baseline.activities, self._own_bars[0]
        if not self.project.calendar:
            return np.array([a.start for a in old]), np.array([a.finish for a in old])
        starts, ends = (
            np.array(days, "M8[D]")
            for days in zip(*((a.start_date, a.finish_date) for a in old), strict=True)
        )
        ends = np.where(np.isnat(ends), opening, ends + 1)
        return np.where([a.start < a.finish for a in old], starts, ends), ends

    def _bars(self, plan: Result) -> tuple[Times, Times]:
        starts = starts_of(self.problem, plan)
        duration = np.array([activity.finish - activity.start for activity in plan.activities])
        ends = self.closing(starts + duration)
        if self.calendars.are_several:  # an instant just after its days off lies on the next morning
            ends = np.maximum(ends, np.array([activity.finish_date for activity in plan.activities], "M8[D]"))
        if self.status_line is not None:
            ends = np.where(self.problem.actuals.done, ends, np.maximum(ends, self.status_line))
        return np.where(duration > 0, self.opening(starts), ends), ends

    def done_bars(self) -> tuple[Times, Times]:
        """Both ends of the part of each activity that is done. They mean nothing until it has started."""
        starts, ends = self.bars(self.result)
        return starts, ends if self.status_line is None else np.clip(self.status_line, starts, ends)

    @cached_property
    def pauses(self) -> tuple[list[int], Times, Times]:
        """The activity of each long pause, and both its ends on a time axis."""
        pauses = self.calendars.pauses(self.starts, self.problem.network.finish(self.starts))
        activities, starts, finishes = np.array(pauses, np.int64).reshape(-1, 3).T
        return activities.tolist(), self.closing(starts), self.opening(finishes)

    def due(self, milestone: ReachedMilestone) -> Times | None:
        """Where a milestone's deadline lies on a time axis."""
        if milestone.deadline_date is not None:
            return np.array(milestone.deadline_date, "M8[D]") + 1
        return None if milestone.deadline is None else np.array(milestone.deadline)

    @cached_property
    def span(self) -> Times:
        """The first and the last point of a Gantt chart's time axis."""
        points = [self.opening([0, 1]), *self.bars(self.result)]
        points += self.bars(self.baseline) if self.baseline else ()
        points += [due for m in self.result.milestones if (due := self.due(m)) is not None]
        points += [] if self.status_line is None else [self.status_line]
        joined = np.hstack(points)
        return np.array([joined.min(), joined.max()])
