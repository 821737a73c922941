"""What a language's table holds. The section ``sheet`` of a terms file is one more such table."""

import re
import tomllib
import unicodedata
from functools import cache, lru_cache
from importlib.resources import files
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from milepay.instances.data.record import Record

Unit = Literal["minute", "hour", "day", "week", "month", "year"]
LinkType = Literal["FS", "SS", "FF", "SF"]
REMARK = re.compile(r"[(\[][^()\[\]]*[)\]]")


def _listed(given: Any) -> Any:
    return [word.strip() for word in given.split(",")] if isinstance(given, str) else given


Words = Annotated[tuple[str, ...], BeforeValidator(_listed)]


class Language(Record):
    """Each entry lists its words, the likeliest first. Case, accents, spaces and signs do not count."""

    name: str = "the terms file's words"
    locale: str = ""  # whose names of months, weekdays, a.m. and p.m. Babel gives
    months: dict[str, Words] = Field(default_factory=dict)  # further names, by "jan" to "dec"
    year_first: bool = False  # 27/03/01 may be 1 March 2027
    columns: dict[str, Words] = Field(default_factory=dict)  # headers by field
    fillers: Words = ()  # words that add nothing to a header, as in "Planned start date"
    qualifiers: Words = ()  # words that make it another column, as in "Remaining days"
    units: dict[Unit, Words] = Field(default_factory=dict)
    elapsed: Words = ()  # put before or after a unit, these make it count every day
    links: dict[LinkType, Words] = Field(default_factory=dict)
    constraints: dict[str, Words] = Field(default_factory=dict)  # by MS Project's English names
    yes: Words = ()
    no: Words = ()
    nothing: Words = ()  # what stands for an empty cell
    totals: Words = ()
    waiting: Words = ()  # phrases in the name of a task that is only time passing
    materials: Words = ()  # the types of resource that set no limit


@cache
def languages() -> dict[str, Language]:
    """The package's own tables, by the name of their file."""
    tables = sorted(files(__package__).iterdir(), key=lambda file: file.name)
    return {
        file.name.removesuffix(".toml"): Language.parse(tomllib.loads(file.read_text("utf-8")))
        for file in tables
        if file.name.endswith(".toml")
    }


def plain(header: object) -> str:
    """A word without its case, accents, spaces, signs, or a remark in brackets such as its unit."""
    return _plain(str(header)[:200])


@lru_cache(maxsize=8192)
def _plain(text: str) -> str:
    return re.sub(r"[^\w%#]|_", "", REMARK.sub("", unicodedata.normalize("NFKD", text).casefold()))
