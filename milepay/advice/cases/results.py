"""What ``what_if`` returns and saves."""

import datetime
from typing import Annotated, Any, Literal

from milepay.advice.split.results import Split
from milepay.instances.data.fields import Many
from milepay.instances.data.record import Record
from milepay.instances.data.result import Status

Verdict = Literal["gain", "loss", "no change", "unclear", "no schedule"]


class Case(Record):
    """The best schedule that was found for one version of the project. What is not known is ``None``."""

    name: Annotated[str, "What is changed."]
    status: Annotated[Status, "Whether there is a schedule, and whether it is proven to be the best."]
    verdict: Annotated[Verdict, "What least_gain and most_gain prove."]
    npv: Annotated[float | None, "The schedule's net present value."] = None
    bound: Annotated[float | None, "No schedule of this version is worth more."] = None
    gain: Annotated[float | None, "Its NPV and cash to date, less those of the project as it is."] = None
    least_gain: Annotated[float | None, "The least that the gain between the two true optima can be."] = None
    most_gain: Annotated[float | None, "The most that it can be."] = None
    peak_funding: Annotated[float | None, "The most that the contractor is out of pocket."] = None
    funding_change: Annotated[float | None, "Its peak funding less that of the project as it is."] = None
    finish: Annotated[int | None, "The time at which its last activity finishes."] = None
    finish_date: Annotated[datetime.date | None, "Its last working day."] = None
    finish_change: Annotated[int | None, "By how many periods it finishes later."] = None
    curve: Annotated[str | None, "The key in whose value alone the cases of one curve differ."] = None
    value: Annotated[float | None, "That key's value in this case."] = None
    note: Annotated[str, "What a reader should know of this case."] = ""
    starts: Annotated[dict[str, int] | None, "The start period of each activity, by id."] = None
    modes: Annotated[dict[str, str] | None, "The mode by activity id, where it is not the own one."] = None
    negligible: Annotated[bool, "Whether it is a usual lever that was found to be worth next to nothing."] = (
        False
    )

    def row(self) -> dict[str, Any]:
        return self.model_dump(exclude={"starts", "modes", "negligible"})


class FundingCut(Record):
    """A schedule that needs less funding than the best one. What is expected is a mean under overruns."""

    peak_funding: Annotated[float, "The most that the contractor is out of pocket, on paper."]
    cut: Annotated[float, "By how much that is below the best schedule's."]
    cost: Annotated[float, "The NPV that is given up on paper."]
    expected_cut: Annotated[float | None, "By how much its expected peak is below the best schedule's."] = (
        None
    )
    expected_cost: Annotated[float | None, "The expected NPV that is given up."] = None
    starts: Annotated[dict[str, int], "The start period of each activity, by id."]
    modes: Annotated[dict[str, str] | None, "The mode by activity id, where it is not the own one."] = None


class Funding(Record):
    """How little funding will do, and what that costs."""

    least: Annotated[float, "The least peak funding that was found."]
    proven: Annotated[bool, "Whether no schedule within the horizon needs less."]
    expected_peak: Annotated[float | None, "The best schedule's mean peak under the recorded overruns."] = (
        None
    )
    cuts: Annotated[
        Many[FundingCut], "The ways to need less, from the smallest cut to the least funding."
    ] = ()


class WhatIf(Record):
    """A project beside other versions of it."""

    format: Annotated[Literal[1], "The version of the file's format."] = 1
    project: Annotated[str, "The project's name."] = ""
    currency: Annotated[str, "The currency of all amounts, for display."] = ""
    price: Annotated[float, "The contract's price."]
    base: Annotated[Case, "The best schedule for the project as it is."]
    cases: Annotated[Many[Case], "The other versions, from the largest gain down."]
    notices: Annotated[Many[str], "What a reader should know."] = ()
    warnings: Annotated[Many[str], "The notices to read first."] = ()
    own: Annotated[Case | None, "The planner's own plan, if the project has one."] = None
    split: Annotated[Split | None, "The split of the price, if that is among the cases."] = None
    funding: Annotated[Funding | None, "The least funding, which comes with the usual levers."] = None

    def rows(self) -> list[dict[str, Any]]:
        """One dictionary for the base and for each case, as ``pandas.DataFrame`` takes them."""
        return [case.row() for case in (self.base, *self.cases)]

    def __repr__(self) -> str:
        return f"<WhatIf: {len(self.cases)} cases>"

    __str__ = __repr__
