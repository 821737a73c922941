"""A terms file to fill in: an ordinary building contract, with each field explained."""

import json
from collections.abc import Iterator
from datetime import timedelta
from importlib.resources import files
from pathlib import Path
from string import Template
from typing import Any

from milepay.formats import PLAN_READERS, read, read_plan
from milepay.formats.contracts.cost_plus import forecast_costs
from milepay.formats.contracts.stand_ins import MARK
from milepay.formats.plans.plan import Plan
from milepay.formats.reading import Choices, Reading
from milepay.instances.compiled.problem import compile_project
from milepay.instances.data.project import Project
from milepay.instances.phrases import printable

MARGIN = 0.1  # on the plan's costs, for a first price
STAND_IN_PRICE = 1_000_000
WEEKLY_DAMAGES = 0.0025  # of the price
UPDATE = "[update] "  # the mark of lines that need a status date
MOST_BRANCHES = 40
COMMENT_COLUMN = 36
DATED, UNDATED = "[dated] ", "[undated] "  # the marks of lines that need a calendar, or the lack of one


def terms_template(path: Path | None = None, **how: Any) -> str:
    """The file's text. Given a plan, and ``how`` to read it, it names the plan's resources and branches."""
    project = read(path, **how) if path else None
    plan = _plan(path, project, how) if path and project else None
    cost = sum(forecast_costs(project)) if project else 0
    price = (project and project.price) or cost * (1 + MARGIN) or STAND_IN_PRICE
    text = Template((files(__package__) / "terms_template.txt").read_text("utf-8")).substitute(
        title=printable(project.name) if project and project.name else "a plan",
        price=(figure := f"{price:.2f}".removesuffix(".00")),
        price_note=_price_note(project, cost, figure),
        currency=_text((project and project.currency) or "EUR"),
        credit=f"{price / 5:.0f}",
        damages=f"{price * WEEKLY_DAMAGES:.0f}",
        deadline=_deadline(project, plan) if project and plan else _stand_in("2027-12-17"),
        budget="" if cost else _budget(price, is_on=project is not None),
        activity=_text(project.activities[0].id if project else "A1010"),
        costs="\n".join(_cost_entries(plan)),
        resources="\n".join(_resource_entries(project)),
    )
    kept, dropped = (UNDATED, DATED) if project and not project.calendar else (DATED, UNDATED)
    lines = (line.removeprefix(kept) for line in text.splitlines() if not line.startswith(dropped))
    is_update = project is None or project.status_date is not None
    lines = (line.removeprefix(UPDATE) for line in lines if is_update or not line.startswith(UPDATE))
    return "\n".join(map(_aligned, lines)).rstrip() + "\n"


def _plan(path: Path, project: Project, how: dict[str, Any]) -> Plan:
    """Read the plan itself, as a project may drop the names of its branches, and its materials."""
    if path.suffix.lower() not in PLAN_READERS:
        return Plan.of(project)
    choices = Choices(**{name: value for name, value in how.items() if value is not None})
    return read_plan(path, Reading(choices))


def _stand_in(value: object) -> str:
    """The mark repeats the value, so that a reader can tell whether it was replaced."""
    return f"{value}\t{MARK}: {value} is a stand-in."


def _price_note(project: Project | None, cost: float, price: str) -> str:
    if project and project.price:
        return "This is the plan's own."
    return f"{MARK}: {price} is " + (f"the plan's cost plus {MARGIN:.0%}." if cost else "a stand-in.")


def _budget(price: float, is_on: bool) -> str:
    """The entry for the job's total cost. It is switched on if the plan has no costs of its own."""
    off = "" if is_on else "# "
    return (
        "# What the work costs in all, for a plan that has no costs. It is shared out by duration.\n"
        "# For each package that has its own budget, add an entry with a wbs and an amount.\n\n"
        f"{off}[[costs]]\n{off}amount = {_stand_in(round(price / (1 + MARGIN)))}\n\n"
    )


def _deadline(project: Project, plan: Plan) -> str:
    """The plan's own due date, or the planner's finish, or else that of early starts."""
    if plan.must_finish:
        last_day = (plan.must_finish - timedelta(hours=12)).date()  # a morning means the evening before
        return f"{last_day}\tThe last day before the plan's 'Must finish by'."
    problem = compile_project(project)
    starts = problem.early_starts if problem.planned_starts is None else problem.planned_starts
    periods, days = problem.contract.project_finish(problem.network.finish(starts).max(keepdims=True))
    return _stand_in((periods if days is None else days).item())


def _cost_entries(plan: Plan | None) -> Iterator[str]:
    resources, branches = (_resources(plan), _branches(plan)) if plan else ({"Steel": ""}, {"1.2": ""})
    for field, choices in (("resources", resources), ("wbs", branches)):
        if choices:
            yield from ("# [[costs]]", f"# {field} = [\tKeep those that are paid in this way.")
            for key, name in choices.items():
                yield f"#   {_text(key)}," + (f"\t{printable(name)}" if name and name != key else "")
            yield from ("# ]", '# cost_billing = "monthly"', "# cost_delay = 30", "")


def _resource_entries(project: Project | None) -> Iterator[str]:
    capacities = {r.id: r.capacity for r in project.resources} if project else {"Crane": 1}
    if capacities:
        yield from ("# The units of a resource that are at hand.", "")
    for key, capacity in capacities.items():
        yield from ("# [[resources]]", f"# id = {_text(key)}", f"# capacity = {capacity:.12g}", "")


def _resources(plan: Plan) -> dict[str, str]:
    """The names of the resources that occupy work or cost money, by id."""
    priced = {
        p.resource: p.name for task in plan.work for p in task.cost_parts if p.resource and p.amount > 0
    }
    return {key: resource.get("name", "") for key, resource in plan.resources.items()} | priced


def _branches(plan: Plan) -> dict[str, str]:
    """The names of the branches by WBS code, down to the deepest level that keeps the list short."""
    names = {task.wbs: task.name for task in plan.tasks if task.kind == "summary"}
    codes = [task.wbs.split(".") for task in plan.work if task.wbs]
    branches: dict[str, str] = {}
    for depth in range(1, max(map(len, codes), default=0) + 1):
        level = (".".join(code[:depth]) for code in codes if len(code) >= depth)
        deeper = branches | {code: names.get(code, "") for code in level if depth == 1 or code in names}
        if len(deeper) > MOST_BRANCHES:
            branches = branches or dict(list(deeper.items())[:MOST_BRANCHES])
            break
        branches = deeper
    return dict(sorted(branches.items(), key=lambda branch: [(len(s), s) for s in branch[0].split(".")]))


def _text(text: str) -> str:
    """A TOML string, on one line."""
    return json.dumps(text, ensure_ascii=text != printable(text))


def _aligned(line: str) -> str:
    """A tab in the template stands before a remark."""
    setting, tab, remark = line.partition("\t")
    return f"{setting:<{COMMENT_COLUMN - 1}} # {remark}" if tab else line
