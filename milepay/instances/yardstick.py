"""A schedule beside the planner's plan and the progress so far, and what its reader must be told."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from milepay.instances.arrays import Flags, Ints
from milepay.instances.compiled.feasibility import faults
from milepay.instances.compiled.network import compile_network
from milepay.instances.compiled.open_links import links_into_started
from milepay.instances.compiled.planned import levelled
from milepay.instances.compiled.problem import Problem
from milepay.instances.data.fields import HUNDREDTHS
from milepay.instances.data.made_up import is_made_up
from milepay.instances.data.result import PlannedPlan
from milepay.instances.dating import first_and_last_days
from milepay.instances.errors import listing
from milepay.instances.phrases import moment, periods, progress_note

MOST_SUSPECTS = 8  # overloaded resources that are levelled one by one, to find which delays the finish
MOST_NAMED = 3
MOST_IDLE = 40  # working days from the project's start to its first work, before that looks like a slip
FAR_FROM_PLAN = 0.05  # of the price: a ledger that leaves more to settle suggests a mistake


def planned_plan(problem: Problem, schedule: Ints) -> PlannedPlan | None:
    if (starts := problem.planned_starts) is None:
        return None
    finish = problem.network.finish(starts).max(keepdims=True)
    _, days = first_and_last_days(problem, starts)
    return PlannedPlan(
        npv=problem.npv(starts),
        finish=finish.item(),
        finish_date=None if days is None else days.max().item(),
        faults=sum(1 for _ in faults(problem, starts)),
        moved=int((schedule != starts).sum()),
    )


def warnings(problem: Problem, starts: Ints, planned: PlannedPlan | None) -> Iterator[str]:
    """What a reader must know before trusting any figure."""
    project = problem.project
    yield from filter(is_made_up, project.notes)
    if project.price and not (problem.contract.costs.any() or project.running_costs):
        yield (
            "No activity has a cost, so the NPV and the funding count the income alone. "
            "Add the costs before you rely on them: in the terms, one amount for all the costs will do."
        )
    if project.terms.payment_model == "progress" and problem.actuals.now >= (project.terms.interval or 1):
        yield (
            "Under payment_model 'progress' the instalments that are past depend on the finish, so a later "
            "finish seems to leave more to collect. Use 'equal-intervals' for instalments that are fixed."
        )
    yield from _idle_beginning(problem)
    yield from _ledger_far_from_plan(problem, starts)
    yield from filter(None, [project.unmatched_lines])
    yield from _early_release(problem, starts)
    if planned and planned.faults:
        finishes = np.array([planned.finish, problem.network.finish(starts).max()])
        delay = np.diff(problem.contract.timeline.own_days(finishes)).item()
        if delay > 0 and (short := _limits_behind_delay(problem.own)):
            yield (
                f"Resource limits put the finish {periods(delay, project.calendar is not None)} later than "
                f"the planner's, {moment(planned.finish, planned.finish_date)}. That plan needs "
                f"{listing(short, MOST_NAMED)}. Raise a limit if it is not real."
            )


def _idle_beginning(problem: Problem) -> Iterator[str]:
    """A planning file may keep a start date from long before its work. Some money counts from that date."""
    contract, first = problem.contract, problem.network.earliest_start.min(keepdims=True)
    terms, idle = contract.terms, contract.timeline.own_days(first).item()
    if idle <= MOST_IDLE or not (terms.overhead or terms.advance):
        return
    start, work = (
        moment(int(at.periods[0]), None if at.days is None else at.days.tolist()[0])
        for at in map(contract.timeline.starting, (0 * first, first))
    )
    effects = [
        *[f"{terms.overhead * idle:,.0f} of overhead is charged before then"] * bool(terms.overhead),
        *["the advance is paid at that start"] * bool(terms.advance),
    ]
    yield (
        f"The project starts on {start}, but no work can before {work}: {' and '.join(effects)}. "
        "Correct the project's start in the plan, or give the overhead under running_costs."
    )


def _ledger_far_from_plan(problem: Problem, starts: Ints) -> Iterator[str]:
    """Bills that are overdue are common. Large refunds, and certificates far from the work done, are not."""
    contract = problem.contract
    for field, booked, planned, correction, due in contract.discrepancies:
        far, amount = FAR_FROM_PLAN * contract.size, f"{abs(correction):,.0f}"
        opening = (
            f"The ledger has {booked:,.0f} {field}, but by the plan and the terms it would be {planned:,.0f}."
        )
        if field != "certified":
            if -correction > far:
                refund = "to the client" if field == "received" else "from the suppliers"
                causes = "advance" if field == "received" else "actual costs"
                yield (
                    f"{opening} The forecast has a refund of {amount} {refund}. "
                    f"Check the ledger, the plan's progress, and the {causes}."
                )
            continue
        payment = "the final payment" if due is None else "the next valuation"
        outcome = f"The difference, {amount}, {'comes off' if correction < 0 else 'is added to'} {payment}."
        is_refund = False
        if due is not None and correction < -problem.tolerance:
            cash = (
                c for c, _ in contract.all_cash(starts, problem.network.finish(starts)) if c.kind == "payment"
            )
            valuation = sum(c.amounts[c.moments.numbers == due.numbers[0]].sum() for c in cash)
            if is_refund := valuation < -problem.tolerance:
                outcome += (
                    f" That falls to {valuation:,.0f}, which counts as a refund to the client, "
                    "and is not set against later valuations."
                )
        if is_refund or abs(correction) > far:
            yield f"{opening} {outcome} Check certified under [ledger], the plan's progress, and the values."


def _early_release(problem: Problem, starts: Ints) -> Iterator[str]:
    """No client pays back retention that it has not yet held."""
    if not problem.contract.terms.retention:
        return
    cash = [cash for cash, _ in problem.contract.all_cash(starts, problem.network.finish(starts))]

    def total(kind: str, day: int) -> float:
        return abs(sum(c.amounts[c.moments.numbers <= day].sum() for c in cash if c.kind == kind))

    for day in sorted(int(c.moments.numbers[0]) for c in cash if c.kind == "release"):
        if (released := total("release", day)) > (held := total("retention", day)) + problem.tolerance:
            yield (
                f"The terms release {released:,.0f} of retention when only {held:,.0f} has been withheld. "
                "Give the release a delay that ends after the last payment."
            )
            return


def _limits_behind_delay(problem: Problem) -> list[str]:
    """The resources that the planner's plan overloads, first the one that alone delays it most."""
    starts, network, now = problem.planned_starts, problem.network, problem.actuals.now
    assert starts is not None
    end = min(int(network.finish(starts).max()), problem.horizon)
    excess = np.maximum(network.load(starts, end) - network.available(end), 0)
    periods_of_excess = excess.sum(axis=1) / np.maximum(network.capacity, 1)
    suspects = [r for r in np.argsort(-periods_of_excess)[:MOST_SUSPECTS].tolist() if excess[r].any()]

    def finish_within(resource: int) -> int:
        alone = replace(network, demand=network.demand * (np.arange(len(network.capacity)) == resource))
        return int(network.finish(levelled(alone, starts, starts)).max())

    finishes = {resource: finish_within(resource) for resource in suspects}
    delaying = [resource for resource in suspects if finishes[resource] > end] or suspects
    whole = compile_network(problem.project, problem.contract.timeline)
    used, available, names = whole.load(starts, end), whole.available(end), []
    for r in sorted(delaying, key=lambda r: -finishes[r]):
        resource, worst = problem.project.resources[r], now + excess[r, now:].argmax()
        need, limit = used[r, worst] / HUNDREDTHS, available[r, worst] / HUNDREDTHS
        names.append(f"{need:,g} of {resource.name or resource.id!r} (limit {limit:,g})")
    return names


def progress_notices(problem: Problem) -> Iterator[str]:
    """Where the project stands, and the rules that its history has broken."""
    project, actuals, timeline = problem.project, problem.actuals, problem.contract.timeline
    if project.status_date is None:
        return

    def named(which: Flags) -> str:
        return listing((repr(problem.ids[i]) for i in np.flatnonzero(which)), MOST_NAMED)

    status = moment(actuals.now, timeline.today)
    yield progress_note(status, len(problem.ids), int(actuals.done.sum()), int(actuals.in_progress.sum()))
    if (early := _out_of_sequence(problem)).any():
        yield f"Work has run ahead of its links, which no longer hold it: {named(early)}."
    due = [
        None if a.latest_finish is None else timeline.finish_period(a.latest_finish)
        for a in project.activities
    ]
    if (late := actuals.started & (actuals.finish > np.array(due, np.float64))).any():
        yield f"Work that has started misses its latest finish, which no schedule can mend: {named(late)}."
    whole, end = compile_network(project, timeline), int(actuals.finish.max())
    running = replace(whole, demand=whole.demand * actuals.in_progress[:, None])
    over = (running.load(actuals.start, end) > whole.available(end))[:, actuals.now :].any(axis=1)
    if names := [repr(project.resources[r].id) for r in np.flatnonzero(over).tolist()]:
        yield f"Work in progress goes on above the capacity of {listing(names, MOST_NAMED)}."


def _out_of_sequence(problem: Problem) -> Flags:
    """The started work that has broken a link, or that a link no longer binds to its predecessor."""
    network, actuals = problem.network, problem.actuals
    links = links_into_started(problem.project, actuals)
    needed = network.earliest_after(links, network.start_for(network.latest_finish)[links.before])
    # Work that hands over in the middle of a day shares that day with its successor.
    shared = network.first_start(actuals.start[links.after] + actuals.done[links.before], links.after)
    return np.isin(np.arange(network.size), links.after[shared < needed])
