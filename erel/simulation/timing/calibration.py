"""Correcting the spread of cycle times for what a model forgets.

A map has no memory of how often a case has been round a loop, and no model knows of deadlines. So
even with well-chosen delays its cases are too often very short or very long. A trial run measures
that: the model, tuned to the log, should give the cycle times of the cases that fit it. The
correction comes from the tuned model, so it does not undo a what-if.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from erel.errors import ModelError
from erel.log import EventLog
from erel.measure.replay import replay
from erel.measure.walks import walk
from erel.models.chain import Chain, ChainSampler
from erel.models.model import Model
from erel.models.sampler import SILENT, STOP, STUCK, Advance, Sampler
from erel.simulation.timing.donors import Groups
from erel.simulation.timing.following import Schedule
from erel.simulation.timing.local_time import HOUR, WEEK, Integers
from erel.simulation.timing.timed_events import TimedEvents
from erel.simulation.traces import Traces, draw_traces, joined, mean_steps

# With fewer fitting cases, their cycle times are mostly noise.
_FEWEST_CASES = 200
_TRIAL_CASES, _TRIAL_EVENTS = 60_000, 500_000
# Fine enough to see the tail, where a hundredth of the cases may have a fifth of the time.
_QUANTILES = 1000
# A trial that is within this share of the mean cycle time needs no correction.
_NEAR = 0.02
# Not every case can be changed as it should, so further rounds ask more of those that can.
_ROUNDS = 4
# Additions are rounded to weeks with this much chance, in weeks. With none, cases would bunch;
# with a whole week, a deadline would blur.
_DITHER = 0.5
# Shorter waits are part of one sitting, which weeks must not split.
_SHORTEST_WAIT = HOUR


@dataclass(frozen=True, eq=False)
class Calibration:
    """Cases whose cycle times are `simulated` should last `additions` longer."""

    simulated: NDArray[np.float64]
    additions: NDArray[np.float64]

    def apply(
        self,
        traces: Traces,
        arrivals: Integers,
        plan: Schedule,
        groups: Groups,
        random: "np.random.Generator",
    ) -> Schedule:
        """The plan with each case's longest wait changed by whole weeks.

        That keeps every event's weekday and hour. No wait leaves the range of its step's real ones.
        """
        filled = traces.lengths > 0
        firsts, lengths = traces.firsts[filled], traces.lengths[filled]
        times = cycle_times(traces, arrivals, plan)[filled]
        wanted = np.interp(times, self.simulated, self.additions)
        weeks = np.rint(wanted / WEEK + _DITHER * (random.random(len(wanted)) - 0.5)).astype(
            np.int64
        )

        events, waits = np.arange(len(plan.waits)), np.maximum.reduceat(plan.waits, firsts)
        longest = np.maximum.reduceat(events * (plan.waits == waits.repeat(lengths)), firsts)
        group = plan.groups[longest]
        fewer = np.maximum(waits - np.maximum(groups.shortest[group], _SHORTEST_WAIT), 0) // WEEK
        more = np.maximum(groups.longest[group] - waits, 0) // WEEK * (waits >= _SHORTEST_WAIT)
        shifts = (np.clip(weeks, -fewer, more) * WEEK).repeat(lengths)
        shifts *= events >= longest.repeat(lengths)
        starts = np.maximum(plan.starts + shifts, arrivals.repeat(traces.lengths))
        return plan._replace(starts=starts, ends=plan.ends + shifts)


def cycle_times(traces: Traces, arrivals: Integers, schedule: Schedule) -> Integers:
    """From each case's arrival to its last end."""
    times, filled = np.zeros(len(arrivals), np.int64), traces.lengths > 0
    times[filled] = np.maximum.reduceat(schedule.ends, traces.firsts[filled]) - arrivals[filled]
    return times


class Reference(NamedTuple):
    """The model as the log would tune it, and the cycle times of the cases that fit it.

    is_simulated: whether that is the model which is simulated.
    """

    tuned: Sampler
    cycle_times: Integers
    is_simulated: bool

    def stands_for(self, cases: int) -> bool:
        """Whether so many simulated cases can be their own trial, which leaves less noise."""
        return self.is_simulated and cases >= _QUANTILES

    def trial_traces(self, random: "np.random.Generator") -> Traces:
        """Enough traces of the tuned model to show its cycle times."""
        cases = min(_TRIAL_CASES, int(_TRIAL_EVENTS / mean_steps(self.tuned)))
        return joined(draw_traces(self.tuned, max(cases, _FEWEST_CASES), random))

    def calibration(
        self,
        traces: Traces,
        arrivals: Integers,
        plan: Schedule,
        groups: Groups,
        random: "np.random.Generator",
    ) -> Calibration | None:
        """The correction that maps a trial's quantiles onto the log's, if one helps."""
        if (filled := traces.lengths > 0).sum() < _FEWEST_CASES:
            return None
        ours = _quantile_means(cycle_times(traces, arrivals, plan)[filled])
        theirs = _quantile_means(self.cycle_times)
        least, best = np.abs(ours - theirs).mean(), None
        if least < _NEAR * theirs.mean():
            return None
        # Cases of equal length cannot be told apart, so they share one correction.
        simulated, same = np.unique(ours, return_inverse=True)
        additions = np.zeros(len(simulated))
        for _ in range(_ROUNDS):
            additions = additions + np.bincount(same, theirs - ours) / np.bincount(same)
            found = Calibration(simulated, additions)
            corrected = found.apply(traces, arrivals, plan, groups, random)
            ours = _quantile_means(cycle_times(traces, arrivals, corrected)[filled])
            if (error := np.abs(ours - theirs).mean()) < least:
                least, best = error, found
        return best


def reference_of(
    log: EventLog, real: TimedEvents, model: Model, sampler: Sampler
) -> Reference | None:
    """What to calibrate against, if enough cases fit the model, which has this sampler."""
    chain = sampler.chain
    # Tuning a net takes many times longer than simulating it.
    if chain is not None and not chain.has_model_steps:
        return None
    # The cases that have ended by the time of an export are the short ones.
    if real.running is not None and real.running.any():
        return None
    paths = None if chain is None else replay(log, chain.model)
    fits = walk(log, model).fits if paths is None else paths.fits
    wanted = (real.finishes - real.arrivals)[fits[real.variants]]
    if len(wanted) < _FEWEST_CASES or not wanted.any():
        return None
    if chain is None or paths is None:
        try:
            tuned = walk(log, model).retuned()
            return Reference(_Renamed(tuned.sampler(), sampler.activities), wanted, tuned == model)
        except ModelError:
            return None
    weights = np.repeat(log.counts * fits, np.diff(paths.offsets))
    counts = np.bincount(paths.steps[weights > 0], weights[weights > 0], len(chain.model.steps))
    counted = _with_counts(chain, counts[chain.origins].astype(float))
    is_same = np.allclose(chain.probabilities, counted.probabilities)
    return Reference(ChainSampler(counted), wanted, is_same)


class _Renamed(Sampler):
    """A sampler with the symbols of another alphabet. What that lacks leaves no event."""

    def __init__(self, sampler: Sampler, activities: tuple[str, ...]) -> None:
        self._sampler, self.activities = sampler, activities
        code = {name: symbol for symbol, name in enumerate(activities)}
        own = (code.get(name, SILENT) for name in sampler.activities)
        self._symbols = np.array([*own, STUCK, SILENT, STOP])

    def begin(self, cases: int) -> Advance:
        advance = self._sampler.begin(cases)
        return lambda running, chances: self._symbols[advance(running, chances)]


def _with_counts(chain: Chain, counts: NDArray[np.float64]) -> Chain:
    """The chain with these frequencies. States that were never reached keep their own."""
    totals = np.bincount(chain.sources, counts)[chain.sources]
    shares = np.where(totals > 0, counts / np.maximum(totals, 1), chain.probabilities)
    return replace(chain, probabilities=shares)


def _quantile_means(values: Integers) -> NDArray[np.float64]:
    """The mean of each of `_QUANTILES` equal parts of the sorted values."""
    sums = np.append(0, np.cumsum(np.sort(values), dtype=np.float64))
    bounds = np.linspace(0, len(values), _QUANTILES + 1)
    means = np.diff(np.interp(bounds, np.arange(len(sums)), sums)) / np.diff(bounds)
    return np.asarray(means.round())
