"""Which fields of a project hold money, shares, counts or dates, for files that give them as text."""

from collections.abc import Callable
from typing import Any

from milepay.formats.spelling import Spelling
from milepay.instances.data.delays import MONTHS
from milepay.instances.data.record import Location, place_of
from milepay.instances.errors import InputError


def delay(spelling: Spelling, given: Any) -> Any:
    """Days, or months as in "2 months"."""
    return given if MONTHS.fullmatch(str(given)) else spelling.count(given)


ACCRUALS = {"prorated": "spread", "uniform": "spread", "end": "finish"}  # as planning tools call them
KINDS: dict[Callable[[Spelling, Any], Any], str] = {
    Spelling.money: "cost delay_cost payment penalty penalty_cap bonus bonus_cap overhead price "
    "amount value credit_limit start_values actual_cost remaining_cost certified received paid",
    Spelling.share: "curve rate advance retention share capacity demand penalty_cap_share bonus_cap_share",
    Spelling.count: "duration lag max_lag optimistic pessimistic grace extension "
    "interval instalments remaining max_move valuation_day",
    delay: "payment_delay retention_delay cost_delay delay lead_time",
    Spelling.when: "earliest_start latest_finish deadline horizon start finish status_date "
    "planned_start actual_start actual_finish released_start",
    Spelling.day_or_span: "holidays worked",
    Spelling.weekdays: "working_days",
    lambda _, word: "-".join(str(word).lower().split()): "payment_model penalty_days compounding per "
    "cost_billing penalty_per caps_of",
    lambda _, word: ACCRUALS.get(accrual := str(word).strip().lower(), accrual): "accrual",
    lambda _, word: str(word).upper(): "type",
}
READERS = {field: reader for reader, fields in KINDS.items() for field in fields.split()}


def typed(document: dict[str, Any], spelling: Spelling) -> dict[str, Any]:
    """A JSON or TOML document with its text trimmed, and ``"8%"`` or ``"1 March 2027"`` understood."""

    def walk(value: Any, field: str, path: Location) -> Any:
        if isinstance(value, dict):
            if field in ("demand", "codes", "shares"):  # whose keys are users' names, and no fields
                return {key.strip(): walk(entry, field, (*path, key)) for key, entry in value.items()}
            names = {key: meant_field(key.strip(), entry) for key, entry in value.items()}
            return {name: walk(value[key], name, (*path, key)) for key, name in names.items()}
        if isinstance(value, list):
            if field == "working_days" and value and all(isinstance(day, str) for day in value):
                return walk(",".join(value), field, path)
            return [walk(entry, field, (*path, number)) for number, entry in enumerate(value)]
        if not isinstance(value, str):
            return value
        try:
            return READERS[field](spelling, value.strip()) if field in READERS else value.strip()
        except InputError as error:
            spelling.reading.mistakes.append(f"{place_of(path, document)}: {error}")
            return stand_in(field)

    return spelling.with_hindsight(lambda: walk(document, "", ()))


def meant_field(field: str, given: Any) -> str:
    """A cap that is given as a percentage is a share of the price."""
    is_share = field in ("penalty_cap", "bonus_cap") and str(given).rstrip().endswith("%")
    return f"{field}_share" if is_share else field


def stand_in(field: str) -> Any:
    """A harmless value in place of one that was refused, so that the rest can still be checked."""
    harmless = {
        "capacity": 1e6,
        "working_days": ["mon"],
        "pessimistic": None,
        "optimistic": None,
        "demand": 0,
    }
    dated = dict.fromkeys(("start", "holidays", "worked"), "2000-01-01") | {"finish": None}
    return (
        harmless | dated | {"interval": 1, "instalments": 1, "valuation_day": 1, "penalty_per": "day"}
    ).get(field, 0)
