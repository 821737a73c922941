"""A study's tables for a terminal, a notebook, Markdown and LaTeX. Users' names stay text."""

import re
from collections.abc import Iterable
from html import escape

from milepay.instances.phrases import printable
from milepay.reports.studies.tables import Titled, tables_of
from milepay.reports.text.summary import aligned, html_table, wrapped
from milepay.reports.text.wording import Table
from milepay.studies import Study
from milepay.studies.reproducing import Reproduction

LATEX = str.maketrans(
    {sign: f"\\{sign}" for sign in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "|": r"\textbar{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "[": "{[}", "*": "{*}", "±": r"$\pm$", "Ł": r"\L{}"}
)
MOST_LETTERS = 15  # in a line of a heading


def as_text(study: Study | Reproduction) -> str:
    blocks = (
        [printable(title), *_aligned(table), *(line for note in notes for line in wrapped(note))]
        for title, table, notes in tables_of(study, on_screen=True)
    )
    return "\n\n".join(map("\n".join, blocks))


def as_html(study: Study | Reproduction) -> str:
    parts = [
        f"<p><strong>{escape(title)}</strong></p>{html_table(table)}<p>{escape(' '.join(notes))}</p>"
        for title, table, notes in tables_of(study, on_screen=True)
    ]
    parts += (f"<p>{escape(notice)}</p>" for notice in study.notices)
    # The classes keep a notebook from reading names with dollar signs as mathematics.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def as_markdown(study: Study | Reproduction) -> str:
    return "\n\n".join([*map(_markdown_table, tables_of(study)), *map(_markdown, study.notices)]) + "\n"


def as_latex(study: Study | Reproduction) -> str:
    remarks = ["Needs the packages booktabs and longtable.", *study.notices]
    comments = "\n".join(f"% {printable(remark)}" for remark in remarks)
    return "\n\n".join([comments, *map(_latex_table, tables_of(study))]) + "\n"


def _two_lines(heading: str) -> tuple[str, str]:
    first, _, last = heading.rpartition(" ")
    return (first, last) if len(heading) > MOST_LETTERS else ("", heading)


def _aligned(table: Table) -> list[str]:
    header = [line for line in zip(*map(_two_lines, table.header), strict=True) if any(line)]
    return aligned([*header, *table.rows], right=set(range(table.words, len(table.header))))


def _markdown(text: str) -> str:
    return re.sub(r"[\\`*_\[\]<>|$~&]", r"\\\g<0>", printable(text))


def _markdown_table(titled: Titled) -> str:
    def line(cells: Iterable[str]) -> str:
        return f"| {' | '.join(map(_markdown, cells))} |"

    header, rows, words = titled.table
    rule = "|" + "---|" * words + "--:|" * (len(header) - words)
    table = "\n".join([line(header), rule, *map(line, rows)])
    return "\n\n".join(
        filter(None, [f"**{_markdown(titled.title)}**", table, _markdown(" ".join(titled.notes))])
    )


def _latex(text: str) -> str:
    return re.sub(r"(?<![\w)])-(?=\d)", "$-$", printable(text).translate(LATEX))


def _latex_table(titled: Titled) -> str:
    """A long table, as the groups of a large study run over a page."""

    def line(cells: Iterable[str]) -> str:
        return " & ".join(cells) + r" \\"

    def heading(text: str) -> str:
        first, last = map(_latex, _two_lines(text))
        return rf"\shortstack[r]{{{first}\\{last}}}" if first else last

    header, rows, words = titled.table
    lines = [
        r"{\scriptsize\setlength{\tabcolsep}{3pt}",
        rf"\begin{{longtable}}{{{'l' * words}{'r' * (len(header) - words)}}}",
        rf"\caption{{{_latex(' '.join([f'{titled.title}.', *titled.notes]))}}} \\",
        r"\toprule",
        line(map(heading, header)),
        r"\midrule\endhead",
        *(line(map(_latex, row)) for row in rows),
        r"\bottomrule",
        r"\end{longtable}}",
    ]
    return "\n".join(lines)
