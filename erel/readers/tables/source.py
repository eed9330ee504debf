"""What every kind of table offers its reader, and the cells that were loaded from one."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Iterator, Sequence

import polars as pl

from erel.log import Integers

ROW = "row"
NO_ROWS = "the table has a header but no rows; export the log again with its events"
PEEKED_ROWS = 100
_CHUNK = 1 << 18
# A cell of the line that a printed list draws between its rows.
RULE = r"^[-=_:+|─━═┼│ ]{3,}$"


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

    def chunks(self, places: Sequence[int], numbers: Integers) -> Iterator[list[pl.Series]]:
        """As `cells`, but some rows at a time, so that a large table is never held as text."""
        for start in range(0, len(numbers), _CHUNK):
            yield self.cells(places, numbers[start : start + _CHUNK])

    def relabel(self, texts: pl.Series) -> pl.Series:
        """What the distinct texts of a case or activity column stand for."""
        return texts

    def notes(self) -> Iterable[str]:
        """What was odd about the file. No note quotes a cell, as that may be a case's id."""
        return ()

    def why_empty(self, number: int) -> str | None:
        """Why a cell of this row may be empty though it does not look it, with the fix."""
        return None


class Cells:
    """Any cells of the loaded rows, which are counted from 0."""

    def __init__(self, table: Table, frame: pl.DataFrame) -> None:
        self.table, self._loaded = table, frame.to_dict()

    def __len__(self) -> int:
        return len(self._loaded[ROW])

    @property
    def numbers(self) -> Integers:
        """Each row's number in messages."""
        return self._loaded[ROW].to_numpy()

    def number(self, row: int) -> int:
        """The row's number in messages."""
        return int(self._loaded[ROW][row])

    def column(self, place: int) -> pl.Series:
        """One whole column."""
        return self.columns([place])[0]

    def columns(self, places: Sequence[int], rows: Integers | None = None) -> list[pl.Series]:
        """These columns, whole or in some rows, which rise."""

        def taken(name: str) -> pl.Series:
            values = self._loaded[name]
            # Gathering copies all the chunks that it is given into one.
            return values if rows is None else values.head(int(rows.max(initial=0)) + 1)[rows]

        found = {place: taken(str(place)) for place in places if str(place) in self._loaded}
        if missing := [place for place in dict.fromkeys(places) if place not in found]:
            more = self.table.cells(missing, taken(ROW).to_numpy())
            found |= {p: values.alias(str(p)) for p, values in zip(missing, more, strict=True)}
        if rows is None:
            self._loaded |= {str(place): values for place, values in found.items()}
        return [found[place] for place in places]

    def forget(self, places: Collection[int]) -> None:
        """Free the memory of columns that have been turned into arrays."""
        for place in places:
            self._loaded.pop(str(place), None)
