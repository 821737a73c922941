import json

import pytest
from click.testing import CliRunner

from milepay import InputError, Project, example, price, read, solve, write_project
from milepay.advice.pricing.bids import at_price
from milepay.cli import milepay as command
from milepay.reports.text.price import price_text
from tests.tiny import optimum, tiny_project


def two_stages(**terms):
    """Costs of 100 at periods 0 and 2, each paid for two periods later."""
    return Project(
        discount={"rate": 0.1},
        horizon=4,
        terms=terms,
        activities=[
            {"id": "a", "duration": 2, "cost": 100},
            {"id": "b", "duration": 2, "cost": 100, "after": ["a"]},
        ],
        milestones=[{"id": name, "activities": [name], "payment": 500} for name in "ab"],
    )


def test_the_break_even_price_pays_the_costs_and_their_interest():
    found = price(two_stages())
    assert found.proven and found.least_price <= 242 <= found.price < 242.001
    assert found.margin == pytest.approx(0.21, abs=1e-5)
    assert found.payments == pytest.approx({"a": 121, "b": 121}, abs=1e-3)


def test_a_credit_limit_can_set_the_price():
    # The first cost is paid at 0 with only the advance in hand: 100 − 10% of the price is at most 70.
    found = price(two_stages(advance=0.1, credit_limit=70))
    assert found.least_price <= 300 == pytest.approx(found.price, abs=0.001)
    assert found.least_price > 290 and found.result.npv > 0
    assert "would pass the credit limit" in " ".join(price_text(found).split())


def test_the_target_may_be_a_share_of_the_price():
    # Each unit of price is worth (1.1⁻² + 1.1⁻⁴) / 2, and the costs 100 + 100 · 1.1⁻².
    lowest = (100 + 100 / 1.21) / ((1 / 1.21 + 1 / 1.21**2) / 2 - 0.05)
    found = price(two_stages(), "5%")
    assert found.proven and found.least_price <= lowest <= found.price < lowest + 0.001
    assert found.target == pytest.approx(0.05 * found.price) and "which is 5% of it" in price_text(found)
    for target, words in {"90%": "Lower the target", "100%": "under 100%", "much": "an amount"}.items():
        with pytest.raises(InputError, match=words):
            price(two_stages(), target)


@pytest.mark.parametrize("typed", ["2,500", "2.5k", "$2,500.00", "2500"])
def test_the_target_is_read_as_it_is_typed(typed):
    assert price(two_stages(), typed).target == 2500


def test_the_page_leads_with_the_price_and_its_parts(tmp_path):
    write_project(plan := tmp_path / "plan.json", two_stages().replace(name="<i>"))
    arguments = ["price", str(plan), "-o", str(tmp_path / "bid.html")]
    text = CliRunner().invoke(command, arguments, catch_exceptions=False).stdout
    assert ["Financing", "42.00", "17.36%"] in [line.split() for line in text.splitlines()]
    page = (tmp_path / "bid.html").read_text("utf-8")
    assert 'id="answer">A price of 242.00' in page and "Financing" in page and "<i>" not in page


def test_the_interval_holds_the_price_at_which_enumeration_reaches_the_target():
    proven = 0
    for seed in range(40):
        project = tiny_project(seed, size=3, terms=True)
        if optimum(project) is None or not any(activity.cost for activity in project.activities):
            continue
        target = 0.2 * project.price
        found = price(project, target, work_limit=1, workers=1)
        assert optimum(found.applied(project)) >= found.result.npv - 1e-9 * found.price >= target, seed
        if found.least_price:
            assert optimum(Project.parse(dict(at_price(project, found.least_price * (1 - 1e-6))))) < target, (
                seed
            )
        proven += found.proven
    assert proven >= 15


def test_solving_at_the_price_reaches_the_target(tmp_path):
    write_project(plan := tmp_path / "plan.json", example("building"))
    arguments = ["price", str(plan), "--npv", "20000", "--priced", str(tmp_path / "bid.json"), "--json"]
    found = json.loads(CliRunner().invoke(command, arguments, catch_exceptions=False).stdout)
    bid = read(tmp_path / "bid.json")
    assert found["proven"] and bid.price == pytest.approx(found["price"])
    assert 20_000 <= solve(bid).npv <= 20_000 + 3e-6 * bid.price


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"milestones": []}, "no payments to scale"),
        ({"horizon": 3}, "no price was found"),
        (
            {"status_date": 1, "activities": [{"id": n, "duration": 2, "actual_start": 0} for n in "ab"]},
            "has begun",
        ),
    ],
)
def test_what_cannot_be_priced_is_refused(changes, words):
    with pytest.raises(InputError, match=words):
        price(two_stages().replace(**changes))
