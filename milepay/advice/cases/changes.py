"""Changing a project by ``KEY=VALUE``, where a key is a path such as ``resources.crew.capacity``."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

from milepay.advice.pricing.bids import at_price
from milepay.formats.reading import Reading
from milepay.formats.spelling import SCALES, Spelling
from milepay.formats.typed_fields import meant_field
from milepay.instances.data.delays import MONTHS
from milepay.instances.data.parts import Expense, Mode, Resource, Terms
from milepay.instances.data.project import Project
from milepay.instances.data.record import Record
from milepay.instances.errors import InputError, listing, located, suggestion

MOST_VALUES = 200  # of one key
DEFAULT_STEPS = 4  # of a range that names no step
AND, EVERY, NONE = " & ", "*", "none"
TOTALS = ("price", "cost")  # keys that scale all payments, or all costs of the work
REMOVABLE = ("modes", "expenses", "changes", "releases", "holidays", "worked", "start_values")
SHARES = {"rate", "advance", "retention", "share", "penalty_cap_share", "bonus_cap_share"}

NUMBER = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?"
AMOUNT = re.compile(rf"({NUMBER})\s*(%|k|m|d|days?|)", re.IGNORECASE)
THOUSANDS = re.compile(r"[+-]?\d{1,3}(,\d{3})+(\.\d*)?")


@dataclass(frozen=True)
class Variant:
    """The project of one case. Cases with the same ``curve`` are plotted against their ``value``.

    If it ``is_easier``, every schedule of the project as it is fits it, and is worth no less.
    If it ``does_without`` something, it is news that this loses nothing.
    """

    name: str
    project: Project
    curve: str | None = None
    value: float | None = None
    is_easier: bool = False
    does_without: bool = False


def variants(project: Project, setting: str, notices: list[str] | None = None) -> list[Variant]:
    """The cases that one ``--set`` asks for: one for each value of its range or list.

    Values of a range that the project cannot take are left out, and added to the ``notices``.
    """
    with located(f"--set {setting!r}"):
        pairs = [(_in_full(project, key), values) for key, values in map(_pair, setting.split(AND))]
        varying = [key for key, values in pairs if len(values) > 1]
        if len(varying) > 1:
            raise InputError("only one of its keys can have several values. Give each its own --set.")
        found, refused = [], {}
        for number in range(max(len(values) for _, values in pairs)):
            chosen = [(key, values[number % len(values)]) for key, values in pairs]
            other, name = project, AND.join(f"{key}={value}" for key, value in chosen)
            try:
                for key, value in chosen:
                    other = changed(other, key, value)
            except InputError as error:
                refused[name] = error.mistakes[0]  # one value may be too low for a hundred activities
                continue
            at = _amount(dict(chosen)[varying[0]]) if varying else None
            found.append(Variant(name, other, None if at is None else varying[0], at))
        if refused and not (found and ".." in setting and notices is not None):
            raise InputError(next(iter(refused.values())))
        if refused and notices is not None:
            last = [*refused.values()][-1]
            notices.append(
                f"These cases cannot be, and are left out: {listing(refused)}. In the last, {last}"
            )
        return found


def changed(project: Project, key: str, value: str) -> Project:
    is_total = key in TOTALS
    return Project.parse(
        dict(_with_total(project, key, value)) if is_total else _changed(project, key, value)
    )


def _pair(setting: str) -> tuple[str, list[str]]:
    key, equals, text = (part.strip() for part in setting.rpartition("="))
    if not (key and equals and text):
        raise InputError("should be written KEY=VALUE, such as terms.payment_delay=30.")
    if THOUSANDS.fullmatch(text):
        number, several = text.replace(",", ""), text.replace(",", ", ")
        raise InputError(f"{text} may be one number or a list. Write {number}, or '{several}'.")
    return key, _range(text) if ".." in text else [value.strip() for value in text.split(",")]


def _range(text: str) -> list[str]:
    first, _, rest = text.partition("..")
    last, _, step = rest.partition(":")
    low, high, by = (_amount(part) for part in (first, last, step))
    if low is None or high is None or low >= high or (step and not (by and by > 0)):
        raise InputError(f"{text!r} should be a range of numbers, low first, such as 0..60 or 0..60:15.")
    unit = "%" * ("%" in text)
    if by is None:
        by = (high - low) / DEFAULT_STEPS
        by = max(1, round(by)) if low.is_integer() and high.is_integer() and "." not in first + last else by
    if (steps := int((high - low) / by + 1e-9)) >= MOST_VALUES:
        raise InputError(f"{text!r} has over {MOST_VALUES} values. Use a longer step.")
    sign = "+" if first.strip()[0] in "+-" else ""
    values = sorted({round(low + k * by, 10) for k in range(steps + 1)} | (set() if step else {high}))
    return [f"{value:{sign}z.12g}{unit}" for value in values]


def _amount(text: str) -> float | None:
    found = AMOUNT.fullmatch(text.strip())
    return float(found[1]) * SCALES.get(found[2].lower(), 1) if found else None


def _in_full(project: Project, key: str) -> str:
    """A term needs no ``terms.`` before it, and ``modes`` stands for those of all activities."""
    if key == "modes":
        return "activities.*.modes"
    for part in ("terms", "discount", "calendar"):
        if key not in Project.model_fields and key in dict(getattr(project, part) or {}):
            return f"{part}.{key}"
    return key


def _with_total(project: Project, key: str, value: str) -> Project:
    old = project.price if key == "price" else sum(_costs(project))
    if not old:
        raise InputError(f"the project has no {key} to change. Give it one with --terms FILE.")
    if not isinstance(new := _new_value(key, float(old), value), float) or new < 0:
        raise InputError(f"{key} should be an amount, or a change such as +5%, not {value!r}.")
    if key == "price":
        return at_price(project, new)

    def scaled(parts: Sequence[Any], field: str) -> tuple[Any, ...]:
        return tuple(
            part.model_copy(update={field: cost * new / old})
            if (cost := getattr(part, field) or 0) > 0
            else part
            for part in parts
        )

    activities = [
        a.model_copy(update={"expenses": scaled(a.expenses, "amount"), "modes": scaled(a.modes, "cost")})
        for a in project.activities
    ]
    changes = {"activities": scaled(scaled(activities, "cost"), "remaining_cost")}  # what is spent stays
    return project.model_copy(update=changes | {"running_costs": scaled(project.running_costs, "amount")})


def _costs(project: Project) -> Iterator[float]:
    """A credit is no cost, and does not grow with the costs."""
    for activity in project.activities:
        yield max(activity.cost, 0)
        yield from (max(expense.amount, 0) for expense in activity.expenses)


def _changed(holder: Any, path: str, value: str) -> Any:
    """A record, a list or a mapping as plain fields, with the value at ``path`` replaced."""
    if isinstance(holder, Sequence):
        return list(_changed_entries(holder, path, value))
    fields = dict(holder)
    if not isinstance(holder, Record):  # a demand, by resource id
        return fields | {path: _new_value("demand", fields.get(path, 0), value)}
    name, _, rest = path.partition(".")
    if name not in fields:
        known = [*TOTALS, *fields, *Terms.model_fields] if isinstance(holder, Project) else fields
        raise InputError(f"{name!r} is not a known name. {suggestion(name, known)}")
    if not rest and value[0] not in "+-" and (meant := meant_field(name, value)) != name:
        return fields | {name: None, meant: _new_value(meant, None, value)}
    inner = fields[name]
    if name in REMOVABLE and not rest and value.lower() == NONE:
        return fields | {name: ()}
    if name == "working_days" and not rest:
        return fields | {name: Spelling(Reading()).weekdays(value)}
    is_nested = isinstance(inner, Record | tuple | dict)
    if rest and not is_nested:
        raise InputError(f"this project's {name} has no {rest!r}. Check the key.")
    if is_nested and not rest:
        raise InputError(f"{name} is not one value. Name a part of it, as in resources.crew.capacity.")
    return fields | {name: _changed(inner, rest, value) if rest else _new_value(name, inner, value)}


def _changed_entries(entries: Sequence[Any], path: str, value: str) -> Iterator[Any]:
    """An entry goes by its id or its name, which may hold dots, or by its place from 1 if it has no id."""
    ids = [str(getattr(entry, "id", number)) for number, entry in enumerate(entries, 1)]
    chosen, rest = _chosen(entries, ids, path)
    for number, entry in enumerate(entries):
        if number not in chosen:
            yield entry
        elif isinstance(entry, Resource) and not rest:
            yield _at_all_times(entry, value)
        elif rest:
            yield _changed(entry, rest, value)
        elif not (isinstance(entry, Mode | Expense) and value.lower() == NONE):
            fields = listing(list(type(entry).model_fields)[1:], 6)
            raise InputError(f"{path!r} is not one value. Add one of its fields: {fields}.")


def _at_all_times(resource: Resource, value: str) -> dict[str, Any]:
    """Change the capacity, and each dated one. Where the resource is away, it stays away."""

    def level(holder: Any) -> Any:
        return _changed(holder, "capacity", value) if holder.capacity or not resource.peak else holder

    return dict(level(resource)) | {"changes": [level(change) for change in resource.changes]}


def _chosen(entries: Sequence[Any], ids: list[str], path: str) -> tuple[set[int], str]:
    """The places of the entries that a path begins with, and the rest of it."""
    parts = path.split(".")
    if parts[0] == EVERY:
        return set(range(len(entries))), path[2:]
    names = [getattr(entry, "name", "") for entry in entries]
    for length in range(len(parts), 0, -1):
        wanted = ".".join(parts[:length])
        for labels, spelt in ((ids, str), (ids, str.casefold), (names, str.casefold)):
            same = [number for number, label in enumerate(labels) if label and spelt(label) == spelt(wanted)]
            if len(same) > 1:
                raise InputError(f"{wanted!r} names several. Choose from: {listing(ids[n] for n in same)}.")
            if same:
                return set(same), ".".join(parts[length:])
    raise InputError(f"there is no {parts[0]!r}. {suggestion(parts[0], ids) if ids else 'Check the key.'}")


def _new_value(field: str, old: Any, text: str) -> Any:
    """A signed number is added to the old value. A signed percentage scales it, unless that is a share."""
    if text.lower() == NONE:
        return None
    if isinstance(old, str) and MONTHS.fullmatch(old) and text[0] in "+-":
        raise InputError(f"{field} is {old}, which cannot change by {text}. Give the new value itself.")
    if (amount := _amount(text)) is None or isinstance(old, str):
        return text  # a date, a word or a truth value, which the field reads and checks
    is_percentage = text.endswith("%")
    if text[0] not in "+-":
        if is_percentage and field not in SHARES | {"capacity", "demand"}:
            raise InputError(
                f"{field} is no share. Write +{text} for so much more, or give the value itself."
            )
        return amount / 100 if is_percentage else amount
    if isinstance(old, date) and not is_percentage and abs(amount) < 100_000:
        return old + timedelta(round(amount))
    if not isinstance(old, int | float):
        raise InputError(f"there is no number to change by {text}. Give the new value itself.")
    if not is_percentage:
        return old + amount
    if field in SHARES:
        return round(old + amount / 100, 10)
    return round(old * (1 + amount / 100), None if isinstance(old, int) else 10)
