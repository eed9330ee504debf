"""A log's own figures, to stand beside those of a model."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from erel.log import EventLog, Integers, Trace, has_times, symbol_counts
from erel.measure.prefix_times import prefix_times_of
from erel.measure.walks import walk
from erel.models.model import Model


@dataclass(frozen=True)
class LogStatistics:
    """What a log's cases are like, and how they overlap with a model's traces.

    length, visits, reach: as in an `Analysis`, over all cases.
    cycle_time: seconds from first to last timestamp, on average; None without timestamps.
    shares: the share of cases that follow each of the model's likeliest traces.
    coverage: the share of cases that the model can make.
    unseen: the probability that the model makes a trace that the log lacks.
    unique: the share of cases whose trace occurs once. About that share of the real process's
        next cases would be new to the log as well (the Good-Turing estimate).
    running: how many cases are marked as unfinished. The other figures count them as they are.
    """

    cases: int
    length: float
    visits: dict[str, float]
    reach: dict[str, float]
    cycle_time: float | None
    shares: tuple[tuple[Trace, float], ...]
    coverage: float
    unseen: float
    unique: float
    running: int = 0


def cases_with(log: EventLog, counts: Integers) -> NDArray[np.float64]:
    """How many cases have each activity, if the variants have these counts."""
    width = len(log.activities)
    pairs = np.sort(np.repeat(np.arange(log.variants), log.lengths) * width + log.symbols)
    pairs = pairs[np.diff(pairs, prepend=-1) > 0]
    return np.bincount(pairs % width, counts[pairs // width], width).astype(float)


def observe(log: EventLog, model: Model, traces: Iterable[Trace]) -> LogStatistics:
    """The log's figures, with the most frequent activities first, and the shares of `traces`."""
    cases, having = log.traces, cases_with(log, log.counts)
    events = symbol_counts(log, log.counts)[:-1]
    order = np.argsort(-events, kind="stable").tolist()
    walks = walk(log, model)
    unseen = 1 - float(np.exp2(-walks.bits[walks.fits]).sum())
    counts, clock = dict(log), prefix_times_of(log) if has_times(log) else None
    running = log.cases.running if log.cases else None
    return LogStatistics(
        cases=cases,
        length=log.events / cases,
        visits={log.activities[i]: int(events[i]) / cases for i in order},
        reach={log.activities[i]: float(having[i]) / cases for i in order},
        cycle_time=clock.cycle_time / clock.cases if clock else None,
        shares=tuple((trace, counts.get(trace, 0) / cases) for trace in traces),
        coverage=int(log.counts[walks.fits].sum()) / cases,
        # Less than this is what rounding leaves of the sum.
        unseen=unseen if unseen > 1e-12 else 0.0,
        unique=int((log.counts == 1).sum()) / cases,
        running=0 if running is None else int(running.sum()),
    )


# The name under which it was first released.
Observed = LogStatistics
