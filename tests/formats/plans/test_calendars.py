"""Each task on its own calendar, and progress as the tools mean it. 1 March 2027 is a Monday."""

import random
from datetime import date, datetime, timedelta

import numpy as np
import pytest

import milepay
from milepay.instances.compiled.problem import compile_project
from tests.formats.plans.test_cases import CASES, case, changed
from tests.formats.samples import noted, read, saved
from tests.formats.test_write_back import calendar

FLAT = CASES / "flat.toml"


def days(result):
    return {a.id: f"{a.start_date:%d.%m}-{a.finish_date:%d.%m}" for a in result.activities}


def scheduled(java, path):
    """Each task's moments once MPXJ has scheduled the file."""
    file = java("org.mpxj.reader.UniversalProjectReader")().read(str(path))
    is_p6 = path.suffix == ".xer"
    scheduler = java(f"org.mpxj.cpm.{'Primavera' if is_p6 else 'Microsoft'}Scheduler")()
    scheduler.schedule(file, java("java.time.LocalDateTime").of(2027, 3, 1, 8, 0))
    return {
        task.getActivityID() if is_p6 else str(task.getID()): [
            datetime.fromisoformat(str(moment)) for moment in (task.getStart(), task.getFinish())
        ]
        for task in file.getTasks()
        if not task.getSummary() and (task.getActivityID() or not is_p6)
    }


def rescheduled_days(java, path):
    return {name: f"{start:%d.%m}-{end:%d.%m}" for name, (start, end) in scheduled(java, path).items()}


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("seasonal-ban.xer", {"HEDGE": "25.03-31.03"}),
        ("weekend-closure.xer", {"ROAD": "15.05-16.05", "PIPE": "19.05-21.05"}),
        ("curing.xer", {"POUR": "17.05-21.05", "CURE": "22.05-24.05", "TANK": "25.05-26.05"}),
        ("xer-weekend-cure.xer", {"POUR": "16.03-22.03", "CURE": "23.03-24.03", "END": "26.03-26.03"}),
        ("xer-resource-dependent.xer", {"PILE": "08.03-12.03", "END": "26.03-26.03"}),
        ("msp-resource-away.xml", {"1": "08.03-12.03", "3": "26.03-26.03"}),
        ("xer-expected-finish-part.xer", {"BUY": "08.03-26.03"}),
        ("xer-retained-logic.xer", {"SLAB": "08.03-19.03", "WALLS": "01.03-26.03"}),
        ("xer-alap.xer", {"ORDER": "29.03-02.04", "FIT": "05.04-09.04"}),
        ("xer-assignment-lag.xer", {"FRAME: Crane": "25.03-26.03", "LIFT": "18.03-24.03"}),
    ],
)
def test_the_best_schedule_has_the_same_dates_and_value_in_the_written_file(java, tmp_path, name, expected):
    terms = saved(tmp_path, "terms.toml", FLAT.read_text("utf-8").replace("300_000", "900_000"))
    project, path = case(name, terms=terms), tmp_path / name
    result = milepay.solve(project, method="exact", workers=1)
    assert days(result).items() >= expected.items()
    milepay.write(path, project, result, source=CASES / name)
    again = milepay.check(milepay.read(path, terms=terms))
    assert again.status == "feasible" and again.npv == pytest.approx(result.npv, rel=1e-12)
    assert rescheduled_days(java, path).items() <= days(result).items()


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("no-times.xer", ["01.03-05.03", "08.03-09.03"]),
        ("huge-original.xer", ["01.03-26.03", "29.03-02.04"]),
        ("weekends-worked.gan", ["01.03-10.03", "11.03-20.03"]),
        ("yearly-holiday.gan", ["01.03-05.03", "08.03-15.03"]),
        ("gan-third-date-off.gan", ["01.03-05.03", "08.03-12.03"]),
        ("gan-last-milestone.gan", ["01.03-05.03", "08.03-08.03"]),
    ],
)
def test_a_plan_on_one_calendar_has_its_own_dates_and_no_further_calendar(name, expected):
    project = case(name)
    assert list(days(milepay.check(project)).values()) == expected
    assert not (project.calendars or project.calendar.worked)


@pytest.mark.parametrize("time", ["08:01", "09:30"])
def test_a_data_date_just_after_the_day_opens_keeps_that_day(tmp_path, time):
    project = changed(tmp_path, "no-times.xer", "08:00\tY", f"{time}\tY")
    assert list(days(milepay.check(project)).values()) == ["01.03-05.03", "08.03-09.03"]


@pytest.mark.parametrize(("kind", "last"), [("WORKING_DAY", "11.03"), ("NEUTRAL", "12.03")])
def test_a_day_that_ganttproject_marks_is_no_holiday(tmp_path, kind, last):
    marked = f'year="2027" month="3" date="{6 if kind == "WORKING_DAY" else 10}" type="{kind}"'
    text = (CASES / "yearly-holiday.gan").read_text("utf-8").replace("2027-03-08", "2027-03-06")
    project = read(tmp_path, "a.gan", text.replace('year="" month="3" date="10" type="HOLIDAY"', marked))
    assert days(milepay.check(project))["2"].endswith(last)


def test_loads_count_and_overtime_does_not():
    assert [a.demand["Foreman"] for a in case("load.gan").activities] == [0.25, 0.5]
    assert case("msp-overtime.xml").activities[0].demand == {"Welder": 1}


def test_suspended_work_frees_its_crane_and_spends_nothing():
    project = case("xer-suspended.xer", limits="file")
    result, resumes = milepay.check(project), date(2027, 5, 3)
    assert (result.status, result.cash_to_date, days(result)["PAUSED"]) == (
        "feasible",
        -50_000,
        "01.03-07.05",
    )
    paid = sum(flow.amount for flow in result.cash_flows if date(2027, 3, 8) <= flow.date < resumes)
    assert paid == pytest.approx(-10_000)  # for the other task


def test_under_progress_override_begun_work_holds_nothing_back(tmp_path):
    def latest_finish_of_slab(project):
        return compile_project(project).network.latest_finish[
            [a.id for a in project.activities].index("SLAB")
        ]

    assert latest_finish_of_slab(case("xer-retained-logic.xer")) == 15
    assert latest_finish_of_slab(changed(tmp_path, "xer-retained-logic.xer", "Both\tY\tN", "Both\tN\tY")) > 99


def test_under_retained_logic_finished_work_hands_on_its_links(tmp_path):
    text = (CASES / "xer-retained-logic.xer").read_text("utf-8").replace("TK_Active", "TK_Complete")
    end = read(tmp_path, "a.xer", text).activities[-1]
    assert [link.id for link in end.after if not link.tie] == ["WALLS", "SLAB"]


def test_work_that_is_as_late_as_possible_is_no_wait():
    assert all(a.earliest_start is None for a in case("xer-alap.xer").activities)


def test_a_stale_plan_has_both_finishes_named():
    assert noted(case("stale-status.xml"), "ends on 2027-06-18, and not on 2027-05-07")


def test_a_task_may_ignore_the_calendars_of_its_resources(tmp_path):
    own = "<CalendarUID>1</CalendarUID><IgnoreResourceCalendar>1</IgnoreResourceCalendar>"
    project = changed(tmp_path, "msp-resource-away.xml", "<CalendarUID>-1</CalendarUID>", own)
    assert not project.calendars and noted(project, "own calendars", "Rig")


def test_a_seasonal_week_of_ms_project_counts(tmp_path):
    season = (
        "</WeekDays><WorkWeeks><WorkWeek><TimePeriod><FromDate>2027-04-05T00:00:00</FromDate>"
        "<ToDate>2027-04-18T23:59:00</ToDate></TimePeriod><Name>Short</Name><WeekDays><WeekDay>"
        "<DayType>6</DayType><DayWorking>0</DayWorking></WeekDay></WeekDays></WorkWeek></WorkWeeks>"
    )
    holidays = changed(tmp_path, "msp-overtime.xml", "</WeekDays>", season).calendar.holidays
    assert [day for day in holidays if day.weekday() < 5] == [date(2027, 4, 9), date(2027, 4, 16)]


def test_a_short_assignment_of_ms_project_has_its_full_units_on_its_own_days(tmp_path):
    text = (CASES / "msp-resource-away.xml").read_text("utf-8").replace("<CalendarUID>2</CalendarUID>", "")
    late = (
        "<Assignment><UID>2</UID><TaskUID>2</TaskUID><ResourceUID>1</ResourceUID><Finish>2027-03-26T17:00:00"
        "</Finish><Start>2027-03-25T08:00:00</Start><Units>1</Units><Work>PT16H0M0S</Work></Assignment>"
    )
    project = read(tmp_path, "a.xml", text.replace("</Assignments>", f"{late}</Assignments>"))
    assert (project.resources[0].capacity, project.activities[-1].demand) == (1, {"Rig": 1})
    assert days(milepay.check(project))["2: Rig"] == "25.03-26.03"


def hourly_xer(tasks, links, moments):
    """Its calendars work from Monday to Friday, from Saturday to Thursday, and every day."""
    weeks = (range(2, 7), (7, 1, 2, 3, 4, 5), range(1, 8))
    columns = "task_id|proj_id|wbs_id|clndr_id|task_type|status_code|task_code|target_drtn_hr_cnt"
    lines = [
        "ERMHDR|19.12|2027-01-04|Project|admin|admin|db|Project Management|USD",
        "%T|PROJECT\n%F|proj_id|proj_short_name|clndr_id|plan_start_date|last_recalc_date|export_flag",
        "%R|1|P|0|2027-03-01 08:00|2027-03-01 08:00|Y",
        "%T|CALENDAR\n%F|clndr_id|clndr_name|clndr_type|day_hr_cnt|clndr_data",
        *(f"%R|{n}|C{n}|CA_Base|8|{calendar(week).replace('|', '¦')}" for n, week in enumerate(weeks)),
        "%T|PROJWBS\n%F|wbs_id|proj_id|proj_node_flag|wbs_short_name|wbs_name|seq_num\n%R|1|1|Y|P|P|1",
        f"%T|TASK\n%F|{columns}|remain_drtn_hr_cnt|early_start_date|early_end_date|cstr_type|cstr_date",
    ]
    for n, (own, hours) in enumerate(tasks):
        start, finish = (f"{moment:%F %H:%M}" for moment in moments[f"T{n}"]) if moments else ("", "")
        lines.append(f"%R|{n + 10}|1|1|{own}|TT_Task|TK_NotStart|T{n}|{hours}|{hours}|{start}|{finish}||")
    lines.append("%T|TASKPRED\n%F|task_pred_id|pred_task_id|task_id|proj_id|pred_type|lag_hr_cnt")
    lines += [f"%R|{k}|{i + 10}|{j + 10}|1|PR_{kind}|{lag}" for k, (i, j, kind, lag) in enumerate(links, 1)]
    return "\n".join([*lines, "%E\n"]).replace("|", "\t").replace("¦", "|")


@pytest.mark.parametrize("seed", range(20))
def test_a_plan_by_the_hour_keeps_its_dates_and_a_late_schedule_keeps_its_finish(java, tmp_path, seed):
    """MPXJ makes the plan, and schedules it again. Even seeds have one calendar, where every date holds."""
    chance = random.Random(seed)
    tasks = [(chance.randrange(3) * (seed % 2), chance.choice([4, 8, 10, 16, 20, 40])) for _ in range(12)]
    links = [
        (i, j, chance.choice(["FS", "FS", "FS", "SS"]), chance.choice([0, 0, 0, 4, 16]))
        for j in range(len(tasks))
        for i in chance.sample(range(j), min(j, chance.randint(1, 2)))
    ]
    moments = scheduled(java, saved(tmp_path, "bare.xer", hourly_xer(tasks, links, None)))
    source = saved(tmp_path, "plan.xer", hourly_xer(tasks, links, moments))
    project = milepay.read(source)
    planned = milepay.check(project)
    assert (planned.status, days(planned)) == ("feasible", rescheduled_days(java, source))
    problem = compile_project(project)
    network, starts = problem.network, problem.planned_starts
    late = network.latest_starts(network.start_for(np.full(len(tasks), planned.planned.finish)), floor=starts)
    result = milepay.check(project, problem.named(late))
    milepay.write(written := tmp_path / "late.xer", project, result, source=source)
    finish = max(end for _, end in scheduled(java, written).values()) - timedelta(minutes=1)
    assert result.status == "feasible" and finish.date() <= planned.planned.finish_date
    assert seed % 2 or rescheduled_days(java, written) == days(result)


def test_a_last_day_that_the_calendar_has_off_is_added_to_it(tmp_path):
    project = changed(tmp_path, "no-times.xer", "2027-03-09", "2027-03-13 17:00")
    assert (project.calendar.worked, project.calendars) == ((date(2027, 3, 13),), ())
    assert days(milepay.check(project))["A20"] == "08.03-13.03"


def test_overdue_work_cannot_drift_further_past_the_rest_that_waits_for_it(tmp_path):
    project = changed(tmp_path, "xer-retained-logic.xer", "2027-03-08 08:00\tY", "2027-03-10 08:00\tY")
    problem, slab = compile_project(project), [a.id for a in project.activities].index("SLAB")
    assert days(milepay.check(project))["SLAB"] == "10.03-23.03"
    assert problem.last_starts[slab] == problem.planned_starts[slab]


def test_a_latest_date_that_is_lost_has_its_negative_float_named(tmp_path):
    due = "2027-03-09\t2027-03-08\t2027-03-09\t2027-03-08\t2027-03-09\t"
    project = changed(tmp_path, "no-times.xer", f"{due}\t", f"{due}CS_MEOB\t2027-03-04")
    assert noted(project, "already misses", "A20 (float -3)")


def test_work_in_progress_keeps_the_finish_that_its_planner_expects(tmp_path):
    lead = "<Duration>PT320H0M0S</Duration>"
    begun = f"{lead}<PercentComplete>10</PercentComplete><ActualStart>2027-03-08T08:00:00</ActualStart>"
    project = changed(
        tmp_path, "stale-status.xml", lead, f"{begun}<RemainingDuration>PT288H0M0S</RemainingDuration>"
    )
    assert days(milepay.check(project))["3"] == "03.05-07.05" and noted(project, "2 (36 days in 10)")
