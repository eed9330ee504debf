"""When each event's work began and ended: from two columns, or from two rows."""

import numpy as np

from erel.errors import LogError
from erel.log import Integers
from erel.readers.lifecycle import paired_starts
from erel.readers.options import ReadOptions
from erel.readers.tables.coding import Mask, pairs
from erel.readers.tables.columns import Columns
from erel.readers.tables.names import Places, says_start
from erel.readers.tables.ordering import Order
from erel.readers.tables.source import ENOUGH, Cells
from erel.readers.tables.stages import Stages
from erel.readers.tables.time_hints import stamps_of, telling
from erel.readers.times.column import real_times
from erel.readers.times.texts import DAY, NO_TIME, Times

# A flag or an amount under the name "Complete" reads as a time that is decades from the real one.
_LONGEST_WORK = 3653 * DAY


def other_end(
    places: Places,
    own: Times,
    reading: str | None,
    cells: Cells,
    options: ReadOptions,
    rows: Integers | None = None,
) -> Times | None:
    """The times in these columns, in all rows or some; None if they are no match for `own`."""
    values = dict(zip(places, cells.columns(places, rows), strict=True))
    stamps = stamps_of([values[place] for place in telling(places, list(values.values()))])
    try:
        times = real_times(stamps, options.time_format).under(reading)
    except LogError:
        return None
    known = (times != NO_TIME) & (own != NO_TIME)
    is_near = known & (np.abs(times - own) < _LONGEST_WORK)
    return times if 2 * is_near.sum() > known.sum() else None


def span_of_columns(
    order: Order, reading: str | None, cells: Cells, columns: Columns, options: ReadOptions
) -> tuple[Times, Times] | None:
    """Each event's start and end, if the table has a column for each."""
    if columns.span is None or order.times is None:
        return None
    own, found = order.times[order.rows], []
    for places in columns.span:
        is_own = places == columns.time
        times = None if is_own else other_end(places, order.times, reading, cells, options)
        times = None if times is None else times[order.rows]
        found.append(own if times is None or _is_of_the_case(times, order) else times)
    starts, ends = found
    if starts is ends:
        return None
    if not says_start(columns.names[columns.time[-1]]):
        # Beside a plain timestamp, an event with no end of its own took no time.
        ends = np.where(ends == NO_TIME, own, ends)
    return starts, ends


def starts_of_rows(order: Order, stages: Stages, usable: Mask) -> Times | None:
    """For each complete event, the time of the row that started it; None if there is none."""
    is_start = stages.rows_with("start") & usable
    if order.times is None or not is_start.any():
        return None
    is_end = stages.rows_with("complete") & order.events.kept
    kept = (is_start & (order.times != NO_TIME)) | is_end
    rows = order.events._replace(kept=kept).ordered(order.times).rows
    # Work that takes no time starts before it ends, whichever row comes first.
    keys = pairs(order.events.cases[rows], order.events.activities.codes[rows])
    by_time = np.lexsort((is_end[rows], order.times[rows], keys))
    down, up = order.directions()
    rows, keys = (rows[by_time], keys[by_time]) if up > down else (rows, keys)
    paired = paired_starts(keys, is_start[rows], is_end[rows])
    starts = np.full(len(kept), NO_TIME)
    starts[rows[paired >= 0]] = order.times[rows[paired[paired >= 0]]]
    return starts[order.rows] if (paired >= 0).any() else None


def _is_of_the_case(times: Times, order: Order) -> bool:
    """Whether the time stays the same from event to event, as a case's "Start Date" does."""
    timed = order.within & ~order.tied
    return timed.sum() >= ENOUGH and not (timed & (times[1:] != times[:-1])).any()
