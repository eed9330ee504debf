"""Times of day in a column of their own, and joining them to their dates."""

import numpy as np
import polars as pl

from erel.readers.times.layouts import HALF, ZONE_NAME
from erel.readers.times.numbers import holds_numbers, read_numbers, unit_of, without_zero_fraction
from erel.readers.times.outliers import at_turn_of_year
from erel.readers.times.samples import as_text, sample_of
from erel.readers.times.texts import parse_dates
from erel.readers.times.values import DAY, NO_TIME

_CLOCK = (
    rf"(?i)^(?:(?:{HALF})\s*)?[0-9]{{1,2}}(?:[:h时時시] ?[0-9]{{2}}|(?:\.[0-9]{{2}}){{1,2}}$"
    rf"|(?:\.[0-9]{{2}})?\s*(?:{HALF}))|^[0-9]{{6}}$|^[0-9](?:[0-5][0-9]){{2}}$"
)
# What stands before the time of day, and that itself.
_DATED = rf"(?i)^(.{{5,}}?)[\sT,]+((?:(?:{HALF})\s*)?[0-9]{{1,2}}:[0-9]{{2}}.*)$"
_SUFFIXES = (
    HALF,
    # A delay such as +00:05 is no offset.
    rf"{ZONE_NAME}|(?:utc|gmt)?[-+](?:[01]?[0-9]:|[01][0-9])(?:00|30|45)|(?:utc|gmt)[-+][0-9]+",
)
# How SAP's services write a time of day.
_ISO_DURATION = r"^P(?:0D)?T(?:([0-9]+)H)?(?:([0-9]+)M)?(?:([0-9]+)(\.[0-9]+)?S)?$"


def holds_clocks(values: pl.Series) -> bool:
    """Whether most of a column's values are times of day, bare or on a placeholder's date."""
    sample = _plain(sample_of(values))
    if (day := _shared_day(sample)) is not None and _is_dummy(day):
        return True
    return 2 * sample.str.contains(_CLOCK).sum() > len(sample)


def holds_suffixes(values: pl.Series) -> bool:
    """Whether all values are AM or PM, or all are zones or offsets from UTC."""
    sample = sample_of(values)
    return len(sample) > 0 and any(sample.str.contains(f"(?i)^(?:{f})$").all() for f in _SUFFIXES)


def lies_on_one_day(values: pl.Series) -> bool:
    """Whether all values have one date, as pandas gives today's to a time of day."""
    return _shared_day(sample_of(values)) is not None


def with_clock(dates: pl.Series, clocks: pl.Series) -> pl.Series:
    """A column of dates joined with one of times of day, whose own dates are dropped."""
    # A workbook gives a date the time 00:00:00, and a frame may give it a zone as well.
    midnight = r"[ T]0?0:00(?::00[.0]*)?(?:Z|[-+][0-9:]+)?$|\s12:00(?::00)? AM$"
    dates = as_text(dates).str.strip_chars().str.replace(midnight, "")
    sample = sample_of(dates)
    if holds_numbers(sample) and unit_of(sample) == "excel":
        days = pl.Series(read_numbers(dates, "excel").view("M8[us]")).dt.to_string("%F")
        dates = days.fill_null(dates)
    dates = without_zero_fraction(dates)
    clocks = _plain(as_text(clocks).str.strip_chars())
    dated = sample_of(clocks).str.extract(_DATED, 1).drop_nulls()
    if any((times != NO_TIME).any() for times in parse_dates(dated).readings.values()):
        clocks = clocks.str.replace(_DATED, "$2")
    return dates + " " + _spelled_out(clocks).fill_null("")


def _shared_day(sample: pl.Series) -> pl.Series | None:
    """The date, as written, that stands before each value's time of day, if there is just one."""
    days = sample.str.extract(_DATED, 1).drop_nulls()
    return days.head(1) if 2 * len(days) > len(sample) and days.n_unique() == 1 else None


def _is_dummy(day: pl.Series) -> bool:
    """Whether it is the first day of some system's calendar, as 1899-12-30 or 1970-01-01."""
    times = np.concatenate(list(parse_dates(day).readings.values()))
    return bool((at_turn_of_year(times) & (times < 3 * DAY)).any())


def _plain(clocks: pl.Series) -> pl.Series:
    """Times of day that were stored as durations, or on Excel's day 0, as a clock shows them."""
    no_day = r"^(?:0 days?,?|1900-01-00|0?0[./]0?1[./]1900|0?1/0?0/1900) +"
    sample = sample_of(clocks)
    if sample.str.contains(no_day).any():
        return clocks.str.replace(no_day, "")
    if not sample.str.contains(_ISO_DURATION).any():
        return clocks
    *fields, fraction = clocks.str.extract_groups(_ISO_DURATION).struct.unnest()
    hour, minute, second = (field.fill_null("0").str.zfill(2) for field in fields)
    spelled = hour + ":" + minute + ":" + second + fraction.fill_null("")
    return spelled.zip_with(clocks.str.contains(_ISO_DURATION).fill_null(False), clocks)


def _spelled_out(clocks: pl.Series) -> pl.Series:
    """Times of day that were stored as numbers: fractions of a day, or HHMMSS or HHMM unpadded."""
    sample = sample_of(clocks)
    # "0.30" alone is half past midnight.
    if sample.str.contains(r"^0[.,](?:[0-9]|[0-9]{3,})$").any():
        days = clocks.str.replace(",", ".").cast(pl.Float64, strict=False)
        milliseconds = (days * 86_400_000).round().clip(upper_bound=86_399_999)
        spelled = (milliseconds.cast(pl.Int64, strict=False) * 10**6).cast(pl.Time, strict=False)
        return spelled.dt.to_string("%T%.3f").zip_with((days < 1).fill_null(False), clocks)
    digits = clocks.str.contains(r"^[0-9]+$").fill_null(False)
    width = int(clocks.filter(digits).str.len_bytes().to_numpy().max(initial=0))
    return clocks.str.zfill(width + width % 2).zip_with(digits, clocks) if width > 2 else clocks
