"""The programs in examples/ run, and show what they say."""

import runpy
import sys
from pathlib import Path

EXAMPLES = Path(__file__).parents[2] / "examples"


def test_a_genetic_algorithm_of_under_60_lines_runs_beside_the_papers_methods(monkeypatch):
    monkeypatch.setattr(sys, "argv", sys.argv[:1])
    study = runpy.run_path(str(path := EXAMPLES / "own_heuristic.py"), run_name="__main__")["study"]
    assert len(path.read_text("utf-8").splitlines()) < 60
    assert {row.method for row in study.runs} == {"genetic", "multi-pass", "annealing", "search"}
    assert all(row.npv and row.schedules <= 5000 for row in study.runs)
    assert [row.schedules for row in study.runs if row.method == "genetic"] == [5000, 5000]


def test_an_own_constraint_holds_and_has_its_price():
    names = runpy.run_path(str(EXAMPLES / "own_constraint.py"))
    free, apart = names["free"], names["apart"]
    one, other = (row for row in apart.activities if row.id in (names["one"], names["other"]))
    assert one.finish <= other.start or other.finish <= one.start
    assert apart.status == "optimal" and apart.npv < free.npv and apart.warnings
