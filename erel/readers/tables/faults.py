"""Finding the rows that cannot be events, and what is wrong with the first of them."""

from enum import Enum, auto
from typing import NamedTuple

import numpy as np
import polars as pl

from erel.readers.labels import is_missing
from erel.readers.objects import text_of
from erel.readers.tables.coding import Mask
from erel.readers.tables.source import Cells
from erel.readers.times.column import TimeColumn
from erel.readers.times.layouts import ORDERS
from erel.readers.times.samples import as_text
from erel.readers.times.texts import NO_TIME, parse_dates


class Kind(Enum):
    """What a row lacks."""

    NO_CASE = auto()
    NO_ACTIVITY = auto()
    NO_TIME = auto()
    PLACEHOLDER = auto()
    UNREADABLE = auto()
    MIXED_ORDERS = auto()


class Date(NamedTuple):
    """A timestamp as it is written, its row's number, and the order in which it was read."""

    text: str
    number: int
    order: str | None


class Fault(NamedTuple):
    """What is wrong with one row.

    row, number: its place among the loaded rows, and in messages.
    date: its timestamp, if that is there and at fault.
    opposite: for MIXED_ORDERS, a timestamp that needs the other order of day and month.
    why_empty: what the table knows about an empty cell there.
    is_first, is_last: whether it lacks a value at the table's edge, where other rows often stand.
    """

    kind: Kind
    row: int
    number: int
    date: Date | None = None
    opposite: Date | None = None
    why_empty: str | None = None
    is_first: bool = False
    is_last: bool = False


def bad_rows(no_case: Mask, no_activity: Mask, times: TimeColumn, wanted: Mask) -> Mask:
    """The rows with no case, and the wanted ones with no activity or time."""
    lacking = no_activity.copy()
    for reading in times.readings.values():
        lacking |= reading == NO_TIME
    return no_case | (lacking & wanted)


def empty_cell(kind: Kind, row: int, cells: Cells) -> Fault:
    """The fault of a row that lacks a value."""
    number = cells.number(row)
    why, is_first, is_last = cells.table.why_empty(number), row == 0, row == len(cells) - 1
    return Fault(kind, row, number, why_empty=why, is_first=is_first, is_last=is_last)


def time_fault(row: int, stamps: pl.Series, times: TimeColumn, cells: Cells) -> Fault:
    """The fault of a row whose timestamp gave no time."""
    text, number = text_of(stamps[row]).strip(), cells.number(row)
    if is_missing(text):
        return empty_cell(Kind.NO_TIME, row, cells)
    if row in times.placeholders:
        return Fault(Kind.PLACEHOLDER, row, number, Date(text, number, None))
    readings = parse_dates(as_text(stamps)).readings
    fits = {order: readings[order] != NO_TIME for order in ORDERS[:2] if order in readings}
    for own, other in (fits, reversed(fits)) if fits else ():
        opposed = np.flatnonzero(fits[other] & ~fits[own])
        if fits[own][row] and not fits[other][row] and len(opposed):
            example = Date(stamps[int(opposed[0])], cells.number(int(opposed[0])), other)
            return Fault(Kind.MIXED_ORDERS, row, number, Date(text, number, own), example)
    order = next(order for order, reading in times.readings.items() if reading[row] == NO_TIME)
    return Fault(Kind.UNREADABLE, row, number, Date(text, number, order))
