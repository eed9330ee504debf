"""Tables with typed columns: Polars and pandas frames, and lists of records."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
import polars as pl

from erel.errors import LogError
from erel.log import Integers
from erel.readers.events import EventTable
from erel.readers.labels import text_of
from erel.readers.options import ReadOptions
from erel.readers.tables.source import PEEKED_ROWS, ROW, Table
from erel.readers.tables.table import TableEvents
from erel.wording import quoted


def read_frame(frame: Any, options: ReadOptions) -> EventTable:
    """The events in a Polars or pandas frame, or in a list of mappings. Rows count from 1."""
    if isinstance(frame, list):
        keys = dict.fromkeys(key for record in frame for key in record)
        frame = pl.DataFrame({str(key): [text_of(row.get(key)) for row in frame] for key in keys})
    is_polars = isinstance(frame, pl.DataFrame | pl.LazyFrame)
    return TableEvents(PolarsTable(frame.lazy()) if is_polars else _PandasTable(frame), options)


class PolarsTable(Table):
    """A frame, of which only the columns that are asked for are computed."""

    def __init__(self, frame: pl.LazyFrame, first_number: int = 1) -> None:
        schema = frame.collect_schema()
        self.header, self._dtypes = schema.names(), schema.dtypes()
        self._frame, self._first_number = frame, first_number

    def peek(self, places: Sequence[int]) -> list[pl.Series]:
        return self._plain(places, self._select(places).head(PEEKED_ROWS))

    def load(self, places: Sequence[int], key: int, labelled: Collection[int]) -> pl.DataFrame:
        for place in labelled:
            if self._dtypes[place].is_nested() or self._dtypes[place].is_object():
                raise LogError(
                    f"column {quoted(self.header[place])} holds {self._dtypes[place]}, not single "
                    "values; give each event a row of its own, or choose another column"
                )
        table = pl.DataFrame(self._plain(places, self._select(places)))
        table = table.with_row_index(ROW, self._first_number)
        if not table.select(_is_empty(pl.col(str(key)), table[str(key)].dtype).any()).item():
            return table
        blank = pl.all_horizontal(_is_empty(pl.nth(p), t) for p, t in enumerate(self._dtypes))
        return table.filter(~self.collect(self._frame.select(blank)).to_series())

    def cells(self, places: Sequence[int], numbers: Integers) -> list[pl.Series]:
        first, last = (int(numbers[0]), int(numbers[-1])) if len(numbers) else (1, 0)
        part = self._select(places).slice(max(first - self._first_number, 0), last - first + 1)
        return self._plain(places, part.select(pl.all().gather(pl.Series(numbers - first))))

    def collect(self, frame: pl.LazyFrame) -> pl.DataFrame:
        """Compute a part of the frame."""
        return frame.collect()

    def _select(self, places: Sequence[int]) -> pl.LazyFrame:
        return self._frame.select(pl.nth(place).alias(str(place)) for place in set(places))

    def _plain(self, places: Sequence[int], frame: pl.LazyFrame) -> list[pl.Series]:
        """The columns, each of a type that can be made text."""
        found = self.collect(frame) if places else pl.DataFrame()
        return [_with_text_form(found[str(place)]) for place in places]


def _with_text_form(values: pl.Series) -> pl.Series:
    if values.dtype.is_nested() or values.dtype.is_object():
        return pl.Series(values.name, [f"<{value}>" for value in values.to_list()], pl.String)
    if values.dtype != pl.Binary:
        return values
    try:
        return values.cast(pl.String)
    except pl.exceptions.ComputeError:
        # Such as UUIDs.
        return values.bin.encode("hex")


def _is_empty(values: pl.Expr, dtype: pl.DataType) -> pl.Expr:
    if dtype in (pl.String, pl.Categorical, pl.Enum):
        return values.cast(pl.String).str.strip_chars().fill_null("") == ""
    return values.is_null()


class _PandasTable(Table):
    def __init__(self, frame: Any) -> None:
        if any(name is not None and name not in frame.columns for name in frame.index.names):
            frame = frame.reset_index(allow_duplicates=True)
        self.header, self._frame = [str(name) for name in frame.columns], frame

    def peek(self, places: Sequence[int]) -> list[pl.Series]:
        return self.cells(places, np.arange(min(PEEKED_ROWS, len(self._frame))) + 1)

    def load(self, places: Sequence[int], key: int, labelled: Collection[int]) -> pl.DataFrame:
        frame = self._frame
        table = pl.DataFrame(
            {str(p): _from_pandas(frame.iloc[:, p], is_needed=p in labelled) for p in places}
        ).with_row_index(ROW, 1)
        if table.select(_is_empty(pl.col(str(key)), table[str(key)].dtype).any()).item():
            return table.filter((frame.notna() & frame.ne("")).any(axis=1).to_numpy(bool))
        return table

    def cells(self, places: Sequence[int], numbers: Integers) -> list[pl.Series]:
        return [_from_pandas(self._frame.iloc[numbers - 1, p], is_needed=False) for p in places]


def _from_pandas(values: Any, is_needed: bool) -> pl.Series:
    """A pandas column in Polars. Polars' own conversion needs PyArrow, and one type a column."""
    if values.dtype.kind == "M":
        if getattr(values.dtype, "tz", None) is not None:
            values = values.dt.tz_convert(None)
        unit = "M8[ns]" if "ns" in str(values.dtype) else "M8[us]"
        return pl.Series(values.to_numpy(unit, na_value=np.datetime64("NaT", "us")))
    if values.dtype.kind == "m":
        return pl.Series(values.to_numpy("timedelta64[us]"))
    try:
        codes, distinct = values.factorize()
    except TypeError as error:
        if not is_needed:
            return pl.Series([f"<{value}>" for value in values], dtype=pl.String)
        raise LogError(
            f"column {values.name!r} does not hold single values; give each event a row of its own"
        ) from error
    texts = pl.Series([*map(text_of, distinct), ""], dtype=pl.String)
    return texts.gather(np.where(codes < 0, len(distinct), codes))
