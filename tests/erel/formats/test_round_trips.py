from xml.etree import ElementTree

import networkx as nx
import pygraphviz
import pytest

import erel
from erel.formats import graph_json
from erel.log import with_counts
from tests.erel.formats.samples import (
    AWKWARD,
    assert_same_language,
    awkward_log,
    context_graph,
    looping_log,
    orders,
)

HOLD_ANY_MODEL = [".json", ".sdfa", ".sdfm", ".slpn", ".pnml"]
FORMATS_AND_CONTEXTS = [(".dfg", 1)] + [(e, n) for e in HOLD_ANY_MODEL for n in (1, 2)]


def through(path, model):
    erel.write_model(model, path)
    return erel.read_model(path)


def pruned(log, length):
    return erel.retune(log, context_graph(with_counts(log, log.counts * (log.counts > 1)), length))


def assert_same_bits(log, path, model):
    before, after = erel.relevance(log, model), erel.relevance(log, through(path, model))
    assert 0 < after.coverage == before.coverage < 1
    assert after.bits == pytest.approx(before.bits, abs=1e-12)


@pytest.fixture(scope="module")
def sepsis(shared):
    return erel.read_log(shared / "logs" / "sepsis.xes.gz")


@pytest.mark.parametrize(("extension", "length"), FORMATS_AND_CONTEXTS)
def test_a_model_keeps_its_bits(tmp_path, extension, length):
    assert_same_bits(orders(), tmp_path / f"m{extension}", pruned(orders(), length))


@pytest.mark.parametrize(("extension", "length"), FORMATS_AND_CONTEXTS)
def test_a_model_keeps_its_bits_on_a_real_log(tmp_path, sepsis, extension, length):
    assert_same_bits(sepsis, tmp_path / f"m{extension}", pruned(sepsis, length))


@pytest.mark.parametrize("extension", [".json", ".sdfm", ".slpn", ".pnml", ".dfg"])
def test_a_graph_keeps_its_size_and_counts(tmp_path, extension):
    def counts(graph):
        return {(graph.label(s), graph.label(t)): n for s, t, n in graph.arcs}

    model = context_graph(looping_log())
    again = through(tmp_path / f"m{extension}", model)
    assert (again.size, counts(again)) == (model.size, counts(model))


@pytest.mark.parametrize(("extension", "length"), FORMATS_AND_CONTEXTS)
def test_awkward_labels_stay_text(tmp_path, extension, length):
    log = awkward_log(*["two$\nmultiline$\nlines"] * (extension != ".dfg"))
    model = context_graph(log, length)
    assert_same_language(log, model, through(tmp_path / f"m{extension}", model))


@pytest.mark.parametrize("extension", HOLD_ANY_MODEL)
def test_an_automaton_that_returns_to_its_start_or_livelocks_survives(tmp_path, extension):
    model = erel.SDFA(7, [(7, "a", 7, 0.25), (7, "b", 3, 0.5), (3, "b", 3, 1)])
    again = through(tmp_path / f"m{extension}", model)
    assert again.probability("aa") == 0.25**3
    assert again.livelocks


def test_a_dfg_scales_fractional_frequencies(tmp_path):
    log = looping_log()
    model = erel.with_branch(context_graph(log), "a", "b", 0.123456789)
    assert_same_language(log, model, through(tmp_path / "m.dfg", model))


def test_the_format_is_told_by_content(tmp_path):
    model = context_graph(looping_log())
    for extension in [*HOLD_ANY_MODEL, ".dfg"]:
        (written,) = erel.write_model(model, tmp_path / f"m{extension.upper()}")
        again = erel.read_model(written.replace(tmp_path / "other.json"))
        assert_same_language(looping_log(), model, again)


def test_the_model_file_follows_the_contract():
    graph = erel.ActionGraph(["a"], [(0, 1, 3), (1, 2, 3)], coverage=0.75)
    document = graph_json.to_document(graph)
    assert document == {
        "format": "erel-graph",
        "version": 1,
        "coverage": 0.75,
        "nodes": [{"id": i, "label": x, "freq": 3} for i, x in enumerate(["start", "a", "end"])],
        "arcs": [{"from": 0, "to": 1, "freq": 3}, {"from": 1, "to": 2, "freq": 3}],
    }
    again = graph_json.from_document(document)
    assert (again, again.coverage) == (graph, 0.75)


def test_unconnected_nodes_called_start_and_end_stay_activities(tmp_path):
    graph = erel.ActionGraph(["end", "start", "a"], [(0, 3, 1), (2, 1, 1), (3, 4, 1)])
    assert through(tmp_path / "m.json", graph) == graph


def test_networkx_and_graphml_hold_the_whole_graph(tmp_path):
    model = context_graph(awkward_log("two\nlines"), 2)
    erel.write_model(model, tmp_path / "m.graphml")
    for graph in (erel.to_networkx(model), nx.read_graphml(tmp_path / "m.graphml", int)):
        again = erel.from_networkx(graph)
        assert (again.labels, set(again.arcs)) == (model.labels, set(model.arcs))
        assert again.coverage == 1
        assert sum(p for *_, p in graph.out_edges(0, "probability")) == pytest.approx(1)


def test_a_networkx_graph_may_name_its_nodes_by_activity():
    graph = nx.DiGraph()
    graph.add_weighted_edges_from([("in", "a", 3), ("in", "out", 1), ("a", "out", 3)])
    assert erel.from_networkx(graph).probability(["a"]) == 0.75
    graph.add_edge("a", "a")
    with pytest.raises(erel.ModelError, match="give every edge a 'frequency'"):
        erel.from_networkx(graph)


def test_graphviz_shows_the_labels_and_keeps_the_probabilities(tmp_path):
    model = context_graph(awkward_log())
    erel.write_model(model, tmp_path / "m.dot")
    graph = pygraphviz.AGraph(tmp_path / "m.dot")
    picture = ElementTree.fromstring(graph.draw(format="svg", prog="dot"))
    assert set(AWKWARD) <= {text.text for text in picture.iterfind(".//{*}text")}
    for source, _, target, probability in model.steps:
        assert float(graph.get_edge(source, target).attr["probability"]) == probability


@pytest.mark.parametrize(
    ("name", "log", "length", "message"),
    [
        ("m.dfg", looping_log(), 2, "--no-split"),
        ("m.dfg", looping_log(empty=1), 1, "empty trace"),
        ("m.dfg", awkward_log("a\nb"), 1, "one line"),
        ("m.sdfm", awkward_log("a\n#b"), 1, "use .sdfa"),
        ("m.pnml", awkward_log("a\x07"), 1, "control character"),
        ("m.bpmn", awkward_log("a\x07"), 1, "control character"),
        ("m.graphml", awkward_log("a\x07"), 1, "control character"),
        ("m.png", looping_log(), 1, "erel draw"),
    ],
)
def test_a_format_refuses_what_it_cannot_hold(tmp_path, name, log, length, message):
    with pytest.raises(erel.ModelError, match=f"{name}: .*{message}"):
        erel.write_model(context_graph(log, length), tmp_path / name)
    assert not list(tmp_path.iterdir())


def test_convert_names_the_files_that_it_writes(cli, tmp_path):
    source = tmp_path / "m.json"
    erel.write_model(context_graph(looping_log()), source)
    code, out, err = cli("erel", "convert", "--model", source, "--out", tmp_path / "m.bpmn")
    assert (code, out.count("Wrote")) == (0, 2)
    assert "m.prosimos.json" in out
    assert "artificial" in err
    timed = ["--timing-from", "log.xes", "--out", tmp_path / "m.pnml"]
    code, _, err = cli("erel", "convert", "--model", source, *timed)
    assert code == 2
    assert "only .bpmn keeps times" in err
