"""A table's column that numbers each case's events: finding it under any name, and reading it."""

import numpy as np
import polars as pl
from numpy.typing import NDArray

from erel.log import Integers
from erel.readers.options import ReadOptions
from erel.readers.tables.coding import pairs
from erel.readers.tables.columns import Columns
from erel.readers.tables.first_cases import FirstCases
from erel.readers.tables.names import is_usual
from erel.readers.tables.ordering import Order
from erel.readers.tables.source import Cells
from erel.readers.tables.time_hints import peek_spare
from erel.readers.times.column import holds_dates, real_times
from erel.readers.times.numbers import holds_numbers
from erel.readers.times.samples import as_text, sample_of
from erel.readers.times.texts import NO_TIME

# A column of any name that rises over this many steps of time, and never falls, counts events.
_RISING_STEPS = 20
# So does one that goes up by exactly one at each of this many steps within cases.
_COUNTED_STEPS = 10
# Alternatives may share a sorting number, and meet in a case that is done again.
_MOST_ACTIVITIES = 0.75


def with_sorting_column(
    columns: Columns, order: Order, first: FirstCases, cells: Cells, options: ReadOptions
) -> Columns:
    """The columns, with one that numbers each case's events, if there are ties to settle."""
    if options.ties is not None or options.keeps_file_order or not order.tied.any():
        return columns
    spare = peek_spare(columns, cells.table)
    for place, values in spare.items():
        is_named = is_usual(columns.names[place], "sorting") and _are_numbers(values)
        if is_named and (not first.steps or _ranks_activities(first, columns, place)):
            return columns._replace(ties=place)
    places = [place for place, values in spare.items() if _are_whole(values)]
    places.sort(key=lambda place: not is_usual(columns.names[place], "sequence"))
    first.columns(places)
    found = (place for place in places if first.steps and _numbers_events(first, columns, place))
    return columns._replace(ties=next(found, None))


def sort_keys(values: pl.Series, time_format: str | None) -> NDArray[np.int64]:
    """Numbers that sort as the values do: as numbers, dates or text. Blanks come last."""
    texts = as_text(values).str.strip_chars()
    if _are_numbers(values):
        whole = texts.cast(pl.Int64, strict=False)
        texts = texts.str.replace(",", ".").cast(pl.Float64, strict=False)
        # Ids of 16 digits and more are not exact as floats.
        texts = whole if whole.count() == texts.count() else texts
    elif holds_dates(values):
        texts = pl.Series(real_times(values, time_format).under(None)).replace(NO_TIME, None)
    else:
        texts = texts.replace("", None)
    return texts.rank("dense").fill_null(len(texts) + 1).to_numpy().astype(np.int64)


def _ranks_activities(first: FirstCases, columns: Columns, place: int) -> bool:
    """Whether the numbers belong to activities, or tell a case's apart, unlike a "sort" of goods.

    They need not rise with time, for Celonis' fall again in a loop.
    """
    ranks, activities = first.labels([place]).codes, first.labels(columns.activity).codes
    return _kinds(activities, ranks) == len(np.unique(activities)) or (
        _kinds(first.cases, ranks) >= _MOST_ACTIVITIES * _kinds(first.cases, activities)
    )


def _numbers_events(first: FirstCases, columns: Columns, place: int) -> bool:
    """Whether the numbers rise with time in every case, and that is no chance."""
    values, times = first.columns([place])[0], first.times(columns.time)
    keys, rows = sort_keys(values, None), first.order()
    same, by_keys = np.diff(first.cases[rows]) == 0, first.order(times, keys)
    if not (np.diff(keys[by_keys])[same] > 0).all():
        return False
    if is_usual(columns.names[place], "sequence"):
        return True
    down_the_rows = np.diff(keys[rows])[same] > 0
    if down_the_rows.all():
        return False
    if first.told_apart(times) >= _RISING_STEPS:
        return True
    # Numbers that only fall may count what is left to do, and one for each activity is its code.
    activities = first.labels(columns.activity).codes
    is_code = len(np.unique(keys)) == len(np.unique(activities)) == _kinds(activities, keys)
    if is_code or not down_the_rows.any() or first.steps < _COUNTED_STEPS:
        return False
    numbers = as_text(values).str.strip_chars().cast(pl.Float64, strict=False).to_numpy()
    return bool((np.diff(numbers[by_keys])[same] == 1).all())


def _kinds(left: Integers, right: Integers) -> int:
    """How many different pairs there are."""
    return len(np.unique(pairs(left, right)))


def _are_numbers(values: pl.Series) -> bool:
    """Whether most are numbers, in any form that a spreadsheet shows."""
    return holds_numbers(sample_of(values).str.replace(",", ".", literal=True).str.to_lowercase())


def _are_whole(values: pl.Series) -> bool:
    return bool(2 * sample_of(values).str.contains(r"^-?[0-9]+(?:\.0+)?$").sum() > len(values))
