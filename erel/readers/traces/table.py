"""The table of events that some batches of traces make."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from erel.cases import CASE_PREFIX, Attribute
from erel.errors import LogError
from erel.log import Integers
from erel.readers.attributes import typed
from erel.readers.byte_columns import Column, distinct, filled
from erel.readers.columns import Columns
from erel.readers.events import EventTable, Fault, Labels
from erel.readers.labels import clean
from erel.readers.names import CASE, NAME
from erel.readers.times.iso import completed
from erel.readers.times.values import TimeColumn, Times
from erel.wording import quoted


class Packed(NamedTuple):
    """A batch's column: its different texts, joined by NUL, and each row's index among them."""

    texts: str
    codes: Integers
    has_blank: bool

    @classmethod
    def of(cls, column: Column) -> "Packed":
        if not filled(column).any():
            return cls.blank(len(column))
        texts, codes = distinct(column)
        texts = [clean(text).replace("\0", "\ufffd") for text in texts]
        return cls("\0".join(texts), codes.astype(np.min_scalar_type(len(texts))), "" in texts)

    @classmethod
    def blank(cls, size: int) -> "Packed":
        return cls("", np.zeros(size, np.uint8), True)


class Kept(NamedTuple):
    """What is kept of a batch. `loose` has the texts of each key's times that are still unread."""

    lengths: NDArray[np.int64]
    events: dict[str, Packed]
    traces: dict[str, Packed]
    times: dict[str, TimeColumn]
    loose: dict[str, list[str]]
    lines: Integers | None
    contents: dict[int, int]


class Head(NamedTuple):
    """What a log's declarations and first trace told. `time_keys` has the timestamp's first."""

    columns: Columns
    time_keys: list[str]
    event_keys: list[str]
    trace_keys: list[str]
    numbered: list[int]
    defaults: Mapping[str, str]
    time_format: str | None
    unit: str

    @property
    def activity_keys(self) -> list[str]:
        return [self.columns.names[place] for place in self.columns.activity]


class TraceTable(EventTable):
    """valued: the keys that some event so far has. before: how many traces came earlier."""

    unit, is_whole = "event", False

    def __init__(self, head: Head, batches: list[Kept], valued: Collection[str], before: int):
        self._head, self._batches, self._before, self.notes = head, batches, before, []
        lengths = np.concatenate([batch.lengths for batch in batches])
        self._starts = np.cumsum([0, *(batch.lengths.sum() for batch in batches)])
        self.case_count = len(lengths)
        self.cases = np.repeat(np.arange(len(lengths), dtype=np.int32), lengths)
        self.usable, self.caseless = np.ones(len(self.cases), bool), np.zeros(len(self.cases), bool)

        columns = head.columns
        later = (key for batch in batches for key in batch.events if key in valued)
        names = list(dict.fromkeys([*columns.names, *later]))
        self._of_traces = {CASE: NAME}
        later = (key for batch in batches for key, found in batch.traces.items() if found.texts)
        for key in dict.fromkeys([*head.trace_keys, *later]):
            self._of_traces[CASE_PREFIX + key if key in names else key] = key
        # A key that was looked for and never found is no column.
        known = {*valued, *head.event_keys, *self._of_traces, *head.activity_keys}
        names = [name * (name in known) for name in dict.fromkeys([*names, *self._of_traces])]
        absent = {place: None for place, name in enumerate(names) if not name}
        roles: dict[Any, Any] = {
            role: absent.get(getattr(columns, role), getattr(columns, role))
            for role in ("lifecycle", "resource")
        }
        time = tuple(place for place in columns.time if head.time_keys[0] in valued)
        self.columns = columns = columns._replace(names=names, time=time, **roles)
        self.activities = list(map(self.labels, columns.activity))
        self.transitions = None if columns.lifecycle is None else self.labels(columns.lifecycle)
        self.times = self._times(head.time_keys[0]) if time else None

    def fault(self, row: int) -> Fault:
        batch, event = self._find(row)
        assert batch.lines is not None
        place = f"{self._head.unit} {batch.lines[event]}"
        if self._head.unit == "trace":
            place += f", event {row - np.searchsorted(self.cases, self.cases[row]) + 1}"
        if self.activities[0].names[self.activities[0].codes[row]] and self.times is not None:
            order = "".join(f"{order} " for order in list(self.times.readings)[:1] if order)
            return Fault(
                place,
                f"{quoted(self.stamp(row))} is not a readable {order}date; correct it, give its "
                "pattern (such as '%d/%m/%Y %H:%M') with --time-format",
            )
        missing = f"the event has no {quoted(self._head.activity_keys[0])}"
        return Fault(place, f"{missing}; name the attribute that holds it with --activity")

    def stamp(self, row: int) -> str:
        (batch, event), key = self._find(row), self._head.time_keys[0]
        return batch.loose[key][int(np.searchsorted(batch.times[key].unreadable, event))].strip()

    def other_times(self, rows: Integers | None, reading: str | None) -> Times | None:
        with suppress(LogError, IndexError):
            times = self._times(self._head.time_keys[1]).under(reading)
            return times if rows is None else times[rows]
        return None

    def contents(self, rows: Integers) -> Integers:
        places = zip(self._batches, self._starts.tolist(), strict=False)
        known = {start + e: c for batch, start in places for e, c in batch.contents.items()}
        return np.array([known.get(row, row) for row in rows.tolist()], np.int64)

    def number_columns(self) -> list[int]:
        return [place for place in self._head.numbered if self.columns.names[place]]

    def labels(self, place: int) -> Labels:
        key = self.columns.names[place]
        names, codes = _merged([b.events.get(key) for b in self._batches], np.diff(self._starts))
        is_defaulted = place in (*self.columns.activity, self.columns.lifecycle)
        default = clean(self._head.defaults.get(key, "")) * is_defaulted
        return Labels([name or default for name in names], codes)

    def case_column(self, place: int) -> Labels | None:
        if (key := self._of_traces.get(self.columns.names[place])) is None:
            return None
        sizes = np.array([len(batch.lengths) for batch in self._batches])
        return _merged([batch.traces.get(key) for batch in self._batches], sizes)

    def attributes(
        self, places: Sequence[int], rows: Integers | None, time_format: str | None
    ) -> Iterator[Attribute]:
        for place in places:
            name = self.columns.names[place]
            if of_cases := self.case_column(place):
                yield replace(typed(name, of_cases, time_format), level="case")
            else:
                names, codes = self.labels(place)
                yield typed(
                    name, Labels(names, codes if rows is None else codes[rows]), time_format
                )

    def ids(self, cases: Integers) -> Sequence[str]:
        names, codes = self.case_column(0) or Labels([], cases)
        return [names[codes[case]] or str(self._before + case + 1) for case in cases.tolist()]

    def _find(self, row: int) -> tuple[Kept, int]:
        index = int(np.searchsorted(self._starts, row, "right")) - 1
        return self._batches[index], row - int(self._starts[index])

    def _times(self, key: str) -> TimeColumn:
        parts = [batch.times[key] for batch in self._batches]
        nanoseconds = None
        for part, start in zip(parts, self._starts.tolist(), strict=False):
            if part.nanoseconds is not None:
                if nanoseconds is None:
                    nanoseconds = np.zeros(len(self.cases), np.int16)
                nanoseconds[start : start + len(part.nanoseconds)] = part.nanoseconds
        plain = TimeColumn(
            {None: np.concatenate([part.readings[None] for part in parts])},
            frozenset().union(*(part.zones for part in parts)),
            (),
            np.concatenate([p.unreadable + s for p, s in zip(parts, self._starts, strict=False)]),
            nanoseconds,
        )
        texts = [text for batch in self._batches for text in batch.loose[key]]
        return completed(plain, texts, self._head.time_format)


def _merged(columns: Sequence[Packed | None], sizes: Integers) -> Labels:
    """One column of those of several batches. A batch that has none has no values."""
    numbers: dict[str, int] = {}
    codes = []
    for column, size in zip(columns, sizes.tolist(), strict=True):
        texts, own, _ = column or Packed.blank(size)
        found = [numbers.setdefault(text, len(numbers)) for text in texts.split("\0")]
        codes.append(np.array(found, np.int32)[own])
    return Labels(list(numbers), np.concatenate(codes))
