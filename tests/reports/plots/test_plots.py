import re
from xml.etree import ElementTree

import matplotlib
import pytest
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure

from milepay import InputError, Result, write
from milepay.reports import plots
from milepay.reports.plots import blocks
from milepay.reports.text.wording import Table
from tests.reports.samples import (
    AWKWARD,
    DATED,
    FLOWS,
    PROTECTION,
    SITE,
    YARD,
    YARD_EARLY_NPV,
    YARD_NPV,
    advised,
    dated,
    yard,
)


def lines(ax):
    return {line.get_label(): line.get_xydata().tolist() for line in ax.lines}


def test_the_gantt_chart_has_a_bar_for_each_activity_over_its_baseline():
    ax = Figure().add_subplot()
    assert plots.plot_gantt(YARD, yard(), ax=ax) is ax
    assert [text.get_text() for text in ax.get_yticklabels()] == [
        "slab",
        "Dig pit",
        "Pour slab",
        "end",
        "Put up fence",
    ]
    behind, bars = ([(box[0, 0], box[1, 0]) for box in p.get_path().to_polygons()] for p in ax.patches)
    assert (bars, behind) == ([(0, 1), (1, 2), (2, 3)], [(1, 2), (2, 3), (0, 1)])
    assert lines(ax)["Reached late"] == [[3, 3]]


def test_the_cash_plot_follows_the_balance_and_marks_its_lowest_point():
    drawn = lines(plots.plot_cash(YARD, yard()))
    assert drawn["This schedule"][:3] == [[0, 0], [0, -110], [2, 1100]]
    assert drawn["Peak funding 110.00"] == [[0, -110]]


def test_the_load_plot_shows_a_capacity_that_changes():
    ax = plots.plot_load(DATED, dated(), "=r")
    assert [units for _, units in lines(ax)["Capacity"]] == [3, 4, 3, 3]
    assert ax.collections[0].get_paths()[0].get_extents().y1 == 2.5


def test_the_progress_plot_runs_to_the_end_of_the_search():
    drawn = lines(plots.plot_progress(yard()))
    assert drawn["Best NPV"] == [[0.1, YARD_EARLY_NPV], [0.5, YARD_NPV], [1, YARD_NPV]]
    assert drawn["Bound"] == [[0.5, 900], [1, 900]]


def test_the_distribution_is_in_shares_of_the_scenarios():
    ax = plots.plot_distribution(PROTECTION.after, before=PROTECTION.before)
    assert ax.patches[0].get_data().values.tolist() == [0.3, 0.7]
    assert lines(ax)["Mean"][0][0] == 830


def test_unavoidable_hand_overs_differ_by_more_than_colour():
    _, chosen, unavoidable = plots.plot_flows(YARD, yard(), FLOWS).patches
    assert unavoidable.get_linestyle() == "solid" != chosen.get_linestyle()


def test_what_cannot_be_plotted_is_refused_in_words():
    with pytest.raises(InputError, match="Did you mean 'crew'"):
        plots.plot_load(YARD, yard(), "crow")
    with pytest.raises(InputError, match="no schedule to plot"):
        plots.plot_gantt(YARD, Result(status="unknown"))


@pytest.mark.filterwarnings("error")
def test_picture_files_keep_names_as_text_and_leave_matplotlib_as_it_was(tmp_path):
    settings = matplotlib.rcParams.copy()
    for suffix in ("svg", "png", "pdf"):
        write(tmp_path / f"plan.{suffix}", DATED, dated())
    assert set(AWKWARD) < set(ElementTree.parse(tmp_path / "plan.svg").getroot().itertext())
    assert (tmp_path / "plan.png").read_bytes().startswith(b"\x89PNG")
    assert len(re.findall(rb"/Type /Page\b", (tmp_path / "plan.pdf").read_bytes())) == 2
    assert dict.items(matplotlib.rcParams) == dict.items(settings)


def test_the_gantt_plot_has_columns_and_groups_by_wbs():
    ax = plots.plot_gantt(SITE, advised()[0], group_by="wbs")
    assert [text.get_text() for text in ax.get_yticklabels()][:3] == ["Shell", AWKWARD[1], "Wall"]
    [table] = ax.artists
    assert [label.text for label in table.labels if label.y == 2] == ["A2", "2", "10", "0"]
    [critical] = (drawn for drawn in ax.collections if drawn.get_label() == "Critical path")
    assert [(box[0, 0], box[1, 0]) for box in critical.get_paths()[0].to_polygons()] == [
        (2, 10),
        (9, 10),
        (0, 2),
    ]


def test_a_pdf_begins_with_the_answer_and_the_moves(tmp_path, monkeypatch):
    pages, (plan, advice) = [], advised()
    save = PdfPages.savefig
    monkeypatch.setattr(PdfPages, "savefig", lambda pdf, page, **_: (pages.append(page), save(pdf, page)))
    write(tmp_path / "site.pdf", SITE, plan, advice=advice)
    lines = [text.get_text() for text in pages[0].texts]
    assert lines[1].startswith("1 move is expected to gain 42.83 over the early-start plan.")
    assert lines.index("The moves") < lines.index(f"{AWKWARD[0]} (A3)") < lines.index("Schedule")


def test_a_table_that_runs_over_a_page_repeats_its_head_and_loses_no_row():
    head, *rows, _ = blocks.table(Table(["No."], [[str(number)] for number in range(100)]), 5)
    pages = blocks.pages([head, *rows], 11)
    assert [page[0] for page in pages] == [head] * 3
    assert [block for page in pages for block in page[1:]] == rows
