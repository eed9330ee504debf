"""When each event's work began, paused and ended: from two columns, or from the lifecycle."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from erel.log import Integers
from erel.readers.events import ENOUGH, EventTable, Labels, Mask, pairs
from erel.readers.names import says_start
from erel.readers.options import ReadOptions
from erel.readers.pipeline.ordering import Order
from erel.readers.times.outliers import placeholders
from erel.readers.times.values import DAY, NO_TIME, Times

# A flag or an amount under the name "Complete" reads as a time that is decades from the real one.
_LONGEST_WORK = 3653 * DAY
_ENDS = ("complete", "ate_abort", "pi_abort")


def other_end(table: EventTable, order: Order, rows: Integers | None = None) -> Times | None:
    """The starts if the timestamps are ends, and the reverse; None if a column is no such thing."""
    if order.times is None or not table.columns.other_time:
        return None
    if (times := table.other_times(rows, order.events.reading)) is None:
        return None
    times = np.where(placeholders(times), NO_TIME, times)
    own = order.times if rows is None else order.times[rows]
    known = (times != NO_TIME) & (own != NO_TIME)
    is_near = known & (np.abs(times - own) < _LONGEST_WORK)
    return times if 2 * is_near.sum() > known.sum() else None


def work_of(table: EventTable, order: Order, options: ReadOptions) -> dict[str, NDArray[Any]]:
    """The fields of `Cases` that tell of time, as far as the table has them."""
    if order.times is None or table.times is None:
        return {}
    own = order.times[order.rows]
    own[table.times.untimed()[order.rows]] = NO_TIME
    found: dict[str, NDArray[Any]] = {"times": own}
    if table.transitions is not None:
        is_other = ~table.transitions.rows_with("complete")[order.rows]
        found |= {"completes": is_other} if is_other.any() else {}
        found |= _of_transitions(table, table.transitions, order, options)
    other = other_end(table, order)
    if other is None or _is_of_the_case(other := other[order.rows], order):
        return found
    columns = table.columns
    if columns.span is not None and columns.span[1] == columns.time:
        found["starts"] = np.where(other == NO_TIME, found.get("starts", NO_TIME), other)
    elif says_start(columns.names[columns.time[-1]]):
        found |= {"starts": own, "times": other}
    else:
        # Beside a plain timestamp, an event with no end of its own took no time.
        found |= {"starts": own, "times": np.where(other == NO_TIME, own, other)}
    return found


def _is_of_the_case(times: Times, order: Order) -> bool:
    """Whether the time stays the same from event to event, as a case's "Start Date" does."""
    timed = order.within & ~order.tied
    return timed.sum() >= ENOUGH and not (timed & (times[1:] != times[:-1])).any()


def _of_transitions(
    table: EventTable, transitions: Labels, order: Order, options: ReadOptions
) -> dict[str, Times]:
    """What the lifecycle says of the work. The events that `--lifecycle` drops count here."""
    assert order.times is not None and table.times is not None
    is_start = transitions.rows_with("start")
    if not (is_start & table.usable).any():
        return {}
    timed = table.usable & ~table.times.untimed()
    rows = order.rows[timed[order.rows]]
    if options.lifecycle is not None:
        everything = order.events._replace(kept=timed).ordered(order.times)
        down, up = everything.directions()
        rows = (everything.with_ties_reversed() if up > down else everything).rows
    times, cases = order.times[rows], table.cases[rows]

    def having(*names: str) -> Mask:
        return transitions.rows_with(*names)[rows]

    # The first column alone, as a classifier may have made the transition part of the activity.
    activities, is_start, is_end = table.activities[0].codes[rows], is_start[rows], having(*_ENDS)
    is_end &= (np.bincount(activities, is_start) > 0)[activities]
    keys = pairs(cases, activities)
    starts = paired_starts(keys, is_start, is_end)
    if table.columns.instance is not None and table.columns.names[table.columns.instance]:
        instances = table.labels(table.columns.instance).codes[rows]
        finer = pairs(np.unique(keys, return_inverse=True)[1], instances)
        # Some tools number every event, and their numbers pair nothing.
        if 2 * ((own := paired_starts(finer, is_start, is_end)) >= 0).sum() > (starts >= 0).sum():
            keys, starts = finer, own
    found, stretches = {}, starts
    if (is_pause := having("suspend")).any():
        is_resumed = having("resume")
        stretches = paired_starts(keys, is_start | is_resumed, is_end | is_pause)
        pauses = paired_starts(keys, is_pause, is_start | is_resumed | is_end)
        by_key, so_far = np.argsort(keys, kind="stable"), np.empty(len(rows), np.int64)
        so_far[by_key] = np.where(pauses >= 0, times - times[pauses], 0)[by_key].cumsum()
        paused = np.minimum(so_far - so_far[starts], times - times[starts])
        found["paused"] = np.where(starts >= 0, paused, 0)
    if not (stretches >= 0).any():
        return {}
    found["starts"] = np.where(starts >= 0, times[starts], NO_TIME)
    if options.lifecycle is None or not having(*_ENDS)[order.events.kept[rows]].all():
        found = {}
    found["worked"] = _worked(cases, times, stretches)
    for name, values in found.items():
        of_rows = np.full(len(timed), 0 if name == "paused" else NO_TIME)
        of_rows[rows] = values
        found[name] = of_rows[order.rows]
    return found


def _worked(cases: Integers, times: Times, stretches: Integers) -> Times:
    """For how long some stretch of work was open in each event's case, up to that event."""
    changes = -(stretches >= 0).astype(np.int64)
    changes[stretches[stretches >= 0]] = 1
    is_open = (changes.cumsum() - changes) > 0
    total: Times = np.where(is_open, np.diff(times, prepend=0), 0).cumsum()
    firsts = np.flatnonzero(np.diff(cases, prepend=-1))
    return total - np.repeat(total[firsts], np.diff(firsts, append=len(cases)))


def paired_starts(keys: Integers, is_start: Mask, is_end: Mask) -> NDArray[np.int64]:
    """For each event that is an end, the index of its start; -1 for none, and for other events.

    keys: one for each case, activity and instance. Events with one key must be in order of time.

    Instances that overlap end in the order in which they began. A start that never ends is passed
    over, so that it does not shift every later pair.
    """
    events = np.flatnonzero(is_start | is_end)
    events = events[np.argsort(keys[events], kind="stable")]
    opens, key = is_start[events], keys[events]
    # Starts and ends match as brackets do: each end closes the start before it at its depth.
    depth = np.cumsum(np.where(opens, 1, -1)) + ~opens
    by_depth = np.lexsort((depth, key))
    left, right = by_depth[:-1], by_depth[1:]
    match = opens[left] & ~opens[right] & (key[left] == key[right]) & (depth[left] == depth[right])
    starts = np.full(len(keys), -1)
    starts[events[np.sort(right[match])]] = events[np.sort(left[match])]
    return starts
