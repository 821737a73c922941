"""Feasible plans for tiny projects on several calendars, and how they are carried out day by day."""

import random
from collections import Counter
from functools import cache
from itertools import count, islice

from milepay import Project
from tests.dated import WEEK, Diary, dated_project


@cache
def dated_plans(number, **features):
    """(project, starts) for so many projects, found by trying placements at random."""
    cases, seed = [], 0
    while len(cases) < number:
        project, draw = dated_project(seed, size=4, **features), random.Random(seed)
        diary = Diary(project)
        choices = [list(diary.placements(activity)) for activity in project.activities]
        tries = ([draw.choice(own) for own in choices] for _ in range(300 * all(choices)))
        if placed := next(filter(diary.is_feasible, tries), None):
            cases.append((project, diary.named(placed)[0]))
        seed += 1
    return cases


def carried_out(project, planned, durations):
    """The documented policy, from the project's own fields. Returns the placements of a ``Diary``."""
    diary, by_id, placed, crew = Diary(project), {a.id: a for a in project.activities}, {}, Counter()

    needs = {a.id: a.demand["crew"] * (a.duration > 0) for a in project.activities}

    def place(activity, start):
        days = list(
            islice((t for t in count(start) if diary.works(activity.calendar, t)), durations[activity.id])
        )
        return None, activity.cost, start, days[-1] + 1 if days else start, days

    def may_be(activity, start, finish, days):
        works = diary.works(activity.calendar, start) or (
            not days and diary.works(activity.calendar, start - 1)
        )
        for link in activity.after:
            since, until = (
                placed[link.id][2 + (link.type[0] == "F")],
                finish if link.type[1] == "F" else start,
            )
            if link.lag:
                works &= diary.between(link.calendar or by_id[link.id].calendar, since, until) >= link.lag
            else:
                works &= (
                    diary.between(activity.calendar, since, until) >= 0
                    if link.type == "SF"
                    else until >= since
                )
        return works and all(crew[day] + needs[activity.id] <= 2 for day in days)

    while waiting := [a for a in project.activities if a.id not in placed]:
        eligible = [a for a in waiting if all(link.id in placed for link in a.after)]
        activity = min(eligible, key=lambda a: planned[a.id])
        places = (place(activity, start) for start in count(planned[activity.id]))
        placed[activity.id] = next(p for p in places if may_be(activity, *p[2:]))
        crew.update(dict.fromkeys(placed[activity.id][4], needs[activity.id]))
    return [placed[a.id] for a in project.activities]


def weekly(*activities, **fields):
    """A project from Monday 1 March 2027 in which every day is a period, with one crew and one milestone."""
    return Project.parse(
        {
            "calendar": {"start": "2027-03-01"},
            "calendars": [{"id": "weekend", "working_days": WEEK[5:]}],
            "discount": {"rate": 0.5, "per": "year"},
            "resources": [{"id": "crew", "capacity": 1}],
            "activities": activities,
            "milestones": [{"id": "m", "activities": [a["id"] for a in activities], "payment": 1000}],
        }
        | fields
    )
