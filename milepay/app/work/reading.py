"""A job's project, read once for as long as its files stay as they are."""

from functools import lru_cache
from pathlib import Path
from typing import Any

from milepay.app.jobs import Job, Version
from milepay.formats import read
from milepay.instances.checking import check, describe
from milepay.instances.compiled.problem import compile_project
from milepay.instances.data.project import Project
from milepay.instances.data.result import Result


def project_of(job: Job) -> Project:
    return _project(job, job.stamp())


def with_terms(job: Job, version: Version, terms: Path, **further: Any) -> Project:
    values = job.path(name) if (name := job.index.values) else None
    how = version.how | further
    return read(job.path(version.file), terms=terms if terms.exists() else None, values=values, **how)


def as_it_stands(project: Project) -> Result:
    """The planner's own plan, or early starts if the file has no dates."""
    if any(activity.planned_start is not None for activity in project.activities):
        return check(project)
    problem = compile_project(project)
    return describe(problem, problem.early_starts)


def origin(job: Job) -> dict[str, Any]:
    """The arguments of ``write`` that let it put a schedule back into the planner's own file."""
    return {"source": job.plan, **{name: job.version.how.get(name) for name in ("select", "encoding")}}


@lru_cache(maxsize=2)
def _project(job: Job, stamp: str) -> Project:
    return with_terms(job, job.version, job.terms)
