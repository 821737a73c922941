"""The limits of a split, and what ``best_split`` returns."""

import datetime
import re
from typing import Annotated, Literal, NamedTuple, Self

import numpy as np

from milepay.advice.split.lines import lines_of
from milepay.formats.reading import Reading
from milepay.formats.spelling import Spelling
from milepay.instances import limits
from milepay.instances.data.fields import Many
from milepay.instances.data.project import Project
from milepay.instances.data.record import Record
from milepay.instances.errors import InputError, located

THOUSANDS_MARK = re.compile(r"(?<=[0-9]),(?=\d{3}(?:[,.]|$))")  # no such amount has three decimals


class Amount(NamedTuple):
    """An amount as the user gave it: fixed, or a share of the price."""

    fixed: float = 0
    share: float = 0

    @classmethod
    def read(cls, given: float | str) -> Self:
        spelling = Spelling(Reading())
        if isinstance(given, str) and given.rstrip().endswith("%"):
            if not -1 < (share := spelling.share(given)) < 1:
                raise InputError(f"should be under 100% of the price, not {given!r}. Correct it.")
            return cls(share=share)
        fixed = spelling.money(THOUSANDS_MARK.sub("", given)) if isinstance(given, str) else given
        if not (isinstance(fixed, int | float | np.number) and abs(fixed) <= limits.MONEY):
            raise InputError(f"should be an amount within {limits.MONEY:,.0f}, not {given!r}. Correct it.")
        return cls(fixed=float(fixed))

    def at(self, price: float) -> float:
        return self.fixed + self.share * price


class Band(NamedTuple):
    """Each line may move by the share ``width``, and payment may run ``max_ahead`` of the work."""

    width: float
    max_ahead: Amount | None = None

    @classmethod
    def read(cls, band: float | str, max_ahead: float | str | None = None) -> Self:
        with located("band"):
            width = Spelling(Reading()).share(band) if isinstance(band, str) else band
            if not (isinstance(width, int | float | np.number) and 0 <= width < 1):
                raise InputError(f"should be from 0 to under 100%, such as 10% or 0.1, not {band!r}.")
        with located("max_ahead"):
            cap = None if max_ahead is None else Amount.read(max_ahead)
            if cap and min(cap) < 0:
                raise InputError(f"should be 0 or more, not {max_ahead!r}. Correct it.")
        return cls(float(width), cap)

    @classmethod
    def read_if_given(cls, band: float | str | None, max_ahead: float | str | None) -> Self | None:
        if band is None and max_ahead is not None:
            raise InputError("max_ahead caps a new split of the price. Give a band too, as in --band 10%.")
        return None if band is None else cls.read(band, max_ahead)


class SplitLine(Record):
    """A stage, a line of a schedule of values, or an activity."""

    id: Annotated[str, "Its id."]
    name: Annotated[str, "Its name."] = ""
    given: Annotated[float, "What the client pays for it under the project's own split."]
    amount: Annotated[float, "What the client pays for it under this split."]


class Split(Record):
    """Another split of the same price, and what it means to both sides under one schedule."""

    kind: Annotated[Literal["stage", "line", "activity"], "What the price is split among."]
    band: Annotated[float, "The share by which each of those could move."]
    max_ahead: Annotated[float | None, "The cap on most_ahead, if one was given."] = None
    lines: Annotated[Many[SplitLine], "Each part of the price, in the project's order."]
    gain: Annotated[float, "What it adds to the NPV. At the same discount rate, it costs the client as much."]
    most_ahead: Annotated[
        float, "The most that payments ever exceed the value of the same work under the project's own split."
    ]
    ahead_period: Annotated[int | None, "When they first do."] = None
    ahead_date: Annotated[datetime.date | None, "That time, as a day."] = None

    def applied(self, project: Project) -> Project:
        """The project with its price split in these proportions."""
        lines = lines_of(project)
        if lines.ids != [line.id for line in self.lines]:
            raise InputError("the split is for other stages or lines. Give the project that it was made for.")
        ratios = np.array([line.amount / line.given for line in self.lines])
        return Project.parse(dict(lines.applied(ratios * lines.amounts)))

    def __repr__(self) -> str:
        return f"<Split: gain={self.gain}, most_ahead={self.most_ahead}>"

    __str__ = __repr__
