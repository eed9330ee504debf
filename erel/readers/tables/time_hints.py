"""Columns of dates and times of day, told by what they hold where their names mislead."""

import re
from collections.abc import Sequence

import polars as pl

from erel.errors import LogError
from erel.readers.columns import Columns, time_columns
from erel.readers.names import Places, is_usual, with_date_or_clock
from erel.readers.options import ReadOptions
from erel.readers.tables.source import PEEKED_ROWS, Cells, Table
from erel.readers.times.clocks import holds_clocks, holds_suffixes, lies_on_one_day, with_clock
from erel.readers.times.column import holds_dates, only_days
from erel.readers.times.layouts import HALF
from erel.readers.times.samples import as_text, sample_of
from erel.readers.times.texts import parse_dates
from erel.readers.times.values import NO_TIME
from erel.wording import listed

_ZONE_WORDS = re.compile(r"(?i)time.?zone|zeitzone|(?:utc|gmt|tz).?offset|^tz$")
_UNIVERSAL = re.compile(r"(?i)(?<![a-z])(?:utc|gmt)(?![a-z])")
# What is a zone under any name, and what is one under a name such as "site offset".
_ZONE = (
    r"(?i)^(?:\(?(?:utc|gmt)\b|z$|[-+][01][0-9](?::(?:00|30|45))?$"
    r"|(?:africa|america|asia|australia|europe|pacific|etc|us)/[a-z])"
)
_HOURS_OR_MINUTES = r"^[-+]?(?:1?[0-9](?:\.[05])?|[0-9]{1,2}0)$"
# Bare digits are a time of day only if every one can be read as HHMMSS.
_CLOCK = r"[^0-9]|^(?:[01]?[0-9]|2[0-4])[0-5][0-9][0-5][0-9]$"
# Too small for a count of days since 1900, or of seconds since 1970.
_SMALL_NUMBER = r"^[0-9]{1,4}(?:[.,][0-9]+)?\s*%?$"


def with_time_hints(columns: Columns, table: Table, options: ReadOptions) -> Columns:
    """The columns, with the date or time of day that the timestamp lacks, or with advice on it.

    Raises `LogError` if the timestamps are times of day whose dates may be in another column.
    """
    if options.timestamp is None:
        columns = _past_false_friends(columns, table, options)
    if len(columns.time) != 1:
        return columns
    if not only_days(stamps := table.peek(columns.time)[0], options.time_format):
        return _with_dates(columns, stamps, table, options) if holds_clocks(stamps) else columns
    spare = peek_spare(columns, table)
    pair = with_date_or_clock(columns.names, columns.time[0])
    named = [place for place in spare if place in pair or is_usual(columns.names[place], "clock")]
    # Bare digits are a time of day only under a name that says so.
    sure = [place for place in named if holds_clocks(spare[place]) or lies_on_one_day(spare[place])]
    # Under any other name, "00:15" may be a duration or the hour of something else.
    if len(sure) == 1 and options.timestamp is None:
        return columns.timed((*columns.time, *sure))
    clocks = sure or [place for place, values in spare.items() if plainly_clocks(values)]
    likely = clocks or [place for place in named if not holds_dates(spare[place])]
    return _with_clock_hint(columns, likely) if likely else columns


def with_loaded_time(columns: Columns, cells: Cells, options: ReadOptions) -> Columns:
    """The columns, without one of times that turns out to be empty or to add nothing."""
    if len(columns.time) == 2 and options.timestamp is None:
        date, clock = columns.time
        columns = columns.timed(telling(columns.time, cells.columns(columns.time)))
        dates = cells.column(date).head(PEEKED_ROWS)
        if columns.time == (date,) and only_days(dates, options.time_format):
            columns = _with_clock_hint(columns, [clock])
    if len(columns.time) == 1 and sample_of(stamps := cells.column(columns.time[0])).is_empty():
        return columns if (as_text(stamps) != "").any() else columns.timed(())
    return columns


def telling(places: Places, values: Sequence[pl.Series]) -> Places:
    """Which of "Date" and "Time" to read, as the second may hold whole timestamps, or amounts."""
    if len(places) != 2 or holds_suffixes(values[1]) or holds_clocks(values[1]):
        return places
    if not holds_dates(values[1]):
        return places[:1]
    return (
        places
        if lies_on_one_day(values[1]) and only_days(sample_of(values[0]), None)
        else places[1:]
    )


def stamps_of(values: Sequence[pl.Series]) -> pl.Series:
    """The timestamps in one column, or in one of dates and others of what follows the date."""
    stamps, *others = values
    for more in others:
        if holds_suffixes(more):
            stamps = as_text(stamps).str.strip_chars() + " " + as_text(more).fill_null("")
        else:
            stamps = with_clock(stamps, more)
    return stamps


def with_suffixes(columns: Columns, table: Table, options: ReadOptions) -> Columns:
    """The columns, with those of AM and PM or of the zone that belong to the times."""
    if not columns.time or "%" in (options.time_format or ""):
        return columns
    spare = peek_spare(columns, table)
    found = [place for place, values in spare.items() if holds_suffixes(values)]
    is_universal = _UNIVERSAL.search(columns.named(*columns.time)) is not None

    def longer(places: Places) -> Places:
        """Of several that fit, a time takes the next one to its right."""
        for place in sorted(found, key=lambda p: (p < places[-1], p)):
            is_half = sample_of(spare[place]).str.contains(f"(?i)^(?:{HALF})$").all()
            before, after = (_readable(table.peek(p)) for p in (places, (*places, place)))
            is_own = place > places[-1] or _ZONE_WORDS.search(columns.names[place])
            if after >= before > 0 and (is_half or (is_own and not is_universal)):
                places = (*places, place)
        return places

    if (time := longer(columns.time)) != columns.time:
        span = columns.span and (longer(columns.span[0]), longer(columns.span[1]))
        return columns._replace(time=time, span=span)
    for place, values in () if is_universal else spare.items():
        if _holds_zones(columns.names[place], values) and _have_no_zone(table.peek(columns.time)):
            return columns.remarking(
                f"{columns.named(place)} seems to hold each event's time zone and is not read, so "
                "events of different zones may be out of order. Write each zone as an offset such "
                "as +01:00, in the column after the timestamp."
            )
    return columns


def _holds_zones(name: str, values: pl.Series) -> bool:
    """Whether there are several, in whatever form."""
    sample = sample_of(values)
    form = _HOURS_OR_MINUTES if "offset" in name.casefold() else _ZONE
    is_zone = sample.str.contains(f"{form}|{_ZONE}").all()
    return sample.n_unique() > 1 and (is_zone or _ZONE_WORDS.search(name) is not None)


def _readable(values: Sequence[pl.Series]) -> int:
    """How many rows make a date and a time of day."""
    stamps = as_text(stamps_of(values))
    times = parse_dates(stamps.filter(stamps.str.contains(":"))).readings.values()
    return max(int((reading != NO_TIME).sum()) for reading in times)


def _have_no_zone(values: Sequence[pl.Series]) -> bool:
    return parse_dates(as_text(stamps_of(values))).zones == {False}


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
        f"file order. If there are times of day in {listed([columns.names[p] for p in clocks])}, "
        f"give {columns.option('--timestamp', *columns.time, clocks[0])}."
    )


def _past_false_friends(columns: Columns, table: Table, options: ReadOptions) -> Columns:
    """Prefer real dates to a better name over blanks, flags or durations, such as "Complete"."""
    names, time = list(columns.names), columns.time
    while time and not any(map(_may_be_times, (names[place] for place in time), table.peek(time))):
        names = ["" if place in time else name for place, name in enumerate(names)]
        time = time_columns(names, options)
    if time and time != columns.time and holds_dates(table.peek(time)[0]):
        return columns.timed(time)
    return columns


def _may_be_times(name: str, values: pl.Series) -> bool:
    texts = sample_of(values)
    if "stamp" in name.casefold():
        return not texts.is_empty()
    return not (texts.str.contains(_SMALL_NUMBER) | ~texts.str.contains(r"\d")).all()


def _with_dates(columns: Columns, clocks: pl.Series, table: Table, options: ReadOptions) -> Columns:
    """A time of day is joined only to a date of its name, as an end after midnight has its own."""
    spare, pair = peek_spare(columns, table), with_date_or_clock(columns.names, columns.time[0])
    days = [p for p, values in spare.items() if plainly_dates(values) and only_days(values, None)]
    if not days or not sample_of(clocks).str.contains(_CLOCK).all():
        return columns
    if pair[0] in days and "%" not in (options.time_format or ""):
        return columns.timed(pair)
    day = pair[0] if pair[0] in days else min(days, key=lambda p: abs(p + 1 - columns.time[0]))
    cause = f"{columns.named(*columns.time)} holds times of day without dates; if"
    option = columns.option("--timestamp", day, *columns.time)
    fix = f"{columns.named(day)} has their dates, give {option}"
    if options.time_format is None:
        raise LogError(f"column {cause} {fix}")
    return columns._replace(hint=f"{cause} {fix}, and no --time-format.")
