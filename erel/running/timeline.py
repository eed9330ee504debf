"""A log's events in time."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from erel.cases import Cases
from erel.log import EventLog, Integers, runs
from erel.readers.labels import matching

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]
Mask = NDArray[np.bool_]


def epoch_seconds(times: NDArray[np.datetime64] | np.datetime64) -> Floats:
    """Times as seconds since 1970, and NaN where missing."""
    return np.asarray((times - np.datetime64(0, "us")) / np.timedelta64(1, "s"), np.float64)


def as_time(seconds: float) -> np.datetime64:
    """The time that many seconds after 1970 began."""
    return np.datetime64(round(seconds * 1e6), "us")


@dataclass(frozen=True, eq=False)
class Timeline:
    """Arrays over a log's cases, or over their events in the order of `cases.times`.

    Times are seconds since 1970, and NaN where unknown.
    """

    log: EventLog

    @cached_property
    def cases(self) -> Cases:
        """The log's cases. A log of variants alone gets them variant after variant."""
        if self.log.cases is not None:
            return self.log.cases
        variants = np.repeat(np.arange(self.log.variants), self.log.counts)
        return Cases(variants, np.broadcast_to(np.datetime64("NaT", "us"), self.log.events))

    @cached_property
    def lengths(self) -> Indices:
        """Each case's number of events."""
        return self.log.lengths[self.cases.variants]

    @cached_property
    def firsts(self) -> Indices:
        """Each case's first event."""
        return np.cumsum(self.lengths) - self.lengths

    @cached_property
    def lasts(self) -> Indices:
        """The last event of each case that has any."""
        return (self.firsts + self.lengths - 1)[self.lengths > 0]

    @cached_property
    def case_of(self) -> Indices:
        """Each event's case."""
        return np.repeat(np.arange(len(self.lengths)), self.lengths)

    @property
    def in_variants(self) -> Indices:
        """Each event's place in `log.symbols`."""
        return runs(self.log.offsets[self.cases.variants], self.lengths)

    @cached_property
    def times(self) -> Floats:
        """Each event's time."""
        return epoch_seconds(self.cases.times)

    @cached_property
    def began(self) -> Floats:
        """Each case's first time."""
        return self._over_cases(np.fmin)

    @cached_property
    def latest(self) -> Floats:
        """Each case's last time."""
        return self._over_cases(np.fmax)

    @cached_property
    def waits(self) -> Floats:
        """The time from each event to its case's next."""
        waits = np.maximum(np.diff(self.times, append=np.nan), 0)
        waits[self.lasts] = np.nan
        return waits

    @cached_property
    def as_of(self) -> float:
        """The moment of the export: the one that the log was read with, or else its last event."""
        if self.log.as_of is not None:
            return float(epoch_seconds(self.log.as_of))
        return float(np.fmax.reduce(self.latest))

    @property
    def silences(self) -> Floats:
        """The time from each case's last event to the export."""
        return self.as_of - self.latest

    def first_position(self, pattern: str) -> Indices:
        """How many events each case had before its first such activity; all, if it had none."""
        log, names = self.log, matching(pattern, self.log.activities)
        hits = np.flatnonzero(np.array([a in names for a in log.activities], bool)[log.symbols])
        first = np.append(hits, len(log.symbols))[hits.searchsorted(log.offsets[:-1])]
        positions: Indices = np.minimum(first, log.offsets[1:]) - log.offsets[:-1]
        return positions[self.cases.variants]

    def last_known(self, known: Mask, cases: Integers, positions: Integers) -> Indices:
        """The last known event among the first `positions` of each of these cases, or else -1."""
        before = np.maximum.accumulate(np.append(-1, np.where(known, np.arange(len(known)), -1)))
        found = before[self.firsts[cases] + positions]
        return np.where(found >= self.firsts[cases], found, -1)

    def _over_cases(self, choose: np.ufunc) -> Floats:
        chosen = np.full(len(self.lengths), np.nan)
        times = choose.reduceat(self.cases.times, self.firsts[self.lengths > 0])
        chosen[self.lengths > 0] = epoch_seconds(times)
        return chosen
