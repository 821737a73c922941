"""Resources that work on only a part of a task, as a crane does that comes for its last two days."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, timedelta
from functools import cache

from milepay.formats.plans.calendars import last_day
from milepay.formats.plans.clock import Clock
from milepay.formats.plans.plan import Plan, Relation, Task
from milepay.formats.reading import Effect, Reading
from milepay.formats.spans import Span
from milepay.instances import limits

SPLIT = "These assignments keep their own dates, each as an activity that moves with its task: {}."
WHOLE = "These assignments are shorter than their tasks, but hold their resource throughout: {}."


def follow_assignments(plan: Plan, reading: Reading) -> None:
    """Give an assignment an activity of its own, if holding its resource throughout would break a limit.

    Elsewhere that is safe, and spares the project the maximal lags that join the two.
    """
    if plan.calendar is None:
        return
    clock, over = cache(Clock), cache(lambda name: _overloaded_days(plan, name))
    for task in plan.work:
        own = clock(task.calendar or plan.calendar)
        for name, (start, finish) in task.assigned.items():
            if name not in task.demand or task.is_done or not (task.start and task.finish):
                continue
            if task.has_begun:
                if plan.status and finish <= plan.status < task.finish:
                    del task.demand[name]  # it has done its share
                continue
            idle = {day for day in _days(task) if not start.date() <= day <= last_day(finish)}
            if not (idle and task.start <= start < finish <= task.finish):
                continue
            if over(name).isdisjoint(idle):
                if plan.resources[name].get("capacity") is not None:
                    reading.note(WHOLE, f"{name} on {task.id}", effect=Effect.MINOR)
                continue
            part = _part(task, name)
            part.start, part.finish = start, finish
            part.duration = Span(own.position(finish) - own.position(start))
            lag = Span(own.position(start) - own.position(task.start))
            plan.tasks.append(part)
            plan.links.append(Relation(task.id, part.id, "SS", lag, task.calendar))
            reading.note(SPLIT, part.id, effect=Effect.SCOPE)


def _part(task: Task, resource: str) -> Task:
    """Take a resource, and what it costs, out of a task."""
    part = Task(f"{task.id}: {resource}", f"{task.name}: {resource}", task.wbs, parent=task.parent)
    part.calendar, part.is_part, part.demand = task.calendar, True, {resource: task.demand.pop(resource)}
    part.cost_parts = [cost for cost in task.cost_parts if cost.resource == resource]
    task.cost_parts = [cost for cost in task.cost_parts if cost.resource != resource]
    part.cost = sum(cost.amount for cost in part.cost_parts)
    task.cost = task.cost and task.cost - part.cost
    if task.left is not None:
        part.spent, part.left = 0, min(part.cost, task.left)
        task.left -= part.left
    return part


def _days(task: Task) -> Iterator[date]:
    if task.start and task.finish and task.calendar:
        first, length = task.start.date(), (last_day(task.finish) - task.start.date()).days + 1
        yield from filter(
            task.calendar.works, (first + timedelta(n) for n in range(min(length, limits.PERIODS)))
        )


def _overloaded_days(plan: Plan, name: str) -> set[date]:
    """The days on which a resource would pass its highest limit, if every task held it throughout."""
    resource = plan.resources[name]
    if resource.get("capacity") is None:
        return set()
    limit = max(level["capacity"] for level in (resource, *resource.get("changes", ())))
    load: dict[date, float] = defaultdict(float)
    for task in plan.work:
        for day in _days(task) if name in task.demand and not task.is_done else ():
            load[day] += task.demand[name]
    return {day for day, units in load.items() if round(units, 2) > limit}
