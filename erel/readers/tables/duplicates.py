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
    alike = [_alike(part) for part in order.parts()] if order.tied.any() else []
    if not any(map(len, alike)):
        return order.rows[:0]
    rows = np.sort(np.concatenate(alike))
    known = {*columns.case, *columns.activity, *columns.time}
    others = [] if columns.is_wide else [p for p in range(len(columns.names)) if p not in known]
    events = order.events
    keys = {"case": events.cases[rows], "activity": events.activities.codes[rows]}
    frame = pl.DataFrame(keys if order.times is None else {**keys, "time": order.times[rows]})
    frame = frame.with_columns(cells.columns(others, rows))
    later: Rows = rows[~frame.hash_rows().is_first_distinct().to_numpy()]
    return later


def _alike(order: Order) -> Rows:
    """The rows that share their case, time and activity with another."""
    events, groups = order.moments()
    keys = pairs(groups, order.symbols[events])
    by_key = np.argsort(keys, kind="stable")
    repeats = np.diff(keys[by_key], prepend=-1) == 0
    rows: Rows = order.rows[events[by_key[repeats | np.roll(repeats, -1)]]]
    return rows
