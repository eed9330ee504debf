"""CSV and its relatives."""

import csv
import re
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import islice
from typing import NamedTuple, TextIO

import numpy as np
import polars as pl

from erel.errors import LogError
from erel.log import Integers
from erel.readers.columns import is_header, likeliest_header
from erel.readers.decoding import lines_of
from erel.readers.events import EventTable
from erel.readers.limits import MAX_COLUMNS, MAX_FIELD, MAX_TITLE_ROWS
from erel.readers.options import ReadOptions
from erel.readers.tables.blocks import UNSPLIT, Body, Dialect
from erel.readers.tables.coding import categorised
from erel.readers.tables.source import Table
from erel.readers.tables.table import TableEvents
from erel.wording import counted, quoted

_SEPARATORS = ",;\t|"
# Characters: enough to keep Polars busy, and little beside a large table.
_BLOCK = 1 << 22
_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[,;\s]*', re.IGNORECASE)

# Spreadsheets run a cell that starts like this as a formula, so exports put "'" before it.
_FORMULA = r"^[=+\-@]"
_GUARDED = r"^'+[=+\-@\t\n]"


class _Header(NamedTuple):
    """The header's cells, its row from 1, and how many lines of text there are up to its end."""

    cells: Sequence[str]
    separator: str
    row: int
    lines: int


def read(text: TextIO, options: ReadOptions) -> Iterator[EventTable]:
    """The events in delimited text."""
    with _field_limit():
        yield TableEvents(_TextTable(text, options), options)


class _TextTable(Table):
    """Text that is read through once, and again only in the blocks that hold wanted cells."""

    def __init__(self, text: TextIO, options: ReadOptions) -> None:
        head = list(islice(lines_of(text), MAX_TITLE_ROWS + 1))
        header = _find_header(head, options)
        self.header = cells = _with_row_names(header, head)
        is_framed = header.separator == "|" and not (cells[0].strip() or cells[-1].strip())
        self._dialect = Dialect(header.separator, len(cells), is_framed)
        self._body = Body(self._dialect, header.row, options.skip_bad_rows)
        self._text, self._start = text, sum(map(len, head[: header.lines]))
        self._first_lines = head[header.lines :]
        self._is_cut_off = self._is_guarded = False
        self._top: list[list[str]] = []
        # A fault in these rows is reported when the body is read.
        with suppress(csv.Error):
            for row in self._dialect.rows(self._first_lines):
                if row != cells and not self._dialect.is_decoration(row):
                    self._top.append(row)

    def peek(self, places: Sequence[int]) -> list[pl.Series]:
        cells = ([row[place] if place < len(row) else "" for row in self._top] for place in places)
        return [pl.Series(values, dtype=pl.String) for values in cells]

    def load(self, places: Sequence[int], key: int, labelled: Collection[int]) -> pl.DataFrame:
        categories = {str(place): pl.Categories.random() for place in labelled}
        frames, ends_line, text = [], True, self._text
        block = "".join(self._first_lines)
        while block := block + text.read(_BLOCK) + next(lines_of(text), ""):
            frame = self._body.add(block, lines_of(text), places, key)
            names = (categorised(frame[name], known) for name, known in categories.items())
            frames.append(frame.with_columns(names))
            ends_line, block = block.endswith(("\n", '"')), ""
        frame = pl.concat(frames, rechunk=False) if frames else pl.DataFrame()
        last = len(self.header) - 1
        if not ends_line and last in places and len(frame) > 1:
            self._is_cut_off = _ends_short(frame[str(last)])
        return frame

    def cells(self, places: Sequence[int], numbers: Integers) -> list[pl.Series]:
        empty = [pl.Series(dtype=pl.String)] * len(places)
        return list(map(pl.concat, zip(empty, *self.chunks(places, numbers), strict=True)))

    def chunks(self, places: Sequence[int], numbers: Integers) -> Iterator[list[pl.Series]]:
        self._text.seek(0)
        self._text.read(self._start)
        for block in self._body.blocks:
            if not len(numbers):
                break
            text = self._text.read(block.length)
            own, numbers = np.split(numbers, [np.searchsorted(numbers, block.last, "right")])
            if len(own):
                cells = block.cells(text, self._dialect, places, own)
                # The two parsers differ in blanks and in spaces around a cell.
                yield cells.select(pl.all().fill_null("").str.strip_chars()).get_columns()

    def relabel(self, texts: pl.Series) -> pl.Series:
        """The texts without their guards, if the column guards every cell that needs it."""
        guarded = texts.str.starts_with("'")
        if guarded.any():
            guarded = texts.str.contains(_GUARDED)
        if not guarded.any() or texts.str.contains(_FORMULA).any():
            return texts
        self._is_guarded = True
        return texts.str.slice(1).zip_with(guarded, texts)

    def notes(self) -> Iterator[str]:
        if self._is_cut_off:
            yield "The last cell looks cut short and has no line end; the file may be truncated."
        if self._body.short_rows:
            short = counted(self._body.short_rows, "row")
            yield f"{short} had fewer cells than the header; the last were taken as empty."
        if self._body.swallowing:
            first, *others = sorted(set(self._body.swallowing))
            more = f" The same goes for {counted(len(others), 'later row')}." if others else ""
            yield (
                f"Row {first}: a quoted cell runs over lines that look like rows, and those were "
                f"not read as events. If its quotes are stray, remove them.{more}"
            )
        if self._is_guarded:
            yield "Removed the apostrophe that keeps spreadsheets from taking a cell for a formula."


def _ends_short(values: pl.Series) -> bool:
    """Whether the last value is a short timestamp, or the start of another row's name."""
    last, others = str(values[-1]), values[:-1]
    if values.dtype == pl.String:
        return bool(values[-1]) and bool((others.str.len_bytes() > len(last.encode())).all())
    others = others.unique().cast(pl.String)
    return bool(last and (others != last).all() and others.str.starts_with(last).any())


@contextmanager
def _field_limit() -> Iterator[None]:
    before = csv.field_size_limit(MAX_FIELD)
    try:
        yield
    finally:
        csv.field_size_limit(before)


def _with_row_names(header: _Header, head: list[str]) -> Sequence[str]:
    """The header's cells. R's `write.table` numbers the rows, and has no cell above the numbers."""
    with suppress(csv.Error):
        rows = list(islice(csv.reader(head[header.lines :], delimiter=header.separator), 20))
        is_wider = all(len(row) == len(header.cells) + 1 and row[0].isdigit() for row in rows)
        if is_wider and len({row[0] for row in rows}) == len(rows) > 1 and any(r[-1] for r in rows):
            return ["", *header.cells]
    return header.cells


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
    guesses = []
    for found in filter(None, candidates.values()):
        number, is_named = likeliest_header([header.cells for header in found], options)
        width = len(found[number].cells)
        alike = sum(len(header.cells) == width > 1 for header in found)
        guesses.append(((is_named, alike, width), found[number]))
    if guesses:
        header = max(guesses, key=lambda guess: guess[0])[1]
        filled = list(filter(str.strip, header.cells))
        if len(filled) != 1:
            return header
        if re.search(f"[{_SEPARATORS}]", filled[0]):
            raise LogError(f"each line is one cell in quotes, {UNSPLIT}")
        raise LogError(
            f"row {header.row}: {quoted(filled[0])} is a single column, and a log needs one of "
            "cases and one of activities. Separate them by commas, semicolons, tabs or pipes, or "
            "name another separator in a first line such as sep=~"
        )
    raise LogError("the file holds no table; export the log again")
