"""Tasks that stand for time passing: a suspension, a cure, bad weather. They get no estimated cost."""

import re
from functools import cache

from milepay.formats.languages.table import languages
from milepay.formats.plans.plan import Task

WAITING = "These tasks read as waiting time, so they get no share of the costs or the price: {}."
SEVERAL_JOBS = re.compile(r"[&+,/]|\band\b", re.IGNORECASE)  # as in "Pour and cure"
DATES = re.compile(r"\d[\d\s/,&]*\d")  # whose marks join no jobs, as in "Weather delay 3/19/2025"


def is_waiting(task: Task) -> bool:
    return not (task.cost or task.demand) and is_waiting_time(task.name)


def is_waiting_time(name: str) -> bool:
    return bool(_phrases().search(name[:200])) and not SEVERAL_JOBS.search(DATES.sub("", name[:200]))


@cache
def _phrases() -> re.Pattern[str]:
    phrases = (re.escape(phrase) for language in languages().values() for phrase in language.waiting)
    return re.compile(rf"\b(?:{'|'.join(phrases)})\b", re.IGNORECASE)
