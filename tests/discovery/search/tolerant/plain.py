"""A tolerant map's bits straight from their definition."""

import math
from collections import Counter

import networkx as nx

from discovery.search.kernels.structure import END, NOWHERE, START


def plain_score(log, structure):
    """The size and the bits for the whole log. Fails unless the rows are a valid map."""
    names = (*log.activities, None)
    rows = [(source, names[symbol], target) for source, symbol, target in structure.tolist()]
    entries = {name: node for source, name, node in rows if source == NOWHERE}
    arcs = {(source, name): target for source, name, target in rows if source != NOWHERE}
    labels = {target: name for _, name, target in rows}
    assert len(entries) + len(arcs) == len(rows)
    assert all(labels[target] == name for _, name, target in rows)
    assert set(entries) == set(labels.values()) - {None}
    net = nx.DiGraph((source, target) for (source, _), target in arcs.items())
    assert nx.descendants(net, START) == set(labels)
    assert nx.ancestors(net, END) == {START, *labels} - {END}

    steps = Counter()
    for trace, count in log:
        node = START
        for name in (*trace, None):
            steps[node, name] += count
            node = arcs.get((node, name), entries.get(name, node))
    assert all(steps[arc] for arc in arcs)
    totals, other, degrees = Counter(), Counter(), Counter(source for source, _ in arcs)
    for (node, name), count in steps.items():
        totals[node] += count
        other[node] += count * ((node, name) not in arcs)
    bits = 0.0
    for (node, name), count in steps.items():
        share = count if (node, name) in arcs else other[node] / (len(names) - degrees[node])
        bits -= count * math.log2(share / totals[node])
    return len(labels) + 1 + len(arcs), bits
