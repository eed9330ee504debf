from collections import Counter
from itertools import pairwise
from random import Random

import pytest

import discovery
import erel
from discovery.search.strict.sweeps.contexts import context_graph as k_gram_graph
from tests.erel.formats.samples import context_graph
from tests.reference import random_log


def arcs_of(trace):
    return list(pairwise(("start", *trace, "end")))


def arc_counts(counts):
    totals = Counter()
    for trace, count in counts.items():
        for arc in arcs_of(trace):
            totals[arc] += count
    return totals


def dfm_logs(counts):
    while counts:
        yield counts
        totals = arc_counts(counts)
        rarest = min(totals.values())
        counts = {t: n for t, n in counts.items() if all(totals[a] > rarest for a in arcs_of(t))}


def top_variant_logs(counts):
    return (dict(list(counts.items())[:k]) for k in range(1, len(counts) + 1))


def threshold_logs(counts):
    totals = arc_counts(counts)
    for least in set(totals.values()):
        if kept := {t: n for t, n in counts.items() if all(totals[a] >= least for a in arcs_of(t))}:
            yield kept


@pytest.mark.parametrize(
    ("name", "filtered_logs"),
    [("DFM", dfm_logs), ("top variants", top_variant_logs), ("thresholds", threshold_logs)],
)
def test_baselines_equal_their_plain_definitions(name, filtered_logs):
    random = Random(8)
    for _ in range(6):
        log = random_log(random, "abcde", variants=25)
        graphs = [
            erel.retune(log, context_graph(erel.read_log(c))) for c in filtered_logs(dict(log))
        ]
        expected = []
        for size, bits in sorted((g.size, erel.relevance(log, g).bits) for g in graphs):
            if not expected or bits < expected[-1][1] - 1e-9:
                expected.append((size, bits))
        found = discovery.discover(log, split=False, trials=0).baselines[name]
        assert dict(found) == pytest.approx(dict(expected))


@pytest.mark.parametrize("k", [1, 2, 3])
def test_the_k_gram_graph_has_an_arc_for_each_longer_gram(k):
    log = random_log(Random(9), variants=40)
    expected = sorted(arc.frequency for arc in context_graph(log, k).arcs)
    assert sorted(k_gram_graph(log, k).arc_counts()) == expected


def test_alergia_finds_the_automaton_behind_a_large_sample():
    source = erel.ActionGraph(
        "abmmx",
        [
            (0, 1, 1),
            (0, 2, 1),
            (1, 3, 1),
            (2, 4, 1),
            (3, 5, 9),
            (3, 6, 1),
            (4, 4, 1),
            (4, 6, 1),
            (5, 6, 1),
        ],
    )
    log = erel.simulate(source, cases=5000, seed=1)
    alergia = dict(discovery.discover(log, 40, trials=0).baselines["ALERGIA"])
    assert alergia[source.size] == pytest.approx(erel.relevance(log, erel.retune(log, source)).bits)
