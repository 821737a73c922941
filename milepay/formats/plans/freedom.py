"""How freely a project's work may move: the waits and ties of an import, and the pins of the terms."""

from collections.abc import Mapping, Sequence

from milepay.formats.plans.periods import Fields, Periods
from milepay.formats.reading import Choices, Effect, Reading
from milepay.instances.compiled.problem import compile_project
from milepay.instances.data import findings
from milepay.instances.data.calendars import further_calendars
from milepay.instances.data.parts import Activity
from milepay.instances.data.project import Project
from milepay.instances.errors import InputError, listing

WAITS = "Work that waits for no reason in the file keeps its planned start as its earliest"
OPEN_ENDS = "Work with no successor is tied to the end of its branch"
DATED_FIELDS = ("planned_start", "begins", "actual_start", "actual_finish", "remaining")


def note_findings(activities: Sequence[Fields], reading: Reading) -> None:
    """Tell the planner of the waits and ties that were read from their dates."""
    if waits := [activity["id"] for activity in activities if "released_start" in activity]:
        reading.note(
            f"{WAITS} ({len(waits):,}): {{}}. These are manual tasks, or start later than links and "
            "crews require. Add the links or constraints that hold them; --free waits lets them go.",
            *waits,
            effect=Effect.FREEDOM,
        )
    if ends := [link["id"] for activity in activities for link in activity["after"] if link["tie"]]:
        reading.note(
            f"{OPEN_ENDS} ({len(ends):,}): {{}}. "
            "Give each its real successor; --free open-ends lets them drift to the end of the project.",
            *ends,
            effect=Effect.FREEDOM,
        )


def freed(project: Project, choices: Choices) -> Project:
    """The project without the findings that ``--free`` names, and without their notes."""
    if choices.free is None:
        return project
    waits = findings.waits(project) if choices.free != "open-ends" else []
    ends = findings.open_ends(project) if choices.free != "waits" else []
    stale = (WAITS,) * bool(waits) + (OPEN_ENDS,) * bool(ends)
    notes = [note for note in project.notes if not note.startswith(stale)]
    if waits:
        notes.append(f"Work may start before the date that it waits for in the plan: {listing(waits, 8)}.")
    if ends:
        notes.append(f"Work with no successor may drift to the end of the project: {listing(ends, 8)}.")
    return findings.released(project, waiting=waits, tied=ends).replace(notes=notes)


def undated(project: Project) -> Project:
    """A saved project without its planned starts, its progress, and the findings that came from them."""
    if project.status_date is None and all(a.planned_start is None for a in project.activities):
        return project
    project = freed(project, Choices(free="all"))
    return project.replace(
        activities=[activity.replace(**dict.fromkeys(DATED_FIELDS)) for activity in project.activities],
        status_date=None,
        notes=[*project.notes, "Planned starts and progress are ignored, as --dates ignore asks."],
    )


def held(project: Project, moves: Mapping[str, int]) -> Project:
    """Narrow the time windows, so that each activity starts within its ``moves`` periods of the plan."""
    if not moves:
        return project
    problem = compile_project(project)
    if (planned := problem.planned_starts) is None:
        raise InputError(
            "the terms pin work or limit its moves, but there are no planned starts to hold it to. "
            "Give the plan's dates, or use earliest_start and latest_finish."
        )
    periods, network = Periods(project.calendar, Reading(), further_calendars(project)), problem.network
    timeline = periods.timeline

    def within_reach(i: int, activity: Activity) -> Activity:
        if activity.id not in moves or problem.actuals.started[i]:
            return activity
        first = periods.after(activity.calendar, int(planned[i]), -moves[activity.id])
        first = periods.first_start({"calendar": activity.calendar}, first, activity.duration)
        last = periods.after(activity.calendar, int(network.finish(planned[i], i)), moves[activity.id])
        fields = {}
        if first > timeline.start_period(activity.earliest_start or 0):
            fields["earliest_start"] = periods.day(first) if project.calendar else first
        if activity.released_start is not None and first > timeline.start_period(activity.released_start):
            fields["released_start"] = periods.day(first) if project.calendar else first
        if last < network.latest_finish[i]:
            fields["latest_finish"] = periods.day(last - 1) if project.calendar and last else last
        return activity.replace(**fields)

    return project.replace(activities=[within_reach(i, a) for i, a in enumerate(project.activities)])
