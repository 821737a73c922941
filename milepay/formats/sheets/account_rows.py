"""The tables of running costs, variations and the ledger, read and written."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any

from milepay.formats.plans.plan import Plan
from milepay.formats.reading import Effect
from milepay.formats.sheets.further_sheets import listed, values_of
from milepay.formats.sheets.lists import PLAIN_ID, Names, quoted
from milepay.formats.sheets.tables import Table
from milepay.formats.spelling import Spelling
from milepay.instances.data.project import Project

RUNNING_FIELDS = ("amount", "value", "actual_cost", "cost_billing", "cost_delay")
LEDGER_FIELDS = ("certified", "received", "paid")
IDS_PER_ROW = 100  # so that no cell grows too long


def add_accounts(tables: Mapping[str, Table], plan: Plan, spelling: Spelling) -> None:
    for role, read in (("running_costs", _running_costs), ("variations", _variations), ("ledger", _ledger)):
        if (table := tables.get(role)) and table.rows:
            plan.settings[role] = read(table, plan, spelling)
            table.note_unused(effect=Effect.SCOPE)  # a column such as Status may say that a row is void


def account_rows(project: Project) -> dict[str, Sequence[Sequence[Any]]]:
    return {
        "Running costs": list(_running_rows(project)),
        "Variations": [(v.id, v.name, v.amount, v.milestone, v.extension) for v in project.variations],
        "Ledger": [["-" if total is None else total for _, total in project.ledger]]
        if project.ledger
        else [],
    }


def _running_costs(table: Table, plan: Plan, spelling: Spelling) -> list[dict[str, Any]]:
    """A row that only lists activities continues the one above."""
    tasks, costs = Names(task.id for task in plan.tasks), list[dict[str, Any]]()
    table.rates.update(field for field in ("amount", "value") if table.money_header(field).per == "day")
    for row in table.rows:
        chosen = {f: table.value(row, f, partial(listed, tasks)) or [] for f in ("activities", "wbs")}
        texts = {field: text for field in ("id", "name", "starts_with") if (text := table.text(row, field))}
        values = values_of(table, row, spelling, RUNNING_FIELDS)
        if values.keys() & {"amount", "value", "actual_cost"}:
            costs.append(texts | values | chosen)
        elif costs and not (texts or values):
            for field, names in chosen.items():
                costs[-1][field] += names
        else:
            table.refuse(row, "amount", "there is no amount. Give what each working day costs.")
    return costs


def _running_rows(project: Project) -> Iterator[Sequence[Any]]:
    for cost in project.running_costs:
        ids = [quoted(name, PLAIN_ID) for name in cost.activities]
        cells = (", ".join(ids[at : at + IDS_PER_ROW]) for at in range(0, len(ids), IDS_PER_ROW))
        yield (
            cost.id,
            cost.name,
            next(cells, ""),
            cost.starts_with,
            *(getattr(cost, f) for f in RUNNING_FIELDS),
        )
        yield from ((None, None, cell) for cell in cells)


def _variations(table: Table, plan: Plan, spelling: Spelling) -> list[dict[str, Any]]:
    stages = Names(
        [m["id"] for m in plan.milestones], [(m.get("name", ""), m["id"]) for m in plan.milestones]
    )
    variations = []
    for row in table.rows:
        name, stage = table.text(row, "id") or table.text(row, "name"), table.text(row, "milestone")
        values = values_of(table, row, spelling, ("amount", "extension"))
        if not name:
            table.refuse(row, "id", "is empty. Give the variation an id, or delete the row if it is a total.")
        elif table.reading.words.is_total(name) and row is table.rows[-1]:
            table.reading.note("The total of the variations is left out.", effect=Effect.MINOR)
        else:
            joined = stages.find(stage) or stage or None
            variations.append({"id": name, "name": table.text(row, "name"), "milestone": joined, **values})
    return variations


def _ledger(table: Table, _: Plan, spelling: Spelling) -> dict[str, Any]:
    for row in table.rows[1:2]:  # monthly figures may or may not be cumulative
        table.refuse(row, "", "the ledger has one row, with the totals to the status date. Keep only that.")
    return values_of(table, table.rows[0], spelling, LEDGER_FIELDS)
