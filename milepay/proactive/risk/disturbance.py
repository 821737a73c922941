"""How durations differ from the plan: by a lengthening rule, or at random."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from milepay.instances import limits, phrases
from milepay.instances.arrays import Flags, Floats, Ints
from milepay.instances.compiled.problem import Problem
from milepay.instances.data.fields import HUNDREDTHS, Periods
from milepay.instances.data.record import Record
from milepay.instances.errors import InputError, listing
from milepay.proactive.risk import recorded
from milepay.proactive.risk.recorded import Overruns

Distribution = Literal["triangular", "pert", "uniform", "recorded"]
Percent = Annotated[float, Field(ge=0, le=1e6)]
Change = Annotated[float, Field(gt=-100, le=1e6)]

DEFAULT_OVERRUN = (-10.0, 50.0)
RULES_AND_RANGE = ("lengthen", "lengthen_percent", "lengthen_by_demand", "overrun")
ROUNDING = 1e-9  # so that 10% of 30 periods is 3, and not a hair more


@dataclass(frozen=True, eq=False)
class Durations:
    """The shortest, likeliest and longest time that each activity still needs, after that ``elapsed``.

    A rule has no ``distribution``. Activities with an ``exposure`` follow ``overruns`` instead.
    """

    description: str
    elapsed: Ints
    low: Floats
    mode: Floats
    high: Floats
    distribution: Distribution | None = None
    notice: str | None = None
    overruns: Overruns | None = None
    exposure: Floats | None = None

    @property
    def longest(self) -> Ints:
        return self.elapsed + np.maximum(np.ceil(self.high).astype(np.int64), self.mode > 0)

    def shortened(self, periods: int) -> "Durations":
        """As if all work that is long enough were planned to take so many periods less."""
        share = np.where(self.mode > periods, 1 - periods / np.maximum(self.mode, 1), 1)
        low, mode, high = (np.round(share * days, 9) for days in (self.low, self.mode, self.high))
        exposure = None if self.exposure is None else self.exposure / np.sqrt(share)
        return replace(self, low=low, mode=mode, high=high, exposure=exposure)

    def batches(self, random: np.random.Generator, count: int, size: int) -> Iterator[Ints]:
        """``count`` scenarios, at most ``size`` at a time; or the one scenario of a rule."""
        count = count if self.distribution else 1
        return (self.draw(random, min(size, count - first)) for first in range(0, count, size))

    def draw(self, random: np.random.Generator, count: int) -> Ints:
        """Scenario × activity. Rounding up or down at random keeps the mean, even of short activities."""
        size, spread = (count, len(self.mode)), self.high - self.low
        peak = (self.mode - self.low) / np.where(spread > 0, spread, 1)
        match self.distribution:
            case None:
                return np.tile(self.longest, (count, 1))
            case "triangular" | "recorded":
                share = random.triangular(0, peak, 1, size)
            case "pert":
                share = random.beta(1 + 4 * peak, 5 - 4 * peak, size)
            case "uniform":
                share = random.random(size)
        exact = self.low + share * spread
        if self.overruns and self.exposure is not None:
            ratios = self.overruns.ratios(random, count, self.exposure)
            exact = np.where(self.exposure > 0, self.mode * ratios, exact)
        drawn = (exact + random.random(size)).astype(np.int64)
        return np.minimum(self.elapsed + np.maximum(drawn, self.mode > 0), self.longest)


class Disturbance(Record):
    """What the caller asked for: one of the rules of Klimek and Łebkowski (2013), or chance."""

    lengthen: Periods | None = None
    lengthen_percent: Percent | None = None
    lengthen_by_demand: Percent | None = None
    overrun: tuple[Change, Change] | None = None
    distribution: Distribution = "recorded"
    history: Overruns | None = None

    @model_validator(mode="before")
    @classmethod
    def _choose_distribution(cls, data: dict[str, Any]) -> dict[str, Any]:
        is_stated = any(data.get(name) is not None for name in RULES_AND_RANGE)
        default = "triangular" if is_stated else "recorded"
        return data | {"distribution": data.get("distribution") or default}

    @model_validator(mode="after")
    def _refuse_conflicts(self) -> Self:
        given = [name for name in RULES_AND_RANGE if getattr(self, name) is not None]
        if self.history:
            given += ["history", *({"pert", "uniform"} & {self.distribution})]
        elif self.distribution == "recorded":
            given.append("recorded")
        if len(given) > 1:
            raise InputError(f"{listing(given)} each say how durations change. Give only one of them.")
        if self.overrun and self.overrun[0] > self.overrun[1]:
            raise InputError("overrun runs from its lowest to its highest percentage. Swap the two.")
        return self

    def durations(self, problem: Problem) -> Durations:
        durations = self._lengthened(problem) or self._recorded(problem) or self._random(problem)
        if too_long := [problem.ids[i] for i in np.flatnonzero(durations.high > limits.PERIODS)]:
            raise InputError(
                f"{listing(map(repr, too_long))} would last over the limit of {limits.PERIODS:,} periods. "
                "Choose a smaller overrun."
            )
        return durations

    def _lengthened(self, problem: Problem) -> Durations | None:
        planned = _remaining(problem)
        if self.lengthen is not None:
            words, extra = f"{self.lengthen}", float(self.lengthen) * (planned > 0)
        elif self.lengthen_percent is not None:
            words, extra = f"{self.lengthen_percent:g}%", planned * self.lengthen_percent / 100
        elif self.lengthen_by_demand is not None:
            demand = problem.network.demand.sum(axis=1) / HUNDREDTHS
            words = f"{self.lengthen_by_demand:g}% per unit of demand"
            extra = planned * demand * self.lengthen_by_demand / 100
        else:
            return None
        longer: Floats = planned + np.ceil(extra - ROUNDING)
        return Durations(f"every duration + {words}", problem.actuals.elapsed, longer, longer, longer)

    def _recorded(self, problem: Problem) -> Durations | None:
        """An activity's own three-point estimate takes precedence."""
        if self.distribution != "recorded" and not self.history:
            return None
        overruns, planned, own = self.history or recorded.SHIPPED, _remaining(problem), _estimated(problem)
        words, rest = f"overruns as recorded in {overruns.source}", (planned > 0) & ~own
        durations = Durations(words, problem.actuals.elapsed, planned, planned, planned, "recorded")
        if own.any():
            estimates = "the project's three-point durations"
            words = f"{estimates}, and elsewhere {words}" if rest.any() else f"{estimates}, triangular"
            durations = replace(self._random(problem), description=words, distribution="recorded")
        longest = np.minimum(planned * recorded.PARAMS.longest, limits.PERIODS)
        high = np.where(rest, longest, durations.high)
        # The typical duration is that of the own modes: one activity's mode changes no other's overruns.
        exposure = rest * recorded.exposure(problem.own.estimates.planned, planned)
        doubts = overruns.doubt, overruns.doubt_for(int(rest.sum()))
        notice = " ".join(filter(None, doubts)) or None
        return replace(durations, high=high, notice=notice, overruns=overruns, exposure=exposure)

    def _random(self, problem: Problem) -> Durations:
        planned, elapsed = _remaining(problem), problem.actuals.elapsed
        estimated = int(_estimated(problem).sum())
        if estimated and self.overrun is None:
            low, whole, high, _ = problem.estimates
            # What is left of an activity is as uncertain, in proportion, as all of it was.
            left = np.divide(planned, whole, out=1.0 * ~problem.actuals.done, where=whole > 0)
            low, high = planned + left * (low - whole), planned + left * (high - whole)
            words = f"the project's three-point durations, {self.distribution}"
            some = phrases.count(estimated, "activity has", "activities have")
            notice = f"Only {some} three-point durations. The others run to plan."
            partial = estimated < np.count_nonzero(planned)
            return Durations(
                words, elapsed, low, planned, high, self.distribution, notice if partial else None
            )
        least, most = self.overrun or DEFAULT_OVERRUN
        shortest, longest = planned + planned * least / 100, planned + planned * most / 100
        return Durations(
            f"durations from {least:+g}% to {most:+g}%, {self.distribution}",
            elapsed,
            shortest,
            np.clip(planned, shortest, longest),
            longest,
            self.distribution,
            None
            if self.overrun
            else "The project has no three-point durations, so a range is assumed for all.",
        )


def _estimated(problem: Problem) -> Flags:
    """The activities with work left that have a three-point estimate."""
    return problem.estimates.is_given & ~problem.actuals.done


def _remaining(problem: Problem) -> Floats:
    """The periods of each activity that lie ahead. Only these can be disturbed."""
    return (problem.network.duration - problem.actuals.elapsed).astype(np.float64)
