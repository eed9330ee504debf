import itertools
import json
import math
import random
from collections import Counter
from fractions import Fraction

import ebi
import pytest

import erel
from erel.formats import graph_json
from erel.models.chain import STOP, detour_chain
from tests.reference import random_graph, random_log, words

# start → a → b → c → end, and x is hidden.
CHAIN = erel.TolerantMap("abc", [(0, 1, 9), (1, 2, 7), (2, 3, 7), (3, 4, 9)], "abcx", (1, 2, 2, 0))


def random_maps(seed, count=20):
    draw = random.Random(seed)
    while count:
        graph = random_graph(draw, "abc")
        arcs = [arc for arc in graph.arcs if draw.random() < 0.75]
        copies = ([n for n, name in enumerate(graph.labels, 1) if name == a] for a in "abc")
        other = [draw.choice([0, 1, 2.5, 7]) for _ in range(graph.end)]
        try:
            model = erel.TolerantMap(
                graph.labels, arcs, "abcde", other, [*map(draw.choice, copies)]
            )
        except erel.ModelError:
            continue
        count -= 1
        yield model, random_log(draw, "abcde", longest=4)


def plain_walk(model, trace):
    """The trace's probability, and whether each step is a detour, straight from the definition."""
    node, probability, detours = 0, Fraction(1), []
    for symbol in (*trace, None):
        arcs = {model.label(t): (t, Fraction(n)) for s, t, n in model.arcs if s == node}
        other = Fraction(model.other[node])
        total = other + sum(n for _, n in arcs.values())
        detours.append(symbol not in arcs)
        if symbol in arcs:
            node, weight = arcs[symbol]
        else:
            weight = other / (len(model.activities) + 1 - len(arcs))
            node = next((n for n in model.entries if model.label(n) == symbol), node)
        probability *= weight / total
    return probability, detours


def test_the_example_has_its_known_figures(shared):
    folder = shared / "examples" / "tolerant"
    model = erel.read_model(folder / "map.json")
    score = erel.relevance(folder / "log.csv", model)
    assert (model, model.size, score.coverage) == (CHAIN, 9, 1)
    assert score.bits == pytest.approx(2.844564, abs=1e-6)
    assert erel.on_map(folder / "log.csv", model) == model.on_map == 32 / 37
    again = erel.retune(folder / "log.csv", model)
    assert (again, again.visits) == (model, (10, 9, 8, 9, 10))


def test_the_probabilities_sum_to_1():
    for model, _ in random_maps(1):
        leaving = Counter()
        for source, _, _, probability in model.steps:
            leaving[source] += probability
        assert list(leaving.values()) == pytest.approx([1] * model.end)
        chain = detour_chain(model)
        assert chain.flow()[chain.symbols == STOP].sum() == pytest.approx(1)


def test_costs_and_detours_are_those_of_the_definition():
    for model, log in random_maps(2):
        for cost in erel.variant_costs(log, model):
            probability, detours = plain_walk(model, cost.trace)
            assert cost.fits == (probability > 0)
            assert cost.leaves_at == (detours.index(True) if any(detours) else None)
            if cost.fits:
                assert (cost.bits, cost.detours) == (
                    pytest.approx(-math.log2(probability)),
                    sum(detours),
                )


def test_an_activity_that_is_not_listed_does_not_fit():
    assert erel.relevance(words(abc=1, axbc=1, azbc=2), CHAIN).coverage == 0.5


@pytest.mark.parametrize("extension", [".json", ".sdfa"])
def test_a_file_that_holds_the_whole_map_scores_the_same(tmp_path, extension):
    for model, log in random_maps(3):
        again = erel.read_model(*erel.write_model(model, tmp_path / f"m{extension}"))
        assert erel.relevance(log, again).bits == pytest.approx(erel.relevance(log, model).bits)
        assert (again == model) == (extension == ".json")


def test_ebi_agrees_on_the_automaton(tmp_path):
    for model in (CHAIN, *(model for model, _ in random_maps(4, 3))):
        text = erel.write_model(model, tmp_path / "m.sdfa")[0].read_text()
        for trace in (t for n in range(3) for t in itertools.product(model.activities, repeat=n)):
            language = "\n".join(["finite stochastic language", "1", "1", str(len(trace)), *trace])
            expected = pytest.approx(float(plain_walk(model, trace)[0]), rel=1e-9, abs=0)
            assert ebi.probability_log(text, language + "\n")[0] == expected


def test_retuning_keeps_detours_and_counts_every_event():
    for model, log in random_maps(5):
        tuned = erel.retune(log, model)
        assert erel.relevance(log, tuned).coverage == tuned.coverage == 1
        steps = sum(tuned.other) + sum(arc.frequency for arc in tuned.arcs)
        assert steps == log.events + log.traces
        assert 0 < tuned.on_map == pytest.approx(erel.on_map(log, tuned))
        assert sum(tuned.other) > 0
        events = Counter(itertools.chain.from_iterable(trace * n for trace, n in log))
        shown = Counter()
        for label, visits in zip(tuned.labels, tuned.visits[1:], strict=False):
            shown[label] += visits
        assert shown == {label: events[label] for label in tuned.labels}
        assert erel.retune(log, tuned) == tuned


def edited(node, **changes):
    document = graph_json.to_document(CHAIN)
    for entry in document["nodes"]:
        entry["id"] += 10
    for arc in document["arcs"]:
        arc.update({"from": arc["from"] + 10, "to": arc["to"] + 10})
    document["nodes"][node].update(changes)
    return document


@pytest.mark.parametrize(
    ("document", "message"),
    [
        (edited(2, entry=False), r"node 12 \('b'\) has no entry node"),
        (edited(3, label="a"), r"node 11 \('a'\) and node 13 \('a'\) are both the entry"),
        (edited(2, label="z"), r"node 12 \('z'\) is not among the activities"),
        (edited(1, other=-2), r"node 11 \('a'\) has other -2"),
        (edited(1, other="many"), r"\"other\" of node 11 \('a'\) is 'many'"),
        (edited(1, entry="yes"), r"\"entry\" of node 11 \('a'\)"),
        (edited(0, entry=True), "the start node is an entry"),
        (edited(4, other=1), 'the end node has "other"'),
        (edited(0) | {"activities": None}, 'needs "activities"'),
        (edited(0) | {"activities": list("abcc")}, "list 'c' twice"),
    ],
)
def test_a_damaged_file_is_refused_by_its_node(tmp_path, document, message):
    (tmp_path / "m.json").write_text(json.dumps(document))
    with pytest.raises(erel.ModelError, match=rf"m\.json: .*{message}"):
        erel.read_model(tmp_path / "m.json")


def test_fractions_on_arcs_stay_in_scale_with_other():
    document = edited(0, other="1/10")
    document["arcs"][0]["freq"] = "9/10"
    assert graph_json.from_document(document).probability("abc") == pytest.approx(
        CHAIN.probability("abc")
    )


def test_only_a_tolerant_map_needs_version_2():
    assert [graph_json.to_document(m)["version"] for m in (CHAIN, CHAIN.drawn())] == [2, 1]


@pytest.mark.parametrize(
    "extension", [".sdfm", ".slpn", ".pnml", ".dfg", ".bpmn", ".graphml", ".dot"]
)
def test_a_format_without_detours_says_once_that_it_keeps_the_drawn_arcs(tmp_path, extension):
    tuned = erel.retune(words(abc=3, axc=1), CHAIN)
    with pytest.warns(UserWarning, match=r"drawn arcs.*87\.5%.*\.json and \.sdfa") as caught:
        path, *_ = erel.write_model(tuned, tmp_path / f"m{extension}")
    assert len(caught) == 1
    if extension in (".sdfm", ".slpn", ".pnml", ".dfg"):
        again = erel.read_model(path)
        assert (again.probability("abc"), again.coverage) == (1, None)


@pytest.mark.parametrize("convert", [erel.to_dfg, erel.to_networkx, erel.to_petri_net])
def test_other_libraries_objects_say_so_too(convert):
    with pytest.warns(UserWarning, match="only the tolerant map's drawn arcs"):
        convert(CHAIN)


@pytest.mark.filterwarnings("error")
def test_a_format_that_refuses_a_map_does_not_first_warn_of_what_it_keeps(tmp_path):
    split = erel.TolerantMap("aa", [(0, 1, 1), (1, 2, 1), (2, 3, 1)], ("a",), (1, 0, 0))
    with pytest.raises(erel.ModelError, match="one node for each activity"):
        erel.write_model(split, tmp_path / "map.dfg")


def test_a_last_node_that_has_lost_its_arc_is_named(tmp_path):
    file = tmp_path / "map.json"
    erel.write_model(erel.TolerantMap("a", [(0, 1, 1), (1, 2, 1)], ("a",), (1, 0)), file)
    file.write_text(file.read_text().replace(',{"from":1,"to":2,"freq":1}', ""))
    with pytest.raises(erel.ModelError, match=r"node 1 \('a'\) is an entry, but has no outgoing"):
        erel.read_model(file)
