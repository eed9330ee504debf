import random
import statistics
from collections import defaultdict

import numpy as np
import pandas as pd
import pytest

import erel
from erel.log import log_of_arrays
from erel.measure.waits import waits
from erel.models.tolerant import uncounted_map
from tests.reference import EXAMPLE, random_graph

CHAIN = erel.ActionGraph("abc", [(0, 1, 1), (1, 2, 1), (2, 3, 1), (3, 4, 1)])
RECEIVING = uncounted_map(["Receive order"], [(0, 1), (1, 2)], (), ())


def timed(*cases):
    """A case is a list of (activity, end) or (activity, start, end), in seconds."""
    events = [event for case in cases for event in case]
    names = sorted({event[0] for event in events})
    return log_of_arrays(
        names,
        np.array([names.index(event[0]) for event in events]),
        np.cumsum([0, *map(len, cases)]),
        times=np.array([event[-1] for event in events], "M8[s]"),
        starts=np.array([e[1] for e in events], "M8[s]") if len(events[0]) == 3 else None,
    )


def totals(found):
    return {(arc.source_activity, arc.target_activity): arc.total for arc in found.arcs}


def test_a_case_that_leaves_a_strict_map_still_counts_where_it_is_on_it():
    log = timed([("a", 0), ("b", 1), ("c", 3)], [("a", 0), ("x", 10), ("b", 30), ("c", 70)])
    found = waits(log, CHAIN)
    assert totals(found) == {("b", "c"): 42, ("a", "b"): 1}
    assert (found.cycle_time, found.off_map, found.arcs[0].share) == (73, 30, 42 / 73)
    assert [(*step[:2], step.total) for step in found.undrawn] == [("x", "b", 20), ("a", "x", 10)]


def test_a_tolerant_arc_includes_the_hidden_activities_that_it_passes():
    model = uncounted_map("ab", [(0, 1), (1, 2), (2, 3)], [1, 2], "abh")
    log = timed([("h", 0), ("a", 1), ("h", 3), ("b", 7), ("b", 15), ("h", 31)])
    found = waits(log, model)
    assert totals(found) == {("b", None): 16, ("a", "b"): 6, (None, "a"): 1}
    assert (found.off_map, found.undrawn) == (8, (("b", "b", 1, 8, 8, 8, 8 / 31),))


def test_work_is_no_wait_and_overlaps_count_once():
    found = waits(timed([("a", 0, 10), ("b", 15, 30), ("c", 20, 40)]), CHAIN)
    assert totals(found) == {("a", "b"): 5, ("b", "c"): 0}
    assert (found.cycle_time, found.working, found.off_map) == (40, 35, 0)


@pytest.mark.parametrize("seed", range(10))
def test_a_second_is_waiting_only_if_nothing_of_the_case_is_in_progress(seed):
    draw = random.Random(seed)
    cases = [
        [(name, end - draw.randrange(12), end) for name, end in zip("ahb", ends, strict=True)]
        for ends in (sorted(draw.sample(range(20, 60), 3)) for _ in range(9))
    ]
    idle = [
        sum(all(not start <= t < end for _, start, end in case) for t in range(first, last))
        for case in cases
        for first, last in [(case[0][2], case[2][2])]
    ]
    found = waits(timed(*cases), uncounted_map("ab", [(0, 1), (1, 2), (2, 3)], [1, 2], "abh"))
    (arc,) = found.arcs
    assert (arc.steps, arc.median, arc.total) == (9, statistics.median(idle), sum(idle))
    assert found.working == sum(work.total for work in found.work) == found.cycle_time - sum(idle)


def test_the_table_has_waits_work_and_undrawn_steps_in_one_order():
    log = timed([("a", 0, 1), ("b", 5, 25), ("c", 27, 27)], [("a", 0, 0), ("c", 9, 9)])
    assert [(row[0], row[-1]) for row in waits(log, CHAIN).table(top=3).rows] == [
        ("a → b (work)", "55.6%"),
        ("a → c (no arc)", "25.0%"),
        ("a → b", "11.1%"),
        ("waits on 1 other arc", "5.6%"),
        ("other work within activities", "2.8%"),
    ]


@pytest.mark.parametrize("measure", [erel.relevance, erel.deviations, erel.waits, erel.case_costs])
def test_every_measure_warns_of_options_that_the_models_log_had(measure):
    model = erel.retune(erel.read_log(EXAMPLE, without="Ship order"), RECEIVING)
    with pytest.warns(UserWarning, match="Ship order") as caught:
        measure(EXAMPLE, model)
    assert len(caught) == 1


def test_missing_times_and_empty_cases_are_not_measured():
    log = timed([("a", 0), ("b", "NaT"), ("c", 9)], [], [("a", 0), ("b", 1)], [("a", "NaT")], [])
    found = waits(log, CHAIN)
    assert [(arc.steps, arc.total) for arc in found.arcs] == [(1, 1)]
    assert (found.cases, found.off_map) == (2, 9)


def test_equal_logs_with_other_times_have_other_waits():
    logs = [timed([("a", 0), ("b", end)]) for end in (1, 2)]
    assert [waits(log, CHAIN).arcs[0].median for log in logs] == [1, 2]


def test_a_log_without_times_is_refused():
    with pytest.raises(erel.LogError, match="no timestamps"):
        waits([["a", "b"]], CHAIN)


def plain_waits(cases, graph, entries):
    found = defaultdict(list)
    for case in filter(None, cases):
        node, since = 0, case[0][1]
        for name, time in (*case, (None, case[-1][1])):
            copies = [n for n in range(1, graph.end + 1) if graph.label(n) == name]
            if entries and not copies:
                continue
            if taken := [t for s, t, _ in graph.arcs if s == node and t in copies]:
                found[node, taken[0]].append(time - since)
            landings = [n for n in copies if n in entries] if entries else copies
            node, since = (taken or landings)[0] if len(taken or landings) == 1 else None, time
    return {
        (s, t): (len(gaps), statistics.median(gaps), sum(gaps))
        for (s, t), gaps in found.items()
        if sum(gaps) or (s and t != graph.end)
    }


@pytest.mark.parametrize("seed", range(20))
def test_split_maps_agree_with_walking_case_by_case(seed):
    rng = random.Random(seed)
    traces = [rng.choices("abcde", k=rng.randint(0, 9)) for _ in range(20)]
    cases = [
        list(zip(trace, sorted(rng.choices(range(50), k=len(trace))), strict=True))
        for trace in [["a"], *rng.choices(traces, k=60)]
    ]
    log, graph = timed(*cases), erel.retune(timed(*cases), random_graph(rng))
    tolerant = uncounted_map(graph.labels, [arc[:2] for arc in graph.arcs], (), "abcde")
    for model, entries in ((graph, ()), (tolerant, tolerant.entries)):
        found = waits(log, model, undrawn=99)
        assert sum(step.total for step in found.undrawn) == found.off_map
        figures = {arc[:2]: (arc.steps, arc.median, arc.total) for arc in found.arcs}
        assert figures == plain_waits(cases, graph, entries)
        assert sum(arc.share for arc in found.arcs) + found.share(found.off_map) == pytest.approx(1)


# To pm4py, the work of a hidden activity is part of the wait around it.
@pytest.mark.parametrize(
    ("hidden", "with_starts"),
    [((), False), ((), True), (("T02 Check confirmation of receipt",), False)],
)
def test_waits_are_those_of_pm4py(shared, hidden, with_starts):
    pm4py = pytest.importorskip("pm4py")
    keys = ["case:concept:name", "concept:name", "time:timestamp"]
    frame = pd.read_csv(shared / "logs" / "receipt.csv", usecols=keys, nrows=2000)
    frame[keys[2]] = pd.to_datetime(frame[keys[2]], format="ISO8601", utc=True)
    if with_starts:
        gaps = frame.groupby(keys[0])[keys[2]].diff().fillna(pd.Timedelta(0))
        frame["start_timestamp"] = frame[keys[2]] - (gaps / 3).dt.floor("ms")
    shown = frame[~frame[keys[1]].isin(hidden)]
    from pm4py.algo.discovery.dfg.adapters.pandas.df_statistics import get_dfg_graph

    theirs = get_dfg_graph(
        shown,
        measure="performance",
        perf_aggregation_key="all",
        start_timestamp_key="start_timestamp" if with_starts else None,
    )
    graph = erel.from_dfg(*pm4py.discover_dfg(shown))
    arcs = [arc[:2] for arc in graph.arcs]
    model = uncounted_map(graph.labels, arcs, (), hidden) if hidden else graph
    ours = {arc[2:4]: arc for arc in waits(frame, model).arcs if None not in arc[2:4]}
    assert ours.keys() == theirs.keys()
    for pair, figures in theirs.items():
        expected = pytest.approx([figures[name] for name in ("median", "mean", "sum")])
        assert [ours[pair].median, ours[pair].mean, ours[pair].total] == expected


@pytest.mark.parametrize("batch", [1, 7])
def test_times_that_are_laid_out_in_batches_give_the_same_waits(monkeypatch, batch):
    draw = random.Random(batch)
    cases = [
        [(draw.choice("abc"), 9 * n + draw.randrange(5), 9 * n + 6) for n in range(number % 5)]
        for number in range(40)
    ]
    whole = waits(timed(*cases), CHAIN)
    assert whole.working and whole.arcs
    monkeypatch.setattr("erel.measure.prefix_times._BATCH", batch)
    assert waits(timed(*cases), CHAIN) == whole
