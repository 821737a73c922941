"""The page of a bid: the price, what it is made of, and what it relies on."""

from pathlib import Path

from milepay.advice.price import Price
from milepay.formats.output import write_text
from milepay.instances.data.project import Project
from milepay.instances.phrases import folded
from milepay.reports.content import Report
from milepay.reports.modes import mode_table
from milepay.reports.page import cash
from milepay.reports.page.charts import Easel
from milepay.reports.page.document import TEMPLATES
from milepay.reports.plots import style
from milepay.reports.text import price as words
from milepay.reports.text import split as split_words
from milepay.reports.text import wording
from milepay.reports.text.contract_terms import ContractTerms


def write_price_page(path: Path, priced: Project, found: Price) -> list[str]:
    result = found.result
    report = Report(priced, result)
    with style.drawing():
        cash_sections = cash.sections(report, Easel())
    page = TEMPLATES.get_template("price.html").render(
        report=report,
        result=result,
        money=report.money,
        warnings=wording.first_lines(result),
        answer=f"{words.headline(found)} {words.proof(found)}",
        caveat=" ".join(words.remarks(found)),
        facts=words.facts(found),
        make_up=words.make_up(found),
        financing=words.FINANCING,
        split=found.split and split_words.table(found.split, report.money),
        split_summary=found.split and split_words.summary(found.split, report.money),
        modes=mode_table(report),
        milestones=wording.milestone_table(result.milestones, report.money),
        clauses=ContractTerms(report.problem.contract, report.money, priced.currency).clauses(),
        notes=folded(wording.notes(result)),
        **cash_sections,
    )
    write_text(path, page)
    return []
