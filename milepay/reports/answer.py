"""What a report leads with, on the page and in the PDF.

Where overruns were tried, that is what the plan is expected to gain, and the value on paper comes second.
"""

from typing import NamedTuple

from milepay.instances.phrases import moment
from milepay.reports.content import Report
from milepay.reports.text import advice as advice_words
from milepay.reports.text import risk as risk_words
from milepay.reports.text import updates, wording
from milepay.reports.text.wording import Fact, whole_percent

STATUSES = {
    "optimal": "Proven optimal",
    "feasible": "Feasible",
    "infeasible": "Not feasible",
    "unknown": "No schedule found",
}


class Badge(NamedTuple):
    """A word or two above the title. The page takes its colour from the ``tone``."""

    text: str
    tone: str


def badge(report: Report) -> Badge:
    result, advice = report.result, report.advice
    if result.faults or result.starts is None:
        return Badge(STATUSES[result.status], result.status)
    if result.warnings or (advice and advice.warnings and not wording.missed_deadlines(result)):
        return Badge("Read the warning first", "warned")
    if wording.missed_deadlines(result):
        return Badge("Misses a deadline", "warned")
    if advice and advice.moves and not advice.pays:
        return Badge("Changes are needed", "warned")
    if advice and not advice.moves and advice_words.likely_late(advice):
        return Badge("Likely to be late", "warned")
    if advice and advice_words.is_slight(advice):
        return Badge("Little to gain", "feasible")
    if advice:
        return Badge("Worth changing" if advice.moves else "Keep your plan", "optimal")
    if report.own_stress:
        return Badge("Tested against overruns", "feasible")
    return Badge(STATUSES[result.status], result.status)


def warnings(report: Report) -> list[str]:
    parts = (report.result, report.advice, report.comparison)
    return list(dict.fromkeys(warning for part in parts if part for warning in part.warnings))


def missed_deadlines(report: Report) -> str:
    """Advice names them among its warnings."""
    return "" if report.advice else wording.missed_deadlines(report.result)


def notes(report: Report) -> list[str]:
    notices, first = (
        [*report.result.notices, *(report.advice.notices if report.advice else ())],
        warnings(report),
    )
    notices[:0] = updates.left_out(report.comparison) if report.comparison else []
    return [notice for notice in dict.fromkeys(notices) if notice not in first]


def answer(report: Report) -> str:
    result, money, stress = report.result, report.money, report.own_stress
    if result.makespan is not None:
        return f"This schedule has a makespan of {result.makespan}. {wording.verdict(result)}"
    if result.npv is None:
        return wording.verdict(result)
    if advice := report.advice:
        parts = (
            say(advice, money)
            for say in (advice_words.headline, advice_words.time_note, advice_words.moves_note)
        )
        return " ".join(filter(None, parts))
    subject = "the planner’s own plan" if wording.is_planners_own(result) else "this schedule"
    first = []
    if (found := report.protection) and found.pays and found.starts == result.starts:
        first.append(
            f"When work overruns, this protected plan is expected to be worth {money(found.gain)} more "
            "than the plan before."
        )
        first += [risk_words.against_baseline(found.after, money)] if found.after.baseline else []
    elif stress:
        first.append(risk_words.expectation(stress, money, subject))
    if first:
        opening = "On paper it"
    elif result.status_period is None:
        opening = subject.capitalize()
    else:
        opening = f"From {moment(result.status_period, result.status_date)} on, {subject}"
    value = f"{opening} has a net present value of {money(result.npv)}"
    if report.baseline and report.baseline.npv is not None and not report.comparison:
        gain = result.npv - report.baseline.npv
        difference = f"which is {wording.more_or_less(gain, money)}" if money.shows(gain) else "the same as"
        value += f", {difference} {report.baseline_name}"
    verdict = wording.verdict(result)
    if first and result.status == "optimal":
        verdict = verdict.replace("It is", "If nothing overruns, it is")
    is_news = not first or result.bound is not None or result.faults
    if report.comparison:
        first.insert(0, updates.against_baseline(report.comparison))
    return " ".join([*first, f"{value}.", *([verdict] if is_news else [])])


def facts(report: Report) -> list[Fact]:
    """The headline figures, with the baseline's funding need beside this schedule's."""
    money, known = report.money, {fact.label: fact for fact in report.facts}
    if report.advice:
        return [*advice_words.facts(report.advice, money), known["Finish"]]
    if report.baseline and (peak := report.baseline.peak_funding) and "Peak funding" in known:
        note = f"{known['Peak funding'].note}; {report.baseline_name} needs {money(peak)}".removeprefix("; ")
        known["Peak funding"] = known["Peak funding"]._replace(note=note)
    stress = report.own_stress
    if report.stress is None and not (stress and stress.baseline):
        return list(known.values())
    if stress is None or stress.scenarios == 1 or "NPV" not in known:
        return list(known.values())
    first = [Fact("Expected NPV", money(stress.npv), f"{known.pop('NPV').value} on paper")]
    known.pop("Bound", None)
    if compared := stress.baseline:
        known.pop("Gain", None)
        name = wording.BASELINES[compared.kind]
        on_paper = money.signed(stress.planned_npv - compared.planned_npv)
        first[:0] = [
            Fact("Expected gain", money.signed(compared.gain), f"over {name}; {on_paper} on paper"),
            Fact("Chance of ending up worse", whole_percent(compared.chance_worse)),
        ]
    return [*first, *known.values()]
