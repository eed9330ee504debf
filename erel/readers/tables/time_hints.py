"""Columns of dates and times of day that their names do not give away, told by their first rows."""

from collections.abc import Callable, Sequence

import polars as pl

from erel.errors import LogError
from erel.readers.options import ReadOptions
from erel.readers.tables.columns import Columns, as_option, is_clock_name, time_columns
from erel.readers.times.clocks import holds_clocks
from erel.readers.times.column import holds_dates, only_days
from erel.wording import listed

# The first values of the columns at these places.
Peek = Callable[[Sequence[int]], Sequence[pl.Series]]

PEEKED_ROWS = 100
_MOST_COLUMNS = 200
# Too small for a count of days since 1900, or of seconds since 1970.
_SMALL_NUMBER = r"^[0-9]{1,4}(?:[.,][0-9]+)?\s*%?$"


def peek_at(rows: Sequence[Sequence[str]]) -> Peek:
    """A `Peek` into rows of text, which may be ragged."""
    return lambda places: [
        pl.Series([row[place] for row in rows if place < len(row)], dtype=pl.String)
        for place in places
    ]


def with_time_hints(columns: Columns, peek: Peek, options: ReadOptions) -> Columns:
    """The columns, with the time of day that plain dates lack, or with advice on where it is.

    Raises `LogError` if the timestamps are times of day whose dates are in another column.
    """
    if options.timestamp is None:
        columns = _past_false_friends(columns, peek, options)
    if options.keeps_file_order or len(columns.time) > 1:
        return columns
    if columns.time and not only_days(stamps := peek(columns.time)[0], options.time_format):
        if options.timestamp is None and options.time_format is None and _plainly_clocks(stamps):
            _refuse_clocks_beside_dates(columns, _spare(columns, peek))
        return columns
    spare = _spare(columns, peek)
    named = [place for place in spare if is_clock_name(columns.names[place])]
    # Bare digits are a time of day only under a name that says so.
    sure = [place for place in named if holds_clocks(spare[place])]
    clocks = sure or [place for place, values in spare.items() if _plainly_clocks(values)]
    if not columns.time:
        return _with_date_hint(columns, spare, clocks, options)
    # Under any other name, "00:15" may be a duration or the hour of something else.
    if len(sure) == 1 and options.timestamp is None:
        return columns._replace(time=(*columns.time, *sure))
    likely = clocks or [place for place in named if not holds_dates(spare[place])]
    return columns.with_clock_hint(likely) if likely else columns


def _spare(columns: Columns, peek: Peek) -> dict[int, pl.Series]:
    used = columns.used
    places = [place for place in range(len(columns.names)) if place not in used][:_MOST_COLUMNS]
    return dict(zip(places, peek(places), strict=True))


def _past_false_friends(columns: Columns, peek: Peek, options: ReadOptions) -> Columns:
    """Prefer real dates to a better name over blanks, flags or durations, such as "Complete"."""
    names, time = list(columns.names), columns.time
    while time and not any(map(_may_be_times, (names[place] for place in time), peek(time))):
        names = ["" if place in time else name for place, name in enumerate(names)]
        time = time_columns(names, options)
    if time and time != columns.time and holds_dates(peek(time)[0]):
        return columns._replace(time=time)
    return columns


def _may_be_times(name: str, values: pl.Series) -> bool:
    texts = values.cast(pl.String).drop_nulls().str.strip_chars()
    texts = texts.filter(texts != "")
    if "stamp" in name.casefold():
        return not texts.is_empty()
    return not (texts.str.contains(_SMALL_NUMBER) | ~texts.str.contains(r"\d")).all()


def _plainly_clocks(values: pl.Series) -> bool:
    return holds_clocks(values) and bool(values.cast(pl.String).str.contains(":").any())


def _refuse_clocks_beside_dates(columns: Columns, spare: dict[int, pl.Series]) -> None:
    """The two are not joined unasked: an end after midnight does not belong to its row's date."""
    for place, values in spare.items():
        if _dated(values) and only_days(values, None):
            option = as_option(columns.names[place], columns.names[columns.time[0]])
            raise LogError(
                f"column {columns.named(*columns.time)} holds times of day without dates; if "
                f"{columns.named(place)} has their dates, give {option}"
            )


def _with_date_hint(
    columns: Columns, spare: dict[int, pl.Series], clocks: list[int], options: ReadOptions
) -> Columns:
    dates = [place for place, values in spare.items() if place not in clocks and _dated(values)]
    if not dates:
        return columns
    places = dates[:1] + (clocks[:1] if only_days(spare[dates[0]], options.time_format) else [])
    return columns._replace(
        hint=f"There are dates in {listed([columns.names[place] for place in dates], 3)}; "
        f"to order by them, give {as_option(*(columns.names[place] for place in places))}."
    )


def _dated(values: pl.Series) -> bool:
    return bool(values.cast(pl.String).str.contains(r"\d").any()) and holds_dates(values)
