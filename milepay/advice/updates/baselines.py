"""A baseline that is another schedule of the same work, or else an earlier version of the plan."""

from contextlib import suppress

from milepay.advice.updates.versions import Pair, Version, finish_of, start_of
from milepay.instances.checking import check, fingerprint_of
from milepay.instances.data.project import Project
from milepay.instances.data.result import Result, Schedule
from milepay.instances.errors import InputError


def earlier_version(project: Project, baseline: Schedule | Project | None) -> Version | None:
    """The baseline on its own dates and cash, unless the project can be put on those very dates.

    It can if the work, its costs and the status date are the same. The two are then schedules of one job,
    and are valued under one contract.
    """
    if isinstance(baseline, Project) and any(a.planned_start is not None for a in baseline.activities):
        version = Version.of(baseline)
    elif isinstance(baseline, Result) and baseline.activities and baseline.fingerprint:
        version = Version(baseline)
    else:
        return None
    if version.result.fingerprint == fingerprint_of(project) or version.is_dated != bool(project.calendar):
        return None
    with suppress(InputError):
        if _work(check(project, baseline)) == _work(version.result):
            return None
    return version


def aligned(pair: Pair) -> Result:
    """The old version with a row for each new activity. Added work has no length and no dates in it."""
    timeline, activities = pair.problem.contract.timeline, []
    for i, new in enumerate(pair.new.result.activities):
        if (old := pair.before(i)) is None:
            activities.append(new.replace(finish=new.start, start_date=None, finish_date=None, cost=0))
            continue
        finish = max(0, timeline.finish_period(finish_of(old)))
        start = timeline.start_period(start_of(old)) if old.start < old.finish else finish
        is_same = (start_of(old), finish_of(old)) == (start_of(new), finish_of(new))
        activities.append(new if is_same else old.replace(id=new.id, start=start, finish=finish))
    return pair.old.result.replace(activities=activities, starts={a.id: a.start for a in activities})


def _work(result: Result) -> object:
    status = result.status_date or result.status_period
    return status, {a.id: (start_of(a), finish_of(a), round(a.cost, 2)) for a in result.activities}
