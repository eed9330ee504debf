"""A log's events with their times, as the arrays that timing is learnt from."""

import warnings
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from erel.errors import LogError
from erel.log import Cases, EventLog
from erel.measure.prefix_times import read_timed
from erel.models.chain import Chain
from erel.models.model import Model
from erel.models.sampler import Sampler
from erel.readers import read_log
from erel.simulation.timing.local_time import Integers, LocalTime, local_time_of
from erel.simulation.timing.rescheduling import Floats, running_max
from erel.simulation.traces import NOTHING

_TICK = np.timedelta64(1, "us")


@dataclass(frozen=True, eq=False)
class TimedEvents:
    """The events that have a time, case after case in trace order. Times are local.

    symbols: (events,) the activity's index in the model; one past the last if it lacks it.
    before: (events,) the same for the event before, or NOTHING.
    places: (events,) its index into the steps of a `Paths` of the log.
    lengths: (cases,) each case's number of events.
    starts, ends: (events,) equal where the log has one time for an event.
    usable: (events,) whether the step to this event shows a wait: no event before it is
        missing, and time does not run backwards.
    resources: (events,) as in `Cases`, if the log has them.
    by_start, by_end: whether traces are in the order of their events' starts, and of their ends.
    variants: (cases,) each case's variant in the log.
    running: (cases,) which cases are unfinished, if that is known.
    work_shares: (events,) see the function of that name.
    """

    symbols: Integers
    before: Integers
    places: Integers
    lengths: Integers
    starts: Integers
    ends: Integers
    usable: NDArray[np.bool_]
    resources: NDArray[np.int32] | None
    by_start: bool
    by_end: bool
    variants: Integers
    clock: LocalTime
    running: NDArray[np.bool_] | None = None
    work_shares: Floats | None = None

    @cached_property
    def firsts(self) -> Integers:
        """Each case's first event."""
        return np.asarray(np.cumsum(self.lengths) - self.lengths)

    @cached_property
    def has_work(self) -> bool:
        """Whether events take time."""
        return bool((self.starts < self.ends).any())

    @cached_property
    def arrivals(self) -> Integers:
        """When each case begins."""
        return np.minimum.reduceat(self.starts, self.firsts)

    @cached_property
    def finishes(self) -> Integers:
        """When each case is over."""
        return np.maximum.reduceat(self.ends, self.firsts)

    @cached_property
    def ready(self) -> Integers:
        """When the events before each in its case are all over; for a first event, its start."""
        ready = np.roll(running_max(self.ends, self.lengths), 1)
        ready[self.firsts] = self.starts[self.firsts]
        return ready

    @property
    def instants(self) -> Integers:
        """All the starts and ends."""
        return np.append(self.starts, self.ends) if self.has_work else self.ends


def timing_log(
    source: object, model: Model, *, detours: bool = False, resources: bool = False
) -> EventLog:
    """The log to learn the model's times from. Raises `LogError` if it has no timestamps.

    A tolerant map's arcs pass over its hidden activities, so without detours those are left out,
    and their time counts as waiting.
    """
    if not isinstance(source, EventLog):
        source = read_log(source, timestamps=True, resources=resources)
    log = read_timed(source)
    if model.is_tolerant and not detours:
        shown = set(model.shown) & set(log.activities)
        if 0 < len(shown) < len(log.activities):
            return read_log(log, only=sorted(shown))
    return log


def observe(log: EventLog, chain: Chain | Sampler) -> TimedEvents:
    """The events of a log that has timestamps. Warns of those that end before they start.

    Raises `LogError` if the log has too few timestamps, or no activity of the model.
    """
    assert log.cases is not None
    lengths = log.lengths[log.cases.variants]
    case = np.repeat(np.arange(len(lengths)), lengths)
    position = np.arange(len(case)) - np.repeat(np.cumsum(lengths) - lengths, lengths)
    codes = {name: code for code, name in enumerate(chain.activities)}
    if codes and not codes.keys() & set(log.activities):
        raise LogError("the log to learn times from has none of the model's activities")
    recode = np.array([codes.get(name, len(codes)) for name in log.activities], np.int64)
    variant = log.cases.variants[case]
    events = log.offsets[variant] + position
    symbols = recode[log.symbols[events]]
    before = np.where(position > 0, np.roll(symbols, 1), NOTHING)

    known, starts, ends = milliseconds(log.cases)
    if log.cases.starts is not None and (backwards := log.cases.starts > log.cases.times).any():
        warnings.warn(
            f"Events that end before they start: {backwards.sum():,} of {len(ends):,}. Their "
            "starts are ignored, so they take no time; check the columns of start and end.",
            stacklevel=2,
        )
    follows = (position > 0) & known & np.roll(known, 1)
    rising = [follows & (times >= np.roll(times, 1)) for times in (starts, ends)]
    by_start = bool(rising[0].sum() >= rising[1].sum())
    usable = (position == 0) | rising[0 if by_start else 1]
    timed_lengths = np.bincount(case[known], minlength=len(lengths))
    if np.count_nonzero(timed_lengths) < 2:
        raise LogError("learning arrivals needs at least two cases with a timestamp")
    starts, ends = starts[known], ends[known]
    has_starts = log.cases.starts is not None
    clock = local_time_of(np.append(starts, ends) if has_starts else ends)
    # The hour that the autumn repeats must not make work end before it starts.
    ends = clock.of(ends)
    starts = np.minimum(clock.of(starts), ends) if has_starts else ends
    return TimedEvents(
        symbols[known],
        before[known],
        (events + variant)[known],
        timed_lengths[timed_lengths > 0],
        starts,
        ends,
        usable[known],
        None if log.cases.resources is None else log.cases.resources[known],
        by_start,
        bool(rising[1].sum() >= rising[0].sum()),
        log.cases.variants[timed_lengths > 0],
        clock,
        None if log.cases.running is None else log.cases.running[timed_lengths > 0],
        work_shares(log.cases, known, timed_lengths[timed_lengths > 0]),
    )


def milliseconds(cases: Cases) -> tuple[NDArray[np.bool_], Integers, Integers]:
    """Which events have a time, their starts and their ends. One time stands for both."""
    starts = cases.times if cases.starts is None else np.fmin(cases.starts, cases.times)
    ends = np.where(np.isnat(cases.times), starts, cases.times)
    starts_ms, ends_ms = (times.view(np.int64) // 1000 for times in (starts, ends))
    return ~np.isnat(ends), starts_ms, ends_ms


def work_shares(cases: Cases, events: NDArray[np.bool_], lengths: Integers) -> Floats | None:
    """For these events of cases with these lengths, the share of work that the lifecycle tells.

    With start times, it is a share of the time from start to end, the rest being pauses. Without,
    it is a share of the time since the event before.
    """
    times = cases.times[events]
    if cases.starts is not None and cases.paused is not None and cases.paused.any():
        whole = times - cases.starts[events]
        work = whole - cases.paused[events]
    elif cases.starts is None and cases.worked is not None:
        whole, work = times - np.roll(times, 1), cases.worked[events]
        work = work - np.roll(work, 1)
        work[np.cumsum(lengths) - lengths] = 0
    else:
        return None
    return np.asarray(np.clip(np.nan_to_num(work / np.maximum(whole, _TICK)), 0, 1))
