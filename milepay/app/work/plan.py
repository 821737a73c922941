"""The plan as it is read, before any contract."""

import re
from contextlib import suppress
from pathlib import Path
from typing import Any

from milepay.app.contract.outline import OUTLINE_FILE, Outline, outline_of
from milepay.app.jobs import Job
from milepay.app.looks import TEMPLATES
from milepay.app.questions import plainly
from milepay.app.work.reading import as_it_stands
from milepay.app.workers import Watch
from milepay.formats import SHEET_SUFFIXES, read
from milepay.formats.output import write_text
from milepay.formats.reading import Choices, Reading
from milepay.formats.sheets.columns import is_words
from milepay.formats.sheets.files import open_grids
from milepay.formats.sheets.proposal import guessed_columns
from milepay.formats.sheets.tables import letters, text_of
from milepay.instances.compiled.problem import compile_project
from milepay.instances.errors import InputError
from milepay.instances.phrases import count, moment
from milepay.reports.page import gantt
from milepay.reports.page.charts import Easel
from milepay.reports.page.document import script_context
from milepay.reports.plots import style
from milepay.reports.text.wording import Fact, last_activity

SHEETS, PROJECTS = "sheets.json", "projects.json"


def plan(watch: Watch, job: Job, page: Path, options: dict[str, Any]) -> dict[str, Any]:
    watch.show(f"Reading {job.plan.name}")
    job.save(job.result(SHEETS), _sheets(job))
    project = read(job.plan, **job.version.how)
    watch.show("Drawing the plan")
    report = as_it_stands(compile_project(project))
    result = report.result
    last, first = last_activity(result), min(result.activities, key=lambda activity: activity.start)
    status = "" if result.status_period is None else moment(result.status_period, result.status_date)
    outline = outline_of(report, job.plan, moment(last.finish, last.finish_date), status)
    links = sum(not link.tie for activity in project.activities for link in activity.after)
    facts = [
        Fact(
            "Activities",
            f"{len(project.activities):,}",
            f"{count(links, 'link')}, {count(len(project.resources), 'resource')}",
        ),
        Fact("Start", moment(first.start, first.start_date), status and f"updated to {status}"),
        Fact("Finish", outline.finish),
        Fact("Cost", report.money(outline.cost), project.currency)
        if outline.cost
        else Fact("Cost", "Not in the file", "the contract gives it"),
    ]
    with style.drawing():
        chart = gantt.gantt(report, Easel())
    context = {"report": report, "result": result, "money": report.money, "facts": facts, "gantt": chart}
    context["warnings"] = [plainly(warning) for warning in result.warnings]
    write_text(page, TEMPLATES.get_template("plan_page.html").render(context | script_context()))
    job.save(job.result(OUTLINE_FILE), outline.model_dump(mode="json"))
    notes = [note for note in result.notices if "--terms" not in note and note not in result.warnings]
    if projects := _projects(notes, len(project.activities)):  # they are named only until one is chosen
        job.save(job.result(PROJECTS), projects)
    return {"notes": notes, "is_dated": outline.is_dated, "doubt": _doubt(job, outline)}


def _projects(notes: list[str], largest: int) -> dict[str, str]:
    """The projects of a file that holds several, each with its number of activities."""
    note = next((note for note in notes if "several projects" in note), "")
    sizes = re.findall(r"'([^']+)'(?:, is read| \(([\d,]+)\))", note)
    return {name: f"{name} ({size or f'{largest:,}'} activities)" for name, size in sizes}


def _doubt(job: Job, outline: Outline) -> str:
    """Why an update does not look like one of the plan before it."""
    if len(plans := job.index.plans) < 2 or not (before := job.load(job.result(OUTLINE_FILE, plans[-2]))):
        return ""
    old, new = ({pick.name for pick in plan.among("activities")} for plan in (Outline.parse(before), outline))
    if 2 * len(old & new) >= min(len(old), len(new)):
        return ""
    return (
        "This does not look like the same job. "
        f"Of the {len(new):,} names of its activities, the plan before has {len(old & new):,}."
    )


def _sheets(job: Job) -> dict[str, Any]:
    """A workbook's sheets, and the headers of the chosen one with a guess at their meaning."""
    how = job.version.how
    with suppress(InputError):
        if job.plan.suffix in SHEET_SUFFIXES:
            reading = Reading(Choices(encoding=how.get("encoding")))
            grids = [
                g for g in open_grids(job.plan, reading, lambda row: sum(map(is_words, row.cells))) if g.head
            ]
            for grid in [g for g in grids if g.title == how.get("select")] or grids[:1]:
                header = max(grid.head, key=lambda row: sum(map(is_words, row.cells)))
                return {
                    "titles": [g.title for g in grids] if len(grids) > 1 else [],
                    "headers": [text_of(cell) or letters(at) for at, cell in enumerate(header.cells)],
                    "guess": guessed_columns(grid),
                }
    return {}
