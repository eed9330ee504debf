"""Many texts in little memory."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import polars as pl


class PackedTexts(Sequence[str]):
    """Texts, such as a table's case ids. `series` has them for Polars, with no copy."""

    def __init__(self, series: pl.Series) -> None:
        self.series = series

    def take(self, rows: Any) -> "PackedTexts":
        """The texts with these indices."""
        return PackedTexts(self.series.gather(rows))

    def __len__(self) -> int:
        return len(self.series)

    def __iter__(self) -> Iterator[str]:
        return iter(self.series)

    def __getitem__(self, index: Any) -> Any:
        """One text, or those of a slice, a mask or an array of indices."""
        if isinstance(index, np.ndarray) and index.dtype == bool:
            index = np.flatnonzero(index)
        is_several = isinstance(index, slice | np.ndarray)
        return PackedTexts(self.series[index]) if is_several else self.series[int(index)]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, list | tuple | PackedTexts) and list(self) == list(other)

    def __repr__(self) -> str:
        return f"PackedTexts({len(self):,} texts)"
