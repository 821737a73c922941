import json

from click.testing import CliRunner

from milepay import generate
from milepay.cli import milepay
from milepay.formats.json_files import project_json
from milepay.hybrid.methods import METHODS


def run(*arguments):
    return CliRunner().invoke(milepay, [str(argument) for argument in arguments], catch_exceptions=False)


def test_methods_lists_every_method_and_documents_every_option():
    listed = json.loads(run("methods", "--json").stdout)
    assert list(listed) == list(METHODS)
    assert all(option["description"] for entry in listed.values() for option in entry["options"].values())
    text = " ".join(run("methods", "insertion").stdout.split())
    assert "algorithm=Alg1" in text and "One of: Alg1, Alg2, Alg3." in text and "annealing" not in text
    assert run("methods", "insert").exit_code == 2


def test_bench_writes_its_tables_and_plot_and_then_answers_from_them(tmp_path):
    for seed in (10, 2):
        (tmp_path / f"p{seed}.json").write_text(project_json(generate(8, seed=seed)))
    methods = ["--method", "priority", "--method", "multi-pass:rule=R1", "--option", "passes=5"]
    command = ["bench", tmp_path, *methods, "--out", out := tmp_path / "out", "--processes", 1]
    first = run(*command)
    assert first.exit_code == 0
    assert "multi-pass:passes=5,rule=R1" in first.stdout and "4 of 4 runs" in first.stderr
    names = {"journal.jsonl", "runs.csv", "summary.csv", "comparisons.csv", "best.csv", "groups.csv"}
    names |= {"tables.md", "tables.tex", "gaps.png", "convergence.png", "profile.png"}
    assert {file.name for file in out.iterdir()} == names

    tables = (out / "runs.csv").read_text()
    assert [row["instance"] for row in json.loads(run(*command, "--json").stdout)["runs"][::2]] == [
        "p2",
        "p10",
    ]
    assert (out / "runs.csv").read_text() == tables


def test_bench_asks_for_a_contract_when_no_network_can_be_read_without_one(tmp_path):
    (tmp_path / "one.rcp").write_text("3 1\n2\n0 0 1 2\n4 1 1 3\n0 0 0\n")
    result = run("bench", tmp_path, "--method", "priority", "--out", tmp_path / "out")
    assert result.exit_code == 2 and "--contract" in result.stderr
    assert not (tmp_path / "out").exists()
