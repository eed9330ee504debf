"""A log's timestamps, laid out so that the time between two steps of a variant is quick to find."""

from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from erel.errors import LogError
from erel.log import Cases, EventLog, closed_symbols, has_times
from erel.readers import read_log

_SECOND = 1e6  # in microseconds, which floats hold exactly for 285 years

Indices = NDArray[np.intp]
Floats = NDArray[np.float64]


def read_timed(source: object) -> EventLog:
    """The log with its timestamps. Raises `LogError` if it has none."""
    log = source if isinstance(source, EventLog) else read_log(source, timestamps=True)
    if not has_times(log):
        raise LogError(
            "the log to learn times from has no timestamps; give one that has them "
            "(in Python, read it with timestamps=True)"
        )
    return log


class Clock:
    """A log's times by step, which is one event, or the end, of one variant.

    The times of the cases at step i lie together, from `firsts[i]`, and count from each case's
    beginning. An end has the time of the case's last event.

    symbols, sizes: (steps,) each step's activity or end, and how many cases take it.
    work: (activities + 1,) the seconds that cases spend within each activity, and the end.
    cases, cycle_time: the cases with a timestamp, and the sum of their lengths in seconds.
    """

    def __init__(self, log: EventLog) -> None:
        assert log.cases is not None
        self.activities = log.activities
        symbols, offsets = closed_symbols(log)
        self.symbols = symbols.astype(np.intp)
        self.sizes = np.repeat(log.counts, log.lengths + 1)
        self.firsts = np.cumsum(self.sizes) - self.sizes
        # The sum of some steps' random marks tells their set from any other.
        self._marks = np.random.default_rng(0).bit_generator.random_raw(len(symbols))
        self._known: dict[tuple[int | None, int, bool], tuple[int, float, float]] = {}

        variants, times, starts = log.cases.variants, log.cases.times, log.cases.starts
        rank = np.empty(len(variants), np.intp)
        rank[variants.argsort(kind="stable")] = _ranges(np.zeros_like(log.counts), log.counts)
        filled = log.lengths[variants] > 0
        variants, rank = variants[filled], rank[filled]
        lengths = log.lengths[variants]
        heads = np.cumsum(lengths) - lengths
        places = self.firsts[_ranges(offsets[variants], lengths)] + np.repeat(rank, lengths)
        end_places = self.firsts[offsets[variants + 1] - 1] + rank
        starts = times if starts is None else np.where(np.isnat(starts), times, starts)
        origins = np.repeat(np.fmin.reduceat(starts, heads), lengths)

        def laid_out(values: Floats, at_the_end: Floats) -> Floats:
            result = np.full(int(self.sizes.sum()), np.nan)
            result[places], result[end_places] = values, at_the_end
            return result

        ended = (times - origins) / np.timedelta64(1, "us")
        spans, lasts = np.fmax.reduceat(ended, heads), ended[heads + lengths - 1]
        self.cases = int(np.isfinite(spans).sum())
        self.ends = self.starts = laid_out(ended, lasts)
        self.work = np.zeros(len(log.activities) + 1)
        before = np.roll(ended, 1)
        before[heads] = 0
        if starts is not times:
            began = (starts - origins) / np.timedelta64(1, "us")
            began[heads] = 0
            self.starts = laid_out(began, lasts)
            # Work that overlaps the event before is counted once.
            work = laid_out(ended - np.fmax(began, before), lasts * 0)
            np.add.at(self.work, symbols, np.add.reduceat(np.fmax(work, 0), self.firsts) / _SECOND)
        # In file order a clock may run backwards, and the same time then passes twice.
        passed = np.add.reduceat(np.fmax(ended - before, 0), heads)
        self.cycle_time = float(np.fmax(spans, passed).sum()) / _SECOND

    def between(
        self, earlier: Indices | None, later: Indices, *, with_work: bool = False
    ) -> tuple[int, float, float]:
        """The count, median and sum of the seconds between pairs of steps; None is the beginning.

        They run to the start of the later step or, `with_work`, to its end.
        Most arcs of a frontier's models are taken by the same steps as in another model, so the
        events are looked at only for pairs that are new.
        """
        since = None if earlier is None else int(self._marks.take(earlier).sum())
        key = since, int(self._marks.take(later).sum()), with_work
        if key not in self._known:
            sizes = self.sizes[later]
            gaps = (self.ends if with_work else self.starts)[_ranges(self.firsts[later], sizes)]
            if earlier is not None:
                gaps -= self.ends[_ranges(self.firsts[earlier], sizes)]
            gaps = np.maximum(gaps[~np.isnan(gaps)], 0)
            gaps.sort()
            count = len(gaps)
            median = float(gaps[count // 2] + gaps[(count - 1) // 2]) / 2 if count else 0.0
            self._known[key] = count, median / _SECOND, float(gaps.sum()) / _SECOND
        return self._known[key]


def _ranges(firsts: NDArray[np.int64], sizes: NDArray[np.int64]) -> Indices:
    """The ranges with these first numbers and sizes, one after another."""
    numbers = np.repeat(firsts - (np.cumsum(sizes) - sizes), sizes)
    numbers += np.arange(len(numbers))
    return numbers


# A log is usually timed on many models. Equal logs may differ in their times: the key is `cases`.
_clocks: WeakKeyDictionary[Cases, Clock] = WeakKeyDictionary()


def clock_of(log: EventLog) -> Clock:
    """The clock of a log that has timestamps."""
    assert log.cases is not None
    return _clocks.get(log.cases) or _clocks.setdefault(log.cases, Clock(log))
