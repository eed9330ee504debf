"""Summing over all paths, however long, through some of a net's firings."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from erel.errors import ModelError
from erel.models.petri.markings import MarkingGraph

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]

# The most that rounding may add to or take from the probability of getting out of the loops.
_TOLERANCE = 1e-7


class Flows(NamedTuple):
    """The probabilities of firings, and what passages through the `inner` ones need of them.

    ways_out: (markings,) the probability of not staying put by an inner firing. Summing it is
        accurate where 1 minus a near-certain loop is not.
    leaks: (markings,) the probability of taking no inner firing.
    """

    probabilities: Floats
    ways_out: Floats
    leaks: Floats


def flows(graph: MarkingGraph, probabilities: Floats, inner: NDArray[np.bool_]) -> Flows:
    """The flows of these probabilities. A run leaves a marking in which none is above zero."""
    stays = inner & (graph.sources == graph.targets)
    ways_out = np.bincount(graph.sources, probabilities * ~stays, len(graph))
    leaks = np.bincount(graph.sources, probabilities * ~inner, len(graph))
    return Flows(probabilities, ways_out + (ways_out == 0.0), leaks + (ways_out == 0.0))


def elimination_order(size: int, sources: Indices, targets: Indices) -> Indices:
    """The markings by strong component, which makes these links' matrix nearly triangular.

    A concurrent net's factors then stay sparse; the solver's own orders fill them in.
    """
    if not len(sources):
        return np.arange(size)
    from scipy.sparse import csc_array
    from scipy.sparse.csgraph import connected_components

    links = csc_array((np.ones(len(sources)), (sources, targets)), shape=(size, size))
    return np.argsort(connected_components(links, connection="strong")[1], kind="stable")


def factorised(size: int, entries: Floats, rows: Indices, columns: Indices) -> Any:
    """SciPy's factors of I − P in the given order. Raises `RuntimeError` if it is singular."""
    from scipy.sparse import csc_array
    from scipy.sparse.linalg import splu

    # Without pivoting a solve only adds, so the smallest chance keeps all its digits.
    return splu(
        csc_array((entries, (rows, columns)), shape=(size, size)),
        permc_spec="NATURAL",
        diag_pivot_thresh=0,
        relax=1,
        panel_size=1,
        options={"SymmetricMode": True},
    )


class Passage:
    """Some markings, and the inner firings that leave them. Those lead to no other marking.

    markings: in the order of the values in a `Solver`'s rows.
    sources, targets: each firing's, as positions in `markings`.
    """

    def __init__(self, graph: MarkingGraph, ascending: Indices, firings: Indices) -> None:
        ends = [ascending.searchsorted(end[firings]) for end in (graph.sources, graph.targets)]
        order = elimination_order(len(ascending), *ends)
        self.graph, self.firings, self.markings = graph, firings, ascending[order]
        self._ascending, self._rank = ascending, np.argsort(order)
        self.sources, self.targets = self._rank[ends[0]], self._rank[ends[1]]

    def positions(self, markings: Indices) -> Indices:
        """Where some of its markings are in `markings`."""
        return self._rank[self._ascending.searchsorted(markings)]


class Solver:
    """The system I − P, where P holds a passage's firings. A run must be able to leave them.

    Raises `ModelError` if some loop is so nearly certain that rounding would decide the answers.
    """

    def __init__(self, passage: Passage, given: Flows) -> None:
        markings, self._factors = passage.markings, None
        # Without firings the system is the identity. A wide net has thousands of such passages.
        if not len(passage.firings):
            return
        across, diagonal = passage.sources != passage.targets, np.arange(len(markings))
        entries = np.append(given.ways_out[markings], -given.probabilities[passage.firings[across]])
        at = (np.append(diagonal, end[across]) for end in (passage.sources, passage.targets))
        try:
            self._factors = factorised(len(markings), entries, *at)
            errors = np.abs(self.backward(given.leaks[markings]) - 1)
        except RuntimeError:
            errors = 2 - given.leaks[markings]
        if not errors.max() <= _TOLERANCE:
            raise ModelError(
                f"from marking {passage.graph.describe(markings[errors.argmax()])} the net all but "
                "never leaves a loop; make a way out of it likelier"
            )

    def forward(self, arrivals: Floats) -> Floats:
        """The expected visits to each marking, for each row of chances of setting out from them."""
        return self._solved(arrivals, "T")

    def backward(self, rewards: Floats) -> Floats:
        """What a run from each marking is expected to collect, for each row of rewards a visit."""
        return self._solved(rewards, "N")

    def _solved(self, rows: Floats, transposed: str) -> Floats:
        return rows.copy() if self._factors is None else self._factors.solve(rows.T, transposed).T


class WholeSolver:
    """A `Solver` for all of a graph's markings, whose vectors are in the graph's own order."""

    def __init__(
        self, graph: MarkingGraph, probabilities: Floats, inner: NDArray[np.bool_]
    ) -> None:
        everywhere = np.arange(len(graph))
        passage = Passage(graph, everywhere, np.flatnonzero(inner))
        self._solver = Solver(passage, flows(graph, probabilities, inner))
        self._order, self._rank = passage.markings, passage.positions(everywhere)

    def forward(self, arrivals: Floats) -> Floats:
        """As `Solver.forward`."""
        return self._solver.forward(arrivals[self._order])[self._rank]

    def backward(self, rewards: Floats) -> Floats:
        """As `Solver.backward`."""
        return self._solver.backward(rewards[self._order])[self._rank]
