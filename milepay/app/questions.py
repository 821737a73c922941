"""Where the command would ask for a flag, the page asks a plain question."""

import re
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from milepay.formats.mpxj.java import INSTALL_JAVA
from milepay.instances.errors import InputError
from milepay.instances.phrases import MINOR

COLUMNS = {
    "id": "ID",
    "name": "Name",
    "duration": "Duration",
    "start": "Start",
    "finish": "Finish",
    "predecessors": "Predecessors",
    "resources": "Resources",
    "cost": "Cost",
}


class Question(NamedTuple):
    """It sets the argument ``name`` of ``read``. Without ``options``, the answer is typed."""

    name: str
    text: str
    options: Mapping[str, str] = {}
    is_for_sheets: bool = False

    @property
    def flag(self) -> str:
        return "--" + self.name.removesuffix("s" * (self.name == "columns")).replace("_", "-")


QUESTIONS = (
    Question("select", "Which project or sheet holds the plan?"),
    Question("columns", "Which column holds what?", is_for_sheets=True),
    Question(
        "date_order", "Which day is 03/04/2027?", {"dmy": "3 April", "mdy": "4 March"}, is_for_sheets=True
    ),
    Question(
        "decimal",
        "How are numbers written?",
        {"point": "1,250.50 (decimal point)", "comma": "1.250,50 (decimal comma)"},
        is_for_sheets=True,
    ),
    Question(
        "drop_missing_links",
        "What about links to tasks that are not in the sheet?",
        {"yes": "Leave those links out"},
        is_for_sheets=True,
    ),
    Question(
        "links_by",
        "What do the predecessors refer to?",
        {
            "id": "The ID column",
            "unique-id": "The Unique ID column",
            "wbs": "WBS codes",
            "name": "The tasks' names",
            "task": "The tasks, counted without summaries",
            "filled-row": "The filled rows, counted from 1",
            "row": "The rows under the header, counted from 1",
            "row-from-0": "The rows under the header, counted from 0",
            "sheet-row": "The spreadsheet's own row numbers",
        },
        is_for_sheets=True,
    ),
    Question(
        "outline",
        "What shows that a row is a summary?",
        {
            "indent": "The rows under it are indented",
            "groups": "The rows under it are grouped",
            "dots": "Its number, as 1 above 1.1",
            "dates": "Its dates span the rows under it",
            "none": "Nothing: every row is a task",
        },
        is_for_sheets=True,
    ),
    Question("hours_per_day", "How many hours make a working day?", is_for_sheets=True),
    Question("start_date", "On which day does the work start?"),
    Question(
        "encoding",
        "If letters look wrong, which script is the file in?",
        {
            "utf-8": "Unicode",
            "cp1252": "Western European",
            "cp1250": "Central European",
            "cp1251": "Cyrillic",
            "cp1253": "Greek",
            "cp1254": "Turkish",
            "cp1255": "Hebrew",
            "cp1256": "Arabic",
            "cp1257": "Baltic",
            "cp1258": "Vietnamese",
            "gb18030": "Chinese, simplified",
            "cp950": "Chinese, traditional",
            "cp932": "Japanese",
            "cp949": "Korean",
        },
    ),
    Question(
        "free",
        "May work move that waits for no reason, or has no successor?",
        {
            "waits": "Waiting work may start sooner",
            "open-ends": "Work with no successor may drift",
            "all": "Both",
        },
    ),
    Question(
        "limits",
        "Which limits hold for crews and machines?",
        {"file": "The file's own, even if the plan uses more", "none": "None"},
    ),
    Question(
        "dates", "Do the plan's own dates count?", {"ignore": "No: plan all work afresh from its links"}
    ),
    Question(
        "contract",
        "A benchmark network has no money. Which rule makes it up?",
        {name: name for name in ("thirds", "by-index", "by-number", "quarters")},
    ),
)
UNANSWERED = {
    "free": "No: keep it where it is",
    "limits": "At least what the plan uses",
    "dates": "Yes: start from them",
    "drop_missing_links": "Refuse them",
}
OF_TERMS_FILES = {"A terms file can": "The contract can", "under [ledger]": "in the ledger"}
FLAG = re.compile(r"(?<![\w'-])--[a-z]+(?:-[a-z]+)*")


def raised_by(texts: Iterable[str]) -> list[str]:
    """The names of the questions whose flags these messages mention."""
    flags = {flag for text in texts if "--terms" not in text for flag in FLAG.findall(text)}
    return [question.name for question in QUESTIONS if question.flag in flags]


def plainly(text: str, *paths: object) -> str:
    """A message without the parts that speak of flags, or of where its files lie."""
    for path in paths:
        text = text.replace(f"{path}: ", "")
    text = text.removeprefix(MINOR)
    if INSTALL_JAVA not in text:  # whose flags are those of other programs
        text = _without_flags(text)
    return f"This file {text}" if re.match(r"(is|holds|has|needs|cannot|should) ", text) else _capital(text)


def plain_note(note: str) -> str:
    """A note for a report, which stays marked as minor if it was."""
    return MINOR * note.startswith(MINOR) + _without_flags(note.removeprefix(MINOR))


def _without_flags(text: str) -> str:
    text = re.sub(r" By what the columns hold.*", "", text, flags=re.S)
    text = re.sub(r"(?:;|,? or add|, or|, and|, unless you add) --[a-z].*?\.(?= [A-Z]|$)", ".", text)
    kept = " ".join(s for s in re.split(r"(?<=\.) (?=[A-Z-])", text) if not FLAG.search(s))
    kept = kept or re.sub(r"^--\S+( '[^']*'| \S+)?: ", "", text)
    for words, plain in OF_TERMS_FILES.items():
        kept = kept.replace(words, plain)
    return kept


def answered(form: Mapping[str, Any]) -> dict[str, Any]:
    """The keyword arguments of ``read`` that a filled form asks for."""
    typed = {name: text for name, given in form.items() if (text := str(given).strip())}
    how: dict[str, Any] = {
        q.name: typed[q.name] for q in QUESTIONS if q.name in typed and q.name != "columns"
    }
    if columns := {name: typed[f"column.{name}"] for name in COLUMNS if f"column.{name}" in typed}:
        how["columns"] = columns
    if "drop_missing_links" in how:
        how["drop_missing_links"] = True
    if "hours_per_day" in how:
        if not (hours := re.match(r"\d\d?([.,]\d+)?", how["hours_per_day"])):
            raise InputError("The hours of a working day should be a number, such as 7.5.")
        how["hours_per_day"] = float(hours[0].replace(",", "."))
    return how


def _capital(text: str) -> str:
    return text[:1].upper() + text[1:]
