"""Tables with a row for each case, and a column of times for each activity."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from erel.errors import LogError
from erel.readers.columns import REVERSED, ROW_ORDER, Columns, case_columns
from erel.readers.events import ENOUGH
from erel.readers.labels import MISSING, clean
from erel.readers.names import matches, require, with_date_or_clock
from erel.readers.options import ReadOptions
from erel.readers.tables.source import NO_ROWS, ROW, Table
from erel.readers.tables.time_hints import plainly_clocks, plainly_dates, stamps_of
from erel.readers.times.column import read_times, real_times
from erel.readers.times.outliers import placeholders
from erel.readers.times.samples import as_text, sample_of
from erel.wording import listed, quoted

# Some exports repeat a case's row where it has a loop, but a log of events repeats most cases.
_MOSTLY_DISTINCT = 0.9
_EARLIEST = np.datetime64("1980", "us").view(np.int64)
# SAP's and MySQL's date for "not yet".
_ZERO_DATE = r"^[0\s./:-]*$"


def unfolded(table: Table, options: ReadOptions) -> tuple[Columns, pl.DataFrame] | None:
    """The table as one row for each event, in two added columns; None if it is not of this kind.

    Raises `LogError` if it has no case column.
    """
    if options.activity or options.classifier:
        return None
    names = [clean(name) for name in table.header]
    named = matches(names, "activity")
    if named and not plainly_dates(table.peek(named[:1])[0]):
        return None
    everything = range(len(names))
    top = [_filled(values).drop_nulls() for values in table.peek(everything)]
    if sum(_holds_times(values, options) for values in top) < 2:
        if names and not named and all(values.is_empty() for values in top):
            raise LogError(NO_ROWS)
        found = [place for place in everything if _may_be_days(top[place])]
        if len(found) >= ENOUGH and _has_distinct_cases(table, names, options):
            raise LogError(
                "no activity column was found; name one with --activity. If the table has one row "
                f"for each case, and {listed([names[p] for p in found], 3)} hold the times of "
                "activities as numbers, give --time-format excel, or their unit or pattern"
                + ", and leave out --timestamp"
                * bool(options.timestamp)
            )
        return None
    if not _has_distinct_cases(table, names, options):
        return None
    if options.timestamp:
        raise LogError(
            "the table has one row for each case and a column of times for each activity, and "
            "only those times can order its events; leave out --timestamp"
        )
    columns = case_columns(names, options)
    frame = table.load(everything, columns.case[0], columns.labelled)
    events = _times_by_activity(frame, columns, options)
    if len(events) < 2 or not _mostly_distinct([frame[str(place)] for place in columns.case]):
        raise LogError(
            "no activity column was found, and cases repeat. A log needs one row for each event, "
            "with --activity naming its column, or one row for each case and a column of times "
            f"for each activity. The columns are {listed(filter(None, names))}"
        )
    activity, time = len(names), len(names) + 1
    hidden = (with_date_or_clock(names, names.index(name)) for name, _ in events)
    columns = columns._replace(hidden=tuple(place for places in hidden for place in places))
    kept = frame.select(ROW, *map(str, columns.labelled))
    long = pl.concat(
        kept.with_columns(pl.lit(name).alias(str(activity)), stamps.alias(str(time)))
        for name, stamps in events
    )
    long = long.drop_nulls(str(time)).sort(ROW, maintain_order=True)
    is_real = ~placeholders(read_times(long[str(time)], options.time_format).under(None))
    note = (
        "The table has one row for each case, so each column of times is an activity: "
        f"{listed(name for name, _ in events)}. --without leaves out one that is no event."
    )
    columns = columns._replace(
        names=[*names, "activity", "of times"], activity=(activity,), time=(time,), is_wide=True
    )
    notes = note, *_idle_options(names, options)
    return columns._replace(remarks=notes), long.filter(is_real)


def _idle_options(names: list[str], options: ReadOptions) -> Iterator[str]:
    """Notes on options that name a column of events. Raises `LogError` if there is none such."""
    ties = None if options.ties in (ROW_ORDER, REVERSED) else options.ties
    stages = (
        None if str(options.lifecycle_column).casefold() == "none" else options.lifecycle_column
    )
    for option, name in {"ties": ties, "lifecycle-column": stages}.items():
        if name is not None:
            column = quoted(names[require(names, option, name)])
            yield f"--{option} has no effect: {column} has one value for all events of a row."


def _times_by_activity(
    frame: pl.DataFrame, columns: Columns, options: ReadOptions
) -> list[tuple[str, pl.Series]]:
    """Each column of dates, with its time of day if that stands apart, and null for no event."""
    events = []
    for place, name in enumerate(columns.names):
        dates = _filled(frame[str(place)])
        if place in columns.case or not name or not _holds_times(dates.drop_nulls(), options):
            continue
        clocks = frame[str(with_date_or_clock(columns.names, place)[-1])]
        has_clock = plainly_clocks(_filled(clocks).drop_nulls())
        events.append((name, stamps_of([dates, clocks]) if has_clock else dates))
    return events


def _holds_times(values: pl.Series, options: ReadOptions) -> bool:
    if options.time_format is None or plainly_dates(values):
        return plainly_dates(values)
    times = real_times(sample_of(values), options.time_format).under(None)
    # In any unit, a small amount reads as a time near that unit's first day.
    return bool(2 * (times > _EARLIEST).sum() > len(times))


def _may_be_days(values: pl.Series) -> bool:
    return not values.is_empty() and values.str.contains(r"^[0-9]{5,}(?:[.,][0-9]+)?$").all()


def _filled(values: pl.Series) -> pl.Series:
    texts = as_text(values).str.strip_chars()
    is_blank = texts.str.contains(_ZERO_DATE) | texts.str.to_lowercase().is_in(MISSING)
    return texts.set(is_blank.fill_null(False), None)


def _has_distinct_cases(table: Table, names: list[str], options: ReadOptions) -> bool:
    return _mostly_distinct(table.peek(case_columns(names, options).case))


def _mostly_distinct(ids: list[pl.Series]) -> bool:
    frame = pl.DataFrame({str(i): _filled(values) for i, values in enumerate(ids)}).drop_nulls("0")
    return frame.n_unique() >= _MOSTLY_DISTINCT * len(frame)
