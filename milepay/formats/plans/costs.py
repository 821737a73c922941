"""How each activity's costs are paid: as the planner's file says, and then as a terms file changes that."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any

from milepay.formats.plans.budgets import cost_place, share_budgets
from milepay.formats.plans.outline import HALF_A_CENT, Outline
from milepay.formats.plans.periods import Fields
from milepay.formats.plans.plan import CostPart, Plan, Task
from milepay.formats.plans.spent import add_actual_costs
from milepay.formats.plans.stages import Stages, chooses
from milepay.formats.reading import Effect

RULE = ("accrual", "cost_billing", "cost_delay")
TIMING = ("lead_time", "curve")  # which only an expense can have
OWN_RULE = (*RULE, "lead_time")  # what a task's own fields may say of its cost
MOST_NAMED = 3  # of the parts that an expense adds up


def settle_costs(outline: Outline, stages: Stages) -> None:
    """Give the activities of ``stages`` their accrual, billing and delay, and split off their expenses."""
    plan = outline.plan
    _note_summaries(outline)
    add_actual_costs(plan, stages.activities)
    share_budgets(stages)
    _note_uncosted(outline)
    parts = {task.id: _parts(task, outline) for task in outline.work}
    _set_usual_accrual(plan, parts)
    for number, entry in enumerate(plan.cost_terms, 1):
        _apply(entry, cost_place(number), parts, stages)
    for name, of_task in parts.items():
        stages.activities[name].pop("lead_time", None)
        _write(stages.activities[name], of_task)
    for entry in (entry for entry in plan.cost_terms if not chooses(entry)):
        for _, cost in (
            plan.hammock_costs if not entry.get("resources") and entry.get("share", 1) == 1 else ()
        ):
            cost |= {field: entry[field] for field in ("cost_billing", "cost_delay") if field in entry}
    for number, cost in enumerate(plan.settings.get("running_costs", ()), 1):
        if chooses(cost):
            cost["activities"] = stages.chosen(cost, f"in the terms, running_costs no. {number}")
        cost.pop("wbs", None)
        cost.pop("codes", None)


def _note_uncosted(outline: Outline) -> None:
    if any(task.cost for task in outline.work):
        for task in outline.work:
            if task.cost is None and task.duration.amount:
                outline.reading.note("No cost is given for these tasks: {}.", task.id, effect=Effect.SCOPE)


def _note_summaries(outline: Outline) -> None:
    for task in outline.plan.tasks:
        if task.kind != "work" and (task.fields.get("value") or task.fields.get("expenses")):
            outline.reading.note(
                "A summary's value and expenses count as sums of its tasks, and are not read: {}.",
                task.id,
                effect=Effect.SCOPE,
            )


def _parts(task: Task, outline: Outline) -> list[CostPart]:
    """A task's cost in parts that add up to it. The first is all that the file does not itemise."""
    cost, with_credits = task.cost or 0, outline.reading.profile.job_costs
    itemised = [part for part in task.cost_parts if part.amount > 0 or (part.amount and with_credits)]
    total = sum(part.amount for part in itemised)
    rest = cost - total if abs(cost - total) > HALF_A_CENT or not itemised else 0
    if itemised and rest < 0 and (cost >= 0 or not with_credits):  # as when the terms lower the cost
        itemised, rest = [part._replace(amount=part.amount * max(cost, 0) / total) for part in itemised], 0
    rule: Fields = {}
    for holder in (*reversed([outline.tasks[name] for name in outline.above(task)]), task):
        rule |= {field: holder.fields[field] for field in OWN_RULE if holder.fields.get(field) is not None}
    # Planning tools spread a cost unless they are told otherwise.
    accrual = "spread" if outline.plan.calendar and outline.reading.profile.money_details else None
    parts = [CostPart(rest, accrual=accrual), *itemised]
    keeps_curves = (rule.get("accrual") or (outline.plan.settings.get("terms") or {}).get("accrual")) in (
        None,
        "spread",
    )
    return [
        part._replace(
            accrual=part.accrual and (part.accrual if accrual else None),
            rule=rule | {"curve": part.curve} if part.curve and keeps_curves else rule,
        )
        for part in parts
    ]


def _set_usual_accrual(plan: Plan, parts: dict[str, list[CostPart]]) -> None:
    """The file's commonest accrual becomes a term of the project, and the others exceptions to it.

    An accrual that the terms give for all takes the place of both.
    """
    amounts: Counter[str] = Counter()
    for part in (part for of_task in parts.values() for part in of_task if part.accrual and part.amount > 0):
        amounts[part.accrual or ""] += part.amount  # type: ignore[assignment]
    terms = plan.settings.get("terms") or {}
    if not amounts or "accrual" in terms:
        return
    [(usual, _)] = amounts.most_common(1)
    plan.settings["terms"] = terms | {"accrual": usual}
    for of_task in parts.values():
        of_task[:] = [
            part._replace(rule={"accrual": part.accrual, **part.rule})
            if part.amount and part.accrual != usual
            else part
            for part in of_task
        ]


def _apply(entry: Fields, place: str, parts: dict[str, list[CostPart]], stages: Stages) -> None:
    rule = {field: entry[field] for field in (*RULE, *TIMING) if field in entry}
    if rule.keys() & {"accrual", *TIMING}:  # each says when the cost arises, so the latest holds alone
        rule = dict.fromkeys(("accrual", *TIMING)) | rule
    resources = _resources(entry, place, parts, stages)
    for name in stages.chosen(entry, place):
        is_chosen = _of_resources(resources, parts[name], stages.activities[name]["demand"])
        parts[name] = [
            piece
            for part, chosen in zip(parts[name], is_chosen, strict=True)
            for piece in (_changed(part, rule, entry) if chosen else [part])
        ]


def _changed(part: CostPart, rule: Fields, entry: Fields) -> Iterator[CostPart]:
    share = entry.get("share", 1)
    if share < 1:
        yield part._replace(amount=part.amount * (1 - share))
    yield part._replace(
        amount=part.amount * share, name=entry.get("name") or part.name, rule={**part.rule, **rule}
    )


def _resources(entry: Fields, place: str, parts: dict[str, list[CostPart]], stages: Stages) -> set[str]:
    """The ids of the resources that an entry names, by id or by name. Materials count too."""
    if not entry.get("resources"):
        return set()
    names = {part.resource: part.name for of_task in parts.values() for part in of_task if part.resource}
    names |= {name: resource.get("name", "") for name, resource in stages.outline.plan.resources.items()}
    found: set[str] = set()
    for given in entry["resources"]:
        same = {key for key, name in names.items() if given.casefold() in (key.casefold(), name.casefold())}
        found |= {given} if given in names else same
        if not same:
            stages.unknown(f"{place}: resources", "resource", given, names)
    return found or {""}


def _of_resources(resources: set[str], parts: list[CostPart], demand: Fields) -> list[bool]:
    """Which parts belong to these resources. If none names its resource, all do when the task uses one."""
    if not resources:
        return [True] * len(parts)
    if any(part.resource for part in parts):
        return [part.resource in resources for part in parts]
    return [not resources.isdisjoint(demand)] * len(parts)


def _write(activity: Fields, parts: list[CostPart]) -> None:
    """The parts that are paid like the first stay the activity's cost. The others become expenses."""
    alike: dict[tuple[Any, ...], list[CostPart]] = defaultdict(list)
    own = tuple(parts[0].rule.get(field) for field in RULE)
    if timed := [part for part in parts if part.amount and any(map(part.rule.get, TIMING))]:
        parts = [part for part in parts if part not in timed]
        activity["cost"] = sum(part.amount for part in parts)
    for part in parts:
        if part.amount:
            alike[tuple(part.rule.get(field) for field in RULE)].append(part)
    if len(alike) == 1 and not (timed or activity.get("expenses")):
        [own] = alike
    if any(rule != own for rule in alike):
        activity["cost"] = sum(part.amount for part in alike.pop(own, ()))
        expenses = (
            {
                "name": _name(group),
                "amount": sum(part.amount for part in group),
                **dict(zip(RULE, rule, strict=True)),
            }
            for rule, group in alike.items()
        )
        activity["expenses"] = [*activity.get("expenses", ()), *expenses]
        if any(
            mine is not None and theirs is None
            for rule in alike
            for mine, theirs in zip(own, rule, strict=True)
        ):
            # An expense would inherit what is meant for the cost alone, so the cost becomes one too.
            activity["expenses"].append({"amount": activity["cost"], **dict(zip(RULE, own, strict=True))})
            activity["cost"], own = 0, (None,) * len(RULE)
    activity |= dict(zip(RULE, own, strict=True))
    if timed:
        activity["expenses"] = [*activity.get("expenses", ()), *map(_timed_expense, timed)]


def _timed_expense(part: CostPart) -> Fields:
    rule = {field: value for field, value in part.rule.items() if value is not None and field != "accrual"}
    return {"name": part.name, "amount": part.amount, **rule}


def _name(parts: list[CostPart]) -> str:
    names = list(dict.fromkeys(part.name for part in parts if part.name))
    return ", ".join(names[:MOST_NAMED]) + (" and others" if len(names) > MOST_NAMED else "")
