"""One reading of a file: the choices that steer it, and what it has to tell."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Annotated, Any, Literal, TypeVar

from pydantic import Field

from milepay.formats.currencies import Currency, is_currency
from milepay.formats.languages.table import Language
from milepay.formats.languages.vocabulary import Vocabulary
from milepay.formats.profiles import CURRENT, VERSION_0_1, Profile
from milepay.instances.data.project import Project
from milepay.instances.data.record import Record
from milepay.instances.errors import MOST_MISTAKES_SHOWN, InputError, listing, suggestion
from milepay.instances.phrases import MINOR

R = TypeVar("R", bound=Record)

LinksBy = Literal["id", "unique-id", "wbs", "name", "task", "filled-row", "row", "row-from-0", "sheet-row"]
OutlineBy = Literal["indent", "groups", "dots", "dates", "none"]

MOST_PLACES = 40  # that a note lists, where the planner has to mend each
ACCENTED = re.compile(r"[A-Za-z]{0,20}[^\x00-\x7f][^\s'\"]{0,20}")


class Choices(Record):
    """The keyword arguments of ``read`` that say how to take a file's content."""

    select: str | None = None
    columns: dict[str, str] = Field(default_factory=dict)
    encoding: str | None = None
    decimal: Literal["point", "comma"] | None = None
    date_order: Literal["dmy", "mdy"] | None = None
    hours_per_day: Annotated[float, Field(ge=1, le=24)] = 8
    drop_missing_links: bool = False
    links_by: LinksBy | None = None
    outline: OutlineBy | None = None
    dates: Literal["keep", "ignore"] = "keep"
    limits: Literal["planned", "file", "none"] = "planned"
    free: Literal["waits", "open-ends", "all"] | None = None
    earlier: bool = False


class Effect(IntEnum):
    """What a note bears on. Notes come in this order, the weightiest first."""

    FINISH = 1  # the plan is not the one that its planner sees
    SCOPE = 2  # which work is read, and what is left of it
    FREEDOM = 3  # what the solver may and may not move
    DETAIL = 4
    MINOR = 5  # nothing that changes the answer; the terminal folds these away


@dataclass
class Reading:
    """Gathers mistakes, so that all are reported at once, and notes of what was assumed or changed."""

    choices: Choices = field(default_factory=lambda: Choices())
    mistakes: list[str] = field(default_factory=list)
    guessed_encoding: str | None = None
    own_words: tuple[Language, ...] = ()  # those of a terms file
    own_calendars: tuple[dict[str, Any], ...] = ()  # those of a terms file, which a sheet may name
    is_given_status: bool = False  # whether a terms file has a status date
    words: Vocabulary = field(default_factory=Vocabulary)
    currency: Currency = field(default_factory=Currency)
    columns: dict[str, list[tuple[str, str]]] = field(default_factory=dict)  # by sheet, each with its field
    _notes: dict[tuple[Effect, str], dict[str, None]] = field(default_factory=dict)

    @property
    def profile(self) -> Profile:
        return VERSION_0_1 if self.choices.dates == "ignore" else CURRENT

    def note(self, text: str, *subjects: object, effect: Effect = Effect.DETAIL) -> None:
        """Say ``text`` once. The subjects of all calls with the same text are listed at its ``{}``."""
        self._notes.setdefault((effect, text), {}).update(dict.fromkeys(map(str, subjects)))

    def beside(self) -> "Reading":
        """The reading of a further file, which has its own mistakes and code page but the same currency."""
        return Reading(self.choices.replace(dates="keep"), currency=self.currency)

    def take_notes(self, other: "Reading") -> None:
        for (effect, text), subjects in other._notes.items():
            self.note(text, *subjects, effect=effect)

    def checkpoint(self) -> Callable[[], None]:
        """A function that takes back the mistakes and notes from here on."""
        count, notes = len(self.mistakes), {key: dict(names) for key, names in self._notes.items()}

        def take_back() -> None:
            del self.mistakes[count:]
            self._notes = notes

        return take_back

    def suggestion(self, word: str, known: Iterable[str]) -> str:
        """The nearest known word, while the mistakes are few enough to be shown: the search is slow."""
        return suggestion(word, known) if len(self.mistakes) < MOST_MISTAKES_SHOWN else ""

    def finished(self, kind: type[R], fields: dict[str, Any]) -> R:
        """Build the record, or raise its mistakes together with those found on the way."""
        try:
            record = kind.parse(fields)
        except InputError as error:
            self.mistakes += error.mistakes
        if self.mistakes:
            raise InputError(*dict.fromkeys(self.mistakes))
        return record

    def project(self, fields: dict[str, Any]) -> Project:
        """Build the project, with the notes of this reading."""
        if self.guessed_encoding and (accented := ACCENTED.search(repr(fields))):
            self.note(
                f"The file is not Unicode, and is read as {self.guessed_encoding}. "
                f"If {accented[0]!r} is misspelt, add --encoding NAME."
            )
        named = str(fields.get("currency") or "").strip()
        if (other := self.currency.contradiction(named)) and is_currency(named):
            text = f"Amounts are marked {other}, but the project's currency is {named}. Nothing is converted."
            self.note(text, effect=Effect.FINISH)
        notes = [
            MINOR * (effect == Effect.MINOR)
            + (
                text.replace("{}", listing(names, MOST_PLACES if effect == Effect.FINISH else 8))
                if names
                else text
            )
            for (effect, text), names in sorted(self._notes.items(), key=lambda note: note[0][0])
        ]
        if notes and isinstance(earlier := fields.get("notes", ()), list | tuple):
            fields = fields | {"notes": [*earlier, *(note for note in notes if note not in earlier)]}
        return self.finished(Project, fields)
