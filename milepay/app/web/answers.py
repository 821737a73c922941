"""The answers that a job has: their words, their options and their files."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from milepay.app.contract import entries
from milepay.app.contract.fields import Field
from milepay.app.contract.outline import Outline, saved_outline
from milepay.app.jobs import Job
from milepay.instances.errors import InputError, located


class Search(NamedTuple):
    title: str
    purpose: str
    button: str


SEARCHES = {
    "advice": Search("Advice", "A few moves that still pay when the work overruns.", "Find moves"),
    "best": Search(
        "Best schedule",
        "The dates that earn most if nothing overruns. The bound is what no schedule can beat, "
        "and the gap is the most that is left to gain.",
        "Find the best schedule",
    ),
    "what-if": Search(
        "What if",
        "What other terms or crews would be worth, each with its best schedule.",
        "Compare the cases",
    ),
    "price": Search(
        "Price", "The lowest price at which the best schedule earns what you want.", "Find the price"
    ),
}
TIMES = {"": "The usual: under a minute", "2": "2 seconds", "60": "1 minute", "600": "10 minutes"}
CASES = 3  # that the form of a what-if offers
FILES = {".html": "Web page", ".pdf": "PDF", ".xlsx": "Excel workbook"}
OWN_FILES = {".xer": ".xer", ".xml": ".xml", ".mpp": ".xml"}


def downloads(job: Job, name: str) -> dict[str, str]:
    """The files of an answer, each with the words on its button."""
    if name == "what-if":
        return {suffix: label for suffix, label in FILES.items() if suffix != ".pdf"}
    if name in ("forecast", "changes"):
        return FILES
    if own := OWN_FILES.get(job.plan.suffix):
        return FILES | {own: f"Your own file with the moves ({own})"}
    return FILES | ({".xml": "For MS Project (.xml)"} if saved_outline(job).is_dated else {})


def levers(outline: Outline) -> dict[str, Field]:
    """What a what-if can change, by its key. A resource is named by its id."""
    change = entries.Kind(_change_in_percent)
    found = [
        Field("terms.payment_delay", "The client pays after", entries.DELAY, "60 days"),
        Field("terms.cost_delay", "You pay your bills after", entries.DELAY, "45 days"),
        Field("terms.retention", "Retention is", entries.PERCENTAGE, "3%"),
        Field("terms.advance", "The advance is", entries.PERCENTAGE, "10%"),
        Field("terms.credit_limit", "The credit limit is", entries.AMOUNT, "250,000"),
        Field("discount.rate", "Money costs", entries.PERCENTAGE, "12%"),
        Field("cost", "Costs change by", change, "+5%"),
        Field("price", "The price changes by", change, "-2%"),
        *(
            Field(f"resources.{r.key}.capacity", f"{r.name} is limited to", entries.UNITS, "4")
            for r in outline.among("resources")
        ),
    ]
    return {lever.name: lever for lever in found}


def options_of(name: str, typed: Mapping[str, Any], outline: Outline) -> dict[str, Any]:
    """The arguments of a search, and what was ``typed`` for them."""
    typed = {field: str(text).strip() for field, text in typed.items()}
    options: dict[str, Any] = {"typed": typed}
    if typed.get("time") and typed["time"] in TIMES:
        options["time_limit"] = float(typed["time"])
    if name == "price" and typed.get("npv"):
        with located("Profit"):
            options["npv"] = entries.amount_or_percentage(typed["npv"])
    if name == "what-if":
        options["cases"] = dict(_cases(typed, levers(outline)))
    return options


def _cases(typed: Mapping[str, str], known: Mapping[str, Field]) -> Iterator[tuple[str, str]]:
    """Each case as ``what_if`` takes it, and in words."""
    for number in range(CASES):
        lever, text = known.get(typed.get(f"lever{number}", "")), typed.get(f"value{number}", "")
        if lever:
            with located(lever.label):
                value = lever.kind.read(text)
            yield f"{lever.name}={value}", f"{lever.label} {lever.kind.show(value)}"
        elif text:
            raise InputError(f"Choose what should be {text}.")


def _change_in_percent(text: str) -> str:
    return ("-" if text.startswith(("-", "−")) else "+") + entries.percentage(text.lstrip("+-− "))
