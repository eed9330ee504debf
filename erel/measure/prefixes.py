"""A log's distinct prefixes, with the cases that have each."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from erel.log import EventLog, closed_symbols

Indices = NDArray[np.intp]

# Fewer prefixes than this to a length are walked one by one sooner than side by side.
_FEW = 8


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
    of_symbol: Indices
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


def prefixes_of(log: EventLog) -> Prefixes:
    """The log's prefix tree."""
    symbols, offsets = closed_symbols(log)
    # Big-endian bytes sort as the symbols do.
    data = symbols.astype(">i4").tobytes()
    traces = [data[first:last] for first, last in pairwise((offsets * 4).tolist())]
    variants = np.array(sorted(range(log.variants), key=traces.__getitem__))
    lengths, counts = log.lengths[variants] + 1, log.counts[variants]
    heads = np.cumsum(lengths) - lengths
    places, depths = ranges(offsets[variants], lengths), ranges(heads * 0, lengths)
    ranked = symbols[places]

    # A trace's prefixes are new from where it differs from the trace before.
    above = np.arange(len(ranked)) - np.repeat(np.append(0, lengths[:-1]), lengths)
    shared = np.minimum.reduceat(np.where(ranked != ranked[above], depths, len(ranked)), heads)
    shared[0] = 0
    by_depth = depths.astype(np.min_scalar_type(lengths.max())).argsort(kind="stable")
    is_new = (depths >= np.repeat(shared, lengths))[by_depth]
    numbers, new = np.empty(len(ranked), np.intp), by_depth[is_new]
    numbers[by_depth] = np.cumsum(is_new)
    of_symbol = np.empty_like(numbers)
    of_symbol[places] = numbers
    sizes = np.add.reduceat(np.repeat(counts, lengths)[by_depth], np.flatnonzero(is_new))
    return Prefixes(
        parents=np.append(0, np.where(depths[new] > 0, numbers[new - 1], 0)),
        symbols=np.append(len(log.activities), ranked[new]).astype(np.intp),
        firsts=np.append(0, np.repeat(np.cumsum(counts) - counts, lengths)[new]),
        sizes=np.append(log.traces, sizes),
        bounds=np.cumsum([1, *np.bincount(depths[new])]).tolist(),
        of_symbol=of_symbol,
        variants=variants,
    )


def ranges(firsts: NDArray[np.int64], sizes: NDArray[np.int64]) -> Indices:
    """The ranges with these first numbers and sizes, one after another."""
    numbers = np.repeat(firsts - (np.cumsum(sizes) - sizes), sizes)
    numbers += np.arange(len(numbers))
    return numbers
