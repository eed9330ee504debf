import csv
import tracemalloc
from fractions import Fraction
from xml.etree import ElementTree

import numpy as np
import polars as pl
import pytest

import erel
from erel.log import log_of_traces
from tests.erel.formats.samples import (
    awkward_log,
    context_graph,
    goodness_of_fit,
    looping_log,
    orders,
)
from tests.reference import words

ENDINGS = [".xes", ".xes.gz", ".csv", ".csv.gz", ".parquet"]


@pytest.mark.parametrize("length", [1, 2])
@pytest.mark.parametrize("log", [looping_log(empty=2), orders()])
def test_sampled_traces_follow_the_exact_probabilities(log, length):
    model = context_graph(log, length)
    assert goodness_of_fit(erel.simulate(model, 100_000, seed=1), model) > 0.001


def test_the_fit_test_notices_a_slightly_different_model():
    model = context_graph(looping_log())
    other = erel.with_branch(model, None, "a", 15 / 19 + 0.02)
    assert goodness_of_fit(erel.simulate(other, 100_000, seed=1), model) < 1e-6


def test_an_automaton_is_sampled_too():
    model = erel.SDFA(4, [(4, "a", 4, 0.4), (4, "b", 2, 0.3), (2, "a", 4, 0.5)])
    assert goodness_of_fit(erel.simulate(model, 20_000), model) > 0.001


def test_a_seed_settles_the_traces_whatever_the_timing():
    model = context_graph(orders())
    log = erel.simulate(model, 500, seed=1)
    assert log == erel.simulate(model, 500, seed=1, timing_from=orders())
    assert log != erel.simulate(model, 500, seed=2)


def test_long_traces_are_not_cut_short():
    log = erel.simulate(erel.SDFA(0, [(0, "a", 0, 0.999)]), 300)
    assert log.events / log.traces == pytest.approx(999, rel=0.2)
    assert log.lengths.max() > 3000


@pytest.mark.parametrize("run", [erel.simulate, erel.analyse])
@pytest.mark.parametrize("staying", [1, Fraction(10**20 - 1, 10**20)])
def test_a_model_that_does_not_stop_is_refused_with_its_states(run, staying):
    model = erel.SDFA(0, [(0, "a", 17, 0.5), (17, "b", 17, staying)])
    with pytest.raises(erel.ModelError, match=r"never stops.*state 17"):
        run(model)


@pytest.mark.parametrize("arguments", [{"cases": 0}, {"cases": 1.5}, {"seed": -1}])
def test_bad_arguments_are_refused(arguments):
    with pytest.raises(erel.ErelError, match="give a whole number"):
        erel.simulate(erel.SDFA(0, []), **arguments)


@pytest.mark.parametrize("ending", ENDINGS)
def test_a_file_holds_the_simulated_log_and_a_seed_settles_its_bytes(tmp_path, ending):
    model = context_graph(awkward_log("two\nlines", "NA", "@x"))
    first, second = tmp_path / f"1{ending}", tmp_path / f"2{ending}"
    written = erel.simulate_to_file(model, first, 50, seed=4)
    erel.simulate_to_file(model, second, 50, seed=4)
    expected, log = erel.simulate(model, 50, seed=4), erel.read_log(first, timestamps=True)
    assert log == expected
    assert np.array_equal(np.sort(log.cases.times), np.sort(expected.cases.times))
    assert (written.traces, written.events) == (50, log.events)
    assert first.read_bytes() == second.read_bytes()
    assert len(list(tmp_path.iterdir())) == 2


@pytest.mark.parametrize("ending", [".csv", ".parquet"])
def test_a_table_of_many_batches_keeps_its_order_and_counts_empty_traces(tmp_path, ending):
    model, path = context_graph(looping_log(empty=5)), tmp_path / f"log{ending}"
    written = erel.simulate_to_file(model, path, 100_000)
    log = erel.simulate(model, 100_000)
    table = pl.read_csv(path) if ending == ".csv" else pl.read_parquet(path)
    cases = table["case:concept:name"].cast(int)
    assert cases.is_sorted()
    assert (cases.n_unique(), len(table)) == (written.traces, log.events)
    assert written.empty_left_out == dict(log)[()] == 100_000 - written.traces


@pytest.mark.parametrize("ending", ENDINGS)
def test_a_model_of_only_the_empty_trace_writes_a_file(tmp_path, ending):
    written = erel.simulate_to_file(erel.SDFA(0, []), tmp_path / f"log{ending}", 3)
    assert (written.events, written.empty_left_out) == (0, 0 if ".xes" in ending else 3)


def test_a_frame_warns_of_the_empty_traces_that_it_lacks():
    model = context_graph(looping_log(empty=5))
    empty = dict(erel.simulate(model, 100))[()]
    with pytest.warns(UserWarning, match=f"left out: {empty}"):
        assert erel.simulate_frame(model, 100)["case:concept:name"].nunique() == 100 - empty


def test_no_csv_cell_is_a_formula(tmp_path):
    names = ("=1+1", "+1", "-1", "@SUM(A1)", "'=1", "it's")
    erel.simulate_to_file(context_graph(log_of_traces([names])), tmp_path / "log.csv", 1)
    with (tmp_path / "log.csv").open(newline="") as file:
        cells = [row["concept:name"] for row in csv.DictReader(file)]
    assert cells == ["'=1+1", "'+1", "'-1", "'@SUM(A1)", "''=1", "it's"]


def test_memory_does_not_grow_with_the_cases(tmp_path):
    def peak(cases):
        tracemalloc.start()
        erel.simulate_to_file(context_graph(looping_log()), tmp_path / "log.csv", cases)
        try:
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak(400_000) < 1.3 * peak(100_000)


def test_the_command_states_coverage_and_what_is_left_out(cli, tmp_path):
    graph = context_graph(looping_log(empty=5))
    erel.write_model(erel.ActionGraph(graph.labels, graph.arcs, 0.6), tmp_path / "m.json")
    arguments = ["erel", "simulate", "--model", tmp_path / "m.json", "--cases", 50, "--out"]
    code, out, err = cli(*arguments, tmp_path / "log.csv")
    assert code == 0
    assert f"Wrote {erel.read_log(tmp_path / 'log.csv').traces} traces" in out
    assert all(text in err for text in ("60.0%", "artificial", "Empty traces left out"))
    code, _, err = cli(*arguments, tmp_path / "log.txt")
    assert code == 2
    assert ".parquet" in err


def test_the_command_writes_a_what_if_beside_the_original(cli, tmp_path):
    model, path = context_graph(looping_log()), tmp_path / "m.json"
    erel.write_model(model, path)
    arguments = ["erel", "simulate", "--model", path, "--cases", 50, "--remove", "c"]
    new, old = tmp_path / "new.xes", tmp_path / "old.xes"
    assert cli(*arguments, "--out", new, "--original-out", old).code == 0
    assert erel.read_log(new).activities == ("a", "b")
    assert erel.read_log(old) == erel.simulate(model, 50)
    assert "overwritten" in cli(*arguments, "--out", old, "--timing-from", old).err


def test_an_output_that_cannot_be_written_is_refused_before_times_are_learnt(cli, tmp_path):
    model, missing = context_graph(words(ab=1)), tmp_path / "missing.csv"
    (file,) = erel.write_model(model, tmp_path / "m.json")
    options = ("--model", file, "--cases", 5, "--timing-from", missing, "--out", file / "log.csv")
    result = cli("erel", "simulate", *options)
    assert (result.code, "log.csv" in result.err, "missing" in result.err) == (2, True, False)
    with pytest.raises(erel.ErelError, match=r"log\.csv"):
        erel.simulate_to_file(model, file / "log.csv", timing_from=missing)


def test_the_version_of_an_xes_file_is_a_decimal_as_its_schema_asks(tmp_path):
    erel.simulate_to_file(context_graph(words(ab=1)), tmp_path / "log.xes", 1)
    assert float(ElementTree.parse(tmp_path / "log.xes").getroot().get("xes.version")) == 1849.2016
