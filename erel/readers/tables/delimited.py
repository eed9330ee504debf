"""CSV and its relatives.

The text is read in blocks. Polars parses a block that is regular in every row; the standard
library, which is slower but says what is wrong and where, parses any other.
"""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from itertools import chain, islice
from typing import NamedTuple, TextIO

import polars as pl

from erel.errors import LogError
from erel.log import EventLog
from erel.readers.decoding import lines_of
from erel.readers.limits import MAX_COLUMNS, MAX_FIELD, MAX_TITLE_ROWS
from erel.readers.options import ReadOptions
from erel.readers.tables.columns import Columns, choose_columns, is_header, likeliest_header
from erel.readers.tables.table import ROW, categorised, log_of_table
from erel.readers.tables.time_hints import peek_at, with_time_hints
from erel.wording import counted, quoted

_SEPARATORS = ",;\t|"
_BLOCK = 1 << 22
_WIDEST_QUOTED = 500
_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[,;\s]*', re.IGNORECASE)

# Spreadsheets run a cell that starts like this as a formula, so exports put "'" before it.
_FORMULA = re.compile(r"[=+\-@]")
_GUARDED = re.compile(r"'+[=+\-@\t\n]")


class _Header(NamedTuple):
    """The header's cells, its row from 1, and how many lines of text there are up to its end."""

    cells: Sequence[str]
    separator: str
    row: int
    lines: int


def read(text: TextIO, options: ReadOptions) -> EventLog:
    """The log in delimited text."""
    with _field_limit():
        head = list(islice(lines_of(text), MAX_TITLE_ROWS + 1))
        header = _find_header(head, options)
        peek = peek_at(_first_rows(head[header.lines :], header.separator))
        columns = with_time_hints(choose_columns(header.cells, options), peek, options)
        body = _Body(header, columns, options)
        block = "".join(head[header.lines :])
        while block := block + text.read(_BLOCK) + next(lines_of(text), ""):
            body.add(block, text)
            block = ""
    guarded: list[str] = []
    log = log_of_table(body.frame(), body.columns, options, lambda t: _unguarded(t, guarded))
    notes = list(log.notes)
    if cut := body.cut_off_cell():
        notes.append(f"The file ends in {quoted(cut)} with no line end; it may be truncated.")
    if body.short_rows:
        short = counted(body.short_rows, "row")
        notes.append(f"{short} had fewer cells than the header; the last were taken as empty.")
    if body.swallowing:
        first, *others = sorted(set(body.swallowing))
        more = f" The same goes for {counted(len(others), 'later row')}." if others else ""
        notes.append(
            f"Row {first}: a quoted cell runs over lines that look like rows, and those were not "
            f"read as events. If its quotes are stray, remove them.{more}"
        )
    if guarded:
        notes.append(
            f"Removed the apostrophe that guards spreadsheets against cells such as "
            f"{quoted(guarded[0])}."
        )
    return replace(log, notes=tuple(notes))


@contextmanager
def _field_limit() -> Iterator[None]:
    before = csv.field_size_limit(MAX_FIELD)
    try:
        yield
    finally:
        csv.field_size_limit(before)


def _find_header(head: list[str], options: ReadOptions) -> _Header:
    """The first row that names the columns under some separator, else the likeliest header."""
    declared = _SEPARATOR_LINE.fullmatch(head[0]) if head else None
    separators = declared[1] if declared and declared[1] not in '" ' else _SEPARATORS
    candidates: dict[str, list[_Header]] = {separator: [] for separator in separators}
    for line in range(bool(declared), len(head)):
        for separator, found in candidates.items():
            reader = csv.reader(head[line:], delimiter=separator, skipinitialspace=True)
            try:
                found.append(_Header(next(reader), separator, line + 1, line + reader.line_num))
            except csv.Error:
                continue
            if len(found[-1].cells) > MAX_COLUMNS:
                raise LogError(
                    f"row {line + 1}: it is over the limit of {MAX_COLUMNS:,} columns; "
                    "give each event a row of its own"
                )
            if is_header(found[-1].cells, options):
                return found[-1]
    guesses = [likeliest_header([h.cells for h in found]) for found in candidates.values()]
    cells = max(guesses, key=len)
    for header in chain(*candidates.values()):
        if header.cells is cells:
            return header
    raise LogError("the file holds no table; export the log again")


def _first_rows(lines: list[str], separator: str) -> list[list[str]]:
    """The rows in these lines, up to any fault, which is reported when the body is read."""
    rows: list[list[str]] = []
    with suppress(csv.Error):
        rows.extend(csv.reader(lines, delimiter=separator, skipinitialspace=True))
    return rows


class _Body:
    """The rows below the header, gathered block by block."""

    def __init__(self, header: _Header, columns: Columns, options: ReadOptions) -> None:
        self.columns, self.short_rows = columns, 0
        self.swallowing: list[int] = []
        self._separator, self._width, self._row = header.separator, len(header.cells), header.row
        self._skip_bad_rows = options.skip_bad_rows
        self._names = [str(place) for place in columns.used]
        self._categories = {
            str(place): pl.Categories.random()
            for place in columns.used
            if place not in (*columns.time, *columns.span)
        }
        self._frames: list[pl.DataFrame] = []
        self._ends_line = True

    def frame(self) -> pl.DataFrame:
        return pl.concat(self._frames, rechunk=False) if self._frames else pl.DataFrame()

    def cut_off_cell(self) -> str | None:
        """The file's last cell, if it is a short timestamp or the start of another row's name."""
        place = self._width - 1
        if self._ends_line or place not in self.columns.used or len(self.frame()) < 2:
            return None
        values = self.frame()[str(place)]
        last, others = str(values[-1]), values[:-1]
        if place in self.columns.time:
            return last if (others.str.len_bytes() > len(last.encode())).all() else None
        others = others.unique().cast(pl.String)
        return last if (others != last).all() and others.str.starts_with(last).any() else None

    def add(self, block: str, rest: TextIO) -> None:
        """Add whole lines. If they end inside quotes, take what completes the row from `rest`."""
        self._ends_line = block.endswith(("\n", '"'))
        frame = self._regular_rows(block)
        if frame is None:
            frame = self._any_rows(block, rest)
        names = (categorised(frame[name], known) for name, known in self._categories.items())
        self._frames.append(frame.with_columns(names))

    def _is_regular(self, block: str, data: bytes) -> bool:
        """Whether every row has the header's width, and quotes only around whole cells."""
        if "\0" in block or not self._separator.isascii():
            return False
        if '"' not in block:
            row = (self._separator * (self._width - 1) + "\n").encode()
            marks = data.translate(None, bytes(set(range(256)) - set(row)))
            return block.endswith("\n") and marks == row * (len(marks) // len(row))
        mark = f"\\x{{{ord(self._separator):x}}}"
        cell = f'(?:[^"\\n{mark}]*|"(?:[^"]|"")*")'
        rows = f"^(?:{cell}(?:{mark}{cell}){{{self._width - 1}}}\\n)*$"
        return self._width <= _WIDEST_QUOTED and pl.Series([block]).str.contains(rows).all()

    def _regular_rows(self, block: str) -> pl.DataFrame | None:
        # The added header also keeps Polars from taking the first bytes for a compression mark.
        data = f"{self._separator.join(map(str, range(self._width)))}\n{block}".encode()
        if not self._is_regular(block, data):
            return None
        frame = pl.read_csv(
            data,
            separator=self._separator,
            columns=self._names,
            infer_schema=False,
        )
        if (frame[str(self.columns.case)].fill_null("").str.strip_chars() == "").any():
            return None
        if '"' in block and data.count(b"\n") > len(frame) + 1:
            self._find_swallowing(data)
        self._row += len(frame)
        return frame.select(self._names).with_row_index(ROW, self._row - len(frame) + 1)

    def _find_swallowing(self, data: bytes) -> None:
        """`_swallows`, for every cell of a regular block."""
        cells = pl.read_csv(data, separator=self._separator, infer_schema=False)
        mark = f"\\x{{{ord(self._separator):x}}}"
        rest = f"[^\\n{mark}]*"
        found = pl.any_horizontal(
            pl.nth(place).str.contains(
                f"(?s)^{rest}(?:{mark}{rest}){{{self._width - 1 - place}}}\\n(?:.*\\n)?"
                f"{rest}(?:{mark}{rest}){{{place}}}$"
            )
            for place, values in enumerate(cells)
            if values.str.contains("\n", literal=True).any()
        )
        self.swallowing += (cells.select(found).to_series().arg_true() + self._row + 1).to_list()

    def _swallows(self, cells: list[str]) -> bool:
        """Whether a cell's first and last lines would each make a whole row, but for its quotes."""
        return any(
            place + lines[0].count(self._separator) == self._width - 1
            and lines[-1].count(self._separator) + len(cells) - place == self._width
            for place, cell in enumerate(cells)
            if len(lines := cell.split("\n")) > 1
        )

    def _any_rows(self, block: str, rest: TextIO) -> pl.DataFrame:
        lines = list(io.StringIO(block))
        reader = csv.reader(
            chain(lines, lines_of(rest)),
            delimiter=self._separator,
            skipinitialspace=True,
            strict=True,
        )
        used, has_nul, rows = self.columns.used, "\0" in block, []
        while reader.line_num < len(lines):
            self._row += 1
            line = reader.line_num
            try:
                cells = next(reader)
            except csv.Error as error:
                raise LogError(f"row {self._row}: {_explain(error)}") from error
            if reader.line_num > line + 1 and self._swallows(cells):
                self.swallowing.append(self._row)
            if not any(map(str.strip, cells)):
                continue
            if has_nul and any("\0" in cells[place] for place in used if place < len(cells)):
                cells = self._bad("a cell holds a NUL character", "remove it")
            elif len(cells) != self._width:
                cut_off = reader.line_num == len(lines) and not block.endswith("\n")
                cells = self._fitted(cells, cut_off)
            rows.append((self._row, *[cells[place] for place in used]))
        schema = {ROW: pl.UInt32, **dict.fromkeys(self._names, pl.String)}
        return pl.DataFrame(rows, schema=schema, orient="row")

    def _fitted(self, cells: list[str], is_unfinished: bool) -> list[str]:
        """The cells of a row of another width than the header's."""
        if any(map(str.strip, cells[self._width :])):
            fix = f"put quotes around a cell that holds {self._separator!r}"
        elif is_unfinished and len(cells) < self._width and not self.short_rows:
            fix = "the file seems truncated, so export it again"
        else:
            self.short_rows += len(cells) < self._width
            return cells + [""] * (self._width - len(cells))
        return self._bad(f"it has {counted(len(cells), 'cell')} and the header {self._width}", fix)

    def _bad(self, cause: str, fix: str) -> list[str]:
        """Empty cells, which count as a bad row. Raises `LogError` unless those are skipped."""
        if self._skip_bad_rows:
            return [""] * self._width
        raise LogError(f"row {self._row}: {cause}; {fix}, or drop such rows with --skip-bad-rows")


def _explain(error: csv.Error) -> str:
    if "field limit" in str(error):
        return f"a cell is over the limit of {MAX_FIELD:,} characters; look for an unclosed quote"
    if "end of data" in str(error):
        return "a quote is never closed, or the file is truncated; close it, or export it again"
    return "a quoted cell has text after its closing quote; write a quote inside a cell as two"


def _unguarded(texts: list[str], changed: list[str]) -> list[str]:
    """A column's texts without their guards, if it guards every cell that needs it."""
    suspects = [text for text in texts if text.startswith(("'", "=", "+", "-", "@"))]
    guarded = list(filter(_GUARDED.match, suspects))
    if not guarded or any(map(_FORMULA.match, suspects)):
        return texts
    changed += guarded
    return [text[1:] if _GUARDED.match(text) else text for text in texts]
