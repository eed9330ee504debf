"""Events that repeat an earlier one in every column, as where two exports overlap."""

from collections import Counter

import numpy as np

from erel.readers.events import EventTable, pairs
from erel.readers.options import ReadOptions
from erel.readers.pipeline.notes import Notes
from erel.readers.pipeline.ordering import Order
from erel.wording import counted

# Real logs do hold the odd repeat. Below this share of the events, none moves a figure.
_NOTABLE = 0.001


def without_duplicates(
    order: Order, table: EventTable, options: ReadOptions, notes: Notes
) -> Order:
    """The order, without duplicates if that was asked for."""
    # Without times, an activity that is done twice makes two equal rows as well.
    if (order.times is None and not options.drop_duplicates) or not order.tied.any():
        return order
    # Only rows that agree in case, time and activity are compared any further.
    rows, groups = np.concatenate([_alike(part) for part in order.parts()], axis=1)
    if not len(rows):
        return order
    by_row = np.argsort(rows)
    rows, groups = rows[by_row], groups[by_row]
    keys = [table.contents(rows), groups]
    if table.times is not None:
        # A bare date may have been given the time of the row before it.
        keys.append(table.times.under(order.events.reading)[rows])
    by_content = np.lexsort(keys)
    repeats = np.all([np.diff(key[by_content]) == 0 for key in keys], axis=0)
    notes.tally["duplicates"] += int(repeats.sum())
    if not options.drop_duplicates:
        return order
    kept = order.events.kept.copy()
    kept[rows[by_content[1:][repeats]]] = False
    return Order(order.events._replace(kept=kept), order.rows[kept[order.rows]], order.times)


def duplicate_notes(tally: Counter[str], events: int, options: ReadOptions) -> list[str]:
    """The note on the duplicates in a log that has this many events."""
    found = counted(tally["duplicates"], "duplicate event")
    if options.drop_duplicates:
        return [f"Left out {found}."]
    kept = f"Kept {found}, equal to an earlier one in every column; --drop-duplicates drops them."
    return [kept] if tally["duplicates"] >= max(_NOTABLE * events, 1) else []


def _alike(order: Order) -> np.ndarray:
    """The rows that share case, time and activity with another, and each one's first such row."""
    events, groups = order.moments()
    keys = pairs(groups, order.symbols[events])
    by_key = np.argsort(keys, kind="stable")
    repeats = np.diff(keys[by_key], prepend=-1) == 0
    is_alike = repeats | np.roll(repeats, -1)
    rows, is_first = order.rows[events[by_key[is_alike]]], ~repeats[is_alike]
    return np.array([rows, rows[is_first][is_first.cumsum() - 1]])
