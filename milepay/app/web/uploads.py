"""Taking in files: a plan, its update, and a schedule of values. None is ever changed or replaced."""

import asyncio
import shutil
import uuid
from collections.abc import AsyncIterator, Collection
from contextlib import asynccontextmanager
from pathlib import Path

from starlette.requests import Request
from starlette.responses import JSONResponse, Response

from milepay.app.contract.terms import without_books
from milepay.app.jobs import Job, Version
from milepay.app.web.answers import SEARCHES
from milepay.app.web.asking import fields_of, job_of, office_of
from milepay.app.web.screens import address
from milepay.formats import SHEET_SUFFIXES, SUFFIXES
from milepay.formats.examples import EXAMPLES
from milepay.formats.output import write_text
from milepay.instances.errors import InputError

EXPORT = "Export the plan from P6 as .xer, from MS Project as .mpp or .xml, or save a task sheet as .xlsx."
SAVE_AS_SHEET = "Save it as .xlsx or .csv."
POLL_SECONDS = 0.1


async def new_job(request: Request) -> Response:
    async with _received(request, SUFFIXES) as (upload, name):
        return go_to(office_of(request).shelf.new_job(upload, name), "plan")


async def example(request: Request) -> Response:
    shelf = office_of(request).shelf
    if (source := EXAMPLES.get(str((await fields_of(request)).get("name")))) is None:
        raise InputError("There is no such example.")
    return go_to(shelf.new_job(shutil.copyfile(source, _spare(shelf.folder)), source.name), "plan")


async def other_plan(request: Request) -> Response:
    """A corrected export, in place of the latest plan."""
    async with _received(request, SUFFIXES) as (upload, name):
        job = await _idle_job(request)
        job.change(plans=[*job.index.plans[:-1], _version(job, upload, name)])
    return go_to(job, "plan")


async def update(request: Request) -> Response:
    """The earlier plan keeps its terms. Its ledger and status date do not hold for the new one."""
    async with _received(request, SUFFIXES) as (upload, name):
        job = await _idle_job(request)
        terms = without_books(job.terms) if job.terms.exists() else None
        if terms is not None and job.load(job.result("cash.about.json")).get("price", True):
            shutil.copyfile(job.terms, job.terms_of(job.version))
        job.change(plans=[*job.index.plans, _version(job, upload, name)])
        if terms is not None:
            write_text(job.terms, terms)
    return go_to(job, "plan")


async def take_back(request: Request) -> Response:
    """Go back to the plan before the last update, and to its terms. The update keeps the newer ones."""
    job = await _idle_job(request)
    if len(plans := job.index.plans) > 1:
        if job.terms_of(plans[-2]).exists():
            if job.terms.exists():
                shutil.copyfile(job.terms, job.terms_of(plans[-1]))
            job.terms_of(plans[-2]).replace(job.terms)
        job.change(plans=plans[:-1])
    return go_to(job, "update")


async def values(request: Request) -> Response:
    async with _received(request, SHEET_SUFFIXES) as (upload, name):
        job = job_of(request)
        job.change(values=job.take_in(upload, "values", name))
    return go_to(job, "contract")


async def drop_values(request: Request) -> Response:
    job_of(request).change(values=None)
    return go_to(job_of(request), "contract")


async def put_away(request: Request) -> Response:
    office_of(request).shelf.put_away(await _idle_job(request))
    return JSONResponse({"go": "/"})


def go_to(job: Job, screen: str) -> Response:
    return JSONResponse({"go": f"{address(job)}/{screen}"})


async def _idle_job(request: Request) -> Job:
    """The job, once nothing is being written for its present plan."""
    office, job = office_of(request), job_of(request)
    while tasks := office.under_way(job):
        if busy := [SEARCHES[name].title for name in tasks if name in SEARCHES]:
            raise InputError(
                f"A search is running for this job, under {busy[0]}. Stop it, or wait for its end."
            )
        await asyncio.sleep(POLL_SECONDS)
    return job


def _version(job: Job, upload: Path, name: str) -> Version:
    """A file of the same kind is read in the same way as the last one."""
    file = job.take_in(upload, "plans", name)
    return Version(file=file, how=job.version.how if Path(file).suffix == job.plan.suffix else {})


@asynccontextmanager
async def _received(request: Request, suffixes: Collection[str]) -> AsyncIterator[tuple[Path, str]]:
    """The request's body as a file, which is removed unless it is taken in."""
    name = request.query_params.get("name", "")
    if Path(name).suffix.lower() not in suffixes:
        raise InputError(
            f"milepay cannot read {name}. {SAVE_AS_SHEET if suffixes == SHEET_SUFFIXES else EXPORT}"
        )
    upload = _spare(office_of(request).shelf.folder)
    try:
        with upload.open("xb") as file:
            async for chunk in request.stream():
                file.write(chunk)
        if not upload.stat().st_size:
            raise InputError(f"{name} is empty. Export it again.")
        yield upload, name
    finally:
        upload.unlink(missing_ok=True)


def _spare(folder: Path) -> Path:
    return folder / f".upload-{uuid.uuid4().hex[:12]}"
