"""A block is drawn as a frame."""

from itertools import combinations
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

import erel
from erel.drawing import to_svg
from erel.drawing.frames import with_visit_times
from erel.drawing.layout import pictures
from erel.measure.visit_times import VisitTimes, visit_times
from erel.models.parallel.block import Block
from tests.erel.blocks import map_of, order, random_map


def texts(box):
    return [line.text for line in box.lines]


@pytest.mark.parametrize("seed", range(4))
def test_a_frame_holds_its_branches_side_by_side_and_nothing_else(seed):
    model = random_map(seed, detours=True)
    (picture,) = pictures([model])
    assert [box.activity for box in picture.boxes] == list(model.diagram.labels)
    assert [arrow[:2] for arrow in picture.arrows] == [arc[:2] for arc in model.diagram.arcs]
    placed = list(zip(picture.boxes, picture.centres, strict=True))
    for (a, here), (b, there) in combinations(placed, 2):
        apart = here - there
        assert (
            abs(apart.real) >= (a.width + b.width) / 2
            or abs(apart.imag) >= (a.height + b.height) / 2
        )
    for block, frame in zip(model.blocks, picture.frames, strict=True):
        centre, across, down = picture.outline(frame)
        columns = {
            box.activity: int(np.searchsorted(frame.dividers, (at - centre).real))
            for box, at in placed
            if abs((at - centre).real) < across / 2 and abs((at - centre).imag) < down / 2
        }
        del columns[block.name]
        assert columns == {a: at for at, branch in enumerate(block.branches) for a in branch.labels}


def test_a_frame_says_in_any_order_and_has_true_counts(tmp_path):
    said = [text.text for text in ElementTree.fromstring(to_svg(order())).findall(".//{*}text")]
    assert said[said.index("In any order") + 1] == "Block 1 · 8×"
    assert said[said.index("bill") + 1] == "8×"
    erel.draw(order(), tmp_path / "map.png")
    assert (tmp_path / "map.png").read_bytes().startswith(b"\x89PNG")


def test_the_time_view_has_a_visits_length_and_the_branch_that_ends_last():
    hours = [
        {"open": 0, "pack": 1, "bill": 2, "ship": 3, "close": 9},
        {"open": 0, "pack": 1, "bill": 2, "ship": 3, "close": 4},
        {"open": 0, "pack": 5, "ship": 6, "bill": 11, "close": 12},
        {"open": 0, "pack": 1, "ship": 3, "bill": 3, "close": 4},
        {"open": 0, "close": 1},
    ]
    start = pd.Timestamp("2024-01-01")
    rows = [
        (n, a, start + pd.Timedelta(hours=h)) for n, c in enumerate(hours) for a, h in c.items()
    ]
    log = erel.read_log(pd.DataFrame(rows, columns=["case", "activity", "time"]), timestamps=True)
    assert visit_times(log, order()) == [(4, 2 * 3600, 3 * 3600, 12 * 3600, (0.5, 0.25))]
    picture = with_visit_times(pictures([order()])[0], visit_times(log, order()))
    fork, join = order().diagram.gates[0]
    assert texts(picture.boxes[fork])[1].startswith("Block 1 · takes 2")
    assert texts(picture.boxes[join]) == ["last in 50%", "last in 25%"]


def test_a_frame_tells_when_its_steps_happen_at_once():
    times = [VisitTimes(100, 0.001, 0.002, 0.2, (0.09, 0.0))]
    picture = with_visit_times(pictures([order()])[0], times)
    head, foot = (texts(picture.boxes[node]) for node in order().diagram.gates[0])
    assert head[1] == "Block 1 · takes <1 s"
    assert foot == ["the last branches end at the same time in 91%"]


def test_a_frame_breaks_no_word_and_tells_how_often_a_branch_begins_off_the_map():
    names = [f"CHECK_OF_DOCUMENT_{n}" for n in range(5)]
    branches = [
        map_of((name,), [("", name, 10 - n), (name, "", 10 - n)], other=[n, 0])
        for n, name in enumerate(names)
    ]
    outer = map_of(("X",), [("", "X", 10), ("X", "", 10)])
    (picture,) = pictures([erel.ParallelMap(outer, [Block("X", branches)])])
    assert [texts(box)[0] for box in picture.boxes[2:7]] == names
    assert texts(picture.boxes[1])[1] == "X · 10× · up to 40% off map"
