"""``compare``."""

import math
from collections.abc import Iterator

from milepay.advice.updates.bridge import COSTS, OVERHEAD, bridge
from milepay.advice.updates.chains import Chains
from milepay.advice.updates.changes import Changes
from milepay.advice.updates.results import ComparedMonth, Edition, MilestoneSlip, PlanComparison
from milepay.advice.updates.variations import changed_variations
from milepay.advice.updates.versions import Pair, Version, days_between, finish_of
from milepay.formats.contracts.earlier import caught_up, is_left_out
from milepay.instances.data.project import NO_PAYMENTS, Project
from milepay.instances.data.result import Result, Schedule
from milepay.instances.errors import listing, located
from milepay.instances.money.months import side_by_side
from milepay.instances.phrases import count

MOST_CHAINS = 200  # the milestones that move most get one; for all, it could take the square of the size


def compare(new: Project, old: Project | Result, *, schedule: Schedule | None = None) -> PlanComparison:
    """Set a plan beside an earlier version of it. Each keeps its own dates, progress and cash.

    Returns a ``PlanComparison``: the slip of each milestone and the chain that drives it, the work that
    is added, removed and changed, both forecasts by month, and a bridge from the old NPV to the new.
    Raises ``InputError`` if the two share no activity, or differ in currency, or only one has dates.

    Parameters
    ----------
    new
        The plan as it is now.
    old
        The earlier plan, or a result that was saved for it. A result shows its figures as they were saved.
    schedule
        The schedule of ``new``; by default, its planned dates, or else early starts.
    """
    with located("the old plan"):
        before = Version(old) if isinstance(old, Result) else Version.of(caught_up(old, new))
    return compared(Pair(Version.of(new, schedule), before))


def compared(pair: Pair) -> PlanComparison:
    changes, new = Changes(pair), pair.new.result
    chains, activities = Chains(pair, changes), changes.activities()
    slip, warnings = days_between(pair.old.finish, pair.new.finish), list(_warnings(pair))
    variations = changed_variations(pair)
    return PlanComparison(
        project=new.project,
        currency=new.currency or pair.old.result.currency,
        slip=slip,
        new=_edition(pair.new),
        old=_edition(pair.old),
        chain=chains.to_last_of(range(len(new.activities)), slip),
        milestones=_milestones(pair, chains),
        added=[activity.id for activity in pair.added],
        removed=[activity.id for activity in pair.removed],
        changed=[activity.id for activity in activities if activity.changes],
        rewritten=[a.id for i, a in enumerate(new.activities) if changes.rewritten(i)],
        reshared=[
            a.id for i, a in enumerate(new.activities) if changes.is_reshared(i) and not activities[i].changes
        ],
        variations=variations,
        bridge=bridge(pair, variations),
        months=_months(pair),
        activities=activities,
        notices=list(dict.fromkeys([*warnings, *_notes(pair), *filter(NO_PAYMENTS.__ne__, new.notices)])),
        warnings=warnings,
    )


def _edition(version: Version) -> Edition:
    result, outlays = version.result, (*COSTS.kinds, *OVERHEAD.kinds)
    income = math.fsum(flow.amount for flow in result.cash_flows if flow.kind not in outlays)
    cost = math.fsum(-flow.amount for flow in result.cash_flows if flow.kind in outlays)
    return Edition(
        name=result.project,
        status=version.status,
        finish=version.finish,
        activities=len(result.activities),
        done=sum(version.done),
        npv=result.npv or 0,
        income=income,
        cost=cost,
        margin=income - cost,
        peak_funding=result.peak_funding or 0,
    )


def _milestones(pair: Pair, chains: Chains) -> list[MilestoneSlip]:
    found = list(_without_chains(pair))
    moved_most = sorted(found, key=lambda entry: -abs(entry[0].slip))[:MOST_CHAINS]
    chain_of = {(m.kind, m.id): chains.to_last_of(members, m.slip) for m, members in moved_most}
    milestones = (m.replace(chain=chain_of.get((m.kind, m.id), ())) for m, _ in found)
    return sorted(milestones, key=lambda milestone: milestone.date)


def _without_chains(pair: Pair) -> Iterator[tuple[MilestoneSlip, list[int]]]:
    """The contract's milestones, and the plan's work of no duration, each with the work that it waits for."""
    old, members = (
        {m.id: m.date or m.reached for m in pair.old.result.milestones},
        pair.problem.contract.members,
    )
    for number, milestone in enumerate(pair.new.result.milestones):
        if milestone.id in old:
            work, date = members.group(number).tolist(), milestone.date or milestone.reached
            slip = MilestoneSlip(
                id=milestone.id,
                name=milestone.name,
                kind="contract",
                old_date=old[milestone.id],
                date=date,
                slip=days_between(old[milestone.id], date),
                deadline=milestone.deadline_date or milestone.deadline,
                is_reached=all(pair.new.done[i] for i in work),
            )
            yield slip, work
    for i, activity in enumerate(pair.problem.project.activities):
        if not activity.duration and (before := pair.before(i)) and before.start == before.finish:
            slip = MilestoneSlip(
                id=activity.id,
                name=activity.name,
                kind="plan",
                old_date=finish_of(before),
                date=finish_of(pair.now(i)),
                slip=pair.slip(i) or 0,
                is_reached=pair.new.done[i],
            )
            yield slip, [i]


def _months(pair: Pair) -> list[ComparedMonth]:
    project = pair.problem.project
    old_project = pair.old.problem.project if pair.old.problem else project
    months = []
    for month, both in side_by_side([(project, pair.new.result), (old_project, pair.old.result)]).items():
        new, old = (figures._asdict() for figures in both)
        fields = {"month": month, **new, **{f"old_{name}": figure for name, figure in old.items()}}
        months.append(ComparedMonth.parse({name: fields[name] for name in ComparedMonth.model_fields}))
    return months


def _warnings(pair: Pair) -> Iterator[str]:
    new, old = pair.new, pair.old
    if old.status is not None and (new.status is None or days_between(old.status, new.status) < 0):
        yield "The old version has the later status date. Are the two the wrong way round?"
    if 2 * len(pair.added) > len(pair.matches) and 2 * len(pair.removed) > len(old.result.activities):
        yield "Most activities are in only one of the two versions. Are these plans of the same project?"
    for kind in ("payment", "cost"):
        if len({any(flow.kind == kind for flow in version.result.cash_flows) for version in (new, old)}) > 1:
            yield f"Only one of the two versions has any {kind}s, so their money cannot be compared."
    if pair.differs_in_currency:
        yield (
            f"The new version's currency is {new.result.currency}, and the old one's {old.result.currency}. "
            "Nothing is converted. A terms file can name the currency of both."
        )
    yield from new.result.warnings
    yield from (f"In the old version: {w}" for w in old.result.warnings if w not in new.result.warnings)


def _notes(pair: Pair) -> Iterator[str]:
    if NO_PAYMENTS in pair.new.result.notices:
        shown = "the cash shows costs alone" if pair.new.result.cash_flows else "only dates are compared"
        yield f"The plan has no payments, so {shown}. --terms or --values adds the contract."
    if pair.is_renumbered:
        yield "The rows have been numbered afresh, so activities are matched by name, and not by id."
    if pair.old.problem:
        yield from filter(is_left_out, pair.old.problem.project.notes)
    else:
        yield "The old version is a saved result. Changes to links and variations are not named."
    for name, version, other in (("new", pair.new, pair.old), ("old", pair.old, pair.new)):
        shared = {milestone.id for milestone in other.result.milestones}
        if own := [m.name or m.id for m in version.result.milestones if m.id not in shared]:
            yield f"Only the {name} version has these milestones of the contract: {listing(own)}."
        if faults := version.result.faults:
            broken = f"{count(len(faults), 'constraint')}, and is valued as it stands"
            yield f"The {name} version breaks {broken}. {'The first: ' * (len(faults) > 1)}{faults[0]}"
        if version.problem and version.result.planned is None:
            yield f"The {name} version has no planned dates. Unless a schedule is given, work starts early."
