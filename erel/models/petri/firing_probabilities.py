"""The probabilities that weights give to a net's firings and traces."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from erel.models.petri.markings import MarkingGraph
from erel.models.petri.passage import Floats, Flows, Passage, Solver, WholeSolver, flows

# Probabilities within so many bits of each other are multiplied as floats without underflow.
SAFE_BITS = 400


class FiringProbabilities:
    """A net's markings under one choice of weights.

    shares: (firings,) each firing's share of the weight that its source enables.
    unstuck: (markings,) the probability that a run from each does not get stuck.
    probabilities: (firings,) each firing's probability among the runs that do not get stuck.
    """

    def __init__(self, graph: MarkingGraph, weights: Floats) -> None:
        self.graph = graph
        enabled = weights[graph.transitions]
        self.shares: Floats = enabled / np.bincount(graph.sources, enabled)[graph.sources]
        self.unstuck: Floats = (~graph.can_stick).astype(np.float64)
        self.probabilities = self.shares
        if graph.stuck.any():
            self.unstuck = self._at_risk.backward(self.unstuck)
            before, after = self.unstuck[graph.sources], self.unstuck[graph.targets]
            self.probabilities = self.shares * after / np.where(before > 0, before, 1)

    @cached_property
    def _at_risk(self) -> WholeSolver:
        risky = self.graph.can_stick[self.graph.sources]
        return WholeSolver(self.graph, self.shares * risky, risky)

    @cached_property
    def _silence(self) -> WholeSolver:
        return WholeSolver(self.graph, self.probabilities, self.graph.quiet)

    @cached_property
    def _silent_flows(self) -> Flows:
        return flows(self.graph, self.probabilities, self.graph.quiet)

    def solver(self, region: Passage) -> Solver:
        """The solver for a region's silent firings."""
        return Solver(region, self._silent_flows)

    def stuck_firings(self) -> Floats:
        """How often each firing happens in runs that get stuck, for each run that does not."""
        graph = self.graph
        if not graph.stuck.any():
            return np.zeros(len(graph.sources))
        visits = self._at_risk.forward(np.eye(1, len(graph))[0])
        sticks = self._at_risk.backward(graph.stuck.astype(np.float64))
        flow: Floats = visits[graph.sources] * self.shares * sticks[graph.targets]
        return flow / float(self.unstuck[0])

    def trace_bits(self, events: Iterable[NDArray[np.intp]]) -> float:
        """−log₂ of a trace's probability, given for each event the firings that have its label.

        Every marking's chance is kept as a logarithm, so a run survives however far it falls
        behind the others.
        """
        graph = self.graph
        logs = self._after_silence(np.where(np.arange(len(graph)), -np.inf, 0))
        for firings in events:
            arrivals = np.full(len(graph), -np.inf)
            taken = logs[graph.sources[firings]] + _log2(self.probabilities[firings])
            np.logaddexp2.at(arrivals, graph.targets[firings], taken)
            logs = self._after_silence(arrivals)
        return max(0.0, -float(np.logaddexp2.reduce(logs[graph.stops])))

    def _after_silence(self, arrivals: Floats) -> Floats:
        logs = np.full(len(arrivals), -np.inf)
        while (top := arrivals.max()) > -np.inf:
            band = arrivals > top - SAFE_BITS
            visits = self._silence.forward(np.exp2(arrivals - top) * band)
            logs = np.logaddexp2(logs, _log2(visits) + top)
            arrivals = np.where(band, -np.inf, arrivals)
        return logs


def _log2(values: Floats) -> Floats:
    return np.log2(values, out=np.full(values.shape, -np.inf), where=values > 0)
