"""The ids of a table's cases."""

from collections.abc import Iterator, Sequence
from typing import overload

import polars as pl

from erel.log import Integers


class CaseIds(Sequence[str]):
    """Ids in a fraction of a list's memory. `series` has them as Polars text, with no copy."""

    def __init__(self, series: pl.Series) -> None:
        self.series = series

    def take(self, cases: Integers) -> "CaseIds":
        """The ids of the cases with these indices."""
        return CaseIds(self.series.gather(cases))

    def __len__(self) -> int:
        return len(self.series)

    def __iter__(self) -> Iterator[str]:
        return iter(self.series)

    @overload
    def __getitem__(self, index: int) -> str: ...
    @overload
    def __getitem__(self, index: slice) -> "CaseIds": ...
    def __getitem__(self, index: int | slice) -> "str | CaseIds":
        if isinstance(index, slice):
            return CaseIds(self.series[index])
        return str(self.series[int(index)])

    def __eq__(self, other: object) -> bool:
        return isinstance(other, list | tuple | CaseIds) and list(self) == list(other)

    def __repr__(self) -> str:
        return f"CaseIds({len(self):,} ids)"
