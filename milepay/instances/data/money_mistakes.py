"""Mistakes in a project's money that show only when its parts are seen together."""

from collections import Counter
from collections.abc import Iterator

from milepay.instances import limits
from milepay.instances.data.earnings import base_price
from milepay.instances.data.parts import Activity, Expense, Parts, RunningCost, Terms
from milepay.instances.errors import listing, suggestion

ADD_STATUS = "needs a status_date. Add the first day of the work that is left."


def money_mistakes(project: Parts) -> Iterator[str]:
    for find in (_costs, _expenses, _running_costs, _variations, _books):
        yield from find(project)


def delays(project: Parts) -> Iterator[int | str | None]:
    """Every delay that a project gives."""
    terms = project.terms
    yield from (terms.payment_delay, terms.retention_delay, *(release.delay for release in terms.releases))
    yield from (milestone.payment_delay for milestone in project.milestones)
    for holder in _cost_holders(project):
        yield from (holder.cost_delay, holder.lead_time if isinstance(holder, Expense) else None)


def _cost_holders(project: Parts) -> Iterator[Terms | Activity | Expense | RunningCost]:
    yield project.terms
    yield from project.running_costs
    for activity in project.activities:
        yield activity
        yield from activity.expenses


def _costs(project: Parts) -> Iterator[str]:
    costs = list(_cost_holders(project))
    if any(cost.cost_billing == "monthly" for cost in costs) and not (
        project.calendar or project.terms.interval
    ):
        yield "cost_billing 'monthly' needs a calendar, or an interval to stand for a month. Add one."
    leads = {cost.lead_time for cost in costs if isinstance(cost, Expense)}
    for name, values in (("cost_delay", {cost.cost_delay for cost in costs}), ("lead_time", leads - {0})):
        if len(values - {None}) > limits.COST_DELAYS:
            yield f"{name} takes more than the limit of {limits.COST_DELAYS} different values. Round them."


def _expenses(project: Parts) -> Iterator[str]:
    for activity in project.activities:
        for number, expense in enumerate(activity.expenses, 1):
            place = f"activity {activity.id!r}: expenses no. {number}"
            if expense.lead_time and (expense.curve or expense.accrual not in (None, "start")):
                yield f"{place}: with a lead_time it arises before the start. Remove its accrual or curve."
            elif expense.curve and expense.accrual not in (None, "spread"):
                yield f"{place}: a curve spreads it, so it cannot arise at the {expense.accrual}. Remove one."
            if expense.curve and not any(expense.curve):
                yield f"{place}: its curve is 0 throughout. Give some part a share."


def _running_costs(project: Parts) -> Iterator[str]:
    if len(project.running_costs) > limits.RUNNING_COSTS:
        yield f"there are more than the limit of {limits.RUNNING_COSTS:,} running costs. Join some."
        return
    ids = {activity.id for activity in project.activities}
    for number, cost in enumerate(project.running_costs, 1):
        unknown = [name for name in (*cost.activities, cost.starts_with) if name and name not in ids]
        if unknown:
            yield (
                f"running cost {cost.title(number)} names the unknown activity "
                f"{listing(map(repr, unknown), 3)}. Add it or correct the id. {suggestion(unknown[0], ids)}"
            ).strip()


def _variations(project: Parts) -> Iterator[str]:
    for name, count in Counter(variation.id for variation in project.variations).items():
        if count > 1:
            yield f"variation {name!r}: id is used {count} times. Give each variation its own id."
    milestones = {milestone.id: milestone for milestone in project.milestones}
    for variation in project.variations:
        place = f"variation {variation.id!r}"
        if not milestones:
            yield f"{place} has no milestone to join. Add one."
        elif (joined := milestones.get(name := variation.milestone or project.milestones[-1].id)) is None:
            advice = suggestion(name, milestones)
            yield f"{place} names the unknown milestone {name!r}. Correct it. {advice}".strip()
        elif variation.extension and joined.deadline is None:
            yield f"{place}: milestone {name!r} has no deadline to extend. Add one."


def _books(project: Parts) -> Iterator[str]:
    if project.status_date is None:
        spent = [repr(activity.id) for activity in project.activities if activity.actual_cost]
        spent += [cost.title(n) for n, cost in enumerate(project.running_costs, 1) if cost.actual_cost]
        if spent:
            yield f"the actual_cost of {listing(spent, 3)} {ADD_STATUS}"
        if project.ledger:
            yield f"the ledger {ADD_STATUS}"
    if project.ledger and project.terms.payment_model == "progress":
        yield (
            "the ledger cannot go with payment_model 'progress', whose past instalments depend on the "
            "finish. Use 'equal-intervals' or 'valuation'."
        )


def price_mistakes(project: Parts) -> Iterator[str]:
    """These can be looked for only in a project that is otherwise sound."""
    if (
        (varied := sum(variation.amount for variation in project.variations))
        < 0
        > base_price(project) + varied
    ):
        yield f"the variations take {-varied:,.2f} off a price of {base_price(project):,.2f}. Correct them."
