"""Putting a table's rows in the order of their traces."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from erel.log import Integers
from erel.readers.events import Mask, pairs
from erel.readers.times.values import Times

Rows = NDArray[np.uint32]

# Events: enough for NumPy to be quick, and their arrays small beside a large table's.
_PART = 1 << 18
# A log runs newest first if its steps go up the file this many times as often as down.
MOSTLY = 9


class Events(NamedTuple):
    """Each row's case and activity, and whether it is an event of the log.

    nanoseconds: what its time has beyond microseconds, if any has.
    reading: the order of day and month that the dates turned out to have.
    """

    cases: NDArray[np.int32]
    activities: Integers
    kept: Mask
    nanoseconds: Integers | None = None
    reading: str | None = None

    def ordered(self, times: Times | None) -> "Order":
        """The events case after case, by time and then by row."""
        rows = np.flatnonzero(self.kept).astype(np.uint32)
        keys = (
            [] if times is None else [key for key in (self.nanoseconds, times) if key is not None]
        )
        if len(keys) < 2 and _are_in_order(self.cases, times):
            return Order(self, rows, times)
        for key in keys:
            rows = rows[np.argsort(key[rows], kind="stable")]
        # A stable sort by case, several times faster for having the places packed into the keys.
        packed = pairs(self.cases[rows], np.arange(len(rows), dtype=np.uint32))
        packed.sort()
        return Order(self, rows[packed.astype(np.uint32)], times)


def _are_in_order(cases: Integers, times: Times | None) -> bool:
    if (cases[1:] < cases[:-1]).any():
        return False
    return times is None or not ((times[1:] < times[:-1]) & (cases[1:] == cases[:-1])).any()


class Order:
    """The events' rows, case after case. Step i goes from event i to event i + 1."""

    def __init__(self, events: Events, rows: Rows, times: Times | None) -> None:
        self.events, self.rows, self.times = events, rows, times

    def with_rows(self, rows: Rows) -> "Order":
        return Order(self.events, rows, self.times)

    @cached_property
    def symbols(self) -> Integers:
        """Each event's activity."""
        return self.events.activities[self.rows]

    @cached_property
    def within(self) -> Mask:
        """The steps that stay in one case."""
        cases = self.events.cases[self.rows]
        same: Mask = cases[1:] == cases[:-1]
        return same

    @cached_property
    def tied(self) -> Mask:
        """The steps within a case that take no time."""
        if self.times is None:
            return self.within
        times = self.times[self.rows]
        equal: Mask = self.within & (times[1:] == times[:-1])
        if (finer := self.events.nanoseconds) is not None:
            equal &= np.diff(finer[self.rows]) == 0
        return equal

    def moments(self) -> tuple[NDArray[np.uint32], NDArray[np.uint32]]:
        """The events that share their time with another in the case, and each one's group."""
        follows = np.concatenate([[False], self.tied])
        events = np.flatnonzero(follows | np.roll(follows, -1)).astype(np.uint32)
        return events, np.cumsum(~follows[events], dtype=np.uint32)

    def with_ties_reversed(self) -> "Order":
        events, groups = self.moments()
        sizes = np.bincount(groups)
        mirrored = (2 * sizes.cumsum() - sizes - 1)[groups] - np.arange(len(events))
        rows = self.rows.copy()
        rows[events] = rows[events[mirrored]]
        return self.with_rows(rows)

    def parts(self) -> Iterator["Order"]:
        """The order in pieces of whole cases, on which to work with little memory."""
        start = 0
        while start < len(self.rows):
            rest = self.within[start + _PART - 1 :]
            end = len(self.rows) if rest.all() else start + _PART + int(rest.argmin())
            yield self.with_rows(self.rows[start:end])
            start = end

    def cases_among(self, events: Mask) -> int:
        """How many cases have one of these events."""
        return int(np.count_nonzero(np.diff(self.events.cases[self.rows[events]], prepend=-1)))

    def directions(self) -> tuple[int, int]:
        """How many of the steps that take time go down the table, and how many up."""
        timed = self.within & ~self.tied
        down = int(np.count_nonzero(timed & (self.rows[1:] > self.rows[:-1])))
        return down, int(np.count_nonzero(timed)) - down
