"""Choosing a milestone's activities: by id, by WBS branch, by code, or up to one of the plan's own tasks."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

from milepay.formats.plans.codes import Codes
from milepay.formats.plans.outline import Outline
from milepay.formats.plans.plan import Task
from milepay.instances.errors import InputError


def chooses(entry: dict[str, Any]) -> bool:
    """Whether an entry of the terms is for some work only."""
    return any(entry.get(field) for field in ("activities", "wbs", "codes"))


class Stages:
    """Resolves milestones in order. ``up_to`` leaves out the work that an earlier one has taken."""

    def __init__(self, outline: Outline, activities: Sequence[dict[str, Any]]) -> None:
        self.outline, self.mistakes = outline, outline.reading.mistakes
        self.activities = {activity["id"]: activity for activity in activities}
        self._taken: set[str] = set()
        self._passed: set[str] = set()  # by earlier searches for what leads up to a task
        self._position = {name: number for number, name in enumerate(self.activities)}
        self._named: dict[str, list[Task]] = {}
        for task in outline.plan.tasks:
            self._named.setdefault(task.name.casefold(), []).append(task)

    @cached_property
    def codes(self) -> Codes:
        return Codes(self.outline)

    def resolved(self, stage: dict[str, Any]) -> dict[str, Any]:
        """The milestone with a plain list of activities in place of ``wbs``, ``codes`` and ``up_to``."""
        milestone, place, known = dict(stage), f"milestone {stage['id']!r}", len(self.mistakes)
        members = self._listed(milestone, place)
        milestone.pop("wbs", None)
        milestone.pop("codes", None)
        for given in milestone.pop("up_to", ()):
            members += self._up_to(self._ids(given, f"{place}: up_to"))
        if stage.keys().isdisjoint(
            ("activities", "wbs", "codes", "up_to")
        ):  # the last stage may take the rest
            members = [name for name in self.activities if name not in self._taken]
        self._taken.update(members)
        if not members and len(self.mistakes) > known:
            members = list(self.activities)[:1]  # so that the one mistake is not reported twice
        return milestone | {"activities": list(dict.fromkeys(members))}

    def chosen(self, entry: dict[str, Any], place: str) -> list[str]:
        """The activities that an entry chooses by ``activities``, ``wbs`` or ``codes``. With none, all."""
        if not chooses(entry):
            return list(self.activities)
        return list(dict.fromkeys(self._listed(entry, place)))

    def _listed(self, entry: dict[str, Any], place: str) -> list[str]:
        named = (self._ids(given, f"{place}: activities") for given in entry.get("activities", ()))
        branches = (self._branch(given, f"{place}: wbs") for given in entry.get("wbs", ()))
        coded = (self._coded(given, f"{place}: codes") for given in entry.get("codes", ()))
        return [name for names in (*named, *branches, *coded) for name in names]

    def _coded(self, given: str, place: str) -> list[str]:
        try:
            if not (members := self.codes.activities(given)):
                self.unknown(place, "code", given, self.codes.names)
        except InputError as error:
            self.mistakes.append(f"{place}: {error}")
            return []
        return members

    def _ids(self, given: str, place: str) -> list[str]:
        """The activities of the task with this id, or else this name."""
        tasks = (
            [self.outline.tasks[given]]
            if given in self.outline.tasks
            else self._named.get(given.casefold(), [])
        )
        if len(tasks) > 1:
            self.mistakes.append(f"{place}: {len(tasks)} tasks are named {given!r}. Give the id of one.")
        elif not tasks:
            self.unknown(place, "activity", given, self.outline.tasks)
        return [activity.id for task in tasks[:1] for activity in self.outline.activities_of(task)]

    def _branch(self, given: str, place: str) -> list[str]:
        """The activities under a WBS code, or under the summaries of that name."""
        summaries = [task for task in self.outline.plan.tasks if task.kind == "summary"]
        members = [task.id for task in self.outline.work if f"{task.wbs}.".startswith(f"{given}.")] or [
            activity.id
            for summary in summaries
            if given.casefold() in (summary.name.casefold(), summary.wbs.casefold())
            for activity in self.outline.activities_of(summary)
        ]
        if not members:
            names = [task.name for task in summaries] + [task.wbs for task in self.outline.plan.tasks]
            self.unknown(place, "branch", given, dict.fromkeys(filter(None, names)))
        return members

    def _up_to(self, ends: list[str]) -> list[str]:
        """The given activities, and those that their links make finish no later."""
        found, waiting = set(ends), list(ends)
        while waiting:
            activity = self.activities[waiting.pop()]
            for link in activity["after"]:
                name = link["id"]
                margin = link["lag"] + activity["duration"] * (link["type"][1] == "S")
                margin -= self.activities[name]["duration"] * (link["type"][0] == "S")
                if margin >= 0 and not link["tie"] and name not in self._passed:
                    self._passed.add(name)
                    found.add(name)
                    waiting.append(name)
        return sorted((found - self._taken).union(ends), key=self._position.__getitem__)

    def unknown(self, place: str, kind: str, given: str, known: Iterable[str]) -> None:
        advice = self.outline.reading.suggestion(given, known)
        self.mistakes.append(f"{place} names the unknown {kind} {given!r}. Correct it. {advice}".strip())
