"""Excel and OpenDocument workbooks."""

from dataclasses import replace
from typing import IO

import fastexcel
import polars as pl

from erel.errors import LogError
from erel.log import EventLog
from erel.readers.columns import choose_columns, is_header, likeliest_header
from erel.readers.labels import listed, quoted
from erel.readers.limits import MAX_TITLE_ROWS
from erel.readers.options import ReadOptions
from erel.readers.table import ROW, log_of_table

_EXCEL_ROWS = 1_048_576


def read(stream: IO[bytes], options: ReadOptions) -> EventLog:
    """The log on the chosen sheet, or on the only one that has a log's columns."""
    try:
        book = fastexcel.read_excel(stream.read())
        name = _choose_sheet(book, options)
        cells = _cells(book, name)
    except (fastexcel.FastExcelError, pl.exceptions.PolarsError) as error:
        raise LogError(
            "the workbook is damaged or has a password; save it again as xlsx or CSV"
        ) from error
    try:
        log = _read_sheet(cells, options)
    except LogError as error:
        raise LogError(f"sheet {quoted(name)}: {error}") from error
    notes = [f"Read sheet {quoted(name)}."] if len(book.sheet_names) > 1 else []
    if len(cells) == _EXCEL_ROWS:
        notes.append("The sheet is full, so Excel may have cut the log short. Export it as CSV.")
    return replace(log, notes=(*notes, *log.notes))


def _choose_sheet(book: fastexcel.ExcelReader, options: ReadOptions) -> str:
    names, chosen = book.sheet_names, options.sheet
    if not names:
        raise LogError("the workbook has no sheets; export the log again")
    if chosen is not None:
        known = {str(number): name for number, name in enumerate(names, 1)}
        known |= {name.strip().casefold(): name for name in names}
        if (name := known.get(chosen.strip().casefold())) is None:
            raise LogError(f"no sheet is {quoted(chosen)}; give --sheet one of {listed(names)}")
        return name
    if len(names) == 1:
        return names[0]
    tops = {name: _top(_cells(book, name, MAX_TITLE_ROWS)) for name in names}
    logs = [name for name, top in tops.items() if any(is_header(row, options) for row in top)]
    filled = [name for name, top in tops.items() if top] or names[:1]
    if len(logs or filled) > 1:
        raise LogError(f"the log could be on sheets {listed(logs or filled)}; give --sheet")
    return (logs or filled)[0]


def _cells(book: fastexcel.ExcelReader, name: str, rows: int | None = None) -> pl.DataFrame:
    """A sheet from its first row, all as text, so that no cell takes its neighbours' type."""
    sheet = book.load_sheet(name, header_row=None, skip_rows=0, n_rows=rows, dtypes="string")
    return sheet.to_polars() if sheet.width else pl.DataFrame()


def _top(cells: pl.DataFrame) -> list[list[str]]:
    return [[cell or "" for cell in row] for row in cells.head(MAX_TITLE_ROWS).iter_rows()]


def _read_sheet(cells: pl.DataFrame, options: ReadOptions) -> EventLog:
    top = _top(cells)
    header = next((row for row in top if is_header(row, options)), None) or likeliest_header(top)
    if not header:
        raise LogError("the sheet is empty; name another with --sheet, or export the log again")
    columns = choose_columns(header, options)
    cells.columns = [str(place) for place in range(cells.width)]
    filled = pl.any_horizontal(pl.exclude(ROW).str.strip_chars() != "")
    body = cells.with_row_index(ROW, 1).slice(top.index(list(header)) + 1).filter(filled)
    return log_of_table(body, columns, options)
