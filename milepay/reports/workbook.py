"""The workbook: a summary, the schedule, and cash flows from which a formula recomputes the NPV."""

import datetime
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from openpyxl import Workbook
from openpyxl.cell import Cell
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.worksheet.worksheet import Worksheet

from milepay.advice.results import Advice
from milepay.formats.cells import sheet_cell, workbook_bytes
from milepay.instances.data.result import CashFlow
from milepay.instances.data.timeline import DAYS_PER_YEAR
from milepay.reports.advice_tables import advice_figures, deadline_rows, move_rows, question_rows, worth_rows
from milepay.reports.content import Report
from milepay.reports.months import Row, by_month, month_name
from milepay.reports.tables import Rows, activity_rows, without_empty_columns
from milepay.reports.text import advice as advice_wording
from milepay.reports.text import wording
from milepay.reports.trades import Split, by_trade

DATE = "yyyy-mm-dd"
PERCENT = "0.0%"
HEADER_FILL = PatternFill("solid", fgColor="16222F")
HEADER_FONT = Font(name="Calibri", bold=True, color="FFFFFF")
BOLD = Font(name="Calibri", bold=True)
WIDEST_COLUMN = 48
WIDEST_SENTENCE = 160
CASH_HEADER_ROW = 8


class Formula(NamedTuple):
    """Our own formula. Any plain string is users' text, and stays text."""

    text: str
    number_format: str | None = None


class Sheet:
    """A worksheet that is filled row by row, with floats shown as money."""

    def __init__(self, book: Workbook, title: str, decimals: int) -> None:
        self.sheet: Worksheet = book.create_sheet(title)
        self.sheet.page_setup.orientation = "landscape"
        self.sheet.page_setup.fitToHeight = 0
        self.sheet.sheet_properties.pageSetUpPr.fitToPage = True
        self.money = "#,##0." + "0" * max(decimals, 2) if decimals >= 0 else "General"
        self.rows = 0

    def add(self, *values: object) -> list[Cell]:
        cells = [self._cell(value) for value in values]
        self.sheet.append(cells)
        self.rows += 1
        return cells

    def table(self, header: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
        for column, cell in enumerate(self.add(*header)):
            values = [row[column] for row in rows]
            longest = max(
                (len(v) if isinstance(v, str) else 14 * (type(v) is not int) for v in values), default=0
            )
            self.widen(column + 1, max(longest, len(header[column]) + 3))
            cell.fill, cell.font = HEADER_FILL, HEADER_FONT
            if not any(isinstance(value, str) for value in values):
                cell.alignment = Alignment(horizontal="right", indent=2)  # clear of the filter's button
        first = self.rows
        for row in rows:
            self.add(*row)
        self.sheet.freeze_panes = f"A{first + 1}"
        self.sheet.print_title_rows = f"{first}:{first}"
        self.sheet.auto_filter.ref = f"A{first}:{get_column_letter(len(header))}{self.rows}"

    def records(self, rows: Rows, sentences: Sequence[str] = ()) -> None:
        header = [name.replace("_", " ").capitalize() for name in rows[0]]
        self.table(
            [name.upper() if name in ("Id", "Wbs") else name for name in header],
            [list(row.values()) for row in rows],
        )
        for column, name in enumerate(rows[0], 1):
            if name in sentences:
                self.widen(column, max(len(str(row[name])) for row in rows), WIDEST_SENTENCE)

    def widen(self, column: int, characters: int, most: int = WIDEST_COLUMN) -> None:
        self.sheet.column_dimensions[get_column_letter(column)].width = min(characters + 2, most)

    def _cell(self, value: object) -> Cell:
        cell = sheet_cell(self.sheet, None if isinstance(value, Formula) else value)
        if isinstance(value, Formula):
            cell.value, cell.number_format = f"={value.text}", value.number_format or self.money
        elif isinstance(value, float):
            cell.number_format = self.money
        elif isinstance(value, datetime.date):
            cell.number_format = DATE
        return cell


def write_workbook(path: Path, report: Report, begin: Callable[[Workbook], None] | None = None) -> None:
    """``begin`` adds the first sheets."""
    book, decimals = Workbook(), report.money.decimals
    book.remove(book.active)
    book.properties.creator = "milepay"
    if begin:
        begin(book)
    if advice := report.advice:
        _advice(Sheet(book, "Advice", decimals), report, advice)
        tables = {"Moves": move_rows, "Worth of a day": worth_rows, "Questions": question_rows}
        for title, rows_of in tables.items():
            if rows := rows_of(advice):
                Sheet(book, title, decimals).records(rows, sentences=("reason", "question"))
    _summary(Sheet(book, "Summary", decimals), report)
    Sheet(book, "Schedule", decimals).records(activity_rows(report))
    if report.result.milestones:
        Sheet(book, "Milestones", decimals).records(_milestone_rows(report))
    if months := by_month(report):
        _months(Sheet(book, "By month", decimals), report, months)
    if split := by_trade(report):
        _trades(Sheet(book, "By trade", decimals), split)
    _cash_flow(Sheet(book, "Cash flow", decimals), report)
    if report.loads:
        _load(Sheet(book, "Resource load", decimals=-1), report)
    path.write_bytes(workbook_bytes(book))


def _advice(sheet: Sheet, report: Report, advice: Advice) -> None:
    sheet.add(report.title)[0].font = Font(name="Calibri", bold=True, size=16)
    warnings = (f"Warning: {warning}" for warning in advice.warnings)
    answers = (say(advice, report.money) for say in (advice_wording.headline, advice_wording.time_note))
    for sentence in filter(None, (*warnings, *answers)):
        sheet.add(sentence)[0].font = BOLD
    sheet.add()
    for name, (value, is_chance) in advice_figures(advice).items():
        label, figure = sheet.add(name, value)
        label.font, figure.number_format = BOLD, PERCENT if is_chance else figure.number_format
    if deadlines := deadline_rows(advice):
        sheet.add()
        for column, cell in enumerate(sheet.add(*deadlines[0])):
            cell.fill, cell.font = HEADER_FILL, HEADER_FONT
            cell.alignment = Alignment(horizontal="right" if column else "left")
        for row in deadlines:
            for cell in sheet.add(*row.values())[-2:]:
                cell.number_format = PERCENT
    sheet.add()
    notes = [
        say(advice, report.money) for say in (advice_wording.shortfall_note, advice_wording.optimum_note)
    ]
    for note in filter(
        None, (*notes, advice_wording.moves_note(advice, report.money), advice_wording.basis(advice))
    ):
        sheet.add(note)
    for column in range(1, 7):
        sheet.widen(column, 36 if column == 1 else 15)
    sheet.sheet.sheet_view.showGridLines = False


def _summary(sheet: Sheet, report: Report) -> None:
    result, baseline = report.result, report.baseline
    sheet.add(report.title)[0].font = Font(name="Calibri", bold=True, size=16)
    for warning in result.warnings:
        sheet.add(f"Warning: {warning}")[0].font = BOLD
    sheet.add(wording.verdict(result))
    sheet.add()
    figures: dict[str, object] = {"Status": result.status, "NPV": result.npv, "Bound": result.bound}
    if baseline and baseline.npv is not None and result.npv is not None:
        figures[f"NPV of {report.baseline_name}"] = baseline.npv
        figures["Change" if report.comparison else "Gain"] = result.npv - baseline.npv
        figures |= {f"    {source}": gain for source, gain in report.gains.items()}
    last = wording.last_activity(result)
    figures |= {"Status date": report.status, "Cash to date": result.cash_to_date}
    peak = f"Peak funding {wording.from_status(result)}".rstrip()
    figures |= {peak: result.peak_funding, "Credit limit": report.project.terms.credit_limit}
    figures["Finish"] = last.finish_date or last.finish
    if found := report.comparison:
        figures |= {"The baseline's finish": found.old.finish, "Slip": found.slip}
    elif result.planned:
        figures["The planner's finish"] = result.planned.finish_date or result.planned.finish
    figures["Currency"] = result.currency or None
    for name, value in figures.items():
        if value is not None:
            label, figure = sheet.add(name, value)
            figure.alignment = Alignment(horizontal="right")
            if not name.startswith(" "):
                label.font = BOLD
    sheet.add()
    for remark in (*result.faults, *wording.notes(result)):
        sheet.add(remark)
    sheet.widen(1, 30)
    sheet.widen(2, 20)
    sheet.sheet.sheet_view.showGridLines = False


def _milestone_rows(report: Report) -> Rows:
    """Where the payments do not wait for milestones, each shows what its work earns, if that is known."""
    rows, contract = [dict(milestone) for milestone in report.result.milestones], report.problem.contract
    earned = contract.earned + contract.varied.by_activity
    if report.project.terms.payment_model != "milestones":
        has_cash = any(row["present_value"] for row in rows)
        for row, stage in zip(rows, report.stages, strict=True):
            row |= {"payment": None, "present_value": row["present_value"] if has_cash else None}
            row["work_valued"] = float(earned[stage.activities].sum()) if earned.any() else None
    return without_empty_columns(rows)


def _months(sheet: Sheet, report: Report, months: list[Row]) -> None:
    rows = []
    for when, ours, baseline in months:
        theirs = (
            {f"baseline_{name}": figure for name, figure in baseline._asdict().items()} if baseline else {}
        )
        month = when if report.project.calendar else month_name(when)
        rows.append({"month": month, **ours._asdict(), **theirs})
    sheet.records(rows)
    for cell in sheet.sheet["A"][1:]:
        cell.number_format = "mmm yyyy"


def _trades(sheet: Sheet, split: Split) -> None:
    last = get_column_letter(3 + len(split.months))
    parts = {"Cash out": split.cash_out, "Cash in": split.cash_in}
    named = [(side, name, amounts) for side, part in parts.items() for name, amounts in part.items()]
    rows = [
        [name, side, Formula(f"SUM(D{row}:{last}{row})"), *amounts]
        for row, (side, name, amounts) in enumerate(named, 2)
    ]
    sheet.table([split.basis, "Cash", "Total", *map(month_name, split.months)], rows)
    sheet.sheet.freeze_panes = "D2"
    sheet.add()
    end, columns = len(rows) + 1, list(map(get_column_letter, range(3, 4 + len(split.months))))
    for side in filter(parts.get, parts):
        sums = (Formula(f'SUMIF($B2:$B{end},"{side}",{column}2:{column}{end})') for column in columns)
        for cell in sheet.add("In all", side, *sums):
            cell.font = BOLD


def _cash_flow(sheet: Sheet, report: Report) -> None:
    """Columns: kind, source, date, period, amount, time, factor, present value, balance, as reported."""
    discount, calendar, flows = report.project.discount, report.project.calendar, report.result.cash_flows
    first, last = CASH_HEADER_ROW + 1, CASH_HEADER_ROW + max(len(flows), 1)
    sheet.add("NPV by formula", Formula(f"SUM(H{first}:H{last})"))[1].font = BOLD
    sheet.add("NPV as reported", report.result.npv)
    sheet.add("Difference", Formula("ROUND(B1-B2,4)"))
    sheet.add(f"Rate per {discount.per}", float(discount.rate))[1].number_format = "0.00####%"
    sheet.add("Compounding", discount.compounding)[1].alignment = Alignment(horizontal="right")
    if report.status is None:
        sheet.add(*(("Start", calendar.start) if calendar else ()))
        sheet.add()
    else:
        sheet.add(*(("Status date", report.status) if calendar else ()))
        sheet.add("Status period", report.result.status_period)
    sheet.sheet.parent.defined_names["Project_NPV"] = DefinedName("Project_NPV", attr_text="'Cash flow'!$B$1")

    yearly = discount.per == "year"
    time = Formula(f"(C{{row}}-$B$6)/{DAYS_PER_YEAR}", "0.0000") if yearly else Formula("D{row}", "0")
    factor = "EXP(-$B$4*F{row})" if discount.compounding == "continuous" else "1/(1+$B$4)^F{row}"
    if report.status is not None:
        time = time if yearly else time._replace(text="D{row}-$B$7")
        factor = (
            f"IF({'C{row}<$B$6' if calendar else 'D{row}<$B$7'},0,{factor})"  # past cash counts for nothing
        )
    header = ["Kind", "Source", "Date", "Period", "Amount", "Years" if yearly else "Periods"]
    header += ["Discount factor", "Present value", "Cash in hand", "Present value as reported"]

    def discounted(flow: CashFlow, row: int) -> list[object]:
        if flow.kind == "start value":  # it is given as a present value, and no cash moves
            return [None, None, None, flow.present_value]
        return [
            flow.amount,
            Formula(time.text.format(row=row), time.number_format),
            Formula(factor.format(row=row), "0.000000"),
            Formula(f"E{row}*G{row}"),
        ]

    rows = [
        [
            *(flow.kind, flow.source, flow.date, flow.period),
            *discounted(flow, row),
            Formula(f"I{row - 1}+E{row}" if row > first else f"E{row}"),
            flow.present_value,
        ]
        for row, flow in enumerate(flows, first)
    ]
    sheet.table(header, rows)
    sheet.widen(1, 16)
    sheet.widen(2, 20)
    sheet.sheet.column_dimensions["C"].hidden = calendar is None


def _load(sheet: Sheet, report: Report) -> None:
    """One row per spell of steady use, which stays short however long the project is."""
    rows = []
    for load in report.loads:
        first, last = load.spells()
        starts, finishes = load.periods[first].tolist(), (load.periods[last] + 1).tolist()
        first_days, last_days = report.opening(starts).tolist(), (report.closing(finishes) - 1).tolist()
        for k, start, finish, first_day, last_day in zip(
            first, starts, finishes, first_days, last_days, strict=True
        ):
            days = {"start_date": first_day, "finish_date": last_day} if report.project.calendar else {}
            units = {
                "in_use": load.used[k].item(),
                "capacity": load.capacity[k].item() if load.is_limited else None,
            }
            rows.append({"resource": load.name, **days, "start": start, "finish": finish, **units})
    sheet.records(rows)
