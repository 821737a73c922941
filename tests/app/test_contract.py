"""The form of the contract, and the messages, without a browser."""

import threading
from datetime import date

import pytest

import milepay
from milepay import InputError
from milepay.advice.choosing import without_moves
from milepay.app.contract import entries, form
from milepay.app.contract.outline import saved_outline
from milepay.app.contract.terms import TermsDocument
from milepay.app.jobs import Shelf
from milepay.app.questions import plainly, raised_by
from milepay.app.work import answers, cash
from milepay.app.work.reading import project_of
from milepay.app.workers import Watch
from milepay.formats.contracts.restating import restated
from milepay.formats.contracts.terms_file import read_terms
from milepay.formats.examples import EXAMPLES
from milepay.formats.mpxj.java import INSTALL_JAVA
from milepay.formats.reading import Reading
from milepay.reports.analyses import write_advice
from tests.app.samples import SHEET

WATCH = Watch(lambda text: None, threading.Event())


def new_job(folder, name, content):
    (folder / "upload").write_text(content, encoding="utf-8")
    job = Shelf(folder).new_job(folder / "upload", name)
    answers.give(WATCH, job, "plan", {})
    return job


def texts_of(job):
    return form.shown(TermsDocument(job.terms, saved_outline(job)).values())


@pytest.fixture
def job(tmp_path):
    return new_job(tmp_path, "shed.csv", SHEET)


@pytest.mark.parametrize(
    ("read", "value", "texts"),
    [
        (
            entries.amount,
            450_000,
            ["£450,000", "450,000", "450.000 €", "450 000", "450k", "0.45 million", "EUR 450.000,00"],
        ),
        (entries.amount, 1_250_000, ["1.25m", "1.250m", "$1,250,000.00"]),
        (entries.percentage, "2.5%", ["2.5", "2,5 %", "2.5 percent", "2.5% p.a."]),
        (entries.delay, 28, ["28", "28 days", "4 weeks", "net 28"]),
        (entries.delay, "12 months", ["12 Months", "1 year"]),
        (
            entries.when,
            date(2027, 4, 30),
            ["30th April 2027", "30/4/27", "4/30/2027", "2027-04-30", "30-Apr-27"],
        ),
    ],
)
def test_entries_are_taken_as_people_type_them(read, value, texts):
    assert [read(text) for text in texts] == [value] * len(texts)


@pytest.mark.parametrize(
    ("field", "text"),
    [
        ("price", "-5"),
        ("price", "1e400"),
        ("terms.retention", "120"),
        ("terms.payment_delay", "20 working days"),
        ("deadline", "31 Feb 2027"),
        ("calendar.country", "Atlantis"),
    ],
)
def test_an_error_stands_beside_its_field_and_nothing_is_saved(job, field, text):
    assert list(cash.settle(WATCH, job, {field: text})["errors"]) == [field]
    assert not job.terms.exists()


def test_crews_overtime_and_packages_are_picked_from_the_plan(job):
    typed = {
        "price": "200k",
        "resources": [{"resource": "crew", "capacity": "6"}],
        "overtime": [{"activity": "Dig footings", "duration": "7", "extra_cost": "10%"}, {"activity": ""}],
        "packages": [{"work": "Groundworks", "amount": "30,000", "cost_delay": "2 months"}],
    }
    assert not cash.settle(WATCH, job, typed)["errors"]
    project = project_of(job)
    assert project.resources[0].capacity == 6
    assert sum(activity.cost for activity in project.activities[:2]) == pytest.approx(30_000)
    assert [mode.duration for mode in project.activities[1].modes] == [7]
    assert not cash.settle(WATCH, job, texts_of(job))["errors"]
    assert project_of(job).activities == project.activities


def test_what_was_written_by_hand_stays(job):
    job.terms.write_text(
        '# As agreed\nprice = 200000\n[terms]\npayment_model = "valuation"\n'
        "[calendar]\nholidays = [2027-03-26]\n"
    )
    assert not cash.settle(WATCH, job, {"terms.retention": "4"})["errors"]
    assert "# As agreed" in job.terms.read_text()
    assert (project_of(job).terms.retention, project_of(job).calendar.holidays) == (
        0.04,
        (date(2027, 3, 26),),
    )


@pytest.mark.parametrize("name", ["building", "depot"])
def test_a_plans_own_contract_passes_through_the_form_unchanged(tmp_path, name):
    job, own = new_job(tmp_path, "own.json", EXAMPLES[name].read_text()), milepay.example(name)
    assert not cash.settle(WATCH, job, texts_of(job))["errors"]
    starts = milepay.solve(own, method="priority").starts
    assert milepay.check(project_of(job), starts).npv == pytest.approx(milepay.check(own, starts).npv)


def test_a_restated_project_is_the_one_that_reading_gives(job):
    cash.settle(WATCH, job, {})
    first, old = project_of(job), read_terms(job.terms, Reading())
    money = {
        "price": "£190,000",
        "deadline": "1 May 2027",
        "penalty": "900",
        "penalty_cap": "5%",
        "discount.rate": "12",
    }
    money |= {
        "terms.cost_delay": "30",
        "terms.advance": "10",
        "terms.payment_model": "lump-sum",
        "terms.overhead": "50",
    }
    for field, text in money.items():
        drawn = cash.settle(WATCH, job, {field: text})["cash"]
        assert f"<dd>{milepay.check(project_of(job)).npv:,.0f}</dd>" in drawn
        again = restated(first, old, read_terms(job.terms, Reading()))
        assert again.replace(notes=()) == project_of(job).replace(notes=())
    cash.settle(WATCH, job, {"calendar.country": "GB-ENG"})
    assert restated(first, old, read_terms(job.terms, Reading())) is None


def test_rejected_moves_stay_as_they_were_and_the_rest_is_valued_as_the_advice_was(tmp_path):
    project = milepay.example("building")
    advice = milepay.advise(project, work_limit=0.5)
    assert advice.moves and without_moves(project, advice, []).advice.gain == pytest.approx(advice.gain)
    for move in advice.moves:
        rest = without_moves(project, advice, [move.id]).advice
        assert rest.starts[move.id] == move.old_start
        assert sum(other.gain for other in rest.moves) == pytest.approx(rest.gain)
    none = without_moves(project, advice, [move.id for move in advice.moves]).advice
    assert (none.starts, none.gain) == (advice.baseline_starts, 0)
    write_advice(tmp_path / "none.xlsx", project, none)


def test_a_price_names_its_currency_and_damages_their_unit(job):
    cash.settle(WATCH, job, {"currency": "USD"})
    cash.settle(WATCH, job, {"price": "£450,000", "deadline": "1 July 2027", "penalty": "£2,000 per day"})
    (stage,) = project_of(job).milestones
    assert (project_of(job).currency, stage.penalty, stage.penalty_per) == ("GBP", 2000, "day")


def test_an_update_of_another_job_is_doubted(job, tmp_path):
    for content, is_doubted in ((SHEET, False), ("Name,Duration\nWrite,3\nTest,2\n", True)):
        (tmp_path / "upload").write_text(content, encoding="utf-8")
        update = {"file": job.take_in(tmp_path / "upload", "plans", "next.csv"), "how": {}}
        job.change(plans=[*job.index.plans, update])
        answers.give(WATCH, job, "plan", {})
        assert bool(job.load(job.result("plan.about.json"))["doubt"]) == is_doubted


def test_messages_lose_their_flags_and_keep_their_remedies():
    mistake = "a.csv: row 3: '1,250' could be 1250 or 1.25. Add --decimal point or --decimal comma."
    assert (plainly(mistake, "a.csv"), raised_by([mistake])) == (
        "Row 3: '1,250' could be 1250 or 1.25.",
        ["decimal"],
    )
    assert plainly("Row 2: no task is 9. Correct it, or add --drop-missing-links.").endswith("9. Correct it.")
    assert plainly(f"a.mpp: {INSTALL_JAVA}", "a.mpp") == f"This file {INSTALL_JAVA}"


def test_a_damaged_index_is_named(job):
    job.path("job.json").write_text("{")
    with pytest.raises(InputError, match=r"job\.json: names no plan"):
        job.stamp()
