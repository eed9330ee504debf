"""Ordering events by time, where times can be read in several ways, or are partly missing."""

import numpy as np

from erel.errors import LogError
from erel.log import Integers
from erel.readers.columns import ROW_ORDER
from erel.readers.events import ENOUGH, EventTable, Mask
from erel.readers.options import ReadOptions
from erel.readers.pipeline.notes import Notes
from erel.readers.pipeline.ordering import MOSTLY, Events, Order, Rows
from erel.readers.pipeline.work import other_end
from erel.readers.times.outliers import placeholders, strays
from erel.readers.times.values import DAY, HOUR, NO_TIME, TimeColumn, spread
from erel.wording import quoted

# Midnight is no real time if it is this much more frequent than the full hours around it.
_EXCESS = 4
_NIGHT = (22, 23, 1, 2, 3)
# Rows are in the order of time if no more than one step in this many goes the other way.
_RARELY = 20
# So many events from one o'clock to eleven, and none after 12:59, are no chance.
_MANY = 12
_FILE_ORDER = "If the file's order is right, give --timestamp none."


def without_placeholders(table: EventTable, wanted: Mask, notes: Notes) -> None:
    """Take the dates that stand for no time, such as 1900-01-01, out of the table."""
    for number, times in enumerate(table.times.readings.values() if table.times else ()):
        unset = placeholders(times)
        if not number and len(told := times[unset & wanted]):
            day = np.datetime64(int(told.min()), "us").astype("M8[D]")
            notes.count(f"Took a placeholder date, such as {day}, as none in", len(told), "event")
        times[unset] = NO_TIME


def unreadable(table: EventTable, options: ReadOptions) -> Integers:
    """The rows whose timestamp is a fault. A rare word for a start is none, beside an end."""
    assert table.times is not None
    rows, columns = table.times.unreadable, table.columns
    is_start = options.timestamp and columns.span and columns.span[0] == columns.time
    if not is_start or not 0 < len(rows) <= max(len(table.cases) // _RARELY, 1):
        return rows
    ends = table.other_times(rows, None)
    return rows if ends is None else rows[ends == NO_TIME]


def by_time(
    events: Events, table: EventTable, options: ReadOptions, notes: Notes
) -> tuple[Order, Mask]:
    """The events that have a time, in order, and the rows of those that have none."""
    times, untimed = table.times, np.zeros(len(events.kept), bool)
    if times is None:
        return events.ordered(None), untimed
    untimed = times.untimed() & events.kept
    events = events._replace(kept=events.kept & ~untimed, nanoseconds=times.nanoseconds)
    order = _choose_reading(events, times, table, options, notes)
    if len(times.zones) > 1:
        notes.add("Some timestamps have a zone and some do not; those were taken as UTC.")
    notes.add(*times.notes)
    if untimed.any() and (other := other_end(table, order)) is not None:
        assert order.times is not None
        found = untimed & (other != NO_TIME)
        own, instead = (
            table.columns.named(*p) for p in (table.columns.time, table.columns.other_time)
        )
        notes.count("Ordered", found.sum(), "event", f" with no {own} by {instead}.")
        events = order.events._replace(kept=events.kept | found)
        order, untimed = events.ordered(np.where(found, other, order.times)), untimed & ~found
    return _place_bare_days(order, options, notes), untimed


def with_untimed(order: Order, untimed: Mask, notes: Notes) -> Order:
    """The order with each of these rows behind the one before it in the file and in its case."""
    if not untimed.any():
        return order
    after = " with no timestamp behind the event before in the file; --skip-bad-rows drops them."
    notes.count("Left", untimed.sum(), "event", after)
    down, up = order.directions()
    events = order.events._replace(kept=order.events.kept | untimed)
    rows, before = _rows_before(events, untimed, up >= max(ENOUGH, MOSTLY * down))
    places = np.full(len(untimed), -1)
    places[order.rows] = np.arange(len(order.rows))
    return Order(events, rows[np.lexsort((places[before], events.cases[rows]))], order.times)


def note_doubts(order: Order, table: EventTable, notes: Notes) -> None:
    """Tell of times that put events out of place."""
    if order.times is None or table.times is None:
        return
    times = order.times[order.rows]
    far = (
        " over ten years from all others. A typing error or a placeholder there puts its event "
        "first or last in the case."
    )
    notes.count("Kept", strays(times), "timestamp", far)
    if _lack_half_of_day(order, False in table.times.zones):
        notes.add(
            "No timestamp has an hour above 12, so they seem to be on a 12-hour clock without AM "
            "and PM, and afternoons come before mornings. Export them on a 24-hour clock. "
            + _FILE_ORDER
        )
    # Under any other names, the note on the columns says what orders the events.
    if table.columns.is_standard:
        is_upward = order.within & ~order.tied & (order.rows[1:] < order.rows[:-1])
        cases = order.cases_among(np.append(False, is_upward)[: len(order.rows)])
        notes.count("Sorted the events of", cases, "case", " by time.")


def _choose_reading(
    events: Events, times: TimeColumn, table: EventTable, options: ReadOptions, notes: Notes
) -> Order:
    """Raises `LogError` if another reading is possible and gives other traces."""
    best, *others = times.likeliest()
    order, possible = events._replace(reading=best).ordered(times.readings[best]), []
    for other in others:
        rival = events.ordered(times.readings[other])
        if np.array_equal(order.symbols, rival.symbols):
            possible.append(other)
        elif "year-first" not in (best, other) or not _is_absurd(rival, order):
            row = int((events.kept & (times.readings[best] != times.readings[other])).argmax())
            cause = f"dates such as {quoted(table.stamp(row))} can be read {best} or {other}"
            raise LogError(
                f"{times.doubt or cause}, which gives different traces; give --time-format {best} "
                f"or --time-format {other}"
            )
    if possible:
        read = f"The {times.doubt}, and were kept" if times.doubt else f"Dates were read {best}"
        notes.add(
            f"{read}; --time-format {possible[0]} is possible too, and gives the same traces."
        )
    elif best is not None and options.time_format is None:
        notes.add(f"Dates were read {best}.")
    return order


def _is_absurd(rival: Order, order: Order) -> bool:
    """Whether taking days for years scatters the dates, and shuffles rows that were in order."""
    assert rival.times is not None and order.times is not None
    is_scattered = spread(rival.times) > 2 * spread(order.times)
    return is_scattered and not min(order.directions()) and min(rival.directions()) >= ENOUGH


def _place_bare_days(order: Order, options: ReadOptions, notes: Notes) -> Order:
    """Among times of day, put a bare date behind the row before it, if rows are in time order."""
    times = order.times
    if times is None or options.ties == ROW_ORDER or not (bare := times % DAY == 0).any():
        return order
    at = bare[order.rows]
    steps = np.flatnonzero(at[:-1] & ~at[1:] & order.within)
    if not (times[order.rows[steps + 1]] - times[order.rows[steps]] < DAY).any():
        return order
    at_night = np.isin(times[order.rows] % DAY, np.multiply(_NIGHT, HOUR)).sum()
    if len(_NIGHT) * at.sum() <= _EXCESS * at_night:
        return order
    down, up = order.with_rows(order.rows[~at]).directions()
    if max(down, up) >= max(ENOUGH, _RARELY * min(down, up)):
        rows, before = _rows_before(order.events, bare, up > down)
        moves = bare[rows] & ~bare[before] & (times[rows] // DAY == times[before] // DAY)
        if not moves.any():
            return order
        times = times.copy()
        times[rows[moves]] = times[before[moves]]
        placed = (
            " with no time of day where the file has them within their day; "
            f"--ties {ROW_ORDER} takes them as midnight."
        )
        notes.count("Placed", at.sum(), "event", placed)
        return order.events.ordered(times)
    first = f" with no time of day as midnight, and so as the first of their day. {_FILE_ORDER}"
    notes.count("Took", at.sum(), "event", first)
    return order


def _rows_before(events: Events, vague: Mask, is_upward: bool) -> tuple[Rows, Rows]:
    """The rows case by case, and for each the last one so far in its case that is not vague."""
    rows = events.ordered(None).rows[:: -1 if is_upward else 1]
    is_sure = ~vague[rows] | (np.diff(events.cases[rows], prepend=-1) != 0)
    return rows, rows[np.maximum.accumulate(np.where(is_sure, np.arange(len(rows)), 0))]


def _lack_half_of_day(order: Order, are_local: bool) -> bool:
    """Whether all hours are from 1 to 12, and some case has small hours before late ones."""
    assert order.times is not None
    for rows in (order.rows[:_MANY], order.rows):
        days, hours = np.divmod(order.times[rows] // HOUR, 24)
        if not ((hours >= 1) & (hours <= 12)).all():
            return False
    if not (order.within & (np.diff(days) == 0) & (hours[:-1] <= 7) & (hours[1:] >= 8)).any():
        return False
    if are_local and len(hours) >= _MANY and hours.min() <= 2 and hours.max() >= 11:
        return True
    # Short of that, it takes rows that are in order once the small hours are afternoons.
    mended = order.events.ordered(order.times + 12 * HOUR * (order.times % DAY < 8 * HOUR))
    return min(order.directions()) > 0 and not min(mended.directions())
