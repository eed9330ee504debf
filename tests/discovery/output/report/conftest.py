import csv
import os
import shutil

import pytest

import discovery
import erel
from tests.discovery.output.report.pages import MARKUP, settled
from tests.reference import EXAMPLE

QUIET_BROWSER = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@pytest.fixture(scope="package")
def browser():
    playwright = pytest.importorskip("playwright.sync_api", reason="needs Playwright")
    names = (os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        pytest.skip("needs Chromium on PATH, or its path in CHROMIUM")
    with playwright.sync_playwright() as driver:
        chromium = driver.chromium.launch(executable_path=path, args=QUIET_BROWSER)
        yield chromium
        chromium.close()


@pytest.fixture(scope="package")
def log_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("log") / "orders.csv"
    log = erel.read_log(EXAMPLE, timestamps=True)
    times = iter(log.cases.times.astype("datetime64[ms]").astype(str))
    with path.open("w", newline="") as file:
        rows = csv.writer(file)
        rows.writerow(["case", "activity", "timestamp"])
        for case, trace in enumerate(map(log.trace, log.cases.variants)):
            names = (MARKUP if name == "Pack items" else name for name in trace)
            rows.writerows([case, name, next(times)] for name in names)
    return path


@pytest.fixture(scope="package")
def folder(browser, log_file):
    out = log_file.with_name("frontier")
    discovery.discover(log_file, trials=4).save(out)
    return out


@pytest.fixture
def visit(browser):
    """Open a report; the test then fails on any error, dialog or request of the page's."""
    trouble, pages = [], []

    def open_page(place, state="", **settings):
        address = place if isinstance(place, str) else place.as_uri()
        page = browser.new_page(**{"viewport": {"width": 1366, "height": 650}, **settings})
        pages.append(page)
        page.set_default_timeout(15_000)
        page.on("console", lambda message: trouble.append(message.text))
        page.on("pageerror", lambda error: trouble.append(error))
        page.on("dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda r: r.url.startswith((address, "data:")) or trouble.append(r.url))
        page.goto(address + state)
        return settled(page)

    yield open_page
    for page in pages:
        page.close()
    assert trouble == []


@pytest.fixture
def opening(visit, folder):
    return visit(folder / "report.html")


@pytest.fixture
def page(visit, folder):
    """The report, turned to its frontier."""
    return visit(folder / "report.html", "#view=frontier")
