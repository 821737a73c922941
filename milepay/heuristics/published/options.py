"""The variants of the published heuristics. The defaults are those that did best in each paper."""

from typing import Annotated, Any, Literal

from pydantic import Field, ValidatorFunctionWrapHandler, field_validator

from milepay.runtime.options import Options

Rule = Literal["R0", "R1", "R2", "R3", "R4", "R5", "R6"]
Cooling = Literal["geometric", "linear", "logarithmic"]
Move = Literal["swap", "adjacent-swap", "insert"]
Shifts = Annotated[
    Literal["none", "once", "repeated"],
    Field(description="Rounds of milestone shifts in a backward schedule; repeated until none helps."),
]
MOST_LISTS = 10**9


class Decoding(Options):
    """How an activity list becomes a schedule."""

    direction: Literal["backward", "forward"] = Field(
        "backward", description="Schedule back from the milestones' deadlines, or on from period 0."
    )
    scheme: Literal["serial", "parallel", "parallel-by-start"] = Field(
        "serial",
        description="Place one activity after another, or fill one period after another. Backward, parallel "
        "chooses what finishes in each period, and parallel-by-start what starts in it.",
    )
    shifts: Shifts = "once"
    justification: Literal["none", "RJ", "LJ+RJ", "RJ+LJ", "RJ+LJ+RJ"] = Field(
        "LJ+RJ",
        description="Passes that pull activities left (LJ), or push them up to their milestones (RJ).",
    )


class PriorityOptions(Decoding):
    rule: Rule = Field(
        "R2",
        description="What goes first: R0 random, R1 latest start, R2 latest finish, R3 most successors, "
        "R4 most work that follows, R5 first milestone and then dearest, R6 dearest.",
    )


class SinglePassOptions(PriorityOptions):
    draw: Literal["first", "biased"] = Field(
        "first",
        description="Always take the most urgent eligible activity, or draw one as multi-pass does.",
    )
    added_later = ("draw",)


class MultiPassOptions(PriorityOptions):
    passes: int = Field(500, ge=1, le=MOST_LISTS, description="Lists to draw.")


class InsertionOptions(PriorityOptions):
    shifts: Shifts = "repeated"
    algorithm: Literal["Alg1", "Alg2", "Alg3"] = Field(
        "Alg1",
        description="Alg1 tries the next activity in every place, Alg2 every eligible activity in the last "
        "place, Alg3 every eligible activity in every place.",
    )


class AnnealingOptions(Options):
    variant: Literal["Alg1", "Alg2", "Alg3", "Alg4", "Alg5"] = Field(
        "Alg2",
        description="Alg1 forward, then right shifts; backward serial with milestone shifts (Alg2) or "
        "without (Alg3); backward parallel with them (Alg4) or without (Alg5).",
    )
    move: Move = Field("swap", description="How a list changes.")
    cooling: Cooling = Field("geometric", description="How the temperature falls.")
    lists: int = Field(5000, ge=1, le=MOST_LISTS, description="Lists to try after tuning.")
    tuning: int = Field(
        200, ge=1, le=MOST_LISTS, description="Random lists to try first. The best is the starting point."
    )
    temperature: Annotated[float, Field(gt=0)] | Literal["tuned"] = Field(
        0.1,
        description="The first temperature, in percent of the total cost, or 'tuned' for the spread of the "
        "tuning lists' values.",
    )
    cools_to: float = Field(
        0.01, ge=1e-12, le=1, description="The last temperature, as a share of the first."
    )
    parallel: Literal["by-finish", "by-start"] = Field(
        "by-finish", description="Whether Alg4 and Alg5 choose what finishes in each period, or what starts."
    )
    added_later = ("parallel",)

    @field_validator("temperature", mode="wrap")
    @classmethod
    def _one_mistake_for_both_forms(cls, value: Any, validate: ValidatorFunctionWrapHandler) -> Any:
        try:
            return validate(value)
        except ValueError:
            raise ValueError(f"should be a number above 0 or 'tuned', not {value!r:.60}.") from None
