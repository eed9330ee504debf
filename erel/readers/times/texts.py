"""Reading dates from text, a whole column at once: the values of each shape together."""

from collections.abc import Iterator

import numpy as np
import polars as pl
from numpy.typing import NDArray

from erel.readers.times.layouts import FIRST_SHORT_YEAR, Layout, layout_of
from erel.readers.times.values import DAY, NO_TIME, TimeColumn, Times

# Few enough values for their digits to stay in the processor's cache.
_BATCH = 1 << 16
_ZEROS = bytes.maketrans(b"123456789", b"0" * 9)


def parse_dates(values: pl.Series, expression: str | None = None) -> TimeColumn:
    """Read text as dates in any of the usual layouts, or in the given one.

    There is a reading for each order of day, month and year that applies, or one under None if no
    value leaves the order open.
    """
    readings: dict[str | None, Times] = {None: np.full(len(values), NO_TIME)}
    zoned = set()
    for rows, fields in _by_shape(values, expression):
        zoned.add(fields.layout.has_zone)
        for order, names in fields.layout.orders.items():
            if order not in readings:
                readings[order] = np.full(len(values), NO_TIME)
            readings[order][rows] = fields.times(*names)
    if len(readings) > 1:
        fixed = readings.pop(None)
        for times in readings.values():
            np.maximum(times, fixed, out=times)
    return TimeColumn(readings, frozenset(zoned))


class _Fields:
    """The values of one shape: `data[starts[i]:]` is the UTF-8 text of value i."""

    def __init__(self, layout: Layout, data: NDArray[np.uint8], starts: NDArray[np.int64]) -> None:
        self.layout, self._data, self._starts = layout, data, starts
        self._clock, self._is_clock = self._read_clock()

    def times(self, year_field: str, month_field: str, day_field: str) -> Times:
        year, day = self._number(year_field, 1900), self._number(day_field, 1)
        month = self._number(month_field, self.layout.month or 1)
        if self.layout.digits(year_field) in (1, 2):
            year += np.where(year < FIRST_SHORT_YEAR, 2000, 1900)
        period = 1
        if self.layout.digits("day_of_year"):
            month, day, period = np.ones_like(month), self._number("day_of_year"), 12
        months = (year - 1970) * 12 + month - 1
        valid = (month >= 1) & (month <= 12) & (day >= 1) & self._is_clock
        first_days = np.arange(months.min(), months.max() + 13).astype("M8[M]").astype("M8[D]")
        months -= months.min()
        days = first_days.view(np.int64).take(months) + day - 1
        valid &= days < first_days.view(np.int64).take(months + period)
        return np.where(valid, days * DAY + self._clock, NO_TIME)

    def _read_clock(self) -> tuple[Times, NDArray[np.bool_]]:
        """Microseconds from midnight in UTC, and whether they are a time of day."""
        layout = self.layout
        hour, minute, second = map(self._number, ("hour", "minute", "second"))
        valid = (hour < 24) | ((hour == 24) & (minute + second == 0))
        valid &= (minute < 60) & (second <= 60)
        if layout.is_afternoon is not None:
            valid &= (hour <= 12) | layout.is_afternoon
            hour = hour % 12 + 12 * layout.is_afternoon
        east = self._number("zone_hour") * 60 + self._number("zone_minute")
        valid &= east <= 18 * 60
        seconds = ((hour - layout.zone_hours) * 60 + minute - layout.sign * east) * 60 + second
        fraction = self._number("fraction") * 10 ** max(6 - layout.digits("fraction"), 0)
        return seconds.astype(np.int64) * 1_000_000 + fraction, valid

    def _number(self, field: str, default: int = 0) -> NDArray[np.int32]:
        """The field's first six digits as a number."""
        if not (digits := min(self.layout.digits(field), 6)):
            return np.full(len(self._starts), default, np.int32)
        number = np.zeros(len(self._starts), np.int32)
        first = len(self.layout.shape[: self.layout.spans[field][0]].encode())
        for place in range(first, first + digits):
            number *= 10
            number += self._data[place:].take(self._starts) - ord("0")
        return number


def _by_shape(
    values: pl.Series, expression: str | None
) -> Iterator[tuple[NDArray[np.int64], _Fields]]:
    """The rows and the fields of each group of values that share a known layout."""
    for offset in range(0, len(values), _BATCH):
        batch = values.slice(offset, _BATCH).fill_null("")
        data = batch.str.join("\n").item().encode()
        widths = batch.str.len_bytes().to_numpy().astype(np.int64) + 1
        starts = np.cumsum(widths) - widths
        if data.count(b"\n") >= len(batch):
            data = batch.str.replace_all("\n", " ", literal=True).str.join("\n").item().encode()
        for shape, rows in _shapes(data, len(batch)):
            if layout := layout_of(shape, expression):
                yield rows + offset, _Fields(layout, np.frombuffer(data, np.uint8), starts[rows])


def _shapes(lines: bytes, count: int) -> Iterator[tuple[str, NDArray[np.int64]]]:
    """Each shape among the lines, with the numbers of those that have it."""
    text = (lines + b"\n").translate(_ZEROS)
    first = text[: text.index(b"\n") + 1]
    if len(first) * count == len(text) and first * count == text:
        yield first[:-1].decode(), np.arange(count)
        return
    shapes = pl.Series([text[:-1].decode()]).str.split("\n")[0].to_frame("shape")
    groups = shapes.with_row_index("rows").group_by("shape").agg("rows")
    rows = groups["rows"].explode().to_numpy().astype(np.int64)
    ends = groups["rows"].list.len().cum_sum().to_numpy()
    yield from zip(groups["shape"], np.split(rows, ends[:-1]), strict=True)
