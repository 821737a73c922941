"""Changes of mode as moves: what each costs and earns, and why it pays."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from milepay.advice.in_modes import InModes
from milepay.advice.mode_search import Candidate
from milepay.advice.moves import Decision
from milepay.advice.params import PARAMS
from milepay.advice.reasons import round_amount
from milepay.advice.retiming import Retiming
from milepay.instances.arrays import Ints
from milepay.instances.compiled.feasibility import faults, is_feasible
from milepay.instances.compiled.problem import Problem
from milepay.instances.phrases import moment, periods
from milepay.proactive.risk.search.effort import Effort


def changed_modes(old: Problem, new: Problem) -> list[int]:
    return [i for i, name in enumerate(old.ids) if old.chosen_modes.get(name) != new.chosen_modes.get(name)]


def mode_earnings(baseline: Candidate, advised: Candidate, follows: Ints, effort: Effort) -> list[Decision]:
    """Each change is undone in turn. ``follows`` is the work whose start changes only with the modes."""
    old, new = baseline.modes.stated, advised.modes.stated
    if not (changed := changed_modes(old, new)):
        return []
    retiming, earnings = (
        Retiming(advised.modes.problem.network, advised.plan, effort.budget),
        list[Decision](),
    )
    mean = advised.modes.run(advised.plan, advised.modes.auditing).npv.mean()
    extra, carried = new.contract.costs - old.contract.costs, _carried(new, advised.plan, changed, follows)
    for i in sorted(changed, key=lambda i: -abs(extra[i])):
        group, change = [i, *carried[i]], _change(old, new, i)
        if len(earnings) >= PARAMS.most_moves and effort.is_over():  # the rest are known by their saving
            earnings.append(Decision(group, max(-float(extra[i]), 0), change, False))
            continue
        choice = {name: mode for name, mode in new.chosen_modes.items() if name != new.ids[i]}
        choice |= {name: mode for name, mode in old.chosen_modes.items() if name == new.ids[i]}
        effort.budget.charge(PARAMS.seconds_per_compiled * len(extra))
        without = InModes(new.in_modes(choice), advised.modes.settings, effort.budget)
        plans = retiming.plans(without.problem.network)
        feasible = [plan for plan in plans if is_feasible(without.stated, plan)]
        plan, values = without.best_of(feasible or plans, without.auditing)
        loss = float(mean - values.mean())
        is_needed = not feasible and not is_feasible(old, baseline.plan)
        why = (
            f"Keeps a constraint. Without this move: {next(faults(without.stated, plan))}"
            if is_needed
            else next(_merits(advised, Candidate(without, plan), i), "")
        )
        earnings.append(Decision(group, loss, f"{change} {why}".rstrip(), is_needed))
    return earnings


def _carried(problem: Problem, plan: Ints, changed: list[int], follows: Ints) -> dict[int, list[int]]:
    """Work goes with the change that its links lead back to, or else with the last one before it."""
    links, leader, carried = problem.network.links, {i: i for i in changed}, defaultdict(list)
    for i in problem.network.order[np.isin(problem.network.order, follows)].tolist():
        if i not in leader:
            linked = [leader[other] for other in links.before[links.after == i].tolist() if other in leader]
            leader[i] = min(linked or changed, key=lambda j: (plan[j] > plan[i], abs(plan[i] - plan[j])))
            carried[leader[i]].append(i)
    return carried


def _change(old: Problem, new: Problem, i: int) -> str:
    mode, is_dated = new.chosen_modes.get(new.ids[i]), new.project.calendar is not None
    was, now = int(old.network.duration[i]), int(new.network.duration[i])
    time = f"{periods(now, is_dated)} in place of {was:,}" if now != was else "the same time"
    extra = float(new.contract.costs[i] - old.contract.costs[i])
    cost = f"{round_amount(abs(extra))} {'more' if extra > 0 else 'less'}" if extra else "the same cost"
    return f"{f'In the mode {mode!r}' if mode else 'Back in its own mode'} it takes {time}, for {cost}."


def _merits(advised: Candidate, without: Candidate, i: int) -> Iterator[str]:
    new, old = advised.modes.stated, without.modes.stated
    if (on_paper := new.npv(advised.plan) - old.npv(without.plan)) < -new.tolerance:
        yield f"It loses {round_amount(-on_paper)} on paper, but pays as insurance against overruns."
    contract = new.contract
    times = [contract.members.largest(p.network.finish(c.plan)) for p, c in ((old, without), (new, advised))]
    for milestone, reached in reversed(list(zip(contract.milestones, np.column_stack(times), strict=True))):
        if reached[1] < reached[0]:
            days = contract.reaching(milestone, reached).days
            was, now = map(moment, reached.tolist(), [None, None] if days is None else days.tolist())
            yield f"That brings {milestone.name or milestone.id} forward from {was} to {now}."
    if new.network.duration[i] > old.network.duration[i] and contract.costs[i] < old.contract.costs[i]:
        yield "The saving is worth more than the time."
    if (new.network.demand[i] < old.network.demand[i]).any():
        yield "It leaves more resources for other work."
