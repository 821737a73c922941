"""The waits and ties that an import reads from a planner's dates, and a project without them."""

from collections.abc import Collection

from milepay.instances.data.parts import Activity
from milepay.instances.data.project import Project


def waits(project: Project) -> list[str]:
    """The activities whose earliest start is only the planner's date."""
    return [activity.id for activity in project.activities if activity.released_start is not None]


def open_ends(project: Project) -> list[str]:
    """The activities that had no successor, and are tied to the end of their branch."""
    return [link.id for activity in project.activities for link in activity.after if link.tie]


def released(project: Project, *, waiting: Collection[str] = (), tied: Collection[str] = ()) -> Project:
    """The project without the waits of the ``waiting`` activities, and the ties of the ``tied`` ones."""
    waiting, tied = set(waiting), set(tied)

    def free(activity: Activity) -> Activity:
        if activity.id in waiting and activity.released_start is not None:
            activity = activity.replace(earliest_start=activity.released_start or None, released_start=None)
        links = [link for link in activity.after if not (link.tie and link.id in tied)]
        return activity if len(links) == len(activity.after) else activity.replace(after=links)

    return project.replace(activities=[free(activity) for activity in project.activities])
