"""The order of a visit's events: before each one, the branches' next activities race by weight."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from erel.log import EventLog

Floats = NDArray[np.float64]

# Learnt weights stay between this and its inverse. Free ones would let a race imitate a sequence.
HEAVIEST = 4.0


class Races(NamedTuple):
    """The race before each event of some visits.

    entrants: (races, branches) the distinct line-ups. A branch that is over has the end symbol.
    of_event: (events,) each event's line-up.
    """

    visits: EventLog
    entrants: NDArray[np.intp]
    of_event: NDArray[np.intp]

    def bits(self, weights: Sequence[float] | Floats) -> Floats:
        """What the order of each visit's events costs, given each activity's weight."""
        weight = np.append(weights, 0.0)
        fields = np.log2(weight[self.entrants].sum(axis=1))
        each = fields[self.of_event] - np.log2(weight[:-1])[self.visits.symbols]
        return np.add.reduceat(each, self.visits.offsets[:-1]) if len(each) else each

    def best_weights(self, rounds: int = 60) -> Floats:
        """The weights under which the orders are likeliest, by Hunter's MM algorithm."""
        end, counts = (
            len(self.visits.activities),
            np.repeat(self.visits.counts, self.visits.lengths),
        )
        # An activity that runs alone says nothing about its weight.
        counts = counts * ((self.entrants < end).sum(axis=1) > 1)[self.of_event]
        held = np.bincount(self.of_event, counts, len(self.entrants))
        wins = np.bincount(self.visits.symbols, counts, end)
        weights, flat = np.append(np.ones(end), 0.0), self.entrants.ravel()
        for _ in range(rounds):
            shares = np.repeat(held / weights[self.entrants].sum(axis=1), self.entrants.shape[1])
            entered = np.bincount(flat, shares, end + 1)[:end]
            np.divide(wins, entered, out=weights[:end], where=entered > 0)
            np.clip(weights[:end], 1 / HEAVIEST, HEAVIEST, out=weights[:end])
        return weights[:end]


def races(visits: EventLog, branch_of: NDArray[np.intp]) -> Races:
    """The races in these visits, given the branch of each of their activities."""
    end, events = len(visits.activities), len(visits.symbols)
    branches, places = branch_of[visits.symbols], np.arange(events)
    limits, symbols = np.repeat(visits.offsets[1:], visits.lengths), np.append(visits.symbols, end)
    columns, keys, span = [], np.zeros(events, np.int64), 1
    for branch in range(branch_of.max() + 1):
        coming = np.minimum.accumulate(np.where(branches == branch, places, events)[::-1])[::-1]
        columns.append(np.where(coming < limits, symbols[coming], end))
        if span * (end + 1) >= 2**62:
            keys, span = np.unique(keys, return_inverse=True)[1], events
        keys, span = keys * (end + 1) + columns[-1], span * (end + 1)
    distinct, of_event = np.unique(keys, return_inverse=True)
    examples = np.empty(len(distinct), np.intp)
    examples[of_event] = places
    entrants = np.column_stack([column[examples] for column in columns]).astype(np.intp)
    return Races(visits, entrants, of_event)
