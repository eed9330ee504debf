"""A column of any type as text, and a thin slice of it by which to judge the whole."""

import polars as pl

from erel.readers.times.values import DAY

# Enough to show a column's form, and too few to take any time.
SAMPLE = 1000


def as_text(values: pl.Series) -> pl.Series:
    """The values as text. A duration within a day reads as a time of day."""
    if values.dtype != pl.Duration:
        return values.cast(pl.String)
    length = values.dt.total_microseconds()
    clocks = (length % DAY * 1000).cast(pl.Time).dt.to_string("%T%.f")
    days = length // DAY
    return clocks.zip_with((days == 0).fill_null(True), days.cast(pl.String) + " days " + clocks)


def sample_of(values: pl.Series) -> pl.Series:
    """Values from all over the column, as text without spaces around it, and none of them blank."""
    sample = as_text(values.gather_every(max(len(values) // SAMPLE, 1))).str.strip_chars()
    return sample.filter(sample != "")
