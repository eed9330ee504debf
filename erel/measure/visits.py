"""A log cut into the visits to parallel blocks and what lies around them."""

from collections.abc import Collection, Mapping, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from erel.log import EventLog, closed_symbols, runs

Indices = NDArray[np.intp]


class Visits(NamedTuple):
    """The visits to one block. Places are indices into the whole log's `closed_symbols`.

    log: a trace for each visit in a variant, over the block's activities, so traces may repeat.
    places: (events,) where each of those events is.
    variants: (visits,) the variant that each visit is in.
    """

    log: EventLog
    places: Indices
    variants: Indices

    @property
    def firsts(self) -> Indices:
        """The place of each visit's first event."""
        return self.places[self.log.offsets[:-1]]

    @property
    def lasts(self) -> Indices:
        """The place of each visit's last event."""
        return self.places[self.log.offsets[1:] - 1]

    @property
    def hidden(self) -> Indices:
        """How many other events each visit passes over."""
        return np.asarray(self.lasts - self.firsts + 1 - self.log.lengths)

    @property
    def hidden_places(self) -> Indices:
        """Where those events are."""
        passed = np.diff(self.places) - 1
        passed[self.log.offsets[1:-1] - 1] = 0
        return runs(self.places[:-1] + 1, passed)


class Cut(NamedTuple):
    """A log with each visit made one event, and those visits, block by block.

    outer: has the variants of the whole log, in their order, so traces may repeat.
    places: where each of its `closed_symbols` begins among those of the whole log.
    """

    outer: EventLog
    places: Indices
    visits: list[Visits]


def cut(log: EventLog, blocks: Mapping[str, Sequence[str]], passing: Collection[str] = ()) -> Cut:
    """Cut the log by these blocks, each a name with its activities.

    A visit is a longest run of a block's activities. The `passing` activities do not end one.
    """
    symbols, offsets = closed_symbols(log)
    owner = {name: block for block, names in enumerate(blocks.values()) for name in names}
    block_of = np.array([*(owner.get(name, -1) for name in log.activities), -1], np.int16)
    passes = set(passing)
    firm = np.flatnonzero(np.array([*(n not in passes for n in log.activities), True])[symbols])
    within = block_of[symbols[firm]]
    # Every variant ends outside a block, so no run crosses into the next.
    begins = within != np.roll(within, 1)
    found, edges = [], np.zeros(len(symbols) + 1, np.int8)
    for block, names in enumerate(blocks.values()):
        own = np.flatnonzero(within == block)
        places, bounds = firm[own], np.append(np.flatnonzero(begins[own]), len(own))
        variants = offsets.searchsorted(places[bounds[:-1]], "right") - 1
        local = _codes(log.activities, names)[symbols[places]]
        visits = Visits(
            EventLog(tuple(names), local, bounds, log.counts[variants]), places, variants
        )
        edges[visits.firsts + 1] += 1
        edges[visits.lasts + 1] -= 1
        found.append(visits)

    # An activity that happens to have a block's name must not be taken for the block.
    names = [
        list(blocks)[owner[name]] if name in owner else f"{name}\0" if name in blocks else name
        for name in log.activities
    ]
    alphabet = tuple(sorted({*names, *blocks}))
    places = np.flatnonzero(np.cumsum(edges[:-1], dtype=np.int8) == 0)
    kept = symbols[places]
    outer = EventLog(
        alphabet,
        _codes(names, alphabet)[kept[kept < len(names)]],
        places.searchsorted(offsets) - np.arange(len(offsets)),
        log.counts,
        preparation=log.preparation,
    )
    return Cut(outer, places, found)


def branch_log(visits: EventLog, activities: Sequence[str]) -> tuple[EventLog, Indices]:
    """One branch's part of each visit, and which of the visits' events those are."""
    symbols = _codes(visits.activities, activities)[visits.symbols]
    own = np.flatnonzero(symbols >= 0)
    offsets = own.searchsorted(visits.offsets)
    return EventLog(tuple(activities), symbols[own], offsets, visits.counts), own


def distinct(log: EventLog) -> EventLog:
    """A log with no empty trace, with its equal traces gathered, in no particular order.

    A trace is told by a sum of random 64-bit products, which is ten times as fast as by its bytes.
    """
    marks = _marks(1 << int(max(log.lengths.max(initial=0), len(log.activities))).bit_length())
    positions = np.arange(len(log.symbols)) - np.repeat(log.offsets[:-1], log.lengths)
    keys = np.add.reduceat(marks[0, positions] * marks[1, log.symbols], log.offsets[:-1])
    _, firsts, which = np.unique(keys, return_index=True, return_inverse=True)
    counts = np.zeros(len(firsts), np.int64)
    np.add.at(counts, which, log.counts)
    return taken(log, firsts, counts)


def thinned(log: EventLog, events: int) -> EventLog:
    """Every so many cases, whose variants have at most this many events. Frequent ones all stay."""
    counts, every = log.counts, 1
    while log.lengths[counts > 0].sum() > events and np.count_nonzero(counts) > 1:
        every += 1 + every // 2
        counts = np.diff((np.cumsum(log.counts) + every // 2) // every, prepend=0)
    return taken(log, np.flatnonzero(counts), counts[counts > 0])


def taken(log: EventLog, variants: Indices, counts: NDArray[np.int64]) -> EventLog:
    """These variants, in this order and with these counts."""
    lengths = log.lengths[variants]
    symbols = log.symbols[runs(log.offsets[variants], lengths)]
    return EventLog(log.activities, symbols, np.append(0, lengths.cumsum()), counts)


@cache
def _marks(count: int) -> NDArray[np.uint64]:
    return np.random.default_rng(0).integers(2**64, size=(2, count), dtype=np.uint64)


def _codes(names: Sequence[str], alphabet: Sequence[str]) -> NDArray[np.int32]:
    """Each name's index in the alphabet, or -1."""
    code = {name: symbol for symbol, name in enumerate(alphabet)}
    return np.array([code.get(name, -1) for name in names], np.int32)
