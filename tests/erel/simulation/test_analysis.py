import json
from itertools import product

import numpy as np
import pytest

import erel
from tests.erel.formats.samples import context_graph, looping_log, orders


def test_a_geometric_loop_has_its_textbook_values():
    analysis = erel.analyse(erel.SDFA(0, [(0, "a", 0, 0.5)]), 3)
    assert (analysis.expected_length, analysis.entropy) == pytest.approx((1, 2))
    assert (analysis.visits, analysis.reach) == ({"a": 1}, {"a": 0.5})
    assert analysis.likeliest == (((), 0.5), (("a",), 0.25), (("a", "a"), 0.125))


@pytest.mark.parametrize("length", [1, 2])
@pytest.mark.parametrize("source", [looping_log(empty=2), orders()])
def test_exact_answers_agree_with_sampling(source, length):
    model = context_graph(source, length)
    analysis, log = erel.analyse(model), erel.simulate(model, 50_000, seed=2)
    traces = [trace for trace, _ in log]

    def assert_mean(exact, values):
        mean = np.average(values, weights=log.counts)
        variance = np.average((np.array(values) - mean) ** 2, weights=log.counts)
        assert abs(mean - exact) <= 4.5 * (variance / log.traces) ** 0.5 + 1e-9

    assert_mean(analysis.expected_length, log.lengths)
    assert_mean(analysis.entropy, [model.trace_bits(trace) for trace in traces])
    for name in source.activities:
        assert_mean(analysis.visits[name], [trace.count(name) for trace in traces])
        assert_mean(analysis.reach[name], [name in trace for trace in traces])


@pytest.mark.parametrize("length", [1, 2])
def test_the_likeliest_traces_are_those_of_enumeration(length):
    model = context_graph(looping_log(empty=2), length)
    every = [model.probability(t) for n in range(9) for t in product("abc", repeat=n)]
    likeliest = dict(erel.analyse(model, 8).likeliest)
    assert list(likeliest.values()) == pytest.approx(sorted(every, reverse=True)[:8])


def test_countless_equally_likely_traces_are_no_obstacle():
    model = erel.SDFA(0, [(i, label, i + 1, 0.5) for i in range(200) for label in "ab"])
    analysis = erel.analyse(model, 5)
    assert len(dict(analysis.likeliest)) == 5
    assert analysis.entropy == pytest.approx(200)


def test_a_finite_language_is_listed_in_full():
    assert len(erel.analyse(erel.SDFA(0, [(0, "a", 1, 0.5)]), 10).likeliest) == 2


def test_the_command_shows_a_what_if_beside_the_original(cli, tmp_path):
    erel.write_model(context_graph(looping_log()), tmp_path / "m.json")
    arguments = ["erel", "analyse", "--model", tmp_path / "m.json", "--branch", "start", "c", "50%"]
    code, out, _ = cli(*arguments)
    assert code == 0
    assert "what if" in out
    assert "a → b" in out
    result = json.loads(cli(*arguments, "--json", "--out", tmp_path / "new.pnml").out)
    assert result["expected_length"] == pytest.approx(looping_log().events / 19)
    saved = erel.read_model(tmp_path / "new.pnml")
    assert result["what_if"]["reach"] == pytest.approx(erel.analyse(saved).reach)
    assert result["what_if"]["reach"]["c"] > result["reach"]["c"]


def test_the_command_picks_a_node_by_its_id(cli, tmp_path):
    model = context_graph(looping_log(), 2)
    erel.write_model(model, tmp_path / "m.json")
    arguments = ["erel", "analyse", "--model", tmp_path / "m.json", "--json", "--branch"]
    result = json.loads(cli(*arguments, "node:2", "end", "1").out)
    expected = erel.analyse(erel.with_branch(model, 2, None, 1))
    assert result["what_if"]["entropy"] == pytest.approx(expected.entropy)
    assert cli(*arguments, "node:99", "end", "1").code == 2
    assert cli(*arguments, "a", "b", "half").code == 2
