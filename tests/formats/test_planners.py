import subprocess
import sys
from datetime import date

import pytest

from milepay.formats.mpxj import java as mpxj_runtime
from tests.formats.samples import MS_PROJECT, P6_XML, XER, links, noted, read, refusal, saved


def test_xer_hours_are_counted_in_each_tasks_own_calendar(tmp_path):
    project = read(tmp_path, "a.xer", XER)
    # 20 and 35 hours at ten a day; 168 hours round the clock are a week.
    assert {a.id: a.duration for a in project.activities} == {"A10": 2, "A20": 7, "A30": 4, "A40": 0}
    assert links(project) == {
        ("A10", "A20", "FS", 0),
        ("A10", "A30", "SS", 4),  # A10 began at eight, and A30 begins at seven
        ("A20", "A30", "FS", 2),
        ("A30", "A40", "FF", 0),
    }
    assert (project.name, project.calendar.start, project.calendar.holidays) == (
        "Garden shed",
        date(2027, 3, 1),
        (date(2027, 3, 26),),
    )


def test_xer_costs_limits_and_constraints(tmp_path):
    project = read(tmp_path, "a.xer", XER)
    dig, _, erect, handover = project.activities
    assert (dig.cost, dig.demand, erect.cost) == (950, {"CREW": 2}, 1050 + 300)
    assert (erect.earliest_start, handover.latest_finish) == (date(2027, 3, 15), date(2027, 4, 30))
    (crew,) = project.resources
    assert (crew.capacity, [(change.start, change.capacity) for change in crew.changes]) == (
        2,
        [(date(2027, 4, 1), 3)],
    )


@pytest.mark.parametrize(
    "words",
    [
        ("several projects", "'GATE' (1)"),
        ("Only the work from", "1 is done"),
        ("Level-of-effort", "A50"),
        ("level of effort hold no work: A10 -> A50",),
        ("outside this project", "A40"),
        ("Materials", "SAND"),
        ("taken from the file's dates", "A30 (3.5 to 4)"),
    ],
)
def test_whatever_changes_the_meaning_is_noted(tmp_path, words):
    assert noted(read(tmp_path, "a.xer", XER), *words)


@pytest.mark.parametrize(
    "words",
    [
        ("Progress is ignored", "A10"),
        ("rounded up", "A30"),
        ("Elapsed lags", "A20 -> A30"),
        ("Several calendars", "Nonstop"),
    ],
)
def test_what_is_lost_without_dates_is_noted(tmp_path, words):
    assert noted(read(tmp_path, "a.xer", XER, dates="ignore"), *words)


def test_one_of_several_projects_can_be_selected(tmp_path):
    assert [a.id for a in read(tmp_path, "a.xer", XER, select="gate").activities] == ["B10"]
    assert "Choose from: SHED, GATE" in refusal(tmp_path, "a.xer", XER, select="VOID")


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (XER[:-40], "is cut off"),
        (XER[7:], "should start with ERMHDR"),
        (XER.replace("Erect\t35", "Erect\tNaN"), "line 29: target_drtn_hr_cnt should be a number"),
        (XER.replace("A30", "A10"), "'A10': id is used 2 times"),
        (XER.replace("PR_FF", "PR_XX"), "pred_type should be"),
    ],
    ids=range(5),
)
def test_a_faulty_xer_file_is_refused(tmp_path, content, words):
    assert words in refusal(tmp_path, "a.xer", content)


def test_the_xer_reader_agrees_with_mpxj(tmp_path):
    java, xer = mpxj_runtime.java_class, XER.replace("TK_Complete", "TK_NotStart")
    reader = java("org.mpxj.primavera.PrimaveraXERFileReader")()
    reader.setProjectID(java("java.lang.Integer")(1))
    written = java("java.io.ByteArrayOutputStream")()
    java("org.mpxj.primavera.PrimaveraPMFileWriter")().write(
        reader.read(str(saved(tmp_path, "a.xer", xer))), written
    )
    ours, theirs = read(tmp_path, "a.xer", xer), read(tmp_path, "a.xml", bytes(written.toByteArray()))

    def core(project):
        return {
            (a.id, a.name, a.wbs, a.duration, a.earliest_start, a.latest_finish, *a.demand.values())
            for a in project.activities
        }

    assert (core(ours), links(ours), ours.calendar) == (core(theirs), links(theirs), theirs.calendar)


@pytest.mark.parametrize("encoding", ["UTF-8", "UTF-16", "windows-1252"])
def test_ms_project_xml(tmp_path, encoding):
    project = read(tmp_path, "a.xml", MS_PROJECT.replace("UTF-8", encoding).encode(encoding))
    assert [(a.id, a.duration, a.cost, a.earliest_start) for a in project.activities] == [
        ("2", 4, 300, None),
        ("3", 2, 200, None),
        ("4", 5, 0, date(2027, 3, 22)),
    ]
    assert links(project) == {("2", "3", "SS", 2), ("2", "4", "FS", 7), ("3", "4", "FS", 7)}
    assert {link.calendar for link in project.activities[2].after} == {"every-day"}
    assert project.name == "Café"
    assert (
        noted(project, "Crew from 2 to 3")
        and noted(project, "Inactive", "5")
        and noted(project, "1 in progress")
    )


def test_p6_xml_with_no_project_id(tmp_path):
    project = read(tmp_path, "a.xml", P6_XML)
    assert [(a.id, a.wbs, a.duration) for a in project.activities] == [("A1", "1", 2), ("A2", "1", 1)]
    assert links(project) == {("A1", "A2", "FS", 3)}


def test_a_damaged_mpp_file_gets_the_cause(tmp_path):
    assert "MPXJ cannot read it (" in refusal(
        tmp_path, "a.mpp", bytes.fromhex("d0cf11e0a1b11ae1") + bytes(600)
    )


def test_a_missing_extra_gives_its_install_command(tmp_path, monkeypatch):
    monkeypatch.setattr(mpxj_runtime, "find_spec", lambda _: None)
    assert 'pip install "milepay[planners]"' in refusal(tmp_path, "a.xml", MS_PROJECT)
    assert read(tmp_path, "a.xer", XER).activities


def test_missing_java_gives_its_install_command(tmp_path, monkeypatch):
    import jpype

    def fail(*_, **__):
        raise jpype.JVMNotFoundException

    monkeypatch.setattr(jpype, "isJVMStarted", lambda: False)
    monkeypatch.setattr(jpype, "startJVM", fail)
    assert "apt install default-jre-headless" in refusal(tmp_path, "a.xml", MS_PROJECT)


def test_java_starts_silently_from_any_thread_and_leaves_signals_to_python():
    script = """
import signal, threading
from milepay.formats.mpxj.java import java_class
for number in signal.SIGINT, signal.SIGTERM:
    signal.signal(number, lambda *_: print("handled"))
thread = threading.Thread(target=lambda: java_class("org.apache.logging.log4j.LogManager").getLogger("a"))
thread.start()
thread.join()
signal.raise_signal(signal.SIGINT)
signal.raise_signal(signal.SIGTERM)
"""
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert (run.stdout.split(), run.stderr) == (["handled", "handled"], "")
