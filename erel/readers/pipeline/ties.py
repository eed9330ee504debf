"""Ordering the events of a case that have one timestamp, by what else the log says.

That is their start or end, then a sorting column, then the file's order, which is backwards in
an export that lists the newest event first.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from erel.readers.columns import REVERSED, ROW_ORDER, Columns
from erel.readers.events import ENOUGH, EventTable, pairs
from erel.readers.options import ReadOptions
from erel.readers.pipeline.notes import Notes
from erel.readers.pipeline.ordering import MOSTLY, Order, Rows
from erel.readers.pipeline.sorting import sort_keys
from erel.readers.pipeline.work import other_end
from erel.readers.times.values import NO_TIME

_KEEP = f"--ties {ROW_ORDER} keeps the file's order"


def settle_ties(order: Order, table: EventTable, options: ReadOptions, notes: Notes) -> Order:
    """The order with its ties settled."""
    if options.ties == ROW_ORDER or not order.tied.any():
        return order
    order = settled = _in_direction_of_rows(order, options, notes)
    if keys := _tie_keys(order, table, options):
        parts = [_sorted(part, list(keys.values())) for part in order.parts()]
        settled = order.with_rows(np.concatenate(parts))
    if keys and options.ties is None and (moved := settled.symbols != order.symbols).any():
        what = "the events" if order.times is None else "events with equal timestamps"
        cases = settled.cases_among(moved)
        notes.count(f"Ordered {what} by {' and then '.join(keys)} in", cases, "case", f"; {_KEEP}.")
    elif table.columns.ties is None:
        _note_unsettled(order, table.columns, options, notes)
    return settled


def _tie_keys(order: Order, table: EventTable, options: ReadOptions) -> dict[str, NDArray[Any]]:
    """For each column that settles ties, by its name, a number for each row that has a tie."""
    columns, keys = table.columns, dict[str, NDArray[Any]]()
    has_span = options.ties is None and columns.other_time
    if not has_span and columns.ties is None:
        return keys
    is_tied = np.zeros(len(table.cases), bool)
    is_tied[order.rows[1:][order.tied]] = is_tied[order.rows[:-1][order.tied]] = True
    rows = np.flatnonzero(is_tied).astype(np.uint32)
    if (
        has_span
        and order.times is not None
        and (times := other_end(table, order, rows)) is not None
    ):
        other = keys[columns.named(*columns.other_time)] = order.times.copy()
        other[rows[times != NO_TIME]] = times[times != NO_TIME]
    if columns.ties is not None:
        (values,) = table.attributes(
            [columns.ties], rows, order.events.reading or options.time_format
        )
        ranks = keys[columns.named(columns.ties)] = np.zeros(len(is_tied))
        ranks[rows] = sort_keys(values)
    return keys


def _sorted(order: Order, keys: list[NDArray[Any]]) -> Rows:
    """The rows with ties in the order of the keys. Most need no sorting."""
    values = [key[order.rows] for key in keys]
    if not any((order.tied & (value[1:] < value[:-1])).any() for value in values):
        return order.rows
    events, groups = order.moments()
    rows = order.rows.copy()
    rows[events] = rows[events[np.lexsort([*(value[events] for value in values[::-1]), groups])]]
    return rows


def _in_direction_of_rows(order: Order, options: ReadOptions, notes: Notes) -> Order:
    if options.ties == REVERSED:
        return order.with_ties_reversed()
    down, up = order.directions()
    if options.ties is not None or order.times is None or down > up:
        return order
    turned = order.with_ties_reversed()
    down, up = turned.directions()
    if not up:
        # No case shows a direction, but the table as a whole may.
        steps = np.diff(order.times[order.events.kept])
        is_falling = (steps < 0).sum() >= ENOUGH and not (steps > 0).any()
    else:
        is_falling = up > MOSTLY * down
    if not is_falling or np.array_equal(order.symbols, turned.symbols):
        return order
    found, tied = "The log runs from newest to oldest, and has", order.tied.sum()
    if up >= ENOUGH and not _ties_run_down(order):
        notes.count(found, tied, "tie", f" in time. Those were read backwards too; {_KEEP}.")
        return turned
    kept = f" in time. Those keep the file's order; if that is wrong, give --ties {REVERSED}."
    notes.count(found, tied, "tie", kept)
    return order


def _ties_run_down(order: Order) -> bool:
    """Whether tied rows show the steps that lone events take, rather than their reverse.

    A spreadsheet that sorts from newest to oldest leaves ties as they were.
    """
    is_lone = np.ones(len(order.rows), bool)
    is_lone[order.moments()[0]] = False
    before, after = order.symbols[:-1], order.symbols[1:]
    sure = order.within & is_lone[:-1] & is_lone[1:]
    known = np.unique(pairs(before[sure], after[sure]))
    before, after = before[order.tied], after[order.tied]
    down, up = (np.isin(pairs(*step), known).sum() for step in ((before, after), (after, before)))
    return bool(down > up)


def _note_unsettled(order: Order, columns: Columns, options: ReadOptions, notes: Notes) -> None:
    """Tell of a time column that orders nothing, unless advice on a better one was given."""
    is_advised = bool(columns.hint) or any("--timestamp" in note for note in columns.remarks)
    if columns.is_wide and options.ties != REVERSED:
        tied = " with the same time as the one before."
        notes.count("The order of the columns placed", order.tied.sum(), "event", tied)
    elif order.times is None or is_advised or options.ties:
        return
    elif ENOUGH <= order.within.sum() == order.tied.sum():
        notes.add(
            f"{columns.named(*columns.time)} is the same for all events of a case, so they are in "
            "file order. If another column orders them, name it with --timestamp or --ties."
        )
