"""Some traces of a log, with the attributes that are needed as columns."""

from array import array
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from erel.log import Integers, runs
from erel.readers.labels import clean

# Values in UTF-8, as an array of fixed width or of `bytes` objects; empty where there is none.
Column = NDArray[Any]

# Enough events to make NumPy's cost for each call negligible, and few enough to hold as objects.
EVENTS_IN_A_BATCH = 4_000

# 2⁶⁴ over the golden ratio, and a table in which a few hundred names seldom meet.
_SCRAMBLER, _SLOT_BITS = np.uint64(0x9E3779B97F4A7C15), 12


class Keys(NamedTuple):
    """The attributes that are needed. The first of `events` is one that every event should have."""

    events: tuple[str, ...]
    traces: tuple[str, ...]
    everything: bool = False


@dataclass(frozen=True)
class Batch:
    """Whole traces, one after another.

    lengths: (traces,) their numbers of events.
    events, traces: for each key, a value for each event or for each trace.
    place: how messages name the event with this index, such as "line 12".
    content: a value that is equal for two events of a trace if all their attributes are.
    """

    lengths: NDArray[np.int64]
    events: Mapping[str, Column]
    traces: Mapping[str, Column]
    place: Callable[[int], str]
    content: Callable[[int], object]

    @property
    def cases(self) -> NDArray[np.int64]:
        """For each event, the index of its trace."""
        return np.repeat(np.arange(len(self.lengths)), self.lengths)

    def take(self, traces: Integers) -> "Batch":
        """The traces with these indices."""
        lengths = self.lengths[traces]
        rows = runs((np.cumsum(self.lengths) - self.lengths)[traces], lengths)
        return Batch(
            lengths,
            {key: column[rows] for key, column in self.events.items()},
            {key: column[traces] for key, column in self.traces.items()},
            lambda event: self.place(int(rows[event])),
            lambda event: self.content(int(rows[event])),
        )

    def followed_by(self, other: "Batch") -> "Batch":
        """The traces of both."""
        own = int(self.lengths.sum())
        return Batch(
            np.concatenate([self.lengths, other.lengths]),
            _stacked([self.events, other.events], [own, int(other.lengths.sum())]),
            _stacked([self.traces, other.traces], [len(self.lengths), len(other.lengths)]),
            lambda event: self.place(event) if event < own else other.place(event - own),
            lambda event: self.content(event) if event < own else other.content(event - own),
        )


def _stacked(parts: list[Mapping[str, Column]], sizes: list[int]) -> dict[str, Column]:
    return {
        key: np.concatenate(
            [part.get(key, np.zeros(size, "S8")) for part, size in zip(parts, sizes, strict=True)]
        )
        for key in {**parts[0], **parts[1]}
    }


class Records:
    """Traces that arrive one by one, with their attributes as mappings.

    unit: what the numbers in `places` count.
    text: turns a value into its text, and None into "", if the values are not text already.
    """

    def __init__(self, unit: str, text: Callable[[object], str] | None = None) -> None:
        self._unit, self._text = unit, text
        self.traces: list[Mapping[str, Any]] = []
        self.events: list[Mapping[str, Any]] = []
        self._lengths: list[int] = []
        self._places: list[object] = []

    def add(
        self,
        attributes: Mapping[str, Any],
        events: Sequence[Mapping[str, Any]],
        places: Sequence[object],
    ) -> None:
        """Add a trace, with the place in its source of each event."""
        self.traces.append(attributes)
        self.events += events
        self._places += places
        self._lengths.append(len(events))

    @property
    def is_full(self) -> bool:
        """Whether there is enough for a batch."""
        return len(self.events) + len(self.traces) >= EVENTS_IN_A_BATCH

    def drain(self, keys: Keys) -> Batch:
        """The traces so far, which are then forgotten here."""
        traces, events, places, lengths = self.traces, self.events, self._places, self._lengths
        self.traces, self.events, self._places, self._lengths = [], [], [], []
        return Batch(
            np.array(lengths, np.int64),
            self._columns(events, keys.events, keys.everything),
            self._columns(traces, keys.traces, keys.everything),
            lambda event: f"{self._unit} {places[event]}",
            lambda event: repr(list(events[event].items())),
        )

    def _columns(
        self, records: Sequence[Mapping[str, Any]], named: Sequence[str], everything: bool
    ) -> dict[str, Column]:
        others = (key for record in records for key in record) if everything else ()
        keys = dict.fromkeys(chain(named, others))
        return {key: self._column(records, key) for key in keys if isinstance(key, str)}

    def _column(self, records: Sequence[Mapping[str, Any]], key: str) -> Column:
        values = [record.get(key, "") for record in records]
        if self._text is not None:
            values = [value if type(value) is str else self._text(value) for value in values]
        try:
            return np.array(list(map(str.encode, values)), object)
        except UnicodeError:
            return np.array([value.encode("utf-8", "surrogatepass") for value in values], object)


def decoded(value: bytes) -> str:
    """A column's value as text."""
    return value.decode("utf-8", "surrogatepass")


def filled(column: Column) -> NDArray[np.bool_]:
    """The rows that have a value."""
    is_text = column.dtype.kind == "S"
    rows: NDArray[np.bool_] = (
        column.view(np.uint8)[:: column.itemsize] if is_text else column
    ).astype(bool)
    return rows


def equal(column: Column, value: bytes) -> NDArray[np.bool_]:
    """The rows of a column of fixed width that have this value. Fastest if all do."""
    if column.tobytes() == value.ljust(column.itemsize, b"\0") * len(column):
        return np.ones(len(column), bool)
    rows: NDArray[np.bool_] = column == value
    return rows


def distinct(column: Column) -> tuple[list[str], NDArray[np.intp]]:
    """A column's different texts in the order of their first rows, and each row's index there."""
    firsts = _first_equals(column)
    is_first = firsts == np.arange(len(column))
    values = column[is_first].tolist()
    codes = {value: code for code, value in enumerate(dict.fromkeys(values))}
    found = np.fromiter(map(codes.__getitem__, values), np.intp, len(values))
    return list(map(decoded, codes)), found[np.cumsum(is_first)[firsts] - 1]


def _first_equals(column: Column) -> NDArray[np.intp]:
    """For each row, the first with its value if a hash table finds that, and else itself."""
    rows = np.arange(len(column))
    if column.dtype.kind != "S" or column.itemsize % 8:
        return rows
    words = column.view(np.uint64).reshape(len(column), column.itemsize // 8).T
    hashes = np.zeros(len(column), np.uint64)
    for word in words:
        hashes = (hashes ^ word) * _SCRAMBLER
    slots = (hashes >> 64 - _SLOT_BITS).astype(np.intp)
    table = np.full(1 << _SLOT_BITS, len(column))
    np.minimum.at(table, slots, rows)
    firsts = table[slots]
    same = np.logical_and.reduce([word[firsts] == word for word in words])
    return np.where(same, firsts, rows)


class Gathered:
    """The columns of one batch after another, with each different text held once."""

    def __init__(self) -> None:
        self._columns: dict[str, tuple[dict[str, int], array[int]]] = {}
        self._rows = 0

    def add(self, columns: Mapping[str, Column], rows: int) -> None:
        """Add so many rows. They have no value for a key that is not among the columns."""
        for key, column in columns.items():
            numbers, codes = self._columns.setdefault(key, ({"": 0}, array("i")))
            texts, found = distinct(column)
            known = np.array([numbers.setdefault(clean(t), len(numbers)) for t in texts], np.int32)
            codes.frombytes(bytes(4 * (self._rows - len(codes))) + known[found].tobytes())
        self._rows += rows

    def finished(self) -> dict[str, tuple[list[str], NDArray[np.int32]]]:
        """Each column's texts, and each row's index there."""
        for _, codes in self._columns.values():
            codes.frombytes(bytes(4 * (self._rows - len(codes))))
        return {k: (list(t), np.frombuffer(c, np.int32)) for k, (t, c) in self._columns.items()}
