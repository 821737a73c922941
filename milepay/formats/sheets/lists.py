"""Cells that list things: ``12FS+3d, 14`` and ``Crew[2]; Crane[50%]``. Quotes protect an awkward id."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from milepay.formats.languages.vocabulary import Vocabulary
from milepay.instances.errors import InputError

NOTHING = {"-", "–", "—", "none", "n/a", "na"}
QUOTED = r'"(?:[^"]|"")*+"'
TIME_UNIT = r"\s*+e?(?:d|days?|w|wks?|weeks?|h|hrs?|hours?|%)(?!\w)|\s++[^\W\d]{3}|\s*+[^\x00-\x7fА-Я]"
# A comma separates, unless it is the decimal mark of a lag or stands in brackets.
ENTRY = {
    ";": re.compile(rf"(?:{QUOTED}|[^;\n])++"),
    ",": re.compile(
        rf"(?:{QUOTED}|\[[^\[\]]*+\]|\([^()]*+\)|[+-]\s*+\d++,\d++(?={TIME_UNIT})|[^,，、；\n])++"
    ),
}
LINK_TYPE = re.compile(r"(?i)(FS|SS|FF|SF)(?=\s*[-+−\d)]|\s*$)(?!-[A-Z]{2})")
LOCAL_TYPE = re.compile(r"(?<=\d) ?([^\W\d]{2})(?=\s*[-+−]|\s*$)")  # 12FC+3
GANTT_PROJECT = re.compile(r"(\d+)-(FS|SS|FF|SF)(?:[=>]P(-?\d+)D)?")
OTHER_SEPARATORS = re.compile(r"\s+(?:and|&)\s+|\s*[&/|+-]\s*|\s+")
UNITS = re.compile(
    r"(?s)(.*?)(?:[\[(]([^\[\]()#]*)(?:#[^\[\]]*)?[\])]|[:=×*]\s*([\d.,]+\s*%?)|\sx\s*([\d.,]+))"
)
LONGEST_ENTRY = 500
# What may be written without quotes.
PLAIN_ID = r"(?i)(?!(?:none|na)$)\w[\w.-]*"
PLAIN_NAME = r"(?i)(?!(?:none|na)$)\w(?:[\w .-]*[\w.])?"


class Names:
    """Finds the id that a reference means: by the id itself, else in another spelling, else by name."""

    def __init__(self, ids: Iterable[str], aliases: Iterable[tuple[str, str]] = ()) -> None:
        self.ids = dict.fromkeys(ids)
        self._loose: dict[str, str | None] = {}
        for pairs in (aliases, [(name, name) for name in self.ids]):
            found: dict[str, str | None] = {}
            for alias, name in pairs:
                key = _loosely(alias)
                found[key] = name if found.get(key, name) == name else None
            self._loose |= {key: name for key, name in found.items() if key}

    def find(self, reference: str) -> str | None:
        name = unquoted(reference.strip())
        return name if name in self.ids else self._loose.get(_loosely(name))

    def run_together(self, text: str) -> list[str]:
        """The ids that ``text`` joins with nothing between them, as ProTrack's exports do."""
        found, longest_first = [], sorted(self.ids, key=len, reverse=True)
        while text:
            if (
                name := next((name for name in longest_first if name and text.startswith(name)), None)
            ) is None:
                return []
            found.append(name)
            text = text[len(name) :].lstrip()
        return found


class Reference(NamedTuple):
    """A link as it is typed. ``id`` may be unknown."""

    id: str
    type: str = "FS"
    lag: str = ""


def entries(cell: str, names: Names) -> list[str]:
    if names.find(cell) is not None:
        return [cell]
    if cell.casefold() in NOTHING:
        return []
    separator = ";" if ";" in re.sub(QUOTED, "", cell) else ","
    found = [entry for match in ENTRY[separator].findall(cell) if (entry := match.strip())]
    if any(len(entry) > LONGEST_ENTRY for entry in found):
        raise InputError(
            f"has an entry of more than {LONGEST_ENTRY} characters. Separate entries with commas."
        )
    return found


def references(cell: str, names: Names, words: Vocabulary | None = None) -> Iterator[Reference]:
    if cell[:1] + cell[-1:] == "[]" and names.find(cell) is None:  # as Python prints a list
        cell = cell[1:-1].replace("'", '"')
    for entry in _rejoined(entries(cell, names), names):
        if (name := names.find(entry)) is not None:
            yield Reference(name)
            continue
        entry = _in_english(entry, words or Vocabulary())
        readings, parts = list(_splits(entry)), entry.split()
        parts = parts if all(map(names.find, parts)) else OTHER_SEPARATORS.split(entry)
        is_list = all(map(names.find, parts))
        if is_list and re.fullmatch(r"\d+-[1-9]\d*(-\d+)*", entry):
            raise InputError(
                f"{entry!r} could be several tasks, or one with a lead. "
                f"Write {','.join(parts)} or {parts[0]}FS-{parts[1]}."
            )
        if known := [found._replace(id=name) for found in readings if (name := names.find(found.id))]:
            yield known[0]
        elif is_list:
            yield from (Reference(names.find(part) or part) for part in parts)
        else:
            typed = (
                readings[0] if readings and (LINK_TYPE.search(entry) or "+" in entry) else Reference(entry)
            )
            yield typed._replace(id=unquoted(typed.id.strip()))


def _rejoined(pieces: list[str], names: Names) -> Iterator[str]:
    """Put names together again that have a comma in them."""
    at = 0
    while at < len(pieces):
        counts = (2, 3, 4) if names.find(pieces[at]) is None else ()
        count = next((n for n in counts if names.find(", ".join(pieces[at : at + n]))), 1)
        yield ", ".join(pieces[at : at + count])
        at += count


def _in_english(entry: str, words: Vocabulary) -> str:
    if match := GANTT_PROJECT.fullmatch(entry):
        return match[1] + match[2] + (f"{match[3]}d" if match[3] else "")
    return LOCAL_TYPE.sub(lambda match: words.link_type(match[1]) or match[0], entry, count=1)


def demands(cell: str, names: Names) -> Iterator[tuple[str, str]]:
    """Each resource with its units as typed. A resource that is not known keeps its own name."""
    for entry in entries(cell, names):
        match = None if names.find(entry) else UNITS.fullmatch(entry)
        if match and re.match(r"\s*[$€£¥]?[-\d.,]", units := match[2] or match[3] or match[4] or ""):
            yield names.find(match[1]) or unquoted(match[1].strip()), units
        elif name := names.find(entry):
            yield name, "1"
        elif "[" in entry[1:]:
            raise InputError(
                f"should list resources such as Crew[2] or Crane[50%], not {entry!r:.60}. Correct it."
            )
        else:
            yield from ((name, "1") for name in names.run_together(entry) or [unquoted(entry)])


def quoted(name: str, safe: str) -> str:
    """The name, in quotes unless it matches the pattern ``safe``."""
    return name if re.fullmatch(safe, name) else '"' + name.replace('"', '""') + '"'


def unquoted(name: str) -> str:
    return name[1:-1].replace('""', '"') if name[:1] == '"' and re.fullmatch(QUOTED, name) else name


def _splits(entry: str) -> Iterator[Reference]:
    """The ways to read an entry as an id, a type and a lag, the likeliest first."""
    for match in reversed(list(LINK_TYPE.finditer(entry))):
        name, rest = entry[: match.start()].rstrip(" :("), entry[match.end() :].strip(" )")
        if not name and (typed_first := re.fullmatch(r"(\d+)(.*)", rest)):  # FS13+2
            name, rest = typed_first.groups()
        yield Reference(name, match[1].upper(), rest)
    for sign in reversed(list(re.finditer(r"[-+−](?=\s*[\d.])", entry))):
        yield Reference(entry[: sign.start()], "FS", entry[sign.start() :])


def _loosely(name: str) -> str:
    name = " ".join(unicodedata.normalize("NFKC", name).casefold().split())
    return re.sub(r"\A0*(\d+?)(?:\.0)?\Z", r"\1", name) if name[:1].isdecimal() and len(name) < 20 else name
