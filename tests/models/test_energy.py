from itertools import product

import numpy as np

from milepay import Activity, Milestone, Project, Resource
from milepay.instances.compiled.problem import compile_project
from milepay.models.bounds.energy import delay_events
from milepay.models.graph import build_graph
from milepay.models.redundant import Resources, with_rounded


def first_times_of_events(activities, milestones):
    resources = [Resource(id="crew", capacity=100)]
    project = Project(resources=resources, activities=activities, milestones=milestones, horizon=99)
    graph = build_graph(compile_project(project))
    windows = graph.stated_windows()
    graph.narrow(windows)
    rounded = with_rounded(Resources(graph.demand, graph.available), graph.problem.network.duration)
    assert delay_events(graph, rounded, windows)
    return windows.first[graph.activities :].tolist()


def test_an_event_waits_for_the_head_the_work_and_the_tail():
    # Nine jobs of 35% run two at a time: 5 periods of head, 9 × 2 ÷ 2 of work, and 3 of tail.
    jobs = [Activity(id=f"job{n}", duration=2, demand={"crew": 35}, after=["head"]) for n in range(9)]
    ends = [Activity(id="head", duration=5), Activity(id="tail", duration=3, after=[job.id for job in jobs])]
    assert first_times_of_events([*jobs, *ends], [Milestone(id="m", activities=["tail"])]) == [17]


def test_work_that_must_end_sooner_delays_an_event_that_does_not_wait_for_it():
    early = Activity(id="early", duration=4, demand={"crew": 100}, latest_finish=5)
    other = Activity(id="other", duration=6, demand={"crew": 100})
    milestones = [Milestone(id=name, activities=[name]) for name in ("early", "other")]
    assert first_times_of_events([early, other], milestones) == [4, 10]


def test_rounding_keeps_every_set_of_activities_that_fits():
    random, sets, rounded = np.random.default_rng(0), np.array(list(product([0, 1], repeat=7))), 0
    for capacity in range(2, 60):
        demand = random.integers(0, capacity // random.integers(1, 4) + 1, (7, 1))
        available = np.array([[capacity, capacity // 2, 0]])
        resources = with_rounded(Resources(demand, available), random.integers(1, 9, 7))
        fits = (sets @ resources.demand)[:, :, None] <= resources.available
        assert (fits.all(axis=1) == fits[:, 0]).all()
        rounded += len(resources.available) - 1
    assert rounded >= 20
