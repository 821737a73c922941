"""In file order, job 2 runs from 0 to 2, job 3 from 2 to 6, and job 4, which needs all of R2, from 6 to 9."""

import pytest

from tests.formats.samples import RCP, SM, links, read, refusal


@pytest.mark.parametrize(("name", "content"), [("a.sm", SM), ("a.rcp", RCP)])
def test_a_network_is_read_without_its_dummies_and_costs_follow_the_work(tmp_path, name, content):
    project = read(tmp_path, name, content, contract="thirds")
    assert [(a.id, a.duration, a.demand, a.cost) for a in project.activities] == [
        ("2", 2, {"R1": 3}, 20),
        ("3", 4, {"R1": 2, "R2": 1}, 40),
        ("4", 3, {"R1": 1, "R2": 3}, 40),
    ]
    assert [resource.capacity for resource in project.resources] == [4, 3]
    assert links(project) == {("2", "4", "FS", 0)}


@pytest.mark.parametrize(
    ("contract", "compounding", "stages"),
    [
        ("thirds", "discrete", [("2", 60, 3, 1.5), ("3", 60, 6, 1.5), ("4", 120, 9, 3)]),
        ("by-index", "continuous", [("2", 40, 7, 1), ("3", 40, 14, 1), ("4", 80, 21, 2)]),
        (
            "by-number",
            "continuous",
            [("2", 80, 14, 1), ("3", "4", 80, 21, 2)],
        ),  # the dummy is the first third
        ("quarters", "continuous", [("2", 40, 2, 1), ("3", 80, 6, 1), ("4", 80, 9, 2)]),  # one stage is empty
    ],
)
def test_the_benchmark_contracts(tmp_path, contract, compounding, stages):
    project = read(tmp_path, "a.sm", SM, contract=contract)
    assert [(*m.activities, m.payment, m.deadline, m.penalty) for m in project.milestones] == stages
    assert (project.discount.rate, project.discount.compounding) == (0.01, compounding)


@pytest.mark.parametrize(
    ("name", "content", "contract", "words"),
    [
        ("a.sm", SM, None, "Add --contract"),
        ("a.sm", SM, "third", "Did you mean 'thirds'?"),
        ("a.rcp", RCP, "by-index", "needs the due date"),
        ("a.rcp", RCP[:-9], "thirds", "ends before its last job"),
        ("a.rcp", RCP.replace("4 3", "4 x", 1), "thirds", "line 2: expected a whole number"),
        ("a.rcp", RCP.replace("0 1 4", "0 1 9"), "thirds", "job 2: its successor 9"),
        ("a.rcp", "50003 0\n", "thirds", "limit of 50,000 activities"),
        ("a.rcp", "5 1001\n", "thirds", "limit of 1,000 resources"),
        ("a.rcp", "5 0\n0 0\n1 600000\n", "thirds", "limit of 500,000 links"),
        ("a.sm", SM[:400], "thirds", "Copy the whole PSPLIB file again"),
        ("a.sm", SM.replace("  R 1  R 2\n    4", "  R 1  D 1\n    4"), "thirds", "doubly constrained"),
    ],
)
def test_a_faulty_network_is_refused(tmp_path, name, content, contract, words):
    assert words in refusal(tmp_path, name, content, contract=contract)


MMLIB = """\
jobs  (incl. supersource/sink ):\t4
PRECEDENCE RELATIONS:
jobnr.    #modes  #successors   successors
1\t1\t1\t\t2
2\t2\t1\t\t3
3\t1\t1\t\t4
4\t1\t0
********
REQUESTS/DURATIONS
jobnr.\tmode\tdur\tR1\tN1
--------
1\t1\t0\t0\t0
2\t1\t2\t5\t9
\t2\t6\t1\t0
3\t1\t3\t2\t4
4\t1\t0\t0\t0
********

 RESOURCE AVAILABILITIES
\tR 1\tN 1
\t4\t12
"""
PSPLIB = MMLIB.replace("RESOURCE AVAIL", "RESOURCEAVAIL").replace(
    "PRECEDENCE", "PROJECT INFORMATION:\npronr. #jobs rel.date duedate\n 1 2 0 9\nPRECEDENCE"
)


@pytest.mark.parametrize("content", [MMLIB, PSPLIB])
def test_a_multi_mode_network_is_read_though_its_first_mode_fits_no_schedule(tmp_path, content):
    project = read(tmp_path, "a.mm", content, contract="thirds")
    first, second = project.activities
    assert (first.duration, first.demand, first.cost, second.modes) == (2, {"R1": 5, "N1": 9}, 62.5, ())
    assert [dict(mode) for mode in first.modes] == [
        {"id": "2", "duration": 6, "cost": 37.5, "demand": {"R1": 1}}
    ]
    assert [(r.id, r.capacity, r.renewable) for r in project.resources] == [
        ("R1", 4, True),
        ("N1", 12, False),
    ]


def test_a_missing_mode_is_refused(tmp_path):
    content = MMLIB.replace("\t2\t6\t1\t0\n", "")
    assert "job 2 should have a row for each of its modes" in refusal(
        tmp_path, "a.mm", content, contract="makespan"
    )


def test_a_terms_file_adds_modes_and_a_total(tmp_path):
    terms = tmp_path / "terms.toml"
    terms.write_text(
        '[[resources]]\nid = "fuel"\ncapacity = 1\nrenewable = false\n'
        '[[activities]]\nid = "2"\n'
        'modes = [{id = "hired", duration = 1, cost = "1,250.50", demand = {fuel = 3}}]\n'
    )
    project = read(tmp_path, "a.sm", SM, terms=terms)
    assert [dict(mode) for mode in project.activities[0].modes] == [
        {"id": "hired", "duration": 1, "cost": 1250.5, "demand": {"fuel": 3}}
    ]
    assert (project.resources[-1].capacity, project.resources[-1].renewable) == (1, False)
