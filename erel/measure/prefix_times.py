"""A log's timestamps, laid out so that the time between two steps of a trace is quick to find."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from erel.errors import LogError
from erel.log import Cases, EventLog, has_times, runs
from erel.measure.prefixes import Indices, prefixes_of
from erel.readers import read_log

_SECOND = 1e6  # in microseconds, which floats hold exactly for 285 years
# Times are laid out about so many events at once, which keeps the scratch arrays small.
_BATCH = 1 << 17

Floats = NDArray[np.float64]


class Gaps(NamedTuple):
    """How many times were measured, and their median and sum in seconds."""

    steps: int
    median: float
    total: float


def read_timed(source: object) -> EventLog:
    """The log with its timestamps. Raises `LogError` if it has none."""
    log = source if isinstance(source, EventLog) else read_log(source, timestamps=True)
    if not has_times(log):
        raise LogError(
            "the log to learn times from has no timestamps; give one that has them "
            "(in Python, read it with timestamps=True)"
        )
    return log


class PrefixTimes:
    """A log's times by prefix. They count from each case's beginning, which the empty prefix has.

    An end has the time of the case's last event.

    work: (activities + 1,) the seconds that cases spend within each activity, and the end.
    cases, cycle_time: the cases with a timestamp, and the sum of their lengths in seconds.
    """

    def __init__(self, log: EventLog) -> None:
        assert log.cases is not None
        self.activities, self.prefixes = log.activities, prefixes_of(log)
        tree = self.prefixes
        # The time of the case of rank r at prefix p lies at `_bases[p] + r`.
        blocks = np.cumsum(tree.sizes) - tree.sizes
        self._bases = blocks - tree.firsts
        # The sum of some prefixes' random marks tells their set from any other.
        self._marks = np.random.default_rng(0).bit_generator.random_raw(len(blocks))
        self._known: dict[tuple[int, int], Gaps] = {}

        self._ends = self._starts = np.full(int(tree.sizes.sum()), np.nan)
        if log.cases.starts is not None:
            self._starts = np.full(int(tree.sizes.sum()), np.nan)
        self.work, self.cases, self.cycle_time = np.zeros(len(log.activities) + 1), 0, 0.0
        variants = log.cases.variants
        ranks = tree.variants.argsort()[variants].argsort(kind="stable").argsort()
        lasts = np.cumsum(log.lengths[variants])
        filled = np.flatnonzero(log.lengths[variants])
        for cases in np.array_split(filled, min(log.events // _BATCH + 1, len(filled))):
            events = slice(lasts[cases[0]] - log.lengths[variants[cases[0]]], lasts[cases[-1]])
            self._enter(log, variants[cases], ranks[cases], events)

    def _enter(self, log: EventLog, variants: Indices, ranks: Indices, events: slice) -> None:
        """Lay out the times of consecutive cases, none of which is empty."""
        assert log.cases is not None
        lengths, offsets = log.lengths[variants], log.offsets[variants] + variants
        heads, of_symbol = np.cumsum(lengths) - lengths, self.prefixes.of_symbol
        prefixes = of_symbol[runs(offsets, lengths)]
        places = self._bases[prefixes] + np.repeat(ranks, lengths)
        stops = self._bases[of_symbol[offsets + lengths]] + ranks
        times = starts = log.cases.times[events]
        if log.cases.starts is not None:
            starts = np.where(np.isnat(log.cases.starts[events]), times, log.cases.starts[events])
        origins = np.repeat(np.fmin.reduceat(starts, heads), lengths)

        ended = (times - origins) / np.timedelta64(1, "us")
        self._ends[places] = ended
        self._ends[stops] = self._starts[stops] = ended[heads + lengths - 1]
        self._ends[ranks] = self._starts[ranks] = 0
        before = np.roll(ended, 1)
        before[heads] = 0
        if starts is not times:
            began = (starts - origins) / np.timedelta64(1, "us")
            began[heads] = 0
            self._starts[places] = began
            # Work that overlaps the event before is counted once.
            work = np.fmax(ended - np.fmax(began, before), 0) / _SECOND
            self.work += np.bincount(self.prefixes.symbols[prefixes], work, len(self.work))
        # In file order a clock may run backwards, and the same time then passes twice.
        passed = np.add.reduceat(np.fmax(ended - before, 0), heads)
        spans = np.fmax.reduceat(ended, heads)
        self.cases += int(np.isfinite(spans).sum())
        self.cycle_time += float(np.fmax(spans, passed).sum()) / _SECOND

    def waits(self, earlier: Indices, later: Indices) -> Gaps:
        """From the end of each earlier prefix's last event to the start of the later one's.

        Most arcs of a frontier's models are taken by the same prefixes as in another model, so
        the events are looked at only for pairs that are new.
        """
        key = int(self._marks.take(earlier).sum()), int(self._marks.take(later).sum())
        if key not in self._known:
            self._known[key] = _summed_up(self._gaps(earlier, later, self._starts))
        return self._known[key]

    def delays(
        self, earlier: Indices, later: Indices, cases: NDArray[np.bool_] | None = None
    ) -> Gaps:
        """As `waits`, but from end to end, and only for the `cases` that are marked, by rank."""
        gaps, tree = self._gaps(earlier, later, self._ends), self.prefixes
        if cases is not None:
            gaps = gaps[cases[runs(tree.firsts[later], tree.sizes[later])]]
        return _summed_up(gaps)

    def totals(self, earlier: Indices, later: Indices) -> Floats:
        """The sum of the `waits` of each pair of prefixes, in seconds."""
        gaps, sizes = (
            np.fmax(self._gaps(earlier, later, self._starts), 0),
            self.prefixes.sizes[later],
        )
        return np.add.reduceat(gaps, np.cumsum(sizes) - sizes) / _SECOND

    def _gaps(self, earlier: Indices, later: Indices, until: Floats) -> Floats:
        firsts, sizes = self.prefixes.firsts[later], self.prefixes.sizes[later]
        gaps = until.take(runs(self._bases[later] + firsts, sizes))
        gaps -= self._ends.take(runs(self._bases[earlier] + firsts, sizes))
        return gaps


def _summed_up(gaps: Floats) -> Gaps:
    known = np.maximum(gaps[~np.isnan(gaps)], 0)
    known.sort()
    count = len(known)
    median = float(known[count // 2] + known[(count - 1) // 2]) / 2 if count else 0.0
    return Gaps(count, median / _SECOND, float(known.sum()) / _SECOND)


# A log is usually timed on many models. Equal logs may differ in their times: the key is `cases`.
_clocks: WeakKeyDictionary[Cases, PrefixTimes] = WeakKeyDictionary()


def prefix_times_of(log: EventLog) -> PrefixTimes:
    """The clock of a log that has timestamps."""
    assert log.cases is not None
    return _clocks.get(log.cases) or _clocks.setdefault(log.cases, PrefixTimes(log))
