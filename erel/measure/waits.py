"""Where a log's cases spend their time, by the arcs of a process map.

Every case counts, whether or not it fits: the slow cases are the ones that a small map leaves out.
So an arc between two activities that have one node each has the waits of that pair in the whole
log, however much else the map shows.
"""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from erel.errors import LogError
from erel.log import Cases, EventLog, closed_symbols, has_times
from erel.models.graph import ActionGraph
from erel.models.model import Model, require_model
from erel.models.tolerant import TolerantMap
from erel.readers import read_log

_SECOND = 1e6  # in microseconds, which floats hold exactly for 285 years
_NO_ARC = -1

Indices = NDArray[np.intp]
Floats = NDArray[np.float64]


class ArcWait(NamedTuple):
    """The waits on one arc, in seconds: from one event's end to the next one's start.

    source, target: its nodes in `model.drawn()`.
    source_activity, target_activity: their activities; None for the start and the end.
    steps: how many waits were measured.
    share: `total` over the cycle time of all cases.
    """

    source: int
    target: int
    source_activity: str | None
    target_activity: str | None
    steps: int
    median: float
    mean: float
    total: float
    share: float


@dataclass(frozen=True)
class Waits:
    """A log's cycle time, in seconds, divided among the arcs of a map.

    arcs: those on which a wait was measured, by falling total.
    cases: how many have a timestamp.
    cycle_time: from first to last timestamp, summed over those cases.
    working: the part of it spent within activities; 0 unless the log has start times.
    off_map: the rest, which is on no drawn arc.
    """

    arcs: tuple[ArcWait, ...]
    cases: int
    cycle_time: float
    working: float
    off_map: float

    def share(self, seconds: float) -> float:
        """That much time as a share of all cycle time."""
        return seconds / self.cycle_time if self.cycle_time else 0.0

    @property
    def by_arc(self) -> Mapping[tuple[int, int], ArcWait]:
        """The `arcs` by their source and target."""
        return {(arc.source, arc.target): arc for arc in self.arcs}


def waits(log: object, model: Model) -> Waits:
    """How long the log's cases wait on each of the model's drawn arcs, in seconds.

    A case that leaves a strict map is on it again from its next activity that has a single node.
    On a tolerant map a wait runs from one shown event to the next, so it includes the hidden
    activities between them; the time of a detour to a shown activity is on no arc.
    Raises `LogError` if the log has no timestamps.
    """
    require_model(model)
    clock = _clock_of(read_timed(log))
    graph = model.drawn()
    entries = model.entries if isinstance(model, TolerantMap) else None
    shown = np.arange(len(clock.symbols))
    if entries is not None:
        labels = set(graph.labels)
        is_shown = np.array([*(name in labels for name in clock.activities), True])
        shown = np.flatnonzero(is_shown[clock.symbols])
    taken = _arcs_taken(graph, entries, clock.activities, clock.symbols[shown])
    # Small integers are sorted in linear time.
    order = taken.astype(np.min_scalar_type(-len(graph.arcs))).argsort(kind="stable")
    bounds = taken[order].searchsorted(np.arange(len(graph.arcs) + 1)).tolist()
    found = []
    for (source, target, _), (first, last) in zip(graph.arcs, pairwise(bounds), strict=True):
        its = order[first:last]
        count, median, total = clock.between(shown[its - 1] if source else None, shown[its])
        # The arcs of the start and the end take time only where they pass hidden activities.
        if total or (count and source != graph.start and target != graph.end):
            ends = (source, target, graph.label(source), graph.label(target))
            share = total / clock.cycle_time if total else 0.0
            found.append(ArcWait(*ends, count, median, total / count, total, share))
    found.sort(key=lambda arc: -arc.total)
    working = float(clock.work[shown].sum())
    rest = clock.cycle_time - working - sum(arc.total for arc in found)
    off_map = rest if rest > 1e-12 * clock.cycle_time else 0.0
    return Waits(tuple(found), clock.cases, clock.cycle_time, working, off_map)


def read_timed(source: object) -> EventLog:
    """The log with its timestamps. Raises `LogError` if it has none."""
    log = source if isinstance(source, EventLog) else read_log(source, timestamps=True)
    if not has_times(log):
        raise LogError(
            "the log has no timestamps; give one that has them "
            "(in Python, read it with timestamps=True)"
        )
    return log


def _arcs_taken(
    graph: ActionGraph,
    entries: tuple[int, ...] | None,
    activities: tuple[str, ...],
    symbols: NDArray[np.int32],
) -> Indices:
    """The arc that each step of some closed variants follows, or _NO_ARC."""
    code = {name: symbol for symbol, name in enumerate((*activities, None))}
    absent, lost = len(code), graph.end
    symbol_of = np.array([absent, *(code.get(name, absent) for name in (*graph.labels, None))])
    sources, targets = np.array([arc[:2] for arc in graph.arcs], np.intp).T
    numbers = np.zeros((lost + 1, absent + 1), np.int32)
    numbers[sources, symbol_of[targets]] = np.arange(1, len(sources) + 1)

    copies = np.bincount(symbol_of, minlength=absent + 1)
    landing = np.full(absent + 1, lost)
    nodes = np.flatnonzero(copies[symbol_of] == 1) if entries is None else np.array(entries, int)
    landing[symbol_of[nodes]] = nodes
    landing[code[None]] = graph.start

    # Only where an activity has copies does the node depend on the one before. Runs of such steps
    # are settled side by side. The last symbol is an end, so it stands before the first.
    at, is_open = landing[symbols], (copies > 1)[symbols]
    wave = np.flatnonzero(is_open & ~np.roll(is_open, 1))
    while len(wave):
        number = numbers[at[wave - 1], symbols[wave]]
        at[wave] = np.where(number > 0, targets[number - 1], at[wave])
        wave = wave[is_open[wave + 1]] + 1
    return numbers[np.roll(at, 1), symbols].astype(np.intp) + _NO_ARC


class _Clock:
    """A log's times by step, which is one event, or the end, of one variant.

    The times of the cases at step i lie together, from `firsts[i]`, and count from each case's
    beginning. An end has the time of the case's last event.
    """

    def __init__(self, log: EventLog) -> None:
        assert log.cases is not None
        self.activities = log.activities
        self.symbols, offsets = closed_symbols(log)
        self.sizes = np.repeat(log.counts, log.lengths + 1)
        self.firsts = np.cumsum(self.sizes) - self.sizes
        self._known: dict[bytes, tuple[int, float, float]] = {}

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
        self.work = np.zeros(len(self.symbols))
        before = np.roll(ended, 1)
        before[heads] = 0
        if starts is not times:
            began = (starts - origins) / np.timedelta64(1, "us")
            began[heads] = 0
            self.starts = laid_out(began, lasts)
            # Work that overlaps the event before is counted once.
            work = laid_out(ended - np.fmax(began, before), lasts * 0)
            self.work = np.add.reduceat(np.fmax(work, 0), self.firsts) / _SECOND
        # In file order a clock may run backwards, and the same time then passes twice.
        passed = np.add.reduceat(np.fmax(ended - before, 0), heads)
        self.cycle_time = float(np.fmax(spans, passed).sum()) / _SECOND

    def between(self, earlier: Indices | None, later: Indices) -> tuple[int, float, float]:
        """The count, median and sum of the waits between pairs of steps; None is the beginning.

        Most arcs of a frontier's models are taken by the same steps as in another model, so the
        events are looked at only for pairs that are new.
        """
        pairs = (b"" if earlier is None else b"+" + earlier.tobytes()) + later.tobytes()
        key = hashlib.sha1(pairs, usedforsecurity=False).digest()
        if key not in self._known:
            sizes = self.sizes[later]
            gaps = self.starts[_ranges(self.firsts[later], sizes)]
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
_clocks: WeakKeyDictionary[Cases, _Clock] = WeakKeyDictionary()


def _clock_of(log: EventLog) -> _Clock:
    assert log.cases is not None
    return _clocks.get(log.cases) or _clocks.setdefault(log.cases, _Clock(log))
