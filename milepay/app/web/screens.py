"""The screens. Each is drawn from the job's files, so a reload, a restart or a second tab shows the same."""

from typing import Any
from urllib.parse import quote

from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import FileResponse, HTMLResponse, RedirectResponse, Response

from milepay.app import questions
from milepay.app.contract import fields, form
from milepay.app.contract.outline import Outline, saved_outline
from milepay.app.contract.terms import TermsDocument, parsed
from milepay.app.jobs import DRAFT, Job
from milepay.app.looks import MEDIA, TEMPLATES, clock, static
from milepay.app.office import Office, Standing
from milepay.app.web import answers
from milepay.app.web.asking import job_of, office_of
from milepay.formats import SHEET_SUFFIXES, SUFFIXES
from milepay.formats.examples import EXAMPLES
from milepay.instances import limits
from milepay.instances.errors import InputError
from milepay.instances.phrases import MINOR

TITLES = {"plan": "Plan", "forecast": "Forecast", "changes": "What changed", "chosen": "Accepted moves"}
TITLES |= {name: search.title for name, search in answers.SEARCHES.items()}
PAGES = tuple(TITLES)
# A report brings its own policy, which allows its one script and no request.
REPORT_HEADERS = {"Content-Security-Policy": "frame-ancestors 'self'"}


def address(job: Job) -> str:
    return f"/jobs/{quote(job.name, safe='')}"


async def home(request: Request) -> Response:
    shelf = office_of(request).shelf
    jobs = [(job, address(job), clock(job.folder.stat().st_mtime)) for job in shelf.jobs()]
    return _page("home.html", jobs=jobs, folder=shelf.folder, examples=EXAMPLES)


async def plan(request: Request) -> Response:
    job = job_of(request)
    standing = office_of(request).fresh(job, "plan")
    if standing.about and not standing.is_stale and not standing.running:
        office_of(request).prepare(job)
    notes = [] if standing.is_stale else standing.about.get("notes", [])
    how, sheets = job.version.how, job.load(job.result("sheets.json"))
    asked = {*questions.raised_by(standing.mistakes), *how}
    asked |= set(questions.raised_by(note for note in notes if not note.startswith(MINOR))) - {"columns"}
    asked |= {"start_date"} if standing.about and not standing.about["is_dated"] else set()
    is_sheet = job.plan.suffix in SHEET_SUFFIXES
    fitting = [
        q
        for q in questions.QUESTIONS
        if q.name in asked or (q.name != "contract" and (is_sheet or not q.is_for_sheets))
    ]
    is_unread = any("--column" in mistake for mistake in standing.mistakes)
    return _job_page(
        "plan.html",
        job,
        "plan",
        standing=standing,
        notes=notes,
        how=how,
        asked=[question for question in fitting if question.name in asked],
        unasked=[question for question in fitting if question.name not in asked],
        choices={title: title for title in sheets.get("titles", ())} or job.load(job.result("projects.json")),
        headers=sheets.get("headers", []),
        columns=(sheets.get("guess", {}) if is_unread else {}) | how.get("columns", {}),
        questions=questions,
    )


async def contract(request: Request) -> Response:
    job = job_of(request)
    if (outline := _outline(request, job)) is None:
        return _to_plan(job)
    office_of(request).prepare(job)
    return _job_page("contract.html", job, "contract", **_form(job, outline))


async def update(request: Request) -> Response:
    job = job_of(request)
    if (outline := _outline(request, job)) is None:
        return _to_plan(job)
    return _job_page("update.html", job, "update", earlier=_earlier(job), **_form(job, outline))


async def answer(request: Request) -> Response:
    job, office, name = job_of(request), office_of(request), request.path_params["name"]
    if name not in ("forecast", "changes", *answers.SEARCHES) or (
        name == "changes" and len(job.index.plans) < 2
    ):
        raise HTTPException(404, "There is no such screen.")
    if (outline := _outline(request, job)) is None:
        return _to_plan(job)
    search = answers.SEARCHES.get(name)
    standing = office.standing(job, name) if search else office.fresh(job, name)
    rejected, shown = _choice(office, job, standing) if name == "advice" else ([], standing)
    cash = _cash(job)
    return _job_page(
        "answer.html",
        job,
        name,
        search=search,
        standing=standing,
        shown=shown,
        rejected=rejected,
        typed=standing.about.get("options", {}).get("typed", {}),
        files=answers.downloads(job, name),
        levers=answers.levers(outline),
        cash=cash.get("cash"),
        lacks_price=not cash["price"] if cash else bool(outline.usual) and not job.terms.exists(),
        outline=outline,
        lacks_ledger=name == "changes" and not cash.get("has_ledger", True) and bool(outline.status),
        has_draft=bool(job.load(DRAFT)),
        answers=answers,
    )


async def report(request: Request) -> Response:
    job, name = job_of(request), request.path_params["name"]
    version = {str(n): plan for n, plan in enumerate(job.index.plans)}.get(
        request.query_params.get("plan", "")
    )
    if name not in PAGES or not job.result(f"{name}.html", version).is_file():
        raise HTTPException(404, "There is no such page yet.")
    return HTMLResponse(job.result(f"{name}.html", version).read_bytes(), headers=REPORT_HEADERS)


async def download(request: Request) -> Response:
    job, (name, dot, suffix) = job_of(request), request.path_params["file"].partition(".")
    if (
        name not in PAGES
        or not job.result(name + dot + suffix).is_file()
        or dot + suffix not in answers.downloads(job, name)
    ):
        raise HTTPException(404, "There is no such file yet.")
    status, words = saved_outline(job).status, "accepted moves" if name == "chosen" else name
    when = status or (f"update {updates}" if (updates := len(job.index.plans) - 1) else "")
    return FileResponse(
        job.result(name + dot + suffix),
        filename=" - ".join(filter(None, [job.name, when, words])) + dot + suffix,
    )


async def asset(request: Request) -> Response:
    if (name := request.path_params["name"]) not in MEDIA:
        raise HTTPException(404, "There is no such file.")
    return Response(static(name), media_type=MEDIA[name])


def _outline(request: Request, job: Job) -> Outline | None:
    """None until the plan has been read as it now is."""
    standing = office_of(request).standing(job, "plan")
    return saved_outline(job) if standing.about and not standing.is_stale else None


def _form(job: Job, outline: Outline) -> dict[str, Any]:
    try:
        texts = form.shown(TermsDocument(job.terms, outline).values())
    except (TypeError, AttributeError, KeyError, ValueError) as error:  # the file was written by hand
        known = error.mistakes if isinstance(error, InputError) else ()
        raise InputError(
            f"{job.terms} cannot be shown. Correct it, or remove it to start afresh.", *known
        ) from None
    return {"texts": texts | job.load(DRAFT), "outline": outline, "fields": fields, "drawn": _cash(job)}


def _choice(office: Office, job: Job, advice: Standing) -> tuple[list[str], Standing]:
    """The moves that are rejected, and the answer that values the rest."""
    saved = job.load(job.result("rejected.json"))
    if advice.running or advice.is_stale or not saved.get("ids") or saved["of"] != advice.about.get("made"):
        return [], advice
    chosen, options = office.standing(job, "chosen"), {"rejected": saved["ids"]}
    if chosen.about.get("options") != options and not (chosen.running or chosen.mistakes):  # after a restart
        office.start(job, "chosen", options)
    return saved["ids"], office.standing(job, "chosen")


def _earlier(job: Job) -> list[dict[str, Any]]:
    """The plans before the present one, the latest first, each with its pages and its ledger."""
    return [
        {
            "number": number,
            "file": job.path(plan.file).name,
            "pages": {
                name: title for name, title in TITLES.items() if job.result(f"{name}.html", plan).exists()
            },
            "ledger": parsed(kept).unwrap().get("ledger", {})
            if (kept := job.terms_of(plan)).exists()
            else {},
        }
        for number, plan in reversed(list(enumerate(job.index.plans[:-1])))
    ]


def _cash(job: Job) -> dict[str, Any]:
    """The cash as the form last drew it, while that still holds."""
    cash = job.load(job.result("cash.about.json"))
    return cash if cash.get("stamp") == job.stamp() else {}


def _to_plan(job: Job) -> Response:
    return RedirectResponse(f"{address(job)}/plan", 303)


def _job_page(template: str, job: Job, screen: str, **context: Any) -> Response:
    def plainly(text: str) -> str:
        return questions.plainly(text, job.plan, job.terms)

    return _page(
        template, job=job, base=address(job), screen=screen, index=job.index, plainly=plainly, **context
    )


def _page(template: str, **context: Any) -> Response:
    uploads = {"suffixes": ",".join(SUFFIXES), "sheets": ",".join(SHEET_SUFFIXES), "most": limits.FILE_BYTES}
    page = TEMPLATES.get_template(template).render(context, uploads=uploads, clock=clock)
    return HTMLResponse(page.encode(errors="replace"))
