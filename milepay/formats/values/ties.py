"""Which activities a line of a schedule of values pays for."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cache, partial

from milepay.formats.plans.codes import key_of
from milepay.formats.plans.stages import Stages
from milepay.formats.reading import Effect, Reading
from milepay.formats.values.columns import CODE
from milepay.formats.values.lines import Line
from milepay.instances.errors import InputError

WHOLE_JOB = ("all", "*")
SEPARATORS = re.compile(r"[,;|\n]")

Find = Callable[[str], Sequence[str]]


class Ties:
    """A line names its work by activity id, or else by WBS and by code. If it does both, both must hold.

    A line that names none is tied only where nothing is left to guess: its description is the name of
    one task, or its item is an id that is no mere number.
    """

    def __init__(self, stages: Stages, reading: Reading) -> None:
        self.reading, self.codes, self.outline = reading, stages.codes, stages.outline
        self._all = list(stages.activities)
        self._ids: dict[str, list[str]] = defaultdict(list)  # by key
        self._names: dict[str, list[str]] = defaultdict(list)
        self._branches: dict[str, list[str]] = defaultdict(list)
        for task in self.outline.plan.tasks:
            self._ids[key_of(task.id)].append(task.id)
            self._names[key_of(task.name)].append(task.id)
        for task in self.outline.work:
            parts = key_of(task.wbs).split(".")
            for depth in range(1, len(parts) + 1):
                self._branches[key_of(".".join(parts[:depth]))].append(task.id)
        self._titles: dict[str, list[str]] = defaultdict(list)  # the branches of a saved project, by name
        for branch in self.outline.plan.settings.get("wbs_names", ()):
            self._titles[key_of(branch["name"])].append(branch["code"])
        self._found = cache(self._find)

    def drop_foreign_codes(self, lines: Sequence[Line]) -> None:
        """A column such as Trade may be the estimator's own, and mean nothing to the plan."""
        for field in {field for line in lines for field in line.ties if field.startswith("code")}:
            if not any(self._is_known(field, line.ties[field]) for line in lines if field in line.ties):
                for line in lines:
                    line.ties = {name: text for name, text in line.ties.items() if name != field}

    def activities(self, line: Line) -> Sequence[str]:
        if not line.ties:
            return self._untied(line)
        chosen: Sequence[str] | None = None
        for field in ["activity"] if "activity" in line.ties else line.ties:
            found = self._of_cell(line, field)
            chosen = found if chosen is None else list(filter(set(found).__contains__, chosen))
        return chosen or ()

    def _of_cell(self, line: Line, field: str) -> Sequence[str]:
        text = line.ties[field]
        try:
            if isinstance(line.table.cell(line.row, field), float) and self._found(field, f"{text}0")[0]:
                raise InputError(f"is a number, so it could be {text} or {text}0. Format the column as text.")
            found, missing = self._found(field, text)
        except InputError as error:
            line.table.refuse(line.row, field, str(error))
            return ()
        if found and missing:
            note = "The plan lacks {}, so the other work of that line of the values takes its share."
            self.reading.note(note, *map(repr, missing), effect=Effect.SCOPE)
        return found

    def _is_known(self, field: str, text: str) -> bool:
        try:
            return bool(self._found(field, text)[0])
        except InputError:
            return True

    def _find(self, field: str, text: str) -> tuple[Sequence[str], list[str]]:
        """The activities that a cell names, and those of its names that mean nothing."""
        finders: dict[str, Find] = {"activity": self._task, "wbs": self._branch, "code": self._coded}
        find = finders.get(field) or partial(self.codes.activities, kind=field.removeprefix(CODE))
        if re.fullmatch(r"\d+,\d+", text) and not find(text) and find(dotted := text.replace(",", ".")):
            raise InputError(
                f"{text!r} could be {dotted}, or two codes. Write {dotted}, or put a space after the comma."
            )
        if whole := find(text) or (self._all if text.casefold() in WHOLE_JOB else ()):
            return whole, []
        parts = {part: find(part) for part in filter(None, map(str.strip, SEPARATORS.split(text)))}
        members = dict.fromkeys(name for names in parts.values() for name in names)
        return list(members), [part for part, names in parts.items() if not names]

    def _untied(self, line: Line) -> Sequence[str]:
        if found := self._named(line.description, strict=False):
            self.reading.note(
                "These lines of the schedule of values are tied by their description: {}.", line.title
            )
        elif re.search(r"[^\W\d].*\d", line.item) and (found := self._with_id(line.item)):
            self.reading.note(
                "These lines of the schedule of values are tied by their item, as an id: {}.", line.title
            )
        return found

    def _task(self, given: str) -> Sequence[str]:
        return self._with_id(given) or self._named(given)

    def _coded(self, given: str) -> Sequence[str]:
        """P6's database calls an activity's id its code, and so do some of its users."""
        return self.codes.activities(given) or (() if given.isdecimal() else self._with_id(given))

    def _branch(self, given: str) -> Sequence[str]:
        return self._branches.get(key_of(given.rstrip("."))) or self._named(given)

    def _with_id(self, given: str) -> Sequence[str]:
        ids = [given] if given in self.outline.tasks else self._ids.get(key_of(given), [])
        return self._below(ids[0]) if len(ids) == 1 else ()

    def _named(self, given: str, strict: bool = True) -> Sequence[str]:
        ids, codes = (names.get(key_of(given), []) if given else [] for names in (self._names, self._titles))
        if len(ids or codes) > 1 and strict:
            raise InputError(f"{len(ids or codes)} tasks are named {given!r}. Give the id or the WBS code.")
        if len(ids or codes) != 1:
            return ()
        return self._below(ids[0]) if ids else self._branches.get(key_of(codes[0]), ())

    def _below(self, name: str) -> Sequence[str]:
        """A level of effort stands for the work that it spans."""
        task = self.outline.tasks[name]
        if task.kind == "hammock" and task.start and task.finish:
            return [w.id for w in self.outline.work if w.start and task.start <= w.start < task.finish]
        return [activity.id for activity in self.outline.activities_of(task)]
