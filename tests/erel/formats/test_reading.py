import gzip
import json
import re

import pytest

import erel
from tests.erel.formats.samples import assert_same_language, context_graph

READABLE = [".json", ".sdfa", ".sdfm", ".slpn", ".pnml", ".dfg"]


@pytest.fixture
def read(tmp_path):
    def read(content, name="model.json"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return erel.read_model(path)

    return read


def graph(*arcs, labels=("go", "a", "b", "stop"), **more):
    nodes = [{"id": 10 * (i + 1), "label": label} for i, label in enumerate(labels)]
    arcs = [{"from": s, "to": t, "freq": n} for s, t, n in arcs]
    return json.dumps({**more, "nodes": nodes, "arcs": arcs})


def transitions(*rows):
    return [dict(zip(("from", "label", "to", "prob"), row, strict=True)) for row in rows]


def automaton(*rows):
    return json.dumps({"initialState": 5, "transitions": transitions(*rows)})


def test_the_papers_graph_equals_its_automaton(shared):
    folder = shared / "examples" / "entropia"
    log = erel.read_log(folder / "icpm2020_E2.xes")
    for name in ("icpm2020_fig5.json", "icpm2020_fig6.sdfa"):
        model = erel.read_model(folder / name)
        assert erel.relevance(log, model).bits == pytest.approx(4.216798, abs=1e-6)


@pytest.mark.parametrize("name", ["sepsis_1.000.json", "sdfa_sepsis_1.000.json"])
def test_the_authors_sepsis_models_score_as_the_full_graph(shared, name):
    model = erel.read_model(shared / "examples" / "entropia" / name)
    log = erel.read_log(shared / "logs" / "sepsis.xes.gz")
    assert erel.relevance(log, model).bits == pytest.approx(29.8692, abs=1e-4)


@pytest.mark.parametrize(
    ("name", "trace", "probability"),
    [
        ("ebi/aa-ab-ba.sdfa", "ba", 3 / 5),
        ("ebi/aa-ab-ba.sdfm", "ba", 3 / 5 * 3 / 4 * 2 / 3),
        ("ebi/aa-ab-ba_uni.slpn", "ab", 1 / 4),
        (
            "pm4py/running-example.dfg",
            ["register request", "check ticket", "decide", "reject request"],
            2 / 6 * 6 / 9 * 3 / 9,
        ),
    ],
)
def test_other_tools_own_files_read(shared, name, trace, probability):
    model = erel.read_model(shared / "examples" / name)
    assert model.probability(trace) == pytest.approx(probability)


def test_trailing_commas_are_allowed_but_not_taken_from_labels(read):
    text = '{"initialState": 0, "transitions": [{"from":0,"to":1,"label":"\\",]","prob":1,},\n],}'
    assert read(text).probability(['",]']) == 1


def test_comments_are_allowed_but_not_taken_from_labels(read):
    text = "// by hand\n" + automaton((5, "a // b", 6, 1)).replace("[", "[ /* one */")
    assert read(text).probability(["a // b"]) == 1


def test_a_bare_list_stops_by_the_end_symbol(read):
    rows = transitions((4, "a", 1, 1.0), (1, "a", 1, 0.25), (1, "#", 2, 0.75))
    assert read(json.dumps(rows)).probability("aa") == pytest.approx(0.25 * 0.75)


@pytest.mark.parametrize("shares", [(0.1, 0.2, 0.7), (1 / 3,) * 3, (0.33333333333,) * 3])
def test_rounding_is_not_a_chance_of_stopping(read, shares):
    rows = [(5, label, 6, share) for label, share in zip("abc", shares, strict=True)]
    assert read(automaton(*rows)).probability("") == 0


def test_a_livelock_is_scored_with_a_warning_that_uses_the_files_id(read):
    model = read(graph((10, 20, 1), (10, 30, 1), (20, 40, 1), (30, 30, 1)))
    with pytest.warns(erel.LivelockWarning, match=r"node 30 \('b'\)"):
        assert erel.relevance(erel.read_log([["a"]]), model).bits == 1


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            graph((10, 20, 1), (20, 20, 1), (20, 30, 1), (30, 40, 1), labels="saae"),
            "node 20 ('a') has two successors labelled 'a'",
        ),
        (graph((10, 20, 1), (20, 30, -2), (30, 40, 1)), "node 20 ('a') to node 30 ('b')"),
        (graph((10, 20, 1), (20, 10, 1), (20, 30, 1), (30, 40, 1)), "has no start"),
        (graph((10, 20, 1), (30, 20, 1), (20, 40, 1)), "node 10 ('go'), node 30 ('b')"),
        (graph((10, 20, 1), (20, 99, 1)), "names node 99"),
        (graph((10, 20, "1,5"), (20, 40, 1)), "node 10 to node 20 is '1,5'"),
        (graph((10, 20, float("nan")), (20, 40, 1)), "node 10 to node 20 is nan"),
        (graph((10, 40, 1), version=99), "upgrade erel"),
        (graph((10, 40, 1), coverage=60), "share from 0 to 1"),
        (automaton((5, "a", 6, 0.6), (5, "b", 6, "3/5")), "leave state 5 sum to 1.2"),
        (automaton((5, "a", 6, 0.1), (5, "a", 7, 0.1)), "state 5 has two transitions"),
        (automaton((5, "a", 6, -0.1)), "state 5 gives 'a' probability"),
        (automaton((1, "a", 2, 1)), "initial state 5 is in no transition"),
        (json.dumps(transitions((3, "a", 1, 0.5), (3, "#", 2, 0.25))), "leave state 3"),
        ('{"transitions": []}', 'no "initialState"'),
        ('{"nodes": [\n{"id": 1', "line 2"),
        ('{"nodes": ' + "[" * 100_000, "nests too deeply"),
        ('{"nodes": [{"label": "é"}]}'.encode("cp1252"), "save the file as UTF-8"),
        ("stochastic directly follows model\n0\n1\na\n1\n4w1\n", "line 6: there is no node 4"),
        ("stochastic directly follows model\n0\n1\na\n1\n0w1\n0\n0\n", "node 0 ('a')"),
        ("stochastic labelled Petri net\n99999999999\n1\n", "ends before the marking of place 1"),
        ("1\na\n1\n0x1\n1\n0x1\n0-0x1\n", "line 7: an arc is '0-0x1'"),
        ('<!DOCTYPE pnml [<!ENTITY e "x">]><pnml>&e;</pnml>', "entities"),
        ('<?xml version="1.0"?>\n<log><trace/></log>', "XES event log"),
        (gzip.compress(b"<log/>"), "event logs"),
        ("case,activity\n1,a\n", "event log"),
        ("finite stochastic language\n1\n1\n0\n", "event log"),
        ("<!DOCTYPE html><html></html>", "web page"),
        ("", "empty"),
    ],
    ids=lambda value: repr(value)[-30:],
)
def test_an_invalid_file_is_refused_in_its_own_terms(read, content, message):
    with pytest.raises(erel.ModelError, match=f"model.json: .*{re.escape(message)}"):
        read(content)


def test_a_missing_file_is_refused(tmp_path):
    with pytest.raises(erel.ModelError, match="cannot be read"):
        erel.read_model(tmp_path / "absent.json")


@pytest.mark.parametrize("extension", READABLE)
def test_marks_encodings_line_ends_and_spaces_change_nothing(read, tmp_path, extension):
    log = erel.read_log([["é", "b"], ["b"]])
    model = context_graph(log)
    (path,) = erel.write_model(model, tmp_path / f"m{extension}")
    text = path.read_text(encoding="utf-8")
    for content in (
        text.encode("utf-8-sig"),
        text.encode("utf-16"),
        text.replace("\n", "\r\n"),
        "\n" + text.replace("\n", " \n\n"),
        text.replace("é", "e\u0301"),
    ):
        assert_same_language(log, model, read(content))


def test_a_folder_points_to_its_model(tmp_path):
    (tmp_path / "model.json").write_text("{}")
    with pytest.raises(erel.ModelError, match=r"is a folder; give .*model\.json"):
        erel.read_model(tmp_path)
