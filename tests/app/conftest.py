import pytest

pytest.importorskip("playwright.sync_api", reason="Playwright is not installed")

from benchmarks.app import SMALL_LAPTOP, running_app


@pytest.fixture(scope="module")
def shelf(tmp_path_factory):
    return tmp_path_factory.mktemp("jobs")


@pytest.fixture(scope="module")
def app(shelf):
    with running_app(shelf) as running:
        yield running


@pytest.fixture
def tabs(browser):
    """Open a tab at an address. None may raise an error, or ask anything of another host."""
    context, faults = browser.new_context(viewport=SMALL_LAPTOP), []
    context.set_default_timeout(240_000)  # a first run compiles
    context.on("weberror", lambda error: faults.append(error.error.message))
    context.on("request", lambda r: r.url.startswith("http://127.0.0.1:") or faults.append(r.url))

    def open_tab(address):
        page = context.new_page()
        page.goto(address)
        return page

    yield open_tab
    context.close()
    assert not faults
