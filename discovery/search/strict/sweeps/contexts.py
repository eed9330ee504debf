"""The graph in which a node stands for the last k activities, and its parts."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from discovery.search.kernels.structure import END, FIRST_NODE, START, Structure
from discovery.search.strict.structures import rows_of
from erel import ActionGraph, EventLog
from erel.log import closed_symbols
from erel.measure.replay import replay


class ContextGraph(NamedTuple):
    """A graph, and the paths of the variants that fit it.

    rows: (arcs, 3) source, symbol and target.
    paths: the arc of each event and stop, variant after variant.
    offsets: (variants + 1,) variant i is `paths[offsets[i]:offsets[i + 1]]`.
    counts: (variants,) the variants' counts.
    """

    rows: NDArray[np.int64]
    paths: NDArray[np.intp]
    offsets: NDArray[np.int64]
    counts: NDArray[np.int64]

    def places(self, variants: NDArray[np.int64]) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """The places in `paths` of these variants, and the count of the variant at each."""
        firsts = self.offsets[variants]
        lengths = self.offsets[variants + 1] - firsts
        shifts = np.repeat(firsts + lengths - np.cumsum(lengths), lengths)
        return np.arange(len(shifts)) + shifts, np.repeat(self.counts[variants], lengths)

    def spread(self, values: NDArray[np.int64]) -> NDArray[np.int64]:
        """Each variant's value, repeated for each place in `paths`."""
        return np.repeat(values, np.diff(self.offsets))

    def arc_counts(self) -> NDArray[np.int64]:
        """How often the log takes each arc."""
        totals = np.zeros(len(self.rows), np.int64)
        np.add.at(totals, self.paths, self.spread(self.counts))
        return totals


def context_graph(log: EventLog, k: int = 1) -> ContextGraph:
    """The graph of the log's k-grams. With k = 1 it is the directly-follows graph."""
    symbols, offsets = closed_symbols(log)
    end = len(log.activities)
    context = symbols.astype(np.int64)
    for _ in range(k):
        target = np.where(symbols == end, END, FIRST_NODE + context)
        source = np.roll(target, 1)
        source[offsets[:-1]] = START
        # The arcs between k-grams are the (k + 1)-grams.
        first, context = _numbered(source * (end + 1) + symbols)
    rows = np.column_stack([source[first], symbols[first], target[first]])
    return ContextGraph(rows, context, offsets, log.counts)


def _numbered(keys: NDArray[np.int64]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """A place of each different key, by rising key, and each key's number in that order."""
    if keys.max() > len(keys):
        return np.unique(keys, return_index=True, return_inverse=True)[1:]
    # Few different keys are the rule, and a table takes a tenth of the time of sorting.
    places = np.full(keys.max() + 1, -1)
    places[keys] = np.arange(len(keys))
    return places[places >= 0], (np.cumsum(places >= 0) - 1)[keys]


def paths_through(log: EventLog, model: ActionGraph) -> ContextGraph:
    """A graph that was tuned to the log, with the paths of the variants that fit it."""
    paths = replay(log, model)
    lengths = np.diff(paths.offsets)
    return ContextGraph(
        rows_of(log, model),
        paths.steps[np.repeat(paths.fits, lengths)],
        np.cumsum([0, *lengths[paths.fits]]),
        log.counts[paths.fits],
    )


def nested_graphs(graph: ContextGraph, ranks: NDArray[np.int64], limit: int) -> Iterator[Structure]:
    """Admit variants by rising rank, up to a size limit; yield the arcs that each rank adds."""
    arc_ranks = np.full(len(graph.rows), ranks.max())
    np.minimum.at(arc_ranks, graph.paths, graph.spread(ranks))
    order = np.argsort(arc_ranks, kind="stable")[: limit + 1]
    number, arcs = {START: START, END: END}, 0
    for added in np.split(order, np.flatnonzero(np.diff(arc_ranks[order])) + 1):
        rows = graph.rows[added].tolist()
        for _, _, target in rows:
            number.setdefault(target, len(number) + 1)
        arcs += len(rows)
        if len(number) + arcs > limit:
            return
        yield np.array([(number[s], symbol, number[t]) for s, symbol, t in rows], np.int16)
