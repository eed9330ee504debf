import json
from itertools import product

import numpy as np
import pytest

import erel
from erel.models.tolerant import uncounted_map
from tests.erel.formats.samples import context_graph, looping_log, orders
from tests.erel.measure.test_waits import timed
from tests.reference import EXAMPLE, words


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


def test_parallel_steps_that_become_loops_are_flagged_against_the_log():
    log = words(sabe=50, sbae=50)
    analysis = erel.analyse(context_graph(log), log=log)
    assert analysis.differences == (("reach", "a", 0.75, 1), ("reach", "b", 0.75, 1))
    assert (analysis.observed.coverage, analysis.observed.unseen) == (1, 0.75)
    assert erel.analyse(context_graph(log, 3), log=log).differences == ()


def test_an_activity_that_the_model_lacks_is_flagged_unless_it_is_rare():
    analysis = erel.analyse(context_graph(words(a=1)), log=words(a=89, ax=10, ay=1))
    assert [pair[:2] for pair in analysis.differences] == [("reach", "x"), ("visits", "x")]


def test_the_cycle_time_is_that_of_the_fitting_cases_with_their_first_work():
    log = timed([("a", 0, 2), ("b", 5, 9)], [("a", 0, 4), ("b", 4, 11)], [("a", 0, 100)])
    analysis = erel.analyse(context_graph(words(ab=1)), timing_from=log)
    assert (analysis.expected_cycle_time, analysis.observed.cycle_time) == (10, 40)
    assert analysis.waits == erel.waits(log, context_graph(words(ab=1)))


def test_an_arc_that_no_fitting_case_takes_borrows_its_time():
    log = timed([("a", 0), ("b", 3), ("x", 4), ("c", 9)])
    with pytest.warns(UserWarning, match="2 of the 2 arcs"):
        analysis = erel.analyse(context_graph(words(abc=1)), timing_from=log)
    assert analysis.expected_cycle_time == 3 + 5


def test_a_tolerant_map_is_analysed_and_changed_by_its_drawn_arcs():
    model = uncounted_map("a", [(0, 1), (1, 1), (1, 2)], (), "ax")
    analysis = erel.analyse(model)
    assert analysis == erel.analyse(model.drawn())
    assert "drawn arcs" in analysis.notes[0]
    with pytest.warns(UserWarning, match="drawn arcs"):
        assert erel.with_branch(model, "a", None, 1).probability("a") == 1


def test_the_command_shows_the_logs_figures_and_its_waits(cli, tmp_path):
    erel.write_model(context_graph(orders()), tmp_path / "m.json")
    arguments = ["erel", "analyse", "--model", tmp_path / "m.json"]
    code, out, _ = cli(*arguments, "--log", EXAMPLE)
    assert (code, "of cycle time" in out, "that the log lacks" in out) == (0, True, True)
    result = json.loads(cli(*arguments, "--timing-from", EXAMPLE, "--json").out)
    assert result["expected_cycle_time"] == pytest.approx(result["observed"]["cycle_time"])
    assert sum(arc["share"] for arc in result["waits"]["arcs"]) == pytest.approx(1)
    assert cli(*arguments, "--log", EXAMPLE, "--timing-from", "other.csv").code == 2


def test_a_notebook_shows_names_as_text():
    log = [["<img src=x>"]]
    page = erel.analyse(context_graph(erel.read_log(log)), log=log)._repr_html_()
    assert "<table" in page
    assert "<img" not in page


def test_a_tolerant_maps_cycle_time_includes_what_it_hides_in_a_what_if_too(cli, tmp_path):
    erel.write_model(
        uncounted_map("ab", [(0, 1), (1, 2), (1, 3), (2, 3)], (), "x"), tmp_path / "m.json"
    )
    rows = [
        f"1,{name},2024-01-01T00:00:{time}" for name, time in zip("axb", (10, 20, 50), strict=True)
    ]
    (tmp_path / "log.csv").write_text("\n".join(["case,activity,timestamp", *rows]))
    files = ["--model", tmp_path / "m.json", "--timing-from", tmp_path / "log.csv"]
    result = json.loads(cli("erel", "analyse", *files, "--branch", "a", "b", "1", "--json").out)
    assert (result["expected_cycle_time"], result["what_if"]["expected_cycle_time"]) == (20, 40)
    assert "hides 'x'" in cli("erel", "analyse", *files, "--remove", "x").err


def test_a_log_in_the_place_of_top_is_told_its_keyword():
    with pytest.raises(erel.ErelError, match="log="):
        erel.analyse(context_graph(words(a=1)), words(a=1))


def test_a_certainty_that_is_missed_by_rounding_is_told_as_one():
    seen = erel.analyse(erel.ActionGraph("a", [(0, 1, 1), (1, 2, 1)]), log=[["a"], []]).observed
    analysis = erel.Analysis(1, 0, {"a": 1}, {"a": 1 - 1e-15}, (), observed=seen)
    assert "100.0% of cases reach" in analysis._repr_html_()


def test_borrowed_delays_are_told_with_their_share_of_the_steps(tmp_path):
    rows = (f"{case},{a},2024-01-0{day}T10:00" for case in "12" for day, a in enumerate("ab", 1))
    log = tmp_path / "log.csv"
    log.write_text("\n".join(["case,activity,timestamp", *rows]))
    model = erel.ActionGraph("abc", [(0, 1, 4), (1, 2, 4), (2, 4, 3), (2, 3, 1), (3, 4, 1)])
    for run in (erel.analyse, erel.simulate):
        with pytest.warns(UserWarning, match=r"1 of the 2 .* 20\.0% of the model's steps"):
            run(model, timing_from=log)


def test_too_few_timestamps_are_refused_only_if_times_are_asked_for(tmp_path):
    log = tmp_path / "log.csv"
    log.write_text("case,activity,timestamp\n1,a,2024-01-01T10:00\n2,a,2024-01-02T10:00")
    model = erel.ActionGraph("ab", [(0, 1, 1), (1, 2, 1), (2, 3, 1)])
    analysis = erel.analyse(model, log=log)
    assert analysis.observed.length == 1 and "cycle time" not in analysis._repr_html_()
    with pytest.raises(erel.LogError, match="two timestamps in a row"):
        erel.analyse(model, timing_from=log)
