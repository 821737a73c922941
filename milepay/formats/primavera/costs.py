"""The money in an XER file, beyond the budgets: actual and remaining cost, curves and prices."""

import re
from collections import defaultdict
from collections.abc import Iterable
from datetime import datetime

import numpy as np

from milepay.formats.plans import curves
from milepay.formats.plans.plan import CostPart, Task
from milepay.formats.primavera.tables import Row, Tables

ACTUAL_COSTS = ("act_cost", "act_reg_cost", "act_ot_cost")
CURVE_POINTS = 21
BUCKET = re.compile(r"(\d{1,12}(?:\.\d+)?):(\d{1,6}(?:\.\d+)?)")  # of a typed curve: units, then hours
BUCKET_PARTS = 100
PRICES = {"COST_PER_QTY": "cost_per_qty"} | {f"COST_PER_QTY{n}": f"cost_per_qty{n}" for n in range(2, 6)}


class Assignments:
    """What the resources' work costs, and when within each task."""

    def __init__(self, tables: Tables) -> None:
        self._curves = {
            row["curv_id"]: curves.from_points([row.number(f"pct_usage_{n}") for n in range(CURVE_POINTS)])
            for row in tables["RSRCCURVDATA"]
        }
        self._rates: dict[str, list[Row]] = defaultdict(list)
        for row in sorted(tables["RSRCRATE"], key=lambda row: row["start_date"]):
            self._rates[row["rsrc_id"]].append(row)

    def budget(self, row: Row) -> float:
        """As stated, or where the file has no such total, from the price."""
        if row["target_cost"]:
            return row.number("target_cost")
        if row["cost_per_qty"] or not (rates := self._rates[row["rsrc_id"]]):
            return row.number("cost_per_qty") * row.number("target_qty")
        start = row.moment("target_start_date") or datetime.max
        in_force = [rate for rate in rates if (rate.moment("start_date") or start) <= start] or rates[:1]
        return in_force[-1].number(PRICES.get(row["rate_type"], "cost_per_qty")) * row.number("target_qty")

    def curve(self, task: Task, row: Row) -> tuple[float, ...]:
        typed = "" if task.has_begun else row["remain_crv"] or row["target_crv"]
        start = row.moment("act_start_date") or row.moment("restart_date")
        finish = row.moment("act_end_date") or row.moment("reend_date")
        return curves.within(task, start, finish, _buckets(typed) or self._curves.get(row["curv_id"], ()))


def _buckets(text: str) -> list[float]:
    """A curve that was typed in as units for spells of hours."""
    units, hours = np.cumsum([(0, 0), *((float(u), float(h)) for u, h in BUCKET.findall(text))], axis=0).T
    reached = np.interp(np.linspace(0, hours[-1], BUCKET_PARTS + 1), hours, units)
    return np.diff(reached).round(6).tolist() if hours[-1] else []


def add_job_costs(tables: Tables, tasks: dict[str, Task], rows: Iterable[Row], price: float) -> None:
    """Complete the costs of the tasks, whose ``cost_parts`` are keyed by their lines in the file.

    ``price`` is that of an hour's work with no resource.
    """
    assignments, items = Assignments(tables), defaultdict(list)
    for row in (*tables["PROJCOST"], *tables["TASKRSRC"]):
        items[row["task_id"]].append(row)
    for activity in rows:
        task = tasks[activity["task_id"]]
        parts, figures = {part.line: part for part in task.cost_parts}, []
        for row in items[task.key]:
            budget = row.number("target_cost")
            if row["taskrsrc_id"]:
                task.cost = (task.cost or 0) - budget + (budget := assignments.budget(row))
                curve = assignments.curve(task, row) if budget else ()
                part = parts.get(row.line, CostPart(0, accrual="spread"))
                parts[row.line] = part._replace(amount=budget, curve=curve)
            spent = sum(map(row.number, ACTUAL_COSTS))
            unspent = 0 if task.is_done else max(budget - spent, 0) if spent else budget
            figures.append((spent, row.number("remain_cost") if row["remain_cost"] else unspent))
        is_stated = any(row[column] for row in items[task.key] for column in ("remain_cost", *ACTUAL_COSTS))
        if price and not any(row["taskrsrc_id"] for row in items[task.key]):
            hours = (
                sum(activity.number(f"{when}_{kind}_qty") for kind in ("work", "equip"))
                for when in ("act", "remain")
            )
            figures.append((price * next(hours), price * next(hours)))
            is_stated = is_stated or bool(activity["remain_work_qty"])
        task.cost_parts = list(parts.values())
        if is_stated:
            task.spent, task.left = map(sum, zip(*figures, strict=True))
