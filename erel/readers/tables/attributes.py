"""A table's other columns as attributes, read so that a large table is never held as text."""

from collections.abc import Iterator, Mapping

import numpy as np
import polars as pl
from numpy.typing import NDArray

from erel.cases import Attribute
from erel.log import Integers
from erel.readers.attributes import NUMBERS, typed
from erel.readers.events import Labels
from erel.readers.labels import MISSING
from erel.readers.tables.coding import Coded, categorised, cleaned, labels_of
from erel.readers.tables.packed import PackedTexts
from erel.readers.tables.source import Table
from erel.readers.times.samples import SAMPLE, as_text
from erel.readers.times.texts import parse_dates
from erel.readers.times.values import NO_TIME

# With more different values than this, a column is worked on in Polars and not in Python.
_MANY = 5_000


def table_attributes(
    table: Table, names: Mapping[int, str], numbers: Integers, time_format: str | None
) -> Iterator[Attribute]:
    """The columns in these places, in the rows with these numbers."""
    columns = {place: _Column(name, len(numbers), time_format) for place, name in names.items()}
    for chunk in table.chunks(list(names), numbers) if names else ():
        for column, values in zip(columns.values(), chunk, strict=True):
            column.add(values)
    for place, name in names.items():
        if (column := columns.pop(place)).is_mixed:
            column = _Column(name, 0, time_format, kind="text")
            for (values,) in table.chunks([place], numbers):
                column.add(values)
        yield column.finished()


class _Column:
    """Holds categories, unless its first rows have many different numbers or dates, or are ids.

    is_mixed: whether later rows had other values, so that it has to be read again as text.
    """

    def __init__(self, name: str, rows: int, time_format: str | None, kind: str = "") -> None:
        self._name, self._time_format, self._kind = name, time_format, kind
        self._categories = pl.Categories.random()
        self._parts: list[pl.Series] = []
        # Dates are held here too, as their bits.
        self._numbers, self._rows, self._filled = np.empty(0), rows, 0
        self.is_mixed = False

    def add(self, values: pl.Series) -> None:
        self._kind = self._kind or self._kind_of(values)
        if self._kind == "id":
            self._parts.append(cleaned(as_text(values).fill_null("")))
        elif self._kind in ("number", "date"):
            self._numbers = self._numbers if self._filled else np.empty(self._rows)
            first, self._filled = self._filled, self._filled + len(values)
            self._numbers[first : self._filled] = self._parsed(values)
        else:
            self._parts.append(categorised(values, self._categories))

    def finished(self) -> Attribute:
        if self._kind == "number":
            return Attribute(self._name, "event", "number", self._numbers)
        if self._kind == "date":
            return Attribute(self._name, "event", "date", self._numbers.view("M8[us]"))
        values = pl.concat(self._parts or [pl.Series([""])], rechunk=False)
        self._parts = []
        if self._kind == "id":
            return Attribute(self._name, "event", "text", *_ranked(values))
        names, codes = labels = labels_of(values)
        if len(names) <= _MANY or self._typed(labels_of(names.head(SAMPLE))).kind != "text":
            return self._typed(labels)
        ranks, texts = _ranked(names)
        return Attribute(self._name, "event", "text", ranks[codes], texts)

    def _kind_of(self, values: pl.Series) -> str:
        if (different := values.n_unique()) <= _MANY:
            return "text"
        kind = self._typed(labels_of(values.head(SAMPLE))).kind
        # Categories save nothing on texts that never repeat, and their index is large.
        return "id" if kind == "text" and different == len(values) else kind

    def _parsed(self, values: pl.Series) -> NDArray[np.float64]:
        texts = as_text(values).fill_null("").str.strip_chars()
        if self._kind == "number":
            is_odd = ~texts.str.contains(NUMBERS[".", ","])
            numbers = texts.str.replace_all(",", "", literal=True).cast(pl.Float64, strict=False)
            found = numbers.set(is_odd, None).to_numpy()
        else:
            times = parse_dates(texts).readings.get(None, np.full(len(texts), NO_TIME))
            is_odd, found = pl.Series(times == NO_TIME), times.view(np.float64)
        self.is_mixed |= not texts.filter(is_odd).str.to_lowercase().is_in(["", *MISSING]).all()
        return found

    def _typed(self, labels: Coded) -> Attribute:
        return typed(self._name, Labels(labels.names.to_list(), labels.codes), self._time_format)


def _ranked(texts: pl.Series) -> tuple[NDArray[np.int32], PackedTexts]:
    """Each text's index among the different ones, or -1 if it is blank; and those, sorted."""
    order = texts.arg_sort()
    texts = texts.gather(order)
    is_new = texts != texts.shift(1, fill_value="")
    ranks = np.empty(len(order), np.int32)
    ranks[order.to_numpy()] = is_new.to_numpy().cumsum(dtype=np.int32) - 1
    return ranks, PackedTexts(texts.filter(is_new))
