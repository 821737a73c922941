"""The flags and steps that commands share for giving their answer."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from milepay.cli.reading import FILE, Source
from milepay.instances.errors import InputError, located

if TYPE_CHECKING:
    from milepay.instances.data.project import Project
    from milepay.instances.data.result import Result, Schedule

Writer = Callable[[Path], list[str] | None]  # it may return notes

# The reading flags that also hold for another version of the plan.
SPELLING_FLAGS = (
    "select",
    "columns",
    "links_by",
    "outline",
    "drop_missing_links",
    "hours_per_day",
    "decimal",
    "date_order",
    "encoding",
)


def output_flag(suffixes: str) -> Callable[[Callable[..., None]], Callable[..., None]]:
    text = f"Write a file, by its suffix: {suffixes}. May be repeated."
    return click.option("-o", "--output", "outputs", type=FILE, multiple=True, help=text)


schedule_file = click.argument("schedule", type=FILE, required=False)
output_files = output_flag(".json, .html, .png, .svg, .pdf, .csv, .xlsx, .xml or .xer")
json_flag = click.option("--json", "as_json", is_flag=True, help="Print the result alone, as JSON.")
baseline_file = click.option(
    "--baseline",
    type=FILE,
    metavar="SCHEDULE",
    help="Compare with this result or planner's file, not with the planned or the early starts.",
)


def check_outputs(
    outputs: Sequence[Path], inputs: Sequence[Path], suffixes: Collection[str] | None = None
) -> None:
    """Refuse, before any work is done, every output that could not be written.

    The first of the ``inputs`` is the project's file.
    A command that writes something other than a result gives its own ``suffixes``.
    """
    from milepay.reports.outputs import check_format, check_not_input, check_path

    mistakes: list[str] = []
    for output in outputs:
        try:
            with located(output):
                check_path(output)
                check_not_input(output, inputs)
                check_format(output, suffixes, next(iter(inputs), None))
        except InputError as error:
            mistakes += error.mistakes
    if mistakes:
        raise InputError(*mistakes)


def checked_schedule(source: Source, project: Project, path: Path | None) -> Result:
    """Read a schedule as a result. A saved result keeps its bound while the project is unchanged."""
    from milepay.instances.checking import check, up_to_date
    from milepay.instances.data.result import Result

    schedule = given_schedule(source, path)
    with located(path or source.path):
        return up_to_date(project, schedule) if isinstance(schedule, Result) else check(project, schedule)


def given_baseline(source: Source, project: Project, path: Path | None) -> Result | Project | None:
    """Another schedule of the project, as a result; or an earlier version of it, as it is."""
    from milepay.advice.updates.baselines import earlier_version
    from milepay.advice.updates.versions import Pair, Version
    from milepay.formats.json_files import read_schedule

    if path is None:
        return None
    other = source.earlier(path)
    given = other.read() if other.holds_plan else read_schedule(path)
    with located(path):
        if (version := earlier_version(project, given)) is not None:
            Pair(Version.of(project), version)  # which refuses a stranger before any work is done
            return given if other.holds_plan else version.result  # type: ignore[return-value]
    return checked_schedule(source, project, path)


def given_schedule(source: Source, path: Path | None) -> Schedule | Project | None:
    """What ``check`` takes: a saved schedule, another version of the plan, or None for the plan itself."""
    from milepay.formats import PLAN_READERS
    from milepay.formats.json_files import holds_project, read_schedule

    if path is None:
        return None
    if path.suffix.lower() in PLAN_READERS or holds_project(path):
        how = {name: value for name, value in source.how.items() if name in SPELLING_FLAGS}
        try:
            return Source(path, how).read()
        except InputError:  # the terms would change its dates, but it may need their words or calendars
            if not source.how.get("terms"):
                raise
        return Source(path, how | {"terms": source.how["terms"]}).read()
    return read_schedule(path)


def origin(source: Source) -> dict[str, Any]:
    """The arguments of ``write`` that let it put a schedule back into the planner's own file."""
    return {"source": source.path, "select": source.how.get("select"), "encoding": source.how.get("encoding")}


def give_result(
    project: Project,
    result: Result,
    outputs: Sequence[Path],
    as_json: bool,
    *,
    baseline: Result | Project | None = None,
    **further: Any,
) -> None:
    """Print a result and write it to each output, with the ``further`` arguments of ``write``."""
    from milepay.formats.json_files import result_json
    from milepay.instances.data.result import Result
    from milepay.reports.content import Report
    from milepay.reports.months import months_text
    from milepay.reports.outputs import format_of, write
    from milepay.reports.text.wording import notes

    skipped = [path for path in outputs if result.starts is None and format_of(path).needs_schedule]
    notices = [*(result.notices if as_json else notes(result))]  # the summary has the warnings
    report = Report(project, result, baseline)
    schedule = baseline if isinstance(baseline, Result) and not report.comparison else None
    others = report.comparison.notices if report.comparison else notes(schedule) if schedule else ()
    notices += [f"Baseline: {notice}" for notice in others if notice not in result.notices]
    if as_json:
        text = result_json(result)
    else:
        text = f"{result.summary(baseline=schedule)}\n"
        if report.comparison:
            from milepay.reports.updates.text import baseline_text

            text += baseline_text(report.comparison)
        text += months_text(report)
    give(
        text,
        [*notices, *(f"{path} was not written, as there is no schedule." for path in skipped)],
        [path for path in outputs if path not in skipped],
        as_json,
        lambda path: write(path, project, result, baseline=baseline, **further),
    )


def give(text: str, notices: Iterable[str], outputs: Sequence[Path], as_json: bool, write: Writer) -> None:
    """Print an answer and write each output. One that fails does not hold back the others."""
    mistakes: list[str] = []

    def save(path: Path) -> bool:
        try:
            give_notices(f"{path}: {note}" for note in write(path) or ())
        except InputError as error:
            mistakes.extend(error.mistakes)
            return False
        return True

    paths = list(dict.fromkeys(outputs))
    # The answer itself is saved before anything slow, and before a closed pipe can end the command.
    saved = {path: save(path) for path in paths if path.suffix.lower() == ".json"}
    click.echo(text, nl=False)
    give_notices(notices)
    if paths and not as_json:
        click.echo()
    for path in paths:
        if saved[path] if path in saved else save(path):
            click.echo(f"Wrote {path}", err=as_json)
    if mistakes:
        raise InputError(*mistakes)


def give_notices(notices: Iterable[str], minor_too: bool = False) -> None:
    from milepay.instances.phrases import folded, printable

    for notice in notices if minor_too else folded(notices):
        click.echo(f"Note: {printable(notice)}", err=True)
