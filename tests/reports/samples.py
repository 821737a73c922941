"""Projects and schedules whose figures can be worked out on paper."""

from functools import cache

from milepay import Project, advise, check
from milepay.instances.data.result import Progress
from milepay.proactive.flows.results import Flows
from milepay.proactive.risk.results import Protection, Stress

AWKWARD = ["</script><img src=x>", "=1+1", "[bold]", r"$\frac$", "Łódź 基礎"]

# At 10% a period. The baseline is the early-start plan, in which the fence takes the crew first.
YARD = Project(
    name="Yard",
    discount={"rate": 0.1},
    horizon=8,
    resources=[{"id": "crew", "name": "Crew", "capacity": 2}],
    activities=[
        {"id": "fence", "name": "Put up fence", "duration": 1, "cost": 121, "demand": {"crew": 2}},
        {"id": "dig", "name": "Dig pit", "duration": 1, "cost": 110, "demand": {"crew": 1.5}},
        {"id": "pour", "name": "Pour slab", "duration": 1, "demand": {"crew": 1}, "after": ["dig"]},
    ],
    milestones=[
        {"id": "slab", "activities": ["dig", "pour"], "payment": 1331, "deadline": 2, "penalty": 133.1},
        {"id": "end", "activities": ["fence"], "deadline": 2},
    ],
)
YARD_STARTS = {"dig": 0, "pour": 1, "fence": 2}
YARD_NPV = 1100 - 110 - 100
YARD_EARLY_NPV = 1000 - 100 - 121 - 100
YARD_GAINS = {"Later costs": 11, "Earlier payments": 100, "Fewer penalties": 100}

# Monday 1 March 2027, with the Wednesday off. It has every link type, and two activities with no duration.
DATED = Project(
    name=AWKWARD[0],
    notes=[AWKWARD[0]],
    discount={"rate": 0.12, "per": "year"},
    calendar={"start": "2027-03-01", "holidays": ["2027-03-03"]},
    terms={"payment_delay": 30, "retention": 0.05, "retention_delay": 60, "advance": 0.1, "overhead": 40},
    horizon=30,
    resources=[
        {"id": "=r", "name": AWKWARD[3], "capacity": 3, "changes": [{"start": 5, "finish": 7, "capacity": 4}]}
    ],
    activities=[
        {"id": "go", "duration": 0},
        {
            "id": "a",
            "name": AWKWARD[0],
            "duration": 3,
            "cost": 1000.25,
            "demand": {"=r": 2.5},
            "after": ["go"],
        },
        {"id": "=b", "name": AWKWARD[1], "duration": 2, "after": [{"id": "a", "type": "SS", "lag": 1}]},
        {"id": "c", "name": AWKWARD[2], "duration": 4, "cost": 700, "after": [{"id": "a", "lag": -1}]},
        {"id": "d", "name": AWKWARD[3], "duration": 1, "after": [{"id": "c", "type": "FF", "lag": 2}]},
        {"id": "e", "name": AWKWARD[4], "duration": 2, "cost": 50, "after": [{"id": "=b", "type": "SF"}]},
        {"id": "done", "duration": 0, "after": ["d"]},
    ],
    milestones=[
        {
            "id": "m",
            "name": AWKWARD[4],
            "activities": ["go", "a", "=b"],
            "payment": 1500,
            "deadline": "2027-03-06",
            "penalty": 20,
        },
        {
            "id": "=n",
            "name": AWKWARD[1],
            "activities": ["c", "d", "e", "done"],
            "payment": 2000,
            "deadline": 20,
            "bonus": 5,
        },
    ],
)
DATED_STARTS = {"go": 0, "a": 1, "=b": 4, "c": 5, "d": 10, "e": 9, "done": 11}
DATED_DAYS = {"go": 1, "a": 2, "=b": 8, "c": 9, "d": 16, "e": 15, "done": 16}  # of March

# On Monday 8 March, the pit is dug and paid for, and the slab has two of its five days left.
UNDER_WAY = Project(
    name="Under way",
    currency="EUR",
    discount={"rate": 0.01},
    calendar={"start": "2027-03-01"},
    status_date="2027-03-08",
    resources=[{"id": "crew", "name": "Masons", "capacity": 1}],
    activities=[
        {
            "id": "dig",
            "duration": 2,
            "cost": 500,
            "demand": {"crew": 1},
            "actual_start": 0,
            "actual_finish": 2,
        },
        {"id": "pour", "duration": 4, "cost": 100, "demand": {"crew": 1}, "actual_start": 2, "remaining": 2},
        {
            "id": "fence",
            "duration": 1,
            "cost": 50,
            "planned_start": 6,
            "earliest_start": 6,
            "released_start": 0,
        },
        {
            "id": "roof",
            "duration": 2,
            "planned_start": 8,
            "after": ["pour", {"id": "fence", "type": "FF", "tie": True}],
        },
    ],
    milestones=[
        {"id": "pit", "activities": ["dig"], "payment": 450},
        {"id": "end", "activities": ["pour", "fence", "roof"], "payment": 1000},
    ],
)
UNDER_WAY_STARTS = {"fence": 8, "roof": 7}


def yard():
    """The yard's schedule as a solve would return it, 10 below its bound."""
    history = [Progress(seconds=0.1, npv=YARD_EARLY_NPV), Progress(seconds=0.5, npv=YARD_NPV, bound=900)]
    found = {"bound": 900, "gap": 10 / YARD_NPV, "seconds": 1.0, "method": "auto", "history": history}
    return check(YARD, YARD_STARTS).replace(**found)


def dated():
    return check(DATED, DATED_STARTS)


def stress(npv, on_time):
    figures = {"p10": npv - 50, "p50": npv, "p90": npv + 40, "chance_of_loss": 0.002, "start_delay": 1}
    return Stress(
        disturbance="durations up to double",
        allocation="pool",
        objective="F1",
        scenarios=100,
        planned_npv=890,
        npv=npv,
        standard_error=2.5,
        on_time=on_time,
        slack={"total": 0, "least": 0, "least_ratio": 0},
        histogram={"edges": [700, 800, 900], "counts": [30, 70]},
        milestones=[{"id": "slab", "deadline": 2, "planned": 2, "on_time": on_time, "p50": 2, "p90": 3}],
        activities=[{"id": "dig", "name": AWKWARD[0], "at_risk": 41}],
        **figures,
    )


FLOWS = Flows(
    allocation="basic",
    unavoidable=[("pour", "fence")],
    additional=[("pour", "fence"), ("dig", "fence")],
    flex=0,
    fewest=False,
    bound=1,
    nodes=[{"id": id, "kind": "activity", "start": at, "finish": at + 1} for id, at in YARD_STARTS.items()],
    hand_overs=[
        {"before": "dig", "after": "pour", "units": {"crew": 1}},
        {"before": "dig", "after": "fence", "units": {"crew": 0.5}, "additional": True},
        {"before": "pour", "after": "fence", "units": {"crew": 1}, "additional": True, "unavoidable": True},
    ],
)
PROTECTION = Protection(
    pays=True,
    starts=YARD_STARTS,
    npv=890,
    price=7,
    gain=30,
    before=stress(800, 0.4),
    after=stress(830, 0.75),
    buffers=[{"id": "dig", "old_start": 1, "start": 0, "old_slack": 0, "slack": 1}],
)

# Digging drives the wall through the crew, and the sign has float. Ordering is best put off.
SITE = Project(
    discount={"rate": 0.01},
    resources=[{"id": "crew", "capacity": 1}],
    activities=[
        {"id": "A1", "name": "Dig", "wbs": "1.10", "duration": 2, "demand": {"crew": 1}},
        {"id": "A2", "name": "Wall", "wbs": "1.2", "duration": 8, "demand": {"crew": 1}},
        {"id": "A3", "name": AWKWARD[0], "wbs": "1.2", "duration": 1, "cost": 500},
        {"id": "A4", "name": "Sign", "duration": 3},
    ],
    milestones=[{"id": "end", "activities": ["A1", "A2", "A3", "A4"], "payment": 1000, "deadline": 10}],
    wbs_names=[{"code": "1", "name": "Shell"}, {"code": "1.2", "name": AWKWARD[1]}],
)


@cache
def advised():
    """The site's advised plan and its advice, which starts A3 in period 9 where nothing overruns."""
    advice = advise(SITE, overrun=(0, 0), work_limit=0.05)
    return check(SITE, advice.starts), advice


# March 2027 begins on a Monday. The cure runs over a weekend, and the hedge waits out a ban of two weeks.
SEASONAL = Project(
    name="Seasonal",
    calendar={"start": "2027-03-01"},
    calendars=[
        {"id": "birds", "name": "Nesting ban", "holidays": [{"start": "2027-03-03", "finish": "2027-03-16"}]}
    ],
    discount={"rate": 0.1, "per": "year"},
    resources=[{"id": "crew", "capacity": 2}],
    activities=[
        {"id": "pour", "duration": 4, "cost": 400, "demand": {"crew": 1}, "planned_start": "2027-03-01"},
        {"id": "cure", "duration": 5, "calendar": "every-day", "after": [{"id": "pour", "max_lag": 0}]},
        {"id": "strike", "duration": 4, "demand": {"crew": 1}, "after": ["cure"], "start_values": [0, 7]},
        {"id": "hedge", "duration": 4, "calendar": "birds", "cost": -90, "demand": {"crew": 1}},
    ],
    milestones=[
        {"id": "slab", "activities": ["strike"], "payment": 500, "deadline": "2027-03-11"},
        {"id": "all", "activities": ["hedge", "strike"], "payment": 100},
    ],
)
