"""Between the texts of the form and the values of the terms file."""

import json
from collections.abc import Sequence
from typing import Any

from milepay.app.contract.entries import PER_LATENESS, UnclearError, currency_of
from milepay.app.contract.fields import FIELDS, ROWS, Field, Rows
from milepay.app.contract.outline import Outline, Pick
from milepay.app.contract.terms import Values
from milepay.formats.currencies import codes_of
from milepay.instances.errors import InputError

Texts = dict[str, Any]  # by field: a text, or a list of rows of texts

REST = "rest"  # the hidden column that carries all that a row holds beyond those that are shown
AS_IT_IS = "Its own list of work"  # a choice of work that no single pick can show


def shown(values: Values) -> Texts:
    texts: Texts = {name: _text(field, values[name]) for name, field in FIELDS.items()}
    for name, rows in ROWS.items():
        columns = {column.name: column for column in rows.columns}
        texts[name] = [
            {
                key: _text(column, row.get(key)) or AS_IT_IS * bool(column.among)
                for key, column in columns.items()
            }
            | {REST: json.dumps({key: row[key] for key in row if key not in columns}, default=str)}
            for row in values[name]
        ]
    return texts


def is_form_data(texts: Texts) -> bool:
    """Whether a request holds fields of the form, each in its shape."""

    def is_row(row: Any) -> bool:
        return isinstance(row, dict) and all(isinstance(text, str) for text in row.values())

    return all(
        isinstance(given, str)
        if name in FIELDS
        else name in ROWS and isinstance(given, list) and all(map(is_row, given))
        for name, given in texts.items()
    )


class Filled:
    """The ``values`` of what was typed, its ``errors``, and what was ``understood``, each by its place."""

    def __init__(self, texts: Texts, outline: Outline) -> None:
        self.outline = outline
        self.errors: dict[str, str] = {}
        self.meanings: dict[str, Sequence[str]] = {}  # of what was unclear
        self.understood: dict[str, str] = {}
        self.values: Values = {
            name: self._rows(ROWS[name], given) if name in ROWS else self._value(FIELDS[name], given, name)
            for name, given in texts.items()
        }
        self.texts = texts

    def implied(self, currency: str) -> Texts:
        """What one field says of another: a price its currency, and damages their unit."""
        implied, mark = {}, currency_of(self.texts.get("price", ""))
        if mark and (not currency or codes_of(mark).isdisjoint(codes_of(currency))):
            implied["currency"] = mark
        if unit := PER_LATENESS.search(self.texts.get("penalty", "").strip()):
            implied["penalty_per"] = unit[1].lower()
        return {name: text for name, text in implied.items() if name not in self.texts}

    def _rows(self, rows: Rows, given: list[dict[str, str]]) -> list[dict[str, Any]]:
        return [
            json.loads(row.get(REST) or "{}")
            | {
                c.name: self._value(c, row.get(c.name, ""), f"{rows.name}.{number}.{c.name}")
                for c in rows.columns
            }
            for number, row in enumerate(given)
            if any(row.get(column.name, "").strip() for column in rows.columns)
        ]

    def _value(self, field: Field, text: str, place: str) -> Any:
        try:
            if not (text := text.strip()) and field.is_needed:
                raise InputError("This is needed.")
            if not text or (field.among and text == AS_IT_IS):
                return None
            value = self._pick(field, text) if field.among else field.kind.read(text)
        except InputError as error:
            self.errors[place] = str(error)
            self.meanings[place] = error.meanings if isinstance(error, UnclearError) else ()
            return None
        if not field.options and _text(field, value) != text:
            self.understood[place] = _text(field, value)
        return value

    def _pick(self, field: Field, text: str) -> Pick:
        picks = self.outline.among(field.among)
        for part in ("label", "key", "name"):
            if (
                len(found := [p for p in picks if getattr(p, part).strip().casefold() == text.casefold()])
                == 1
            ):
                return found[0]
        raise InputError("Choose one from the list.")


def _text(field: Field, value: Any) -> str:
    return "" if value is None else value.label if isinstance(value, Pick) else field.kind.show(value)
