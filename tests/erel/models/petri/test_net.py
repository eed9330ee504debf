import math
import pickle
import random
from collections import Counter

import pytest

import erel
from erel.models.chain import SILENT, STOP, marking_chain
from erel.models.petri import markings
from erel.models.petri.net import PetriNet
from tests.erel.nets import enumerated, net, optional_parallel, random_net

STICKING = net(
    ("i", "a", 1, "p"), ("i", "b", 1, "o"), ("p", "c", 1, "o"), ("p", None, 3, "x"), final="o"
)


def both(model):
    return model, model.to_graph()


def test_concurrent_transitions_interleave_by_weight():
    rows = ("i", None, 1, "pq"), ("p", "a", 3, "o"), ("q", "b", 1, "o"), ("oo", "c", 1, "")
    for model in both(net(*rows)):
        assert (model.probability("abc"), model.probability("bac")) == pytest.approx((0.75, 0.25))


def test_silent_cycles_are_summed_exactly():
    rows = ("i", "a", 1, "o"), ("i", None, 1, "p"), ("p", None, 1, "i"), ("p", "b", 1, "o")
    for model in both(net(*rows)):
        assert model.probability("a") == pytest.approx(2 / 3)


def test_twin_transitions_to_one_marking_add_up():
    for model in both(net(("i", "a", 1, "o"), ("i", "a", 2, "o"), ("i", "b", 1, "o"))):
        assert model.probability("a") == pytest.approx(0.75)


def test_a_trace_has_the_sum_of_its_runs():
    model = optional_parallel()
    found = [model.probability(trace) for trace in ("abd", "abcd", "acbd", "ab", "az")]
    assert found == pytest.approx([1 / 2, 1 / 6, 1 / 3, 0, 0])
    assert model.size == 6 + 5 + 12


def test_the_runs_that_reach_the_final_marking_share_the_probability():
    for model in both(STICKING):
        assert [model.probability(t) for t in ("a", "ac", "b")] == pytest.approx([0, 0.2, 0.8])


def test_a_net_that_has_been_used_can_be_pickled():
    model = optional_parallel()
    expected = model.probability("abd")
    again = pickle.loads(pickle.dumps(model))
    assert ({again}, again.probability("abd")) == ({model}, expected)


def test_a_transition_without_weight_never_fires():
    assert net(("i", "a", 0, "iq"), ("i", "b", 1, "o")).probability("b") == 1


def test_a_silent_trap_is_a_livelock_that_loses_its_probability():
    model = net(("i", "a", 1, "o"), ("i", None, 1, "p"), ("p", None, 1, "q"), ("q", None, 1, "p"))
    with pytest.warns(erel.LivelockWarning, match=r"marking \[p\]"):
        assert erel.relevance([["a"]], model).bits == pytest.approx(1)
    with pytest.raises(erel.ModelError, match="silent transitions forever"):
        model.to_graph()


def test_a_silent_loop_that_rounding_would_decide_is_refused():
    model = net(("i", None, 1, "p"), ("p", None, 1e14 / 3, "i"), ("p", "a", 1, "o"))
    with pytest.raises(erel.ModelError, match="all but never leaves a loop"):
        model.probability("a")


@pytest.mark.parametrize("final", [False, True])
def test_a_random_net_and_its_graph_agree_with_the_token_game(final):
    draw, graphs = random.Random(1), 0
    for _ in range(25):
        model = random_net(draw, final=final)
        try:
            models = both(model)
        except erel.ModelError:
            models = (model,)
        graphs += len(models) - 1
        for trace, probability in enumerated(model).items():
            for each in models:
                assert each.probability(trace) == pytest.approx(probability, abs=1e-10)
    assert 0 < graphs < 25


@pytest.mark.parametrize(
    ("rows", "final", "message"),
    [
        ([("i", "a", 1, "p"), ("p", "b", 1, "iq")], "", "unbounded.*pile up in q"),
        ([("", "a", 1, "q")], "", "unbounded.*pile up in q"),
        ([("i", "a", 1, "o", 1), ("i", "b", 1, "o", 2)], "", "t0 and t1.*priorities"),
        ([("i", "a", 1, "o"), ("o", "b", 1, "i")], "o", r"final marking \[o\] enables"),
        ([("i", "a", 1, "p")], "o", r"no run reaches the final marking \[o\].*\[p\]"),
        ([("i", "a", -1, "o")], "", "t0 has weight -1"),
        ([("i", "a", math.nan, "o")], "", "t0 has weight nan"),
    ],
)
def test_an_invalid_net_is_refused_with_the_reason(rows, final, message):
    with pytest.raises(erel.ModelError, match=message):
        net(*rows, final=final)


def test_an_arc_must_have_a_place_of_the_net():
    with pytest.raises(erel.ModelError, match="transition t has 1 tokens for 'q'"):
        PetriNet(["p"], [("t", "a", 1, ["p"], ["q"])], ["p"])


def parallel(branches, *more):
    places = [f"{side}{n}" for side in "pq" for n in range(branches)]
    moves = [(f"t{n}", f"a{n}", 1, [f"p{n}"], [f"q{n}"]) for n in range(branches)]
    return PetriNet([*places, "heap"], [*moves, *more], Counter(places[:branches]))


def test_too_many_markings_or_firings_are_refused_with_the_cause(monkeypatch):
    with pytest.raises(erel.ModelError, match=r"more than 50,000 reachable markings.*concurrent"):
        parallel(40)
    with pytest.raises(erel.ModelError, match=r"unbounded.*heap"):
        parallel(40, ("grow", "g", 1, ["p0"], ["p0", "heap"]))
    monkeypatch.setattr(markings, "MAX_FIRINGS", 100)
    with pytest.raises(erel.ModelError, match="more than 100 firings"):
        parallel(6)


def test_a_net_that_is_not_deterministic_has_no_graph_and_says_what_holds_it():
    model = net(("i", "a", 1, "p"), ("i", "a", 1, "q"))
    with pytest.raises(erel.ModelError, match=r"not deterministic.*\[i\], 'a'.*\.pnml or \.slpn"):
        model.to_graph()


def test_the_marking_chain_has_silent_steps_and_no_stuck_run():
    chain = marking_chain(optional_parallel())
    flow = chain.flow()
    events = {name: flow[chain.symbols == n].sum() for n, name in enumerate(chain.activities)}
    assert events == pytest.approx({"a": 1, "b": 1, "c": 0.5, "d": 1})
    assert flow[chain.symbols == SILENT].sum() == pytest.approx(0.5)
    chain = marking_chain(STICKING)
    assert chain.flow()[chain.symbols == STOP].sum() == pytest.approx(1)
    assert chain.remaining[0] == pytest.approx(1.2)
