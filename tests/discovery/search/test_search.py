import signal
import warnings
from itertools import combinations, pairwise
from random import Random
from types import SimpleNamespace

import numpy as np
import pytest

import discovery
import erel
from erel.measure.background_names import BACKGROUNDS
from tests.erel.formats.samples import context_graph, orders
from tests.reference import is_sound, plain_bits, random_log, words


def all_plain_graphs(log):
    """A graph in which every arc is used is the union of some variants' paths."""
    traces = [trace for trace, _ in log]
    for count in range(1, len(traces) + 1):
        for chosen in combinations(traces, count):
            yield erel.retune(log, context_graph(erel.read_log(list(chosen))))


def exhaustive_frontier(log, graphs, background="uniform"):
    frontier = {}
    for size, bits in sorted((g.size, erel.relevance(log, g, background).bits) for g in graphs):
        if bits < min(frontier.values(), default=1e9) - 1e-9:
            frontier[size] = bits
    return frontier


def curve(points):
    return {point.size: point.bits for point in points}


@pytest.mark.parametrize("seed", range(10))
def test_the_plain_frontier_of_a_small_log_is_that_of_exhaustive_enumeration(seed):
    log = random_log(Random(seed), variants=7, longest=4)
    graphs = list(all_plain_graphs(log))
    for background in BACKGROUNDS:
        found = discovery.discover(log, split=False, background=background, trials=60)
        assert curve(found) == pytest.approx(exhaustive_frontier(log, graphs, background))


@pytest.mark.parametrize("background", BACKGROUNDS)
def test_every_model_is_sound_scores_what_it_says_and_is_non_dominated(background):
    log = random_log(Random(11), variants=25)
    frontier = discovery.discover(log, 50, background=background, trials=30)
    for points in (frontier.points, frontier.plain):
        assert all(a.size < b.size and a.bits > b.bits for a, b in pairwise(points))
        for point in points:
            assert is_sound(point.model)
            assert point.model.size == point.size <= 50
            assert point.bits == pytest.approx(plain_bits(log, point.model, background))
            assert point.bits >= log.entropy
    assert not any(point.model.is_split for point in frontier.plain)
    assert frontier.best().model.is_split
    assert all(frontier.best(point.size).bits <= point.bits for point in frontier.plain)


@pytest.mark.parametrize("seed", range(3))
def test_a_known_split_model_is_recovered(seed):
    # Whether a case began with a or b decides, three steps on, how it ends.
    source = erel.ActionGraph(
        "abmnomnoxy",
        [
            *[(0, 1, 3), (0, 2, 2), (1, 3, 1), (2, 6, 1), (9, 11, 1), (10, 11, 1)],
            *[(3, 4, 1), (4, 5, 4), (4, 3, 1), (5, 9, 9), (5, 10, 1)],
            *[(6, 7, 1), (7, 8, 1), (8, 10, 3), (8, 7, 1)],
        ],
    )
    log = erel.simulate(source, cases=3000, seed=seed)
    frontier = discovery.discover(log, source.size, trials=40, seed=seed)
    assert frontier.best().bits <= erel.relevance(log, erel.retune(log, source)).bits + 1e-9
    assert frontier.best().bits < frontier.plain[-1].bits - 0.3


def test_a_large_budget_reaches_the_floor():
    log = words(abc=5, cab=3, acb=2, _=1)
    assert discovery.discover(log, 1000, trials=20).best().bits == pytest.approx(log.entropy)


def test_a_log_of_empty_traces_has_the_smallest_model():
    assert curve(discovery.discover(words(_=4), trials=5)) == {3: 0}


def test_the_number_of_jobs_does_not_change_the_result_and_the_seed_does():
    one, three, nine, other = (
        discovery.discover(orders(), 90, trials=30, jobs=jobs, seed=seed)
        for jobs, seed in ((1, 0), (3, 0), (9, 0), (3, 1))
    )
    assert one == three == nine
    assert one.points != other.points


def test_too_small_a_budget_names_the_smallest_that_works():
    log = words(abc=9, aaaaaaab=1)
    with pytest.raises(erel.ErelError, match="--budget 8 or more"):
        discovery.discover(log, 7)
    assert [point.size for point in discovery.discover(log, 8, trials=0)] == [8]


@pytest.mark.parametrize("seed", range(5))
def test_kept_activities_are_in_every_model_and_the_best_such_models_are_found(seed):
    log = random_log(Random(seed), "abcdef", variants=7, longest=3)
    keep = log.activities[-2:]
    expected = exhaustive_frontier(
        log, [g for g in all_plain_graphs(log) if {*keep} <= {*g.labels}]
    )
    assert curve(discovery.discover(log, keep=keep, split=False, trials=60)) == pytest.approx(
        expected
    )
    assert all({*keep} <= {*p.model.labels} for p in discovery.discover(log, keep=keep, trials=20))
    with pytest.raises(erel.ErelError, match=f"every kept activity has size {min(expected)};"):
        discovery.discover(log, min(expected) - 1, keep=keep)


def test_a_kept_name_is_cleaned_as_the_logs_names_are():
    log = [["a\u00a0b", "c"], ["d"], ["d"]]
    assert discovery.discover(log, keep=" a\u00a0b", trials=0)[0].model.labels == ("a b", "c")


def test_keeping_an_activity_that_was_filtered_out_names_the_filter():
    log = erel.read_log(words(ab=3), without=["b"])
    with pytest.raises(erel.ErelError, match="as read with --without, has no such"):
        discovery.discover(log, keep=["b"])


def test_keeping_an_unknown_activity_suggests_a_known_one():
    with pytest.raises(erel.ErelError, match="did you mean 'Backorder'"):
        discovery.discover(orders(), keep="Back order")


def test_a_warm_start_is_never_lost(tmp_path):
    log = random_log(Random(12), variants=60, longest=8)
    earlier = discovery.discover(log, 60, trials=40)
    earlier.save(tmp_path)
    assert discovery.discover(log, 60, trials=0).best().bits > earlier.best().bits
    for start in (earlier, tmp_path):
        again = discovery.discover(log, 60, trials=0, warm_start=start)
        assert all(again.best(point.size).bits <= point.bits + 1e-9 for point in earlier)
    for start in (earlier.best().model.to_sdfa(), [tmp_path / "model.json"]):
        again = discovery.discover(log, 60, trials=0, warm_start=start)
        assert again.best().bits <= earlier.best().bits + 1e-9


def test_a_warm_start_far_over_the_budget_is_cut_down():
    log = random_log(Random(13), variants=60, longest=8)
    frontier = discovery.discover(log, 20, trials=0, warm_start=context_graph(log, 8))
    assert frontier.best().size <= 20
    assert all(is_sound(point.model) for point in frontier)


def test_a_warm_start_that_may_have_seen_held_out_cases_is_warned_of():
    log, keywords = words(ab=9, ac=9), {"holdout": 0.3, "trials": 0}
    with pytest.warns(UserWarning, match="held out"):
        discovery.discover(log, warm_start=discovery.discover(log, trials=0), **keywords)
    with warnings.catch_warnings(action="error"):
        discovery.discover(log, warm_start=discovery.discover(log, **keywords), **keywords)


def test_a_point_serves_as_a_start_and_elsewhere_points_to_its_model():
    log = words(ab=9, ac=9)
    point = discovery.discover(log, trials=0).best()
    again = discovery.discover(log, trials=0, warm_start=point, compare=point)
    assert again.comparisons[0].bits == point.bits
    with pytest.raises(erel.ModelError, match="a point's `model`"):
        erel.relevance(log, point)


def test_an_unusable_warm_start_is_refused():
    log = words(aab=3)
    with pytest.raises(erel.ErelError, match="no trace of the log fits"):
        discovery.discover(log, warm_start=context_graph(words(x=1)))
    with pytest.raises(erel.ErelError, match="split nodes"):
        discovery.discover(log, split=False, warm_start=context_graph(log, 2))


def test_a_time_limit_returns_the_best_so_far():
    frontier = discovery.discover(orders(), trials=10**9, time_limit=0)
    assert frontier.stopped == "time limit"
    assert frontier.best().coverage > 0.9
    assert "time limit" in frontier.advice[0]


@pytest.mark.parametrize("jobs", [1, 2])
def test_ctrl_c_returns_the_best_so_far(jobs):
    seen, handler = [], signal.getsignal(signal.SIGINT)

    def interrupt_once(progress):
        seen.append(progress)
        if len(seen) == 4:
            signal.raise_signal(signal.SIGINT)

    frontier = discovery.discover(orders(), trials=10**9, jobs=jobs, progress=interrupt_once)
    assert frontier.stopped == "interrupt"
    assert "stopping" in [progress.stage for progress in seen]
    assert frontier.best().bits <= min(p.bits for p in seen if p.bits) + 1e-9
    assert signal.getsignal(signal.SIGINT) is handler


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"budget": 10**6}, "at most 2000"),
        ({"budget": 2.5}, "whole number"),
        ({"trials": -1}, "trials is -1"),
        ({"jobs": 0}, "jobs is 0"),
        ({"time_limit": float("nan")}, "time limit"),
        ({"background": "flat"}, "choose uniform"),
        ({"pick": "holdout"}, "--holdout 0.2"),
        ({"holdout": 20}, "between 0 and 1"),
        ({"holdout": 0.01}, "one side with none"),
        ({"holdout": 0.5, "holdout_by": "time"}, "needs timestamps"),
    ],
)
def test_bad_settings_are_refused_with_the_fix(keywords, message):
    with pytest.raises(erel.ErelError, match=message):
        discovery.discover(words(ab=4), **keywords)


def test_series_serve_as_lists():
    models = discovery.discover(orders(), 40, trials=0).to_frame().model.tail(2)
    keep = np.array(["Backorder", "Check credit"])
    frontier = discovery.discover(
        orders(), 40, trials=0, warm_start=models, compare=models, keep=keep
    )
    assert len(frontier.comparisons) == 2
    assert set(keep) <= set(frontier[0].model.labels)


def test_plain_graphs_leave_most_of_a_time_limit_to_split_ones(monkeypatch):
    """Each plain trial takes a second of a made-up clock."""
    reports = []

    def seconds():
        return max((p.done for p in reports if p.stage == "plain"), default=0)

    monkeypatch.setattr("discovery.progress.time", SimpleNamespace(monotonic=seconds))
    frontier = discovery.discover(orders(), 90, trials=150, time_limit=24, progress=reports.append)
    assert 6 <= seconds() < 24
    assert frontier.best().model.is_split
    assert frontier.stopped == "time limit"
