"""Parquet files."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO

import polars as pl

from erel.errors import LogError
from erel.readers.events import EventTable
from erel.readers.options import ReadOptions
from erel.readers.tables.frames import PolarsTable
from erel.readers.tables.table import TableEvents


def read(stream: IO[bytes], options: ReadOptions) -> Iterator[EventTable]:
    """The events in a Parquet file, of which only the needed columns are decoded."""
    with _decoding():
        table = _ParquetTable(pl.scan_parquet(io.BytesIO(stream.read())))
    yield TableEvents(table, options)


class _ParquetTable(PolarsTable):
    def collect(self, frame: pl.LazyFrame) -> pl.DataFrame:
        with _decoding():
            return frame.collect()


@contextmanager
def _decoding() -> Iterator[None]:
    try:
        yield
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException) as error:
        cause = str(error).partition("\n")[0][:200]
        raise LogError(
            f"the Parquet file is damaged or truncated, or has a column of a kind that cannot be "
            f"read ({cause}); download or export it again"
        ) from error
