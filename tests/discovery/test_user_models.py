from random import Random

import pytest

import discovery
import erel
from discovery.search.tolerant import sweeps
from erel.models.tolerant import uncounted_map
from tests.reference import random_log, words

LOG = random_log(Random(2), "abcdef", variants=60, longest=10)


def quick(log, budget, **keywords):
    return discovery.discover(log, budget, trials=0, **keywords)


def chain(log, labels):
    arcs = [(node, node + 1) for node in range(len(labels) + 1)]
    return erel.retune(log, uncounted_map(labels, arcs, (), log.activities))


@pytest.fixture
def no_growing(monkeypatch):
    """Split maps then come from the warm start alone."""
    monkeypatch.setattr(sweeps, "_SPLIT_GROWTHS", 0)


@pytest.fixture(scope="module")
def searched():
    return discovery.discover(LOG, 50, tolerant=True, trials=10)


@pytest.mark.usefixtures("no_growing")
def test_a_tolerant_warm_start_is_never_lost(searched, tmp_path):
    erel.write_model(searched.best().model, tmp_path / "map.json")
    assert quick(LOG, 50, tolerant=True).best().bits > searched.best().bits + 0.01
    for start in (searched.best(), tmp_path / "map.json"):
        again = quick(LOG, 50, tolerant=True, warm_start=start)
        assert again.best().bits == pytest.approx(searched.best().bits)
    again = quick(LOG, 50, tolerant=True, warm_start=searched)
    assert all(again.best(point.size).bits <= point.bits + 1e-9 for point in searched)


@pytest.mark.usefixtures("no_growing")
def test_a_tolerant_warm_start_is_cut_down_to_the_budget_and_given_the_kept_activities(searched):
    frontier = quick(LOG, 16, tolerant=True, warm_start=searched, keep="f")
    assert all(point.size <= 16 and "f" in point.model.labels for point in frontier)
    assert any(point.model.is_split for point in frontier)


@pytest.mark.usefixtures("no_growing")
def test_a_strict_folder_starts_a_tolerant_search(tmp_path):
    log = words(amnx=50, bmny=50)
    discovery.discover(log, 30, trials=10).save(tmp_path)
    assert quick(log, 30, tolerant=True).best().bits == pytest.approx(2)
    assert quick(log, 30, tolerant=True, warm_start=tmp_path).best().bits == pytest.approx(1)


def test_a_tolerant_frontier_starts_a_strict_search_with_its_drawn_arcs(searched):
    frontier = quick(LOG, 50, warm_start=searched)
    drawn = erel.retune(LOG, searched.best().model.drawn())
    assert isinstance(frontier.best().model, erel.ActionGraph)
    assert frontier.best(drawn.size).bits <= erel.relevance(LOG, drawn).bits + 1e-9


def test_a_map_that_a_search_cannot_start_from_is_refused_with_the_cause(searched):
    log = words(abc=3)
    with pytest.raises(erel.ErelError, match="add --tolerant"):
        quick(log, 20, warm_start=chain(log, "ac"))
    with pytest.raises(erel.ErelError, match="shows no activity of the log"):
        quick(words(x=1), 20, tolerant=True, warm_start=chain(log, "ac"))
    with pytest.raises(erel.ErelError, match="split nodes"):
        quick(LOG, 20, tolerant=True, split=False, warm_start=searched.best())


@pytest.mark.parametrize("tolerant", [False, True])
def test_a_tolerant_map_is_compared_with_its_detours(tolerant):
    model = chain(LOG, "ab")
    (compared,) = quick(LOG, 20, tolerant=tolerant, compare=model).comparisons
    assert (compared.size, compared.coverage) == (model.size, 1)
    assert compared.bits == pytest.approx(erel.relevance(LOG, model).bits)


@pytest.mark.parametrize("tolerant", [False, True])
def test_a_net_of_pm4py_is_one_model_to_compare_or_start_from(tolerant):
    log = words(ab=3, ac=1)
    graph = erel.ActionGraph("abc", [(0, 1, 4), (1, 2, 3), (1, 3, 1), (2, 4, 3), (3, 4, 1)])
    net = erel.to_petri_net(graph)[:3]
    frontier = quick(log, 20, tolerant=tolerant, compare=net, warm_start=net)
    assert [(other.name, other.coverage) for other in frontier.comparisons] == [("model 1", 1)]


@pytest.mark.filterwarnings("ignore:.*have no weight")
def test_a_net_that_is_no_process_map_is_compared_but_starts_no_search(shared):
    log, net = shared / "logs" / "helpdesk.xes.gz", shared / "examples" / "nets" / "helpdesk.pnml"
    with pytest.raises(erel.ErelError, match=r"helpdesk\.pnml: .* give it to --compare"):
        quick(log, 10, warm_start=net)
    (compared,) = quick(log, 10, tolerant=True, compare=net).comparisons
    assert compared.bits == pytest.approx(
        erel.relevance(erel.read_log(log), erel.read_model(net)).bits
    )
