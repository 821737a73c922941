"""Our matplotlib plots as SVG for the page, drawn at the widths at which they will be read."""

import io
import re
from collections.abc import Callable

import matplotlib
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.figure import Figure

Draw = Callable[[Axes], None]

DESKTOP_INCHES, PHONE_INCHES = 10.0, 3.6
NEEDLESS_DIGITS = re.compile(r"(\.\d\d)\d+")


class Easel:
    """Draws the charts of one page. Use it inside ``style.drawing()``."""

    def __init__(self) -> None:
        self._drawn = 0

    def wide(self, draw: Draw, height: float, names: bool = False) -> Markup:
        """A chart in two sizes, of which the style sheet shows one: shrunken text could not be read."""
        sizes = {"desktop": (DESKTOP_INCHES, height), "phone": (PHONE_INCHES, height if names else 2.9)}
        figures = {name: Figure(figsize=size, layout="constrained") for name, size in sizes.items()}
        for figure in figures.values():
            draw(figure.add_subplot())
        return Markup().join(self._svg(figure, name) for name, figure in figures.items())

    def small(self, draw: Draw) -> Markup:
        """One of many: fixed margins line them up, and take half the time."""
        figure = Figure(figsize=(PHONE_INCHES, 1.55))
        draw(figure.add_axes((0.11, 0.27, 0.83, 0.69)))
        return self._svg(figure, "small")

    def panel(self, draw: Draw, inches: tuple[float, float]) -> Markup:
        """One that is redrawn at each change: with fixed margins it is quick, and its axes stay put."""
        figure = Figure(figsize=inches)
        draw(figure.add_axes((0.09, 0.13, 0.89, 0.75)))
        return self._svg(figure, "panel")

    def _svg(self, figure: Figure, kind: str) -> Markup:
        self._drawn += 1
        matplotlib.rcParams["svg.hashsalt"] = str(self._drawn)  # so that no two charts share an id
        file = io.StringIO()
        figure.savefig(file, format="svg", transparent=True)
        drawing = file.getvalue().partition("</defs>")[2]  # before this come only metadata and a global style
        drawing = re.sub(r">\s+<", "><", re.sub(r'<g id="[^"]*"', "<g", drawing))
        drawing = re.sub('<path d="[^"]*"', lambda path: NEEDLESS_DIGITS.sub(r"\1", path[0]), drawing)
        width, height = 72 * figure.get_size_inches()
        return Markup(f'<svg class="{kind}" viewBox="0 0 {width:g} {height:g}" aria-hidden="true">{drawing}')
