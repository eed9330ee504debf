"""Writing a table for people and spreadsheets, so that ids and names stay text."""

import io
import warnings
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from erel.errors import ErelError
from erel.files import StrPath, replacing, scratch_folder
from erel.wording import counted, quoted, spreadsheet_text

if TYPE_CHECKING:
    import polars as pl

# Excel's limits: rows in a sheet, less the header, and UTF-16 code units in a cell.
_SHEET_ROWS = 1_048_575
_CELL_LENGTH = 32_767
_TIME = "yyyy-mm-dd hh:mm:ss"

# Ids that a spreadsheet shows as something else: leading zeros, more digits than it shows whole,
# and what it takes for an exponent, a decimal or a date.
_RETYPED = r"^(0\d+|\d{12,}|\d+[eE][+-]?\d+|\d+[.,]\d*0|\d{1,4}[-/]\d{1,2}([-/]\d{1,4})?)$"


def table_ending(path: StrPath) -> str:
    """The extension that decides the format. Raises `ErelError` if there is none."""
    for ending in _WRITERS:
        if Path(path).name.lower().endswith(ending):
            return ending
    raise ErelError(f"{path}: the name gives no format; end it in one of {', '.join(_WRITERS)}")


def write_table(table: "pl.DataFrame", path: StrPath) -> None:
    """Write a table in the format of the path's extension, whole or not at all.

    Columns hold text, numbers, booleans, dates or times. One named "case" holds ids.
    """
    import polars as pl

    write = _WRITERS[table_ending(path)]
    table = table.with_columns(pl.selectors.by_dtype(pl.Categorical, pl.Enum).cast(pl.String))
    with replacing(path) as scratch:
        remarks = write(table, scratch)
    for remark in remarks:
        warnings.warn(remark, stacklevel=3)


def _write_parquet(table: "pl.DataFrame", path: Path) -> list[str]:
    with path.open("wb") as file:
        table.write_parquet(file)
    return []


def _write_csv(table: "pl.DataFrame", path: Path) -> list[str]:
    import gzip

    import polars as pl

    changed: dict[str, str] = {}
    ascii_only = "".join(table.columns).isascii()
    for column in table.select(pl.col(pl.String)):
        ascii_only &= not column.str.contains(r"[^\x00-\x7f]").any()
        # Only a quick first cut: `spreadsheet_text` decides.
        suspects = column.filter(column.str.contains(r"^['\s=+\-@]|[;\t\r\n]"))
        texts = suspects.unique(maintain_order=True)
        if guarded := {t: new for t in texts if (new := spreadsheet_text(t)) != t}:
            table = table.with_columns(column.replace(guarded))
            changed |= guarded
    table = table.rename(spreadsheet_text)
    with path.open("wb") as file:
        if path.suffix.lower() == ".gz":
            with gzip.GzipFile("", "wb", compresslevel=4, fileobj=file, mtime=0) as packed:
                packed.write(table.write_csv().encode())
        else:
            # The rule of `csv_text`.
            table.write_csv(file, include_bom=not ascii_only)
    remarks = []
    if changed:
        remarks.append(
            f"An apostrophe was put in {counted(len(changed), 'id or name', 'ids or names')}, such "
            f"as {quoted(next(iter(changed)))}, so that no spreadsheet runs a formula. "
            "Write .xlsx or .parquet to have them as they are."
        )
    ids = table["case"] if table.schema.get("case") == pl.String else pl.Series(dtype=pl.String)
    if len(retyped := ids.filter(ids.str.contains(_RETYPED))):
        remarks.append(
            f"A spreadsheet that opens this CSV would turn {counted(len(retyped), 'id')}, such as "
            f"{quoted(retyped[0])}, into numbers or dates. Write .xlsx to keep them as text."
        )
    return remarks


def _write_xlsx(table: "pl.DataFrame", path: Path) -> list[str]:
    import polars as pl
    import xlsxwriter

    for column in table.select(pl.col(pl.String)):
        for text in column.filter(column.str.len_bytes() > _CELL_LENGTH):
            if len(text.encode("utf-16-le")) > 2 * _CELL_LENGTH:
                raise ErelError(
                    f"{quoted(text)} is longer than the {_CELL_LENGTH:,} characters of an Excel "
                    "cell; write .csv or .parquet"
                )
    parts = list(table.iter_slices(_SHEET_ROWS)) or [table]
    # XlsxWriter leaves its archive open after a failure, so that goes to memory first.
    packed = io.BytesIO()
    with scratch_folder(path) as folder:
        settings = {"constant_memory": True, "use_zip64": True, "remove_timezone": True}
        book = xlsxwriter.Workbook(packed, settings | {"tmpdir": folder})
        try:
            for number, part in enumerate(parts, 1):
                _fill(book, "cases" if number == 1 else f"cases {number}", part)
            book.close()
        except xlsxwriter.exceptions.FileCreateError as error:
            raise error.args[0] from None
        finally:
            for sheet in book.worksheets():
                with suppress(OSError):
                    sheet.row_data_fh.close()
    path.write_bytes(packed.getbuffer())
    if len(parts) == 1:
        return []
    return [f"A sheet holds {_SHEET_ROWS:,} cases, so they fill {len(parts)} sheets."]


def _fill(book: Any, name: str, table: "pl.DataFrame") -> None:
    """Every cell is written by its column's type, never by what its text looks like."""
    import polars as pl

    sheet = book.add_worksheet(name)
    patterns = ("@", "0.000", "yyyy-mm-dd", _TIME)
    text, decimal, day, time = (book.add_format({"num_format": pattern}) for pattern in patterns)
    bold = book.add_format({"bold": True})
    kinds: dict[object, tuple[Any, Any]] = {
        pl.String: (sheet.write_string, text),
        pl.Boolean: (sheet.write_boolean, None),
        pl.Float32: (sheet.write_number, decimal),
        pl.Float64: (sheet.write_number, decimal),
        pl.Date: (sheet.write_datetime, day),
        pl.Datetime: (sheet.write_datetime, time),
    }
    # A cell cannot hold NaN or infinity, so those are left blank.
    floats = pl.selectors.float()
    table = table.with_columns(pl.when(floats.is_finite()).then(floats))
    writers = [kinds.get(kind.base_type(), (sheet.write_number, None)) for kind in table.dtypes]
    for place, column in enumerate(table):
        lengths = column.str.len_chars().to_list() if column.dtype == pl.String else []
        least = len(_TIME) if column.dtype.is_temporal() else 0
        longest = max(len(column.name) + 2, *(n or 0 for n in {least, *lengths}))
        sheet.set_column(place, place, min(longest, 50) + 2)
        sheet.write_string(0, place, column.name, bold)
    sheet.freeze_panes(1, 1)
    sheet.autofilter(0, 0, table.height, table.width - 1)
    sheet.ignore_errors({"number_stored_as_text": f"A1:A{table.height + 1}"})
    for row, values in enumerate(table.iter_rows(), 1):
        for place, (value, (write, style)) in enumerate(zip(values, writers, strict=True)):
            if value is not None:
                write(row, place, value, style)


_WRITERS: dict[str, Callable[["pl.DataFrame", Path], list[str]]] = {
    ".csv": _write_csv,
    ".csv.gz": _write_csv,
    ".parquet": _write_parquet,
    ".xlsx": _write_xlsx,
}
