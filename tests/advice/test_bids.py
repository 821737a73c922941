"""A late job that overtime would cure, through ``what-if`` and ``price``; and their newer options."""

import json
from pathlib import Path

import openpyxl
import pytest
from click.testing import CliRunner

from milepay import InputError, Price, Project, WhatIf, check, price, read, stress, what_if, write_what_if
from milepay.advice.pricing.bids import at_price
from milepay.cli import milepay as command
from milepay.reports.plots import blocks
from milepay.reports.text import wording
from milepay.reports.text.cases import what_if_text
from milepay.reports.text.price import price_text
from tests.advice.test_split import enumerated_best, splittable, three_stages
from tests.tiny import enumerated

CASES = Path(__file__).parents[1] / "cases"
PLAN, TERMS = CASES / "money" / "slip-march.csv", CASES / "advice" / "overtime.toml"


def two_jobs(**changes):
    """Both can start at once. Then 200 is out of pocket, and one after the other only 100."""
    jobs = ["a0", "a1"]
    fields = {
        "discount": {"rate": 0.01},
        "horizon": 20,
        "activities": [{"id": job, "duration": 10, "cost": 100, "planned_start": 0} for job in jobs],
        "milestones": [
            {"id": job, "activities": [job], "payment": 150, "deadline": 99, "penalty": 1} for job in jobs
        ],
    }
    return Project.parse(fields | changes)


@pytest.fixture(scope="module")
def levers():
    return what_if(two_jobs(), work_limit=1)


def test_what_if_shows_the_user_s_own_plan_first(tmp_path):
    found = what_if(read(PLAN, terms=TERMS), "advance=10%", work_limit=1)
    assert (found.own.peak_funding, found.base.peak_funding) == pytest.approx((220_000, 264_000))
    assert found.own.modes is None and round(found.own.gain) == -22_404
    for suffix in (".html", ".csv"):
        write_what_if(tmp_path / f"cases{suffix}", found)
    page, rows = ((tmp_path / f"cases{suffix}").read_text("utf-8-sig") for suffix in (".html", ".csv"))
    assert rows.splitlines()[1].startswith("Your plan")
    for text in (what_if_text(found), page):
        assert text.index("220,000") < text.index("22,404") < text.index("264,000")


def test_an_own_plan_that_breaks_a_constraint_is_shown_as_such():
    found = what_if(two_jobs(terms={"credit_limit": 150}), "advance=1%", work_limit=1)
    assert found.own.status == "infeasible" and found.own.npv > found.base.npv
    assert "It breaks 1 constraint. The best schedule" in " ".join(what_if_text(found).split())


def test_the_least_funding_and_its_cost_equal_enumeration(levers):
    problem, schedules = enumerated(two_jobs())
    peak, loss = min((problem.funding(starts).peak, -problem.npv(starts)) for starts in schedules)
    last = levers.funding.cuts[-1]
    assert levers.funding.proven and levers.funding.least == last.peak_funding == peak == 100
    assert last.cost == pytest.approx(levers.base.npv + loss)
    assert WhatIf.parse(levers.model_dump(mode="json")) == levers


def test_only_part_of_a_cut_in_funding_survives_overruns(levers):
    # If the first job overruns, the second one is paid for before any money has come in.
    last, limited = levers.funding.cuts[-1], two_jobs(terms={"credit_limit": 1000})
    best, lean = (stress(limited, s, distribution="recorded") for s in (levers.base.starts, last.starts))
    assert last.expected_cut == pytest.approx(best.funding.mean - lean.funding.mean)
    assert last.expected_cost == pytest.approx(best.npv - lean.npv)
    assert 0 < last.expected_cut < 0.9 * last.cut


def test_a_lever_worth_nothing_is_left_out_unless_it_was_asked_for(levers):
    idle = [case.name for case in levers.cases if case.negligible]
    assert "a0 due a week later" in idle and not any(name in what_if_text(levers) for name in idle)
    asked = what_if(two_jobs(), "milestones.a0.deadline=+5", work_limit=1)
    assert "milestones.a0.deadline=+5" in what_if_text(asked)


def test_the_split_is_a_lever_with_its_cap():
    found = what_if(three_stages(), "advance=0", band="10%", max_ahead=6, work_limit=1)
    assert found.cases[0].gain == pytest.approx(6 / 1.1**2 - 6 / 1.1**6) == found.split.gain
    assert found.cases[0].verdict == "gain" and "reject a bid" in " ".join(what_if_text(found).split())
    with pytest.raises(InputError, match="Give a band too"):
        price(three_stages(), max_ahead=6)


def test_a_band_lowers_the_price_as_worked_out_on_paper():
    costs, worth = 100 + 100 / 1.1**2 + 100 / 1.1**4, (1.1 / 1.1**2 + 1 / 1.1**4 + 0.9 / 1.1**6) / 3
    found = price(three_stages().replace(horizon=6), band="10%", work_limit=5, workers=1)
    assert found.proven and found.least_price <= costs / worth <= found.price < costs / worth + 0.002
    assert list(found.payments.values()) == pytest.approx([k * found.price / 3 for k in (1.1, 1, 0.9)])
    assert check(found.applied(three_stages().replace(horizon=6)), found.result) == found.result


def test_with_a_band_the_interval_holds_the_price_of_enumeration():
    for seed, project in splittable(range(20, 26)):
        target = 0.2 * project.price
        found = price(project, target, band=0.2, work_limit=5, workers=1)
        assert found.result.npv >= target, seed
        for lower in {found.price * (1 - 1e-4), found.least_price * (1 - 1e-6)} - {0}:
            assert enumerated_best(Project.parse(dict(at_price(project, lower))), 0.2) < target, seed


def test_a_warning_stands_above_the_price():
    found = price(three_stages(), work_limit=1, workers=1)
    assert price_text(found.replace(result=found.result.replace(warnings=["Made up."]))).startswith("Warning")


def test_a_price_scales_the_lines_of_a_schedule_of_values():
    line = {"amount": 300, "rate": 3, "shares": {"a0": 0.5, "a1": 0.5}}
    (scaled,) = at_price(two_jobs(value_lines=[line]), 600).value_lines
    assert (scaled.amount, scaled.rate) == (600, 6)


def test_another_simulation_confirms_the_expected_npv_at_the_price():
    project = read(PLAN, terms=TERMS)
    found = price(project, 10_000, expected=True, work_limit=1, workers=1)
    other = stress(found.applied(project), found.result, distribution="recorded", seed=7)
    assert other.npv == pytest.approx(10_000, abs=5 * other.standard_error)
    assert found.allowance.paper_price == pytest.approx(price(project, 10_000, work_limit=1, workers=1).price)
    assert found.allowance.amount > 20 * other.standard_error and not found.proven


def test_the_pdf_and_the_workbook_of_a_bid_begin_as_its_page_does(tmp_path, monkeypatch):
    written = []
    monkeypatch.setattr(blocks.Pen, "text", lambda pen, x, y, lines, *_: written.extend(lines))
    arguments = [
        "price",
        str(PLAN),
        "--terms",
        str(TERMS),
        "--npv",
        "5%",
        "--band",
        "5%",
        "--work-limit",
        "1",
    ]
    files = [f"-o{tmp_path / f'bid{suffix}'}" for suffix in (".pdf", ".xlsx", ".json")]
    assert CliRunner().invoke(command, [*arguments, *files], catch_exceptions=False).exit_code == 0
    found, text = Price.parse(json.loads((tmp_path / "bid.json").read_text("utf-8"))), " ".join(written)
    assert found.result.modes == {"build": "overtime"} and not wording.is_planners_own(found.result)
    assert f"A price of {found.price:,.2f}" in text and "own plan" not in text
    assert all(words in text for words in ("Cost of the work 305,000", "How the price is split", "overtime"))
    book = openpyxl.load_workbook(tmp_path / "bid.xlsx")
    assert book.sheetnames[:2] == ["Price", "Split"]
    assert sum(row[3] for row in list(book["Split"].values)[1:]) == pytest.approx(found.price)
