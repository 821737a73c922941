"""Primavera XER: MPXJ reads our MS Project XML, gets what only P6 has, and writes it."""

from pathlib import Path
from typing import Any

from milepay.instances.formats.mpxj_runtime import java_class
from milepay.instances.project import Activity
from milepay.reports.content import Report
from milepay.reports.ms_project import Plan, xml_text

P6_ENCODING = "windows-1252"
LONGEST_PROJECT_ID = 20


def write_xer(path: Path, report: Report) -> None:
    plan = Plan(report)
    stream = java_class("java.io.ByteArrayInputStream")(plan.xml())
    file = java_class("org.mpxj.mspdi.MSPDIReader")().read(stream)
    properties = file.getProjectProperties()
    properties.setProjectID(xml_text(report.title)[:LONGEST_PROJECT_ID].strip())
    properties.setStatusDate(properties.getStartDate())
    properties.setPlannedStart(properties.getStartDate())
    for activity in report.project.activities:
        task = file.getTaskByUniqueID(java_class("java.lang.Integer")(plan.uids[activity.id]))
        _complete(task, activity)
    for resource, given in zip(file.getResources(), report.project.resources, strict=True):
        resource.setResourceID(xml_text(given.id))

    writer, output = (
        java_class("org.mpxj.primavera.PrimaveraXERFileWriter")(),
        java_class("java.io.ByteArrayOutputStream")(),
    )
    writer.setCharset(java_class("java.nio.charset.StandardCharsets").UTF_8)
    writer.write(file, output)
    text = bytes(output.toByteArray()).decode()
    try:
        path.write_bytes(text.encode(P6_ENCODING))
    except UnicodeEncodeError:  # better another encoding than names turned into question marks
        path.write_bytes(text.encode())


def _complete(task: Any, activity: Activity) -> None:
    task.setActivityID(xml_text(activity.id))
    task.setPlannedStart(task.getStart())
    task.setPlannedFinish(task.getFinish())
    task.setPlannedDuration(task.getDuration())
    task.setRemainingEarlyStart(task.getStart())
    task.setRemainingEarlyFinish(task.getFinish())
    if activity.cost:  # P6 has no fixed cost, but expenses
        cost = java_class("java.lang.Double")(activity.cost)
        expense = java_class("org.mpxj.ExpenseItem$Builder")(task).name("Cost")
        expense.accrueType(java_class("org.mpxj.AccrueType").START)
        expense.plannedCost(cost).remainingCost(cost).atCompletionCost(cost)
        task.getExpenseItems().add(expense.build())
