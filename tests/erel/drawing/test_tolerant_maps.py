import itertools
import random
import xml.etree.ElementTree as ET

import numpy as np
import pytest

import erel
from erel.drawing import to_svg
from erel.drawing.layout import pictures
from erel.drawing.notes import map_height
from erel.drawing.page import PAGE_HEIGHT, PAGE_WIDTH
from erel.models.tolerant import uncounted_map

SVG = "{http://www.w3.org/2000/svg}"


def texts(model):
    return [text.text for text in ET.fromstring(to_svg(model)).iter(f"{SVG}text")]


def process(nodes, extra_arcs=0, seed=0, name="step {}", reach=4):
    """A chain with some more arcs between nodes that are near each other."""
    rng = random.Random(seed)
    arcs = {(i, i + 1): 900 for i in range(nodes + 1)}
    for source in (rng.randint(1, nodes) for _ in range(extra_arcs)):
        target = min(max(source + rng.randint(-reach, reach), 1), nodes + 1)
        arcs.setdefault((source, target), rng.randint(10, 500))
    labels = tuple(name.format(i) for i in range(nodes))
    arcs = [(*ends, n) for ends, n in arcs.items()]
    return erel.TolerantMap(labels, arcs, (*labels, "rare"), (7,) * (nodes + 1))


def alternatives(nodes):
    labels = [f"Handle a request of kind {i}" for i in range(nodes)]
    arcs = [arc for node in range(1, nodes + 1) for arc in ((0, node), (node, nodes + 1))]
    return uncounted_map(labels, arcs, (), [*labels, "rare"])


def points_on(arrow):
    t = np.linspace(0, 1, 30)
    for at in range(0, len(arrow.curve) - 1, 3):
        a, b, c, d = arrow.curve[at : at + 4]
        yield from (1 - t) ** 3 * a + 3 * t * (1 - t) * ((1 - t) * b + t * c) + t**3 * d


def test_a_node_shows_its_true_count_and_what_leaves_it_off_the_map():
    log = erel.read_log([["a", "b"]] * 6 + [["b"]] * 2 + [["a", "x", "b"], ["a"]])
    model = erel.retune(log, uncounted_map("ab", [(0, 1), (1, 2), (2, 3)], (), "abx"))
    written = texts(model)
    # Of the nine cases at b, only seven came by its arc.
    assert {"Start · 10 cases", "20% off map", "8× · 12% off map", "9×"} <= set(written)
    # Seven of the eight cases at a went on to b, one of them by way of x.
    assert {"80%", "88%", "1 activity is hidden: x."} <= set(written)
    assert pictures([model])[0].boxes[1].tooltip.endswith("then 1× a hidden activity")


@pytest.mark.parametrize("visits", [(), (4, 1, 4), (4, 99, 4)])
def test_shares_still_make_a_whole_if_the_visits_disagree_with_the_frequencies(visits):
    model = erel.TolerantMap(("a",), [(0, 1, 4), (1, 2, 3)], ("a", "x"), (0, 1), visits=visits)
    written = " ".join(texts(model))
    assert "25% off map" in written and "75%" in written


def test_hundreds_of_hidden_activities_take_a_few_lines_and_are_all_in_the_description():
    hidden = [f"hidden <{i}> & co" for i in range(500)]
    model = uncounted_map("a", [(0, 1), (1, 2)], (), hidden)
    root = ET.fromstring(to_svg(model))
    note = " ".join(texts(model))
    assert f"500 activities are hidden: {hidden[0]}," in note and note.endswith(" more.")
    assert float(root.get("height")) < 400
    assert all(name in next(root.iter(f"{SVG}desc")).text for name in hidden)


@pytest.mark.parametrize(
    "model",
    [
        process(15, 25),
        process(25, 10, reach=2),
        process(36),
        process(24, 12, name="Request For Payment APPROVED by ADMINISTRATION {}", reach=2),
        alternatives(14),
    ],
    ids=["tangled", "long", "very long", "long names", "wide"],
)
def test_an_overview_fits_the_page_with_its_names_whole(model):
    (picture,) = pictures([model])
    assert picture.width <= PAGE_WIDTH and map_height(picture) <= PAGE_HEIGHT
    names = (" ".join(line.text for line in box.lines if line.is_name) for box in picture.boxes)
    assert set(model.labels) <= set(names)


def test_a_long_chain_continues_at_the_top_of_a_second_column():
    centres = pictures([process(25)])[0].centres
    (turn,) = [b - a for a, b in itertools.pairwise(centres) if b.imag < a.imag]
    assert turn.real > 100


@pytest.mark.parametrize("seed", range(25))
def test_on_a_page_nodes_stay_apart_and_arcs_join_their_own_and_cross_no_other(seed):
    rng = random.Random(seed)
    nodes = rng.randint(1, 32)
    name = rng.choice(["{}", "check the order {}", "a name of rather many words, as some have {}"])
    model = process(nodes, rng.randint(0, 2 * nodes), seed, name, rng.choice([1, 3, 30]))
    (picture,) = pictures([model])
    centres = np.array(picture.centres)
    halves = np.array([complex(box.width, box.height) / 2 for box in picture.boxes])

    def within(points, margin):
        gaps = np.array(list(points))[:, None] - centres
        return (abs(gaps.real) < halves.real + margin) & (abs(gaps.imag) < halves.imag + margin)

    for a, b in itertools.combinations(range(len(centres)), 2):
        gap, least = centres[a] - centres[b], halves[a] + halves[b]
        assert abs(gap.real) > least.real or abs(gap.imag) > least.imag
    for arrow in picture.arrows:
        points = list(points_on(arrow))
        touched = within([arrow.curve[0], arrow.tip], 1)
        assert touched[0, arrow.source] and touched[1, arrow.target]
        assert not within(points, -1).any()
        assert all(0 < p.real < picture.width and 0 < p.imag < picture.height for p in points)


def test_a_map_with_no_activity_or_with_copies_is_drawn():
    assert "End" in texts(uncounted_map("", [(0, 1)], (), "x"))
    split = uncounted_map("aba", [(0, 1), (1, 2), (2, 3), (3, 4)], (1, 2), "abx")
    assert {"at the start", "after b"} <= set(texts(split))
