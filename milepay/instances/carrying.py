"""Carrying a saved result over to a project whose periods are other days, by id and date.

That is needed where a plan was read on one calendar when the result was saved, and is now read on several.
"""

from datetime import date

import numpy as np

from milepay.instances.arrays import Ints, ints
from milepay.instances.compiled.problem import Problem
from milepay.instances.data.result import Result


def has_other_periods(problem: Problem, result: Result) -> bool:
    timeline = problem.contract.timeline
    if timeline.calendar is None or (timeline.working_time is None and not timeline.calendar.worked):
        return False
    if not (dated := [a for a in result.activities if a.finish_date and a.finish > a.start]):
        return False
    days = timeline.finishing(ints(a.finish for a in dated)).days
    return days is not None and days.tolist() != [a.finish_date for a in dated]


def carried_starts(problem: Problem, result: Result) -> Ints:
    """Each activity starts on its saved day, or as soon after it as its calendar and its links allow."""
    network, timeline = problem.network, problem.contract.timeline
    starts, saved = problem.numbered(result.starts or {}), {a.id: a for a in result.activities}
    for i, activity in enumerate(problem.project.activities):
        if problem.actuals.started[i]:
            starts[i] = problem.actuals.start[i]
        elif (old := saved.get(activity.id)) and old.start_date and old.finish_date:
            is_dated_by_finish = activity.begins == "day-before" or (
                old.start == old.finish and not (network.duration[i] or activity.begins)
            )
            by_finish = network.start_for(timeline.finish_period(old.finish_date), i)
            starts[i] = by_finish if is_dated_by_finish else timeline.start_period(old.start_date)
    return network.earliest_starts(np.maximum(starts, network.earliest_start))


def renumbered(problem: Problem, result: Result) -> Result:
    """The result with its saved dates and money, in the periods that those dates have in the problem."""
    if not has_other_periods(problem, result):
        return result
    timeline = problem.contract.timeline

    def morning(day: date | None) -> int:
        return timeline.start_period(day or 0)

    def evening(day: date | None) -> int:
        return timeline.finish_period(day or 0)

    activities = [
        a.replace(
            start=(morning if a.start < a.finish else evening)(a.start_date), finish=evening(a.finish_date)
        )
        for a in result.activities
    ]
    milestones = [
        m.replace(reached=evening(m.date), deadline=m.deadline and evening(m.deadline_date))
        for m in result.milestones
    ]
    return result.replace(
        starts=problem.named(carried_starts(problem, result)),
        activities=activities,
        milestones=milestones,
        cash_flows=[flow.replace(period=morning(flow.date)) for flow in result.cash_flows],
        planned=result.planned and result.planned.replace(finish=evening(result.planned.finish_date)),
        status_period=result.status_period and timeline.now,
        horizon=problem.horizon,
    )
