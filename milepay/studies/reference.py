"""What is known of an instance's optimum, from reference files and from a study's own runs."""

import csv
import io
import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from milepay.formats.text import read_text
from milepay.instances.errors import InputError, located
from milepay.studies.instances import Instance, Key

FLAGS = {"yes": True, "true": True, "1": True, "no": False, "false": False, "0": False, "": False}
COLUMNS, MAKESPAN_COLUMNS = ("instance", "npv", "proven"), ("instance", "lower", "upper")
AS_TEXT = "#"  # before a fingerprint, or a spreadsheet would save one such as 12e4 as a number
MOST_MISMATCHES = 3
NUMBERS = ("npv", "bound", "lower", "upper")


class Known(NamedTuple):
    """The optimum lies from ``npv``, the value of some schedule, up to ``bound``."""

    npv: float = -math.inf
    bound: float = math.inf

    @classmethod
    def of(cls, npv: float | None, bound: float | None) -> "Known":
        return cls(-math.inf if npv is None else npv, math.inf if bound is None else bound)

    @classmethod
    def merged(cls, facts: Iterable["Known"]) -> "Known":
        npvs, bounds = zip(cls(), *facts, strict=True)
        return cls(max(npvs), min(bounds))


class Entry(NamedTuple):
    """A row of a reference file. Its set and its fingerprint are "" where it has none."""

    place: str
    set: str
    instance: str
    known: Known
    fingerprint: str = ""
    holds_makespans: bool = False


class Reference(NamedTuple):
    """What the files say of a study's instances. The ``unchecked`` ones have a row with no fingerprint."""

    known: dict[Key, Known]
    unchecked: frozenset[Key] = frozenset()
    is_unused: bool = False


def read_reference(paths: Sequence[Path]) -> list[Entry]:
    """Read CSV files with the ``COLUMNS`` or ``MAKESPAN_COLUMNS``, and perhaps bound, set and fingerprint."""
    entries = []
    for path in paths:
        with located(path):
            rows = _rows(read_text(path))
            mistakes = [] if rows else ["has no rows below its header. Add the known values."]
            for line, row in rows:
                set_name, name, fingerprint = (
                    _text(row.get(c, "")) for c in ("set", "instance", "fingerprint")
                )
                try:
                    facts = _known(row), fingerprint.removeprefix(AS_TEXT), _holds_makespans(row)
                except ValueError as error:
                    mistakes.append(f"line {line}: {error}")
                else:
                    entries.append(Entry(f"{path}: line {line}", set_name, name, *facts))
            if mistakes:
                raise InputError(*mistakes)
    return entries


def reference_for(instances: Iterable[Instance], entries: Sequence[Entry]) -> Reference:
    """Match the rows by name, or by fingerprint, and refuse those that are for another problem."""
    by_name, by_fingerprint = defaultdict(list), defaultdict(list)
    for entry in entries:
        by_name[entry.instance].append(entry)
        by_fingerprint[entry.fingerprint].append(entry)
    known, unchecked, mistakes = {}, set(), []
    for instance in (instance for instance in instances if not instance.mistakes):
        key, namesakes = (instance.set, instance.name), by_name[instance.name]
        same = by_fingerprint[instance.fingerprint]
        named = [entry for entry in namesakes if entry.set in ("", instance.set)]
        mistakes += [mistake for entry in named if (mistake := _mismatch(entry, instance))][:1]
        if rows := [*same, *named]:
            known[key] = Known.merged(entry.known for entry in rows)
        if any(not entry.fingerprint for entry in named):
            unchecked.add(key)
    if mistakes:
        raise InputError(*mistakes[:MOST_MISMATCHES])
    return Reference(known, frozenset(unchecked), bool(entries) and not known)


def _mismatch(entry: Entry, instance: Instance) -> str | None:
    if entry.holds_makespans and not instance.is_makespan:
        return f"{entry.place}: holds makespans, not NPVs. Add --contract makespan, or leave it out."
    if entry.fingerprint not in ("", instance.fingerprint):
        return (
            f"{entry.place}: is for {instance.name} with another contract, horizon or network: "
            f"its fingerprint is {entry.fingerprint}, and not {instance.fingerprint}. "
            "Use the settings that it was made with, or leave it out."
        )
    return None


def _rows(text: str) -> list[tuple[int, dict[str, str]]]:
    """The rows below the header, each with its line number."""
    for delimiter in ",;\t":
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
        try:
            lines = [(reader.line_num, [cell.strip() for cell in cells]) for cells in reader]
        except csv.Error:
            continue
        for at, (_, cells) in enumerate(lines):
            header = [cell.lower() for cell in cells]
            if set(COLUMNS) <= set(header) or set(MAKESPAN_COLUMNS) <= set(header):
                return [_row(header, line, cells, delimiter) for line, cells in lines[at + 1 :] if any(cells)]
    raise InputError(
        f"has no header with the columns {', '.join(COLUMNS)}, "
        f"nor for makespans {', '.join(MAKESPAN_COLUMNS)}. Add them."
    )


def _row(header: list[str], line: int, cells: list[str], delimiter: str) -> tuple[int, dict[str, str]]:
    if any(cells[len(header) :]):
        raise InputError(f"line {line}: has more cells than the header. Write numbers like 1234.5.")
    row = dict.fromkeys(header, "") | dict(zip(header, cells, strict=False))
    if delimiter == ";":  # which spreadsheets write where the comma is the decimal mark
        row |= {column: row[column].replace(",", ".") for column in NUMBERS if column in row}
    return line, row


def _holds_makespans(row: dict[str, str]) -> bool:
    return not row.keys() >= set(COLUMNS)


def _known(row: dict[str, str]) -> Known:
    if _holds_makespans(row):
        lower, upper = _number(row, "lower"), _number(row, "upper")
        if (lower or 0) % 1 or (upper or 0) % 1:
            raise ValueError("makespans are whole numbers. Write them like 1234, with no separator.")
        if lower is not None and upper is not None and lower > upper:
            raise ValueError(f"the lower bound {lower:g} is above the upper bound {upper:g}. Swap them.")
        return Known.of(None if upper is None else -upper, None if lower is None else -lower)
    npv, bound, proven = _number(row, "npv"), _number(row, "bound"), FLAGS.get(row["proven"].lower())
    if proven is None:
        raise ValueError(f"proven should be yes or no, not {row['proven']!r:.40}.")
    if proven and npv is None:
        raise ValueError("a proven optimum needs its npv. Add it.")
    return Known.of(npv, npv if proven else bound)


def _number(row: dict[str, str], column: str) -> float | None:
    if not (cell := row.get(column)):
        return None
    try:
        if math.isfinite(number := float(cell)):
            return number
    except ValueError:
        pass
    raise ValueError(f"{column} should be a number like 1234.5, not {cell!r:.40}.")


def _text(cell: str) -> str:
    return cell.removeprefix("'")  # how our own tables keep a name from being run as a formula
