import json
from contextlib import contextmanager

import pytest

from milepay import Project, Result, check, write
from tests.reports.samples import AWKWARD, DATED, FLOWS, PROTECTION, YARD, dated, yard

OVERLAPPING_TICKS = """() => {
  const boxes = [...document.querySelectorAll('.axis .scale span')].map(s => s.getBoundingClientRect());
  const shown = boxes.filter(box => box.width);
  const overlaps = (box, k) => k && box.top == shown[k - 1].top && box.left < shown[k - 1].right;
  return [shown.length > 0, shown.filter(overlaps).length];
}"""


@pytest.fixture(scope="module")
def pages(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pages")
    write(folder / "yard.html", YARD, yard(), flows=FLOWS, protection=PROTECTION)
    write(folder / "dated.html", DATED, dated())
    return folder


@contextmanager
def opened(browser, path, width=1200, **options):
    """Yield the page, and then see that it logged nothing and asked for nothing but itself."""
    page, events = browser.new_page(viewport={"width": width, "height": 800}, **options), []
    page.on("console", lambda message: events.append(message.text))
    page.on("pageerror", lambda error: events.append(error.message))
    page.on("request", lambda request: events.append(request.url))
    page.goto(path.as_uri())
    yield page
    page.close()
    assert events == [path.as_uri()]


def texts(page, selector):
    return [" ".join(text.split()) for text in page.locator(selector).all_inner_texts()]


def shown_rows(page):
    return page.locator(".task:not([hidden]) .name").all_text_contents()


def test_the_page_gives_the_figures_worked_out_on_paper(browser, pages):
    with opened(browser, pages / "yard.html") as page:
        assert texts(page, "#answer") == [
            "When work overruns, this protected plan is expected to be worth 30.00 more than the plan "
            "before. On paper it has a net present value of 890.00, which is 211.00 more than the "
            "early-start plan. The best schedule within the horizon is worth at most 10.00 more."
        ]
        assert texts(page, "#figures dd:not(.note)") == ["890.00", "900.00", "+211.00", "110.00", "period 3"]
        assert texts(page, "#gain .meters") == [
            "Later costs +11.00 Earlier payments +100.00 Fewer penalties +100.00 In all +211.00"
        ]
        assert texts(page, "#milestones tbody tr") == [
            "slab period 2 period 2 on time 1,331.00 1,100.00",
            "end period 3 period 2 1 period late 0.00 0.00",
        ]
        assert texts(page, "#cash tbody tr")[-1] == "Total 1,100.00 890.00"
        assert texts(page, "#resources figcaption") == ["Crew peak 2 of 2, 75% used"]
        assert page.locator("#search svg:visible").count() == 1


def test_the_page_shows_overruns_buffers_and_unavoidable_hand_overs(browser, pages):
    with opened(browser, pages / "yard.html") as page:
        assert texts(page, "#risk dd:not(.note)") == ["890.00", "830.00", "780.00", "870.00", "under 1%"]
        assert texts(page, "#risk tbody tr") == ["slab period 2 period 3 75% 40%", f"dig {AWKWARD[0]} 41.00"]
        assert texts(page, "#protection dd:not(.note)") == ["7.00", "+30.00", "75%"]
        assert texts(page, "#protection tbody tr") == ["dig period 1 period 0 0 1"]
        assert texts(page, "#hand-overs tbody tr") == [
            "Unavoidable pour fence Crew × 1",
            "Chosen dig fence Crew × 0.5",
            "Follows the links dig pour Crew × 1",
        ]


def test_bars_lie_at_their_periods_even_without_the_script(browser, pages):
    with opened(browser, pages / "yard.html", java_script_enabled=False) as page:
        ticks = [tick.bounding_box()["x"] for tick in page.locator(".grid i:visible").all()]
        page.locator("#gantt").scroll_into_view_if_needed()
        for name, start, early in [("Dig pit", 0, 1), ("Pour slab", 1, 2), ("Put up fence", 2, 0)]:
            row = page.locator(".task", has_text=name)
            bar, behind = row.locator(".bar").bounding_box(), row.locator(".behind").bounding_box()
            assert [bar["x"], bar["x"] + bar["width"]] == pytest.approx(ticks[start : start + 2], abs=1)
            assert behind["x"] == pytest.approx(ticks[early], abs=1)
        assert page.locator("#gantt .due").first.bounding_box()["x"] == pytest.approx(ticks[2], abs=2)
        assert not page.locator("#find").is_visible()


def test_zoom_search_and_details_work_by_mouse_and_keyboard(browser, pages):
    with opened(browser, pages / "yard.html") as page:
        page.locator("#gantt").scroll_into_view_if_needed()
        bar = page.locator(".task .bar").first
        width = bar.bounding_box()["width"]
        page.click("#zoom-in")
        assert bar.bounding_box()["width"] == pytest.approx(2 * width, abs=1)
        page.click("#zoom-fit")
        assert bar.bounding_box()["width"] == pytest.approx(width, abs=1)

        page.fill("#find", "SLAB pour")
        assert (shown_rows(page), page.inner_text("#found")) == (["Pour slab"], "1 of 3")
        page.fill("#find", "")
        assert shown_rows(page) == ["Dig pit", "Pour slab", "Put up fence"]

        page.locator(".task", has_text="Put up fence").hover()
        assert texts(page, "#details") == [
            "Put up fence ID fence Start period 2 Finish period 3 Duration 1 period Float -1 period "
            "Cost 121.00 Needs Crew × 2 Moved 2 periods later than the early-start plan"
        ]
        page.locator(".stage").first.focus()
        page.keyboard.press("ArrowDown")
        page.keyboard.press("ArrowDown")
        assert texts(page, "#details b") == ["Pour slab"]
        assert texts(page, ".before .name") == ["Dig pit"]
        page.keyboard.press("Escape")
        assert not page.locator("#details").is_visible()

        page.click("#fold")
        assert not bar.is_visible()


def test_awkward_names_stay_text_and_dates_follow_the_calendar(browser, pages):
    with opened(browser, pages / "dated.html") as page:
        assert page.inner_text("h1") == AWKWARD[0]
        assert set(AWKWARD) < set(shown_rows(page))
        page.locator(".task", has_text="img src").hover()
        assert texts(page, "#details")[0].startswith(f"{AWKWARD[0]} ID a Start 2 Mar 2027 Finish 5 Mar 2027")
        assert page.locator("img").count() == 0


@pytest.mark.parametrize("name", ["yard.html", "dated.html"])
def test_nothing_overflows_or_overlaps_on_a_phone(browser, pages, name):
    with opened(browser, pages / name, width=360) as page:
        assert page.evaluate("document.documentElement.scrollWidth") == 360
        assert page.evaluate(OVERLAPPING_TICKS) == [True, 0]
        page.click("#zoom-in")
        assert page.evaluate(OVERLAPPING_TICKS) == [True, 0]


def test_a_long_project_gets_an_overview_and_every_row(tmp_path):
    project = Project(activities=[{"id": str(i), "duration": 1 + i % 3} for i in range(120)])
    write(tmp_path / "long.html", project, check(project, {str(i): 0 for i in range(120)}))
    page = (tmp_path / "long.html").read_text(encoding="utf-8")
    assert 'id="overview"' in page
    assert page.count('class="row task') == 120
    data = json.loads(page.partition('id="gantt-data">')[2].partition("</script>")[0])
    assert data["details"][119]["Duration"] == "3 periods"


def test_a_result_without_a_schedule_gets_a_page_that_says_why(tmp_path):
    write(tmp_path / "none.html", YARD, Result(status="infeasible", faults=["'dig' <cannot> finish by 0."]))
    page = (tmp_path / "none.html").read_text(encoding="utf-8")
    assert "No schedule can meet all the constraints." in page
    assert "&lt;cannot&gt; finish by 0." in page
