"""The one way in for event logs, whatever holds them."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import date, timedelta
from typing import IO, Any, cast

from erel.errors import LogError
from erel.log import EventLog, require_read, single_cases
from erel.readers.alphabet import check_activities
from erel.readers.filters import filtered
from erel.readers.formats import read_stream
from erel.readers.options import EXTRAS, ReadOptions
from erel.readers.preparation import noting_options
from erel.readers.streams import opened

__all__ = ["read_log"]


def read_log(
    source: object,
    *,
    timestamps: bool = False,
    case: str | None = None,
    activity: str | None = None,
    timestamp: str | None = None,
    time_format: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    classifier: str | None = None,
    lifecycle: str | None = None,
    top_activities: int | None = None,
    skip_bad_rows: bool = False,
    ids: bool = False,
    resources: bool = False,
    attributes: bool | Iterable[str] = False,
    resource: str | None = None,
    ties: str | None = None,
    case_ids: str | None = None,
    drop_duplicates: bool = False,
    lifecycle_column: str | None = None,
    where: Mapping[str, object] | Iterable[str] | None = None,
    as_of: str | date | None = None,
    finished_after: Iterable[str] | None = None,
    finished_when: Mapping[str, object] | Iterable[str] | None = None,
    running_when: Mapping[str, object] | Iterable[str] | None = None,
    running: str | None = None,
    since: str | date | None = None,
    before: str | date | None = None,
    min_duration: str | timedelta | None = None,
    max_duration: str | timedelta | None = None,
    having: Iterable[str] | None = None,
    lacking: Iterable[str] | None = None,
    ends_with: Iterable[str] | None = None,
    only: Iterable[str] | None = None,
    without: Iterable[str] | None = None,
    then: Iterable[Mapping[str, Any]] | None = None,
) -> EventLog:
    """Read an event log. What was chosen, assumed or left out is in the result's `notes`.

    source: a path, "-" for standard input, or an open file, with XES, MXML, CSV, a workbook,
        Parquet or a stochastic language, compressed or not; a pandas or Polars frame; a pm4py log;
        a list of traces; traces with counts, as a mapping or as pairs; or an `EventLog`.
    timestamps: also keep each case's times, in `cases`, if the source has any.
    case, activity, timestamp: the columns to use, or for XES the event attributes. By default
        they are found by their usual names. "A+B" joins two. `timestamp="none"` keeps file order.
    time_format: "day-first", "month-first", "year-first", "excel", "epoch-s", "epoch-ms",
        "epoch-us", "epoch-ns", or a pattern such as "%d/%m/%Y %H:%M".
    sheet: a workbook's sheet, by name or by number from 1.
    encoding: that of a text file, such as "cp1250".
    classifier: one that an XES log declares, or the keys or columns that make an activity.
    lifecycle: keep only the events with this transition, such as "complete".
    top_activities: keep only the events of this many most frequent activities.
    skip_bad_rows: leave out, rather than refuse, events with no case, activity or readable
        date, and those with no date at all.
    ids, resources: also keep each case's id, and who did each event, in `cases`.
    attributes: also keep the other columns, or those with these names, in `cases.attributes`.
    resource: the column, or XES attribute, of resources, if its name is unusual.
    ties: what orders events with one timestamp: a column, "rows" or "reversed".
    case_ids: "clean" joins a table's ids that differ only in spelling, and leaves out those such
        as NULL; "exact" takes every id as written.
    drop_duplicates: leave out rows or events that wholly repeat an earlier one.
    lifecycle_column: the column of start and complete, if it is not found; "none" for no column.

    Filters run in the order below. Each takes one value or a list of them, any of which may match;
    in an activity or a value, `*` stands for any text.
    where: keep the cases with such an event or attribute: `{"column": value}`, or texts such as
        "column=value" and "amount>=100". With "!=", keep the cases that have no such value.
    as_of: the moment of the export, by default its last event. Later events are left out. This
        moment and the running cases are found in the whole log, whichever cases are kept.
    finished_after, finished_when, running_when: which cases have ended, or have not: by an
        activity that they have had, or by a column's last value, written as for `where`.
    running: "keep" running cases as if they had ended, "drop" them, or "censor" them: rules,
        analysis and times then count their steps and no end. The default is "censor" if you say
        which they are, and else "keep".
    since, before: keep the cases that began at or after, or before, this time; UTC unless it has
        a zone.
    min_duration, max_duration: keep the cases that last at least, or at most, so long, as "3d".
    having, lacking: keep the cases that have, or lack, this activity.
    ends_with: keep the cases whose last event has this activity.
    only, without: keep only, or remove, the events of this activity.
    then: further filters to apply afterwards, as one dictionary of keywords after another. A log
        that is filtered again records that here in its `preparation`.

    Raises `LogError` with the file, the place, the cause and the fix, also if an `EventLog` is
    asked for what it was read without. Messages name options as the commands do: `--time-format`
    is `time_format`.
    """
    options = ReadOptions.of({name: v for name, v in locals().items() if name != "source"})
    return read_with(source, options)


def read_with(source: object, options: ReadOptions) -> EventLog:
    """`read_log`, for options that may include those for our own use."""
    if isinstance(source, EventLog):
        require_read(source, *(name for name in EXTRAS if getattr(options, name)))
        for name in options.attributes if isinstance(options.attributes, tuple) else ():
            single_cases(source).attribute(name)
        log = noting_options(
            source, options, "a log that is already read", {"where"}, is_again=True
        )
        return filtered(log, options, is_again=True)
    notes: list[str] = []
    try:
        log = check_activities(_read(source, options, notes))
    except LogError as error:
        raise LogError(". ".join([f"{_name(source)}: {error}", *notes])) from error.__cause__
    return replace(log, notes=(*notes, *log.notes))


def _read(source: object, options: ReadOptions, notes: list[str]) -> EventLog:
    reading = options.for_reading()
    if isinstance(source, str | os.PathLike) or callable(getattr(type(source), "read", None)):
        with opened(cast(IO[Any], source), notes) as stream:
            log = read_stream(stream, reading)
    else:
        from erel.readers.objects import read_object

        log = read_object(source, reading)
    log = filtered(log, options)
    if options.keeps_cases or log.cases is None:
        return log
    read = (name for name in EXTRAS if getattr(reading, name))
    return replace(log, cases=None, unread=log.unread.union(read))


def _name(source: object) -> str:
    if isinstance(source, str | os.PathLike):
        return "standard input" if source == "-" else os.fspath(source)
    name = getattr(source, "name", None)
    return name if isinstance(name, str) else f"the {type(source).__name__}"
