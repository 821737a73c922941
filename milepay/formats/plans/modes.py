"""The modes of a plan, once its activities have their costs: what each costs, and which look mistyped."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from milepay.formats.plans.outline import HALF_A_CENT
from milepay.formats.plans.periods import Fields
from milepay.formats.plans.plan import Task
from milepay.formats.reading import Effect, Reading
from milepay.formats.spelling import Spelling
from milepay.instances.errors import InputError, located

SUSPECT_SHARE = 0.5  # of its activity's cost; a cheaper mode was probably given its premium alone
LEAST_FOR_FRACTION = 100  # beside a cost this large, an extra 0.1 is a spreadsheet's 10%

TOO_CHEAP = (
    "These modes cost under half as much as their activity: {}. "
    "A mode's cost is the whole cost; what comes on top is its extra cost."
)
NEVER_FITS = "These modes need more than a resource's capacity, so they are never chosen: {}."


class Extra(NamedTuple):
    """What a mode adds to its activity's cost: an amount, or a share of that cost. A saving is negative."""

    amount: float
    is_share: bool = False


def read_extra(spelling: Spelling, given: Any) -> Extra:
    if isinstance(given, str) and given.rstrip().endswith("%"):
        return Extra(spelling.share(given), is_share=True)
    return Extra(spelling.money(given.strip().removeprefix("+") if isinstance(given, str) else given))


def settle_modes(
    tasks: Sequence[Task], activities: Sequence[Fields], resources: Sequence[Fields], reading: Reading
) -> None:
    peaks = {r["id"]: max(level["capacity"] for level in (r, *r["changes"])) for r in resources}
    for task, activity in zip(tasks, activities, strict=True):
        for mode in activity["modes"]:
            name = f"{task.id} ({mode['id']})"
            try:
                with located(f"activity {task.id!r}: mode {mode['id']!r}"):
                    mode["cost"] = _cost(mode, task.cost or 0, activity["cost"], name, reading)
            except InputError as error:
                reading.mistakes += error.mistakes
            if any(units > peaks.get(r, units) for r, units in (mode.get("demand") or {}).items()):
                reading.note(NEVER_FITS, name, effect=Effect.FREEDOM)


def _cost(mode: Fields, whole: float, own: float, name: str, reading: Reading) -> float | None:
    """A mode's cost without the activity's expenses (``whole`` less ``own``), which every mode pays too."""
    cost: float | None = mode.get("cost")
    if (extra := mode.pop("extra_cost", None)) is not None:
        if cost is not None:
            raise InputError("has both a cost and an extra cost. Give one or the other.")
        with located("extra_cost"):
            amount, is_share = extra if isinstance(extra, Extra) else read_extra(Spelling(reading), extra)
        if not is_share and 0 < abs(amount) < 1 and whole >= LEAST_FOR_FRACTION:
            is_share = True
            reading.note("An extra cost below 1 is read as a share, so 0.1 is 10%: {}.", name)
        if is_share and not whole:
            raise InputError("its activity has no cost to take a share of. Give the extra cost as an amount.")
        cost = whole + amount * (whole if is_share else 1)
    elif cost is None:
        return None
    elif 0 <= cost < SUSPECT_SHARE * whole:
        reading.note(TOO_CHEAP, name, effect=Effect.SCOPE)
    if whole < 0 or (cost < 0 and extra is None):  # a credit or an inflow has no least value
        return cost - (whole - own)
    if cost < (fixed := whole - own) - HALF_A_CENT:
        why = f"the {fixed:,.2f} that are paid apart, as expenses" if fixed else "nothing"
        raise InputError(f"would cost {cost:,.2f}, which is less than {why}. Raise it.")
    return max(cost - fixed, 0)
