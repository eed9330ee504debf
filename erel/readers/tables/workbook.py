"""Excel and OpenDocument workbooks."""

import io
import re
import zipfile
from collections.abc import Callable
from dataclasses import replace
from typing import IO

import fastexcel
import polars as pl

from erel.errors import LogError
from erel.log import EventLog
from erel.readers.limits import MAX_SHEET_CELLS, MAX_TITLE_ROWS
from erel.readers.options import ReadOptions
from erel.readers.tables.columns import choose_columns, is_header, likeliest_header
from erel.readers.tables.table import ROW, log_of_table
from erel.readers.tables.time_hints import peek_at, with_time_hints
from erel.wording import listed, quoted

_EXCEL_ROWS = 1_048_576
_DIMENSION = re.compile(rb'<dimension ref="[A-Z0-9]+:([A-Z]{1,3})([0-9]{1,9})"')
_MERGED = re.compile(rb'mergeCell ref="[A-Z]+([0-9]{1,9}):[A-Z]+([0-9]{1,9})"')
_FILLED_CELL = re.compile(rb'<c r="([A-Z]{1,3})([0-9]{1,9})"[^>/]*><[vif]')


def read(stream: IO[bytes], options: ReadOptions) -> EventLog:
    """The log on the chosen sheet, or on the only one that has a log's columns."""
    data = stream.read()
    try:
        if data.startswith(b"PK"):
            _check_extent(data)
        book = fastexcel.read_excel(data)
        name = _choose_sheet(book, options)
        cells = _cells(book, name)
    except LogError:
        raise
    except (fastexcel.FastExcelError, pl.exceptions.PolarsError, RuntimeError, ValueError) as error:
        raise LogError(
            "the workbook is damaged or has a password; save it again as xlsx or CSV"
        ) from error
    try:
        log = _read_sheet(
            cells, options, lambda row: _is_merged(data, book.sheet_names.index(name), row)
        )
    except LogError as error:
        raise LogError(f"sheet {quoted(name)}: {error}") from error
    notes = [f"Read sheet {quoted(name)}."] if len(book.sheet_names) > 1 else []
    if len(cells) == _EXCEL_ROWS:
        notes.append("The sheet is full, so Excel may have cut the log short. Export it as CSV.")
    return replace(log, notes=(*notes, *log.notes))


def _check_extent(data: bytes) -> None:
    """Refuse a sheet with a stray cell so far out that loading it would abort the process."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        for part in archive.namelist():
            if not re.fullmatch(r"xl/worksheets/[^/]+\.xml", part):
                continue
            with archive.open(part) as sheet:
                corner = _DIMENSION.findall(sheet.read(4096))
            # The stated dimension also counts cells that have only a format, which cost nothing.
            if _area(corner) > MAX_SHEET_CELLS and (
                _area(_FILLED_CELL.findall(archive.read(part))) > MAX_SHEET_CELLS
            ):
                raise LogError(
                    f"a sheet reaches to cell {b''.join(corner[0]).decode()}, which is over the "
                    f"limit of {MAX_SHEET_CELLS:,} cells; delete stray cells, or save it as CSV"
                )


def _is_merged(data: bytes, sheet: int, row: int) -> bool:
    """Whether a merged cell of an xlsx sheet reaches down into this row."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            spans = _MERGED.findall(archive.read(f"xl/worksheets/sheet{sheet + 1}.xml"))
    except (KeyError, zipfile.BadZipFile):
        return False
    return any(int(top) < row <= int(bottom) for top, bottom in spans)


def _area(cells: list[tuple[bytes, bytes]]) -> int:
    """The cells from A1 to the last of these, given by their letters and digits."""
    letters = max({column for column, _ in cells}, key=lambda c: (len(c), c), default=b"")
    width: int = sum((letter - 64) * 26**place for place, letter in enumerate(letters[::-1]))
    return width * max((int(row) for _, row in cells), default=0)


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


def _read_sheet(
    cells: pl.DataFrame, options: ReadOptions, is_merged: Callable[[int], bool]
) -> EventLog:
    top = _top(cells)
    header = next((row for row in top if is_header(row, options)), None) or likeliest_header(top)
    if not header:
        raise LogError("the sheet is empty; name another with --sheet, or export the log again")
    below = top.index(list(header)) + 1
    peek = peek_at(_top(cells.slice(below)))
    columns = with_time_hints(choose_columns(header, options), peek, options)
    cells.columns = [str(place) for place in range(cells.width)]
    filled = pl.any_horizontal(pl.exclude(ROW).str.strip_chars() != "")
    body = cells.with_row_index(ROW, 1).slice(below).filter(filled)
    return log_of_table(body, columns, options, is_merged=is_merged)
