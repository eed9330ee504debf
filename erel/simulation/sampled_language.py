"""What a large model's traces are like, from a sample of them."""

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from erel.log import EventLog, Trace, symbol_counts
from erel.measure.log_statistics import LogStatistics, cases_with, observe
from erel.measure.walks import walk
from erel.models.model import Model
from erel.simulation.cycle_time import CycleTime, of_sample
from erel.simulation.figures import Figures, SamplingErrors
from erel.simulation.step_times import StepTimes
from erel.simulation.traces import Traces, draw_traces, joined, log_of, mean_steps
from erel.simulation.what_if import Scenario

# A sample has about so many steps, and from so few to so many cases.
_STEPS, _FEWEST, _MOST = 2_000_000, 2_000, 100_000
# Scoring takes longer than sampling, above all in a net, so only so many cases give the entropy.
_SCORED, _SCORED_IN_A_NET = 20_000, 1000


def sample_size(model: Model) -> int:
    """How many cases to draw of this model, and of a what-if on it."""
    cases = _STEPS / mean_steps(model.sampler())
    return int(np.clip(round(cases, -3), _FEWEST, _MOST))


class SampledLanguage:
    """The traces of a scenario. All scenarios get the same random numbers, case by case."""

    def __init__(self, scenario: Scenario, cases: int) -> None:
        self._scenario, self._model = scenario, scenario.branched.without_detours()
        sampler = scenario.branched.sampler()
        self._activities = names = sampler.activities
        self._drawn = joined(draw_traces(sampler, cases, np.random.default_rng(0), paired=True))
        self._log = log_of(self._drawn.only(scenario.kept(self._drawn, names)), names)
        self._scored = _SCORED if sampler.chain is None else _SCORED_IN_A_NET
        self._counts = dict(self._log)

    def figures(self, top: int) -> Figures:
        """Those that need no log, with the `top` most frequent traces."""
        log, cases = self._log, self._log.traces
        visits = symbol_counts(log, log.counts)[:-1] / cases
        reach, (entropy, entropy_error) = cases_with(log, log.counts) / cases, self._entropy()
        order = np.argsort(-visits, kind="stable").tolist()

        def by_name(values: NDArray[np.float64]) -> dict[str, float]:
            return {log.activities[symbol]: float(values[symbol]) for symbol in order}

        commonest = map(log.trace, range(min(top, log.variants)))
        return Figures(
            expected_length=log.events / cases,
            entropy=entropy,
            visits=by_name(visits),
            reach=by_name(reach),
            likeliest=tuple((trace, self.probability(trace)) for trace in commonest),
            errors=SamplingErrors(
                cases,
                standard_error(np.repeat(log.lengths, log.counts)),
                entropy_error,
                by_name(np.sqrt(np.maximum(self._squared_visits() - visits**2, 0) / cases)),
                by_name(np.sqrt(reach * (1 - reach) / cases)),
            ),
        )

    def _squared_visits(self) -> NDArray[np.float64]:
        log, width = self._log, len(self._log.activities)
        events = np.repeat(np.arange(log.variants), log.lengths) * width + log.symbols
        pairs, times = np.unique(events, return_counts=True)
        return np.bincount(pairs % width, times**2 * log.counts[pairs // width], width) / log.traces

    def _entropy(self) -> tuple[float, float | None]:
        """The mean bits of a trace. With steps removed, a trace has no known probability."""
        if self._scenario.what_if.remove:
            return math.nan, None
        lengths = self._drawn.lengths[: self._scored]
        log = log_of(Traces(self._drawn.symbols[: lengths.sum()], lengths), self._activities)
        bits = np.repeat(walk(log, self._model).bits, log.counts)
        return float(bits.mean()), standard_error(bits)

    def probability(self, trace: Trace) -> float:
        """The trace's share of the sample."""
        return self._counts.get(trace, 0) / self._log.traces

    def observe(self, log: EventLog, traces: Iterable[Trace]) -> LogStatistics:
        """The log's figures, with the shares of these traces."""
        unseen = 1 - sum(self._counts.get(trace, 0) for trace, _ in log) / self._log.traces
        return replace(observe(log, self._model, traces), unseen=unseen)

    def cycle_time(self, times: StepTimes) -> CycleTime:
        """The expected cycle time, given a log's times."""
        return of_sample(times, self._drawn, self._activities, self._scenario)


def standard_error(values: NDArray[np.number]) -> float:
    """That of the mean of these values."""
    return float(np.std(values)) / math.sqrt(len(values))
