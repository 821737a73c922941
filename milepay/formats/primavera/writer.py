"""A new plan in Primavera XER: MPXJ reads our MS Project XML, gets what only P6 has, and writes it."""

from pathlib import Path
from typing import Any

from milepay.formats.mpxj.java import java_class, java_integer
from milepay.formats.mpxj.ms_project_writer import NewPlan
from milepay.formats.plans.export import MORNING, NO_CURRENCY, Bar, distinct_ids, shortened
from milepay.instances.data.parts import Expense
from milepay.instances.errors import listing
from milepay.instances.money.charges import cost_rule
from milepay.instances.outcome import Outcome
from milepay.instances.phrases import printable

ACCRUALS = {"start": "START", "spread": "PRORATED", "finish": "END"}
P6_ENCODING = "windows-1252"
# The lengths of P6's columns, in the versions that allow least.
LONGEST_PROJECT_ID = LONGEST_RESOURCE_ID = 20
LONGEST_ACTIVITY_ID = 40
LONGEST_ACTIVITY_NAME = 120
LONGEST_OTHER_NAME = 100
LONGEST_CURRENCY = 6


def write_xer(path: Path, outcome: Outcome) -> list[str]:
    project, output = _Project(outcome), java_class("java.io.ByteArrayOutputStream")()
    writer = java_class("org.mpxj.primavera.PrimaveraXERFileWriter")()
    writer.setCharset(java_class("java.nio.charset.StandardCharsets").UTF_8)
    writer.write(project.file, output)
    text = bytes(output.toByteArray()).decode()
    notes = [f"Ids and names are cut to P6's lengths: {listing(project.cut)}."] if project.cut else []
    try:
        path.write_bytes(text.encode(P6_ENCODING))
    except UnicodeEncodeError:  # better another encoding than names turned into question marks
        path.write_bytes(text.encode("utf-8-sig"))
        notes.append(
            "Some names need UTF-8, so the file is in UTF-8, with a byte-order mark. "
            "If P6 refuses or garbles it, save it in P6's code page with a text editor."
        )
    return [*notes, *project.plan.notes]


class _Project:
    """MPXJ's ``file``, and the ids of the activities and resources whose text was ``cut``."""

    def __init__(self, outcome: Outcome) -> None:
        self.plan, self.cut = NewPlan(outcome, for_p6=True), list[str]()
        stream = java_class("java.io.ByteArrayInputStream")(self.plan.xml())
        self.file = java_class("org.mpxj.mspdi.MSPDIReader")().read(stream)
        self.calendar = self.file.getDefaultCalendar()
        self.data_date = self.file.getProjectProperties().getStatusDate()
        self._properties(outcome.title)
        self._currency()
        self._wbs(outcome.title)
        self._activities()
        self._resources()

    def _properties(self, title: str) -> None:
        properties = self.file.getProjectProperties()
        properties.setProjectID(printable(title)[:LONGEST_PROJECT_ID].strip())
        properties.setRelationshipLagCalendar(java_class("org.mpxj.RelationshipLagCalendar").PREDECESSOR)
        properties.setExportFlag(True)  # or P6 takes the project for one that is only referred to
        properties.setStatusDate(self.data_date or properties.getStartDate())
        properties.setPlannedStart(properties.getStartDate())

    def _currency(self) -> None:
        if symbol := printable(self.plan.project.currency)[:LONGEST_CURRENCY]:
            code = symbol if self.plan.currency_code == NO_CURRENCY else self.plan.currency_code
            usual = java_class("org.mpxj.CurrencyContainer").DEFAULT_CURRENCY
            currency = java_class("org.mpxj.Currency$Builder")(self.file).from_(usual)
            self.file.getCurrencies().add(currency.currencyID(code).name(code).symbol(symbol).build())

    def _wbs(self, title: str) -> None:
        """P6 names a project after the root of its WBS."""
        stages, root = list(self.file.getChildTasks()), self.file.addTask()
        root.setName(title)
        root.setWBS(self.file.getProjectProperties().getProjectID())
        root.setUniqueID(java_integer(max(int(stage.getUniqueID()) for stage in stages) + 1))
        for stage in stages:
            self.file.getChildTasks().remove(stage)
            root.addChildTask(stage)
        for branch in (root, *stages):
            branch.setName(shortened(branch.getName(), LONGEST_OTHER_NAME))

    def _activities(self) -> None:
        activities = self.plan.project.activities
        ids = distinct_ids([activity.id for activity in activities], LONGEST_ACTIVITY_ID)
        for activity, short, bar in zip(activities, ids, self.plan.bars, strict=True):
            task = self.file.getTaskByUniqueID(java_integer(self.plan.uids[activity.id]))
            task.setActivityID(short)
            self._fit(task, LONGEST_ACTIVITY_NAME, activity.id, short)
            task.setCalendar(task.getEffectiveCalendar())
            self._dates(task, bar)
            _type(task, bar)
            for expense in (Expense(name="Cost", amount=activity.cost), *activity.expenses):
                if expense.amount:
                    _expense(task, expense, cost_rule(self.plan.project, activity, expense).accrual, bar)

    def _dates(self, task: Any, bar: Bar) -> None:
        start, finish = task.getStart(), task.getFinish()
        resume = (task.getResume() or self.data_date) if bar.is_started else start
        task.setPlannedDuration(task.getDuration())
        task.setEarlyStart(resume)
        task.setEarlyFinish(self.data_date if bar.is_finished else finish)
        for part in (task, *task.getResourceAssignments()):
            part.setPlannedWork(part.getWork())
            part.setPlannedStart(start)
            part.setPlannedFinish(finish)
            if not bar.is_finished:
                part.setRemainingEarlyStart(resume)
                part.setRemainingEarlyFinish(finish)

    def _resources(self) -> None:
        resources = self.plan.project.resources
        ids = distinct_ids([resource.id for resource in resources], LONGEST_RESOURCE_ID)
        for uid, (given, short) in enumerate(zip(resources, ids, strict=True), 1):
            resource = self.file.getResourceByUniqueID(java_integer(uid))
            resource.setResourceID(short)
            self._fit(resource, LONGEST_OTHER_NAME, given.id, short)
            resource.setCalendar(self.calendar)
            if resource.getAvailability().size() > 1:
                _rate_per_capacity(resource)

    def _fit(self, entity: Any, longest_name: int, own_id: str, short_id: str) -> None:
        name = entity.getName() or ""
        entity.setName(shortened(name, longest_name))
        if len(name) > longest_name or short_id != own_id:
            self.cut.append(own_id)


def _type(task: Any, bar: Bar) -> None:
    types = java_class("org.mpxj.ActivityType")
    if bar.days:
        task.setActivityType(types.TASK_DEPENDENT)
    elif bar.start.time() == MORNING:
        task.setActivityType(types.START_MILESTONE)
    else:  # it lies at the end of a day, and such a milestone has only a finish
        task.setActivityType(types.FINISH_MILESTONE)
        if bar.is_held:
            task.setConstraintType(java_class("org.mpxj.ConstraintType").FINISH_NO_EARLIER_THAN)


def _expense(task: Any, given: Expense, accrual: str, bar: Bar) -> None:
    """P6 has no fixed cost, but expenses."""
    cost, nothing = map(java_class("java.lang.Double"), (float(given.amount), 0.0))
    spent, left = (cost, nothing) if bar.is_started else (nothing, cost)
    expense = java_class("org.mpxj.ExpenseItem$Builder")(task).name(
        printable(given.name)[:LONGEST_ACTIVITY_NAME] or "Expense"
    )
    expense.accrueType(getattr(java_class("org.mpxj.AccrueType"), ACCRUALS[accrual]))
    expense.plannedCost(cost).actualCost(spent).remainingCost(left).atCompletionCost(cost)
    task.getExpenseItems().add(expense.build())


def _rate_per_capacity(resource: Any) -> None:
    """P6 keeps a capacity in the same row as a price, so each change of capacity needs such a row."""
    rates, free = resource.getCostRateTable(0), java_class("org.mpxj.Rate").ZERO
    rates.clear()
    for spell in (entry.getRange() for entry in resource.getAvailability()):
        rates.add(java_class("org.mpxj.CostRateTableEntry")(spell.getStart(), spell.getEnd(), None, free))
