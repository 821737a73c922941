"""What a sheet's links refer to: ids, unique ids, WBS codes, names, or one of the ways to count rows.

Each key is tried, and the sheet's own dates say which one its planner meant.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from milepay.formats.languages.table import plain
from milepay.formats.reading import Effect
from milepay.formats.sheets.entries import Entry
from milepay.formats.sheets.lists import Names, Reference
from milepay.formats.sheets.tables import Table
from milepay.instances.errors import InputError

MEANINGS = {
    "id": "the ids",
    "unique-id": "the unique ids",
    "wbs": "the WBS codes",
    "name": "the names",
    "task": "the tasks, counted from 1",
    "filled-row": "the filled rows under the header, counted from 1",
    "row": "the rows under the header, counted from 1 with the blank ones",
    "row-from-0": "the rows under the header, counted from 0",
    "sheet-row": "the spreadsheet's own row numbers",
}
COUNTS = ("task", "filled-row", "row", "row-from-0", "sheet-row")
LONGEST_WEEKEND = 3  # days from a finish to the start that it drives
FEW_FAULTS = 0.1  # the share of links that may fail under the sheet's own ids, before others are tried


class Key:
    """One way to find the task that a link names."""

    def __init__(self, name: str, values: Iterable[tuple[str, Entry]], aliases: Sequence[Entry] = ()) -> None:
        pairs = [(value, entry) for value, entry in values if value]
        self.repeated = {v for v, count in Counter(v for v, _ in pairs).items() if count > 1 and name != "id"}
        self.name, self.entries = name, {v: entry for v, entry in reversed(pairs) if v not in self.repeated}
        self.values = {entry: value for value, entry in self.entries.items()}
        self.names = Names(self.entries, ((e.task.name, self.values[e]) for e in aliases if e in self.values))


class Mention(NamedTuple):
    """A link as one task's cell gives it. If it ``leads``, that task is the predecessor."""

    entry: Entry
    reference: Reference
    leads: bool


class Evidence(NamedTuple):
    """How well a key fits the links. A fault is a link to no task, in a cycle, or against the dates."""

    key: Key
    pairs: frozenset[tuple[Entry, Entry]]
    total: int
    unknown: int
    faults: int
    driving: int  # links whose successor follows at once


def chosen_key(table: Table, entries: Sequence[Entry], mentions: Callable[[Key], Iterable[Mention]]) -> Key:
    keys, reading = _keys(table, entries), table.reading
    if wanted := reading.choices.links_by:
        if wanted not in keys:
            raise InputError(f"--links-by {wanted}: the sheet has no such column. Name it with --column.")
        return keys[wanted]()
    likely = _likely(table, [name for name in MEANINGS if name in keys])
    usual = _weighed(keys[likely[0]](), mentions)
    if not usual.total or (likely[0] in ("id", "unique-id") and usual.faults <= FEW_FAULTS * usual.total):
        return usual.key
    tried = {usual.key.name: usual}
    for name in dict.fromkeys([*likely[1:], *keys]):
        key = keys[name]()
        if all(key.entries != other.key.entries for other in tried.values()):
            tried[name] = _weighed(key, mentions)
    best = min((tried[name] for name in likely if name in tried), key=_merit)
    best = min([best, *(e for e in tried.values() if _overrules(e, best))], key=_merit)
    rivals = [
        other
        for name, other in tried.items()
        if name in likely and _merit(other) == _merit(best) and other.pairs != best.pairs and other.pairs
    ]
    if rivals and best.pairs and reading.profile.sheet_links and 2 * best.unknown < best.total:
        raise InputError(_ambiguity(table, best, rivals[0]))
    if rivals or (best is not usual and best.pairs != usual.pairs):
        reading.note(
            f"The links are taken to refer to {MEANINGS[best.key.name]}; --links-by changes that.",
            effect=Effect.SCOPE if rivals or "id" in keys else Effect.DETAIL,
        )
    return best.key


def _keys(table: Table, entries: Sequence[Entry]) -> dict[str, Callable[[], Key]]:
    filled = {row.number: count for count, row in enumerate(table.rows, 1)}
    first = entries[0].row.number if entries else 0
    values: dict[str, Callable[[Entry], object]] = {
        "id": lambda entry: entry.task.id,
        "unique-id": lambda entry: table.text(entry.row, "unique_id"),
        "wbs": lambda entry: entry.task.wbs,
        "name": lambda entry: entry.task.name,
        "task": lambda entry: entry.number or "",
        "filled-row": lambda entry: filled[entry.row.number],
        "row": lambda entry: entry.row.number - first + 1,
        "row-from-0": lambda entry: entry.row.number - first,
        "sheet-row": lambda entry: entry.row.number,
    }

    def maker(name: str) -> Callable[[], Key]:
        aliases = () if name == "name" else entries
        return lambda: Key(name, ((str(values[name](entry)), entry) for entry in entries), aliases)

    has = {name: name in COUNTS or name.replace("-", "_") in table.columns for name in values}
    return {name: maker(name) for name in values if has[name]}


def _likely(table: Table, names: list[str]) -> list[str]:
    """The keys that links usually refer to. MS Project's Predecessors never hold unique ids."""
    heading = plain(table.heading("predecessors") or table.heading("successors"))
    for name in ("unique-id", "wbs"):
        if name in names and heading.startswith(plain(name)):
            return [name]
    if "id" in names:
        return ["id"]
    return [name for name in ("task", "filled-row", "row", "wbs", "name") if name in names]


def _weighed(key: Key, mentions: Callable[[Key], Iterable[Mention]]) -> Evidence:
    pairs, total, unknown, broken, driving = set(), 0, 0, 0, 0
    for entry, reference, leads in mentions(key):
        total += 1
        if (other := key.entries.get(reference.id)) is None:
            unknown += 1
            continue
        before, after = (entry, other) if leads else (other, entry)
        pairs.add((before, after))
        origin = before.start if reference.type[0] == "S" else before.finish
        target = after.start if reference.type[1] == "S" else after.finish
        if before is after or (before.number is None and before.indent == after.indent):
            broken += 1
        elif origin and target and not reference.lag.lstrip().startswith(("-", "−")):
            broken += (target - origin).days < -(reference.type == "SF") * LONGEST_WEEKEND
            driving += 0 <= (target - origin).days <= LONGEST_WEEKEND and not reference.lag.strip("+ 0")
    return Evidence(key, frozenset(pairs), total, unknown, unknown + max(broken, _has_cycle(pairs)), driving)


def _has_cycle(pairs: Iterable[tuple[Entry, Entry]]) -> bool:
    graph = TopologicalSorter[Entry]()
    for before, after in pairs:
        graph.add(after, before)
    with suppress(CycleError):
        graph.prepare()
        return False
    return True


def _merit(evidence: Evidence) -> tuple[int, int]:
    return evidence.faults, -evidence.driving


def _overrules(other: Evidence, usual: Evidence) -> bool:
    """Whether an unusual key wins: the dates support it, or it finds every task and the usual one few."""
    if 2 * other.faults >= usual.faults:
        return False
    if other.driving > usual.driving and 2 * other.driving >= other.total:
        return True
    is_plausible = other.key.name not in ("row-from-0", "sheet-row")
    most_fail = 2 * usual.unknown > usual.total or (other.key.name == "unique-id" and usual.unknown > 0)
    return is_plausible and most_fail and not other.faults


def _ambiguity(table: Table, one: Evidence, other: Evidence) -> str:
    def example(own: Evidence, rival: Evidence) -> tuple[Entry, Entry]:
        return min(
            own.pairs - rival.pairs or own.pairs, key=lambda pair: (pair[1].row.number, pair[0].row.number)
        )

    def name(entry: Entry) -> str:
        return repr(entry.task.name or entry.task.id)[:60]

    (before, after), (else_before, else_after) = example(one, other), example(other, one)
    return (
        f"{table.place(after.row, 'predecessors')}: the links may refer to {MEANINGS[one.key.name]} "
        f"({name(after)} waits for {name(before)}), or to {MEANINGS[other.key.name]} "
        f"({name(else_after)} waits for {name(else_before)}). "
        f"Add --links-by {one.key.name} or --links-by {other.key.name}."
    )
