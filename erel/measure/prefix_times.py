"""A log's timestamps, laid out so that the time between two steps of a trace is quick to find."""

from functools import cached_property
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from erel.errors import LogError
from erel.log import Cases, EventLog, has_times, runs
from erel.measure.prefixes import Indices, Spans, prefixes_of
from erel.readers import read_log

_TICK = np.timedelta64(1, "us")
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
            "the log to learn times from has no timestamps; name their column with --timestamp, "
            "or give a log that has them (in Python, read it with timestamps=True)"
        )
    return log


class PrefixTimes:
    """A log's times by prefix. They count from each case's beginning, which the empty prefix has.

    An end has the time of the case's last event. Time in which some activity of the case is in
    progress is work, and all other time is waiting.

    cases, cycle_time: the cases with a timestamp, and the sum of their lengths in seconds.
    working: the part of `cycle_time` that is work; 0 unless the log tells when work began.
    """

    def __init__(self, log: EventLog) -> None:
        assert log.cases is not None
        self.prefixes = prefixes_of(log)
        tree = self.prefixes
        # The time of the case of rank r at prefix p lies at `_bases[p] + r`.
        blocks = np.cumsum(tree.sizes) - tree.sizes
        self._bases = blocks - tree.firsts
        # The sum of some prefixes' random marks tells their set from any other.
        self._marks = np.random.default_rng(0).bit_generator.random_raw(len(blocks))
        self._known: dict[tuple[int, ...], tuple[Gaps, Gaps]] = {}

        # Two clocks for each event: the time since its case began, and how much of that it waited.
        self._ends = self._waited = np.full(int(tree.sizes.sum()), np.nan)
        self._has_starts = log.cases.starts is not None
        if self._has_starts or log.cases.worked is not None:
            self._waited = np.full(int(tree.sizes.sum()), np.nan)
        self.cases, self.cycle_time, self.working = 0, 0.0, 0.0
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

        ended = waited = (times - origins) / _TICK
        if log.cases.worked is not None:
            waited = ended - log.cases.worked[events] / _TICK
            # Work on events that a filter removed may lie before the case's first timestamp.
            waited -= np.repeat(np.fmin(np.fmin.reduceat(waited, heads), 0), lengths)
        elif starts is not times:
            waited = _waited((starts - origins) / _TICK, ended, lengths)
        for clock, values in ((self._ends, ended), (self._waited, waited)):
            clock[places], clock[stops], clock[ranks] = values, values[heads + lengths - 1], 0
        before = np.roll(ended, 1)
        before[heads] = 0
        # In file order a clock may run backwards, and the same time then passes twice.
        passed = np.add.reduceat(np.fmax(ended - before, 0), heads)
        spans = np.fmax.reduceat(ended, heads)
        self.cases += int(np.isfinite(spans).sum())
        self.cycle_time += float(np.fmax(spans, passed).sum()) / _SECOND
        self.working += float(np.nansum(spans - np.fmax.reduceat(waited, heads))) / _SECOND

    def waits_and_work(self, spans: Spans) -> tuple[Gaps, Gaps]:
        """The waiting between the two events of each span, and the work in the steps that have any.

        Where starts are events of their own, a step that lies wholly within work is no wait.
        """
        # Most arcs of a frontier's models are taken by the same prefixes as in another model.
        key = tuple(int(self._marks.take(prefixes).sum()) for prefixes in spans)
        if key not in self._known:
            self._known[key] = self._measured(spans)
        return self._known[key]

    def _measured(self, spans: Spans) -> tuple[Gaps, Gaps]:
        earlier, later = self._places(spans)
        waits = self._waited.take(later) - self._waited.take(earlier)
        if not self.working:
            return _summed_up(waits), Gaps(0, 0.0, 0.0)
        work = self._ends.take(later) - self._ends.take(earlier) - waits
        if not self._has_starts:
            waits = waits[(waits != 0) | (work == 0)]
        return _summed_up(waits), _summed_up(work[work > 0])

    def totals(self, spans: Spans) -> Floats:
        """The sum of the waits of each span, in seconds."""
        earlier, later, owners = spans
        totals = self._direct_totals[later]
        far = (earlier != self.prefixes.parents[later]) | (owners != later)
        totals[far] = self._totals(Spans(earlier[far], later[far], owners[far]))
        return totals

    @cached_property
    def _direct_totals(self) -> Floats:
        parents = self.prefixes.parents
        batches = np.array_split(np.arange(len(parents)), len(parents) // _BATCH + 1)
        return np.concatenate([self._totals(Spans(parents[each], each, each)) for each in batches])

    def _totals(self, spans: Spans) -> Floats:
        (earlier, later), sizes = self._places(spans), self.prefixes.sizes[spans.owners]
        gaps = np.fmax(self._waited.take(later) - self._waited.take(earlier), 0)
        return np.add.reduceat(gaps, np.cumsum(sizes) - sizes) / _SECOND

    def _places(self, spans: Spans) -> tuple[Indices, Indices]:
        """Where the clocks have the earlier and the later event, for each case of each span."""
        firsts, sizes = self.prefixes.firsts[spans.owners], self.prefixes.sizes[spans.owners]
        earlier, later = (runs(self._bases[each] + firsts, sizes) for each in spans[:2])
        return earlier, later


def _waited(began: Floats, ended: Floats, lengths: Indices) -> Floats:
    """How long each event's case has had no work in progress by then. Cases follow each other."""
    cases, heads = np.repeat(np.arange(len(lengths)), lengths), np.cumsum(lengths) - lengths
    busy_until = np.roll(_running_maximum(cases, ended), 1)
    busy_until[heads] = 0
    next_start = -_running_maximum(-cases[::-1], -began[::-1])[::-1]
    gaps = np.where(np.isnan(ended), 0, np.maximum(next_start - np.maximum(busy_until, 0), 0))
    # Each case's sum is taken off at the next one's head, so that the floats stay exact.
    gaps[heads[1:]] -= np.add.reduceat(gaps, heads)[:-1]
    return np.where(np.isnan(ended), np.nan, np.cumsum(gaps))


def _running_maximum(groups: Indices, values: Floats) -> Floats:
    """The largest value so far within each of the rising groups; NaN is passed over."""
    # Complex numbers compare by their real part first.
    pairs = groups.astype(np.complex128)
    pairs.imag = np.fmax(values, -np.inf)
    return np.maximum.accumulate(pairs).imag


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
