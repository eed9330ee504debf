"""What leaves the page: its address, its files, its commands and its print."""

import json
import re
import shlex
import shutil
import subprocess
import threading
import xml.etree.ElementTree as ET
from functools import cache, partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import polars as pl
import pytest
from matplotlib.colors import to_rgb
from matplotlib.image import imread

import discovery
import erel
from tests.discovery.output.report.pages import after, download, saved, settled, slide
from tests.reference import EXAMPLE

expect = pytest.importorskip("playwright.sync_api", reason="needs Playwright").expect


@pytest.fixture(params=["file", "http"])
def address(request, folder):
    if request.param == "file":
        yield (folder / "report.html").as_uri()
        return
    handler = partial(SimpleHTTPRequestHandler, directory=folder)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.05]).start()
        yield f"http://127.0.0.1:{server.server_port}/report.html"
        server.shutdown()


def state(page):
    """What the controls say, and what the page shows."""
    checked = page.locator("[type=radio]:checked").evaluate_all("all => all.map(e => e.value)")
    slider = page.locator("[type=range]:visible").input_value()
    return checked, slider, page.title(), page.locator("#selection:visible h2").all_text_contents()


def test_a_link_a_reload_and_back_show_the_same_model(visit, address, tmp_path):
    page = visit(address)
    first = state(page)
    after(page, page.get_by_label("Models by size").check)
    size = slide(page, 2)
    after(page, page.get_by_label("Time", exact=True).check)
    page.locator("#waits button").first.click()
    chosen = state(settled(page))
    assert chosen[0] == ["frontier", "whole", "time"] and chosen[3]
    assert state(visit(address, "#" + page.url.partition("#")[2])) == chosen
    page.reload()
    assert state(settled(page)) == chosen
    page.goto("about:blank")
    page.go_back()
    assert state(settled(page)) == chosen
    assert erel.read_model(download(page, "Save the model", tmp_path)).size == size

    for _ in range(3):
        after(page, page.go_back)
    assert state(page) == first
    assert erel.read_model(download(page, "Save the model", tmp_path)).is_tolerant
    after(page, page.go_forward)
    expect(page.get_by_label("Models by size")).to_be_checked()


def test_one_drag_is_one_step_back_and_a_wrong_address_opens_the_overview(visit, folder):
    page = visit(folder / "report.html", "#view=constructor&size=-1&select=arc-length")
    expect(page.get_by_label("Overview")).to_be_checked()
    size = after(page, page.get_by_label("Models by size").check)
    assert (
        after(
            page,
            lambda: page.locator("#slider").drag_to(
                page.get_by_text("Smaller", exact=True), steps=9
            ),
        )
        < size
    )
    assert after(page, page.go_back) == size


def test_the_saved_files_are_the_shown_model_under_names_of_their_own(
    page, folder, log_file, tmp_path
):
    svg, png = (download(page, f"Save the picture as {kind}", tmp_path) for kind in ("SVG", "PNG"))
    assert svg.read_bytes() == (folder / "model.svg").read_bytes()
    root, pixels = ET.parse(svg).getroot(), imread(png)
    assert pixels.shape[1] / pixels.shape[0] == pytest.approx(
        int(root.get("width")) / int(root.get("height")), abs=0.01
    )
    assert pixels[:80, :, :3].min() < 0.3 < pixels[0, 0].min()

    dot = page.locator('[data-chart="whole"] .stop[data-model="3"]')
    size = after(page, lambda: dot.click(force=True))
    file = download(page, "Save the model", tmp_path)
    score = erel.relevance(log_file, erel.read_model(file))
    assert float(page.locator("#bits").text_content()) == pytest.approx(score.bits, abs=0.0051)
    assert page.locator("#map .node, #map .arc").count() == size
    after(page, page.get_by_label("Time", exact=True).check)
    by_time = download(page, "Save the picture as SVG", tmp_path)
    assert (file.name, by_time.name) == (
        f"orders-model-size-{size}.json",
        f"orders-model-size-{size}-time.svg",
    )


@pytest.mark.parametrize("box", ["#simulating", "#simulating-rules"])
def test_the_command_to_simulate_works_beside_the_saved_model(
    page, cli, monkeypatch, tmp_path, box
):
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    monkeypatch.chdir(tmp_path)
    page.get_by_text("Simulate the shown map").click()
    save, copy = page.locator(f"{box} button").all()
    model = erel.read_model(download(page, save, tmp_path))
    copy.click()
    expect(copy).to_have_text("Copied")
    assert cli(*shlex.split(page.evaluate("navigator.clipboard.readText()"))).code == 0
    assert erel.relevance("simulated.xes", model).coverage == 1


# Each finding in the lists and some arcs, with the words over its command, and the command.
OFFERS = """async () => {
  const offers = [];
  for (const control of document.querySelectorAll("#findings [data-key], .arc:nth-of-type(9n)")) {
    if (/^variant-(?!0|7)/.test(control.dataset.key)) continue;
    control.dispatchEvent(new MouseEvent("click", { bubbles: true }));
    await new Promise((done) => setTimeout(done));
    const text = (part) => document.querySelector(`#selection:not([hidden]) ${part}`)?.textContent;
    if (text("code")) offers.push([text("h3:last-of-type"), text("code")]);
  }
  return offers;
}"""


@pytest.mark.parametrize(
    ("name", "reading", "search"),
    [
        ("orders.csv", {"without": "Send *"}, {"holdout": 0.2}),
        ("claims", {"top_activities": 9, "since": "2024-03"}, {}),
        ("sepsis.xes.gz", {}, {}),
    ],
)
def test_each_findings_command_lists_the_cases_that_it_counts(
    request, visit, cli, monkeypatch, tmp_path, log_file, name, reading, search
):
    file = {"orders.csv": log_file, "claims": next(EXAMPLE.parent.glob("claims.*"))}.get(name)
    file = file or request.getfixturevalue("shared") / "logs" / name
    log = erel.read_log(shutil.copy(file, tmp_path), timestamps=True, **reading)
    report = saved(discovery.discover(log, 45, trials=1, name=file.name, **search), tmp_path)
    monkeypatch.chdir(tmp_path)
    # The commands read the file with the same options, so once is enough.
    read, seen = erel.read_log, cache(lambda options: read(file.name, **json.loads(options)))
    monkeypatch.setattr(erel, "read_log", lambda path, **options: seen(json.dumps(options)))
    page, options = visit(report), set()
    for view in ("", "#measure=time", "#view=frontier", "#view=frontier&measure=time"):
        if view:
            after(page, partial(page.goto, report.as_uri() + view))
        download(page, "Save the model", tmp_path)
        for words, command in page.evaluate(OFFERS):
            assert cli(*shlex.split(command)).code == 0
            counted = re.match(r"To list (?:this case|these ([\d,]+) cases)", words)[1] or "1"
            assert pl.read_csv("cases.csv")["case"].n_unique() == int(counted.replace(",", ""))
            options |= set(shlex.split(command))
    assert {"--detour", "--arc", "--undrawn", "--variant"} <= options


@pytest.mark.parametrize("view", ["#measure=time", "#view=frontier"])
def test_the_print_is_whole_light_and_has_no_text_under_8_points(visit, folder, tmp_path, view):
    if not shutil.which("pdftohtml"):
        pytest.skip("needs pdftohtml, which comes with Poppler")
    page = visit(folder / "report.html", view, color_scheme="dark")
    wanted = page.locator("#map .name, #waits .bar, #deviations:visible small").all_text_contents()
    page.pdf(path=tmp_path / "report.pdf", format="A4", prefer_css_page_size=True)
    program = ["pdftohtml", "-xml", "-zoom", "3", "-i", "-stdout", "report.pdf"]
    root = ET.fromstring(
        subprocess.run(program, cwd=tmp_path, check=True, capture_output=True).stdout
    )
    fonts = list(root.iter("fontspec"))
    assert min(float(font.get("size")) for font in fonts) >= 3 * 8
    colours = {font.get("id"): font.get("color") for font in fonts}
    texts = [("".join(text.itertext()), colours[text.get("font")]) for text in root.iter("text")]
    printed = " ".join(text for text, _ in texts)
    assert wanted and all(text in printed for text in wanted)
    assert "Fit" not in printed.split() and "PNG" not in printed
    inks = [to_rgb(colour) for text, colour in texts if text == "Ship order"]
    assert inks and max(map(max, inks)) < 0.25
