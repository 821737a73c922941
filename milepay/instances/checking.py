"""From a schedule to a checked result."""

import datetime
import hashlib
import json
from collections.abc import Mapping
from typing import Any

import numpy as np

from milepay.instances.arrays import Days, Ints
from milepay.instances.carrying import carried_starts, has_other_periods
from milepay.instances.compiled.feasibility import faults, is_feasible
from milepay.instances.compiled.horizon import holding
from milepay.instances.compiled.problem import Problem, compile_project
from milepay.instances.data.makespan import is_makespan
from milepay.instances.data.modes import has_modes
from milepay.instances.data.project import Project
from milepay.instances.data.result import ReachedMilestone, Result, Schedule, ScheduledActivity
from milepay.instances.dating import first_and_last_days
from milepay.instances.errors import InputError, listing
from milepay.instances.money import evaluation
from milepay.instances.phrases import count
from milepay.instances.yardstick import planned_plan, progress_notices, warnings

READ_AS_SAVED = (
    "This result was saved for the plan without its dates and progress, so the plan is read that way "
    "(--dates ignore). Solve it again to start from the planner's own dates."
)
READ_DIFFERENTLY = (
    "An earlier release saved this result, and the plan now reads differently, or has changed. "
    "The result carries over by id and date."
)


def check(
    project: Project, schedule: Schedule | Project | None = None, *, modes: Mapping[str, str] | None = None
) -> Result:
    """Value a schedule, and name every constraint that it breaks.

    Returns a ``Result`` that is ``feasible``, or ``infeasible`` with its ``faults``. Raises ``InputError``
    if the schedule is not one for this project.

    Parameters
    ----------
    project
        The project that the schedule is for.
    schedule
        A result, or the start period of each activity by id. By default, the planner's own plan.
        Another version of the project gives its planned dates, by activity id.
    modes
        The mode of each activity that does not keep its own, by id. By default, those of the result.
    """
    if isinstance(schedule, Project):
        result = _check_other_version(project, schedule)
        return check(project, result, modes=modes) if modes else result
    problem = compile_project(project).in_modes(modes_of(schedule) if modes is None else modes)
    starts = problem.planned_starts if schedule is None else starts_of(problem, schedule)
    if starts is None:
        raise InputError("no activity has a planned_start, so there is no plan to check. Give a schedule.")
    return describe(problem, starts)


def _check_other_version(project: Project, other: Project) -> Result:
    """Dates carry over, and not periods, as the two may begin on different days."""
    if all(activity.planned_start is None for activity in other.activities):
        raise InputError("has no planned starts. Give a plan with dates, or a saved result.")
    dated = {
        a.id: a.start_date if project.calendar and a.start_date else a.start for a in check(other).activities
    }
    missing = [repr(activity.id) for activity in project.activities if activity.id not in dated]
    if len(missing) == len(project.activities):
        raise InputError("shares no activity id with the project. Is it the plan of another project?")
    activities = [a.model_copy(update={"planned_start": dated.get(a.id)}) for a in project.activities]
    starts = compile_project(project.model_copy(update={"activities": activities})).planned_starts
    assert starts is not None
    result = describe(compile_project(project), starts)
    notice = f"The other plan lacks {listing(missing)}. Such work starts as early as it can."
    return result.replace(notices=[*result.notices, notice]) if missing else result


def up_to_date(project: Project, schedule: Schedule) -> Result:
    """A result as it is, if it is for this very project. Anything else is checked afresh."""
    if not isinstance(schedule, Result):
        return check(project, schedule)
    if schedule.fingerprint == fingerprint_of(project):
        is_news = READ_AS_SAVED in project.notes and READ_AS_SAVED not in schedule.notices
        return schedule.replace(notices=[READ_AS_SAVED, *schedule.notices]) if is_news else schedule
    result = check(project, schedule)
    if saved := as_saved(project, schedule, result):
        return saved
    notice = "The project has changed since this schedule was saved. It was valued again, without its bound."
    return result if schedule.bound is None else result.replace(notices=[*result.notices, notice])


def as_saved(project: Project, saved: object, now: Result) -> Result | None:
    """An earlier release's result for a plan that reads differently, with a warning of its value ``now``."""
    if READ_DIFFERENTLY not in project.notes or not isinstance(saved, Result) or now.npv is None:
        return None
    if not saved.cash_flows or saved.status_date != now.status_date:
        return None
    broken = f", and breaks {count(len(now.faults), 'constraint', 'constraints')}" if now.faults else ""
    warning = (
        f"{READ_DIFFERENTLY} Its figures are shown as saved. As the plan now reads, its schedule is worth "
        f"{now.npv:,.2f}{broken}. Solve it again."
    )
    if warning in saved.warnings:
        return saved
    return saved.replace(warnings=[warning, *saved.warnings], notices=[warning, *saved.notices])


def compile_for(project: Project, schedule: Schedule | None) -> Problem:
    """Compile a project to work on a schedule: in its modes, and with the horizon that its solve had."""
    problem = compile_project(project).in_modes(modes_of(schedule))
    if schedule is None or (isinstance(schedule, Result) and schedule.starts is None):
        return problem
    return holding(problem, starts_of(problem, schedule))


def modes_of(schedule: Schedule | None) -> Mapping[str, str]:
    """The choice of modes that comes with a schedule. Bare starts keep the activities' own."""
    return (schedule.modes or {}) if isinstance(schedule, Result) else {}


def starts_of(problem: Problem, schedule: Schedule) -> Ints:
    """The array of starts behind whatever a caller gave as a schedule."""
    if not isinstance(schedule, Result):
        return problem.numbered(schedule)
    if has_other_periods(problem, schedule):
        return carried_starts(problem, schedule)
    return problem.numbered(schedule.starts or {})


def describe(problem: Problem, starts: Ints) -> Result:
    """Check and value a schedule. Every schedule that leaves the package passes through here."""
    problem = holding(problem, starts)
    broken = list(faults(problem, starts))
    flows = problem.cash_flows(starts)
    own = problem.own  # baselines are in the activities' own modes
    value, early = problem.npv(starts), own.early_starts
    early_npv = own.npv(early) if is_feasible(own, early) else None
    planned, timeline = planned_plan(own, starts), problem.contract.timeline
    finish, for_makespan = int(problem.network.finish(starts).max()), is_makespan(own.project)
    status = (timeline.today or timeline.now) if timeline.has_status else None
    first = list(warnings(problem, starts, planned))
    notices = list(dict.fromkeys([*first, *own.project.notices, *progress_notices(problem)]))
    if value < 0 and not for_makespan and problem.project.milestones:
        loser = "the contract" if status is None else "what is left of the contract"
        notices.append(f"The NPV is negative: on this schedule {loser} loses money.")
    if finish == problem.horizon and not for_makespan:
        notices.append(
            f"The schedule ends on the horizon, period {problem.horizon}. A later one might be worth more."
        )
    return Result(
        project=problem.project.name,
        fingerprint=fingerprint_of(own.project),
        status="infeasible" if broken else "feasible",
        npv=value,
        starts=problem.named(starts),
        milestones=_milestones(problem, starts),
        activities=_activities(problem, starts),
        cash_flows=flows,
        peak_funding=evaluation.peak_funding(flows, status),
        early_start_npv=early_npv,
        baseline_npv=planned.npv if planned else early_npv,
        planned=planned,
        status_period=None if status is None else timeline.now,
        status_date=None if status is None else timeline.today,
        cash_to_date=None if status is None else evaluation.cash_before(flows, status),
        currency=problem.project.currency,
        horizon=problem.horizon,
        faults=broken,
        notices=notices,
        warnings=first,
        modes=dict(problem.chosen_modes) if has_modes(own.project) else None,
        makespan=finish if for_makespan else None,
    )


def fingerprint_of(project: Project) -> str:
    shown: Any = {"name": True, "notes": True, "wbs_names": True, "value_lines": True}
    shown["activities"] = {"__all__": {"begins", "codes"}}
    fields = project.model_dump(mode="json", exclude_defaults=True, exclude=shown)
    return hashlib.sha256(json.dumps(fields, sort_keys=True).encode()).hexdigest()[:16]


def _dates(days: Days | None, count: int) -> list[datetime.date | None]:
    return [None] * count if days is None else list(days.tolist())


def _activities(problem: Problem, starts: Ints) -> list[ScheduledActivity]:
    finishes = problem.network.finish(starts)
    first, last = (_dates(days, len(starts)) for days in first_and_last_days(problem, starts))
    return [
        ScheduledActivity(
            id=activity.id,
            name=activity.name,
            start=start,
            finish=int(finishes[i]),
            start_date=first[i],
            finish_date=last[i],
            mode=problem.chosen_modes.get(activity.id),
            cost=problem.contract.costs[i],
        )
        for i, (activity, start) in enumerate(zip(problem.project.activities, starts.tolist(), strict=True))
    ]


def _milestones(problem: Problem, starts: Ints) -> list[ReachedMilestone]:
    contract, finishes, rows = problem.contract, problem.network.finish(starts), []
    for number, milestone in enumerate(contract.milestones):
        reached = finishes[contract.members.group(number)].max(keepdims=True)
        cash = list(contract.on_milestone(milestone, reached))
        amounts = {entry.kind: abs(entry.amounts.item()) for entry in cash}
        deadline = contract.deadline(milestone)
        [date] = _dates(contract.reaching(milestone, reached).days, 1)
        [due] = _dates(contract.timeline.finishing(np.array([deadline or 0])).days, 1)
        if not isinstance(milestone.deadline, int):
            due = milestone.deadline
        rows.append(
            ReachedMilestone(
                id=milestone.id,
                name=milestone.name,
                reached=reached.item(),
                date=date,
                deadline=deadline,
                deadline_date=due,
                late=max(0, contract.lateness(milestone, reached).item()),
                payment=amounts.get("payment", 0.0),
                penalty=amounts["penalty"],
                bonus=amounts.get("bonus", 0.0),
                present_value=sum(contract.present_values(entry).item() for entry in cash),
            )
        )
    return rows
