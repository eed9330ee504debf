"""Ordering the events of a case that have one timestamp, by what else the table says.

That is their start or end, then a sorting column, then the rows' order, which is backwards in
an export that lists the newest row first.
"""

import numpy as np

from erel.log import Integers
from erel.readers.options import ReadOptions
from erel.readers.tables.coding import pairs
from erel.readers.tables.columns import REVERSED, ROW_ORDER, Columns
from erel.readers.tables.names import Places
from erel.readers.tables.ordering import Order, Rows
from erel.readers.tables.sorting import sort_keys
from erel.readers.tables.source import ENOUGH, Cells
from erel.readers.tables.spans import other_end
from erel.readers.times.texts import NO_TIME, Times
from erel.wording import counted

# Rows run newest first if steps go up the table this many times as often as down.
_MOSTLY = 9
_KEEP = f"--ties {ROW_ORDER} keeps row order"


def settle_ties(
    order: Order, reading: str | None, cells: Cells, columns: Columns, options: ReadOptions
) -> tuple[Order, list[str]]:
    """The order with its ties settled, and the notes on what did so."""
    if options.ties == ROW_ORDER or not order.tied.any():
        return order, []
    order, notes = _in_rows_direction(order, options)
    span = columns.span if options.ties is None else None
    if span is None and columns.ties is None:
        return order, notes + _nothing_notes(order, columns, options)
    keys = _tie_keys(order, span, reading, cells, columns, options)
    settled = np.concatenate([_sorted(part, list(keys.values())) for part in order.parts()])
    after = order.with_rows(settled)
    moved = after.symbols != order.symbols
    if moved.any() and options.ties is None:
        cases = counted(len(np.unique(order.events.cases[settled[moved]])), "case")
        what = "the events" if order.times is None else "events with equal timestamps"
        notes.append(f"Ordered {what} by {' and then '.join(keys)} in {cases}; {_KEEP}.")
    elif columns.ties is None:
        notes += _nothing_notes(order, columns, options)
    return after, notes


def _tie_keys(
    order: Order,
    span: tuple[Places, Places] | None,
    reading: str | None,
    cells: Cells,
    columns: Columns,
    options: ReadOptions,
) -> dict[str, Times]:
    """For each column that settles ties, by its name, a number for each row that has a tie."""
    is_tied = np.zeros(len(cells), bool)
    is_tied[order.rows[1:][order.tied]] = is_tied[order.rows[:-1][order.tied]] = True
    rows, keys = np.flatnonzero(is_tied).astype(np.uint32), {}
    if span is not None and order.times is not None:
        places = span[span[0] == columns.time]
        times = other_end(places, order.times[rows], reading, cells, options, rows)
        if times is not None:
            keys[columns.named(*places)] = order.times.copy()
            keys[columns.named(*places)][rows[times != NO_TIME]] = times[times != NO_TIME]
    if columns.ties is not None:
        ranks = keys[columns.named(columns.ties)] = np.zeros(len(cells), np.int64)
        ranks[rows] = sort_keys(cells.columns([columns.ties], rows)[0], options.time_format)
    return keys


def _sorted(order: Order, keys: list[Times]) -> Rows:
    """The rows with ties in the order of the keys. Most need no sorting."""
    values = [key[order.rows] for key in keys]
    if not any((order.tied & (value[1:] < value[:-1])).any() for value in values):
        return order.rows
    events, groups = order.moments()
    rows = order.rows.copy()
    by: list[Integers] = [groups, *(value[events] for value in values)]
    rows[events] = rows[events[np.lexsort(by[::-1])]]
    return rows


def _in_rows_direction(order: Order, options: ReadOptions) -> tuple[Order, list[str]]:
    if options.ties == REVERSED:
        return _with_ties_reversed(order), []
    down, up = order.directions()
    if options.ties is not None or order.times is None or down > up:
        return order, []
    turned = _with_ties_reversed(order)
    down, up = turned.directions()
    if not up:
        # No case shows a direction, but the table as a whole may.
        steps = np.diff(order.times[order.events.kept])
        is_falling = (steps < 0).sum() >= ENOUGH and not (steps > 0).any()
    else:
        is_falling = up > _MOSTLY * down
    if not is_falling or np.array_equal(order.symbols, turned.symbols):
        return order, []
    found = "The rows run from newest to oldest"
    tied = f"the timestamp of {counted(int(order.tied.sum()), 'event')} equals its neighbour's"
    if up >= ENOUGH and not _ties_run_down(order):
        return turned, [f"{found}, and {tied}, so those were read upwards too; {_KEEP}."]
    return order, [
        f"{found}, and {tied}. Ties keep row order, so they may be reversed; "
        f"--ties {REVERSED} turns them round."
    ]


def _with_ties_reversed(order: Order) -> Order:
    events, groups = order.moments()
    sizes = np.bincount(groups)
    ends = sizes.cumsum()
    rows = order.rows.copy()
    rows[events] = rows[events[(2 * ends - sizes - 1)[groups] - np.arange(len(events))]]
    return order.with_rows(rows)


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


def _nothing_notes(order: Order, columns: Columns, options: ReadOptions) -> list[str]:
    """The note on a time column that orders nothing, unless advice on a better one was given."""
    is_advised = bool(columns.hint) or any("--timestamp" in note for note in columns.remarks)
    steps = int(order.within.sum())
    if columns.is_wide and options.ties != REVERSED:
        tied = counted(int(order.tied.sum()), "event")
        return [f"The order of the columns placed {tied} with the same time as the one before."]
    if order.times is None or is_advised or options.ties or steps < ENOUGH:
        return []
    if steps > order.tied.sum():
        return []
    return [
        f"{columns.named(*columns.time)} is the same for all events of a case, so they are in "
        "row order. If another column orders them, name it with --timestamp or --ties."
    ]
