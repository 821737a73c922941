"""What ``what_if`` returns and saves."""

import datetime
from typing import Any, Literal

from milepay.instances.data.fields import Many
from milepay.instances.data.record import Record
from milepay.instances.data.result import Status

Verdict = Literal["gain", "loss", "no change", "unclear", "no schedule"]


class Case(Record):
    """The best schedule that was found for one version of the project. What is not known is ``None``.

    ``gain`` compares it with the best one found for the project as it is. The gain between the two true
    optima lies from ``least_gain`` to ``most_gain``, and the ``verdict`` says what that proves.
    ``finish_change`` is in periods. Cases with the same ``curve`` differ in the ``value`` of that key.
    """

    name: str
    status: Status
    verdict: Verdict
    npv: float | None = None
    bound: float | None = None
    gain: float | None = None
    least_gain: float | None = None
    most_gain: float | None = None
    peak_funding: float | None = None
    funding_change: float | None = None
    finish: int | None = None
    finish_date: datetime.date | None = None
    finish_change: int | None = None
    curve: str | None = None
    value: float | None = None
    note: str = ""
    starts: dict[str, int] | None = None
    modes: dict[str, str] | None = None


class WhatIf(Record):
    """The project as it is, in ``base``, and its ``cases`` from the largest gain down."""

    format: Literal[1] = 1
    project: str = ""
    currency: str = ""
    price: float
    base: Case
    cases: Many[Case]
    notices: Many[str] = ()
    warnings: Many[str] = ()

    def rows(self) -> list[dict[str, Any]]:
        """One dictionary for the base and for each case, as ``pandas.DataFrame`` takes them."""
        return [case.model_dump(exclude={"starts", "modes"}) for case in (self.base, *self.cases)]

    def __repr__(self) -> str:
        return f"<WhatIf: {len(self.cases)} cases>"

    __str__ = __repr__
