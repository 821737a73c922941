"""What MPXJ misses in a GanttProject file."""

import math
from contextlib import suppress
from datetime import date
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from milepay.formats.mpxj.java import java_class, java_integer
from milepay.formats.profiles import Profile
from milepay.instances.errors import InputError

TYPES = {"1": "START_START", "2": "FINISH_START", "3": "FINISH_FINISH", "4": "START_FINISH"}
YEARS_AHEAD = 10  # for how long after the last task's start a yearly holiday is listed


def mend(file: Any, xml: bytes, profile: Profile) -> None:
    """Complete MPXJ's ``file`` from the XML, which has passed the guard."""
    root = ElementTree.fromstring(xml)
    _add_links_of_subtasks(file, root)
    if profile.gantt_project:
        _mend_calendar(file, root)
        try:
            _mend_tasks(file, root)
        except (ValueError, OverflowError):
            raise InputError("the id of a task is damaged. Save it again.") from None
        _mend_loads(file, root)
    if profile.job_costs:
        _add_costs(file, root)


def _unique_id(element: Element, attribute: str = "id") -> Any:
    """MPXJ's unique ids are the file's ids plus one."""
    return java_integer(int(element.get(attribute, "")) + 1)


def _mend_calendar(file: Any, root: Element) -> None:
    calendar, usual = file.getDefaultCalendar(), java_class("org.mpxj.ProjectCalendarDays")
    shifts = usual.DEFAULT_WORKING_MORNING, usual.DEFAULT_WORKING_AFTERNOON
    if root.find("calendars//only-show-weekends[@value='true']") is not None:  # they are shaded, but worked
        for weekday in java_class("java.time.DayOfWeek").values():
            calendar.setWorkingDay(weekday, True)
            calendar.addCalendarHours(weekday).addAll(shifts)
    years = [task.getStart().getYear() for task in file.getTasks() if task.getStart()]
    every_year = range(min(years), max(years) + YEARS_AHEAD + 1) if years else ()
    worked: dict[date, bool] = {}
    for entry in sorted(root.iterfind("calendars/date"), key=lambda entry: bool(entry.get("year"))):
        for year in [own] if (own := entry.get("year")) else every_year:
            with suppress(ValueError):  # 29 February
                day = date(int(year), int(entry.get("month", "")), int(entry.get("date", "")))
                if entry.get("type") != "NEUTRAL":  # a mere mark on the chart
                    worked[day] = entry.get("type") == "WORKING_DAY"
    calendar.clearCalendarExceptions()
    for day, is_worked in worked.items():
        exception = calendar.addCalendarException(java_class("java.time.LocalDate").parse(str(day)))
        exception.addAll(shifts * is_worked)


def _mend_tasks(file: Any, root: Element) -> None:
    for element in root.iterfind("tasks//task[@id]"):
        if (task := file.getTaskByUniqueID(_unique_id(element))) is not None:
            task.setFinish(None)  # the file has none, and MPXJ's is from the calendar as it read it
            if element.get("thirdDate-constraint") == "0":
                task.setConstraintType(None)


def _mend_loads(file: Any, root: Element) -> None:
    for element in root.iterfind("allocations/allocation[@task-id][@resource-id][@load]"):
        try:
            task = file.getTaskByUniqueID(_unique_id(element, "task-id"))
            resource, load = _unique_id(element, "resource-id"), float(element.get("load", ""))
        except (ValueError, OverflowError):
            load = math.nan
        if not 0 <= load < math.inf:
            raise InputError(
                f"an allocation to task {element.get('task-id')!r:.60} is damaged. Save it again."
            )
        for assignment in () if task is None else task.getResourceAssignments():
            if assignment.getResourceUniqueID() == resource:
                assignment.setUnits(java_class("java.lang.Double")(load))
                assignment.setWork(None)


def _add_costs(file: Any, root: Element) -> None:
    """A task costs what is typed in, or else the daily rates of its resources and all below it."""

    def number(element: Element, attribute: str) -> float:
        with suppress(ValueError):
            if math.isfinite(value := float(element.get(attribute, 0))):
                return value
        raise InputError(
            f"{attribute} should be a number, not {element.get(attribute)!r:.60}. Save it again."
        )

    resources = (r for r in root.iterfind("resources/resource[@id]"))
    rates = {
        _unique_id(r): sum(number(rate, "value") for rate in r.iterfind("rate[@name='standard']"))
        for r in resources
    }
    double = java_class("java.lang.Double")
    for element in reversed(root.findall("tasks//task[@id]")):  # each task before its summary
        if (task := file.getTaskByUniqueID(_unique_id(element))) is None:
            continue
        if element.get("cost-calculated") == "false":
            task.setCost(double(number(element, "cost-manual-value")))
            continue
        total = sum(float(child.getCost() or 0) for child in task.getChildTasks())
        for assignment in task.getResourceAssignments():
            days = number(element, "duration") * float(assignment.getUnits() or 0) / 100
            assignment.setCost(double(cost := days * rates.get(assignment.getResourceUniqueID(), 0)))
            total += cost
        task.setCost(double(total))


def _add_links_of_subtasks(file: Any, root: Element) -> None:
    """MPXJ reads only the links that leave a task at the top of the outline."""
    days, kinds = java_class("org.mpxj.TimeUnit").DAYS, java_class("org.mpxj.RelationType")
    for element in root.iterfind("tasks/task//task"):
        for link in element.iterfind("depend"):
            try:
                before, after = (file.getTaskByUniqueID(_unique_id(end)) for end in (element, link))
                lag = java_class("org.mpxj.Duration").getInstance(float(link.get("difference", 0)), days)
            except (ValueError, OverflowError):
                raise InputError(
                    f"a link of task {element.get('name')!r:.60} is damaged. Save it again."
                ) from None
            if before is not None and after is not None:
                kind = kinds.valueOf(TYPES.get(link.get("type", ""), "FINISH_START"))
                builder = java_class("org.mpxj.Relation$Builder")()
                after.addPredecessor(builder.predecessorTask(before).type(kind).lag(lag))
