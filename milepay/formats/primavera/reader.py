"""Primavera XER. Its tables are plain text, so it is read without Java, and many times faster."""

import re
from collections import Counter, defaultdict
from datetime import date, datetime
from pathlib import Path
from typing import Any

from milepay.formats.plans import planning_tools
from milepay.formats.plans.plan import Constraint, CostPart, HourlyCalendar, Plan, Relation, Task
from milepay.formats.plans.planning_tools import Candidate
from milepay.formats.primavera.codes import add_codes
from milepay.formats.primavera.costs import add_job_costs
from milepay.formats.primavera.tables import Row, Tables, work_calendar
from milepay.formats.reading import Effect, Reading
from milepay.formats.spans import Span
from milepay.formats.text import read_text
from milepay.instances import limits
from milepay.instances.errors import InputError

ODD_SHIFT = re.compile(r"\([sf]\|(?!\d\d?:\d\d\|[sf]\|\d\d?:\d\d\))")  # such as 8:00 AM
ACCRUALS = {"CL_Start": "start", "CL_End": "finish"}
CONSTRAINTS = {
    "CS_ALAP": "AS_LATE_AS_POSSIBLE",
    "CS_MSO": "START_ON",
    "CS_MSOA": "START_NO_EARLIER_THAN",
    "CS_MSOB": "START_NO_LATER_THAN",
    "CS_MANDSTART": "MUST_START_ON",
    "CS_MEO": "FINISH_ON",
    "CS_MEOA": "FINISH_NO_EARLIER_THAN",
    "CS_MEOB": "FINISH_NO_LATER_THAN",
    "CS_MANDFIN": "MUST_FINISH_ON",
}


def read_xer(path: Path, reading: Reading) -> Plan:
    tables = Tables(read_text(path, reading), reading.mistakes)
    projects, activities, branches = tables["PROJECT"], tables["TASK"], tables["PROJWBS"]
    sizes = Counter(row["proj_id"] for row in activities)
    titles = {row["proj_id"]: row["wbs_name"] for row in branches if row["proj_node_flag"] == "Y"}
    candidates = [
        Candidate(row["proj_short_name"], titles.get(row["proj_id"], ""), sizes[row["proj_id"]])
        for row in projects
    ]
    number = planning_tools.chosen_project(candidates, reading)
    xer = _Project(tables, projects[number], activities, reading)
    summaries = xer.summaries(branches)
    tasks = xer.tasks(summaries)
    plan = Plan(
        tasks=[*summaries.values(), *tasks.values()],
        links=xer.links(tasks),
        resources=xer.assign_resources(tasks),
        settings={"name": candidates[number].name or candidates[number].id},
        must_finish=xer.must_finish,
    )
    if reading.profile.dates:
        xer.add_dates(plan, tasks)
    add_codes(tables, plan, tasks)
    if reading.profile.money_details:
        xer.add_money(plan, tasks)
    if reading.profile.job_costs:
        add_job_costs(tables, tasks, xer.rows, xer.project.number("def_cost_per_qty"))
    return planning_tools.set_main_calendar(plan, xer.calendar_of.values(), xer.start, reading)


class _Project:
    """The rows of one project. Dictionaries are keyed by P6's internal ids."""

    def __init__(self, tables: Tables, project: Row, activities: list[Row], reading: Reading) -> None:
        self.tables, self.reading, self.id = tables, reading, project["proj_id"]
        self.project = project
        self.options = next(iter(self._own(tables["SCHEDOPTIONS"])), Row([], {}, 0, []))
        self.rows = sorted(self._own(activities), key=lambda row: row["target_start_date"])
        if (start := project.moment("plan_start_date") or self.rows[0].moment("target_start_date")) is None:
            raise InputError(
                f"line {project.line}: the project has no start date. Schedule it, and export it again."
            )
        self.start = start
        self.must_finish = project.moment("plan_end_date")
        self.calendars = self._calendars(tables["CALENDAR"])
        self.default = self.calendars.get(project["clndr_id"], HourlyCalendar("Standard"))
        self.calendar_of = {
            row["task_id"]: self.calendars.get(row["clndr_id"], self.default) for row in self.rows
        }
        # A resource-dependent activity works to the calendars of its resources.
        self.drivers: dict[str, list[HourlyCalendar]] = {
            row["task_id"]: [] for row in self.rows if row["task_type"] == "TT_Rsrc" and reading.profile.dates
        }

    def summaries(self, branches: list[Row]) -> dict[str, Task]:
        rows = {row["wbs_id"]: row for row in self._own(branches) if row["proj_node_flag"] != "Y"}

        def code(row: Row | None, depth: int = 0) -> str:
            if row is None or depth > limits.NESTING:
                return ""
            return f"{code(rows.get(row['parent_wbs_id']), depth + 1)}.{row['wbs_short_name']}".lstrip(".")

        tasks = {
            key: Task(f"WBS {code(row)}", row["wbs_name"], code(row), "summary") for key, row in rows.items()
        }
        for key, row in rows.items():
            if parent := tasks.get(row["parent_wbs_id"]):
                tasks[key].parent = parent.id
        return tasks

    def tasks(self, summaries: dict[str, Task]) -> dict[str, Task]:
        tasks = {}
        for row in self.rows:
            if row["task_id"] in tasks:
                row.refuse("task_id", "used once")
            task = tasks[row["task_id"]] = Task(row["task_code"], row["task_name"], key=row["task_id"])
            task.calendar = self.calendar_of[row["task_id"]]
            task.duration = task.calendar.span(row.number("target_drtn_hr_cnt"))
            if branch := summaries.get(row["wbs_id"]):
                task.wbs, task.parent = branch.wbs, branch.id
            if row["task_type"] in ("TT_LOE", "TT_WBS"):
                task.kind = "hammock"
            task.share_done = {"TK_Active": planning_tools.BEGUN, "TK_Complete": 1}.get(row["status_code"], 0)
            for kind, moment in (("cstr_type", "cstr_date"), ("cstr_type2", "cstr_date2")):
                if row[kind]:
                    planning_tools.constrain(
                        task, CONSTRAINTS.get(row[kind], ""), row.moment(moment), self.reading
                    )
        for row in self.tables["PROJCOST"]:
            if charged := tasks.get(row["task_id"]):
                charged.cost = (charged.cost or 0) + (amount := row.number("target_cost"))
                accrual = ACCRUALS.get(row["cost_load_type"], "spread")
                charged.cost_parts.append(CostPart(amount, row["cost_name"], accrual=accrual, line=row.line))
        return tasks

    def links(self, tasks: dict[str, Task]) -> list[Relation]:
        rule = self.options["sched_calendar_on_relationship_lag"]
        links = []
        for row in self.tables["TASKPRED"]:
            before, after = row["pred_task_id"], row["task_id"]
            if before in tasks and after in tasks:
                calendar = {"rcal_Successor": self.calendar_of[after], "rcal_ProjDefault": self.default}.get(
                    rule, self.calendar_of[before]
                )
                hours = row.number("lag_hr_cnt")
                lag = Span(hours / 24, "elapsed") if rule == "rcal_24Hour" else calendar.span(hours)
                if (kind := row["pred_type"][3:5]) in ("FS", "SS", "FF", "SF"):
                    links.append(Relation(tasks[before].id, tasks[after].id, kind, lag, calendar))
                else:
                    row.refuse("pred_type", "PR_FS, PR_SS, PR_FF or PR_SF")
            elif inside := tasks.get(before) or tasks.get(after):
                self.reading.note(
                    "Links to activities outside this project are dropped, at: {}.",
                    inside.id,
                    effect=Effect.FINISH,
                )
        return links

    def assign_resources(self, tasks: dict[str, Task]) -> dict[str, dict[str, Any]]:
        """Give the tasks their demands and their resources' costs, and return the resources in use."""
        known = {row["rsrc_id"]: row for row in self.tables["RSRC"]}
        rates = defaultdict(list)
        for row in self.tables["RSRCRATE"]:
            if row["max_qty_per_hr"]:
                rates[row["rsrc_id"]].append(row)
        shared_names = Counter(row["rsrc_short_name"] for row in known.values())
        resources: dict[str, dict[str, Any]] = {}
        for row in self.tables["TASKRSRC"]:
            if (task := tasks.get(row["task_id"])) is None:
                continue
            task.cost = (task.cost or 0) + (amount := row.number("target_cost"))
            if (resource := known.get(row["rsrc_id"])) is None:
                self.reading.note(
                    "Roles with no resource keep their cost, but set no limit, at: {}.",
                    task.id,
                    effect=Effect.MINOR,
                )
                continue
            name = resource["rsrc_short_name"]
            name = name if name and shared_names[name] == 1 else f"{name} ({row['rsrc_id']})"
            task.cost_parts.append(CostPart(amount, resource["rsrc_name"], name, "spread", line=row.line))
            if resource["rsrc_type"] == "RT_Mat":
                self.reading.note(planning_tools.MATERIALS, name, effect=Effect.MINOR)
            elif units := row.number("target_qty_per_hr"):
                task.assign(
                    name, units, *(self._assigned(row) if self.reading.profile.dates else (None, None))
                )
                if name not in resources:
                    capacity = planning_tools.capacity_over_time(
                        self._limits(name, rates[row["rsrc_id"]]), self.start.date()
                    )
                    resources[name] = {"id": name, "name": resource["rsrc_name"], **capacity}
                own = self.calendars.get(resource["clndr_id"])
                if own and task.key in self.drivers:
                    self.drivers[task.key].append(own)
                elif own and own.differs_from(self.calendar_of[row["task_id"]]):
                    self.reading.note(planning_tools.RESOURCE_CALENDARS, name, effect=Effect.FREEDOM)
        return resources

    def add_dates(self, plan: Plan, tasks: dict[str, Task]) -> None:
        plan.status = self.project.moment("last_recalc_date")
        plan.out_of_sequence = "goes-on" if self.options["sched_progress_override"] == "Y" else "retained"
        for row in self.rows:
            self._add_dates(task := tasks[row["task_id"]], row)
            planning_tools.drive(task, self.drivers.get(task.key, ()))

    def add_money(self, plan: Plan, tasks: dict[str, Task]) -> None:
        """Add the currency, and the cost of the work that has no resource."""
        # P6 keeps money in its base currency, whichever one the user looks at.
        currencies = (row["curr_short_name"] for row in self.tables["CURRTYPE"] if row["curr_id"] == "1")
        plan.settings["currency"] = next(currencies, self.tables.currency)
        if price := self.project.number("def_cost_per_qty"):
            assigned = {row["task_id"] for row in self.tables["TASKRSRC"]}
            for row in self.rows:
                if (task := tasks[row["task_id"]]).key not in assigned:
                    hours = row.number("target_work_qty") + row.number("target_equip_qty")
                    task.cost = (task.cost or 0) + hours * price

    def _add_dates(self, task: Task, row: Row) -> None:
        task.actual_start, task.actual_finish = row.moment("act_start_date"), row.moment("act_end_date")
        # P6 shows the dates of the remaining work, which levelling moves. Only scheduling fills them;
        # without them, the planned finish is a leftover.
        start = row.moment("restart_date") or row.moment("early_start_date")
        task.start = task.actual_start or start or row.moment("target_start_date")
        task.finish = row.moment("reend_date") or row.moment("early_end_date")
        if task.finish is None and self.options["sched_use_expect_end_flag"] != "N":
            task.finish = row.moment("expect_end_date")
        if task.is_done:
            task.finish = task.actual_finish or row.moment("target_end_date")
        elif row["remain_drtn_hr_cnt"] and task.has_begun:
            task.remaining = self.calendar_of[task.key].span(row.number("remain_drtn_hr_cnt"))
        if task.has_begun:
            task.suspended = row.moment("suspend_date")
            task.resumes = max(filter(None, (start, row.moment("resume_date"))), default=None)
        task.manual = "CS_MAND" in row["cstr_type"]
        if self.options["sched_outer_depend_type"] != "SD_None" and (
            external := row.moment("external_early_start_date")
        ):
            task.constraints.append(Constraint("start", False, external))

    def _assigned(self, row: Row) -> tuple[datetime | None, datetime | None]:
        """When the work that is left of an assignment starts and finishes."""
        finish = row.moment("act_end_date") or row.moment("reend_date") or row.moment("target_end_date")
        return row.moment("restart_date") or row.moment("target_start_date"), finish

    def _calendars(self, rows: list[Row]) -> dict[str, HourlyCalendar]:
        if not self.reading.profile.p6_calendars:
            return {
                row["clndr_id"]: work_calendar(row, ODD_SHIFT.sub("(", row["clndr_data"])) for row in rows
            }
        own = {row["clndr_id"]: work_calendar(row, row["clndr_data"]) for row in rows}
        return own | {
            row["clndr_id"]: work_calendar(row, row["clndr_data"], base)
            for row in rows
            if (base := own.get(row["base_clndr_id"]))
        }

    def _limits(self, name: str, rates: list[Row]) -> list[tuple[date, float]]:
        """The dates on which a resource's limit changes. Before the first, it is not there at all."""
        steps = [((r.moment("start_date") or self.start).date(), r.number("max_qty_per_hr")) for r in rates]
        if not self.reading.profile.p6_limits:
            return steps
        highest: dict[date, float] = {}
        for day, units in steps:
            if highest.get(day, units) != units:
                self.reading.note(
                    "Of the limits of a resource's shifts, the highest holds for the whole day: {}.",
                    name,
                    effect=Effect.FREEDOM,
                )
            highest[day] = max(units, highest.get(day, units))
        return [(date.min, 0.0), *highest.items()] if highest else []

    def _own(self, rows: list[Row]) -> list[Row]:
        return [row for row in rows if row["proj_id"] == self.id]
