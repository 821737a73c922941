"""Solving with a running cost whose work can start in any order.

The value tables need one activity that always starts first. So an instant is added, which all that work
follows. As the cost falls when the instant moves later, the best schedule has it at the work's first start.
The two projects then have the same optimum, and a bound on one holds for the other.
"""

import numpy as np

from milepay.instances.checking import check, compile_for, modes_of, starts_of
from milepay.instances.compiled.problem import Problem, compile_project
from milepay.instances.data.parts import Activity, Link
from milepay.instances.data.project import Project
from milepay.instances.data.result import Result, Schedule
from milepay.instances.money.running import Running

OF_THE_SCHEDULE = [
    "fingerprint",
    "npv",
    "starts",
    "milestones",
    "activities",
    "cash_flows",
    "peak_funding",
    "early_start_npv",
    "baseline_npv",
    "planned",
    "cash_to_date",
    "warnings",
]


def with_leaders(problem: Problem) -> Project | None:
    """The project with those instants, if it needs any and they are exact. Else the tables refuse it."""
    project, contract = problem.own.project, problem.contract
    needy = {
        n: r for n, r in enumerate(contract.running) if _needs_leader(r, project) and _only_costs(r, problem)
    }
    if not needy:
        return None
    activities, costs, milestones = list(project.activities), list(project.running_costs), project.milestones
    for number, running in needy.items():
        name = f"start of running cost {number + 1}"
        for i in running.openers.tolist():
            activities[i] = activities[i].replace(after=[*activities[i].after, Link(id=name, type="SS")])
        activities.append(Activity(id=name, duration=0))
        costs[number] = costs[number].replace(
            starts_with=name, activities=[problem.ids[i] for i in running.members]
        )
        follower = problem.ids[
            running.openers[0]
        ]  # a milestone that waits for it is not held up by the instant
        milestones = [
            m.replace(activities=[*m.activities, name]) if follower in m.activities else m for m in milestones
        ]
    led = project.replace(activities=activities, running_costs=costs, milestones=milestones)
    other, added = compile_project(led), np.arange(len(project.activities), len(activities))
    earns = any(np.isin(added, income.activities).any() for income in other.contract.incomes)
    is_held_back = (other.network.first_start(other.actuals.start[added], added) > other.actuals.now).any()
    return None if earns or is_held_back else led


def _needs_leader(running: Running, project: Project) -> bool:
    if not running.has_leader:
        return True
    limited = project.terms.credit_limit is not None
    return limited and running.leader is not None and bool(project.activities[running.leader].modes)


def _only_costs(running: Running, problem: Problem) -> bool:
    """Whether one more day of it can never help."""
    if not running.paying_rules:
        return True
    days = np.arange(problem.actuals.now, problem.horizon * 2 + 1)
    worth = np.sum([problem.contract.present_values(cash) for cash in running.on_days(days)], axis=0)
    return problem.credit_limit is None and bool((worth <= 0).all())


def led_schedule(project: Project, led: Project, schedule: Schedule) -> Result:
    """A schedule of the project, with each instant at the first start of its work."""
    problem = compile_for(project, schedule)
    starts, other = starts_of(problem, schedule), compile_project(led)
    named = problem.named(starts)
    for cost, running in zip(led.running_costs, problem.contract.running, strict=True):
        if cost.starts_with is not None and cost.starts_with not in named:
            instant = other.ids.index(cost.starts_with)
            named[cost.starts_with] = int(other.network.last_start(starts[running.openers].min(), instant))
    return check(led, named, modes=modes_of(schedule))


def without_leaders(project: Project, led: Project, result: Result) -> Result:
    """The result for the project itself, valued afresh."""
    ids = {activity.id for activity in project.activities}

    def own(starts: dict[str, int]) -> dict[str, int]:
        return {name: start for name, start in starts.items() if name in ids}

    if least := result.least_funding:
        checked = check(project, own(least.starts), modes=least.modes)
        least = least.replace(starts=checked.starts, npv=checked.npv, peak_funding=checked.peak_funding)
        return result.replace(least_funding=least)
    if result.starts is None:
        return result
    checked = check(project, own(result.starts), modes=result.modes)
    assert checked.npv is not None and not checked.faults
    bound = None if result.bound is None else max(result.bound, checked.npv)
    of_the_run = set(result.notices) - set(check(led, result).notices)
    return result.replace(
        **{field: getattr(checked, field) for field in OF_THE_SCHEDULE},
        bound=bound,
        gap=None if bound is None or not checked.npv else (bound - checked.npv) / abs(checked.npv),
        notices=[*checked.notices, *(n for n in result.notices if n in of_the_run)],
    )
