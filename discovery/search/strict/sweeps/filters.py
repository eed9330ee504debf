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
    by_arc = np.argsort(graph.paths.astype(np.min_scalar_type(len(graph.rows))), kind="stable")
    users = graph.spread(np.arange(len(graph.counts)))[by_arc]
    first_user = np.searchsorted(graph.paths[by_arc], np.arange(len(graph.rows) + 1))
    counts, ranks = graph.arc_counts(), np.zeros(len(graph.counts), np.int64)
    left, step = np.arange(len(graph.rows)), 0
    while len(left):
        step -= 1
        rarest = left[counts[left] == counts[left].min()].tolist()
        using = np.concatenate([users[first_user[arc] : first_user[arc + 1]] for arc in rarest])
        dropped = np.unique(using[ranks[using] == 0])
        ranks[dropped] = step
        places, traces = graph.places(dropped)
        np.subtract.at(counts, graph.paths[places], traces)
        left = left[counts[left] > 0]
    return ranks
