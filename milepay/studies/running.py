"""``bench``: from instances and methods to a study."""

import threading
from collections.abc import Callable, Iterable, Mapping
from itertools import product, takewhile
from os import PathLike
from pathlib import Path
from typing import Any

from milepay.hybrid.solving import Settings
from milepay.instances.data.record import Record
from milepay.instances.errors import InputError
from milepay.studies.entrants import Choice, entrants
from milepay.studies.executor import Executor
from milepay.studies.instances import Count, File, Source, find_instances, read_instances, refuse_unread
from milepay.studies.jobs import Job, failure, run_key
from milepay.studies.journal import Journal
from milepay.studies.reference import Reference, read_reference, reference_for
from milepay.studies.showing import remove_reports, write_reports
from milepay.studies.study import TABLES, Slot, Study, write_tables


class _Counts(Record):
    seeds: Count


def bench(
    instances: Source | Iterable[Source],
    methods: Choice | Iterable[Choice] | Mapping[str, Choice],
    *,
    out: File | None = None,
    contract: str | None = None,
    options: Mapping[str, Any] | None = None,
    seeds: int = 1,
    time_limit: float | None = None,
    work_limit: float | None = None,
    workers: int = 1,
    reference: File | Iterable[File] = (),
    processes: int | None = None,
    scheduler: str | None = None,
    on_progress: Callable[[int, int], None] | None = None,
    stop: threading.Event | None = None,
    schedule_limit: int | None = None,
    terms: File | None = None,
    horizon: int | str | None = None,
    sample: int | None = None,
) -> Study:
    """Run every method on every instance with every seed, and measure the gaps.

    Returns the ``Study``, in which a run that goes wrong is ``failed``. Raises ``InputError`` for a bad
    argument, if no instance can be read, or if ``out`` cannot be written.

    Parameters
    ----------
    instances
        Projects, files, and folders of ``.sm``, ``.mm``, ``.rcp``, ``.sch`` and ``.json`` files.
    methods
        Each is a name, such as ``"insertion"`` or ``"insertion:algorithm=Alg3,rule=R1"``, or your own
        ``function(project, seed)`` that returns starts by id, a result or ``None``. A mapping gives
        them labels. Your own methods are timed and checked, but no limit stops them. One with a third
        argument, ``budget``, is told the limit; see ``toolkit.Budget``.
    out
        A folder for the tables and plots, in which each run is saved as it ends. The runs that it
        already holds are not repeated, unless they failed or another version of milepay made them.
    contract, terms
        The rule that gives benchmark networks their money, and a terms file for every instance.
    horizon
        A number of periods, or a percentage of each instance's own horizon, such as ``"150%"``.
    sample
        Take only so many instances of each set, spread evenly over it.
    options
        Options for all the methods that have them.
    seeds
        How many seeds to use, from 0 up.
    time_limit, work_limit, schedule_limit, workers
        For each run, as in ``solve``.
    reference
        CSV files of known values, with the columns ``instance``, ``npv`` and ``proven``, and perhaps
        ``bound``, ``set`` and ``fingerprint``. For makespans, ``instance``, ``lower`` and ``upper`` will do.
    processes
        Runs to do at once on this machine; by default, as many as its cores have room for.
    scheduler
        The address of a Dask scheduler, to run on its workers instead.
    on_progress
        Called with the number of runs that have ended, and of all runs.
    stop
        Set this event to get the study so far.
    """
    stop, folder = stop or threading.Event(), None if out is None else Path(out)
    counts = _Counts(seeds=seeds)
    limits = Settings(
        time_limit=time_limit, work_limit=work_limit, schedule_limit=schedule_limit, workers=workers
    )
    limits.budget()  # refuses two limits at once
    executor = Executor(processes=processes, threads=limits.workers or 1, scheduler=scheduler)
    chosen = entrants([methods] if isinstance(methods, str) or callable(methods) else methods, options or {})
    entries = read_reference(_reference_files(reference, folder))
    found = find_instances(instances, sample)
    planned = len(found) * len(chosen) * counts.seeds

    loaded = list(takewhile(lambda _: not stop.is_set(), read_instances(found, contract, terms, horizon)))
    if len(loaded) < len(found):
        return Study([], planned, Reference({}))
    refuse_unread(loaded)
    known = reference_for(loaded, entries)

    journal = Journal(folder)
    plan: list[tuple[Slot, str]] = []
    jobs = {}
    for instance, entrant, seed in product(loaded, chosen, range(counts.seeds)):
        slot = Slot(instance.set, instance.name, entrant, seed)
        job = Job.of(instance.project or " ".join(instance.mistakes), entrant, seed, limits)
        plan.append((slot, job.key))
        for version in journal.other_versions:
            plan.append((slot._replace(version=version), run_key(job.project, job.settings, version)))
        if instance.mistakes:
            journal.outcomes[job.key] = failure(job.key, job.project)
        elif job.key not in journal.outcomes:
            jobs[job.key] = job, slot.names()
    journal.fill(jobs, executor, stop, on_progress, planned)

    ended = ((slot, journal.outcomes[key]) for slot, key in plan if key in journal.outcomes)
    unplanned = set().union(*journal.other_versions.values()) - {key for _, key in plan}
    study = Study(ended, planned, known, len(unplanned), loaded)
    if folder is not None:
        write_tables(study, folder)
        if study.complete:
            write_reports(study, folder)
        else:
            remove_reports(folder)
    return study


def _reference_files(reference: File | Iterable[File], folder: Path | None) -> list[Path]:
    files = [Path(file) for file in ([reference] if isinstance(reference, str | PathLike) else reference)]
    outputs = [] if folder is None else [(folder / f"{name}.csv").resolve() for name in TABLES]
    for file in files:
        if file.resolve() in outputs:
            raise InputError(
                f"{file}: is a reference, and this study would write over it. Copy it elsewhere."
            )
    return files
