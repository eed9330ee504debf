"""The possible readings of a timestamp column: typed values, numbers, a given pattern, or text."""

import re
from contextlib import suppress
from datetime import datetime

import numpy as np
import polars as pl
from numpy.typing import NDArray

from erel.errors import LogError
from erel.readers.times import numbers
from erel.readers.times.layouts import ORDERS
from erel.readers.times.outliers import placeholders
from erel.readers.times.samples import as_text, sample_of
from erel.readers.times.texts import parse_dates
from erel.readers.times.time_formats import UNITS, counts_weeks, expression_of, normalised
from erel.readers.times.values import DAY, NO_TIME, TimeColumn, Times, spread
from erel.wording import quoted


def real_times(values: pl.Series, time_format: str | None) -> TimeColumn:
    """As `read_times`, but a placeholder is no time."""
    column = read_times(values, time_format)
    for times in column.readings.values():
        times[placeholders(times)] = NO_TIME
    return column


def nanoseconds(values: pl.Series) -> NDArray[np.int16] | None:
    """What each time has beyond its microseconds, if the column is that fine."""
    form = r"[0-9][.,][0-9]{6}([0-9]{1,3})[0-9]*(?:$|[^0-9])|^[0-9]{16}([0-9]{3})$"
    sample = sample_of(values)
    if not (sample.str.contains(form) & sample.str.contains(r":|^[0-9]{10}\.?[0-9]{9}$")).any():
        return None
    digits = as_text(values).str.extract_groups(form).struct.unnest().select(pl.coalesce("1", "2"))
    found = digits.to_series().str.pad_end(3, "0").cast(pl.Int16).fill_null(0)
    return found.to_numpy() if found.max() else None


def only_days(values: pl.Series, time_format: str | None) -> bool:
    """Whether there are dates, and all are at midnight."""
    if values.is_empty() or values.dtype == pl.Duration:
        return False
    try:
        times = next(iter(read_times(values, time_format).readings.values()))
    except LogError:
        return False
    times = times[times != NO_TIME]
    return len(times) > 0 and not (times % DAY).any()


def holds_dates(values: pl.Series) -> bool:
    """Whether most of a column's values are dates."""
    sample = sample_of(values)
    # A day and a year take three digits. Without them, no layout need be compiled.
    if 2 * int((sample.str.count_matches("[0-9]") >= 3).sum()) <= len(sample):
        return False
    readings = parse_dates(sample).readings.values()
    return any(2 * (times != NO_TIME).sum() > len(times) for times in readings)


def read_times(values: pl.Series, time_format: str | None) -> TimeColumn:
    """Read a column. Raises `LogError` if the format is useless, or needed and not given."""
    if values.dtype in (pl.Datetime, pl.Date):
        return TimeColumn(
            {None: numbers.filled(values.dt.epoch("us"))},
            frozenset([getattr(values.dtype, "time_zone", None) is not None]),
        )
    if values.dtype == pl.Duration:
        return TimeColumn({None: numbers.filled(values.dt.total_microseconds())})
    values, time_format = as_text(values), normalised(time_format)
    if time_format in UNITS:
        return TimeColumn({None: numbers.read_numbers(values, time_format)})
    if time_format is not None and time_format not in ORDERS:
        return _by_pattern(values, time_format)
    if numbers.holds_numbers(sample_of(values)):
        return _of_numbers(values, time_format)
    return _dates(values, time_format)


def _of_numbers(values: pl.Series, order: str | None) -> TimeColumn:
    sample = sample_of(values)
    patterns = numbers.packed_patterns(sample)
    if order in patterns:
        return _by_pattern(numbers.without_zero_fraction(values), patterns[order])
    if numbers.is_packed_from_year(sample):
        return _dates(numbers.without_zero_fraction(values), order)
    if patterns:
        formats = " or ".join(f"{order} ({pattern})" for order, pattern in patterns.items())
        raise LogError(
            f"numbers such as {quoted(sample[0])} seem to be dates with their digits run together; "
            f"give --time-format {formats}, or epoch-s if they count seconds"
        )
    unit = numbers.unit_of(sample)
    if unit is None:
        return _dates(values, order)
    notes = (f"The timestamps are numbers, read as {UNITS[unit]}.",)
    times = numbers.read_numbers(values, unit)
    numbers.refuse_mixed_units(values, times)
    if (times != NO_TIME).all():
        return TimeColumn({None: times}, notes=notes)
    rest = _dates(values.set(pl.Series(times != NO_TIME), ""), order)
    readings = {order: np.maximum(times, dates) for order, dates in rest.readings.items()}
    return TimeColumn(readings, rest.zones, notes)


def _dates(values: pl.Series, order: str | None) -> TimeColumn:
    readings, zones, *_ = parse_dates(values)
    if order in readings:
        readings = {order: readings[order]}
    elif order is not None and None not in readings:
        raise LogError(f"the dates do not have their year first; check --time-format {order}")
    elif "year-first" in readings and not _may_have_year_first(values, readings):
        del readings["year-first"]
    failures = {order: int((times == NO_TIME).sum()) for order, times in readings.items()}
    fewest = min(failures.values())
    readings = {order: times for order, times in readings.items() if failures[order] == fewest}
    for times in readings.values() if fewest else ():
        numbers.fill_excel_days(times, values)
    return TimeColumn(readings, zones)


def _may_have_year_first(values: pl.Series, readings: dict[str | None, Times]) -> bool:
    """With slashes or dots the year is last in most locales, unless that scatters the dates."""
    if sample_of(values).str.contains(r"^\d\d-").any():
        return True
    failures = {order: int((times == NO_TIME).sum()) for order, times in readings.items()}
    fits = [order for order in ORDERS[:2] if failures[order] <= failures["year-first"]]
    return all(spread(readings[order]) > 2 * spread(readings["year-first"]) for order in fits)


def _by_pattern(values: pl.Series, pattern: str) -> TimeColumn:
    if not counts_weeks(pattern):
        return parse_dates(values, expression_of(pattern))
    spelled = {}
    for text in values.drop_nulls().unique():
        with suppress(ValueError, re.error):
            spelled[text] = str(datetime.strptime(text.strip(), pattern))
    return _dates(values.replace_strict(spelled, default="", return_dtype=pl.String), None)
