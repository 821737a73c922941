"""The planner's own schedule on the project's final calendar, and the waits that it shows."""

from collections.abc import Callable, Sequence
from functools import cache, partial

from milepay.formats.plans.periods import Fields, Periods
from milepay.formats.plans.plan import Plan
from milepay.formats.reading import Effect, Reading


class Baseline:
    """Each activity's planned periods, moved later where constraints, progress or the terms demand it.

    ``starts`` and ``finishes`` are in an order of the links. ``ready`` holds, for the work that has
    not begun, the first period that all but its crews allow.
    """

    def __init__(self, plan: Plan, activities: Sequence[Fields], periods: Periods, reading: Reading) -> None:
        self.plan, self.periods, self.reading = plan, periods, reading
        self.activities = {activity["id"]: activity for activity in activities}
        self._period = cache(periods.timeline.start_period)
        self._main = Periods(periods.timeline.calendar, reading)
        self.status = self._period(plan.settings.get("status_date", 0))
        self.starts: dict[str, int] = {}
        self.finishes: dict[str, int] = {}
        self.lengths: dict[str, int] = {}  # in each activity's own working days
        self.ready: dict[str, int] = {}
        self._given_earliest = {task.id for task in plan.work if "earliest_start" in task.fields}
        self._keep_dates()

    def keep_waits(self, crews_allow: Callable[[str, int], bool]) -> None:
        """Make the planned start the earliest one, for work that nothing keeps from starting sooner.

        ``crews_allow(id, period)`` tells whether the activity's crews are free for a start from that period
        on.
        """
        manual = {task.id for task in self.plan.tasks if task.manual}
        for name, ready in self.ready.items():
            activity, start = self.activities[name], self.starts[name]
            if name in manual:
                waits = start > max(self.status, self._period(activity.get("earliest_start", 0)))
            else:
                waits = start > ready and not self.plan.planned[name].driven and crews_allow(name, ready)
            if waits and name not in self._given_earliest:
                activity["released_start"] = activity.get("earliest_start", 0)
                activity["earliest_start"] = self.periods.day(start)

    def date_activities(self) -> None:
        """Give each activity its ``planned_start``, once all links are in place.

        The date of an activity with no duration means its evening, unless work follows it that morning.
        A morning that is not also one of its evenings is given as a period.
        """
        followed = {
            link["id"]
            for name in self.ready
            for link in self.activities[name]["after"]
            if self.periods.timeline.working_time is None
            and self._allowed_by(link, name) == self.starts[name]
        }
        undated = set() if self.plan.is_scheduled else {task.id for task in self.plan.work if not task.start}
        for name, activity in self.activities.items():
            if name in undated:
                continue
            start = self.starts[name]
            if name not in self.ready:
                start = self._planned_period(name)
            if activity["duration"] or (name in followed and activity.get("begins") == "morning"):
                activity["planned_start"] = self.periods.day(start)
            elif start and self.periods.works(activity.get("calendar"), start)[-1]:
                activity["planned_start"] = self.periods.day(start - 1)
            else:
                activity["planned_start"] = start

    def _keep_dates(self) -> None:
        """Place each activity, and tell of those that cannot stay where the file has them."""
        moved, end = [], 0
        for name, planned in self.plan.planned.items():
            activity, start = self.activities[name], self._planned_period(name)
            finish = self.periods.after(activity.get("calendar"), start, planned.length)
            end = max(end, finish)
            if {"actual_start", "actual_finish"} & activity.keys():
                self._place_begun(activity, start)
                is_moved = "actual_finish" not in activity and self.finishes[name] > finish
            else:
                self._place(activity, start)
                is_moved = self.starts[name] > start
            if is_moved:
                moved.append(name)
        if moved:
            is_later = (last := max(self.finishes.values())) > end
            ends = f"{self.periods.day(last - 1)}, and not on {self.periods.day(max(0, end - 1))}"
            outcome = f"The plan then ends on {ends} as in the file." if is_later else "Its finish stays."
            self.reading.note(
                "The status date, a constraint or the terms put these tasks later than the file does: {}. "
                + outcome,
                *moved,
                effect=Effect.FINISH if is_later else Effect.DETAIL,
            )

    def _planned_period(self, name: str) -> int:
        planned, activity = self.plan.planned[name], self.activities[name]
        day = self._main.day(planned.period) if self.plan.is_moved else planned.day
        return self.periods.first_start(
            activity, self._period(activity.get("planned_start", day)), planned.length
        )

    def _allowed_by(self, link: Fields, name: str) -> int:
        """The first start that a link allows an activity."""
        origin = (self.starts if link["type"][0] == "S" else self.finishes)[link["id"]]
        before, after = self.activities[link["id"]], self.activities[name]
        return self.periods.allowed_by(link, before, origin, after, self.lengths[name])

    def _place(self, activity: Fields, planned: int) -> None:
        name, periods = activity["id"], self.periods
        length = self.lengths[name] = activity["remaining" if "remaining" in activity else "duration"]
        ready = max(self.status, self._period(activity.get("earliest_start", 0)))
        ready = max([ready, *(self._allowed_by(link, name) for link in activity["after"])])
        self.ready[name] = periods.first_start(activity, ready, length)
        self.starts[name] = periods.first_start(activity, max(ready, planned), length)
        self.finishes[name] = periods.after(activity.get("calendar"), self.starts[name], length)

    def _place_begun(self, activity: Fields, planned: int) -> None:
        name, start = activity["id"], self._period(activity.get("actual_start", planned))
        after = partial(self.periods.after, activity.get("calendar"))
        if "actual_finish" in activity:
            finish = min(self.status, self.periods.timeline.finish_period(activity["actual_finish"]))
        elif "remaining" in activity:
            finish = after(self.status, activity["remaining"])
        else:
            finish = max(after(self.status, 1), after(start, activity["duration"]))
        self.starts[name], self.finishes[name] = min(start, finish), finish
        if "actual_finish" not in activity and self.plan.out_of_sequence != "goes-on":
            for link in activity["after"]:
                if link["type"][1] == "F" and link["id"] in self.ready:
                    self._keep_open(link, finish)

    def _keep_open(self, link: Fields, finish: int) -> None:
        """Shorten a lag that overdue work breaks. The link would else be history, and let that work drift."""
        origin = (self.starts if link["type"][0] == "S" else self.finishes)[link["id"]]
        calendar = link.get("calendar") or self.activities[link["id"]].get("calendar")
        link["lag"] = min(link["lag"], self.periods.between(calendar, origin, finish))
