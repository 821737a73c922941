"""The app's templates and files, beside the report's own."""

from datetime import datetime
from functools import cache
from importlib.resources import files

from jinja2 import ChoiceLoader, PackageLoader

from milepay.instances.phrases import day
from milepay.reports.page import document
from milepay.reports.plots.style import COLOURS

TEMPLATES = document.TEMPLATES.overlay(
    loader=ChoiceLoader([PackageLoader("milepay.app"), PackageLoader("milepay.reports.page")])
)
MEDIA = {"app.css": "text/css", "app.js": "text/javascript", "form.js": "text/javascript"}


@cache
def static(name: str) -> str:
    own = (files("milepay.app") / "static" / name).read_text(encoding="utf-8")
    if name != "app.css":
        return own
    colours = " ".join(f"--{role}: {colour};" for role, colour in COLOURS.items())
    return f":root {{ {colours} }}\n{document.asset('page.css')}\n{own}"


def clock(timestamp: float) -> str:
    moment = datetime.fromtimestamp(timestamp)
    return f"{day(moment.date())}, {moment:%H:%M}"
