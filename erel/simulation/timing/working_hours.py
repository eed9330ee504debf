"""The minutes of the week in which things happen, and a clock that stops in the others."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from erel.simulation.timing.local_time import DAY, MINUTE, WEEK, Integers, distinct

# Shorter lulls are no breaks, however regular.
_SHORTEST_BREAK = 30
# Times this close together are one piece of evidence.
_BURST = 10 * MINUTE
# A lull is a break if chance would leave it empty once in e to this power.
_CONVINCING = 12


@dataclass(frozen=True, eq=False)
class WorkingHours:
    """A weekly calendar.

    open: (10080,) whether there is work in each minute of the week, counted from time 0.
    """

    open: NDArray[np.bool_]

    @cached_property
    def _minutes(self) -> Integers:
        return np.flatnonzero(self.open)

    @cached_property
    def _before(self) -> Integers:
        return np.asarray((np.cumsum(self.open) - self.open) * MINUTE)

    @property
    def week(self) -> int:
        """The working time in a week."""
        return len(self._minutes) * MINUTE

    @cached_property
    def day(self) -> int:
        """The working time in the longest day."""
        return int(self.open.reshape(7, -1).sum(axis=1).max()) * MINUTE

    def holds(self, times: Integers) -> NDArray[np.bool_]:
        """Whether these times are within the working hours."""
        return self.open.take(times // MINUTE % len(self.open))

    def worked(self, times: Integers) -> Integers:
        """The working time that has passed by these times."""
        if self.week == WEEK:
            return times
        minutes = times // MINUTE
        weeks = minutes // len(self.open)
        minute = minutes - weeks * len(self.open)
        part = (times - minutes * MINUTE) * self.open.take(minute)
        return np.asarray(weeks * self.week + self._before.take(minute) + part)

    def when(self, worked: Integers) -> Integers:
        """The times within the working hours by which so much working time has passed."""
        if self.week == WEEK:
            return worked
        minutes = worked // MINUTE
        weeks = minutes // len(self._minutes)
        minute = self._minutes.take(minutes - weeks * len(self._minutes))
        return np.asarray(weeks * WEEK + (minute - minutes) * MINUTE + worked)

    def next_open(self, times: Integers) -> Integers:
        """These times, or for those outside the working hours the next opening."""
        return self.when(self.worked(times))


ALWAYS = WorkingHours(np.ones(WEEK // MINUTE, np.bool_))


def working_hours_of(times: Integers) -> WorkingHours:
    """All the week but its daily and weekly lulls that these times leave empty beyond chance."""
    evidence, span = len(distinct(times // _BURST)), int(np.ptp(times))
    is_open = ALWAYS.open.copy()
    for period in (DAY, WEEK):
        # Until the period has come round, an empty stretch may only be where the log ends.
        if span < period:
            continue
        length = period // MINUTE
        busy = np.flatnonzero(np.bincount(times // MINUTE % length))
        lulls = np.diff(busy, append=busy[0] + length) - 1
        unlikely = -evidence * np.log1p(-lulls / length) >= _CONVINCING
        breaks = np.repeat(unlikely & (lulls >= _SHORTEST_BREAK), lulls + 1)
        breaks[busy - busy[0]] = False
        is_open &= ~np.tile(np.roll(breaks, busy[0]), WEEK // period)
    return WorkingHours(is_open)
