"""A log's distinct prefixes, with the cases that have each."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from erel.log import EventLog, Integers, closed_symbols, runs

Indices = NDArray[np.intp]

# Fewer prefixes than this to a length are walked one by one sooner than side by side.
_FEW = 8


class Spans(NamedTuple):
    """Pairs of events, each for some cases.

    earlier, later: the prefixes that end in the two events.
    owners: the prefix whose cases are meant: the later one, or one that continues it.
    """

    earlier: Indices
    later: Indices
    owners: Indices


@dataclass(frozen=True, eq=False)
class Prefixes:
    """The prefixes of the traces, each closed by the end symbol; shorter ones first.

    Prefix 0 is the empty one. Cases are ranked by their traces, so a prefix's cases are a range.

    parents, symbols: (prefixes,) the prefix before and the last symbol; 0 and the end for prefix 0.
    firsts, sizes: (prefixes,) the rank of its first case, and its number of cases.
    bounds: where the prefixes of each length from 1 begin, and last where they end.
    of_symbol: the prefix that each of the log's `closed_symbols` completes.
    variants: the log's variants in the order of their cases' ranks.
    """

    parents: Indices
    symbols: Indices
    firsts: Indices
    sizes: Indices
    bounds: list[int]
    of_symbol: NDArray[np.int32]
    variants: Indices

    def states(self, table: NDArray[np.int32]) -> Indices:
        """Each prefix's state, from state 0, given the next state for each state and symbol."""
        width, cells = table.shape[1], table.ravel()
        states = np.zeros(len(self.parents), np.intp)
        for first, last in pairwise(self.bounds):
            if last - first >= _FEW:
                rows = states.take(self.parents[first:last]) * width
                states[first:last] = cells.take(rows + self.symbols[first:last])
                continue
            for prefix in range(first, last):
                row = states.item(self.parents.item(prefix)) * width
                states[prefix] = cells.item(row + self.symbols.item(prefix))
        return states

    def earlier(self, hidden: NDArray[np.bool_]) -> Indices:
        """For each prefix, the longest shorter one that does not end in a hidden symbol."""
        found = self.parents.copy()
        passing = np.flatnonzero(hidden[self.symbols[found]])
        while len(passing):
            found[passing] = found[found[passing]]
            passing = passing[hidden[self.symbols[found[passing]]]]
        return found

    def between(self, earlier: Indices, later: Indices) -> tuple[Indices, Indices]:
        """The prefixes that lie strictly between each of these pairs, and the pair of each."""
        depths, places = self._positions
        lengths = np.maximum(depths[later].astype(np.intp) - depths[earlier] - 1, 0)
        found = self.of_symbol[runs(places[later] - lengths, lengths)]
        return found.astype(np.intp), np.repeat(np.arange(len(later)), lengths)

    def cases(self, prefixes: Indices, groups: Indices, size: int) -> Indices:
        """For each of `size` groups, how many cases have at least one of its prefixes."""
        # Each group gets a range of ranks of its own, and a rank counts where it is first reached.
        firsts = groups.astype(np.intp) * self.sizes[0] + self.firsts[prefixes]
        order = firsts.argsort(kind="stable")
        firsts = firsts[order]
        reach = np.maximum.accumulate(firsts + self.sizes[prefixes[order]])
        new = reach - np.maximum(firsts, np.append(0, reach[:-1]))
        return np.bincount(groups[order], new, size).astype(np.intp)

    def variants_with(self, prefixes: Indices) -> NDArray[np.bool_]:
        """Whether each of the log's variants has any of these prefixes."""
        marked = np.zeros(len(self.parents), np.bool_)
        marked[prefixes] = True
        heads = np.flatnonzero(self.parents[self.of_symbol] == 0)
        return np.asarray(np.logical_or.reduceat(marked[self.of_symbol], heads) | marked[0])

    @cached_property
    def _positions(self) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
        """Each prefix's length, and a place in `of_symbol` at which it is completed."""
        places = np.zeros(len(self.parents), np.int32)
        places[self.of_symbol] = np.arange(len(self.of_symbol), dtype=np.int32)
        lengths = np.arange(len(self.bounds), dtype=np.int32)
        return np.repeat(lengths, np.diff([0, *self.bounds])), places


# A log is usually walked through many models.
_trees: WeakKeyDictionary[EventLog, Prefixes] = WeakKeyDictionary()


def prefixes_of(log: EventLog) -> Prefixes:
    """The log's prefix tree."""
    return _trees.get(log) or _trees.setdefault(log, _tree_of(log))


def _tree_of(log: EventLog) -> Prefixes:
    symbols, offsets = closed_symbols(log)
    variants = _in_order(symbols, offsets)
    lengths, counts = log.lengths[variants] + 1, log.counts[variants]
    # Arrays with a number for each symbol decide the memory of a large run, so they are narrow.
    places = runs(offsets[variants], lengths).astype(np.int32)
    depths = runs(lengths * 0, lengths).astype(np.min_scalar_type(lengths.max()))
    ranked = symbols[places]
    by_depth = depths.argsort(kind="stable").astype(np.int32)
    is_new = _is_new(ranked, depths, lengths)[by_depth]
    numbers, new = np.empty(len(ranked), np.int32), by_depth[is_new]
    numbers[by_depth] = np.cumsum(is_new, dtype=np.int32)
    of_symbol = np.empty_like(numbers)
    of_symbol[places] = numbers
    sizes = np.add.reduceat(np.repeat(counts, lengths)[by_depth], np.flatnonzero(is_new))
    return Prefixes(
        parents=np.append(0, np.where(depths[new] > 0, numbers[new - 1], 0)).astype(np.intp),
        symbols=np.append(len(log.activities), ranked[new]).astype(np.intp),
        firsts=np.append(0, np.repeat(np.cumsum(counts) - counts, lengths)[new]),
        sizes=np.append(log.traces, sizes),
        bounds=np.cumsum([1, *np.bincount(depths[new])]).tolist(),
        of_symbol=of_symbol,
        variants=variants,
    )


def _in_order(symbols: NDArray[np.int32], offsets: NDArray[np.int64]) -> Indices:
    # Big-endian bytes sort as the symbols do.
    data = symbols.astype(">i4").tobytes()
    traces = [data[first:last] for first, last in pairwise((offsets * 4).tolist())]
    return np.array(sorted(range(len(traces)), key=traces.__getitem__))


def _is_new(symbols: Integers, depths: Integers, lengths: Integers) -> NDArray[np.bool_]:
    """Of sorted traces, the prefixes from where each differs from the one before."""
    heads = np.cumsum(lengths) - lengths
    above = symbols[runs(np.append(0, heads[:-1]), lengths)]
    shared = np.minimum.reduceat(np.where(symbols != above, depths, depths.max()), heads)
    shared[0] = 0
    return depths >= np.repeat(shared, lengths)
