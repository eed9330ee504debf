"""The rows of delimited text, read in blocks.

Polars parses a block that is regular in every row; the standard library, which is slower but says
what is wrong and where, parses any other.
"""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np
import polars as pl

from erel.errors import LogError
from erel.log import Integers
from erel.readers.limits import MAX_FIELD
from erel.readers.tables.source import ROW, RULE
from erel.wording import counted

# Beyond this many columns, the expression for a regular row is too large to compile.
_WIDEST_QUOTED = 500
# What database shells print below a result, and what Markdown puts around code.
_FOOTER = re.compile(r"\(\d+ rows?(?: affected)?\)|```\w*")
_RULE = re.compile(RULE)
UNSPLIT = (
    "as when a spreadsheet saves a file that it did not split into columns; read the original, or "
    "split it (Data, Text to Columns)"
)


class Dialect(NamedTuple):
    """is_framed: whether the separator also stands before and after each row, as in SAP's lists."""

    separator: str
    width: int
    is_framed: bool = False

    @property
    def mark(self) -> str:
        """The separator in a regular expression."""
        return f"\\x{{{ord(self.separator):x}}}"

    def rows(self, lines: Iterable[str]) -> Iterator[list[str]]:
        """The rows in lines that have been read once without a fault."""
        return csv.reader(lines, delimiter=self.separator, skipinitialspace=True)

    def is_decoration(self, cells: Sequence[str]) -> bool:
        """Whether a row is blank, a ruled line, or a page's title or total around a framed list."""
        text = "".join(cells).strip()
        if not text or _RULE.match(text) or (len(cells) == 1 and _FOOTER.fullmatch(text)):
            return True
        return self.is_framed and (len(cells) == 1 or set(cells[1].strip()) == {"*"})

    def with_header(self, block: str) -> bytes:
        """A block as Polars takes it. The header keeps its first bytes from passing for gzip's."""
        return f"{self.separator.join(map(str, range(self.width)))}\n{block}".encode()

    def parsed(self, data: bytes, places: Iterable[int]) -> pl.DataFrame:
        """These columns of a regular block that has its header."""
        names = list(map(str, places))
        frame = pl.read_csv(data, separator=self.separator, columns=names, infer_schema=False)
        return frame.select(names)


class Block(NamedTuple):
    """Where a block lies in the text: its length in characters, and its rows' numbers."""

    length: int
    first: int
    last: int
    is_regular: bool

    def cells(
        self, text: str, dialect: Dialect, places: Sequence[int], numbers: Integers
    ) -> pl.DataFrame:
        """These columns in the rows with these numbers, given the block's text again."""
        rows = numbers - self.first
        if not self.is_regular:
            found = list(dialect.rows(io.StringIO(text)))
            padded = (found[row] + [""] * dialect.width for row in rows.tolist())
            values = [[cells[place] for place in places] for cells in padded]
            return pl.DataFrame(values, dict.fromkeys(map(str, places), pl.String), orient="row")
        count, data = self.last - self.first + 1, dialect.with_header(text)
        # A few rows are parsed sooner on their own, if each is one line.
        if 4 * len(rows) < count:
            ends = np.flatnonzero(np.frombuffer(data, np.uint8) == ord("\n")) + 1
            if len(ends) == count + 1:
                spans = zip(ends[rows].tolist(), ends[rows + 1].tolist(), strict=True)
                lines = [data[: ends[0]], *(data[start:end] for start, end in spans)]
                return dialect.parsed(b"".join(lines), places)
        frame = dialect.parsed(data, places)
        return frame if len(rows) == count else frame[rows]


class Body:
    """Parses the blocks below the header one after another, and keeps count of what is odd.

    short_rows: how many rows lacked their last cells.
    swallowing: the rows with a quoted cell that seems to have taken in other rows.
    """

    def __init__(self, dialect: Dialect, header_row: int, skip_bad_rows: bool) -> None:
        self.blocks: list[Block] = []
        self.short_rows = 0
        self.swallowing: list[int] = []
        self._dialect, self._row, self._skip_bad_rows = dialect, header_row, skip_bad_rows
        self._separator, self._width = dialect.separator, dialect.width

    def add(self, block: str, rest: Iterator[str], places: Sequence[int], key: int) -> pl.DataFrame:
        """The rows in whole lines. If these end inside quotes, `rest` completes the last row."""
        first, taken = self._row + 1, [len(block)]
        frame = self._regular_rows(block, places, key)
        is_regular = frame is not None
        if frame is None:
            frame = self._any_rows(block, _measured(rest, taken), places)
        self.blocks.append(Block(sum(taken), first, self._row, is_regular))
        return frame

    def _is_regular(self, block: str, data: bytes) -> bool:
        """Whether every row has the header's width, and quotes only around whole cells."""
        if "\0" in block or self._dialect.is_framed or not self._separator.isascii():
            return False
        if '"' not in block:
            row = (self._separator * (self._width - 1) + "\n").encode()
            marks = data.translate(None, bytes(set(range(256)) - set(row)))
            return block.endswith("\n") and marks == row * (len(marks) // len(row))
        mark = self._dialect.mark
        cell = f'(?:[^"\\n{mark}]*|"(?:[^"]|"")*")'
        rows = f"^(?:{cell}(?:{mark}{cell}){{{self._width - 1}}}\\n)*$"
        return self._width <= _WIDEST_QUOTED and pl.Series([block]).str.contains(rows).all()

    def _regular_rows(self, block: str, places: Sequence[int], key: int) -> pl.DataFrame | None:
        data = self._dialect.with_header(block)
        if not self._is_regular(block, data):
            return None
        frame = self._dialect.parsed(data, places)
        if (frame[str(key)].fill_null("").str.strip_chars() == "").any():
            return None
        if '"' in block and data.count(b"\n") > len(frame) + 1:
            self._find_swallowing(data)
        self._row += len(frame)
        return frame.with_row_index(ROW, self._row - len(frame) + 1)

    def _find_swallowing(self, data: bytes) -> None:
        """`_swallows`, for every cell of a regular block."""
        cells = pl.read_csv(data, separator=self._separator, infer_schema=False)
        mark = self._dialect.mark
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

    def _any_rows(self, block: str, rest: Iterator[str], places: Sequence[int]) -> pl.DataFrame:
        lines = list(io.StringIO(block))
        reader = csv.reader(
            chain(lines, rest),
            delimiter=self._separator,
            skipinitialspace=True,
            strict=True,
        )
        has_nul, rows = "\0" in block, []
        while reader.line_num < len(lines):
            self._row += 1
            line = reader.line_num
            try:
                cells = next(reader)
            except csv.Error as error:
                raise LogError(f"row {self._row}: {_explain(error)}") from error
            if reader.line_num > line + 1 and self._swallows(cells):
                self.swallowing.append(self._row)
            if self._dialect.is_decoration(cells):
                continue
            if has_nul and any("\0" in cells[place] for place in places if place < len(cells)):
                cells = self._bad("a cell holds a NUL character", "remove it")
            elif len(cells) != self._width:
                cut_off = reader.line_num == len(lines) and not block.endswith("\n")
                cells = self._fitted(cells, cut_off)
            rows.append((self._row, *[cells[place] for place in places]))
        schema = {ROW: pl.UInt32, **dict.fromkeys(map(str, places), pl.String)}
        return pl.DataFrame(rows, schema=schema, orient="row")

    def _fitted(self, cells: list[str], is_unfinished: bool) -> list[str]:
        """The cells of a row of another width than the header's."""
        if any(map(str.strip, cells[self._width :])):
            fix = f"put quotes around a cell that holds {self._separator!r}"
        elif len(cells) == 1 and cells[0].count(self._separator) >= self._width - 1:
            fix = f"it is all in quotes, {UNSPLIT}"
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


def _measured(lines: Iterator[str], lengths: list[int]) -> Iterator[str]:
    for line in lines:
        lengths.append(len(line))
        yield line
