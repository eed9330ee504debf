"""How long the visits to a block take, and which branch they wait for."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from erel.log import Cases, EventLog, runs
from erel.measure.blocks import branch_of, cut_by
from erel.measure.visits import Indices, Visits
from erel.models.parallel.map import ParallelMap

# Visits are timed in batches for about so many events, which keeps the scratch arrays small.
_BATCH = 1 << 18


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
    variants = log.cases.variants
    bounds = visits.variants.searchsorted(np.arange(log.variants + 1))
    each, lengths = np.diff(bounds)[variants], log.lengths[variants]
    # A row for each visit of each case: which it is, and from its places to the case's events.
    which = runs(bounds[variants], each)
    shifts = np.repeat(np.cumsum(lengths) - lengths - log.offsets[variants] - variants, each)
    batches = log.events // _BATCH + 1
    measured = [
        _measured(log.cases, visits, branches, *batch)
        for batch in zip(
            np.array_split(which, batches), np.array_split(shifts, batches), strict=True
        )
    ]
    spans, last = (np.concatenate(column) for column in zip(*measured, strict=True))
    if not len(spans):
        return VisitTimes(0, 0.0, 0.0, 0.0, (0.0,) * last.shape[1])
    median, mean, total = (float(figure(spans)) for figure in (np.median, np.mean, np.sum))
    return VisitTimes(len(spans), median, mean, total, tuple(last.mean(axis=0).tolist()))


def _measured(
    cases: Cases, visits: Visits, branches: Indices, which: Indices, shifts: Indices
) -> tuple[NDArray[np.float64], NDArray[np.bool_]]:
    """For those of these visits that have times: the seconds, and which branch alone ends last."""
    width, lengths = int(branches.max()) + 1, visits.log.lengths[which]
    own = runs(visits.log.offsets[which], lengths)
    events = visits.places[own] + np.repeat(shifts, lengths)
    starts = ends = _seconds(cases.times[events])
    if cases.starts is not None:
        starts = np.fmin(_seconds(cases.starts[events]), ends)
    cells = np.repeat(np.arange(len(which)) * width, lengths) + branches[visits.log.symbols[own]]
    done = np.full((len(which), width), -np.inf)
    np.maximum.at(done.ravel(), cells, np.fmax(ends, -np.inf))
    latest = done.max(axis=1)
    timed, is_last = np.isfinite(latest), done == latest[:, None]
    spans = latest - np.fmin.reduceat(starts, np.cumsum(lengths) - lengths)
    return spans[timed], (is_last & (is_last.sum(axis=1, keepdims=True) == 1))[timed]


def _seconds(times: NDArray[np.datetime64]) -> NDArray[np.float64]:
    return np.asarray((times - np.datetime64(0, "us")) / np.timedelta64(1, "s"))
