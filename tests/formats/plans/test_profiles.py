"""Each misreading of version 0.1 has a plan that shows it, and that must keep its fingerprint."""

from pathlib import Path

import pytest

import milepay
from milepay.formats import reading
from milepay.formats.profiles import VERSION_0_1, Profile
from milepay.instances.checking import fingerprint_of

CASES = Path(__file__).parents[2] / "cases"
WITNESSES = {  # a file or a sheet's text, and its fingerprint under cost-plus, as release 4224a0e gives it
    "dates": (CASES / "plans/dates-only.csv", "7a314f9d9e69c365"),
    "money_details": (CASES / "plans/xer-default-price.xer", "bf4314ae0c9e1d71"),
    "job_costs": (CASES / "money/actual-cost.xer", "1c950419600950f6"),
    "money_units": (CASES / "sheets/millions.csv", "4be3a91777e197ea"),
    "strict_cells": (CASES / "sheets/error-cell.ods", "39def7ccfb80ada5"),
    "wbs_names": (CASES / "plans/progress.xer", "cef59567e1d94360"),
    "p6_calendars": (CASES / "plans/xer-12-hour-clock.xer", "d881216e7e3d6d25"),
    "p6_limits": (CASES / "plans/xer-shift-limits.xer", "f56d2087be6d9238"),
    "units_from_work": (CASES / "plans/msp-peak-units.xml", "05fa7df99da11e41"),
    "gantt_project": (CASES / "plans/weekends-worked.gan", "3a371ebb204c7810"),
    "sheet_layout": (CASES / "sheets/ganttproject-resources.csv", "01c0f1848f7e4a42"),
    "sheet_outline": ("Task;Days\nDig;4\n;5\nPour;2\n;3\n", "a92c2729a5d7c863"),
    "sheet_repairs": ("ID;Duration;Resources\na;1;Crew\nb;1;CREW.\n", "dae4a1626d8c273c"),
    "sheet_links": (CASES / "sheets/blank-row.csv", "e94d8bc9675c4598"),
    "sheet_timing": ("ID;Start;Days\na;2027-03-01;7\nb;2027-03-08;14\nc;2027-03-22;3\n", "7dcf7af5a36881f4"),
}


def as_in_0_1(path):
    try:
        return milepay.read(path, contract="cost-plus", dates="ignore").replace(notes=[])
    except milepay.InputError:
        return None


@pytest.mark.parametrize("field", Profile._fields)
def test_a_misreading_stays_and_depends_on_its_field(field, tmp_path, monkeypatch):
    path, fingerprint = WITNESSES[field]
    if isinstance(text := path, str):
        (path := tmp_path / "plan.csv").write_text(text)
    misread = as_in_0_1(path)
    assert fingerprint_of(misread) == fingerprint
    monkeypatch.setattr(reading, "VERSION_0_1", VERSION_0_1._replace(**{field: True}))
    assert as_in_0_1(path) != misread
