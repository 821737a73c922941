"""Seeded tiny projects with every feature, and their optimum by plain enumeration."""

import random
from functools import cache

import numpy as np

from milepay import Project
from milepay.instances.compiled.problem import compile_project

PAYMENT_MODELS = ["milestones", "lump-sum", "per-activity", "equal-intervals", "progress", "monthly"]


def tiny_project(seed, *, size=None, windows=True, terms=False, changing_capacity=False, progress=False):
    """A random project of a few activities. With ``windows`` it may have no schedule."""
    draw = random.Random(seed)
    size = size or draw.randint(2, 5)
    money = draw.choice([0.01, 1, 1, 1e3, 1e8])
    resources = [{"id": f"r{r}", "capacity": draw.choice([1, 2, 2.5, 4])} for r in range(draw.randint(0, 3))]
    activities = [_activity(draw, i, resources, money, windows) for i in range(size)]
    draw.shuffle(activities)
    ids = [activity["id"] for activity in activities]
    margin = draw.choice([0.2, 1, 3, 3])
    milestones = [
        {
            "id": f"m{m}",
            "activities": draw.sample(ids, draw.randint(1, size)),
            "payment": round(margin * money * draw.uniform(5, 10 * size), 2),
            "deadline": draw.randint(1, size + 3),
            "penalty": money * draw.choice([0, 0.5, 4]),
        }
        for m in range(draw.randint(1, 3))
    ]
    rate = draw.choice([0, 0.001, 0.01, 0.05, 0.2])
    data = {
        "discount": {"rate": rate, "compounding": draw.choice(["discrete", "continuous"])},
        "resources": resources,
        "activities": activities,
        "milestones": milestones,
    }
    if windows and draw.random() < 0.6:
        data["horizon"] = draw.randint(size + 1, 2 * size + 1)
    if terms:
        _add_terms(draw, data, money)
        if (further := random.Random(f"{seed} on account")).random() < 0.6:
            _add_trade_terms(further, data, money)
    for resource in resources if changing_capacity else []:
        start = draw.randint(0, 5)
        change = {"start": start, "finish": start + draw.randint(1, 3), "capacity": draw.choice([0, 1, 5])}
        resource["changes"] = [change]
    if progress:
        _add_progress(draw, data)
    return Project.parse(data)


def _add_progress(draw, data):
    """Progress that pays no heed to links, capacities or time windows."""
    now = data["status_date"] = draw.randint(0, 4)
    if "horizon" in data:
        data["horizon"] += now
    for activity in data["activities"]:
        state = draw.choice(["waiting", "waiting", "running", "done"])
        if "latest_finish" in activity:
            activity["latest_finish"] += draw.randint(0, now)
        if state != "waiting":
            start = activity["actual_start"] = draw.randint(0, now)
            if state == "done":
                activity["actual_finish"] = draw.randint(start, now)
            else:
                activity["remaining"] = draw.randint(1, 3)


def _activity(draw, number, resources, money, windows):
    activity = {
        "id": f"a{number}",
        "duration": draw.choice([0, 1, 1, 2, 2, 3]),
        "cost": round(money * draw.choice([0, 3, 10, 17.5]), 2),
        "demand": {
            r["id"]: min(r["capacity"], draw.choice([0.75, 1, 2, 3]))
            for r in resources
            if draw.random() < 0.7
        },
        "after": [
            {
                "id": f"a{before}",
                "type": draw.choice(["FS", "FS", "SS", "FF", "SF"]),
                "lag": draw.choice([0, 0, 0, 1, -1, -2]),
            }
            for before in range(number)
            if draw.random() < min(0.35, 1.5 / number)
        ],
    }
    if windows and draw.random() < 0.2:
        activity["earliest_start"] = draw.randint(1, 3)
    if windows and draw.random() < 0.2:
        activity["latest_finish"] = draw.randint(2, number + 6)
    return activity


def _add_terms(draw, data, money):
    data["terms"] = {
        "payment_model": draw.choice(PAYMENT_MODELS),
        "interval": draw.randint(2, 4),
        "instalments": draw.randint(1, 4),
        "payment_delay": draw.choice([0, 2]),
        "advance": draw.choice([0, 0.2]),
        "retention": draw.choice([0, 0.1]),
        "retention_delay": draw.choice([0, 5]),
        "overhead": money * draw.choice([0, 0, 0.7]),
    }
    for milestone in data["milestones"]:
        milestone["bonus"] = money * draw.choice([0, 1.5])
        milestone["grace"] = draw.choice([0, 1])
        milestone["penalty_cap"] = draw.choice([None, 5 * money])
        milestone["bonus_cap"] = draw.choice([None, 2 * money])
        milestone["payment_delay"] = draw.choice([None, 3])
    if draw.random() < 0.5:
        data["calendar"] = {"start": "2027-01-26", "holidays": ["2027-02-02"]}
        data["discount"] |= {"per": "year", "rate": 5 * data["discount"]["rate"]}
        data["terms"]["penalty_days"] = draw.choice(["working", "calendar"])
        if data["terms"]["payment_model"] == "monthly":
            del data["terms"]["interval"]


def _add_trade_terms(draw, data, money):
    """Costs on account, valuations, releases and damages by the week."""
    terms, dated = data["terms"], "calendar" in data

    def some_rule():
        choices = {
            "accrual": ["start", "spread", "spread", "finish"],
            "cost_billing": ["at-once", "monthly"],
            "cost_delay": [0, 1, 3],
        }
        return {field: draw.choice(values) for field, values in choices.items() if draw.random() < 0.6}

    terms |= some_rule()
    if draw.random() < 0.6:
        terms["payment_model"] = "valuation"
    if dated:
        terms["valuation_day"] = draw.choice([None, 1, 3, 28, 31])
    if draw.random() < 0.5:
        terms["releases"] = [{"share": 0.25, "delay": draw.choice([0, 1])}, {"share": 0.75, "delay": 6}]
    for activity in data["activities"]:
        activity |= some_rule() if draw.random() < 0.4 else {}
        activity["expenses"] = [
            {"amount": 4 * money, **some_rule()} for _ in range(draw.choice([0, 0, 1, 2]))
        ]
        activity["value"] = draw.choice([None, None, None, 0, 12 * money])
    for milestone in data["milestones"]:
        milestone["penalty_per"] = draw.choice(["day", "week", "started-week"]) if dated else "day"
        milestone["penalty_cap_share"] = draw.choice([None, 0.05])
        milestone["bonus_cap_share"] = draw.choice([None, 0.02])


def with_job_money(project, seed, *, ledger=True, led=True):
    """The project with actual costs, deposits, curves, running costs, variations and delays in months.

    If ``led``, each running cost names the activity that it starts with.
    """
    draw, ids = random.Random(f"{seed} job"), [activity.id for activity in project.activities]
    money, has_status = (project.price or 30) / 30, project.status_date is not None
    delays = [0, 2, 9, *(["1 month", "2 months"] if project.calendar else [])]

    def some(**choices):
        return {field: draw.choice(values) for field, values in choices.items() if draw.random() < 0.5}

    def with_costs(activity):
        timings = [
            {"lead_time": draw.choice(delays)},
            {"curve": draw.choice([[0, 1], [3, 0, 1], [1, 2, 4, 0]])},
        ]
        more = [{"amount": 3 * money, **t, **some(cost_delay=delays)} for t in timings if draw.random() < 0.3]
        tracked = some(actual_cost=[0, 5 * money * has_status], remaining_cost=[0, 7 * money])
        return activity.replace(
            expenses=[*activity.expenses, *more], **tracked if draw.random() < 0.6 else {}
        )

    def running():
        work = draw.sample(ids, draw.randint(0, min(3, len(ids))))
        cost = {"amount": draw.choice([1, 1, 3, -0.5]) * money, "activities": work}
        cost |= {"starts_with": draw.choice(ids)} if len(work) > 1 and led else {}
        return cost | some(cost_delay=delays, actual_cost=[2 * money * has_status], value=[0, 2 * money])

    stages = [milestone.id for milestone in project.milestones]
    variations = [
        {"id": f"v{n}", "amount": draw.choice([6, -2]) * money, **some(milestone=stages, extension=[1, 4])}
        for n in range(draw.randint(0, 2) * bool(project.price))
    ]
    books = some(certified=[0, 9 * money], received=[0, 8 * money], paid=[money, 20 * money])
    return project.replace(
        activities=[with_costs(activity) for activity in project.activities],
        milestones=[m.replace(**some(caps_of=["payment"], payment_delay=delays)) for m in project.milestones],
        terms=project.terms.replace(**some(payment_delay=delays, cost_delay=delays, retention_delay=delays)),
        running_costs=[running() for _ in range(draw.randint(0, 2))],
        variations=variations,
        ledger=books if ledger and has_status and project.terms.payment_model != "progress" else None,
    )


def all_schedules(project, horizon, open_links=()):
    """Yield the starts by id of every feasible schedule, reading the project's own fields.

    Of the links into started work, only the ``open_links`` hold: (successor's id, link).
    """
    activities = {activity.id: as_it_ran(project, activity) for activity in project.activities}
    history = {name: a.actual_start for name, a in activities.items() if a.actual_start is not None}
    order = [*history, *sorted(activities.keys() - history, key=lambda name: int(name[1:]))]

    def capacity(resource, period):
        changed = [change.capacity for change in resource.changes if change.start <= period < change.finish]
        return [resource.capacity, *changed][-1]

    def allowed(activity, starts):
        start = starts[activity.id]
        links = [(activity.id, link) for link in activity.after]
        links += [(after, link) for after, link in open_links if link.id == activity.id]
        if not all(is_met(activities, starts, after, link) for after, link in links):
            return False
        for period in range(start, start + activity.duration):
            running = [activities[n] for n, s in starts.items() if s <= period < s + activities[n].duration]
            for resource in (r for r in project.resources if activity.demand.get(r.id)):
                if sum(other.demand.get(resource.id, 0) for other in running) > capacity(resource, period):
                    return False
        return True

    def extend(starts):
        if len(starts) == len(order):
            yield starts
            return
        activity = activities[order[len(starts)]]
        last = horizon if activity.latest_finish is None else min(horizon, activity.latest_finish)
        for start in range(
            max(activity.earliest_start or 0, project.status_date or 0), last - activity.duration + 1
        ):
            if allowed(activity, extended := starts | {activity.id: start}):
                yield from extend(extended)

    fits = all(start + activities[name].duration <= horizon for name, start in history.items())
    return extend(history) if fits else iter(())


def is_met(activities, starts, after, link):
    origin = starts[link.id] + activities[link.id].duration * (link.type[0] == "F")
    return starts[after] + activities[after].duration * (link.type[1] == "F") >= origin + link.lag


def open_links(problem):
    """The links from waiting work into started work that the compiled project claims to keep."""
    activities = {a.id: as_it_ran(problem.project, a) for a in problem.project.activities}
    latest = problem.named(problem.network.latest_finish - problem.network.duration)
    return [
        (after.id, link)
        for after in activities.values()
        for link in after.after
        if after.actual_start is not None and activities[link.id].actual_start is None
        if is_met(activities, latest, after.id, link)
    ]


def as_it_ran(project, activity):
    """An activity with the duration that its progress gives it."""
    if activity.actual_start is None:
        return activity
    finish = project.status_date + activity.remaining if activity.remaining else activity.actual_finish
    return activity.replace(duration=finish - activity.actual_start)


@cache
def enumerated(project):
    """The compiled project, and every feasible schedule as a row of starts."""
    problem = compile_project(project)
    schedules = all_schedules(project, problem.horizon, open_links(problem))
    return problem, np.array([[starts[name] for name in problem.ids] for starts in schedules], np.int64)


def optimum(project):
    """The best NPV of all schedules, or None if there are none.

    The value tables rank the schedules, and the evaluator values the winner.
    """
    problem, schedules = enumerated(project)
    return problem.npv(schedules[table_values(problem, schedules).argmax()]) if len(schedules) else None


def table_values(problem, schedules):
    values, starts = problem.values, np.array(schedules)
    finishes = starts + problem.network.duration
    of_activities = values.of_activity(np.arange(problem.network.size), starts, problem.network.duration)
    total = values.constant + of_activities.sum(axis=1)
    for event, table in enumerate(values.event_value):
        total += table[finishes[:, values.members.group(event)].max(axis=1)]
    return total
