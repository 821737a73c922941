"""Each answer, as the command would give it: a page, and a JSON file from which the other files are made."""

import math
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import milepay
from milepay.advice.choosing import without_moves
from milepay.advice.price import Price
from milepay.advice.results import Advice, Move
from milepay.app.jobs import Job
from milepay.app.questions import plain_note
from milepay.app.work.plan import plan
from milepay.app.work.reading import as_it_stands, origin, project_of, with_terms
from milepay.app.workers import ENDED, Watch
from milepay.formats.contracts.cost_plus import forecast_costs
from milepay.formats.json_files import line_per_entry
from milepay.formats.output import write_text
from milepay.instances.compiled.problem import compile_project
from milepay.instances.data.project import Project
from milepay.instances.data.record import Record
from milepay.instances.data.result import Progress, Result
from milepay.instances.errors import InputError
from milepay.reports.analyses import write_advice, write_price
from milepay.reports.text.advice import before_and_after
from milepay.reports.text.wording import Money, whole_percent

About = dict[str, Any]  # what a screen shows beside the page
Options = dict[str, Any]


def give(watch: Watch, job: Job, name: str, options: Options) -> None:
    stamp, page = job.stamp(with_contract=name != "plan"), job.result(f"{name}.html")
    page.parent.mkdir(parents=True, exist_ok=True)
    try:
        watch.show("Reading the plan and the contract")
        about = ANSWERS[name](watch, job, page, options)
        about |= {"stamp": stamp, "made": time.time(), "options": options, "stopped": watch.stop.is_set()}
        job.save(page.with_suffix(".about.json"), about)
    finally:
        page.with_suffix(".running").unlink(missing_ok=True)


def export(watch: Watch, job: Job, name: str, suffix: str) -> list[str]:
    """Write a saved answer in another format, and return the notes on what that could not take."""
    return _write(job, project_of(job), job.result(f"{name}{suffix}"))


def forecast(watch: Watch, job: Job, page: Path, options: Options) -> About:
    project = project_of(job)
    result = as_it_stands(compile_project(project)).result
    if watch.stop.is_set():  # the terms have changed again
        raise InputError(ENDED)
    _save(watch, job, project, page, result)
    return {}


def best(watch: Watch, job: Job, page: Path, options: Options) -> About:
    def show(progress: Progress) -> None:
        figures = {"Best NPV so far": progress.npv, "No schedule can pass": progress.bound}
        watch.show(". ".join(f"{name} {value:,.0f}" for name, value in figures.items() if value is not None))

    project = project_of(job)
    watch.show("Searching")
    result = milepay.solve(project, time_limit=options.get("time_limit"), on_progress=show, stop=watch.stop)
    if result.starts is None and watch.stop.is_set():
        raise InputError(ENDED)
    _save(watch, job, project, page, result)
    return {"is_empty": result.starts is None}


def advice(watch: Watch, job: Job, page: Path, options: Options) -> About:
    def show(step: str, gain: float | None) -> None:
        watch.show(step.capitalize() + ("" if gain is None else f". Gain so far {gain:,.0f}"))

    project = project_of(job)
    found = milepay.advise(project, time_limit=options.get("time_limit"), on_progress=show, stop=watch.stop)
    job.result("chosen.html").unlink(missing_ok=True)
    _save(watch, job, project, page, found.replace(left_out=None))  # only the command can list those
    money = Money.for_size(found.price or 0)
    moves = [
        {
            "id": move.id,
            "name": move.name or move.id,
            "change": _change(move),
            "gain": money.signed(move.gain),
            "needed": move.needed,
        }
        for move in found.moves
    ]
    return {"moves": moves, **_worth(found)}


def chosen(watch: Watch, job: Job, page: Path, options: Options) -> About:
    found = Advice.parse(job.load(job.result("advice.json")))
    watch.show("Valuing the moves that you accept")
    project = project_of(job)
    choice = without_moves(project, found, options["rejected"])
    _save(watch, job, project, page, choice.advice)
    return {"notes": choice.notes, **_worth(choice.advice)}


def what_if(watch: Watch, job: Job, page: Path, options: Options) -> About:
    project, words = project_of(job), options["cases"]
    watch.show("Solving the job as it is")
    found = milepay.what_if(
        project,
        words,
        time_limit=options.get("time_limit"),
        on_progress=lambda ended, total: watch.show(f"{ended} of {total} cases are solved"),
        stop=watch.stop,
    )
    named = [case.replace(name=words.get(case.name, case.name)) for case in found.cases]
    _save(watch, job, project, page, found.replace(cases=named))
    return {}


def price(watch: Watch, job: Job, page: Path, options: Options) -> About:
    def show(low: float, high: float) -> None:
        watch.show(f"The price is at least {low:,.0f}" + f" and at most {high:,.0f}" * (high < math.inf))

    project = project_of(job)
    if not any(forecast_costs(project)) and not (project.terms.overhead or project.running_costs):
        raise InputError(
            "The job has no costs, so any price would earn a profit. Give its cost in the contract."
        )
    watch.show("Solving at the contract's own price")
    found = milepay.price(
        project,
        options.get("npv", 0),
        time_limit=options.get("time_limit"),
        on_progress=show,
        stop=watch.stop,
    )
    _save(watch, job, project, page, found)
    return {}


def changes(watch: Watch, job: Job, page: Path, options: Options) -> About:
    _write(job, project_of(job), page)
    return {}


def _worth(found: Advice) -> About:
    gain = Money.for_size(found.price or 0).signed(found.gain)
    return {"made_moves": len(found.moves), "gain": gain, "chance_worse": whole_percent(found.chance_worse)}


def _change(move: Move) -> str:
    old, new = before_and_after(move)
    return f"{'Start' if move.kind == 'start' else move.kind.capitalize()}: {new}, was {old}"


def _save(watch: Watch, job: Job, project: Project, page: Path, found: Record) -> None:
    """The answer itself is saved first, as its page takes longer."""
    write_text(page.with_suffix(".json"), line_per_entry(_in_plain_words(found.model_dump(mode="json"))))
    watch.show("Drawing the report")
    _write(job, project, page)


def _in_plain_words(saved: dict[str, Any]) -> dict[str, Any]:
    """Those to whom a report is forwarded have no use for the command's flags."""
    return saved | {
        part: list(map(plain_note, saved[part])) for part in ("notices", "warnings") if part in saved
    }


def _write(job: Job, project: Project, path: Path) -> list[str]:
    name, saved = path.stem, job.load(path.with_suffix(".json"))
    match name:
        case "advice" | "chosen":
            return write_advice(path, project, Advice.parse(saved), **origin(job))
        case "price":
            return write_price(path, project, Price.parse(saved), **origin(job))
        case "what-if":
            milepay.write_what_if(path, milepay.WhatIf.parse(saved))
        case "changes":
            before = job.index.plans[-2]
            is_kept = job.terms_of(before).exists()
            old = with_terms(job, before, job.terms_of(before) if is_kept else job.terms, earlier=not is_kept)
            milepay.write_comparison(path, milepay.compare(project, old))
        case _:
            return milepay.write(path, project, Result.parse(saved), **origin(job))
    return []


ANSWERS: dict[str, Callable[[Watch, Job, Path, Options], About]] = {
    "plan": plan,
    "forecast": forecast,
    "best": best,
    "advice": advice,
    "chosen": chosen,
    "what-if": what_if,
    "price": price,
    "changes": changes,
}
