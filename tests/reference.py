"""Relevance straight from its definition, and random inputs to hold the fast code against it."""

import math
from collections import Counter
from fractions import Fraction
from pathlib import Path

import networkx as nx

import erel
from erel.log import log_of_traces

ROOT = Path(__file__).resolve().parents[1]
EXAMPLE = ROOT / "docs" / "orders.xes.gz"


def words(**counts):
    """A log of one-letter activities; `_` is the empty trace."""
    return log_of_traces({tuple(word.strip("_")): count for word, count in counts.items()})


def plain_probability(graph, trace):
    node, probability = graph.start, Fraction(1)
    for activity in (*trace, None):
        leaving = [arc for arc in graph.arcs if arc.source == node]
        taken = [arc for arc in leaving if graph.label(arc.target) == activity and arc.frequency]
        if not taken:
            return Fraction(0)
        probability *= Fraction(taken[0].frequency) / sum(Fraction(a.frequency) for a in leaving)
        node = taken[0].target
    return probability


def plain_bits(log, graph, background="uniform"):
    counts = dict(log)
    probabilities = {trace: plain_probability(graph, trace) for trace in counts}
    unfit = [trace for trace in counts if not probabilities[trace]]
    bits = sum(
        counts[trace] * (math.log2(p.denominator) - math.log2(p.numerator))
        for trace, p in probabilities.items()
        if p
    )
    symbols = (*log.activities, None)
    if background == "uniform":
        bits += sum(counts[t] * (len(t) + 1) * math.log2(len(symbols)) for t in unfit)
    else:
        seen = Counter()
        for trace in unfit if background == "restricted" else counts:
            for symbol in (*trace, None):
                seen[symbol] += counts[trace]
        bits += sum(2 * math.floor(math.log2(seen[symbol] + 1)) + 1 for symbol in symbols)
        for trace in unfit:
            bits -= counts[trace] * sum(math.log2(seen[s] / seen.total()) for s in (*trace, None))
    share = sum(counts[trace] for trace in unfit) / log.traces
    return bits / log.traces - sum(p * math.log2(p) for p in (share, 1 - share) if p)


def is_sound(graph):
    """Whether every arc is used, and every node is on a path from start to end."""
    net = nx.DiGraph([(arc.source, arc.target) for arc in graph.arcs if arc.frequency > 0])
    return (
        net.number_of_edges() == len(graph.arcs)
        and nx.descendants(net, graph.start) == set(range(1, graph.end + 1))
        and nx.ancestors(net, graph.end) == set(range(graph.end))
    )


def random_log(random, activities="abcd", variants=12, longest=6):
    traces = (random.choices(activities, k=random.randint(0, longest)) for _ in range(variants))
    return log_of_traces({tuple(trace): int(random.paretovariate(0.7)) for trace in traces})


def random_graph(random, activities="abcd"):
    """A split graph in which every node can stop, with some arcs missing."""
    labels = [*activities, *random.choices(activities, k=3)]
    end, arcs = len(labels) + 1, []
    for source in range(end):
        arcs.append((source, end, random.randint(1, 9)))
        for activity in activities:
            if random.random() < 0.8:
                target = random.choice([n for n, a in enumerate(labels, 1) if a == activity])
                arcs.append((source, target, random.randint(1, 9)))
    return erel.ActionGraph(labels, arcs)
