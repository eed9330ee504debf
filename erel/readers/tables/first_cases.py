"""The cells of a table's first cases."""

from collections.abc import Sequence

import numpy as np
import polars as pl
from numpy.typing import NDArray

from erel.errors import LogError
from erel.readers.events import Mask, Sample
from erel.readers.names import Places
from erel.readers.tables.coding import Coded, joined, labels_of
from erel.readers.tables.source import Cells
from erel.readers.tables.time_hints import stamps_of
from erel.readers.times.column import real_times
from erel.readers.times.values import NO_TIME, Times


class FirstCases(Sample):
    """A sample whose columns are read when they are asked for."""

    def __init__(
        self, cells: Cells, cases: NDArray[np.int32], usable: Mask, time_format: str | None
    ) -> None:
        super().__init__(cases, usable)
        self._cells, self._time_format = cells, time_format
        self._known: dict[int, pl.Series] = {}

    def columns(self, places: Sequence[int]) -> list[pl.Series]:
        """These columns. Those asked for at once take one look at the table."""
        new = [place for place in places if place not in self._known]
        self._known |= zip(new, self._cells.columns(new, self.rows), strict=True)
        return [self._known[place] for place in places]

    def labels(self, places: Sequence[int]) -> Coded:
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
