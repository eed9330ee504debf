"""A map with blocks as a Petri net."""

import pytest

import erel
from tests.erel.blocks import order, random_map

pytestmark = pytest.mark.filterwarnings("ignore:.*this format")


@pytest.mark.parametrize("suffix", [".pnml", ".slpn"])
def test_the_net_gives_traces_the_same_probability(tmp_path, suffix):
    erel.write_model(order(), path := tmp_path / f"net{suffix}")
    net = erel.read_model(path)
    for trace, _ in erel.simulate(order(), 200):
        assert net.probability(trace) == pytest.approx(order().probability(trace), rel=1e-4)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("seed", range(3))
def test_pm4py_finds_a_sound_workflow_net(tmp_path, seed):
    pm4py = pytest.importorskip("pm4py")
    erel.write_model(random_map(seed, detours=True), path := tmp_path / "net.pnml")
    net, initial, final = pm4py.read_pnml(str(path))
    assert pm4py.check_is_workflow_net(net)
    assert pm4py.check_soundness(net, initial, final)[0]


def test_the_export_says_what_it_cannot_hold(tmp_path):
    with pytest.warns(UserWarning, match="only the drawn arcs"):
        erel.write_model(random_map(0, detours=True), tmp_path / "net.pnml")
    for name in ("map.dfg", "map.sdfa", "map.dot", "map.sdfm", "map.graphml"):
        with pytest.raises(erel.ModelError, match=r"write it as \.json, \.pnml"):
            erel.write_model(order(), tmp_path / name)
