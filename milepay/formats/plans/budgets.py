"""Costs for a plan that lacks them: a terms file's amounts for the whole job, or for its packages."""

from milepay.formats.plans.outline import HALF_A_CENT
from milepay.formats.plans.stages import Stages
from milepay.formats.plans.summary_costs import share_cost
from milepay.formats.plans.waiting_time import WAITING, is_waiting
from milepay.formats.reading import Effect
from milepay.instances.data.earnings import BY_ACTIVITY
from milepay.instances.phrases import count

SHARED = "An amount of the terms is shared out by duration, which is only an estimate: {}."
RESHARED = (
    "Work that is done is valued by that estimate, which changes whenever the plan does. To hold what has "
    "been earned, give each activity its cost or value, or the amount certified under [ledger]."
)


def share_budgets(stages: Stages) -> None:
    """Share what each amount leaves, after the costs that are known, among the work that has none.

    The smallest choice goes first, so that an amount for the whole job includes those of its packages.
    """
    outline, reading = stages.outline, stages.outline.reading
    budgets = [
        (stages.chosen(entry, place := cost_place(number)), entry["amount"], place)
        for number, entry in enumerate(outline.plan.cost_terms, 1)
        if "amount" in entry
    ]
    budgeted: set[str] = set()
    waiting = {t.id for t in outline.work if is_waiting(t)}
    waiting = waiting if reading.profile.job_costs else set()
    is_by_activity = (outline.plan.settings.get("terms") or {}).get("payment_model") in BY_ACTIVITY
    if is_by_activity and not budgets and not any(task.cost for task in outline.work):
        for name in sorted(waiting) if len(waiting) < len(outline.work) else ():  # the price goes by duration
            if stages.activities[name].get("value") is None:
                stages.activities[name]["value"] = 0
                reading.note(WAITING, name, effect=Effect.SCOPE)
    for names, amount, place in sorted(budgets, key=lambda budget: len(budget[0])):
        tasks = [outline.tasks[name] for name in names]
        known = sum(task.cost or 0 for task in tasks)
        if len(tasks) == len(outline.work):
            known += sum(hammock.cost or 0 for hammock, _ in outline.plan.hammock_costs)
        free = [task for task in tasks if task.id not in budgeted]
        takers = [task for task in free if not task.cost and stages.activities[task.id]["duration"]] or free
        if working := [task for task in takers if task.id not in waiting]:
            for task in (task for task in takers if task.id in waiting):
                reading.note(WAITING, task.id, effect=Effect.SCOPE)
            takers = working
        rest = amount - known
        if tasks and (rest < -HALF_A_CENT or (rest > HALF_A_CENT and not takers)):
            reading.mistakes.append(
                f"{place}: the amount is {amount:,.2f}, but this work already costs {known:,.2f}. "
                "Correct the amount, or the costs within it."
            )
        elif takers and rest > HALF_A_CENT:
            share_cost(rest, takers, [stages.activities[task.id]["duration"] for task in takers])
            for task in takers:
                stages.activities[task.id]["cost"] = task.cost
            among = count(len(takers), "activity", "activities")
            reading.note(SHARED, f"{rest:,.2f} among {among}", effect=Effect.SCOPE)
            is_certified = (outline.plan.settings.get("ledger") or {}).get("certified") is not None
            if is_by_activity and not is_certified and any(task.has_begun for task in takers):
                reading.note(RESHARED, effect=Effect.SCOPE)
        for task in tasks:
            task.cost = task.cost or 0
        budgeted.update(names)


def cost_place(number: int) -> str:
    return f"in the terms, costs no. {number}"
