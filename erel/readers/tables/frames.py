"""Tables with typed columns: Polars and pandas frames, and lists of records."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import polars as pl

from erel.errors import LogError
from erel.log import EventLog
from erel.readers.objects import text_of
from erel.readers.options import ReadOptions
from erel.readers.tables.columns import choose_columns
from erel.readers.tables.table import ROW, log_of_table
from erel.readers.tables.time_hints import PEEKED_ROWS, with_time_hints


def read_frame(frame: Any, options: ReadOptions) -> EventLog:
    """The log in a Polars or pandas frame. Messages count its rows from 1."""
    if isinstance(frame, pl.DataFrame | pl.LazyFrame):
        return _read_polars(frame.lazy(), options)
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    columns = choose_columns([str(name) for name in frame.columns], options)
    columns = with_time_hints(columns, lambda places: _peek_pandas(frame, places), options)
    table = pl.DataFrame({str(i): _from_pandas(frame.iloc[:, i]) for i in columns.used})
    table = table.with_row_index(ROW, 1)
    if table.select(_is_empty(str(columns.case)).any()).item():
        table = table.filter((frame.notna() & frame.ne("")).any(axis=1).to_numpy(bool))
    return log_of_table(table, columns, options)


def read_records(records: Sequence[Mapping[Any, object]], options: ReadOptions) -> EventLog:
    """The log in a list of events, each a mapping from column to value."""
    keys = dict.fromkeys(key for record in records for key in record)
    table = {str(key): [text_of(record.get(key)) for record in records] for key in keys}
    return read_frame(pl.DataFrame(table), options)


def _read_polars(frame: pl.LazyFrame, options: ReadOptions) -> EventLog:
    schema = frame.collect_schema()
    columns = choose_columns(schema.names(), options)
    plain = [not (dtype.is_nested() or dtype.is_object()) for dtype in schema.dtypes()]
    for place in columns.used:
        if not plain[place]:
            raise LogError(
                f"column {columns.named(place)} holds {schema.dtypes()[place]}, not single "
                "values; give each event a row of its own, or choose another column"
            )
    columns = with_time_hints(columns, lambda places: _peek_polars(frame, places), options)
    table = frame.select(pl.nth(place).alias(str(place)) for place in columns.used).collect()
    table = table.with_columns(_as_text(values) for values in table if values.dtype == pl.Binary)
    table = table.with_row_index(ROW, 1)
    if table.select(_is_empty(str(columns.case)).any()).item():
        blank = pl.all_horizontal(
            pl.nth(place).is_null() if dtype == pl.Binary else _is_empty(place)
            for place, dtype in enumerate(schema.dtypes())
            if plain[place]
        )
        table = table.filter(~frame.select(blank).collect().to_series())
    return log_of_table(table, columns, options)


def _as_text(values: pl.Series) -> pl.Series:
    """Bytes as text, or in hexadecimal if they are none, as UUIDs are not."""
    try:
        return values.cast(pl.String)
    except pl.exceptions.ComputeError:
        return values.bin.encode("hex")


def _peek_polars(frame: pl.LazyFrame, places: Sequence[int]) -> list[pl.Series]:
    dtypes = frame.collect_schema().dtypes()
    kinds = (pl.String, pl.Categorical, pl.Enum, pl.Date, pl.Datetime, pl.Time)
    plain = [place for place in places if dtypes[place] in kinds or dtypes[place].is_numeric()]
    top = frame.select(pl.nth(place).alias(str(place)) for place in plain).head(PEEKED_ROWS)
    found = top.collect().to_dict()
    return [found.get(str(place), pl.Series(dtype=pl.String)) for place in places]


def _peek_pandas(frame: Any, places: Sequence[int]) -> list[pl.Series]:
    texts = (map(str, frame.iloc[:PEEKED_ROWS, place].dropna()) for place in places)
    return [pl.Series(list(values), dtype=pl.String) for values in texts]


def _is_empty(column: str | int) -> pl.Expr:
    values = pl.col(column) if isinstance(column, str) else pl.nth(column)
    return values.cast(pl.String).str.strip_chars().fill_null("") == ""


def _from_pandas(values: Any) -> pl.Series:
    """A pandas column in Polars. Polars' own conversion needs PyArrow, and one type a column."""
    if values.dtype.kind == "M":
        if getattr(values.dtype, "tz", None) is not None:
            values = values.dt.tz_convert(None)
        return pl.Series(values.to_numpy("datetime64[us]", na_value=np.datetime64("NaT")))
    if values.dtype.kind == "m":
        return pl.Series(values.to_numpy("timedelta64[us]"))
    try:
        codes, distinct = values.factorize()
    except TypeError as error:
        raise LogError(
            f"column {values.name!r} does not hold single values; give each event a row of its own"
        ) from error
    texts = pl.Series([*map(text_of, distinct), ""], dtype=pl.String)
    return texts.gather(np.where(codes < 0, len(distinct), codes))
