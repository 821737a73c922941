"""The costs of the rows that are no activities: summaries, and level of effort."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime

from milepay.formats.plans.outline import HALF_A_CENT, Outline
from milepay.formats.plans.plan import CostPart, Task
from milepay.formats.reading import Effect

SPREAD = "The own cost of a summary or level of effort is spread over its branch by duration: {}."
AT_AN_END = "The cost that a summary has at its start or finish goes to its first or last activity: {}."
RUNS = "Level of effort costs the same each day for as long as the work that it spans: {}."


def share_cost(cost: float, tasks: Sequence[Task], days: Sequence[float]) -> None:
    """Add a cost to the tasks in proportion to their days, or equally if they have none."""
    for task, share in zip(tasks, _shares(days), strict=True):
        task.cost = (task.cost or 0) + cost * share


def hand_down_costs(outline: Outline) -> None:
    """Give the activities the costs of their summaries. Level of effort becomes a running cost."""
    plan = outline.plan
    if any(task.spent or task.left for task in plan.tasks):
        # The figures of a summary include those of its children.
        stating = [task for task in plan.tasks if task.left is not None]
        tops = [t for t in stating if all(outline.tasks[name].left is None for name in outline.above(t))]
        plan.stated_totals = sum(task.spent or 0 for task in tops), sum(task.left or 0 for task in tops)
    children: dict[str | None, list[Task]] = defaultdict(list)
    for task in outline.plan.tasks:
        children[task.parent].append(task)

    def stated(task: Task) -> float:
        """The cost of a task, or for a summary that states none, that of its activities."""
        return task.cost or sum(activity.cost or 0 for activity in outline.activities_of(task))

    def own(task: Task) -> Task:
        """A row with only the money that its children do not have."""
        below, copy = children[task.id], Task(task.id, cost_parts=[p for p in task.cost_parts if p.amount])
        copy.cost = (task.cost or 0) - sum(map(stated, below))
        if task.spent is not None and task.left is not None:
            copy.spent = task.spent - sum(child.spent or 0 for child in below)
            copy.left = task.left - sum(child.left or 0 for child in below)
        return copy

    for task, money in [(task, own(task)) for task in outline.plan.tasks if task.kind != "work"]:
        below = outline.activities_of(task)
        branch = below or outline.below(task.parent) or outline.work
        if task.kind == "hammock" and outline.reading.profile.job_costs and task.start and task.finish:
            _let_run(task, branch, outline)
        elif branch:
            _hand_down(money, branch, HALF_A_CENT * (1 + len(below)), outline)


def _hand_down(money: Task, branch: list[Task], rounding: float, outline: Outline) -> None:
    itemised = sum(part.amount for part in money.cost_parts)
    rest = (money.cost or 0) - itemised
    parts = [*money.cost_parts, *[CostPart(rest)] * (rest > rounding)]
    for part in parts:
        takers, name = branch, f"{money.id} ({part.amount:,.2f})"
        if part.accrual == "start":
            takers = [min(branch, key=lambda task: task.start or datetime.max)]
        elif part.accrual == "finish":
            takers = [max(reversed(branch), key=lambda task: task.finish or datetime.min)]
        if takers is not branch:
            takers[0].cost_parts.append(part)
        outline.reading.note(SPREAD if takers is branch else AT_AN_END, name, effect=Effect.SCOPE)
        share_cost(part.amount, takers, [task.duration.amount for task in takers])
        if money.spent is not None and money.left is not None:
            share = abs(part.amount) / sum(abs(other.amount) for other in parts)
            _add("spent", share * money.spent, [task for task in takers if task.has_begun] or takers)
            _add("left", share * money.left, [task for task in takers if not task.is_done] or takers)


def _add(field: str, amount: float, tasks: list[Task]) -> None:
    for task, share in zip(tasks, _shares([task.duration.amount for task in tasks]), strict=True):
        task.spent, task.left = task.spent or 0, task.left or 0
        setattr(task, field, getattr(task, field) + amount * share)


def _shares(days: Sequence[float]) -> list[float]:
    total = sum(days)
    return [own / total if total else 1 / len(days) for own in days]


def _let_run(hammock: Task, branch: list[Task], outline: Outline) -> None:
    """Its links say which work it spans. Where they do not, its dates do."""
    if not (hammock.cost or hammock.spent or hammock.left) or not outline.work:
        return
    openers, closers = _linked(hammock, "S", outline), _linked(hammock, "F", outline)
    candidates = [*openers, *closers, *branch, *outline.work]

    def nearest(edge: str) -> Task:
        moment = getattr(hammock, edge)
        return min(candidates, key=lambda task: abs((getattr(task, edge) or datetime.min) - moment).days)

    opener = min(openers, key=lambda task: task.start or datetime.max) if openers else nearest("start")
    spanned = list(dict.fromkeys(task.id for task in [opener, *(closers or [nearest("finish")])]))
    cost = {"id": hammock.id, "name": hammock.name, "activities": spanned, "starts_with": opener.id}
    outline.plan.hammock_costs.append((hammock, cost))
    outline.reading.note(RUNS, f"{hammock.id} ({spanned[0]} to {spanned[-1]})", effect=Effect.SCOPE)


def _linked(hammock: Task, edge: str, outline: Outline) -> list[Task]:
    """The work whose start (S) or finish (F) is tied to that of a level of effort."""
    found = []
    for link in outline.plan.links:
        if hammock.id not in (link.before, link.after):
            continue
        own, theirs = link.type[link.after == hammock.id], link.type[link.after != hammock.id]
        other = outline.tasks[link.before if link.after == hammock.id else link.after]
        if own != edge or other.kind != "work":
            continue
        if theirs == edge or not other.duration.amount:
            found.append(other)
        else:  # it starts as the other finishes, and so with what follows that; or the reverse
            pairs = ((k.before, k.after) for k in outline.plan.links if k.type == "FS")
            beyond = (pair[edge == "S"] for pair in pairs if pair[edge != "S"] == other.id)
            found += [task for name in beyond if (task := outline.tasks[name]).kind == "work"]
    return found
