"""What tasks need: listed in their cells, or in a table of assignments whose work also gives costs."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from milepay.formats.languages.table import plain
from milepay.formats.plans.plan import Plan, Task
from milepay.formats.plans.planning_tools import MATERIALS
from milepay.formats.reading import Effect
from milepay.formats.sheets import lists
from milepay.formats.sheets.entries import Entry
from milepay.formats.sheets.grids import Row
from milepay.formats.sheets.layout import DEMAND
from milepay.formats.sheets.lists import Names
from milepay.formats.sheets.tables import Table, letters, not_negative, text_of
from milepay.formats.spelling import Spelling
from milepay.instances import limits
from milepay.instances.data.validation import refuse_above
from milepay.instances.errors import InputError

KEYED_PERCENT = re.compile(r"(\d+):([\d.,]+)")  # GanttProject's 0:50.00
QUANTITY = re.compile(r"[\d.,]+ ?[^\d.,%\s]|[^\d-].*\d")  # of a material or of money: 50 m3, $200


def _however_typed(name: str) -> str:
    return unicodedata.normalize("NFKC", name).casefold().rstrip(".")


class Resources:
    """Adds the resources of a ``table`` to the plan. Without one, each name that a task gives makes one."""

    def __init__(self, table: Table | None, plan: Plan, spelling: Spelling) -> None:
        self.table, self.plan, self.spelling, self.reading = table, plan, spelling, spelling.reading
        self._rows = {self._add(table, row): row for row in table.rows} if table else {}
        aliases = [
            (table.text(row, f), name) for name, row in self._rows.items() for f in ("key", "name") if table
        ]
        self.names = Names(self._rows, aliases)

    def note_bare_numbers(self, table: Table) -> None:
        """Under "Resources", a 4 may be the size of the crew."""
        cells = table.column(table.columns["resources"]).cells if "resources" in table.columns else []
        if cells and all(text_of(cell).isdecimal() and not self.names.find(text_of(cell)) for cell in cells):
            self.reading.note(
                f"The numbers under {table.heading('resources')[:40]!r} are taken for ids of resources. "
                f"If they are units of one, add --column demand.Crew={letters(table.columns['resources'])}.",
                effect=Effect.SCOPE,
            )

    def of_task(self, table: Table, entry: Entry) -> dict[str, float]:
        demand: dict[str, float] = {}
        for row in entry.rows:
            keyed = KEYED_PERCENT.findall(table.text(row, "assignments"))
            if keyed and all(self.names.find(key) for key, _ in keyed):
                demand |= {self.names.find(key) or key: float(n.replace(",", ".")) / 100 for key, n in keyed}
            else:
                demand |= table.value(row, "resources", self.listed) or {}
        for field in table.columns:
            if field.startswith(DEMAND) and (units := table.value(entry.row, field, self.spelling.share)):
                demand[self._id(field.removeprefix(DEMAND))] = units
        return demand

    def assign(self, table: Table, entries: Sequence[Entry], priced: bool) -> None:
        """Read a table of assignments. If the tasks are not ``priced`` already, add what each one costs."""
        by_id, by_name = {entry.task.id: entry for entry in entries}, defaultdict(list)
        ids, given = Names(by_id), defaultdict[Entry, set[str]](set)
        for entry in entries:
            by_name[entry.task.name].append(entry)
        last = 0
        for row in table.rows:
            if not (typed := table.text(row, "resource")):
                continue
            resource, name = self.names.find(typed) or self._id(typed), table.text(row, "task_name")
            # Tasks may share a name. Their assignments come in the order of the tasks.
            free = [e for e in by_name[name] if resource not in given[e]]
            later = [e for e in free if e.row.number >= last]
            if not (found := by_id.get(ids.find(table.text(row, "task")) or "")) and len(later) > 1:
                self.reading.note("Assignments go by their order to the tasks that share a name: {}.", name)
            if (owner := found or next(iter(later or free), None)) is None:
                lost = table.text(row, "task") or name
                self.reading.note("Assignments to tasks that the sheet does not hold are dropped: {}.", lost)
                continue
            last = owner.row.number
            if resource not in given[owner]:
                owner.task.demand.pop(resource, None)  # the task's own cell may name it too
            given[owner].add(resource)
            self._assign(table, row, owner.task, resource, priced)
        table.note_unused()

    def price(self, tasks: Sequence[Task]) -> None:
        """Without assignments, each resource works for the whole of its task."""
        for task in tasks:
            for resource, units in task.demand.items():
                self._charge(
                    task, resource, units * task.duration.amount * self.reading.choices.hours_per_day
                )

    def _assign(self, table: Table, row: Row, task: Task, resource: str, priced: bool) -> None:
        listed = self._rows.get(resource)
        kinds = [table.text(row, "type"), self.table.text(listed, "type") if self.table and listed else ""]
        day = self.reading.choices.hours_per_day
        if any(map(self.reading.words.is_material, kinds)):
            self.reading.note(MATERIALS, resource, effect=Effect.MINOR)
            amount = table.value(row, "work", self._leading_number) or 0
        else:
            unit = self.reading.words.unit_in(table.heading("work")) or (
                "d" if "(d)" in table.heading("work") else "h"
            )
            days = table.value(row, "work", lambda cell: self.spelling.span(cell, unit).amount)
            has_work = days and task.duration.amount and task.duration.kind == "working"
            units = days / task.duration.amount if has_work else table.value(row, "units", self._units)
            task.demand[resource] = task.demand.get(resource, 0) + (1 if units is None else units)
            amount = day * (task.demand[resource] * task.duration.amount if days is None else days)
        if not priced:
            self._charge(task, resource, amount, table.value(row, "cost", self.spelling.money))

    def _charge(self, task: Task, resource: str, amount: float, cost: float | None = None) -> None:
        """Add the stated ``cost``, or else that of so many hours or units at the resource's rates."""
        if cost is None and self.table and (row := self._rows.get(resource)):
            cost = amount * (self.table.given(row, "rate", self._hourly) or 0)
            cost += self.table.given(row, "use_cost", self.spelling.money) or 0
        if cost:
            task.cost = (task.cost or 0) + cost
            self.reading.note("The costs are those of the resources' work, with any fixed cost.")

    def _add(self, table: Table, row: Row) -> str:
        key, name = table.text(row, "key"), table.text(row, "name")
        # A row number makes a poor id where there is a name.
        resource = table.text(row, "id") or (name if key.isdecimal() else key) or name or key
        if not resource or resource in self.plan.resources:
            table.refuse(row, "id", f"the resource {resource!r} needs an id of its own. Give it one.")
        capacity, is_total = None, table.value(row, "renewable", _yes_or_no) is False
        if not is_total and self.reading.words.is_material(table.text(row, "type")):
            self.reading.note(MATERIALS, resource, effect=Effect.MINOR)
        else:
            capacity = table.value(row, "capacity", self._units)
        self.plan.resources[resource] = {
            "id": resource,
            "name": name if name != resource or "id" in table.columns else "",
            "capacity": capacity,
            "renewable": not is_total,
        }
        return resource

    def listed(self, cell: Any) -> dict[str, float]:
        demand: dict[str, float] = {}
        if self.reading.words.is_nothing(text := text_of(cell)) and not self.names.find(text):
            return demand
        for typed, units in lists.demands(text, self.names):
            if QUANTITY.match(units) and not re.fullmatch(r"[\d.]+e[-+]\d+", units):
                self.reading.note(MATERIALS, typed, effect=Effect.MINOR)
            else:
                name = self._id(typed)
                demand[name] = demand.get(name, 0) + not_negative(self.spelling.share, units)
        return demand

    def _id(self, name: str) -> str:
        """In milepay's own workbook, an unlisted resource is a mistake, which the project reports."""
        resources = self.plan.resources
        if self._rows and self.table and plain(self.table.heading("capacity")) == "capacity":
            return name
        if name not in resources:
            spelt = _however_typed if self.reading.profile.sheet_repairs else str.casefold
            name = next((known for known in resources if spelt(known) == spelt(name)), name)
        resources.setdefault(name, {"id": name})
        refuse_above(len(resources), limits.RESOURCES, "resources")
        return name

    def _units(self, cell: Any) -> float:
        """2, 200%, the Ghent database's ``2 #2``, or P6's hours in a day: ``16/d``, ``16h/d``."""
        if not isinstance(cell, str):
            return self.spelling.share(cell)
        amount, _, per = cell.partition("#")[0].partition("/")
        if not per:
            return self.spelling.share(amount)
        return self.spelling.span(amount, "h").amount / self.spelling.span(1, per.strip()).amount

    def _hourly(self, cell: Any) -> float:
        """A rate for an hour of work, or for one unit of a material."""
        amount, _, per = text_of(cell).partition("/")
        money = self.spelling.money(amount if isinstance(cell, str) else cell)
        per = per or (self.table.money_header("rate").per if self.table else "")
        if not self.reading.words.unit(per):
            return money
        return money / (self.spelling.span(1, per.strip()).amount * self.reading.choices.hours_per_day)

    def _leading_number(self, cell: Any) -> float:
        if not (match := re.match(r"[\d.,]+", text_of(cell))):
            raise InputError(f"should be a quantity, not {text_of(cell)!r:.60}. Correct it.")
        return self.spelling.number(match[0] if isinstance(cell, str) else cell)


def _yes_or_no(cell: Any) -> bool:
    answers = dict.fromkeys(("yes", "y", "true", "1"), True) | dict.fromkeys(("no", "n", "false", "0"), False)
    if (answer := answers.get(text_of(cell).casefold())) is None:
        raise InputError(f"should be Yes or No, not {text_of(cell)!r:.60}. Correct it.")
    return answer
