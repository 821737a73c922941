"""From the lines of a schedule of values to the ``value`` of each activity."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any

from milepay.formats.contracts.terms_file import TermsFile
from milepay.formats.plans.outline import HALF_A_CENT
from milepay.formats.plans.periods import Fields
from milepay.formats.plans.plan import Plan
from milepay.formats.plans.stages import Stages
from milepay.formats.plans.waiting_time import WAITING, is_waiting
from milepay.formats.reading import Effect, Reading
from milepay.formats.sheets.tables import Table
from milepay.formats.spelling import Spelling
from milepay.formats.values import ValuesFile
from milepay.formats.values.columns import tables_of
from milepay.formats.values.lines import Line, lines_of
from milepay.formats.values.ties import Ties
from milepay.instances import limits
from milepay.instances.data.earnings import BY_ACTIVITY
from milepay.instances.data.validation import refuse_above
from milepay.instances.errors import InputError, listing
from milepay.instances.phrases import count


def valuation_terms(plan: Plan, changes: Sequence[TermsFile], reading: Reading) -> list[TermsFile]:
    """The changes to a plan, with monthly valuations where nothing says how its values are paid."""
    given = [
        change.terms
        for change in changes
        if change.terms and "payment_model" in change.terms.model_fields_set
    ]
    model = given[-1].payment_model if given else (plan.settings.get("terms") or {}).get("payment_model")
    has_stages = any(stage.get("payment") for stage in plan.milestones) or any(
        stage.payment or stage.share for change in changes for stage in change.milestones
    )
    if model in BY_ACTIVITY:
        return list(changes)
    if given or has_stages or model not in (None, "milestones"):
        raise InputError(
            f"--values prices each piece of work, but the payment_model is {model or 'milestones'!r}. "
            f"Set it to one of {listing(BY_ACTIVITY)} under [terms], or leave out --values."
        )
    is_dated = plan.settings.get("calendar") or any(change.calendar for change in changes)
    model = "valuation" if is_dated else "per-activity"
    how = "each month, for the work done" if is_dated else "as each activity finishes"
    reading.note(
        f"The values are paid {how}. A payment_model in the terms changes that.", effect=Effect.SCOPE
    )
    first, *rest = changes or [TermsFile()]
    fields = first.model_dump(exclude_unset=True)
    return [TermsFile.parse(fields | {"terms": fields.get("terms", {}) | {"payment_model": model}}), *rest]


def settle_values(file: ValuesFile, stages: Stages) -> list[Fields]:
    """Give the activities of ``stages`` their values, and return the lines as the project keeps them."""
    main = stages.outline.reading
    reading = main.beside()
    try:
        lines = _priced(file, stages, reading)
    except InputError as error:
        reading.mistakes += error.mistakes
    if reading.mistakes:
        main.mistakes += [f"--values {file.path}: {mistake}" for mistake in reading.mistakes]
        return []
    main.take_notes(reading)
    return lines


def _priced(file: ValuesFile, stages: Stages, reading: Reading) -> list[Fields]:
    spelling, ties = Spelling(reading), Ties(stages, reading)
    tables = tables_of(file.path, file.columns, stages.codes.types.values(), reading)
    is_certified = (stages.outline.plan.settings.get("ledger") or {}).get("certified") is not None
    by_table = spelling.with_hindsight(lambda: [lines_of(table, spelling, is_certified) for table in tables])
    tied: list[tuple[Line, Sequence[str]]] = []
    shares, any_named = 0, any(line.ties for lines in by_table for line in lines)
    for table, lines in zip(tables, by_table, strict=True):
        ties.drop_foreign_codes(lines)
        of_table = []
        for line in lines:
            of_table.append((line, names := ties.activities(line)))
            refuse_above(shares := shares + len(names), limits.VALUE_SHARES, "ties of a line to an activity")
        if any_named and len(tables) > 1 and not any(line.ties for line in lines):
            text = "These sheets of the schedule of values name no work, and are not read: {}."
            reading.note(text, f"{table.title!r} ({_total(lines):,.2f})", effect=Effect.SCOPE)
        else:
            tied += of_table
    if reading.mistakes:
        return []
    _refuse_copies([line for line, _ in tied])
    if not any(names for _, names in tied):
        raise InputError(_nothing_tied(tables[0], [line for line, _ in tied]))
    kept = [_kept(line, _shares(names, stages, line)) for line, names in tied]
    _give_values(kept, stages, reading)
    return kept


def _total(lines: Sequence[Line]) -> float:
    return math.fsum(line.amount or 0 for line in lines)


def _refuse_copies(lines: Sequence[Line]) -> None:
    """A workbook may hold the same schedule once for each month's application."""
    first: dict[tuple[Any, ...], Table] = {}
    copies: Counter[tuple[Table, Table]] = Counter()
    for line in lines:
        other = first.setdefault((line.item, line.description, *line.ties.values()), line.table)
        copies[other, line.table] += other is not line.table
    sizes = Counter(line.table for line in lines)
    for (one, other), number in copies.items():
        if 2 * number > min(sizes[one], sizes[other]):
            raise InputError(
                f"the sheets {one.title!r} and {other.title!r} hold the same lines. "
                "Choose one with --values-column sheet=NAME."
            )


def _nothing_tied(table: Table, lines: Sequence[Line]) -> str:
    if not lines:
        return "has no line with an amount. Fill in the amounts, or add --values-column value=HEADER."
    if named := [text for line in lines for text in line.ties.values()]:
        return (
            f"the plan has none of {listing(map(repr, named), 3)}, so no line matches. Is it another job's?"
        )
    item = f" If its items are the plan's ids, add --values-column activity={table.heading('item')!r}."
    return "no line names its work. Add a column Activity ID, WBS or Activity Code." + item * (
        "item" in table.columns
    )


def _shares(names: Sequence[str], stages: Stages, line: Line) -> dict[str, float]:
    """A line is shared by cost if all work that takes time has one, else by duration, else equally.

    Waiting time gets a share only of a line that has no other work.
    """
    working = [name for name in names if not is_waiting(stages.outline.tasks[name])]
    if any(stages.activities[name]["duration"] for name in working):
        for name in (name for name in names if is_waiting(stages.outline.tasks[name])):
            stages.outline.reading.note(WAITING, name, effect=Effect.SCOPE)
        names = working
    activities = [stages.activities[name] for name in names]
    costs = [max(0, a["cost"] + sum(e["amount"] for e in a.get("expenses", ()))) for a in activities]
    durations = [max(0, activity["duration"]) for activity in activities]
    is_costed = any(costs) and all(cost or not days for cost, days in zip(costs, durations, strict=True))
    weights = costs if is_costed else durations if any(durations) else [1] * len(names)
    total = sum(weights)
    shares = {name: weight / total for name, weight in zip(names, weights, strict=True) if weight}
    if len(shares) > 1:
        basis = "their cost" if is_costed else "their duration" if any(durations) else "head"
        line.table.reading.note(
            f"These lines are shared among their activities by {basis}: {{}}.", line.title
        )
    return shares


def _kept(line: Line, shares: dict[str, float]) -> Fields:
    return {
        "id": line.item or line.table.place(line.row, ""),
        "name": line.description,
        "amount": line.amount,
        "quantity": line.quantity,
        "unit": line.table.text(line.row, "unit"),
        "rate": line.rate,
        "shares": shares,
    }


def _give_values(lines: Sequence[Fields], stages: Stages, reading: Reading) -> None:
    values: dict[str, float] = defaultdict(float)
    for line in lines:
        for name, share in line["shares"].items():
            values[name] += share * line["amount"]
    if negative := [repr(name) for name, value in values.items() if value < -HALF_A_CENT]:
        raise InputError(
            f"the lines of {listing(negative)} add up to less than nothing. Tie a deduction to the work that "
            "it reduces, or to 'all', or give it in the terms under [[variations]]."
        )
    for old in stages.outline.plan.settings.get("value_lines", ()):  # an earlier schedule gives way
        for name in old.get("shares", {}).keys() & stages.activities.keys():
            stages.activities[name]["value"] = None
    for name, activity in stages.activities.items():
        if name in values and activity.get("value") is not None:
            reading.note(
                "The schedule of values takes the place of the values of: {}.", name, effect=Effect.SCOPE
            )
        if name in values:
            activity["value"] = max(0.0, values[name])
        elif activity.get("value") is None and (activity["cost"] or activity["duration"]):
            if is_waiting(stages.outline.tasks[name]):
                activity["value"] = 0
                stages.outline.reading.note(WAITING, name, effect=Effect.SCOPE)
                continue
            text = "No line of the schedule of values covers {}, which can earn only the rest of a price."
            reading.note(text, name, effect=Effect.SCOPE)
    matched = [line for line in lines if line["shares"]]
    reading.note(
        f"The schedule of values gives {sum(line['amount'] for line in matched):,.2f} in "
        f"{count(len(matched), 'line')} to {count(len(values), 'activity', 'activities')}.",
        effect=Effect.SCOPE,
    )
