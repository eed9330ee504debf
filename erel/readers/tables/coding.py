"""Columns of names as arrays of numbers."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from erel.readers.events import Mask, pairs
from erel.readers.labels import clean, text_of
from erel.readers.times.samples import as_text

# Printable ASCII with no space at either end is clean as it is.
_MAY_BE_UNCLEAN = r"[^ -~]|^ | $"


class Coded(NamedTuple):
    """Row i holds `names[codes[i]]`. Names are clean, and numbered by their first row."""

    names: pl.Series
    codes: NDArray[np.int32]

    def rows_where(self, chosen: pl.Series) -> Mask:
        """The rows whose name is chosen, given a truth for each name."""
        found: Mask = (
            chosen.to_numpy()[self.codes] if chosen.any() else np.zeros(len(self.codes), bool)
        )
        return found

    def rows_with(self, name: str) -> Mask:
        return self.rows_where(self.names == name)

    def merged(self, keys: pl.Series) -> "Coded":
        """The labels with those names made one, under the first, that have the same key."""
        first, codes = _numbered(keys)
        return Coded(self.names.gather(first), codes[self.codes])


def labels_of(values: pl.Series, relabel: Callable[[pl.Series], pl.Series] | None = None) -> Coded:
    """A column of any type. `relabel` turns its distinct texts into what they stand for."""
    if values.dtype.is_float():
        distinct = values.unique()
        spelled = [text_of(value) for value in distinct]
        values = values.replace_strict(distinct, spelled, return_dtype=pl.String)
    first, codes = _numbered(values)
    written = as_text(values.gather(first)).fill_null("")
    texts = cleaned(written if relabel is None else relabel(written))
    return Coded(texts, codes) if texts.equals(written) else Coded(texts, codes).merged(texts)


def cleaned(texts: pl.Series) -> pl.Series:
    """The texts as `clean` gives them."""
    if len(unclean := texts.str.contains(_MAY_BE_UNCLEAN).arg_true()):
        return texts.clone().scatter(unclean, [clean(text) for text in texts.gather(unclean)])
    return texts


def joined(parts: Sequence[Coded]) -> Coded:
    """The labels that several columns make together: "a+b", or just "a" if the rest is blank."""
    labels = parts[0]
    for count, part in enumerate(parts[1:], 2):
        first, codes = _numbered(pl.Series(pairs(labels.codes, part.codes)))
        texts = [each.names.gather(each.codes[first]) for each in parts[:count]]
        tail = pl.repeat("", len(first), eager=True)
        for text in reversed(texts[1:]):
            tail = tail.zip_with((text == "") & (tail == ""), "+" + text + tail)
        labels = Coded(texts[0] + tail, codes)
    return labels


def categorised(values: pl.Series, categories: pl.Categories) -> pl.Series:
    """A column of names in four bytes a row. A missing name is ""."""
    return as_text(values).fill_null("").cast(pl.Categorical(categories))


def _numbered(values: pl.Series) -> tuple[NDArray[np.uint32], NDArray[np.int32]]:
    """Each distinct value's first row, in their order, and each row's index into those."""
    if values.dtype != pl.Categorical or values.has_nulls():
        values = categorised(values, pl.Categories.random())
    places = values.to_physical().to_numpy()
    # Polars' own numbers vary from run to run.
    first = np.full(int(places.max()) + 1, len(places), np.uint32)
    # Of several assignments to one place, the last stays.
    first[places[::-1]] = np.arange(len(places), dtype=np.uint32)[::-1]
    recode = np.zeros(len(first), np.int32)
    first = np.sort(first[first < len(places)])
    recode[places[first]] = np.arange(len(first))
    return first, recode[places]
