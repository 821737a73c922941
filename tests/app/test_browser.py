"""The app in a real browser, as its users meet it."""

import json
import shutil
import zipfile
from pathlib import Path
from urllib.parse import urlsplit

import psutil
import pytest
from click.testing import CliRunner

import milepay
from benchmarks.app import SAVED, running_app
from milepay.cli import milepay as command
from tests.app.samples import SHEET

XER = Path(__file__).parents[1] / "cases/money/actual-cost.xer"


def bring(page, name, content):
    content = content.encode() if isinstance(content, str) else content
    page.set_input_files("[type=file]", {"name": name, "mimeType": "text/plain", "buffer": content})


def go(page, screen):
    page.locator("nav").get_by_text(screen, exact=True).click()
    page.wait_for_selector(f"nav [aria-current]:text-is('{screen}')")


def fill(page, fields, until=SAVED):
    for name, text in fields.items():
        page.fill(f'[id="{name}"]', text)
    page.wait_for_selector(until)


def priced(page, name, content, price):
    bring(page, name, content)
    page.click("text=Yes: state the contract")
    page.wait_for_selector(SAVED)
    fill(page, {"price": price})
    return page


def run(page, screen, time="2"):
    go(page, screen)
    page.select_option("[name=time]", time)
    page.click("#start")


def figures(place):
    place.locator(".figures").first.wait_for()
    return dict(
        text.split("\n")[:2] for text in place.locator(".figures").first.locator("> div").all_inner_texts()
    )


def download(page, label):
    with page.expect_download() as coming:
        page.locator("#files").get_by_text(label).click()
    return Path(coming.value.path())


def by_command(job, name, plan, *flags):
    arguments = [name, job / plan, *flags, "--terms", job / "terms.toml", "--json"]
    return json.loads(CliRunner().invoke(command, list(map(str, arguments))).stdout)


def saved(job, name):
    return json.loads((job / f"results/1/{name}.json").read_text())


def test_from_a_sheet_to_advice_its_downloads_and_next_month(app, shelf, tabs):
    page, job, plan = tabs(app.address), shelf / "shed", "plans/1/shed.csv"
    page.on("dialog", lambda dialog: pytest.fail("The plan's text ran as a script."))
    bring(page, "shed.csv", SHEET)
    report = page.frame_locator("iframe")
    assert figures(report) == {
        "Activities": "6",
        "Start": "1 Mar 2027",
        "Finish": "24 May 2027",
        "Cost": "162,800",
    }
    assert report.get_by_text("Clear <img src=x onerror=alert(1)>").count()

    page.click("text=Yes: state the contract")
    fill(
        page,
        {"price": "£190,000", "terms.retention": "five", "deadline": "03/08/2027"},
        "#deadline[aria-invalid=true]",
    )
    assert page.locator("#deadline-said button").all_inner_texts() == ["3 Aug 2027", "8 Mar 2027"]
    page.reload()
    assert page.input_value('[id="terms.retention"]') == "five"
    page.select_option('[id="terms.payment_model"]', "milestones")
    page.click("text=Add a stage")
    page.keyboard.press("ArrowDown")  # the new row has the focus
    page.fill("[data-field=stages] [data-column=payment]", "20%")
    fill(page, {"terms.retention": "3", "deadline": "3rd August 2027", "discount.rate": "20% p.a."})
    project = milepay.read(job / plan, terms=job / "terms.toml")
    assert [(m.activities, m.payment) for m in project.milestones] == [
        (("2", "3"), 38_000),
        (("5", "6", "7", "8"), 152_000),
    ]
    assert (project.terms.retention, project.discount.rate, project.currency) == (0.03, 0.2, "GBP")
    forecast = by_command(job, "check", plan)
    assert figures(page.locator("#cash"))["NPV"] == f"{forecast['npv']:,.0f}"

    page.click("text=See the full forecast")
    assert download(page, "PDF").read_bytes().startswith(b"%PDF")
    assert saved(job, "forecast")["cash_flows"] == forecast["cash_flows"]

    run(page, "Advice")
    page.wait_for_selector(".choice")
    advice = saved(job, "advice")
    assert {move["id"] for move in advice["moves"]} == {"5", "7"}
    assert advice["npv"] == by_command(job, "check", plan, job / "results/1/advice.json")["npv"]
    page.get_by_label("Buy the steel").uncheck()
    page.wait_for_selector("text=1 of 2 moves")
    assert saved(job, "chosen")["starts"] == advice["starts"] | {"5": 0}
    assert zipfile.is_zipfile(download(page, "Excel workbook"))
    assert "<!doctype html>" in download(page, "Web page").read_text()

    run(page, "Price")
    page.wait_for_selector("#files button")
    assert saved(job, "price")["price"] == pytest.approx(by_command(job, "price", plan)["price"], rel=1e-5)

    go(page, "Monthly update")
    bring(page, "shed.csv", SHEET.replace("doors,8 days", "doors,11 days"))
    page.click("text=Yes: enter the ledger")
    fill(page, {"status_date": "1 March 2027", "ledger.received": "£1,000"})
    assert page.get_by_role("link", name="Accepted moves").is_visible()
    page.click("text=See what changed")
    assert figures(report)["Slip"] == "+3"
    assert milepay.read(job / "plans/2/shed.csv", terms=job / "terms.toml").ledger.received == 1000
    assert (job / plan).read_text() == SHEET


def test_from_an_xer_to_the_best_schedule_in_the_own_file(app, shelf, tabs, tmp_path):
    page = priced(tabs(app.address), "tower.xer", XER.read_bytes(), "1.2 million")
    job, plan = shelf / "tower", "plans/1/tower.xer"
    run(page, "Best schedule")
    moved = shutil.copy(download(page, "Your own file"), tmp_path / "moved.xer")
    best, expected = saved(job, "best"), by_command(job, "solve", plan)
    assert (best["status"], best["npv"]) == ("optimal", pytest.approx(expected["npv"]))
    assert by_command(job, "check", plan, moved)["npv"] == pytest.approx(best["npv"])

    run(page, "Price")
    page.wait_for_selector(".fault:has-text('this work has begun')")

    go(page, "What if")
    page.select_option("[name=lever0]", "terms.payment_delay")
    page.fill("[name=value0]", "8 weeks")
    page.click("#start")
    page.wait_for_selector("#files button")
    (case,) = saved(job, "what-if")["cases"]
    assert case["name"] == "The client pays after 56 days" and case["gain"] < 0

    other = tabs(page.url.replace("what-if", "contract"))
    go(page, "Contract")
    fill(other, {"terms.retention": "2%"})
    fill(page, {"terms.payment_delay": "14"})
    terms = milepay.read(job / plan, terms=job / "terms.toml").terms
    assert (terms.retention, terms.payment_delay) == (0.02, 14)
    go(page, "Best schedule")
    assert page.is_visible("#stale") and not page.locator("#files button").count()


def test_a_bad_file_gets_its_remedy_or_a_plain_question(app, tabs):
    page = tabs(app.address)
    for name, content, words in [("plan.docx", "x", "Export the plan"), ("plan.csv", "", "is empty")]:
        bring(page, name, content)
        page.wait_for_selector(f".fault:has-text('{words}')")
    bring(page, "broken.xer", "hello")
    page.wait_for_selector(".fault:has-text('Export it again')")
    bring(page, "odd.csv", "Nr,Was,Wie lang,Ab\n1,Dig,3 days,03/05/2027\n2,Pour,2 days,06/05/2027\n")
    page.wait_for_selector("[name='column.duration'][value='Wie lang']")
    assert "--" not in page.inner_text("aside")
    page.get_by_label("Which day is 03/04/2027?").select_option(label="3 April")
    page.click("text=Read it again")
    assert figures(page.frame_locator("iframe"))["Finish"] == "7 May 2027"


def test_a_stop_a_dead_worker_and_a_restart_lose_nothing(tmp_path, tabs):
    milepay.write_project(hard := tmp_path / "hard.json", milepay.generate(120, tightness=1))
    job = tmp_path / "jobs/hard"

    def search():
        run(page, "Best schedule", "600")
        page.wait_for_selector("text=Best NPV so far")

    with running_app(job.parent) as app:
        page = tabs(app.address)
        bring(page, hard.name, hard.read_bytes())
        page.wait_for_selector("iframe")
        search()
        page.reload()
        page.click("text=Stop, and keep the best")
        page.wait_for_selector("text=It was stopped early")
        first = saved(job, "best")
        assert milepay.check(milepay.read(hard), first["starts"]).npv == pytest.approx(first["npv"])

        search()
        for worker in psutil.Process(app.process.pid).children():
            if "spawn_main" in " ".join(worker.cmdline()):
                worker.kill()
        page.wait_for_selector(".fault:has-text('has ended')")
        assert saved(job, "best") == first
        search()
    assert saved(job, "best")["seconds"] != first["seconds"]  # the end of the app saved the third search
    page.wait_for_selector("text=milepay is not running")

    with running_app(job.parent, urlsplit(app.address).port) as again:
        assert page.reload().status == 403
        page.goto(again.address)
        page.click("a:text-is('hard')")
        go(page, "Best schedule")
        assert page.is_visible("text=It was stopped early") and not page.is_visible(".fault")
