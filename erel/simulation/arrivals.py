"""When cases begin: a log's gaps between arrivals, in step with its daily or weekly rhythm."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

# Times are whole milliseconds since 1970, in UTC.
SECOND = 1000
MINUTE = 60 * SECOND
HOUR = 60 * MINUTE
DAY = 24 * HOUR
WEEK = 7 * DAY

# A rhythm is learnt only from a log that repeats it this often, with this many cases.
_FEWEST_PERIODS = 4
_FEWEST_CASES = 100


@dataclass(frozen=True, eq=False)
class Arrivals:
    """A renewal process on a clock that runs fast in busy hours and stands still in idle ones.

    first: when the first case begins.
    observed_gaps: (cases − 1,) the gaps between the log's cases on the ordinary clock.
    gaps: the same on the busy clock; new gaps are drawn from these.
    busy: (hours + 1,) the busy clock at each full hour of one period.
    unit: the log's precision; arrivals are rounded down to it.
    """

    first: int
    observed_gaps: NDArray[np.int64]
    gaps: NDArray[np.float64]
    busy: NDArray[np.float64]
    unit: int

    def stream(self, random: "np.random.Generator") -> Callable[[int], NDArray[np.int64]]:
        """A function that gives the times of the next so many cases."""
        now = float(_busy_time(_middles(np.array([self.first]), self.unit), self.busy)[0])

        def take(cases: int) -> NDArray[np.int64]:
            nonlocal now
            times = now + np.append(0, np.cumsum(random.choice(self.gaps, cases)))
            now = times[-1]
            return (_ordinary_time(times[:-1], self.busy) // self.unit).astype(np.int64) * self.unit

        return take


def arrivals_of(starts: NDArray[np.int64]) -> Arrivals:
    """The process behind at least two cases' start times."""
    starts = np.sort(starts)
    unit = next(u for u in (DAY, HOUR, MINUTE, SECOND, 1) if not (starts % u).any())
    periods = [p for p in (WEEK, DAY) if starts[-1] - starts[0] >= _FEWEST_PERIODS * p]
    period = periods[0] if periods and len(starts) >= _FEWEST_CASES else HOUR
    middles = _middles(starts, unit)
    counts = np.bincount((middles % period // HOUR).astype(np.intp), minlength=period // HOUR)
    busy = np.append(0, np.cumsum(counts)) / len(starts) * period
    return Arrivals(int(starts[0]), np.diff(starts), np.diff(_busy_time(middles, busy)), busy, unit)


def _middles(times: NDArray[np.int64], unit: int) -> NDArray[np.float64]:
    """Just past the middle of each time's unit, where rounding changes neither unit nor hour."""
    return np.asarray(times + 0.51 * unit)


def _busy_time(times: NDArray[np.float64], busy: NDArray[np.float64]) -> NDArray[np.float64]:
    within = times % busy[-1]
    return np.asarray(times - within + np.interp(within, np.arange(len(busy)) * HOUR, busy))


def _ordinary_time(times: NDArray[np.float64], busy: NDArray[np.float64]) -> NDArray[np.float64]:
    within = times % busy[-1]
    hour = busy.searchsorted(within, "right") - 1
    part = (within - busy[hour]) / (busy[hour + 1] - busy[hour])
    return np.asarray(times - within + (hour + part) * HOUR)
