"""A short TOML or JSON file that puts a contract on a plan."""

from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator

from milepay.formats.contracts.headings import take_misplaced
from milepay.formats.contracts.stand_ins import stand_in_note
from milepay.formats.contracts.time_terms import add_calendars, change_link, changed_calendar
from milepay.formats.documents import read_document
from milepay.formats.languages.table import Language
from milepay.formats.plans.costs import RULE, TIMING
from milepay.formats.plans.plan import Plan
from milepay.formats.reading import Effect, Reading
from milepay.formats.spans import Span
from milepay.formats.spelling import Spelling
from milepay.formats.text import read_text
from milepay.formats.typed_fields import typed
from milepay.instances.data.delays import Delay
from milepay.instances.data.fields import (
    Codes,
    Day,
    Demand,
    FrozenDict,
    Id,
    Many,
    Money,
    Periods,
    Share,
    SignedMoney,
    Units,
    When,
)
from milepay.instances.data.parts import (
    Accrual,
    Activity,
    Begins,
    Billing,
    Calendar,
    Discount,
    Expense,
    Ledger,
    LinkOrId,
    Milestone,
    Mode,
    Resource,
    RunningCost,
    Terms,
    Variation,
    WorkCalendar,
)
from milepay.instances.data.record import Record
from milepay.instances.errors import InputError


def _as_list(given: Any) -> Any:
    if isinstance(given, float):
        raise ValueError(f"should be in quotes, as {given} is not the same code as {given}0.")
    return [given] if isinstance(given, str | int) else given


OneOrMany = Annotated[Many[Id], BeforeValidator(_as_list)]


class Stage(Milestone):
    """A milestone that may choose its activities by branch or by task, and its payment as a share."""

    activities: OneOrMany = ()
    wbs: OneOrMany = ()
    codes: OneOrMany = ()
    up_to: OneOrMany = ()
    share: Share | None = None


class RunningTerms(RunningCost):
    """A running cost that may choose its work by branch."""

    activities: OneOrMany = ()
    wbs: OneOrMany = ()
    codes: OneOrMany = ()


class CalendarTerms(Calendar):
    start: Day | None = None  # type: ignore[assignment]


class ResourceTerms(Resource):
    capacity: Units | None = None  # type: ignore[assignment]


class CostTerms(Record):
    """How the chosen costs are paid, or a ``share`` of them. Where nothing is chosen, all are.

    An ``amount`` is what the chosen activities cost in all.
    """

    name: str = ""
    resources: OneOrMany = ()
    wbs: OneOrMany = ()
    codes: OneOrMany = ()
    activities: OneOrMany = ()
    amount: Money | None = None
    share: Share = 1
    lead_time: Delay | None = None
    curve: Many[Money] | None = None
    accrual: Accrual | None = None
    cost_billing: Billing | None = None
    cost_delay: Delay | None = None


class ModeTerms(Mode):
    """A mode that may keep its activity's duration, and give its cost as an amount or a percentage on top."""

    duration: Periods | None = None  # type: ignore[assignment]
    extra_cost: Any = None


class ActivityTerms(Record):
    id: Id
    duration: Periods | None = None
    cost: SignedMoney | None = None
    start_values: Many[SignedMoney] = ()
    demand: Demand = FrozenDict()
    calendar: Id | None = None
    after: Many[LinkOrId] = ()
    earliest_start: When | None = None
    latest_finish: When | None = None
    delay_cost: Money | None = None
    optimistic: Periods | None = None
    pessimistic: Periods | None = None
    planned_start: When | None = None
    actual_start: When | None = None
    actual_finish: When | None = None
    remaining: Periods | None = None
    released_start: When | None = None
    begins: Begins | None = None
    accrual: Accrual | None = None
    cost_billing: Billing | None = None
    cost_delay: Delay | None = None
    expenses: Many[Expense] = ()
    value: Money | None = None
    codes: Codes = FrozenDict()
    actual_cost: SignedMoney | None = None
    remaining_cost: SignedMoney | None = None
    modes: Many[ModeTerms] = ()
    pinned: bool = False
    max_move: Periods | None = None


class TermsFile(Record):
    """The fields of a project, all optional. Each takes the place of what the plan says.

    No activity may start more than ``max_move`` periods from its planned start, or its own ``max_move``.
    """

    format: Literal[1] = 1
    name: str = ""
    price: Money | None = None
    currency: str = ""
    horizon: When | None = None
    status_date: When | None = None
    max_move: Periods | None = None
    discount: Discount | None = None
    calendar: CalendarTerms | None = None
    calendars: Many[WorkCalendar] = ()
    terms: Terms | None = None
    resources: Many[ResourceTerms] = ()
    activities: Many[ActivityTerms] = ()
    costs: Many[CostTerms] = ()
    milestones: Many[Stage] = ()
    running_costs: Many[RunningTerms] = ()
    variations: Many[Variation] = ()
    ledger: Ledger | None = None
    sheet: Language | None = None

    def moves(self, ids: Iterable[str]) -> dict[str, int]:
        """How many periods each activity may move, for those that are limited."""
        moves = dict.fromkeys(ids, self.max_move)
        moves |= {
            a.id: 0 if a.pinned else a.max_move for a in self.activities if a.pinned or a.max_move is not None
        }
        return {name: move for name, move in moves.items() if move is not None}


HEADINGS: dict[str, type[Record]] = {
    "[discount]": Discount,
    "[calendar]": CalendarTerms,
    "[[calendars]]": WorkCalendar,
    "[terms]": Terms,
    "[[milestones]]": Stage,
    "[[costs]]": CostTerms,
    "[[running_costs]]": RunningTerms,
    "[[variations]]": Variation,
    "[ledger]": Ledger,
    "[[activities]]": ActivityTerms,
    "[[resources]]": ResourceTerms,
}


def read_terms(path: Path, reading: Reading) -> TermsFile:
    document = read_document(path, reading)
    if path.suffix.lower() == ".toml":
        reading.mistakes += take_misplaced(document, TermsFile, HEADINGS)
        if note := stand_in_note(read_text(path, Reading(reading.choices))):
            reading.note(note, effect=Effect.SCOPE)
    words = {"sheet": document.pop("sheet")} if "sheet" in document else {}  # which are no values to parse
    fields = typed(document, Spelling(reading)) | words
    terms = reading.finished(TermsFile, fields)
    mistakes = []
    for stage in terms.milestones:
        if (
            not (stage.activities or stage.wbs or stage.codes or stage.up_to)
            and stage is not terms.milestones[-1]
        ):
            mistakes.append(
                f"milestone {stage.id!r}: has no activities. Choose them by activities, wbs or up_to."
            )
        if stage.share is not None and (terms.price is None or stage.payment):
            mistakes.append(
                f"milestone {stage.id!r}: a share needs the price, and no payment. Give one or the other."
            )
    for number, entry in enumerate(terms.costs, 1):
        if all(getattr(entry, field) is None for field in (*RULE, *TIMING, "amount")):
            mistakes.append(
                f"costs no. {number}: changes nothing. Give an amount, accrual, cost_billing or cost_delay."
            )
        if entry.amount is not None and (entry.resources or entry.share < 1):
            mistakes.append(
                f"costs no. {number}: an amount is the whole cost of some work. "
                "Give the resources or the share an entry of their own."
            )
    if mistakes:
        raise InputError(*mistakes)
    return terms


def apply_terms(terms: TermsFile, plan: Plan, reading: Reading) -> None:
    given = terms.model_dump(exclude_unset=True, exclude_none=True)
    plan.settings |= {
        field: given[field] for field in ("name", "currency", "horizon", "status_date") if field in given
    }
    if "calendar" in given:
        plan.settings["calendar"] = changed_calendar(plan.settings.get("calendar") or {}, given["calendar"])
    add_calendars(plan, given.get("calendars", ()))
    for section in ("discount", "terms", "ledger"):
        if section in given:
            plan.settings[section] = (plan.settings.get(section) or {}) | given[section]
    for part in ("running_costs", "variations"):  # an entry takes the place of the plan's own with its id
        if entries := list(given.get(part, ())):
            replaced = {entry["id"] for entry in entries if entry.get("id")}
            plan.settings[part] = [
                e for e in plan.settings.get(part, ()) if e.get("id") not in replaced
            ] + entries
    plan.cost_terms += given.get("costs", ())
    _change_activities(given.get("activities", ()), plan, reading)
    _change_resources(given.get("resources", ()), plan, reading)
    if terms.milestones:
        if plan.milestones:
            reading.note(
                "The milestones of the terms file take the place of the plan's own.", effect=Effect.MINOR
            )
        plan.milestones = [_priced(stage, terms.price) for stage in given["milestones"]]
    elif terms.price and not plan.milestones and terms.terms and terms.terms.payment_model == "valuation":
        plan.milestones = [{"id": "Completion", "payment": terms.price}]
    if (
        terms.price
        and abs((total := sum(stage.get("payment", 0) for stage in plan.milestones)) / terms.price - 1) > 1e-9
    ):
        reading.note(
            f"The payments add up to {total:,.2f}, and not to the price of {terms.price:,.2f}.",
            effect=Effect.SCOPE,
        )


def _priced(stage: dict[str, Any], price: float | None) -> dict[str, Any]:
    share = stage.pop("share", None)
    return stage if share is None or price is None else stage | {"payment": share * price}


def _change_activities(changes: Any, plan: Plan, reading: Reading) -> None:
    tasks = {task.id: task for task in plan.work}
    lists: dict[tuple[str, str], list[Any]] = defaultdict(list)
    for change in map(dict, changes):
        if (task := tasks.get(name := change.pop("id"))) is None:
            reading.mistakes.append(
                f"the terms name the unknown activity {name!r}. {reading.suggestion(name, tasks)}"
            )
            continue
        task.duration = Span(change.pop("duration")) if "duration" in change else task.duration
        if "cost" in change:  # so the file's forecast no longer holds
            task.cost, task.left = change.pop("cost"), None
        if task.left is not None and not task.is_done:  # the file's forecast does not know of these
            task.left += sum(expense["amount"] for expense in change.get("expenses", ()))
        task.demand |= change.pop("demand", {})
        for link in change.pop("after", ()):
            change_link(plan, name, link, tasks, reading)
        if rule := {field: change.pop(field) for field in RULE if field in change}:
            plan.cost_terms.append({"activities": [name], **rule})
        for field in change.keys() & {"modes", "expenses"}:  # several entries for one activity add up
            lists[name, field] += change[field]
            change[field] = lists[name, field]
        if "codes" in change:
            change["codes"] = task.fields.get("codes", {}) | change["codes"]
        if "actual_finish" in change:
            task.fields.pop("remaining", None)
        if "earliest_start" in change:
            task.fields.pop("released_start", None)  # the date is no longer a mere wait
        task.fields |= {field: value for field, value in change.items() if field in Activity.model_fields}


def _change_resources(changes: Any, plan: Plan, reading: Reading) -> None:
    demanded = {name for task in plan.tasks for name in task.demand}
    modes = (mode for task in plan.tasks for mode in task.fields.get("modes", ()))
    demanded |= {name for mode in modes for name in mode.get("demand") or ()}
    for change in changes:
        wanted = change["id"].casefold()
        same = (
            r["id"]
            for r in plan.resources.values()
            if wanted in (r["id"].casefold(), r.get("name", "").casefold())
        )
        name = change["id"] if change["id"] in demanded else next(same, None)
        if name is None:
            reading.mistakes.append(
                f"the terms name the unknown resource {change['id']!r}. "
                f"{reading.suggestion(change['id'], plan.resources)}"
            )
            continue
        plan.resources[name] = plan.resources.get(name, {}) | change | {"id": name}
        if "capacity" in change:
            plan.firm_capacities.add(name)
