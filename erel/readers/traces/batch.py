"""Some traces of a log, with the attributes that are needed as columns."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from erel.log import Integers, runs
from erel.readers.byte_columns import Column, column_of

# Enough events to make NumPy's cost for each call negligible, and few enough to hold as objects.
EVENTS_IN_A_BATCH = 4_000


class Keys(NamedTuple):
    """The attributes that are needed. The first of `events` is one that every event should have.

    everything: whether all others are needed too.
    """

    events: tuple[str, ...]
    traces: tuple[str, ...]
    everything: bool


@dataclass(frozen=True)
class Batch:
    """Whole traces, one after another.

    lengths: (traces,) their numbers of events.
    events, traces: for each key, a value for each event or for each trace.
    lines: each event's line, or whatever else its source counts.
    content: a value that is equal for two events of a trace if all their attributes are.
    """

    lengths: NDArray[np.int64]
    events: Mapping[str, Column]
    traces: Mapping[str, Column]
    lines: Callable[[], Integers]
    content: Callable[[int], object]

    def take(self, traces: Integers) -> "Batch":
        """The traces with these indices."""
        lengths = self.lengths[traces]
        rows = runs((np.cumsum(self.lengths) - self.lengths)[traces], lengths)
        return Batch(
            lengths,
            {key: column[rows] for key, column in self.events.items()},
            {key: column[traces] for key, column in self.traces.items()},
            lambda: self.lines()[rows],
            lambda event: self.content(int(rows[event])),
        )

    def followed_by(self, other: "Batch") -> "Batch":
        """The traces of both."""
        own = int(self.lengths.sum())
        return Batch(
            np.concatenate([self.lengths, other.lengths]),
            _stacked([self.events, other.events], [own, int(other.lengths.sum())]),
            _stacked([self.traces, other.traces], [len(self.lengths), len(other.lengths)]),
            lambda: np.concatenate([self.lines(), other.lines()]),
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

    text: turns a value into its text, and None into "", if the values are not text already.
    """

    def __init__(self, text: Callable[[object], str] = str) -> None:
        self.text = text
        self.traces: list[Mapping[str, Any]] = []
        self.events: list[Mapping[str, Any]] = []
        self._lengths: list[int] = []
        self._lines: list[int] = []

    def add(
        self, attributes: Mapping[str, Any], events: Sequence[Mapping[str, Any]], lines: list[int]
    ) -> None:
        """Add a trace, with the line of each event."""
        self.traces.append(attributes)
        self.events += events
        self._lines += lines
        self._lengths.append(len(events))

    @property
    def is_full(self) -> bool:
        """Whether there is enough for a batch."""
        return len(self.events) + len(self.traces) >= EVENTS_IN_A_BATCH

    def drain(self, keys: Keys) -> Batch:
        """The traces so far, which are then forgotten here."""
        traces, events, lines, lengths = self.traces, self.events, self._lines, self._lengths
        self.traces, self.events, self._lines, self._lengths = [], [], [], []
        return Batch(
            np.array(lengths, np.int64),
            self._columns(events, keys.events, keys.everything),
            self._columns(traces, keys.traces, keys.everything),
            lambda: np.array(lines, np.int64),
            lambda event: repr(list(events[event].items())),
        )

    def _columns(
        self, records: Sequence[Mapping[str, Any]], named: Sequence[str], everything: bool
    ) -> dict[str, Column]:
        columns = {}
        for key in dict.fromkeys(chain(named, *(records if everything else ()))):
            values = [record.get(key, "") for record in records]
            if self.text is not str:
                values = [value if type(value) is str else self.text(value) for value in values]
            columns[str(key)] = column_of(values)
        return columns
