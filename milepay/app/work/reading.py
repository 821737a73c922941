"""A job's project, read once for as long as its files stay as they are."""

from functools import lru_cache
from pathlib import Path
from typing import Any

from milepay.app.jobs import Job, Version
from milepay.app.questions import plain_note
from milepay.formats import read
from milepay.instances.checking import describe
from milepay.instances.compiled.problem import Problem
from milepay.instances.data.project import Project
from milepay.reports.content import Report


def project_of(job: Job) -> Project:
    return _project(job, job.stamp())


def with_terms(job: Job, version: Version, terms: Path, **further: Any) -> Project:
    values = job.path(name) if (name := job.index.values) else None
    how = version.how | further
    project = read(job.path(version.file), terms=terms if terms.exists() else None, values=values, **how)
    return project.model_copy(update={"notes": tuple(map(plain_note, project.notes))})


def as_it_stands(problem: Problem) -> Report:
    """The planner's own plan, or early starts if the file has no dates."""
    starts = problem.early_starts if problem.planned_starts is None else problem.planned_starts
    return Report.of(problem, describe(problem, starts))


def origin(job: Job) -> dict[str, Any]:
    """The arguments of ``write`` that let it put a schedule back into the planner's own file."""
    return {"source": job.plan, **{name: job.version.how.get(name) for name in ("select", "encoding")}}


@lru_cache(maxsize=2)
def _project(job: Job, stamp: str) -> Project:
    return with_terms(job, job.version, job.terms)
