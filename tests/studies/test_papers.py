"""The papers' experiments: their trials against ``solve``, and their tables from made-up trials."""

import json

import pytest
from click.testing import CliRunner

from milepay import InputError, generate, reproduce, solve
from milepay.cli import milepay
from milepay.instances.benchmark_contracts import with_benchmark_contract
from milepay.instances.compiled.problem import compile_project
from milepay.studies.papers.catalogue import EXPERIMENTS
from milepay.studies.papers.results import Measured, _figures, tables_of
from milepay.studies.papers.trials import Bench
from milepay.studies.reproducing import Reproduction
from tests.formats.samples import SM

PROJECT = with_benchmark_contract(generate(14, tightness=0.8, seed=3), "thirds").replace(horizon=300)


def trials(paper, method, reading="written"):
    return dict(EXPERIMENTS[paper].trials(Bench(compile_project(PROJECT), 5, [method], reading)))


def run(*arguments):
    return CliRunner().invoke(milepay, ["bench", *map(str, arguments)], catch_exceptions=False)


@pytest.mark.parametrize(
    ("paper", "reading", "trial", "method", "options"),
    [
        (
            "priority-2017",
            "written",
            "single-pass R3 forward parallel RJ",
            "priority",
            "rule=R3 direction=forward scheme=parallel justification=RJ",
        ),
        (
            "priority-2017",
            "fitted",
            "single-pass R6 backward serial none",
            "multi-pass",
            "rule=R6 passes=1 justification=none",
        ),
        ("insertion-2018", "written", "Alg2 R4 backward serial LJ+RJ", "insertion", "rule=R4 algorithm=Alg2"),
        ("annealing-2017", "fitted", "Alg5", "annealing", "variant=Alg5 parallel=by-start"),
        ("shifts-2015", "written", "ish2 rs1", "right-shift", "allocation=ish2 shift=rs1"),
    ],
)
def test_a_trial_is_the_method_that_solve_runs(paper, reading, trial, method, options):
    options = dict(pair.split("=") for pair in options.split())
    expected = solve(PROJECT, method=method, options=options, seed=5, work_limit=100).npv
    assert trials(paper, trial.split()[0], reading)[trial]["npv"] == expected


def test_an_annealing_splits_its_npv_into_payments_and_costs():
    found = trials("annealing-2017", "Alg3")["Alg3"]
    result = solve(PROJECT, method="annealing", options={"variant": "Alg3"}, seed=5, work_limit=100)
    assert found["payments"] == pytest.approx(sum(m.present_value for m in result.milestones))
    assert -100 < found["costs"] < 0 < found["early npv"] <= found["npv"]


def test_options_that_were_added_later_leave_the_names_of_saved_runs_alone():
    assert "draw" not in solve(PROJECT, method="priority").options
    assert solve(PROJECT, method="priority", options={"draw": "biased"}).options["draw"] == "biased"


def test_every_published_table_has_the_shape_of_its_layout():
    for paper, experiment in EXPERIMENTS.items():
        for layout in experiment.tables:
            for printed in _figures()[paper][layout.name].values():
                assert [len(row) for row in printed["rows"]] == [len(layout.columns)] * len(layout.rows)


def annealing_table(names):
    """Alg2 is worth 20 and 22 in turn. Alg3 is worth 20 and 10."""
    runs = [
        Measured(name, {"Alg2": {"npv": 20 + 2 * (k % 2)}, "Alg3": {"npv": 10 if k % 2 else 20}}, 1e-6)
        for k, name in enumerate(names)
    ]
    (table,) = tables_of("annealing-2017", EXPERIMENTS["annealing-2017"], "folder", runs, "")
    return table, {(cell.row, cell.column): cell for cell in table.cells}


def test_a_table_has_the_papers_measures_beside_its_figures():
    table, cells = annealing_table([f"j30{c}_{k}" for c in range(1, 49) for k in range(1, 11)])
    shown = {column: (cell.ours, cell.published) for (row, column), cell in cells.items() if row == "Alg3"}
    assert shown["NPV at 5,000"] == (15, 16.23) and shown["Times best"] == (720, 7)
    assert shown["% from best"] == (pytest.approx(-600 / 21), -22.8)
    text = Reproduction("annealing-2017", [table], []).to_text()
    assert "table 1" in text and " 21.00 (20.76)" in text and "*15.00 (16.23)" in text


def test_a_sample_says_so_and_other_instances_get_no_published_figures():
    table, cells = annealing_table(["j601_1", "j602_1"])
    assert "only 2 of the paper's 480" in table.notes[0]
    assert (cells["Alg2", "NPV at 5,000"].published, cells["Alg2", "NPV at 5,000"].difference) == (
        12.91,
        None,
    )
    _, cells = annealing_table(["j301_1", "house"])
    assert {cell.published for cell in cells.values()} == {None} and cells["Alg3", "Times best"].ours == 1


def test_the_worked_example_gives_every_published_figure():
    figures = reproduce("robustness-2013").to_frame()
    assert figures["ours"].tolist() == figures["published"].tolist()
    assert figures.query("column == 'F4'")["ours"].tolist() == [132, 159, 171]


def test_the_command_runs_a_sample_names_what_failed_and_resumes(tmp_path):
    for name, text in (("j301_1", SM), ("j301_2", "torn"), ("j301_3", SM), ("j301_4", SM)):
        (tmp_path / f"{name}.sm").write_text(text)
    out = tmp_path / "out"
    command = [tmp_path, "--paper", "insertion-2018", "--method", "Alg2", "--out", out, "--processes", 1]
    first = run(*command, "--sample", 2)
    assert first.exit_code == 0 and "Alg2 R5" in first.stdout and "Alg1" not in first.stdout
    assert {file.name for file in out.iterdir()} == {
        "journal.jsonl",
        "figures.csv",
        "tables.md",
        "tables.tex",
    }
    journal, second = (out / "journal.jsonl").read_text(), run(*command, "--json")
    assert second.exit_code == 1 and "j301_2" in json.loads(second.stdout)["notices"][0]
    after = (out / "journal.jsonl").read_text()
    assert after.startswith(journal) and (journal.count("\n"), after.count("\n")) == (2, 3)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--paper priority-2017 --contract thirds", "--contract does not go with --paper"),
        ("--paper priority-2017 --time-limit 1", "--time-limit does not go"),
        ("--paper priority", "Did you mean 'priority-2017'"),
        ("--paper priority-2017", "no instances"),
        ("--paper annealing-2017 --method Alg9", "Choose from: Alg1"),
        ("--paper shifts-2015 --reading fitted", "no reading but"),
        ("x --method priority --out y --reading fitted", "Add --paper"),
        ("x --method priority", "--out"),
    ],
)
def test_a_flag_that_cannot_hold_is_refused_by_name(flags, words):
    result = run(*flags.split())
    assert result.exit_code == 2 and words in result.stderr


def test_an_unknown_reading_is_refused():
    with pytest.raises(InputError, match="reading"):
        reproduce("priority-2017", reading="best")
