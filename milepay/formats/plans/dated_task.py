"""How a planning tool places one task: by the hour, and on the task's own calendar."""

from collections.abc import Mapping, Sequence
from datetime import datetime

from milepay.formats.plans import guessing
from milepay.formats.plans.calendars import add_worked_weekdays
from milepay.formats.plans.moments import TOLERANCE, ForwardPass, Work
from milepay.formats.plans.moves import Dates
from milepay.formats.plans.outline import Outline
from milepay.formats.plans.plan import Constraint, Edge, HourlyCalendar, Plan
from milepay.formats.plans.retained_logic import links_through_finished_work
from milepay.formats.reading import Reading


class DatedTask:
    """A task with the ``old`` dates that it has in the file. A move keeps the working time between them."""

    def __init__(self, work: Work) -> None:
        self.task, self.old, self.links = work.task, Dates(work.start, work.finish), work.links
        self.clock, self.day_clock = work.clock, work.day_clock
        self.length = self.days(*self.old)

    @property
    def rest(self) -> Dates:
        """The dates of the work that is left."""
        return Dates(self.clock.after(self.old.finish, -self.task.work_left), self.old.finish)

    def days(self, first: datetime, last: datetime) -> float:
        return self.clock.position(last) - self.clock.position(first)

    def starting(self, moment: datetime) -> Dates:
        """The dates if it starts as soon as it can from a moment on."""
        if moment == self.old.start:
            return self.old
        if not self.length:
            return Dates(moment, moment)
        first, at = self.clock.position(moment), self.clock.moment
        return Dates(at(first, "start"), at(first + self.length, "finish"))

    def soonest(
        self, dates: Mapping[str, Dates], constraints: Sequence[Constraint], opening: datetime
    ) -> datetime:
        """The first start that the constraints allow, and the links from tasks with these ``dates``."""
        starts = [opening, *(self._start_for(c.edge, c.moment) for c in constraints if not c.latest)]
        for link in self.links:
            needed = link.clock.after(dates[link.relation.before].at(link.origin), link.relation.lag)
            starts.append(self._start_for(link.target, needed))
        return self.starting(max(starts)).start

    def latest(self, edge: Edge, moment: datetime) -> datetime:
        """The last start with which an edge lies at or before a moment."""
        start = self.starting(self._start_for(edge, moment)).start
        if edge == "start" and start > moment:  # the moment is outside this task's working time
            return self.clock.moment(self.clock.position(start) - 1, "start")
        return start

    def falls_short(self, start: datetime, wanted: datetime) -> bool:
        """Whether a start is too early: by some working time, and so that either end has an earlier day."""
        ends = zip(self.starting(start), self.starting(wanted), strict=True)
        return self.days(start, wanted) > TOLERANCE and any(own.date() < due.date() for own, due in ends)

    def agree(self, start: datetime, other: datetime) -> bool:
        return abs(self.days(start, other)) <= TOLERANCE

    def _start_for(self, edge: Edge, moment: datetime) -> datetime:
        if edge == "start" or not self.length:
            return moment
        return self.clock.moment(self.clock.position(moment) - self.length, "start")


def dated_tasks(plan: Plan, calendar: HourlyCalendar, opening: datetime) -> dict[str, DatedTask]:
    """The activities of a plan, in an order of their links."""
    outline = Outline(plan, Reading())
    outline.hand_down_constraints()
    if guessing.lack_times(outline.work, calendar):
        guessing.give_times(outline.work, calendar)
    add_worked_weekdays(plan, Reading())
    calendar = plan.calendar or calendar
    links = outline.links()
    links += links_through_finished_work(plan, links)
    works = ForwardPass(outline.work, links, calendar, opening).placed(links_hold=False)
    return {name: DatedTask(work) for name, work in works.items()}
