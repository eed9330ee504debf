"""How long the visits to a block take, and which branch they wait for."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from erel.log import Cases, EventLog, runs
from erel.measure.blocks import branch_of, cut_by
from erel.measure.visits import Indices, Visits
from erel.models.parallel.map import ParallelMap


class VisitTimes(NamedTuple):
    """The visits to one block, each from its first start to its last end, in seconds.

    visits: how many have timestamps.
    last: for each branch, the share of them in which it ends later than all others. In the rest,
        the last two end at the same time.
    """

    visits: int
    median: float
    mean: float
    total: float
    last: tuple[float, ...]


# The maps of a frontier share their blocks.
_known: WeakKeyDictionary[Cases, dict[object, list[VisitTimes]]] = WeakKeyDictionary()


def visit_times(log: EventLog, model: ParallelMap) -> list[VisitTimes]:
    """The times of each block in a log that has timestamps."""
    assert log.cases is not None
    known, key = _known.setdefault(log.cases, {}), (str(model.block_activities), model.passing)
    if key not in known:
        pairs = zip(model.blocks, cut_by(model, log).visits, strict=True)
        known[key] = [_timed(log, visits, branch_of(block)) for block, visits in pairs]
    return known[key]


def _timed(log: EventLog, visits: Visits, branches: Indices) -> VisitTimes:
    assert log.cases is not None
    variants, width = log.cases.variants, int(branches.max()) + 1
    bounds = visits.variants.searchsorted(np.arange(log.variants + 1))
    each = np.diff(bounds)[variants]
    # A row for each visit of each case, and then one for each of its events.
    which = runs(bounds[variants], each)
    shifts = np.cumsum(log.lengths[variants]) - log.lengths[variants]
    shifts = np.repeat(shifts - log.offsets[variants] - variants, each)
    lengths = visits.log.lengths[which]
    own = runs(visits.log.offsets[which], lengths)
    events = visits.places[own] + np.repeat(shifts, lengths)

    ends = (log.cases.times[events] - np.datetime64(0, "us")) / np.timedelta64(1, "s")
    starts = ends
    if log.cases.starts is not None:
        given = (log.cases.starts[events] - np.datetime64(0, "us")) / np.timedelta64(1, "s")
        starts = np.fmin(given, ends)
    cells = np.repeat(np.arange(len(which)) * width, lengths) + branches[visits.log.symbols[own]]
    done = np.full(len(which) * width, -np.inf)
    np.maximum.at(done, cells, np.fmax(ends, -np.inf))
    by_branch = done.reshape(-1, width)
    latest = by_branch.max(axis=1)
    timed = np.isfinite(latest)
    if not timed.any():
        return VisitTimes(0, 0.0, 0.0, 0.0, (0.0,) * width)
    spans = (latest - np.fmin.reduceat(starts, np.cumsum(lengths) - lengths))[timed]
    is_last = (by_branch == latest[:, None])[timed]
    alone = (is_last & (is_last.sum(axis=1, keepdims=True) == 1)).mean(axis=0)
    figures = (np.median(spans), spans.mean(), spans.sum())
    median, mean, total = map(float, figures)
    return VisitTimes(len(spans), median, mean, total, tuple(alone.tolist()))
