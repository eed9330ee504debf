"""A table's other columns as attributes."""

from collections.abc import Iterator, Sequence

import polars as pl

from erel.cases import Attribute
from erel.log import Integers
from erel.readers.attributes import typed
from erel.readers.options import ReadOptions
from erel.readers.tables.coding import categorised, labels_of
from erel.readers.tables.source import Table


def table_attributes(
    table: Table,
    names: Sequence[str],
    places: Sequence[int],
    numbers: Integers,
    options: ReadOptions,
) -> Iterator[Attribute]:
    """These columns in the rows with these numbers, but for those that are empty."""
    parts: dict[int, list[pl.Series]] = {place: [] for place in places}
    categories = {place: pl.Categories.random() for place in places}
    for chunk in table.chunks(places, numbers) if places else ():
        for place, values in zip(places, chunk, strict=True):
            parts[place].append(categorised(values, categories[place]))
    for place in places:
        labels = labels_of(pl.concat(parts.pop(place)))
        attribute = typed(names[place], labels.names.to_list(), labels.codes, options)
        if attribute.known.any():
            yield attribute
