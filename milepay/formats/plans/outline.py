"""Leaving summary tasks out, and handing what attaches to them to their activities."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property

from milepay.formats.plans.plan import Plan, Relation, Task
from milepay.formats.reading import Effect, Reading
from milepay.instances import limits
from milepay.instances.data.validation import refuse_above
from milepay.instances.errors import InputError

HALF_A_CENT = 0.005


class Outline:
    """The tree of a plan's tasks."""

    def __init__(self, plan: Plan, reading: Reading) -> None:
        self.plan, self.reading = plan, reading
        self.tasks = {task.id: task for task in plan.tasks}
        self.work = plan.work
        self._below: dict[str | None, list[Task]] = defaultdict(list)
        for task in self.work:
            for summary in self.above(task):
                self._below[summary].append(task)
        self._ends: dict[tuple[str, str, bool], list[Task]] = {}

    def activities_of(self, task: Task) -> list[Task]:
        return [task] if task.kind == "work" else self._below[task.id]

    def below(self, summary: str | None) -> list[Task]:
        return self._below[summary]

    def links(self) -> list[Relation]:
        """The plan's links, between activities only, and with no lag that is a share."""
        return [
            link._replace(lag=self.tasks[link.before].duration.times(link.lag.amount))
            if link.lag.kind == "share"
            else link
            for link in self._links_of_activities()
        ]

    def _links_of_activities(self) -> list[Relation]:
        links: list[Relation] = []
        for link in self.plan.links:
            before, after = self.tasks[link.before], self.tasks[link.after]
            if before.kind == after.kind == "work":
                links.append(link)
                continue
            name = f"{link.before} -> {link.after}"
            if "hammock" in (before.kind, after.kind) and not all(map(self.activities_of, (before, after))):
                self.reading.note(
                    "The links of a level of effort hold no work: {}.", name, effect=Effect.MINOR
                )
                continue
            sources, targets = self._end(before, link.type[0], True), self._end(after, link.type[1], False)
            if not (sources and targets) or before.id in self.above(after) or after.id in self.above(before):
                self.reading.note(
                    "Links that tie no two activities together are dropped: {}.", name, effect=Effect.FINISH
                )
                continue
            self.reading.note(
                "Links of summary tasks now attach to their activities: {}.", name, effect=Effect.MINOR
            )
            refuse_above(len(links) + len(sources) * len(targets), limits.LINKS, "links")
            links += [
                link._replace(before=source.id, after=target.id) for source in sources for target in targets
            ]
        return links

    def branches(self, name: str) -> list[str | None]:
        """The summaries above a task, from the nearest up to the whole plan, which is ``None``."""
        return [*self.above(self.tasks[name]), None]

    def hand_down_constraints(self) -> None:
        """Move the constraints of the tasks that are left out to their activities."""
        for task in self.plan.tasks:
            while task.kind != "work" and task.constraints:
                constraint, activities = task.constraints.pop(), self.activities_of(task)
                if activities and constraint.latest == (constraint.edge == "finish"):
                    for activity in activities:
                        activity.constraints.append(constraint)
                else:
                    self.reading.note(
                        "A constraint is dropped with the summary task that has it: {}.",
                        task.id,
                        effect=Effect.FINISH,
                    )

    def hand_down(self) -> None:
        """Give the activities the constraints of the tasks that are left out."""
        self.hand_down_constraints()
        for task in (task for task in self.plan.tasks if task.kind != "work"):
            activities = self.activities_of(task)
            if task.kind == "hammock" and all(task is not other for other, _ in self.plan.hammock_costs):
                self.reading.note(
                    "Level-of-effort tasks, which only follow other work, are left out: {}.",
                    task.id,
                    effect=Effect.SCOPE,
                )
            if task.demand:
                self.reading.note(
                    "The resources of summary and level-of-effort tasks are dropped: {}.",
                    task.id,
                    effect=Effect.MINOR,
                )
            for field, tighter in (("earliest_start", max), ("latest_finish", min)):
                for activity in activities if field in task.fields else ():
                    limit = task.fields[field]
                    own = activity.fields.get(field, limit)
                    activity.fields[field] = tighter(own, limit) if type(own) is type(limit) else own

    def above(self, task: Task) -> Iterator[str]:
        name = task.id
        for _ in range(limits.NESTING):
            if task.parent not in self.tasks:
                return
            task = self.tasks[task.parent]
            yield task.id
        raise InputError(
            f"task {name!r} lies deeper in the outline than the limit of {limits.NESTING} levels. Move it up."
        )

    def _end(self, task: Task, edge: str, is_before: bool) -> list[Task]:
        """The activities that stand for the start (S) or the finish (F) of a task in a link."""
        if task.kind == "work":
            return [task]
        if (key := (task.id, edge, is_before)) not in self._ends:
            activities = self.activities_of(task)
            inside = {activity.id for activity in activities}
            # An activity that another of the branch precedes cannot start it, and likewise for the finish.
            outer = [a for a in activities if inside.isdisjoint(self._outdone[edge][a.id])] or activities
            if len(outer) > 1 and (edge == "S") == is_before:
                # Any one of them may meet such a link, and a project's links cannot say "any".
                self.reading.note(
                    "A link from a summary's start now leaves its first activity, and one to its finish "
                    "reaches its last, which can be stricter: {}.",
                    task.id,
                    effect=Effect.FREEDOM,
                )
                outer = outer[:1] if edge == "S" else outer[-1:]
            self._ends[key] = outer
        return self._ends[key]

    @cached_property
    def _outdone(self) -> dict[str, dict[str, set[str]]]:
        """By task, the predecessors that start no later (S), and the successors that finish no sooner (F)."""
        others: dict[str, dict[str, set[str]]] = {"S": defaultdict(set), "F": defaultdict(set)}
        for link in self.plan.links:
            if link.lag.amount >= 0 and link.type[1] == "S":
                others["S"][link.after].add(link.before)
            if link.lag.amount >= 0 and link.type[0] == "F":
                others["F"][link.before].add(link.after)
        return others
