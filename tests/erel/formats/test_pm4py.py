import random
import subprocess
import sys

import numpy as np
import pm4py
import pytest
from pm4py.algo.simulation.playout.petri_net.variants import stochastic_playout
from pm4py.objects.petri_net.importer.variants import pnml

import erel
from erel.log import log_of_traces
from tests.erel.formats.samples import (
    AWKWARD,
    assert_same_language,
    awkward_log,
    context_graph,
    goodness_of_fit,
    looping_log,
)


def ours(log):
    return log_of_traces([event["concept:name"] for event in trace] for trace in log)


def read_net(model, path):
    erel.write_model(model, path)
    return pnml.import_net(str(path), parameters={"return_stochastic_map": True})


@pytest.mark.parametrize("length", [1, 2])
@pytest.mark.parametrize("via_file", [True, False])
def test_pm4pys_playout_matches_our_distribution(tmp_path, length, via_file):
    model = context_graph(looping_log(empty=2), length)
    net, initial, final, weights = (
        read_net(model, tmp_path / "m.pnml") if via_file else erel.to_petri_net(model)
    )
    random.seed(1)
    np.random.seed(1)  # noqa: NPY002
    played = stochastic_playout.apply(net, initial, final, {"smap": weights, "noTraces": 1500})
    # pm4py keeps transitions in sets, so a seed does not settle its playout; hence the margin.
    assert goodness_of_fit(ours(played), model) > 1e-7


def test_pm4py_reads_the_labels_of_the_net(tmp_path):
    net, *_ = read_net(context_graph(awkward_log()), tmp_path / "m.pnml")
    assert {transition.label for transition in net.transitions} == {None, *AWKWARD}


def test_the_net_that_pm4py_writes_reads_back(tmp_path):
    model = context_graph(looping_log(empty=1), 2)
    pm4py.write_pnml(*erel.to_petri_net(model)[:3], str(tmp_path / "m.pnml"))
    assert_same_language(looping_log(empty=1), model, erel.read_model(tmp_path / "m.pnml"))


def test_pm4py_reads_the_dfg_and_we_read_its_own(tmp_path):
    log = awkward_log()
    model = context_graph(log)
    erel.write_model(model, tmp_path / "ours.dfg")
    triple = pm4py.read_dfg(str(tmp_path / "ours.dfg"))
    assert triple == erel.to_dfg(model)
    pm4py.write_dfg(*triple, str(tmp_path / "theirs.dfg"))
    assert_same_language(log, model, erel.read_model(tmp_path / "theirs.dfg"))


def test_pm4py_discovers_from_the_simulated_frame_what_we_do_from_the_log():
    model = context_graph(looping_log())
    theirs = erel.from_dfg(*pm4py.discover_dfg(erel.simulate_frame(model, 200, seed=3)))
    log = erel.simulate(model, 200, seed=3)
    assert_same_language(log, context_graph(log), theirs)


def test_pm4py_reads_the_bpmn_as_a_process_with_the_same_traces(tmp_path):
    log = log_of_traces([AWKWARD, AWKWARD[:3], (), (AWKWARD[1], AWKWARD[0])])
    erel.write_model(context_graph(log, 2), tmp_path / "m.bpmn")
    net = pm4py.convert_to_petri_net(pm4py.read_bpmn(str(tmp_path / "m.bpmn")))
    played = pm4py.play_out(*net, parameters={"noTraces": 300})
    assert dict(ours(played)).keys() == dict(log).keys()


@pytest.mark.parametrize("name", ["log.xes", "log.xes.gz"])
def test_pm4py_reads_the_simulated_xes_with_its_empty_traces(tmp_path, name):
    model = context_graph(log_of_traces([AWKWARD, (), ("two\nlines",)]))
    erel.simulate_to_file(model, tmp_path / name, 30)
    theirs = pm4py.read_xes(str(tmp_path / name), "iterparse", return_legacy_log_object=True)
    assert ours(theirs) == erel.simulate(model, 30)
    assert () in dict(ours(theirs))


@pytest.mark.parametrize("installed", [True, False])
def test_pm4py_loads_silently_or_is_asked_for(installed):
    hide = "" if installed else "sys.modules['pm4py'] = None"
    script = f"import sys, erel\n{hide}\nerel.to_petri_net(erel.SDFA(0, []))"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout == ""
    assert done.stderr == "" if installed else "ErelError: this needs pm4py" in done.stderr
