"""``compare``, an earlier version as a baseline, and the pack: on the month of the planners' guide."""

import json
import re
from datetime import datetime
from pathlib import Path

import openpyxl
import pytest
from click.testing import CliRunner

import milepay
from milepay.cli import milepay as command
from milepay.proactive.risk.facility import facility
from tests.test_docs import BLOCK, ROOT

HOW = "--terms may.toml --values values.csv"


@pytest.fixture(autouse=True)
def guide(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for _, _, attributes, block in BLOCK.findall((ROOT / "docs/planners.md").read_text("utf-8")):
        if title := re.search(r'title="([^"]+)"', attributes):
            Path(title[1]).write_text(block, "utf-8")


def run(line, status=0):
    done = CliRunner().invoke(command, line.split(), catch_exceptions=False)
    assert done.exit_code == status, done.output
    return done


def test_the_guides_month_has_the_figures_that_it_states():
    text = run(f"compare may.csv march.csv {HOW} -o out.json").stdout
    stated = (ROOT / "docs/planners.md").read_text("utf-8").split("changes.html\n...\n")[1].split("$")[0]
    assert stated in text
    found = milepay.PlanComparison.parse(json.loads(Path("out.json").read_text("utf-8")))
    assert (found.slip, found.added, found.removed) == (21, ("canopy",), ())
    assert {step.cause: pytest.approx(step.amount) for step in found.bridge if step.group == "amounts"} == {
        "Variation VO1 Canopy": 16_000,
        "Extension of time VO1 Canopy": 5_000,
        "Cost of added work": -12_000,
        "Higher costs": -30_000,
        "Higher damages": -10_000,
    }
    assert found.old.npv + sum(step.amount for step in found.bridge) == pytest.approx(found.new.npv)
    # The old forecast had been paid for March by now, less retention. The ledger has 90,000.
    [behind] = (step.amount for step in found.bridge if step.cause.startswith("Not yet received"))
    assert behind == pytest.approx(0.95 * (125_000 + 180_000 * 3 / 30) - 90_000)
    assert any("without: status_date, ledger, variations" in notice for notice in found.notices)


def test_what_the_old_version_lacks_is_said_at_the_top_of_every_document():
    text = " ".join(run(f"compare may.csv march.csv {HOW} -o a.html -o a.xlsx").stdout.split())
    assert "VO1 Canopy (+16,000 on the price; 7 days more time, worth +5,000)" in text
    page, book = Path("a.html").read_text("utf-8"), openpyxl.load_workbook("a.xlsx")
    for opening in (text.split("The finish")[0], page.split('id="figures"')[0], book["Summary"]["A2"].value):
        assert "without: status_date, ledger, variations" in opening


def test_a_saved_result_stands_for_its_plan_on_either_side():
    run(f"report may.csv {HOW} -o may.json")
    for pair in ("may.csv may.json", "may.json may.csv"):
        found = json.loads(run(f"compare {pair} {HOW} --json").stdout)
        assert (found["slip"], found["bridge"], found["changed"]) == (0, [], [])
    assert "both results" in run("compare may.json may.json", 2).stderr
    assert "wrong way round" in run("compare march.csv may.json --values values.csv").stdout


def test_every_format_is_written_and_names_stay_text():
    Path("may.csv").write_text(Path("may.csv").read_text().replace("Canopy", "=1+<b>$x$"))
    run(f"compare may.csv march.csv {HOW} -o a.html -o a.pdf -o a.xlsx -o a.csv")
    page, book = Path("a.html").read_text("utf-8"), openpyxl.load_workbook("a.xlsx")
    assert "=1+&lt;b&gt;$x$" in page and "<b>$x" not in page
    assert Path("a.pdf").read_bytes().startswith(b"%PDF") and "'=1+" in Path("a.csv").read_text("utf-8")
    name = book["Activities"]["B5"]
    assert (name.value, name.data_type) == ("=1+<b>$x$", "s")
    assert "'.xer' names no known format" in run("compare may.csv march.csv -o a.xer", 2).stderr
    assert "is an input" in run("compare may.csv march.csv -o march.csv", 2).stderr


def test_an_earlier_version_as_a_baseline_keeps_its_dates_and_cash():
    text = run(f"report may.csv {HOW} --baseline march.csv -o r.xlsx -o r.html").stdout
    assert "the finish slips by 21 days, from 4 Jun 2027 to 25 Jun 2027" in text
    assert "the same as the baseline" not in Path("r.html").read_text("utf-8")
    book = openpyxl.load_workbook("r.xlsx")
    schedule, months = (
        [dict(zip(rows[0], r, strict=True)) for r in rows[1:]]
        for rows in (list(book[name].values) for name in ("Schedule", "By month"))
    )
    assert [row["Baseline start date"] for row in schedule] == [
        *(datetime(2027, *day) for day in [(3, 1), (3, 29), (5, 10)]),
        None,
    ]
    assert months[0]["Baseline cash out"] == pytest.approx(100_000 + 150_000 * 3 / 30)


def test_the_pack_leads_with_cash_and_splits_it_by_trade():
    run(f"report may.csv {HOW} -o r.html -o r.xlsx")
    page = Path("r.html").read_text("utf-8")
    assert page.index("In nine scenarios of ten") < page.index('id="months"') < page.index('id="cash"')
    assert "39,000" in page.split("Margin at completion")[1][:200]
    assert page.index('id="cash"') < page.index('id="milestones"')
    book = openpyxl.load_workbook("r.xlsx")
    rows = [row for row in list(book["By trade"].values)[1:] if row[0] not in (None, "In all")]
    paid = {name: pytest.approx(sum(months)) for name, side, _, *months in rows if side == "Cash out"}
    assert list(paid.items())[:3] == [("Steel", 162_000), ("Groundworks", 130_000), ("Envelope", 80_000)]
    for column, side in ((2, "Cash in"), (3, "Cash out")):
        by_month = [
            sum(amounts) for amounts in zip(*(row[3:] for row in rows if row[1] == side), strict=True)
        ]
        assert by_month == pytest.approx([row[column] for row in list(book["By month"].values)[1:]], abs=1e-6)


def test_the_funding_to_arrange_is_the_ninth_decile():
    """One task of 10 to 30 periods, most likely 10, with overhead of 1: its peak is its duration."""
    task = {"id": "a", "duration": 10, "optimistic": 10, "pessimistic": 30}
    project = milepay.Project(
        activities=[task], terms={"overhead": 1}, milestones=[{"id": "m", "activities": ["a"], "payment": 99}]
    )
    found = facility(project, {"a": 0})
    stressed = milepay.stress(
        project.replace(terms={"overhead": 1, "credit_limit": 99}), {"a": 0}, distribution="recorded"
    )
    assert 20 < found.amount < 26 and found.amount == pytest.approx(stressed.funding.p90, abs=1)


def test_codes_come_back_from_a_workbook():
    project = milepay.read("march.csv")
    first = project.activities[0].replace(codes={"Area: 1": 'N; "W"', "CSI": "03300"})
    milepay.write_project("coded.xlsx", project.replace(activities=[first, *project.activities[1:]]))
    assert [dict(a.codes) for a in milepay.read("coded.xlsx").activities[:2]] == [
        first.codes,
        {"Trade": "Steel"},
    ]


def test_price_keeps_its_answer_and_its_other_files_if_priced_cannot_be_written(monkeypatch):
    def full(path, project):
        raise milepay.InputError(f"{path}: cannot be written (No space left on device).")

    run("example depot -o depot.json")
    monkeypatch.setattr("milepay.formats.saving.write_project", full)
    done = run("price depot.json --work-limit 0.01 --workers 1 --priced p.json -o a.json -o a.csv", 2)
    assert "No space left" in done.stderr and "Wrote a.csv" in done.stdout
    assert f"{json.loads(Path('a.json').read_text())['price']:,.2f}"[:4] in done.stdout


def test_the_figures_say_from_when_they_count_and_that_the_plan_is_late():
    text = " ".join(run(f"check may.csv {HOW}").stdout.split())
    assert re.search(r"Peak funding [\d,]+ from \d+ May 2027 on", text)
    assert "misses a deadline" in text and "meets every constraint" not in text


def test_a_resource_with_no_limit_is_shown_with_none():
    Path("crews.csv").write_text(
        "ID,Name,Duration,Start,Resources\na,Dig,5,2027-03-01,Gang\nb,Pour,5,2027-03-08,Gang\n"
    )
    run("report crews.csv --contract cost-plus --limits none -o crews.html")
    assert "peak 1, no limit" in Path("crews.html").read_text("utf-8")
