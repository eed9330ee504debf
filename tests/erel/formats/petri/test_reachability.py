from collections import Counter

import pytest

import erel
from erel.formats.petri.net import Net, NetTransition
from erel.formats.petri.reachability import graph_of_net
from tests.erel.formats.samples import context_graph, looping_log


def net(*rows, final=""):
    """Rows of (input places, label, weight, output places); a place is a letter, and `i` marked."""
    transitions = [
        NetTransition(f"t{index}", label, weight, Counter(before), Counter(after), *priority)
        for index, (before, label, weight, after, *priority) in enumerate(rows)
    ]
    return Net([], transitions, Counter("i"), Counter(final))


def test_concurrent_transitions_interleave_by_weight():
    graph = graph_of_net(
        net(("i", None, 1, "pq"), ("p", "a", 3, "o"), ("q", "b", 1, "o"), ("oo", "c", 1, ""))
    )
    assert (graph.probability("abc"), graph.probability("bac")) == (0.75, 0.25)


def test_silent_cycles_are_summed_exactly():
    graph = graph_of_net(
        net(("i", "a", 1, "o"), ("i", None, 1, "p"), ("p", None, 1, "i"), ("p", "b", 1, "o"))
    )
    assert graph.probability("a") == pytest.approx(2 / 3)


def test_twin_transitions_to_one_marking_add_up():
    graph = graph_of_net(net(("i", "a", 1, "o"), ("i", "a", 2, "o"), ("i", "b", 1, "o")))
    assert graph.probability("a") == 0.75


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (net(("i", "a", 1, "p"), ("p", "b", 1, "iq")), "unbounded.*pile up in q"),
        (net(("i", "a", 1, "p"), ("i", "a", 1, "q")), r"not deterministic.*\[i\], 'a'"),
        (net(("i", "a", 1, "p"), ("p", None, 1, "q"), ("q", None, 1, "p")), "silent.*forever"),
        (net(("i", "a", 1, "o", 1), ("i", "b", 1, "o", 2)), "t0 and t1.*priorities"),
        (net(("i", "a", 1, "o"), ("o", "b", 1, "i"), final="o"), r"final marking \[o\]"),
        (net(("i", "a", -1, "o")), "t0 has weight -1"),
    ],
)
def test_a_net_without_a_graph_is_refused_with_the_reason(given, message):
    with pytest.raises(erel.ModelError, match=message):
        graph_of_net(given)


def test_a_net_without_weights_reads_with_a_warning(tmp_path):
    (path,) = erel.write_model(context_graph(looping_log()), tmp_path / "m.pnml")
    path.write_text(path.read_text().replace("StochasticPetriNet", "other"))
    with pytest.warns(UserWarning, match="no weight"):
        assert erel.read_model(path).probability("ab") == pytest.approx(1 / 2 / 3 / 2)
