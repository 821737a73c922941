"""The one error that bad input raises, and the phrases that its messages share."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches

MOST_MISTAKES_SHOWN = 40


class InputError(ValueError):
    """Input that cannot be used. Each of its ``mistakes`` names a place and a remedy."""

    def __init__(self, *mistakes: str) -> None:
        super().__init__(*mistakes)
        self.mistakes = mistakes

    def __str__(self) -> str:
        lines = list(self.mistakes[:MOST_MISTAKES_SHOWN])
        if hidden := len(self.mistakes) - len(lines):
            lines.append(f"... and {hidden:,} more.")
        return "\n".join(lines)


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put ``place``, usually a file, before each mistake raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(*(f"{place}: {mistake}" for mistake in error.mistakes)) from None


def listing(names: Iterable[object], most: int = 8) -> str:
    """Join the first few names, and count the rest."""
    words = [str(name) for name in names]
    rest = f" and {len(words) - most:,} more" if len(words) > most else ""
    return ", ".join(words[:most]) + rest


def suggestion(word: str, known: Iterable[str]) -> str:
    """Point from a misspelt word to the nearest known one, or else list them."""
    names = list(known)
    if nearest := get_close_matches(word, names[:500], n=1):
        return f"Did you mean {nearest[0]!r}?"
    return f"Choose from: {listing(names, 16)}." if names else "There are none to choose from."
