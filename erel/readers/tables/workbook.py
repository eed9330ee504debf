"""Excel and OpenDocument workbooks."""

import io
import re
import zipfile
from collections.abc import Iterator
from typing import IO

import fastexcel
import polars as pl

from erel.errors import LogError
from erel.readers.columns import is_header, likeliest_header
from erel.readers.events import EventTable
from erel.readers.limits import MAX_SHEET_CELLS, MAX_TITLE_ROWS
from erel.readers.options import ReadOptions
from erel.readers.tables.frames import PolarsTable
from erel.readers.tables.table import TableEvents
from erel.wording import listed, quoted

_EXCEL_ROWS = 1_048_576
_DIMENSION = re.compile(rb'<dimension ref="[A-Z0-9]+:([A-Z]{1,3})([0-9]{1,9})"')
_MERGED = re.compile(rb'mergeCell ref="[A-Z]+([0-9]{1,9}):[A-Z]+([0-9]{1,9})"')
_ERROR_VALUE = re.compile(rb"(<(?:\w+:)?v>)#[A-Z_]+[!?]?(?=<)")
_FILLED_CELL = re.compile(rb'<c r="([A-Z]{1,3})([0-9]{1,9})"[^>/]*><[vif]')


def read(stream: IO[bytes], options: ReadOptions) -> Iterator[EventTable]:
    """The events on the chosen sheet, or on the only one that has a log's columns."""
    data = stream.read()
    try:
        if data.startswith(b"PK"):
            _check_extent(data)
        try:
            names, name, cells = _open(data, options)
        except fastexcel.FastExcelError as error:
            if "cell error" not in str(error):
                raise
            names, name, cells = _open(_with_old_errors(data), options)
    except LogError:
        raise
    except (fastexcel.FastExcelError, pl.exceptions.PolarsError, RuntimeError, ValueError) as error:
        raise LogError(
            "the workbook is damaged or has a password; save it again as xlsx or CSV"
        ) from error
    try:
        table = TableEvents(_Sheet(cells, options, data, names.index(name)), options)
    except LogError as error:
        raise LogError(f"sheet {quoted(name)}: {error}") from error
    table.within = f"sheet {quoted(name)}: "
    table.notes += [f"Read sheet {quoted(name)}."] if len(names) > 1 else []
    if len(cells) == _EXCEL_ROWS:
        table.notes.append("The sheet is full, so Excel may have cut the log short; export CSV.")
    yield table


def _open(data: bytes, options: ReadOptions) -> tuple[list[str], str, pl.DataFrame]:
    """The sheets' names, that of the log's sheet, and its cells."""
    book = fastexcel.read_excel(data)
    name = _choose_sheet(book, options)
    return book.sheet_names, name, _cells(book, name)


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


def _with_old_errors(data: bytes) -> bytes:
    """The workbook with every error cell as #N/A. The library refuses newer ones, as #SPILL!."""
    mended = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(mended, "w") as new:
        for part in old.namelist():
            content = old.read(part)
            is_sheet = part.startswith("xl/worksheets/")
            new.writestr(part, _ERROR_VALUE.sub(rb"\1#N/A", content) if is_sheet else content)
    return mended.getvalue()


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


class _Sheet(PolarsTable):
    """The rows below a sheet's header. `data` is the workbook's file, as it was given."""

    def __init__(self, cells: pl.DataFrame, options: ReadOptions, data: bytes, place: int) -> None:
        top = _top(cells)
        header = next((row for row in top if is_header(row, options)), None)
        if not (header := header or (top[likeliest_header(top, options)[0]] if top else [])):
            raise LogError("the sheet is empty; name another with --sheet, or export the log again")
        below = top.index(header) + 1
        super().__init__(cells.slice(below).lazy(), below + 1)
        self.header, self._data, self._place = header, data, place

    def why_empty(self, number: int) -> str | None:
        try:
            with zipfile.ZipFile(io.BytesIO(self._data)) as archive:
                sheet = archive.read(f"xl/worksheets/sheet{self._place + 1}.xml")
        except (KeyError, zipfile.BadZipFile):
            return None
        if any(int(top) < number <= int(bottom) for top, bottom in _MERGED.findall(sheet)):
            return (
                "The row has merged cells, whose value is only in their first row; "
                "unmerge them and fill the value down"
            )
        cell = rb'<c r="([A-Z]+%d)"[^>]*\st="e"[^>]*>(?:<f[^<]*(?:</f>)?)?<v>(#[A-Z0-9/_!?]+)<'
        if error := re.search(cell % number, sheet):
            return (
                f"Cell {error[1].decode()} holds the error {error[2].decode()}; "
                "correct it, or drop such rows with --skip-bad-rows"
            )
        return None
