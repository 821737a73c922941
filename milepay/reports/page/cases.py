"""The page of a what-if."""

from collections.abc import Iterator
from functools import partial

from markupsafe import Markup

from milepay.advice.cases.levers import FUNDING_CURVE
from milepay.advice.cases.results import Case, WhatIf
from milepay.instances.phrases import folded
from milepay.reports.page.charts import Easel
from milepay.reports.page.document import TEMPLATES
from milepay.reports.plots import cases as charts
from milepay.reports.plots import style
from milepay.reports.text import cases as words
from milepay.reports.text import split as split_words

MOST_BARS = 40
INCHES_PER_BAR = 0.4


def page(found: WhatIf) -> str:
    # The credit limits have their curve. Among the bars, the tightest would flatten all the rest.
    ranked = [c for c in found.cases if c.gain is not None and not (c.negligible or words.is_usual_limit(c))]
    easel, ranked = Easel(), ranked[:MOST_BARS]
    draw = partial(charts.ranking, cases=ranked, money=words.money_of(found))
    with style.drawing():
        ranking = ranked and easel.wide(draw, height=0.9 + INCHES_PER_BAR * len(ranked), names=True)
        curves = list(_curves(found, easel))
    return TEMPLATES.get_template("cases.html").render(
        title=found.project or "The project",
        own_plan=words.own_plan(found),
        split_summary=words.split_summary(found),
        split=found.split and split_words.table(found.split, words.money_of(found)),
        least_funding=words.least_funding(found),
        cuts=words.funding_table(found),
        answer=words.headline(found),
        warnings=found.warnings,
        facts=words.facts(found),
        ranking=ranking,
        curves=curves,
        cases=words.case_table(found),
        has_dates=found.base.finish_date is not None,
        reading=words.remarks(found),
        notes=folded(notice for notice in found.notices if notice not in found.warnings),
    )


def _curves(found: WhatIf, easel: Easel) -> Iterator[tuple[str, Markup]]:
    by_key: dict[str, list[Case]] = {}
    for case in found.cases:
        if case.curve is not None:
            by_key.setdefault(case.curve, []).append(case)
    for key, cases in by_key.items():
        is_funding = key == FUNDING_CURVE and all(
            not case.name.partition("=")[2].startswith(("+", "-")) for case in cases
        )
        base_at = found.base.peak_funding if is_funding else None
        if base_at is not None or any(case.npv is not None for case in cases):
            label = "Credit limit" if is_funding else key
            draw = partial(charts.curve, cases=cases, base=found.base, base_at=base_at, label=label)
            yield f"NPV against {'funding' if is_funding else key}", easel.wide(draw, height=3.2)
