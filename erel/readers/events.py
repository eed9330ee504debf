"""The table of events that every reader parses its source into, for the pipeline to work on."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from erel.cases import Attribute
from erel.log import Integers
from erel.readers.columns import Columns
from erel.readers.times.values import TimeColumn, Times

Mask = NDArray[np.bool_]

# What one or two cases show may be chance, and is no ground to overrule a name or the file's order.
ENOUGH = 3
# Enough rows to show a pattern, and few enough to try many columns in no time.
_SAMPLE = 3000


class Labels(NamedTuple):
    """A column of names. Row i holds `names[codes[i]]`, and "" stands for no value."""

    names: Sequence[str]
    codes: Integers

    def rows_with(self, *wanted: str) -> Mask:
        chosen = np.array([name in wanted for name in self.names], bool)
        rows: Mask = chosen[self.codes] if chosen.any() else np.zeros(len(self.codes), bool)
        return rows


class Fault(NamedTuple):
    """Where a bad row is, and its cause and fix. `is_local`: whether leaving it out mends all."""

    place: str
    message: str
    is_local: bool = True


class EventTable(ABC):
    """Whole cases, with a row for each event in the order of the source, and nothing decided yet.

    A reader gives one table, or one after another if it streams. What the traces seldom depend
    on is behind methods, so that it is parsed only in the rows that raise a question.

    cases: each row's case, numbered by their first rows.
    case_count: the number of cases, of which some may have no row.
    usable: the rows that are events, unlike a repeated header.
    caseless: the rows that lack a case.
    activities: the columns that together make the activity.
    unit, within: what messages call a row, and what they put before its place.
    is_whole: whether it is the whole log.
    notes: what the reader chose or assumed, up to this table.
    """

    columns: Columns
    cases: NDArray[np.int32]
    case_count: int
    usable: Mask
    caseless: Mask
    activities: list[Labels]
    times: TimeColumn | None
    transitions: Labels | None
    unit: str
    within: str = ""
    is_whole: bool = True
    notes: list[str]

    @abstractmethod
    def fault(self, row: int) -> Fault:
        """What is wrong with a row that lacks a case, an activity or a readable time."""

    @abstractmethod
    def stamp(self, row: int) -> str:
        """A row's timestamp as it is written, if its day and month could be exchanged."""

    @abstractmethod
    def other_times(self, rows: Integers | None, reading: str | None) -> Times | None:
        """The times in the one of `columns.span` that is not the timestamp, if it has any."""

    @abstractmethod
    def contents(self, rows: Integers) -> Integers:
        """Numbers that are equal for rows of one case, time and activity if all else is equal."""

    @abstractmethod
    def number_columns(self) -> list[int]:
        """The spare columns that may number the events."""

    @abstractmethod
    def labels(self, place: int) -> Labels:
        """A column as names."""

    @abstractmethod
    def attributes(
        self, places: Sequence[int], rows: Integers | None, time_format: str | None
    ) -> Iterator[Attribute]:
        """These columns, typed, in all rows or in some that rise. See also `case_column`."""

    @abstractmethod
    def ids(self, cases: Integers) -> Sequence[str]:
        """The ids of these cases."""

    def case_column(self, place: int) -> Labels | None:
        """A column as names for each case, if it belongs to the cases and not to their rows."""
        return None


def pairs(left: Integers, right: Integers) -> NDArray[np.int64]:
    """One number for each pair of codes, which sorts as the pairs do."""
    keys = left.astype(np.int64)
    keys <<= 32
    keys |= right
    return keys


class Sample:
    """A table's first cases, whole, on which to try what another column would do to the traces.

    Every array here has a value for each of its `rows`, which are in the table's order.
    """

    def __init__(self, cases: NDArray[np.int32], usable: Mask) -> None:
        # Cases are numbered by their first row. So many of the usual length fill the sample.
        last = max(_SAMPLE * (int(cases.max()) + 1) // len(cases), 2 * ENOUGH)
        self.rows = np.flatnonzero((cases <= last) & usable)[: 2 * _SAMPLE]
        self.cases = cases[self.rows]
        sizes = np.bincount(self.cases)
        # How many events follow another in their case, and whether enough cases have such events.
        self.steps = len(self.cases) - int(np.count_nonzero(sizes))
        self.are_enough = int((sizes > 1).sum()) >= ENOUGH

    def order(self, *keys: NDArray[Any]) -> NDArray[np.int64]:
        """The rows case after case, each case's ordered by the keys, the first key foremost."""
        return np.lexsort((*reversed(keys), self.cases))

    def told_apart(self, values: Integers) -> int:
        """At how many steps the value changes, once each case is ordered by it."""
        order = self.order(values)
        cases, values = self.cases[order], values[order]
        return int(((cases[1:] == cases[:-1]) & (values[1:] != values[:-1])).sum())
