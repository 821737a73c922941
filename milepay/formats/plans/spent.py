"""What a planner's file says has been spent and is left, and whether the project says the same."""

import math

from milepay.formats.plans.outline import HALF_A_CENT
from milepay.formats.plans.periods import Fields
from milepay.formats.plans.plan import Plan, Task
from milepay.formats.reading import Effect, Reading
from milepay.instances.compiled.problem import compile_project
from milepay.instances.data.project import Project
from milepay.instances.data.timeline import Timeline
from milepay.instances.money.work import Work

NO_ACTUALS = "The file records no actual cost, so the work that is done counts at its budget."


def add_actual_costs(plan: Plan, activities: dict[str, Fields]) -> None:
    """Give each activity the file's figures, where its budget would not come to the same."""
    for task in plan.work:
        fields = _figures(task, plan)
        if not task.has_begun and not task.spent:
            is_budget = abs(fields.get("remaining_cost", math.inf) - (task.cost or 0)) <= HALF_A_CENT
            fields = {} if is_budget else {"remaining_cost": fields.get("remaining_cost")}
        activities[task.id] |= {k: x for k, x in fields.items() if x is not None and k not in task.fields}


def _figures(task: Task, plan: Plan) -> Fields:
    """A task with no such figures keeps its budget. So does the past, in a file with no actual cost."""
    if not (task.spent or task.left or (task.cost and task.is_done and plan.has_actual_costs)):
        return {}
    if plan.settings.get("status_date") is None:  # its progress is not followed
        return {"remaining_cost": (task.spent or 0) + task.left} if task.left is not None else {}
    if task.has_begun and not plan.has_actual_costs:
        is_stale = (task.left or 0) >= (task.cost or 0) - HALF_A_CENT  # it still holds the past
        return {} if is_stale else {"remaining_cost": task.left}
    return {"actual_cost": task.spent} | ({} if task.left is None else {"remaining_cost": task.left})


def finished(fields: Fields, plan: Plan, reading: Reading) -> Project:
    """The project with its level of effort, and with a note wherever its totals are not the file's."""
    project = reading.project(fields)
    if not (plan.hammock_costs or plan.stated_totals):
        return project
    running, spent, left = _running_costs(project, plan)
    timeline = Timeline.of(project)
    work = Work(project, timeline)
    spent, left = spent + work.spent, left + float(work.costs.sum()) - work.spent
    theirs = plan.stated_totals or (spent, left)
    if max(abs(spent - theirs[0]), abs(left - theirs[1])) > max(0.5, HALF_A_CENT * len(plan.tasks)):
        reading.note(
            f"The file has spent {theirs[0]:,.2f}, with {theirs[1]:,.2f} left. As read, that is {spent:,.2f} "
            f"({spent - theirs[0]:+,.2f}) and {left:,.2f} ({left - theirs[1]:+,.2f})."
            + f" {NO_ACTUALS}"
            * bool(spent and not plan.has_actual_costs),
            effect=Effect.SCOPE,
        )
    elif not running:
        return project
    return reading.project(fields | {"running_costs": [*running, *project.running_costs]})


def _running_costs(project: Project, plan: Plan) -> tuple[list[Fields], float, float]:
    """The level of effort, at the daily rates that give the file's costs on the planner's own dates.

    Also returns what it has spent, and what it has left. An entry of the terms with its id takes its place.
    """
    given = {cost.id for cost in project.running_costs}
    if not (hammocks := [(task, cost) for task, cost in plan.hammock_costs if task.id not in given]):
        return [], 0, 0
    problem = compile_project(project.replace(running_costs=[cost for _, cost in hammocks]))
    starts = problem.early_starts if problem.planned_starts is None else problem.planned_starts
    costs, spent, left = [], 0.0, 0.0
    for (task, cost), running in zip(hammocks, problem.contract.running, strict=True):
        past, ahead = (
            len(running.past_days()),
            len(running.days_ahead(starts, problem.network.finish(starts))),
        )
        figures = _figures(task, plan)
        total, actual = figures.get("remaining_cost"), figures.get("actual_cost") or None
        if total is None:
            rate = (task.cost or 0) / max(past + ahead, 1)
        else:
            rate = total / ahead if ahead else 0
            actual = figures.get("actual_cost", (task.cost or 0) - total) if past else actual
        costs.append(cost | {"amount": rate, "actual_cost": actual})
        spent, left = spent + (rate * past if actual is None else actual), left + rate * ahead
    return costs, spent, left
