"""Putting new dates and constraints into the planner's own P6 file, as XER or as XML."""

import re
from collections.abc import Mapping
from contextlib import suppress
from datetime import datetime

from milepay.formats.in_place import Node, XmlDocument
from milepay.formats.plans.moves import Dates, Move, Place, Setup
from milepay.formats.primavera.tables import Row, Tables
from milepay.formats.text import lossless_encoding

LINE_END = re.compile("(\r\n|\r|\n)")
XER_STARTS = ("target_start_date", "early_start_date", "restart_date")
XER_FINISHES = ("target_end_date", "early_end_date", "reend_date", "expect_end_date")
XER_ASSIGNED = (("target_start_date", "target_end_date"), ("restart_date", "reend_date"))
XER_CONSTRAINTS = (("cstr_type", "cstr_date"), ("cstr_type2", "cstr_date2"))
XER_ON_OR_AFTER = {"start": "CS_MSOA", "finish": "CS_MEOA"}
XER_PLACES: dict[str, Place] = {
    "": "free",
    "CS_MSOA": "start",
    "CS_MEOA": "finish",
    "CS_MSOB": "latest",
    "CS_MEOB": "latest",
}
XML_DATES = ("{}Date", "Planned{}Date", "Early{}Date", "RemainingEarly{}Date")
XML_ASSIGNED = ("{}Date", "Planned{}Date", "Remaining{}Date")
XML_CONSTRAINTS = ("PrimaryConstraint", "SecondaryConstraint")
XML_PLACES: dict[str, Place] = {
    "": "free",
    "Start On or After": "start",
    "Finish On or After": "finish",
    "Start On or Before": "latest",
    "Finish On or Before": "latest",
}


class XerFile:
    """Activities go by ``task_id``. ``text`` is the ``content`` as the reader takes it."""

    schedules_from_status = True

    def __init__(self, content: bytes, text: str) -> None:
        self._content, self._tables = content, Tables(text, [])
        self.setups = {row["task_id"]: _xer_setup(row) for row in self._tables["TASK"]}

    def with_moves(self, moves: Mapping[str, Move]) -> bytes:
        encoding = lossless_encoding(self._content)
        pieces = LINE_END.split(self._content.decode(encoding))
        lines = pieces[::2]
        for table, new_cells in (("TASK", _cells), ("TASKRSRC", _assignment_cells)):
            rows = self._tables[table]
            changes = {
                row.line: new_cells(row, moves[row["task_id"]]) for row in rows if row["task_id"] in moves
            }
            if changes:
                _change_table(lines, rows[0].line, changes)
        pieces[::2] = lines
        return "".join(pieces).encode(encoding)


def _change_table(lines: list[str], first: int, changes: Mapping[int, Mapping[str, str]]) -> None:
    """Put new cells into the table whose rows begin at line ``first``. Lines count from 1."""
    heading = max(number for number in range(first) if lines[number].startswith("%F"))
    columns = [column.strip() for column in lines[heading].split("\t")]
    for line, new in changes.items():
        cells = lines[line - 1].split("\t")
        for column, value in new.items():
            if column not in columns:  # P6 exports every column, but other tools do not
                columns.append(column)
                lines[heading] += f"\t{column}"
            cells += [""] * (columns.index(column) + 1 - len(cells))
            cells[columns.index(column)] = value
        lines[line - 1] = "\t".join(cells)


def _xer_setup(row: Row) -> Setup:
    places = tuple(XER_PLACES.get(row[kind], "decides") for kind, _ in XER_CONSTRAINTS)
    return Setup(places, "finish" if row["task_type"] == "TT_FinMile" else "start")


def _cells(row: Row, move: Move) -> dict[str, str]:
    cells: dict[str, str] = {}
    if move.changes_dates:
        for columns, moment in zip((XER_STARTS, XER_FINISHES), move.new, strict=True):
            cells |= {column: _stamp(moment) for column in columns if row[column]}
    if move.hold:
        kind, day = XER_CONSTRAINTS[move.hold.place]
        cells |= {kind: XER_ON_OR_AFTER[move.hold.edge], day: _stamp(move.hold.moment)}
    return cells


def _assignment_cells(row: Row, move: Move) -> dict[str, str]:
    cells: dict[str, str] = {}
    for columns in XER_ASSIGNED if move.changes_dates else ():
        start, finish = map(row.moment, columns)
        if start and finish:
            cells |= zip(columns, map(_stamp, move.along(Dates(start, finish))), strict=True)
    return cells


def _stamp(moment: datetime) -> str:
    return moment.isoformat(" ", "minutes")


class P6XmlFile:
    """Activities go by ``ObjectId``."""

    schedules_from_status = True

    def __init__(self, document: XmlDocument) -> None:
        self._document = document
        projects = (*document.root.all("BaselineProject"), *document.root.all("Project"))
        self._activities = {
            node["ObjectId"]: node for project in projects for node in project.all("Activity")
        }
        self._assignments = [node for project in projects for node in project.all("ResourceAssignment")]
        self.setups = {key: _xml_setup(activity) for key, activity in self._activities.items()}

    def with_moves(self, moves: Mapping[str, Move]) -> bytes:
        for key, move in moves.items():
            activity = self._activities[key]
            for name in XML_DATES if move.changes_dates else ():
                self._document.change(activity, name.format("Start"), move.new.start.isoformat())
                self._document.change(activity, name.format("Finish"), move.new.finish.isoformat())
            if move.changes_dates and activity["ExpectedFinishDate"]:
                self._document.change(activity, "ExpectedFinishDate", move.new.finish.isoformat())
            if move.hold:
                place, kind = XML_CONSTRAINTS[move.hold.place], f"{move.hold.edge.capitalize()} On or After"
                for name, value in ((f"{place}Date", move.hold.moment.isoformat()), (f"{place}Type", kind)):
                    # P6's schema has the plain fields in alphabetical order, and then the nested ones.
                    later = [child.name for child in activity.children if child.name > name or child.children]
                    self._document.put(activity, name, value, before=later)
        for assignment in self._assignments:
            if (moved := moves.get(assignment["ActivityObjectId"])) and moved.changes_dates:
                self._move_assignment(assignment, moved)
        return self._document.content()

    def _move_assignment(self, assignment: Node, move: Move) -> None:
        for pattern in XML_ASSIGNED:
            names = pattern.format("Start"), pattern.format("Finish")
            with suppress(ValueError):  # it lacks these dates
                old = Dates(
                    *(datetime.fromisoformat(assignment[name]).replace(tzinfo=None) for name in names)
                )
                for name, moment in zip(names, move.along(old), strict=True):
                    self._document.change(assignment, name, moment.isoformat())


def _xml_setup(activity: Node) -> Setup:
    places = tuple(XML_PLACES.get(activity[f"{place}Type"], "decides") for place in XML_CONSTRAINTS)
    return Setup(places, "finish" if activity["Type"] == "Finish Milestone" else "start")
