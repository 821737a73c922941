"""What the screens and the actions take from a request."""

import asyncio
from typing import Any

from starlette.exceptions import HTTPException
from starlette.requests import Request

from milepay.app.jobs import Job
from milepay.app.office import Office
from milepay.app.workers import Task, Worker


def office_of(request: Request) -> Office:
    return request.app.state.office


def job_of(request: Request) -> Job:
    if (job := office_of(request).shelf.job(request.path_params["job"])) is None:
        raise HTTPException(404, "There is no such job in this folder.")
    return job


async def fields_of(request: Request) -> dict[str, Any]:
    try:
        fields = await request.json()
    except (ValueError, RecursionError):
        fields = None
    if not isinstance(fields, dict):
        raise HTTPException(400, "The request should hold a JSON object.")
    return fields


async def outcome_of(worker: Worker, function: str, *arguments: Any) -> Any:
    """Have a worker call a function, while the server goes on with other requests."""
    return await asyncio.wrap_future(worker.submit(Task(function, arguments)).outcome)
