"""Dates whose day and month a spreadsheet has exchanged."""

import numpy as np
import polars as pl

from erel.readers.times.samples import SAMPLE, as_text
from erel.readers.times.time_formats import KEEP_CELLS, SWAP_CELLS
from erel.readers.times.values import DAY, NO_TIME, TimeColumn, Times

_DAY_AND_MONTH = r"^\s*[0-9]{1,2}[-/.] ?[0-9]{1,2}[-/.]"
_DATE_CELL = r"^\s*(?:[0-9]{4}-[0-9]{2}-[0-9]{2}(?: [0-9:.]*)?|[0-9]{5}(?:[.,][0-9]+)?)\s*$"


def with_swapped_reading(
    values: pl.Series, column: TimeColumn, name: str, time_format: str | None
) -> TimeColumn:
    """The column, with a second reading if its date cells look swapped and no option settles it."""
    if time_format == KEEP_CELLS:
        return column
    times = column.under(None)
    swapped = None if None in column.readings else _swapped(values, times)
    if time_format == SWAP_CELLS and swapped is None:
        return column._replace(
            notes=(f"--time-format {SWAP_CELLS} has no effect: no date cells look swapped.",)
        )
    if swapped is None:
        return column
    if time_format == SWAP_CELLS:
        return column._replace(
            readings={column.likeliest()[0]: swapped},
            notes=("Swapped day and month in the date cells.",),
        )
    doubt = (
        f"column {name} mixes date cells, all with days up to 12, and text dates, all with later "
        "days, as when a spreadsheet opens a CSV file with day and month the wrong way round. "
        "The original file would be safer. The cells can be kept or swapped back"
    )
    return column._replace(readings={KEEP_CELLS: times, SWAP_CELLS: swapped}, doubt=doubt)


def _swapped(values: pl.Series, times: Times) -> Times | None:
    """The times with day and month exchanged in date cells, if a spreadsheet may have mixed them.

    One that expects the other order makes a wrong date cell of every date with a day up to 12,
    and leaves the rest as text. None unless the column is split in just that way.
    """
    if values.dtype != pl.String:
        return None
    # A thin slice clears nearly every sound column.
    for step in (max(len(values) // SAMPLE, 1), 1):
        some, read = as_text(values.gather_every(step)), times[::step]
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
