"""From a schedule in whole days to moves in a planner's file.

The file's tool will schedule it again, by the hour and on each task's own calendar. So that pass over the
links is made here too, and a task gets a constraint only where the pass leaves it short of its new date.
"""

from collections.abc import Mapping
from datetime import date, datetime, timedelta

from milepay.formats.plans.dated_task import DatedTask, dated_tasks
from milepay.formats.plans.moves import Dates, Hold, Move, PlannersFile, Setup
from milepay.formats.plans.new_dates import Change, making_room, shifted
from milepay.formats.plans.plan import Plan
from milepay.instances import phrases
from milepay.instances.errors import listing

BEGUN = (
    "The schedule moves these activities, but the file shows them as begun, so there they keep their dates: "
    "{}. Clear their progress in the plan if they are still to come."
)
REPLACED = "These activities' own 'on or after' constraints have a new date: {}."
NO_ROOM = (
    "These activities keep their own constraint, which leaves no room for one that holds the new date: {}. "
    "Check them once the plan is scheduled again."
)
UNLEVELLED = "A levelling delay gives way to the new date at: {}."
LATE = (
    "The file's own calendars, links or data date put these activities later than the schedule does, "
    "and they have that later date: {}."
)
LOOSE = (
    "No link or constraint holds these activities on their dates, and they are left so: {}. "
    "Scheduling the plan without levelling starts them sooner."
)
EARLY = (
    "These activities start sooner than in the schedule, so that by the file's own rules "
    "they meet their constraints, and hold up no stage and no work that stays: {}."
)
NOTES = (BEGUN, REPLACED, NO_ROOM, UNLEVELLED, LATE, EARLY, LOOSE)


class Rescheduling:
    """The ``moves``, by ``Task.key``, that put the ``changes`` of a schedule into a file."""

    def __init__(self, plan: Plan, file: PlannersFile, changes: Mapping[str, Change]) -> None:
        assert plan.calendar is not None
        assert plan.start is not None
        self.moves: dict[str, Move] = {}
        self._subjects: dict[str, list[str]] = {text: [] for text in NOTES}
        now = max(plan.start, plan.status or plan.start)
        self._opening = now if file.schedules_from_status else plan.start
        tasks = dated_tasks(plan, plan.calendar, now)
        # The dates in the file as it was, in the file as it is written, and once its tool has scheduled that.
        self._old = {name: dated.old for name, dated in tasks.items()}
        self._new, self._scheduled = dict(self._old), dict(self._old)
        ours = {
            name: shifted(dated, changes[name])
            for name, dated in tasks.items()
            if name in changes and not dated.task.has_begun
        }
        self._subjects[BEGUN] = [
            name for name, change in changes.items() if change.is_moved and name in tasks and name not in ours
        ]
        self.other_finishes: dict[str, date] = {}  # the last days that the file cannot have as scheduled
        for name, wanted in making_room(tasks, ours, changes, plan.out_of_sequence != "goes-on").items():
            dated = tasks[name]
            self._place(dated, file.setups[dated.task.key], wanted)
            written, own = (dated.day_clock.boundary(at.finish) for at in (self._new[name], ours[name]))
            if written != own:
                self.other_finishes[name] = written - timedelta(1)
            if abs(off := round(dated.days(ours[name].start, self._new[name].start), 1)) >= 1:
                self._subjects[LATE if off > 0 else EARLY].append(name)

    @property
    def notes(self) -> list[str]:
        moved = sum(move.changes_dates for move in self.moves.values())
        held = sum(move.hold is not None for move in self.moves.values())
        summary = (
            f"New dates for {phrases.count(moved, 'activity', 'activities')}, and a constraint on {held:,}. "
            "Schedule the plan again (F9) to bring its summaries and floats up to date."
        )
        return [summary, *(text.format(listing(names)) for text, names in self._subjects.items() if names)]

    def _place(self, dated: DatedTask, setup: Setup, wanted: Dates) -> None:
        task = dated.task
        was, now, carried = (
            dated.soonest(dates, task.constraints, self._opening)
            for dates in (self._old, self._new, self._scheduled)
        )
        if wanted == dated.old and (setup.is_manual or dated.agree(was, now)):
            self._leave(dated, setup, carried)
            return
        hold, start = None, wanted.start
        if not setup.is_manual:
            hold, start = self._held(dated, setup, wanted, carried)
        new = self._scheduled[task.id] = dated.starting(start)
        if dated.agree(start, wanted.start) or dated.falls_short(start, wanted.start):
            new = wanted
        self._new[task.id] = new
        if hold or new != dated.old or setup.is_levelled:
            self.moves[task.key] = Move(dated.old, new, hold, dated.clock)
        if setup.is_levelled:
            self._subjects[UNLEVELLED].append(task.id)

    def _leave(self, dated: DatedTask, setup: Setup, carried: datetime) -> None:
        """Keep a task where it is, and note it if its tool would start it sooner, as nothing holds it."""
        if not (dated.task.manual or setup.is_levelled):
            self._scheduled[dated.task.id] = dated.starting(carried)
            if dated.falls_short(carried, dated.old.start) and "decides" not in setup.places:
                self._subjects[LOOSE].append(dated.task.id)

    def _held(
        self, dated: DatedTask, setup: Setup, wanted: Dates, carried: datetime
    ) -> tuple[Hold | None, datetime]:
        """The constraint that a task needs, if any, and the start that its tool will then give it."""
        task, places = dated.task, setup.places
        is_short = dated.falls_short(carried, wanted.start)
        usable = [number for number, place in enumerate(places) if place != "latest"]
        if "decides" in places or not usable:
            if is_short or task.manual:
                self._subjects[NO_ROOM].append(task.id)
            return None, dated.old.start if task.manual else carried
        # A task takes only one "on or after", so if the planner has set one, that is the one to change.
        own = next((c for c in task.constraints if not c.latest and c.edge in places), None)
        others = [constraint for constraint in task.constraints if constraint is not own]
        start = max(wanted.start, dated.soonest(self._scheduled, others, self._opening))
        is_kept_back = dated.falls_short(start, carried)
        if not (is_short or is_kept_back):
            return None, carried
        if own is None:
            return Hold(usable[0], setup.edge, wanted.at(setup.edge)), start
        self._subjects[REPLACED].append(f"{task.id} (was {phrases.day(own.moment)})")
        return Hold(places.index(own.edge), own.edge, wanted.at(own.edge)), start
