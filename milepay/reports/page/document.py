"""The report: one HTML file that needs no network, and is complete without its script."""

import base64
import hashlib
import re
from functools import partial
from importlib.resources import files
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from milepay import __version__
from milepay.instances import phrases
from milepay.instances.errors import listing
from milepay.reports import answer
from milepay.reports.content import Load, Report
from milepay.reports.modes import mode_table, totals_table
from milepay.reports.page import advice, cash, findings, gantt, risk
from milepay.reports.page.charts import Easel
from milepay.reports.plots import charts, style
from milepay.reports.text import wording
from milepay.reports.text.contract_terms import ContractTerms


def asset(name: str) -> Markup:
    return Markup((files("milepay.reports.page") / "templates" / name).read_text(encoding="utf-8"))


TEMPLATES = Environment(
    loader=PackageLoader("milepay.reports.page"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
TEMPLATES.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
TEMPLATES.globals |= {"asset": asset, "colours": style.COLOURS, "version": __version__}
TEMPLATES.tests["shown"] = lambda amount, money: money.shows(amount)
TEMPLATES.filters |= {
    "count": phrases.count,
    "day": phrases.day,
    "moment": phrases.moment,
    "listing": listing,
}
AMOUNT = re.compile(r"(?:(?<=worth )|(?<= of )|(?<=gain )|(?<= is ))(-?\d(?:[\d,.]*\d)?(?: more| less)?)")


def write_page(path: Path, report: Report) -> None:
    result = report.result
    context: dict[str, Any] = {
        "report": report,
        "result": result,
        "money": report.money,
        "badge": answer.badge(report),
        "warnings": answer.warnings(report),
        "missed": answer.missed_deadlines(report),
        "answer": _with_bold_amounts(answer.answer(report)),
        "notes": answer.notes(report),
        "is_planners_own": wording.is_planners_own(result),
        "clauses": ContractTerms(report.problem.contract, report.money, report.project.currency).clauses(),
        **script_context(),
    }
    if result.starts is not None:
        with style.drawing():
            context |= _schedule(report, Easel())
    page = TEMPLATES.get_template("page.html").render(context)
    path.write_text(page, encoding="utf-8", errors="replace", newline="\n")


def script_context() -> dict[str, Any]:
    """The Gantt chart's script, and the hash by which a page's policy allows it."""
    script = asset("gantt.js")
    return {
        "script": script,
        "script_hash": base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    }


def _schedule(report: Report, easel: Easel) -> dict[str, Any]:
    result = report.result
    return {
        "facts": answer.facts(report),
        "advice": advice.advice(report),
        "ladder": _ladder(report),
        "gantt": gantt.gantt(report, easel),
        "findings": findings.findings(report),
        "modes": mode_table(report),
        "totals": totals_table(report),
        "milestones": wording.milestone_table(result.milestones, report.money),
        **cash.sections(report, easel),
        "loads": [
            (load.name, _load_note(load), easel.small(partial(charts.load, report=report, resource=load)))
            for load in report.busiest
        ],
        "idle": [load.name for load in report.loads if not load.used.any()],
        "search_chart": len(result.history) > 1
        and easel.wide(partial(charts.progress, result=result), height=2.6),
        "risk": risk.risk(report, easel),
        "protection": risk.protection(report),
        "hand_overs": risk.hand_overs(report, easel),
    }


def _with_bold_amounts(text: str) -> Markup:
    parts = enumerate(AMOUNT.split(text))
    return Markup().join(Markup("<strong>{}</strong>").format(part) if k % 2 else part for k, part in parts)


def _ladder(report: Report) -> list[tuple[str, float, float]]:
    """The baseline, this schedule and the bound, each with its place from 0 (lowest) to 1 (highest)."""
    named = {
        report.baseline_label: report.baseline.npv if report.baseline else None,
        "This schedule": report.result.npv,
        "Bound on the best": report.result.bound,
    }
    values = {name: value for name, value in named.items() if value is not None}
    low, spread = min(values.values()), max(values.values()) - min(values.values())
    visible = report.money.shows(spread) and spread > report.problem.tolerance
    return [(name, value, (value - low) / spread if visible else 1) for name, value in values.items()]


def _load_note(load: Load) -> str:
    peak = int(load.used.argmax())
    if not load.is_limited:
        return f"peak {load.used[peak]:,g}, no limit"
    over = ", overloaded" if load.is_overloaded else ""
    share = wording.whole_percent(load.share)
    return f"peak {load.used[peak]:,g} of {load.capacity[peak]:,g}, {share} used{over}"
