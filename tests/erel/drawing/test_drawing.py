import itertools
import random
import xml.etree.ElementTree as ET

import pytest
from PIL import Image

import erel
from erel.drawing import to_svg
from erel.drawing.contexts import contexts
from erel.drawing.flows import flows
from erel.drawing.labels import label_size
from erel.drawing.layout import pictures
from erel.drawing.text import percent, wrap

SVG = "{http://www.w3.org/2000/svg}"

# Paying in advance or on credit decides, two steps later, whether an invoice follows.
ORDERS = erel.ActionGraph(
    ("prepay", "credit", "pack", "pack", "ship", "ship", "invoice"),
    [
        *[(0, 1, 75), (1, 3, 75), (3, 5, 75), (5, 8, 75)],
        *[(0, 2, 25), (2, 4, 25), (4, 6, 25), (6, 7, 25), (7, 7, 25), (7, 8, 25)],
    ],
)
AWKWARD_NAMES = (
    "</script><img src=x>",
    "<<b>bold</b>>",
    'a\\nb \\N \\G "q" \\',
    "&amp; & {a|b}",
    "Prüfung 日本語",
)


def chain(*names):
    return erel.ActionGraph(names, [(i, i + 1, 1) for i in range(len(names) + 1)])


def tangle(nodes, arcs, seed=0):
    """A chain with random rare arcs across it."""
    rng = random.Random(seed)
    extra = {(rng.randint(1, nodes), rng.randint(1, nodes)): 1 for _ in range(arcs)}
    frequencies = extra | {(i, i + 1): 500 for i in range(nodes + 1)}
    return erel.ActionGraph(
        tuple(f"step {i}" for i in range(nodes)), [(*ends, n) for ends, n in frequencies.items()]
    )


def picture_of(graph):
    return pictures([graph])[0]


def texts(model):
    return [text.text for text in ET.fromstring(to_svg(model)).iter(f"{SVG}text")]


def phrases(graph):
    return contexts(graph, flows(graph, counted=True))


def test_a_map_has_names_counts_and_the_probabilities_of_choices():
    written = texts(ORDERS)
    assert {"Start · 100 cases", "prepay", "invoice", "50×", "End"} <= set(written)
    assert sorted(text for text in written if "%" in text) == ["25%", "50%", "50%", "75%"]


def test_busier_arcs_are_wider():
    thickness = {(a.source, a.target): a.thickness for a in picture_of(ORDERS).arrows}
    assert thickness[0, 1] > thickness[0, 2] == thickness[2, 4]


def test_the_main_path_runs_down_and_rare_arcs_run_back():
    heights = [centre.imag for centre in picture_of(tangle(8, 12)).centres]
    assert heights == sorted(set(heights))


@pytest.mark.parametrize("graph", [ORDERS, tangle(10, 30), tangle(60, 400)])
def test_every_arrow_runs_from_its_source_to_its_target(graph):
    picture = picture_of(graph)

    def touches(place, node):
        gap, box = place - picture.centres[node], picture.boxes[node]
        return abs(gap.real) < box.width / 2 + 4 and abs(gap.imag) < box.height / 2 + 4

    assert [(a.source, a.target) for a in picture.arrows] == [arc[:2] for arc in graph.arcs]
    assert all(touches(a.curve[0], a.source) and touches(a.tip, a.target) for a in picture.arrows)


def test_a_very_large_map_routes_its_busy_arcs_and_not_its_rarest():
    arrows = picture_of(tangle(60, 400)).arrows
    assert all(arrow.routed for arrow in arrows if arrow.target == arrow.source + 1)
    assert not all(arrow.routed for arrow in arrows)


def test_labels_cover_no_node_and_no_other_label():
    picture = picture_of(tangle(10, 30))
    shapes = [(label.centre, *label_size(label.text)) for label in picture.labels]
    shapes += [(c, b.width, b.height) for c, b in zip(picture.centres, picture.boxes, strict=True)]
    assert len(picture.labels) > 20
    for (a, wide_a, high_a), (b, wide_b, high_b) in itertools.combinations(shapes, 2):
        gap = a - b
        assert 2 * abs(gap.real) >= wide_a + wide_b or 2 * abs(gap.imag) >= high_a + high_b


def test_copies_of_an_activity_share_a_colour_that_others_lack():
    fills = [box.colours[0] for box in picture_of(ORDERS).boxes]
    assert fills[3] == fills[4] and fills[5] == fills[6]
    assert len({fills[1], fills[3], fills[5]}) == 3


def twice_each(*names):
    return chain(*names, *names)


def fills(picture):
    return {box.activity: box.colours[0] for box in picture.boxes if box.tint}


def test_very_many_split_activities_all_differ_in_colour():
    colours = fills(picture_of(twice_each(*(f"step {i}" for i in range(60)))))
    assert len(set(colours.values())) == 60


def test_an_activity_keeps_its_colour_in_other_pictures():
    names = [f"step {i}" for i in range(20)]
    first, second = twice_each(*names[:12]), twice_each(*names[:5:-1])
    one, other = map(fills, pictures([first, second]))
    assert all(one[name] == other[name] for name in names[6:12])
    assert one == fills(picture_of(first))
    apart = [fills(picture_of(twice_each(*names))) for names in (["pack"], ["bill", "pack"])]
    assert apart[0]["pack"] == apart[1]["pack"]


def test_copies_say_what_came_just_before_or_earlier():
    assert phrases(ORDERS) == {
        3: "after prepay",
        4: "after credit",
        5: "via prepay",
        6: "via credit",
    }


def test_copies_tell_a_skipped_step_and_a_repeat():
    skipping = erel.ActionGraph(
        ("check", "a", "a", "b", "b"),
        [(0, 1, 1), (1, 2, 1), (2, 4, 1), (4, 6, 1), (0, 3, 1), (3, 5, 1), (5, 6, 1)],
    )
    assert phrases(skipping) == {
        2: "after check",
        3: "at the start",
        4: "via check",
        5: "not via check",
    }
    twice = phrases(chain("a", "b", "a", "b"))
    assert (twice[2], twice[4]) == ("first time", "repeat")


def test_a_phrase_that_does_not_hold_for_every_case_says_so():
    graph = erel.ActionGraph(
        ("x", "x", "y", "y", "a", "a"),
        [
            *[(0, 1, 10), (0, 3, 10), (1, 5, 9), (1, 4, 1), (4, 5, 1), (3, 6, 9), (3, 2, 1)],
            *[(2, 6, 1), (5, 7, 10), (6, 7, 10)],
        ],
    )
    assert (phrases(graph)[5], phrases(graph)[6]) == ("mostly after x", "mostly after y")


def test_an_automaton_is_drawn_by_expected_passes_without_counts():
    model = erel.SDFA(0, [(0, "a", 1, 0.25), (1, "a", 1, 0.5)])
    passes = flows(model.to_graph(), counted=False)
    amounts = {(flow.source, flow.target): flow.amount for flow in passes}
    assert amounts == pytest.approx({(0, 1): 0.25, (0, 2): 0.75, (1, 1): 0.25, (1, 2): 0.25})
    assert sorted(texts(model)) == ["25%", "50%", "50%", "75%", "End", "Start", "a"]


@pytest.mark.parametrize(
    "model",
    [
        chain(),
        erel.SDFA(0, [(0, "a", 0, 1)]),
        erel.ActionGraph(("a", "a", "b"), [(0, 1, 2), (1, 4, 2), (0, 3, 0), (2, 3, 1), (3, 2, 1)]),
    ],
    ids=["empty trace", "livelock", "unreachable nodes"],
)
def test_odd_models_are_drawn(model):
    assert {*model.to_graph().labels, "End"} <= set(texts(model))


def test_names_are_text():
    assert set(AWKWARD_NAMES) <= set(texts(chain(*AWKWARD_NAMES)))


def test_control_characters_are_spelled_out():
    assert "a\\x00\\x1b\\n\\ud800" in texts(chain("a\x00\x1b\n\ud800"))


def test_a_long_name_keeps_its_beginning_and_its_end():
    lines = wrap(f"Begin {'and so on ' * 50}finish", 14, 150, 3)
    assert len(lines) == 3
    assert lines[0].startswith("Begin") and lines[2].startswith("…") and "finish" in lines[2]


def test_a_probability_is_never_rounded_to_all_or_nothing():
    shares = (1e-9, 0.004, 0.25, 0.996, 1 - 1e-9, 1)
    assert list(map(percent, shares)) == ["<0.1%", "0.4%", "25%", "99.6%", ">99.9%", "100%"]


def test_a_notebook_shows_a_model_as_its_map():
    assert ORDERS._repr_svg_() == to_svg(ORDERS)


def test_a_layout_does_not_depend_on_those_made_before_it():
    graphs = [tangle(12, 40, seed) for seed in range(24)]
    assert pictures(graphs) == pictures(graphs[::-1])[::-1]


@pytest.mark.filterwarnings("ignore:no installed font")
def test_draw_writes_each_format_quietly_without_a_system_graphviz(tmp_path, monkeypatch, capfd):
    monkeypatch.setenv("PATH", "")
    model = chain(*AWKWARD_NAMES)
    for name in ("map.svg", "map.PNG", "map.pdf"):
        erel.draw(model, tmp_path / name)
    root = ET.parse(tmp_path / "map.svg").getroot()
    with Image.open(tmp_path / "map.PNG") as image:
        expected = [2 * float(root.get(side)) for side in ("width", "height")]
        assert list(image.size) == pytest.approx(expected, abs=4)
        assert image.convert("L").getextrema()[0] < 64
    assert (tmp_path / "map.pdf").read_bytes().startswith(b"%PDF")
    assert capfd.readouterr() == ("", "")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", ["map.png", "map.pdf"])
def test_a_painted_picture_warns_of_a_character_that_no_font_has(tmp_path, name):
    # Unicode has given this code point no character, so no font has one.
    unknown = chain("pay \u0378")
    with pytest.warns(UserWarning, match="no installed font has .* in 'pay "):
        erel.draw(unknown, tmp_path / name)
    erel.draw(unknown, tmp_path / "map.svg")
    erel.draw(chain("Prüfung", "Zahlung – Łódź"), tmp_path / name)


def test_the_command_draws_a_model_file(cli, tmp_path):
    erel.write_model(ORDERS, tmp_path / "model.json")
    result = cli("erel", "draw", "--model", tmp_path / "model.json", "--out", tmp_path / "map.svg")
    assert result == (0, f"Wrote {tmp_path / 'map.svg'}\n", "")
    assert (tmp_path / "map.svg").read_text(encoding="utf-8") == to_svg(ORDERS)


def test_the_command_names_the_formats_when_given_another(cli, tmp_path):
    erel.write_model(ORDERS, tmp_path / "model.json")
    result = cli("erel", "draw", "--model", tmp_path / "model.json", "--out", tmp_path / "map.gif")
    assert result.code == 2
    assert ".svg, .png or .pdf" in result.err
    assert not (tmp_path / "map.gif").exists()
