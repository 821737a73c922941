"""The worked example of the 2013 paper, and feasible plans for small random projects."""

import random
from dataclasses import replace
from functools import cache

import numpy as np

from milepay import Project
from milepay.instances.compiled.early_start import early_starts
from milepay.instances.compiled.feasibility import is_feasible
from milepay.instances.compiled.problem import compile_project
from milepay.studies.papers.worked_example import ACTIVITIES, PROJECT
from tests.tiny import tiny_project

PAPER = PROJECT


def paper_plan(*starts):
    return dict(zip(ACTIVITIES, starts, strict=True))


H1 = paper_plan(0, 3, 5, 3, 7, 9, 5, 5, 9)
H2 = paper_plan(0, 3, 5, 3, 5, 7, 8, 5, 9)
H2_BUFFERED = paper_plan(0, 3, 6, 3, 6, 10, 10, 5, 10)


def project_of(*activities, capacity=1, changes=(), **fields):
    """Activities that share a crew, under one milestone unless ``fields`` say otherwise."""
    milestones = [{"id": "m", "activities": [a["id"] for a in activities], "payment": 100}]
    resources = [{"id": "crew", "capacity": capacity, "changes": changes}]
    return Project.parse(
        {"resources": resources, "activities": activities, "milestones": milestones} | fields
    )


def job(name, duration, crew=0, /, **fields):
    return {"id": name, "duration": duration, "demand": {"crew": crew}} | fields


@cache
def planned(count, size=None, terms=False):
    """(project, starts) for ``count`` random projects, every other one with a changing capacity."""
    cases, seed = [], 0
    while len(cases) < count:
        seed += 1
        project = tiny_project(seed, size=size, terms=terms, changing_capacity=seed % 2 == 1)
        problem, draw = compile_project(project), random.Random(seed)
        network = problem.network
        release = network.earliest_start + np.array([draw.choice([0, 0, 0, 1, 2]) for _ in problem.ids])
        starts = early_starts(replace(network, earliest_start=release))
        if is_feasible(problem, starts):
            cases.append((project, problem.named(starts)))
    return cases


def capacity_at(resource, period):
    changed = [change.capacity for change in resource.changes if change.start <= period < change.finish]
    return [resource.capacity, *changed][-1]


def fits(project, starts, durations):
    """Whether the activities in ``starts`` never need more than there is."""
    demands = {activity.id: activity.demand for activity in project.activities}
    return all(
        sum(
            demands[name].get(resource.id, 0)
            for name, at in starts.items()
            if at <= period < at + durations[name]
        )
        <= capacity_at(resource, period)
        for resource in project.resources
        for period in range(max(at + durations[name] for name, at in starts.items()))
    )
