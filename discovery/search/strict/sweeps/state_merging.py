"""Graphs made by merging the states of the prefix tree."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from discovery.search.kernels.strict.merging import merge_states, new_merger
from discovery.search.kernels.structure import Structure
from discovery.search.strict.worker import StrictWorker, size_limit

_SIGNIFICANCES = (1e-128, 1e-64, 1e-32, 1e-16, 1e-8, 1e-4, 0.05, 0.5)
_VARIANT_FILTERS = 12
_LEEWAY_STEP = 4


def alergia_graphs(worker: StrictWorker) -> Iterator[Structure]:
    """ALERGIA's graphs within the budget, over a grid of variant filters and significances."""
    tree, prefixes = worker.problem.tree, worker.problem.prefixes
    merger = new_merger(prefixes, tree.end, worker.budget)
    for top in np.unique(np.geomspace(1, len(tree.variants), _VARIANT_FILTERS).round()):
        counts = _leaf_counts(worker, int(top))
        for significance in _SIGNIFICANCES:
            if worker.stopped():
                return
            arcs = merge_states(merger, prefixes, counts, True, significance)
            if not arcs:
                break
            yield merger.graph[:arcs]


def graphs_merged_by_bits(worker: StrictWorker, phase: float) -> Iterator[tuple[Structure, float]]:
    """Ever larger graphs of the whole log, each with the bits that a merge could lose in it.

    Those fall by a constant factor. Phases from 0 to 1 lie between one another's steps.
    """
    tree, prefixes = worker.problem.tree, worker.problem.prefixes
    merger = new_merger(prefixes, tree.end, size_limit(worker.budget))
    counts = _leaf_counts(worker, len(tree.variants))
    leeway = tree.no_model_bits / 16 / _LEEWAY_STEP**phase
    while leeway > 0.1 and not worker.stopped():
        arcs = merge_states(merger, prefixes, counts, False, leeway)
        if not arcs:
            return
        yield merger.graph[:arcs].copy(), leeway
        leeway /= _LEEWAY_STEP


def _leaf_counts(worker: StrictWorker, top: int) -> NDArray[np.int64]:
    """For each prefix, its count if it is the leaf of one of the `top` most frequent variants."""
    variants = worker.problem.tree.variants[:top]
    counts = np.zeros(len(worker.problem.prefixes), np.int64)
    counts[variants["leaf"]] = variants["count"]
    return counts
