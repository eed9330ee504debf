"""Ordering the events of a case that have one timestamp, by what else the table says.

That is their start or end, then a sorting column, then the rows' order, which is backwards in
an export that lists the newest row first.
"""

import numpy as np
import polars as pl
from numpy.typing import NDArray

from erel.log import Integers
from erel.readers.options import ReadOptions
from erel.readers.tables.coding import pairs
from erel.readers.tables.columns import REVERSED, ROW_ORDER, Columns
from erel.readers.tables.first_cases import FirstCases
from erel.readers.tables.names import Places, is_usual
from erel.readers.tables.ordering import Order, Rows
from erel.readers.tables.source import ENOUGH, Cells
from erel.readers.tables.spans import other_end
from erel.readers.tables.time_hints import peek_spare
from erel.readers.times.column import holds_dates, real_times
from erel.readers.times.numbers import holds_numbers
from erel.readers.times.samples import as_text, sample_of
from erel.readers.times.texts import NO_TIME, Times
from erel.wording import counted

# A column of any name that rises over this many steps of time, and never falls, counts events.
_RISING_STEPS = 20
# Rows run newest first if steps go up the table this many times as often as down.
_MOSTLY = 9
_KEEP = f"--ties {ROW_ORDER} keeps row order"


def with_sorting_column(
    columns: Columns, order: Order, first: FirstCases, cells: Cells, options: ReadOptions
) -> Columns:
    """The columns, with one that numbers each case's events, if there are ties to settle."""
    if options.ties is not None or options.keeps_file_order or not order.tied.any():
        return columns
    places = [
        place
        for place, values in peek_spare(columns, cells.table).items()
        if 2 * sample_of(values).str.contains(r"^-?[0-9]+(?:\.0+)?$").sum() > len(values)
    ]
    # Such a name is trusted, as Celonis' numbers belong to activities and fall again in a loop.
    if named := [place for place in places if is_usual(columns.names[place], "sorting")]:
        return columns._replace(ties=named[0])
    if not places:
        return columns
    places.sort(key=lambda place: not is_usual(columns.names[place], "sequence"))
    times = first.times(columns.time)
    same = np.diff(first.cases[first.order()]) == 0
    for place, values in zip(places, first.columns(places), strict=True):
        keys = _sort_keys(values, None)
        if not (same.any() and (np.diff(keys[first.order(times, keys)])[same] > 0).all()):
            continue
        if is_usual(columns.names[place], "sequence"):
            return columns._replace(ties=place)
        numbers_rows = (np.diff(keys[first.order()])[same] > 0).all()
        if first.told_apart(times) >= _RISING_STEPS and not numbers_rows:
            return columns._replace(ties=place)
    return columns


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
        ranks[rows] = _sort_keys(cells.columns([columns.ties], rows)[0], options.time_format)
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


def _sort_keys(values: pl.Series, time_format: str | None) -> NDArray[np.int64]:
    """Numbers that sort as the values do: as numbers, dates or text. Blanks come last."""
    texts = as_text(values).str.strip_chars()
    if holds_numbers(sample_of(values)):
        whole = texts.cast(pl.Int64, strict=False)
        texts = texts.str.replace(",", ".").cast(pl.Float64, strict=False)
        # Ids of 16 digits and more are not exact as floats.
        texts = whole if whole.count() == texts.count() else texts
    elif holds_dates(values):
        texts = pl.Series(real_times(values, time_format).under(None)).replace(NO_TIME, None)
    else:
        texts = texts.replace("", None)
    return texts.rank("dense").fill_null(len(texts) + 1).to_numpy().astype(np.int64)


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
    if order.times is None or is_advised or options.ties or steps < ENOUGH:
        return []
    if steps > order.tied.sum():
        return []
    return [
        f"{columns.named(*columns.time)} is the same for all events of a case, so they are in "
        "row order. If another column orders them, name it with --timestamp or --ties."
    ]
