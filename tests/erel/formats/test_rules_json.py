"""Version 3 of the model file."""

import json
import re
from functools import reduce
from operator import getitem

import pytest

import erel
from erel.formats.graph_json import dumps, from_document, loads
from tests.erel.formats.test_parallel_json import places
from tests.erel.rules.test_model import random_model
from tests.reference import ROOT

FROZEN = ROOT / "tests" / "frozen" / "model-3.json"
START, APPROVE, CHECK = (("trees", place) for place in range(3))


def edited(place, value):
    """The frozen sample with this value at that place, or without the place for `...`."""
    document = json.loads(FROZEN.read_text("utf-8"))
    holder = reduce(getitem, place[:-1], document)
    if value is ...:
        del holder[place[-1]]
    else:
        holder[place[-1]] = value
    return document


def test_the_frozen_sample_keeps_its_rules_and_its_probabilities():
    model = erel.read_model(FROZEN)
    assert model.preparation == {"without": ["Note"]}
    assert {rule.question.kind for rule in model.rules} == {"times", "recent", "run", "length"}
    assert (str(model.rules[0]), model.rules[0].cases) == (
        "After Check, once Approve has happened: the case ends (100%, against 32% otherwise)",
        410,
    )
    traces = [["Check", "Approve", "Check"], ["Check"] * 4, ["Remind", "Approve"], []]
    assert [model.trace_bits(trace) for trace in traces] == pytest.approx(
        [1.8838522, 10.8720154, 33.6052479, 11.6282723]
    )


@pytest.mark.parametrize("seed", range(5))
def test_a_rule_model_comes_back_whole(seed):
    model = random_model(seed)
    assert json.loads(text := dumps(model))["version"] == 3
    assert loads(text) == model
    assert loads(text).rules == model.rules
    assert dumps(loads(text)) == text


@pytest.mark.parametrize(
    ("place", "value", "message"),
    [
        (("activities", 1), "Approve", "lists 'Approve' twice"),
        ((*APPROVE, "counts"), {"1": 5}, "after 'Approve' has 'counts'"),
        (START, ..., r"no step can follow \(At the start\)"),
        (APPROVE, ..., r"no step can follow \(After Approve\)"),
        ((*APPROVE, "after"), "Check", "the tree after 'Check' is given twice"),
        ((*APPROVE, "next"), {"Chekc": 1}, "after 'Approve' names 'Chekc'.*'Check'"),
        ((*APPROVE, "next"), {"Check": -1}, "'Check' in .* is -1; write a number from 0"),
        ((*APPROVE, "next"), {"Approve": 1}, "run forever: .* from 'Approve'"),
        ((*APPROVE, "nxt"), {"Check": 1}, "after 'Approve' has 'nxt'"),
        ((*CHECK, "no"), ..., "after 'Check'.*\"no\""),
        ((*CHECK, "yes"), {}, r"no counts.*\(After Check, once Approve has happened\)"),
        ((*CHECK, "no", "ask", "kind"), "often", "'Check' > no has the kind 'often'"),
        ((*CHECK, "ask", "value"), 0, "write a whole number from 1"),
        ((*CHECK, "ask"), {"kind": "known", "column": "age"}, "asks about the column 'age'"),
    ],
)
def test_a_fault_is_named_with_its_place(place, value, message):
    with pytest.raises(erel.ModelError, match=message):
        from_document(edited(place, value))


def test_any_damage_gives_a_model_error_or_a_usable_model():
    refused = 0
    for place in places(json.loads(FROZEN.read_text("utf-8"))):
        for value in (..., None, -1, 1e140, "x", [], {}):
            try:
                model = from_document(edited(place, value))
                assert model.trace_bits(["Check", "Approve", "Check"]) >= 0
                assert all(0 <= rule.share <= 1 for rule in model.rules)
            except erel.ModelError:
                refused += 1
    assert refused > 300


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (lambda whole: whole[: len(whole) // 2], "line 1"),
        (lambda _: json.dumps(edited((*CHECK, "yes"), {"next": {"Approve": 1}})), "run forever"),
        (lambda _: json.dumps(edited((*START, "next"), {"Check": float("nan")})), "(?i)nan"),
    ],
    ids=["cut short", "trap", "not a number"],
)
def test_the_command_names_the_file_and_writes_nothing(text, message, cli, tmp_path):
    (path := tmp_path / "rules.json").write_text(text(FROZEN.read_text("utf-8")))
    result = cli("erel", "simulate", "--model", path, "--cases", 100, "--out", tmp_path / "log.csv")
    assert (result.code, str(path) in result.err) == (2, True)
    assert re.search(message, result.err)
    assert list(tmp_path.iterdir()) == [path]
