"""A made-up contract, to see what scheduling for money could do for a plan that has none."""

from collections.abc import Set
from typing import Annotated

import numpy as np
from pydantic import Field

from milepay.formats.plans.waiting_time import is_waiting_time
from milepay.instances import limits
from milepay.instances.benchmark_contracts import Stages, staged_milestones, stages_by_finish
from milepay.instances.compiled.problem import compile_project
from milepay.instances.data import made_up
from milepay.instances.data.fields import Share
from milepay.instances.data.parts import Activity, Discount
from milepay.instances.data.project import Project
from milepay.instances.data.record import Record
from milepay.instances.errors import InputError, listing

RATE = 0.1
PERIODS_PER_YEAR = 260  # without a calendar, a period is taken to be a working day
COST_OF_WORK = 400  # for one unit of a resource and one period, where the plan has no cost to go by


class CostPlus(Record):
    stages: Annotated[int, Field(ge=1, le=limits.MILESTONES)] = 4
    margin: Annotated[float, Field(ge=-1, le=10)] = 0.15
    penalty: Share = 0.0005
    rate: Share | None = None


def with_cost_plus(
    project: Project,
    contract: CostPlus,
    unknown: Set[str],
    *,
    keeps_rate: bool = False,
    keeps_milestones: bool = False,
    price: float | None = None,
) -> Project:
    """Pay cost plus a margin, in stages that are due as the planner's plan, or early starts, reach them.

    The ``unknown`` costs are estimated. A ``price`` sets the margin.
    """
    activities, estimate = _costed(project, unknown)
    discount, rate = _discount(project, contract.rate, keeps_rate)
    if keeps_milestones:
        note = f"The milestones are those of the terms file, and not made up by cost-plus. It has {rate}."
        return project.replace(
            activities=activities, discount=discount, notes=[note, *estimate, *project.notes]
        )
    stages, basis = _stages(project, contract.stages)
    costs = np.bincount(
        stages.of_activity, forecast_costs(project.replace(activities=activities)), contract.stages
    )
    if price is not None and not costs.sum():
        raise InputError("has no costs by which cost-plus could share out the price. Give milestones.")
    margin = contract.margin if price is None else price / costs.sum() - 1
    payments = costs * (1 + margin)
    rounded = payments.round(2) if price is None else payments
    milestones = staged_milestones(project, stages, rounded.tolist(), (payments * contract.penalty).tolist())
    note = (
        f"{made_up.CONTRACT} (cost-plus), so its money is a what-if: {len(milestones)} "
        f"stage{'s' * (len(milestones) > 1)} due as {basis} reaches them, paying cost "
        f"{100 * margin:+g}%, with a penalty of {100 * contract.penalty:g}% of the payment "
        f"per period late, and {rate}."
    )
    replaced = ["The plan's own milestones are set aside for the made-up ones."] if project.milestones else []
    notes = [note, *estimate, *replaced, *project.notes]
    return project.replace(activities=activities, milestones=milestones, discount=discount, notes=notes)


def forecast_costs(project: Project) -> list[float]:
    """What each activity will have cost. A running cost counts with the last of its work, as planned."""
    if not (project.running_costs or any(activity.is_tracked for activity in project.activities)):
        return [activity.total_cost for activity in project.activities]
    problem = compile_project(project)
    starts = problem.early_starts if problem.planned_starts is None else problem.planned_starts
    costs, finishes = problem.contract.costs.copy(), problem.network.finish(starts)
    for running in problem.contract.running:
        costs[running.members[finishes[running.members].argmax()]] += running.total(starts, finishes)
    return list(costs.tolist())


def _stages(project: Project, count: int) -> tuple[Stages, str]:
    """Equal spans of the plan's time, and the name of that plan."""
    if project.status_date is None and all(a.planned_start is None for a in project.activities):
        return stages_by_finish(project, count), "the early-start schedule"
    problem = compile_project(project)
    starts, basis = problem.planned_starts, "the planner's plan"
    if starts is None:
        starts, basis = problem.early_starts, "the early-start schedule"
    finishes = problem.network.finish(starts)
    deadlines = [int(finishes.max()) * stage // count for stage in range(1, count + 1)]
    return Stages(np.searchsorted(deadlines, finishes).tolist(), deadlines), basis


def estimated(project: Project, uncosted: Set[str]) -> set[str]:
    """The work with no cost given: the ``uncosted``, or all if the plan has no cost at all."""
    has_costs = any(a.total_cost or a.actual_cost or a.remaining_cost for a in project.activities)
    return {
        a.id
        for a in project.activities
        if a.duration and not a.total_cost and (a.id in uncosted or not has_costs)
        if a.demand or not is_waiting_time(a.name)
    }


def _costed(project: Project, missing: Set[str]) -> tuple[list[Activity], list[str]]:
    def work(activity: Activity) -> float:
        return activity.duration * (sum(activity.demand.values()) or 1)

    known = [activity for activity in project.activities if activity.total_cost]
    known_work = sum(map(work, known))
    price = sum(a.total_cost for a in known if a.duration) / known_work if known_work else COST_OF_WORK
    notes = []
    if missing:
        source = "the mean of the others" if known_work else "a made-up price"
        notes.append(
            f"{made_up.COSTS} {len(missing):,} of {len(project.activities):,} activities are estimated "
            "from their work: "
            f"duration × units of resources (1 if none) × {price:,.2f}, {source}."
        )
    costless = [a for a in project.activities if a.duration and not a.total_cost and a.id not in missing]
    if waiting := [repr(a.name) for a in costless if not a.demand and is_waiting_time(a.name)]:
        notes.append(f"Waiting time is given no cost: {listing(waiting)}.")
    if free := len(costless) - len(waiting):
        notes.append(f"The plan puts a cost of 0 on {free:,} of its activities, and they keep it.")
    return [
        a.replace(cost=round(price * work(a), 2)) if a.id in missing else a for a in project.activities
    ], notes


def _discount(project: Project, rate: float | None, keeps_rate: bool) -> tuple[Discount, str]:
    if keeps_rate or (rate is None and project.discount.rate):
        return project.discount, "the plan's own discount rate"
    rate = RATE if rate is None else rate
    words = f"a discount rate of {100 * rate:g}% a year"
    if project.calendar:
        return Discount(rate=rate, per="year"), words
    return Discount(rate=(1 + rate) ** (1 / PERIODS_PER_YEAR) - 1), f"{words} of {PERIODS_PER_YEAR} periods"
