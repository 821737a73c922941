"""The figures of a terms template that nobody has replaced."""

import re

from milepay.instances.data import made_up

MARK = "FILL IN"
MARKED = re.compile(rf"^[ \t]*(\w+)[ \t]*=[ \t]*([^\s#]+)[ \t]*#[^\n]*?{MARK}(?:: (\d\S*) is)?", re.MULTILINE)


def stand_in_note(text: str) -> str | None:
    """A mark names its stand-in, so it may stay on a line whose figure was replaced."""
    left = [
        f"{field} = {value}"
        for field, value, first in MARKED.findall(text)
        if first in ("", value.strip("\"'"))
    ]
    if not left:
        return None
    return (
        f"{made_up.STAND_INS}, so the money is a what-if: {', '.join(left)}. "
        f"Replace them, or remove the mark {MARK} where they are right."
    )
