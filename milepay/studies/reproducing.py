"""``reproduce``: from instances and the name of a paper to its tables."""

import threading
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from itertools import product, takewhile
from os import PathLike
from pathlib import Path
from typing import Any

from milepay import __version__
from milepay.instances.data.frames import DataFrame, frame
from milepay.instances.data.record import Record
from milepay.instances.errors import InputError, listing
from milepay.studies.csv_files import write_csv
from milepay.studies.executor import Executor
from milepay.studies.instances import Count, Instance, Source, find_instances, read_instances, refuse_unread
from milepay.studies.jobs import Job, Outcome, failure, run_key
from milepay.studies.journal import Journal
from milepay.studies.papers.catalogue import WORKED_EXAMPLE, Experiment, experiment_of
from milepay.studies.papers.results import Measured, PaperCell, PaperTable, tables_of
from milepay.studies.papers.trials import Reading
from milepay.studies.showing import ShownAsTables, remove_reports, write_reports

FIGURES = "figures.csv"
COLUMNS = ["table", "set", *(name for name in PaperCell.model_fields if name != "digits")]


class _Choices(Record):
    reading: Reading
    seeds: Count | None


class Reproduction(ShownAsTables):
    """A paper's tables, with our figures beside the published ones.

    Attributes
    ----------
    paper
        The paper's name.
    tables
        Each has a ``title``, its ``cells`` and its ``notes``.
    complete
        Whether every instance has ended, well or not.
    failed
        How many runs failed. Their instances are left out of every figure.
    notices
        What a reader of the tables should know.
    """

    def __init__(
        self, paper: str, tables: list[PaperTable], notices: list[str], complete: bool = True, failed: int = 0
    ) -> None:
        self.paper, self.tables, self.notices = paper, tables, notices
        self.complete, self.failed = complete, failed

    def rows(self) -> list[dict[str, Any]]:
        """One dictionary per figure."""
        return [
            {"table": table.title, "set": table.set} | cell.model_dump(exclude={"digits"})
            for table in self.tables
            for cell in table.cells
        ]

    def to_frame(self) -> DataFrame:
        """The ``rows`` as a pandas data frame."""
        return frame(self.rows(), COLUMNS)

    def __repr__(self) -> str:
        return f"<Reproduction of {self.paper}: {len(self.tables)} of its tables>"


def reproduce(
    paper: str,
    instances: Source | Iterable[Source] = (),
    *,
    methods: str | Iterable[str] = (),
    reading: Reading = "written",
    sample: int | None = None,
    seeds: int | None = None,
    out: str | PathLike[str] | None = None,
    processes: int | None = None,
    scheduler: str | None = None,
    on_progress: Callable[[int, int], None] | None = None,
    stop: threading.Event | None = None,
) -> Reproduction:
    """Run a paper's experiment, with its own contract and budgets.

    Returns the ``Reproduction``. Raises ``InputError`` for a bad argument, or if no instance can be read.

    Parameters
    ----------
    paper
        ``priority-2017``, ``insertion-2018``, ``annealing-2017``, ``shifts-2015`` or ``robustness-2013``.
        The last has only a worked example, and needs no instances.
    instances
        Files and folders of PSPLIB's single-mode networks.
    methods
        Some of the paper's methods, such as ``"Alg2"``; by default, all.
    reading
        ``written`` follows the text. ``fitted`` takes the other readings that come nearer to its figures.
    seeds
        Runs on each instance; by default, as many as the paper made.
    sample, out, processes, scheduler, on_progress, stop
        As in ``bench``.
    """
    choices, folder = _Choices(reading=reading, seeds=seeds), None if out is None else Path(out)
    chosen = [methods] if isinstance(methods, str) else list(methods)
    executor = Executor(processes=processes, scheduler=scheduler)
    if paper == WORKED_EXAMPLE:
        if chosen or reading != "written":
            raise InputError(f"{paper} has one worked example. Leave out the methods and the reading.")
        from milepay.studies.papers.worked_example import example_tables  # the simulation is slow to load

        unused = "This paper has only a worked example, so no instances, sample or seeds were used."
        return _saved(
            Reproduction(paper, example_tables(), [unused] if instances or sample or seeds else []), folder
        )

    experiment, stop = experiment_of(paper), stop or threading.Event()
    settings = {"paper": paper, "methods": _methods(experiment, chosen), "reading": choices.reading}
    if (contract := experiment.contracts.get(choices.reading)) is None:
        raise InputError(f"{paper} has no reading but the written one. Leave the reading out.")
    found = find_instances(instances, sample)
    loaded = list(takewhile(lambda _: not stop.is_set(), read_instances(found, contract)))
    if len(loaded) < len(found):
        return Reproduction(paper, [], ["Stopped before the first run."], complete=False)
    refuse_unread(loaded)

    journal, plan, jobs = Journal(folder), [], {}
    for instance, seed in product(loaded, range(choices.seeds or experiment.seeds)):
        seeded = settings | {"seed": seed}
        key = run_key(instance.project or " ".join(instance.mistakes), seeded, __version__)
        plan.append((instance, key))
        if instance.mistakes:
            journal.outcomes[key] = failure(key, " ".join(instance.mistakes))
        elif key not in journal.outcomes:
            names = {"set": instance.set, "instance": instance.name, "method": paper, "seed": seed}
            jobs[key] = Job(key, instance.project, seeded, b"", __version__), names
    journal.fill(jobs, executor, stop, on_progress, len(plan))

    ended = [(instance, journal.outcomes[key]) for instance, key in plan if key in journal.outcomes]
    if jobs:
        stopped = f"Stopped after {len(ended):,} of {len(plan):,} runs."
        return _saved(
            Reproduction(paper, [], [stopped + " Run it again to resume." * bool(folder)], complete=False),
            folder,
        )
    setting = f"Contract: {contract}. Reading: {choices.reading}."
    return _saved(_reproduction(paper, ended, setting), folder)


def _methods(experiment: Experiment, chosen: Sequence[str]) -> list[str]:
    for method in chosen:
        if method not in experiment.methods:
            raise InputError(
                f"{experiment.source} has no method {method!r}. Choose from: {', '.join(experiment.methods)}."
            )
    return [method for method in experiment.methods if method in chosen or not chosen]


def _reproduction(paper: str, ended: Sequence[tuple[Instance, Outcome]], setting: str) -> Reproduction:
    failed = [(instance, outcome) for instance, outcome in ended if not outcome.trials]
    left_out = {(instance.set, instance.name): None for instance, _ in failed}
    by_set = defaultdict(list)
    for instance, outcome in ended:
        if outcome.trials and (instance.set, instance.name) not in left_out:
            by_set[instance.set].append(Measured(instance.name, outcome.trials, outcome.tolerance))
    tables = [
        t
        for name, runs in by_set.items()
        for t in tables_of(paper, experiment_of(paper), name, runs, setting)
    ]
    notices = [
        f"These instances failed, and are in no figure: {listing(name for _, name in left_out)}. "
        f"{outcome.note}"
        for _, outcome in failed[:1]
    ]
    return Reproduction(paper, tables, notices, failed=len(failed))


def _saved(found: Reproduction, folder: Path | None) -> Reproduction:
    if folder is not None:
        Journal(folder)  # which makes the folder, or says why it cannot
        write_csv(folder / FIGURES, COLUMNS, (row.values() for row in found.rows()))
        if found.complete:
            write_reports(found, folder)
        else:
            remove_reports(folder)
    return found
