"""Timestamps that are numbers: counts of some unit, or the digits of a date run together."""

import numpy as np
import polars as pl

from erel.errors import LogError
from erel.readers.times.samples import sample_of
from erel.readers.times.texts import parse_dates
from erel.readers.times.time_formats import EXCEL_DAY_OF_1970, MICROSECONDS, expression_of
from erel.readers.times.values import NO_TIME, Times
from erel.wording import quoted

# Excel shortens long numbers to "1.29E+09". That has lost the order, so it is no number here.
# A decimal comma needs four digits before it, so that it cannot be a thousands separator.
_NUMBER = r"^-?[0-9]+(?:\.[0-9]*)?(?:e[-+]?[0-9]+|E[0-9]+)?$|^[0-9]{4,},[0-9]+$"
_PLAUSIBLE_EXCEL_DAYS = (20_000, 80_000)
# From 1985 to 2103: narrow enough that no other unit reaches it too.
_PLAUSIBLE_SECONDS = (5e8, 4.2e9)
# In 2033, beyond which ten digits are likelier to be a date than seconds.
_LATE_SECONDS = 2e9
_PACKED_ORDERS = {"day-first": "%d%m%y", "month-first": "%m%d%y", "year-first": "%y%m%d"}
# By the number of digits: how the year is written, and the time of day.
_PACKED_FORMS = {
    6: [("%y", "")],
    8: [("%Y", "")],
    10: [("%y", "%H%M")],
    12: [("%y", "%H%M%S"), ("%Y", "%H%M")],
    14: [("%Y", "%H%M%S")],
}
# About one count in eight is also a date, so it takes a few to be no accident.
_ENOUGH_DATES = 3


def holds_numbers(sample: pl.Series) -> bool:
    """Whether most of the values are numbers."""
    return 2 * _floats(sample).count() > len(sample)


def is_packed_from_year(sample: pl.Series) -> bool:
    """Whether the numbers are dates such as 20101230, 20101230110200.5 or 20101230110200500."""
    sample = without_zero_fraction(sample).filter(~sample.str.contains(r"^0+(?:\.0*)?$|^9999"))
    form = sample.str.contains(r"^(?:19|20)(?:[0-9]{2}){3,6}(?:[0-9]{3}|[0-9]{6,}|[.,][0-9]+)?$")
    dates = parse_dates(sample.filter(form)).readings[None]
    return bool((dates != NO_TIME).sum() > 0.9 * len(sample))


def without_zero_fraction(values: pl.Series) -> pl.Series:
    """Whole numbers that have been floats, as they were."""
    if not sample_of(values).str.contains(r"\.0$").any():
        return values
    return values.str.replace(r"^([0-9]+)\.0$", "$1")


def packed_patterns(sample: pl.Series) -> dict[str, str]:
    """The patterns, by order, in which nearly every number is a date, as 300425 is."""
    sample = without_zero_fraction(sample)
    sample = sample.filter(sample.str.contains("[1-9]")).unique()
    whole = sample.str.extract("^([0-9]+)").str.len_bytes().to_numpy()
    digits = int(np.nan_to_num(whole).max(initial=0))
    # Five digits alone are Excel's days. Elsewhere, a first zero may have been lost.
    digits += digits % 2 if digits > 6 else 0
    numbers = _floats(sample).drop_nulls()
    if digits == 10 and numbers.is_between(_PLAUSIBLE_SECONDS[0], _LATE_SECONDS).all():
        return {}
    patterns: dict[str, str] = {}
    for year, clock in _PACKED_FORMS.get(digits, ()) if len(sample) >= _ENOUGH_DATES else ():
        fraction = ".%f" if clock.endswith("%S") and sample.str.contains("[.,]").any() else ""
        for order, date in _PACKED_ORDERS.items():
            pattern = date.replace("%y", year) + clock + fraction
            times = parse_dates(sample, expression_of(pattern)).readings[None]
            years = times[times != NO_TIME].view("M8[us]").astype("M8[Y]").view(np.int64) + 1970
            if ((years >= 1900) & (years < 2100)).sum() > 0.9 * len(sample):
                patterns.setdefault(order, pattern)
    return patterns


def unit_of(sample: pl.Series) -> str | None:
    """What the numbers count, judged by their size; None if they are the size of a packed date."""
    numbers = np.nan_to_num(_floats(sample).drop_nulls().abs().to_numpy())
    for digits in (8, 12, 14):
        packed = sample.str.contains(f"^[0-9]{{{digits - 1},{digits}}}$").sum()
        if packed > 0.9 * len(sample) and np.quantile(numbers, 0.9) >= 10 ** (digits - 1):
            return None
    # Zero stands for "no time" in every unit.
    low, middle, high = np.quantile(numbers[numbers > 0] if numbers.any() else 0, [0.05, 0.5, 0.95])
    if _PLAUSIBLE_EXCEL_DAYS[0] <= low and high <= _PLAUSIBLE_EXCEL_DAYS[1]:
        return "excel"
    bounds = {"epoch-s": 1e11, "epoch-ms": 1e14, "epoch-us": 1e17}
    return next((unit for unit, bound in bounds.items() if middle < bound), "epoch-ns")


def read_numbers(values: pl.Series, unit: str) -> Times:
    """The times that the numbers count in this unit. Nanoseconds are cut off, not rounded."""
    if unit == "epoch-s" and sample_of(values).str.contains(r"\.[0-9]{9}$").any():
        values = values.str.replace(r"(\.[0-9]{6})[0-9]+", "$1")
    floats = _floats(values)
    if unit == "excel":
        # A day's fraction is exact to about a microsecond; Excel itself shows milliseconds.
        times = ((floats - EXCEL_DAY_OF_1970) * 86_400_000).round() * 1000
    else:
        times = (floats * MICROSECONDS[unit]).round()
    whole = times.cast(pl.Int64, strict=False)
    if unit == "epoch-ns":
        whole = (values.str.strip_chars().cast(pl.Int64, strict=False) // 1000).fill_null(whole)
    return filled(whole)


def refuse_mixed_units(values: pl.Series, times: Times) -> None:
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


def fill_excel_days(times: Times, values: pl.Series) -> None:
    """Among dates, a cell that has lost its date format shows Excel's number for the day."""
    rows = np.flatnonzero(times == NO_TIME)
    days = _floats(values.gather(rows))
    plausible = days.is_between(*_PLAUSIBLE_EXCEL_DAYS).fill_null(False).to_numpy()
    times[rows[plausible]] = read_numbers(values.gather(rows[plausible]), "excel")


def filled(times: pl.Series) -> Times:
    """Microseconds as an array that may be changed, with NO_TIME for null."""
    return times.fill_null(NO_TIME).to_numpy().astype(np.int64)


def _floats(values: pl.Series) -> pl.Series:
    values = values.str.strip_chars()
    numbers = values.str.replace(",", ".", literal=True).cast(pl.Float64, strict=False)
    return numbers.set(~values.str.contains(_NUMBER).fill_null(False), None)
