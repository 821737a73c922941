"""The names of months, weekdays, and a.m. and p.m., which Babel knows for every locale."""

from collections.abc import Sequence
from functools import cache
from typing import Literal

from milepay.formats.languages.table import languages, plain
from milepay.instances.errors import InputError

Kind = Literal["months", "days", "day_periods"]

# Windows writes dates in its own language, even in an export from an English program.
FURTHER_LOCALES = ("vi", "tr", "el", "sv", "da", "nb", "cs", "sk", "hu", "ro", "uk", "id", "ar", "th", "fi")


def number_of(word: str, kind: Kind, own_locales: Sequence[str]) -> int | None:
    """A month from 1, a weekday from 0 for Monday, or 0 for a.m. and 1 for p.m.

    The sheet's own locales are asked first. Other locales count only where they agree.
    """
    return _number_of(plain(word), kind, tuple(own_locales))


@cache
def _number_of(word: str, kind: Kind, own_locales: tuple[str, ...]) -> int | None:
    others = (*(language.locale for language in languages().values()), *FURTHER_LOCALES)
    for locales in (own_locales, others):
        names = [pair for locale in locales for pair in _names(locale, kind)]
        found = {number for name, number in names if name == word} or {
            number for name, number in names if len(word) > 1 + (kind == "months") and name.startswith(word)
        }
        if found:
            return found.pop() if len(found) == 1 else None
    return None


@cache
def _names(code: str, kind: Kind) -> list[tuple[str, int]]:
    from babel import Locale, UnknownLocaleError

    try:
        contexts = getattr(Locale.parse(code.replace("-", "_")), kind)
    except (UnknownLocaleError, ValueError):
        raise InputError(f"the locale {code!r} is not known. Use a code such as fi or pt_BR.") from None
    names = [
        (plain(name), {"am": 0, "pm": 1}.get(key, key))
        for context in ("format", "stand-alone")
        for width in ("wide", "abbreviated")
        for key, name in contexts[context][width].items()
    ]
    return [(name, number) for name, number in names if isinstance(number, int)]
