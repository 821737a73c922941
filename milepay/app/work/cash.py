"""Taking what was typed into the terms file, and drawing the cash that follows from it."""

import re
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

from milepay.app.contract.fields import FIELDS
from milepay.app.contract.form import Filled, Texts
from milepay.app.contract.outline import Outline, saved_outline
from milepay.app.contract.terms import FieldError, TermsDocument
from milepay.app.jobs import Job
from milepay.app.looks import TEMPLATES
from milepay.app.questions import plainly
from milepay.app.work.reading import as_it_stands, with_terms
from milepay.app.workers import Watch
from milepay.formats.contracts.restating import restated
from milepay.formats.contracts.terms_file import TermsFile, read_terms
from milepay.formats.output import replacing
from milepay.formats.reading import Reading
from milepay.instances.compiled.problem import Problem, compile_project
from milepay.instances.errors import InputError
from milepay.reports.content import Report
from milepay.reports.page.charts import Easel
from milepay.reports.plots import charts, style
from milepay.reports.text import wording

CHART_INCHES = (6.4, 3.2)
WORDS_OF_ROWS = {"stages": "milestone", "resources": "resource", "overtime": "mode", "packages": "costs"}


class Known(NamedTuple):
    """The project that was last read in full, and the terms that it was read with."""

    stamp: str
    terms: TermsFile
    problem: Problem


_known: list[Known] = []


def settle(watch: Watch, job: Job, draft: Texts) -> dict[str, Any]:
    """Save the draft into the terms file if all of it can be used, or else say where it cannot."""
    outline = saved_outline(job)
    filled, document = Filled(draft, outline), TermsDocument(job.terms, outline)
    answer: dict[str, Any] = {
        "errors": filled.errors,
        "understood": filled.understood,
        "meanings": filled.meanings,
    }
    if filled.errors:
        return answer
    implied, trial = filled.implied(document.values()["currency"] or ""), job.terms
    try:
        document.change(implied | filled.values)
        with replacing(job.terms) as trial:
            trial.write_text(document.text(), encoding="utf-8", newline="")
            report = as_it_stands(_problem(job, trial))
    except FieldError as error:
        return answer | {"errors": {error.field: str(error)}}
    except InputError as error:
        mistakes = [plainly(mistake, trial, job.plan) for mistake in reversed(error.mistakes)]
        return answer | {"errors": {_blamed(mistake, draft): _in_words(mistake) for mistake in mistakes}}
    cash = _drawn(report, outline)
    job.save(
        job.result("cash.about.json"),
        {
            "stamp": job.stamp(),
            "cash": cash,
            "price": report.project.price,
            "has_ledger": bool(report.project.ledger),
        },
    )
    return answer | {"cash": cash, "implied": implied}


def prepare(watch: Watch, job: Job) -> None:
    """Read the plan under its terms while its user still looks at it, so the first cash comes at once."""
    with TemporaryDirectory() as folder:
        trial = Path(folder, job.terms.name)
        trial.write_text(TermsDocument(job.terms, saved_outline(job)).text(), encoding="utf-8", newline="")
        _problem(job, trial)


def _problem(job: Job, path: Path) -> Problem:
    """A large plan takes seconds to read, which a change to the money alone can spare."""
    stamp, terms = job.stamp(with_contract=False), read_terms(path, Reading())
    if job.index.values:  # which are settled against the price as they are read
        return compile_project(with_terms(job, job.version, path))
    for known in _known:
        if known.stamp == stamp and (project := restated(known.problem.project, known.terms, terms)):
            return compile_project(project, same_work=known.problem)
    _known[:] = [Known(stamp, terms, compile_project(with_terms(job, job.version, path)))]
    return _known[0].problem


def _blamed(mistake: str, draft: Texts) -> str:
    """The field beside which a message of the library belongs: one that it names, or the last one typed."""
    unmistakable = [name for name in FIELDS if "_" in name]
    for name in [*reversed(draft), *unmistakable]:
        if re.search(rf"(?i)\b{WORDS_OF_ROWS.get(name, name.rpartition('.')[2])}\b", mistake):
            return name
    return next(reversed(draft), "")


def _in_words(mistake: str) -> str:
    """A message with the form's labels in place of the terms file's names."""
    for name, field in FIELDS.items():
        if "_" in (key := name.rpartition(".")[2]):
            mistake = re.sub(rf"(?i)\b(terms\.)?{key}\b", f"“{field.label}”", mistake)
    return mistake


def _drawn(report: Report, outline: Outline) -> str:
    result, money, price = report.result, report.money, report.project.price
    facts = [fact for fact in report.facts if fact.label in ("NPV", "Peak funding", "Finish")]
    if price:
        margin = sum(flow.amount for flow in result.cash_flows)
        facts.insert(
            0, wording.Fact("Margin", money(margin), f"{margin / price:.1%} of the price, on the whole job")
        )
    with style.drawing():
        chart = result.cash_flows and Easel().panel(partial(charts.cash, report=report), CHART_INCHES)
    has_costs = any(flow.kind in ("cost", "payable") for flow in result.cash_flows)
    warnings = [
        text for text in (*wording.first_lines(result), *result.faults[:1]) if "Add the costs" not in text
    ]
    if outline.cost and (own := outline.own.get("currency", result.currency)) != result.currency:
        warnings.append(
            f"The plan's costs are in {own}. They are taken as {result.currency}: nothing is converted."
        )
    if is_begun := result.status_period is not None:
        facts = [fact._replace(label="NPV of the rest") if fact.label == "NPV" else fact for fact in facts]
    return TEMPLATES.get_template("cash_panel.html").render(
        facts=facts,
        assumes_past=is_begun and not report.project.ledger,
        svg=chart,
        price=price,
        has_costs=has_costs,
        warnings=[plainly(w) for w in warnings],
    )
