"""What a sheet or a page of plots is stacked from: paragraphs, figures, tables and plots.

All is laid out in inches, as a layout engine would take seconds over the pages of a large project.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from milepay.reports.plots import style
from milepay.reports.plots.lettering import Type
from milepay.reports.text.wording import Fact, Table

MARGIN = 0.5
GUTTER = 0.3  # between plots
GAP = 0.14  # between columns of text
LEFT = 0.65  # for the numbers on an axis
HEADING, BODY, SMALL = Type(10, bold=True), Type(8), Type(7.5, style.MUTED)


class Pen(NamedTuple):
    """Draws on a figure, at inches from the left margin and down from ``top``."""

    figure: Figure
    top: float

    def text(self, x: float, y: float, lines: Sequence[str], face: Type, align: str = "left") -> None:
        look: dict[str, Any] = {
            "fontsize": face.size,
            "color": face.colour,
            "fontweight": "bold" if face.bold else "normal",
        }
        for number, line in enumerate(lines):
            left, base = self._place(x, y + (number + 0.75) * face.leading)
            self.figure.text(left, base, line, ha=align, **look, **style.literal())

    def rule(self, y: float, width: float) -> None:
        ends = zip(self._place(0, y), self._place(width, y), strict=True)
        self.figure.add_artist(Line2D(*ends, color=style.LINE, linewidth=0.6))

    def axes(self, x: float, y: float, width: float, height: float) -> Axes:
        across, up = self.figure.get_size_inches()
        return self.figure.add_axes((*self._place(x, y + height), width / across, height / up))

    def _place(self, x: float, y: float) -> tuple[float, float]:
        across, up = self.figure.get_size_inches()
        return (MARGIN + x) / across, (self.top - y) / up


class Block(NamedTuple):
    """A heading ``leads`` the next block, and stays on its page. A table's ``head`` repeats on a new one."""

    height: float
    draw: Callable[[Pen], None]
    leads: bool = False
    head: "Block | None" = None


class Panel(NamedTuple):
    """A plot under its title, and the inches that it needs to the left of its axes and above them."""

    title: str
    draw: Callable[[Axes], None]
    left: float = LEFT
    top: float = 0.3


def paragraph(text: str, width: float, face: Type = BODY, above: float = 0, below: float = 0.08) -> Block:
    lines = face.wrapped(text, width)
    height = above + len(lines) * face.leading + below if lines else 0
    return Block(height, lambda pen: pen.text(0, above, lines, face))


def heading(text: str, width: float) -> Block:
    return paragraph(text, width, HEADING, above=0.12, below=0.05)._replace(leads=True)


def figures(facts: Sequence[Fact], width: float) -> Block:
    """Headline figures side by side, each as large as the longest allows."""
    step = width / len(facts)
    labels = [SMALL.wrapped(fact.label, step - GAP) for fact in facts]
    notes = [SMALL.wrapped(fact.note, step - GAP) for fact in facts]
    longest = max(Type(1, bold=True).width(fact.value) for fact in facts)
    large = Type(min(13, (step - GAP) / longest), bold=True)
    above = 0.05 + SMALL.leading * max(map(len, labels))

    def draw(pen: Pen) -> None:
        for number, (fact, label, note) in enumerate(zip(facts, labels, notes, strict=True)):
            pen.text(number * step, above - SMALL.leading * len(label), label, SMALL)
            pen.text(number * step, above, [fact.value], large)
            pen.text(number * step, above + large.leading, note, SMALL)

    return Block(above + large.leading + SMALL.leading * max(map(len, notes)) + 0.15, draw)


def table(content: Table, width: float, wide: int = 0, remarks: Sequence[str] = ()) -> Iterator[Block]:
    """A block for each row. The column ``wide`` takes the room that is left, and has the remarks below it."""
    face = SMALL._replace(bold=True)
    widths = [
        GAP + max([face.width(title), *(BODY.width(row[column]) for row in content.rows)])
        for column, title in enumerate(content.header)
    ]
    long = [column for column in range(content.words) if column != wide and widths[column] > width / 3]
    if long and sum(widths) > width:  # these wrap too, and share the room with the wide one
        room = width + GAP - sum(w for column, w in enumerate(widths) if column not in (wide, *long))
        widths = [min(w, room / (len(long) + 1)) if column in long else w for column, w in enumerate(widths)]
    widths[wide] = max(1.0, width + GAP - sum(widths) + widths[wide])
    lefts = [sum(widths[:column]) for column in range(len(widths))]

    def block(row: Sequence[str], face: Type, remark: str = "") -> Block:
        texts = [face.wrapped(text, room - GAP + 1e-6) for text, room in zip(row, widths, strict=True)]
        below, lines = 0.03 + face.leading * max(map(len, texts)), SMALL.wrapped(remark, width - lefts[wide])
        height = below + SMALL.leading * len(lines) + 0.03

        def draw(pen: Pen) -> None:
            for column, text in enumerate(texts):
                if column < content.words:
                    pen.text(lefts[column], 0.03, text, face)
                else:
                    pen.text(lefts[column] + widths[column] - GAP, 0.03, text, face, "right")
            pen.text(lefts[wide], below, lines, SMALL)
            pen.rule(height, width)

        return Block(height, draw)

    yield (head := block(content.header, face)._replace(leads=True))
    for row, remark in zip(content.rows, remarks or [""] * len(content.rows), strict=True):
        yield block(row, BODY, remark)._replace(head=head)
    yield Block(0.1, lambda pen: None)


def plots(panels: Sequence[Panel], width: float, height: float, columns: int = 1) -> Block:
    """Panels side by side."""
    step = (width + GUTTER) / columns

    def draw(pen: Pen) -> None:
        for column, panel in enumerate(panels):
            left, above = column * step, 0.35 + panel.top
            pen.text(left, 0.08, [HEADING.fitted(panel.title, step - GUTTER)], HEADING)
            panel.draw(pen.axes(left + panel.left, above, step - GUTTER - panel.left, height - above - 0.5))

    return Block(height, draw)


def pages(blocks: Sequence[Block], height: float) -> list[list[Block]]:
    filled: list[list[Block]] = [[]]
    for block in blocks:
        page = filled[-1]
        if page and sum(placed.height for placed in page) + block.height > height - 2 * MARGIN:
            carried = [block.head] if block.head and not page[-1].leads else []
            while page and page[-1].leads:
                carried.insert(0, page.pop())
            filled.append(carried)
        filled[-1].append(block)
    return [page for page in filled if any(block.height > 0.1 for block in page)]


def stacked(blocks: Sequence[Block], size: tuple[float, float]) -> Figure:
    figure, top = Figure(figsize=size), size[1] - MARGIN
    for block in blocks:
        block.draw(Pen(figure, top))
        top -= block.height
    return figure
