"""Money is never dropped, scaled or added across currencies in silence."""

import io

import openpyxl
import pytest

from tests.formats.samples import noted, read, refusal, saved, workbook
from tests.formats.sheets.test_sheet_cases import CASES, case


def costs(project):
    return [activity.cost for activity in project.activities]


def sheet(headers, *rows):
    """Tasks of 5, 10 and 15 days, with these further columns."""
    lines = [f"{n};{5 * n};{row}" for n, row in enumerate(rows, 1)]
    return "\n".join([f"ID;Duration;{headers}", *lines]) + "\n"


@pytest.mark.parametrize(
    ("name", "total"),
    [
        ("cost-per-day.csv", 2450),
        ("millions.csv", 1_650_000),
        ("cost-columns.csv", 15_000),
        ("credit.csv", 9500),
    ],
)
def test_the_cost_is_what_the_sheet_means(name, total):
    assert sum(costs(case(name))) == total


@pytest.mark.parametrize(
    ("header", "cost"),
    [
        *(
            (h, 2000)
            for h in ("Cost (k€)", "Cost k€", "Cost £000", "Cost ($'000s)", "Cost (TEUR)", "Cost, kUSD")
        ),
        *((h, 2000) for h in ("Cost in thousands", "Cost (x1000)", "Cost (in $1,000s)", "Cost (тыс. руб.)")),
        *((h, 2e6) for h in ("Budget ($M)", "Cost (Mio. €)", "Cost [MSEK]", "Cost ($MM)", "Cost (百万円)")),
        ("Cost (万元)", 2e4),
        ("Cost (Rs. lakhs)", 2e5),
        *((h, 10) for h in ("Cost/day", "Daily cost", "Cost per day (EUR)", "Cost (€ pro Tag)")),
        ("Cost ($/h)", 80),
        ("Cost (k$ per week)", 2000),
        *((h, 2) for h in ("Cost (M&E)", "Cost (w/o VAT)", "Budget (2000)", "Cost (per task)", "Cost (S/.)")),
    ],
)
def test_a_header_gives_the_scale_and_the_rate(tmp_path, header, cost):
    project = read(tmp_path, "plan.csv", sheet(header, "2"))
    assert costs(project) == [cost]
    assert cost == 2 or noted(project, "multiplied by")


def test_a_cell_with_its_own_scale_is_not_scaled_twice(tmp_path):
    assert costs(read(tmp_path, "plan.csv", sheet("Cost ($M)", "1.5", "2M", "300k"))) == [1.5e6, 2e6, 3e5]


@pytest.mark.parametrize(
    ("headers", "row", "words"),
    [
        ("Cost (€/m²)", "2", "C1 (Cost (€/m²)): holds amounts per m2"),
        ("Cost (mil)", "2", "scale is unclear"),
        ("Cost", "2 MLN", "'MLN', which is no currency's code"),
        ("Cost (EUR)", "$2", "Convert them all to one currency"),
        ("Cost;Value", "£2;€3", "Convert them all to one currency"),
        ("Cost;Expenses", "£2;Hire: €3", "Convert them all to one currency"),
        ("Labour cost (USD);Plant cost (CAD)", "2;3", "D1 (Plant cost (CAD)): is in CAD"),
        ("Cost;Payment", "$2;ARS 3", "is in ARS, but other amounts are in $"),
        ("Deadline;Penalty (per month)", "9;3", "per day or per week"),
    ],
)
def test_money_that_is_unclear_is_refused(tmp_path, headers, row, words):
    assert words in refusal(tmp_path, "plan.csv", sheet(headers, row))


def test_each_cell_in_another_currency_is_named(tmp_path):
    message = refusal(tmp_path, "plan.csv", (CASES / "currencies.csv").read_bytes())
    assert "E2" not in message
    assert "E3 (Cost): is in €, but other amounts are in $" in message and "E4 (Cost): is in ARS" in message


@pytest.mark.parametrize(
    "cells", [("Cost (ARS)", "$1", "$2"), ("Cost", "US$1", "$2"), ("Cost", "1 €", "EUR 2")]
)
def test_two_names_of_one_currency_agree(tmp_path, cells):
    assert costs(read(tmp_path, "plan.csv", sheet(*cells))) == [1, 2]


def test_a_terms_file_is_in_the_currency_of_its_sheet(tmp_path):
    priced, named = saved(tmp_path, "a.toml", 'price = "€9"'), saved(tmp_path, "b.toml", 'currency = "EUR"')
    assert "other amounts are in €" in refusal(tmp_path, "plan.csv", sheet("Cost", "$2"), terms=priced)
    assert noted(
        read(tmp_path, "plan.csv", sheet("Cost", "$2"), terms=named), "marked $", "Nothing is converted"
    )


def formatted(*formats):
    book = openpyxl.load_workbook(io.BytesIO(workbook(Tasks=[["Duration", "Cost"], [1, 10], [2, 20]])))
    book.active["B2"].number_format, book.active["B3"].number_format = formats
    book.save(content := io.BytesIO())
    return content.getvalue()


def test_the_format_of_a_cell_shows_its_currency(tmp_path):
    mixed = formatted('"$"#,##0.00', "#,##0.00\\ [$€-407]")
    assert "B3 (Cost): by its format: is in €" in refusal(tmp_path, "plan.xlsx", mixed)
    for plain in ("#,##0.00\\ _€", "[$-409]#,##0", "[Red]0.00"):
        assert costs(read(tmp_path, "plan.xlsx", formatted("[$£-809]0", plain))) == [10, 20]


@pytest.mark.parametrize("name", ["currency-formats.xls", "currency-formats.ods"])
def test_so_it_does_in_other_workbooks(tmp_path, name):
    assert "B3 (Cost): by its format" in refusal(tmp_path, name, (CASES / name).read_bytes())


def test_a_total_comes_before_its_parts_and_before_a_rate(tmp_path):
    assert costs(read(tmp_path, "plan.csv", sheet("Labour cost;Material cost;Total cost", "1;2;4"))) == [4]
    assert costs(read(tmp_path, "plan.csv", sheet("Cost ($/day);Cost ($)", "1;7"))) == [7]


def test_parts_add_up_with_their_own_units_and_the_rest_is_named(tmp_path):
    text = sheet("Labour cost/day;Materials (k$);Fixed cost;Scaffold cost;Labour", "10;1.5;7;100;3")
    project = read(tmp_path, "plan.csv", text)
    assert costs(project) == [50 + 1500 + 7]
    assert noted(project, "may hold money, and are not read: Scaffold cost.")
    chosen = {"cost.hands": "Labour cost/day", "cost.hire": "Scaffold cost"}
    assert costs(read(tmp_path, "plan.csv", text, columns=chosen)) == [50 + 100 + 7]


def test_the_rate_of_a_summary_is_not_charged_again(tmp_path):
    text = "WBS,Duration,Cost/day\n1,10,30\n1.1,10,10\n1.2,2,20\n"
    assert costs(read(tmp_path, "plan.csv", text)) == [100, 40]


def test_further_sheets_heed_their_headers_too(tmp_path):
    book = workbook(
        Tasks=[["ID", "Duration", "Resources"], ["A", 5, "Crew"]],
        Resources=[["Resource", "Max units", "Standard rate (€/day)"], ["Crew", 1, 400]],
        Milestones=[
            ["Milestone", "Tasks", "Payment (k€)", "Deadline", "Penalty (per week)"],
            ["M", "A", 3, 9, 70],
        ],
        Terms=[["Credit limit (k€)", 2], ["Start date", "2027-03-01"]],
    )
    project = read(tmp_path, "plan.xlsx", book)
    [stage] = project.milestones
    assert (costs(project), stage.payment, stage.penalty_per, project.terms.credit_limit) == (
        [2000],
        3000,
        "week",
        2000,
    )
