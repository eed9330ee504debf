"""Which activities come before which: in a log, and where a block's race decides."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from erel import EventLog
from erel.log import runs
from erel.measure.races import races

Floats = NDArray[np.float64]

# The order of two activities varies if each comes first in this share of the cases with both.
VARYING = 0.1
# Two activities that meet in fewer of the rarer one's visits are a choice, whatever their order.
_TOGETHER = 0.25
# A block's race is run again on visits with about this many events.
_RERUN = 30_000


class Order(NamedTuple):
    """Which activities come before which in some traces, each by its first event there.

    before: (activities, activities) the traces that have both, and the row's first.
    later: (activities, activities) of those with both, the share that have the column's first;
        0 if the two seldom meet.
    rarer: (activities, activities) likewise, the share of the rarer order.
    having, opening: (activities,) the traces that have it, and those that begin with it.
    """

    before: Floats
    later: Floats
    rarer: Floats
    having: Floats
    opening: Floats


def order_in(log: EventLog) -> Order:
    """The order in this log's traces."""
    width, never, counts = len(log.activities), len(log.symbols), log.counts.astype(float)
    firsts = np.full((width, log.variants), never)
    variants = np.repeat(np.arange(log.variants), log.lengths)
    np.minimum.at(firsts.ravel(), log.symbols * log.variants + variants, np.arange(never))
    has = firsts < never
    before = np.array([((own < firsts) & has) @ counts for own in firsts]).reshape(width, width)
    both, having = before + before.T, has @ counts
    meet = both >= _TOGETHER * np.minimum.outer(having, having)
    later = meet * before.T / np.maximum(both, 1)
    opening = (has & (firsts == log.offsets[:-1])) @ counts
    return Order(before, later, np.minimum(later, later.T), having, opening)


def misplaced(visits: EventLog, branch_of: NDArray[np.intp]) -> tuple[list[int], int]:
    """Activities that keep their order with all of another branch, if any do, and that branch.

    The last step of a long branch often does, as its race explains. So an activity counts only if
    the race would break that order far more often than the visits do.
    """
    real, within = order_in(visits), np.eye(branch_of.max() + 1)[branch_of]
    ordered = ((real.rarer >= VARYING) @ within + within) == 0
    if not ordered.any():
        return [], 0
    excess = (order_in(_rerun(visits, branch_of)).rarer - 2 * real.rarer) * (real.later > 0)
    worst = ordered * (excess[:, :, None] * within).max(axis=1)
    branch = int(worst.max(axis=0).argmax())
    return np.flatnonzero(worst[:, branch] > VARYING / 2).tolist(), branch


def _rerun(visits: EventLog, branch_of: NDArray[np.intp]) -> EventLog:
    """Visits whose branches have the same events as in these, in the order of a new race."""
    held, size = races(visits, branch_of), _RERUN * visits.traces // visits.events + 1
    which = np.cumsum(visits.counts).searchsorted((np.arange(size) + 0.5) * visits.traces / size)
    lengths = visits.lengths[which]
    events, visit = runs(visits.offsets[which], lengths), np.arange(size).repeat(lengths)
    symbols, offsets = visits.symbols[events], np.append(0, lengths.cumsum())
    # Racing by weight is the same as waiting for exponential times at those rates.
    waits = np.random.default_rng(0).exponential(1 / held.best_weights()[held.winners[events]])
    times = np.zeros(len(events))
    for branch in range(branch_of.max() + 1):
        own = branch_of[symbols] == branch
        clock = np.append(0, np.cumsum(waits * own))
        times += own * (clock[1:] - clock[offsets[visit]])
    symbols = symbols[np.lexsort((times, visit))]
    return EventLog(visits.activities, symbols, offsets, np.ones(size, np.int64))
