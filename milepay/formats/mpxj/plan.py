"""From MPXJ's objects to a plan."""

from collections import Counter
from datetime import date, datetime, timedelta
from typing import Any

from milepay.formats.mpxj.calendars import hourly_calendar
from milepay.formats.mpxj.codes import add_codes
from milepay.formats.mpxj.costs import Costs
from milepay.formats.mpxj.java import java_class, java_integer
from milepay.formats.plans import planning_tools
from milepay.formats.plans.plan import (
    Constraint,
    HourlyCalendar,
    Plan,
    Relation,
    Task,
)
from milepay.formats.reading import Effect, Reading
from milepay.formats.spans import Span
from milepay.instances.errors import InputError

ELAPSED_DAYS = {"em": 1 / 1440, "eh": 1 / 24, "ed": 1, "ew": 7, "emo": 30, "ey": 365}
MS_PROJECT = ("MPP", "MSPDI", "MPX")  # MPXJ's names of its file types
NO_END = 2049  # MS Project ends an open range in this year


def plan_of(file: Any, reading: Reading) -> Plan:
    source = _File(file, reading)
    rows = [row for row in file.getTasks() if source.is_planned(row)]
    tasks = {row.getUniqueID(): source.task(row) for row in rows}
    links = [link for row in rows for link in source.links_into(row, tasks)]
    used = [source.calendar(row.getEffectiveCalendar()) for row in rows if not row.getSummary()]
    name = source.properties.getProjectTitle() or source.properties.getName() or ""
    plan = Plan(list(tasks.values()), links, source.resources, settings={"name": name})
    plan.must_finish = _moment(source.properties.getMustFinishBy())
    if not source.from_p6:
        plan.out_of_sequence = "split"
    elif source.properties.getSchedulingProgressedActivities().name() != "PROGRESS_OVERRIDE":
        plan.out_of_sequence = "retained"
    add_codes(file, plan, [(row, tasks[row.getUniqueID()]) for row in rows])
    if reading.profile.money_details:
        plan.settings["currency"] = source.currency
    # MS Project schedules nothing by its status date, which so means nothing until there is progress.
    if source.from_p6 or any(task.has_begun for task in plan.tasks):
        plan.status = _moment(source.properties.getStatusDate())
    return planning_tools.set_main_calendar(plan, used, source.start, reading)


class _File:
    def __init__(self, file: Any, reading: Reading) -> None:
        self.file, self.reading, self.properties = file, reading, file.getProjectProperties()
        self.from_p6 = self.properties.getFileType() == "PMXML"
        if (start := _moment(self.properties.getPlannedStart() or self.properties.getStartDate())) is None:
            raise InputError("the project has no start date. Schedule it, and export it again.")
        self.start = start
        self.resources: dict[str, dict[str, Any]] = {}
        self._namesakes = Counter(map(_name, file.getResources()))
        self._calendars: dict[int, HourlyCalendar] = {}
        self._costs = Costs(file, reading, self._resource_id, _moment)
        self._hours = java_class("org.mpxj.TimeUnit").HOURS

    @property
    def currency(self) -> str:
        if not self.from_p6:
            return self.properties.getCurrencyCode() or ""
        base = self.file.getCurrencies().getByUniqueID(java_integer(1))
        return "" if base is None else base.getCurrencyID() or ""

    def is_planned(self, row: Any) -> bool:
        if row.getNull():
            return False
        if outside := not row.getActive() or row.getExternalTask():
            self.reading.note(
                "Inactive and external tasks are left out, with their links: {}.",
                self._id(row),
                effect=Effect.SCOPE,
            )
        return not outside

    def task(self, row: Any) -> Task:
        task = Task(self._id(row), _name(row), self._wbs(row), key=str(row.getUniqueID()))
        if row.getSummary() or (self.from_p6 and row.getActivityType() is None):
            task.kind = "summary"
        elif str(row.getActivityType()) in ("LEVEL_OF_EFFORT", "WBS_SUMMARY"):
            task.kind = "hammock"
        if (parent := row.getParentTask()) is not None:
            task.parent = self._id(parent)
        duration = row.getPlannedDuration() if self.from_p6 else row.getDuration()
        task.duration = self._span(duration, row.getEffectiveCalendar())
        if task.kind == "hammock" and self.reading.profile.job_costs:
            task.start, task.finish = _moment(row.getStart()), _moment(row.getFinish())
        if task.kind == "work":
            task.actual_start = _moment(row.getActualStart())
            task.share_done = float(row.getPercentageComplete() or 0) / 100
            if self.reading.profile.dates:
                self._add_dates(task, row)
        if row.getDeadline() is not None:
            self.reading.note(
                "Tasks' deadlines are dropped: {}. A terms file can make each a milestone.",
                task.id,
                effect=Effect.SCOPE,
            )
        constraints = (
            (row.getConstraintType(), row.getConstraintDate()),
            (row.getSecondaryConstraintType(), row.getSecondaryConstraintDate()),
        )
        for kind, moment in constraints:
            if kind is not None and str(kind) != "AS_SOON_AS_POSSIBLE":
                planning_tools.constrain(task, str(kind), _moment(moment), self.reading)
        for assignment in row.getResourceAssignments():
            self._assign(task, assignment, self._units(assignment, row))
        if task.demand:
            self._follow_resources(task, row)
        self._costs.add(task, row)
        return task

    def links_into(self, row: Any, tasks: dict[int, Task]) -> list[Relation]:
        links = []
        for relation in row.getPredecessors():
            before = relation.getPredecessorTask()
            if before.getUniqueID() in tasks:
                rule = str(self.properties.getRelationshipLagCalendar()) if self.from_p6 else "SUCCESSOR"
                calendar = (before if rule == "PREDECESSOR" else row).getEffectiveCalendar()
                calendar = None if rule == "PROJECT_DEFAULT" else calendar
                lag = self._span(relation.getLag(), calendar, elapsed=rule == "TWENTY_FOUR_HOUR")
                ends = self._id(before), self._id(row)
                own = self.calendar(calendar) if lag.amount else None
                links.append(Relation(*ends, str(relation.getType()), lag, own))
        return links

    def calendar(self, calendar: Any) -> HourlyCalendar:
        if (calendar := self.file.getDefaultCalendar() if calendar is None else calendar) is None:
            return HourlyCalendar("Standard")
        if (key := calendar.getUniqueID()) not in self._calendars:
            self._calendars[key] = hourly_calendar(calendar, self.reading.profile.dates)
            if len(calendar.getWorkWeeks()) and not self.reading.profile.dates:
                self.reading.note(
                    "Seasonal working weeks are dropped from the calendar: {}.",
                    calendar.getName(),
                    effect=Effect.FINISH,
                )
        return self._calendars[key]

    def _add_dates(self, task: Task, row: Any) -> None:
        task.calendar, task.actual_finish = (
            self.calendar(row.getEffectiveCalendar()),
            _moment(row.getActualFinish()),
        )
        task.start, task.finish = _moment(row.getStart()), _moment(row.getFinish())
        if task.has_begun and not task.is_done and row.getRemainingDuration() is not None:
            task.remaining = self._span(row.getRemainingDuration(), row.getEffectiveCalendar())
        if task.has_begun:
            resumes = (row.getResume(), row.getRemainingEarlyStart() if self.from_p6 else None)
            task.resumes = max(filter(None, map(_moment, resumes)), default=None)
            task.suspended = _moment(row.getSuspendDate())
        kind = str(row.getConstraintType())
        if not self.from_p6:
            if not task.share_done and task.actual_start != task.start:  # some programs write 1 January 2000
                task.forget_progress()
            honoured = kind.startswith("MUST") and self.properties.getHonorConstraints()
            task.manual = str(row.getTaskMode()) == "MANUALLY_SCHEDULED" or honoured
            return
        task.manual = kind.startswith("MUST")
        if str(row.getActivityStatus()) == "NOT_STARTED":  # whatever its percentages say
            task.forget_progress()
        elif task.share_done:
            task.share_done = 1 if str(row.getActivityStatus()) == "COMPLETED" else planning_tools.BEGUN
        if not task.is_done:  # as in an XER file, a finish counts only once scheduling has set it
            task.start = task.actual_start or _moment(row.getRemainingEarlyStart()) or task.start
            task.finish = _moment(
                row.getRemainingEarlyFinish() or row.getEarlyFinish() or row.getExpectedFinish()
            )
        if external := _moment(row.getExternalEarlyStart()):
            task.constraints.append(Constraint("start", False, external))

    def _follow_resources(self, task: Task, row: Any) -> None:
        """Let the calendars of a task's resources drive it, where its tool does."""
        resources = filter(None, (assignment.getResource() for assignment in row.getResourceAssignments()))
        calendars = {
            name: self.calendar(resource.getCalendar())
            for resource in resources
            if (name := self._resource_id(resource)) in task.demand
        }
        in_ms_project = self.properties.getFileType() in MS_PROJECT
        if in_ms_project:
            is_driven = not (row.getCalendar() is not None and row.getIgnoreResourceCalendar())
        else:
            is_driven = str(row.getActivityType()) == "RESOURCE_DEPENDENT"
        if is_driven and task.calendar:
            own = [task.calendar] if in_ms_project and row.getCalendar() is not None else []
            planning_tools.drive(task, [*own, *calendars.values()])
        elif others := [name for name, own in calendars.items() if own.differs_from(self.calendar(None))]:
            self.reading.note(planning_tools.RESOURCE_CALENDARS, *others, effect=Effect.FREEDOM)

    def _units(self, assignment: Any, row: Any) -> float:
        """The units that a task uses. MS Project's own figure is stale once work or duration changes."""
        duration, by_work = row.getDuration(), self.reading.profile.units_from_work and not self.from_p6
        if by_work and duration is not None and str(duration.getUnits()) not in ELAPSED_DAYS:
            work, hours = self._in_hours(assignment.getWork()), self._in_hours(duration)
            work -= self._in_hours(assignment.getOvertimeWork())  # which needs no further hands
            ends, calendar = (assignment.getStart(), assignment.getFinish()), row.getEffectiveCalendar()
            if all(part is not None for part in (*ends, calendar)):  # it may take only a part of the task
                hours = min(hours, self._in_hours(calendar.getWork(*ends, self._hours)) or hours)
            if work > 0 and hours:
                return work / hours
        return float(assignment.getUnits() or 0) / 100

    def _in_hours(self, duration: Any) -> float:
        return (
            0
            if duration is None
            else float(duration.convertUnits(self._hours, self.properties).getDuration())
        )

    def _resource_id(self, resource: Any) -> str:
        name = _name(resource)
        return name if self._namesakes[name] == 1 else f"{name} ({resource.getUniqueID()})"

    def _assign(self, task: Task, assignment: Any, units: float) -> None:
        if (resource := assignment.getResource()) is None or not _name(resource) or not units:
            return
        name = self._resource_id(resource)
        if str(resource.getType()) in ("MATERIAL", "COST"):
            self.reading.note(planning_tools.MATERIALS, name, effect=Effect.MINOR)
            return
        task.assign(name, units, _moment(assignment.getStart()), _moment(assignment.getFinish()))
        if name not in self.resources:
            self.resources[name] = {
                "id": name,
                **planning_tools.capacity_over_time(_steps(resource), self.start.date()),
            }

    def _span(self, duration: Any, calendar: Any, elapsed: bool = False) -> Span:
        if duration is None or not (amount := float(duration.getDuration())):
            return Span(0)
        if (unit := str(duration.getUnits())) in ELAPSED_DAYS:
            return Span(amount * ELAPSED_DAYS[unit], "elapsed")
        if unit.endswith("%"):
            return Span(amount / 100, "share")
        hours = self._in_hours(duration)
        return Span(hours / 24, "elapsed") if elapsed else self.calendar(calendar).span(hours)

    def _id(self, row: Any) -> str:
        if self.from_p6:
            return (
                f"WBS {row.getUniqueID()}"
                if row.getActivityType() is None
                else row.getActivityID() or str(row.getUniqueID())
            )
        return str(row.getUniqueID() if row.getID() is None else row.getID())

    def _wbs(self, row: Any) -> str:
        code = row.getWBS() or ""
        return code.removeprefix(f"{self.properties.getProjectID()}.") if self.from_p6 else code


def _name(entity: Any) -> str:
    return (entity.getName() or "").strip()


def _moment(moment: Any) -> datetime | None:
    if moment is None or not 1900 <= moment.getYear() <= 2200:
        return None
    return datetime.fromisoformat(str(moment))


def _steps(resource: Any) -> list[tuple[date, float]]:
    """The dates on which a resource's limit changes. Outside its ranges, it is not there at all."""
    ends, starts = [], []
    for entry in resource.getAvailability():
        first, last = _moment(entry.getRange().getStart()), _moment(entry.getRange().getEnd())
        if entry.getUnits() is not None:
            starts.append((first.date() if first else date.min, float(entry.getUnits()) / 100))
            if last and last.year < NO_END:
                ends.append((last.date() + timedelta(1), 0.0))
    return [(date.min, 0.0), *ends, *starts] if starts else []
