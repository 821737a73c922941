"""What probing calls too soon is too soon for every enumerated schedule."""

from itertools import product

import numpy as np

from milepay.models.bounds.event_nogoods import EventNogoods
from milepay.models.bounds.opening import open_domains
from milepay.models.bounds.probing import Probing
from milepay.models.graph import Windows
from milepay.runtime.budget import Budget
from milepay.runtime.run import Run
from tests.tiny import enumerated, table_values, tiny_project


def frontiers(seeds):
    """Each from its worst schedule, with all schedules' times of the events and their values."""
    for seed in seeds:
        problem, schedules = enumerated(tiny_project(seed, terms=seed % 2, changing_capacity=seed % 3 == 0))
        if len(schedules):
            values, run = table_values(problem, schedules), Run(problem, Budget(60, counts_work=True))
            run.offer(schedules[values.argmin()])
            members, finishes = problem.values.members, schedules + problem.network.duration
            events = [finishes[:, members.group(e)].max(axis=1) for e in range(len(members.first) - 1)]
            yield open_domains(run), np.column_stack(events), values


def test_no_better_schedule_has_its_events_by_times_that_are_too_soon():
    refuted = 0
    for domains, events, values in frontiers(range(100)):
        probing = Probing(domains)
        domains.run.offer = lambda starts: False  # so that the cutoff stays low
        probing.aim = domains.windows.first
        while not domains.run.proven and probing.step():
            pass
        better = np.unique(events[values > domains.run.cutoff + 1e-3 * domains.run.problem.tolerance], axis=0)
        assert not any(map(probing.nogoods.covers, better))
        assert (domains.windows.first[domains.graph.activities :] <= better).all()
        refuted += probing.nogoods.covers(probing.aim[domains.graph.activities :])
    assert refuted >= 5


def test_narrowing_and_splitting_lose_only_times_that_are_too_soon():
    graph = next(f.graph for f, *_ in frontiers(range(50)) if len(f.graph.events) == 3)
    random, size, splits = np.random.default_rng(0), graph.activities, 0
    for _ in range(100):
        nogoods, rows = EventNogoods(graph), random.integers(0, 5, (3, 3))
        for row in rows:
            nogoods.add(row)
        windows = Windows(*np.sort(random.integers(0, 5, (2, size + 3)), axis=0))
        inside = product(*(range(first, last + 1) for first, last in np.transpose(windows)[size:]))
        allowed = [times for times in inside if (times > rows).any(axis=1).all()]
        nogoods.narrow(windows)
        assert all((windows.first[size:] <= times).all() for times in allowed)
        if (windows.first <= windows.last).all() and (cut := nogoods.split(windows, windows.first)):
            assert windows.first[cut[0]] < cut[1] <= windows.last[cut[0]]
            splits += 1
    assert splits
