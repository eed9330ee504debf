"""From any table to a table of events: choosing its columns, and parsing them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import polars as pl

from erel.cases import Attribute
from erel.errors import LogError
from erel.log import Integers
from erel.readers.columns import Columns, choose_columns
from erel.readers.events import ENOUGH, EventTable, Fault, Labels, Mask
from erel.readers.labels import text_of
from erel.readers.names import TIME, Places, is_usual
from erel.readers.options import ReadOptions
from erel.readers.tables import time_hints
from erel.readers.tables.attributes import table_attributes
from erel.readers.tables.case_cleaning import cleaned_cases
from erel.readers.tables.coding import Coded, labels_of
from erel.readers.tables.column_inference import with_best_activity, with_best_time
from erel.readers.tables.faults import empty_cell, refuse_missing_header, time_fault
from erel.readers.tables.first_cases import FirstCases
from erel.readers.tables.lifecycle import with_lifecycle
from erel.readers.tables.packed import PackedTexts
from erel.readers.tables.source import NO_ROWS, RULE, Cells, Table
from erel.readers.tables.time_hints import peek_spare, plainly_dates, stamps_of, telling
from erel.readers.tables.wide import unfolded
from erel.readers.times.column import nanoseconds, read_times
from erel.readers.times.samples import as_text, sample_of
from erel.readers.times.swapped_cells import with_swapped_reading
from erel.readers.times.values import TimeColumn, Times, is_unset
from erel.wording import counted

_WHOLE, _NUMBER = r"^-?[0-9]+(?:\.0+)?$", r"^-?[0-9]+(?:[.,][0-9]*)?(?:[eE][-+]?[0-9]+)?$"


class TableEvents(EventTable):
    """A table's rows as events."""

    unit = "row"

    def __init__(self, table: Table, options: ReadOptions) -> None:
        self._time_format, self.notes = options.time_format, []
        named, cells = self.columns, self._cells = _loaded(table, options)
        ids, parts = self._labels(named.case), self._labels(named.activity)
        cases, self.usable, notes = cleaned_cases(
            ids, parts[0], self._data_rows(ids[0], parts[0]), named, options
        )
        self._ids, self.cases, self.case_count = cases.names, cases.codes, len(cases.names)
        self.caseless = ids[0].rows_with("")
        self.notes += [*notes, *table.notes()]

        columns = named
        first = FirstCases(cells, self.cases, self.usable & ~self.caseless, options.time_format)
        if len(first.cases):
            columns = with_best_activity(columns, first, options)
            columns = with_best_time(columns, first, cells, options)
            columns = with_lifecycle(columns, first, cells, options)
        self.columns = columns = time_hints.with_suffixes(columns, table, options)
        parts = parts if columns.activity == named.activity else self._labels(columns.activity)
        self.activities = [Labels(part.names.to_list(), part.codes) for part in parts]
        self.transitions = None if columns.lifecycle is None else self.labels(columns.lifecycle)
        self.times = self._times() if columns.time else None
        self.notes += self._doubts(options)
        if not columns.is_wide:
            cells.forget({*columns.case, *columns.activity, *columns.time} - {*columns.other_time})

    def fault(self, row: int) -> Fault:
        columns, (names, codes) = self.columns, self.activities[0]
        for what, place, blank in (
            ("case", columns.case[0], self.caseless),
            ("activity", columns.activity[0], self.activities[0].rows_with("")),
        ):
            if blank[row]:
                is_alone = not blank[row + 1 : row + 2].any()
                return empty_cell(what, columns.named(place), row, self._cells, is_alone)
        assert self.times is not None
        column = repr(names[codes[row]]) if columns.is_wide else columns.named(*columns.time)
        return time_fault(row, self._stamps(columns.time), self.times, column, self._cells)

    def stamp(self, row: int) -> str:
        return text_of(self._stamps(self.columns.time)[row])

    def other_times(self, rows: Integers | None, reading: str | None) -> Times | None:
        places = self.columns.other_time
        values = dict(zip(places, self._cells.columns(places, rows), strict=True))
        stamps = stamps_of([values[place] for place in telling(places, list(values.values()))])
        try:
            return read_times(stamps, self._time_format).under(reading)
        except LogError:
            return None

    def contents(self, rows: Integers) -> Integers:
        columns = self.columns
        known = {*columns.case, *columns.activity, *columns.time}
        others = [] if columns.is_wide else [p for p in range(len(columns.names)) if p not in known]
        if not others:
            return np.zeros(len(rows), np.int64)
        return pl.DataFrame(self._cells.columns(others, rows)).hash_rows().to_numpy()

    def number_columns(self) -> list[int]:
        forms = {True: _NUMBER, False: _WHOLE}
        return [
            place
            for place, values in peek_spare(self.columns, self._cells.table).items()
            if 2
            * sample_of(values)
            .str.contains(forms[is_usual(self.columns.names[place], "sorting")])
            .sum()
            > len(values)
        ]

    def labels(self, place: int) -> Labels:
        names, codes = labels_of(self._cells.column(place))
        return Labels(names.to_list(), codes)

    def attributes(
        self, places: Sequence[int], rows: Integers | None, time_format: str | None
    ) -> Iterator[Attribute]:
        if not places:
            return
        numbers, back = self._cells.numbers[slice(None) if rows is None else rows], None
        if self.columns.is_wide:
            numbers, back = np.unique(numbers, return_inverse=True)
        names = {place: self.columns.names[place] for place in places}
        for found in table_attributes(self._cells.table, names, numbers, time_format):
            yield found if back is None else replace(found, values=found.values[back])

    def ids(self, cases: Integers) -> Sequence[str]:
        return PackedTexts(self._ids.gather(cases))

    def _labels(self, places: Places) -> list[Coded]:
        relabel = self._cells.table.relabel
        return [labels_of(values, relabel) for values in self._cells.columns(places)]

    def _stamps(self, places: Places) -> pl.Series:
        return stamps_of(self._cells.columns(places))

    def _times(self) -> TimeColumn:
        stamps, name = self._stamps(self.columns.time), self.columns.named(*self.columns.time)
        times = read_times(stamps, self._time_format)
        times = with_swapped_reading(stamps, times, name, self._time_format)
        rows = np.flatnonzero(times.untimed())
        if len(rows):
            # A date that is missing says nothing, whatever its time of day is.
            texts, codes = labels_of(as_text(self._cells.columns(self.columns.time[:1], rows)[0]))
            rows = rows[~np.array(list(map(is_unset, texts)))[codes]]
        return times._replace(unreadable=rows, nanoseconds=nanoseconds(stamps))

    def _doubts(self, options: ReadOptions) -> Iterator[str]:
        """Notes on what another choice of columns would change."""
        columns, table = self.columns, self._cells.table
        activity = columns.named(*columns.activity)
        if columns.other_time and not options.timestamp and columns.names[columns.time[0]] != TIME:
            top = table.peek([*columns.case[:1], *columns.other_time])
            rows = set(zip(*map(as_text, top), strict=True))
            if len(rows) > top[0].n_unique() or len(top[0]) - len(rows) < ENOUGH:
                option = columns.option("--timestamp", *columns.other_time)
                yield f"Events have a start and an end. To order them by the other, give {option}."
        if plainly_dates(pl.Series(self.activities[0].names, dtype=pl.String)):
            yield (
                f"The activities in {activity} are dates. If the table has one row for each case "
                "and a column of times for each activity, leave out --activity."
            )
            return
        is_single = ENOUGH <= self.case_count == len(self.cases)
        spare = peek_spare(columns, table).values() if is_single else ()
        # Two columns of times are an event's start and end.
        if sum(map(plainly_dates, spare)) + bool(columns.time) > 2:
            yield (
                "Every case has one event. If each column of times is an activity, rename "
                f"{activity} and give no --activity."
            )

    def _data_rows(self, ids: Coded, activities: Coded) -> Mask:
        """All but the repeated headers and the ruled lines."""
        columns = self.columns
        headers = ids.rows_with(columns.names[columns.case[0]])
        headers &= activities.rows_with(columns.names[columns.activity[0]])
        if headers.any():
            self.notes.append(f"Left out {counted(int(headers.sum()), 'repeated header row')}.")
        rules = activities.rows_where(activities.names.str.contains(RULE))
        if rules.any():
            rules &= ids.rows_where(ids.names.str.contains(RULE))
        return ~(headers | rules)


def _loaded(table: Table, options: ReadOptions) -> tuple[Columns, Cells]:
    """The columns that names and first rows point to, and their cells."""
    refuse_missing_header(table)
    if wide := unfolded(table, options):
        columns, frame = wide
    else:
        columns = time_hints.with_time_hints(choose_columns(table.header, options), table, options)
        times = {*columns.time, *(columns.other_time if options.timestamps else ())}
        places = sorted(columns.labelled | times)
        frame = table.load(places, columns.case[0], columns.labelled - times)
    if frame.is_empty():
        raise LogError(NO_ROWS)
    cells = Cells(table, frame)
    return time_hints.with_loaded_time(columns, cells, options), cells
