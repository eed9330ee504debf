import colorsys
import csv
import os
import shlex
import shutil
import subprocess
import sys
import xml.etree.ElementTree as ET
from dataclasses import replace

import pytest

import discovery
import erel
from discovery.outcome.missing import missing_activities
from discovery.output.report import report_files
from erel.drawing.timing import brief
from tests.reference import EXAMPLE

playwright = pytest.importorskip("playwright.sync_api", reason="needs Playwright")
expect = playwright.expect

MARKUP = "</script><img src=x onerror=alert(1)>"
QUIET_BROWSER = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@pytest.fixture(scope="module")
def browser():
    names = (os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        pytest.skip("needs Chromium on PATH, or its path in CHROMIUM")
    with playwright.sync_playwright() as driver:
        chromium = driver.chromium.launch(executable_path=path, args=QUIET_BROWSER)
        yield chromium
        chromium.close()


@pytest.fixture(scope="module")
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


@pytest.fixture(scope="module")
def folder(browser, log_file):
    out = log_file.with_name("frontier")
    options = ["--log", log_file, "--out", out, "--budget", "110", "--trials", "8", "--quiet"]
    program = [sys.executable, "-c", "from discovery.cli import main; main()"]
    subprocess.run([*program, *options], check=True, capture_output=True)
    return out


@pytest.fixture
def visit(browser):
    """Open a report; the test then fails on any error, dialog or request of the page's."""
    trouble, pages = [], []

    def open_page(path, **settings):
        page = browser.new_page(**{"viewport": {"width": 1366, "height": 768}, **settings})
        pages.append(page)
        page.set_default_timeout(15_000)
        page.on("console", lambda message: trouble.append(message.text))
        page.on("pageerror", lambda error: trouble.append(error))
        page.on("dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda r: r.url == path.as_uri() or trouble.append(r.url))
        page.goto(path.as_uri())
        page.wait_for_selector("#map svg")
        return page

    yield open_page
    for page in pages:
        page.close()
    assert trouble == []


@pytest.fixture
def page(visit, folder):
    """The report, turned to its frontier."""
    page = visit(folder / "report.html")
    after(page, page.get_by_label("Exact models").check)
    return page


@pytest.fixture
def opening(visit, folder):
    return visit(folder / "report.html", viewport={"width": 1440, "height": 900})


def after(page, action):
    """Do something that shows another model, and return that model's size."""
    command = page.locator("#command").text_content()
    action()
    expect(page.locator("#command")).not_to_have_text(command)
    return int(page.locator("#size").text_content())


def slide(page, position):
    return after(page, lambda: page.locator("#slider").fill(str(position)))


def download(page, button, path):
    with page.expect_download() as started:
        page.get_by_role("button", name=button).click()
    started.value.save_as(path)
    return path


def view(page):
    return [float(n) for n in page.locator("#map svg").get_attribute("viewBox").split()]


def saved(frontier, tmp_path):
    path = tmp_path / "report.html"
    path.write_text(report_files(frontier)["report.html"], encoding="utf-8")
    return path


def assert_whole_and_legible(page):
    frame = page.locator("#map").bounding_box()
    shapes = page.locator("#map .node, #map .arc, #map .share")
    for box in shapes.evaluate_all("all => all.map(each => each.getBoundingClientRect())"):
        assert frame["x"] <= box["left"] and box["right"] <= frame["x"] + frame["width"]
        assert frame["y"] <= box["top"] and box["bottom"] <= frame["y"] + frame["height"]
    size = "each => parseFloat(getComputedStyle(each).fontSize) * each.getScreenCTM().a"
    assert min(page.locator("#map text:visible").evaluate_all(f"all => all.map({size})")) >= 11


def test_the_page_opens_on_the_whole_overview_with_true_counts(opening, folder, log_file, tmp_path):
    assert_whole_and_legible(opening)
    events = sum(trace.count("Ship order") * n for trace, n in erel.read_log(log_file))
    expect(opening.locator("#map .node", has_text="Ship order")).to_contain_text(f"{events:,}×")
    for button, file in (("Download model", "overview.json"), ("Download picture", "overview.svg")):
        assert (
            download(opening, button, tmp_path / file).read_bytes() == (folder / file).read_bytes()
        )


def test_a_map_that_fills_the_page_it_was_laid_out_for_is_legible(visit, tmp_path):
    steps = [f"Request for payment approved by office {n}" for n in range(25)]
    log = erel.read_log([steps] * 9 + [steps[:n] + steps[n + 1 :] for n in range(0, 25, 3)])
    frontier = discovery.discover(log, budget=56, trials=1)
    assert_whole_and_legible(
        visit(saved(frontier, tmp_path), viewport={"width": 1440, "height": 900})
    )


def test_the_slider_gives_less_detail_and_names_what_it_hides(opening, folder):
    shown = set(erel.read_model(folder / "overview.json").labels)
    opening.locator("#detail").fill("0")
    expect(opening.locator("#map .node")).not_to_have_count(len(shown) + 2)
    left = {text.split(" · ")[0] for text in opening.locator(".node title").all_text_contents()}
    hidden = opening.locator("#overview .hidden-activities li > :first-child").all_text_contents()
    assert set() < shown - left <= set(hidden)


def test_the_time_view_has_the_costliest_arc_and_accounts_for_all_time(opening, folder, log_file):
    costliest = erel.waits(log_file, erel.read_model(folder / "overview.json")).arcs[0]
    opening.get_by_label("Time", exact=True).check()
    row = opening.locator("#wait-rows tr").first
    arc = f"{costliest.source_activity} → {costliest.target_activity}"
    figures = [brief(costliest.median), brief(costliest.mean), f"{costliest.share:.1%}"]
    expect(row.locator("td")).to_have_text([arc, *figures])
    shares = opening.locator("#wait-rows tr", has_not_text="of which").locator("td:last-child")
    total = sum(float(text.strip("<%")) for text in shares.all_text_contents())
    assert total == pytest.approx(100, abs=0.6)
    expect(opening.locator("#map .arc title").last).to_contain_text(f"{arc}: median")
    assert_whole_and_legible(opening)
    row.click()
    expect(opening.locator(".arc.lit title")).to_contain_text(arc)

    after(opening, opening.get_by_label("Exact models").check)
    after(opening, lambda: opening.keyboard.press("ArrowLeft"))
    stroke = "each => getComputedStyle(each).stroke.match(/\\d+/g).map(Number)"
    parts = opening.locator(".arc.timed path:not(.reach)").last, opening.locator(".halo").first
    time, new = (colorsys.rgb_to_hls(*part.evaluate(stroke))[0] for part in parts)
    assert 1 / 6 < abs(time - new) < 5 / 6


def test_a_deviation_is_listed_and_shown_at_its_place(opening, folder, log_file):
    worst = erel.deviations(log_file, erel.read_model(folder / "overview.json"))[0]
    opening.locator("#map .badge").first.click()
    expect(opening.locator('.deviation[aria-pressed="true"]')).to_contain_text(str(worst)[1:])
    expect(opening.locator(".node.exit")).to_contain_text(worst.after)
    expect(opening.locator(".flag")).to_contain_text(f"{worst.cases} cases")


def test_the_page_ends_with_recommendations_that_lead_to_their_models(opening, folder):
    expect(opening.locator("main section").last).to_contain_text("Which model to take")
    _, point, file, _ = discovery.Frontier.load(folder).recommendations[1]
    assert after(opening, opening.get_by_role("button", name="To simulate").click) == point.size
    expect(opening.locator("#command")).to_contain_text(file)


def test_a_small_exact_map_says_what_it_lacks_and_a_jump_marks_nothing(page, folder):
    expect(page.locator("#missing")).to_be_hidden()
    slide(page, 0)
    frontier = discovery.Frontier.load(folder)
    name, cases = missing_activities(frontier.facts, frontier[0].model)[0]
    expect(page.locator("#missing")).to_contain_text(f"{name} (in {cases:,} cases)")
    expect(page.locator("#map .halo")).to_have_count(0)


def test_a_frontier_of_tolerant_maps_has_their_share_on_the_map(visit, tmp_path):
    log = erel.read_log(EXAMPLE, without="Answer query")
    found = discovery.discover(log, budget=20, trials=1)
    frontier = replace(found, points=found.overviews, plain=found.overviews)
    page = visit(saved(frontier, tmp_path))
    expect(page.locator(".filters:visible")).to_have_text("without: Answer query")
    after(page, page.get_by_label("Tolerant maps").check)
    slide(page, 0)
    expect(page.locator("#reach")).to_have_text("on the map")
    expect(page.locator("#coverage")).to_have_text(f"{frontier[0].on_map:.1%}")
    expect(page.locator("#frontier")).to_contain_text("not the same currency")


def test_a_frontier_from_an_older_folder_opens_on_its_pick(visit, folder, tmp_path):
    old = replace(discovery.Frontier.load(folder), overview=None, overviews=())
    page = visit(saved(old, tmp_path))
    expect(page.locator("#size")).to_have_text(str(old.picked.size))
    for absent in ("#views", "#measures", "#deviations"):
        expect(page.locator(absent)).to_be_hidden()


def test_a_map_shrinks_to_a_notebook_cell(browser, folder):
    page = browser.new_page()
    picture = (folder / "model.svg").read_text(encoding="utf-8")
    page.set_content(f'<div style="width:300px">{picture}</div>')
    box, root = page.locator("svg").bounding_box(), ET.fromstring(picture)
    page.close()
    ratio = float(root.get("height")) / float(root.get("width"))
    assert (box["width"], box["height"]) == pytest.approx((300, 300 * ratio), abs=1)


def test_the_downloaded_model_scores_what_the_page_says(page, log_file, tmp_path):
    smallest = slide(page, 0)
    dot = page.locator('[data-chart="whole"] .stop[data-model="3"]')
    size = after(page, lambda: dot.click(force=True))
    expect(page.locator("#slider")).to_have_value("3")
    model = erel.read_model(download(page, "Download model", tmp_path / "model.json"))
    score = erel.relevance(erel.read_log(log_file), model)
    assert smallest < size == model.size
    assert float(page.locator("#bits").text_content()) == pytest.approx(score.bits, abs=0.0051)
    coverage = float(page.locator("#coverage").text_content().rstrip("%"))
    assert coverage == pytest.approx(100 * score.coverage, abs=0.051)
    assert page.locator("#map .node").count() + page.locator("#map .arc").count() == size


def test_the_downloaded_picture_is_the_shown_map(page, folder, tmp_path):
    picture = download(page, "Download picture", tmp_path / "map.svg")
    assert picture.read_bytes() == (folder / "model.svg").read_bytes()
    assert ET.parse(picture).getroot().tag.endswith("svg")


def test_an_activity_named_like_markup_shows_as_text(page):
    expect(page.locator("#map .node", has_text="onerror=alert(1)>").first).to_be_visible()
    page.get_by_label("Explained", exact=True).check()
    expect(page.locator("#variant-list").get_by_text(MARKUP, exact=True).first).to_be_visible()
    assert page.locator("img").count() == 0


def test_arrow_keys_step_through_the_models_and_mark_what_is_new(page):
    small = slide(page, 0)
    nodes = page.locator("#map .node").count()
    page.locator("#map").focus()
    large = after(page, lambda: page.keyboard.press("ArrowRight"))
    expect(page.locator("#status")).to_contain_text(f"Against size {small}")
    assert page.locator("#map rect.halo").count() >= page.locator("#map .node").count() - nodes > 0
    assert page.locator("#map .halo").count() < large
    assert after(page, lambda: page.keyboard.press("ArrowLeft")) == small < large


def test_a_fitting_variant_lights_up_its_path(page, log_file):
    page.get_by_label("Explained", exact=True).check()
    page.locator(".variant").first.press("Enter")
    trace = erel.read_log(log_file).trace(0)
    lit = [title.split(" · ")[0] for title in page.locator(".node.lit title").all_text_contents()]
    assert sorted(lit) == sorted(["Start", *trace, "End"])
    expect(page.locator(".arc.lit")).to_have_count(len(trace) + 1)
    page.keyboard.press("Escape")
    expect(page.locator(".lit")).to_have_count(0)


def test_an_unexplained_variant_shows_where_it_leaves_the_model(page, log_file, tmp_path):
    slide(page, 0)
    page.locator(".variant").first.click()
    model = erel.read_model(download(page, "Download model", tmp_path / "model.json"))
    misfits = [cost for cost in erel.variant_costs(erel.read_log(log_file), model) if not cost.fits]
    worst = max(misfits, key=lambda cost: cost.bits * cost.count)
    last, lacking = worst.trace[worst.leaves_at - 1 : worst.leaves_at + 1]
    verdict = f"step {worst.leaves_at + 1}: no arc leads from {last} to {lacking}"
    expect(page.locator("#status")).to_contain_text(verdict)
    expect(page.locator(".node.exit")).to_contain_text(last)
    expect(page.locator(".flag")).to_contain_text(f"no arc to {lacking}")


def test_the_map_zooms_and_pans(page):
    page.get_by_role("button", name="Fit the whole map").click()
    whole = view(page)
    page.get_by_role("button", name="Zoom in").click()
    near = view(page)
    page.locator("#map").drag_to(page.locator("#status"))
    assert near[2] < whole[2]
    assert view(page)[1] < near[1]
    page.locator("#map").press("0")
    assert view(page) == whole
    page.get_by_role("button", name="Fill the window").click()
    assert page.locator("#map").bounding_box() == {"x": 0, "y": 0, **page.viewport_size}


def test_the_copied_command_simulates_the_shown_model(page, folder, cli, monkeypatch):
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    monkeypatch.chdir(folder)
    size = after(page, page.get_by_role("button", name="best plain").click)
    page.locator("#copy").click()
    expect(page.locator("#copy")).to_have_text("Copied")
    command = shlex.split(page.evaluate("navigator.clipboard.readText()"))
    assert cli(*command).code == 0
    model = erel.read_model(command[3])
    assert (model.size, model.is_split) == (size, False)
    assert erel.relevance(erel.read_log(command[-1]), model).coverage == 1


def test_the_costs_are_a_second_view_that_stays_as_the_model_changes(page):
    page.get_by_label("Costs").check()
    after(page, lambda: page.keyboard.press("ArrowLeft"))
    expect(page.locator(".chart:visible")).to_contain_text("Selector")


def test_a_dark_phone_needs_no_sideways_scrolling(visit, folder):
    phone = {"viewport": {"width": 360, "height": 740}, "color_scheme": "dark"}
    page = visit(folder / "report.html", **phone)
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    after(page, page.get_by_label("Exact models").check)
    after(page, page.get_by_role("button", name="Smaller model").click)
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    expect(page.locator("body")).to_have_css("background-color", "rgb(14, 18, 24)")


@pytest.mark.parametrize("trace", [["a"], []])
def test_a_frontier_of_one_model_and_no_log_has_a_page(visit, tmp_path, trace):
    frontier = replace(discovery.discover(erel.read_log([trace]), trials=1), log=None)
    page = visit(saved(frontier, tmp_path))
    expect(page.locator("#overview-figures")).to_contain_text("100%")
    after(page, page.get_by_label("Exact models").check)
    page.keyboard.press("ArrowRight")
    expect(page.locator("#coverage")).to_have_text("100%")
    expect(page.locator("#variants")).to_be_hidden()
