"""Schedule a project for money.

The names in ``__all__`` are the public interface, with ``milepay.toolkit`` and the plots of
``milepay.reports.plots`` and ``milepay.reports.gaps``. Each loads on first use, so that importing milepay,
or asking the command for help, does not wait for numba and OR-Tools.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from milepay.advice.advise import advise as advise
    from milepay.advice.cases.results import WhatIf as WhatIf
    from milepay.advice.cases.what_if import what_if as what_if
    from milepay.advice.price import Price as Price
    from milepay.advice.price import price as price
    from milepay.advice.results import Advice as Advice
    from milepay.advice.split.program import best_split as best_split
    from milepay.advice.split.results import Split as Split
    from milepay.advice.updates.compare import compare as compare
    from milepay.advice.updates.results import PlanComparison as PlanComparison
    from milepay.formats import read as read
    from milepay.formats.examples import example as example
    from milepay.formats.saving import write_project as write_project
    from milepay.hybrid.solving import solve as solve
    from milepay.instances.checking import check as check
    from milepay.instances.data.parts import Activity as Activity
    from milepay.instances.data.parts import Calendar as Calendar
    from milepay.instances.data.parts import CapacityChange as CapacityChange
    from milepay.instances.data.parts import Discount as Discount
    from milepay.instances.data.parts import Expense as Expense
    from milepay.instances.data.parts import Ledger as Ledger
    from milepay.instances.data.parts import Link as Link
    from milepay.instances.data.parts import Milestone as Milestone
    from milepay.instances.data.parts import Mode as Mode
    from milepay.instances.data.parts import Release as Release
    from milepay.instances.data.parts import Resource as Resource
    from milepay.instances.data.parts import RunningCost as RunningCost
    from milepay.instances.data.parts import Terms as Terms
    from milepay.instances.data.parts import Variation as Variation
    from milepay.instances.data.parts import WorkCalendar as WorkCalendar
    from milepay.instances.data.project import Project as Project
    from milepay.instances.data.result import Result as Result
    from milepay.instances.errors import InputError as InputError
    from milepay.instances.generator import generate as generate
    from milepay.proactive.flows.analysis import flows as flows
    from milepay.proactive.flows.results import Flows as Flows
    from milepay.proactive.risk.protect import protect as protect
    from milepay.proactive.risk.results import Protection as Protection
    from milepay.proactive.risk.results import Stress as Stress
    from milepay.proactive.risk.stress import stress as stress
    from milepay.reports.cases import write_what_if as write_what_if
    from milepay.reports.outputs import write as write
    from milepay.reports.updates.files import write_comparison as write_comparison
    from milepay.studies import Study as Study
    from milepay.studies import bench as bench
    from milepay.studies.reproducing import Reproduction as Reproduction
    from milepay.studies.reproducing import reproduce as reproduce

__version__ = "0.2.0"

_HOMES = {
    "advice.advise": ["advise"],
    "advice.cases.results": ["WhatIf"],
    "advice.cases.what_if": ["what_if"],
    "advice.price": ["Price", "price"],
    "advice.split.program": ["best_split"],
    "advice.split.results": ["Split"],
    "advice.results": ["Advice"],
    "advice.updates.compare": ["compare"],
    "advice.updates.results": ["PlanComparison"],
    "reports.updates.files": ["write_comparison"],
    "hybrid.solving": ["solve"],
    "instances.errors": ["InputError"],
    "formats.examples": ["example"],
    "formats": ["read"],
    "formats.saving": ["write_project"],
    "instances.generator": ["generate"],
    "instances.data.parts": [
        "Activity",
        "Calendar",
        "CapacityChange",
        "Discount",
        "Expense",
        "Ledger",
        "Link",
        "Milestone",
        "Mode",
        "Release",
        "Resource",
        "RunningCost",
        "Terms",
        "Variation",
        "WorkCalendar",
    ],
    "instances.data.project": ["Project"],
    "instances.data.result": ["Result"],
    "instances.checking": ["check"],
    "studies.reproducing": ["Reproduction", "reproduce"],
    "studies": ["Study", "bench"],
    "proactive.flows.results": ["Flows"],
    "proactive.risk.results": ["Protection", "Stress"],
    "proactive.flows.analysis": ["flows"],
    "proactive.risk.stress": ["stress"],
    "proactive.risk.protect": ["protect"],
    "reports.cases": ["write_what_if"],
    "reports.outputs": ["write"],
}
_HOME_OF = {name: home for home, names in _HOMES.items() for name in names}

if not TYPE_CHECKING:  # type checkers cannot work this out, and go by the imports above
    __all__ = sorted(_HOME_OF)


def __getattr__(name: str) -> Any:
    if name in _HOME_OF:
        return getattr(import_module(f"milepay.{_HOME_OF[name]}"), name)
    if name == "toolkit":
        return import_module("milepay.toolkit")
    raise AttributeError(f"module 'milepay' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*_HOME_OF, "__version__"]
