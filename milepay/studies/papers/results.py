"""What a paper's experiment found, in the paper's tables and beside its figures."""

import math
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from fnmatch import filter as matching
from functools import cache
from importlib.resources import files
from statistics import fmean
from typing import Annotated, Any, NamedTuple

from milepay.instances.data.fields import Many
from milepay.instances.data.record import Record
from milepay.studies.inference import margin
from milepay.studies.papers.catalogue import Column, Experiment, Layout
from milepay.studies.papers.trials import Measures
from milepay.studies.psplib import SET_SIZE, set_of


class PaperCell(Record):
    """One figure of ours, beside the published one."""

    row: Annotated[str, "The label of its row."]
    column: Annotated[str, "The heading of its column."]
    ours: Annotated[float, "Our figure. A count is scaled to the paper's number of runs."]
    margin: Annotated[float | None, "For a mean, half the width of its 95% confidence interval."] = None
    published: Annotated[float | None, "The paper's figure, if it has one for this set."] = None
    difference: Annotated[float | None, "(ours − published) / |published|, but for times and samples."] = None
    digits: Annotated[int, "The decimals that the paper prints."] = 2


class PaperTable(Record):
    """One table of a paper, on one set of instances."""

    title: Annotated[str, "The paper, the number of its table, the set and the measure."]
    set: Annotated[str, "The set of instances, named after their folder."]
    cells: Annotated[Many[PaperCell], "Its figures, row by row."]
    notes: Annotated[Many[str], "What was run, and what is amiss with the published table."] = ()


class Measured(NamedTuple):
    """The trials of one instance and seed."""

    instance: str
    trials: Mapping[str, Measures]
    tolerance: float


def cell(
    row: str, column: Column, ours: float, published: float | None, error: float | None = None
) -> PaperCell:
    is_comparable = published and column.measure != "seconds"
    return PaperCell(
        row=row,
        column=column.heading,
        ours=ours,
        margin=error,
        published=published,
        difference=(ours - published) / abs(published) if published and is_comparable else None,
        digits=column.digits,
    )


def tables_of(
    paper: str, experiment: Experiment, set_name: str, runs: Sequence[Measured], setting: str
) -> Iterator[PaperTable]:
    """The tables for which something was run. ``setting`` names the contract and the reading."""
    instances = {run.instance for run in runs}
    sets = {set_of(instance) for instance in instances}
    psplib_set = sets.pop() if len(sets) == 1 else None
    for layout in experiment.tables:
        printed = _figures()[paper][layout.name].get(psplib_set, {})
        papers_runs = SET_SIZE * experiment.seeds if printed else len(runs)
        if not (cells := list(_cells(layout, runs, printed.get("rows"), papers_runs))):
            continue
        size = f"{len(instances):,}"
        if printed and len(instances) == SET_SIZE:
            size = f"all {size}"
        elif printed:
            size = (
                f"only {size} of the paper's {SET_SIZE}, so compare rows with each other, not with the paper"
            )
            cells = [figure.replace(difference=None) for figure in cells]
        notes = [f"Instances: {size}. Runs on each: {len(runs) / len(instances):.3g}. {setting}"]
        if len(runs) != papers_runs and any(column.statistic == "best" for column in layout.columns):
            notes.append(f"Counts are scaled to the paper's {papers_runs:,} runs.")
        notes.append(printed.get("note") if printed else "The paper has no figures for these instances.")
        number = f", table {printed['table']}" if printed else ""
        title = f"{experiment.source}{number}, {set_name}: {layout.title}"
        yield PaperTable(title=title, set=set_name, cells=cells, notes=list(filter(None, notes)))


def _cells(
    layout: Layout, runs: Sequence[Measured], printed: list[list[float]] | None, papers_runs: int
) -> Iterator[PaperCell]:
    places = {
        (i, j): names
        for i, pattern in enumerate(layout.rows.values())
        for j, column in enumerate(layout.columns)
        if (names := matching(runs[0].trials, pattern.format(column.variant)))
        and column.measure in runs[0].trials[names[0]]
    }
    rivals, best = {name for names in places.values() for name in names}, dict[str, float]()
    for run in runs if rivals else ():
        best[run.instance] = max(
            best.get(run.instance, -math.inf), *(run.trials[name]["npv"] for name in rivals)
        )
    for (i, j), names in places.items():
        column, values = layout.columns[j], dict[str, list[float]]()
        for run in runs:
            value = fmean(run.trials[name][column.measure] for name in names)
            if column.statistic == "best":
                value = papers_runs * (value >= best[run.instance] - run.tolerance)
            values.setdefault(run.instance, []).append(value)
        means = [fmean(of_instance) for of_instance in values.values()]
        ours, error = fmean(means), margin(means)
        if column.statistic == "deviation":
            if not (mean_best := fmean(best.values())):
                continue
            ours, error = 100 * (ours - mean_best) / abs(mean_best), None
        published = printed[i][j] if printed and not math.isnan(printed[i][j]) else None
        yield cell(list(layout.rows)[i], column, ours, published, error)


@cache
def _figures() -> dict[str, Any]:
    return tomllib.loads(files(__package__).joinpath("figures.toml").read_text("utf-8"))
