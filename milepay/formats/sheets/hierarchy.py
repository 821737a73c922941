"""Which rows are summaries of others.

A column of levels, parents or WBS codes states it. Failing those, dotted numbers, row groups and
indentation suggest it, and are believed if the rows bear them out. Bold type or dates alone must fit closely.
"""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from itertools import islice

from milepay.formats.languages.table import plain
from milepay.formats.reading import Effect
from milepay.formats.sheets.entries import Entry, RowLink
from milepay.formats.sheets.lists import Names
from milepay.formats.sheets.tables import Table
from milepay.formats.spelling import Spelling
from milepay.instances import limits
from milepay.instances.errors import listing

Parents = dict[Entry, Entry]

SIGNS = {"dots": "dotted numbers", "groups": "row groups", "indent": "indentation", "dates": "dates"}
LEADING_CODE = re.compile(r"\d+(?:\.\d+)*(?=\.?\s|\.[^\W\d])")
MOST_WITHIN = 500  # rows that are looked through, for those within a row's dates
PHASES_COVER = 0.8  # the share of rows that must lie in phases, for dates alone to show them


class Hierarchy:
    def __init__(
        self, table: Table, entries: list[Entry], links: Sequence[RowLink], spelling: Spelling
    ) -> None:
        self.table, self.entries, self.spelling, self.reading = table, entries, spelling, table.reading
        self._follows = {(link.before, link.after) for link in links if link.type == "FS"}
        self._linked = {entry for link in links for entry in (link.before, link.after)}
        flags = {
            entry: self.reading.words.flag(table.text(entry.row, "summary") or "no") for entry in entries
        }
        if None in flags.values():
            del table.columns["summary"]
        self.flagged = {entry for entry in entries if flags[entry]} if "summary" in table.columns else None
        # Each row of P6's export is an activity, and its code is that of the band in which it lies.
        headings = [plain(table.heading(field)) for field in ("id", "wbs")]
        self._is_p6 = self.flagged is None and headings in (["activityid", "wbscode"], ["taskcode", "wbsid"])

    def parents(self) -> Parents:
        if (sign := self.reading.choices.outline) == "none":
            return {}
        if sign:
            return self._by_dates() if sign == "dates" else self._suggested()[sign]
        stated = self._by_parent_column() or self._by_levels_and_codes()
        if self.flagged == set() or self._is_p6:
            return stated
        if any(parent.task.wbs != "0" for parent in stated.values()):
            return stated | self._overlooked(stated) | self._finer_levels(stated)
        return stated | (self._believed() or self._closely_fitting() or self._under_captions())

    def _overlooked(self, stated: Parents) -> Parents:
        """Find summaries that a mistyped code hides, by dates and cost, so that no cost counts twice."""
        if self.flagged is not None or not any(entry.task.cost for entry in self.entries):
            return {}
        heads = set(stated.values())
        families = {
            parent: children
            for parent, children in _families(self._by_dates()).items()
            if parent not in heads and _adds_up(parent, children) and stated.keys().isdisjoint(children)
        }
        self._note("dates", families)
        return {child: parent for parent, children in families.items() for child in children}

    def _finer_levels(self, stated: Parents) -> Parents:
        """Codes such as 1.11 for 1.1.1 hide summaries, which a column of levels and the dates still show."""
        if self.flagged is not None or "depth" not in self.table.columns:
            return {}
        heads = set(stated.values())
        families = {
            parent: children
            for parent, children in _families(self._by_depth(self._level)).items()
            if parent not in heads
            and all(stated.get(child) is stated.get(parent) for child in children)
            and (_covers(parent, children) or _adds_up(parent, children))
        }
        self._note("levels", families)
        return {child: parent for parent, children in families.items() for child in children}

    def _level(self, entry: Entry) -> float | None:
        level: float | None = self.table.value(entry.row, "depth", self.spelling.count)
        return level

    def _by_parent_column(self) -> Parents:
        """Where several rows have the parent's name, it is the nearest one above."""
        if "parent" not in self.table.columns:
            return {}
        by_id = {entry.task.id: entry for entry in self.entries}
        ids = Names(by_id, ((key, e.task.id) for e in self.entries for key in (e.task.name, e.task.wbs)))
        parents, above = {}, dict[str, Entry]()
        for entry in self.entries:
            if typed := self.table.text(entry.row, "parent"):
                found = ids.find(typed)
                if (parent := above.get(typed) if found is None else by_id[found]) not in (None, entry):
                    parents[entry] = parent or entry
            above[entry.task.name] = entry
        return parents

    def _by_levels_and_codes(self) -> Parents:
        levels = {entry: self.table.value(entry.row, "level", self.spelling.number) for entry in self.entries}
        coded = {} if self._is_p6 else self._by_codes(lambda entry: entry.task.wbs)
        unlevelled = {entry: parent for entry, parent in coded.items() if levels[entry] is None}
        if "wbs" not in self.table.columns and any(levels.values()):  # a row with no level is at the top
            top = min(level for level in levels.values() if level is not None)
            levels = {
                entry: top if level is None and entry.number else level for entry, level in levels.items()
            }
        return unlevelled | self._by_depth(levels.get)

    def _by_codes(self, code_of: Callable[[Entry], str]) -> Parents:
        codes = Counter(map(code_of, self.entries))
        heads = [
            e for e in self.entries if (codes[code_of(e)] == 1 if self.flagged is None else e in self.flagged)
        ]
        by_code = {code_of(entry): entry for entry in heads if code_of(entry)}
        by_code = {
            re.sub(r"(\.0)*\.?$", "", code): e for code, e in by_code.items()
        } | by_code  # 1.0 heads 1.1
        is_whole = "0" in by_code and by_code["0"].task.id == by_code["0"].task.wbs  # as MS Project has it
        parents = {}
        for entry in self.entries:
            parts = code_of(entry).split(".", limits.NESTING)
            prefixes = [".".join(parts[:count]) for count in range(len(parts), 0, -1)] + ["0"] * is_whole
            if parent := next((by_code[c] for c in prefixes if by_code.get(c, entry) is not entry), None):
                parents[entry] = parent
        return parents

    def _by_depth(self, depth_of: Callable[[Entry], float | None]) -> Parents:
        parents, above = {}, list[tuple[float, Entry]]()
        for entry in self.entries:
            if (depth := depth_of(entry)) is not None:
                while above and above[-1][0] >= depth:
                    above.pop()
                if above:
                    parents[entry] = above[-1][1]
                above.append((depth, entry))
        return parents

    def _suggested(self) -> dict[str, Parents]:
        def leading_code(entry: Entry) -> str:
            return match[0].removesuffix(".0") if (match := LEADING_CODE.match(entry.task.name)) else ""

        numbered = self._by_depth(lambda entry: code.count(".") if (code := leading_code(entry)) else None)
        numbered = {c: p for c, p in numbered.items() if leading_code(c).startswith(f"{leading_code(p)}.")}

        return {
            "dots": self._unbroken(self._by_codes(lambda entry: entry.task.id)) or numbered,
            "groups": self._by_depth(lambda entry: entry.row.group),
            "indent": self._by_depth(lambda entry: entry.indent // 2),  # one space may be a slip
        }

    def _unbroken(self, parents: Parents) -> Parents:
        """Keep the rows that follow their parent, or another row of its branch."""
        kept, path = {}, list[Entry]()
        for entry in self.entries:
            if (parent := parents.get(entry)) in path and parent:
                kept[entry], path = parent, path[: path.index(parent) + 1]
            elif parent is None:
                path = []
            path.append(entry)
        return kept

    def _believed(self) -> Parents:
        """Of the suggested outlines whose summaries mostly look like summaries, the one with most rows."""
        suggested = sorted(self._suggested().items(), key=lambda option: -len(option[1]))
        doubted = []
        for sign, parents in suggested:
            families = _families(parents)
            odd = [parent for parent, children in families.items() if not self._may_sum_up(parent, children)]
            if 2 * len(odd) < len(families):
                tasks = {parent for parent in odd if _is_shorter(parent, families[parent])}
                self._note(SIGNS[sign], (parent for parent in families if parent not in tasks))
                return {child: parent for child, parent in parents.items() if parent not in tasks}
            doubted += [(sign, odd, 2 * len(odd) == len(families))] if odd else []
        for sign, odd, is_tied in doubted[:1]:
            text = (
                f"By the {SIGNS[sign]}, {listing(entry.task.id for entry in odd)} would be summaries, but "
                "their dates, durations or links do not fit the rows under them."
            )
            if is_tied:
                self.reading.mistakes.append(f"{text} Add --outline {sign}, or --outline none.")
            else:
                self.reading.note(
                    f"{text} They stay tasks, unless you add --outline {sign}.", effect=Effect.SCOPE
                )
        return {}

    def _may_sum_up(self, parent: Entry, children: list[Entry]) -> bool:
        if self.flagged is not None:
            return parent in self.flagged
        if parent.start and parent.finish and any(child.start for child in children):
            return _covers(parent, children) or _adds_up(parent, children)
        if any((parent, child) in self._follows for child in children):
            return False
        longest = max((child.span.amount for child in children if child.span), default=0)
        return parent.span is None or parent.span.amount >= longest or _adds_up(parent, children)

    def _closely_fitting(self) -> Parents:
        signs: dict[str, Callable[[Entry], float | None]] = {
            "levels": self._level,
            "indentation": lambda entry: entry.indent,
            "bold type": lambda entry: not entry.is_bold,
            "capitals": lambda entry: not entry.task.name.isupper(),
            "empty names": lambda entry: bool(entry.task.name),
        }
        for sign, depth_of in signs.items():
            families = _families(parents := self._by_depth(depth_of))
            fitting = {
                parent: children
                for parent, children in families.items()
                if self._may_sum_up(parent, children)
                and (not parent.is_timed or _covers(parent, children) or _adds_up(parent, children))
            }
            if 2 * len(fitting) > len(families) and 2 * sum(map(len, fitting.values())) >= len(self.entries):
                self._note(sign, fitting)
                return {child: parent for child, parent in parents.items() if parent in fitting}
        families = _families(parents := self._by_dates())
        is_phased = len(families) > 1 and len(parents | families) >= PHASES_COVER * len(self.entries)
        if not (is_phased and self._linked.isdisjoint(families)):
            parents = {c: parent for c, parent in parents.items() if _adds_up(parent, families[parent])}
        self._note("dates", _families(parents))
        if doubtful := [
            e.task.id for e in families.keys() - parents.values() if e.task.cost and e not in self._linked
        ]:
            self.reading.note(
                "These tasks span the rows under them exactly: {}. To drop them, add --outline dates.",
                *sorted(doubtful),
                effect=Effect.SCOPE,
            )
        return parents

    def _by_dates(self) -> Parents:
        """Rows that start with the first and finish with the last of several rows under them."""
        parents: Parents = {}
        ends: dict[Entry, int] = {}
        for at, entry in enumerate(self.entries):
            within: list[Entry] = []
            limit = ends[parents[entry]] if entry in parents else at + MOST_WITHIN
            for other in islice(self.entries[at + 1 : limit + 1], MOST_WITHIN):
                if not _covers(entry, [other]):
                    break
                within.append(other)
            days = [day for other in within for day in (other.start, other.finish) if day]
            if len(set(days)) > 2 and (min(days), max(days)) == (entry.start, entry.finish):
                is_parallel = any((o.start, o.finish) == (entry.start, entry.finish) for o in within)
                if not is_parallel and self._may_sum_up(entry, within):
                    parents |= dict.fromkeys(within, entry)
                    ends[entry] = at + len(within)
        return parents

    def _under_captions(self) -> Parents:
        return self._by_depth(lambda entry: entry.number is not None and entry not in (self.flagged or ()))

    def _note(self, sign: str, summaries: Iterable[Entry]) -> None:
        if timed := [entry.task.id for entry in summaries if entry.is_timed or entry.task.cost]:
            text = f"By the sheet's {sign}, these rows are summaries: {{}}. --outline none makes them tasks."
            self.reading.note(text, *timed, effect=Effect.SCOPE)


def _families(parents: Parents) -> dict[Entry, list[Entry]]:
    children = defaultdict(list)
    for child, parent in parents.items():
        children[parent].append(child)
    return dict(children)


def _covers(parent: Entry, children: Sequence[Entry]) -> bool:
    if parent.period is not None and parent.span:
        ends = [(c.period, c.period + c.span.amount) for c in children if c.period is not None and c.span]
        times = [time for pair in ends for time in pair]
        return len(ends) > 1 and (min(times), max(times)) == (
            parent.period,
            parent.period + parent.span.amount,
        )
    days = [day for child in children for day in (child.start, child.finish) if day]
    if not (days and parent.start and parent.finish):
        return False
    return parent.start <= min(days) and (max(days) - parent.finish).days <= 0


def _is_shorter(parent: Entry, children: Sequence[Entry]) -> bool:
    """A row with no cost that is far shorter than one under it is work of its own."""
    longest = max((child.span.amount for child in children if child.span), default=0)
    return not parent.task.cost and parent.span is not None and 0 < 2 * parent.span.amount < longest


def _adds_up(parent: Entry, children: Sequence[Entry]) -> bool:
    costs = [child.task.cost for child in children if child.task.cost]
    return len(costs) > 1 and math.isclose(parent.task.cost or 0, sum(costs), rel_tol=1e-6)
