"""What cases have done so far: as a log tells it, or kept up while they are simulated."""

from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from erel.log import EventLog, Integers

Indices = NDArray[np.intp]


# What a history question compares with its threshold. The first two are figures of an activity.
TIMES, RECENCY, RUN, LENGTH = range(4)
# An activity's recency is this, less the events since it last happened; 0 or less if it never did.
JUST_NOW = 1 << 30
_LARGEST_INDEX = 8_000_000


class Past(Protocol):
    """Some cases, each at one moment. Symbols index `activities`, and their number is the start.

    last: (cases,) the last symbol.
    """

    activities: tuple[str, ...]
    last: Indices

    def figures(self, rows: Integers, kinds: Integers, symbols: Integers) -> Integers:
        """One figure of each of these cases. For RUN and LENGTH the symbol is 0."""


@dataclass(eq=False)
class History:
    """The `Past` of cases that advance side by side.

    length, run: (cases,) the events so far, and how many of the latest have the last symbol.
    table: a line for each case: the times of each symbol, then its recency plus the length, which
        changes only when it happens, and last the run and the length.
    slots: (cases,) each case's place in the table.
    """

    activities: tuple[str, ...]
    last: Indices
    length: Indices
    run: Indices
    table: NDArray[np.int32]
    slots: Indices

    @classmethod
    def empty(cls, activities: tuple[str, ...], cases: int) -> "History":
        """This many cases that have not begun."""
        length, run = np.zeros((2, cases), np.intp)
        table = np.zeros((cases, 2 * len(activities) + 4), np.int32)
        return cls(
            activities, np.full(cases, len(activities)), length, run, table, np.arange(cases)
        )

    def __len__(self) -> int:
        return len(self.slots)

    @property
    def times(self) -> NDArray[np.int32]:
        """(cases, activities) how often each case has had each activity."""
        return self.table[self.slots, : len(self.activities)]

    def advance(self, symbols: Integers) -> None:
        """Add an event to every case. The end counts as one, for a case that is then dropped."""
        self.run = np.where(symbols == self.last, self.run + 1, 1)
        self.last, self.length = symbols.astype(np.intp), self.length + 1
        cells, firsts = self.table.ravel(), self.slots * self.table.shape[1]
        cells[firsts + symbols] += 1
        cells[firsts + self._offsets[RECENCY] + symbols] = JUST_NOW + self.length
        cells[firsts + self._offsets[RUN]] = self.run
        cells[firsts + self._offsets[LENGTH]] = self.length

    def keep(self, rows: Integers | NDArray[np.bool_]) -> None:
        """Drop all other cases. It copies little, so no row may be named twice."""
        self.last, self.length, self.run = self.last[rows], self.length[rows], self.run[rows]
        self.slots = self.slots[rows]

    def take(self, rows: Integers | NDArray[np.bool_]) -> "History":
        """A copy of these cases. Rows may repeat."""
        slots, own = self.slots[rows], (self.last[rows], self.length[rows], self.run[rows])
        return History(self.activities, *own, self.table[slots], np.arange(len(slots)))

    def figures(self, rows: Integers, kinds: Integers, symbols: Integers) -> Integers:
        """As for any `Past`."""
        cells = self.slots.take(rows) * self.table.shape[1] + self._offsets.take(kinds) + symbols
        return np.asarray(self.table.take(cells) - (kinds == RECENCY) * self.length.take(rows))

    @cached_property
    def _offsets(self) -> Indices:
        width = len(self.activities) + 1
        return np.array([0, width, 2 * width, 2 * width + 1])


class LogPast:
    """The `Past` after so many events of a log's variants.

    It is looked up among the log's sorted events, so its memory does not grow with the activities.
    """

    def __init__(self, log: EventLog, variants: Integers, positions: Integers) -> None:
        self.activities, self.length = log.activities, positions.astype(np.intp, copy=False)
        self._log, self._firsts = log, log.offsets[variants]
        self._places = self._firsts + positions
        self.last = self._of_last_event(log.symbols, len(log.activities))
        self.run = self._of_last_event(_counted_runs(log.symbols, log.offsets), 0)

    def figures(self, rows: Integers, kinds: Integers, symbols: Integers) -> Integers:
        """As for any `Past`."""
        times, since = self.look(rows, symbols)
        recency = (JUST_NOW - since) * (times > 0)
        return np.choose(kinds, (times, recency, self.run[rows], self.length[rows]))

    def look(self, rows: Integers, symbols: Integers) -> tuple[Integers, Integers]:
        """How often each of these cases had its symbol and, if ever, how many events since."""
        keys, times = self._sorted
        base = symbols.astype(np.int64) * len(keys)
        now = base + self._places[rows]
        found = keys.searchsorted(now) - 1 if self._index is None else self._index.take(now)
        latest = keys[found]
        return times[found] * (latest >= base + self._firsts[rows]), now - latest - 1

    def done(self, rows: Integers) -> tuple[NDArray[np.bool_], Indices, Integers]:
        """The distinct activities that these cases have had.

        Returns a mask with a line for each case, and the line and the symbol of each of its marks.
        """
        places, symbols = self._first_times
        first = places.searchsorted(self._firsts[rows])
        number = places.searchsorted(self._places[rows]) - first
        marked = np.arange(number.max(initial=0)) < number[:, None]
        lines, columns = np.nonzero(marked)
        return marked, lines, symbols[first[lines] + columns]

    def history(self) -> History:
        """The same cases, ready to advance."""
        history = History.empty(self.activities, len(self.last))
        history.last, history.length, history.run = self.last, self.length, self.run
        _, rows, symbols = self.done(history.slots)
        history.table[rows, symbols], since = self.look(rows, symbols)
        latest = JUST_NOW + self.length[rows] - since
        history.table[rows, len(self.activities) + 1 + symbols] = latest
        history.table[:, -2], history.table[:, -1] = self.run, self.length
        return history

    def _of_last_event(self, values: Integers, at_start: int) -> Indices:
        places = np.where(self.length > 0, self._places - 1, -1)
        return np.append(values, at_start)[places].astype(np.intp)

    @cached_property
    def _sorted(self) -> tuple[NDArray[np.int64], Integers]:
        """Every event as a key that sorts by symbol and then by place, after a key below all.

        With each key, how often its symbol has happened in its variant by then.
        """
        log = self._log
        narrow = log.symbols.astype(np.min_scalar_type(len(log.activities)))
        order = narrow.argsort(kind="stable")
        symbols = log.symbols[order].astype(np.int64)
        variants = np.repeat(np.arange(log.variants), log.lengths)[order]
        times = _counted_runs(symbols * log.variants + variants, np.zeros(0, np.intp))
        return np.append(-1, symbols * (len(order) + 1) + order), np.append(0, times)

    @cached_property
    def _index(self) -> NDArray[np.int32] | None:
        """For every possible key, the place of the last one below it; None if that is too large."""
        keys, _ = self._sorted
        size = (len(self.activities) + 1) * len(keys)
        if size > min(_LARGEST_INDEX, 100 * len(self.last)):
            return None
        return np.arange(len(keys), dtype=np.int32).repeat(np.diff(keys, append=size - 1))

    @cached_property
    def _first_times(self) -> tuple[Integers, Integers]:
        """The places and symbols of the events that are their variant's first of that symbol."""
        keys, times = self._sorted
        places = np.sort(keys[times == 1] % len(keys))
        return places, self._log.symbols[places]


def _counted_runs(values: Integers, breaks: Integers) -> Indices:
    """Each value's place from 1 in its run of equal ones. A new run also begins at each break."""
    begins = np.ones(len(values) + 1, bool)
    begins[1:-1] = values[1:] != values[:-1]
    begins[breaks] = True
    places = np.arange(len(values))
    return places - np.maximum.accumulate(places * begins[:-1]) + 1
