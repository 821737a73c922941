"""The usual levers of a contractor, each as a case."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from datetime import date
from typing import NamedTuple

import numpy as np

from milepay.advice.cases.changes import Variant, changed
from milepay.advice.cases.results import Case
from milepay.instances.arrays import Ints
from milepay.instances.compiled.network import Network
from milepay.instances.compiled.problem import Problem
from milepay.instances.data.delays import about_days
from milepay.instances.data.modes import has_modes
from milepay.instances.data.parts import Activity, Resource
from milepay.instances.data.project import Project
from milepay.instances.data.working_time import OWN
from milepay.instances.errors import InputError
from milepay.instances.phrases import amount_text

FUNDING_CURVE = "terms.credit_limit"


class LeverParams(NamedTuple):
    most_resources: int = 8  # those that are full for longest
    most_deadlines: int = 8  # those with the most money per day
    advance: float = 0.1  # of the price, on top of any that is agreed
    band: float = 0.1  # within which the price is split anew
    lower_limits: tuple[float, ...] = (0.95, 0.9, 0.8, 0.7)  # as shares of the peak funding
    higher_limits: tuple[float, ...] = (1.1, 1.25)  # as shares of a limit that is set
    more_of_a_total: float = 0.25  # of a resource that is not renewable
    negligible_gain: float = 1e-4  # of the price
    negligible_cut: float = 1e-3  # of the peak funding
    periods_per_week: int = 5  # without a calendar


PARAMS = LeverParams()


def levers(problem: Problem, starts: Ints) -> Iterator[Variant]:
    """The cases worth trying, given the best schedule. ``problem`` is in that schedule's modes."""
    project = problem.own.project
    yield from _crews(project, _binding(problem, starts))
    if problem.chosen_modes:
        with suppress(InputError):  # some activity's own mode fits no capacity
            yield Variant("Without the other modes", changed(project, "activities.*.modes", "none"))
    yield from _deadlines(project, problem.network)
    yield from _payment_times(project)
    terms = project.terms
    if (advance := terms.advance + PARAMS.advance) + terms.retention <= 1:
        name = f"{'A further' if terms.advance else 'An'} advance of {PARAMS.advance:.0%}"
        yield Variant(name, project.replace(terms=terms.replace(advance=advance)))
    if terms.retention:
        yield Variant(
            "Half the retention", project.replace(terms=terms.replace(retention=terms.retention / 2))
        )
    yield from _credit_limits(project, problem.funding(starts).peak)


def _binding(problem: Problem, starts: Ints) -> list[Resource]:
    """The resources that at some time have no room for one of their users, and those that limit the modes."""
    network, resources = problem.network, problem.own.project.resources
    end = int(network.finish(starts).max())
    load, available = network.load(starts, end), network.available(end)
    could_run_short = network.demand.sum(axis=0)[:, None] > available
    is_full = (load > 0) & (load + network.demand.max(axis=0)[:, None] > available) & could_run_short
    periods_full = is_full.sum(axis=1)
    longest_first = np.argsort(-periods_full, kind="stable")[: PARAMS.most_resources]
    totals = [r for r in resources if not r.renewable and has_modes(problem.own.project)]
    return [resources[r] for r in longest_first if periods_full[r]] + totals


def _crews(project: Project, binding: list[Resource]) -> Iterator[Variant]:
    for resource in binding:
        steps = {"One more": 1.0, "One fewer": -1.0}
        if not resource.renewable:  # one more hour of overtime buys nothing
            size = max(1, round(PARAMS.more_of_a_total * resource.capacity))
            steps = {f"{size:,} more": size, f"{size:,} less": -size}
        for words, step in steps.items():
            with suppress(InputError):  # some activity needs every unit
                changes = [
                    c.replace(capacity=c.capacity and max(c.capacity + step, 0)) for c in resource.changes
                ]
                other = resource.replace(capacity=resource.capacity + step, changes=changes)
                resources = [other if r.id == resource.id else r for r in project.resources]
                name = f"{words} of {resource.name or resource.id}"
                yield Variant(name, project.replace(resources=resources), does_without=step < 0)


def _deadlines(project: Project, network: Network) -> Iterator[Variant]:
    at_stake = [m for m in project.milestones if m.deadline is not None and (m.penalty or m.bonus)]
    working_week = len(set(project.calendar.working_days)) if project.calendar else PARAMS.periods_per_week
    for milestone in sorted(at_stake, key=lambda m: -m.penalty - m.bonus)[: PARAMS.most_deadlines]:
        due = milestone.deadline or 0
        week = 7 if isinstance(due, date) else network.after_lag(OWN, due, working_week) - due
        later = changed(project, f"milestones.{milestone.id}.deadline", f"+{week}")
        yield Variant(f"{milestone.name or milestone.id} due a week later", later, is_easier=True)


def _payment_times(project: Project) -> Iterator[Variant]:
    terms, fortnight = project.terms, 14 if project.calendar else 2 * PARAMS.periods_per_week

    def sooner(delay: int | str | None) -> int | str | None:
        return delay and max(about_days(delay) - fortnight, 0)

    def later(delay: int | str | None) -> int | str | None:
        return delay and about_days(delay) + fortnight

    if longest := max(
        map(about_days, [terms.payment_delay, *(m.payment_delay or 0 for m in project.milestones)])
    ):
        milestones = [m.replace(payment_delay=sooner(m.payment_delay)) for m in project.milestones]
        paid = project.replace(
            terms=terms.replace(payment_delay=sooner(terms.payment_delay)), milestones=milestones
        )
        yield Variant("Paid two weeks sooner" if longest >= fortnight else "Paid without delay", paid)
    # Suppliers are whoever is already paid late: wages cannot wait.
    activities = [_with_delays(activity, later) for activity in project.activities]
    suppliers = project.replace(
        terms=terms.replace(cost_delay=later(terms.cost_delay)), activities=activities
    )
    if suppliers != project:
        yield Variant("Suppliers paid two weeks later", suppliers)
    else:
        yield Variant(
            "All costs paid two weeks later", project.replace(terms=terms.replace(cost_delay=fortnight))
        )


def _with_delays(activity: Activity, new: Callable[[int | str | None], int | str | None]) -> Activity:
    expenses = tuple(e.model_copy(update={"cost_delay": new(e.cost_delay)}) for e in activity.expenses)
    return activity.model_copy(update={"cost_delay": new(activity.cost_delay), "expenses": expenses})


def _credit_limits(project: Project, peak: float) -> Iterator[Variant]:
    agreed = project.terms.credit_limit
    limits = [share * peak for share in PARAMS.lower_limits]
    limits += [share * agreed for share in PARAMS.higher_limits] if agreed else []
    for limit in sorted({float(f"{limit:.3g}") for limit in limits} - {0.0}):
        yield Variant(
            f"A credit limit of {amount_text(limit)}", with_limit(project, limit), FUNDING_CURVE, limit
        )
    if agreed is not None:
        yield Variant("No credit limit", with_limit(project, None))


def with_limit(project: Project, limit: float | None) -> Project:
    return project.replace(terms=project.terms.replace(credit_limit=limit))


def is_negligible(variant: Variant, case: Case, base: Problem, peak: float) -> bool:
    """Whether a lever was found to change neither the NPV nor the funding by enough to ask for it."""
    if case.gain is None or case.funding_change is None or variant.does_without:
        return False
    is_cut = -case.funding_change > PARAMS.negligible_cut * peak
    return abs(case.gain) <= PARAMS.negligible_gain * base.contract.size and not is_cut
