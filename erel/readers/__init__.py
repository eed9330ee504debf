"""The one way in for event logs, whatever holds them."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import date
from typing import IO, Any, cast

from erel.errors import LogError
from erel.log import EventLog
from erel.readers.alphabet import check_activities
from erel.readers.filters import filtered
from erel.readers.formats import read_stream
from erel.readers.objects import read_object
from erel.readers.options import ReadOptions, conditions, moment, names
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
    since: str | date | None = None,
    before: str | date | None = None,
    ends_with: Iterable[str] | None = None,
    only: Iterable[str] | None = None,
    without: Iterable[str] | None = None,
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
    skip_bad_rows: leave out, rather than refuse, rows with no case, activity or readable date.
    ids, resources: also keep each case's id, and who did each event, in `cases`.
    attributes: also keep the other columns, or those with these names, in `cases.attributes`.
    resource: the column, or XES attribute, of resources, if its name is unusual.
    ties: what orders events with one timestamp: a column, "rows" or "reversed".
    case_ids: "clean" joins a table's ids that differ only in spelling, and leaves out those such
        as NULL; "exact" takes every id as written.
    drop_duplicates: leave out rows or events that wholly repeat an earlier one.
    lifecycle_column: the column of start and complete, if it is not found; "none" for no column.

    Filters choose cases first, and then remove events. Each takes one value or a list of them, any
    of which may match; in an activity, `*` stands for any text.
    where: keep the cases with such an event or attribute, as `{"column": value}` or "column=value".
    since, before: keep the cases whose first event is at or after, or before, this time; UTC
        unless it has a zone.
    ends_with: keep the cases whose last event has this activity.
    only, without: keep only, or remove, the events of this activity.

    Raises `LogError` with the file, the place, the cause and the fix. Messages name options as
    the commands do: `--time-format` is `time_format`.
    """
    options = ReadOptions(
        timestamps=timestamps,
        case=_text(case),
        activity=_text(activity),
        timestamp=_text(timestamp),
        time_format=time_format,
        sheet=_text(sheet),
        encoding=encoding,
        classifier=classifier,
        lifecycle=lifecycle,
        top_activities=top_activities,
        skip_bad_rows=skip_bad_rows,
        ids=ids,
        resources=resources,
        attributes=attributes if isinstance(attributes, bool) else names(attributes),
        resource=_text(resource),
        ties=_text(ties),
        case_ids=case_ids,
        drop_duplicates=drop_duplicates,
        lifecycle_column=_text(lifecycle_column),
        where=conditions(where),
        since=moment(since, "--since"),
        before=moment(before, "--before"),
        ends_with=names(ends_with),
        only=names(only),
        without=names(without),
    )
    if isinstance(source, EventLog):
        return filtered(options.noting_unused(source, "a log that is already read", set()), options)
    try:
        return check_activities(_read(source, options))
    except LogError as error:
        raise LogError(f"{_name(source)}: {error}") from error.__cause__


def _read(source: object, options: ReadOptions) -> EventLog:
    reading = replace(options, timestamps=True) if options.since or options.before else options
    if isinstance(source, str | os.PathLike) or callable(getattr(type(source), "read", None)):
        with opened(cast(IO[Any], source)) as stream:
            log = read_stream(stream, reading)
    else:
        log = read_object(source, reading)
    log = filtered(log, options)
    return log if options.keeps_cases else replace(log, cases=None)


def _text(name: object) -> str | None:
    """Sheets, and the columns of a pandas frame, may be named by numbers."""
    return None if name is None else str(name)


def _name(source: object) -> str:
    if isinstance(source, str | os.PathLike):
        return "standard input" if source == "-" else os.fspath(source)
    name = getattr(source, "name", None)
    return name if isinstance(name, str) else f"the {type(source).__name__}"
