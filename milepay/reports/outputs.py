"""``write``, and the one table of the formats that a result can take."""

from __future__ import annotations

import os
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from milepay.formats.json_files import result_json
from milepay.formats.mpxj.java import java_class
from milepay.formats.output import replacing, try_writing_in
from milepay.instances.carrying import renumbered
from milepay.instances.checking import compile_for, fingerprint_of, up_to_date
from milepay.instances.data.result import Result, Schedule
from milepay.instances.errors import InputError, located
from milepay.instances.outcome import Outcome
from milepay.reports.content import Grouping, Report

if TYPE_CHECKING:
    from milepay.advice.results import Advice
    from milepay.instances.data.project import Project
    from milepay.proactive.flows.results import Flows
    from milepay.proactive.risk.results import Protection, Stress


@dataclass(frozen=True)
class Format:
    """A kind of file: ``function(path, report)`` in ``module``, which loads on first use.

    It may return notes for the user. A source with one of the ``own_suffixes`` is written back instead.
    """

    module: str
    function: str
    needs_schedule: bool = True
    needs_java: bool = False
    own_suffixes: tuple[str, ...] = ()

    def takes_back(self, source: Path | None) -> bool:
        return source is not None and source.suffix.lower() in self.own_suffixes


FORMATS = {
    ".json": Format("reports.outputs", "write_json", needs_schedule=False),
    ".html": Format("reports.page.document", "write_page", needs_schedule=False),
    ".png": Format("reports.plots.figure", "write_figure"),
    ".svg": Format("reports.plots.figure", "write_figure"),
    ".pdf": Format("reports.plots.figure", "write_figure"),
    ".csv": Format("reports.tables", "write_csv"),
    ".xlsx": Format("reports.workbook", "write_workbook"),
    ".xml": Format("formats.mpxj.ms_project_writer", "write_ms_project", own_suffixes=(".xml", ".mpp")),
    ".xer": Format("formats.primavera.writer", "write_xer", needs_java=True, own_suffixes=(".xer",)),
}


def write(
    path: str | os.PathLike[str],
    project: Project,
    result: Result,
    *,
    baseline: Schedule | Project | None = None,
    flows: Flows | None = None,
    stress: Stress | None = None,
    protection: Protection | None = None,
    advice: Advice | None = None,
    group_by: Grouping | None = None,
    source: str | os.PathLike[str] | None = None,
    select: str | None = None,
    encoding: str | None = None,
) -> list[str]:
    """Write a result, whole or not at all, in the format that the suffix of ``path`` names.

    Returns notes of what the file could not take as it is. Raises ``InputError`` if the file cannot be
    written, or its format needs something that is not installed.

    Parameters
    ----------
    path
        Ends in ``.json`` (the result), ``.html`` (the report), ``.png``, ``.svg`` or ``.pdf`` (plots),
        ``.csv`` or ``.xlsx`` (tables), ``.xml`` (MS Project) or ``.xer`` (Primavera).
    project, result
        The project, and what ``solve`` or ``check`` returned for it.
    baseline
        The schedule to compare with; by default, the planner's plan, or else early starts. An earlier
        version of the project, or a result of one, keeps its own dates and cash.
    flows, stress, protection
        What ``flows``, ``stress`` and ``protect`` returned, to be shown in the report.
    advice
        What ``advise`` returned, if ``result`` is its plan. Its baseline is then the default one.
    group_by
        ``stage`` or ``wbs``, for the Gantt chart. By default, by stage if there are milestones.
    source
        The file that the project was read from. It is never overwritten. If it is a P6 or MS Project
        file of the kind that ``path`` names, the result is that file with new dates and constraints.
    select, encoding
        As they were given to ``read``. Without ``select``, the project is found in the source by its name.
    """
    path, original = Path(path), Path(source) if source else None
    with located(path):
        check_path(path)
        check_not_input(path, [original] if original else [])
        check_format(path, source=original)
        chosen = format_of(path)
        if chosen.needs_schedule and result.starts is None:
            raise InputError(f"the result is {result.status} and has no schedule. Write .json or .html.")
    if result.starts is not None:
        result = up_to_date(project, result)
    if advice and (advice.starts, advice.modes or {}) != (result.starts, result.modes or {}):
        raise InputError(
            f"{path}: the advice is for another schedule. "
            "Give check(project, advice.starts, modes=advice.modes)."
        )
    if advice and baseline is None and advice.baseline == "given":
        baseline = Result(status="unknown", starts=advice.baseline_starts, modes=advice.old_modes)
    if chosen.function != "write_json" and result.fingerprint not in (None, fingerprint_of(project)):
        result = renumbered(compile_for(project, result), result)
    if original and chosen.takes_back(original):
        from milepay.formats.write_back import write_back

        with replacing(path) as draft, located(path):
            return write_back(draft, Outcome(project, result), original, select, encoding)
    writer = getattr(import_module(f"milepay.{chosen.module}"), chosen.function)
    with replacing(path) as draft, located(path):
        return (
            writer(draft, Report(project, result, baseline, flows, stress, protection, advice, group_by))
            or []
        )


def write_json(path: Path, report: Report) -> None:
    path.write_text(result_json(report.result), encoding="utf-8", newline="\n")


def format_of(path: Path) -> Format:
    return FORMATS[path.suffix.lower()]


def check_format(path: Path, suffixes: Collection[str] | None = None, source: Path | None = None) -> None:
    """Refuse a suffix that is not known, or whose writer is not installed."""
    known = FORMATS if suffixes is None else suffixes
    if path.suffix.lower() not in known:
        fault = f"the suffix {path.suffix!r} names no known format" if path.suffix else "has no suffix"
        raise InputError(f"{fault}. Use one of: {', '.join(known)}.")
    if suffixes is None and format_of(path).needs_java and not format_of(path).takes_back(source):
        java_class("org.mpxj.ProjectFile")


def check_not_input(path: Path, inputs: Iterable[Path]) -> None:
    if path.exists() and any(other.exists() and path.samefile(other) for other in inputs):
        raise InputError("is an input of this command. Choose another path.")


def check_path(path: Path) -> None:
    """Refuse a path at which no file can be put."""
    try:
        target = path.resolve()
        if not target.parent.is_dir():
            raise InputError(f"there is no folder {target.parent}. Create it, or choose another path.")
        if target.exists() and not target.is_file():
            raise InputError("is a folder or a device. Give the name of a file.")
        if target.exists() and not os.access(target, os.W_OK):
            raise InputError("is read-only. Allow writing to it, or choose another path.")
        try_writing_in(target.parent)
    except (OSError, RuntimeError) as error:  # RuntimeError is a loop of links, before Python 3.13
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"cannot be written ({reason}). Choose another path.") from None
