import datetime
from pathlib import Path
from xml.etree import ElementTree

import pytest

from milepay import Project, check, read, write
from milepay.formats.plans.export import distinct_ids
from tests.reports.samples import AWKWARD, DATED, DATED_DAYS, YARD, dated, yard

LINKS = {
    ("go", "a", "FS", 0),
    ("a", "=b", "SS", 1),
    ("a", "c", "FS", -1),
    ("c", "d", "FF", 2),
    ("=b", "e", "SF", 0),
    ("d", "done", "FS", 0),
}


def read_back(java, path):
    """The file as MPXJ reads it, and its activities by our ids."""
    file = java("org.mpxj.reader.UniversalProjectReader")().read(str(path))
    return file, {id_of(task): task for task in file.getTasks() if not task.getSummary()}


def id_of(task):
    return task.getActivityID() or task.getText(1)


def days(java, file, duration):
    return duration.convertUnits(java("org.mpxj.TimeUnit").DAYS, file.getProjectProperties()).getDuration()


def start_days(tasks):
    return {id: task.getStart().getDayOfMonth() for id, task in tasks.items()}


@pytest.mark.parametrize("suffix", [".xml", ".xer"])
def test_mpxj_reads_back_the_same_starts_links_names_and_costs(java, tmp_path, suffix):
    write(tmp_path / f"plan{suffix}", DATED, dated())
    file, tasks = read_back(java, tmp_path / f"plan{suffix}")
    assert start_days(tasks) == DATED_DAYS
    assert {
        (id_of(link.getPredecessorTask()), id, str(link.getType()), days(java, file, link.getLag()))
        for id, task in tasks.items()
        for link in task.getPredecessors()
    } == LINKS
    assert [tasks[id].getName() for id in ("a", "=b", "c", "d", "e")] == AWKWARD
    assert [days(java, file, tasks[a.id].getDuration()) for a in DATED.activities] == [0, 3, 2, 4, 1, 2, 0]
    (resource,) = file.getResources()
    assert [entry.getUnits() for entry in resource.getAvailability()] == [300, 400, 300]
    assert tasks["a"].getCost() == 1000.25
    assert [use.getUnits() for use in tasks["a"].getResourceAssignments()] == [250]


@pytest.mark.parametrize(("suffix", "scheduler"), [(".xml", "Microsoft"), (".xer", "Primavera")])
def test_the_constraints_hold_the_starts_when_the_plan_is_scheduled_again(java, tmp_path, suffix, scheduler):
    def rescheduled(held):
        file, tasks = read_back(java, tmp_path / f"plan{suffix}")
        for task in () if held else tasks.values():
            task.setConstraintType(java("org.mpxj.ConstraintType").AS_SOON_AS_POSSIBLE)
        start = java("java.time.LocalDateTime").of(2027, 3, 1, 8, 0)
        java(f"org.mpxj.cpm.{scheduler}Scheduler")().schedule(file, start)
        return start_days(tasks)

    write(tmp_path / f"plan{suffix}", DATED, dated())
    assert rescheduled(held=True) == DATED_DAYS
    assert rescheduled(held=False)["a"] == 1


def test_an_xer_is_in_the_code_page_of_p6_where_its_names_allow(java, tmp_path):
    project = Project(activities=[{"id": "a", "name": 'Façade\t"east"', "duration": 1}])
    write(tmp_path / "plan.xer", project, check(project, {"a": 0}))
    file = java("org.mpxj.reader.UniversalProjectReader")().read(str(tmp_path / "plan.xer"))
    assert [task.getName() for task in file.getTasks() if not task.getSummary()] == ['Façade "east"']


def test_without_a_calendar_the_plan_starts_on_a_monday_and_needs_no_java(tmp_path):
    write(tmp_path / "plan.xml", YARD, yard())
    root = ElementTree.parse(tmp_path / "plan.xml")
    first = datetime.datetime.fromisoformat(root.findtext("{*}StartDate"))
    held = {
        task.findtext("{*}Name"): task.findtext("{*}ConstraintDate") for task in root.iterfind("*/{*}Task")
    }
    assert first.weekday() == 0
    assert held["Put up fence"] == (first + datetime.timedelta(2)).isoformat()


def test_only_what_its_links_would_start_sooner_is_constrained(tmp_path):
    chain = [{"id": "a", "duration": 2}, {"id": "b", "duration": 1, "after": ["a"]}]
    project = Project(activities=[*chain, {"id": "c", "duration": 1, "after": ["b"]}], horizon=9)
    write(tmp_path / "plan.xml", project, check(project, {"a": 0, "b": 4, "c": 5}))
    tasks = ElementTree.parse(tmp_path / "plan.xml").iterfind("*/{*}Task")
    assert [task.findtext("{*}Name") for task in tasks if task.findtext("{*}ConstraintDate")] == ["b"]


def test_an_xer_keeps_to_the_lengths_and_flags_of_p6(java, tmp_path):
    project = read(Path(__file__).parents[1] / "cases/plans/long-names.json")
    result = check(project, dict(zip([a.id for a in project.activities], [1, 2, 6], strict=True)))
    write(tmp_path / "plan.xer", project, result)
    file, tasks = read_back(java, tmp_path / "plan.xer")
    (pour,) = (task for task in tasks.values() if task.getResourceAssignments())
    assert len(pour.getActivityID()) <= 40
    assert len(pour.getName()) == 120
    assert pour.getPlannedWork().getDuration() == 36
    assert tasks["b"].getName() == '6" pipe Łódź'
    assert file.getProjectProperties().getExportFlag()
    assert read(tmp_path / "plan.xer").name == "Long names"


def test_ids_that_are_cut_stay_distinct():
    ids = ["Block A west 1", "Block B west 1", "Bloc~st 1", "x", "x\t", "x\n"]
    assert distinct_ids(ids, 9) == ["Bloc~st~2", "Bloc~st~3", "Bloc~st 1", "x", "x~2", "x~3"]


@pytest.mark.parametrize(("currency", "code"), [("PLN", "PLN"), ("€", "EUR"), ("", "XXX")])
def test_ms_project_gets_the_currency_code_that_its_schema_requires(tmp_path, currency, code):
    project = Project(activities=[{"id": "a", "duration": 1}], currency=currency)
    write(tmp_path / "plan.xml", project, check(project, {"a": 0}))
    assert ElementTree.parse(tmp_path / "plan.xml").findtext("{*}CurrencyCode") == code


ON_CALENDARS = Project(
    calendar={"start": "2027-03-01", "worked": ["2027-03-20"]},
    calendars=[{"id": "weekends", "working_days": ["sat", "sun"], "holidays": ["2027-03-13"]}],
    resources=[{"id": "crew", "capacity": 1}],
    activities=[
        {"id": "pour", "duration": 4},
        {"id": "strip", "duration": 1, "after": [{"id": "pour", "lag": 3, "calendar": "every-day"}]},
        {"id": "road", "duration": 1, "calendar": "weekends", "after": ["strip"], "demand": {"crew": 1}},
        {"id": "cure", "duration": 2, "calendar": "every-day", "after": [{"id": "road", "max_lag": 0}]},
        {"id": "pave", "duration": 4, "after": ["cure"], "planned_start": "2027-03-17"},
    ],
)


@pytest.mark.parametrize(("suffix", "scheduler"), [(".xml", "Microsoft"), (".xer", "Primavera")])
def test_a_new_plan_has_the_calendars_that_keep_its_dates(java, tmp_path, suffix, scheduler):
    days = {"pour": (1, 4), "strip": (8, 8), "road": (14, 14), "cure": (15, 16), "pave": (17, 20)}
    notes = write(path := tmp_path / f"plan{suffix}", ON_CALENDARS, check(ON_CALENDARS))
    assert "Maximal lags" in notes[0] and ("pour -> strip" in notes[-1]) == (suffix == ".xer")
    file, tasks = read_back(java, path)
    java(f"org.mpxj.cpm.{scheduler}Scheduler")().schedule(file, file.getProjectProperties().getStartDate())
    assert {
        id: (t.getStart().getDayOfMonth(), t.getFinish().getDayOfMonth()) for id, t in tasks.items()
    } == days
    assert not any(task.getConstraintDate() for task in tasks.values())
    assert [(a.start_date.day, a.finish_date.day) for a in check(read(path)).activities] == [*days.values()]
