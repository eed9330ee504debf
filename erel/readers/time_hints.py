"""Columns of dates and times of day that their names do not give away, told by their first rows."""

from collections.abc import Callable, Sequence

import polars as pl

from erel.errors import LogError
from erel.readers.columns import Columns, as_option, is_clock_name
from erel.readers.date_layouts import NO_TIME
from erel.readers.options import ReadOptions
from erel.readers.times import DAY, holds_clocks, holds_dates, read_times
from erel.wording import listed

# The first values of the columns at these places.
Peek = Callable[[Sequence[int]], Sequence[pl.Series]]

PEEKED_ROWS = 100
_MOST_COLUMNS = 200


def peek_at(rows: Sequence[Sequence[str]]) -> Peek:
    """A `Peek` into rows of text, which may be ragged."""
    return lambda places: [
        pl.Series([row[place] for row in rows if place < len(row)], dtype=pl.String)
        for place in places
    ]


def with_time_hints(columns: Columns, peek: Peek, options: ReadOptions) -> Columns:
    """The columns, with the time of day that plain dates lack, or with advice on where it is."""
    if options.keeps_file_order or len(columns.time) > 1:
        return columns
    if columns.time and not _only_days(peek(columns.time)[0], options):
        return columns
    used = columns.used
    places = [place for place in range(len(columns.names)) if place not in used][:_MOST_COLUMNS]
    spare = dict(zip(places, peek(places), strict=True))
    # Six digits are a time of day only under a name that says so.
    clocks = [
        place
        for place, values in spare.items()
        if holds_clocks(values)
        and (is_clock_name(columns.names[place]) or values.cast(pl.String).str.contains(":").any())
    ]
    if not columns.time:
        return _with_date_hint(columns, spare, clocks, options)
    if not clocks:
        return columns
    # Under any other name, "00:15" may be a duration or the hour of something else.
    named = [place for place in clocks if is_clock_name(columns.names[place])]
    if len(named) == 1 and options.timestamp is None:
        return columns._replace(time=(*columns.time, named[0]))
    option = as_option(*(columns.names[place] for place in (*columns.time, (named or clocks)[0])))
    return columns._replace(
        hint=f"{columns.named(*columns.time)} holds only dates, so the events of one day are in "
        f"row order. There seem to be times of day in {listed([columns.names[p] for p in clocks])}"
        f"; to use them, give {option}."
    )


def _with_date_hint(
    columns: Columns, spare: dict[int, pl.Series], clocks: list[int], options: ReadOptions
) -> Columns:
    dates = [place for place, values in spare.items() if place not in clocks and _dated(values)]
    if not dates:
        return columns
    places = dates[:1] + (clocks[:1] if _only_days(spare[dates[0]], options) else [])
    return columns._replace(
        hint=f"There are dates in {listed([columns.names[place] for place in dates], 3)}; "
        f"to order by them, give {as_option(*(columns.names[place] for place in places))}."
    )


def _dated(values: pl.Series) -> bool:
    return bool(values.cast(pl.String).str.contains(r"\d").any()) and holds_dates(values)


def _only_days(values: pl.Series, options: ReadOptions) -> bool:
    """Whether there are dates, and all are at midnight."""
    if values.is_empty():
        return False
    try:
        times = next(iter(read_times(values, options.time_format).readings.values()))
    except LogError:
        return False
    times = times[times != NO_TIME]
    return len(times) > 0 and not (times % DAY).any()
