"""A schedule goes back into the planner's own file. The dates are worked out on a calendar of March 2027."""

import codecs
import re
from calendar import day_name
from pathlib import Path
from xml.etree import ElementTree

import pytest
from click.testing import CliRunner

import milepay
from milepay.cli import milepay as command
from tests.formats.samples import saved

CASES = Path(__file__).parents[1] / "cases/plans"
# Each has its id, its days, its first and last day in March, and its predecessors.
TASKS = [
    ("A", 2, 1, 2, ""),
    ("B", 3, 3, 5, "A"),
    ("C", 1, 8, 8, "B"),
    ("D", 1, 3, 3, "A"),
    ("M", 0, 8, 8, "CD"),
]
PLANNED = {"A": 0, "B": 2, "C": 5, "D": 2, "M": 6}
B_WAITS = PLANNED | {"B": 4, "C": 7, "M": 8}
KEYS = {"A": 5, "B": 3, "C": 1, "D": 4, "M": 2}
ROWS = {name: str(row) for row, name in enumerate(KEYS, 1)}


def moments(days, first, last):
    return f"2027-03-{first:02} {'08' if days else '17'}:00", f"2027-03-{last:02} 17:00"


def calendar(days):
    shifts = "(0||0(s|08:00|f|12:00)())(0||1(s|13:00|f|17:00)())"
    week = "".join(f"(0||{day}()({shifts * (day in days)}))" for day in range(1, 8))
    return f"(0||CalendarData()((0||DaysOfWeek()({week}))(0||Exceptions()())))"


def xer(tasks=TASKS, **own):
    """Two projects with the same ids. ``own`` gives activities of the first other cells."""
    rows, links = [], []
    for project in (1, 2):
        for name, days, first, last, after in tasks:
            start, finish = moments(days, first, last)
            row = {
                "task_id": 10 * project + KEYS[name],
                "proj_id": project,
                "wbs_id": project,
                "clndr_id": 1,
                "task_type": "TT_Task" if days else "TT_FinMile",
                "status_code": "TK_NotStart",
                "task_code": name,
                "task_name": f"Façade {name}",
                "target_drtn_hr_cnt": 8 * days,
                "remain_drtn_hr_cnt": 8 * days,
                "target_start_date": start,
                "target_end_date": finish,
                "early_start_date": start,
                "early_end_date": finish,
            }
            blank = ("act_start_date", "act_end_date", "cstr_type", "cstr_date", "cstr_type2", "cstr_date2")
            rows.append(row | dict.fromkeys(blank, "") | (own.get(name, {}) if project == 1 else {}))
            links += [(row["task_id"], 10 * project + KEYS[before], project) for before in after]
    tables = {
        "PROJECT": [
            ("proj_id", "proj_short_name", "clndr_id", "plan_start_date", "last_recalc_date", "export_flag"),
            (1, "ONE", 1, "2027-03-01 08:00", "2027-03-01 08:00", "Y"),
            (2, "TWO", 1, "2027-03-01 08:00", "2027-03-01 08:00", "Y"),
        ],
        "CALENDAR": [
            ("clndr_id", "clndr_name", "clndr_type", "day_hr_cnt", "clndr_data"),
            (1, "Five days", "CA_Base", 8, calendar(range(2, 7))),
            (2, "Every day", "CA_Base", 8, calendar(range(1, 8))),
            (3, "No Friday", "CA_Base", 8, calendar(range(2, 6))),
        ],
        "PROJWBS": [
            ("wbs_id", "proj_id", "proj_node_flag", "wbs_short_name", "wbs_name", "seq_num"),
            (1, 1, "Y", "ONE", "First", 1),
            (2, 2, "Y", "TWO", "Second", 2),
        ],
        "TASK": [tuple(rows[0]), *(row.values() for row in rows)],
        "TASKPRED": [
            ("task_pred_id", "task_id", "pred_task_id", "proj_id", "pred_type", "lag_hr_cnt"),
            *((number, *link, "PR_FS", 0) for number, link in enumerate(links, 1)),
        ],
    }
    lines = ["ERMHDR\t19.12\t2027-01-04\tProject\tadmin\tadmin\tdb\tProject Management\tUSD"]
    for name, (columns, *records) in tables.items():
        lines += [f"%T\t{name}", "\t".join(["%F", *columns])]
        lines += ["\t".join(map(str, ["%R", *record])) for record in records]
    return "\n".join([*lines, "%E\n"])


def stamps(days, first, last):
    return [f"{moment.replace(' ', 'T')}:00" for moment in moments(days, first, last)]


def ms_project(assignments="", **own):
    tasks = []
    for name, days, first, last, after in TASKS:
        (start, finish), hours = stamps(days, first, last), f"PT{8 * days}H0M0S"
        links = "".join(
            f"<PredecessorLink><PredecessorUID>{KEYS[before]}</PredecessorUID><Type>1</Type></PredecessorLink>"
            for before in after
        )
        tasks.append(
            f"<Task><UID>{KEYS[name]}</UID><ID>{ROWS[name]}</ID><Name>Façade &amp; {name}</Name>"
            f"<OutlineLevel>1</OutlineLevel><Start>{start}</Start><Finish>{finish}</Finish>"
            f"<Duration>{hours}</Duration><Milestone>{int(not days)}</Milestone>"
            "<ActualDuration>PT0H0M0S</ActualDuration>"
            f"<RemainingDuration>{hours}</RemainingDuration>{own.get(name, '')}{links}</Task>\n"
        )
    return (
        '<?xml version="1.0"?>\n<!-- <Task><UID>3</UID></Task> -->\n'
        '<Project xmlns="http://schemas.microsoft.com/project"><StartDate>2027-03-01T08:00:00</StartDate>\n'
        f"<Tasks>\n{''.join(tasks)}</Tasks>\n<Assignments>{assignments}</Assignments></Project>\n"
    )


def p6_xml():
    parts = []
    for name, days, first, last, after in TASKS:
        start, finish = stamps(days, first, last)
        parts.append(
            f"<Activity><ActualDuration>0</ActualDuration><CalendarObjectId>1</CalendarObjectId>"
            f"<AtCompletionDuration>{8 * days}</AtCompletionDuration>"
            f"<Id>{name}</Id><ObjectId>{KEYS[name]}</ObjectId>"
            f"<PlannedDuration>{8 * days}</PlannedDuration><PlannedFinishDate>{finish}</PlannedFinishDate>"
            f'<PlannedStartDate>{start}</PlannedStartDate><PrimaryConstraintDate xsi:nil="true"/>'
            f"<RemainingDuration>{8 * days}</RemainingDuration>"
            f"<Type>{'Task Dependent' if days else 'Finish Milestone'}</Type></Activity>\n"
        )
        parts += [
            f"<Relationship><PredecessorActivityObjectId>{KEYS[before]}</PredecessorActivityObjectId>"
            f"<SuccessorActivityObjectId>{KEYS[name]}</SuccessorActivityObjectId>"
            "<Type>Finish to Start</Type></Relationship>\n"
            for before in after
        ]
    shifts = "".join(
        f"<WorkTime><Start>{opens:02}:00:00</Start><Finish>{opens + 3}:59:00</Finish></WorkTime>"
        for opens in (8, 13)
    )
    week = "".join(
        f"<StandardWorkHours><DayOfWeek>{name}</DayOfWeek>{shifts * (number < 5)}</StandardWorkHours>"
        for number, name in enumerate(day_name)
    )
    return (
        '<APIBusinessObjects xmlns="http://xmlns.oracle.com/Primavera/P6/V8.3/API/BusinessObjects" '
        'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">\n'
        f"<Calendar><ObjectId>1</ObjectId><StandardWorkWeek>{week}</StandardWorkWeek></Calendar>"
        "<Project><DataDate>2027-03-01T08:00:00</DataDate><Id>ONE</Id><ObjectId>1</ObjectId>"
        f"<PlannedStartDate>2027-03-01T08:00:00</PlannedStartDate>\n{''.join(parts)}</Project></APIBusinessObjects>"
    )


def written(folder, name, content, starts, **how):
    """The path of the file with these starts, and the notes."""
    source, path = saved(folder, name, content), folder / f"moved-{name}"
    project = milepay.read(source, **how)
    if project.activities[0].id not in starts:
        starts = {ROWS[name]: start for name, start in starts.items()}
    return path, milepay.write(path, project, milepay.check(project, starts), source=source)


def changes(before, path):
    """The cells of an XER file that differ, by the project and the id of their activity."""
    found, columns = {}, []
    for old, new in zip(before.split("\n"), path.read_text("utf-8").split("\n"), strict=True):
        columns = old.split("\t") if old.startswith("%F") else columns
        if old != new:
            was, now = (dict(zip(columns, line.split("\t"), strict=True)) for line in (old, new))
            found[now["proj_id"] + now["task_code"]] = dict(now.items() - was.items())
    return found


def dated(first, last, days=1):
    start, finish = moments(days, first, last)
    starts = dict.fromkeys(("target_start_date", "early_start_date"), start)
    return starts | dict.fromkeys(("target_end_date", "early_end_date"), finish)


def constrained(kind, day, hour="08"):
    return {"cstr_type": kind, "cstr_date": f"2027-03-{day:02} {hour}:00"}


def rescheduled(java, path):
    """The days of March on which MPXJ's scheduler starts A, B, C, D and M."""
    file = java("org.mpxj.reader.UniversalProjectReader")().readAll(str(path))[0]
    tool = "Primavera" if file.getProjectProperties().getFileApplication() == "Primavera" else "Microsoft"
    java(f"org.mpxj.cpm.{tool}Scheduler")().schedule(
        file, java("java.time.LocalDateTime").of(2027, 3, 1, 8, 0)
    )
    tasks = [task for task in file.getTasks() if not task.getSummary()]
    days = {task.getActivityID() or task.getName()[-1]: task.getStart().getDayOfMonth() for task in tasks}
    return [days[name] for name in KEYS]


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("mark", "encoding"),
    [(b"", "cp1252"), (codecs.BOM_UTF8, "utf-8"), (codecs.BOM_UTF16_BE, "utf-16-be"), (b"", "utf-16-le")],
)
def test_an_xer_keeps_its_encoding_and_line_ends(tmp_path, mark, encoding, line_end):
    def as_saved(text):
        return mark + text.replace("\n", line_end).encode(encoding)

    path, notes = written(tmp_path, "plan.xer", as_saved(xer()), PLANNED)
    assert (path.read_bytes(), notes) == (as_saved(xer()), [])
    moved = xer(B=dated(5, 9) | constrained("CS_MSOA", 5), C=dated(10, 10), M=dated(10, 10, days=0))
    assert written(tmp_path, "plan.xer", as_saved(xer()), B_WAITS)[0].read_bytes() == as_saved(moved)


@pytest.mark.parametrize(
    ("name", "content"),
    [("a.xer", xer()), ("a.xml", ms_project()), ("a.xml", p6_xml())],
    ids=["xer", "msp", "p6"],
)
def test_the_tools_schedule_the_written_file_to_our_dates(java, tmp_path, name, content):
    assert written(tmp_path, name, content, PLANNED)[0].read_bytes() == content.encode()
    path, _ = written(tmp_path, name, content, B_WAITS | {"M": 9})
    assert rescheduled(java, path) == [1, 5, 10, 3, 11]
    kept = set(content.split("\n")) & set(path.read_text("utf-8").split("\n"))
    assert len(kept) == len(set(content.split("\n"))) - 3


def test_the_project_that_was_read_is_the_one_that_changes(tmp_path):
    path, _ = written(tmp_path, "plan.xer", xer(), B_WAITS, select="TWO")
    assert changes(xer(), path).keys() == {"2B", "2C", "2M"}


@pytest.mark.parametrize(
    ("own", "change", "words"),
    [
        (constrained("CS_MEOB", 19), {"cstr_type2": "CS_MSOA", "cstr_date2": "2027-03-05 08:00"}, None),
        (constrained("CS_MSOA", 2), {"cstr_date": "2027-03-05 08:00"}, "B (was 2 Mar 2027)"),
        ({"cstr_type": "CS_ALAP"}, {}, "no room"),
    ],
)
def test_a_planners_own_constraint_is_never_lost_in_silence(tmp_path, own, change, words):
    path, notes = written(tmp_path, "plan.xer", xer(B=own), B_WAITS)
    found = changes(xer(B=own), path)
    assert found["1B"] == dated(5, 9) | change
    assert [words in note for note in notes[1:]] == ([True] if words else [])
    assert ("cstr_type" in found["1C"]) == (not change)  # where B cannot be held, C must be


def test_a_start_that_the_planner_has_fixed_stays(tmp_path):
    content = xer(D=constrained("CS_MSO", 3))
    path, notes = written(tmp_path, "plan.xer", content, PLANNED | {"D": 4})
    assert path.read_bytes() == content.encode()
    assert notes[1].endswith(": D.")


def test_work_that_stays_is_held_if_its_predecessor_moves_away(tmp_path):
    late = [("A", 2, 2, 3, ""), ("B", 1, 4, 4, "A")]
    path, _ = written(tmp_path, "plan.xer", xer(late), {"A": 0, "B": 3})
    assert changes(xer(late), path) == {"1A": dated(1, 2), "1B": constrained("CS_MSOA", 4)}


def test_links_carry_by_the_files_own_calendars(java, tmp_path):
    """B works through the weekend, so its link brings C on the 8th, which is too soon."""
    content = xer(B={"clndr_id": 2})
    path, _ = written(tmp_path, "plan.xer", content, PLANNED | {"B": 4, "C": 9, "M": 10})
    assert changes(content, path)["1C"] == dated(10, 10) | constrained("CS_MSOA", 10)
    assert rescheduled(java, path) == [1, 5, 10, 3, 10]


def test_work_that_has_begun_is_left_alone(tmp_path):
    source = CASES / "progress.xer"
    project = milepay.read(source)
    starts = milepay.solve(project, method="priority").starts
    starts["A30"] += 2
    milepay.write(tmp_path / "plan.xer", project, milepay.check(project, starts), source=source)
    old, new = (set(path.read_text().split("\n")) for path in (source, tmp_path / "plan.xer"))
    heading, row = sorted(new - old)
    assert heading.endswith("\tcstr_type\tcstr_date")
    assert row.endswith("A30\tRoof\t40\t40\t2027-09-15 08:00\t\t\tCS_MSOA\t2027-09-15 08:00")


def task_of(path, name):
    (task,) = ElementTree.parse(path).iterfind(f"*/{{*}}Task[{{*}}UID='{KEYS[name]}']")
    return {child.tag.partition("}")[2]: child.text for child in task}


def test_ms_project_keeps_unique_ids_and_the_order_of_its_schema(java, tmp_path):
    content = ms_project(B="<CalendarUID>-1</CalendarUID><LevelingDelay>0</LevelingDelay>")
    task = task_of(written(tmp_path, "plan.xml", content, B_WAITS)[0], "B")
    assert (task["Name"], task["ConstraintDate"]) == ("Façade & B", "2027-03-05T08:00:00")
    assert list(task)[-5:-1] == ["ConstraintType", "CalendarUID", "ConstraintDate", "LevelingDelay"]


def test_a_manual_task_needs_no_constraint_and_a_levelled_one_loses_its_delay(java, tmp_path):
    delay = "<LevelingDelay>14400</LevelingDelay><LevelingDelayFormat>8</LevelingDelayFormat>"
    content = ms_project(B="<Manual>1</Manual>", D=delay)
    path, notes = written(tmp_path, "plan.xml", content, B_WAITS | {"D": 5})
    assert "ConstraintType" not in task_of(path, "B")
    assert task_of(path, "D")["LevelingDelay"] == "0"
    assert any("evelling" in note and "4" in note for note in notes)
    assert rescheduled(java, path) == [1, 5, 10, 8, 10]


def test_an_assignment_moves_with_its_task(java, tmp_path):
    assignment = (
        "<Assignment><UID>1</UID><TaskUID>3</TaskUID><ResourceUID>-65535</ResourceUID>"
        "<Start>2027-03-03T08:00:00</Start><Finish>2027-03-05T17:00:00</Finish>"
        "<WorkContour>8</WorkContour><TimephasedData><Type>1</Type>"
        "<Start>2027-03-04T08:00:00</Start><Finish>2027-03-05T17:00:00</Finish>"
        "<Value>PT4H0M0S</Value></TimephasedData></Assignment>"
    )
    path, _ = written(tmp_path, "plan.xml", ms_project(assignment), B_WAITS)
    days = re.findall(r"2027-03-(\d\d)", path.read_text("utf-8").partition("<Assignments>")[2])
    assert days == ["05", "09", "08", "09"]


def test_the_source_is_never_overwritten_and_must_hold_the_project(tmp_path):
    source = saved(tmp_path, "plan.xer", xer())
    project = milepay.read(source)
    result = milepay.check(project, PLANNED)
    with pytest.raises(milepay.InputError, match="is an input"):
        milepay.write(source, project, result, source=source)
    with pytest.raises(milepay.InputError, match=r"other\.xer.*D, C, M"):
        milepay.write(
            tmp_path / "new.xer", project, result, source=saved(tmp_path, "other.xer", xer(TASKS[:2]))
        )
    assert not (tmp_path / "new.xer").exists()


@pytest.mark.parametrize(
    "words", ["solve --method priority", "report plan.json", "protect plan.json --work-limit 0.01"]
)
def test_every_command_gives_the_planners_file_back(tmp_path, monkeypatch, words):
    monkeypatch.chdir(tmp_path)
    flags = ["--select", "TWO", "--contract", "cost-plus"]
    project = milepay.read(saved(tmp_path, "plan.xer", xer()), select="TWO", contract="cost-plus")
    milepay.write("plan.json", project, milepay.check(project, PLANNED | {"D": 3}))
    name, *rest = words.split()
    answer = CliRunner().invoke(command, [name, "plan.xer", *rest, *flags, "-o", "new.xer"])
    assert answer.exit_code == 0, answer.output
    assert {key[0] for key in changes(xer(), tmp_path / "new.xer")} <= {"2"}
    assert name != "report" or changes(xer(), tmp_path / "new.xer").keys() == {"2D"}


def test_a_delay_gives_way_where_a_tasks_own_calendar_would_make_the_plan_late(tmp_path):
    """B does not work on Fridays. From Thursday the 4th it would end on Monday, and hold up C."""
    tasks = [("A", 5, 1, 5, ""), ("B", 2, 1, 2, ""), ("C", 1, 8, 8, "AB")]
    content = xer(tasks, B={"clndr_id": 3})
    path, notes = written(tmp_path, "plan.xer", content, {"A": 0, "B": 3, "C": 5})
    assert changes(content, path) == {"1B": dated(3, 4) | constrained("CS_MSOA", 3)}
    assert "start sooner" in notes[1]


def test_a_delay_gives_way_to_the_rest_of_work_that_began_out_of_sequence(tmp_path):
    """B has begun, and its last two days wait for A, as P6 retains the logic."""
    tasks = [("A", 2, 1, 2, ""), ("B", 3, 8, 9, "AD"), ("C", 3, 10, 12, "B"), ("D", 5, 1, 5, "")]
    begun = {"status_code": "TK_Active", "act_start_date": "2027-02-26 08:00", "remain_drtn_hr_cnt": 16}
    source = saved(tmp_path, "plan.xer", content := xer(tasks, B=begun))
    project = milepay.read(source)
    starts = milepay.check(project).starts
    result = milepay.check(project, starts | {"A": starts["A"] + 7})
    milepay.write(tmp_path / "new.xer", project, result, source=source)
    assert changes(content, tmp_path / "new.xer") == {"1A": dated(4, 5) | constrained("CS_MSOA", 4)}


def test_work_keeps_its_time_of_day(tmp_path):
    def noon_to_noon(first):
        start, finish = f"2027-03-{first:02} 13:00", f"2027-03-{first + 1:02} 12:00"
        return {key: start if "start" in key else finish for key in dated(1, 1)}

    content = xer(D=noon_to_noon(3) | constrained("CS_MSOA", 3, "13"))
    path, _ = written(tmp_path, "plan.xer", content, PLANNED | {"D": 4})
    assert changes(content, path) == {"1D": noon_to_noon(4) | {"cstr_date": "2027-03-04 13:00"}}


def test_a_wait_that_nothing_holds_is_left_as_it_is_and_named(tmp_path):
    content = xer(D=dated(5, 5))
    path, notes = written(tmp_path, "plan.xer", content, PLANNED | {"C": 6, "D": 4, "M": 7})
    assert changes(content, path).keys() == {"1C", "1M"}
    assert "left so: D." in notes[1]


def test_a_new_start_date_moves_the_plan_and_holds_only_its_first_task(tmp_path):
    path, _ = written(tmp_path, "plan.xer", xer(), PLANNED, start_date="2027-03-08")
    found = changes(xer(), path)
    assert found["1A"] == dated(8, 9) | constrained("CS_MSOA", 8)
    assert (found["1B"], found["1C"]) == (dated(10, 12), dated(15, 15))


def test_a_duration_that_the_file_does_not_have_is_named(tmp_path):
    source = saved(tmp_path, "plan.xer", xer())
    project = milepay.read(source)
    project = project.replace(
        activities=[a.replace(duration=2) if a.id == "D" else a for a in project.activities]
    )
    (note,) = milepay.write(tmp_path / "new.xer", project, milepay.check(project), source=source)
    assert note.endswith("D (1 to 2).")


def test_a_merge_by_unique_id_finds_the_right_tasks(java, tmp_path):
    source, path = CASES / "msp-unique-ids.xml", tmp_path / "plan.xml"
    project = milepay.read(source)
    milepay.write(path, project, milepay.check(project, {"1": 0, "2": 7, "3": 12}), source=source)
    fields = ("UID", "Start", "ConstraintDate")
    tasks = ElementTree.parse(path).iterfind("*/{*}Task")
    assert [[task.findtext(f"{{*}}{field}") for field in fields] for task in tasks] == [
        ["3", "2027-03-01T08:00:00", None],
        ["1", "2027-03-10T08:00:00", "2027-03-10T08:00:00"],
        ["2", "2027-03-17T08:00:00", None],
    ]


def test_an_xer_goes_back_without_java(tmp_path, monkeypatch):
    monkeypatch.setattr("milepay.formats.mpxj.java.find_spec", lambda name: None)
    words = ["report", str(saved(tmp_path, "plan.xer", xer())), "-o", str(tmp_path / "new.xer")]
    assert CliRunner().invoke(command, words).exit_code == 0
    assert (tmp_path / "new.xer").read_bytes() == (tmp_path / "plan.xer").read_bytes()


def test_a_move_of_work_that_the_file_shows_as_begun_is_named(tmp_path):
    content = xer(A={"status_code": "TK_Active", "act_start_date": "2027-03-01 08:00"})
    later = {name: start + 1 for name, start in PLANNED.items()}
    path, notes = written(tmp_path, "a.xer", content, later, dates="ignore")
    assert "shows them as begun, so there they keep their dates: A." in notes[1]
    assert "1A" not in changes(content, path) and "1B" in changes(content, path)


def test_a_note_gives_the_value_of_a_file_that_cannot_take_a_date(tmp_path):
    terms = 'discount = {rate = 0.01, per = "period"}\nactivities = [{id = "D", cost = 1000}]'
    content, terms = xer(D=constrained("CS_MSO", 3)), saved(tmp_path, "terms.toml", terms)
    _, notes = written(tmp_path, "plan.xer", content, PLANNED | {"D": 4}, terms=terms)
    figures = [float(figure) for figure in re.findall(r"-\d+\.\d+", notes[-1])]
    assert figures == pytest.approx([-1000 / 1.01**2, -1000 / 1.01**4], abs=0.01)
