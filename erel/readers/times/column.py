"""The possible readings of a timestamp column: typed values, numbers, a given pattern, or text."""

from typing import NamedTuple

import numpy as np
import polars as pl

from erel.errors import LogError
from erel.readers.times.date_layouts import NO_TIME, ORDERS, Times, parse_dates
from erel.wording import quoted

# Excel shortens long numbers to "1.29E+09". That has lost the order, so it is no number here.
# A decimal comma needs four digits before it, so that it cannot be a thousands separator.
_NUMBER = r"^-?[0-9]+(?:\.[0-9]*)?(?:e[-+]?[0-9]+|E[0-9]+)?$|^[0-9]{4,},[0-9]+$"
_CLOCK = (
    r"(?i)^[0-9]{1,2}(?:[:h][0-9]{2}|(?:\.[0-9]{2}){1,2}$|(?:\.[0-9]{2})?\s*[ap]\.?\s?m)"
    r"|^[0-9]{6}$|^[0-9](?:[0-5][0-9]){2}$"
)
_MICROSECONDS = {"epoch-s": 10**6, "epoch-ms": 10**3, "epoch-us": 1}
_UNITS = {
    "excel": "Excel's days since 1900",
    "epoch-s": "seconds since 1970",
    "epoch-ms": "milliseconds since 1970",
    "epoch-us": "microseconds since 1970",
    "epoch-ns": "nanoseconds since 1970",
}
_EXCEL_DAY_OF_1970 = 25_569
_PLAUSIBLE_EXCEL_DAYS = (20_000, 80_000)
# From 1985 to 2103: narrow enough that no other unit reaches it too.
_PLAUSIBLE_SECONDS = (5e8, 4.2e9)
_SAMPLE = 1000
_DAY_AND_MONTH = r"^\s*[0-9]{1,2}[-/.] ?[0-9]{1,2}[-/.]"
_DATE_CELL = r"^\s*(?:[0-9]{4}-[0-9]{2}-[0-9]{2}(?: [0-9:.]*)?|[0-9]{5}(?:[.,][0-9]+)?)\s*$"

DAY = 86_400_000_000
SWAP_CELLS, KEEP_CELLS = "swap-cells", "keep-cells"


class TimeColumn(NamedTuple):
    """readings: the times under each order of day and month that fits best; often one, as None."""

    readings: dict[str | None, Times]
    notes: list[str]


def read_times(values: pl.Series, time_format: str | None) -> TimeColumn:
    """Read a column as microseconds since 1970 in UTC, with NO_TIME where that fails."""
    if values.dtype in (pl.Datetime, pl.Date):
        return TimeColumn({None: _filled(values.dt.epoch("us"))}, [])
    if values.dtype == pl.Duration:
        return TimeColumn({None: _filled(values.dt.total_microseconds())}, [])
    values = values.cast(pl.String)
    if time_format in (SWAP_CELLS, KEEP_CELLS):
        time_format = None
    if time_format in _UNITS:
        return TimeColumn({None: _numbers(values, time_format)}, [])
    if time_format is not None and time_format not in ORDERS:
        return TimeColumn({None: _by_pattern(values, time_format)}, [])

    unit = _unit(values)
    if unit is None:
        return _dates(values, time_format)
    notes = [f"The timestamps are numbers, read as {_UNITS[unit]}."]
    times = _numbers(values, unit)
    _refuse_mixed_units(values, times)
    if (times != NO_TIME).all():
        return TimeColumn({None: times}, notes)
    rest = _dates(values.set(pl.Series(times != NO_TIME), ""), time_format)
    readings = {order: np.maximum(times, dates) for order, dates in rest.readings.items()}
    return TimeColumn(readings, notes + rest.notes)


def with_cells_swapped(values: pl.Series, times: Times) -> Times | None:
    """The times with day and month exchanged in date cells, if a spreadsheet may have mixed them.

    One that expects the other order makes a wrong date cell of every date with a day up to 12,
    and leaves the rest as text. None unless the column is split in just that way.
    """
    # A thin slice clears nearly every sound column.
    for step in (max(len(values) // _SAMPLE, 1), 1):
        some, read = values.gather_every(step).cast(pl.String), times[::step]
        text, cells = (
            some.str.contains(form).fill_null(False).to_numpy() & (read != NO_TIME)
            for form in (_DAY_AND_MONTH, _DATE_CELL)
        )
        if (_month_and_day(read[text])[1] < 12).any():
            return None
    months, days = _month_and_day(times[cells])
    if not text.any() or (days >= 12).any() or (days == months % 12).all():
        return None
    firsts = (months - months % 12 + days).astype("M8[M]").astype("M8[D]").view(np.int64)
    swapped = times.copy()
    swapped[cells] = (firsts + months % 12) * DAY + times[cells] % DAY
    return swapped


def _month_and_day(times: Times) -> tuple[Times, Times]:
    """Months since 1970, and days since the first of the month."""
    days = (times // DAY).astype("M8[D]")
    months = days.astype("M8[M]")
    return months.view(np.int64), (days - months.astype("M8[D]")).view(np.int64)


def with_clock(dates: pl.Series, clocks: pl.Series) -> pl.Series:
    """A column of dates joined with one of times of day."""
    # A workbook gives a date the time 00:00:00.
    dates = dates.cast(pl.String).str.strip_chars().str.replace(r"[ T]00:00:00[.0]*$", "")
    return dates + " " + _spelled_out(_clocks(clocks))


def _spelled_out(clocks: pl.Series) -> pl.Series:
    """Times of day that were stored as numbers: fractions of a day, or HHMMSS or HHMM unpadded."""
    sample = _sample(clocks)
    # "0.30" alone is half past midnight.
    if sample.str.contains(r"^0[.,](?:[0-9]|[0-9]{3,})$").any():
        days = clocks.str.replace(",", ".").cast(pl.Float64, strict=False)
        milliseconds = (days * 86_400_000).round().clip(upper_bound=86_399_999)
        spelled = (milliseconds.cast(pl.Int64, strict=False) * 10**6).cast(pl.Time, strict=False)
        return spelled.dt.to_string("%T%.3f").zip_with((days < 1).fill_null(False), clocks)
    digits = clocks.str.contains(r"^[0-9]+$").fill_null(False)
    width = int(clocks.filter(digits).str.len_bytes().to_numpy().max(initial=0))
    return clocks.str.zfill(width + width % 2).zip_with(digits, clocks) if width > 2 else clocks


def only_days(values: pl.Series, time_format: str | None) -> bool:
    """Whether there are dates, and all are at midnight."""
    if values.is_empty():
        return False
    try:
        times = next(iter(read_times(values, time_format).readings.values()))
    except LogError:
        return False
    times = times[times != NO_TIME]
    return len(times) > 0 and not (times % DAY).any()


def holds_clocks(values: pl.Series) -> bool:
    """Whether most of a column's values are times of day."""
    sample = _clocks(_sample(values))
    return 2 * sample.str.contains(_CLOCK).sum() > len(sample)


def holds_dates(values: pl.Series) -> bool:
    """Whether most of a column's values are dates."""
    readings = parse_dates(_sample(values)).readings.values()
    return any(2 * (times != NO_TIME).sum() > len(times) for times in readings)


def _clocks(values: pl.Series) -> pl.Series:
    # A workbook gives a time of day the date 1899-12-31.
    return values.cast(pl.String).str.strip_chars().str.replace(r"^1899-12-3[01] ", "")


def _dates(values: pl.Series, order: str | None) -> TimeColumn:
    readings, mixed_zones = parse_dates(values)
    if order in readings:
        readings = {order: readings[order]}
    elif order is not None and None not in readings:
        raise LogError(f"the dates do not have their year first; check --time-format {order}")
    elif "year-first" in readings and not _sample(values).str.contains(r"^\d\d-").any():
        # With slashes or dots and a year of two digits, the year is last in nearly every locale.
        del readings["year-first"]
    failures = {order: int((times == NO_TIME).sum()) for order, times in readings.items()}
    fewest = min(failures.values())
    readings = {order: times for order, times in readings.items() if failures[order] == fewest}
    for times in readings.values() if fewest else ():
        _fill_excel_days(times, values)
    note = "Some timestamps have a zone and some do not; those were taken as UTC."
    return TimeColumn(readings, [note] if mixed_zones else [])


def _fill_excel_days(times: Times, values: pl.Series) -> None:
    """Among dates, a cell that has lost its date format shows Excel's number for the day."""
    rows = np.flatnonzero(times == NO_TIME)
    days = _floats(values.gather(rows))
    plausible = days.is_between(*_PLAUSIBLE_EXCEL_DAYS).fill_null(False).to_numpy()
    times[rows[plausible]] = _numbers(values.gather(rows[plausible]), "excel")


def _by_pattern(values: pl.Series, pattern: str) -> Times:
    fix = f"give {', '.join((*ORDERS, *_UNITS))}, or a pattern such as '%d/%m/%Y %H:%M'"
    if "%" not in pattern:
        raise LogError(f"--time-format {quoted(pattern)} is unknown; {fix}")
    values = values.str.strip_chars()
    # Polars' patterns differ from Python's in the fraction, and in whether "Z" is an offset.
    native = pattern.replace(".%f", "%.f").replace("%z", "%#z")
    if ",%f" in pattern:
        values = values.str.replace(r"(\d\d),(\d+\D*[-+\d:]*)$", "$1.$2")
        native = native.replace(",%f", "%.f")
    try:
        return _filled(values.str.to_datetime(native, time_unit="us", strict=False).dt.epoch("us"))
    except pl.exceptions.PolarsError as error:
        raise LogError(f"--time-format {quoted(pattern)} cannot be used; {fix}") from error


def _unit(values: pl.Series) -> str | None:
    """What the column's numbers count, judged by their size; None if it holds mostly text."""
    sample = _sample(values)
    numbers = _floats(sample).drop_nulls().abs().to_numpy()
    if 2 * len(numbers) <= len(sample):
        return None
    # 20101230, 201012301102 and 20101230110200 are dates; so is 30122010, which needs a pattern.
    for digits in (8, 12, 14):
        packed = sample.str.contains(f"^[0-9]{{{digits - 1},{digits}}}$").sum()
        if packed > 0.9 * len(sample) and np.quantile(numbers, 0.9) >= 10 ** (digits - 1):
            return None
    low, middle, high = np.quantile(numbers, [0.05, 0.5, 0.95])
    if _PLAUSIBLE_EXCEL_DAYS[0] <= low and high <= _PLAUSIBLE_EXCEL_DAYS[1]:
        return "excel"
    bounds = {"epoch-s": 1e11, "epoch-ms": 1e14, "epoch-us": 1e17}
    return next((unit for unit, bound in bounds.items() if middle < bound), "epoch-ns")


def _refuse_mixed_units(values: pl.Series, times: Times) -> None:
    """Raise `LogError` if the lowest and the highest number each make sense in another unit."""
    rows = np.flatnonzero(times != NO_TIME)
    ends = [int(rows[pick(times[rows])]) for pick in (np.argmin, np.argmax)] if len(rows) else []
    (low, high), numbers = _PLAUSIBLE_SECONDS, _floats(values.gather(ends))
    scales = {k for number in numbers for k in range(4) if low <= number / 1000**k < high}
    if len(scales) > 1:
        raise LogError(
            f"the timestamps {' and '.join(quoted(values[row]) for row in ends)} seem to count in "
            "different units; write all in one unit, or name theirs with --time-format"
        )


def _numbers(values: pl.Series, unit: str) -> Times:
    floats = _floats(values)
    if unit == "excel":
        # A day's fraction is exact to about a microsecond; Excel itself shows milliseconds.
        times = ((floats - _EXCEL_DAY_OF_1970) * 86_400_000).round() * 1000
    else:
        times = (floats * _MICROSECONDS.get(unit, 0.001)).round()
    whole = times.cast(pl.Int64, strict=False)
    if unit == "epoch-ns":
        whole = (values.str.strip_chars().cast(pl.Int64, strict=False) // 1000).fill_null(whole)
    return _filled(whole)


def _floats(values: pl.Series) -> pl.Series:
    values = values.str.strip_chars()
    numbers = values.str.replace(",", ".", literal=True).cast(pl.Float64, strict=False)
    return numbers.set(~values.str.contains(_NUMBER).fill_null(False), None)


def _sample(values: pl.Series) -> pl.Series:
    sample = values.gather_every(max(len(values) // _SAMPLE, 1)).cast(pl.String).str.strip_chars()
    return sample.filter(sample != "")


def _filled(times: pl.Series) -> Times:
    return times.fill_null(NO_TIME).to_numpy().astype(np.int64)
