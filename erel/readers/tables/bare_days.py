"""Events that have only a date, among others that have a time of day as well."""

import numpy as np
import polars as pl

from erel.readers.options import ReadOptions
from erel.readers.tables.columns import ROW_ORDER
from erel.readers.tables.ordering import Order
from erel.readers.tables.source import ENOUGH
from erel.readers.times.samples import as_text
from erel.readers.times.texts import DAY
from erel.wording import counted

_HOUR = DAY // 24
# Midnight is no real time if it is this much more frequent than the other full hours.
_EXCESS = 4
# Rows are in the order of time if no more than one step in this many goes the other way.
_RARELY = 20


def place_bare_days(
    order: Order, stamps: pl.Series, options: ReadOptions
) -> tuple[Order, list[str]]:
    """The order with such events behind the row before them, if rows are in order of time."""
    if order.times is None or options.ties == ROW_ORDER:
        return order, []
    bare = order.times % DAY == 0
    if bare.all() or not bare.any():
        return order, []
    at = bare[order.rows]
    steps = np.flatnonzero(at[:-1] & ~at[1:] & order.within)
    steps = steps[order.times[order.rows[steps + 1]] - order.times[order.rows[steps]] < DAY]
    if not len(steps):
        return order, []
    count = int(at.sum())
    full_hours = int(np.count_nonzero(order.times[order.rows] % _HOUR == 0)) - count
    without, with_clock = (
        as_text(stamps.gather(order.rows[steps + i])).str.contains(":").all() for i in (0, 1)
    )
    if 23 * count <= _EXCESS * full_hours and (without or not with_clock):
        return order, []
    found = f"{counted(count, 'event')} with no time of day"
    down, up = order.with_rows(order.rows[~at]).directions()
    if max(down, up) >= max(ENOUGH, _RARELY * min(down, up)):
        rows = order.events.ordered(None).rows[:: 1 if down > up else -1]
        before = rows[np.maximum.accumulate(np.where(bare[rows], 0, np.arange(len(rows))))]
        cases, times = order.events.cases, order.times
        moves = bare[rows] & ~bare[before] & (cases[rows] == cases[before])
        moves &= times[rows] // DAY == times[before] // DAY
        if moves.any():
            times = times.copy()
            times[rows[moves]] = times[before[moves]]
            return order.events.ordered(times), [
                f"Placed {found} where the rows' order has them within their day; "
                f"--ties {ROW_ORDER} takes them as midnight."
            ]
    return order, [
        f"Took {found} as midnight, and so as the first of their day. If the rows' order is "
        "right, give --timestamp none."
    ]
