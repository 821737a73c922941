"""Opening the files of planning tools with MPXJ, once they are known to be safe and within the limits."""

import re
from pathlib import Path
from typing import Any

from milepay.formats.mpxj.calendars import mend_seasons
from milepay.formats.mpxj.gantt_project import mend
from milepay.formats.mpxj.java import java_class
from milepay.formats.mpxj.plan import plan_of
from milepay.formats.plans.plan import Plan
from milepay.formats.plans.planning_tools import Candidate, chosen_project
from milepay.formats.reading import Effect, Reading
from milepay.formats.text import COMPOUND_FILE, read_bytes, read_text
from milepay.formats.xml_guard import checked_root
from milepay.instances import limits
from milepay.instances.data.validation import refuse_above
from milepay.instances.errors import InputError, listing

XML_READERS = {
    "Project": "org.mpxj.mspdi.MSPDIReader",
    "APIBusinessObjects": "org.mpxj.primavera.PrimaveraPMFileReader",
    "project": "org.mpxj.ganttproject.GanttProjectReader",
}
POD_SEPARATOR = re.compile(rb"@+ProjectLibreSeparator_MSXML@+")
MPX_LOCALES = ("en", "de", "fr", "es", "it", "pt", "sv", "ru", "zh")  # a file does not state its own
ASTA_TEXT = re.compile(rb"\s*#?0\b")


def read_mpp(path: Path, reading: Reading) -> Plan:
    if not (content := read_bytes(path)).startswith(COMPOUND_FILE):
        raise InputError("is not an MS Project file. Check that its suffix names its format.")
    reader = java_class("org.mpxj.mpp.MPPReader")()
    reader.setReadPresentationData(False)
    return _read(reader, content, 0, reading)


def read_xml(path: Path, reading: Reading) -> Plan:
    return _read_xml(read_text(path, reading), reading)


def read_pod(path: Path, reading: Reading) -> Plan:
    """ProjectLibre saves Java objects, which are never loaded, and after them the plan as XML."""
    *objects, xml = POD_SEPARATOR.split(read_bytes(path), maxsplit=1)
    if not objects:
        raise InputError("is not a file of ProjectLibre 1.5.5 or later. Save it there as XML.")
    return _read_xml(xml.decode(errors="replace"), reading)


def read_mpx(path: Path, reading: Reading) -> Plan:
    if not (content := read_bytes(path)).startswith(b"MPX"):
        raise InputError("is not an MPX file. Check that its suffix names its format.")
    refuse_above(content.count(b"\n70"), limits.ACTIVITIES, "activities")
    refuse_above(content.count(content[3:4] or b","), limits.VALUES, "values")
    errors = []
    for locale in MPX_LOCALES:
        reader, take_back = java_class("org.mpxj.mpx.MPXReader")(), reading.checkpoint()
        reader.setLocale(java_class("java.util.Locale")(locale))
        try:
            return _without_bare_finishes(_read(reader, content, 0, reading))
        except InputError as error:
            errors.append(error)
            take_back()
    raise errors[0]


def _without_bare_finishes(plan: Plan) -> Plan:
    """Where a file has dates without times, MPXJ puts each finish in the morning, which is a day short."""
    if len({moment.time() for task in plan.work for moment in (task.start, task.finish) if moment}) == 1:
        for task in plan.work:
            task.finish = None
    return plan


def read_asta(path: Path, reading: Reading) -> Plan:
    content = read_bytes(path)
    if not (content.startswith(b"SQLite format") or b"Asta" in content[:2000] or ASTA_TEXT.match(content)):
        raise InputError("is not an Asta Powerproject file. Check that its suffix names its format.")
    return _read(java_class("org.mpxj.asta.AstaFileReader")(), content, 0, reading)


def _read_xml(text: str, reading: Reading) -> Plan:
    # The text is decoded by now, so the encoding that it declares no longer holds.
    text = re.sub(r"\A\s*<\?xml[^>]*>", "", text)
    links = text.count("<PredecessorLink>") + text.count("<Relationship>") + text.count("<depend ")
    refuse_above(sum(map(text.count, ("<Task>", "<Activity>", "<task "))), limits.ACTIVITIES, "activities")
    refuse_above(links, limits.LINKS, "links")
    refuse_above(text.count("<"), limits.VALUES, "tags")
    if (root := checked_root(text)) not in XML_READERS:
        raise InputError(f"is XML with the root {root!r:.60}. Export the plan as MS Project XML or P6 XML.")
    if root == "APIBusinessObjects":
        # MPXJ fails on a project with no Id. A later, real Id takes the place of this one.
        text = text.replace("<Project>", "<Project><Id>Project</Id>")
    content = f'<?xml version="1.0" encoding="UTF-8"?>{text}'.encode()
    return _read(java_class(XML_READERS[root])(), content, links, reading)


def _read(reader: Any, content: bytes, links: int, reading: Reading) -> Plan:
    try:
        files = list(reader.readAll(java_class("java.io.ByteArrayInputStream")(content)))
        if files and files[0].getProjectProperties().getFileType() == "GAN":
            mend(files[0], content, reading.profile)
        elif files and files[0].getProjectProperties().getFileType() == "MSPDI" and b"<WorkWeek>" in content:
            mend_seasons(files[0], content)
        if (lost := links - sum(len(file.getRelations()) for file in files)) > 0:
            reading.note(
                f"Links that repeat others or lead outside the file are dropped ({lost:,}).",
                effect=Effect.FINISH,
            )
        file = files[chosen_project([_candidate(file) for file in files], reading)]
        refuse_above(len(file.getTasks()), limits.ACTIVITIES, "activities")
        refuse_above(len(file.getRelations()), limits.LINKS, "links")
        _note_subprojects(file, reading)
        for error in file.getIgnoredErrors():
            reading.note("MPXJ passed over faults in the file: {}.", _cause(error), effect=Effect.FINISH)
        return plan_of(file, reading)
    except java_class("java.lang.Throwable") as error:
        raise InputError(f"MPXJ cannot read it ({_cause(error)}). Save or export it again.") from None


def _note_subprojects(file: Any, reading: Reading) -> None:
    """A master plan holds one row for each of its subprojects, whose tasks are in their own files."""
    rows = [row for row in file.getTasks() if not (row.getNull() or row.getExternalTask())]
    inserted = [row for row in rows if row.getSubprojectFile() and row.getChildTasks().isEmpty()]
    if not (
        names := list(dict.fromkeys(re.split(r"[\\/]", row.getSubprojectFile())[-1] for row in inserted))
    ):
        return
    advice = "In MS Project, unlink the subprojects and save a copy; or read each file by itself."
    if all(row in inserted or row.getSummary() for row in rows):
        raise InputError(
            f"is a master plan, and all its tasks are in other files: {listing(names, 20)}. {advice}"
        )
    text = f"This is a master plan. The tasks in these files are not read: {{}}. {advice}"
    reading.note(text, *names, effect=Effect.FINISH)


def _candidate(file: Any) -> Candidate:
    properties = file.getProjectProperties()
    name = properties.getProjectTitle() or properties.getName() or ""
    size = sum(not task.getSummary() for task in file.getTasks())
    return Candidate(properties.getProjectID() or name, name, size)


def _cause(error: Any) -> str:
    while error.getCause() is not None:
        error = error.getCause()
    return " ".join(str(error.getMessage() or error.getClass().getSimpleName()).split())[:200]
