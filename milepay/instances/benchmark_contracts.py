"""The contracts that the literature puts on benchmark networks, which carry no money."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from milepay.instances.compiled.early_start import early_starts
from milepay.instances.compiled.network import compile_network
from milepay.instances.data.modes import in_mode
from milepay.instances.data.parts import Activity, Discount, Milestone
from milepay.instances.data.project import Project
from milepay.instances.data.timeline import Timeline
from milepay.instances.errors import InputError

RATE = 0.01
TOTAL_COST = 100


class Rule(NamedTuple):
    payments: tuple[float, ...]
    penalties: tuple[float, ...]
    compounding: Literal["discrete", "continuous"]


RULES = {
    "thirds": Rule((60, 60, 120), (1.5, 1.5, 3), "discrete"),  # Klimek 2017, 2018
    "by-index": Rule((40, 40, 80), (1, 1, 2), "continuous"),  # Klimek and Łebkowski 2017
    "by-number": Rule((40, 40, 80), (1, 1, 2), "continuous"),  # the same, counting the dummy start
    "quarters": Rule((40, 40, 40, 80), (1, 1, 1, 2), "continuous"),  # after Klimek and Łebkowski 2015
}
FIRST_JOB = {"by-index": 0, "by-number": 1}  # the jobs that are counted before the first activity


class Stages(NamedTuple):
    """The stage of each activity, and the deadline of each stage."""

    of_activity: list[int]
    deadlines: list[int]


def with_benchmark_contract(project: Project, name: str, due_date: int | None = None) -> Project:
    """Give a network the costs, milestones and rate of one of the ``RULES``."""
    rule, count = RULES[name], len(RULES[name].payments)
    stages = (
        _stages_in_file(project, name, due_date) if name in FIRST_JOB else stages_by_finish(project, count)
    )
    renewable = {resource.id for resource in project.resources if resource.renewable}

    def work(activity: Activity) -> float:
        return activity.duration * sum(units for name, units in activity.demand.items() if name in renewable)

    total = sum(map(work, project.activities)) or 1

    def costed(a: Activity) -> Activity:
        modes = [mode.replace(cost=TOTAL_COST * work(in_mode(a, mode)) / total) for mode in a.modes]
        return a.replace(cost=TOTAL_COST * work(a) / total, modes=modes)

    return project.replace(
        activities=[costed(activity) for activity in project.activities],
        discount=Discount(rate=RATE, compounding=rule.compounding),
        milestones=staged_milestones(project, stages, rule.payments, rule.penalties),
    )


def stages_by_finish(project: Project, count: int) -> Stages:
    """Cut the early-start schedule in file order into ``count`` equal spans of time."""
    network = compile_network(project, Timeline.of(project.model_copy(update={"status_date": None})))
    finishes = network.finish(early_starts(network)).tolist()
    deadlines = [max(finishes) * stage // count for stage in range(1, count + 1)]
    return Stages([sum(finish > deadline for deadline in deadlines) for finish in finishes], deadlines)


def _stages_in_file(project: Project, name: str, due_date: int | None) -> Stages:
    if due_date is None:
        raise InputError(f"the contract {name!r} needs the due date of a PSPLIB file. Use 'thirds' instead.")
    size, count = len(project.activities), len(RULES[name].payments)
    deadlines = [14 * due_date * stage // (10 * count) for stage in range(1, count + 1)]
    return Stages([min(count * (i + FIRST_JOB[name]) // size, count - 1) for i in range(size)], deadlines)


def staged_milestones(
    project: Project, stages: Stages, payments: Sequence[float], penalties: Sequence[float]
) -> list[Milestone]:
    """One milestone per stage. The payment of an empty stage moves to the next one."""
    milestones, owed = [], 0.0
    for stage, deadline in enumerate(stages.deadlines):
        owed += payments[stage]
        if members := [
            a.id for a, s in zip(project.activities, stages.of_activity, strict=True) if s == stage
        ]:
            milestones.append(
                Milestone(
                    id=f"M{stage + 1}",
                    activities=members,
                    payment=owed,
                    deadline=deadline,
                    penalty=penalties[stage],
                )
            )
            owed = 0.0
    milestones[-1] = milestones[-1].replace(payment=milestones[-1].payment + owed)
    return milestones
