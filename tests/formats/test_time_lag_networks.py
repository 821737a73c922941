"""RCPSP/max files."""

import pytest

import milepay
from milepay import InputError

# Job 2 starts 1 to 2 periods after job 1, which takes 2. They share a machine with job 3.
SCH = """3 1 0 0
0 1 2 1 3 [0] [0]
1 1 2 2 4 [1] [2]
2 1 2 1 4 [-2] [3]
3 1 1 4 [1]
4 1 0
0 1 0 0
1 1 2 1
2 1 3 1
3 1 1 1
4 1 0 0
1
"""


def read(tmp_path, text):
    path = tmp_path / "psp1.SCH"
    path.write_bytes(text.replace(" ", "\t").replace("\n", "\r\n").encode())
    return milepay.read(path, contract="makespan")


def test_lags_run_from_start_to_start_and_may_lead_back(tmp_path):
    project = read(tmp_path, SCH)
    assert [(a.id, a.duration, [(k.id, k.type, k.lag) for k in a.after]) for a in project.activities] == [
        ("1", 2, [("2", "SS", -2)]),
        ("2", 3, [("1", "SS", 1)]),
        ("3", 1, []),
    ]
    assert milepay.check(project, {"1": 0, "2": 2, "3": 5}).makespan == 6
    assert milepay.check(project, {"1": 0, "2": 3, "3": 2}).faults


def test_lags_with_the_first_dummy_are_time_windows(tmp_path):
    text = SCH.replace("[0] [0]", "[0] [4]").replace("3 1 1 4 [1]", "3 1 2 4 0 [1] [-6]")
    third = read(tmp_path, text).activities[2]
    assert (third.earliest_start, third.latest_finish) == (4, 7)


def test_the_last_dummy_stays_if_it_waits_longer_than_the_work(tmp_path):
    project = read(tmp_path, SCH.replace("3 1 1 4 [1]", "3 1 1 4 [9]"))
    assert milepay.check(project, {"1": 1, "2": 3, "3": 0, "4": 9}).makespan == 9
    assert milepay.check(project, {"1": 1, "2": 3, "3": 0, "4": 8}).faults


def test_a_job_that_needs_more_than_there_is_makes_the_instance_infeasible(tmp_path):
    result = milepay.solve(read(tmp_path, SCH.replace("3 1 1 1", "3 1 1 2")), work_limit=5, workers=1)
    assert result.status == "infeasible"
    assert "the capacity of 'R1'" in result.faults[0]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[-2]", "-2", r"line 4: expected a lag such as \[-3\], not '-2'"),
        ("3 1 0 0", "3 1 1 0", "line 1: only the numbers of jobs and of renewable"),
        ("3 1 1 4", "3 2 1 4", "job 3 should come next in both tables, with one mode"),
        ("3 1 1 4", "3 1 1 7", "job 3: its successor 7 is no other job"),
        ("3 1 1 4", "3 1 1 0", "job 3: a lag of 1 to job 0"),
        ("4 1 0 0\n1\n", "", "ends before its last job"),
        (SCH, "\n", "ends before its last job|empty"),
        ("[-2]", "[0]", "cycle"),
    ],
)
def test_a_faulty_file_is_refused_with_the_place(tmp_path, old, new, message):
    with pytest.raises(InputError, match=f"(?s)psp1.SCH.*({message})"):
        read(tmp_path, SCH.replace(old, new))
