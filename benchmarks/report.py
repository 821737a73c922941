"""How large a project's report is, and how long it takes to write and to open in headless Chromium.

python benchmarks/report.py PROJECT... [--contract cost-plus] [--add flows stress] [--out FOLDER]
"""

import argparse
import shutil
import statistics
import tempfile
import time
from pathlib import Path

from playwright.sync_api import Browser, Playwright, sync_playwright

import milepay
from milepay.reports.outputs import write

MOST_MEGABYTES, MOST_SECONDS = 10, 3
OPENINGS = 5
CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
QUIET_BROWSER = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
PAINTED = """new Promise(done => requestAnimationFrame(
    () => requestAnimationFrame(() => done(performance.now() / 1000))))"""


def launch(driver: Playwright) -> Browser:
    return driver.chromium.launch(executable_path=CHROMIUM, args=QUIET_BROWSER)


def seconds_to_open(browser: Browser, path: Path) -> tuple[float, float]:
    """Until the page has loaded and painted its Gantt chart: by the clock, and in its main thread's CPU."""
    page = browser.new_page(viewport={"width": 1280, "height": 900})
    session = page.context.new_cdp_session(page)
    session.send("Performance.enable", {"timeDomain": "threadTicks"})
    page.goto(f"{path.resolve().as_uri()}#schedule")
    seconds: float = page.evaluate(PAINTED)
    metrics = {
        metric["name"]: metric["value"] for metric in session.send("Performance.getMetrics")["metrics"]
    }
    page.close()
    return seconds, metrics["TaskDuration"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("projects", nargs="+", type=Path)
    parser.add_argument("--contract")
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--add", nargs="*", default=[], choices=["flows", "stress"])
    parser.add_argument("--out", type=Path, help="keep the pages in this folder")
    arguments = parser.parse_args()

    missed = False
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as driver:
        browser = launch(driver)
        print(
            f"{'project':32}{'activities':>11}{'MB':>7}{'write, CPU s':>14}{'open, s':>9}{'open, CPU s':>13}"
        )
        for source in arguments.projects:
            project = milepay.read(source, contract=arguments.contract)
            result = milepay.solve(project, time_limit=arguments.time_limit)
            analyses = {name: getattr(milepay, name)(project, result) for name in arguments.add}
            path, began = (arguments.out or Path(scratch)) / f"{source.stem}.html", time.process_time()
            write(path, project, result, **analyses)
            writing, megabytes = time.process_time() - began, path.stat().st_size / 1e6
            openings = [seconds_to_open(browser, path) for _ in range(OPENINGS)]
            opening, cpu = map(statistics.median, zip(*openings, strict=True))
            size = f"{len(project.activities):11,}{megabytes:7.2f}"
            print(f"{source.stem:32}{size}{writing:14.1f}{opening:9.2f}{cpu:13.2f}")
            missed |= megabytes >= MOST_MEGABYTES or opening >= MOST_SECONDS
    if missed:
        raise SystemExit(f"A page is not under {MOST_MEGABYTES} MB and {MOST_SECONDS} s.")


if __name__ == "__main__":
    main()
