"""Times that lie far from all others, and those of them that stand for no time.

Times are microseconds since 1970, with NumPy's NaT for none. XES needs this too, so it does
without Polars.
"""

import numpy as np
from numpy.typing import NDArray

from erel.wording import counted

_Times = NDArray[np.int64]
_Mask = NDArray[np.bool_]

_DAY = 86_400_000_000
_YEAR = 31_556_952_000_000
# A placeholder lies this many years from every real time: 1970 is one in any log since 1980.
_FAR = 10
# No slip of a digit in the decade lands so far away, but the limits of number types do.
_AGES = 100
# With fewer different times, none of them can be called far from the rest.
_ENOUGH = 5
_YEAR_2099 = 129 * _YEAR - _DAY


def placeholders(times: _Times, *, is_part: bool = False) -> _Mask:
    """The times that stand for none: far from the rest at a year's turn, or ages from the rest.

    is_part: whether a whole log has more times than these. Beside even one of them, the first or
        last day of a system's calendar is then a placeholder.
    """
    if _spread(times) < _FAR * _YEAR:
        return np.zeros(len(times), bool)
    suspect = at_turn_of_year(times)
    ages = _apart(times, _timed(times) & ~suspect, _AGES)
    is_real = _timed(times) & ~suspect & ~ages
    if is_part and np.count_nonzero(is_real) < _ENOUGH:
        suspect &= (times < 2 * _DAY) | (times > _YEAR_2099)
        is_real = _timed(times) & ~suspect
    real = times[is_real]
    if len(real) < (1 if is_part else _ENOUGH):
        return ages
    far = max(_FAR * _YEAR, _spread(real) // 10)
    found: _Mask = ages | (suspect & ((times < real.min() - far) | (times > real.max() + far)))
    return found


def strays(times: _Times) -> int:
    """How many times are far from all others, as a typing error or an unusual placeholder is."""
    if _spread(times) < _FAR * _YEAR:
        return 0
    return int(np.count_nonzero(_apart(times, _timed(times), _FAR)))


def stray_notes(count: int) -> list[str]:
    """The note on so many strays."""
    note = (
        f"Kept {counted(count, 'timestamp')} over ten years from all others. A typing error or a "
        "placeholder there puts its event first or last in the case."
    )
    return [note] if count else []


def at_turn_of_year(times: _Times) -> _Mask:
    """Whether each lies where calendars begin and end: 30 December to 1 January, in any zone."""
    days = (times // _DAY + 3).astype("M8[D]")
    found: _Mask = (days - days.astype("M8[Y]")).view(np.int64) <= 4
    return found & _timed(times)


def _apart(times: _Times, among: _Mask, gap: int) -> _Mask:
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


def _timed(times: _Times) -> _Mask:
    timed: _Mask = times != np.iinfo(np.int64).min
    return timed


def _spread(times: _Times) -> int:
    last = int(times.max(initial=np.iinfo(np.int64).min))
    return last - int(times.min(initial=last, where=_timed(times)))
