"""Which activities of a log run beside one another."""

from collections.abc import Iterable

import numpy as np

from erel.log import EventLog, event_symbols, single_cases
from erel.simulation.timing.timed_events import milliseconds

# Rarer than in this share of an activity's cases, or in so many, is taken for a slip in recording.
_LEAST_SHARE, _FEWEST_CASES = 0.02, 2


def running_beside(log: EventLog, names: Iterable[str]) -> dict[str, list[str]]:
    """For those of these activities that run beside others in a timed log, the others.

    Two do if their work overlaps, or if they come in either order and each directly follows the
    other somewhere. Only an activity's first time in a case counts, so that a loop is a sequence.
    Events at one instant have no order.
    """
    wanted = sorted(set(names).intersection(log.activities))
    if not wanted:
        return {}
    cases, width = single_cases(log), len(log.activities)
    known, starts, ends = milliseconds(cases)
    case = np.repeat(np.arange(log.traces), np.diff(log.case_offsets))
    symbols = event_symbols(log).astype(np.int64)
    keys = case * width + symbols
    done = np.flatnonzero(known if cases.completes is None else known & cases.completes)
    follows = (symbols[done[:-1]] * width + symbols[done[1:]])[np.diff(case[done]) == 0]
    # Where a start is an event of its own, the work lasts from it to the first complete.
    begun, first = np.unique(keys[known], return_index=True)
    ended, last = np.unique(keys[done], return_index=True)
    starts, ends = starts[known][first[begun.searchsorted(ended)]], ends[done[last]]
    case, symbols = np.divmod(ended, width)
    found = {}
    for name in wanted:
        symbol = log.activities.index(name)
        is_own = symbols == symbol
        own_start, own_end = np.full((2, log.traces), np.nan)
        own_start[case[is_own]], own_end[case[is_own]] = starts[is_own], ends[is_own]
        own_start, own_end = own_start[case], own_end[case]
        overlaps, before, after = (
            np.bincount(symbols[which & ~is_own], minlength=width)
            for which in (
                (starts < own_end) & (own_start < ends),
                (ends <= own_start) & (starts < own_end),
                (own_end <= starts) & (own_start < ends),
            )
        )
        others = np.arange(width)
        meet = np.isin(others * width + symbol, follows) & np.isin(symbol * width + others, follows)
        shown = overlaps + np.minimum(before, after) * meet
        enough = shown >= max(_FEWEST_CASES, _LEAST_SHARE * is_own.sum())
        if enough.any():
            found[name] = [
                log.activities[b] for b in np.argsort(-shown, kind="stable") if enough[b]
            ]
    return found
