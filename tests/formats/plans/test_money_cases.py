"""The money of planners' files: what is spent and left, and when it arises."""

from collections import defaultdict
from datetime import date
from pathlib import Path

import pytest

import milepay
from milepay.formats.examples.terms_template import terms_template
from milepay.formats.plans.waiting_time import is_waiting_time
from tests.formats.samples import noted, read

CASES = Path(__file__).parents[2] / "cases/money"


def case(name, terms=None):
    return milepay.read(CASES / name, terms=terms and CASES / terms)


def changed(folder, name, *pairs):
    text = (CASES / name).read_text("utf-8")
    for old, new in zip(pairs[::2], pairs[1::2], strict=True):
        assert old in text
        text = text.replace(old, new)
    return read(folder, name, text)


def cash(project, kind="cost", by="%Y-%m-%d"):
    sums = defaultdict(float)
    for flow in milepay.check(project).cash_flows:
        sums[f"{flow.date:{by}}"] += flow.amount * (flow.kind == kind) * (-1 if kind == "cost" else 1)
    return {when: round(amount, 2) for when, amount in sums.items() if round(amount, 2)}


def spent_and_left(project):
    status, costs = str(project.status_date or date.min), cash(project)
    return tuple(
        round(sum(x for day, x in costs.items() if (day < status) == past)) for past in (True, False)
    )


@pytest.mark.parametrize(
    ("name", "spent", "left"),
    [
        ("actual-cost.xer", 160_000, 200_000),
        ("xer-remaining-cost.xer", 9_000, 71_000),
        ("level-of-effort.xer", 0, 540_000),
        ("xer-loe-prelims.xer", 0, 231_000),
        ("p6-default-price.xml", 0, 5_000),
        ("gan-costs.gan", 0, 17_000),
        ("rates-only.xml", 0, 7_000),
    ],
)
def test_the_totals_are_the_files_own(name, spent, left):
    project = case(name)
    assert spent_and_left(project) == (spent, left) and not noted(project, "As read")


def test_an_overrun_earns_nothing_more():
    assert cash(case("actual-cost.xer", "valuation.toml"), "payment")["2027-04-30"] == 120_000 + 3 * 6_000


def test_a_file_with_no_actual_costs_keeps_its_budget_and_says_so(tmp_path):
    project = changed(tmp_path, "actual-cost.xer", "160000", "0")
    assert spent_and_left(project) == (100_000, 200_000) and noted(project, "100,000.00 (+100,000.00)")


def test_a_cost_follows_its_curve():
    assert (
        cash(case("curve.xer"), by="%b")
        == cash(case("curve.xer", "valuation.toml"), by="%b")
        == {"May": 600_000}
    )


@pytest.mark.parametrize(
    ("columns", "cells", "costs"),
    [
        ("restart_date\treend_date", "2027-04-01 08:00\t2027-04-02 17:00", {"Apr": 600_000}),
        ("remain_crv", "1:96;0:288;2:96", {"Mar": 200_000, "May": 400_000}),
    ],
)
def test_a_cost_follows_its_assignments_dates_or_typed_curve(tmp_path, columns, cells, costs):
    pairs = ("act_ot_cost\tcurv_id", f"act_ot_cost\t{columns}", "600000\t0\t0\t1", f"600000\t0\t0\t{cells}")
    assert cash(changed(tmp_path, "curve.xer", *pairs), by="%b") == costs


def test_an_assignment_with_no_total_is_priced(tmp_path):
    pairs = ("target_cost\tremain_cost", "cost_per_qty\tother", "1\t1\t600000", "3\t3\t50")
    assert spent_and_left(changed(tmp_path, "curve.xer", *pairs)) == (0, 150)


def test_a_credit_keeps_its_own_time(tmp_path):
    rows = "%R\t3\t1\t1001\tCost\t0\t200000\t200000\tCL_Uniform\n"
    project = changed(
        tmp_path, "actual-cost.xer", rows, rows + "%R\t4\t1\t1001\tScrap\t0\t-8000\t-8000\tCL_End\n"
    )
    assert cash(project)["2027-05-21"] == 5_000 - 8_000
    assert sum(activity.total_cost for activity in case("credit.csv").activities) == 9_500


def test_level_of_effort_runs_with_its_work():
    project = case("level-of-effort.xer")
    assert cash(project)["2027-03-01"] == 2_500 + 2_000
    assert (
        milepay.check(project, {"MAIN": 0, "DOCS": 90, "END": 120}).cash_flows
        == milepay.check(project).cash_flows
    )
    prelims = case("xer-loe-prelims.xer")
    assert cash(prelims)["2027-03-01"] == 500 + 1_000
    shorter = prelims.replace(
        activities=[a.replace(duration=min(a.duration, 100)) for a in prelims.activities]
    )
    assert spent_and_left(shorter) == (0, 231_000 - 28_000)


def test_level_of_effort_has_its_own_actual_cost(tmp_path):
    pairs = (
        "2027-03-01 08:00\t2027-03-01 08:00\t2027-08-13 16:00\tY",
        "2027-03-08 08:00\t2027-03-01 08:00\t\tY",
    )
    project = changed(tmp_path, "level-of-effort.xer", *pairs, "0\t240000\t240000", "7000\t230000\t240000")
    assert spent_and_left(project) == (7_000, 530_000)


def test_costs_per_use_and_a_summarys_deposit_are_paid_at_the_start():
    assert cash(case("msp-cost-per-use.xml")) == {"2027-03-01": 50_000}
    assert cash(case("msp-summary-deposit.xml"))["2027-03-01"] == pytest.approx(90_000 + 500 / 30, abs=0.01)


def test_ms_project_has_spent_its_actual_cost(tmp_path):
    begun = "<ActualStart>2027-03-01T08:00:00</ActualStart><PercentComplete>50</PercentComplete>"
    begun += "<ActualCost>4000000</ActualCost>"
    pairs = ("<Cost>5000000</Cost><ActualDuration>", f"<Cost>5000000</Cost>{begun}<ActualDuration>")
    assert spent_and_left(changed(tmp_path, "msp-cost-per-use.xml", *pairs)) == (40_000, 10_000)


def test_a_month_later_is_the_end_of_the_next():
    paid = cash(case("months.csv", "months.toml"), "payment")
    assert list(paid) == ["2027-02-28", "2027-03-31", "2027-04-30", "2027-05-31"]


def test_retention_is_not_released_before_it_is_held(tmp_path):
    def warned(project, schedule=None):
        return [warning for warning in milepay.check(project, schedule).warnings if "retention" in warning]

    [warning] = warned(case("plain.csv", "template-terms.toml"))
    assert "release 24,750 of retention when only 16,500" in warning
    (tmp_path / "terms.toml").write_text(terms_template(CASES / "plain.csv"))
    assert not warned(case("plain.csv", tmp_path / "terms.toml"))


def test_each_section_can_be_capped_by_its_own_payment(tmp_path):
    assert any("come to 30% of it" in notice for notice in case("plain.csv", "sections.toml").notices)
    text = (CASES / "sections.toml").read_text().replace('"10%"', '"10%"\ncaps_of = "payment"')
    (tmp_path / "terms.toml").write_text(text)
    result = milepay.check(case("plain.csv", tmp_path / "terms.toml"))
    assert [milestone.penalty for milestone in result.milestones] == pytest.approx([40_000, 40_000, 20_000])


def test_a_suspension_earns_nothing_and_what_was_earned_stays():
    before, after = (case(name, "amount.toml") for name in ("nocost.csv", "nocost-update.csv"))
    assert [a.cost for a in before.activities] == [100_000, 200_000]
    assert [a.cost for a in after.activities] == [100_000, 0, 200_000]
    assert noted(after, "[ledger]")
    assert not any(
        map(is_waiting_time, ["Suspended ceilings", "Waiting room", "Pour and cure", "Secure site"])
    )


def test_a_terms_file_gives_every_term(tmp_path):
    (tmp_path / "terms.toml").write_text(
        (CASES / "valuation.toml").read_text()
        + """
        [[costs]]
        activities = "BUILD"
        share = "25%"
        lead_time = "1 month"
        [[activities]]
        id = "DIG"
        actual_cost = "$150,000.00"
        [[running_costs]]
        activities = "Build"
        amount = 100
        [[variations]]
        id = "VO1"
        amount = -10_000
        [ledger]
        paid = 140_000
        """
    )
    project = case("actual-cost.xer", tmp_path / "terms.toml")
    assert project.price == 350_000 and milepay.check(project).cash_to_date == pytest.approx(-140_000)
    assert (
        spent_and_left(project) == (150_000, 204_000) and cash(project)["2027-03-29"] == 50_000 + 3_750 + 100
    )
