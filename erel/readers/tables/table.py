"""From the rows of any table to a log: cleaning, checking, and ordering each case's events."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from erel.errors import LogError
from erel.log import EventLog, log_of_arrays
from erel.readers.labels import clean
from erel.readers.lifecycle import lifecycle_notes, paired_starts, transition
from erel.readers.objects import text_of
from erel.readers.options import ReadOptions
from erel.readers.tables.case_ids import CaseIds
from erel.readers.tables.columns import Columns, as_option
from erel.readers.tables.time_hints import PEEKED_ROWS
from erel.readers.times.clocks import holds_clocks, with_clock
from erel.readers.times.column import TimeColumn, holds_dates, only_days, read_times
from erel.readers.times.swapped_cells import with_cells_swapped
from erel.readers.times.texts import NO_TIME, Times, parse_dates
from erel.readers.times.time_formats import KEEP_CELLS, SWAP_CELLS
from erel.wording import counted, quoted

Mask = NDArray[np.bool_]
Relabel = Callable[[list[str]], list[str]]

ROW = "row"


class _Labels(NamedTuple):
    """A column of names: row i holds `names[codes[i]]`. Names are clean and distinct."""

    names: list[str]
    codes: NDArray[np.int32]

    def rows_with(self, name: str) -> Mask:
        found: Mask = self.codes == (self.names.index(name) if name in self.names else -1)
        return found


def log_of_table(
    frame: pl.DataFrame,
    columns: Columns,
    options: ReadOptions,
    relabel: Relabel = list,
    is_merged: Callable[[int], bool] = lambda _: False,
) -> EventLog:
    """The log in a table that has no blank rows.

    frame: the used columns, each named by its place, and ROW, with the rows' numbers.
    relabel: turns the distinct texts of a case or activity column into what they stand for.
    is_merged: whether the row of this number has a cell that is merged with the one above.
    """
    if frame.is_empty():
        raise LogError("the table has a header but no rows; export the log again with its events")
    cases = _labels(frame[str(columns.case)], relabel)
    parts = [_labels(frame[str(place)], relabel) for place in columns.activity]
    columns, stamps = _time_column(frame, columns, options)
    notes = columns.notes(options)

    headers = cases.rows_with(columns.names[columns.case])
    headers &= parts[0].rows_with(columns.names[columns.activity[0]])
    if headers.any():
        notes.append(f"Left out {counted(int(headers.sum()), 'repeated header row')}.")
    wanted = _of_lifecycle(frame, columns, options, ~headers, notes)
    times = TimeColumn({}, []) if stamps is None else read_times(stamps, options.time_format)

    faults = {f"no case in column {columns.named(columns.case)}": cases.rows_with("")}
    for place, part in zip(columns.activity, parts, strict=True):
        faults[f"no activity in column {columns.named(place)}"] = part.rows_with("") & wanted
    bad = np.logical_or.reduce(list(faults.values()))
    for reading in times.readings.values():
        bad |= (reading == NO_TIME) & wanted
    bad &= ~headers
    if bad.any():
        first = int(bad.argmax())
        cause = next((cause for cause, rows in faults.items() if rows[first]), None)
        number = frame[ROW][first]
        is_empty = cause is not None or stamps is None or not text_of(stamps[first]).strip()
        # Dropping rows mends neither of these faults, so they do not offer it.
        deeper = None
        if is_empty and is_merged(number):
            empty = cause or f"no timestamp in column {columns.named(*columns.time)}"
            deeper = (
                f"{empty}. The row has merged cells, whose value is only in their first row; "
                "unmerge them and fill the value down"
            )
        elif not is_empty and stamps is not None:
            deeper = _mixed_orders(stamps, frame[ROW], columns, first)
        if deeper and not options.skip_bad_rows:
            raise LogError(f"row {number}: {deeper}")
        fault = f"{cause}; fill it in" if cause else _date_fault(first, stamps, times, columns)
        notes.append(_skipping(bad, f"row {number}", fault, options))
        if deeper:
            notes.append(f"Row {number}: {deeper}.")

    rows = _Rows(cases.codes, _joined(parts), usable=~(bad | headers), wanted=wanted)
    if stamps is not None:
        times = _settle_date_cells(rows, times, stamps, columns, options, notes)
    log = _choose_reading(rows, times, stamps, options, notes)
    if options.timestamps or options.ids or columns.resource is not None:
        log = _with_details(log, frame, columns, options, rows, cases, times)
    return replace(log, notes=(*notes, *times.notes, *_case_notes(log, cases, columns)))


def _with_details(
    log: EventLog,
    frame: pl.DataFrame,
    columns: Columns,
    options: ReadOptions,
    rows: "_Rows",
    cases: _Labels,
    times: TimeColumn,
) -> EventLog:
    """The log with the cases' starts, resources and ids."""
    valid = rows.usable & rows.wanted
    order = min(times.readings, key=lambda o: np.ptp(times.readings[o][valid]), default=None)
    ends, starts = times.readings.get(order), None
    events, offsets = rows.ordered(ends)
    if columns.span:
        found = (read_times(frame[str(p)], options.time_format).readings for p in columns.span)
        starts, ends = (each.get(order, next(iter(each.values()))) for each in found)
    elif ends is not None and columns.lifecycle is not None and options.lifecycle is not None:
        stages = _labels(frame[str(columns.lifecycle)])
        kinds = np.array([transition(name) for name in stages.names])
        every, _ = rows._replace(wanted=ends != NO_TIME).ordered(ends)
        keys = rows.cases.astype(np.int64) * len(rows.activities.names) + rows.activities.codes
        flags = ((kinds == kind)[stages.codes[every]] for kind in ("start", "complete"))
        pairs = paired_starts(keys[every], *flags)
        starts = np.full(len(ends), NO_TIME)
        starts[every[pairs >= 0]] = ends[every[pairs[pairs >= 0]]]
    if starts is not None and (starts[events] == NO_TIME).all():
        starts = None
    resources = ids = None
    if columns.resource is not None:
        people = _labels(frame[str(columns.resource)])
        resources = np.where(people.rows_with(""), -1, people.codes)[events]
    if options.ids:
        present = np.flatnonzero(np.bincount(rows.cases, rows.usable))
        ids = CaseIds(pl.Series(cases.names).gather(present))
    ends, starts = (
        t[events].view("M8[us]") if t is not None and options.timestamps else None
        for t in (ends, starts)
    )
    names, symbols = rows.activities.names, rows.activities.codes[events]
    return log_of_arrays(
        names, symbols, offsets, times=ends, starts=starts, resources=resources, ids=ids
    )


class _Rows(NamedTuple):
    """A case of which no row is `wanted` stays in the log, as an empty trace."""

    cases: NDArray[np.int32]
    activities: _Labels
    usable: Mask
    wanted: Mask

    def ordered(self, times: Times | None) -> tuple[NDArray[np.uint32], NDArray[np.int64]]:
        """The rows of the events case after case, and where each case begins."""
        rows = np.flatnonzero(self.usable & self.wanted).astype(np.uint32)
        if times is not None:
            rows = rows[np.argsort(times[rows], kind="stable")]
        # A stable sort by case, several times faster for having the places packed into the keys.
        keys = self.cases[rows].astype(np.int64) << 32
        keys |= np.arange(len(rows), dtype=np.uint32)
        keys.sort()
        rows = rows[keys.astype(np.uint32)]
        del keys
        lengths = np.bincount(self.cases[rows], minlength=self.cases.max() + 1)
        offsets = np.concatenate([[0], lengths[np.bincount(self.cases, self.usable) > 0].cumsum()])
        return rows, offsets

    def log(self, times: Times | None, keep_times: bool) -> tuple[EventLog, NDArray[np.int32]]:
        """The log with events ordered by these times, and its symbols case after case."""
        rows, offsets = self.ordered(times)
        symbols = self.activities.codes[rows]
        kept = times[rows].view("datetime64[us]") if keep_times and times is not None else None
        return log_of_arrays(self.activities.names, symbols, offsets, times=kept), symbols


def _settle_date_cells(
    rows: _Rows,
    times: TimeColumn,
    stamps: pl.Series,
    columns: Columns,
    options: ReadOptions,
    notes: list[str],
) -> TimeColumn:
    """The times, unless the traces depend on whether a spreadsheet swapped days and months."""
    if options.time_format == KEEP_CELLS:
        return times
    swaps = {
        order: swapped
        for order, reading in times.readings.items()
        if order is not None and (swapped := with_cells_swapped(stamps, reading)) is not None
    }
    if options.time_format == SWAP_CELLS:
        notes.append(
            "Swapped day and month in the date cells."
            if swaps
            else f"--time-format {SWAP_CELLS} has no effect: no date cells look swapped."
        )
        return times._replace(
            readings={o: swaps.get(o or "", t) for o, t in times.readings.items()}
        )
    if not swaps:
        return times
    cause = (
        f"column {columns.named(*columns.time)} mixes date cells, all with days up to 12, and "
        "text dates, all with later days. A spreadsheet does that when it opens a CSV file with "
        "day and month the wrong way round"
    )
    fix = (
        f"the original file, or give --time-format {SWAP_CELLS} to swap the cells' day and month "
        f"back, or --time-format {KEEP_CELLS} if they are right"
    )
    for order, swapped in swaps.items():
        as_is, other = (rows.log(t, keep_times=False)[1] for t in (times.readings[order], swapped))
        if not np.array_equal(as_is, other):
            raise LogError(f"{cause}, and here it changes the traces; read {fix}")
    notes.append(f"The {cause}. The traces are the same either way. For times, read {fix}.")
    return times


def _choose_reading(
    rows: _Rows, times: TimeColumn, stamps: pl.Series | None, options: ReadOptions, notes: list[str]
) -> EventLog:
    """The log, provided that every possible reading of the dates gives the same traces."""
    if stamps is None:
        return rows.log(None, keep_times=False)[0]
    # Swapping day and month scatters the dates, so the closest together are the likeliest.
    events = rows.usable & rows.wanted
    orders = list(times.readings)
    if len(orders) > 1 and events.any():
        orders.sort(key=lambda order: int(np.ptp(times.readings[order][events])))
    best, *others = orders
    log, symbols = rows.log(times.readings[best], options.timestamps)
    for other in others:
        if not np.array_equal(symbols, rows.log(times.readings[other], keep_times=False)[1]):
            example = stamps[
                int((events & (times.readings[best] != times.readings[other])).argmax())
            ]
            raise LogError(
                f"dates such as {quoted(example)} can be read {best} or {other}, which gives "
                f"different traces; give --time-format {best} or --time-format {other}"
            )
    notes += _tie_notes(rows.cases, times.readings[best], events)
    if others:
        notes.append(
            f"Dates were read {best}; {others[0]} is possible too, and gives the same traces. "
            "--time-format settles it."
        )
    elif best is not None and options.time_format is None:
        notes.append(f"Dates were read {best}.")
    return log


def _tie_notes(cases: NDArray[np.int32], times: Times, events: Mask) -> list[str]:
    """Ties keep file order, which is backwards in an export that lists the newest row first."""
    pairs = (cases[1:] == cases[:-1]) & events[1:] & events[:-1]
    earlier, later, tied = (
        int(np.count_nonzero(pairs & compare(times[1:], times[:-1])))
        for compare in (np.less, np.greater, np.equal)
    )
    if not tied or earlier <= 9 * later:
        return []
    return [
        f"The rows run from newest to oldest, and the timestamp of {counted(tied, 'event')} equals "
        "its neighbour's. Ties keep file order, so they may be reversed; export oldest first."
    ]


def _labels(values: pl.Series, relabel: Relabel = list) -> _Labels:
    if values.dtype.is_float():
        distinct = values.unique()
        texts = [text_of(value) for value in distinct]
        values = values.replace_strict(distinct, texts, return_dtype=pl.String)
    if values.dtype != pl.Categorical or values.has_nulls():
        values = categorised(values, pl.Categories.random())
    places = values.to_physical().to_numpy()
    # Names are numbered by their first row, as Polars' own numbers vary from run to run.
    first = np.full(int(places.max()) + 1, len(places), np.uint32)
    np.minimum.at(first, places, np.arange(len(places), dtype=np.uint32))
    first = np.sort(first[first < len(places)])
    codes: dict[str, int] = {}
    recode = np.zeros(int(places.max()) + 1, np.int32)
    texts = relabel(values.gather(first).cast(pl.String).to_list())
    recode[places[first]] = [codes.setdefault(clean(text), len(codes)) for text in texts]
    return _Labels(list(codes), recode.take(places))


def categorised(values: pl.Series, categories: pl.Categories) -> pl.Series:
    """A column of names in four bytes a row. A missing name is ""."""
    return values.cast(pl.String).fill_null("").cast(pl.Categorical(categories))


def _joined(parts: Sequence[_Labels]) -> _Labels:
    """The activities that a classifier makes of several columns."""
    if len(parts) == 1:
        return parts[0]
    texts = [pl.Series(str(i), part.names).gather(part.codes) for i, part in enumerate(parts)]
    return _labels(pl.select(pl.concat_str(texts, separator="+")).to_series())


def _time_column(
    frame: pl.DataFrame, columns: Columns, options: ReadOptions
) -> tuple[Columns, pl.Series | None]:
    """The timestamps, and the columns that they turn out to come from."""
    if not columns.time:
        return columns, None
    stamps = frame[str(columns.time[0])]
    if len(columns.time) == 2:
        second = frame[str(columns.time[1])]
        if options.timestamp is not None or holds_clocks(second):
            return columns, with_clock(stamps, second)
        # Beside "Date", a column "Time" may also hold whole timestamps, or durations.
        date, clock = columns.time
        if holds_dates(second):
            columns, stamps = columns._replace(time=(clock,)), second
        else:
            columns = columns._replace(time=(date,))
            if only_days(stamps.head(PEEKED_ROWS), options.time_format):
                columns = columns.with_clock_hint([clock])
    if stamps.null_count() == len(stamps) or (stamps.dtype == pl.String and (stamps == "").all()):
        return columns._replace(time=()), None
    return columns, stamps


def _of_lifecycle(
    frame: pl.DataFrame, columns: Columns, options: ReadOptions, events: Mask, notes: list[str]
) -> Mask:
    """The rows that --lifecycle keeps."""
    if columns.lifecycle is None:
        if options.lifecycle is not None:
            notes.append("--lifecycle has no effect: there is no 'lifecycle:transition' column.")
        return events
    stages = _labels(frame[str(columns.lifecycle)])
    counts = np.bincount(stages.codes[events], minlength=len(stages.names)).tolist()
    notes += lifecycle_notes(Counter(dict(zip(stages.names, counts, strict=True))), options)
    if options.lifecycle is None:
        return events
    keep = np.array([transition(name) == transition(options.lifecycle) for name in stages.names])
    wanted: Mask = events & keep[stages.codes]
    return wanted


def _date_fault(row: int, stamps: pl.Series | None, times: TimeColumn, columns: Columns) -> str:
    value = "" if stamps is None else text_of(stamps[row]).strip()
    where = f"in column {columns.named(*columns.time)}"
    if not value:
        start = f"order by the start with {as_option(*columns.start)}, " if columns.start else ""
        return f"no timestamp {where}; fill it in, {start}keep row order with --timestamp none"
    order = next(order for order, reading in times.readings.items() if reading[row] == NO_TIME)
    return (
        f"{quoted(value)} {where} is not a readable {f'{order} date' if order else 'date'}; "
        "correct it, give its pattern (such as '%d/%m/%Y %H:%M') with --time-format"
    )


def _mixed_orders(stamps: pl.Series, numbers: pl.Series, columns: Columns, row: int) -> str | None:
    """The fault, if this row's date and another's need opposite orders of day and month."""
    readings = parse_dates(stamps.cast(pl.String)).readings
    if "day-first" not in readings:
        return None
    fits = {order: readings[order] != NO_TIME for order in ("day-first", "month-first")}
    for own, other in (fits, reversed(fits)):
        opposed = fits[other] & ~fits[own]
        if fits[own][row] and not fits[other][row] and opposed.any():
            example = int(opposed.argmax())
            return (
                f"column {columns.named(*columns.time)} mixes {own} dates, such as "
                f"{quoted(stamps[row])}, with {other} ones, such as {quoted(stamps[example])} in "
                f"row {numbers[example]}, so a day up to 12 could be a month; write all dates in "
                "one order, or keep row order with --timestamp none"
            )
    return None


def _skipping(bad: Mask, place: str, fault: str, options: ReadOptions) -> str:
    """The note for leaving out the bad rows. Raises `LogError` if that was not asked for."""
    count = int(bad.sum())
    if bad.all():
        raise LogError(f"{place}: {fault}, or choose another column; every row is bad")
    if not options.skip_bad_rows:
        raise LogError(
            f"{place}: {fault}, or drop {counted(count, 'bad row')} with --skip-bad-rows"
        )
    return f"Skipped {counted(count, 'bad row')} of {len(bad):,}, starting with {place}."


def _case_notes(log: EventLog, cases: _Labels, columns: Columns) -> list[str]:
    column = columns.named(columns.case)
    if log.traces >= 30 and log.traces == log.events and log.lengths.max() == 1:
        return [f"Every case has one event, so {column} may identify events; check --case."]
    if short := next(filter(re.compile(r"\d[.,]\d+E\+\d\d").fullmatch, cases.names[:1000]), None):
        return [
            f"A spreadsheet has rounded case ids in {column}, such as {quoted(short)}, "
            "which may have merged cases. Export the ids as text."
        ]
    return []
