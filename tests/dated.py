"""Tiny projects on several calendars, with maximal lags and cash of either sign, and their enumeration.

The enumeration walks over dates, and reads only the project's fields. It shares no code with milepay.
"""

import random
from collections import defaultdict
from datetime import date, timedelta
from functools import cache
from itertools import accumulate, count, islice, product

from milepay import InputError, Project, generate

WEEK = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
THURSDAY = date(2027, 3, 4)


def dated_project(seed, *, size=3, calendars=True, max_lags=False, signed=False, **features):
    """``features`` are ``modes``, ``progress`` and ``credit``. It may have no schedule."""
    for attempt in range(100):
        draw = random.Random(f"{seed} {attempt}")
        project = _plain(draw, size, **features)
        try:
            for is_on, add in (
                (calendars, with_calendars),
                (max_lags, with_max_lags),
                (signed, with_signed_cash),
            ):
                project = add(project, draw.random()) if is_on else project
        except InputError:  # a cycle that cannot be met
            continue
        break
    return project


def _plain(draw, size, modes=False, progress=False, credit=False):
    def work():
        return {"duration": draw.choice([0, 1, 1, 2, 2, 3]), "cost": draw.choice([0, 30, 100])}

    activities = [
        work()
        | {
            "id": f"a{i}",
            "demand": {"crew": draw.choice([0, 1, 2])},
            "accrual": draw.choice(["start", "spread", "finish"]),
            "after": [
                {
                    "id": f"a{k}",
                    "type": draw.choice(["FS", "FS", "SS", "FF", "SF"]),
                    "lag": draw.choice([0, 0, 1, 2, -1]),
                }
                for k in range(i)
                if draw.random() < 1.5 / size
            ],
            "modes": [work() | {"id": "other"}] * (modes and draw.random() < 0.6),
        }
        for i in range(size)
    ]
    ids, now = [a["id"] for a in activities], draw.randint(1, 3) * progress
    if progress:
        activities[0] |= {"actual_start": 0, "duration": 2, "remaining": draw.randint(1, 2)}
    milestones = [
        {
            "id": f"m{k}",
            "activities": own,
            "payment": 150,
            "deadline": draw.randint(1, 6),
            "penalty": draw.choice([0, 5]),
        }
        for k, own in enumerate([draw.sample(ids, 1), ids])
    ]
    return Project(
        calendar={"start": THURSDAY, "holidays": draw.choice([[], ["2027-03-09"]])},
        discount={"rate": 0.9, "per": "year"},
        terms={
            "overhead": draw.choice([0, 0, 1]),
            "credit_limit": draw.choice([40, 90, 130]) if credit else None,
        },
        status_date=now or None,
        horizon=now + draw.randint(size + 4, size + 7),
        resources=[{"id": "crew", "capacity": 2}],
        activities=activities,
        milestones=milestones,
    )


def with_calendars(project, seed):
    draw, start = random.Random(f"{seed} calendars"), project.calendar.start
    ban = {"start": start + timedelta(4), "finish": start + timedelta(draw.randint(4, 6))}
    calendars = [
        {"id": "six", "working_days": WEEK[:6], "holidays": [ban] * draw.randint(0, 1)},
        {
            "id": "odd",
            "working_days": draw.sample(WEEK, 4),
            "worked": [start, start + timedelta(draw.randint(1, 9))],
        },
    ]
    names = [None, None, "six", "odd", *["every-day"] * draw.randint(0, 1)]
    activities = [
        a.replace(
            calendar=draw.choice(names),
            after=[link.replace(calendar=draw.choice([None, None, "project", *names])) for link in a.after],
        )
        for a in project.activities
    ]
    return project.replace(calendars=calendars, activities=activities)


def with_max_lags(project, seed):
    """Maximal lags among the work that has yet to start, and now and then a link that leads back."""
    draw, activities = random.Random(f"{seed} lags"), []
    started = {a.id for a in project.activities if a.actual_start is not None}
    for a in project.activities:
        after = [
            link.replace(
                max_lag=draw.choice(
                    [None, link.lag, link.lag + 1, link.lag + 3][: 1 if link.id in started else 4]
                )
            )
            for link in a.after
        ]
        if a.actual_start is None and draw.random() < 0.3:
            after.append({"id": project.activities[-1].id, "type": "SS", "lag": -draw.randint(0, 4)})
        activities.append(a.replace(after=after))
    return project.replace(activities=activities)


def crowded_project(seed, size=8):
    """One that is too large to enumerate, and in which the resources bind."""
    project = generate(size, tightness=0.8, milestones=2, seed=seed)
    activities = [
        a.replace(
            duration=1 + a.duration % 4,
            after=[link.replace(max_lag=4 if (seed + i) % 3 == 0 else None) for link in a.after[:1]],
        )
        for i, a in enumerate(project.activities)
    ]
    project = project.replace(calendar={"start": THURSDAY}, discount={"rate": 0.01}, activities=activities)
    return with_calendars(project.replace(horizon=5 * size), seed)


def with_signed_cash(project, seed):
    draw = random.Random(f"{seed} signs")
    return project.replace(
        activities=[
            a.replace(
                cost=draw.choice([a.cost, -a.cost]),
                start_values=[draw.uniform(-5, 5) for _ in range(draw.choice([0, 0, 6]))],
                modes=[m.replace(cost=draw.choice([m.cost, -(m.cost or 0)])) for m in a.modes],
            )
            for a in project.activities
        ]
    )


class Diary:
    """A project of ``dated_project`` day by day. Time ``t`` is the morning of ``days[t]``."""

    def __init__(self, project):
        self.project, self.now = project, project.status_date or 0
        self._calendars = {c.id: c for c in project.calendars} | dict.fromkeys(
            [None, "project"], project.calendar
        )
        used = {holder.calendar for a in project.activities for holder in (a, *a.after)} | set(
            self._calendars
        )
        every = (project.calendar.start + timedelta(k) for k in count())
        self.days = list(islice((day for day in every if any(self._works_on(c, day) for c in used)), 60))
        self.today = self.days[self.now] if self.now else project.calendar.start

    def _works_on(self, name, day):
        if name == "every-day":
            return True
        calendar = self._calendars[name]
        return day in calendar.worked or (
            WEEK[day.weekday()] in calendar.working_days and day not in calendar.holidays
        )

    def works(self, name, time):
        return time < 0 or self._works_on(name, self.days[time])

    def between(self, name, since, until):
        """The working days of a calendar from one time to another; negative if that comes first."""
        return sum(self.works(name, t) for t in range(since, until)) - sum(
            self.works(name, t) for t in range(until, since)
        )

    def placements(self, activity):
        """Yield each way to place an activity: its mode, cost, start, finish and working periods."""
        own = [t for t in range(50) if self.works(activity.calendar, t)]
        if activity.actual_start is not None:
            periods = [t for t in own if t < self.now] + [t for t in own if t >= self.now][
                : activity.remaining
            ]
            if periods[-1] < self.project.horizon:
                yield None, activity.cost, 0, periods[-1] + 1, periods
            return
        for mode in (activity, *activity.modes):
            for start in range(self.now, self.project.horizon + 1):
                periods = [t for t in own if t >= start][: mode.duration]
                finish = periods[-1] + 1 if periods else start
                is_allowed = start in own or (not periods and self.works(activity.calendar, start - 1))
                if is_allowed and finish <= self.project.horizon:
                    cost = activity.cost if mode.cost is None else mode.cost
                    yield None if mode is activity else mode.id, cost, start, finish, periods

    def holds(self, placed):
        """Whether the links and the crew allow it."""
        by_id = {a.id: (a, place) for a, place in zip(self.project.activities, placed, strict=True)}
        for a, place in by_id.values():
            for link in a.after:
                before, other = by_id[link.id]
                since, until = other[2 + (link.type[0] == "F")], place[2 + (link.type[1] == "F")]
                days = self.between(link.calendar or before.calendar, since, until)
                if link.lag:
                    is_met = days >= link.lag
                else:
                    is_met = (
                        self.between(a.calendar, since, until) >= 0 if link.type == "SF" else until >= since
                    )
                if not is_met or (link.max_lag is not None and days > link.max_lag):
                    return False
        load = defaultdict(float)
        for a, place in by_id.values():
            for period in place[4]:
                load[period] += a.demand["crew"]
        return max(load.values(), default=0) <= self.project.resources[0].capacity

    def cash(self, placed):
        """Each amount with its date."""
        project, flows, finishes = self.project, [], {}

        def evening(time, is_open=True):
            return self.days[max(time - 1, self.now * is_open, 0)]

        for a, (_, cost, start, finish, periods) in zip(project.activities, placed, strict=True):
            finishes[a.id] = finish
            if not periods:
                flows.append(
                    (evening(start) if self.works(a.calendar, start - 1) else self.days[start], -cost)
                )
            else:
                paid = {"start": periods[:1], "spread": periods, "finish": periods[-1:]}[a.accrual]
                flows += [(self.days[t], -cost / len(paid)) for t in paid]
        for m in project.milestones:
            reached = max(finishes[name] for name in m.activities)
            flows.append(
                (evening(reached), m.payment - m.penalty * max(0, self.between(None, m.deadline, reached)))
            )
        ends = max(finishes.values())
        return flows + [(self.days[t], -project.terms.overhead) for t in range(ends) if self.works(None, t)]

    def npv(self, placed):
        rate = 1 + self.project.discount.rate
        of_cash = sum(
            a / rate ** ((day - self.today).days / 365) for day, a in self.cash(placed) if day >= self.today
        )
        starts = zip(self.project.activities, placed, strict=True)
        return of_cash + sum(
            a.start_values[min(p[2], len(a.start_values) - 1)] for a, p in starts if a.start_values
        )

    def peak_funding(self, placed):
        by_day = defaultdict(float)
        for day, amount in self.cash(placed):
            by_day[max(day, self.today - timedelta(1))] += amount
        return max(0, -min(accumulate(by_day[day] for day in sorted(by_day))))

    def all_placed(self):
        return product(*map(list, map(self.placements, self.project.activities)))

    def is_feasible(self, placed):
        limit = self.project.terms.credit_limit
        return self.holds(placed) and (limit is None or self.peak_funding(placed) <= limit + 1e-9)

    def named(self, placed):
        """The starts and the modes by id."""
        pairs = list(zip(self.project.activities, placed, strict=True))
        return {a.id: p[2] for a, p in pairs}, {a.id: p[0] for a, p in pairs if p[0]}


@cache
def dated_optimum(project):
    """The best NPV of all modes and dates, or None if there is no schedule."""
    diary = Diary(project)
    return max(
        (diary.npv(placed) for placed in diary.all_placed() if diary.is_feasible(placed)), default=None
    )
