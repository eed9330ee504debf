"""Times as the readers hold them: microseconds since 1970 in UTC. This needs no Polars."""

import re
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from erel.readers.labels import is_missing

Times = NDArray[np.int64]

# NumPy's NaT.
NO_TIME = int(np.iinfo(np.int64).min)
HOUR, DAY = 3_600_000_000, 86_400_000_000

# A mark for none that a writer gave its zone as well, and the zero date of MySQL and SAP.
_UNSET = re.compile(r"(?i)(?:nat|nan|none|null)(?:z|[-+][0-9:]+)|0000-00-00.*|0{2,4}[0\s./:-]{4,}")


class TimeColumn(NamedTuple):
    """A column of times, with NO_TIME where it has none.

    readings: the times under each --time-format that fits best; often one, under None.
    zones: True if some values have a zone, and False if some have none.
    unreadable: the rows that have a value but no time, if that was looked for.
    nanoseconds: what each time has beyond its microseconds, if any has.
    doubt: why there are several readings, if it is not that day and month could be exchanged.
    """

    readings: dict[str | None, Times]
    zones: frozenset[bool] = frozenset()
    notes: tuple[str, ...] = ()
    unreadable: NDArray[np.int64] = np.zeros(0, np.int64)
    nanoseconds: NDArray[np.int16] | None = None
    doubt: str = ""

    def under(self, order: str | None) -> Times:
        """The times in this order if the column allows it, else in the likeliest."""
        return self.readings[order if order in self.readings else self.likeliest()[0]]

    def untimed(self) -> NDArray[np.bool_]:
        """The rows that have no time under some reading."""
        rows: NDArray[np.bool_] = np.any([t == NO_TIME for t in self.readings.values()], axis=0)
        return rows

    def likeliest(self) -> list[str | None]:
        """The orders, best first. A wrong one scatters the dates, so the closest together win."""
        if len(self.readings) == 1 or self.doubt:
            return list(self.readings)
        return sorted(self.readings, key=lambda order: spread(self.readings[order]))


def spread(times: Times) -> int:
    """The microseconds from the first time to the last."""
    last = int(times.max(initial=NO_TIME))
    return last - int(times.min(initial=last, where=times != NO_TIME))


def is_unset(text: str) -> bool:
    """Whether a text stands for no time."""
    return is_missing(text) or _UNSET.fullmatch(text.strip()) is not None
