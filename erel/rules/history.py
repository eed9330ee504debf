"""What cases have done so far: as a log tells it, or kept up while they are simulated."""

from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from erel.log import EventLog, Integers

Indices = NDArray[np.intp]


class Past(Protocol):
    """Some cases, each at one moment. Symbols index `activities`, and their number is the start.

    last, length, run: (cases,) the last symbol, the events so far, and how many of the latest
        events have that symbol.
    """

    activities: tuple[str, ...]
    last: Indices
    length: Indices
    run: Indices

    def look(self, rows: Integers, symbols: Integers) -> tuple[Integers, Integers]:
        """How often each of these cases had its symbol, and if ever, how many events since."""


@dataclass(eq=False)
class History:
    """The `Past` of cases that advance side by side.

    times, latest: (slots, activities) how often each activity happened, and the length of the
        case when it last did. Both have a spare column, for the end.
    slots: (cases,) each case's row in those two.
    """

    activities: tuple[str, ...]
    last: Indices
    length: Indices
    run: Indices
    times: NDArray[np.int32]
    latest: NDArray[np.int32]
    slots: Indices

    @classmethod
    def empty(cls, activities: tuple[str, ...], cases: int) -> "History":
        """This many cases that have not begun."""
        length, run = np.zeros((2, cases), np.intp)
        times, latest = np.zeros((2, cases, len(activities) + 1), np.int32)
        last = np.full(cases, len(activities))
        return cls(activities, last, length, run, times, latest, np.arange(cases))

    def __len__(self) -> int:
        return len(self.slots)

    def advance(self, symbols: Integers) -> None:
        """Add an event to every case."""
        self.run = np.where(symbols == self.last, self.run + 1, 1)
        self.last, self.length = symbols.astype(np.intp), self.length + 1
        cells = self._cells(self.slots, symbols)
        self.times.ravel()[cells] += 1
        self.latest.ravel()[cells] = self.length

    def keep(self, rows: Integers | NDArray[np.bool_]) -> None:
        """Drop all other cases. It copies little, so no row may be named twice."""
        self.last, self.length, self.run = self.last[rows], self.length[rows], self.run[rows]
        self.slots = self.slots[rows]

    def take(self, rows: Integers | NDArray[np.bool_]) -> "History":
        """A copy of these cases. Rows may repeat."""
        slots = self.slots[rows]
        own = self.last[rows], self.length[rows], self.run[rows]
        return History(
            self.activities, *own, self.times[slots], self.latest[slots], np.arange(len(slots))
        )

    def look(self, rows: Integers, symbols: Integers) -> tuple[Integers, Integers]:
        """As for any `Past`."""
        cells = self._cells(self.slots[rows], symbols)
        return self.times.take(cells), self.length[rows] - self.latest.take(cells)

    def _cells(self, slots: Integers, symbols: Integers) -> Integers:
        return slots * self.times.shape[1] + symbols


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

    def look(self, rows: Integers, symbols: Integers) -> tuple[Integers, Integers]:
        """As for any `Past`."""
        keys, times = self._sorted
        base = symbols.astype(np.int64) * len(keys)
        now = base + self._places[rows]
        found = keys.searchsorted(now) - 1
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
        history.times[rows, symbols], since = self.look(rows, symbols)
        history.latest[rows, symbols] = self.length[rows] - since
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
