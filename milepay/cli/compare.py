"""``milepay compare``."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import click

from milepay.cli.reading import FILE, Source, takes_project
from milepay.cli.risk import give_analysis
from milepay.cli.writing import check_outputs, json_flag, output_flag
from milepay.instances.errors import InputError, located

if TYPE_CHECKING:
    from milepay.advice.updates.results import PlanComparison


@click.command()
@takes_project
@click.argument("old", type=FILE)
@click.option(
    "--old-terms",
    type=FILE,
    metavar="FILE",
    help="The terms of OLD. By default they are those of --terms, without its progress and variations.",
)
@click.option(
    "--old-values", type=FILE, metavar="FILE", help="The schedule of values of OLD, if not that of --values."
)
@click.option("--old-select", metavar="NAME", help="Which project of OLD, if not that of --select.")
@output_flag(".html, .pdf, .xlsx, .csv or .json")
@json_flag
def compare(
    source: Source, old: Path, outputs: tuple[Path, ...], as_json: bool, **for_old: Path | str | None
) -> None:
    """Show what has changed since an earlier version of a plan: slips, work, cash and NPV.

    PROJECT is the new version. OLD is the earlier plan, or a result that was saved for it.
    """
    from milepay.reports.text.updates import notes
    from milepay.reports.updates.files import WRITERS, write_comparison
    from milepay.reports.updates.text import comparison_text

    earlier = source.earlier(old, **{name.removeprefix("old_"): v for name, v in for_old.items() if v})
    check_outputs(outputs, [*source.files, *earlier.files], WRITERS)
    found = _compared(source, earlier)
    give_analysis(
        found,
        comparison_text(found),
        outputs,
        as_json,
        lambda path: write_comparison(path, found),
        notes(found),
    )


def _compared(new: Source, old: Source) -> PlanComparison:
    from milepay.advice.updates.compare import compare
    from milepay.formats.json_files import read_schedule
    from milepay.instances.checking import check
    from milepay.instances.data.result import Result

    if not new.holds_plan:
        if not old.holds_plan:
            raise InputError(
                f"{new.path} and {old.path} are both results. Give the new plan's own file first."
            )
        project = Source(old.path, new.how, new.path).read()  # a schedule that was saved for the plan OLD
        with located(new.path):
            return compare(project, project, schedule=read_schedule(new.path))
    project = new.read()
    before = old.read() if old.holds_plan else read_schedule(old.path)
    with located(old.path):
        if isinstance(before, dict) or (
            isinstance(before, Result) and before.starts and not before.activities
        ):
            before = check(project, before)  # bare starts can only be a schedule of this plan
        return compare(project, before)
