"""Times that lie far from all others, and those of them that stand for no time."""

import numpy as np
from numpy.typing import NDArray

from erel.readers.times.values import DAY, NO_TIME, Times, spread

_Mask = NDArray[np.bool_]

_YEAR = 31_556_952_000_000
# A placeholder lies this many years from every real time: 1970 is one in any log since 1980.
_FAR = 10
# No slip of a digit in the decade lands so far away, but the limits of number types do.
_AGES = 100
# With fewer different times, none of them can be called far from the rest.
_ENOUGH = 5
_YEAR_2099 = 129 * _YEAR - DAY


def placeholders(times: Times) -> _Mask:
    """The times that stand for none: far from the rest at a year's turn, or ages from the rest.

    Beside very few other times, only the first or last day of a system's calendar is one.
    """
    if spread(times) < _FAR * _YEAR:
        return np.zeros(len(times), bool)
    suspect = at_turn_of_year(times)
    ages = _apart(times, (times != NO_TIME) & ~suspect, _AGES)
    is_real = (times != NO_TIME) & ~suspect & ~ages
    if np.count_nonzero(is_real) < _ENOUGH:
        suspect &= (times < 2 * DAY) | (times > _YEAR_2099)
        is_real = (times != NO_TIME) & ~suspect
    real = times[is_real]
    if not len(real):
        return ages
    far = max(_FAR * _YEAR, spread(real) // 10)
    found: _Mask = ages | (suspect & ((times < real.min() - far) | (times > real.max() + far)))
    return found


def strays(times: Times) -> int:
    """How many times are far from all others, as a typing error or an unusual placeholder is."""
    if spread(times) < _FAR * _YEAR:
        return 0
    return int(np.count_nonzero(_apart(times, (times != NO_TIME), _FAR)))


def at_turn_of_year(times: Times) -> _Mask:
    """Whether each lies where calendars begin and end: 30 December to 1 January, in any zone."""
    days = (times // DAY + 3).astype("M8[D]")
    found: _Mask = (days - days.astype("M8[Y]")).view(np.int64) <= 4
    found &= times != NO_TIME
    return found


def _apart(times: Times, among: _Mask, gap: int) -> _Mask:
    """Those beyond so many empty years from the bulk, if they are but a few different times."""
    none = np.zeros(len(times), bool)
    years = times[among] // _YEAR
    if not len(years):
        return none
    counts = np.bincount(years - years.min())
    used = np.flatnonzero(counts)
    eras = np.cumsum(np.diff(used, prepend=used[0]) > gap)
    if not eras[-1]:
        return none
    bulk = used[eras == np.bincount(eras, counts[used]).argmax()] + years.min()
    apart: _Mask = among & ((times // _YEAR < bulk[0]) | (times // _YEAR > bulk[-1]))
    is_clear = len(np.unique(times[apart])) < _ENOUGH <= len(np.unique(times[among & ~apart]))
    return apart if is_clear else none
