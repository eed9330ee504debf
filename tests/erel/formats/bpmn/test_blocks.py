"""A map with blocks as BPMN, which pm4py reads and Prosimos runs."""

import numpy as np
import pytest

import erel
from erel.log import log_of_traces
from tests.erel.blocks import order, random_map
from tests.erel.simulation.offices import timed

pytestmark = pytest.mark.filterwarnings("ignore")


@pytest.mark.parametrize("seed", range(2))
def test_pm4py_reads_the_gateways_and_replays_the_maps_traces(tmp_path, seed):
    pm4py, model = pytest.importorskip("pm4py"), random_map(seed, detours=False)
    erel.write_model(model, path := tmp_path / "map.bpmn")
    diagram = pm4py.read_bpmn(str(path))
    assert sum(type(node).__name__ == "ParallelGateway" for node in diagram.get_nodes()) == 4
    net, cases = pm4py.convert_to_petri_net(diagram), erel.simulate_frame(model, 15)
    assert pm4py.fitness_alignments(cases, *net)["percentage_of_fitting_traces"] == 100


def test_prosimos_takes_the_branches_as_often_and_as_long_as_the_log(prosimos):
    random, cases = np.random.default_rng(0), []
    for case in range(400):
        pack = 1 + random.exponential(1)
        hours = {"pack": pack, "ship": pack + random.uniform(3, 5), "bill": random.uniform(1, 9)}
        if case % 4 == 0:
            del hours["bill"]
        hours |= {"open": 0, "close": max(hours.values()) + 2}
        start = np.datetime64("2024-01-01") + np.timedelta64(97 * case, "m")
        cases += [(case, a, start + np.timedelta64(int(h * 3600), "s")) for a, h in hours.items()]
    frame = pytest.importorskip("pandas").DataFrame(cases, columns=["case", "activity", "time"])
    model = erel.retune(log := timed(frame), order())
    simulated = prosimos(model, 400, timing_from=log)
    traces = log_of_traces([name for name, _ in case] for case in simulated)
    assert erel.on_map(traces, model) == 1
    money = erel.retune(traces, model).blocks[0].branches[1]
    assert money.probability([]) == pytest.approx(1 / 4, abs=0.08)
    real = frame.groupby("case")["time"].agg(np.ptp).mean().total_seconds()
    assert np.mean([case[-1][1] - case[0][1] for case in simulated]) == pytest.approx(real, rel=0.1)
