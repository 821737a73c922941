"""Finding activities by their activity codes, such as a trade or an area."""

import re
from collections import defaultdict

from milepay.formats.plans.outline import Outline
from milepay.instances.errors import InputError, listing


def key_of(text: str) -> str:
    """Codes are typed in either case, and a spreadsheet takes the leading zeros off 03300."""
    key = " ".join(text.casefold().split())
    return re.sub(r"^0+(?=\d+$)", "", key)


class Codes:
    """The activities under each code, by its value or by any other of its names."""

    def __init__(self, outline: Outline) -> None:
        self.types: dict[str, str] = {}  # by key
        self.names: dict[str, None] = {}
        self._members: dict[str, dict[str, dict[str, None]]] = defaultdict(lambda: defaultdict(dict))
        for task in outline.work:
            for kind, value in task.fields.get("codes", {}).items():
                self.types[key_of(kind)], self.names[f"{kind}: {value}"] = kind, None
                for name in (value, *outline.plan.code_names.get((kind, value), ())):
                    self._members[key_of(name)][kind][task.id] = None

    def activities(self, given: str, kind: str | None = None) -> list[str]:
        """Those with a code such as ``Trade: Concrete``, or just ``Concrete`` if one type has that value."""
        typed = re.fullmatch(r"(?s)([^:=]+)[:=](.+)", given)
        if typed and kind is None and key_of(typed[1]) in self.types:
            kind, given = self.types[key_of(typed[1])], typed[2]
        by_type = self._members.get(key_of(given), {})
        if kind is not None:
            return list(by_type.get(kind, ()))
        if len({tuple(members) for members in by_type.values()}) > 1:
            raise InputError(
                f"{given!r} is a value of several codes: {listing(by_type)}. "
                f"Name one, as in '{next(iter(by_type))}: {given}'."
            )
        return list(next(iter(by_type.values()), ()))
