"""Choosing among the ways to read a column of dates, by the traces that each gives."""

import numpy as np
import polars as pl

from erel.errors import LogError
from erel.readers.options import ReadOptions
from erel.readers.tables.columns import Columns
from erel.readers.tables.ordering import Events, Order
from erel.readers.tables.source import ENOUGH
from erel.readers.times.column import TimeColumn, spread
from erel.readers.times.swapped_cells import with_cells_swapped
from erel.readers.times.time_formats import KEEP_CELLS, SWAP_CELLS
from erel.wording import quoted


def settle_date_cells(
    events: Events, times: TimeColumn, stamps: pl.Series, columns: Columns, options: ReadOptions
) -> tuple[TimeColumn, list[str]]:
    """The times, unless the traces depend on whether a spreadsheet swapped days and months."""
    if options.time_format == KEEP_CELLS:
        return times, []
    swaps = {
        order: swapped
        for order, reading in times.readings.items()
        if order is not None and (swapped := with_cells_swapped(stamps, reading)) is not None
    }
    if options.time_format == SWAP_CELLS:
        readings = {order: swaps.get(order or "", t) for order, t in times.readings.items()}
        return times._replace(readings=readings), [
            "Swapped day and month in the date cells."
            if swaps
            else f"--time-format {SWAP_CELLS} has no effect: no date cells look swapped."
        ]
    if not swaps:
        return times, []
    cause = (
        f"column {columns.named(*columns.time)} mixes date cells, all with days up to 12, and "
        "text dates, all with later days. A spreadsheet does that when it opens a CSV file with "
        "day and month the wrong way round"
    )
    fix = (
        f"the original file, or give --time-format {SWAP_CELLS} to swap the cells' day and month "
        f"back, or --time-format {KEEP_CELLS} if they are right"
    )
    for order, swapped in swaps.items():
        as_is, other = (events.ordered(t).symbols for t in (times.readings[order], swapped))
        if not np.array_equal(as_is, other):
            raise LogError(f"{cause}, and here it changes the traces; read {fix}")
    return times, [f"The {cause}. The traces are the same either way. For times, read {fix}."]


def choose_reading(
    events: Events, times: TimeColumn, stamps: pl.Series, options: ReadOptions
) -> tuple[Order, str | None, list[str]]:
    """The events in order, how the dates were read, and the notes on that.

    Raises `LogError` if another reading is possible and gives other traces.
    """
    best, *others = times.likeliest()
    order, possible = events.ordered(times.readings[best]), []
    for other in others:
        rival = events.ordered(times.readings[other])
        if np.array_equal(order.symbols, rival.symbols):
            possible.append(other)
        elif "year-first" not in (best, other) or not _is_absurd(rival, order):
            differing = events.kept & (times.readings[best] != times.readings[other])
            raise LogError(
                f"dates such as {quoted(stamps[int(differing.argmax())])} can be read {best} or "
                f"{other}, which gives different traces; give --time-format {best} or "
                f"--time-format {other}"
            )
    notes = []
    if possible:
        notes.append(
            f"Dates were read {best}; {possible[0]} is possible too, and gives the same traces. "
            "--time-format settles it."
        )
    elif best is not None and options.time_format is None:
        notes.append(f"Dates were read {best}.")
    return order, best, notes


def _is_absurd(rival: Order, order: Order) -> bool:
    """Whether taking days for years scatters the dates, and shuffles rows that were in order."""
    assert rival.times is not None and order.times is not None
    is_scattered = spread(rival.times) > 2 * spread(order.times)
    return is_scattered and not min(order.directions()) and min(rival.directions()) >= ENOUGH
