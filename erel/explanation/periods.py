"""Telling a difference between groups from a change over time.

If one department joined the system a year after another, all that changed in that year looks like
a difference between them.
"""

import numpy as np

from erel.explanation.edges import survivors
from erel.explanation.traces import Indices, Mask, Traces

_PERIODS = 20
_MOSTLY = 2 / 3


def periods_of(traces: Traces) -> Indices:
    """(cases,) each case's period. Periods have about equally many cases; the last is "unknown"."""
    known = np.sort(traces.began[~np.isnan(traces.began)])
    # In a log of the cases that ended lately, an early beginning only says that a case was slow.
    if not len(known) or survivors(traces).mean() > 1 / _PERIODS:
        return np.zeros(len(traces), np.int64)
    lasts = known[np.arange(1, _PERIODS + 1) * (len(known) - 1) // _PERIODS]
    return lasts.searchsorted(traces.began)


def is_period_effect(periods: Indices, side: Mask, comes_about: Mask) -> bool:
    """Whether the two sides would differ nearly as much if each case did as its period's others."""
    if side.all() or not side.any():
        return False
    others = np.bincount(periods)[periods] - 1
    theirs = np.bincount(periods, comes_about)[periods] - comes_about
    usual = np.where(others, theirs / np.maximum(others, 1), comes_about.mean())
    seen, expected = (own[side].mean() - own[~side].mean() for own in (comes_about, usual))
    return bool(expected * seen > _MOSTLY * seen**2)
