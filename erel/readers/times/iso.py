"""Reading times without Polars, which takes longer to load than most XES files take to read.

ISO 8601, which XES demands, needs only NumPy, and a pattern only `strptime`. What those cannot read
goes to the reader of tables' dates, so that both understand the same.
"""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime, timedelta

import numpy as np

from erel.log import Integers
from erel.readers.byte_columns import Column, distinct, equal, filled
from erel.readers.times.values import DAY, NO_TIME, TimeColumn, Times, is_unset

_MINUTE = 60_000_000
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)

# A value's shape is its text with every digit made 0. Those of one shape are read together.
_ZEROS = bytes.maketrans(b"123456789", b"0" * 9)
_ISO = re.compile(rb"(0000-00-00(?:[T ]00:00(?::00(?:\.0+)?)?)?)(Z|[-+]00:?00)?")
_WIDEST = 48
_TO_MICROSECONDS = len("2024-12-30T11:02:00.123456")
# Ten lengths of the fraction, each east and west of Greenwich, and a few more.
_MOST_SHAPES = 24


def plain_times(column: Column, time_format: str | None) -> TimeColumn:
    """The times in ISO 8601, or in the given pattern. Other values are `unreadable`."""
    pattern = time_format if time_format and "%" in time_format else None
    times, zones, nanoseconds = np.full(len(column), NO_TIME), set(), None
    values = column if column.dtype.kind == "S" else column.astype(f"S{_WIDEST}")
    shapes = np.frombuffer(values.tobytes().translate(_ZEROS), values.dtype)
    given = filled(shapes)
    left = np.flatnonzero(given)
    for _ in range(0 if pattern else _MOST_SHAPES):
        if not len(left):
            break
        shape = shapes[left[0]]
        same = equal(shapes, shape)[left]
        rows, left = left[same], left[~same]
        if len(shape) < _WIDEST and (form := _ISO.fullmatch(shape)):
            # NumPy refuses them all if one is out of range, as 24:00 is.
            with suppress(ValueError):
                times[rows] = _of_one_shape(values[rows], form)
                zones.add(form[2] is not None)
                for place in range(_TO_MICROSECONDS, min(form.end(1), _TO_MICROSECONDS + 3)):
                    if nanoseconds is None:
                        nanoseconds = np.zeros(len(column), np.int16)
                    unit = 10 ** (_TO_MICROSECONDS + 2 - place)
                    nanoseconds[rows] += unit * _digits(values[rows], place)
    if len(left := np.flatnonzero(given & (times == NO_TIME))):
        texts, codes = distinct(column[left])
        times[left] = np.array([_single(text.strip(), pattern, zones) for text in texts])[codes]
        left = left[(times[left] == NO_TIME) & ~np.array(list(map(is_unset, texts)))[codes]]
    return TimeColumn({None: times}, frozenset(zones), (), left, nanoseconds)


def completed(plain: TimeColumn, texts: Sequence[str], time_format: str | None) -> TimeColumn:
    """The column with its `unreadable` rows, which hold these texts, read in any other form."""
    if not len(rows := plain.unreadable):
        return plain
    import polars as pl

    from erel.readers.times.column import read_times

    rest = read_times(pl.Series(texts, dtype=pl.String), time_format)
    readings, failed = {}, np.zeros(len(rows), bool)
    for order, times in rest.readings.items():
        readings[order] = plain.readings[None].copy()
        readings[order][rows] = times
        failed |= times == NO_TIME
    return plain._replace(
        readings=readings, zones=plain.zones | rest.zones, notes=rest.notes, unreadable=rows[failed]
    )


def _single(text: str, pattern: str | None, zones: set[bool]) -> int:
    """The time by the user's pattern, or in one of ISO 8601's rarer forms; else NO_TIME."""
    # A long number could pass for ISO 8601. `strptime` ignores the zone that %Z names, and PM
    # unless the hour is %I.
    if "%Z" in pattern or ("%p" in pattern) != ("%I" in pattern) if pattern else text.isdigit():
        return NO_TIME
    plain = text.replace("T24:00:00", "T00:00:00")
    try:
        time = datetime.strptime(plain, pattern) if pattern else datetime.fromisoformat(plain)
    except (ValueError, re.error):
        return NO_TIME
    zones.add(time.tzinfo is not None)
    since = (time if time.tzinfo else time.replace(tzinfo=UTC)) - _EPOCH
    return since // timedelta(microseconds=1) + DAY * ("T24:00:00" in text)


def _of_one_shape(values: Column, form: re.Match[bytes]) -> Times:
    local = values.astype(f"S{min(form.end(1), _TO_MICROSECONDS)}")
    times: Times = local.astype("datetime64[us]").view(np.int64)
    if form[2] in (None, b"Z"):
        return times
    sign, end = form.span(2)
    h1, h2, m1, m2 = (_digits(values, place) for place in (sign + 1, sign + 2, end - 2, end - 1))
    east = 600 * h1 + 60 * h2 + 10 * m1 + m2
    if east.max() >= 24 * 60:
        raise ValueError("no zone is a day away")
    return times - east * (_MINUTE if form[2].startswith(b"+") else -_MINUTE)


def _digits(values: Column, place: int) -> Integers:
    return values.view(np.uint8)[place :: values.itemsize].astype(np.int64) - ord("0")
