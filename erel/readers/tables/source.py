"""What every kind of table offers its reader, and the cells that were loaded from one."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Sequence

import polars as pl

from erel.log import Integers

ROW = "row"
PEEKED_ROWS = 100
# A cell of the line that a printed list draws between its rows.
RULE = r"^[-=_:+|─━═┼│ ]{3,}$"
# What one or two cases show may be chance, and is no ground to overrule a name or the rows' order.
ENOUGH = 3


class Table(ABC):
    """A header and the rows below it. Rows are numbered as messages number them.

    Only the columns that are sure to be needed are loaded. Others are looked at again when the
    traces raise a question, and only in the rows that can answer it.
    """

    header: Sequence[str]

    @abstractmethod
    def peek(self, places: Sequence[int]) -> list[pl.Series]:
        """These columns in the first `PEEKED_ROWS` rows."""

    @abstractmethod
    def load(self, places: Sequence[int], key: int, labelled: Collection[int]) -> pl.DataFrame:
        """These columns, each named by its place, and ROW, for every row that is not blank.

        key: a column that is seldom empty but in a blank row.
        labelled: the columns whose values repeat, and may be stored as categories.
        """

    @abstractmethod
    def cells(self, places: Sequence[int], numbers: Integers) -> list[pl.Series]:
        """These columns in the loaded rows that have these numbers, which rise."""

    def relabel(self, texts: pl.Series) -> pl.Series:
        """What the distinct texts of a case or activity column stand for."""
        return texts

    def why_empty(self, number: int) -> str | None:
        """Why a cell of this row may be empty though it does not look it, with the fix."""
        return None


class Cells:
    """Any cells of the loaded rows, which are counted from 0."""

    def __init__(self, table: Table, frame: pl.DataFrame) -> None:
        self.table, self._frame = table, frame

    def __len__(self) -> int:
        return len(self._frame)

    def number(self, row: int) -> int:
        """The row's number in messages."""
        return int(self._frame[ROW][row])

    def column(self, place: int) -> pl.Series:
        """One whole column."""
        return self.columns([place])[0]

    def columns(self, places: Sequence[int], rows: Integers | None = None) -> list[pl.Series]:
        """These columns, whole or in some rows, which rise."""
        if not places:
            return []
        loaded = {*self._frame.columns}
        missing = [place for place in dict.fromkeys(places) if str(place) not in loaded]
        frame = self._frame.select(*(loaded & set(map(str, places))), *[ROW] * bool(missing))
        if rows is not None:
            # Gathering copies all the chunks that it is given into one.
            frame = frame.head(int(rows[-1]) + 1 if len(rows) else 0)[rows]
        if missing:
            found = self.table.cells(missing, frame[ROW].to_numpy())
            more = [values.alias(str(p)) for p, values in zip(missing, found, strict=True)]
            frame = frame.with_columns(more)
            if rows is None:
                self._frame = self._frame.with_columns(more)
        return [frame[str(place)] for place in places]

    def forget(self, places: Collection[int]) -> None:
        """Free the memory of columns that have been turned into arrays."""
        self._frame = self._frame.drop(map(str, places), strict=False)
