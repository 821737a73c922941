"""How long the app's screens take on a plan, and a change of terms to redraw the cash, in headless Chromium.

python -m benchmarks.app PLAN [--price AMOUNT]
"""

import argparse
import signal
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from playwright.sync_api import Page, sync_playwright

from benchmarks.report import launch

MOST_FOR_SCREEN, MOST_FOR_CASH = 3, 1  # seconds
SECONDS_ON_PLAN = 5  # for which a user looks at the plan, while the app reads ahead
SMALL_LAPTOP: Any = {"width": 1280, "height": 680}
SAVED = "#saved.good"
SCREENS = {  # each with what shows that it can be used
    "Plan": "#paper iframe",
    "Contract": "#cash svg",
    "Forecast": "#paper svg, #paper iframe",
    "Advice": "#start",
    "Best schedule": "#start",
    "What if": "#start",
    "Price": "#start",
    "Monthly update": "#cash svg",
}
IS_SHOWN = """selector => {
  const found = document.querySelector(selector), inner = found?.contentDocument;
  return found && (!inner || (inner.readyState == "complete" && inner.querySelector("h1")));
}"""
CHANGES = {
    "terms.payment_delay": "45 days",
    "terms.retention": "3%",
    "discount.rate": "11%",
    "terms.cost_delay": "30 days",
    "terms.payment_model": "lump-sum",
}


class App(NamedTuple):
    address: str
    process: subprocess.Popen[str]


@contextmanager
def running_app(folder: Path, port: int = 0, **how: Any) -> Iterator[App]:
    command = [sys.executable, "-m", "milepay", "app", str(folder), "--port", str(port), "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, **how) as process:
        try:
            assert process.stdout
            yield App(process.stdout.readline().split()[-1], process)
        finally:
            process.send_signal(signal.SIGTERM)


def seconds(page: Page, act: Callable[..., object], *arguments: Any, until: str) -> float:
    began = time.perf_counter()
    act(*arguments)
    page.wait_for_function(IS_SHOWN, arg=until, polling=20)
    return time.perf_counter() - began


def change(page: Page, field: str, text: str) -> None:
    """As when the user types the last letter, and stays in the field."""
    entry = page.locator(f'[id="{field}"]')
    entry.select_option(text) if field == "terms.payment_model" else entry.fill(text)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("plan", type=Path)
    parser.add_argument("--price", default="60m")
    given = parser.parse_args()
    with (
        tempfile.TemporaryDirectory() as folder,
        running_app(Path(folder)) as app,
        sync_playwright() as driver,
    ):
        page = launch(driver).new_page(viewport=SMALL_LAPTOP)
        page.set_default_timeout(120_000)
        page.goto(app.address)

        def open_screen(name: str) -> None:
            page.locator("nav").get_by_text(name, exact=True).click()

        reading = seconds(page, page.set_input_files, "[type=file]", given.plan, until="iframe")
        print(f"Starting, and reading the file: {reading:.2f} s")
        page.wait_for_timeout(1000 * SECONDS_ON_PLAN)
        screens = {"Contract, at first": seconds(page, open_screen, "Contract", until=SAVED)}
        redraws = {
            field: seconds(page, change, page, field, text, until=SAVED)
            for field, text in ({"price": given.price} | CHANGES).items()
        }
        for name, sign in SCREENS.items():
            screens[name] = seconds(page, open_screen, name, until=sign)
            if name == "Forecast":
                whole = screens[name] + seconds(page, lambda: None, until="#paper iframe")
    for title, times, most in (("Screen", screens, MOST_FOR_SCREEN), ("Change", redraws, MOST_FOR_CASH)):
        print(f"\n{title}: median {statistics.median(times.values()):.2f} s, target {most} s")
        for name, taken in times.items():
            print(f"  {name:<22}{taken:5.2f} s{'  over' * (taken > most)}")
    print(f"\nThe forecast's whole report, which follows its figures and its cash: {whole:.2f} s")


if __name__ == "__main__":
    main()
