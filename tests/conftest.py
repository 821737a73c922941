import pytest

import milepay
from milepay import InputError
from milepay.formats.mpxj.java import java_class


def pytest_sessionstart(session):
    """Compile the solver once on all cores, before the test workers would each do it."""
    if not hasattr(session.config, "workerinput"):
        milepay.solve(milepay.example("depot"))


@pytest.fixture
def java():
    try:
        java_class("org.mpxj.ProjectFile")
    except InputError as error:
        pytest.skip(f"MPXJ {error}")
    return java_class


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed")
    from benchmarks.report import CHROMIUM, launch

    if CHROMIUM is None:
        pytest.skip("Chromium is not on the PATH")
    with playwright.sync_playwright() as driver:
        launched = launch(driver)
        yield launched
        launched.close()
