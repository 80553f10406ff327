import os

import chromium
import pytest
from hypothesis import settings
from playwright.sync_api import sync_playwright

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")

#: The order in which files go to the workers; the rest follow. While one worker compiles the kernels for the first
#: chapter, another takes tests that need none. The longest come next, so that all workers end together on short ones.
FIRST = (
    "book/papers/ms_gjr_uk",
    "tests/data/",
    "tests/evaluation/",
    "tests/backtests/",
    "book/",
    "tests/test_",
)


def pytest_collection_modifyitems(items):
    items.sort(key=lambda item: next((i for i, start in enumerate(FIRST) if item.nodeid.startswith(start)), len(FIRST)))


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    """CI sets the variable, so that it cannot pass with pages that no browser has opened."""
    report = yield
    if report.skipped and "browser" in getattr(item, "fixturenames", ()) and os.environ.get("TAILCAST_REQUIRE_BROWSER"):
        report.outcome, report.longrepr = "failed", f"TAILCAST_REQUIRE_BROWSER forbids this skip: {report.longrepr}"
    return report


@pytest.fixture(autouse=True)
def real_data_only(monkeypatch):
    """Unit tests ask for a twin by argument, whatever the chapters are run on."""
    monkeypatch.delenv("TAILCAST_SIMULATED", raising=False)


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        if not (path := chromium.executable(playwright)):
            pytest.skip("no browser; install Chromium, or run `playwright install chromium`")
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture
def page(browser):
    """A page with no network. ``page.faults`` collects script errors and requests that fail."""
    page = browser.new_page(offline=True)
    page.faults = []
    page.on("pageerror", lambda error: page.faults.append(str(error)))
    page.on("requestfailed", lambda request: page.faults.append(request.url))
    yield page
    page.close()
