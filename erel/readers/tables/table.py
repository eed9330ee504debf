"""From any table to a log: choosing columns, keeping rows, and ordering each case's events."""

from dataclasses import replace

import numpy as np
import polars as pl
from numpy.typing import NDArray

from erel.errors import LogError
from erel.log import EventLog, log_of_arrays
from erel.readers.attributes import arranged, wanted_columns
from erel.readers.labels import MISSING, is_missing
from erel.readers.options import ReadOptions
from erel.readers.tables import faults
from erel.readers.tables.attributes import table_attributes
from erel.readers.tables.bare_days import place_bare_days
from erel.readers.tables.case_cleaning import cleaned_cases
from erel.readers.tables.coding import Labels, Mask, joined, labels_of
from erel.readers.tables.columns import Columns, choose_columns
from erel.readers.tables.duplicates import without_duplicates
from erel.readers.tables.fault_messages import skipping_notes
from erel.readers.tables.first_cases import FirstCases
from erel.readers.tables.ordering import Events, Order
from erel.readers.tables.packed import PackedTexts
from erel.readers.tables.readings import choose_reading, settle_date_cells
from erel.readers.tables.rivals import with_best_activity, with_best_time
from erel.readers.tables.sorting import with_sorting_column
from erel.readers.tables.source import ENOUGH, RULE, Cells, Table
from erel.readers.tables.spans import span_of_columns, starts_of_rows
from erel.readers.tables.stages import Stages, of_lifecycle, read_stages, with_lifecycle
from erel.readers.tables.ties import settle_ties
from erel.readers.tables.time_hints import (
    other_time,
    peek_spare,
    plainly_dates,
    stamps_of,
    with_loaded_time,
    with_time_hints,
)
from erel.readers.tables.wide import unfolded
from erel.readers.times.column import TimeColumn, real_times
from erel.readers.times.outliers import stray_notes, strays
from erel.readers.times.texts import Times
from erel.readers.where import Values, Where
from erel.wording import counted

# In a smaller table, cases of one event each may be just that.
_MANY_CASES = 30


def log_of_table(table: Table, options: ReadOptions) -> EventLog:
    """The log in a table, with notes on all that was chosen, assumed or left out."""
    reader = _Reader(table, options)
    reader.choose_by_content()
    reader.keep_cases()
    return reader.log(reader.ordered_events())


class _Reader:
    """What is known so far of one table.

    usable: the rows that belong to a case of the log. A case stays, as an empty trace, even if
        `--lifecycle` leaves none of them as an event.
    reading: the order of day and month that the dates turned out to have.
    """

    def __init__(self, table: Table, options: ReadOptions) -> None:
        self.options = options
        self.columns, self.cells = _loaded(table, options)
        self.notes: list[str] = []
        self.stages: Stages | None = None
        self.reading: str | None = None
        ids = self._labels(self.columns.case)
        self.parts = self._labels(self.columns.activity)
        self.cases, self.usable, notes = cleaned_cases(
            ids, self.parts[0], self._data_rows(ids[0]), self.columns, options
        )
        self.no_case = ids[0].rows_with("")
        self.notes += notes
        real = self.usable & ~self.no_case
        self.first = FirstCases(self.cells, self.cases.codes, real, options.time_format)

    def choose_by_content(self) -> None:
        """Revise the columns that were chosen by name."""
        named, first, cells, options = self.columns, self.first, self.cells, self.options
        if not len(first.cases):
            return
        columns = with_best_activity(named, first, options)
        columns = with_best_time(columns, first, cells, options)
        self.columns = with_lifecycle(columns, first, cells, options)
        if columns.activity != named.activity:
            self.parts = self._labels(columns.activity)

    def keep_cases(self) -> None:
        """Apply `--where`."""
        if not (where := Where(self.options.where)):
            return
        rows = self.usable & ~self.no_case
        present = self._present(rows)
        owners = (present.cumsum(dtype=np.int32) - 1)[self.cases.codes[rows]]
        values = {}
        for name, place in self.columns.where.items():
            labels = labels_of(self.cells.column(place))
            values[name] = Values(labels.names.to_list(), labels.codes[rows], owners)
        self.usable[rows] = where.choose(int(present.sum()), values)[owners]
        self.notes += where.notes()

    def ordered_events(self) -> Order:
        """The rows that are events, in the order of their traces."""
        cells, columns, options = self.cells, self.columns, self.options
        self.stages = read_stages(cells, columns)
        wanted, notes = of_lifecycle(self.stages, self.usable, columns, options)
        self.notes += notes
        order, notes = self._by_time(wanted)
        order, more = without_duplicates(order, cells, columns, options)
        self.columns = with_sorting_column(columns, order, self.first, cells, options)
        order, last = settle_ties(order, self.reading, cells, self.columns, options)
        self.notes += [*notes, *more, *last]
        return order

    def log(self, order: Order) -> EventLog:
        """The log of these events, with what was asked for about its single cases."""
        columns, options, codes = self.columns, self.options, self.cases.codes
        present = np.flatnonzero(self._present(self.usable))
        offsets = np.searchsorted(codes[order.rows], present.astype(np.int32))
        starts, ends = self._spans(order) if options.timestamps else (None, None)
        log = log_of_arrays(
            order.events.activities.names.to_list(),
            order.symbols,
            np.append(offsets, len(order.rows)),
            times=None if ends is None else ends.view("M8[us]"),
            starts=None if starts is None else starts.view("M8[us]"),
            resources=self._resources(order),
            ids=PackedTexts(self.cases.names.gather(present)) if options.ids else None,
        )
        if options.attributes:
            bounds = np.append(offsets, len(order.rows))
            if log.cases is None:
                log = log_of_arrays(
                    order.events.activities.names.to_list(),
                    order.symbols,
                    bounds,
                    times=np.broadcast_to(np.datetime64("NaT", "us"), len(order.rows)),
                )
            assert log.cases is not None
            used = {*columns.case, *columns.activity, *columns.time}
            used |= {place for places in columns.span or () for place in places}
            own = columns.names[: len(self.cells.table.header)]
            places = wanted_columns(own, options.attributes, used)
            rows, numbers = np.unique(self.cells.numbers, return_inverse=True)
            found = table_attributes(self.cells.table, own, places, rows, options)
            attributes = {a.name: arranged(a, numbers[order.rows], bounds) for a in found}
            log = replace(log, cases=replace(log.cases, attributes=attributes))
        if log.cases is not None and columns.resource is not None:
            people = labels_of(self.cells.column(columns.resource)).names
            names = tuple(name for name in people if not is_missing(name))
            log = replace(log, cases=replace(log.cases, resource_names=names))
        chosen = columns.notes(options, other_time(columns, self.cells.table))
        notes = (*chosen, *self.notes, *_doubts(log, columns, self.cells.table))
        has_stages = self.stages is not None and len(set(self.stages.transitions)) > 1
        return replace(log, notes=notes, columns=columns.roles(has_stages))

    def _present(self, rows: Mask) -> Mask:
        """For each case, whether one of these rows is its."""
        present = np.zeros(len(self.cases.names), bool)
        present[self.cases.codes[rows]] = True
        return present

    def _labels(self, places: tuple[int, ...]) -> list[Labels]:
        relabel = self.cells.table.relabel
        return [labels_of(values, relabel) for values in self.cells.columns(places)]

    def _data_rows(self, ids: Labels) -> Mask:
        """All but the repeated headers and the ruled lines."""
        columns, activities = self.columns, self.parts[0]
        headers = ids.rows_with(columns.names[columns.case[0]])
        headers &= activities.rows_with(columns.names[columns.activity[0]])
        if headers.any():
            self.notes.append(f"Left out {counted(int(headers.sum()), 'repeated header row')}.")
        rules = activities.rows_where(activities.names.str.contains(RULE))
        if rules.any():
            rules &= ids.rows_where(ids.names.str.contains(RULE))
        return ~(headers | rules)

    def _by_time(self, wanted: Mask) -> tuple[Order, list[str]]:
        columns, options = self.columns, self.options
        stamps = stamps_of(self.cells.columns(columns.time)) if columns.time else None
        times = TimeColumn({}, []) if stamps is None else real_times(stamps, options.time_format)
        self._drop_bad_rows(wanted, stamps, times)
        events = Events(self.cases.codes, joined(self.parts), wanted & self.usable)
        if stamps is None:
            return events.ordered(None), []
        times, swaps = settle_date_cells(events, times, stamps, columns, options)
        order, self.reading, readings = choose_reading(events, times, stamps, options)
        order, days = place_bare_days(order, stamps, options)
        far = [] if order.times is None else stray_notes(strays(order.times[events.kept]))
        span = [place for places in columns.span or () for place in places]
        self.cells.forget(set(columns.time) - {p for p in span if span.count(p) > 1})
        return order, [*swaps, *days, *readings, *times.notes, *far]

    def _drop_bad_rows(self, wanted: Mask, stamps: pl.Series | None, times: TimeColumn) -> None:
        no_activity = self.parts[0].rows_with("")
        bad = faults.bad_rows(self.no_case, no_activity, times, wanted) & self.usable
        if not bad.any():
            return
        row = int(bad.argmax())
        if self.no_case[row] or no_activity[row] or stamps is None:
            kind = faults.Kind.NO_CASE if self.no_case[row] else faults.Kind.NO_ACTIVITY
            fault = faults.empty_cell(kind, row, self.cells)
        else:
            fault = faults.time_fault(row, stamps, times, self.cells)
        columns = self.columns
        if columns.is_wide:
            activity = self.parts[0].names[int(self.parts[0].codes[row])]
            columns = columns._replace(names=[*columns.names[:-1], activity])
        counts = int(bad.sum()), int(self.usable.sum())
        self.notes += skipping_notes(fault, *counts, columns, self.options)
        self.usable = self.usable & ~bad

    def _spans(self, order: Order) -> tuple[Times | None, Times | None]:
        """Each event's start and end, as far as the table has them."""
        if order.times is None:
            return None, None
        if span := span_of_columns(order, self.reading, self.cells, self.columns, self.options):
            return span
        starts = None
        if self.stages is not None and self.options.lifecycle is not None:
            starts = starts_of_rows(order, self.stages, self.usable)
        return starts, order.times[order.rows]

    def _resources(self, order: Order) -> NDArray[np.int32] | None:
        if self.columns.resource is None:
            return None
        people = labels_of(self.cells.column(self.columns.resource))
        is_named = ~people.names.str.to_lowercase().is_in(["", *MISSING]).to_numpy()
        numbers = np.where(is_named, is_named.cumsum() - 1, -1).astype(np.int32)
        return numbers[people.codes[order.rows]]


def _loaded(table: Table, options: ReadOptions) -> tuple[Columns, Cells]:
    """The columns that names and first rows point to, and their cells."""
    if wide := unfolded(table, options):
        columns, frame = wide
    else:
        columns = with_time_hints(choose_columns(table.header, options), table, options)
        span = columns.span if options.timestamps else None
        times = {*columns.time, *(place for places in span or () for place in places)}
        places = sorted(columns.labelled | times)
        frame = table.load(places, columns.case[0], columns.labelled - times)
    if frame.is_empty():
        raise LogError("the table has a header but no rows; export the log again with its events")
    cells = Cells(table, frame)
    return with_loaded_time(columns, cells, options), cells


def _doubts(log: EventLog, columns: Columns, table: Table) -> list[str]:
    """Notes on a log that is what a wrong choice of column would give."""
    if plainly_dates(pl.Series(log.activities, dtype=pl.String)):
        return [
            f"The activities in {columns.named(*columns.activity)} are dates. If the table has one "
            "row for each case and a column of times for each activity, leave out --activity."
        ]
    if log.traces < ENOUGH or log.traces != log.events or log.lengths.max() != 1:
        return []
    # Two columns of times are an event's start and end.
    if sum(map(plainly_dates, peek_spare(columns, table).values())) + bool(columns.time) > 2:
        return [
            "Every case has one event. If each column of times is an activity, rename "
            f"{columns.named(*columns.activity)} and give no --activity; else check --case."
        ]
    if log.traces >= _MANY_CASES:
        column = columns.named(*columns.case)
        return [f"Every case has one event, so {column} may identify events; check --case."]
    return []
