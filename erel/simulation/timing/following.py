"""Timing traces with a log's steps: a case follows a similar real one while both go one way."""

from typing import NamedTuple

import numpy as np

from erel.simulation.timing.donors import Groups, circumstances
from erel.simulation.timing.local_time import Integers
from erel.simulation.timing.similarity import Forest
from erel.simulation.timing.stretches import Stretches
from erel.simulation.timing.timed_events import TimedEvents
from erel.simulation.timing.working_hours import WorkingHours
from erel.simulation.traces import NOTHING, Traces


class Schedule(NamedTuple):
    """For each simulated event: its group of steps, its local times, how long it waited after
    all earlier events of its case were over, and the real event that it borrowed from."""

    groups: Integers
    starts: Integers
    ends: Integers
    waits: Integers
    donors: Integers


class Follower:
    """Gives traces the waits and the work of a log's events, within its working hours."""

    def __init__(
        self, log: TimedEvents, groups: Groups, forest: Forest, hours: WorkingHours
    ) -> None:
        self._log, self._groups, self._forest = log, groups, forest
        # Work that began beside earlier work of its case did not wait for that to end.
        self._beside = log.starts < log.ready
        waiting_since = np.where(self._beside, np.roll(log.starts, 1), log.ready)
        self._waits = Stretches(hours, waiting_since, log.starts, log.symbols)
        self._work = Stretches(hours, log.starts, log.ends, log.symbols) if log.has_work else None
        goes_on = log.usable & (log.before != NOTHING)
        ways = self._ways(groups.of(log.before, log.symbols), Traces(log.symbols, log.lengths))
        # The last event has no next one, so it also serves a case that follows nobody yet.
        self._next_way = np.append(np.where(goes_on, ways, -1)[1:], -1)

    def _ways(self, groups: Integers, traces: Traces) -> Integers:
        """A number for each step with the activity after it.

        What comes next tells when a wait ends: post is opened in the morning, and calls are made
        in the evening. So a case leaves its real one a step before their activities differ.
        """
        coming = np.roll(traces.symbols, -1)
        coming[np.cumsum(traces.lengths)[traces.lengths > 0] - 1] = self._groups.width
        return groups * (self._groups.width + 1) + coming

    def schedule(
        self, traces: Traces, arrivals: Integers, random: "np.random.Generator"
    ) -> Schedule:
        """Times for cases that arrive at these times."""
        before = np.roll(traces.symbols, 1)
        before[traces.firsts[traces.lengths > 0]] = NOTHING
        groups = self._groups.of(before, traces.symbols)
        ways, paths = self._ways(groups, traces), self._groups.paths(groups, traces.lengths)
        starts, ends, waits, lent = np.empty((4, len(groups)), np.int64)

        # All first events are placed, then all second ones, and so on. Longer cases come first.
        order = np.argsort(-traces.lengths, kind="stable")
        firsts, arrivals = traces.firsts[order], arrivals[order]
        donors, start, end, ready = np.full(len(order), -1), arrivals, arrivals, arrivals
        heights = np.cumsum(np.bincount(traces.lengths)[:0:-1])[::-1]
        for position, cases in enumerate(heights.tolist()):
            events, ready = firsts[:cases] + position, ready[:cases]
            last_start, last_end = start[:cases], end[:cases]
            parted = np.flatnonzero(self._next_way.take(donors[:cases]) != ways.take(events))
            donors = donors[:cases] + 1
            if len(parted):
                features = circumstances(paths[events[parted]], ready[parted], arrivals[parted])
                donors[parted] = self._forest.draw(groups[events[parted]], features, random)
            start = arrivals[:cases]
            if position:
                since = np.where(self._beside.take(donors), last_start, ready)
                start = np.maximum(self._waits.end(donors, since, random), start)
            end = start
            if self._work is not None:
                end = self._work.end(donors, start, random)
                start, end = self._in_order(start, end, last_start, last_end)
            starts[events], ends[events], waits[events] = start, end, start - ready
            lent[events], ready = donors, np.maximum(ready, end)
        return Schedule(groups, starts, ends, waits, lent)

    def _in_order(
        self, start: Integers, end: Integers, last_start: Integers, last_end: Integers
    ) -> tuple[Integers, Integers]:
        """Times that sort as the log's do, ties included, so that the traces can be read back."""
        end = np.where(self._log.by_end | (start == last_start), np.maximum(end, last_end), end)
        return np.where(end == last_end, np.maximum(start, last_start), start), end
