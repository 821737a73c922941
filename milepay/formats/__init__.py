"""Reading projects and schedules from files."""

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from datetime import date
from functools import partial
from os import PathLike
from pathlib import Path
from pkgutil import resolve_name
from typing import Any, Literal

from milepay.formats import json_files, networks
from milepay.formats.account import account_of
from milepay.formats.contracts.beside_rules import before_rule, under_benchmark_rule, under_cost_plus
from milepay.formats.contracts.cost_plus import CostPlus
from milepay.formats.contracts.earlier import without_new_work, without_progress
from milepay.formats.contracts.terms_file import TermsFile, apply_terms, read_terms
from milepay.formats.plans.calendars import move_saved_dates
from milepay.formats.plans.conversion import project_fields
from milepay.formats.plans.dates import follow_dates
from milepay.formats.plans.freedom import freed, held, undated
from milepay.formats.plans.plan import Plan
from milepay.formats.plans.spent import finished
from milepay.formats.reading import Choices, LinksBy, OutlineBy, Reading
from milepay.formats.spelling import Spelling
from milepay.formats.values import ValuesFile
from milepay.instances.benchmark_contracts import RULES
from milepay.instances.checking import READ_AS_SAVED, READ_DIFFERENTLY, check, fingerprint_of
from milepay.instances.data.makespan import with_makespan_contract
from milepay.instances.data.project import Project
from milepay.instances.data.result import Result
from milepay.instances.errors import InputError, located, suggestion

CONTRACTS = ("cost-plus", *RULES, "makespan")
PROJECT_SUFFIXES = (".json", ".toml")
SHEET_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".xlsb", ".ods")
PLAN_READERS = {  # each is imported only when it is needed
    **dict.fromkeys(SHEET_SUFFIXES, "sheets.reader:read_sheets"),
    ".xer": "primavera.reader:read_xer",
    ".xml": "mpxj.reader:read_xml",
    ".mpp": "mpxj.reader:read_mpp",
    ".pmxml": "mpxj.reader:read_xml",
    ".gan": "mpxj.reader:read_xml",
    ".pod": "mpxj.reader:read_pod",
    ".mpx": "mpxj.reader:read_mpx",
    ".pp": "mpxj.reader:read_asta",
}
SUFFIXES = (*PROJECT_SUFFIXES, *PLAN_READERS, *networks.SUFFIXES)


def read(
    path: str | PathLike[str],
    *,
    terms: str | PathLike[str] | None = None,
    contract: str | None = None,
    stages: int | None = None,
    margin: float | None = None,
    penalty: float | None = None,
    rate: float | None = None,
    start_date: date | str | None = None,
    select: str | None = None,
    columns: Mapping[str, str] | None = None,
    drop_missing_links: bool = False,
    hours_per_day: float = 8,
    decimal: Literal["point", "comma"] | None = None,
    date_order: Literal["dmy", "mdy"] | None = None,
    encoding: str | None = None,
    dates: Literal["keep", "ignore"] = "keep",
    limits: Literal["planned", "file", "none"] = "planned",
    free: Literal["waits", "open-ends", "all"] | None = None,
    beside: Result | None = None,
    links_by: LinksBy | None = None,
    outline: OutlineBy | None = None,
    explain: Callable[[str], object] | None = None,
    values: str | PathLike[str] | None = None,
    values_columns: Mapping[str, str] | None = None,
    earlier: bool = False,
) -> Project:
    """Read a project from a file, in the format that its suffix names.

    Whatever the import assumes or changes is in the project's ``notes``.

    Parameters
    ----------
    path
        A project (.json, .toml), a task sheet (.csv, .tsv, .txt, .xlsx, .xlsm, .xls, .xlsb, .ods), the
        file of a planning tool (.xer, .pmxml, .xml, .mpp, .mpx, .pp, .gan, .pod), or a benchmark
        network (.sm, .mm, .rcp, .sch).
    terms
        A TOML or JSON file with the contract, and with any change to the calendar and the resources.
    contract
        A rule that makes up the money: ``cost-plus``, or the literature's ``thirds``, ``by-index``,
        ``by-number`` or ``quarters``. Under ``makespan`` the shortest schedule is the best. A benchmark
        network needs this or ``terms``. With both, what the terms give takes the place of the rule's.
    stages, margin, penalty, rate
        For ``cost-plus``: how many payments (4), the margin on cost (0.15), the share of a payment
        that each late period costs (0.0005), and the discount rate per year (0.1).
    start_date
        The project's first day, in place of the file's.
    select
        Which project of a file that holds several, or which sheet of a workbook holds the tasks.
    columns
        A sheet's headers by field, where they are not the usual ones: ``{"duration": "Dauer"}``.
    drop_missing_links
        Drop a sheet's links to rows that it does not hold, where otherwise they are refused.
    hours_per_day
        The length of a working day, for a sheet that counts in hours.
    decimal, date_order
        What ``1,250`` and ``03/04/2027`` mean, where the file's other values do not settle it.
    encoding
        The code page of text that is not Unicode, such as ``cp1250``. By default it is guessed.
    dates
        ``keep`` starts from the planner's dates and progress. ``ignore`` plans all work afresh from
        its links, as version 0.1 did.
    limits
        ``planned`` raises a resource's limit to the most that the planner's own plan uses, ``file``
        holds to the file's limits, and ``none`` lifts them. A capacity in ``terms`` always holds.
    free
        Let work start before the date that it ``waits`` for in the plan, let ``open-ends`` drift past
        the end of their branch, or ``all`` of that.
    beside
        A saved result. If it is for the plan as ``dates="ignore"`` reads it, as all those of version
        0.1 are, the plan is read that way, with a note.
    links_by, outline
        What a sheet's links refer to, and what marks its summaries, where it does not show that itself.
    explain
        A function such as ``print``, to be told which of a sheet's columns became what, and how its
        first rows were understood.
    values, values_columns
        A sheet with a schedule of values or a bill of quantities, and its headers by field where they are
        not the usual ones: ``{"value": "Betrag", "wbs": "PSP"}``. The field ``sheet`` chooses one sheet.
    earlier
        The file is an earlier version of the plan that ``terms`` were written for, as in ``compare``.
        Their status date, progress, ledger and variations are left out, and so is work that it lacks.

    Returns
    -------
    Project
        Checked, and with the terms and the contract applied.

    Raises
    ------
    InputError
        If a file cannot be read or an option is wrong. Its ``mistakes`` each name a place and a remedy.
    """
    path = Path(path)
    choices = Choices(
        select=select,
        columns=dict(columns or {}),
        encoding=encoding,
        decimal=decimal,
        date_order=date_order,
        hours_per_day=hours_per_day,
        drop_missing_links=drop_missing_links,
        dates=dates,
        limits=limits,
        free=free,
        links_by=links_by,
        outline=outline,
        earlier=earlier,
    )
    priced = _values_file(values, values_columns, contract)
    cost_plus = _cost_plus(contract, stages=stages, margin=margin, penalty=penalty, rate=rate)

    def read_with(choices: Choices) -> Project:
        project = _read(path, reading := Reading(choices), terms, start_date, contract, cost_plus, priced)
        if explain and reading.columns:
            explain(account_of(reading, project))
        return project

    if beside is None or path.suffix.lower() not in PLAN_READERS or dates == "ignore":
        return read_with(choices)
    return _as_saved(beside, read_with, choices)


def read_plan(path: Path, reading: Reading) -> Plan:
    """A planner's file as its reader returns it, with nothing rounded or left out."""
    plan: Plan = resolve_name(f"{__name__}.{PLAN_READERS[path.suffix.lower()]}")(path, reading)
    return plan


def _as_saved(result: Result, read_with: Callable[[Choices], Project], choices: Choices) -> Project:
    """The plan with its dates, unless the result was saved for the plan without them."""
    project = None
    with suppress(InputError):
        if _is_for(result, project := read_with(choices)):
            return project
    with suppress(InputError):
        if _is_for(result, old := read_with(choices.replace(dates="ignore"))):
            return old.replace(notes=[READ_AS_SAVED, *old.notes])
    project = project or read_with(choices)  # which raises its mistakes again
    is_older = result.fingerprint and "schedules" not in result.model_fields_set  # which is now always saved
    return project.replace(notes=[READ_DIFFERENTLY, *project.notes]) if is_older else project


def _is_for(result: Result, project: Project) -> bool:
    """Whether a result is for this project: by fingerprint, or for a protected plan by its value."""
    if result.fingerprint or result.npv is None:
        return result.fingerprint == fingerprint_of(project)
    again = check(project, result)
    return not again.faults and again.npv is not None and math.isclose(again.npv, result.npv, rel_tol=1e-9)


def _read(
    path: Path,
    reading: Reading,
    terms: str | PathLike[str] | None,
    start_date: date | str | None,
    contract: str | None,
    cost_plus: CostPlus | None,
    values: ValuesFile | None,
) -> Project:
    given, changes = TermsFile(), []
    if terms is not None:
        with located(terms):
            changes.append(before_rule(given := read_terms(Path(terms), reading), contract, cost_plus))
    if start_date is not None:
        with located("--start-date"):
            changes.append(TermsFile.parse({"calendar": {"start": Spelling(reading).day(start_date)}}))
    with located(path):
        if path.suffix.lower() in networks.SUFFIXES and contract is None and terms is None and values is None:
            raise InputError(
                f"a benchmark network has no money. Add --contract with one of: {', '.join(CONTRACTS[1:])}."
            )
        try:
            project, uncosted, due_date = _project(path, changes, reading, values)
        except MemoryError:
            raise InputError("is too large for the memory at hand. Split the project.") from None
        project = freed(project if reading.profile.dates else undated(project), reading.choices)
        for change in changes:
            project = held(project, change.moves(activity.id for activity in project.activities))
        if cost_plus:
            return under_cost_plus(project, given, cost_plus, uncosted)
        if contract == "makespan":
            return with_makespan_contract(project)
        return under_benchmark_rule(project, given, contract, due_date) if contract else project


def _cost_plus(contract: str | None, **options: Any) -> CostPlus | None:
    if contract is not None and contract not in CONTRACTS:
        raise InputError(f"the contract {contract!r} is not known. {suggestion(contract, CONTRACTS)}")
    given = {name: value for name, value in options.items() if value is not None}
    if given and contract != "cost-plus":
        raise InputError(
            f"--{next(iter(given))} shapes a made-up contract. Add --contract cost-plus, or leave it out."
        )
    return CostPlus.parse(given) if contract == "cost-plus" else None


def _values_file(
    path: str | PathLike[str] | None, columns: Mapping[str, str] | None, contract: str | None
) -> ValuesFile | None:
    if path is None and columns:
        raise InputError("--values-column is for a schedule of values. Add --values FILE, or leave it out.")
    if path is not None and contract is not None:
        raise InputError(
            "--values and --contract both set the price. Give one of them, with --terms for the rest."
        )
    return None if path is None else ValuesFile(Path(path), columns or {})


def _project(
    path: Path, changes: list[TermsFile], reading: Reading, values: ValuesFile | None
) -> tuple[Project, set[str], int | None]:
    """The project, the activities whose cost is not given, and a benchmark network's due date."""
    suffix, due_date = path.suffix.lower(), None
    if suffix in PLAN_READERS:
        changes = [without_progress(change, reading) for change in changes]
        reading.own_words = tuple(change.sheet for change in changes if change.sheet)
        reading.own_calendars = tuple(
            calendar.model_dump(exclude_unset=True) for change in changes for calendar in change.calendars
        )
        reading.is_given_status = any(change.status_date is not None for change in changes)
        plan = read_plan(path, reading)
        _note_summaries(plan, reading)
        follow_dates(plan, _timing(changes), reading)
    else:
        if suffix in networks.SUFFIXES:
            project, due_date = networks.read_network(path)
        elif suffix in PROJECT_SUFFIXES:
            project = json_files.read_project(path, reading)
        else:
            raise InputError(
                f"the suffix {suffix!r} names no known format. Use one of: {', '.join(SUFFIXES)}."
            )
        if not (changes or values) and reading.choices.limits != "none":
            return project, set(), due_date
        plan, reading = Plan.of(project), Reading(reading.choices)
        changes = [without_progress(change, reading) for change in changes]
    if reading.choices.limits == "none":
        plan.firm_capacities.clear()
    plan.own_limits = {
        name: given for name, given in plan.resources.items() if given.get("capacity") is not None
    }
    move_saved_dates(plan, _timing(changes)["calendar"], reading)
    settle = None
    if values:  # its reader loads that of sheets, which most runs do not need
        from milepay.formats.values.reader import settle_values, valuation_terms

        changes, settle = valuation_terms(plan, changes, reading), partial(settle_values, values)
    for change in changes:
        apply_terms(without_new_work(change, plan, reading), plan, reading)
    fields = project_fields(plan, reading, settle)
    project = finished(fields, plan, reading)
    return project, {task.id for task in plan.tasks if task.cost is None}, due_date


def _timing(changes: list[TermsFile]) -> dict[str, Any]:
    """The calendar and the status date that the terms will set."""
    timing: dict[str, Any] = {"calendar": {}}
    for change in changes:
        given = change.model_dump(include={"calendar", "status_date"}, exclude_unset=True, exclude_none=True)
        timing |= given | {"calendar": timing["calendar"] | given.get("calendar", {})}
    return timing


def _note_summaries(plan: Plan, reading: Reading) -> None:
    if summaries := sum(task.kind == "summary" for task in plan.tasks):
        reading.note(
            f"Read {len(plan.work):,} activities and {len(plan.links):,} links. "
            f"Summary tasks are left out ({summaries:,})."
        )
