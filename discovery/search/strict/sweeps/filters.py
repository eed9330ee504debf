"""Frequency filters. Each ranks the variants: a filtered graph is that of the lowest ranks."""

import numpy as np
from numpy.typing import NDArray

from discovery.search.strict.sweeps.contexts import ContextGraph


def top_variants(graph: ContextGraph) -> NDArray[np.int64]:
    """The most frequent variants first."""
    return np.arange(len(graph.counts))


def thresholds(graph: ContextGraph) -> NDArray[np.int64]:
    """The variants whose rarest arc is most frequent first: what an arc slider lets through."""
    return -np.minimum.reduceat(graph.arc_counts()[graph.paths], graph.offsets[:-1])


def dfm_peel(graph: ContextGraph) -> NDArray[np.int64]:
    """Leemans' directly-follows miner: drop the traces that use the rarest arcs, recount, repeat.

    The variants that are dropped last come first.
    """
    by_arc = np.argsort(graph.paths, kind="stable")
    users = graph.spread(np.arange(len(graph.counts)))[by_arc]
    first_user = np.searchsorted(graph.paths[by_arc], np.arange(len(graph.rows) + 1))
    counts, ranks = graph.arc_counts(), np.zeros(len(graph.counts), np.int64)
    left, step = np.arange(len(graph.rows)), 0
    while len(left):
        step -= 1
        for arc in left[counts[left] == counts[left].min()].tolist():
            using = users[first_user[arc] : first_user[arc + 1]]
            for variant in set(using[ranks[using] == 0].tolist()):
                ranks[variant] = step
                np.subtract.at(counts, graph.path(variant), graph.counts[variant])
        left = left[counts[left] > 0]
    return ranks
