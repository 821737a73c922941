"""A result laid out for a terminal or a notebook."""

import textwrap
from collections.abc import Iterable, Sequence
from html import escape

from rich.cells import cell_len

from milepay.instances.data.result import Result
from milepay.instances.phrases import count, folded, printable
from milepay.reports.text import wording
from milepay.reports.text.wording import Money, Table

MOST_ROWS = 40
WIDTH = 100


def as_text(result: Result, baseline: Result | None) -> str:
    facts, milestones = (
        wording.facts(result, baseline),
        wording.milestone_table(result.milestones, Money.of(result)),
    )
    blocks = [[_title(result), *wording.first_lines(result), wording.verdict(result)]]
    blocks.append(shortened([f"- {fault}" for fault in result.faults]))
    blocks.append(aligned(facts, right={1}))
    if modes := wording.modes_line(result):
        blocks.append([modes])
    if milestones.rows and result.makespan is None:
        numbers = range(milestones.words, len(milestones.header))
        blocks.append(shortened(aligned([milestones.header, *milestones.rows], right=set(numbers))))
    return "\n\n".join("\n".join(map(printable, block)) for block in blocks if block)


def as_html(result: Result) -> str:
    def items(texts: Iterable[str]) -> str:
        return "".join(f"<li>{escape(text)}</li>" for text in texts)

    remarks = shortened([*result.faults, *folded(wording.notes(result))])
    lead = [
        *wording.first_lines(result),
        *filter(None, [wording.verdict(result), wording.modes_line(result)]),
    ]
    parts = [
        f"<p><strong>{escape(_title(result))}</strong><br>{'<br>'.join(map(escape, lead))}</p>",
        html_table(Table((), wording.facts(result), words=3)),
        html_table(wording.milestone_table(result.milestones, Money.of(result))),
        f"<ul>{items(remarks)}</ul>" if remarks else "",
    ]
    # The classes keep a notebook from reading names with dollar signs as mathematics.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _title(result: Result) -> str:
    note, status = wording.run_note(result), str(result.status)
    if result.warnings:
        status += f", but with {count(len(result.warnings), 'warning')}"
    return f"{result.project or 'Project'}: {status}" + (f" ({note})" if note else "")


def shortened(lines: list[str]) -> list[str]:
    hidden = len(lines) - MOST_ROWS
    return [*lines[:MOST_ROWS], f"... and {hidden:,} more."] if hidden > 1 else lines


def aligned(rows: Sequence[Sequence[str]], right: set[int]) -> list[str]:
    rows = [list(map(printable, row)) for row in rows]
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]

    def padded(column: int, text: str) -> str:
        space = " " * (widths[column] - cell_len(text))
        return space + text if column in right else text + space

    return ["  ".join(padded(*cell) for cell in enumerate(row)).rstrip() for row in rows]


def laid_out(table: Table) -> list[str]:
    numbers = set(range(table.words, len(table.header)))
    return aligned([table.header, *table.rows], right=numbers) if table.rows else []


def wrapped(text: str, indent: str = "") -> list[str]:
    return textwrap.wrap(text, WIDTH, subsequent_indent=indent, break_on_hyphens=False)


def html_table(table: Table) -> str:
    def row(tag: str, texts: Sequence[str]) -> str:
        cells = (
            f'<{tag} style="text-align:{"left" if column < table.words else "right"}">{escape(text)}</{tag}>'
            for column, text in enumerate(texts)
        )
        return f"<tr>{''.join(cells)}</tr>"

    head = f"<thead>{row('th', table.header)}</thead>" if table.header else ""
    body = "".join(row("td", texts) for texts in table.rows)
    return f"<table>{head}<tbody>{body}</tbody></table>" if body else ""
