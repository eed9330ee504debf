import base64
import gzip
import json
import re
import subprocess
import sys
import xml.etree.ElementTree as ET
from dataclasses import replace
from html import unescape
from io import BytesIO

import pandas as pd
import pytest

import discovery
import erel
from discovery.outcome.points import Comparison
from discovery.output.plot import plot
from discovery.output.report import notebook_html, report_files
from discovery.output.report.curves import close_up, cost_chart
from discovery.output.report.selection import SPREAD, select
from discovery.output.report.variants import variant_lists
from erel.drawing import to_svg
from erel.measure.replay import replay
from tests.reference import EXAMPLE

MARKUP = "<b>$\\x$ & co</b>"


@pytest.fixture(scope="module")
def frontier():
    return discovery.discover(erel.read_log(EXAMPLE), budget=130, trials=8, holdout=0.2)


@pytest.fixture(scope="module")
def files(frontier):
    return report_files(frontier)


def page_data(html):
    data = json.loads(re.search(r'type="application/json">(.*?)</script>', html)[1])
    for model in data["models"] + data["overviews"]:
        model["detail"] = json.loads(gzip.decompress(base64.b64decode(model["detail"])))
    return data


def svg_texts(svg):
    return {text.text for text in ET.fromstring(svg).iter("{http://www.w3.org/2000/svg}text")}


def test_the_picks_the_ends_and_the_best_plain_graph_are_among_those_drawn(frontier):
    drawn = [each.point for each in select(frontier, draw_all=False)]
    assert SPREAD <= len(drawn) < len(frontier.points)
    for point in (*frontier.picks.values(), frontier.points[0], frontier.plain[-1]):
        assert (point.size, point.bits) in {(other.size, other.bits) for other in drawn}


def test_a_very_large_log_gets_fewer_maps_and_all_the_picks(frontier):
    large = replace(frontier, log=erel.read_log([["a"] * 1_000_001]))
    sizes = {each.point.size for each in select(large, draw_all=False)}
    assert {point.size for point in frontier.picks.values()} <= sizes and len(sizes) < SPREAD


def test_every_model_is_drawn_on_request(frontier):
    drawn = [(each.point.size, each.point.bits) for each in select(frontier, draw_all=True)]
    assert sorted(drawn) == sorted({(p.size, p.bits) for p in (*frontier, frontier.plain[-1])})


def test_the_frontier_opens_on_the_pick_whose_map_is_also_a_file(frontier, files):
    data = page_data(files["report.html"])
    opening = data["models"][data["picked"]]
    assert (opening["size"], opening["bits"]) == (frontier.picked.size, frontier.picked.bits)
    assert opening["detail"]["picture"] == files["model.svg"]


def test_the_pictures_are_those_that_draw_makes_of_the_models(frontier, files):
    data = page_data(files["report.html"])
    assert [each["size"] for each in data["overviews"]] == [p.size for p in frontier.overviews]
    assert data["overviews"][data["overview"]]["detail"]["picture"] == files["overview.svg"]
    assert files["overview.svg"] == to_svg(frontier.overview.model)
    assert files["model.svg"] == to_svg(frontier.picked.model)


def test_no_case_id_reaches_the_report():
    rows = [
        {"case": f"secret-{case}", "activity": name, "timestamp": f"2024-01-0{day} 10:00"}
        for case, trace in enumerate(["abc"] * 30 + ["acb"])
        for day, name in enumerate(trace, 1)
    ]
    log = erel.read_log(pd.DataFrame(rows), timestamps=True, ids=True)
    html = report_files(discovery.discover(log, trials=1))["report.html"]
    data = page_data(html)
    assert data["models"][0]["detail"]["time"] and data["models"][0]["detail"]["deviations"]
    assert "secret" not in html + json.dumps(data)


def test_a_tolerant_maps_variants_leave_it_at_their_first_detour(frontier):
    model = frontier.overview.model
    lists = variant_lists(frontier.log, model, replay(frontier.log, model), "uniform")
    astray = {
        cost.trace: cost.leaves_at
        for cost in erel.variant_costs(frontier.log, model)
        if cost.detours
    }
    assert lists["unexplained"]["total"] == len(astray) > 0
    assert all(astray[tuple(v["events"])] == v["leavesAt"] for v in lists["unexplained"]["listed"])


def test_the_files_are_the_same_every_time(frontier, files):
    assert report_files(frontier) == files


def test_the_chart_names_every_curve(frontier, files):
    names = {"With split nodes", "Plain graphs", "Held-out cases", "DFM", "Log entropy (floor)"}
    assert names <= svg_texts(files["frontier.svg"])


def test_the_cost_curves_add_up(frontier):
    total, *parts = (dict(curve.points) for curve in cost_chart(frontier).curves[:4])
    assert total == pytest.approx({size: sum(part[size] for part in parts) for size in total})


def test_the_close_up_leaves_out_the_smallest_models(frontier):
    low, high = close_up(frontier).bits
    assert low < frontier.points[-1].bits < high < frontier.points[0].bits


def test_the_listed_variants_are_the_costliest_and_leave_where_the_measure_says(frontier):
    model = frontier.points[5].model
    costs = erel.variant_costs(frontier.log, model)
    misfits = sorted((c for c in costs if not c.fits), key=lambda c: -c.bits * c.count)
    lists = variant_lists(frontier.log, model, replay(frontier.log, model), "uniform")
    assert lists["unexplained"]["total"] == len(misfits)
    listed = [(tuple(v["events"]), v["leavesAt"]) for v in lists["unexplained"]["listed"]]
    assert listed == [(cost.trace, cost.leaves_at) for cost in misfits[:10]]


def test_a_very_long_trace_is_cut_to_where_it_leaves_the_model():
    log = erel.read_log([["a"] * 5000 + ["b"] + ["a"] * 5000, ["a"]])
    model = erel.ActionGraph(("a",), [(0, 1, 1), (1, 1, 1), (1, 2, 1)])
    (variant,) = variant_lists(log, model, replay(log, model), "uniform")["unexplained"]["listed"]
    assert len(variant["events"]) < 200
    assert variant["events"][variant["leavesAt"] - variant["first"]] == "b"


def test_the_names_of_the_log_and_of_compared_models_are_text(frontier):
    named = replace(
        frontier,
        points=frontier.points[-2:],
        facts=replace(frontier.facts, name=MARKUP, notes=(MARKUP,), preparation={"only": [MARKUP]}),
        comparisons=(Comparison(MARKUP, 60, 9.0, 0.5), Comparison("huge", 9000, 5.0, 1.0)),
    )
    files = report_files(named)
    assert MARKUP in svg_texts(files["frontier.svg"])
    assert "<td>huge</td>" in files["report.html"]
    assert "<b>$" not in files["report.html"] + notebook_html(named)
    picture = BytesIO()
    plot(named).savefig(picture, format="png")
    assert picture.getvalue().startswith(b"\x89PNG")


def test_the_figure_has_the_frontier_and_the_floor(frontier):
    lines = {line.get_label(): line for line in plot(frontier).axes[0].lines}
    assert list(lines["With split nodes"].get_ydata()[:-1]) == [point.bits for point in frontier]
    assert set(lines["Log entropy (floor)"].get_ydata()) == {frontier.facts.entropy}


def test_a_notebook_shows_the_chart_and_marks_the_pick(frontier):
    html = notebook_html(frontier)
    assert "<svg" in html and "<script" not in html
    assert f"<td>→</td><td>{frontier.picked.size}</td>" in html


def test_a_notebook_shows_notes_overview_and_recommendations_with_keywords(frontier):
    facts = replace(frontier.facts, notes=("--lifecycle complete keeps one event.",))
    html = unescape(notebook_html(replace(frontier, facts=facts)))
    assert 'lifecycle="complete" keeps' in html
    assert unescape(to_svg(frontier.overview.model)) in html
    assert "<code>frontier.overview</code>" in html and "To simulate" in html
    assert not re.search(r"[ >]--[a-z]", html)


def test_the_report_does_not_load_matplotlib():
    check = "import sys, discovery.output.report; sys.exit('matplotlib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", check], check=False).returncode == 0
