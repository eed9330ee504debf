"""Columns of dates and times of day, told by what they hold where their names mislead."""

from collections.abc import Sequence

import polars as pl

from erel.errors import LogError
from erel.readers.options import ReadOptions
from erel.readers.tables.columns import Columns, time_columns
from erel.readers.tables.names import Places, is_usual
from erel.readers.tables.source import ENOUGH, PEEKED_ROWS, Cells, Table
from erel.readers.times.clocks import holds_clocks, lies_on_one_day, with_clock
from erel.readers.times.column import holds_dates, only_days
from erel.readers.times.samples import as_text, sample_of
from erel.wording import listed

# Too small for a count of days since 1900, or of seconds since 1970.
_SMALL_NUMBER = r"^[0-9]{1,4}(?:[.,][0-9]+)?\s*%?$"


def with_time_hints(columns: Columns, table: Table, options: ReadOptions) -> Columns:
    """The columns, with the time of day that plain dates lack, or with advice on where it is.

    Raises `LogError` if the timestamps are times of day whose dates are in another column.
    """
    if options.timestamp is None:
        columns = _past_false_friends(columns, table, options)
    if len(columns.time) != 1:
        return columns
    if not only_days(stamps := table.peek(columns.time)[0], options.time_format):
        if options.timestamp is None and options.time_format is None and plainly_clocks(stamps):
            _refuse_clocks_beside_dates(columns, peek_spare(columns, table))
        return columns
    spare = peek_spare(columns, table)
    named = [place for place in spare if is_usual(columns.names[place], "clock")]
    # Bare digits are a time of day only under a name that says so.
    sure = [place for place in named if holds_clocks(spare[place]) or lies_on_one_day(spare[place])]
    # Under any other name, "00:15" may be a duration or the hour of something else.
    if len(sure) == 1 and options.timestamp is None:
        return columns._replace(time=(*columns.time, *sure))
    clocks = sure or [place for place, values in spare.items() if plainly_clocks(values)]
    likely = clocks or [place for place in named if not holds_dates(spare[place])]
    return _with_clock_hint(columns, likely) if likely else columns


def with_loaded_time(columns: Columns, cells: Cells, options: ReadOptions) -> Columns:
    """The columns, without one of times that turns out to be empty or to add nothing."""
    if len(columns.time) == 2 and options.timestamp is None:
        date, clock = columns.time
        columns = columns._replace(time=telling(columns.time, cells.columns(columns.time)))
        dates = cells.column(date).head(PEEKED_ROWS)
        if columns.time == (date,) and only_days(dates, options.time_format):
            columns = _with_clock_hint(columns, [clock])
    if len(columns.time) == 1 and sample_of(stamps := cells.column(columns.time[0])).is_empty():
        return columns if (as_text(stamps) != "").any() else columns._replace(time=())
    return columns


def telling(places: Places, values: Sequence[pl.Series]) -> Places:
    """Which of "Date" and "Time" to read, as the second may hold whole timestamps, or amounts."""
    if len(places) == 1 or holds_clocks(values[1]):
        return places
    if not holds_dates(values[1]):
        return places[:1]
    return (
        places
        if lies_on_one_day(values[1]) and only_days(sample_of(values[0]), None)
        else places[1:]
    )


def stamps_of(values: Sequence[pl.Series]) -> pl.Series:
    """The timestamps in one column, or in one of dates and one of times of day."""
    return values[0] if len(values) == 1 else with_clock(*values)


def other_time(columns: Columns, table: Table) -> int | None:
    """A spare column with a timestamp's name, unless its first rows show that it orders nothing."""
    places = [place for place in columns.spare if is_usual(columns.names[place], "timestamp")]
    for place in places:
        top = pl.DataFrame(
            map(list, map(as_text, table.peek([*columns.case, place]))), orient="col"
        )
        cases = top.drop(top.columns[-1]).n_unique()
        if top.n_unique() > cases or len(top) - cases < ENOUGH:
            return place
    return None


def peek_spare(columns: Columns, table: Table) -> dict[int, pl.Series]:
    """The first values of each column that plays no part yet."""
    return dict(zip(columns.spare, table.peek(columns.spare), strict=True))


def plainly_clocks(values: pl.Series) -> bool:
    """Whether they are times of day, and could be no mere numbers."""
    return holds_clocks(values) and bool(as_text(values).str.contains(":").any())


def plainly_dates(values: pl.Series) -> bool:
    """Whether they are dates, and those are not there just to carry a time of day."""
    return holds_dates(values) and not holds_clocks(values)


def _with_clock_hint(columns: Columns, clocks: Sequence[int]) -> Columns:
    return columns._replace(
        hint=f"{columns.named(*columns.time)} holds only dates, so the events of one day are in "
        f"row order. If there are times of day in {listed([columns.names[p] for p in clocks])}, "
        f"give {columns.option('--timestamp', *columns.time, clocks[0])}."
    )


def _past_false_friends(columns: Columns, table: Table, options: ReadOptions) -> Columns:
    """Prefer real dates to a better name over blanks, flags or durations, such as "Complete"."""
    names, time = list(columns.names), columns.time
    while time and not any(map(_may_be_times, (names[place] for place in time), table.peek(time))):
        names = ["" if place in time else name for place, name in enumerate(names)]
        time = time_columns(names, options)
    if time and time != columns.time and holds_dates(table.peek(time)[0]):
        return columns._replace(time=time)
    return columns


def _may_be_times(name: str, values: pl.Series) -> bool:
    texts = sample_of(values)
    if "stamp" in name.casefold():
        return not texts.is_empty()
    return not (texts.str.contains(_SMALL_NUMBER) | ~texts.str.contains(r"\d")).all()


def _refuse_clocks_beside_dates(columns: Columns, spare: dict[int, pl.Series]) -> None:
    """The two are not joined unasked: an end after midnight does not belong to its row's date."""
    for place, values in spare.items():
        if plainly_dates(values) and only_days(values, None):
            raise LogError(
                f"column {columns.named(*columns.time)} holds times of day without dates; if "
                f"{columns.named(place)} has their dates, "
                f"give {columns.option('--timestamp', place, *columns.time)}"
            )
