"""The tables of a study, from outcomes that are made up so that every figure can be checked by eye."""

import sys

import pytest

from milepay import InputError
from milepay.reports.gaps import plot_convergence, plot_gaps, plot_profile
from milepay.studies.entrants import Entrant
from milepay.studies.inference import holm
from milepay.studies.instances import Instance
from milepay.studies.jobs import Outcome
from milepay.studies.psplib import parameters_of
from milepay.studies.reference import Entry, Known, read_reference, reference_for
from milepay.studies.study import Slot, Study, write_tables


def study_of(runs, reference=(), **facts):
    """Each run is a set, an instance, a method, an NPV, a bound, and perhaps earlier (seconds, NPV)."""
    ended = [
        (
            Slot(name, instance, Entrant(method, method, {}), 0),
            Outcome(
                key="",
                status="feasible" if npv else "unknown",
                npv=npv,
                bound=bound,
                tolerance=1e-3,
                history=[{"seconds": at, "npv": value} for at, value in steps],
            ),
        )
        for name, instance, method, npv, bound, *steps in runs
    ]
    instances = [
        Instance(name, i, fingerprint=f"of {i}", parameters=tuple(parameters_of(i).items()))._replace(**facts)
        for name, i in dict.fromkeys(run[:2] for run in runs)
    ]
    return Study(ended, len(ended), reference_for(instances, reference), instances=instances)


def known(set_name, instance, npv, bound):
    return Entry("known.csv: line 2", set_name, instance, Known(npv, bound), f"of {instance}")


def reference_file(folder, text):
    (folder / "known.csv").write_text(text)
    return read_reference([folder / "known.csv"])


def mixed():
    """A run proves x, the reference proves y, and z has only bounds."""
    runs = [("s", "x", "a", 100, 100), ("s", "x", "b", 90, 130)]
    runs += [("s", "y", "a", 49.9999, None), ("s", "y", "b", 40, None)]
    runs += [("t", "z", "a", 80, 120), ("t", "z", "b", None, None)]
    return study_of(
        runs, [known("", "y", 50, 50), known("t", "z", 85, 100), Entry("", "s", "z", Known(1, 1))]
    )


def test_a_run_has_a_gap_to_an_optimum_or_to_a_bound_but_never_both():
    gaps = [(row.gap_to_optimum, row.gap_to_bound) for row in mixed().runs]
    assert gaps == [(0, None), (0.1, None), (0, None), (0.2, None), (None, 0.2), (None, None)]


def test_the_summary_is_by_set_and_method_and_keeps_the_two_gaps_apart():
    rows = {(row.set, row.method): row for row in mixed().summary}
    assert {name for name, _ in rows} == {"s", "t", "(all)", "(all) (scheduled by all)"}
    a, b = rows["(all)", "a"], rows["(all)", "b"]
    assert (a.optima_hit, a.with_optimum, a.mean_gap_to_optimum, a.mean_gap_to_bound) == (2, 2, 0, 0.2)
    assert (b.runs, b.scheduled, b.mean_npv, b.optima_hit, b.mean_loss) == (3, 2, None, 0, 10)
    assert (b.mean_gap_to_optimum, b.worst_gap_to_optimum) == pytest.approx((0.15, 0.2))


def test_six_wins_in_six_have_the_chance_of_six_like_coins():
    runs = [("s", str(i), m, 50 + (m == "a") * (i or 1e-5), None) for i in range(7) for m in "ab"]
    (test,) = study_of(runs).comparisons
    assert (test.wins, test.ties, test.losses, test.mean_difference) == (6, 1, 0, 3)
    assert test.p_value == pytest.approx(2 / 2**6)


def test_holms_correction_as_worked_out_on_paper():
    assert holm([0.04, 0.01, 0.03, 0.6]) == pytest.approx([0.09, 0.04, 0.09, 0.6])


@pytest.mark.parametrize("given", [90, 120])
def test_a_reference_that_the_runs_contradict_is_named_and_not_used(given):
    study = study_of([("s", "x", "a", 100, 110)], [known("", "x", given, given)])
    assert "contradict the reference on x" in study.notices[0]
    assert (study.runs[0].optimum, study.runs[0].bound) == (None, 110)


def test_one_studys_best_values_are_a_reference_for_the_next(tmp_path):
    write_tables(mixed(), tmp_path)
    expected = [known("s", "x", 100, 100), known("s", "y", 50, 50), known("t", "z", 85, 100)]
    assert [entry[1:] for entry in read_reference([tmp_path / "best.csv"])] == [e[1:] for e in expected]


def test_a_reference_is_read_as_a_spreadsheet_saves_it(tmp_path):
    (path := tmp_path / "known.csv").write_text(
        "Optima\n\nInstance;NPV;Proven\r\n x ;1,5;TRUE\r\n;;\r\n", "utf-16"
    )
    assert [entry[1:4] for entry in read_reference([path])] == [("", "x", (1.5, 1.5))]


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("name,value\nx,1", "no header with the columns instance, npv, proven"),
        ("instance,npv,proven\nx,nan,no\ny,1,maybe\nz,,yes", "(?s)line 2: npv.*line 3: proven.*line 4"),
        ("instance,npv,proven\nx,1,5,no", "line 2: has more cells"),
        ("instance,lower,upper\nx,9,8", "line 2: the lower bound 9 is above"),
        ("instance,lower,upper\nx,1.047,1.050", "line 2: makespans are whole numbers"),
    ],
)
def test_a_bad_reference_names_each_line(tmp_path, text, advice):
    (path := tmp_path / "known.csv").write_text(text)
    with pytest.raises(InputError, match=advice):
        read_reference([path])


def test_the_plot_and_the_text_show_each_kind_of_gap_apart():
    study = mixed()
    ax = plot_gaps(study)
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["a", "b"]
    assert ax.lines[1].get_xydata()[:3].tolist() == [[0, 0], [10, 0.5], [20, 1]]
    assert max(plot_gaps(study, against="bound").lines[1].get_ydata()) == 0
    _, optimum, bound, _ = study.to_text().split("\n\n")
    assert "15.000%" in optimum and "20.00%" not in optimum and "20.00%" in bound


def test_the_better_schedule_has_the_smaller_gap_to_a_bound_whatever_the_signs():
    runs = [("s", "x", "better", 1, 10), ("s", "x", "worse", -5, None)]
    assert [row.gap_to_bound for row in study_of(runs).runs] == [0.9, 1.5]


def test_a_method_that_fails_on_the_hard_instance_is_not_flattered():
    runs = [("s", "easy", "quits", 90, None), ("s", "easy", "tries", 100, 100)]
    runs += [("s", "hard", "quits", None, None), ("s", "hard", "tries", 10, 10)]
    study = study_of(runs)
    means = [(row.set, row.mean_npv, row.mean_gap_to_optimum, row.with_optimum) for row in study.summary]
    common = "s (scheduled by all)"
    assert means == [("s", None, None, 2), ("s", 55, 0, 2), (common, 90, 0.1, 1), (common, 100, 0, 1)]
    (test,) = study.comparisons
    assert (test.wins, test.losses, test.mean_difference) == (0, 2, None)
    assert "Some runs of quits found no schedule" in study.notices[0]


def test_a_reference_for_another_problem_is_refused_and_one_under_another_name_is_used():
    runs, other = [("s", "x", "a", 90, None)], known("s", "x", 100, 100)._replace(fingerprint="else")
    with pytest.raises(InputError, match="line 2: is for x with another contract"):
        study_of(runs, [other])
    renamed = known("s", "x", 100, 100)._replace(set="moved", instance="renamed")
    assert study_of(runs, [renamed]).runs[0].gap_to_optimum == 0.1


def test_a_reference_with_no_fingerprint_is_used_with_a_notice_and_is_not_passed_on_as_checked(tmp_path):
    old = reference_file(tmp_path, "instance,npv,proven\nx,100,yes\ny,50,yes")
    study = study_of([("s", "x", "a", 90, None), ("s", "y", "a", 50, 50)], old)
    assert [(best.proven, best.fingerprint) for best in study.best] == [(True, ""), (True, "#of y")]
    assert "no fingerprint for 2" in study.notices[0]


def test_a_makespan_study_takes_lower_and_upper_bounds_and_prints_makespans(tmp_path):
    bounds = reference_file(tmp_path, "instance,lower,upper,status\nx,40,40,optimal\ny,50,58,open")
    runs = [("s", "x", "a", -44, None), ("s", "y", "a", -55, -45)]
    runs += [("s", "x", "b", -45, None), ("s", "y", "b", -56, None)]
    study = study_of(runs, bounds, is_makespan=True)
    assert [(best.lower, best.upper) for best in study.best] == [(40, 40), (50, 55)]
    assert [(r.makespan, r.gap_to_optimum, r.gap_to_bound) for r in study.runs[::2]] == [
        (44, 0.1, None),
        (55, None, 0.1),
    ]
    text = study.to_text()
    assert "Mean makespan" in text and " 49.500" in text and "-1.000" in text and "NPV" not in text
    with pytest.raises(InputError, match="holds makespans"):
        study_of(runs, bounds)


def test_a_confidence_interval_as_worked_out_from_students_table():
    (row,) = study_of([("s", str(npv), "a", npv, None) for npv in (10, 20, 30)]).summary
    assert row.npv_margin == pytest.approx(4.303 * 10 / 3**0.5, rel=1e-3)


def test_groups_follow_the_classes_of_psplib():
    assert parameters_of("j301_1") == {"NC": 1.5, "RF": 0.25, "RS": 0.2}
    assert parameters_of("j9029_10") == {"NC": 1.8, "RF": 1, "RS": 0.2}
    assert parameters_of("j12060_3") == {"NC": 2.1, "RF": 1, "RS": 0.5}
    assert parameters_of("j3049_1") == parameters_of("house") == {}
    study = study_of([("j30", name, "a", npv, None) for name, npv in (("j301_1", 10), ("j302_1", 20))])
    groups = {row.set: row.mean_npv for row in study.groups}
    assert groups == {"j30 NC=1.5": 15, "j30 RF=0.25": 15, "j30 RS=0.2": 10, "j30 RS=0.5": 20}
    assert "RS=0.5" in study.to_markdown()


def racing():
    runs = [("s", "x", "a", 100, 100, (1, 50), (2, 100)), ("s", "x", "b", 100, None, (8, 100))]
    return study_of([*runs, ("s", "y", "a", 10, 10, (3, 8), (4, 10)), ("s", "y", "b", 9, None, (1, 9))])


def test_the_profile_shows_how_much_slower_than_the_fastest_a_method_gets_to_the_best():
    a, b = (line.get_xydata()[:-1].tolist() for line in plot_profile(racing()).lines)
    assert (a, b) == ([[1, 0], [1, 0.5], [1, 1]], [[1, 0], [4, 0.5]])


def test_a_convergence_curve_is_the_mean_gap_once_every_run_has_a_schedule():
    a, b = (line.get_xydata() for line in plot_convergence(racing()).lines)
    assert (a[:2].tolist(), b[0].tolist()) == ([[3, 10], [4, 0]], [8, 5])
    assert not plot_convergence(racing(), over="schedules").lines


def test_names_stay_text_in_every_document():
    study = study_of([("s_1", "x", "<b>|50%&$", 1, 1)])
    assert r"| s\_1 | \<b\>\|50%\&\$ |" in study.to_markdown()
    assert r"s\_1 & \textless{}b\textgreater{}\textbar{}50\%\&\$ &" in study.to_latex()
    assert "&lt;b&gt;|50%&amp;$" in study._repr_html_()


def test_every_table_is_a_data_frame_and_without_pandas_the_error_says_what_to_install(monkeypatch):
    study = racing()
    assert study.to_frame().groupby("method")["npv"].sum().to_dict() == {"a": 110, "b": 109}
    assert study.to_frame("history")["gap_to_best"].tolist() == [0.5, 0, 0, 0.2, 0, 0.1]
    assert study.to_frame("groups").empty and "mean_npv" in study.to_frame("groups")
    with pytest.raises(InputError, match="Did you mean 'summary'"):
        study.to_frame("sumary")
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match="pip install pandas"):
        study.to_frame()
