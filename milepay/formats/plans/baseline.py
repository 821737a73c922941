"""The planner's own schedule on the project's final calendar, and the waits that it shows."""

from collections.abc import Callable, Sequence
from functools import cache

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
        self.status = self._period(plan.settings.get("status_date", 0))
        self.starts: dict[str, int] = {}
        self.finishes: dict[str, int] = {}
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
        """
        followed = {
            link["id"]
            for name in self.ready
            for link in self.activities[name]["after"]
            if self._allowed_by(link, self.finishes[name] - self.starts[name]) == self.starts[name]
        }
        undated = set() if self.plan.is_scheduled else {task.id for task in self.plan.work if not task.start}
        for name, activity in self.activities.items():
            if name in undated:
                continue
            start = self.starts[name]
            if name not in self.ready:
                start = self._planned_period(name)
            if not activity["duration"] and (name not in followed or self.plan.planned[name].is_evening):
                activity["planned_start"] = self.periods.day(start - 1) if start else 0
            else:
                activity["planned_start"] = self.periods.day(start)

    def _keep_dates(self) -> None:
        """Place each activity, and tell of those that cannot stay where the file has them."""
        moved, end = [], 0
        for name, planned in self.plan.planned.items():
            activity, start = self.activities[name], self._planned_period(name)
            end = max(end, start + planned.length)
            if {"actual_start", "actual_finish"} & activity.keys():
                self._place_begun(activity, start)
                is_moved = "actual_finish" not in activity and self.finishes[name] > start + planned.length
            else:
                self._place(activity, start)
                is_moved = self.starts[name] > start
            if is_moved:
                moved.append(name)
        if moved:
            is_later = (last := max(self.finishes.values())) > end
            outcome = (
                f"The plan then ends on {self.periods.day(last - 1)}." if is_later else "Its finish stays."
            )
            self.reading.note(
                "The status date, a constraint or the terms put these tasks later than the file does: {}. "
                + outcome,
                *moved,
                effect=Effect.FINISH if is_later else Effect.DETAIL,
            )

    def _planned_period(self, name: str) -> int:
        planned = self.plan.planned[name]
        in_file = planned.period if self.plan.is_moved else planned.day
        return self._period(self.activities[name].get("planned_start", in_file))

    def _allowed_by(self, link: Fields, length: int) -> int:
        """The first start that a link allows an activity of this length."""
        origin = (self.starts if link["type"][0] == "S" else self.finishes)[link["id"]]
        return origin + link["lag"] - length * (link["type"][1] == "F")

    def _place(self, activity: Fields, planned: int) -> None:
        name, length = activity["id"], activity["remaining" if "remaining" in activity else "duration"]
        ready = max(self.status, self._period(activity.get("earliest_start", 0)))
        for link in activity["after"]:
            ready = max(ready, self._allowed_by(link, length))
        self.ready[name], self.starts[name] = ready, max(ready, planned)
        self.finishes[name] = self.starts[name] + length

    def _place_begun(self, activity: Fields, planned: int) -> None:
        name, start = activity["id"], self._period(activity.get("actual_start", planned))
        if "actual_finish" in activity:
            finish = min(self.status, self.periods.timeline.finish_period(activity["actual_finish"]))
        else:
            finish = self.status + activity.get(
                "remaining", max(1, start + activity["duration"] - self.status)
            )
        self.starts[name], self.finishes[name] = min(start, finish), finish
