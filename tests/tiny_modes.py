"""Seeded tiny projects with modes, and their optimum by enumerating the modes and then the schedules."""

import random
from itertools import product

import numpy as np

from milepay import Project
from milepay.instances.compiled.problem import compile_project
from milepay.instances.data.earnings import BY_ACTIVITY, earnings
from milepay.instances.money.evaluation import peak_funding
from tests.tiny import all_schedules, open_links, table_values, tiny_project


def tiny_with_modes(seed, *, size=3, credit=False, **features):
    """A tiny project with further modes, which may be useless or impossible, and non-renewable resources."""
    draw = random.Random(f"{seed} modes")
    data = tiny_project(seed, size=size, **features).model_dump(exclude_defaults=True)
    money = max(activity.get("cost", 0) for activity in data["activities"]) / 10 or 1
    crews = [resource["id"] for resource in data.get("resources", ())]
    stocks = [f"n{n}" for n in range(draw.choice([0, 1, 1, 2]))]

    def spent():
        return {stock: draw.choice([0, 1, 2, 3.5]) for stock in stocks}

    for activity in data["activities"]:
        activity["demand"] = {**activity.get("demand", {}), **spent()}
        activity["modes"] = [
            {
                "id": f"m{number}",
                "duration": draw.choice([0, 1, 1, 2, 3, 4]),
                "cost": draw.choice([None, None, 0, 4 * money, 12 * money]),
                "demand": draw.choice([None, {r: draw.choice([0, 1, 2]) for r in crews} | spent()]),
            }
            for number in range(draw.choice([0, 1, 1, 2]))
        ]
    totals = [{"id": s, "capacity": draw.choice([1.5, 2, 2.5]) * size, "renewable": False} for s in stocks]
    data["resources"] = [*data.get("resources", ()), *totals]
    data["horizon"] = data.get("status_date", 0) + draw.randint(size + 1, 2 * size + 1)
    if credit:
        spending = sum(activity.get("cost", 0) for activity in data["activities"])
        data["terms"] = data.get("terms", {}) | {"credit_limit": spending * draw.choice([0.3, 0.6, 0.9])}
    return Project.parse(data)


def single_mode_projects(project):
    """Yield each choice of modes that keeps the totals, with its project, built from the fields alone."""
    paid, by_activity = earnings(project).tolist(), project.terms.payment_model in BY_ACTIVITY
    crews = [resource for resource in project.resources if resource.renewable]
    peaks = {r.id: max([r.capacity, *(change.capacity for change in r.changes)]) for r in crews}
    menus = [[None, *(a.modes if a.actual_start is None else ())] for a in project.activities]
    for modes in product(*menus):
        activities = [
            dict(activity) | {k: v for k, v in dict(mode or {}).items() if k != "id" and v is not None}
            for activity, mode in zip(project.activities, modes, strict=True)
        ]
        stocks = (resource for resource in project.resources if not resource.renewable)
        if any(sum(a["demand"].get(r.id, 0) for a in activities) > r.capacity for r in stocks):
            continue
        if any(a["duration"] and a["demand"].get(r, 0) > peaks[r] for a in activities for r in peaks):
            continue
        for activity, value in zip(activities, paid, strict=True):
            demand = {name: units for name, units in activity["demand"].items() if name in peaks}
            activity |= {"modes": (), "demand": demand, "value": value if by_activity else None}
        choice = {a.id: mode.id for a, mode in zip(project.activities, modes, strict=True) if mode}
        yield choice, project.replace(activities=activities, resources=crews)


def optimum_with_modes(project):
    """The best NPV of all modes and schedules, or None if there are none."""
    best, limit = None, project.terms.credit_limit
    held = open_links(compile_project(project))
    for _, single in single_mode_projects(project):
        problem = compile_project(single)
        status = problem.contract.timeline.today or project.status_date
        unlimited = single.replace(terms=single.terms.replace(credit_limit=None))
        rows = [
            [starts[name] for name in problem.ids]
            for starts in all_schedules(unlimited, problem.horizon, held)
        ]
        schedules = np.array(rows, np.int64)
        for starts in schedules[np.argsort(-table_values(problem, schedules))] if rows else ():
            value = problem.npv(starts)
            if best is not None and value <= best:
                break
            if limit is None or peak_funding(problem.cash_flows(starts), status) <= limit * (1 + 1e-9):
                best = value
                break
    return best
