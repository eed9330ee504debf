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
from discovery.output.report import findings, notebook_html, report_files
from discovery.output.report.captions import notes
from discovery.output.report.curves import close_up, cost_chart
from discovery.output.report.selection import SPREAD, select
from erel.drawing import to_svg
from erel.measure.moves import moves
from erel.models.tolerant import uncounted_map
from tests.reference import EXAMPLE, words

MARKUP = "<b>$\\x$ & co</b>"


@pytest.fixture(scope="module")
def frontier():
    return discovery.discover(erel.read_log(EXAMPLE), budget=130, trials=8, holdout=0.2)


@pytest.fixture(scope="module")
def files(frontier):
    return report_files(frontier)


def page_data(html):
    data = json.loads(re.search(r'type="application/json">(.*?)</script>', html)[1])
    for model in (model for view in data["views"].values() for model in view["models"]):
        model["detail"] = json.loads(gzip.decompress(base64.b64decode(model["detail"])))
    return data


def opening(data, view):
    return data["views"][view]["models"][data["views"][view]["first"]]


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
    first = opening(page_data(files["report.html"]), "frontier")
    assert (first["size"], first["bits"]) == (frontier.picked.size, frontier.picked.bits)
    assert first["detail"]["picture"] == files["model.svg"]


def test_the_pictures_are_those_that_draw_makes_with_a_title(frontier, files):
    data = page_data(files["report.html"])
    sizes = [each["size"] for each in data["views"]["overview"]["models"]]
    assert sizes == [point.size for point in frontier.overviews]
    assert opening(data, "overview")["detail"]["picture"] == files["overview.svg"]
    for name, point in (("overview", frontier.overview), ("model", frontier.picked)):
        texts = {*svg_texts(to_svg(point.model)), f"log: {name} of size {point.size}"}
        assert texts <= svg_texts(files[f"{name}.svg"])


def test_every_picture_has_the_notes_and_the_filters(tmp_path):
    rows = [
        "case,activity,timestamp",
        "1,a,2024-01-01",
        "1,b,2024-01-02",
        "1,c,2024-01-03",
        "2,a,?",
    ]
    (tmp_path / "log.csv").write_text("\n".join(rows))
    log = erel.read_log(tmp_path / "log.csv", timestamps=True, skip_bad_rows=True, without="c")
    files = report_files(discovery.discover(log, trials=1))
    by_time = opening(page_data(files["report.html"]), "overview")["detail"]["time"]["picture"]
    assert len(log.notes) > 1
    for picture in (by_time, files["overview.svg"], files["model.svg"], files["frontier.svg"]):
        written = " ".join(ET.fromstring(picture).itertext())
        assert "without: c" in written and all(note[:40] in written for note in log.notes)


@pytest.mark.parametrize(
    ("stamp", "why"), [(None, "has no timestamps"), ("2024-01-01", "have the same timestamp")]
)
def test_a_log_in_which_no_time_passes_says_why_it_has_no_time_view(stamp, why):
    frame = pd.DataFrame({"case": [1, 1], "activity": ["a", "b"], "timestamp": stamp}).dropna(
        axis=1
    )
    html = report_files(discovery.discover(frame, trials=1))["report.html"]
    assert why in html and "time" not in opening(page_data(html), "overview")["detail"]


@pytest.mark.parametrize(
    ("fact", "remedy"),
    [
        ("Some run.", f"If you can, mark them. --running drop {'leaves them out ' * 5}."),
        (f"Some run. The maps {'take them for finished, ' * 4}which --running drop avoids.", ""),
        ("Kept duplicates; --drop-duplicates drops them.", ""),
    ],
)
def test_only_a_long_offer_of_options_is_folded_away_from_a_note(frontier, fact, remedy):
    facts = replace(frontier.facts, notes=(f"{fact} {remedy}".strip(),))
    assert notes(replace(frontier, facts=facts))[0] == (fact, remedy)


def test_a_count_of_mixed_events_is_told_from_the_completions():
    stages = ["schedule", "start", "complete", "start", "complete"]
    frame = pd.DataFrame({"case": 1, "activity": "a", "lifecycle": stages})
    frame["timestamp"] = pd.date_range("2024-01-01", periods=5)
    files = report_files(discovery.discover(frame, trials=1))
    assert "a has 5 events, and 2 completions" in files["report.html"]


def test_held_out_cases_tell_in_words_whether_larger_models_overfit():
    log = words(ab=200, acb=100)
    html = report_files(discovery.discover(log, trials=1, holdout=0.2))["report.html"]
    assert "The larger models do not overfit" in html
    assert "do not overfit" not in report_files(discovery.discover(log, trials=1))["report.html"]


def test_no_case_id_reaches_the_report():
    rows = [
        {"case": f"secret-{case}", "activity": name, "timestamp": f"2024-01-0{day} 10:00"}
        for case, trace in enumerate(["abc"] * 30 + ["acb"])
        for day, name in enumerate(trace, 1)
    ]
    log = erel.read_log(pd.DataFrame(rows), timestamps=True, ids=True)
    html = report_files(discovery.discover(log, trials=1))["report.html"]
    data = page_data(html)
    smallest = data["views"]["frontier"]["models"][0]["detail"]
    assert smallest["time"] and smallest["detours"]["listed"]
    assert "secret" not in html + json.dumps(data)


def test_a_nodes_detours_add_up_to_its_visits_off_the_map(frontier):
    for model in (point.model for point in frontier.overviews):
        found = findings.detours(moves(frontier.log, model))
        on_arcs = [sum(n for a, _, n in model.arcs if a == node) for node in range(model.end)]
        assert found["visits"][:-1] == list(model.visits[:-1])
        assert found["steps"][:-1] == [v - n for v, n in zip(model.visits, on_arcs, strict=False)]


def test_a_detour_through_hidden_activities_is_listed_once_and_names_them():
    model = uncounted_map("ab", [(0, 1), (1, 2), (2, 3)], (), "abxy")
    found = moves(words(ab=2, axb=9, axyx=4, a=1), model)
    via = {"steps": 4, "names": [("x", 4), ("y", 4)], "more": 0}
    assert findings.detours(found)["listed"] == [
        {"node": 1, "to": None, "cases": 5, "steps": 5, "via": via}
    ]
    assert findings.arcs(found)[1] == {
        "cases": 11,
        "steps": 11,
        "via": {"steps": 9, "names": [("x", 9)], "more": 0},
    }


def test_the_files_are_the_same_every_time(frontier, files):
    assert report_files(frontier) == files


def test_the_chart_names_every_curve(frontier, files):
    names = {"With split nodes", "Plain graphs", "Held-out cases", "DFM", "Log entropy (floor)"}
    names |= {"Rule model", "Rule model, held-out cases"}
    assert names <= svg_texts(files["frontier.svg"])


def test_the_cost_curves_add_up(frontier):
    total, *parts = (dict(curve.points) for curve in cost_chart(frontier).curves[:4])
    assert total == pytest.approx({size: sum(part[size] for part in parts) for size in total})


def test_the_close_up_leaves_out_the_smallest_models(frontier):
    low, high = close_up(frontier).bits
    assert low < frontier.points[-1].bits < high < frontier.points[0].bits


def test_the_listed_variants_are_the_most_frequent_and_leave_where_the_measure_says(frontier):
    model = frontier.points[25].model
    costs = erel.variant_costs(frontier.log, model)[: findings.LISTED_VARIANTS]
    paths = findings.paths(moves(frontier.log, model), len(model.arcs))
    assert [each["events"] for each in findings.variants(frontier.log)] == [c.trace for c in costs]
    assert [each["leavesAt"] for each in paths["listed"]] == [cost.leaves_at for cost in costs]
    assert paths["staying"] == round(frontier.points[25].coverage * frontier.log.traces) > 0


def test_a_very_long_trace_is_cut_and_still_said_not_to_fit():
    log = erel.read_log([["a"] * 5000 + ["b"] + ["a"] * 5000])
    model = erel.ActionGraph(("a",), [(0, 1, 1), (1, 1, 1), (1, 2, 1)])
    (path,) = findings.paths(moves(log, model), 3)["listed"]
    assert len(findings.variants(log)[0]["events"]) < len(path["moves"]) < 300
    assert path["leavesAt"] == 5000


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
    assert unescape(to_svg((frontier.parallel or frontier.overview).model)) in html
    assert "To simulate: <code>frontier.rules</code>" in html
    assert not re.search(r"[ >]--[a-z]", html)


def test_the_report_does_not_load_matplotlib():
    check = "import sys, discovery.output.report; sys.exit('matplotlib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", check], check=False).returncode == 0
