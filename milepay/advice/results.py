"""What ``advise`` returns and saves. What is not known is ``None``."""

import datetime
from typing import Annotated, Literal

from milepay.instances.data.fields import Many
from milepay.instances.data.record import Record
from milepay.proactive.risk.recorded import Overruns
from milepay.proactive.risk.results import Stress

RAN_OUT = "ran out before every"  # in the warning of a search that its limit cut short


class Move(Record):
    """One decision: a new start for an activity, or another mode."""

    id: Annotated[str, "The activity's id."]
    name: Annotated[str, "The activity's name."] = ""
    old_start: Annotated[int, "Its start in the baseline."]
    start: Annotated[int, "Its advised start."]
    old_start_date: Annotated[datetime.date | None, "Its first working day in the baseline."] = None
    start_date: Annotated[datetime.date | None, "Its advised first working day."] = None
    finish_date: Annotated[datetime.date | None, "Its advised last working day."] = None
    gain: Annotated[float, "Its share of the expected gain, in proportion to what is lost without it."]
    old_float: Annotated[int, "Its float in the baseline."]
    float_left: Annotated[int, "The working days it can slip before links delay a milestone or the finish."]
    reason: Annotated[str, "Why it moves, in words."]
    soon: Annotated[bool, "Whether its old or its new start lies in the next four weeks."]
    carried: Annotated[Many[str], "The ids of the work that moves along with it."] = ()
    needed: Annotated[bool, "Whether a constraint requires it. Its gain can then be negative."] = False
    kind: Annotated[Literal["start", "mode"], "What is decided."] = "start"
    old_mode: Annotated[str | None, "For a change of mode, the baseline's; None is the activity's own."] = (
        None
    )
    mode: Annotated[str | None, "For a change of mode, the advised one; None is the activity's own."] = None
    old_duration: Annotated[int | None, "For a change of mode, the duration in the baseline."] = None
    duration: Annotated[int | None, "For a change of mode, the new duration."] = None
    extra_cost: Annotated[float | None, "What a change of mode costs, which its gain allows for."] = None


class DayWorth(Record):
    """The most to pay, in today's money, for shortening an activity or a package, on top of the advice."""

    id: Annotated[str, "The activity's id, or the package's WBS code."]
    name: Annotated[str, "Its name."] = ""
    activities: Annotated[Many[str], "The ids of the work to shorten: in a package, several side by side."]
    remaining: Annotated[int, "The working days that are left of it, or of the shortest in a package."]
    day: Annotated[float, "The expected gain if it is planned a day shorter, at the same cost."]
    week: Annotated[float | None, "The same for five working days, if at least ten are left."] = None
    standard_error: Annotated[float | None, "The standard error of a day's gain."] = None

    @property
    def most(self) -> float:
        """The worth of a week, or of a day where no week can be saved."""
        return self.day if self.week is None else self.week


class Deadline(Record):
    """A milestone with a deadline, in the baseline and in the advice."""

    id: Annotated[str, "The milestone's id."]
    name: Annotated[str, "The milestone's name."] = ""
    deadline: Annotated[int, "The time at which it is due."]
    deadline_date: Annotated[datetime.date | None, "The day on which it is due."] = None
    old_planned: Annotated[int, "The time at which the baseline reaches it on paper."]
    old_planned_date: Annotated[datetime.date | None, "old_planned, as a day."] = None
    planned: Annotated[int, "The time at which the advice reaches it on paper."]
    planned_date: Annotated[datetime.date | None, "planned, as a day."] = None
    late: Annotated[int, "By how much the advice is late on paper, in the contract's penalty days."]
    old_chance: Annotated[float, "The baseline's chance of being on time."]
    chance: Annotated[float, "The advice's chance of being on time."]
    is_past: Annotated[bool, "Whether it was reached by the status date."] = False


class Optimum(Record):
    """The best schedule on paper that was found."""

    npv: Annotated[float, "Its NPV on paper."]
    bound: Annotated[float | None, "No schedule is worth more on paper."] = None
    proven: Annotated[bool, "Whether it is proven to be the best."]
    adds: Annotated[float, "What it adds to the advice's NPV on paper."]
    expected_gain: Annotated[float, "Its gain over the baseline, in the same scenarios as the advice's."]
    changed: Annotated[int, "How many activities it starts at another time than the baseline."]
    changed_modes: Annotated[int, "How many it does in another mode."] = 0


class Shortfall(Record):
    """The NPV on paper less the expected NPV, by cause, and when the project is likely to finish."""

    damages: Annotated[float, "The part due to penalties and lost bonuses."]
    overhead: Annotated[float, "The part due to overhead and running costs."]
    delay_costs: Annotated[float, "The part due to the activities' delay costs and start values."]
    interest: Annotated[float, "The rest: payments and costs come at other times."]
    finish_p50: Annotated[int, "The time by which half of the scenarios finish."]
    finish_p90: Annotated[int, "The time by which nine scenarios in ten finish."]
    finish_p50_date: Annotated[datetime.date | None, "finish_p50, as a day."] = None
    finish_p90_date: Annotated[datetime.date | None, "finish_p90, as a day."] = None


class Question(Record):
    """A wait or an open end that would be worth letting go."""

    id: Annotated[str, "The activity's id."]
    name: Annotated[str, "The activity's name."] = ""
    kind: Annotated[Literal["wait", "open end"], "What holds the activity."]
    start: Annotated[int, "The period to which it could go."]
    start_date: Annotated[datetime.date | None, "That start, as a day."] = None
    gain: Annotated[float, "The further expected gain if it could."]
    text: Annotated[str, "The question to the planner, in words."]


class Advice(Record):
    """A plan that is expected to be worth more than the baseline, or else the baseline itself."""

    format: Annotated[Literal[1], "The version of the file's format."] = 1
    project: Annotated[str, "The project's name."] = ""
    fingerprint: Annotated[str | None, "A hash that shows whether the project has changed since."] = None
    currency: Annotated[str, "The currency of all amounts, for display."] = ""
    pays: Annotated[bool, "False if the baseline is kept, or only changed because it breaks a constraint."]
    baseline: Annotated[Literal["planned", "early-start", "given"], "Which plan the advice starts from."]
    gain: Annotated[float, "The expected NPV after less that before, in scenarios that the search never saw."]
    standard_error: Annotated[float | None, "The standard error of the gain."] = None
    gain_p10: Annotated[float, "One scenario in ten gains less."]
    gain_p90: Annotated[float, "Nine scenarios in ten gain less."]
    chance_worse: Annotated[float, "The chance that the gain is below zero."]
    npv: Annotated[float, "The advised plan's NPV on paper."]
    baseline_npv: Annotated[float, "The baseline's NPV on paper."]
    baseline_is_feasible: Annotated[bool, "Whether the baseline meets every constraint."] = True
    price: Annotated[float | None, "The contract's price."] = None
    shortfall: Annotated[Shortfall | None, "Why the expected NPV is not that on paper."] = None
    peak_funding: Annotated[float, "The most that the advised plan is out of pocket, on paper."]
    baseline_peak_funding: Annotated[float, "The most that the baseline is out of pocket, on paper."]
    deadlines: Annotated[Many[Deadline], "Each deadline's chance, before and after."] = ()
    optimum: Annotated[Optimum | None, "The best schedule on paper, for comparison."] = None
    changed: Annotated[int, "How many starts change: the moves, and the work that they carry."]
    key_moves: Annotated[int, "How many of the first moves give 80% of the gain."]
    min_gain: Annotated[float, "The expected NPV that each changed start had to earn."]
    moves: Annotated[Many[Move], "The decisions, from the largest gain down."] = ()
    questions: Annotated[Many[Question], "What only the planner can say, and what it is worth."] = ()
    starts: Annotated[dict[str, int], "The start period of each activity, by id."]
    modes: Annotated[dict[str, str] | None, "The mode of each activity that leaves its own, by id."] = None
    baseline_starts: Annotated[dict[str, int], "The baseline's start period of each activity, by id."]
    before: Annotated[Stress, "The baseline under risk."]
    after: Annotated[Stress, "The advised plan in the same scenarios."]
    overruns: Annotated[Overruns | None, "The recorded distribution's parameters, if it was used."] = None
    notices: Annotated[Many[str], "What a reader should know."] = ()
    warnings: Annotated[Many[str], "The notices to read first."] = ()
    seconds: Annotated[float | None, "The time that the run took."] = None
    baseline_modes: Annotated[
        dict[str, str] | None, "The baseline's modes, where they differ from modes."
    ] = None
    day_worth: Annotated[Many[DayWorth], "The work whose shortening would earn most."] = ()
    left_out: Annotated[float | None, "About what the smaller moves that are not listed would add."] = None

    @property
    def old_modes(self) -> dict[str, str]:
        """The baseline's modes."""
        return (self.modes or {}) if self.baseline_modes is None else self.baseline_modes

    def __repr__(self) -> str:
        return f"<Advice: pays={self.pays}, gain={self.gain}, moves={len(self.moves)}>"

    __str__ = __repr__
