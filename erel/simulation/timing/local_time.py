"""The clock on the wall where a log was written, inferred from the log's own daily rhythm.

Many systems export UTC, so offsets in the file would not tell. What does tell is that the working
day stays put under the right rule of daylight saving, and jumps by an hour under any other.
"""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import cache
from itertools import pairwise
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[np.int64]

# Times are whole milliseconds since 1970.
SECOND = 1000
MINUTE = 60 * SECOND
HOUR = 60 * MINUTE
DAY = 24 * HOUR
WEEK = 7 * DAY
EPOCH = datetime(1970, 1, 1, tzinfo=UTC)

# A zone for each widespread rule. Only the dates of its changes are used, not its offset.
_RULES = {
    "Europe/Berlin": "Europe",
    "America/Chicago": "North America",
    "Australia/Sydney": "south-eastern Australia",
    "Pacific/Auckland": "New Zealand",
    "America/Santiago": "Chile",
    "America/Sao_Paulo": "Brazil",
}
_BIN = 30 * MINUTE
# In nats. Chance moves the likelihood of a day's 48 bins by about a third of this.
_CONVINCING = 15
# A later rule in the list must be this much better than an earlier, more widespread one.
_BETTER = 3
# The day turns in the middle of its quietest stretch of this many bins.
_NIGHT = 8
# Python's dates cannot go further with room for an offset.
_FIRST_YEAR, _LAST_YEAR = 2, 9998


@dataclass(frozen=True)
class LocalTime:
    """Time that follows daylight saving, counted so that its days turn when the log is quietest.

    zone: the zone whose daylight saving applies, if any does.
    turn: how long after midnight UTC the day turns, outside daylight saving.
    """

    zone: str | None = None
    turn: int = 0

    @property
    def region(self) -> str | None:
        """Whose rule of daylight saving this is, for messages."""
        return _RULES.get(self.zone or "")

    def of(self, utc: Integers) -> Integers:
        """The local time of these instants."""
        if self.zone is None:
            return utc - self.turn
        changes, savings = self._savings(utc)
        return np.asarray(utc + savings[changes.searchsorted(utc, "right")] - self.turn)

    def utc(self, local: Integers) -> Integers:
        """The instants of these local times, in the same order even in a skipped hour."""
        if self.zone is None:
            return local + self.turn
        local = local + self.turn
        changes, savings = self._savings(local)
        period = (changes + savings[1:]).searchsorted(local, "right")
        ends = np.append(changes, np.iinfo(np.int64).max)
        return np.asarray(np.minimum(local - savings[period], ends[period]))

    def _savings(self, times: Integers) -> tuple[Integers, Integers]:
        """The changes around these times, and the saving before the first and after each."""
        if self.zone is None or not times.size:
            return np.zeros(0, np.int64), np.zeros(1, np.int64)
        bounds = np.array([times.min(), times.max()], "datetime64[ms]").astype("datetime64[Y]")
        first, last = np.clip(bounds.astype(int) + 1970, _FIRST_YEAR, _LAST_YEAR).tolist()
        found = [change for year in range(first, last + 1) for change in _changes(self.zone, year)]
        savings = [_saving(self.zone, _new_year(first)), *(saving for _, saving in found)]
        return np.array([at for at, _ in found], np.int64), np.array(savings, np.int64)


def local_time_of(times: Integers) -> LocalTime:
    """The local time in which these instants have the sharpest daily rhythm."""
    # A burst of events is one piece of evidence, not many.
    busy = distinct(times // _BIN) * _BIN
    zone, to_beat = None, _sharpness(busy) + _CONVINCING
    for candidate in _RULES:
        try:
            sharpness = _sharpness(LocalTime(candidate).of(busy))
        except ZoneInfoNotFoundError:
            continue
        if sharpness > to_beat:
            zone, to_beat = candidate, sharpness + _BETTER
    counts = _by_time_of_day(LocalTime(zone).of(busy))
    nights = sum(np.roll(counts, shift) for shift in range(1 - _NIGHT // 2, 1 + _NIGHT // 2))
    return LocalTime(zone, int(np.argmin(nights)) * _BIN)


def distinct(values: Integers) -> Integers:
    """The different values, rising. `np.unique` hashes them first, which takes far longer."""
    ordered = np.sort(values)
    return ordered[np.diff(ordered, prepend=ordered[:1] - 1) > 0]


def precision_of(times: Integers) -> int:
    """The largest unit of which all differences between these times are multiples."""
    divisor = int(np.gcd.reduce(times[:1000] - times[0], initial=DAY))
    units = (unit for unit in (DAY, HOUR, MINUTE, SECOND) if not divisor % unit)
    return next((unit for unit in units if not ((times - times[0]) % unit).any()), 1)


def _by_time_of_day(times: Integers) -> NDArray[np.intp]:
    return np.bincount(times % DAY // _BIN, minlength=DAY // _BIN)


def _sharpness(times: Integers) -> float:
    """The log-likelihood of the times of day under their own histogram, up to a constant."""
    counts = _by_time_of_day(times)
    return float(counts @ np.log(np.maximum(counts, 1)))


def _new_year(year: int) -> int:
    return (EPOCH.replace(year=year) - EPOCH) // timedelta(milliseconds=1)


def _saving(zone: str, time: int) -> int:
    saving = (EPOCH + timedelta(milliseconds=time)).astimezone(ZoneInfo(zone)).dst()
    return (saving or timedelta()) // timedelta(milliseconds=1)


@cache
def _changes(zone: str, year: int) -> list[tuple[int, int]]:
    """When the zone's saving changes in this year, and to what. `zoneinfo` does not list them."""
    found = []
    months = [*range(_new_year(year), _new_year(year + 1), 31 * DAY), _new_year(year + 1)]
    for early, late in pairwise(months):
        if (saving := _saving(zone, late)) == _saving(zone, early):
            continue
        while late - early > _BIN:
            middle = (early + late) // 2 // _BIN * _BIN
            early, late = (early, middle) if _saving(zone, middle) == saving else (middle, late)
        found.append((late, saving))
    return found
