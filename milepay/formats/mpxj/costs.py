"""The costs of MPXJ's tasks: their parts, what is spent and left, and prices where a file has no totals."""

from collections.abc import Callable, Iterator
from datetime import datetime
from typing import Any

from milepay.formats.plans import curves
from milepay.formats.plans.plan import CostPart, Task
from milepay.formats.reading import Effect, Reading

ACCRUALS = {"START": "start", "END": "finish"}
BY_HAND = (
    "Work that is laid out by hand within its assignment costs evenly between that assignment's dates: {}."
)


class Costs:
    """``resource_id`` names a resource, and ``moment`` turns a Java time into Python's."""

    def __init__(
        self,
        file: Any,
        reading: Reading,
        resource_id: Callable[[Any], str],
        moment: Callable[[Any], datetime | None],
    ) -> None:
        self._reading, self._resource_id, self._moment = reading, resource_id, moment
        self._properties = file.getProjectProperties()
        self._from_p6 = self._properties.getFileType() == "PMXML"
        self._in_full = reading.profile.job_costs
        self._has_totals = any(row.getCost() for row in file.getTasks())

    def add(self, task: Task, row: Any) -> None:
        task.cost = _amount(row.getPlannedCost() if self._from_p6 else row.getCost())
        if not self._in_full:
            task.cost_parts = list(self._parts(task, row)) if task.cost and task.kind == "work" else []
            return
        if self._from_p6 and task.kind == "summary":
            return
        task.cost_parts = list(self._parts(task, row))
        if not self._from_p6 and not self._has_totals and task.kind != "summary":
            task.cost = sum(part.amount for part in task.cost_parts)
        spent, left = _amount(row.getActualCost()), _amount(row.getRemainingCost())
        if (
            self._from_p6 and row.getResourceAssignments().isEmpty()
        ):  # P6 has a price for work with no resource
            price = _amount(self._properties.getActivityDefaultPricePerUnit())
            planned, done, to_do = (
                0 if work is None else price * float(work.getDuration())
                for work in (row.getPlannedWork(), row.getActualWork(), row.getRemainingWork())
            )
            task.cost, spent, left = task.cost + planned, spent + done, left + to_do
        if self._from_p6:
            task.spent, task.left = (spent, left) if spent or left or task.is_done else (None, None)
        elif self._has_totals:  # MS Project's cost is the sum of the two, and not a budget
            task.spent, task.left = spent, task.cost - spent

    def _parts(self, task: Task, row: Any) -> Iterator[CostPart]:
        for assignment in row.getResourceAssignments():
            resource = assignment.getResource()
            if resource is not None and (name := (resource.getName() or "").strip()):
                amount = _amount(assignment.getPlannedCost() if self._from_p6 else assignment.getCost())
                accrual = _accrual(None if self._from_p6 else resource.getAccrueAt())
                part = CostPart(amount, name, self._resource_id(resource), accrual)
                yield from self._in_time(part, task, assignment) if self._in_full else [part]
        for expense in row.getExpenseItems():
            amount = _amount(expense.getPlannedCost())
            yield CostPart(amount, expense.getName() or "", accrual=_accrual(expense.getAccrueType()))
        if not self._from_p6:
            yield CostPart(
                _amount(row.getFixedCost()), "Fixed cost", accrual=_accrual(row.getFixedCostAccrual())
            )

    def _in_time(self, part: CostPart, task: Task, assignment: Any) -> Iterator[CostPart]:
        """An assignment's cost for each use, which is due as it starts, and the rest on its curve."""
        per_use, for_work = (0.0, 0.0) if self._from_p6 else self._priced(assignment)
        amount = part.amount if part.amount or self._has_totals else per_use + for_work
        if part.accrual != "spread" or not amount:
            yield part._replace(amount=amount)
            return
        if (per_use := min(per_use, amount)) > 0:
            yield part._replace(amount=per_use, accrual="start")
            amount -= per_use
        contour, points = assignment.getWorkContour(), []
        if contour is not None and contour.isContourManual():
            self._reading.note(BY_HAND, task.id, effect=Effect.MINOR)
        elif contour is not None and not contour.isContourFlat():
            points = list(contour.getCurveValues() or ())
        start, finish = assignment.getStart(), assignment.getFinish()
        if self._from_p6:
            start = assignment.getActualStart() or assignment.getRemainingEarlyStart()
            finish = assignment.getActualFinish() or assignment.getRemainingEarlyFinish()
        curve = curves.within(task, self._moment(start), self._moment(finish), curves.from_points(points))
        yield part._replace(amount=amount, curve=curve)

    def _priced(self, assignment: Any) -> tuple[float, float]:
        """What the use of a resource costs by its rates, and what its work does."""
        table, start = assignment.getCostRateTable(), assignment.getStart()
        if table is None or table.isEmpty():
            return 0, 0
        entry = (start and table.getEntryByDate(start)) or table.get(0)
        is_material = str(assignment.getResource().getType()) == "MATERIAL"
        per_use = _amount(entry.getCostPerUse()) * (
            1 if is_material else _amount(assignment.getUnits()) / 100
        )
        rate, work = entry.getStandardRate(), assignment.getWork()
        if rate is None or work is None:
            return per_use, 0
        if not is_material:  # whose work is its quantity
            work = work.convertUnits(rate.getUnits(), self._properties)
        return per_use, float(rate.getAmount()) * float(work.getDuration())


def _amount(number: Any) -> float:
    return float(number or 0)


def _accrual(kind: Any) -> str:
    return ACCRUALS.get("" if kind is None else kind.name(), "spread")
