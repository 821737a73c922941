import runpy
from pathlib import Path

EXAMPLE = Path(__file__).parents[2] / "examples" / "gap_study.py"


def test_the_example_measures_every_run_against_a_proven_optimum(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("sys.argv", [str(EXAMPLE)])
    runs = runpy.run_path(str(EXAMPLE))["runs"]
    assert "Proven: 4 of 4" in capsys.readouterr().out
    assert len(runs) == 24 and (runs["gap_to_optimum"] >= 0).all() and (runs["schedules"] <= 1000).all()
