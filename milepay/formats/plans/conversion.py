"""From a plan to the fields of a project, with a note of everything that changes its meaning."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import Any

from milepay.formats.plans.baseline import Baseline
from milepay.formats.plans.costs import settle_costs
from milepay.formats.plans.crews import Crews, lift_limits
from milepay.formats.plans.freedom import note_findings
from milepay.formats.plans.modes import settle_modes
from milepay.formats.plans.open_ends import tie_open_ends
from milepay.formats.plans.outline import Outline
from milepay.formats.plans.periods import Fields, Periods, further_calendars_of, sound_calendar
from milepay.formats.plans.plan import Plan, Task
from milepay.formats.plans.stages import Stages
from milepay.formats.plans.summary_costs import hand_down_costs
from milepay.formats.reading import Effect, Reading
from milepay.formats.spans import Span
from milepay.instances import limits
from milepay.instances.data.parts import EVERY_DAY
from milepay.instances.data.validation import refuse_above
from milepay.instances.phrases import NO_LIMIT

DAILY_RATE = 0.002  # a higher rate was probably meant for a year
MUST_FINISH = "'Must finish by {}' is dropped. A terms file can set a deadline or a horizon."


def project_fields(
    plan: Plan, reading: Reading, settle_values: Callable[[Stages], list[Fields]] | None = None
) -> Fields:
    refuse_above(len(plan.links), limits.LINKS, "links")
    outline, calendar = Outline(plan, reading), sound_calendar(plan.settings.get("calendar"))
    if calendar and reading.profile.dates:
        _count_elapsed_time(plan)
    periods = Periods(calendar, reading, further_calendars_of(plan))
    hand_down_costs(outline)
    outline.hand_down()
    discount = plan.settings.get("discount", {})
    if plan.settings.get("calendar") and "per" not in discount and discount.get("rate", 0) > DAILY_RATE:
        reading.note(
            'The discount rate counts per working day. If it is annual, set its "per" to "year".',
            effect=Effect.SCOPE,
        )
    activities = [_activity(task, periods) for task in outline.work]
    by_id = {activity["id"]: activity for activity in activities}
    for link in outline.links():
        lag = periods.whole(link.lag, "lags", f"{link.before} -> {link.after}")
        fields = {"id": link.before, "type": link.type, "lag": lag, "tie": link.tie, **link.fields}
        by_id[link.after]["after"].append(fields)
    periods.earliest_starts(activities, outline.work)
    stages = Stages(outline, activities)
    settle_costs(outline, stages)
    if settle_values:
        plan.settings["value_lines"] = settle_values(stages)
    milestones = [stages.resolved(stage) for stage in plan.milestones]
    if plan.must_finish:
        is_replaced = "horizon" in plan.settings or any("deadline" in stage for stage in milestones)
        reading.note(
            MUST_FINISH, plan.must_finish.date(), effect=Effect.MINOR if is_replaced else Effect.SCOPE
        )
    finishes = {}
    if plan.planned and periods.timeline.calendar:
        finishes = _keep_planned_dates(outline, Baseline(plan, activities, periods, reading))
    periods.latest_finishes(activities, outline.work, finishes)
    if reading.choices.limits == "none":
        lift_limits(plan)
    resources = _resources(plan, activities, reading)
    settle_modes(outline.work, activities, resources, reading)
    for name, links in plan.added_links.items():  # last, as the planner's dates owe nothing to them
        by_id[name]["after"] += links
    fields = plan.settings | {"resources": resources, "activities": activities, "milestones": milestones}
    names = {task.wbs: task.name for task in plan.tasks if task.kind == "summary" and task.wbs and task.name}
    if names and reading.profile.wbs_names:
        fields["wbs_names"] = [{"code": code, "name": name} for code, name in names.items()]
    return fields


def _count_elapsed_time(plan: Plan) -> None:
    """Put elapsed durations and lags on the calendar of every day."""
    for task in plan.work:
        if task.duration.amount and task.duration.kind == "elapsed" and not task.fields.get("modes"):
            task.duration = Span(task.duration.amount)
            spans = {name: Span(span.amount) for name, span in task.fields.items() if isinstance(span, Span)}
            task.fields |= spans | {"calendar": EVERY_DAY}
    plan.links = [
        link._replace(lag=Span(link.lag.amount), fields={**link.fields, "calendar": EVERY_DAY})
        if link.lag.amount and link.lag.kind == "elapsed"
        else link
        for link in plan.links
    ]


def _keep_planned_dates(outline: Outline, baseline: Baseline) -> dict[str, int]:
    """Add what the planner's dates show of waits, crews and open ends. Returns the planned finishes."""
    plan, reading = outline.plan, outline.reading
    baseline.keep_waits(Crews(plan.resources | plan.own_limits, baseline).allow_sooner)
    if plan.is_scheduled:
        if reading.choices.limits == "planned":
            Crews(plan.resources, baseline).raise_limits(plan.firm_capacities, reading)
        tie_open_ends(outline, baseline)
    baseline.date_activities()
    note_findings(list(baseline.activities.values()), reading)
    return baseline.finishes


def _activity(task: Task, periods: Periods) -> Fields:
    demand = {name: max(0.01, round(units, 2)) if units > 0 else units for name, units in task.demand.items()}
    if demand != task.demand:
        periods.reading.note("Demands are rounded to two decimals: {}.", task.id, effect=Effect.MINOR)
    lengths = {"duration": task.duration} | {
        k: span for k, span in task.fields.items() if isinstance(span, Span)
    }
    fields: Fields = {
        "id": task.id,
        "name": task.name,
        "wbs": task.wbs,
        "cost": task.cost or 0,
        "demand": demand,
        "after": [],
    }
    fields |= task.fields | {k: periods.whole(span, "durations", task.id) for k, span in lengths.items()}
    return fields | {"modes": [_mode(mode, fields, periods) for mode in task.fields.get("modes", ())]}


def _mode(mode: Fields, activity: Fields, periods: Periods) -> Fields:
    if isinstance(duration := mode.get("duration"), Span):
        duration = periods.whole(duration, "durations", f"{activity['id']} ({mode['id']})")
    return mode | {"duration": activity["duration"] if duration is None else duration}


def _demands(activity: Fields, plan: Plan) -> Iterator[tuple[str, float, float]]:
    """Each resource that an activity may need, with the least and the most of it among its modes."""
    ways = [activity, *activity["modes"]]
    demands = [activity["demand"] if way.get("demand") is None else way["demand"] for way in ways]
    for name in {name: None for demand in demands for name in demand}:
        is_spent = not plan.resources.get(name, {}).get("renewable", True)
        units = [
            d.get(name, 0) * (is_spent or way["duration"] > 0) for way, d in zip(ways, demands, strict=True)
        ]
        yield name, min(units), max(units)


def _resources(plan: Plan, activities: list[Fields], reading: Reading) -> list[Fields]:
    demands: dict[str, list[float]] = defaultdict(list)
    needs: dict[str, float] = defaultdict(float)  # what some activity cannot do without
    for activity in activities:
        for name, least, most in _demands(activity, plan):
            demands[name].append(most)
            needs[name] = max(needs[name], least)
    resources = []
    for name, given in plan.resources.items():
        resource: dict[str, Any] = given | {"changes": [dict(change) for change in given.get("changes", ())]}
        if resource.get("capacity") is None:
            if not demands[name]:
                continue
            reading.note(
                f"{NO_LIMIT}: {{}}. A terms file can give them a capacity.",
                name,
            )
            resource["capacity"] = max(0, min(sum(demands[name]), limits.UNITS))
        levels = [resource, *resource["changes"]]
        for level in levels:
            level["capacity"] = round(level["capacity"], 2)
        highest, needed = max(levels, key=lambda level: level["capacity"]), needs[name]
        if (
            0 <= highest["capacity"] < needed
            and name not in plan.firm_capacities
            and resource.get("renewable", True)
        ):
            change = f"{name} from {highest['capacity']:g} to {needed:g}"
            reading.note(
                "A limit below one task's demand is raised to it: {}.", change, effect=Effect.FREEDOM
            )
            highest["capacity"] = needed
        resources.append(resource)
    return resources
