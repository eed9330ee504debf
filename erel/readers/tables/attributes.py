"""A table's other columns as attributes, read so that a large table is never held as text."""

from collections.abc import Iterator, Mapping

import numpy as np
import polars as pl

from erel.cases import Attribute
from erel.log import Integers
from erel.readers.attributes import NUMBERS, typed
from erel.readers.events import Labels
from erel.readers.labels import MISSING
from erel.readers.tables.coding import Coded, categorised, labels_of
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
    columns = {place: _Column(name, time_format) for place, name in names.items()}
    for chunk in table.chunks(list(names), numbers) if names else ():
        for column, values in zip(columns.values(), chunk, strict=True):
            column.add(values)
    for place, name in names.items():
        if (column := columns.pop(place)).is_mixed:
            column = _Column(name, time_format, kind="text")
            for (values,) in table.chunks([place], numbers):
                column.add(values)
        yield column.finished()


class _Column:
    """Holds categories, unless its first rows have many different numbers or dates.

    is_mixed: whether later rows had other values, so that it has to be read again as text.
    """

    def __init__(self, name: str, time_format: str | None, kind: str | None = None) -> None:
        self._name, self._time_format, self._kind = name, time_format, kind
        self._categories = pl.Categories.random()
        self._parts: list[pl.Series] = []
        self.is_mixed = False

    def add(self, values: pl.Series) -> None:
        if self._kind is None:
            self._kind = "text"
            if values.n_unique() > _MANY:
                self._kind = self._typed(labels_of(values.head(SAMPLE))).kind
        if self._kind not in ("number", "date"):
            self._parts.append(categorised(values, self._categories))
            return
        texts = as_text(values).fill_null("").str.strip_chars()
        if self._kind == "number":
            found = texts.str.replace_all(",", "", literal=True).cast(pl.Float64, strict=False)
            is_odd = ~texts.str.contains(NUMBERS[".", ","])
        else:
            readings = parse_dates(texts).readings
            found = pl.Series(readings.get(None, np.full(len(texts), NO_TIME)))
            is_odd = found == NO_TIME
        self.is_mixed |= not texts.filter(is_odd).str.to_lowercase().is_in(["", *MISSING]).all()
        self._parts.append(found.set(is_odd, None) if self._kind == "number" else found)

    def finished(self) -> Attribute:
        values = pl.concat(self._parts or [pl.Series([""])], rechunk=False)
        self._parts = []
        if self._kind == "number":
            return Attribute(self._name, "event", "number", values.to_numpy())
        if self._kind == "date":
            return Attribute(self._name, "event", "date", values.to_numpy().view("M8[us]"))
        names, codes = labels = labels_of(values)
        if len(names) <= _MANY or self._typed(labels_of(names.head(SAMPLE))).kind != "text":
            return self._typed(labels)
        ranks = names.rank("ordinal").to_numpy().astype(np.int32) - 1 - int((names == "").any())
        texts = PackedTexts(names.filter(names != "").sort())
        return Attribute(self._name, "event", "text", ranks[codes], texts)

    def _typed(self, labels: Coded) -> Attribute:
        return typed(self._name, Labels(labels.names.to_list(), labels.codes), self._time_format)
