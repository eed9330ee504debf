"""A table's first cases, whole, on which to try what another column would do to the traces."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import polars as pl
from numpy.typing import NDArray

from erel.errors import LogError
from erel.log import Integers
from erel.readers.tables.coding import Labels, Mask, joined, labels_of
from erel.readers.tables.names import Places
from erel.readers.tables.source import ENOUGH, Cells
from erel.readers.tables.time_hints import stamps_of
from erel.readers.times.column import real_times
from erel.readers.times.texts import NO_TIME, Times

# Enough rows to show a pattern, and few enough to try many columns in no time.
_ROWS = 3000


class FirstCases:
    """Every array here has a value for each of these cases' rows, in the table's order."""

    def __init__(
        self, cells: Cells, cases: NDArray[np.int32], usable: Mask, time_format: str | None
    ) -> None:
        # Cases are numbered by their first row. So many of the usual length fill the sample.
        last = max(_ROWS * (int(cases.max()) + 1) // len(cases), 2 * ENOUGH)
        self._rows = np.flatnonzero((cases <= last) & usable)[: 2 * _ROWS]
        self._cells, self._time_format = cells, time_format
        self._known: dict[int, pl.Series] = {}
        self.cases = cases[self._rows]

    @cached_property
    def steps(self) -> int:
        """How many events follow another in their case."""
        return len(self.cases) - len(np.unique(self.cases))

    @cached_property
    def are_enough(self) -> bool:
        """Whether enough of the cases have several events."""
        return int((np.bincount(self.cases) > 1).sum()) >= ENOUGH

    def columns(self, places: Sequence[int]) -> list[pl.Series]:
        """These columns. Those asked for at once take one look at the table."""
        new = [place for place in places if place not in self._known]
        self._known |= zip(new, self._cells.columns(new, self._rows), strict=True)
        return [self._known[place] for place in places]

    def labels(self, places: Sequence[int]) -> Labels:
        """The names in these columns, joined."""
        return joined([labels_of(values) for values in self.columns(places)])

    def times(self, places: Places) -> Times:
        """The times in these columns, in their likeliest reading; all equal for no column."""
        if not places:
            return np.zeros(len(self.cases), np.int64)
        try:
            return real_times(stamps_of(self.columns(places)), self._time_format).under(None)
        except LogError:
            return np.full(len(self.cases), NO_TIME)

    def order(self, *keys: Integers | NDArray[np.float64]) -> NDArray[np.int64]:
        """The rows case after case, each case's ordered by the keys, the first key foremost."""
        return np.lexsort((*reversed(keys), self.cases))

    def told_apart(self, values: Integers) -> int:
        """At how many steps the value changes, once each case is ordered by it."""
        order = self.order(values)
        cases, values = self.cases[order], values[order]
        return int(((cases[1:] == cases[:-1]) & (values[1:] != values[:-1])).sum())
