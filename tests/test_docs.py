"""The manual's examples run: each page in order, in an empty folder of its own."""

import re
import shlex
from pathlib import Path
from textwrap import dedent

import pytest
from click.testing import CliRunner

import milepay as library
from milepay.cli import milepay
from tests.test_interface import interface

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
BLOCK = re.compile(r"^( *)```(\w*)([^\n]*)\n(.*?)^\1```$", re.MULTILINE | re.DOTALL)


def run_commands(block):
    """Run each `$ milepay` line. One that is meant to fail says so: `# exit status 2`."""
    for line in re.findall(r"^\$ (milepay\b.*)", block.replace("\\\n", " "), re.MULTILINE):
        _, *arguments = shlex.split(line, comments=True)
        target = arguments.pop() if arguments[-2:-1] == [">"] else None
        result = CliRunner().invoke(milepay, arguments[:-1] if target else arguments, catch_exceptions=False)
        status = re.search(r"# exit status (\d)", line)
        assert result.exit_code == (int(status[1]) if status else 0), f"{line}\n{result.output}"
        if target:
            Path(target).write_text(result.stdout, "utf-8")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_the_examples_of_a_page_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    namespace = {"__name__": "__main__"}
    for _, language, attributes, block in BLOCK.findall(page.read_text("utf-8")):
        if title := re.search(r'title="([^"]+)"', attributes):
            Path(title[1]).write_text(dedent(block), "utf-8")
        elif language == "console":
            run_commands(dedent(block))
        elif language == "python":
            exec(compile(dedent(block), str(page), "exec"), namespace)


def test_the_written_pages_name_every_flag_and_every_field_of_a_project_and_a_result():
    text, public = "".join(page.read_text("utf-8") for page in PAGES), interface()
    flags = {flag for flags in public["commands"].values() for flag in flags.split() if flag.startswith("-")}
    records = [
        name for name in public["python"] if "instances" in getattr(getattr(library, name), "__module__", "")
    ]
    fields = {field for name in records if name[0].isupper() for field in public["python"][name].split()}
    assert [flag for flag in flags if not re.search(rf"{flag}(?![\w-])", text)] == []
    assert [field for field in fields if not re.search(rf"`[^`\n]*\b{field}\b", text)] == []


def test_the_links_of_the_readme_lead_somewhere():
    """``make docs`` checks those of the other pages."""
    for target, anchor in re.findall(r"\]\((?!http)([^)#]+)#?([^)]*)\)", PAGES[0].read_text("utf-8")):
        assert (ROOT / target).exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", (ROOT / target).read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings], anchor
