import pytest
from click.testing import CliRunner

import milepay
from milepay.cli import milepay as command
from milepay.instances.data.parts import Activity
from milepay.reports.branches import branches_of


def tree(codes, **names):
    activities = [Activity(id=str(i), duration=1, wbs=code) for i, code in enumerate(codes)]
    tops = branches_of(activities, names, range(len(codes)))
    return [(branch.name, branch.activities) for top in tops for branch in top.walk()]


@pytest.mark.parametrize(
    ("codes", "names", "expected"),
    [
        (["1.1", "1.2", "2"], {}, [("WBS 1", [0, 1]), ("Other activities", [2])]),  # as MS Project numbers
        (
            ["B.x", "B.x", "A"],
            {"A": "Site"},
            [("Site", [2]), ("WBS B", []), ("WBS B.x", [0, 1])],
        ),  # as P6 does
        (["A", "B"], {"A": "Site", "B": "Roof"}, [("Site", [0]), ("Roof", [1])]),
        (["1", "2", ""], {}, []),
    ],
)
def test_codes_make_branches_only_where_they_group_work(codes, names, expected):
    assert tree(codes, **names) == expected


def test_the_names_of_summary_rows_are_kept_and_leave_the_fingerprint_alone(tmp_path):
    sheet = tmp_path / "plan.csv"
    sheet.write_text("ID,WBS,Name,Duration\n1,1,Shell,\n2,1.1,Dig,2\n3,1.2,Pour,1\n", encoding="utf-8")
    project = milepay.read(sheet)
    assert [(branch.code, branch.name) for branch in project.wbs_names] == [("1", "Shell")]
    CliRunner().invoke(command, ["convert", str(sheet), "-o", str(tmp_path / "plan.xlsx")])
    assert milepay.read(tmp_path / "plan.xlsx").wbs_names == project.wbs_names
    named, bare = (milepay.check(p, {"2": 0, "3": 0}) for p in (project, project.replace(wbs_names=[])))
    assert named.fingerprint == bare.fingerprint
