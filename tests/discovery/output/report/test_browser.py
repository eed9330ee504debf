import colorsys
import re
import xml.etree.ElementTree as ET
from dataclasses import replace
from functools import partial

import pandas as pd
import pytest

import discovery
import erel
from discovery.outcome.missing import missing_activities
from erel.drawing import to_svg
from erel.drawing.timing import brief
from erel.models.tolerant import uncounted_map
from tests.discovery.output.report.pages import (
    MARKUP,
    after,
    boxes,
    download,
    in_view,
    name_size,
    saved,
    slide,
)
from tests.erel.running import tickets
from tests.reference import EXAMPLE, words
from tests.test_frozen import FROZEN

expect = pytest.importorskip("playwright.sync_api", reason="needs Playwright").expect

EVERYTHING = "#map .node, #map .arc, #map .share"


def lit_names(page):
    return [title.split(" · ")[0] for title in page.locator(".node.lit title").all_text_contents()]


def test_the_page_opens_on_the_whole_overview_with_true_counts(opening, log_file):
    assert in_view(opening, EVERYTHING) and name_size(opening) >= 11
    events = sum(trace.count("Ship order") * n for trace, n in erel.read_log(log_file))
    expect(opening.locator("#map .node", has_text="Ship order")).to_contain_text(f"{events:,}×")
    expect(opening.locator("#map .node", has_text="onerror=alert(1)>")).to_be_visible()
    expect(opening.locator("#variants").get_by_text(MARKUP, exact=True).first).to_be_visible()
    assert opening.locator("img").count() == 0


@pytest.mark.parametrize("length", [17, 25], ids=["in flat nodes", "in two columns"])
def test_a_map_that_fills_the_page_is_whole_and_legible(visit, tmp_path, length):
    steps = [f"Request for payment approved by office {n}" for n in range(length)]
    log = erel.read_log([steps] * 9 + [steps[:n] + steps[n + 1 :] for n in range(0, length, 3)])
    page = visit(saved(discovery.discover(log, budget=56, trials=1), tmp_path))
    for key in ("ArrowLeft", "ArrowRight"):
        after(page, partial(page.keyboard.press, key))
    assert in_view(page, EVERYTHING) and name_size(page) >= 11


def test_the_slider_gives_less_detail_and_names_what_it_hides_and_lacks(opening, folder):
    shown = set(erel.read_model(folder / "overview.json").labels)
    expect(opening.locator("#chooser .missing")).to_be_hidden()
    after(opening, lambda: opening.locator("#detail").fill("0"))
    left = {text.split(" · ")[0] for text in opening.locator(".node title").all_text_contents()}
    hidden = opening.locator("#hidden li > :first-child").all_text_contents()
    assert set() < shown - left <= set(hidden)
    lacks = opening.locator("#chooser .missing")
    expect(lacks).to_contain_text("This is only a part of the process")
    assert all(name in lacks.get_attribute("title") for name in shown - left)


def test_the_time_view_is_in_order_and_accounts_for_all_time(opening, folder, log_file):
    model = erel.read_model(folder / "overview.json")
    costliest = erel.waits(log_file, model).arcs[0]
    opening.get_by_label("Time", exact=True).check()
    rows = opening.locator("#waits button")
    arc = f"{costliest.source_activity} → {costliest.target_activity}"
    expect(rows.first).to_contain_text(f"median {brief(costliest.median)}")
    expect(rows.first).to_contain_text(arc)
    shares = [float(s.strip("<%")) for s in opening.locator("#waits .bar").all_text_contents()]
    assert sum(shares) == pytest.approx(100, abs=0.7)
    assert shares[: rows.count()] == sorted(shares[: rows.count()], reverse=True)
    assert in_view(opening, EVERYTHING)
    rows.first.click()
    expect(opening.locator(".arc.lit title")).to_contain_text(arc)
    expect(opening.locator("#selection")).to_contain_text(f"over {costliest.steps:,} steps")
    opening.locator("#waits .undrawn").first.click()
    expect(opening.locator("#map .detour")).to_have_count(1)

    after(opening, opening.get_by_label("Models by size").check)
    after(opening, lambda: opening.keyboard.press("ArrowLeft"))
    stroke = "each => getComputedStyle(each).stroke.match(/\\d+/g).map(Number)"
    parts = opening.locator(".arc.timed path:not(.reach)").last, opening.locator(".halo").first
    time, new = (colorsys.rgb_to_hls(*part.evaluate(stroke))[0] for part in parts)
    assert 1 / 6 < abs(time - new) < 5 / 6


def test_detours_are_numbered_by_rank_and_shown_at_their_place(opening, folder, log_file):
    worst = erel.deviations(log_file, erel.read_model(folder / "overview.json"))[0]
    ranks = opening.locator(".deviation b").all_text_contents()
    assert ranks == sorted(opening.locator(".badge").all_text_contents()) == list("123456")
    opening.locator('#map .badge[data-key="detour-0"]').click()
    expect(opening.locator('.deviation[aria-pressed="true"]')).to_contain_text(str(worst)[1:])
    expect(opening.locator(".node.exit")).to_contain_text(worst.after)
    expect(opening.locator(".flag")).to_contain_text(f"{worst.cases} cases")


def test_an_arc_through_a_hidden_activity_is_dashed_and_names_it(visit, tmp_path):
    log = words(axc=45, ac=1, ayc=20)
    found = discovery.discover(log, trials=1)
    model = erel.retune(log, uncounted_map("ac", [(0, 1), (1, 2), (2, 3)], (), "xy"))
    page = visit(saved(replace(found, overview=replace(found.overview, model=model)), tmp_path))
    expect(page.locator(".arc.dashed title")).to_contain_text("a → c via x (68%)")
    page.get_by_role("button", name="a → c, mostly via x").click()
    expect(page.locator("#selection")).to_contain_text("It happens directly once.")
    assert "a → c via x" in download(page, "Save the picture as SVG", tmp_path).read_text("utf-8")


def test_an_activity_shows_its_rules_and_next_steps_that_add_up(opening, folder):
    rules = erel.read_model(folder / "rules.json").rules
    shown = erel.read_model(folder / "overview.json").labels
    best = next(rule for rule in rules if rule.after in shown)
    node = opening.locator(f'.node[data-node="{shown.index(best.after) + 1}"]')
    node.click()
    expect(opening.locator(".rules li").first).to_contain_text(best.text)
    shares = opening.locator("#selection .next b").all_text_contents()
    assert sum(float(text.strip("<>%")) for text in shares) == pytest.approx(100, abs=0.4)


def test_the_advice_on_overfitting_is_in_view_and_leads_to_the_better_size(page, folder):
    expect(page.locator("#advice")).to_contain_text("probably overfitted")
    expect(page.locator("#advice")).to_be_in_viewport(ratio=1)
    fair = discovery.Frontier.load(folder).picks["mdl"].size
    assert after(page, page.locator("#overfitted button").click) == fair
    expect(page.locator("#overfitted")).to_be_hidden()


def test_a_note_on_running_cases_is_in_view_and_keeps_its_options_folded(visit, tmp_path):
    page = visit(saved(discovery.discover(tickets.export(), budget=20, trials=1), tmp_path))
    expect(page.locator("#notes")).to_be_in_viewport(ratio=1)
    said = page.locator("#notes").inner_text()
    assert re.search(r"\d+ of 900 cases .* still running.* shorten the mean cycle time", said)
    expect(page.get_by_text("--running drop")).to_be_hidden()
    page.get_by_text("What to do").click()
    expect(page.get_by_text("--running drop")).to_be_visible()


def test_a_recommendation_leads_to_its_map(opening, folder):
    size = discovery.Frontier.load(folder).recommendations[2].point.size
    assert after(opening, opening.get_by_role("button", name="For the fewest bits").click) == size


def test_a_small_strict_map_says_what_it_lacks_and_a_jump_marks_nothing(page, folder):
    expect(page.locator("#headline .missing")).to_be_hidden()
    slide(page, 0)
    frontier = discovery.Frontier.load(folder)
    name, cases = missing_activities(frontier.facts, frontier[0].model)[0]
    expect(page.locator("#headline .missing")).to_contain_text(f"{name} ({cases:,} cases)")
    expect(page.locator("#map .halo")).to_have_count(0)


def test_a_step_says_what_it_gained_and_tells_merged_copies_from_lost_activities(page, folder):
    frontier = discovery.Frontier.load(folder)
    large = frontier.picked
    small = frontier.best(after(page, lambda: page.keyboard.press("ArrowLeft")))
    assert large.model.shown == small.model.shown
    expect(page.locator("#change")).to_contain_text(f"{small.bits - large.bits:.3f} more bits")
    expect(page.locator("#change")).to_contain_text("Copies merged")
    expect(page.locator("#change")).not_to_contain_text("No longer shown")
    small = frontier.best(slide(page, 0))
    large = frontier.best(after(page, lambda: page.locator("#map").press("ArrowRight")))
    gained = round((large.coverage - small.coverage) * frontier.facts.traces)
    expect(page.locator("#change")).to_contain_text(f"{gained} more cases fit")
    assert page.locator("#change").evaluate("line => line.scrollWidth <= line.clientWidth")
    assert 0 < page.locator("#map .halo").count() < large.size


def test_a_frontier_of_tolerant_maps_has_their_share_on_the_map(visit, tmp_path):
    log = erel.read_log(EXAMPLE, without="Answer query")
    found = discovery.discover(log, budget=20, trials=1)
    frontier = replace(found, points=found.overviews, plain=found.overviews)
    page = visit(saved(frontier, tmp_path), "#view=frontier")
    expect(page.locator(".filters")).to_have_text("without: Answer query")
    expect(page.locator("#notes")).to_be_in_viewport()
    slide(page, 0)
    expect(page.locator("#coverage")).to_have_text(f"{frontier[0].on_map:.1%}")
    expect(page.locator("#chooser")).to_contain_text("cannot be compared with a strict map's")


def test_the_page_opens_on_parallel_blocks_with_the_overview_a_click_away(visit, tmp_path):
    log = words(sabce=90, sacbe=80, sbace=70, sbcae=60, scabe=80, scbae=70)
    traces = [trace for trace, cases in log for _ in range(cases)]
    rows = [
        (case, name, f"2024-01-0{day} 10:00")
        for case, trace in enumerate(traces)
        for day, name in enumerate(trace, 1)
    ]
    frame = pd.DataFrame(rows, columns=["case", "activity", "timestamp"])
    page = visit(saved(discovery.discover(frame, budget=20, trials=1, parallel=True), tmp_path))
    expect(page.locator("#map .frame")).to_have_count(1)
    after(page, page.get_by_label("Time", exact=True).check)
    page.get_by_role("button", name="Within Block 1").click()
    expect(page.locator("#selection")).to_contain_text("A visit takes median 2 d")
    last = sorted(page.locator("#selection .next").all_text_contents())
    assert last == ["a28.9%", "b35.6%", "c35.6%"]
    page.locator(".variant").first.click()
    expect(page.locator(".flag")).to_have_text(list("12345"))
    after(page, page.get_by_label("Overview").check)
    expect(page.locator("#map .frame")).to_have_count(0)
    after(page, page.get_by_label("Models by size").check)
    expect(page.locator("#map .frame")).to_have_count(1)
    slide(page, 0)


@pytest.mark.parametrize("name", ["folder-1", "folder-2"])
def test_a_folder_of_an_earlier_release_has_a_page_without_the_log(visit, tmp_path, name):
    old = discovery.Frontier.load(FROZEN / name)
    page = visit(saved(old, tmp_path), "#view=frontier")
    expect(page.locator("#views")).to_be_visible(visible=old.overview is not None)
    expect(page.locator("#size")).to_have_text(str(old.picked.size))
    expect(page.locator("#no-times")).to_contain_text("without the log")
    for absent in ("#measures", "#deviations", "#variants"):
        expect(page.locator(absent)).to_be_hidden()
    page.locator(".node").nth(1).click()
    expect(page.locator("#selection")).to_be_visible()


def test_a_map_shrinks_to_a_notebook_cell(browser, folder):
    page, picture = browser.new_page(), to_svg(erel.read_model(folder / "model.json"))
    page.set_content(f'<div style="width:300px">{picture}</div>')
    box, root = page.locator("svg").bounding_box(), ET.fromstring(picture)
    page.close()
    ratio = float(root.get("height")) / float(root.get("width"))
    assert (box["width"], box["height"]) == pytest.approx((300, 300 * ratio), abs=1)


def test_variants_are_listed_by_frequency_and_light_up_their_whole_path(page, log_file, tmp_path):
    slide(page, 3)
    model = erel.read_model(download(page, "Save the model", tmp_path))
    costs = erel.variant_costs(log_file, model)[: page.locator(".variant").count()]
    verdicts = ["✓ fits" if cost.fits else "✕ does not fit" for cost in costs]
    assert len(set(verdicts)) == 2
    expect(page.locator(".tally span")).to_have_text(verdicts)

    after(page, page.get_by_label("Overview").check)
    model = erel.read_model(download(page, "Save the model", tmp_path))
    costs = erel.variant_costs(log_file, model)
    rank = next(n for n, c in enumerate(costs) if c.detours and c.trace.count(MARKUP) == 2)
    page.locator(".variant").nth(rank).click()
    trace = costs[rank].trace
    expect(page.locator("#map .detour")).to_have_count(costs[rank].detours)
    assert set(lit_names(page)) == {"Start", *trace, "End"}
    steps = ", ".join(str(step) for step, name in enumerate(trace, 1) if name == MARKUP)
    assert steps in page.locator(".flag").all_text_contents()


def test_every_map_opens_legibly_and_a_step_keeps_the_readers_zoom(page):
    for position in range(int(page.locator("#slider").get_attribute("max"))):
        slide(page, position)
        assert name_size(page) >= 11
    page.get_by_role("button", name="Zoom in").click()
    zoomed = name_size(page)
    after(page, lambda: page.keyboard.press("ArrowRight"))
    assert name_size(page) == pytest.approx(zoomed, abs=0.05) and zoomed > 15
    page.locator("#map").press("0")
    assert in_view(page, EVERYTHING)


def test_a_selection_comes_into_view_and_the_map_can_be_dragged(page):
    end = page.locator("#map .node").count() - 1
    assert not in_view(page, f'.node[data-node="{end}"]')
    page.locator("#map").drag_to(page.locator("#legend"))
    assert page.locator("#map").evaluate("map => map.scrollTop") > 100
    page.evaluate(f"location.hash += '&select=node-{end}'")
    expect(page.locator("#selection")).to_be_visible()
    assert in_view(page, f'.node[data-node="{end}"]')


def test_the_costs_are_a_second_chart_that_stays_as_the_model_changes(page):
    expect(page.locator(".chart:visible")).to_contain_text("Rule model")
    page.get_by_label("Costs").check()
    after(page, lambda: page.keyboard.press("ArrowLeft"))
    expect(page.locator(".chart:visible")).to_contain_text("Cases that do not fit")


def test_a_dark_phone_scrolls_past_the_map_and_never_sideways(visit, folder):
    phone = {"viewport": {"width": 390, "height": 740}, "color_scheme": "dark", "has_touch": True}
    page = visit(folder / "report.html", **phone)
    expect(page.locator("body")).to_have_css("background-color", "rgb(14, 18, 24)")
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    after(page, page.get_by_label("Models by size").check)
    after(page, page.get_by_role("button", name="Smaller model").click)
    assert page.evaluate("document.documentElement.scrollWidth") == 390 and name_size(page) >= 11
    touches = page.context.new_cdp_session(page)
    page.locator("#map").evaluate("map => map.scrollIntoView()")
    for kind, y in (
        ("touchStart", 500),
        ("touchMove", 450),
        ("touchMove", 200),
        ("touchCancel", 0),
    ):
        touches.send(
            "Input.dispatchTouchEvent",
            {"type": kind, "touchPoints": [{"x": 200, "y": y}] * bool(y)},
        )
    page.wait_for_function(
        "() => document.querySelector('#map').getBoundingClientRect().top < -200"
    )
    page.locator("#map").evaluate("map => map.scrollIntoView()")
    page.mouse.move(200, 300)
    page.mouse.wheel(0, 300)
    page.wait_for_function(
        "() => document.querySelector('#map').getBoundingClientRect().top < -200"
    )
    page.locator(".deviation").first.tap()
    expect(page.locator(".node.exit")).to_be_in_viewport()
    assert boxes(page, ".node.exit")[0]["bottom"] < boxes(page, "#selection")[0]["top"]


def test_the_keyboard_selects_nodes_and_rows_and_stays_in_an_enlarged_map(opening):
    opening.locator("#map").focus()
    for key in ("Tab", "Tab", "Enter"):
        opening.keyboard.press(key)
    expect(opening.locator("#selection")).to_be_focused()
    opening.keyboard.press("Escape")
    expect(opening.locator('.node[data-node="1"]')).to_be_focused()
    opening.get_by_label("Time", exact=True).press("Space")
    for row in ("#waits button", ".variant", ".node"):
        opening.locator(row).first.press("Space")
        expect(opening.locator(row).first).to_have_attribute("aria-pressed", "true")
        opening.keyboard.press("Escape")
        expect(opening.locator(".lit")).to_have_count(0)

    opening.get_by_role("button", name="Fill the window").press("Enter")
    assert opening.locator("#model").bounding_box() == {"x": 0, "y": 0, **opening.viewport_size}
    for _ in range(45):
        opening.keyboard.press("Tab")
        assert opening.evaluate("document.activeElement.matches('body, #model *')")
    opening.keyboard.press("Escape")
    assert opening.locator("#model").bounding_box()["x"] > 0


@pytest.mark.parametrize("trace", [["a"], []])
def test_a_frontier_of_one_model_has_a_page(visit, tmp_path, trace):
    page = visit(saved(discovery.discover(erel.read_log([trace]), trials=1), tmp_path))
    expect(page.locator("#overview-figures")).to_contain_text("100%")
    page.locator(".variant").click()
    after(page, page.get_by_label("Models by size").check)
    page.keyboard.press("ArrowRight")
    expect(page.locator("#coverage")).to_have_text("100%")
