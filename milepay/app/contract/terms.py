"""The terms file as the form shows it. A change leaves all that the form does not show."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import tomlkit

from milepay.app.contract.entries import show_percentage
from milepay.app.contract.fields import FIELDS, OF_COMPLETION, ROWS
from milepay.app.contract.outline import Outline
from milepay.app.jobs import NO_TERMS
from milepay.formats.reading import Reading
from milepay.formats.spelling import Spelling
from milepay.formats.text import read_text
from milepay.instances.errors import InputError, located

Entry = dict[str, Any]
Values = dict[str, Any]  # by field: a value of the terms file, or a list of rows

COMPLETION = "Completion"
SELECTORS = {"wbs": "branch", "up_to": "activity", "activities": "activity", "resources": "resource"}
# Emptying one of these must also switch off what the plan itself says.
ZERO_IS_NONE = {
    "discount.rate",
    *(f"terms.{name}" for name in ("payment_delay", "retention", "cost_delay", "advance", "overhead")),
}


class FieldError(InputError):
    def __init__(self, field: str, mistake: str) -> None:
        super().__init__(mistake)
        self.field = field


class TermsDocument:
    def __init__(self, path: Path, outline: Outline) -> None:
        self.outline = outline
        self._picks = {(pick.kind, pick.key): pick for pick in outline.picks}
        self.document = (
            parsed(path) if path.exists() else tomlkit.parse(NO_TERMS + tomlkit.dumps(outline.usual))
        )

    def text(self) -> str:
        return tomlkit.dumps(self.document)

    def values(self) -> Values:
        """What holds: the file's terms, and where it is silent the plan's own."""
        given, own = self.document.unwrap(), self.outline.own
        held = (
            own
            | given
            | {name: own.get(name, {}) | given.get(name, {}) for name in ("terms", "discount", "ledger")}
        )
        values: Values = {name: _at(held, name) for name in FIELDS}
        *stages, last = [_with_shares(stage) for stage in held.get("milestones") or [{}]]
        paid = sum(_money(stage.get("payment", 0)) for stage in held.get("milestones", ()))
        values |= {name: last.get(name) for name in OF_COMPLETION}
        values["price"] = given.get("price") or paid or None
        values["penalty_per"] = last.get(
            "penalty_per", "day" if last or not self.outline.is_dated else "week"
        )
        values["terms.payment_model"] = values["terms.payment_model"] or "milestones"
        is_yearly = self.outline.is_dated and not values["discount.rate"]
        values["discount.per"] = values["discount.per"] or ("year" if is_yearly else "period")
        values["terms.penalty_days"] = values["terms.penalty_days"] or "working"
        values["cost"] = next((e["amount"] for e in given.get("costs", ()) if e.keys() == {"amount"}), None)
        whole = [{"share": 1, "delay": wait}] if (wait := held["terms"].get("retention_delay")) else []
        return values | {
            "stages": [self._with_work(stage) for stage in stages],
            "packages": [self._with_work(e) for e in given.get("costs", ()) if e.keys() != {"amount"}],
            "resources": [
                e | {"resource": self._picks.get(("resource", e.get("id")))}
                for e in given.get("resources", ())
            ],
            "overtime": [
                e["modes"][0] | {"activity": self._picks.get(("activity", str(e["id"])))}
                for e in given.get("activities", ())
                if self._is_overtime(e)
            ],
            "releases": held["terms"].get("releases") or whole,
            "variations": held.get("variations", []),
        }

    def change(self, changes: Values) -> None:
        values = self.values() | changes
        if changes.keys() & {"price", "stages", *OF_COMPLETION}:
            self._put_milestones(values, changes)
        if changes.keys() & {"cost", "packages"}:
            whole = [] if values["cost"] is None else [{"amount": values["cost"]}]
            self._put("costs", whole + [_chosen(row, "activities") for row in values["packages"]])
        if "resources" in changes:
            self._put("resources", [_named(row, "resource") for row in values["resources"]])
        if "overtime" in changes:
            others = [e for e in self.document.unwrap().get("activities", ()) if not self._is_overtime(e)]
            modes = [(row["activity"].key, _without(row, "activity")) for row in values["overtime"]]
            self._put(
                "activities",
                others + [{"id": key, "modes": [{"id": "overtime"} | mode]} for key, mode in modes],
            )
        if "releases" in changes:
            self._put("terms.releases", values["releases"])
            self._put("terms.retention_delay", None)
        if "discount.rate" in changes:
            self._put("discount.per", values["discount.per"])
        if "variations" in changes:
            self._put("variations", values["variations"])
        for name in changes.keys() - {"cost", *ROWS, *OF_COMPLETION}:
            is_overriding = changes[name] is None and _at(self.outline.own, name) and name in ZERO_IS_NONE
            self._put(name, 0 if is_overriding else changes[name])

    def _put_milestones(self, values: Values, changes: Values) -> None:
        """The last stage is the completion. It takes the work and the money that the others leave."""
        last = dict(
            (self.document.unwrap().get("milestones") or self.outline.own.get("milestones") or [{}])[-1]
        )
        price, stages = values["price"], [_chosen(row, "up_to") for row in values["stages"]]
        for stage, row in zip(stages, values["stages"], strict=True):
            stage["id"] = stage.get("id") or row["work"].name
            if stage.get("penalty"):
                stage.setdefault("penalty_per", values["penalty_per"])
            if str(stage.get("payment")).endswith("%"):
                stage["share"] = stage.pop("payment")
        if stages and not price:
            raise FieldError("price", "Give the whole price. Completion is paid what the stages leave of it.")
        taken = sum(_money(s.get("payment", 0)) + _share(s.get("share", 0)) * _money(price) for s in stages)
        if (left := round(_money(price or 0) - taken, 6)) < 0:
            field = "stages" if "stages" in changes else "price"
            raise FieldError(field, f"The stages come to {taken:,.2f}, which is more than the price.")
        dropped = ["share", "penalty_cap_share", *(SELECTORS if "stages" in changes else ())]
        last = {"id": COMPLETION} | _without(last, *dropped) | {name: values[name] for name in OF_COMPLETION}
        self._put("price", price)
        self._put("milestones", [*stages, last | {"payment": int(left) if left == int(left) else left}])

    def _put(self, name: str, value: Any) -> None:
        section, _, key = name.rpartition(".")
        if isinstance(value, list):
            value = [{k: v for k, v in row.items() if v is not None} for row in value]
        table: Any = self.document.setdefault(section, tomlkit.table()) if section else self.document
        if value in (None, "", []):
            table.pop(key, None)
        else:
            table[key] = value
        if section and not table:
            del self.document[section]

    def _with_work(self, entry: Entry) -> Entry:
        """An entry with its choice of work as a pick, if it is one of the lists' own."""
        selectors = [name for name in SELECTORS if entry.get(name)]
        is_stage_list = selectors == ["activities"] and "id" in entry  # which ``up_to`` would widen
        key = entry[selectors[0]] if len(selectors) == 1 and not is_stage_list else None
        if isinstance(key, str) and (pick := self._picks.get((SELECTORS[selectors[0]], key))):
            return _without(entry, *selectors) | {"work": pick}
        return entry | {"work": None}

    def _is_overtime(self, entry: Entry) -> bool:
        modes = entry.get("modes", ())
        is_simple = entry.keys() == {"id", "modes"} and len(modes) == 1
        return (
            is_simple
            and {"duration", "extra_cost"} <= modes[0].keys()
            and ("activity", str(entry["id"])) in self._picks
        )


def parsed(path: Path) -> tomlkit.TOMLDocument:
    with located(path.name):
        try:
            return tomlkit.parse(read_text(path, Reading()))
        except tomlkit.exceptions.TOMLKitError as error:
            raise InputError(
                f"is not valid TOML ({error}). Correct it in a text editor, or remove it."
            ) from None


def without_books(path: Path) -> str:
    """The text of a terms file without what holds for one status date only."""
    document = parsed(path)
    for name in ("ledger", "status_date"):
        document.pop(name, None)
    return tomlkit.dumps(document)


def _at(document: Mapping[str, Any], name: str) -> Any:
    section, _, key = name.rpartition(".")
    return (document.get(section, {}) if section else document).get(key)


def _with_shares(stage: Entry) -> Entry:
    """In the form, one field takes either the amount or the share."""
    shares = {"share": "payment", "penalty_cap_share": "penalty_cap"}
    merged = {field: show_percentage(stage[share]) for share, field in shares.items() if share in stage}
    return _without(stage, *shares) | merged


def _chosen(row: Entry, for_activity: str) -> Entry:
    if (pick := row.get("work")) is None:
        return _without(row, "work")
    selector = {"branch": "wbs", "activity": for_activity, "resource": "resources"}[pick.kind]
    return _without(row, "work", *SELECTORS) | {selector: pick.key}


def _named(row: Entry, column: str) -> Entry:
    return _without(row, column) | ({"id": row[column].key} if row.get(column) else {})


def _without(entry: Mapping[str, Any], *names: str) -> Entry:
    return {name: value for name, value in entry.items() if name not in names}


def _money(value: Any) -> float:
    return Spelling(Reading()).money(value)


def _share(value: Any) -> float:
    return Spelling(Reading()).share(value)
