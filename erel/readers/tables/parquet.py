"""Parquet files."""

import io
from typing import IO

import polars as pl

from erel.errors import LogError
from erel.log import EventLog
from erel.readers.options import ReadOptions
from erel.readers.tables.frames import read_frame


def read(stream: IO[bytes], options: ReadOptions) -> EventLog:
    """The log in a Parquet file, of which only the needed columns are decoded."""
    try:
        return read_frame(pl.scan_parquet(io.BytesIO(stream.read())), options)
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException) as error:
        raise LogError(
            "the Parquet file is damaged or truncated; download or export it again"
        ) from error
