from fractions import Fraction
from random import Random

import pytest

import erel
from tests.reference import plain_probability, random_graph, random_log


def test_conversions_keep_every_traces_probability():
    random = Random(3)
    for _ in range(30):
        graph = random_graph(random)
        for trace, _ in random_log(random):
            expected = pytest.approx(float(plain_probability(graph, trace)), rel=1e-12, abs=0)
            for form in (graph, graph.to_sdfa(), graph.to_sdfa().to_graph()):
                assert form.probability(trace) == expected


def test_a_state_entered_by_two_labels_becomes_two_nodes():
    automaton = erel.SDFA(0, [(0, "a", 1, 0.25), (0, "b", 1, 0.75)])
    assert automaton.size == 4
    assert automaton.to_graph() == erel.ActionGraph(
        "ab", [(0, 1, 1), (0, 2, 3), (1, 3, 1), (2, 3, 1)]
    )


@pytest.mark.parametrize("shares", [(0.1, 0.2, 0.7), (1 / 3, 1 / 3, 1 / 3), (2 / 3, 1 / 6, 1 / 6)])
def test_rounding_is_no_stopping_probability(shares):
    automaton = erel.SDFA(0, [(0, label, 1, p) for label, p in zip("abc", shares, strict=True)])
    assert automaton.probability("") == 0


def test_a_tiny_exact_stopping_probability_is_kept():
    automaton = erel.SDFA(0, [(0, "a", 1, 1 - Fraction(1, 10**12))])
    assert automaton.probability("") == pytest.approx(1e-12, rel=1e-9, abs=0)


@pytest.mark.parametrize(
    ("transitions", "message"),
    [
        ([(4, "a", 1, 0.5), (4, "a", 2, 0.25)], "state 4 has two transitions labelled 'a'"),
        ([(4, "a", 1, 0.5), (4, "b", 2, 0.75)], "leave state 4 sum to 1.25"),
        ([(4, "a", 1, -0.5)], "state 4 gives 'a' probability -0.5"),
        ([(4, "a", 1, float("nan"))], "state 4 gives 'a' probability nan"),
    ],
)
def test_an_invalid_automaton_names_the_state(transitions, message):
    with pytest.raises(erel.ModelError, match=message):
        erel.SDFA(4, transitions)


@pytest.mark.parametrize(
    ("arcs", "message"),
    [
        ([(0, 1, 1), (0, 2, 1)], "start node has two successors labelled 'a'"),
        ([(0, 1, 1), (1, 3, -1)], r"node 1 \('a'\) to the end node has frequency -1"),
        ([(0, 1, 1), (1, 3, 0)], r"arcs from node 1 \('a'\) sum to 0"),
        ([(0, 1, 1), (1, 0, 1)], "from node 1 to node 0"),
    ],
)
def test_an_invalid_graph_names_the_node(arcs, message):
    with pytest.raises(erel.ModelError, match=message):
        erel.ActionGraph("aa", arcs)


def test_a_path_in_place_of_a_model_or_a_log_is_named(tmp_path):
    log, model = erel.read_log([[]]), erel.SDFA(0, ())
    for use in (
        erel.simulate,
        erel.analyse,
        erel.to_dfg,
        erel.to_networkx,
        erel.to_petri_net,
        lambda path: erel.with_branch(path, "a", "b", 1),
        lambda path: erel.without_activity(path, "a"),
        lambda path: erel.relevance(log, path),
        lambda path: erel.draw(path, tmp_path / "map.svg"),
        lambda path: erel.write_model(path, tmp_path / "copy.json"),
    ):
        with pytest.raises(erel.ModelError, match="read_model"):
            use("model.json")
    with pytest.raises(erel.LogError, match=r"log\.xes: there is no such file"):
        erel.simulate(model, timing_from="log.xes")
