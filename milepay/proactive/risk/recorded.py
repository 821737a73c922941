"""The ``recorded`` distribution: durations as finished projects had them, and its fit to a history.

Most work takes its planned time. Whether an activity is shorter, on time or longer follows an ordered
probit with one factor that the whole project shares, so there are good projects and bad ones. The size
of an overrun is log-Laplace, with a power-law tail: a lognormal makes the worst overruns too rare.
It grows with the square root of the duration, as a sum of daily mishaps would: a day's work may well
take three, but a year's work seldom does.
"""

import math
from collections.abc import Sequence
from statistics import NormalDist
from typing import Annotated, NamedTuple

import numpy as np
from pydantic import Field

from milepay.instances.arrays import Floats
from milepay.instances.data.actuals import actuals_of
from milepay.instances.data.project import Project
from milepay.instances.data.record import Record
from milepay.instances.data.timeline import Timeline
from milepay.instances.errors import InputError, located
from milepay.instances.phrases import count

NORMAL = NormalDist()
Fraction = Annotated[float, Field(gt=0, lt=1)]


class RecordedParams(NamedTuple):
    longest: float = 10.0  # no activity takes more than so many times its planned duration
    # A history with fewer finished activities is made up to so many with the shipped shares.
    least_activities: int = 50
    least_sizes: int = 10  # and one with fewer overruns, or fewer savings, with the shipped sizes
    # Fewer projects cannot show how much projects differ, and keep the shipped factor.
    least_projects: int = 5
    # The least share of shorter and of longer work: no history proves that it cannot happen.
    rarest: float = 0.005
    far_larger: float = 3.0  # a plan with so many times the activities of the history's largest gets a notice


PARAMS = RecordedParams()


class Overruns(Record):
    """The parameters of the distribution, and the size of the history that they were fitted to."""

    shorter: Annotated[Fraction, "The share of all activities that take less than planned."]
    longer: Annotated[Fraction, "The share that take more."]
    saving: Annotated[Fraction, "The mean share of its time that a shorter one saves."]
    overrun: Annotated[float, Field(gt=0), "The median share that a longer one of typical duration adds."]
    spread: Annotated[float, Field(ge=0), "The standard deviation of that share's logarithm."]
    shared: Annotated[float, Field(ge=0, lt=1), "The part of an activity's luck that is its project's."]
    projects: Annotated[int, "How many projects the history has."]
    activities: Annotated[int, "How many finished activities it has."]
    largest: Annotated[int | None, "How many of them its largest project has."] = None

    def ratios(self, random: np.random.Generator, scenarios: int, exposure: Floats) -> Floats:
        """Real over planned duration, as scenario × activity."""
        luck = math.sqrt(1 - self.shared) * random.standard_normal((scenarios, len(exposure)))
        luck += math.sqrt(self.shared) * random.standard_normal((scenarios, 1))
        low, high = _thresholds(self.shorter, self.longer)
        ratios, is_shorter, is_longer = np.ones_like(luck), luck < low, luck > high
        ratios[is_shorter] = random.power(1 / self.saving - 1, np.count_nonzero(is_shorter))
        logs = random.laplace(0, self.spread / math.sqrt(2), np.count_nonzero(is_longer))
        sizes = self.overrun * np.exp(logs)
        ratios[is_longer] += sizes * np.broadcast_to(exposure, luck.shape)[is_longer]
        return np.minimum(ratios, PARAMS.longest)

    @property
    def doubt(self) -> str | None:
        """What a reader should know of the history."""
        if self.activities < PARAMS.least_activities:
            return f"The history is short, {self.source}, so it is blended with the shipped overruns."
        if self.longer <= PARAMS.rarest:
            return (
                "The history shows next to no overruns. Were its planned durations replaced by actual ones?"
            )
        return None

    def doubt_for(self, activities: int) -> str | None:
        """What a reader should know where so many activities follow the distribution."""
        if self.largest is None or activities <= PARAMS.far_larger * self.largest:
            return None
        return (
            f"This plan has {activities:,} activities ahead, and the overruns were fitted to projects of at "
            f"most {self.largest:,}. On a far larger plan they may overstate the delay: give --history."
        )

    @property
    def source(self) -> str:
        activities = count(self.activities, "finished activity", "finished activities")
        return f"{activities} of {count(self.projects, 'project')}"


# Fitted to thirteen finished projects of the Ghent project database (Batselier and Vanhoucke 2015).
SHIPPED = Overruns(
    shorter=0.16,
    longer=0.24,
    saving=0.38,
    overrun=0.62,
    spread=0.79,
    shared=0.4,
    projects=13,
    activities=843,
    largest=276,
)


class Finished(NamedTuple):
    """A project's finished activities: their real over their planned durations, and their exposures."""

    ratios: Floats
    exposure: Floats


def exposure(all_planned: Floats, durations: Floats) -> Floats:
    """How far work of these durations overruns in proportion, beside the project's typical activity."""
    logs = np.log(all_planned[all_planned > 0] if all_planned.any() else [1])
    return np.sqrt(math.exp(logs.mean()) / np.maximum(durations, 1))


def fitted(history: Sequence[Project]) -> Overruns | None:
    """The distribution of the work that these projects have finished, or None if there are no projects."""
    samples = []
    for number, project in enumerate(history, 1):
        with located(f"history {number}"):
            samples.append(finished_work(project))
    return fit(samples) if samples else None


def finished_work(project: Project) -> Finished:
    """The activities that have both a planned and a real duration."""
    timeline = Timeline.of(project)
    actuals = actuals_of(project, timeline)
    planned = np.array([activity.duration for activity in project.activities])
    dated = np.array([None not in (a.actual_start, a.actual_finish) for a in project.activities])
    known = actuals.started & dated & (planned > 0)
    if not known.any():
        raise InputError(
            "has no finished activity with a duration, an actual start and an actual finish. "
            "Give a plan that records its progress."
        )
    real = actuals.finish - actuals.start
    if (time := timeline.working_time) is not None:  # like the plan, this counts no days off
        own = [timeline.calendar_number(activity.calendar) for activity in project.activities]
        real = np.maximum(time.counted(own, actuals.finish) - time.counted(own, actuals.start), real > 0)
    ratios = np.minimum(real[known] / planned[known], PARAMS.longest)
    return Finished(ratios, exposure(planned, planned[known]))


def fit(history: Sequence[Finished]) -> Overruns:
    """Projects count alike, whatever their size, as the next one may resemble any of them."""
    samples = [work.ratios for work in history]
    ratios, exposures = map(np.concatenate, zip(*history, strict=True))
    weights = np.concatenate([np.full(len(sample), 1 / len(sample)) for sample in samples])
    is_shorter, is_longer = ratios < 1, ratios > 1

    def mean(values: np.ndarray, weights: Floats, shipped: float, least: int) -> float:
        trust = min(1, len(values) / least)
        return (
            trust * float(np.average(values, weights=weights)) + (1 - trust) * shipped if trust else shipped
        )

    def share(which: np.ndarray, shipped: float) -> float:
        return max(mean(which, weights, shipped, PARAMS.least_activities), PARAMS.rarest)

    shorter, longer = share(is_shorter, SHIPPED.shorter), share(is_longer, SHIPPED.longer)
    room = min(1, (1 - PARAMS.rarest) / (shorter + longer))
    logs, of_longer = np.log(((ratios - 1) / exposures)[is_longer]), weights[is_longer]
    centre = mean(logs, of_longer, math.log(SHIPPED.overrun), PARAMS.least_sizes)
    saving = mean(1 - ratios[is_shorter], weights[is_shorter], SHIPPED.saving, PARAMS.least_sizes)
    enough = len(samples) >= PARAMS.least_projects
    return Overruns(
        shorter=room * shorter,
        longer=room * longer,
        saving=min(saving, 1 - PARAMS.rarest),
        overrun=math.exp(centre),
        spread=math.sqrt(mean((logs - centre) ** 2, of_longer, SHIPPED.spread**2, PARAMS.least_sizes)),
        shared=_likeliest_factor(samples, room * shorter, room * longer) if enough else SHIPPED.shared,
        projects=len(samples),
        activities=len(ratios),
        largest=max(map(len, samples)),
    )


def _thresholds(shorter: float, longer: float) -> tuple[float, float]:
    return NORMAL.inv_cdf(shorter), NORMAL.inv_cdf(1 - longer)


def _likeliest_factor(samples: Sequence[Floats], shorter: float, longer: float) -> float:
    """The shared part that best explains how many activities of each project were shorter and longer."""
    counts = np.array([[(ratios < 1).sum(), (ratios == 1).sum(), (ratios > 1).sum()] for ratios in samples])
    factor, cdf = np.linspace(-4, 4, 161), np.vectorize(NORMAL.cdf)
    edges = np.array([-math.inf, *_thresholds(shorter, longer), math.inf])[:, None]

    def log_likelihood(shared: float) -> float:
        chances = np.diff(cdf((edges - math.sqrt(shared) * factor) / math.sqrt(1 - shared)), axis=0)
        given_factor = counts @ np.log(np.maximum(chances, np.finfo(float).tiny))
        return float(np.logaddexp.reduce(given_factor - factor**2 / 2, axis=1).sum())

    return max((percent / 100 for percent in range(91)), key=log_likelihood)
