"""A comparison laid out for a terminal."""

from milepay.advice.updates.results import PlanComparison
from milepay.instances.phrases import printable
from milepay.reports.text import updates as words
from milepay.reports.text.summary import aligned, laid_out, wrapped
from milepay.reports.updates.sections import Section, sections

WORK = ("added", "removed", "changed")
MOST_WORK_ROWS, MOST_ROWS = 8, 40
LONGEST_TEXT = 44  # characters in a cell


def comparison_text(found: PlanComparison) -> str:
    opening = [f"{found.project or 'Project'}", *wrapped(words.editions(found))]
    opening += [line for warning in found.warnings for line in wrapped(f"Warning: {warning}")]
    blocks = [opening, wrapped(words.headline(found)), aligned(words.facts(found), right={1})]
    blocks += [*map(_block, sections(found)), wrapped(words.work_sentence(found))]
    return "\n\n".join("\n".join(map(printable, block)) for block in blocks) + "\n"


def baseline_text(found: PlanComparison) -> str:
    """What a schedule's summary adds, if its baseline is an earlier version of the plan."""
    texts = [
        words.against_baseline(found),
        *words.left_out(found),
        f"{words.work_sentence(found)} See milepay compare.",
    ]
    lines = [line for text in texts for line in wrapped(text)]
    return "\n".join(["", *map(printable, lines), ""])


def _block(section: Section) -> list[str]:
    most, table = MOST_WORK_ROWS if section.key in WORK else MOST_ROWS, section.table
    rows = [list(map(_cut, row)) for row in table.rows[:most]]
    more = [f"... and {hidden:,} more, which -o writes."] if (hidden := len(table.rows) - len(rows)) else []
    return [section.heading, *laid_out(table._replace(rows=rows)), *more]


def _cut(text: str) -> str:
    return text if len(text) <= LONGEST_TEXT else f"{text[: LONGEST_TEXT - 3].rstrip()}..."
