import csv
import datetime
import shutil
import subprocess

import openpyxl
import pytest

from milepay import example, write
from milepay.instances.checking import check
from milepay.instances.compiled.problem import compile_project
from tests.reports.samples import (
    AWKWARD,
    DATED,
    DATED_DAYS,
    DATED_STARTS,
    SEASONAL,
    UNDER_WAY,
    YARD,
    YARD_NPV,
    YARD_STARTS,
    dated,
)
from tests.tiny import tiny_project, with_job_money


def test_csv_has_a_row_per_activity_and_nothing_that_a_spreadsheet_would_run(tmp_path):
    write(tmp_path / "plan.csv", DATED, dated())
    with (tmp_path / "plan.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert [row["start_date"] for row in rows] == [f"2027-03-{day:02}" for day in DATED_DAYS.values()]
    assert [row["name"] for row in rows[1:6]] == [AWKWARD[0], "'=1+1", *AWKWARD[2:]]
    assert [rows[1][name] for name in ("cost", "baseline_start", "moved")] == ["1000.25", "0", "1"]


def test_the_workbook_holds_real_dates_and_numbers_and_names_as_text(tmp_path):
    write(tmp_path / "plan.xlsx", DATED, dated())
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    header, *rows = book["Schedule"].values
    columns = dict(zip(header, zip(*rows, strict=True), strict=True))
    assert columns["Start date"] == tuple(datetime.datetime(2027, 3, day) for day in DATED_DAYS.values())
    assert columns["Start"] == tuple(DATED_STARTS.values())
    assert columns["Name"][1:6] == tuple(AWKWARD)
    cells = [cell for sheet in book for row in sheet for cell in row]
    assert {cell.data_type for cell in cells if cell.value in ("=1+1", "=b", "=n")} == {"s"}
    use = [row[3:] for row in list(book["Resource load"].values)[1:]]
    assert use == [(0, 1, 0, 3), (1, 4, 2.5, 3), (4, 5, 0, 3), (5, 7, 0, 4), (7, 11, 0, 3)]


def test_libreoffice_recomputes_the_reported_npv_under_every_kind_of_discounting(tmp_path):
    if (office := shutil.which("soffice") or shutil.which("libreoffice")) is None:
        pytest.skip("LibreOffice is not on the PATH")
    cases = {"paper": (YARD, YARD_STARTS)}
    for per in ("period", "year"):
        for compounding in ("discrete", "continuous"):
            discount = {"rate": 0.07, "per": per, "compounding": compounding}
            cases[f"{per}-{compounding}"] = DATED.replace(discount=discount), DATED_STARTS
            cases[f"{per}-{compounding}-begun"] = UNDER_WAY.replace(discount=discount), None
    begun = [
        activity.replace(actual_start=0) if activity.id == "dig" else activity for activity in YARD.activities
    ]
    cases["begun"] = YARD.replace(activities=begun, status_date=1), {"pour": 2, "fence": 3}
    school = example("school")
    cases["school"] = school, (starts := compile_project(school).named(compile_project(school).early_starts))
    running = [a.replace(actual_start=0) if a.id == "setup" else a for a in school.activities]
    cases["school-begun"] = school.replace(activities=running, status_date=3), starts
    cases["calendars"] = SEASONAL, None
    for seed in range(4):
        job = with_job_money(tiny_project(seed, terms=True, windows=False, progress=True), seed)
        cases[f"update-{seed}"] = job, compile_project(job).named(compile_project(job).early_starts)
    results = {name: check(*case) for name, case in cases.items()}
    for name, (project, _) in cases.items():
        write(tmp_path / f"{name}.xlsx", project, results[name])
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = [office, profile, "--headless", "--convert-to", "xlsx", "--outdir", tmp_path / "recomputed"]
    subprocess.run([*command, *tmp_path.glob("*.xlsx")], check=True, capture_output=True, timeout=300)

    for name, result in results.items():
        assert openpyxl.load_workbook(tmp_path / f"{name}.xlsx")["Cash flow"]["B1"].data_type == "f"
        sheet = openpyxl.load_workbook(tmp_path / "recomputed" / f"{name}.xlsx", data_only=True)["Cash flow"]
        assert sheet["B1"].value == pytest.approx(YARD_NPV if name == "paper" else result.npv, rel=1e-12)
        assert sheet.cell(sheet.max_row, 9).value == pytest.approx(sum(f.amount for f in result.cash_flows))
