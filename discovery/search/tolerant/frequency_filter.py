"""The frequency filter: the most frequent activities, a node each, and the arcs that gain most."""

import numpy as np
from numpy.typing import NDArray

from discovery.search.kernels.structure import END, FIRST_NODE, NOWHERE, START, Structure
from discovery.search.space import Curve
from discovery.search.tolerant.structures import structure_from
from discovery.search.tolerant.worker import TolerantWorker, node_limit

# Past fifty activities, one more changes little, so their number grows by this share at a time.
_LEAST_GROWTH = 0.04


def frequency_filter(worker: TolerantWorker) -> Curve:
    """Show ever more activities besides the kept ones; return the best of all these maps.

    It is quick and is never stopped, so that the shortest search has a map of every size.
    """
    tree = worker.tree
    ranked = sorted(tree.by_frequency.tolist(), key=lambda symbol: not tree.kept[symbol])
    shown = int(tree.kept.sum())
    while shown <= min(len(ranked), node_limit(worker.budget)):
        entries = [(NOWHERE, s, node) for node, s in enumerate(ranked[:shown], FIRST_NODE)]
        worker.load(structure_from(entries))
        room = max(worker.budget - worker.size, 0)
        worker.draw_in_turn(_detours_by_gain(worker, ranked[:shown])[:room])
        step = max(int(_LEAST_GROWTH * shown), 1)
        shown += min(step, max(len(ranked) - shown, 1))
    return [(candidate.size, candidate.bits) for candidate in worker.candidates()]


def _detours_by_gain(worker: TolerantWorker, shown: list[int]) -> Structure:
    """The current map's detours to nodes as arcs, in the order of the bits that they gain."""
    state, end = worker.state, worker.tree.end
    sources = np.array([START, *range(FIRST_NODE, FIRST_NODE + len(shown))])
    symbols, targets = np.array([*shown, end]), np.array([*sources[1:], END])
    slots = sources[:, None] << worker.tree.shift | symbols
    counts = np.where(state.slots["target"][slots] == NOWHERE, state.slots["count"][slots], 0)
    order = np.argsort(-counts, axis=1, kind="stable")
    counts = np.take_along_axis(counts, order, axis=1)

    # Column j has a node's detours once its j busiest are drawn.
    drawn = np.pad(counts.cumsum(axis=1), ((0, 0), (1, 0)))
    other = state.nodes["other"][sources, None] - drawn
    ways = end + 1 - state.nodes["degree"][sources, None] - np.arange(len(symbols) + 1)
    bits = other * np.log2(np.maximum(ways, 1)) - _xlogx(other)
    # An arc waits for the busier ones of its node.
    gains = np.minimum.accumulate(_xlogx(counts) - np.diff(bits), axis=1)
    rows, places = np.nonzero(counts)
    best = np.argsort(-gains[rows, places], kind="stable")
    rows, columns = rows[best], order[rows, places][best]
    return np.stack([sources[rows], symbols[columns], targets[columns]], axis=1).astype(np.int16)


def _xlogx(counts: NDArray[np.int64]) -> NDArray[np.float64]:
    return np.asarray(counts * np.log2(np.maximum(counts, 1)), np.float64)
