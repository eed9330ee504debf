"""Rows that repeat an earlier one in every column, as where two exports overlap."""

import numpy as np
import polars as pl

from erel.readers.options import ReadOptions
from erel.readers.tables.coding import pairs
from erel.readers.tables.columns import Columns
from erel.readers.tables.ordering import Order, Rows
from erel.readers.tables.source import Cells
from erel.wording import counted


def without_duplicates(
    order: Order, cells: Cells, columns: Columns, options: ReadOptions
) -> tuple[Order, list[str]]:
    """The order without duplicates if that was asked for, and the note on them."""
    # Without times, an activity that is done twice makes two equal rows as well.
    if order.times is None and not options.drop_duplicates:
        return order, []
    rows = _duplicates(order, cells, columns)
    count = counted(len(rows), "duplicate row")
    if not options.drop_duplicates:
        note = (
            f"Kept {count}, equal to an earlier one in every column; --drop-duplicates drops them."
        )
        return order, [note] if len(rows) else []
    kept = order.events.kept.copy()
    kept[rows] = False
    events = order.events._replace(kept=kept)
    return Order(events, order.rows[kept[order.rows]], order.times), [f"Left out {count}."]


def _duplicates(order: Order, cells: Cells, columns: Columns) -> Rows:
    """Only rows that agree in case, time and activity are compared any further."""
    events, groups = order.moments()
    keys = pairs(groups, order.symbols[events])
    keys.sort()
    has_twins = np.zeros(len(events) + 1, bool)
    has_twins[keys[1:][keys[1:] == keys[:-1]] >> 32] = True
    events, groups = events[has_twins[groups]], groups[has_twins[groups]]
    keys = pairs(groups, order.symbols[events])
    by_key = np.argsort(keys, kind="stable")
    keys = keys[by_key]
    repeats = np.diff(keys, prepend=-1) == 0
    alike = repeats | np.roll(repeats, -1)
    rows, keys = order.rows[events[by_key[alike]]], keys[alike]
    if not len(rows):
        return order.rows[:0]
    by_row = np.argsort(rows)
    rows, keys = rows[by_row], keys[by_row]
    known = {*columns.case, *columns.activity, *columns.time}
    others = [] if columns.is_wide else [p for p in range(len(columns.names)) if p not in known]
    frame = pl.DataFrame([pl.Series("key", keys), *cells.columns(others, rows)])
    later: Rows = rows[~frame.hash_rows().is_first_distinct().to_numpy()]
    return later
