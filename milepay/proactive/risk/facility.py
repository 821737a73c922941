"""The funding to arrange for a schedule: what is enough in nine scenarios of ten."""

from typing import NamedTuple

import numpy as np

from milepay.instances.data.project import Project
from milepay.instances.data.result import Schedule
from milepay.proactive.given import levelled_baseline
from milepay.proactive.risk.funding import PeakFunding
from milepay.proactive.risk.measurement import StressSettings, StressTest
from milepay.proactive.risk.simulation import Simulator


class FacilityParams(NamedTuple):
    # The ninth decile of so many scenarios lies between the true 88th and 92nd percentiles, 19 times in 20.
    scenarios: int = 1_000
    # A large project gets fewer, down to the least, so that a report does not wait for them.
    most_durations: int = 1_000_000
    least_scenarios: int = 200


PARAMS = FacilityParams()


class Facility(NamedTuple):
    """The ninth decile of the peak funding, and the scenarios that it comes from."""

    amount: float
    scenarios: int
    disturbance: str


def facility(project: Project, schedule: Schedule) -> Facility:
    """Overruns are as finished projects had them. A plan that overloads its resources is levelled first."""
    plan = levelled_baseline(project, schedule)
    problem = plan.problem.with_work_in_progress()
    scenarios = max(PARAMS.least_scenarios, min(PARAMS.scenarios, PARAMS.most_durations // len(plan.starts)))
    settings = StressSettings.parse(
        {"distribution": "recorded", "objective": "F1", "scenarios": scenarios, "seed": 0}
    )
    durations, funding = settings.durations(problem), PeakFunding(problem)
    test = StressTest(
        Simulator(problem, durations.longest, plan.starts, ()), plan.starts, durations, "pool", settings
    )
    peaks = [
        funding.of(starts, problem.network.finish(starts, duration=drawn))
        for drawn, (_, starts) in test.batches()
    ]
    return Facility(float(np.quantile(np.concatenate(peaks), 0.9)), scenarios, durations.description)
