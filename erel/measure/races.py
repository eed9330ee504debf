"""The order of a visit's events: before each one, the branches' next activities race by weight."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from erel.log import EventLog

Floats = NDArray[np.float64]

# Learnt weights stay between this and its inverse. Free ones would let a race imitate a sequence.
_HEAVIEST = 4.0
# A repeat, such as a test on the next day, may well wait until all else is done.
_LIGHTEST_REPEAT = 0.01
# Weights are stored in hundredths.
_SETTLED = 1e-4


class Races(NamedTuple):
    """The race before each event of some visits.

    A runner is an activity's symbol, plus the number of activities if the visit has had it before.

    winners: (events,) the runner that each event is.
    line_ups: (races, branches) the distinct ones. A branch that is over has -1.
    of_event: (events,) each event's line-up.
    """

    visits: EventLog
    winners: NDArray[np.intp]
    line_ups: NDArray[np.intp]
    of_event: NDArray[np.intp]

    def bits(self, weights: Sequence[float] | Floats) -> Floats:
        """What the order of each visit's events costs, given each runner's weight."""
        fields = np.log2(np.append(weights, 0.0)[self.line_ups].sum(axis=1))
        each = fields[self.of_event] - np.log2(weights)[self.winners]
        return np.add.reduceat(each, self.visits.offsets[:-1])

    def best_weights(self, rounds: int = 200) -> Floats:
        """The weights under which the orders are likeliest, by minorisation and maximisation."""
        activities, counts = len(self.visits.activities), self.visits.counts
        # An activity that runs alone says nothing about its weight.
        counts = (
            counts.repeat(self.visits.lengths) * ((self.line_ups >= 0).sum(1) > 1)[self.of_event]
        )
        held = np.bincount(self.of_event, counts, len(self.line_ups))
        wins = np.bincount(self.winners, counts, 2 * activities)
        # No matrix product: on a busy machine, BLAS's threads would spend seconds waiting.
        races, columns = np.nonzero(self.line_ups >= 0)
        runners, weights = self.line_ups[races, columns], np.ones(2 * activities)
        least = np.repeat([1 / _HEAVIEST, _LIGHTEST_REPEAT], activities)
        for _ in range(rounds):
            fields = np.bincount(races, weights[runners])
            entered = np.bincount(runners, (held / fields)[races], len(weights))
            better = np.divide(wins, entered, out=weights.copy(), where=entered > 0)
            weights, before = np.minimum(np.maximum(better, least), _HEAVIEST), weights
            if abs(weights - before).max() < _SETTLED:
                break
        return weights


def races(visits: EventLog, branch_of: NDArray[np.intp]) -> Races:
    """The races in these visits, given the branch of each of their activities."""
    width, events = len(visits.activities), len(visits.symbols)
    places, visit = np.arange(events), np.arange(visits.variants).repeat(visits.lengths)
    cells, firsts = visit * width + visits.symbols, np.full(visits.variants * width, events)
    np.minimum.at(firsts, cells, places)
    winners = visits.symbols + width * (firsts[cells] < places)

    branches, limits = branch_of[visits.symbols], visits.offsets[visit + 1]
    columns, keys, span = [], np.zeros(events, np.int64), 1
    for branch in range(branch_of.max() + 1):
        coming = np.minimum.accumulate(np.where(branches == branch, places, events)[::-1])[::-1]
        columns.append(np.where(coming < limits, winners.take(coming, mode="clip"), -1))
        if span * (2 * width + 1) >= 2**62:
            keys, span = np.unique(keys, return_inverse=True)[1], events
        keys, span = keys * (2 * width + 1) + columns[-1], span * (2 * width + 1)
    distinct, of_event = np.unique(keys, return_inverse=True)
    examples = np.empty(len(distinct), np.intp)
    examples[of_event] = places
    line_ups = np.column_stack([column[examples] for column in columns])
    return Races(visits, winners, line_ups, of_event)
