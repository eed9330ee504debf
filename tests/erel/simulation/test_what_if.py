from collections import Counter

import pytest

import erel
from erel.log import log_of_traces
from erel.simulation import skipping
from tests.erel.formats.samples import context_graph, goodness_of_fit, looping_log


def graph_of(length=1, **counts):
    return context_graph(log_of_traces({tuple(t): n for t, n in counts.items()}), length)


def test_the_other_branches_keep_their_ratio():
    model = erel.with_branch(graph_of(ab=6, ac=3, a=1), "a", "b", 0.2)
    assert [model.probability(t) for t in ("ab", "ac", "a")] == pytest.approx([0.2, 0.6, 0.2])
    assert model.coverage is None


def test_a_closed_branch_takes_what_lies_behind_it_along():
    model = erel.with_branch(graph_of(abd=1, ac=1), "a", "b", 0)
    assert (model.labels, model.probability("ac")) == (("a", "c"), 1)


def test_every_node_with_the_choice_changes_and_the_others_are_mentioned():
    model = graph_of(2, axb=1, axc=3, dxb=3, dxc=1, exc=8)
    with pytest.warns(UserWarning, match="1 of the 3 nodes of 'x'"):
        changed = erel.with_branch(model, "x", "b", 0.5)
    assert [changed.probability(t) for t in ("axb", "dxb", "exc")] == [0.125, 0.125, 0.5]


@pytest.mark.parametrize(
    ("branch", "message"),
    [
        (("a", "b", 1.5), "from 0 to 1"),
        (("a", "b", float("nan")), "from 0 to 1"),
        (("aa", "b", 0.5), "no activity 'aa'; the nearest are 'a'"),
        (("a", None, 0.5), "the end never follows 'a'; what does is 'b', 'c'"),
        (("b", None, 0.5), "only way on"),
        ((9, "b", 0.5), "no node 9"),
    ],
)
def test_an_impossible_change_is_refused(branch, message):
    with pytest.raises(erel.ModelError, match=message):
        erel.with_branch(graph_of(ab=1, ac=1), *branch)


def test_a_change_that_closes_the_way_out_is_refused_when_run():
    model = erel.with_branch(graph_of(aa=1), "a", None, 0)
    with pytest.raises(erel.ModelError, match=r"run forever.*node 1 \('a'\)"):
        erel.simulate(model)


@pytest.mark.parametrize("activity", "abc")
@pytest.mark.parametrize("length", [1, 2])
def test_removal_gives_the_original_traces_with_the_activity_struck_out(activity, length):
    model = context_graph(looping_log(empty=1), length)
    struck = Counter()
    for trace, count in erel.simulate(model, 50_000):
        struck[tuple(name for name in trace if name != activity)] += count
    changed = erel.without_activity(model, activity)
    assert goodness_of_fit(log_of_traces(struck), changed) > 0.001
    visits = erel.analyse(model).visits
    del visits[activity]
    assert erel.analyse(changed).visits == pytest.approx(visits)


def test_twins_that_removal_brings_together_stay_exact():
    changed = erel.without_activity(graph_of(2, axbc=1, abd=3), "x")
    assert [changed.probability(t) for t in ("abc", "abd")] == pytest.approx([0.25, 0.75])


def test_removing_the_only_activity_leaves_the_empty_trace():
    assert erel.without_activity(graph_of(aa=1), "a").probability("") == 1


def test_an_inexact_removal_bounds_its_error(monkeypatch):
    monkeypatch.setattr(skipping, "MAX_EXACT_NODES", 6)
    rows = [(0, "x", 1, 0.5), (0, "a", 2, 0.5), (1, "a", 1, 0.5), (2, "a", 2, 0.25)]
    with pytest.warns(UserWarning, match="at most") as caught:
        changed = erel.without_activity(erel.SDFA(0, rows), "x")
    bound = float(str(caught[0].message).split("at most ")[1].split()[0])
    exact = [0.25, *(0.5 ** (n + 2) + 0.375 * 0.25 ** (n - 1) for n in range(1, 60))]
    distance = sum(abs(changed.probability("a" * n) - p) for n, p in enumerate(exact)) / 2
    assert 0 < distance <= bound < 0.01


def test_a_what_if_on_a_hidden_activity_says_that_it_is_hidden():
    model = erel.TolerantMap(("a",), [(0, 1, 3), (1, 2, 3)], ("a", "x"), (0, 1))
    with pytest.raises(erel.ModelError, match="hides 'x'"):
        erel.without_activity(model, "x")
    with pytest.raises(erel.ModelError, match="hides 'x'"):
        erel.with_branch(model, "a", "x", 0.5)
