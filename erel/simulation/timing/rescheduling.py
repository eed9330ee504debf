"""Giving events new times when some waits and some work take less time, or more."""

import numpy as np
from numpy.typing import NDArray

from erel.simulation.timing.local_time import Integers

Floats = NDArray[np.float64]


def rescheduled(
    lengths: Integers, starts: Integers, ends: Integers, wait: Floats, work: Floats
) -> tuple[Integers, Integers]:
    """The events' new starts and ends, given a factor for each one's wait and for its work.

    An event waits for all events of its case that were over when it began, and its wait is the
    time since the last of those, or since the case began. So factors up to 1 delay no event, and
    shortening one of two overlapping events gains only until the other is over.
    """
    lengths = lengths[lengths > 0]
    firsts = np.cumsum(lengths) - lengths
    durations = _scaled(ends - starts, work)
    waits = starts - np.roll(ends, 1)
    waits[firsts] = 0
    if (waits < 0).any():
        new_starts = _overlapping(lengths, starts, ends, wait, durations)
        return new_starts, new_starts + durations
    steps = _scaled(waits, wait) + durations
    passed = np.cumsum(steps)
    new_ends = passed + np.repeat((starts - passed + steps)[firsts], lengths)
    return new_ends - durations, new_ends


def _overlapping(
    lengths: Integers, starts: Integers, ends: Integers, wait: Floats, durations: Integers
) -> Integers:
    """The new starts, by going through the starts and ends of all cases side by side."""
    times = np.column_stack([starts, ends]).ravel()
    in_order = np.lexsort((times, np.repeat(np.arange(len(lengths)), 2 * lengths)))
    # Longer cases come first, so those that go on are always the first so many.
    firsts = 2 * (np.cumsum(lengths) - lengths)[np.argsort(-lengths, kind="stable")]
    heights = np.cumsum(np.bincount(lengths)[:0:-1])[::-1].repeat(2)
    was_ready = ready = times[in_order[firsts]]
    new_starts = np.zeros_like(starts)
    for position, cases in enumerate(heights.tolist()):
        points = in_order[firsts[:cases] + position]
        events, is_end, now = points // 2, points % 2 == 1, times[points]
        was_ready, ready = was_ready[:cases], ready[:cases]
        begins = ready + _scaled(now - was_ready, wait[events])
        new_starts[events] = begins = np.where(is_end, new_starts[events], begins)
        was_ready = np.where(is_end, now, was_ready)
        ready = np.where(is_end, np.maximum(ready, begins + durations[events]), ready)
    return new_starts


def _scaled(times: Integers, factors: Floats) -> Integers:
    return np.rint(times * factors).astype(np.int64)


def running_max(values: Integers, lengths: Integers) -> Integers:
    """For each event, the largest value up to it in its case."""
    # Complex numbers compare by their real part first, and hold any date's milliseconds exactly.
    pairs = np.repeat(np.arange(len(lengths)), lengths) + 1j * values
    return np.asarray(np.maximum.accumulate(pairs).imag, np.int64)
