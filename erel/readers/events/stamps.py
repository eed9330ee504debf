"""Reading the timestamps of one batch after another.

ISO 8601, which XES demands, needs only NumPy, and a pattern only `strptime`. What those cannot read
goes to the reader of tables' dates, so that both understand the same; only then is Polars loaded.
"""

import re
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from erel.errors import LogError
from erel.readers.events.batch import Column, distinct, equal, filled
from erel.readers.labels import is_missing

# Microseconds since 1970 in UTC.
Times = NDArray[np.int64]
Mask = NDArray[np.bool_]

# NumPy's NaT.
NO_TIME = int(np.iinfo(np.int64).min)

_MINUTE, _DAY = 60_000_000, 86_400_000_000
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)

# A value's shape is its text with every digit made 0. Those of one shape are read together.
_ZEROS = bytes.maketrans(b"123456789", b"0" * 9)
_ISO = re.compile(rb"(0000-00-00(?:[T ]00:00(?::00(?:\.0+)?)?)?)(Z|[-+]00:?00)?")
_WIDEST = 48
_TO_MICROSECONDS = len("2024-12-30T11:02:00.123456")
# Ten lengths of the fraction, each east and west of Greenwich, and a few more.
_MOST_SHAPES = 24

# A mark for none that a writer gave its zone as well, and the zero date of MySQL and SAP.
_UNSET = re.compile(r"(?i)(?:nat|nan|none|null)(?:z|[-+][0-9:]+)|0000-00-00.*")


class Stamps(NamedTuple):
    """times: NO_TIME where a value is missing or unreadable."""

    times: Times
    unreadable: Mask


class StampReader:
    """Reads a log's timestamps, and learns on the way whether day or month comes first.

    orders: the orders of day, month and year that fit the dates so far, if any date needed one.
    """

    def __init__(self, time_format: str | None) -> None:
        self._format = time_format
        self._pattern = time_format if time_format and "%" in time_format else None
        self._zoned: set[bool] = set()
        self._notes: dict[str, None] = {}
        self.orders: list[str] = []

    @property
    def notes(self) -> list[str]:
        """What was assumed."""
        mixed = "Some timestamps have a zone and some do not; those were taken as UTC."
        return list(self._notes | ({mixed: None} if len(self._zoned) > 1 else {}))

    def settle(self, order: str, reason: str = "") -> None:
        """Read all dates in this order from now on."""
        self._format, self.orders = order, [order]
        self._notes[f"Dates were read {order}{reason}."] = None

    def read(self, column: Column, order: str | None = None) -> Stamps:
        """The column's times. While several `orders` fit, they are for this one or the first."""
        times = np.full(len(column), NO_TIME)
        left = np.flatnonzero(filled(column)) if self._pattern else self._read_iso(column, times)
        unreadable = np.zeros(len(column), bool)
        if len(left):
            texts, codes = distinct(column[left])
            texts = [text.strip() for text in texts]
            given = np.array([not (is_missing(text) or _UNSET.fullmatch(text)) for text in texts])
            found = np.array([self._single(text) for text in texts], np.int64)
            if len(loose := np.flatnonzero(given & (found == NO_TIME))):
                found[loose] = self._loose([texts[i] for i in loose.tolist()], order)
            times[left], unreadable[left] = found[codes], (given & (found == NO_TIME))[codes]
        return Stamps(times, unreadable)

    def read_aside(self, column: Column) -> Stamps:
        """The times of a second column, which has no say in `orders` and `notes`.

        If it leaves open whether day or month is first, none of its values is readable.
        """
        reader = StampReader(self._format)
        # Such a column is not needed for the traces, so its faults must not stop the reading.
        with suppress(LogError):
            stamps = reader.read(column)
            if len(reader.orders) < 2:
                return stamps
        return Stamps(np.full(len(column), NO_TIME), filled(column))

    def _read_iso(self, column: Column, times: Times) -> NDArray[np.intp]:
        """Fill in the times of the usual forms, and return the other rows that have a value."""
        values = column if column.dtype.kind == "S" else column.astype(f"S{_WIDEST}")
        shapes = np.frombuffer(values.tobytes().translate(_ZEROS), values.dtype)
        given = filled(shapes)
        left = np.flatnonzero(given)
        for _ in range(_MOST_SHAPES):
            if not len(left):
                break
            shape = shapes[left[0]]
            same = equal(shapes, shape)[left]
            rows, left = left[same], left[~same]
            if len(shape) < _WIDEST and (form := _ISO.fullmatch(shape)):
                # NumPy refuses them all if one is out of range, as 24:00 is.
                with suppress(ValueError):
                    times[rows] = _of_one_shape(values[rows], form)
                    self._zoned.add(form[2] is not None)
        return np.flatnonzero(given & (times == NO_TIME))

    def _single(self, text: str) -> int:
        """The time by the user's pattern, or in one of ISO 8601's rarer forms; else NO_TIME."""
        # A long number could pass for ISO 8601.
        if text.isdigit() if self._pattern is None else not _suits_strptime(self._pattern):
            return NO_TIME
        plain = text.replace("T24:00:00", "T00:00:00")
        try:
            if self._pattern is None:
                time = datetime.fromisoformat(plain)
            else:
                time = datetime.strptime(plain, self._pattern)
        except (ValueError, re.error):
            return NO_TIME
        self._zoned.add(time.tzinfo is not None)
        since = (time if time.tzinfo else time.replace(tzinfo=UTC)) - _EPOCH
        return since // timedelta(microseconds=1) + _DAY * ("T24:00:00" in text)

    def _loose(self, texts: list[str], order: str | None) -> Times:
        import polars as pl

        from erel.readers.times.column import read_times

        values = pl.Series(texts, dtype=pl.String)
        read = read_times(values, order or self._format)
        self._notes |= dict.fromkeys(read.notes)
        if order or self._format or None in read.readings:
            return next(iter(read.readings.values()))
        fitting = [found for found in read.readings if found is not None]
        self.orders = [o for o in self.orders if o in fitting] or self.orders or fitting
        if len(self.orders) == 1:
            self.settle(self.orders[0])
        first = self.orders[0]
        return read.readings[first] if first in fitting else self._loose(texts, first)


def _suits_strptime(pattern: str) -> bool:
    """`strptime` ignores the zone that %Z names, and PM unless the hour is %I."""
    return "%Z" not in pattern and ("%p" in pattern) == ("%I" in pattern)


def _of_one_shape(values: Column, form: re.Match[bytes]) -> Times:
    local = values.astype(f"S{min(form.end(1), _TO_MICROSECONDS)}")
    times: Times = local.astype("datetime64[us]").view(np.int64)
    if form[2] in (None, b"Z"):
        return times
    characters = values.view(np.uint8).reshape(len(values), -1)
    sign, end = form.span(2)
    h1, h2, m1, m2 = (
        characters[:, place].astype(np.int64) - ord("0")
        for place in (sign + 1, sign + 2, end - 2, end - 1)
    )
    east = 600 * h1 + 60 * h2 + 10 * m1 + m2
    if east.max() >= 24 * 60:
        raise ValueError("no zone is a day away")
    return times - east * (_MINUTE if form[2].startswith(b"+") else -_MINUTE)
