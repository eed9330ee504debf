"""Finding the weights with which a Petri net encodes a log best."""

import math
from contextlib import suppress

import numpy as np

from erel.errors import ModelError
from erel.log import EventLog
from erel.measure.net_runs import NetRuns
from erel.models.model import Tuning
from erel.models.petri.firing_probabilities import FiringProbabilities
from erel.models.petri.net import PetriNet
from erel.models.petri.passage import Floats

# Rounds of expectation and maximisation. They move far at first and then crawl.
_EM_ROUNDS = 8
# Rounds of L-BFGS after them, which end early once one gains less than this share of the bits.
_MAX_ROUNDS, _SETTLED = 150, 1e-6
# Where a pass is dear, those rounds use a sample of about so many cells, and these the whole log.
_SAMPLE_CELLS = 5_000_000
_LAST_EM_ROUNDS, _LAST_ROUNDS = 2, 8
# Weights stay within this factor of 1, so every trace that fitted still does.
_WIDEST = math.log(1e6)
# Bits per trace for each squared log-weight. It keeps near 1 the weights that hardly matter, such
# as a silent loop's, which would otherwise drift until runs take for ever.
_RIDGE = 1e-7
# Ebi computes with exact fractions, and every further digit slows it.
_DIGITS = 6


def reweighted(log: EventLog, net: PetriNet, bits: Floats) -> PetriNet:
    """The net with weights that give the fitting traces fewer bits, or else with its own.

    bits: each variant's under the present weights. The minimum that is found is a local one.
    """
    fitting = log.counts * np.isfinite(bits)
    runs, logs = NetRuns(log, net, fitting), _bounded(_log(net.weights))
    if runs.cells > 2 * _SAMPLE_CELLS:
        # Every so-manyth trace brings the weights close for a small part of the work.
        sample = np.diff(-(np.cumsum(fitting) // -(runs.cells // _SAMPLE_CELLS)), prepend=0)
        logs = _Search(NetRuns(log, net, sample)).minimum(logs, _EM_ROUNDS, _MAX_ROUNDS)
        logs = _Search(runs).minimum(logs, _LAST_EM_ROUNDS, _LAST_ROUNDS, warm=True)
    else:
        logs = _Search(runs).minimum(logs, _EM_ROUNDS, _MAX_ROUNDS)
    weights = [float(f"{weight:.{_DIGITS}g}") for weight in np.exp(logs) * (net.weights > 0)]
    tuning = Tuning(int(fitting.sum()) / log.traces, log.preparation)
    tuned, fits = net.with_weights(weights, tuning), fitting > 0
    with suppress(ModelError):
        if fitting[fits] @ runs.bits(tuned)[fits] < fitting[fits] @ bits[fits]:
            return tuned
    return net.with_weights([transition.weight for transition in net.transitions], tuning)


class _Search:
    """The bits per trace as a function of the weights' logarithms."""

    def __init__(self, runs: NetRuns) -> None:
        self.runs, self.traces = runs, int(runs.counts.sum())
        self.best, self._fewest = np.zeros(len(runs.net.transitions)), math.inf
        self._known: dict[bytes, tuple[float, Floats, Floats]] = {}

    def minimum(self, logs: Floats, em_rounds: int, rounds: int, *, warm: bool = False) -> Floats:
        """The best logarithms that so many rounds find from these."""
        from scipy.optimize import minimize

        if not warm:
            # The given weights may be extreme, or stuck in a poor minimum; equal ones are neither.
            logs = min(logs, np.zeros(len(logs)), key=self.bits)
        for _ in range(em_rounds):
            logs = self.improved(logs)
        logs = min(logs, self.best, key=self.bits)
        # A transition that seldom fires has a flat slope, and would hardly move unless rescaled.
        scale = np.sqrt(self.usage(logs)[2] + 1 / self.traces)

        def objective(scaled: Floats) -> tuple[float, Floats]:
            value, slope = self.with_slope(scaled / scale)
            return value, slope / scale

        if len(logs):
            minimize(
                objective,
                logs * scale,
                jac=True,
                method="L-BFGS-B",
                bounds=np.outer(scale, [-_WIDEST, _WIDEST]),
                options={"maxfun": rounds, "ftol": _SETTLED, "maxcor": 30},
            )
        return self.best

    def usage(self, logs: Floats) -> tuple[float, Floats, Floats]:
        """Per trace: the bits, each transition's expected firings, and those its weight implies.

        At a minimum the last two are equal.
        """
        if (key := logs.tobytes()) not in self._known:
            self._known[key] = self._usage(logs)
            if self._known[key][0] < self._fewest:
                self.best, self._fewest = logs, self._known[key][0]
        return self._known[key]

    def _usage(self, logs: Floats) -> tuple[float, Floats, Floats]:
        graph = self.runs.net.markings
        try:
            chances = FiringProbabilities(graph, np.exp(logs))
            # Extreme weights can overflow; they then count as worse than any others.
            with np.errstate(over="raise", invalid="raise"):
                bits, firings = self.runs.expect(chances)
        except (ModelError, FloatingPointError):
            return math.inf, np.ones(len(logs)), np.ones(len(logs))
        # Stuck runs are cases that the log could not show.
        firings = firings / self.traces + chances.stuck_firings()
        departures = np.bincount(graph.sources, firings, len(graph))
        implied = departures[graph.sources] * chances.shares
        fired, due = (np.bincount(graph.transitions, n, len(logs)) for n in (firings, implied))
        return bits / self.traces, fired.astype(np.float64), due.astype(np.float64)

    def bits(self, logs: Floats) -> float:
        """The bits per fitting trace."""
        return self.usage(logs)[0]

    def improved(self, logs: Floats) -> Floats:
        """Each weight multiplied by its expected firings over those that it implies."""
        _, fired, due = self.usage(logs)
        return _bounded(logs + _log(fired) - _log(due))

    def with_slope(self, logs: Floats) -> tuple[float, Floats]:
        """The bits with the ridge's penalty, and their gradient."""
        bits, fired, due = self.usage(logs)
        return bits + _RIDGE * float(logs @ logs), (due - fired) / math.log(2) + 2 * _RIDGE * logs


def _log(values: Floats) -> Floats:
    return np.log(np.maximum(values, 1e-300))


def _bounded(logs: Floats) -> Floats:
    return np.clip(logs, -_WIDEST, _WIDEST)
