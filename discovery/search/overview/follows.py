"""The directly-follows counts of a log in which only some activities are shown."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from erel import Arc, EventLog, TolerantMap
from erel.log import closed_symbols

Pair = tuple[int, int]


class Follows(NamedTuple):
    """The counts for a map with one node a shown activity. Nodes are numbered as in a graph.

    shown: the activity nodes' symbols.
    counts: (nodes, nodes) how often a case at one node next reaches another.
    hidden: (nodes,) how often a hidden activity happens while a case is at the node.
    symbols: for each node, how many symbols can follow it, the end included.
    """

    shown: tuple[int, ...]
    counts: NDArray[np.int64]
    hidden: NDArray[np.int64]
    symbols: Sequence[int]

    @property
    def totals(self) -> list[int]:
        """The steps from each node."""
        totals: list[int] = (self.counts.sum(axis=1) + self.hidden).tolist()
        return totals

    def detour_bits(self, node: int, other: int, arcs: int) -> float:
        """What a node's detours add to its t·log₂t − Σ c·log₂c bits, if it has this many arcs."""
        return other * math.log2((self.symbols[node] - arcs) / other) if other else 0.0

    def bits(self, arcs: Iterable[Pair]) -> float:
        """The cost of the whole log under the map with these arcs."""
        other, degrees = self.totals, [0] * len(self.hidden)
        bits = sum(total * math.log2(total) for total in other if total)
        for arc in arcs:
            count = self.counts.item(arc)
            bits -= count * math.log2(count)
            other[arc[0]] -= count
            degrees[arc[0]] += 1
        return bits + sum(map(self.detour_bits, range(len(other)), other, degrees))

    def map_of(self, arcs: Iterable[Pair], log: EventLog) -> TolerantMap:
        """The map with these arcs, and the log's counts."""
        drawn = tuple(Arc(*arc, self.counts.item(arc)) for arc in sorted(arcs))
        other = self.totals[:-1]
        for source, _, count in drawn:
            other[source] -= int(count)
        return TolerantMap(
            tuple(log.activities[symbol] for symbol in self.shown),
            drawn,
            log.activities,
            tuple(other),
            visits=(log.traces, *self.counts.sum(axis=0)[1:].tolist()),
            coverage=1.0,
            preparation=log.preparation,
        )


class FollowsCounter:
    """Counts one log for any choice of shown activities that includes the fixed ones.

    What follows a fixed activity does not depend on what came before it, so the variants are cut
    there, and equal pieces are counted once.
    """

    def __init__(self, log: EventLog, fixed: Sequence[int] = ()) -> None:
        symbols, offsets = closed_symbols(log)
        self._end = end = len(log.activities)
        weights = np.repeat(log.counts, np.diff(offsets))
        is_fixed = np.zeros(end + 1, bool)
        is_fixed[[*fixed, end]] = True
        # The end of the variant before stands for the start.
        before = np.roll(symbols, 1)
        cut, after_cut = is_fixed[symbols], is_fixed[before]
        direct = cut & after_cut
        pairs = before[direct].astype(np.int64) * (end + 1) + symbols[direct]
        keys, index = np.unique(pairs, return_inverse=True)
        totals = np.zeros(len(keys), np.int64)
        np.add.at(totals, index, weights[direct])
        rest = ~direct
        self._symbols = np.append(keys % (end + 1), symbols[rest])
        self._weights = np.append(totals, weights[rest])
        self._origins = np.append(keys // (end + 1), np.where(after_cut, before, -1)[rest])

    def __call__(self, shown: Sequence[int]) -> Follows:
        """The counts with these symbols shown, all of which occur in the log."""
        shown, nodes = tuple(sorted(shown)), len(shown) + 2
        # A hidden activity's target is 0, where nothing else arrives.
        node_of = np.zeros(self._end + 1, np.intp)
        node_of[[*shown, self._end]] = range(1, nodes)
        targets = node_of[self._symbols]
        known = np.roll(targets, 1)
        begins = self._origins >= 0
        known[begins] = node_of[self._origins[begins]]
        sources = known[np.maximum.accumulate(np.arange(len(known)) * (known > 0))] % (nodes - 1)
        counts = np.zeros(nodes * nodes, np.int64)
        np.add.at(counts, sources * nodes + targets, self._weights)
        table = counts.reshape(nodes, nodes)
        hidden, table[:, 0] = table[:, 0].copy(), 0
        return Follows(shown, table, hidden, [self._end + 1] * nodes)
