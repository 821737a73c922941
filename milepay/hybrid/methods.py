"""The one table of methods."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from typing import Any

from pydantic import Field

from milepay.hybrid.features import Feature
from milepay.instances.errors import InputError, listing, located, suggestion
from milepay.runtime.options import Options
from milepay.runtime.run import Run


class ProofOptions(Options):
    """What follows a method that can prove its result."""

    confirm: bool = Field(
        False,
        description="Have CP-SAT prove an optimum again, with none of our reductions, in the time left.",
    )
    added_later = ("confirm",)


@dataclass(frozen=True)
class Method:
    """A way to schedule: ``function(run, options)`` in ``module``, which loads on first use."""

    summary: str
    module: str
    function: str
    options: str | None = None
    # Without support, a method keeps the own modes, and only has its schedules checked against a limit.
    supports: Feature = Feature.NONE
    proves: bool = False  # then it takes the ``ProofOptions``
    length: str | None = None  # the option that says how long it runs, unless a limit on schedules does

    def options_type(self) -> type[Options]:
        if self.proves:
            return ProofOptions
        return getattr(import_module(self.module), self.options) if self.options else Options

    def bind(self, options: Options) -> Callable[[Run], None]:
        function: Callable[..., None] = getattr(import_module(self.module), self.function)
        return partial(function, options=options) if self.options else function


def _ours(summary: str, function: str, *, proves: bool = False) -> Method:
    return Method(summary, "milepay.hybrid.auto", function, supports=Feature.ALL, proves=proves)


METHODS = {
    "auto": _ours("Search, bounds and proof side by side. The default.", "auto", proves=True),
    "exact": _ours("CP-SAT, from a short search and our bounds.", "exact", proves=True),
    "search": _ours("Our annealing alone, on all cores.", "search"),
    "priority": Method(
        "One pass of a priority rule, then justification (Klimek 2017).",
        "milepay.heuristics.published.priority",
        "priority",
        "SinglePassOptions",
    ),
    "multi-pass": Method(
        "The best of many lists, drawn with a bias to a rule (Klimek 2017).",
        "milepay.heuristics.published.priority",
        "multi_pass",
        "MultiPassOptions",
        length="passes",
    ),
    "insertion": Method(
        "A list built by trying each activity in many places (Klimek 2018).",
        "milepay.heuristics.published.insertion",
        "insertion",
        "InsertionOptions",
    ),
    "annealing": Method(
        "Annealing over backward schedules with milestone shifts (Klimek and Łebkowski 2017).",
        "milepay.hybrid.published_annealing",
        "annealing",
        "AnnealingOptions",
        length="lists",
    ),
    "right-shift": Method(
        "Right shifts over a resource-flow network (Klimek and Łebkowski 2015).",
        "milepay.proactive.right_shift",
        "right_shift",
        "RightShiftOptions",
    ),
}


def choose(
    name: str, options: Mapping[str, Any], *, limits_schedules: bool = False
) -> tuple[Method, Options]:
    """Look a method up, and check its options and that it can keep to the kind of limit."""
    if name not in METHODS:
        raise InputError(f"the method {name!r} is not known. {suggestion(name, METHODS)}")
    options_type = METHODS[name].options_type()
    valid = options_type.model_fields
    with located(f"method {name!r}"):
        if unknown := [repr(key) for key in options if key not in valid]:
            remedy = f"Its options are: {', '.join(valid)}." if valid else "It takes none."
            raise InputError(f"there is no option {listing(unknown)}. {remedy}")
        method, chosen = METHODS[name], options_type.parse(dict(options))
        if limits_schedules and method.proves:
            raise InputError(
                "a schedule limit cannot measure a proof. Give a time or work limit, or choose a heuristic "
                "such as 'search'."
            )
        if (
            limits_schedules
            and method.length
            and getattr(chosen, method.length) != valid[method.length].default
        ):
            raise InputError(
                f"a schedule limit takes the place of the option {method.length!r}. Give only one of the two."
            )
        return method, chosen
