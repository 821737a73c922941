"""Tasks that stand for time passing, such as a suspension or a cure. They get no estimated cost."""

import re
from functools import cache

from milepay.formats.languages.table import languages

SEVERAL_JOBS = re.compile(r"[&+,/]|\band\b", re.IGNORECASE)  # as in "Pour and cure"


def is_waiting_time(name: str) -> bool:
    return bool(_phrases().search(name[:200])) and not SEVERAL_JOBS.search(name[:200])


@cache
def _phrases() -> re.Pattern[str]:
    phrases = (re.escape(phrase) for language in languages().values() for phrase in language.waiting)
    return re.compile(rf"\b(?:{'|'.join(phrases)})\b", re.IGNORECASE)
