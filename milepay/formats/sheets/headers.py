"""The headers of milepay's own workbook and the commonest others, by field, the likeliest first.

The tables in ``languages`` add to them. Case, spaces and signs do not count.
"""

from milepay.formats.languages.table import plain
from milepay.formats.languages.vocabulary import Vocabulary

Headers = dict[str, tuple[str, ...]]


def _headers(**fields: str) -> Headers:
    return {field: tuple(map(plain, names.split(","))) for field, names in fields.items()}


_MONEY = {
    "payment": "Payment, Milestone payment",
    "deadline": "Deadline, Due date, Due",
    "penalty": "Penalty, Penalty per day, Liquidated damages",
}

TASKS = _headers(
    id="ID, Activity ID, Task ID, Task code, Activity code, Code, No, Nr, Number, #, Task no, Task #, Ref",
    name="Name, Task name, Activity name, Task, Activity, Description, Task description, "
    "Activity description, Title",
    wbs="WBS, WBS code, Outline number",
    level="Outline level",
    summary="Summary",
    duration="Duration, Original duration, Planned duration, Duration days, Dur, Days, Working days, "
    "Baseline duration, Weeks, Duration hours",
    predecessors="Predecessor details, Predecessors, Predecessor, Preds, Pred, After, Depends on, "
    "Dependencies, Dependency, Immediate predecessors, Predecessor IDs",
    successors="Successor details, Successors, Successor",
    resources="Resources, Resource names, Resource, Resource demand, Demand, Resource IDs, Assigned to",
    cost="Cost, Total cost, Costs, Budgeted total cost, Budget, Planned cost, Budgeted cost, "
    "Estimated cost, Baseline cost",
    start="Start, Start date, Planned start, Baseline start, Scheduled start, Early start, Begin",
    finish="Finish, Finish date, End, End date, Planned finish, Baseline finish, Baseline end, "
    "Scheduled finish, Early finish",
    earliest_start="Earliest start, Start no earlier than, Not before",
    latest_finish="Latest finish, Finish no later than",
    constraint="Constraint type, Primary constraint",
    constraint_date="Constraint date, Primary constraint date",
    progress="% complete, Percent complete, Progress, Activity % complete, % done",
    actual_start="Actual start, Actual start date",
    actual_finish="Actual finish, Actual finish date, Actual end, Actual end date",
    remaining="Remaining, Remaining duration",
    released_start="Released start",
    ties="Ties",
    calendar="Calendar, Task calendar, Activity calendar, Calendar name",
    max_lag="Max lag, Maximum lag, Maximal lag",
    lag_calendar="Lag calendar, Link calendar",
    start_values="Start values",
    actual_cost="Actual cost, Actual total cost, Actual costs, Cost to date, Spent, Spent to date, ACWP",
    remaining_cost="Remaining cost, Remaining total cost, Cost to complete, Estimate to complete",
    lead_time="Cost lead time",
    codes="Codes by type",
    trade="Trade, Supplier, Subcontractor, Cost code",
    begins="Time of start",
    accrual="Accrual, Cost accrual",
    cost_billing="Cost billing",
    cost_delay="Cost delay",
    expenses="Expenses",
    value="Value, Contract value",
    delay_cost="Delay cost",
    optimistic="Optimistic, Optimistic duration",
    pessimistic="Pessimistic, Pessimistic duration",
    milestone="Payment milestone, Stage, Milestone, Milestones",
    **_MONEY,
)
RESOURCES = _headers(
    id="Resource, Resource ID, Code",
    key="ID",
    name="Name, Resource name, Description",
    capacity="Capacity, Max units, Availability, Available, Limit, Units, Max, Quantity",
    type="Type, Resource type",
    renewable="Renewable",
)
MODES = _headers(
    task="Task, Task ID, Activity, Activity ID, ID",
    id="Mode, Mode ID, Name",
    duration="Duration, Days, Hours, Weeks",
    cost="Cost",
    resources="Resources, Resource names, Demand",
)
CHANGES = _headers(
    resource="Resource, Resource ID, ID, Name",
    capacity="Capacity, Max units, Units",
    start="From, Start, Available from",
    finish="Until, To, Finish, End, Available to",
)
CALENDARS = _headers(
    id="Calendar, ID, Calendar ID",
    name="Name, Calendar name",
    working_days="Working days, Work days, Work week",
    country="Country",
    holidays="Holidays, Holiday, Days off, Day off",
    worked="Worked, Worked days, Worked day",
)
MILESTONES = _headers(
    id="Milestone, ID, Milestone ID, Stage",
    name="Name, Milestone name, Description",
    activities="Activities, Tasks, Activity IDs, Task IDs",
    wbs="WBS, WBS branch, Branch",
    up_to="Up to, Milestone task",
    **_MONEY | {"payment": "Payment, Amount, Value, Price"},
    penalty_cap="Penalty cap",
    grace="Grace, Grace period, Grace days",
    bonus="Bonus, Bonus per day",
    bonus_cap="Bonus cap",
    payment_delay="Payment delay",
    penalty_per="Penalty per",
    penalty_cap_share="Penalty cap share",
    bonus_cap_share="Bonus cap share",
    caps_of="Caps of",
)
RUNNING_COSTS = _headers(
    id="ID, Running cost, Code",
    name="Name, Description",
    activities="Activities, Tasks, Activity IDs, Task IDs",
    wbs="WBS, WBS branch, Branch",
    starts_with="Starts with",
    amount="Amount per day, Amount, Cost per day, Daily cost, Cost",
    value="Value per day, Value",
    actual_cost="Actual cost, Cost to date",
    cost_billing="Cost billing",
    cost_delay="Cost delay",
)
VARIATIONS = _headers(
    id="Variation, ID, No, Ref, Change order",
    name="Name, Description",
    amount="Amount, Value",
    milestone="Milestone, Stage",
    extension="Extension, Extension of time, EOT",
)
LEDGER = _headers(
    certified="Certified, Certified to date",
    received="Received, Received to date",
    paid="Paid, Paid to date",
)
TERMS = _headers(
    **{
        "name": "Name, Project, Project name",
        "horizon": "Horizon",
        "status_date": "Status date, Data date",
        "currency": "Currency",
        "calendar.start": "Start date, Start, Project start",
        "calendar.working_days": "Working days",
        "calendar.holidays": "Holidays, Holiday",
        "calendar.worked": "Worked, Worked day, Worked days",
        "calendar.country": "Country",
        "discount.rate": "Discount rate, Rate, Annual discount rate, Annual rate",
        "discount.per": "Rate per, Per",
        "discount.compounding": "Compounding",
        "terms.payment_model": "Payment model",
        "terms.interval": "Interval",
        "terms.instalments": "Instalments, Installments",
        "terms.payment_delay": "Payment delay",
        "terms.advance": "Advance",
        "terms.retention": "Retention",
        "terms.retention_delay": "Retention delay",
        "terms.overhead": "Overhead",
        "terms.penalty_days": "Penalty days",
        "terms.accrual": "Accrual, Cost accrual",
        "terms.cost_billing": "Cost billing",
        "terms.cost_delay": "Cost delay",
        "terms.valuation_day": "Valuation day",
        "terms.releases": "Releases, Retention releases",
        "terms.credit_limit": "Credit limit, Overdraft, Overdraft limit",
    }
)
SHEETS = _headers(
    tasks="Tasks, Activities, Task table, Task, Schedule, Plan",
    resources="Resources, Resource table, Resource sheet, RSRC",
    changes="Capacity changes, Availability",
    milestones="Milestones, Stages, Payments",
    modes="Modes",
    calendars="Calendars",
    running_costs="Running costs",
    variations="Variations, Change orders",
    ledger="Ledger",
    terms="Terms, Contract terms",
    wbs_names="WBS names",
    notes="Import notes",
    guide="Guide",
)

COST_PART = "cost."  # a field such as cost.Labour is a column of one part of the cost
# The fields of any table that hold money, and those of them that are by nature a rate.
RATES = {"rate", "use_cost", "penalty", "bonus", "delay_cost"}
MONEY = {"cost", "fixed_cost", "extra_cost", "expenses", "value", "payment", "penalty_cap", "bonus_cap"}
MONEY |= {"start_values", "actual_cost", "remaining_cost", "amount", *LEDGER, *RATES}

# Fields of other programs' sheets. Without the essential ones, a plan is misread.
ESSENTIAL = ("unique_id", "fixed_cost", "parent", "active", "link_type", "lag", "predecessors", "successors")
FURTHER = ("depth", "mode", "kind", "assignments")
BY_STEM = ["actual_start", "actual_finish", "remaining", "predecessors", "successors", "start", "finish"]
BY_STEM += ["duration", "cost", "resources", "progress", "lag", "wbs", "name", "deadline"]


def names_of(headers: Headers) -> list[str]:
    return [name for names in headers.values() for name in names]


def of_tasks(words: Vocabulary, essential_only: bool = False) -> Headers:
    """A sheet's own language comes first, so that "Nom" is the name beside a "Description"."""
    fields = dict.fromkeys([*TASKS, *ESSENTIAL, *(() if essential_only else FURTHER)])
    return {
        field: TASKS[field]
        if essential_only and field not in ESSENTIAL
        else (*words.own_headers(field), *TASKS.get(field, ()), *words.headers(field))
        for field in fields
    }


def of_further_tables(words: Vocabulary) -> dict[str, Headers]:
    """The headers of the tables beside the tasks, by role."""
    task, local = of_tasks(words), words.headers
    resources = {"id": "resource_code", "key": "id", "name": "resource", "type": "resource_type"}
    task_ids = ("taskid", "activityid", "taskcode")
    return {
        "resources": {
            field: (*RESOURCES.get(field, ()), *local(resources.get(field, field)))
            + (words.own_headers("name") if field == "name" else ())
            for field in (*RESOURCES, "rate", "use_cost")
        },
        "changes": CHANGES,
        "milestones": MILESTONES,
        "modes": MODES,
        "calendars": CALENDARS,
        "running_costs": RUNNING_COSTS,
        "variations": VARIATIONS,
        "ledger": LEDGER,
        "links": {
            "predecessors": task["predecessors"],
            "successors": (*task["successors"], *task_ids),
            "link_type": task["link_type"],
            "lag": task["lag"],
            "max_lag": task["max_lag"],
            "lag_calendar": (*task["lag_calendar"], "calendar"),
        },
        "assignments": {
            "task": task_ids,
            "resource": local("resource_code") + local("resource"),
            "task_name": task["name"],
            "type": local("resource_type"),
            "units": local("units"),
            "work": local("work"),
            "cost": ("budgetedcost", *task["cost"]),
        },
    }
