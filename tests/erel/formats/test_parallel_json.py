"""Version 4 of the model file."""

import json
from functools import reduce
from operator import getitem

import pytest

import erel
from erel.formats.graph_json import dumps, from_document, loads, to_document
from tests.erel.blocks import order, random_map
from tests.reference import ROOT

BRANCH = ("blocks", 0, "branches", 1)


def test_the_frozen_sample_opens_whole():
    path = ROOT / "tests" / "frozen" / "model-4.json"
    model = erel.read_model(path)
    assert json.loads(dumps(model)) == json.loads(path.read_text("utf-8"))
    assert (model.size, model.block_activities) == (18, [[["b", "c"], ["d"]]])
    routes, race = 106 / 109 * 101 / 106 * 101 / 105, 0.64 / (0.64 + 1.51)
    uninterrupted = (211 / 213) ** 2
    assert model.probability("adbce") == pytest.approx(routes * race * uninterrupted)
    assert model.probability("adxbce") == pytest.approx(routes * race * uninterrupted * 2 / 213)


@pytest.mark.parametrize("seed", range(5))
def test_a_map_with_blocks_comes_back_whole(seed):
    model = random_map(seed, detours=True)
    assert json.loads(dumps(model))["version"] == 4
    assert loads(dumps(model)) == model
    assert dumps(loads(dumps(model))) == dumps(model)


@pytest.mark.parametrize(
    ("place", "value", "message"),
    [
        (("blocks", 0, "name"), "Other", "0 nodes have block 'Other' as label"),
        (("blocks", 0, "branches"), [], "has no branch"),
        (("blocks", 0, "other"), 2, "no activity is passing"),
        (("blocks", 0, "gaps"), 0, "gaps above 0"),
        (("passing",), ["pack"], "'pack' is no activity outside the blocks"),
        ((*BRANCH, "nodes", 1, "label"), "pack", "'pack' is in a branch, and in another"),
        ((*BRANCH, "nodes", 1, "weight"), 0, "'bill' has weight 0"),
        ((*BRANCH, "nodes", 1, "weight"), "x", "branch 2 of block 'Block 1': \"weight\" of node 1"),
        ((*BRANCH, "arcs", 0, "to"), 9, "branch 2 of block 'Block 1': .*node 9"),
    ],
)
def test_a_fault_is_named_with_its_place(place, value, message):
    document = to_document(order())
    reduce(getitem, place[:-1], document)[place[-1]] = value
    with pytest.raises(erel.ModelError, match=message):
        from_document(document)


def places(value, path=()):
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield (*path, key)
            yield from places(value[key], (*path, key))


def test_any_damage_gives_a_model_error_or_a_usable_model():
    text, refused = dumps(order()), 0
    for place in places(json.loads(text)):
        for value in (..., None, -1, "x", [], {}):
            document = json.loads(text)
            holder = reduce(getitem, place[:-1], document)
            if value is ...:
                del holder[place[-1]]
            else:
                holder[place[-1]] = value
            try:
                model = from_document(document)
            except erel.ModelError:
                refused += 1
            else:
                assert model.trace_bits(["open", "bill", "pack", "ship", "close"]) >= 0
    assert refused > 500
