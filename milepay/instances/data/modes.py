"""Modes: the other ways to do an activity, and the non-renewable resources that their choice spends.

A *choice* gives a mode's id by activity id, and leaves out the activities that keep their own mode.
"""

import math
from collections.abc import Iterator, Mapping

from milepay.instances.data.fields import HUNDREDTHS
from milepay.instances.data.parts import Activity, Mode
from milepay.instances.data.project import Project
from milepay.instances.errors import InputError, listing

Choice = Mapping[str, str]


def has_modes(project: Project) -> bool:
    return any(activity.modes for activity in project.activities)


def open_modes(activity: Activity) -> list[Mode]:
    """The modes that can still be chosen. Work that has started stays in its own."""
    return list(activity.modes) if (activity.actual_start, activity.actual_finish) == (None, None) else []


def in_mode(activity: Activity, mode: Mode | None) -> Activity:
    """The activity as it is done in a mode, or in its own, and with no others left.

    Its estimates keep their proportion to the duration, and its remaining cost changes as its cost does.
    """
    if mode is None:
        return activity.model_copy(update={"modes": ()}) if activity.modes else activity

    def scaled(estimate: int | None) -> float:
        return mode.duration * (estimate or 0) / activity.duration if activity.duration else mode.duration

    left, extra = activity.remaining_cost, 0 if mode.cost is None else mode.cost - activity.cost
    return activity.model_copy(
        update={
            "modes": (),
            "remaining_cost": None if left is None else left + extra,
            "duration": mode.duration,
            "cost": activity.cost if mode.cost is None else mode.cost,
            "demand": activity.demand if mode.demand is None else mode.demand,
            "optimistic": None if activity.optimistic is None else round(scaled(activity.optimistic)),
            "pessimistic": None if activity.pessimistic is None else math.ceil(scaled(activity.pessimistic)),
            "remaining": None,
        }
    )


def chosen_activities(project: Project, choice: Choice) -> list[Activity]:
    """Each activity in its chosen mode, or a refusal of a choice that is not for this project."""
    activities, mistakes = [], []
    if unknown := sorted(choice.keys() - {activity.id for activity in project.activities}):
        mistakes.append(
            f"modes names {listing(unknown)}, which the project does not have. "
            "Is the schedule for another project?"
        )
    for activity in project.activities:
        name = choice.get(activity.id)
        mode = next((mode for mode in open_modes(activity) if mode.id == name), None)
        if name is not None and mode is None:
            mistakes.append(f"modes: {activity.id!r} {_why_not(activity, name)}")
        activities.append(in_mode(activity, mode))
    if mistakes:
        raise InputError(*mistakes)
    return activities


def _why_not(activity: Activity, name: str) -> str:
    if any(mode.id == name for mode in activity.modes):
        return (
            f"has started, so it cannot change to the mode {name!r}. If that is how it is being done, "
            "make that mode's duration, cost and demand the activity's own, and solve again."
        )
    known = listing(repr(mode.id) for mode in activity.modes) or "none"
    return f"has no mode {name!r:.60}; it has {known}. Correct it, or leave it out for the activity's own."


def consumed(activity: Activity, resource: str) -> int:
    """What an activity spends of a non-renewable resource, in hundredths of a unit."""
    return round(activity.demand.get(resource, 0) * HUNDREDTHS)


def overdrafts(project: Project) -> Iterator[str]:
    """A sentence for each non-renewable resource of which the activities' own modes need too much."""
    for resource in project.resources:
        if not resource.renewable:
            needed = sum(consumed(activity, resource.id) for activity in project.activities)
            if needed > round(resource.capacity * HUNDREDTHS):
                yield (
                    f"Resource {resource.id!r} is not renewable, and runs out: the activities need "
                    f"{needed / HUNDREDTHS:,.10g} of its {resource.capacity:,.10g}."
                )


def slowest_if_forced(project: Project) -> Choice:
    """Each activity's longest mode if the resources rule the own modes out, and else no change."""
    if not has_modes(project):
        return {}
    peak = {r.id: r.peak for r in project.resources}
    fits = all(units <= peak[name] for a in project.activities for name, units in a.demand.items())
    if fits and not any(overdrafts(project)):
        return {}
    longest = ((a, max(open_modes(a), key=lambda m: m.duration, default=None)) for a in project.activities)
    return {activity.id: mode.id for activity, mode in longest if mode and mode.duration > activity.duration}
