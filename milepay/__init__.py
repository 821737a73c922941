"""Schedule a project for money.

The names in ``__all__`` are the public interface, with the plots of ``milepay.reports.plots`` and
``milepay.reports.gaps``. Each loads on first use, so that importing milepay, or asking the command
for help, does not wait for numba and OR-Tools.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from milepay.advice.advise import advise
    from milepay.advice.cases.results import WhatIf
    from milepay.advice.cases.what_if import what_if
    from milepay.advice.price import Price, price
    from milepay.advice.results import Advice
    from milepay.formats import read
    from milepay.formats.examples import example
    from milepay.formats.saving import write_project
    from milepay.hybrid.solving import solve
    from milepay.instances.checking import check
    from milepay.instances.data.parts import (
        Activity,
        Calendar,
        CapacityChange,
        Discount,
        Expense,
        Link,
        Milestone,
        Mode,
        Release,
        Resource,
        Terms,
    )
    from milepay.instances.data.project import Project
    from milepay.instances.data.result import Result
    from milepay.instances.errors import InputError
    from milepay.instances.generator import generate
    from milepay.proactive.flows.analysis import flows
    from milepay.proactive.flows.results import Flows
    from milepay.proactive.risk.protect import protect
    from milepay.proactive.risk.results import Protection, Stress
    from milepay.proactive.risk.stress import stress
    from milepay.reports.cases import write_what_if
    from milepay.reports.outputs import write
    from milepay.studies import Study, bench

__version__ = "0.2.0"

__all__ = [
    "Activity",
    "Advice",
    "Calendar",
    "CapacityChange",
    "Discount",
    "Expense",
    "Flows",
    "InputError",
    "Link",
    "Milestone",
    "Mode",
    "Price",
    "Project",
    "Protection",
    "Release",
    "Resource",
    "Result",
    "Stress",
    "Study",
    "Terms",
    "WhatIf",
    "advise",
    "bench",
    "check",
    "example",
    "flows",
    "generate",
    "price",
    "protect",
    "read",
    "solve",
    "stress",
    "what_if",
    "write",
    "write_project",
    "write_what_if",
]

_HOMES = {
    "advice.advise": ["advise"],
    "advice.cases.results": ["WhatIf"],
    "advice.cases.what_if": ["what_if"],
    "advice.price": ["Price", "price"],
    "advice.results": ["Advice"],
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
        "Link",
        "Milestone",
        "Mode",
        "Release",
        "Resource",
        "Terms",
    ],
    "instances.data.project": ["Project"],
    "instances.data.result": ["Result"],
    "instances.checking": ["check"],
    "studies": ["Study", "bench"],
    "proactive.flows.results": ["Flows"],
    "proactive.risk.results": ["Protection", "Stress"],
    "proactive.flows.analysis": ["flows"],
    "proactive.risk.stress": ["stress"],
    "proactive.risk.protect": ["protect"],
    "reports.cases": ["write_what_if"],
    "reports.outputs": ["write"],
}


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"milepay.{home}"), name)
    raise AttributeError(f"module 'milepay' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
