"""A terms file beside ``--contract``. The rule makes up only what the terms leave open.

Whatever the terms give holds, or is refused by name.
"""

from collections.abc import Iterable, Iterator, Set

from milepay.formats.contracts.cost_plus import CostPlus, estimated, with_cost_plus
from milepay.formats.contracts.terms_file import ActivityTerms, TermsFile, apply_terms
from milepay.formats.plans.conversion import project_fields
from milepay.formats.plans.plan import Plan
from milepay.formats.reading import Reading
from milepay.instances.benchmark_contracts import RULES, with_benchmark_contract
from milepay.instances.data.project import Project
from milepay.instances.data.record import Record
from milepay.instances.errors import InputError, listing

MADE_UP = ("discount", "price", "costs", "milestones")  # by a benchmark rule, with the activities' costs
MONEY = {*MADE_UP, "terms", "cost", "extra_cost", "delay_cost", "expenses", "value", "start_values"}
MONEY |= {"accrual", "cost_billing", "cost_delay", "actual_cost", "remaining_cost"}
MONEY |= {"running_costs", "variations", "ledger"}


def before_rule(terms: TermsFile, contract: str | None, cost_plus: CostPlus | None) -> TermsFile:
    """The part of the terms that the rule starts from. Refuses what cannot hold beside it."""
    if contract == "makespan" and (money := list(dict.fromkeys(_money_in(terms)))):
        raise InputError(
            f"gives {listing(money)}, but --contract makespan has no money. Leave out one or the other."
        )
    if cost_plus:
        _refuse_twice_given(terms, cost_plus)
        return terms if terms.milestones else terms.model_copy(update={"price": None})
    if contract not in RULES:
        return terms
    activities = tuple(map(_without_mode_costs, terms.activities))
    return terms.model_copy(
        update={name: getattr(TermsFile(), name) for name in MADE_UP} | {"activities": activities}
    )


def under_benchmark_rule(project: Project, terms: TermsFile, contract: str, due_date: int | None) -> Project:
    """Apply the rule, and then put the money of the terms in place of its own."""
    project = with_benchmark_contract(project, contract, due_date)
    if terms.price is not None and not terms.milestones:
        scale = terms.price / sum(milestone.payment for milestone in project.milestones)
        project = project.replace(
            milestones=[m.replace(payment=scale * m.payment) for m in project.milestones]
        )
    money = terms.model_dump(include=set(MADE_UP), exclude_unset=True)
    costed = [a for a in terms.activities if a.cost is not None or a.modes]
    if not (money or costed):
        return project
    money["activities"] = [a.model_dump(include={"id", "cost", "modes"}, exclude_unset=True) for a in costed]
    plan, reading = Plan.of(project), Reading()
    if terms.milestones:
        plan.milestones = []
    apply_terms(TermsFile.parse(money), plan, reading)
    return reading.project(project_fields(plan, reading))


def under_cost_plus(project: Project, terms: TermsFile, contract: CostPlus, uncosted: Set[str]) -> Project:
    given = {activity.id for activity in terms.activities if activity.cost is not None}
    unknown = estimated(project, uncosted) - given
    parts = [f"costs no. {number}" for number, entry in enumerate(terms.costs, 1) if entry.share < 1]
    parts += [
        f"the extra_cost of {a.id!r}"
        for a in terms.activities
        if a.id in unknown and any(mode.extra_cost is not None for mode in a.modes)
    ]
    if unknown and parts:
        raise InputError(
            f"in the terms, {listing(parts)} cannot rest on a cost that cost-plus only estimates. "
            f"Give the cost of {listing(map(repr, sorted(unknown)))}."
        )
    has_rate = terms.discount is not None and "rate" in terms.discount.model_fields_set
    made_up = with_cost_plus(
        project,
        contract,
        unknown,
        keeps_rate=has_rate,
        keeps_milestones=bool(terms.milestones),
        price=terms.price,
    )
    if terms.discount is not None and "compounding" in terms.discount.model_fields_set:
        return made_up.replace(discount=made_up.discount.replace(compounding=terms.discount.compounding))
    return made_up


def _refuse_twice_given(terms: TermsFile, contract: CostPlus) -> None:
    discount = terms.discount.model_fields_set if terms.discount else set()
    if "per" in discount and "rate" not in discount:
        raise InputError("gives the discount's per, but the rate is left to cost-plus. Give the rate too.")
    settled_by = {
        "rate": "rate" in discount and "the discount rate",
        "stages": len(terms.milestones) not in (0, contract.stages) and "the milestones",
        "margin": (terms.milestones and "the milestones") or (terms.price is not None and "the price"),
        "penalty": terms.milestones and "the milestones",
    }
    if clashes := [
        f"gives {what}, so --{flag} would have no effect. Leave out one of the two."
        for flag, what in settled_by.items()
        if what and flag in contract.model_fields_set
    ]:
        raise InputError(*clashes)


def _money_in(record: Record) -> Iterator[str]:
    for name, value in record:
        if name in MONEY and name in record.model_fields_set and value not in (None, ()):
            yield name
        elif name in ("activities", "modes"):
            parts: Iterable[Record] = value
            yield from (inner for part in parts for inner in _money_in(part))


def _without_mode_costs(activity: ActivityTerms) -> ActivityTerms:
    modes = tuple(mode.model_copy(update={"cost": None, "extra_cost": None}) for mode in activity.modes)
    return activity.model_copy(update={"modes": modes}) if modes else activity
