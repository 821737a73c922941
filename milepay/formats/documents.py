"""JSON and TOML files as plain data, within the limits."""

import json
import re
import tomllib
from collections import Counter
from pathlib import Path
from typing import Any

from milepay.formats.reading import Reading
from milepay.formats.text import read_text
from milepay.formats.toml_errors import toml_mistake
from milepay.instances import limits
from milepay.instances.data.project import FORMAT
from milepay.instances.data.validation import refuse_above, refuse_oversize
from milepay.instances.errors import InputError, listing

TOO_DEEP = f"is nested deeper than the limit of {limits.NESTING} levels. Check that it is the right file."
KEY_PART = r"""(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+\.[ \t]*+"""
DEEP_KEY = re.compile(rf"(?m)(?:^|[\[{{,])[ \t]*+(?:{KEY_PART}){{{limits.NESTING}}}")


def read_document(path: Path, reading: Reading) -> dict[str, Any]:
    """The object in a TOML file, or in a JSON file of any other suffix."""
    try:
        if path.suffix.lower() == ".toml":
            data = _toml(read_text(path, reading, limits.TOML_BYTES))
        else:
            data = _json(read_text(path, reading))
    except RecursionError:
        raise InputError(TOO_DEEP) from None
    if not isinstance(data, dict):
        raise InputError("should hold one JSON object, in curly brackets.")
    _refuse_deep(data)
    if isinstance(version := data.get("format"), str) and re.fullmatch("[0-9]{1,9}", version):
        data["format"] = version = int(version)
    if isinstance(version, int | float) and version > FORMAT:
        raise InputError(f"is in format {version}, and this milepay reads format {FORMAT}. Upgrade milepay.")
    data.pop("$schema", None)  # editors' pointer to the JSON Schema
    return data


def _json(text: str) -> Any:
    refuse_above(sum(map(text.count, ",[{")), limits.VALUES, "values")
    try:
        quick = json.loads(text)  # the careful parse below is several times slower, so count first
    except ValueError:
        quick = None
    refuse_oversize(quick if isinstance(quick, dict) else {})
    del quick
    try:
        return json.loads(text, object_pairs_hook=_without_repeats, parse_int=_whole, strict=False)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{place}: not valid JSON ({error.msg}). Correct it, or save it again.") from None


def _whole(digits: str) -> int | float:
    return int(digits) if len(digits) < 100 else float(digits)  # int() refuses very long numbers


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(data := dict(pairs)) < len(pairs):
        repeated = [repr(key) for key, count in Counter(key for key, _ in pairs).items() if count > 1]
        place = f"the entry {data['id']!r:.60}" if "id" in data else "an object"
        raise InputError(f"{place} gives {listing(repeated)} more than once. Keep one.")
    return data


def _toml(text: str) -> dict[str, Any]:
    if DEEP_KEY.search(text):  # tomllib would take quadratic memory over it
        raise InputError(TOO_DEEP)
    try:
        return tomllib.loads(text)
    except ValueError as error:
        raise InputError(toml_mistake(error, text)) from None


def _refuse_deep(data: dict[str, Any]) -> None:
    level: list[Any] = [data]
    for _ in range(limits.NESTING):
        inner = (holder.values() if type(holder) is dict else holder for holder in level)
        level = [value for values in inner for value in values if type(value) in (dict, list)]
    if level:
        raise InputError(TOO_DEEP)
