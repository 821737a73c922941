"""Putting new dates and constraints into the planner's own P6 file, as XER or as XML."""

import re
from collections.abc import Mapping
from datetime import datetime

from milepay.formats.in_place import Node, XmlDocument
from milepay.formats.plans.moves import Move, Place, Setup
from milepay.formats.primavera.tables import Row, Tables
from milepay.formats.text import lossless_encoding

LINE_END = re.compile("(\r\n|\r|\n)")
XER_STARTS = ("target_start_date", "early_start_date", "restart_date")
XER_FINISHES = ("target_end_date", "early_end_date", "reend_date", "expect_end_date")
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
        self._content, self._rows = content, {row["task_id"]: row for row in Tables(text, [])["TASK"]}
        self.setups = {key: _xer_setup(row) for key, row in self._rows.items()}

    def with_moves(self, moves: Mapping[str, Move]) -> bytes:
        encoding = lossless_encoding(self._content)
        pieces = LINE_END.split(self._content.decode(encoding))
        lines, first = pieces[::2], min(row.line for row in self._rows.values())
        heading = max(number for number in range(first) if lines[number].startswith("%F"))
        columns = [column.strip() for column in lines[heading].split("\t")]
        for key, move in moves.items():
            row = self._rows[key]
            cells = lines[row.line - 1].split("\t")
            for column, value in _cells(row, move).items():
                if column not in columns:  # P6 exports every column, but other tools do not
                    columns.append(column)
                    lines[heading] += f"\t{column}"
                cells += [""] * (columns.index(column) + 1 - len(cells))
                cells[columns.index(column)] = value
            lines[row.line - 1] = "\t".join(cells)
        pieces[::2] = lines
        return "".join(pieces).encode(encoding)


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
        return self._document.content()


def _xml_setup(activity: Node) -> Setup:
    places = tuple(XML_PLACES.get(activity[f"{place}Type"], "decides") for place in XML_CONSTRAINTS)
    return Setup(places, "finish" if activity["Type"] == "Finish Milestone" else "start")
