"""The fields of the form. A name with a dot is the field's place in the terms file."""

from collections.abc import Mapping
from typing import NamedTuple

from milepay.app.contract import entries as kinds
from milepay.app.contract.entries import Kind


class Field(NamedTuple):
    """It is typed, or chosen from fixed ``options``, or picked ``among`` one of the plan's lists."""

    name: str
    label: str
    kind: Kind = kinds.TEXT
    hint: str = ""
    options: Mapping[str, str] = {}
    among: str = ""
    is_needed: bool = False


class Rows(NamedTuple):
    """A list to which the user adds rows."""

    name: str
    noun: str
    columns: tuple[Field, ...]


MODELS = {
    "valuation": "Monthly valuations",
    "milestones": "Stage payments",
    "lump-sum": "One sum at the end",
    "per-activity": "As each activity finishes",
    "monthly": "Monthly, for finished activities",
    "equal-intervals": "At equal intervals",
    "progress": "By progress, at intervals",
}
PER = {"week": "week", "day": "day", "started-week": "week or part of one"}
ACCRUALS = {
    "": "As the plan says",
    "spread": "Evenly over the work",
    "start": "At its start",
    "finish": "At its finish",
}
BILLINGS = {"at-once": "At once", "monthly": "At the month's end"}

_FIELDS = (
    Field("terms.payment_model", "How are you paid?", options=MODELS),
    Field("price", "Contract price", kinds.AMOUNT),
    Field("cost", "Cost of all the work", kinds.AMOUNT),
    Field("terms.payment_delay", "The client pays after", kinds.DELAY, "Days, weeks or months"),
    Field("terms.retention", "Retention", kinds.PERCENTAGE, "Held from each payment"),
    Field("discount.rate", "Cost of money", kinds.PERCENTAGE, "Your overdraft or hurdle rate"),
    Field("discount.per", "The cost of money is for a", options={"year": "year", "period": "period"}),
    Field("terms.cost_delay", "You pay your bills after", kinds.DELAY, "Days, weeks or months"),
    Field("deadline", "Completion date", kinds.WHEN),
    Field("penalty", "Damages if late", kinds.DAMAGES),
    Field("penalty_per", "Damages count by the", options=PER),
    Field("penalty_cap", "Damages are capped at", kinds.AMOUNT_OR_PERCENTAGE, "An amount, or % of the price"),
    Field("grace", "Days of grace", kinds.DAYS, "Lateness that costs nothing"),
    Field("bonus", "Bonus if early", kinds.AMOUNT, "Counted as the damages are"),
    Field(
        "terms.penalty_days",
        "Lateness counts",
        options={"working": "Working days", "calendar": "Calendar days"},
    ),
    Field("terms.advance", "Advance", kinds.PERCENTAGE, "Paid at the start, repaid from each payment"),
    Field("terms.valuation_day", "Valuation day", kinds.DAY_OF_MONTH, "Of the month; its last if empty"),
    Field("terms.interval", "Interval of payments", kinds.WORKING_DAYS, "Only if they are not by the month"),
    Field("terms.instalments", "Number of instalments", kinds.UNITS, "Only for equal intervals"),
    Field("terms.overhead", "Site overhead", kinds.AMOUNT, "For each working day"),
    Field("terms.credit_limit", "Credit limit", kinds.AMOUNT, "The most you can be out of pocket"),
    Field("terms.accrual", "Costs arise", options=ACCRUALS),
    Field("terms.cost_billing", "Costs are billed", options=BILLINGS),
    Field("currency", "Currency", hint="It is only shown"),
    Field("calendar.country", "Public holidays of", hint="A country, such as GB-ENG, US or PL"),
    Field("max_move", "Work may move at most", kinds.WORKING_DAYS, "Working days from its planned start"),
    Field("status_date", "Status date", kinds.WHEN, "To replace the file's own"),
    Field("ledger.certified", "Certified to date", kinds.AMOUNT, "Gross, before retention"),
    Field("ledger.received", "Received to date", kinds.AMOUNT, "All that the client has paid"),
    Field("ledger.paid", "Paid out to date", kinds.AMOUNT, "All your costs and overhead"),
)
_ROWS = (
    Rows(
        "stages",
        "stage",
        (
            Field("work", "Is paid when this is done", among="work", is_needed=True),
            Field("id", "Name"),
            Field("payment", "Amount or %", kinds.AMOUNT_OR_PERCENTAGE, is_needed=True),
            Field("deadline", "Deadline", kinds.WHEN),
            Field("penalty", "Damages", kinds.AMOUNT),
        ),
    ),
    Rows(
        "resources",
        "limit",
        (
            Field("resource", "Crew or machine", among="resources", is_needed=True),
            Field("capacity", "Most at one time", kinds.UNITS, is_needed=True),
        ),
    ),
    Rows(
        "overtime",
        "activity",
        (
            Field("activity", "Activity", among="activities", is_needed=True),
            Field("duration", "Faster, in days", kinds.WORKING_DAYS, is_needed=True),
            Field("extra_cost", "Extra cost", kinds.AMOUNT_OR_PERCENTAGE, is_needed=True),
        ),
    ),
    Rows(
        "packages",
        "package",
        (
            Field("work", "Work or resource", among="costs", is_needed=True),
            Field("amount", "Its whole cost", kinds.AMOUNT),
            Field("cost_delay", "Paid after", kinds.DELAY),
        ),
    ),
    Rows(
        "releases",
        "release",
        (
            Field("share", "Part of the retention", kinds.PERCENTAGE, is_needed=True),
            Field("delay", "After completion", kinds.DELAY, is_needed=True),
        ),
    ),
    Rows(
        "variations",
        "variation",
        (
            Field("id", "Reference", is_needed=True),
            Field("amount", "Amount", kinds.SIGNED_AMOUNT),
            Field("extension", "Extension of time", kinds.DAYS),
        ),
    ),
)
FIELDS = {field.name: field for field in _FIELDS}
ROWS = {rows.name: rows for rows in _ROWS}
OF_COMPLETION = ("deadline", "penalty", "penalty_per", "penalty_cap", "grace", "bonus")
