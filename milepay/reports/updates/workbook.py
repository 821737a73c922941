"""The workbook of a comparison, with real dates and numbers."""

from pathlib import Path

from openpyxl import Workbook
from openpyxl.styles import Font

from milepay.advice.updates.results import PlanComparison
from milepay.reports.tables import Rows, without_empty_columns, write_rows
from milepay.reports.text import updates as words
from milepay.reports.workbook import BOLD, Formula, Sheet

FIGURES = {
    "status": "Status date",
    "finish": "Finish",
    "activities": "Activities",
    "done": "Activities done",
    "income": "Income at completion",
    "cost": "Cost at completion",
    "margin": "Margin",
    "peak_funding": "Peak funding, from the status date on",
    "npv": "NPV",
}


def write_workbook(path: Path, found: PlanComparison) -> None:
    book, decimals = Workbook(), words.money_of(found).decimals
    book.remove(book.active)
    book.properties.creator = "milepay"
    _summary(Sheet(book, "Summary", decimals), found)
    if words.has_money(found):
        _bridge(Sheet(book, "Bridge", decimals), found)
    chains = {"Finish": found.chain} | {m.name or m.id: m.chain for m in found.milestones}
    tables: dict[str, Rows] = {
        "By month": [dict(month) for month in found.months],
        "Milestones": [milestone.model_dump(exclude={"chain"}) for milestone in found.milestones],
        "Chains": [{"drives": name, **dict(driver)} for name, chain in chains.items() for driver in chain],
        "Variations": [dict(variation) for variation in found.variations],
        "Activities": _activity_rows(found),
    }
    for title, rows in tables.items():
        if rows:
            Sheet(book, title, decimals).records(without_empty_columns(rows), sentences=("cause", "changes"))
    if found.months and not isinstance(found.new.finish, int):
        for cell in book["By month"]["A"][1:]:
            cell.number_format = "mmm yyyy"
    book.save(path)


def write_csv(path: Path, found: PlanComparison) -> None:
    rows = [
        {name: round(cell, 2) if isinstance(cell, float) else cell for name, cell in row.items()}
        for row in _activity_rows(found)
    ]
    write_rows(path, rows)


def _activity_rows(found: PlanComparison) -> Rows:
    rows = []
    for activity, row in zip(found.activities, found.rows(), strict=True):
        state = "added" if activity.old_id is None else "removed" if activity.finish is None else ""
        row["old_id"] = None if activity.old_id == activity.id else activity.old_id
        rows.append(
            {"id": activity.id, "name": activity.name, "state": state or "changed" * bool(activity.changes)}
            | row
        )
    return without_empty_columns(rows)


def _summary(sheet: Sheet, found: PlanComparison) -> None:
    sheet.add(found.project or "The project")[0].font = Font(name="Calibri", bold=True, size=16)
    sheet.add(words.editions(found))
    for sentence in (*(f"Warning: {warning}" for warning in found.warnings), words.headline(found)):
        sheet.add(sentence)[0].font = BOLD
    sheet.add()
    rows = [[label, getattr(found.old, name), getattr(found.new, name)] for name, label in FIGURES.items()]
    sheet.table(["Figure", "Was", "Now"], [*rows, ["Slip of the finish", None, found.slip]])
    sheet.sheet.freeze_panes = sheet.sheet.auto_filter.ref = None
    sheet.add()
    for note in (words.work_sentence(found), *words.notes(found)):
        sheet.add(note)
    sheet.sheet.sheet_view.showGridLines = False


def _bridge(sheet: Sheet, found: PlanComparison) -> None:
    steps = [[step.cause, step.group, step.amount] for step in found.bridge]
    sheet.table(["Cause", "Group", "Amount"], [["Old NPV", None, found.old.npv], *steps])
    for cell in sheet.add("New NPV, as their sum", None, Formula(f"SUM(C2:C{sheet.rows})")):
        cell.font = BOLD
    sheet.add("New NPV, as reported", None, found.new.npv)
