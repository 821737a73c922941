"""What the forms and buttons of a job do."""

from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import JSONResponse, Response

from milepay.app import questions
from milepay.app.contract.form import is_form_data
from milepay.app.contract.outline import saved_outline
from milepay.app.jobs import DRAFT
from milepay.app.web import answers
from milepay.app.web.asking import fields_of, job_of, office_of, outcome_of
from milepay.app.web.screens import PAGES, address
from milepay.app.web.uploads import go_to
from milepay.instances.errors import InputError


async def read_again(request: Request) -> Response:
    how, job = questions.answered(await fields_of(request)), job_of(request)
    further = {f: h for f, h in job.version.how.get("columns", {}).items() if f not in questions.COLUMNS}
    how |= {"columns": further | how.get("columns", {})} if further else {}
    job.change(plans=[*job.index.plans[:-1], job.version.replace(how=how)])
    office_of(request).start(job, "plan", {})
    return go_to(job, "plan")


async def note(request: Request) -> Response:
    """Keep what was typed, right or wrong. Only changed fields come, so two tabs do not undo each other."""
    changes, job = await fields_of(request), job_of(request)
    if not is_form_data(changes):
        raise HTTPException(400, "The contract has no such field.")
    job.save(DRAFT, {name: text for name, text in job.load(DRAFT).items() if name not in changes} | changes)
    return JSONResponse({})


async def settle(request: Request) -> Response:
    job = job_of(request)
    found = await outcome_of(office_of(request).form, "cash:settle", job, draft := job.load(DRAFT))
    if not found["errors"]:
        if newer := {name: text for name, text in job.load(DRAFT).items() if draft.get(name) != text}:
            job.save(DRAFT, newer)
        else:
            job.path(DRAFT).unlink(missing_ok=True)
    return JSONResponse(found)


async def forecast_ahead(request: Request) -> Response:
    """The user has paused in the form, and will probably ask for the forecast next."""
    office_of(request).fresh(job_of(request), "forecast")
    return JSONResponse({})


async def start(request: Request) -> Response:
    typed, job, name = await fields_of(request), job_of(request), _name(request)
    if name == "chosen":
        raise HTTPException(404, "There is no such answer.")
    outline = saved_outline(job)
    office_of(request).start(job, name, answers.options_of(name, typed, outline))
    return JSONResponse({})


async def stop(request: Request) -> Response:
    office_of(request).stop(job_of(request), _name(request))
    return JSONResponse({})


async def choose(request: Request) -> Response:
    """The form holds the ids of the moves that are accepted."""
    accepted, job, office = await fields_of(request), job_of(request), office_of(request)
    advice = office.standing(job, "advice")
    if not advice.about or advice.is_stale or advice.running:
        raise InputError("This advice is out of date. Find the moves again.")
    rejected = [move["id"] for move in advice.about["moves"] if f"move:{move['id']}" not in accepted]
    job.save(job.result("rejected.json"), {"of": advice.about["made"], "ids": rejected})
    if rejected:
        office.start(job, "chosen", {"rejected": rejected})
    elif not office.standing(job, "chosen").running:
        job.result("chosen.html").unlink(missing_ok=True)
    return JSONResponse({})


async def export(request: Request) -> Response:
    suffix, job, name = str((await fields_of(request)).get("suffix")), job_of(request), _name(request)
    standing = office_of(request).standing(job, name)
    if not standing.about or suffix not in answers.downloads(job, name):
        raise HTTPException(404, "There is no such file.")
    if standing.is_stale:
        raise InputError("The plan or the contract has changed since this answer. Ask for it again.")
    notes = (
        []
        if suffix == ".html"
        else await outcome_of(office_of(request).pages, "answers:export", job, name, suffix)
    )
    return JSONResponse({"download": f"{address(job)}/files/{name}{suffix}", "notes": notes})


def _name(request: Request) -> str:
    if (name := request.path_params["name"]) not in PAGES:
        raise HTTPException(404, "There is no such answer.")
    return name
