"""Moving a real wait, or a real piece of work, to another moment."""

import numpy as np
from numpy.typing import NDArray

from erel.simulation.timing.local_time import DAY, WEEK, Integers
from erel.simulation.timing.working_hours import WorkingHours

# A stretch that lasts overnight and this share of a working day ends at its own time of day.
_LONG = 1 / 4
# Fewer events than this show no daily rhythm but for their breaks.
_FEWEST_EVENTS = 100
# As many imagined events, spread as a wider set's are, keep a few real ones from setting the days.
_PRIOR = 20


class Stretches:
    """Real stretches of time, one for each event, that can be replayed from other moments.

    A short one takes the same working time. A long one takes as many busy days and ends at the
    same time of day, as when work is taken up in the morning or a job runs at midnight.
    """

    def __init__(
        self, hours: WorkingHours, begins: Integers, ends: Integers, activities: Integers
    ) -> None:
        self._hours, self._begins, self._ends, self._activities = hours, begins, ends, activities
        self._worked = hours.worked(ends) - hours.worked(begins)
        has_rhythm = hours.week < WEEK or len(ends) >= _FEWEST_EVENTS
        overnight = (ends // DAY > begins // DAY) & has_rhythm
        self._long = long = overnight & (self._worked >= _LONG * hours.day)
        # In a short log some weekdays come once more than others, which says nothing.
        counted = long & (np.ptp(ends) >= 2 * WEEK)
        open_days = np.asarray(hours.open.reshape(7, -1).any(axis=1))
        self._begin_days = _BusyDays(begins[counted], 0 * activities[counted], 1, open_days)
        self._end_days = _BusyDays(
            ends[counted], activities[counted], int(activities.max()) + 1, open_days
        )

    def end(self, which: Integers, begins: Integers, random: "np.random.Generator") -> Integers:
        """When these stretches end, within the working hours, if they begin at these times."""
        hours = self._hours
        ends = hours.when(hours.worked(begins) + self._worked.take(which))
        if len(long := np.flatnonzero(self._long.take(which))):
            which, begins = which[long], begins[long]
            real, activities = self._ends[which], self._activities[which]
            shift = self._begin_days.at(begins, 0, 0.5)
            shift -= self._begin_days.at(self._begins[which], 0, 0.5)
            weeks = self._end_days.at(real, activities, random.random(len(long))) + shift
            # The end must come on a later day.
            earliest = self._end_days.at(begins + DAY, activities, 0)
            days = self._end_days.day(np.maximum(weeks, earliest + 1e-9), activities)
            ends[long] = hours.next_open(days * DAY + real % DAY)
        return ends


class _BusyDays:
    """For each kind of event, a clock in weeks on which a weekday lasts as long as it is busy."""

    def __init__(
        self, times: Integers, kinds: Integers, count: int, open_days: NDArray[np.bool_]
    ) -> None:
        counts = np.bincount(kinds * 7 + times // DAY % 7, minlength=7 * count).reshape(count, 7)
        overall = (counts.sum(axis=0) + _PRIOR) * open_days
        weights = counts * open_days + _PRIOR * overall / overall.sum()
        self._lengths = weights / weights.sum(axis=1, keepdims=True)
        self._begins = self._lengths.cumsum(axis=1) - self._lengths

    def at(
        self, times: Integers, kinds: Integers | int, part: NDArray[np.float64] | float
    ) -> NDArray[np.float64]:
        """The clock at this part of the days of these times."""
        week, day = np.divmod(times // DAY, 7)
        return np.asarray(week + self._begins[kinds, day] + part * self._lengths[kinds, day])

    def day(self, weeks: NDArray[np.float64], kinds: Integers) -> Integers:
        """The days on which the clocks show this."""
        week, part = np.divmod(weeks, 1)
        passed = (self._begins[kinds, 1:] <= part[:, None]).sum(axis=1)
        return np.asarray(7 * week.astype(np.int64) + passed)
