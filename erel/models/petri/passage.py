"""Summing over all paths, however long, through some of a net's firings."""

import numpy as np
from numpy.typing import NDArray

from erel.errors import ModelError
from erel.models.petri.markings import MarkingGraph

Floats = NDArray[np.float64]

# The most that rounding may add to or take from the probability of getting out of the loops.
_TOLERANCE = 1e-7


class Passage:
    """The system I − P, where P holds the firings `inner`. A run must be able to leave them.

    Vectors are rows with a value for each marking. Raises `ModelError` if some loop is so nearly
    certain that rounding would decide the answers.
    """

    def __init__(
        self, graph: MarkingGraph, probabilities: Floats, inner: NDArray[np.bool_]
    ) -> None:
        from scipy.sparse import csc_array
        from scipy.sparse.csgraph import connected_components
        from scipy.sparse.linalg import splu

        size, loops = len(graph), inner & (graph.sources == graph.targets)
        across = inner & ~loops
        sources, targets = graph.sources[across], graph.targets[across]
        # Summing the ways out is accurate where 1 minus a near-certain loop is not.
        ways_out = np.bincount(graph.sources, probabilities * ~loops, size)
        leaks = np.bincount(graph.sources, probabilities * ~inner, size) + (ways_out == 0)
        diagonal = ways_out + (ways_out == 0)

        # With the strong components in order the matrix is nearly triangular, and hardly fills in.
        links = csc_array((np.ones(len(sources)), (sources, targets)), shape=(size, size))
        self._order = np.argsort(connected_components(links, connection="strong")[1], kind="stable")
        self._rank = rank = np.argsort(self._order)
        entries = np.append(diagonal, -probabilities[across])
        at = np.append(rank, rank[sources]), np.append(rank, rank[targets])
        try:
            # Without pivoting a solve only adds, so what cannot happen stays exactly 0.
            self._factors = splu(
                csc_array((entries, at), shape=(size, size)),
                permc_spec="NATURAL",
                diag_pivot_thresh=0,
                relax=1,
                panel_size=1,
                options={"SymmetricMode": True},
            )
            errors = np.abs(self.backward(leaks) - 1)
        except RuntimeError:
            errors = np.where(leaks < _TOLERANCE, 1 - leaks, 0) + 1
        if not errors.max() <= _TOLERANCE:
            raise ModelError(
                f"from marking {graph.describe(int(errors.argmax()))} the net all but never "
                "leaves a loop; make a way out of it likelier"
            )

    def forward(self, arrivals: Floats) -> Floats:
        """The expected visits to each marking, given the chances of setting out from each."""
        return self._solve(arrivals, "T")

    def backward(self, rewards: Floats) -> Floats:
        """What a run from each marking is expected to collect, given each visit's reward."""
        return self._solve(rewards, "N")

    def _solve(self, rows: Floats, transposed: str) -> Floats:
        solved: Floats = self._factors.solve(rows.take(self._order, -1).T, transposed).T
        return solved.take(self._rank, -1)
